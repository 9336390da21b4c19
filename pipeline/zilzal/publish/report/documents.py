"""`report.pdf` and `atlas.pdf`: their sections, in order."""

from pathlib import Path

from zilzal.publish.drawing.cache import PictureCache
from zilzal.publish.report import (
    basis,
    breakdowns,
    facilities,
    field_atlas,
    plan,
    priorities,
    scenarios,
    situation,
)
from zilzal.publish.report.annual.risk import annual_risk
from zilzal.publish.report.briefing import add_map, briefing
from zilzal.publish.report.frame import document
from zilzal.publish.report.subject import Subject
from zilzal.publish.report.typesetting import Typesetter

FILE = "report.pdf"
ATLAS_FILE = "atlas.pdf"

SECTIONS = (
    situation.situation,
    scenarios.comparison,
    scenarios.totals,
    breakdowns.geounits,
    plan.needs,
    plan.streets,
    facilities.facilities,
    breakdowns.maps,
    breakdowns.town,
    breakdowns.typologies,
    priorities.harm,
    priorities.survey,
    breakdowns.sensitivity,
    annual_risk,
    priorities.retrofits,
    basis.note,
    basis.basis,
)
"""Each yields its sections, or none where it has nothing to say."""
WITHOUT_SCENARIO = (annual_risk, priorities.retrofits, breakdowns.town, basis.note, basis.basis)


def write_report(subject: Subject, cache: PictureCache, folder: Path) -> None:
    typesetter = Typesetter(subject.results.study.outputs, subject.language, cache)
    study, language = subject.results.study, subject.language
    if not subject.results.scenarios:
        sections = [section for make in WITHOUT_SCENARIO for section in make(subject)]
        pages = document(study, language, language.text("Annual earthquake risk"), sections, None)
        (folder / FILE).write_bytes(typesetter.pdf(pages))
        return
    first = briefing(subject)
    kind = (
        language.text("Situation report")
        if subject.scenario.is_inspected or study.bulletin
        else language.text("Earthquake scenario briefing")
    )
    add_map(subject, typesetter, document(study, language, kind, [], first))
    sections = [section for make in SECTIONS for section in make(subject)]
    (folder / FILE).write_bytes(typesetter.pdf(document(study, language, kind, sections, first)))


def write_field_atlas(subject: Subject, cache: PictureCache, folder: Path) -> None:
    study, language = subject.results.study, subject.language
    sections = list(field_atlas.sections(subject))
    atlas = document(study, language, language.text("Field atlas"), sections, None)
    (folder / ATLAS_FILE).write_bytes(Typesetter(study.outputs, language, cache).pdf(atlas))

"""What the print layouts tell of: the headline scenario or, with none, an average year."""

from collections.abc import Sequence
from dataclasses import dataclass

import pandas as pd

from zilzal.publish.data.annual_words import average_year_meaning
from zilzal.publish.presentation.annual.basis import accuracy, basis_name, basis_notes, too_low
from zilzal.publish.presentation.caveats import range_meaning, shortfalls
from zilzal.publish.presentation.hours import shown_times, why_this_time
from zilzal.publish.presentation.labels import table_label
from zilzal.publish.presentation.language import Language
from zilzal.publish.presentation.ranges import Row, known
from zilzal.publish.presentation.suppositions import assumed_types
from zilzal.publish.presentation.wording import scenario_caption
from zilzal.publish.qgis.markup import field
from zilzal.results.figures import ANNUAL, KEY, columns_in
from zilzal.results.model import Results


@dataclass(frozen=True)
class PrintSubject:
    caption: str
    note: str
    summary: Row
    geounits: pd.DataFrame
    figures: Sequence[str]
    order: str
    """An expression that is least for the worst geounit."""
    remarks: Sequence[str]
    town_remarks: Sequence[str] = ()
    """Those that are true of the whole town only."""

    @property
    def columns(self) -> list[str]:
        """The figures that are known, then the counts of buildings."""
        unassessed = ["buildings_unassessed"] if self.summary.get("buildings_unassessed") else []
        return [*(c for c in self.figures if known(self.summary.get(c))), "buildings", *unassessed]


def print_subject(results: Results, language: Language) -> PrintSubject:
    if (annual := results.annual) and not results.scenarios:
        return PrintSubject(
            caption=f"{table_label('annual', language)} — {basis_name(annual, language)}",
            note=" ".join(filter(None, [*basis_notes(annual, language), results.study.note])),
            summary=annual.summary,
            geounits=annual.geounits,
            figures=columns_in(ANNUAL, ()),
            order=f"-coalesce({field('annual_deaths')}, {field('annual_collapsed')}, 0)",
            remarks=[average_year_meaning(language), accuracy(language)],
            town_remarks=too_low(annual, language),
        )
    scenario = results.headline
    return PrintSubject(
        caption=scenario_caption(scenario, language),
        note=results.study.note,
        summary=scenario.summary,
        geounits=scenario.geounits,
        figures=columns_in(KEY, shown_times(scenario), people_first=True),
        order=f"coalesce({field('harm_rank')}, {len(scenario.geounits) + 1})",
        remarks=[
            *why_this_time(scenario.summary, language),
            *assumed_types(scenario, language),
            range_meaning(scenario, language),
        ],
        town_remarks=list(shortfalls(scenario, language)),
    )

"""The last page: inputs, models, assumptions, problems, and the status of each model table."""

from collections.abc import Iterable, Iterator

import pandas as pd

from zilzal.messages.message import N_
from zilzal.publish.presentation.labels import kind_label, severity_label
from zilzal.publish.presentation.read_back import read_back
from zilzal.publish.report.assumptions import assumptions, models
from zilzal.publish.report.blocks import (
    Block,
    Column,
    beside,
    bullets,
    heading,
    paragraph,
    section,
    shorten,
    table,
)
from zilzal.publish.report.briefing import LONGEST_NOTE
from zilzal.publish.report.frame import LONGEST_FOOTNOTE
from zilzal.publish.report.subject import Subject

MOST_INPUTS = 24
MOST_NOTES = 10
DIGEST_DIGITS = 12

_STATUSES = {
    "recalled, unconfirmed": N_("recalled, unconfirmed"),
    "model-made assumption, unconfirmed": N_("model-made assumption, unconfirmed"),
    "confirmed": N_("confirmed"),
    "fitted": N_("fitted to real earthquakes"),
    "measured": N_("measured on real earthquakes"),
    "derived": N_("derived"),
    "user-supplied": N_("supplied by the user"),
}


def note(subject: Subject) -> Iterator[Block]:
    """The study's note, where page one cannot hold it."""
    longest = LONGEST_NOTE if subject.results.scenarios else LONGEST_FOOTNOTE
    if len(whole := subject.results.study.note) > longest:
        yield section(subject.language.text("The study's note"), [paragraph(whole)])


def basis(subject: Subject) -> Iterator[Block]:
    """The report's last section: inputs, models, assumptions and problems."""
    title = subject.language.text("What these figures rest on")
    yield section(title, _grounds(subject), own_page=True)


def _grounds(subject: Subject) -> Iterator[Block]:
    language, results = subject.language, subject.results
    yield heading(language.text("What was understood"))
    yield _pairs(read_back(results.provenance["understood"], language))
    yield from _inputs(subject)
    yield heading(language.text("Models"))
    yield _pairs(models(results, language).items())
    yield heading(language.text("Assumptions"))
    yield bullets([*assumptions(results, language), *_notes(subject)])
    yield from _problems(subject)
    yield from _tables(subject)
    made = language.text("Made with Zilzal {version}.", version=results.provenance["version"])
    if language.code != "en":
        made += " " + language.text("The translation is model-made. Citations stay in English.")
    yield paragraph(made, small=True)


def _pairs(rows: Iterable[tuple[str, str]]) -> Block:
    return table(Column("", cells, prose=True) for cells in zip(*rows, strict=True))


def _inputs(subject: Subject) -> Iterator[Block]:
    language, inputs = subject.language, subject.results.provenance["inputs"]
    yield heading(language.text("Inputs"))
    shown = inputs[:MOST_INPUTS]
    half = (len(shown) + 1) // 2
    halves = [
        [
            Column(subject.label("file"), [entry["file"] for entry in part], prose=True),
            Column("SHA-256", [entry["sha256"][:DIGEST_DIGITS] for entry in part]),
        ]
        for part in (shown[:half], shown[half:])
        if part
    ]
    if halves:
        yield beside(*map(table, halves))
    if len(inputs) > len(shown):
        yield paragraph(subject.shortened(len(shown), "summary.json"), small=True)


def _notes(subject: Subject) -> list[str]:
    """The problems of severity `note`, as sentences."""
    problems = subject.results.problems
    notes = problems[problems["severity"] == "note"].drop_duplicates(["file", "message"])
    # One of each kind comes first, so that a long series cannot crowd the others out.
    turn = notes.groupby("kind").cumcount()
    shown = notes.loc[turn.sort_values(kind="stable").index[:MOST_NOTES]].sort_index()
    return [_worded(note) for _, note in shown.iterrows()]


def _worded(problem: pd.Series) -> str:
    file = str(problem["file"]).replace("\\", "/").rpartition("/")[2] if problem["file"] else ""
    message = problem["message"].rstrip(".")
    return f"{file}: {message}." if file else f"{message[:1].upper()}{message[1:]}."


def _problems(subject: Subject) -> Iterator[Block]:
    language, problems = subject.language, subject.results.problems
    yield heading(language.text("Problems found in the inputs"))
    if problems.empty:
        yield paragraph(language.text("None."))
        return
    groups = sorted(problems.groupby(["severity", "kind"]), key=lambda g: g[0][0] == "note")
    commonest = [
        rows.loc[rows.groupby("message")["count"].transform("sum").idxmax()] for _, rows in groups
    ]
    columns = [
        Column(subject.label("kind"), [kind_label(key[1], language) for key, _ in groups], True),
        Column(
            subject.label("severity"), [severity_label(key[0], language) for key, _ in groups], True
        ),
        Column(
            subject.label("count"), [language.number(rows["count"].sum()) for _, rows in groups]
        ),
        Column(
            language.text("The commonest (results.xlsx lists them all)"),
            [shorten(_worded(row), 160) for row in commonest],
            prose=True,
        ),
    ]
    yield table(columns)


def _tables(subject: Subject) -> Iterator[Block]:
    language, tables = subject.language, subject.results.provenance["tables"]
    if not tables:
        return
    yield heading(language.text("Model tables and their status"))
    statuses = [_status(subject, used["status"]) for used in tables]
    unconfirmed = [
        language.text(
            "{part} of {total}",
            part=language.number(used["unconfirmed"]),
            total=language.number(used["rows"]),
        )
        for used in tables
    ]
    sources = [shorten(used["citation"], 150) for used in tables]
    columns = [
        Column(language.text("Table"), [used["name"] for used in tables], prose=True),
        Column(language.text("Status"), statuses, prose=True),
        Column(language.text("Rows unconfirmed"), unconfirmed),
        Column(language.text("Source"), sources, prose=True),
    ]
    yield table(columns)
    meaning = language.text(
        "Confirmed: checked against the source cited, or against a copy of it in other software. "
        "Unconfirmed: not checked."
    )
    yield paragraph(meaning, small=True)


def _status(subject: Subject, status: str) -> str:
    """The statuses of a table's rows. One that has no translation is printed as it is."""
    language = subject.language
    parts = dict.fromkeys(part.strip() for part in status.split(";"))
    return language.join((language.text(_STATUSES.get(part, part)) for part in parts), ";")

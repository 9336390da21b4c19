"""Caveats on one scenario's figures: ranges, inspections, missing input and warnings."""

import pandas as pd

from zilzal.messages.errors import Kind
from zilzal.messages.message import N_
from zilzal.publish.presentation.hours import shown_times, why_this_time
from zilzal.publish.presentation.language import Language
from zilzal.publish.presentation.ranges import known
from zilzal.publish.presentation.suppositions import suppositions
from zilzal.results.figures import TIME_NAMES, TOTALS, shown_in
from zilzal.results.model import Results, ScenarioResult

MOST_DOUBTS = 3
_GRAVEST = (Kind.FILE, Kind.TYPOLOGY, Kind.DUPLICATE, Kind.COLUMN, Kind.VALUE, Kind.SCENARIO)


def remarks(results: Results, scenario: ScenarioResult, language: Language) -> list[str]:
    """Which time of day leads, what the totals lack, and what their ranges cover."""
    return [
        *why_this_time(scenario.summary, language),
        *inspections_said(scenario, language),
        *suppositions(results, scenario, language),
        *shortfalls(scenario, language),
        *doubts(results, scenario, language),
        range_meaning(scenario, language),
    ]


def range_meaning(scenario: ScenarioResult, language: Language) -> str:
    """Sentences on what a likely range is, how it was measured, and what it leaves out."""
    if scenario.summary.get("inspected_random"):
        measured = N_(
            "The ranges of damage come from the inspections. Those of people keep the error of "
            "their rates."
        )
    elif scenario.borrowed_ranges:
        measured = N_(
            "This method has not been tried on real earthquakes, so the ranges are the widest "
            "of the methods that have."
        )
    else:
        measured = N_("The ranges are measured on real earthquakes.")
    meaning = N_(
        "Each best estimate has its likely range, which holds the real outcome two times in three."
    )
    said = [meaning, measured]
    if known(scenario.summary.get(f"needing_hospital_{scenario.leading_time}")):
        said.append(N_("The number needing hospital has never been checked."))
    said.append(N_("Aftershocks, fire, landslides and tsunami are not modelled."))
    return " ".join(map(language.text, said))


def inspections_said(scenario: ScenarioResult, language: Language) -> list[str]:
    """How many buildings were seen, and how they were picked."""
    if not scenario.is_inspected:
        return []
    summary = scenario.summary
    # An inspected building that is unassessed corrects nothing, and is in none of these.
    used = {way: summary[f"inspected_{way}"] for way in ("random", "area", "requested")}
    counts = {way: language.number(count) for way, count in used.items()}
    said = [
        language.text(
            "Corrected from {count} inspected buildings: {random} at random, {area} in swept "
            "areas, {requested} on request.",
            count=language.number(sum(used.values())),
            **counts,
        )
    ]
    if not summary["inspected_random"]:
        said.append(
            language.text(
                "Warning: none was drawn at random over the whole area, so the totals may be "
                "biased, and their ranges stay wide."
            )
        )
    return said


def shortfalls(scenario: ScenarioResult, language: Language) -> list[str]:
    """Why the totals may be too low or absent: buildings left out, and input not given."""
    summary, sentences = scenario.summary, []
    if unassessed := summary["buildings_unassessed"]:
        sentences.append(
            language.text(
                "Buildings not assessed: {count}. Their damage and casualties are in no figure.",
                count=_at_least_one(unassessed, language),
            )
        )
        if known(residents := summary.get("residents_unassessed")) and residents:
            people = _at_least_one(residents, language)
            sentences[-1] += " " + language.text("Their residents: {count}.", count=people)
    times, gaps = shown_times(scenario), []
    for figure in shown_in(TOTALS, people_first=True):
        for column, time in zip(figure.columns(times), times, strict=False):
            if count := scenario.incomplete.get(column):
                when = f" {language.text(TIME_NAMES[time])}" if figure.timed else ""
                noun = language.text(figure.noun or figure.label)
                gaps.append(f"{noun}{when} ({_at_least_one(count, language)})")
    if gaps:
        sentences.append(
            language.text(
                "Too low, as the inventory lacks their input for some buildings "
                "(how many, in brackets): {figures}.",
                figures=language.join(gaps),
            )
        )
    tolls = [*(f"deaths_{time}" for time in times), "homeless"]
    if known(summary.get("mdr_pct")) and not all(known(summary.get(name)) for name in tolls):
        sentences.append(
            language.text(
                "Not available does not mean none: the inventory does not say how many people "
                "are there."
            )
        )
    return sentences


def doubts(
    results: Results, scenario: ScenarioResult | None, language: Language, plain: bool = False
) -> list[str]:
    """The warnings that may change this scenario's toll, and the checks that were overruled.

    With no scenario, those of the whole study. The `plain` wording names no file.
    """
    table = results.problems
    table = table[
        table["scenario"].isna() | table["scenario"].isin([scenario.id] if scenario else [])
    ]
    said = []
    if warnings := _plainly(table[table["severity"] == "warning"], language):
        shown = " ".join(warnings[:MOST_DOUBTS])
        said.append(language.text("What may change these figures: {warnings}", warnings=shown))
        if more := len(warnings[MOST_DOUBTS:]):
            rest = N_("Others, in results.xlsx: {count}.")
            rest = N_("Others, in the report: {count}.") if plain else rest
            said[0] += " " + language.text(rest, count=more)
    notes = table[(table["severity"] == "note") & (table["kind"] == Kind.IMPLAUSIBLE)]
    if overruled := _plainly(notes, language):
        shown = " ".join(overruled[:MOST_DOUBTS])
        said.append(language.text("Overruled by the study's author: {warnings}", warnings=shown))
    return said


def _plainly(problems: pd.DataFrame, language: Language) -> list[str]:
    """Each one's own plain sentence or else its kind's, the gravest first, and each said once."""
    problems = problems.drop_duplicates(["kind", "plain"])
    ranked = []
    for name, own in zip(problems["kind"], problems["plain"], strict=True):
        kind = Kind(name)
        if sentence := kind.plain if pd.isna(own) else own:
            rank = _GRAVEST.index(kind) if kind in _GRAVEST else len(_GRAVEST)
            ranked.append((kind != Kind.IMPLAUSIBLE, pd.isna(own), rank, language.text(sentence)))
    return list(dict.fromkeys(each[-1] for each in sorted(ranked, key=lambda each: each[:-1])))


def _at_least_one(count: float, language: Language) -> str:
    return language.number(max(count, 1))

"""Which figures the web map and the workbook put before a reader, and to how many decimals."""

from zilzal.publish.presentation.caveats import doubts, inspections_said, range_meaning, shortfalls
from zilzal.publish.presentation.hours import leading_first, why_this_time
from zilzal.publish.presentation.language import Language
from zilzal.publish.presentation.ranges import known
from zilzal.publish.presentation.suppositions import suppositions
from zilzal.results.model import Results, ScenarioResult

COUNTED = (
    *(
        "buildings",
        "buildings_unassessed",
        "buildings_assumed",
        "count",
        "residents",
        "residents_unassessed",
    ),
    *("rank", "harm_rank", "survey_rank", "inspection_rank", "row"),
    *("buildings_inspected", "inspected_random", "inspected_area", "inspected_requested"),
)
"""Columns that are not estimates, and so are shown in full."""

_ESTIMATES = ("mdr_pct", "severe", "collapsed", "flattened", "unusable", "homeless")
_BY_TIME = ("deaths", "needing_hospital", "injured")
_MATERIAL = ("loss", "debris_t")

_DECIMALS = {
    **dict.fromkeys(("vs30", "pgv_cm_s"), 0),
    **dict.fromkeys(("intensity", "sd_cm", "mean_grade", "magnitude"), 1),
    "vulnerability_index": 2,
    **dict.fromkeys(("lon", "lat"), 5),
}


def estimates(results: Results) -> dict[str, str | None]:
    """The columns that are printed as ranges, each with its time of day if it has one.

    One that is null in every scenario is left out.
    """
    times = leading_first(results.headline.leading_time)
    columns: dict[str, str | None] = {
        **dict.fromkeys(_ESTIMATES),
        **{f"{figure}_{time}": time for figure in _BY_TIME for time in times},
        **dict.fromkeys(_MATERIAL),
    }
    summaries = [scenario.summary for scenario in results.scenarios]
    return {c: time for c, time in columns.items() if any(known(s.get(c)) for s in summaries)}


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


def decimals(column: str) -> int | None:
    """For a measurement, such as shaking or a distance. None for an amount or a share."""
    return {"g": 2, "km": 1}.get(column.rpartition("_")[2], _DECIMALS.get(column))

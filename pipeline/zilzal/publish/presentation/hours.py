"""Which times of day a page shows of a scenario, in which order, and the words that say why."""

from zilzal.consequences.people import TIMES
from zilzal.messages.message import N_
from zilzal.publish.presentation.language import Language
from zilzal.publish.presentation.ranges import Row, known
from zilzal.results.figures import SCREEN, TOTALS, columns_in
from zilzal.results.model import Results, ScenarioResult

_GIVEN = {
    "night": N_("The scenario is set at night, between 22:00 and 6:00."),
    "day": N_("The scenario is set by day, between 10:00 and 18:00."),
    "commute": N_("The scenario is set at commuting time: 6:00 to 10:00, or 18:00 to 22:00."),
}
_WORSE = {
    "night": N_("No time is given, so the night comes first: it is the worse of night and day."),
    "day": N_("No time is given, so the day comes first: it is the worse of night and day."),
}
_ONLY = {
    "night": N_("No time is given, so the night comes first: the day's occupants are unknown."),
    "day": N_("No time is given, so the day comes first: the night's occupants are unknown."),
}


def leading_first(leading: str | None) -> list[str]:
    """The three times of day, with the leading one first."""
    return sorted(TIMES, key=lambda time: time != leading)


def shown_times(scenario: ScenarioResult) -> list[str]:
    """The scenario's own time alone, if its casualties are known; else night and day too."""
    leading = scenario.leading_time
    if scenario.settings.time and known(scenario.summary.get(f"deaths_{leading}")):
        return [leading]
    return list(dict.fromkeys([leading, "night", "day"]))


def total_columns(results: Results) -> list[str]:
    """The estimates of the workbook and the web map: those that some scenario has, at any time."""
    times = leading_first(results.headline.leading_time if results.scenarios else None)
    columns = columns_in(TOTALS, times) + columns_in(SCREEN, times)
    return [c for c in columns if any(known(s.summary.get(c)) for s in results.scenarios)]


def why_this_time(summary: Row, language: Language) -> list[str]:
    """A sentence on the leading time of day. Nothing where there was no choice to make."""
    leading = summary["leading_time"]
    if summary["time_of_day"]:
        return [language.text(_GIVEN[leading])]
    night, day = summary["deaths_night"], summary["deaths_day"]
    said = _WORSE if known(night) and known(day) else _ONLY
    return [] if night == day else [language.text(said[leading])]

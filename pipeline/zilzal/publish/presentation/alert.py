"""A scenario's alert, in colour and in words."""

from dataclasses import asdict, dataclass

from zilzal.messages.message import N_
from zilzal.publish.presentation.language import Language
from zilzal.publish.presentation.ranges import Row, figure_text, known
from zilzal.results.figures import TIME_NAMES
from zilzal.results.model import ALERT_LIMITS, Results, ScenarioResult

LEAST_MAGNITUDE_FOR_HOMELESS = 5.5
"""Below it, the homeless of past earthquakes were missed many times over."""


@dataclass(frozen=True)
class Alert:
    """One level. It is always named in words too, for grey printers and colour-blind readers."""

    level: str
    name: str
    """A message, for `Language.text`."""
    colour: str
    ink: str
    """A text colour that can be read on `colour`."""


LEVELS = (
    Alert("green", N_("Green alert"), "#1a7f4b", "#ffffff"),
    Alert("yellow", N_("Yellow alert"), "#ffdd33", "#1a1a1a"),
    Alert("orange", N_("Orange alert"), "#f58a1f", "#1a1a1a"),
    Alert("red", N_("Red alert"), "#b5121b", "#ffffff"),
)
UNRATED = Alert("none", N_("Not rated"), "#d9d9d9", "#1a1a1a")


_REASONS = {
    "deaths": N_("The best estimate of deaths {when} falls in the alert class “{band}”."),
    "collapsed": N_(
        "Collapsed buildings whose occupants are unknown: in the alert class “{band}”."
    ),
    "severe": N_(
        "Severely damaged buildings whose occupants are unknown: in the alert class “{band}”."
    ),
}


def alert(summary: Row) -> Alert:
    return next((level for level in LEVELS if level.level == summary.get("alert")), UNRATED)


def alert_banner(summary: Row, language: Language) -> dict[str, str]:
    """The fields of the scenario's `Alert`, translated, with its `reason` and what is `beside`."""
    level = alert(summary)
    return asdict(level) | {
        "name": language.text(level.name),
        "reason": alert_reason(summary, language),
        "beside": beside_alert(summary, language),
    }


def alert_reason(summary: Row, language: Language) -> str:
    """A sentence that names the figure that sets the colour, and the class that it falls in."""
    level = alert(summary)
    if level is UNRATED:
        return language.text("Too few buildings could be assessed.")
    basis, rank = summary["alert_basis"], LEVELS.index(level)
    limits = ALERT_LIMITS[basis]
    limit = language.number(limits[max(rank - 1, 0)])
    if 0 < rank < len(limits):
        band = language.text("{low} to {high}", low=limit, high=language.number(limits[rank] - 1))
    elif rank:
        band = language.text("{limit} or more", limit=limit)
    else:
        band = language.text("fewer than {limit}", limit=limit)
    time = summary["leading_time"]
    reason = language.text(_REASONS[basis], band=band, when=language.text(TIME_NAMES[time]))
    if known(summary.get(f"deaths_{time}")):
        return reason
    return " ".join([reason, language.text("Deaths could not be estimated.")])


def gives_homeless(results: Results, scenario: ScenarioResult) -> bool:
    """False for a small earthquake that has really struck."""
    magnitude, is_real = scenario.magnitude, results.study.bulletin is not None
    return not is_real or magnitude is None or magnitude >= LEAST_MAGNITUDE_FOR_HOMELESS


def why_no_homeless(language: Language) -> str:
    return language.text(
        "Under magnitude {magnitude}, the homeless cannot be estimated reliably.",
        magnitude=language.number(LEAST_MAGNITUDE_FOR_HOMELESS, 1),
    )


def beside_alert(summary: Row, language: Language) -> str:
    """The numbers of homeless and of collapses, printed beside the alert."""
    homeless, collapsed = (figure_text(summary[n], language) for n in ("homeless", "collapsed"))
    return " ".join(
        [
            language.text("Homeless people: {count}.", count=homeless.removesuffix(".")),
            language.text("Collapsed buildings: {count}.", count=collapsed.removesuffix(".")),
        ]
    )

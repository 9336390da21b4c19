"""The table of figures. Each row says how one result column is named, rounded, ranged and shown.

Every output reads it, the terminal too, so this module imports no slow library.
"""

import re
from collections.abc import Iterable
from dataclasses import dataclass
from enum import Flag, auto
from functools import cache
from typing import Literal

from zilzal.messages.message import N_

TIME_NAMES = {"night": N_("at night"), "day": N_("by day"), "commute": N_("at commuting time")}
BUILDINGS, PEOPLE, MONEY = N_("Number of buildings"), N_("Number of people"), N_("Cost")
"""Units with rules: buildings and people come whole, and money takes the study's currency."""
BUILDINGS_A_YEAR, PEOPLE_A_YEAR = N_("Buildings a year"), N_("People a year")


class Shown(Flag):
    """The tables that print a figure. The data files hold every figure."""

    TOTALS = auto()  # the workbook's first sheet, the web map, and the report's totals
    KEY = auto()  # the terminal, the print layouts, the worst-hit places, scenarios compared
    NEEDS = auto()  # "What to prepare for" on page one, and the field atlas
    COSTS = auto()  # page one, where deaths are unknown
    BY_GEOUNIT = auto()
    BY_TYPOLOGY = auto()
    BY_BRANCH = auto()
    ATLAS = auto()  # the field atlas's table by typology
    INSPECTED = auto()  # the report's table of before and after the inspections
    SCREEN = auto()  # after the totals, in the workbook's first sheet and the web map alone
    ANNUAL = auto()  # every table of annual risk. These figures are in no scenario's results


TOTALS, KEY, NEEDS, COSTS, BY_GEOUNIT, BY_TYPOLOGY, BY_BRANCH, ATLAS, INSPECTED, SCREEN, ANNUAL = (
    Shown
)
_NOWHERE, _BREAKDOWNS = Shown(0), BY_GEOUNIT | BY_TYPOLOGY | BY_BRANCH


@dataclass(frozen=True)
class Map:
    """A figure's map by geounit: in `maps/`, the QGIS project and the web map."""

    id: str
    """Ends the map's file name, and is its key in a style file."""
    title: str
    ramp: str
    """One of the style file's."""
    breaks: tuple[float, ...] = ()
    """Of the classes. With none, round ones are fitted to the study."""
    in_report: bool = False
    zero_class: bool = True


@dataclass(frozen=True)
class Figure:
    """One row of the table. Its texts are messages, for `Language.text`."""

    column: str
    label: str
    unit: str = ""
    """In words, as the heading of a legend."""
    rounding: int | Literal["estimate", "fine", "percent", "chance"] = "estimate"
    """The decimals of a count or a measurement. An estimate keeps two digits, and under 1 is "<1"
    unless it is `fine`. A `percent` is stored from 0 to 100, and a `chance` from 0 to 1."""
    timed: bool = False
    """Whether it has a column for each time of day, such as `deaths_night`."""
    by_building: bool = False
    """Whether it is a sum over buildings of the `Term`s that bear its name."""
    error: str = ""
    """The figure in the table `measured_errors` that gives its likely range. Empty for no range."""
    limit: Literal["", "buildings", "residents", "value", "people"] = ""
    """What its range cannot pass. By default, 100% or its value were every building flattened."""
    shown: Shown = _NOWHERE
    map: Map | None = None
    short: str = ""
    """A narrower label, for the terminal."""
    noun: str = ""
    """The label as it is written within a sentence."""

    @property
    def is_rate(self) -> bool:
        """Whether it is a share or a ratio, which does not add up over geounits."""
        counts = self.unit in (BUILDINGS_A_YEAR, PEOPLE_A_YEAR)
        return self.rounding in ("percent", "chance", "fine") and not counts

    def columns(self, times: Iterable[str] = TIME_NAMES) -> list[str]:
        return [f"{self.column}_{time}" for time in times] if self.timed else [self.column]


_PERCENT_BREAKS = (1, 5, 10, 20, 35, 50, 70)

# Tables and lists of maps follow this order.
_ROWS = (
    Figure(
        "mdr_pct", N_("Mean damage ratio (%)"), N_("Repair cost as % of replacement cost"),
        "percent", error="mdr_pct", shown=TOTALS | KEY | _BREAKDOWNS, short=N_("Damage ratio %"),
        map=Map(
            "mdr", N_("Mean damage ratio"), "damage", _PERCENT_BREAKS,
            in_report=True, zero_class=False,
        ),
    ),
    Figure(
        "severe", N_("Severely damaged buildings"), BUILDINGS,
        by_building=True, error="severe", limit="buildings", shown=TOTALS | BY_TYPOLOGY | INSPECTED,
        map=Map("severe", N_("Severely damaged buildings"), "damage"),
    ),
    Figure(
        "collapsed", N_("Collapsed buildings"), BUILDINGS, short=N_("Collapsed"),
        by_building=True, error="collapsed", limit="buildings",
        shown=TOTALS | KEY | NEEDS | _BREAKDOWNS | ATLAS | INSPECTED,
    ),
    # No survey counts flattened buildings, but most deaths are in them.
    Figure(
        "flattened", N_("Flattened buildings"), BUILDINGS,
        by_building=True, error="deaths", limit="buildings", shown=TOTALS,
    ),
    Figure(
        "unusable", N_("Unusable buildings"), BUILDINGS, short=N_("Unusable"),
        by_building=True, error="unusable", limit="buildings",
        shown=TOTALS | KEY | NEEDS | BY_GEOUNIT | BY_TYPOLOGY | ATLAS | INSPECTED,
        map=Map("unusable", N_("Unusable buildings"), "damage"),
    ),
    Figure(
        "homeless", N_("Homeless people"), PEOPLE, short=N_("Homeless"), noun=N_("homeless people"),
        by_building=True, error="homeless", limit="residents",
        shown=TOTALS | KEY | NEEDS | _BREAKDOWNS | INSPECTED,
        map=Map("homeless", N_("People made homeless"), "people", in_report=True),
    ),
    Figure(
        "injured_light", N_("Lightly injured"), PEOPLE,
        timed=True, by_building=True, error="injured", limit="people", shown=SCREEN,
    ),
    Figure(
        "injured_hospital", N_("Seriously injured"), PEOPLE,
        timed=True, by_building=True, error="injured", limit="people", shown=SCREEN,
    ),
    Figure(
        "injured_critical", N_("Critically injured"), PEOPLE,
        timed=True, by_building=True, error="injured", limit="people", shown=SCREEN,
    ),
    Figure(
        "deaths", N_("Deaths"), PEOPLE, noun=N_("casualties"),
        timed=True, by_building=True, error="deaths", limit="people",
        shown=TOTALS | KEY | NEEDS | _BREAKDOWNS | ATLAS | INSPECTED,
        map=Map("deaths", N_("Deaths"), "people", in_report=True),
    ),
    Figure(
        "needing_hospital", N_("People needing hospital"), PEOPLE,
        timed=True, error="injured", limit="people", shown=TOTALS | NEEDS | BY_GEOUNIT,
    ),
    Figure(
        "injured", N_("Injured"), PEOPLE,
        timed=True, error="injured", limit="people", shown=TOTALS,
        map=Map("injured", N_("People injured"), "people"),
    ),
    Figure(
        "loss", N_("Repair cost"), MONEY, noun=N_("repair cost"),
        by_building=True, error="mdr_pct", limit="value", shown=TOTALS | COSTS | INSPECTED,
        map=Map("loss", N_("Repair cost"), "material"),
    ),
    Figure(
        "debris_t", N_("Debris (t)"), N_("Tonnes"), noun=N_("debris"),
        by_building=True, error="mdr_pct", shown=TOTALS | COSTS | INSPECTED,
        map=Map("debris", N_("Debris"), "material"),
    ),
    Figure(
        "unusable_uncertain", N_("Unusable buildings, more or fewer"),
        N_("Unusable buildings, more or fewer"),
        map=Map("uncertain", N_("What is still uncertain"), "vulnerability"),
    ),
    # Rates, on which a large geounit looks no worse for being large.
    Figure(
        "severe_pct", N_("Severely damaged buildings (%)"), N_("% of buildings"), "percent",
        map=Map(
            "severe_rate", N_("Share of buildings severely damaged"), "damage", _PERCENT_BREAKS,
        ),
    ),
    Figure(
        "unusable_pct", N_("Unusable buildings (%)"), N_("% of buildings"), "percent",
        map=Map(
            "unusable_rate", N_("Share of buildings unusable"), "damage", _PERCENT_BREAKS,
            in_report=True,
        ),
    ),
    Figure(
        "homeless_pct", N_("Residents made homeless (%)"), N_("% of residents"), "percent",
        map=Map(
            "homeless_rate", N_("Share of residents made homeless"), "people",
            (1, 5, 10, 25, 50, 75),
        ),
    ),
    Figure(
        "deaths_per_1000", N_("Deaths per 1,000 people"), N_("Deaths per 1,000 people"), "fine",
        timed=True, map=Map("deaths_rate", N_("Death rate"), "people", in_report=True),
    ),
    Figure(
        "cut_off_pct", N_("Residents cut off (%)"), N_("% of residents"), "percent", shown=SCREEN,
        map=Map(
            "cut_off", N_("Share of residents cut off by debris"), "people", (1, 5, 10, 25, 50, 75),
        ),
    ),
    Figure("mdr_std_pct", N_("Standard deviation of the damage ratio (%)"), rounding="percent"),
    Figure("harm_share_pct", N_("Share of the harm (%)"), rounding="percent"),
    Figure("p_unusable", N_("Chance of being unusable"), rounding="chance"),
    # An average year.
    Figure(
        "annual_deaths", N_("Deaths a year"), PEOPLE_A_YEAR, "fine", shown=ANNUAL,
        map=Map("annual_deaths", N_("Deaths in an average year"), "people", in_report=True),
    ),
    Figure(
        "annual_homeless", N_("People made homeless a year"), PEOPLE_A_YEAR, "fine", shown=ANNUAL,
        map=Map("annual_homeless", N_("People made homeless in an average year"), "people"),
    ),
    Figure(
        "annual_collapsed", N_("Collapses a year"), BUILDINGS_A_YEAR, "fine", shown=ANNUAL,
        map=Map("annual_collapsed", N_("Collapses in an average year"), "damage"),
    ),
    Figure(
        "annual_loss", N_("Repair cost a year"), MONEY, shown=ANNUAL,
        map=Map("annual_loss", N_("Repair cost in an average year"), "material", in_report=True),
    ),
    Figure(
        "annual_loss_pct", N_("Repair cost a year (% of value)"),
        N_("% of replacement cost, a year"), "fine", shown=ANNUAL,
        map=Map("annual_loss_rate", N_("Share of value lost in an average year"), "damage"),
    ),
    Figure(
        "annual_deaths_per_100k", N_("Deaths a year per 100,000 residents"),
        N_("Deaths a year per 100,000 residents"), "fine", shown=ANNUAL,
        map=Map("annual_deaths_rate", N_("Death rate in an average year"), "people"),
    ),
    Figure("annual_rate", N_("Times a year"), rounding="fine"),
    Figure("return_period_years", N_("Return period (years)"), rounding=0),
    Figure("deaths_share_pct", N_("Share of the annual deaths (%)"), rounding="percent"),
    Figure("homeless_share_pct", N_("Share of the annual homeless (%)"), rounding="percent"),
    Figure("collapsed_share_pct", N_("Share of the annual collapses (%)"), rounding="percent"),
    Figure("loss_share_pct", N_("Share of the annual repair cost (%)"), rounding="percent"),
    # Counts of the inventory and of the inspections.
    Figure("count", N_("Number"), rounding=0),
    Figure("buildings", N_("Buildings"), rounding=0),
    Figure("buildings_unassessed", N_("Buildings not assessed"), rounding=0),
    Figure("buildings_assumed", N_("Buildings of assumed type"), rounding=0),
    Figure("buildings_inspected", N_("Buildings inspected"), rounding=0),
    Figure("inspected_random", N_("Inspected at random"), rounding=0),
    Figure("inspected_area", N_("Inspected in swept areas"), rounding=0),
    Figure("inspected_requested", N_("Inspected on request"), rounding=0),
    Figure(
        "residents", N_("Residents"), PEOPLE, 0,
        map=Map("population", N_("Population"), "vulnerability"),
    ),
    Figure("residents_unassessed", N_("Residents of buildings not assessed"), rounding=0),
    Figure("value", N_("Value"), MONEY),
    Figure("buildings_green", N_("Green buildings"), BUILDINGS),
    Figure("buildings_orange", N_("Orange buildings"), BUILDINGS),
    Figure("buildings_red", N_("Red buildings"), BUILDINGS),
    # Priorities and retrofits.
    Figure("rank", N_("Rank"), rounding=0),
    Figure("harm_rank", N_("Rank by harm"), rounding=0),
    Figure("inspection_rank", N_("Rank for the next inspections"), rounding=0),
    Figure("survey_rank", N_("Rank for a survey"), rounding=0),
    Figure("survey_gain", N_("What a survey would settle"), rounding="fine"),
    Figure("cost", N_("Cost"), MONEY),
    Figure("cumulative_cost", N_("Cumulative cost"), MONEY),
    Figure("deaths_avoided", N_("Deaths avoided"), PEOPLE, timed=True, noun=N_("deaths avoided")),
    Figure("homeless_avoided", N_("Homelessness avoided"), PEOPLE),
    Figure("loss_avoided", N_("Repair cost avoided"), MONEY, noun=N_("repair cost avoided")),
    Figure("collapsed_avoided", N_("Collapses avoided"), BUILDINGS, noun=N_("collapses avoided")),
    Figure("benefit_per_million", N_("Benefit per million spent"), rounding="fine"),
    Figure("annual_loss_avoided", N_("Repair cost avoided a year"), MONEY),
    Figure("annual_deaths_avoided", N_("Deaths avoided a year"), PEOPLE_A_YEAR, "fine"),
    Figure("annual_collapsed_avoided", N_("Collapses avoided a year"), BUILDINGS_A_YEAR, "fine"),
    Figure("benefit_cost_ratio", N_("Benefit-cost ratio"), rounding="fine"),
    Figure("cost_per_life_saved", N_("Cost for each life saved"), MONEY),
    # Streets, shelter and care.
    Figure("p_blocked", N_("Chance of being blocked"), rounding="chance"),
    Figure("clearing_rank", N_("Order of clearing"), rounding=0),
    Figure("residents_reconnected", N_("Residents reconnected by clearing it"), PEOPLE),
    Figure("residents_cut_off", N_("Residents cut off"), PEOPLE),
    Figure("residents_unconnected", N_("Residents with no mapped street"), PEOPLE),
    Figure("length_m", N_("Length (m)"), rounding=0),
    Figure("width_m", N_("Width (m)"), rounding=1),
    Figure("amount", N_("Amount")),
    Figure("beds", N_("Beds before the earthquake"), rounding=0),
    Figure("beds_usable", N_("Beds likely to be usable")),
    Figure("beds_unassessed", N_("Beds in hospitals not assessed"), rounding=0),
    Figure("hospitals", N_("Hospitals"), rounding=0),
    Figure("hospitals_without_beds", N_("Hospitals whose beds are unknown"), rounding=0),
    Figure("hospitals_unassessed", N_("Hospitals not assessed"), rounding=0),
    Figure("shelter_share", N_("Share of the homeless seeking shelter"), rounding="chance"),
    Figure("seeking_shelter", N_("People seeking shelter"), PEOPLE),
    Figure("room_people", N_("Room in open spaces (people)"), PEOPLE),
    Figure("priority", N_("Priority"), rounding=0),
    Figure("people", N_("People"), PEOPLE),
    Figure("distance_km", N_("Distance (km)"), rounding=1),
    # Measurements. Accelerations and distances are rounded by their unit: see `figure_of`.
    Figure("vs30", N_("Vs30 (m/s)"), rounding=0),
    Figure("pgv_cm_s", N_("Peak ground velocity (cm/s)"), rounding=0),
    Figure("intensity", N_("Intensity"), rounding=1),
    Figure("sd_cm", N_("Spectral displacement (cm)"), rounding=1),
    Figure("mean_grade", N_("Mean damage grade"), rounding=1),
    Figure("vulnerability_index", N_("Vulnerability index"), rounding=2),
    Figure("magnitude", N_("Magnitude"), rounding=1),
    Figure("lon", N_("Longitude"), rounding=5),
    Figure("lat", N_("Latitude"), rounding=5),
    Figure("row", N_("Row"), rounding=0),
)  # fmt: skip

FIGURES = {figure.column: figure for figure in _ROWS}

_ENDING = re.compile(r"(_(night|day|commute|24h))?(_p\d\d|(_likely)?_(low|high)|_before)?$")


@cache
def _stem(column: str) -> str:
    return _ENDING.sub("", column)


def figure_of(column: str) -> Figure:
    """The row of a column such as `deaths_night_p84`. One with no row is told by its name."""
    if found := FIGURES.get(column) or FIGURES.get(_stem(column)):
        return found
    if column.startswith(("p_", "chance_")):
        return Figure(column, "", rounding="chance")
    if column.startswith("rate_") and column.endswith("_or_worse"):
        return Figure(column, "", BUILDINGS_A_YEAR, "fine")
    if column.endswith(("_g", "_km")):
        return Figure(column, "", rounding=2 if column.endswith("_g") else 1)
    return Figure(column, "")


def shown_in(table: Shown, people_first: bool = False) -> list[Figure]:
    """A table's figures. With `people_first`: casualties, other people, buildings, the rest."""
    figures = [figure for figure in FIGURES.values() if table in figure.shown]
    if people_first:
        figures.sort(key=lambda f: (not f.timed, f.unit != PEOPLE, f.unit != BUILDINGS))
    return figures


def columns_in(table: Shown, times: Iterable[str], people_first: bool = False) -> list[str]:
    """The columns of `shown_in`, at these times of day."""
    times = list(times)
    return [column for figure in shown_in(table, people_first) for column in figure.columns(times)]


def summed_columns() -> list[str]:
    """The columns that every building has and that add up, in their stored order."""
    figures = sorted(FIGURES.values(), key=lambda figure: figure.timed)
    return [column for figure in figures if figure.by_building for column in figure.columns()]

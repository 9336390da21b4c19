"""The `[ground_motion]` and `[[scenarios]]` sections."""

import datetime
import re
from typing import Annotated, Any, Literal, Self, get_args

from pydantic import AfterValidator, BeforeValidator, ConfigDict, Field, model_validator

from zilzal.base.resources import LANGUAGES
from zilzal.messages.message import msg
from zilzal.study.damage import Time
from zilzal.study.ruptures import Latitude, Longitude, Magnitude, RuptureSettings, Uncertainty
from zilzal.study.sections import File, Section, Source, SourceOrPath, Weights, path_as_table

NUMERALS = ("I", "II", "III", "IV", "V", "VI", "VII", "VIII", "IX", "X", "XI", "XII")
DEFAULT_CONVERSIONS = dict.fromkeys(
    ("worden2012", "faenza_michelini2010", "guagenti_petrini1989"), 1 / 3
)
CALIBRATED_CONVERSIONS = {"faenza_michelini2010": 1.0}
Unit = Literal["g", "%g", "m/s2", "cm/s2"]
ScenarioKind = Literal[
    "rupture", "earthquake", "code", "intensity", "intensity_map", "motion", "shakemap", "rasters",
    "gmfs",
]  # fmt: skip
KINDS: tuple[ScenarioKind, ...] = get_args(ScenarioKind)
_TIMES: tuple[Time, ...] = get_args(Time)
_CLOCK = re.compile(
    r"(?:(?P<date>\d{4}-\d\d-\d\d)[t ])?(?P<hour>\d\d?)[:h](?P<minute>\d\d)(:[0-5]\d(\.\d+)?)?"
    r" ?(?P<zone>z|utc|gmt|[+-]\d\d(:?\d\d)?)?"
)


def highest_credible(measure: str) -> float:
    """A value above this is taken for a mistake of unit."""
    return {"pga_g": 4, "pgv_cm_s": 600, "intensity": 12}.get(measure, 10)


def degree_of(value: Any) -> float:
    """An intensity written as a number or a Roman numeral."""
    text = str(value).strip().upper()
    if text in NUMERALS:
        return NUMERALS.index(text) + 1.0
    if re.fullmatch(r"\d+([.,]\d+)?", text) and 1 <= float(text.replace(",", ".")) <= 12:
        return float(text.replace(",", "."))
    message = msg(
        'an intensity is from 1 to 12 or "I" to "XII", and a sweep is "V-XII" or a list; a '
        "layer or raster goes in `intensity_map`"
    )
    raise ValueError(message)


def degree_label(degree: float) -> str:
    """`IX` for 9; `8.5` for a degree that is not whole."""
    return NUMERALS[int(degree) - 1] if degree == int(degree) else f"{degree:g}"


def _as_degrees(value: Any) -> Any:
    if isinstance(value, list | tuple):
        return sorted({degree_of(item) for item in value})
    if isinstance(value, str) and len(ends := re.split(r"[-–]", value)) == 2:
        low, high = sorted(degree_of(end) for end in ends)
        return [low + step for step in range(int(high - low) + 1)]
    return [degree_of(value)]


def _as_time(value: Any) -> str:
    """One of three forms: `2003-05-21T19:44`, `19:44`, or a time of day's name."""
    text = str(value).strip().lower()
    if text in _TIMES:
        return text
    if not (found := _CLOCK.fullmatch(text)):
        message = msg(
            'give the local hour, as "19:44" or "2003-05-21T19:44", or "night", "day" or "commute"'
        )
        raise ValueError(message)
    if found["zone"]:
        message = msg(
            "give the hour on the town's clocks, with no time zone: 18:44 UTC is 19:44 in Algeria"
        )
        raise ValueError(message)
    try:
        clock = f"{datetime.time(int(found['hour']), int(found['minute'])):%H:%M}"
        return f"{datetime.date.fromisoformat(found['date'])}T{clock}" if found["date"] else clock
    except ValueError:
        raise ValueError(msg("there is no such date or hour")) from None


def _as_name(value: Any) -> Any:
    names = value if isinstance(value, dict) else {"en": value}
    if not names or not all(c in LANGUAGES and isinstance(n, str) for c, n in names.items()):
        example = '{ en = "Blida fault", fr = "Faille de Blida", ar = "..." }'
        message = msg("give a name in quotes, or one for each language: {example}", example=example)
        raise ValueError(message)
    return value


def _as_zone(value: Any) -> Any:
    return NUMERALS[value - 1] if isinstance(value, int) and 1 <= value <= 6 else str(value)


def named_measures(values: dict[str, Any]) -> dict[str, Any]:
    if not values:
        raise ValueError(msg("give at least one measure, such as `pga_g`"))
    for name in values:
        if not re.fullmatch(r"pga_g|pgv_cm_s|intensity|sa(\d|\d\d+p)(0|\d{0,3}[1-9])_g", name):
            message = msg(
                "`{name}` is no measure: use pga_g, pgv_cm_s, intensity, or sa03_g, sa10_g and "
                "the like for 0.3 s and 1.0 s",
                name=name,
            )
            raise ValueError(message)
    return values


def _credible(motion: dict[str, float]) -> dict[str, float]:
    for name, value in motion.items():
        low, high = 1 if name == "intensity" else 1e-6, highest_credible(name)
        if not low <= value <= high:
            message = msg(
                "`{name}` = {value:g} is outside {low:g} to {high:g}: check its unit (30 %g is "
                "0.3 g, and so is 294 cm/s2)",
                name=name,
                value=value,
                low=low,
                high=high,
            )
            raise ValueError(message)
    return motion


class CoefficientTable(Source):
    """A user's ground-motion model, in the form of Laouami et al. (2018)."""

    unit: Unit
    """Of the acceleration whose logarithm the table predicts."""
    site_classes: dict[str, Annotated[float, Field(ge=0)]] = Field(min_length=1)
    """Each column of site terms, and the lowest Vs30 of its class in m/s."""


class GroundMotion(Section):
    """The hazard levels of the logic tree."""

    models: Weights = {"akkar2014_rhypo": 0.4, "akkar2014_rjb": 0.3, "boore2014": 0.3}
    coefficients: dict[str, CoefficientTable] = {}
    """A name to use in `models`, and its table."""
    intensity: Weights | None = None
    """The default depends on whether the study is calibrated."""
    soil_increment: bool = False
    vs30_measured: bool = False
    """Whether the sites' Vs30 was measured, for the models that tell it from an inferred one."""
    max_distance_km: float | None = Field(default=None, gt=0)
    """Further than this from a rupture, nothing shakes and nothing is damaged."""
    fields: int = Field(default=0, ge=0, le=10_000)
    seed: int = Field(default=0, ge=0)
    truncation: float = Field(default=3, gt=0)
    """In standard deviations."""
    spatial_correlation: Literal["jayaram_baker", "clustered", "none"] = "jayaram_baker"


class ShakeMapSettings(Section):
    """A USGS ShakeMap."""

    path: File
    uncertainty: File | None = None
    """By default, the `uncertainty.xml` beside the grid."""
    use_mmi: bool = True
    """False takes intensity from the grid's PGA, through the study's conversions."""
    to_mean_component: bool | None = None
    """Whether its larger horizontal component is lowered to the mean. Default from format 2."""


class ShakingRaster(Source):
    """One measure's raster."""

    unit: Unit | Literal["ln(g)"] | None = None
    """Of an acceleration; g by default."""


class GroundMotionFields(Section):
    """Fields that OpenQuake exported as CSV."""

    path: File
    sites: File
    within_km: float = Field(default=5, gt=0, le=1000)
    """How far from a building its nearest site may lie."""
    events: int | None = Field(default=None, ge=1)
    """How many were computed, with those that were too weak to have a row."""


class Stations(Source):
    """A table of recordings."""

    unit: Unit | Literal["ln(g)"] = "g"
    vs30: float | None = Field(default=None, ge=50, le=4000)
    """For stations that have none."""
    event_term: bool = False
    """Whether the recordings also raise or lower the whole earthquake."""


class Inspections(Source):
    """A table or layer of the buildings that were inspected."""

    scale: Literal["states", "ems98", "ctc"] = "states"
    """What a number means: a state of the method, an EMS-98 grade, or one of Algeria's levels."""
    within_m: float = Field(default=15, gt=0, le=1000)
    """How far from a building an inspection that has no id may lie."""


class Code(Section):
    """A building code's design shaking."""

    name: Literal["rpa2024", "rpa2003", "ec8"]
    zone: Annotated[str | None, BeforeValidator(_as_zone)] = None
    ag_g: float | None = Field(default=None, gt=0, le=1.5)
    """The design acceleration on rock, in place of a zone."""
    type: Literal[1, 2] | None = None
    """Of spectrum: 2 is for small earthquakes. RPA 2024 takes it from the zone."""

    @model_validator(mode="after")
    def _has_a_level(self) -> Self:
        if (self.zone is None) == (self.ag_g is None) or (self.name == "ec8" and self.zone):
            raise ValueError(msg("give one of `zone` and `ag_g`; Eurocode 8 takes `ag_g`"))
        return self


class Scenario(Section):
    """One earthquake, or one level of shaking."""

    model_config = ConfigDict(serialize_by_alias=True)

    id: str
    name: Annotated[str | dict[str, str], BeforeValidator(_as_name)] = ""
    """One name, or a name by language."""
    time: Annotated[str, BeforeValidator(_as_time)] | None = None
    """When it strikes, in local time."""
    rupture: RuptureSettings | None = None
    earthquake: str | None = None
    """A past earthquake, by its name in the table `earthquakes`."""
    epicentre: tuple[Longitude, Latitude] | None = None
    """Moves that earthquake."""
    uncertainty: Uncertainty | None = None
    """What is not known yet of the rupture. It widens the ranges, and moves no estimate."""
    code: Code | None = None
    degrees: Annotated[tuple[float, ...], BeforeValidator(_as_degrees)] = Field(
        default=(), alias="intensity"
    )
    intensity_map: SourceOrPath | None = None
    motion: (
        Annotated[dict[str, float], AfterValidator(named_measures), AfterValidator(_credible)]
        | None
    ) = None
    shakemap: Annotated[ShakeMapSettings | None, BeforeValidator(path_as_table)] = None
    rasters: (
        Annotated[
            dict[str, Annotated[ShakingRaster, BeforeValidator(path_as_table)]],
            AfterValidator(named_measures),
        ]
        | None
    ) = None
    gmfs: GroundMotionFields | None = None
    stations: Annotated[Stations | None, BeforeValidator(path_as_table)] = None
    inspections: Annotated[Inspections | None, BeforeValidator(path_as_table)] = None
    magnitude: Magnitude | None = None
    """For given shaking: it sets the long-period corner of the demand spectrum."""
    soil_increment: bool | None = None
    """In place of the one in `[ground_motion]`."""
    annual_rate: float | None = Field(default=None, gt=0, le=10)
    """How many times a year it strikes: 0.002 is once in 500 years."""
    sweep: str | None = None
    """The id of the sweep that this scenario is one step of."""

    def name_in(self, lang: str = "en") -> str:
        """Its name in that language, or else the first that is given. It may be empty."""
        if isinstance(self.name, str):
            return self.name
        return self.name.get(lang) or next(filter(None, self.name.values()), "")

    @property
    def intensity(self) -> float | None:
        return self.degrees[0] if self.degrees else None

    @property
    def time_of_day(self) -> Time | None:
        """Day is from 10 to 18 h, night from 22 to 6 h, and the rest is commuting time."""
        if self.time is None or self.time in _TIMES:
            return self.time
        hour = int(self.time[-5:-3])
        return "day" if 10 <= hour < 18 else "commute" if 6 <= hour < 22 else "night"

    @property
    def kind(self) -> ScenarioKind:
        return self._kinds()[0]

    def _kinds(self) -> list[ScenarioKind]:
        return [kind for kind in KINDS if getattr(self, kind) is not None]

    @model_validator(mode="after")
    def _is_of_one_kind(self) -> Self:
        kinds = self._kinds()
        choices = ", ".join(KINDS)
        if not kinds:
            raise ValueError(msg("give it exactly one of: {choices}", choices=choices))
        if len(kinds) > 1:
            message = msg(
                "give it exactly one of: {choices} (it has {kinds})",
                choices=choices,
                kinds=", ".join(kinds),
            )
            raise ValueError(message)
        if self.epicentre and not self.earthquake:
            message = msg("`epicentre` moves a named `earthquake`; a rupture has a `hypocentre`")
            raise ValueError(message)
        if self.magnitude and self.earthquake:
            message = msg("a named `earthquake` has its own magnitude: write a `rupture` instead")
            raise ValueError(message)
        if self.stations and not (self.rupture or self.earthquake):
            raise ValueError(msg("`stations` correct a model's shaking, so they need a `rupture`"))
        if self.magnitude and self.rupture:
            raise ValueError(msg("a rupture's `magnitude` goes inside `rupture`"))
        if self.sweep and len(self.degrees) != 1:
            message = msg('a `sweep` groups single intensities: write `intensity = "V-XII"`')
            raise ValueError(message)
        return self

    @model_validator(mode="after")
    def _may_have_a_rate(self) -> Self:
        if self.annual_rate and len(self.degrees) > 1:
            message = msg(
                "each intensity of a sweep has its own `annual_rate`: write a scenario for each"
            )
            raise ValueError(message)
        if self.annual_rate and (self.stations or self.inspections):
            message = msg(
                "`stations` and `inspections` tell of one earthquake, which does not come back: "
                "put the `annual_rate` on a scenario without them"
            )
            raise ValueError(message)
        return self


def with_format_defaults(scenario: Scenario, format: int) -> Scenario:
    """With the defaults that depend on the study's format."""
    if scenario.shakemap is None or scenario.shakemap.to_mean_component is not None:
        return scenario
    shakemap = scenario.shakemap.model_copy(update={"to_mean_component": format >= 2})
    return scenario.model_copy(update={"shakemap": shakemap})


def sweep_steps(scenario: Scenario) -> list[Scenario]:
    """One scenario for each intensity of a sweep. Any other scenario is returned alone."""
    if len(scenario.degrees) < 2:
        return [scenario]
    return [
        scenario.model_copy(
            update={
                "id": f"{scenario.id}_{degree_label(degree)}",
                "name": _step_name(scenario.name, degree),
                "degrees": (degree,),
                "sweep": scenario.id,
            }
        )
        for degree in scenario.degrees
    ]


def _step_name(name: str | dict[str, str], degree: float) -> str | dict[str, str]:
    if isinstance(name, str):
        return f"{name} {degree_label(degree)}".strip()
    return {lang: f"{each} {degree_label(degree)}" for lang, each in name.items() if each}

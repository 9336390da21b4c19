"""The whole study."""

import re
from typing import Literal, Self

from pydantic import ValidationInfo, field_validator, model_validator

from zilzal.messages.message import msg
from zilzal.study.annual import Annual
from zilzal.study.bulletin import Bulletin
from zilzal.study.damage import ConsequenceSettings, DamageSettings
from zilzal.study.inventory import Buildings, ContextLayer, Geounits
from zilzal.study.outputs import Outputs
from zilzal.study.response import ResponseSettings
from zilzal.study.retrofits import Retrofit
from zilzal.study.sections import Section, SourceOrPath
from zilzal.study.shaking import GroundMotion, Scenario, sweep_steps, with_format_defaults
from zilzal.study.site import Site

FORMAT = 2

WorldCheck = Literal[
    "population",
    "people_per_building",
    "people_per_m2",
    "floor_area",
    "coverage",
    "rupture_size",
    "zeros",
]

# Ids become file and layer names.
_SAFE_ID = re.compile(r"\w[\w.-]{0,47}")


class Study(Section):
    """A town, its models and its scenarios."""

    format: Literal[1, 2] = 1
    calibrated: bool | None = None
    """Whether the constants fitted to real earthquakes apply. By default, from format 2 on."""
    accept_implausible: bool = False
    overrule: list[WorldCheck] = []
    """The checks against the world that neither stop this study nor warn."""
    name: str = ""
    note: str = ""
    geounits: Geounits | None = None
    buildings: Buildings
    site: Site = Site()
    ground_motion: GroundMotion = GroundMotion()
    damage: DamageSettings = DamageSettings()
    consequences: ConsequenceSettings = ConsequenceSettings()
    response: ResponseSettings = ResponseSettings()
    tables: dict[str, SourceOrPath] = {}
    """A built-in model table's name, and the file that replaces it."""
    outputs: Outputs = Outputs()
    bulletin: Bulletin | None = None
    annual: Annual | None = None
    scenarios: list[Scenario] = []
    retrofits: list[Retrofit] = []
    context: list[ContextLayer] = []

    @property
    def is_calibrated(self) -> bool:
        """Whether the fitted constants apply. They never do to a user's own fragility curves."""
        wanted = self.format >= 2 if self.calibrated is None else self.calibrated
        return wanted and self.damage.method != "fragility"

    @property
    def rated_scenarios(self) -> list[Scenario]:
        return [scenario for scenario in self.scenarios if scenario.annual_rate]

    @property
    def annual_settings(self) -> Annual | None:
        """None where the study has no annual risk. A scenario's rate is enough to ask for it."""
        return self.annual or (Annual() if self.rated_scenarios else None)

    @field_validator("scenarios")
    @classmethod
    def _expand(cls, scenarios: list[Scenario], info: ValidationInfo) -> list[Scenario]:
        expanded = [step for scenario in scenarios for step in sweep_steps(scenario)]
        _check_ids([scenario.id for scenario in expanded])
        return [with_format_defaults(scenario, info.data.get("format", 1)) for scenario in expanded]

    @field_validator("retrofits")
    @classmethod
    def _check_retrofits(cls, retrofits: list[Retrofit]) -> list[Retrofit]:
        _check_ids([retrofit.id for retrofit in retrofits])
        return retrofits

    @model_validator(mode="after")
    def _has_earthquakes(self) -> Self:
        sources = self.annual and self.annual.sources
        if self.annual and not (sources or self.rated_scenarios):
            message = msg(
                '[annual] needs `sources` (a source model, or "algeria"), or a scenario that has '
                "an `annual_rate`"
            )
            raise ValueError(message)
        if not (self.scenarios or sources):
            raise ValueError(msg("it needs one of [[scenarios]], or `sources` in [annual]"))
        if self.annual_settings and "annual" in (each.id.casefold() for each in self.scenarios):
            raise ValueError(
                msg("the annual risk's files are named `annual`: give the scenario another id")
            )
        if self.bulletin and not self.scenarios:
            raise ValueError(msg("a [bulletin] is about one earthquake, so it needs a scenario"))
        return self

    @model_validator(mode="after")
    def _check_region(self) -> Self:
        if self.geounits and self.geounits.region:
            for scenario in self.scenarios:
                self.geounits.region.require_whole(scenario.rupture)
        return self

    @model_validator(mode="after")
    def _check_headline(self) -> Self:
        ids = [scenario.id for scenario in self.scenarios]
        if (name := self.outputs.headline) not in (None, *ids):
            known = ", ".join(ids)
            message = msg("outputs.headline {name!r} is not one of: {ids}", name=name, ids=known)
            raise ValueError(message)
        return self


def _check_ids(ids: list[str]) -> None:
    seen = set()
    for name in ids:
        if not _SAFE_ID.fullmatch(name) or ".." in name:
            message = msg(
                "the id {name!r} cannot be part of a file name: use up to 48 letters, digits, "
                "'_', '-' and single dots",
                name=name,
            )
            raise ValueError(message)
        if name.casefold() in seen:
            message = msg("the id {name!r} is used twice (letter case does not count)", name=name)
            raise ValueError(message)
        seen.add(name.casefold())

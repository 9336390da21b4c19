"""The results of a run. The engine builds them, and `publish` only reads them."""

from collections.abc import Iterator, Mapping, Sequence
from dataclasses import dataclass, field
from pathlib import Path
from typing import Any

import geopandas as gpd
import numpy as np
import pandas as pd
import pyarrow as pa
import pyarrow.feather

from zilzal.base.arrays import Bounds, Floats, Grid
from zilzal.damage.method import Scale
from zilzal.hazard.shaking import RuptureOutline
from zilzal.messages.message import Message
from zilzal.results.annual import AnnualResult
from zilzal.results.response import Capacity, no_needs, no_shelters
from zilzal.study.model import Study
from zilzal.study.shaking import Scenario

DEATH_THRESHOLDS = (1, 10, 100, 1000, 10000)
ALERTS = ("green", "yellow", "orange", "red")
ALERT_LIMITS = {"deaths": (1, 100, 1000), "collapsed": (1, 100, 1000), "severe": (1,)}
"""For each basis of an alert, where yellow, orange and red begin."""
WHOLE_DAY = "24h"
"""Ends the name of a figure that is the mean of night, day and commute."""


def leading_time(time_of_day: str | None, totals: Mapping[str, float]) -> str:
    """The scenario's own time of day or, with none, the town's worse of night and day."""
    night, day = np.nan_to_num([totals["deaths_night"], totals["deaths_day"]], nan=-1)
    return time_of_day or ("day" if day > night else "night")


def whole_day(by_time: Sequence[Floats]) -> Floats:
    """The mean of night, day and commute, which last eight hours each.

    A time whose occupants are unknown adds nothing, so that a school with only `occupants_day`
    ranks as one that is empty at night. NaN where no time is known.
    """
    unknown = np.isnan(by_time).all(axis=0)
    return np.where(unknown, np.nan, np.nansum(by_time, axis=0) / len(by_time))


def rounded(value: float) -> float:
    """Two significant digits, and no fraction."""
    return float(round(value)) if abs(value) < 100 else float(f"{value:.2g}")


@dataclass(frozen=True)
class PastEarthquake:
    place: str
    year: int
    deaths: float


@dataclass(frozen=True)
class ScenarioResult:
    """One scenario. Null is NaN in the tables and None in `summary`."""

    settings: Scenario
    outline: RuptureOutline | None
    magnitude: float | None
    fields: int
    """Sampled fields on each branch; 0 where medians were used."""
    leading_time: str
    """The time of day whose casualties set the alert and come first on every page."""
    summary: dict[str, Any]
    """The whole town, with the columns of `geounits`."""
    geounits: pd.DataFrame
    """Row for row with `Results.geounits`."""
    typologies: pd.DataFrame
    branches: pd.DataFrame
    """A row for each branch and geounit, and for each branch and the town (`geounit` null)."""
    rasters: dict[str, Grid]
    """Shaking, by measure."""
    lethality: float | None
    """The factor on the fitted death rates. None where those rates are not used."""
    borrowed_ranges: bool
    """Whether the likely ranges rest on the hindcasts of other methods."""
    incomplete: dict[str, float]
    """For each figure whose total leaves out assessed buildings for want of input, how many."""
    building_files: tuple[Path | pa.Buffer, ...]
    """The chunks of building rows: Arrow files, on disk or in memory."""
    region: dict[str, Grid] = field(default_factory=dict)
    """Shaking around the town and the rupture, by measure, on ground like the town's.

    Empty where it is the same everywhere.
    """
    facilities: pd.DataFrame = field(default_factory=pd.DataFrame)
    """Row for row with `Results.context["facilities"]`: each measure of shaking, `building` (the id
    of the inventory's row that it is, or null), `p_unusable`, `people` (that building's occupants
    at its fullest time) and `priority` (1 is the first to visit; hospitals and schools only)."""
    needs: pd.DataFrame = field(default_factory=no_needs)
    """`scenario`, `geounit` (`all` for the town), `item`, `unit`, `amount`, `amount_likely_low`
    and `amount_likely_high`. Amounts are not rounded."""
    shelters: pd.DataFrame = field(default_factory=no_shelters)
    """Each geounit's nearest open spaces, the nearest first: `geounit`, `site` (its name, or null),
    `distance_km`, and the site's `room_people`, `category`, `lon` and `lat`."""
    capacity: Capacity = field(default_factory=Capacity)
    """The town's beds and open spaces."""
    streets: gpd.GeoDataFrame | None = None
    """A row for each stretch: `name`, `category`, `length_m`, `p_blocked`, `clearing_rank`,
    `residents_reconnected` and `geounit`. With it, `geounits` and `summary` have `cut_off_pct`."""

    @property
    def id(self) -> str:
        return self.settings.id

    @property
    def name(self) -> str:
        return self.settings.name_in() or self.settings.id

    @property
    def is_inspected(self) -> bool:
        return bool(self.summary.get("buildings_inspected"))

    @property
    def building_schema(self) -> pa.Schema:
        with pa.ipc.open_file(self.building_files[0]) as reader:
            return reader.schema

    def buildings(self, columns: Sequence[str] | None = None) -> Iterator[pa.Table]:
        """The building rows, a chunk at a time. `geometry` is WKB; `lon` and `lat` place it."""
        for path in self.building_files:
            yield pyarrow.feather.read_table(path, columns, memory_map=False, use_threads=False)


@dataclass(frozen=True)
class RetrofitResults:
    """What each retrofit avoids in each scenario. The tables are empty where there is none.

    Each has `retrofit`, `scenario`, `buildings`, `cost`, `deaths_avoided_<time>`,
    `deaths_avoided_24h`, `homeless_avoided`, `loss_avoided`, `collapsed_avoided`, `benefit`
    (which of those figures the ranking rests on) and `benefit_per_million` (of cost).

    With annual risk, each also has `annual_loss_avoided`, `annual_deaths_avoided`,
    `benefit_cost_ratio` and `cost_per_life_saved`, the same in every scenario. The ranking is then
    annual: `benefit` names one of those, or `annual_collapsed_avoided`, and every scenario lists
    the same buildings. With no scenario, `scenario` and its figures are null.
    """

    totals: pd.DataFrame
    geounits: pd.DataFrame
    """With `geounit` and `rank`."""
    typologies: pd.DataFrame
    """With `typology` and `rank`."""
    buildings: pd.DataFrame
    """Buildings within a budget: `id`, `geounit`, `lon`, `lat`, `rank`, `cumulative_cost`."""


@dataclass(frozen=True)
class Results:
    """The results of every scenario, with their study. All coordinates are WGS 84 degrees."""

    study: Study
    scale: Scale
    geounits: gpd.GeoDataFrame
    """`id`, `name`, `geometry`, then the user's own columns. `unassigned` has no geometry."""
    bounds: Bounds
    """Of the geounits and the buildings together."""
    building_rows: int
    building_geometry: str
    """The buildings' OGR geometry type: `Point`, `MultiPolygon` or `Unknown`."""
    vs30: Grid | None
    scenarios: tuple[ScenarioResult, ...]
    retrofits: RetrofitResults
    problems: pd.DataFrame
    """The fields of `Problem`, with `scenario`."""
    past_earthquakes: tuple[PastEarthquake, ...]
    """Shown beside the toll, for scale."""
    provenance: dict[str, Any]
    """`version`; `inputs`: file and sha256; `tables`: name, citation, status, rows, unconfirmed."""
    vs30_readings: pd.DataFrame = field(default_factory=pd.DataFrame)
    """`lon`, `lat` and `vs30` of the measurements that are interpolated, if there are any."""
    spread: bool = False
    """Whether some rows are counts spread over their geounit, at no real building's place."""
    context: dict[str, gpd.GeoDataFrame] = field(default_factory=dict)
    """The context layers that the study gives: `roads`, `water`, `places`, `facilities`,
    `open_spaces`.

    Each has `name`, `name_en`, `name_fr`, `name_ar` and `category`, any of which may be null.
    Places and facilities are points. Categories are OpenStreetMap's where they can be told:
    `motorway`, `trunk`, `primary`, `secondary`, `residential`; `city`, `town`, `village`,
    `hamlet`, `suburb`; `hospital`, `clinic`, `school`, `fire_station`, `police`.

    Facilities also have `beds`, and open spaces `area_m2`. Roads have `width_m`, `level` (0 on the
    ground, above it on a bridge, below it in a tunnel) and `for_vehicles`.
    """
    gaps: dict[str, tuple[Message, ...]] = field(default_factory=dict)
    """What the plan lacks, in plain words, by topic: `supplies`, `beds`, `shelter`, `streets`."""
    stock: pd.DataFrame = field(default_factory=pd.DataFrame)
    """The town before the earthquake: `geounit`, `trait`, `class`, `buildings`, `buildings_assumed`
    and `residents`. Each trait (`typology`, `period`, `height`, `material`) has every building."""
    annual: AnnualResult | None = None
    """If the study has rates. With a source model, `scenarios` may be empty."""

    @property
    def response_gaps(self) -> tuple[Message, ...]:
        return tuple(gap for topic in self.gaps.values() for gap in topic)

    @property
    def headline(self) -> ScenarioResult:
        """The scenario that the briefing is about: the chosen, the inspected, or the first.

        There must be a scenario.
        """
        chosen = [s for s in self.scenarios if s.id == self.study.outputs.headline]
        single = [s for s in self.scenarios if s.settings.sweep is None]
        inspected = [s for s in single if s.is_inspected]
        return (chosen or inspected or single or [self.scenarios[len(self.scenarios) // 2]])[0]


@dataclass(frozen=True)
class Curves:
    """Damage against shaking for each typology, as `zilzal curves` draws it."""

    scale: Scale
    measures: tuple[str, ...]
    """The measures of shaking that the damage method reads."""
    conversions: tuple[str, ...]
    buildings: pd.Series
    """The number of assessed buildings, by typology."""
    damage: pd.DataFrame
    """`typology`, `measure`, `level`, `mdr_pct`, `p_<state>_or_worse`, and maybe `mean_grade`."""
    capacities: pd.DataFrame | None
    """In the form of a user's typology table."""
    stock: pd.DataFrame | None
    """Lognormal curves fitted to the whole stock, for the Algerian masonry index."""

"""Bins of ruptures that shake a site alike, under one ground-motion model."""

from collections.abc import Sequence
from dataclasses import dataclass
from typing import Protocol

import numpy as np
import pandas as pd

from zilzal.base.arrays import Floats, Ints
from zilzal.hazard.ground_motion import Estimate, Estimates, Model, RockThenSoil
from zilzal.hazard.intensity import SoilIncrement
from zilzal.hazard.predictors import estimate_on_soil
from zilzal.hazard.ruptures.rupture import Geometry, Rupture
from zilzal.hazard.sources.rupture_set import RuptureSet
from zilzal.risk.annual.binned.axes import (
    Axis,
    Corners,
    Grid,
    first_and_ratio,
    from_first_and_ratio,
)

_SATURATION_KM = 5.0
_DISTANCE_STEP = 0.04
"""In ln(distance + `_SATURATION_KM`)."""
_FARTHEST_KM = 2000.0
_ROCK_AXES = (Axis(-12, 7, 0.05), Axis(-5, 2, 0.1))
"""ln(median on rock), in g or cm/s, and ln(ratio of a second measure's)."""


class Bins(Protocol):
    """Its `len` is the number of bins. A rupture is shared between those around it."""

    @property
    def reads(self) -> tuple[str, ...]:
        """Names of geometry."""

    def __len__(self) -> int: ...

    def corners(self, ruptures: Ints, geometry: Geometry, rate: Floats) -> Corners:
        """`geometry`, `rate` and the answer are (ruptures, sites)."""

    def magnitude(self, bins: Ints) -> Floats: ...

    def estimates(self, bins: Ints, vs30: float) -> Estimates:
        """The shaking from some of the bins, in the measures that they were made for."""


def bins_of(
    model: Model, soil: SoilIncrement | None, ruptures: RuptureSet, measures: Sequence[str]
) -> Bins:
    """`measures` are one, or two that are read together."""
    kinds = _Kinds.of(model, ruptures, measures)
    if isinstance(model, RockThenSoil):
        grid = Grid(_ROCK_AXES[: len(measures)])
        return _ByMedianOnRock(model, (model.distance, *model.also_reads), kinds, measures, grid)
    ends = np.log(_SATURATION_KM + np.array([0, _FARTHEST_KM])).tolist()
    grid = Grid((Axis(ends[0], ends[1], _DISTANCE_STEP),))
    return _ByDistance(model, soil, kinds, measures, grid)


@dataclass(frozen=True)
class _Kinds:
    """The magnitudes, rakes and depths that a model tells apart."""

    typical: list[Rupture]
    of_rupture: Ints

    @classmethod
    def of(cls, model: Model, ruptures: RuptureSet, measures: Sequence[str]) -> "_Kinds":
        traits = ruptures.magnitude.round(6), ruptures.rake, ruptures.hypocentre[:, 2]
        alike = group_numbers(*traits)
        first = pd.Series(alike).drop_duplicates().index
        candidates = [Rupture(m, rake, (0, 0, km)) for m, rake, km in np.array(traits).T[first]]
        # Two are of a kind if the model gives them the same shaking, near and far.
        geometry = dict.fromkeys((model.distance, *model.also_reads), np.array([1.0, 50.0]))
        answers = np.empty((len(candidates), 3))
        for answer, rupture in zip(answers, candidates, strict=True):
            estimates = model.estimate(measures, rupture, geometry, np.full(2, 500.0))
            answer[:] = rupture.magnitude, *estimates[measures[0]].mean
        _, typical, kind = np.unique(answers, axis=0, return_index=True, return_inverse=True)
        return cls([candidates[number] for number in typical], kind[alike])

    def magnitude(self, kinds: Ints) -> Floats:
        return np.array([rupture.magnitude for rupture in self.typical])[kinds]

    def runs(self, kinds: Ints) -> list[tuple[Rupture, Ints]]:
        """Each kind among some, and where it is."""
        return [(self.typical[kind], np.flatnonzero(kinds == kind)) for kind in np.unique(kinds)]


def group_numbers(*keys: Floats | Ints) -> Ints:
    """One number for each combination of the keys, in the order in which they first come."""
    table = pd.DataFrame(dict(enumerate(keys)), copy=False)
    numbers: Ints = table.groupby(list(table), sort=False, dropna=False).ngroup().to_numpy()
    return numbers


@dataclass(frozen=True)
class _ByDistance:
    """For a model of one distance."""

    model: Model
    soil: SoilIncrement | None
    kinds: _Kinds
    measures: Sequence[str]
    grid: Grid

    @property
    def reads(self) -> tuple[str, ...]:
        return (self.model.distance,)

    def __len__(self) -> int:
        return len(self.kinds.typical) * len(self.grid)

    def corners(self, ruptures: Ints, geometry: Geometry, rate: Floats) -> Corners:
        along = np.log(geometry[self.model.distance] + _SATURATION_KM)
        return self.grid.corners([along], rate, self.kinds.of_rupture[ruptures, None])

    def magnitude(self, bins: Ints) -> Floats:
        return self.kinds.magnitude(bins // len(self.grid))

    def estimates(self, bins: Ints, vs30: float) -> Estimates:
        distance_km = np.maximum(np.exp(self.grid.values(bins)[0]) - _SATURATION_KM, 0)
        found = {measure: np.empty((3, len(bins))) for measure in self.measures}
        for rupture, at in self.kinds.runs(bins // len(self.grid)):
            geometry, ground = {self.model.distance: distance_km[at]}, np.full(len(at), vs30)
            own = estimate_on_soil(self.model, self.soil, self.measures, rupture, geometry, ground)
            for measure, values in found.items():
                _fill(values, at, own[measure])
        return {measure: Estimate(*values) for measure, values in found.items()}


@dataclass(frozen=True)
class _ByMedianOnRock:
    """For a model of several distances, which is computed on rock for each rupture and site."""

    model: RockThenSoil
    reads: tuple[str, ...]
    kinds: _Kinds
    measures: Sequence[str]
    grid: Grid

    def __len__(self) -> int:
        return len(self.kinds.typical) * len(self.grid)

    def corners(self, ruptures: Ints, geometry: Geometry, rate: Floats) -> Corners:
        kinds = self.kinds.of_rupture[ruptures]
        ln_rock = [np.empty(rate.shape) for _ in self.measures]
        for rupture, at in self.kinds.runs(kinds):
            own = {name: geometry[name][at] for name in self.reads}
            for measure, values in zip(self.measures, ln_rock, strict=True):
                values[at] = self.model.on_rock(measure, rupture, own)
        return self.grid.corners(first_and_ratio(ln_rock), rate, kinds[:, None])

    def magnitude(self, bins: Ints) -> Floats:
        return self.kinds.magnitude(bins // len(self.grid))

    def estimates(self, bins: Ints, vs30: float) -> Estimates:
        ln_rock = from_first_and_ratio(self.grid.values(bins))
        found = {measure: np.empty((3, len(bins))) for measure in self.measures}
        for rupture, at in self.kinds.runs(bins // len(self.grid)):
            for measure, own in zip(self.measures, ln_rock, strict=True):
                on_soil = self.model.on_soil(measure, rupture, own[at], np.full(len(at), vs30))
                _fill(found[measure], at, on_soil)
        return {measure: Estimate(*values) for measure, values in found.items()}


def _fill(values: Floats, at: Ints, estimate: Estimate) -> None:
    values[0, at], values[1, at], values[2, at] = estimate.mean, estimate.tau, estimate.phi

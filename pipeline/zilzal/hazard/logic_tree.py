"""A scenario's branches: each model with each conversion, as medians or as sampled fields."""

from collections.abc import Iterator, Mapping
from dataclasses import dataclass, replace
from functools import partial

import numpy as np

from zilzal.base.arrays import Floats
from zilzal.hazard.code_spectra import CodeSpectrum
from zilzal.hazard.conditioning import Conditioning
from zilzal.hazard.fields import Sampler, on_lattice
from zilzal.hazard.geodesy import earth_centred
from zilzal.hazard.ground_motion import Estimate, Estimates, from_normal, to_normal
from zilzal.hazard.intensity import Conversion
from zilzal.hazard.measures import INTENSITY, PGV, SHOWN
from zilzal.hazard.predictors import Given, Prediction, Predictor
from zilzal.hazard.shaking import HazardBranch, Motion, RuptureOutline, Shaking, Sites

_FIELDS_AT_ONCE = 10
"""Fields whose corrections for the recordings are computed together."""


@dataclass(frozen=True)
class Route:
    """One branch, and how it derives the damage method's measures from its model's."""

    branch: HazardBranch
    origins: Mapping[str, str]
    """For each measure that the method reads, the model's measure from which it comes."""
    conversion: Conversion | None = None

    def motion(self, predicted: Motion) -> Motion:
        motion = {}
        for measure, origin in self.origins.items():
            if self.conversion is None or measure == origin:
                motion[measure] = predicted[origin]
            elif measure == INTENSITY:
                motion[measure] = self.conversion.intensity(predicted[origin], origin)
            else:
                motion[measure] = self.conversion.motion(predicted[origin], measure)
        return motion


@dataclass(frozen=True)
class Sampling:
    """Settings of the sampled fields. Every branch gets the same residuals."""

    sampler: Sampler
    fields: int
    within: bool
    """False where the damage curves already hold the variability within an event."""


@dataclass(frozen=True)
class LogicTree:
    """The `Hazard` of every scenario but one of stored fields."""

    predictor: Predictor
    routes: tuple[Route, ...]
    magnitude: float | None = None
    outline: RuptureOutline | None = None
    sampling: Sampling | None = None
    conditioning: Conditioning | None = None
    code: CodeSpectrum | None = None
    """The spectrum, if the scenario is a building code's."""
    max_distance_km: float | None = None
    """From the rupture. Nothing shakes beyond it."""

    @property
    def branches(self) -> tuple[HazardBranch, ...]:
        return tuple(route.branch for route in self.routes)

    @property
    def fields(self) -> int:
        return self.sampling.fields if self.sampling else 0

    @property
    def route(self) -> str:
        if not isinstance(self.predictor, Given) or INTENSITY not in self._measures_read:
            return "motion"
        return "shakemap" if self.predictor.name == "shakemap" else "intensity"

    @property
    def _measures_read(self) -> set[str]:
        return {origin for route in self.routes for origin in route.origins.values()}

    @property
    def needs_vs30(self) -> bool:
        return self.predictor.needs_vs30

    def predict(self, sites: Sites) -> Prediction:
        """The predictor's, moved by the recordings if there are any."""
        found = self.predictor.predict(sites)
        if self.conditioning is None:
            return found
        return replace(found, estimates=_conditioned(found.estimates, self.conditioning, sites))

    def shake(self, sites: Sites) -> Shaking:
        prediction = self.predict(sites)
        estimates = prediction.estimates
        medians = {
            model: {measure: from_normal(measure, each.mean) for measure, each in own.items()}
            for model, own in estimates.items()
        }
        motions = [route.motion(medians[route.branch.model]) for route in self.routes]
        covered = np.all([np.isfinite(v) for motion in motions for v in motion.values()], axis=0)
        columns = prediction.distances | self._averages(medians, motions)
        fields = range(self.fields)
        sampled = partial(self.sampled, estimates, sites, fields) if self.sampling else None
        if self.max_distance_km is None:
            return Shaking(columns, covered, motions, sampled, prediction.outside_range)
        still = columns["rrup_km"] > self.max_distance_km
        for measure in columns.keys() - prediction.distances.keys():
            columns[measure] = np.where(still, 1 if measure == INTENSITY else 0, columns[measure])
        outside = {text: beyond & ~still for text, beyond in prediction.outside_range.items()}
        outside = {text: beyond for text, beyond in outside.items() if beyond.any()}
        return Shaking(columns, covered, motions, sampled, outside, still)

    def _averages(self, medians: dict[str, Motion], motions: list[Motion]) -> Motion:
        """Weighted means over the branches: geometric for motion, arithmetic for intensity."""
        known = [
            medians[route.branch.model] | motion
            for route, motion in zip(self.routes, motions, strict=True)
        ]
        averages = {}
        for measure in dict.fromkeys([*SHOWN, *self._measures_read & {PGV}, *motions[0]]):
            having = [i for i, motion in enumerate(known) if measure in motion]
            if len(having) == 1:
                averages[measure] = known[having[0]][measure]
            elif having:
                weights = {i: self.routes[i].branch.weight for i in having}
                total = sum(w * to_normal(measure, known[i][measure]) for i, w in weights.items())
                averages[measure] = from_normal(measure, np.divide(total, sum(weights.values())))
        return averages

    def sampled(
        self, estimates: dict[str, Estimates], sites: Sites, fields: range
    ) -> Iterator[tuple[int, int, Motion]]:
        """(branch, field, motion) about the estimates of `predict`."""
        sampling = self.sampling
        assert sampling
        names = sampling.sampler.correlation.measures
        rows = [row for row, name in enumerate(names) if name in self._measures_read]
        residuals = self._residuals(sampling, rows, len(estimates), sites, fields)
        for field, (between, within) in zip(fields, residuals, strict=True):
            drawn: dict[str, Motion] = {model: {} for model in estimates}
            for (model, own), etas, epsilons in zip(
                estimates.items(), between, within, strict=True
            ):
                for row, eta, epsilon in zip(rows, etas, epsilons, strict=True):
                    if each := own.get(names[row]):
                        normal = each.mean + each.tau * eta + each.phi * epsilon
                        drawn[model][names[row]] = from_normal(names[row], normal)
            for branch, route in enumerate(self.routes):
                yield branch, field, route.motion(drawn[route.branch.model])

    def _residuals(
        self, sampling: Sampling, rows: list[int], models: int, sites: Sites, fields: range
    ) -> Iterator[tuple[Floats, Floats]]:
        """Each field's eta (models, measures) and epsilon (models, measures, sites)."""
        positions_km = earth_centred(sites.lon, sites.lat)
        lattice = on_lattice(positions_km)
        epsilons = sampling.sampler.within_each(fields, lattice, rows)
        for number, field in enumerate(fields):
            between = sampling.sampler.between(field)[rows]
            within = next(epsilons) if sampling.within else np.zeros((len(rows), 1))
            if self.conditioning:
                if number % _FIELDS_AT_ONCE == 0:
                    columns = slice(1 + field, 1 + min(field + _FIELDS_AT_ONCE, fields.stop))
                    corrections = self.conditioning.within(positions_km, rows, columns)
                between = between + self.conditioning.event[:, rows, 1 + field]
                within = within + corrections[:, :, number % _FIELDS_AT_ONCE]
            yield (
                np.broadcast_to(between, (models, len(rows))),
                np.broadcast_to(within, (models, len(rows), len(sites.lon))),
            )


def _conditioned(
    estimates: dict[str, Estimates], conditioning: Conditioning, sites: Sites
) -> dict[str, Estimates]:
    """The medians, moved by the recordings."""
    names = conditioning.correlation.measures
    positions_km = earth_centred(sites.lon, sites.lat)
    within = conditioning.within(positions_km, range(len(names)), slice(1))
    moved: dict[str, Estimates] = {model: {} for model in estimates}
    for index, (model, own) in enumerate(estimates.items()):
        for measure, each in own.items():
            at = index, names.index(measure), 0
            shift = each.tau * conditioning.event[at] + each.phi * within[at]
            moved[model][measure] = Estimate(each.mean + shift, each.tau, each.phi)
    return moved

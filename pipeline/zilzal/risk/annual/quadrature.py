"""Means and chances over the scatter of shaking, which is a truncated normal distribution."""

from collections.abc import Iterator, Mapping, Sequence
from dataclasses import dataclass, replace

import numpy as np
from scipy.special import erf, ndtr, ndtri

from zilzal.base.arrays import Floats
from zilzal.damage.fragility import Fragility
from zilzal.damage.method import Variability
from zilzal.hazard.ground_motion import Estimate, Estimates, from_normal, to_normal
from zilzal.hazard.logic_tree import LogicTree, Route
from zilzal.hazard.measures import INTENSITY
from zilzal.hazard.shaking import Motion, Sites
from zilzal.risk.exposure import Job

_ALONE = np.linspace(-5, 5, 41)
_TOGETHER, _APART = np.linspace(-4.5, 4.5, 19), np.linspace(-3.6, 3.6, 13)
"""A performance point has a kink where one measure takes over from the other: both must be fine."""
_NEGLIGIBLE = 1e-6


@dataclass(frozen=True)
class Quadrature:
    """Residuals of a model's measures, in standard deviations, and their weights."""

    residuals: Mapping[str, Floats]
    weights: Floats
    held: Variability
    """The scatter that the damage holds already."""

    @classmethod
    def of(
        cls, tree: LogicTree, route: Route, together: bool, held: Variability, truncation: float
    ) -> "Quadrature":
        """The trapezoidal rule. `together` is whether a building reads two measures at once."""
        measures = origins_of(route)
        if held == "all" or tree.sampling is None:
            return cls(dict.fromkeys(measures, np.zeros(1)), np.ones(1), "all")
        normals, squared = [_ALONE] * len(measures), _ALONE**2
        if together and len(measures) == 2:
            correlation = tree.sampling.sampler.correlation
            rho = correlation.between[tuple(map(correlation.measures.index, measures))]
            common, apart = (each.ravel() for each in np.meshgrid(_TOGETHER, _APART))
            squared = common**2 + apart**2
            common, apart = common * np.sqrt((1 + rho) / 2), apart * np.sqrt((1 - rho) / 2)
            normals = [common + apart, common - apart]
        weights = np.exp(-squared / 2)
        kept = weights > _NEGLIGIBLE
        residuals = [_truncated(normal[kept], truncation) for normal in normals]
        by_measure = dict(zip(measures, residuals, strict=True))
        return cls(by_measure, weights[kept] / weights[kept].sum(), held)

    def motion(self, route: Route, estimates: Estimates, nodes: slice = slice(None)) -> Motion:
        """The method's measures, as (nodes, sites)."""
        drawn = {}
        for measure, residual in self.residuals.items():
            each = estimates[measure]
            sigma = np.hypot(each.tau, each.phi) if self.held == "none" else each.tau
            drawn[measure] = from_normal(measure, each.mean + residual[nodes, None] * sigma)
        return route.motion(drawn)


def origins_of(route: Route) -> tuple[str, ...]:
    """The model's measures that a route reads."""
    return tuple(dict.fromkeys(route.origins.values()))


def _truncated(normal: Floats, truncation: float) -> Floats:
    """The same quantiles of the truncated distribution."""
    tail = ndtr(-truncation)
    residuals: Floats = np.copysign(ndtri(tail + (1 - 2 * tail) * ndtr(-np.abs(normal))), normal)
    return residuals


def scattered(
    job: Job, sites: Sites, held: Variability, truncation: float
) -> Iterator[tuple[float, Motion]]:
    """Weights and motions over the branches and the scatter of an earthquake with no stations."""
    tree = job.hazard
    assert isinstance(tree, LogicTree) and tree.conditioning is None
    estimates = tree.predictor.predict(sites).estimates
    for route in tree.routes:
        rule = Quadrature.of(tree, route, not isinstance(job.method, Fragility), held, truncation)
        for node, weight in enumerate(rule.weights.tolist()):
            motion = rule.motion(route, estimates[route.branch.model], slice(node, node + 1))
            yield route.branch.weight * weight, {name: v[0] for name, v in motion.items()}


def routes_to(measure: str, routes: Sequence[Route], gives: Mapping[str, bool]) -> list[Route]:
    """The branches that have a measure, each for it alone, with weights that add up to 1.

    `gives` is whether each model predicts it.
    """
    having = [each for each in routes if measure in each.origins or gives[each.branch.model]]
    total = sum(route.branch.weight for route in having)
    return [
        Route(
            replace(route.branch, weight=route.branch.weight / total),
            {measure: route.origins.get(measure, measure)},
            route.conversion,
        )
        for route in having
    ]


def chance_above(route: Route, estimates: Estimates, levels: Floats, truncation: float) -> Floats:
    """(sites, levels) of the one measure of a route, with the whole of its scatter."""
    ((measure, origin),) = route.origins.items()
    own = levels
    if route.conversion and measure != origin:
        if measure == INTENSITY:
            own = route.conversion.motion(levels, origin)
        else:
            own = route.conversion.intensity(levels, measure)
    each: Estimate = estimates[origin]
    sigma = np.broadcast_to(np.maximum(np.hypot(each.tau, each.phi), 1e-12), each.mean.shape)
    # With no scatter, a level that is met exactly is reached.
    z = (to_normal(origin, own) - 1e-9 - each.mean[:, None]) / sigma[:, None]
    chance: Floats = ((ndtr(-z) - ndtr(-truncation)) / erf(truncation / np.sqrt(2))).clip(0, 1)
    return chance


def exceedance(
    tree: LogicTree, sites: Sites, measure: str, levels: Floats, truncation: float
) -> Floats:
    """The chance that an earthquake with no stations exceeds each level: (sites, levels).

    It is NaN if no branch has the measure.
    """
    assert tree.conditioning is None
    prediction = tree.predictor.predict(sites)
    gives = {model: measure in own for model, own in prediction.estimates.items()}
    routes = routes_to(measure, tree.routes, gives)
    chance = np.full((len(sites.lon), len(levels)), 0.0 if routes else np.nan)
    for route in routes:
        own = prediction.estimates[route.branch.model]
        chance += route.branch.weight * chance_above(route, own, levels, truncation)
    if tree.max_distance_km is not None:
        chance[prediction.distances["rrup_km"] > tree.max_distance_km] *= 0
    return chance

"""Annual rates from scenarios that have one: each rate times the mean over its scatter."""

from collections.abc import Iterator, Mapping
from dataclasses import dataclass, replace
from functools import partial
from itertools import product

import numpy as np
import pyarrow as pa
from scipy.special import ndtr, ndtri

from zilzal.base.arrays import Floats
from zilzal.damage.fragility import Fragility
from zilzal.hazard.ground_motion import Estimate, Estimates, from_normal, to_normal
from zilzal.hazard.logic_tree import LogicTree, Route
from zilzal.hazard.shaking import Hazard, HazardBranch, Motion, RuptureOutline, Shaking, Sites
from zilzal.hazard.stored_fields import StoredFields
from zilzal.messages.problems import Problems
from zilzal.risk.annual.job import RatedJob, less_held, scatter_held, with_reasons
from zilzal.risk.branches import damage_over_tree
from zilzal.risk.exposure import Exposure, Job, expose
from zilzal.risk.figure_rates import FigureRates
from zilzal.risk.retrofits import retrofit_stock

_NODES = np.linspace(-4.8, 4.8, 33)
"""Of the trapezoidal rule over a standard normal, before truncation."""
_ACROSS = np.polynomial.hermite_e.hermegauss(3)
"""Nodes and weights for the little in which two correlated measures differ."""


def outcome_rates(job: RatedJob, chunk: pa.Table, exposure: Exposure) -> list[Floats]:
    """(parts, outcomes), for the stock as it stands and then after each retrofit."""
    chunk, by_scenario = with_reasons(chunk, exposure), []
    for rate, scenario in zip(job.rates, job.jobs, strict=True):
        scenario = replace(scenario, hazard=_for_the_mean(scenario), in_fields=None)
        own = expose(scenario, chunk)
        works = [retrofit_stock(scenario, each, own, Problems())[1] for each in scenario.retrofits]
        rates = FigureRates(scenario.method.scale, scenario.consequences, own.exposed.amounts)
        tree = damage_over_tree(scenario, own, works, rates, with_bounds=False)
        by_scenario.append([rate * mean.outcomes for mean in (tree.mean, *tree.retrofitted)])
    return [np.sum(stock, axis=0) for stock in zip(*by_scenario, strict=True)]


def _for_the_mean(job: Job) -> Hazard:
    hazard = less_held(job.hazard, scatter_held(job))
    if not isinstance(hazard, LogicTree) or hazard.sampling is None:
        return hazard
    sampler = hazard.sampling.sampler
    normals, weights = _NODES[:, None], np.exp(-(_NODES**2) / 2)
    normals = np.repeat(normals, len(sampler.correlation.measures), axis=1)
    # A fragility curve reads one measure, so how the measures go together is nothing to it.
    if normals.shape[1] > 1 and not isinstance(job.method, Fragility):
        variances, axes = np.linalg.eigh(sampler.correlation.between)
        loadings = (axes * np.sqrt(variances.clip(0)))[:, :-3:-1]
        loadings /= np.linalg.norm(loadings, axis=1, keepdims=True)
        normals = np.array(list(product(_NODES, _ACROSS[0]))) @ loadings.T
        weights = np.outer(weights, _ACROSS[1]).ravel()
    tail = ndtr(-sampler.truncation)
    residuals = ndtri(tail + (1 - 2 * tail) * ndtr(normals))
    nodes = [dict(zip(sampler.correlation.measures, each, strict=True)) for each in residuals]
    return _OverScatter(hazard, nodes, weights / weights.sum(), hazard.sampling.within)


@dataclass(frozen=True)
class _OverScatter:
    """A `Hazard` with a branch for each of the tree's and each node of a quadrature."""

    tree: LogicTree
    nodes: list[dict[str, float]]
    """Each measure's residual, in standard deviations."""
    weights: Floats
    within: bool
    fields: int = 0
    outline: RuptureOutline | None = None

    @property
    def branches(self) -> tuple[HazardBranch, ...]:
        pairs = product(self.tree.branches, self.weights)
        return tuple(replace(branch, weight=branch.weight * weight) for branch, weight in pairs)

    @property
    def route(self) -> str:
        return self.tree.route

    @property
    def needs_vs30(self) -> bool:
        return self.tree.needs_vs30

    @property
    def magnitude(self) -> float | None:
        return self.tree.magnitude

    def shake(self, sites: Sites) -> Shaking:
        return replace(self.tree.shake(sites), sampled=partial(self._motions, sites))

    def _motions(self, sites: Sites) -> Iterator[tuple[int, int, Motion]]:
        estimates = self.tree.predictor.predict(sites).estimates
        for branch, (route, node) in enumerate(product(self.tree.routes, self.nodes)):
            yield branch, 0, _motion(route, estimates[route.branch.model], node, self.within)


def _motion(
    route: Route, estimates: Estimates, residuals: Mapping[str, float | Floats], within: bool
) -> Motion:
    def level(measure: str, each: Estimate) -> Floats:
        sigma = np.hypot(each.tau, each.phi) if within else each.tau
        return from_normal(measure, each.mean + sigma * residuals[measure])

    return route.motion({name: level(name, estimates[name]) for name in route.origins.values()})


def exceedance_rates(
    job: RatedJob, sites: Sites, levels: Mapping[str, Floats]
) -> dict[str, Floats]:
    """(sites, levels): how often each level is reached, in the measures that every scenario has."""
    chances = [_chances(each.hazard, sites, levels, job.truncation) for each in job.jobs]
    return {
        measure: np.tensordot(job.annual_rate, [each[measure] for each in chances], 1)
        for measure in levels
        if all(measure in each for each in chances)
    }


def _chances(
    hazard: Hazard, sites: Sites, levels: Mapping[str, Floats], truncation: float
) -> dict[str, Floats]:
    shaking, shares = hazard.shake(sites), dict[str, list[Floats]]()
    if isinstance(hazard, StoredFields):
        stored = hazard.samples or hazard.medians
        routes = tuple(_also_giving(route, stored) for route in hazard.routes)
        for branch, _, motion in replace(hazard, routes=routes).shake(sites).motions():
            weight = routes[branch].branch.weight / max(hazard.fields, 1)
            for name in motion.keys() & levels:
                reached = weight * (motion[name][:, None] >= levels[name])
                shares[name] = [sum(shares.get(name, []), reached)]
    else:
        assert isinstance(hazard, LogicTree)
        estimates = hazard.predictor.predict(sites).estimates
        residual = np.linspace(-1, 1, 201) * min(truncation, 8)
        for route in hazard.routes:
            own = estimates[route.branch.model]
            at_every = dict.fromkeys(own, residual[:, None])
            motion = _motion(_also_giving(route, own), own, at_every, within=True)
            for name in motion.keys() & levels:
                reached = _beyond(name, motion[name], residual, levels[name])
                shares.setdefault(name, []).append(route.branch.weight * reached)
        shares = {name: each for name, each in shares.items() if len(each) == len(hazard.routes)}
    shaken = np.where(shaking.covered, 1.0 if shaking.still is None else ~shaking.still, np.nan)
    return {name: np.sum(each, axis=0) * shaken[:, None] for name, each in shares.items()}


def _also_giving(route: Route, measures: Mapping[str, object]) -> Route:
    """The route, which also passes on the measures that need no conversion."""
    return replace(route, origins={name: name for name in measures} | dict(route.origins))


def _beyond(measure: str, values: Floats, residual: Floats, levels: Floats) -> Floats:
    """(sites, levels): the chance of each level or more. `values` is (residuals, sites)."""
    # Interpolating from above, so that a level which is met exactly counts as reached.
    wanted = -to_normal(measure, levels)
    with np.errstate(divide="ignore"):
        rising = -to_normal(measure, values[::-1].T)
    above = np.array([np.interp(wanted, site, residual) for site in rising])
    tail = ndtr(residual[0])
    chances: Floats = (ndtr(above) - tail) / (1 - 2 * tail)
    return chances

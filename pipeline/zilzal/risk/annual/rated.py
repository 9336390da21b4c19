"""Annual rates from scenarios that have one: each rate times the mean over its scatter."""

from collections.abc import Iterator, Mapping
from dataclasses import dataclass, replace
from functools import partial
from itertools import count

import numpy as np
import pyarrow as pa

from zilzal.base.arrays import Floats
from zilzal.damage.fragility import Fragility
from zilzal.hazard.logic_tree import LogicTree
from zilzal.hazard.shaking import Hazard, HazardBranch, Motion, RuptureOutline, Shaking, Sites
from zilzal.hazard.stored_fields import StoredFields
from zilzal.messages.problems import Problems
from zilzal.risk.annual.job import RatedJob, less_held, scatter_held, with_reasons
from zilzal.risk.annual.quadrature import Quadrature, exceedance, routes_to
from zilzal.risk.branches import damage_over_tree
from zilzal.risk.exposure import Exposure, Job, expose
from zilzal.risk.figure_rates import FigureRates
from zilzal.risk.retrofits import retrofit_stock


def outcome_rates(job: RatedJob, chunk: pa.Table, exposure: Exposure) -> list[Floats]:
    """(parts, outcomes), for the stock as it stands and then after each retrofit."""
    chunk, by_scenario = with_reasons(chunk, exposure), []
    for rate, scenario in zip(job.rates, job.jobs, strict=True):
        scenario = replace(scenario, hazard=_for_the_mean(scenario, job.truncation), in_fields=None)
        own = expose(scenario, chunk)
        works = [retrofit_stock(scenario, each, own, Problems())[1] for each in scenario.retrofits]
        rates = FigureRates(scenario.method.scale, scenario.consequences, own.exposed.amounts)
        tree = damage_over_tree(scenario, own, works, rates, with_bounds=False)
        by_scenario.append([rate * mean.outcomes for mean in (tree.mean, *tree.retrofitted)])
    return [np.sum(stock, axis=0) for stock in zip(*by_scenario, strict=True)]


def _for_the_mean(job: Job, truncation: float) -> Hazard:
    tree, held = job.hazard, scatter_held(job)
    if not isinstance(tree, LogicTree):
        return less_held(tree, held)
    together = not isinstance(job.method, Fragility)
    rules = [Quadrature.of(tree, route, together, held, truncation) for route in tree.routes]
    return _OverScatter(tree, rules)


@dataclass(frozen=True)
class _OverScatter:
    """A `Hazard` with a branch for each of the tree's and each node of a quadrature."""

    tree: LogicTree
    rules: list[Quadrature]
    """By route."""
    fields: int = 0
    outline: RuptureOutline | None = None

    @property
    def branches(self) -> tuple[HazardBranch, ...]:
        return tuple(
            replace(branch, weight=branch.weight * weight)
            for branch, rule in zip(self.tree.branches, self.rules, strict=True)
            for weight in rule.weights
        )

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
        branches = count()
        for route, rule in zip(self.tree.routes, self.rules, strict=True):
            for node in range(len(rule.weights)):
                motion = rule.motion(route, estimates[route.branch.model], slice(node, node + 1))
                yield next(branches), 0, {name: values[0] for name, values in motion.items()}


def hazard_curves(job: RatedJob, sites: Sites, levels: Mapping[str, Floats]) -> dict[str, Floats]:
    """By measure, (sites, levels). NaN where some scenario lacks the measure or the site."""

    def chances(hazard: Hazard, measure: str) -> Floats:
        if isinstance(hazard, LogicTree):
            return exceedance(hazard, sites, measure, levels[measure], job.truncation)
        assert isinstance(hazard, StoredFields)
        return _share_of_fields(hazard, sites, measure, levels[measure])

    return {
        measure: np.tensordot(job.annual_rate, [chances(j.hazard, measure) for j in job.jobs], 1)
        for measure in levels
    }


def _share_of_fields(hazard: StoredFields, sites: Sites, measure: str, levels: Floats) -> Floats:
    """(sites, levels): the share that reaches each level."""
    stored = measure in (hazard.samples or hazard.medians)
    routes = routes_to(measure, hazard.routes, {each.model: stored for each in hazard.branches})
    shares = np.full((len(sites.lon), len(levels)), 0.0 if routes else np.nan)
    if routes:
        shaking = replace(hazard, routes=tuple(routes)).shake(sites)
        for branch, _, motion in shaking.motions():
            shares += routes[branch].branch.weight * (motion[measure][:, None] >= levels)
        shares[~shaking.covered] = np.nan
    shares /= max(hazard.fields, 1)
    return shares

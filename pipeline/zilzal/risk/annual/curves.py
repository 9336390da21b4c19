"""Hazard curves: how many times a year each level of shaking is exceeded."""

from collections.abc import Mapping

import numpy as np

from zilzal.base.arrays import Floats
from zilzal.hazard.logic_tree import Route
from zilzal.hazard.measures import INTENSITY, PGV
from zilzal.hazard.shaking import Sites
from zilzal.risk.annual.binned.bins import bins_of
from zilzal.risk.annual.binned.site_rates import rates_by_bin
from zilzal.risk.annual.binned.vs30_nodes import by_vs30
from zilzal.risk.annual.job import WITHIN_KM, SourceJob
from zilzal.risk.annual.quadrature import chance_above, origins_of, routes_to


def usual_levels(measure: str) -> Floats:
    """Quarter degrees from III, or ten levels a decade from 0.005 g or 0.5 cm/s."""
    if measure == INTENSITY:
        return np.arange(3, 11.5, 0.25)
    levels = np.geomspace(0.005, 5, 31) * (100 if measure == PGV else 1)
    return np.array([float(f"{level:.3g}") for level in levels])


def has_curve(job: SourceJob, measure: str) -> bool:
    """Whether some branch's model gives the measure, or the damage method reads it."""
    return bool(_routes(job, measure))


def _routes(job: SourceJob, measure: str) -> list[Route]:
    gives = {name: model.gives(measure) for name, model in job.predictor.models.items()}
    return routes_to(measure, job.tree.routes, gives)


def hazard_curves(job: SourceJob, sites: Sites, levels: Mapping[str, Floats]) -> dict[str, Floats]:
    """By measure, (sites, levels): the mean rate of the branches that have it, by weight."""
    predictor = job.predictor
    routes = [(measure, route) for measure in levels for route in _routes(job, measure)]
    read = list(dict.fromkeys((route.branch.model, origins_of(route)) for _, route in routes))
    binnings = [bins_of(predictor.models[m], predictor.soil, job.ruptures, of) for m, of in read]
    curves = {
        measure: np.full((len(sites.lon), len(own)), 0.0 if has_curve(job, measure) else np.nan)
        for measure, own in levels.items()
    }
    within_km = job.tree.max_distance_km or WITHIN_KM
    for batch, found in rates_by_bin(job.ruptures, within_km, binnings, sites.lon, sites.lat):
        for vs30, some, share in by_vs30(predictor, sites.vs30[batch]):
            for measure, route in routes:
                number = read.index((route.branch.model, origins_of(route)))
                estimates = binnings[number].estimates(found[number].bins, vs30)
                chance = chance_above(route, estimates, levels[measure], job.truncation)
                weight = route.branch.weight * share[:, None]
                curves[measure][batch[some]] += weight * (found[number].rates[some] @ chance)
    if predictor.needs_vs30:
        for curve in curves.values():
            curve[np.isnan(sites.vs30)] = np.nan
    return curves

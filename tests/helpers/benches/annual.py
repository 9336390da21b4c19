"""A source model's job, and its rates summed rupture by rupture."""

import numpy as np

from zilzal.engine.annual.loading import load_year
from zilzal.engine.loading import load
from zilzal.engine.pipeline import temporary_cache
from zilzal.engine.progress import Progress
from zilzal.engine.store.cache import read_arrow
from zilzal.hazard.shaking import Sites
from zilzal.risk.annual.job import scatter_held
from zilzal.risk.annual.quadrature import scattered
from zilzal.study.load import load_study


def loaded_job(path):
    """The annual job of a study file, and its chunks."""
    study = load_study(path)
    with temporary_cache(study, path) as cache:
        loaded = load(study, cache, Progress())
        year = load_year(loaded)
        loaded.problems.stop_on_error()
        return year.job, [read_arrow(chunk) for chunk in loaded.inventory.entry.chunks]


def sites_of(exposure, exposed):
    rows = exposure.rows.iloc[exposed.parts.row]
    return Sites(*(rows[name].to_numpy(float) for name in ("lon", "lat", "vs30")))


def summed_over_ruptures(job, exposure, exposed):
    """(parts, outcomes): every rupture as a scenario, at the buildings themselves."""
    sites, stock, total = sites_of(exposure, exposed), exposed.stock, 0
    for index, rate in enumerate(job.annual_rate):
        scenario = job.with_whole_scatter(index)
        method, tree = scenario.method, scenario.hazard
        rrup_km = tree.predictor.rupture.distances(sites.lon, sites.lat)["rrup_km"]
        near = np.where(rrup_km <= tree.max_distance_km, rate, 0)[:, None]
        for weight, motion in scattered(scenario, sites, scatter_held(scenario), job.truncation):
            for branch, share in method.branches.items():
                damage = method.damage(stock, motion, branch, tree.magnitude).probabilities
                outcomes = scenario.consequences.collapse.outcomes(damage, stock.structure)
                total = total + near * weight * share * outcomes
    return total

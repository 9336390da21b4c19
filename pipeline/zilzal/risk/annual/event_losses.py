"""What each of some sampled earthquakes does to a sample of the town."""

from dataclasses import dataclass, replace
from typing import NamedTuple

import numpy as np
import pyarrow as pa
from scipy.special import ndtr, ndtri

from zilzal.base.arrays import Floats
from zilzal.consequences.people import TIMES
from zilzal.damage.algerian_urm import AlgerianMasonry
from zilzal.damage.macroseismic import Macroseismic
from zilzal.damage.scales import state_probabilities
from zilzal.hazard.fields import Sampler, on_lattice
from zilzal.hazard.geodesy import earth_centred
from zilzal.hazard.ground_motion import Estimates, from_normal
from zilzal.hazard.logic_tree import LogicTree
from zilzal.hazard.measures import INTENSITY
from zilzal.hazard.predictors import Modelled
from zilzal.hazard.shaking import Motion, Sites
from zilzal.hazard.stored_fields import StoredFields
from zilzal.risk.annual.job import AnnualJob, SourceJob
from zilzal.risk.exposure import Exposed, Job
from zilzal.risk.figure_rates import FigureRates

COLUMNS = {
    "loss": ("loss",),
    "deaths": tuple(f"deaths_{time}" for time in TIMES),
    "collapsed": ("collapsed",),
    "homeless": ("homeless",),
}
"""Each annual figure's totals in an event. Those of the times of day are equally likely."""
TOTALS = tuple(name for names in COLUMNS.values() for name in names)
_MOST_SHARE = 1 - 1e-9


class Event(NamedTuple):
    earthquake: int
    strength: float
    """The between-event residual, as a standard normal."""
    seed: int
    """Of the branch and of the other residuals."""


@dataclass(frozen=True)
class Events:
    """With their sample of the town's rows, all that a worker needs."""

    job: AnnualJob
    events: list[Event]
    row_weights: Floats
    """How many of the town's rows each sampled one stands for."""

    @classmethod
    def of(cls, job: AnnualJob, events: list[Event], row_weights: Floats) -> "Events":
        """It carries no rupture but those of the events."""
        if isinstance(job, SourceJob):
            own = job.ruptures.select(np.array([event.earthquake for event in events]))
            job = replace(job, ruptures=own)
            events = [event._replace(earthquake=number) for number, event in enumerate(events)]
        return cls(job, events, row_weights)


def batch_totals(batch: Events, rows: pa.Table) -> Floats:
    """(events, TOTALS), for the whole town. What the inventory does not give adds nothing."""
    year, exposure = batch.job, batch.job.expose(rows)
    exposed, totals = exposure.exposed, np.zeros((len(batch.events), len(TOTALS)))
    if not len(exposed.parts.row):
        return totals
    places = exposure.rows.iloc[exposed.parts.row]
    sites = Sites(*(places[name].to_numpy(dtype=float) for name in ("lon", "lat", "vs30")))
    at_stake = _at_stake(year.base, exposed, batch.row_weights[exposed.parts.row])
    share: Floats | float | None = None
    for number, event in enumerate(batch.events):
        job, random = earthquake_job(year, event.earthquake), np.random.default_rng(event.seed)
        method, hazard = job.method, job.hazard
        branch = random.choice(len(hazard.branches), p=[each.weight for each in hazard.branches])
        variant = random.choice(list(method.branches), p=list(method.branches.values()))
        motion, residual = _shaking(job, branch, event, sites)
        damage = method.damage(exposed.stock, motion, str(variant), hazard.magnitude)
        outcomes = job.consequences.collapse.outcomes(damage.probabilities, exposed.stock.structure)
        if residual is not None:
            if share is None:
                share = min(year.shaking_share, _MOST_SHARE) * _scatter_share(job, exposed)
            outcomes = given_residual(outcomes, share, residual)
        if isinstance(hazard, LogicTree) and hazard.max_distance_km:
            outcomes[motion["rrup_km"] > hazard.max_distance_km] = 0
        totals[number] = np.einsum("fop,op->f", at_stake, outcomes.T)
    return totals


def earthquake_job(year: AnnualJob, index: int) -> Job:
    """An earthquake, with the scatter that its events sample."""
    job = year.with_whole_scatter(index)
    if job.in_fields is None:
        return year.scenario(index)
    if isinstance(job.hazard, StoredFields):
        return replace(job, hazard=replace(job.hazard, samples={}))
    assert isinstance(job.hazard, LogicTree)
    if isinstance(job.hazard.predictor, Modelled):
        return job
    return replace(job, hazard=replace(job.hazard, sampling=None))


def given_residual(outcomes: Floats, share: Floats | float, residual: Floats) -> Floats:
    """Outcomes at a known residual of shaking, from their mean over it.

    A building reaches an outcome when a standard normal passes that outcome's threshold, and
    `share` is that normal's correlation with the residual. So the mean is kept, for any share.
    """
    or_worse = np.cumsum(outcomes.T[:0:-1], axis=0)[::-1].clip(0, 1)
    return state_probabilities(ndtr((ndtri(or_worse) + share * residual) / np.sqrt(1 - share**2)))


def _scatter_share(job: Job, exposed: Exposed) -> Floats | float:
    """The calibration's scatter of intensity over the whole width of each part's damage curve.

    The width is that of the normal curve which is as steep. Other methods have no scatter apart.
    """
    method, parts, step = job.method, len(exposed.parts.row), 0.5
    if not isinstance(method, Macroseismic | AlgerianMasonry) or not method.scatter.deviation:
        return 1.0
    (branch,) = method.branches
    severe = [
        method.damage(exposed.stock, {INTENSITY: np.full(parts, degree)}, branch, None)
        .probabilities[:, method.scale.severe_from :]
        .sum(axis=1)
        for degree in np.arange(4, 16, step) - method.scatter.shift
    ]
    steepest: Floats = np.diff(severe, axis=0).max(axis=0) / step
    share: Floats = np.minimum(method.scatter.deviation * steepest * np.sqrt(2 * np.pi), 1)
    return share


def _at_stake(job: Job, exposed: Exposed, weights: Floats) -> Floats:
    """(TOTALS, outcomes, parts): each total, were the part certain of that outcome."""
    rates = FigureRates(job.method.scale, job.consequences, exposed.amounts)
    by_outcome = [
        rates.by_part(np.tile(certain, (len(weights), 1)), exposed.stock.structure)
        for certain in np.eye(len(job.method.scale.states) + 2)
    ]
    whole: Floats = np.nan_to_num([[each[name] for each in by_outcome] for name in TOTALS])
    return whole * weights


def _shaking(job: Job, branch: int, event: Event, sites: Sites) -> tuple[Motion, Floats | None]:
    """One field; or, where damage is the mean over the scatter, medians and standard residuals."""
    hazard = job.hazard
    if isinstance(hazard, StoredFields):
        field = [event.seed % max(hazard.fields, 1)]
        samples = {name: values[field] for name, values in hazard.samples.items()}
        one = replace(hazard, samples=samples, routes=(hazard.routes[branch],))
        return next(one.shake(sites).motions())[2], None
    assert isinstance(hazard, LogicTree)
    route, predictor = hazard.routes[branch], hazard.predictor
    model, measures = route.branch.model, tuple(dict.fromkeys(route.origins.values()))
    if isinstance(predictor, Modelled) and not hazard.conditioning:
        models = {model: predictor.models[model]}
        hazard = replace(
            hazard, predictor=replace(predictor, models=models, measures={model: measures})
        )
    prediction = hazard.predict(sites)
    own = prediction.estimates[model]
    medians = route.motion({name: from_normal(name, own[name].mean) for name in measures})
    if hazard.sampling is None:
        return prediction.distances | medians, None
    sampler = replace(hazard.sampling.sampler, seed=event.seed, strength=event.strength)
    if job.in_fields:
        # The calibration's scatter is not truncated.
        residual = _residual(replace(sampler, truncation=np.inf), measures[0], own, sites)
        return prediction.distances | medians, residual
    sampling = replace(hazard.sampling, sampler=sampler)
    tree = replace(hazard, routes=(route,), sampling=sampling, conditioning=None)
    return prediction.distances | next(tree.sampled({model: own}, sites, range(1)))[2], None


def _residual(sampler: Sampler, measure: str, estimates: Estimates, sites: Sites) -> Floats:
    """A field's residual of one measure, in its standard deviations."""
    row, each = sampler.correlation.measures.index(measure), estimates[measure]
    within = sampler.within(0, on_lattice(earth_centred(sites.lon, sites.lat)), [row])[0]
    whole: Floats = each.tau * sampler.between(0)[row] + each.phi * within
    return whole / np.hypot(each.tau, each.phi)

"""Choosing the events of bad years, by importance.

The set is several independent batches, each with its own events and its own sample of the town.
Each alone is unbiased, so their spread is the whole sampling error.
"""

from dataclasses import dataclass

import numpy as np
import pyarrow as pa
from scipy.special import ndtr, ndtri

from zilzal.base.arrays import Floats, Ints
from zilzal.hazard.logic_tree import LogicTree
from zilzal.hazard.predictors import Modelled
from zilzal.hazard.ruptures.rupture import Rupture
from zilzal.hazard.shaking import Hazard
from zilzal.risk.annual.event_losses import Event, Events, batch_totals
from zilzal.risk.annual.job import AnnualJob, RatedJob, SourceJob
from zilzal.risk.annual.town_sample import Chunks, town_samples

BATCHES = 20
SAMPLED_ROWS = 2000
_PILOT_ROWS = 300
_EVENTS_FOR_SHARES = 400
"""Sampled for the table of earthquakes, in a study that wants no return periods."""
MAGNITUDE_BIN = 0.5
_DISTANCES_KM = (10, 20, 30, 50, 75, 110)
_QUANTILES = ndtr([-np.inf, -0.5, 0.5, 1.2, 1.9, 2.6, np.inf])
"""The limits of the strata of the between-event residual."""


@dataclass(frozen=True)
class EventSet:
    job: AnnualJob
    batches: list[tuple[Events, pa.Table]]
    """The arguments of `batch_totals`."""
    earthquake: Ints
    """(batches, events)."""
    annual_rate: Floats
    """(batches, events): what each event stands for, in its batch alone."""
    distance_km: Floats
    """Each earthquake's Rrup at the middle of the town. NaN where it has no rupture."""


def choose_events(job: AnnualJob, chunks: Chunks) -> EventSet:
    """Strata are cells of like earthquakes, by bands of the between-event residual."""
    hazard = job.base.hazard
    seed = hazard.sampling.sampler.seed if isinstance(hazard, LogicTree) and hazard.sampling else 0
    random = np.random.default_rng([seed, 2])
    sizes = [_PILOT_ROWS, *[SAMPLED_ROWS] * BATCHES]
    (pilot_rows, pilot_weights), *samples = town_samples(chunks, sizes, random)
    distance_km = _distances_km(job, pilot_rows)
    cells = _cells(job, distance_km)
    reached = [np.cumsum(job.annual_rate[cell]) for cell in cells]
    bands = np.diff(_QUANTILES)
    rates = np.outer([each[-1] for each in reached], bands).ravel()

    middles = ndtri(_QUANTILES[:-1] + bands / 2).tolist()
    typical = [typical_of(job, distance_km, cell, job.annual_rate[cell]) for cell in cells]
    pilot = [Event(index, strength, seed) for index in typical for strength in middles]
    harm = _harm(batch_totals(Events.of(job, pilot, pilot_weights), pilot_rows), rates)
    chances = _chances(harm, rates, max([2475, *job.settings.return_periods]))

    # Even steps through the strata in order of harm give every batch its part of each.
    order, size = np.argsort(harm, kind="stable"), job.settings.events or _EVENTS_FOR_SHARES
    size, starts = -(-size // BATCHES), np.cumsum(chances[order]) - chances[order]
    steps = (np.arange(size) + random.random((BATCHES, size))) / size
    place = np.searchsorted(starts, steps, side="right") - 1
    stratum = order[place]
    cell, band = np.divmod(stratum, len(bands))
    quantile = _QUANTILES[band] + bands[band] * (steps - starts[place]) / chances[stratum]
    strength = ndtri(quantile.clip(1e-15, 1 - 1e-15))
    earthquake = np.reshape(
        [cells[c][reached[c].searchsorted(random.random() * reached[c][-1])] for c in cell.flat],
        cell.shape,
    )
    seeds = random.integers(2**62, size=cell.shape)
    batches = []
    for number, (rows, weights) in enumerate(samples):
        drawn = (each[number].tolist() for each in (earthquake, strength, seeds))
        batches.append((Events.of(job, list(map(Event, *drawn)), weights), rows))
    annual_rate = rates[stratum] / (size * chances[stratum])
    return EventSet(job, batches, earthquake, annual_rate, distance_km)


def typical_of(job: AnnualJob, distance_km: Floats, earthquakes: Ints, weights: Floats) -> int:
    """The earthquake that is nearest to their weighted mean magnitude and ln distance."""
    if not isinstance(job, SourceJob):
        return int(earthquakes[0])
    traits = np.array([job.ruptures.magnitude[earthquakes], np.log1p(distance_km[earthquakes])])
    mean = np.average(traits, axis=1, weights=weights, keepdims=True)
    return int(earthquakes[np.linalg.norm(traits - mean, axis=0).argmin()])


def _distances_km(job: AnnualJob, rows: pa.Table) -> Floats:
    lon, lat = (np.nanmedian(rows[name].to_numpy(), keepdims=True) for name in ("lon", "lat"))
    if isinstance(job, SourceJob):
        return job.ruptures.geometry(lon, lat, ["rrup_km"])["rrup_km"][:, 0]
    assert isinstance(job, RatedJob)
    ruptures = (rupture_of(each.hazard) for each in job.jobs)
    return np.array([r.distances(lon, lat)["rrup_km"][0] if r else np.nan for r in ruptures])


def rupture_of(hazard: Hazard) -> Rupture | None:
    if isinstance(hazard, LogicTree) and isinstance(hazard.predictor, Modelled):
        return hazard.predictor.rupture
    return None


def _cells(job: AnnualJob, distance_km: Floats) -> list[Ints]:
    """Ruptures by magnitude and distance, or each scenario alone."""
    key = np.arange(len(distance_km))
    if isinstance(job, SourceJob):
        key = (job.ruptures.magnitude // MAGNITUDE_BIN).astype(int) * (len(_DISTANCES_KM) + 1)
        key += np.digitize(distance_km, _DISTANCES_KM)
    occurs = job.annual_rate > 0
    return [np.flatnonzero(occurs & (key == each)) for each in np.unique(key[occurs])]


def _harm(totals: Floats, rates: Floats) -> Floats:
    """Each stratum's totals as one number, in which every total counts alike over a year."""
    annual = rates @ totals
    harm: Floats = (totals / np.where(annual > 0, annual, 1)).sum(axis=1)
    return harm


def _chances(harm: Floats, rates: Floats, longest_years: float) -> Floats:
    """Half the events go where the annual mean is made, and half evenly over ln return period.

    The second half leaves out no stratum, so a poor guess of the harm adds error but no bias.
    """
    order = np.argsort(-harm)
    as_bad = np.cumsum(rates[order])[np.searchsorted(-harm[order], -harm, side="right") - 1]
    halves = [rates * harm, rates / np.maximum(as_bad, 0.25 / longest_years)]
    chances: Floats = np.mean([half / half.sum() for half in halves if half.any()], axis=0)
    return chances

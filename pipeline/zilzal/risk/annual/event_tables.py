"""What the event set shows: figures by return period, their means, and whose doing they are."""

from collections.abc import Iterator, Mapping, Sequence
from typing import Any

import numpy as np
import pandas as pd
from scipy.special import stdtrit

from zilzal.base.arrays import Floats
from zilzal.messages.errors import HARMLESS, Kind
from zilzal.messages.message import msg
from zilzal.messages.problems import Problems
from zilzal.risk.annual.event_losses import COLUMNS, TOTALS, earthquake_job
from zilzal.risk.annual.event_set import BATCHES, MAGNITUDE_BIN, EventSet, rupture_of, typical_of
from zilzal.risk.annual.job import RatedJob, SourceJob

FEWEST_EVENTS = 20
"""That must reach a figure for its return period to be resolved."""
_NINE_IN_TEN = float(stdtrit(BATCHES - 1, 0.95))
_DISTANCES_KM = (20, 50, 100)
_PERIOD_COLUMNS = ["return_period_years", "figure", "value", "value_low", "value_high"]
_MEAN_COLUMNS = ["figure", "mean", "standard_error", "integral"]
_OF_RUPTURE = ("lon", "lat", "depth_km", "strike", "dip", "rake")


def event_tables(
    chosen: EventSet,
    totals: Sequence[Floats],
    integral: Mapping[str, float | None],
    problems: Problems,
) -> dict[str, pd.DataFrame]:
    """`totals` are the batches'. A figure whose `integral` is None is null throughout."""
    settings, stacked = chosen.job.settings, np.array(totals)
    figures = {
        figure: stacked[:, :, [TOTALS.index(name) for name in names]]
        * (np.nan if pd.isna(integral[figure]) else 1)
        for figure, names in COLUMNS.items()
    }
    shown = figures if settings.events else {}
    periods = pd.DataFrame(
        [
            (years, figure, *_at_rate(chosen, values, 1 / years))
            for years in sorted(set(settings.return_periods))
            for figure, values in shown.items()
        ],
        columns=_PERIOD_COLUMNS,
    ).astype(dict.fromkeys(set(_PERIOD_COLUMNS) - {"figure"}, float))
    means = pd.DataFrame(
        [(figure, *_annual(chosen, values), integral[figure]) for figure, values in shown.items()],
        columns=_MEAN_COLUMNS,
    ).astype(dict.fromkeys(_MEAN_COLUMNS[1:], float))
    if shown:
        _check(chosen, periods, means, problems)
    earthquakes = _earthquakes(chosen, figures)
    return {"return_periods": periods, "event_means": means, "earthquakes": earthquakes}


def _annual(chosen: EventSet, values: Floats) -> tuple[float, float]:
    """The annual sum of (batches, events, times of day), and its standard error."""
    by_batch = (chosen.annual_rate * values.mean(axis=2)).sum(axis=1)
    return float(by_batch.mean()), float(by_batch.std(ddof=1) / np.sqrt(BATCHES))


def _at_rate(chosen: EventSet, values: Floats, rate: float) -> tuple[float, float, float]:
    """The value that is reached so often, and its 90 % interval (Woodruff, 1952)."""
    whole = chosen.job.annual_rate.sum() * (1 + 1e-9)
    if np.isnan(values).any():
        return np.nan, np.nan, np.nan
    if rate > whole:
        return 0, 0, 0
    order = np.argsort(-values, axis=None, kind="stable")
    each = np.repeat(chosen.annual_rate, values.shape[2]) / (BATCHES * values.shape[2])
    ranked, reached = values.ravel()[order], np.cumsum(each[order])

    def level(often: float) -> float:
        place = int(reached.searchsorted(often * (1 - 1e-9)))
        return float(ranked[min(place, len(ranked) - 1)])

    value = level(rate)
    if (values >= value).any(axis=2).sum() < FEWEST_EVENTS:
        return np.nan, np.nan, np.nan
    error = _NINE_IN_TEN * _annual(chosen, (values >= value).astype(float))[1]
    return value, level(rate + error), level(rate - error)


def _check(
    chosen: EventSet, periods: pd.DataFrame, means: pd.DataFrame, problems: Problems
) -> None:
    more = msg("Raise `events` in [annual].")
    known = periods[periods["figure"].isin(means.dropna()["figure"])]
    for years in known.loc[known["value"].isna(), "return_period_years"].unique():
        message = msg(
            "too few events are as bad as one year in {years:g}, so its figures are left blank",
            years=float(years),
        )
        problems.warn(Kind.UNSUPPORTED, message, more)
    # The integral has its own error, from its bins.
    allowed = 4 * means["standard_error"] + 0.02 * means["integral"]
    for figure in means.loc[(means["mean"] - means["integral"]).abs() > allowed, "figure"]:
        message = msg("the events' annual mean is further from the integral than its error allows")
        problems.warn(Kind.STUDY, message, more, value=figure, plain=HARMLESS)
    hazard = earthquake_job(chosen.job, int(chosen.earthquake[0, 0])).hazard
    if rupture_of(hazard) and not hazard.fields:
        message = msg(
            "the damage curves hold all the variability of shaking, so every event has its "
            "mean damage, and the figures of rare years are too low"
        )
        remedy = msg(
            'If they hold only that within an event, write `variability_in_curves = "within"`.'
        )
        problems.warn(Kind.MODEL_RANGE, message, remedy)


def _earthquakes(chosen: EventSet, figures: Mapping[str, Floats]) -> pd.DataFrame:
    """One row for each scenario, or for each source, magnitude and distance that does harm."""
    job, sampled = chosen.job, chosen.earthquake.ravel()
    made = pd.DataFrame(
        {
            f"{figure}_share_pct": (chosen.annual_rate * values.mean(axis=2)).ravel()
            for figure, values in figures.items()
        }
    )
    shares = 100 * made / made.sum()
    group = np.arange(len(job.annual_rate))
    if isinstance(job, SourceJob):
        magnitudes = (job.ruptures.magnitude // MAGNITUDE_BIN).astype(int)
        keys = job.ruptures.source, magnitudes, np.digitize(chosen.distance_km, _DISTANCES_KM)
        group = np.ravel_multi_index(keys, [key.max() + 1 for key in keys])
    rates, harm = np.bincount(group, job.annual_rate), shares.sum(axis=1).to_numpy()

    def rows() -> Iterator[dict[str, Any]]:
        for key in np.unique(group[sampled[harm > 0]] if isinstance(job, SourceJob) else group):
            own = group[sampled] == key
            index = int(key)
            if isinstance(job, SourceJob):
                index = typical_of(job, chosen.distance_km, sampled[own], harm[own])
            totals = shares[own].sum().where(shares.notna().any())
            yield _described(chosen, index) | {"annual_rate": rates[key]} | totals.to_dict()

    numbers = ["magnitude", "distance_km", "annual_rate", *shares, *_OF_RUPTURE]
    table = pd.DataFrame(rows(), columns=["source", *numbers]).astype(dict.fromkeys(numbers, float))
    leading = [f"{figure}_share_pct" for figure in ("deaths", "loss", "collapsed")]
    return table.sort_values(leading, ascending=False, ignore_index=True)


def _described(chosen: EventSet, index: int) -> dict[str, Any]:
    job, hazard = chosen.job, chosen.job.with_whole_scatter(index).hazard
    row: dict[str, Any] = {"magnitude": hazard.magnitude, "distance_km": chosen.distance_km[index]}
    if rupture := rupture_of(hazard):
        row |= zip(_OF_RUPTURE, (*rupture.hypocentre, np.nan, np.nan, rupture.rake), strict=True)
    if isinstance(job, RatedJob):
        return row | {"source": job.ids[index]}
    assert isinstance(job, SourceJob)
    ruptures = job.ruptures
    name = ruptures.source_names[ruptures.source[index]]
    return row | {"source": name, "strike": ruptures.strike[index], "dip": ruptures.dip[index]}

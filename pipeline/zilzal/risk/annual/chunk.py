"""One chunk in an average year: the unit of work of a thread or of a Dask worker."""

from dataclasses import dataclass, replace

import numpy as np
import pandas as pd
import pyarrow as pa

from zilzal.base.arrays import Floats
from zilzal.consequences.people import TIMES
from zilzal.damage.outcomes import as_states
from zilzal.hazard.predictors import is_of_distance
from zilzal.inputs.inventory.facts import Reason
from zilzal.messages.errors import ZilzalError
from zilzal.messages.message import msg
from zilzal.messages.problems import Problems
from zilzal.results.annual import FIGURES
from zilzal.results.model import whole_day
from zilzal.risk.annual import integral, rated
from zilzal.risk.annual.job import AnnualJob, RatedJob, SourceJob
from zilzal.risk.building_table import building_table
from zilzal.risk.exposure import Exposed, Exposure, Findings, findings_of
from zilzal.risk.figure_rates import FigureRates
from zilzal.risk.retrofits import Benefits, benefits_of, retrofit_stock
from zilzal.risk.sums import Sums

ANNUAL_COLUMNS = tuple(f"annual_{figure}" for figure in FIGURES)


@dataclass(frozen=True)
class AnnualChunk:
    buildings: pa.Table
    by_unit: Sums
    by_typology: Sums
    benefits: list[Benefits]
    """In an average year."""
    findings: Findings
    lacking: dict[str, float]
    """For each figure, the assessed buildings whose input does not give it."""


def rate_columns(job: AnnualJob) -> list[str]:
    return [f"rate_{state}_or_worse" for state in job.base.method.scale.states[1:]]


def examine_year(job: AnnualJob, chunk: pa.Table) -> Findings:
    """The problems that `assess_year` would find, with no damage computed."""
    exposure, problems = job.expose(chunk), Problems()
    for retrofit in job.base.retrofits:
        retrofit_stock(job.base, retrofit, exposure, problems)
    return _findings(job, exposure, problems)


def assess_year(job: AnnualJob, chunk: pa.Table) -> AnnualChunk:
    base, exposure, problems = job.base, job.expose(chunk), Problems()
    works = [retrofit_stock(base, retrofit, exposure, problems) for retrofit in base.retrofits]
    problems.stop_on_error()
    exposed, rows = exposure.exposed, len(chunk)
    outcomes, *strengthened = _outcome_rates(job, chunk, exposure, [after for _, after in works])

    rates = FigureRates(base.method.scale, base.consequences, exposed.amounts)
    figures = rates.by_part(outcomes, exposed.stock.structure)
    benefits = [
        benefits_of(base, retrofit, exposure, treated, after, own, figures)
        for retrofit, (treated, after), own in zip(base.retrofits, works, strengthened, strict=True)
    ]
    figures["deaths"] = whole_day([figures[f"deaths_{time}"] for time in TIMES])
    annual = {f"annual_{name}": figures[name] for name in FIGURES}
    or_worse = as_states(outcomes)[:, :0:-1].cumsum(axis=1)[:, ::-1]
    of_one = dict(zip(rate_columns(job), or_worse.T, strict=True))

    reasons = [reason.name.lower() for reason in Reason][1:]
    columns: dict[str, Floats | pd.Categorical] = {
        "vs30": exposure.rows["vs30"].to_numpy(dtype=float),
        **{name: exposed.parts.mean_by_row(values, rows) for name, values in of_one.items()},
        **{name: exposed.parts.add_by_row(values, rows) for name, values in annual.items()},
        "unassessed_reason": pd.Categorical.from_codes(exposure.reason - 1, reasons),
    }
    count = exposed.amounts["count"]
    summed = annual | {name: count * values for name, values in of_one.items()}
    return AnnualChunk(
        building_table(chunk, columns, base.facts),
        *_sums(job, exposure, summed),
        benefits,
        _findings(job, exposure, problems),
        {name: float(count[np.isnan(values)].sum()) for name, values in annual.items()},
    )


def _outcome_rates(
    job: AnnualJob, chunk: pa.Table, exposure: Exposure, works: list[Exposed]
) -> list[Floats]:
    """(parts, outcomes), as the stock stands and after each retrofit. No damage has no rate."""
    if isinstance(job, SourceJob):
        stocks = integral.outcome_rates(job, exposure, [exposure.exposed, *works])
    else:
        assert isinstance(job, RatedJob)
        stocks = rated.outcome_rates(job, chunk, exposure)
    for outcomes in stocks:
        if not np.isfinite(outcomes).all():
            raise ZilzalError(
                msg("a damage probability is not a number; this is a fault of Zilzal")
            )
        outcomes[:, 0] = 0
    return stocks


def _findings(job: AnnualJob, exposure: Exposure, problems: Problems) -> Findings:
    """A rated scenario tells of its models' range itself, and distances are of one rupture."""
    found = findings_of(exposure, problems)
    outside = {} if isinstance(job, RatedJob) else found.outside_range
    return replace(found, outside_range={k: n for k, n in outside.items() if not is_of_distance(k)})


def _sums(job: AnnualJob, exposure: Exposure, figures: dict[str, Floats]) -> tuple[Sums, Sums]:
    """By geounit and by typology."""
    rows, exposed, every = exposure.rows, exposure.exposed, exposure.every_part
    unit, count = rows["_unit"].to_numpy(), rows["count"].to_numpy(dtype=float)
    given = {
        "buildings": count,
        "buildings_unassessed": count * (exposure.reason != Reason.ASSESSED),
        "buildings_assumed": count * rows["_assumed"].to_numpy(),
        **{n: rows[n].to_numpy(dtype=float) for n in ("residents", "value") if n in rows},
    }
    assessed = figures | {f"{n}_assessed": exposed.amounts[n] for n in ("residents", "value")}
    by_unit, by_typology = Sums(len(job.base.facts.units)), Sums(len(every.names))
    by_unit.add(unit, given)
    by_unit.add(unit[exposed.parts.row], assessed)
    by_typology.add(every.typology, {n: v[every.row] * every.share for n, v in given.items()})
    by_typology.add(exposed.parts.typology, assessed)
    return by_unit, by_typology

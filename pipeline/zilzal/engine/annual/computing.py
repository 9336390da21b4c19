"""Computing the annual stage, chunk by chunk, into its cache entry."""

from collections.abc import Sequence
from pathlib import Path
from typing import Any

import pandas as pd

from zilzal.engine.annual.loading import PendingYear
from zilzal.engine.executors import Workers
from zilzal.engine.progress import Progress
from zilzal.engine.store.cache import Cache, read_arrow, write_arrow
from zilzal.engine.store.key import ANNUAL, INVENTORY
from zilzal.messages.errors import HARMLESS, Kind
from zilzal.messages.message import msg
from zilzal.messages.problems import Problems
from zilzal.results.annual import FIGURES
from zilzal.risk.annual.chunk import assess_year, examine_year
from zilzal.risk.annual.decisions import appraised
from zilzal.risk.annual.event_losses import batch_totals
from zilzal.risk.annual.event_set import choose_events
from zilzal.risk.annual.event_tables import event_tables
from zilzal.risk.annual.hazard_table import hazard_table, usual_sites
from zilzal.risk.annual.job import SourceJob
from zilzal.risk.annual.totals import AnnualTotals
from zilzal.risk.exposure import FindingsLog
from zilzal.risk.retrofit_ranking import Priorities


def compute_year(
    year: PendingYear, cache: Cache, pool: Workers, problems: Problems, progress: Progress
) -> None:
    """Store the annual stage. What it finds is added to `problems`, and an error is raised."""
    job, base, chunks = year.job, year.job.base, cache.done[INVENTORY].chunks
    entry, totals, log = cache.draft(ANNUAL), AnnualTotals(job), FindingsLog(None, base)
    rankings = [Priorities(base, retrofit, None) for retrofit in base.retrofits]
    results = pool.map(assess_year, ((job, read_arrow(path)) for path in chunks))
    for number, result in enumerate(
        progress.counted(msg("Computing the annual risk"), results, len(chunks))
    ):
        write_arrow(entry.chunk(number), result.buildings)
        totals.add(result)
        log.add(result.findings)
        for ranking, benefits in zip(rankings, result.benefits, strict=True):
            ranking.add(benefits)
    found = log.finish()
    Problems([*problems, *found]).stop_on_error()

    fields = totals.fields()  # Of `AnnualResult`.
    fields |= {"hazard": _hazard(year, chunks, pool, found), "lethality": base.lethality}
    fields |= _bad_years(year, chunks, fields["summary"], pool, found, progress)
    if isinstance(job, SourceJob):
        weights = pd.DataFrame(job.tree.branches).groupby("model", sort=False)["weight"].sum()
        fields["models"] = weights.to_dict()
    retrofits = [each.tables(found) | {"buildings": each.funded()} for each in rankings]
    entry.put(
        result=fields,
        retrofits=[{k: appraised(v, job.settings) for k, v in each.items()} for each in retrofits],
        understood=year.understood,
        tables=year.tables.used,
        problems=cache.key.portable([*year.problems, *found]),
    )
    problems.add(*found)
    cache.keep(ANNUAL, entry)


def examine_pending_year(year: PendingYear, chunks: Sequence[Path], problems: Problems) -> None:
    """Record the problems that computing would find."""
    log = FindingsLog(None, year.job.base)
    with problems.collecting():
        for path in chunks:
            log.add(examine_year(year.job, read_arrow(path)))
        problems.add(*log.finish())


def _hazard(
    year: PendingYear, chunks: Sequence[Path], pool: Workers, problems: Problems
) -> pd.DataFrame:
    sites = usual_sites(map(read_arrow, chunks)) if year.sites is None else year.sites
    (table,) = pool.map(hazard_table, [(year.job, sites)])
    for measure in sorted(year.job.settings.levels.keys() - set(table["measure"])):
        message = msg("`annual.levels` names a measure that some of the shaking lacks")
        problems.warn(Kind.STUDY, message, msg("Remove it."), value=measure, plain=HARMLESS)
    return table


def _bad_years(
    year: PendingYear,
    chunks: Sequence[Path],
    town: dict[str, Any],
    pool: Workers,
    problems: Problems,
    progress: Progress,
) -> dict[str, pd.DataFrame]:
    chosen = choose_events(year.job, lambda: map(read_arrow, chunks))
    totals = pool.map(batch_totals, chosen.batches)
    counted = list(progress.counted(msg("Sampling the bad years"), totals, len(chosen.batches)))
    return event_tables(
        chosen, counted, {name: town[f"annual_{name}"] for name in FIGURES}, problems
    )

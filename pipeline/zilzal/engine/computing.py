"""Computing each pending scenario, chunk by chunk, into its cache entry."""

from collections.abc import Iterable
from itertools import islice
from typing import Any

import numpy as np
import pandas as pd

from zilzal.base.arrays import Grid, records
from zilzal.engine.annual.assembly import store_avoided
from zilzal.engine.annual.computing import compute_year
from zilzal.engine.annual.loading import PendingYear
from zilzal.engine.executors import Workers, workers
from zilzal.engine.loading import Loaded, Pending
from zilzal.engine.progress import Progress
from zilzal.engine.store.cache import Cache, Entry, read_arrow, write_arrow
from zilzal.engine.store.key import INVENTORY, stage_of
from zilzal.hazard.shaking import Hazard
from zilzal.messages.message import msg
from zilzal.messages.problems import Problems
from zilzal.risk import retrofit_ranking
from zilzal.risk.chunk import ChunkResult, assess, examine
from zilzal.risk.exposure import FindingsLog
from zilzal.risk.grids import region_of, shaking_grids
from zilzal.risk.stock.census import stock_table
from zilzal.risk.totals import Totals


def compute_pending(
    loaded: Loaded,
    year: PendingYear | None,
    cache: Cache,
    jobs: int,
    scheduler: str | None,
    progress: Progress,
) -> None:
    """Store the inventory and all that is pending, so that every stage is in `cache.done`."""
    if INVENTORY not in cache.done:
        assert loaded.method
        entry, facts = loaded.inventory.entry, loaded.inventory.facts
        rows = map(read_arrow, entry.chunks)
        entry.put(stock=stock_table(rows, facts, loaded.study.damage, loaded.method))
        cache.keep(INVENTORY, entry)
    if not (loaded.pending or year):
        return
    with workers(jobs, scheduler, progress.say) as pool:
        _compute_scenarios(loaded, cache, pool, progress)
        if year:
            compute_year(year, cache, pool, loaded.problems, progress)


def _compute_scenarios(loaded: Loaded, cache: Cache, pool: Workers, progress: Progress) -> None:
    chunks, vs30 = cache.done[INVENTORY].chunks, cache.done[INVENTORY].get("vs30")
    tasks = ((item.job, chunk) for item in loaded.pending for chunk in item.chunks(chunks))
    total = len(loaded.pending) * len(chunks)
    results = progress.counted(msg("Computing damage"), pool.map(assess, tasks), total)
    for item in loaded.pending:
        draft = cache.draft(stage := stage_of(item.scenario.id))
        found = _store_scenario(item, islice(results, len(chunks)), vs30, draft)
        loaded.problems.add(*found)
        loaded.problems.stop_on_error()
        draft.put(problems=cache.key.portable([*item.problems, *found]))
        draft.put(rows=item.problems.balances())
        cache.keep(stage, draft)


def examine_pending(loaded: Loaded) -> dict[str, Any]:
    """Record the problems that computing would find. Returns each scenario's span of shaking."""
    spans = {}
    for item in loaded.pending:
        log = FindingsLog(item.scenario.id, item.job)
        with loaded.problems.collecting():
            for path in loaded.inventory.entry.chunks:
                log.add(examine(item.job, read_arrow(path)))
            loaded.problems.add(*log.finish())
        spans[item.scenario.id] = log.spans
    return spans


def _store_scenario(
    item: Pending, results: Iterable[ChunkResult], vs30: Grid, entry: Entry
) -> Problems:
    """Store the chunks as they come, then their totals. Returns the problems met on the way."""
    scenario, job, hazard = item.scenario, item.job, item.job.hazard
    totals, log = Totals(job, scenario), FindingsLog(scenario.id, job)
    rankings = [retrofit_ranking.Priorities(job, retrofit, scenario) for retrofit in job.retrofits]
    for number, result in enumerate(results):
        write_arrow(entry.chunk(number), result.buildings)
        totals.add(result)
        log.add(result.findings)
        for ranking, benefits in zip(rankings, result.benefits, strict=True):
            ranking.add(benefits)
        store_avoided(entry, number, job.retrofits, result.benefits)
    problems = log.finish()

    tables = totals.tables()
    summary = records(tables.pop("summary"))[0]
    fields = {  # Of `ScenarioResult`.
        **tables,
        "summary": {name: None if pd.isna(value) else value for name, value in summary.items()},
        "leading_time": summary["leading_time"],
        "outline": hazard.outline,
        "magnitude": hazard.magnitude,
        "fields": hazard.fields,
        "lethality": job.lethality,
        "borrowed_ranges": job.errors.borrowed,
        "incomplete": totals.incomplete(),
        "rasters": _shaking(hazard, vs30),
        "region": {
            measure: grid
            for measure, grid in _shaking(hazard, region_of(hazard, vs30)).items()
            if len(np.unique(grid.values[np.isfinite(grid.values)])) > 1
        },
    }
    retrofits = [each.tables(problems) for each in rankings] or [retrofit_ranking.empty_tables()]
    entry.put(result=fields, retrofits=retrofits, spans=log.spans, tables=item.tables.used)
    return problems


def _shaking(hazard: Hazard, vs30: Grid) -> dict[str, Grid]:
    return {name: Grid(values, vs30.bounds) for name, values in shaking_grids(hazard, vs30).items()}

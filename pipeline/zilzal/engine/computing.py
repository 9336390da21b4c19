"""Compute: each pending scenario's chunks, gathered into a cache entry."""

from collections.abc import Callable, Iterable, Iterator
from dataclasses import asdict
from functools import partial
from io import BytesIO
from itertools import islice
from typing import Any

import numpy as np
import pandas as pd

from zilzal.base.arrays import Floats, Grid, records
from zilzal.engine.executors import workers
from zilzal.engine.inventory import Inventory
from zilzal.engine.loading import Loaded
from zilzal.engine.progress import Progress
from zilzal.engine.store.cache import Entry, read_arrow, write_arrow
from zilzal.engine.store.manifest import Request
from zilzal.engine.store.stages import INVENTORY, Stages, stage_of
from zilzal.hazard.shaking import Hazard
from zilzal.messages.problems import Problems
from zilzal.publish.content_digest import content_digest
from zilzal.publish.kept import Kept
from zilzal.risk import retrofit_ranking
from zilzal.risk.chunk import ChunkResult, assess, examine
from zilzal.risk.exposure import FindingsLog, Job
from zilzal.risk.grids import region_of, shaking_grids
from zilzal.risk.totals import Totals
from zilzal.study.shaking import Scenario


def compute_pending(
    loaded: Loaded, stages: Stages, request: Request, kept: Kept, progress: Progress
) -> None:
    """Store the inventory and every pending scenario, so that all of `stages` are done."""
    if INVENTORY not in stages.done:
        stages.keep(INVENTORY, loaded.inventory.entry)
    if not loaded.pending:
        return
    inventory = Inventory.stored(stages.done[INVENTORY])
    chunks, vs30 = inventory.entry.chunks, inventory.vs30()
    tasks = ((item.job, chunk) for item in loaded.pending for chunk in item.chunks(chunks))
    with workers(request.jobs, request.scheduler) as pool:
        results = _counted(pool.map(assess, tasks), len(loaded.pending) * len(chunks), progress)
        for item in loaded.pending:
            stage = stage_of(item.scenario)
            draft, own = stages.draft(stage), islice(results, len(chunks))
            key = stages.dependencies.shaking(item.scenario), item.job.facts.bounds
            shake = partial(_shaking_grids, item.job.hazard, kept, key)
            found = _gather(item.scenario, item.job, own, vs30, shake, draft, item.tables.used)
            loaded.problems.add(*found)
            loaded.problems.stop_on_error()
            draft.put_problems(stages.portable([*item.problems, *found]))
            stages.keep(stage, draft)


def examine_pending(loaded: Loaded) -> dict[str, Any]:
    """Record the problems that computing would find. Returns each scenario's span of shaking."""
    spans = {}
    for item in loaded.pending:
        log = FindingsLog(item.scenario.id, item.job.file)
        with loaded.problems.collecting():
            for path in loaded.inventory.entry.chunks:
                log.add(examine(item.job, read_arrow(path)))
            loaded.problems.add(*log.finish())
        spans[item.scenario.id] = log.spans
    return spans


def _counted(
    results: Iterable[ChunkResult], total: int, progress: Progress
) -> Iterator[ChunkResult]:
    progress.step("Computing damage", 0, total)
    for done, result in enumerate(results, 1):
        progress.step("Computing damage", done, total)
        yield result


def _shaking_grids(hazard: Hazard, kept: Kept, key: object, ground: Grid) -> dict[str, Floats]:
    """An edit of the buildings seldom changes the ground, or the town's bounds."""

    def computed() -> bytes:
        grids: dict[str, Any] = shaking_grids(hazard, ground)
        np.savez(file := BytesIO(), **grids)
        return file.getvalue()

    return dict(np.load(BytesIO(kept.get(f"{content_digest(key, ground)}.npz", computed))))


def _gather(
    scenario: Scenario,
    job: Job,
    results: Iterable[ChunkResult],
    vs30: Grid,
    shake: Callable[[Grid], dict[str, Floats]],
    entry: Entry,
    tables_used: dict[str, Any],
) -> Problems:
    """Store the chunks as they come, then their totals. Returns the problems met on the way."""
    totals, log = Totals(job, scenario), FindingsLog(scenario.id, job.file)
    rankings = [retrofit_ranking.Priorities(job, retrofit, scenario) for retrofit in job.retrofits]
    for number, result in enumerate(results):
        write_arrow(entry.chunk(number), result.buildings)
        totals.add(result)
        log.add(result.findings)
        for ranking, benefits in zip(rankings, result.benefits, strict=True):
            ranking.add(benefits)
    problems = log.finish()

    tables = totals.tables()
    summary = records(tables.pop("summary"))[0]
    for name, table in tables.items():
        entry.put_frame(name, table)
    retrofits = [ranking.tables(problems) for ranking in rankings] or [
        retrofit_ranking.empty_tables()
    ]
    for name in retrofit_ranking.TABLES:
        entry.put_frame(f"retrofit_{name}", pd.concat([each[name] for each in retrofits]))
    grids = shake(vs30)
    for name, values in grids.items():
        entry.put_array(name, values)
    hazard, region = job.hazard, region_of(job.hazard, vs30)
    around = shake(region)
    around = {name: v for name, v in around.items() if len(np.unique(v[np.isfinite(v)])) > 1}
    for name, values in around.items():
        entry.put_array(f"region_{name}", values)
    entry.put_facts(
        {
            "summary": {name: None if pd.isna(value) else value for name, value in summary.items()},
            "outline": hazard.outline and asdict(hazard.outline),
            "magnitude": hazard.magnitude,
            "fields": hazard.fields,
            "lethality": job.lethality,
            "borrowed_ranges": job.errors.borrowed,
            "spans": log.spans,
            "incomplete": totals.incomplete(),
            "rasters": list(grids),
            "region": dict.fromkeys(around, region.bounds),
            "tables": tables_used,
        }
    )
    return problems

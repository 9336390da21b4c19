"""Loading a study's inputs. Their problems are collected, and none is raised."""

from collections.abc import Iterable, Iterator
from dataclasses import dataclass, field, replace
from functools import partial
from pathlib import Path
from typing import Any

import pyarrow as pa
from scipy.sparse import csr_array

from zilzal.consequences.model import Consequences
from zilzal.damage.method import DamageMethod
from zilzal.engine.alternatives import with_alternatives
from zilzal.engine.inventory import Inventory, prepare
from zilzal.engine.progress import Progress
from zilzal.engine.store.cache import Cache, read_arrow
from zilzal.engine.store.key import INVENTORY, stage_of
from zilzal.hazard.shaking import Hazard
from zilzal.inputs.earthquakes.scenarios import load_hazard
from zilzal.inputs.ground.site_model import vs30_at_stations
from zilzal.inputs.methods.calibration import Calibrated, calibrate, upgrade_note
from zilzal.inputs.methods.registry import load_consequences, load_method
from zilzal.inputs.model_tables import ModelTables, withdrawn_table
from zilzal.inputs.need_rates import load_need_rates
from zilzal.inputs.surroundings import ContextLayers, read_context
from zilzal.inputs.world.rule import Judge
from zilzal.inputs.world.rupture_size import odd_rupture
from zilzal.messages.errors import HARMLESS, Kind, Problem
from zilzal.messages.message import msg
from zilzal.messages.problems import Problems
from zilzal.publish.presentation.style import load_style
from zilzal.publish.report.frame import check_stationery
from zilzal.results.model import PastEarthquake
from zilzal.risk import retrofits
from zilzal.risk.branches import branches_of
from zilzal.risk.exposure import Job
from zilzal.risk.inspections.update import with_seen
from zilzal.study.model import Study
from zilzal.study.retrofits import Retrofit
from zilzal.study.shaking import Scenario

MAX_SAMPLES = 10_000_000
"""Branches x fields x geounits, each of which is kept for the percentiles: about 2 GB."""


@dataclass(frozen=True)
class Pending:
    """A scenario that is loaded and has yet to be computed."""

    scenario: Scenario
    job: Job
    problems: Problems
    tables: ModelTables
    seen: csr_array | None = None
    """The inspected buildings of each row, as `job.update` tells them apart."""

    def chunks(self, paths: Iterable[Path]) -> Iterator[pa.Table]:
        start = 0
        for chunk in map(read_arrow, paths):
            rows = slice(start, start := start + len(chunk))
            update = self.job.update
            yield (
                with_seen(chunk, self.seen[rows], update)
                if update and self.seen is not None
                else chunk
            )


@dataclass(frozen=True)
class Loaded:
    """A study's inputs. What could not be read is None, and `problems` says why."""

    study: Study
    method: DamageMethod | None
    consequences: Consequences | None
    inventory: Inventory
    tables: ModelTables
    """The model tables of the damage method and the consequences."""
    past_earthquakes: tuple[PastEarthquake, ...]
    model_problems: list[Problem]
    """The problems of the models and the context, which are not cached."""
    problems: Problems
    need_rates: dict[str, float]
    pending: list[Pending] = field(default_factory=list)
    context: ContextLayers = field(default_factory=ContextLayers)
    hazards: dict[str, Hazard] = field(default_factory=dict)
    """By scenario id: those that are pending, and all of them if there are facilities to shake."""
    rows: list[dict[str, Any]] = field(default_factory=list)
    """The balance of rows of each context layer."""
    retrofits: tuple[Retrofit, ...] = ()
    """With the library's own labels."""

    def job(self, hazard: Hazard, used: Calibrated) -> Job:
        return Job(
            hazard,
            used.method,
            used.consequences,
            used.errors,
            used.in_fields,
            self.retrofits,
            self.inventory.facts,
            str(self.study.buildings.path),
            used.lethality,
        )


def load(study: Study, cache: Cache, progress: Progress) -> Loaded:
    """The town and its context, and each scenario that is not stored already."""
    loaded = load_town(study, cache, progress)
    method, facts, problems = loaded.method, loaded.inventory.facts, loaded.problems
    found = Problems()
    loaded = replace(loaded, context=read_context(study.context, facts.home or facts.bounds, found))
    loaded.rows.extend(found.balances())
    # These layers change no toll. The plan tells of their warnings itself.
    of_context = [replace(each, plain=HARMLESS) for each in found]
    loaded.model_problems.extend(of_context)
    problems.add(*of_context)
    if method is None:
        return loaded
    works = tuple(retrofits.checked(each, method, facts, problems) for each in study.retrofits)
    loaded = replace(loaded, retrofits=works)
    for scenario in study.scenarios:
        stored = stage_of(scenario.id) in cache.done
        if stored and "facilities" not in loaded.context.layers:
            continue
        found = Problems()
        tables = ModelTables(study.tables, found)
        with found.collecting():
            hazard = load_hazard(
                scenario,
                study.ground_motion,
                method.measures,
                method.variability,
                tables,
                found,
                facts.bounds,
                partial(vs30_at_stations, study.site, tables),
                study.is_calibrated,
            )
            loaded.hazards[scenario.id] = hazard
            if scenario.rupture and hazard.outline:
                judge = Judge.of(study, found, scenario.rupture.path)
                judge.weigh(odd_rupture(hazard.outline, scenario.id, tables))
            if loaded.consequences and not stored:
                time, town = scenario.time_of_day or "night", facts.home or facts.bounds
                rates = loaded.consequences
                used = calibrate(study, method, rates, hazard, time, town, tables, found)
                job = loaded.job(hazard, used)
                _check_job(job, scenario.id, found)
                seen = None
                if scenario.inspections and not (problems.failed or found.failed):
                    # Its libraries are slow to load, and few scenarios have inspections.
                    from zilzal.engine.inspecting import with_inspections

                    chunks = loaded.inventory.entry.chunks
                    job, seen = with_inspections(job, scenario.inspections, chunks, tables, found)
                if not found.failed:
                    job = with_alternatives(job, study, scenario, found)
                loaded.pending.append(Pending(scenario, job, found, tables, seen))
        problems.add(*found)
    return loaded


def load_town(study: Study, cache: Cache, progress: Progress) -> Loaded:
    """The method, the rates and the inventory. The scenarios are not read."""
    problems = Problems()
    tables = ModelTables(study.tables, problems)
    method = consequences = None
    with problems.collecting():
        method = load_method(study, tables, problems)
        consequences = load_consequences(study, method, tables, problems)
    with problems.collecting():
        load_style(study.outputs.style)
    with problems.collecting():
        check_stationery(study)
    past: tuple[PastEarthquake, ...] = ()
    with problems.collecting():
        rows = tables.get("past_earthquakes").itertuples()
        past = tuple(PastEarthquake(row.place, int(row.year), row.deaths) for row in rows)
    rates: dict[str, float] = {}
    with problems.collecting():
        rates = load_need_rates(study.response, tables, problems)
    if note := upgrade_note(study):
        problems.add(note)
    model_problems = list(problems)

    if INVENTORY in cache.done:
        inventory = Inventory(cache.done[INVENTORY], cache.done[INVENTORY].get("facts"))
    else:
        found, draft = Problems(), cache.draft(INVENTORY)
        counted = partial(progress.step, msg("Reading buildings"), total=None)
        inventory = prepare(study, method, draft, found, counted)
        draft.put(problems=cache.key.portable(found))
        problems.add(*found)
    return Loaded(
        study, method, consequences, inventory, tables, past, model_problems, problems, rates
    )


def idle_tables(study: Study, used: Iterable[str]) -> Iterator[Problem]:
    """A warning for each of the study's `[tables]` that was not `used`."""
    for name in sorted(study.tables.keys() - set(used)):
        if name == "collapse_death_rates":
            yield withdrawn_table(study.tables[name])
            continue
        message = msg("replaces a table that this study does not read")
        remedy = msg("Check the name against the method, the library and the models in use.")
        file = str(study.tables[name].path)
        yield Problem("warning", Kind.MODEL_TABLE, message, remedy, file, value=name)


def check_vs30(job: Job, problems: Problems) -> None:
    facts = job.facts
    if job.hazard.needs_vs30 and facts.without_vs30:
        problems.error(
            Kind.VS30,
            msg("the ground-motion models need Vs30, and the building has none"),
            facts.vs30_remedy,
            file=job.file,
            row=facts.first_without_vs30,
            count=facts.without_vs30,
        )


def _check_job(job: Job, scenario: str, problems: Problems) -> None:
    check_vs30(job, problems)
    samples = len(branches_of(job)) * job.hazard.fields * len(job.facts.units)
    if samples > MAX_SAMPLES:
        message = msg(
            "scenario {id}: branches x fields x geounits may be {most:,} at most",
            id=scenario,
            most=MAX_SAMPLES,
        )
        problems.error(Kind.LIMIT, message, msg("Use fewer `fields`."), value=samples)

"""What each command does with a study, from top to bottom: load, compute, publish."""

import re
import tempfile
from collections.abc import Callable, Iterator
from contextlib import contextmanager
from functools import partial
from pathlib import Path
from typing import Any

from zilzal.engine.accounts import Neighbours, balanced
from zilzal.engine.annual.computing import examine_pending_year
from zilzal.engine.annual.loading import load_year
from zilzal.engine.assembly import assemble
from zilzal.engine.bulletins import issue_bulletin
from zilzal.engine.computing import compute_pending, examine_pending
from zilzal.engine.loading import Loaded, idle_tables, load, load_town
from zilzal.engine.progress import Progress
from zilzal.engine.publishing import output_pool, publish
from zilzal.engine.request import Request
from zilzal.engine.store.cache import Cache, read_arrow
from zilzal.engine.store.fingerprints import Fingerprints, digest_of, drawing_digest
from zilzal.engine.store.key import ANNUAL, INVENTORY, Key, Parts
from zilzal.engine.store.output_folder import OutputFolder
from zilzal.engine.store.record import RECORD, Record, is_drawing
from zilzal.engine.store.runs import describe, last_runs, remembering
from zilzal.engine.store.user_work import Replacement
from zilzal.messages.errors import InputError, Kind, Problem
from zilzal.messages.message import joined, msg
from zilzal.publish.data.summary import SUMMARY, write_summary
from zilzal.publish.presentation.wording import named_in
from zilzal.results.changes import Changes, changes_between
from zilzal.results.model import Results
from zilzal.risk.stock.building_curves import building_curves, find_building
from zilzal.risk.typology_curves import curves_of
from zilzal.study.load import load_study, read_document
from zilzal.study.model import Study

_LANGUAGE = msg("the language")
_SILENT = Progress()


def update(
    study: Study, request: Request, folder: OutputFolder, progress: Progress
) -> tuple[list[Problem] | None, dict[str, str], Changes | None]:
    """Bring a claimed output folder up to date.

    Returns the warnings, or None if there was nothing to do; the outputs' digests, or none if
    the next run should try again, as when a basemap could not be had; and what changed since the
    last run, if there was one.
    """
    key = Key(study, request.study, folder.fingerprints)
    neighbours = Neighbours(study, request.study, None if request.force else folder.private)
    neighbours.watch(folder.fingerprints)
    last, wanted = Record.read(folder.path), _record_for(request, key, neighbours)
    if not request.force and (outputs := _outputs_that_serve(folder, last, wanted)):
        return None, outputs, None
    folder.require_closed(last.files)
    keys = read_document(request.study).keys
    previous, replaced = last_runs(folder.path, last)
    cache = Cache(key, folder.private / "cache", folder.scratch)
    for stage, parts in key.stages.items():
        if not request.force and cache.reuse(stage):
            progress.say(msg("{stage}: reused", stage=stage))
        else:
            before = last.key if stage == INVENTORY or stage in last.key else {}
            why = _why(request, parts, before, msg("its stored copy is missing or damaged"))
            progress.say(msg("{stage}: to compute ({why})", stage=stage, why=why))

    with output_pool(study, request, folder.staged) as pool:
        results = _load_and_compute(
            study, cache, neighbours, progress, request.jobs, request.scheduler
        )
        results = named_in(results, request.lang)

        first: dict[str, str] = {}
        if study.bulletin and request.maps:
            first = issue_bulletin(results, request.lang, folder, last, progress)
            last = Record.read(folder.path)

        why = _why(request, wanted.key, last.key, msg("some are missing or altered"))
        progress.say(msg("outputs: to write ({why})", why=why))
        warnings = publish(results, request, pool, folder.private / "pictures", progress)
    is_complete, maps = not warnings, "" if warnings else wanted.maps
    replacement = Replacement(folder, last)
    replacement.spare(first)
    if not request.maps:
        still_hold = last.key | {_LANGUAGE: request.lang} == wanted.key
        warnings += replacement.spare_drawings(still_hold)
        maps = last.maps if still_hold else ""
    replacement.rescue(to_come=[SUMMARY])
    carried = replacement.carried
    write_summary(results, folder.staged, request.lang, warnings, carried, folder.kept, first)
    run = describe(folder.staged, study, keys, key, request.lang)
    record = Record(key=wanted.key, maps=maps, bulletin=last.bulletin)
    outputs = first | replacement.finish(remembering(record, run, previous, replaced))
    cache.prune()
    changes = changes_between(replaced, run) if replaced else None
    return [*warnings, *_warnings(results)], outputs if is_complete else {}, changes


def _record_for(request: Request, key: Key, neighbours: Neighbours) -> Record:
    """The `key` and `maps` of the record that the request would leave."""
    look: Parts = {_LANGUAGE: request.lang, msg("the styles or drawing code"): drawing_digest()}
    look[msg("the files beside the inputs")] = neighbours.digest
    if not request.maps:
        return Record(key=key.whole | look)
    # Only its digest is stored, because a tile address can hold a secret.
    file = request.basemap_file
    basemap = [*key.dataset(file).values()] if file else request.basemap
    return Record(key=key.whole | look, maps=digest_of([request.lang, basemap]))


def _outputs_that_serve(folder: OutputFolder, last: Record, wanted: Record) -> dict[str, str]:
    """The digests of the outputs and their record, if all that is wanted is there and unedited."""
    if last.key != wanted.key or wanted.maps not in ("", last.maps):
        return {}
    names = [RECORD, *(name for name in last.files if wanted.maps or not is_drawing(name))]
    found = {name: folder.fingerprints.output(folder.path / name) for name in names}
    serve = all(last.is_unedited(folder.path, name, found[name]) for name in names[1:])
    return found if serve else {}


def _why(request: Request, now: Parts, before: Parts, otherwise: str) -> str:
    """Why a stage has to run."""
    if request.force:
        return msg("forced")
    if not before:
        return msg("new")
    changed = [name for name in now if now[name] != before.get(name)]
    return msg("{parts} changed", parts=joined(changed, ",")) if changed else otherwise


def _warnings(results: Results) -> list[Problem]:
    table = results.problems.drop(columns="scenario").drop_duplicates()
    table = table[table["severity"] == "warning"].astype(object)
    rows = table.where(table.notna(), None).to_dict("records")
    return [Problem(**row | {"kind": Kind(row["kind"])}) for row in rows]


def _load_and_compute(
    study: Study,
    cache: Cache,
    neighbours: Neighbours,
    progress: Progress,
    jobs: int,
    scheduler: str | None = None,
) -> Results:
    loaded = load(study, cache, progress)
    year = None if ANNUAL in cache.done else load_year(loaded)
    loaded.problems.stop_on_error()
    # Such a file would be cached under the wrong digest.
    if changed := sorted({*cache.key.fingerprints.changed_inputs()} - neighbours.watched):
        message, remedy = msg("changed while it was being read"), msg("Run again once it is saved.")
        raise InputError(Problem("error", Kind.FILE, message, remedy, str(f)) for f in changed)
    compute_pending(loaded, year, cache, jobs, scheduler, progress)
    return assemble(loaded, cache, neighbours)


def compute(
    study: Study, path: Path, work: Path, jobs: int = 1, progress: Progress = _SILENT
) -> Results:
    """The results of a study, with nothing published. Their building rows stay under `work`.

    `path` names the study in messages, and its folder anchors relative names. It need not exist.
    """
    work.mkdir(parents=True, exist_ok=True)
    with tempfile.TemporaryDirectory(dir=work) as scratch:
        cache = Cache(Key(study, path.absolute(), Fingerprints()), work, Path(scratch))
        for stage in cache.key.stages:
            cache.reuse(stage)
        return _load_and_compute(study, cache, Neighbours(study, path), progress, jobs)


@contextmanager
def temporary_cache(study: Study, path: Path) -> Iterator[Cache]:
    with tempfile.TemporaryDirectory() as name:
        yield Cache(Key(study, path, Fingerprints()), Path(name), Path(name))


def check(path: Path, progress: Progress) -> tuple[list[Problem], dict[str, Any] | None]:
    """Every problem that a run would find, and what was understood. Nothing is left on disk."""
    try:
        study = load_study(path)
        with temporary_cache(study, path) as cache:
            loaded = load(study, cache, progress)
            year = load_year(loaded)
            spans = {} if loaded.problems.failed else examine_pending(loaded)
            if year and not loaded.problems.failed:
                examine_pending_year(year, loaded.inventory.entry.chunks, loaded.problems)
            account: dict[str, Any] = {"rows": [], "unread": []}
            if not loaded.problems.failed:
                account = _account(loaded, path) | ({"annual": year.understood} if year else {})
                used = [*loaded.tables.used, *loaded.inventory.entry.get("tables")]
                used += [table for item in loaded.pending for table in item.tables.used]
                used += year.tables.used if year else ()
                loaded.problems.add(*idle_tables(study, used))
    except InputError as error:
        return list(error.problems), None
    facts = loaded.inventory.facts
    understood = {"vs30": None, **facts.understood, "scenarios": spans, **account}
    return list(loaded.problems), understood if facts.rows else None


def _account(loaded: Loaded, path: Path) -> dict[str, Any]:
    """The balances and the unread layers of a study that is loaded. Records their warnings."""
    pending = (row for item in loaded.pending for row in item.problems.balances())
    rows, unbalanced = balanced(
        [*loaded.inventory.facts.understood["rows"], *loaded.rows, *pending]
    )
    unread, warnings = Neighbours(loaded.study, path).account(loaded.inventory)
    loaded.problems.add(*unbalanced, *warnings)
    return {"rows": rows, "unread": unread}


def curves(request: Request, progress: Progress) -> list[Path]:
    """Write the curves to `curves/` in the output folder, in place of the last ones."""
    from zilzal.publish.charts.curve_sheets import write_curves

    study = load_study(request.study)
    with temporary_cache(study, request.study) as cache:
        town = load_town(study, cache, progress)
        town.problems.stop_on_error()
        assert town.method and town.consequences
        chunks, mixes = map(read_arrow, town.inventory.entry.chunks), town.inventory.facts.mixes
        found = curves_of(study, town.method, town.consequences, chunks, mixes, town.tables)
    write = partial(write_curves, found, study, request.lang)
    return _replace_files(request.out / "curves", write, progress)


def curves_of_building(request: Request, building: str, progress: Progress) -> list[Path]:
    """Write one building's curves to a folder of its own, `curves/building_<id>/`."""
    from zilzal.publish.charts.building_sheet import write_building

    study = load_study(request.study)
    with temporary_cache(study, request.study) as cache:
        town = load(study, cache, progress)
        town.problems.stop_on_error()
        assert town.method and town.consequences
        row = find_building(partial(map, read_arrow, town.inventory.entry.chunks), building, study)
    facts = town.inventory.facts
    jobs = [(item.scenario, item.job) for item in town.pending if item.scenario.sweep is None]
    found = building_curves(row, study, town.method, town.consequences, facts, town.tables, jobs)
    name = "building_" + re.sub(r"[^\w-]", "_", found.id)[:80]
    write = partial(write_building, found, study, request.lang)
    return _replace_files(request.out / "curves" / name, write, progress)


def _replace_files(path: Path, write: Callable[[Path], None], progress: Progress) -> list[Path]:
    """Put what `write` writes in the folder, in place of what was last written there."""
    folder = OutputFolder(path, Fingerprints(), progress.say)
    with folder.claim():
        last = Record.read(folder.path)
        folder.require_closed(last.files)
        write(folder.staged)
        replacement = Replacement(folder, last)
        replacement.rescue()
        return [folder.path / name for name in replacement.finish(Record()) if name != RECORD]

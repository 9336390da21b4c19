"""`zilzal compare`: two runs are read from their folders, and their differences written."""

import json
import shutil
from collections.abc import Callable
from contextlib import suppress
from pathlib import Path

from zilzal.engine.store import output_folder
from zilzal.engine.store.fingerprints import ABSENT, Fingerprints
from zilzal.engine.store.record import Record
from zilzal.engine.store.runs import last_runs
from zilzal.library.output_folder import BUILDING_LAYERS, OutputFolder
from zilzal.messages.errors import InputError, Kind, refusal
from zilzal.messages.message import msg
from zilzal.publish.changes.data import changes_json
from zilzal.publish.changes.page import changes_pdf, outputs_of
from zilzal.publish.changes.wording import one_line
from zilzal.publish.maps.base.study_area import StudyArea
from zilzal.publish.maps.mapped_results import map_results
from zilzal.publish.presentation.language import Language
from zilzal.publish.presentation.themes import make_look
from zilzal.results.changes import Changes, changes_between
from zilzal.results.runs import Run

PDF, JSON = "changes.pdf", "changes.json"
_WRITTEN = ".zilzal-changes.json"
"""The digests of the two files as they were last written, by which an edit of them is told."""


def read_changes(out: Path, newer: Path | None) -> Changes:
    """From the last run in `out` to that in `newer`; or, with none, to it from the one before."""
    previous, last = _runs(out)
    if newer:
        return changes_between(last, _runs(newer)[1])
    if previous is None:
        remedy = msg(
            "Edit the study or its files and run it again into this folder, or give two folders: "
            "the older, then the newer."
        )
        raise refusal(Kind.OUTPUT, msg("has no previous run to compare with"), remedy, file=out)
    return changes_between(previous, last)


def _runs(out: Path) -> tuple[Run | None, Run]:
    previous, last = last_runs(out, Record.read(out))
    if last is None:
        message = msg("is not an output folder: it needs a readable summary.json and results.gpkg")
        remedy = msg("Give the whole folder that `zilzal run` wrote, or run the study again.")
        raise refusal(Kind.FILE, message, remedy, file=out)
    return previous, last


def write_changes(
    changes: Changes, newer: Path, target: Path, lang: str, say: Callable[[str], None]
) -> str:
    """`newer` is the folder of the newer run, for its map. Returns the changes in one line."""
    language = Language.of(lang, outputs_of(changes.new))
    files = {
        PDF: changes_pdf(changes, language, _area(newer, lang)),
        JSON: changes_json(changes, language),
    }
    folder = output_folder.OutputFolder(target, Fingerprints(), say)
    with folder.claim():
        _replace(folder, files)
    return one_line(changes, language)


class _WithoutBuildings(OutputFolder):
    """A map by geounit needs none, and there may be millions."""

    def has(self, name: str) -> bool:
        return not name.startswith(BUILDING_LAYERS) and super().has(name)


def _area(out: Path, lang: str) -> StudyArea | None:
    """None with fewer than two polygons, or where the folder was handed on without its rasters."""
    with suppress(InputError):
        results = _WithoutBuildings(out).drawable
        if results.geounits.geometry.notna().sum() > 1:
            return map_results(results, make_look(results, lang)).area
    return None


def _replace(folder: output_folder.OutputFolder, files: dict[str, bytes]) -> None:
    """Both files or neither. One that is not as it was last written is kept as a copy."""
    digest, written = folder.fingerprints.output, {}
    with suppress(OSError, ValueError, TypeError):
        written = dict(json.loads((folder.path / _WRITTEN).read_bytes()))
    for name, content in files.items():
        (folder.staged / name).write_bytes(content)
    new = {name: digest(folder.staged / name) for name in files}
    (folder.staged / _WRITTEN).write_text(json.dumps(new), encoding="utf-8")
    old = {name: digest(folder.path / name) for name in (*files, _WRITTEN)}
    edited = [name for name in files if old[name] not in (ABSENT, written.get(name), new[name])]
    copies = {name: folder.name_for_copy(name) for name in edited}
    for name, copy in copies.items():
        shutil.copy2(folder.path / name, folder.staged / copy)
    folder.swap(old, {name: digest(folder.staged / name) for name in (*old, *copies.values())})
    for name, copy in copies.items():
        folder.say_kept(name, copy)

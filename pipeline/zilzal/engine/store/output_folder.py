"""The output folder: one run at a time, and old outputs kept whole until the new ones are."""

import json
import os
import secrets
import shutil
from collections.abc import Callable, Collection, Iterator
from contextlib import contextmanager, suppress
from pathlib import Path

from zilzal.engine.store.held_files import in_use, move, require_free
from zilzal.engine.store.manifest import PRIVATE
from zilzal.messages.errors import Kind, refusal

_PREVIOUS = f"{PRIVATE}/previous"
_JOURNAL = "journal.json"
_WORK = f"{PRIVATE}/work"


def swap_was_cut_short(out: Path) -> bool:
    return bool(_journals(out))


def _journals(out: Path) -> list[Path]:
    """`os.walk` passes over a folder that another run is removing."""
    return [Path(at, _JOURNAL) for at, _, names in os.walk(out / _PREVIOUS) if _JOURNAL in names]


@contextmanager
def claim(out: Path, say: Callable[[str], None]) -> Iterator[Path]:
    """Lock the folder, undo any swap that was cut short, and yield an empty scratch folder."""
    from filelock import FileLock, Timeout

    _require_inside(out, [f"{_PREVIOUS}/_", f"{_WORK}/_", f"{PRIVATE}/cache/_"])
    try:
        (out / PRIVATE).mkdir(parents=True, exist_ok=True)
    except OSError as error:
        message = f"cannot be used as the output folder: {error.strerror}"
        raise refusal(Kind.OUTPUT, message, "Choose another with --out.", file=out) from None
    lock = FileLock(out / PRIVATE / "lock")
    try:
        lock.acquire(blocking=False)
    except Timeout:
        say(f"waiting for another run into {out}")
        lock.acquire()
    try:
        _roll_back(out)
        remove(out / _WORK)
        yield _new_folder(out / _WORK)
    finally:
        remove(out / _WORK)
        lock.release()


def _new_folder(parent: Path) -> Path:
    """A name of its own, since what an earlier run left may be in use and so still be there.

    Not by `mkdtemp`: on Windows, the outputs made in it would stay closed to other users.
    """
    folder = parent / secrets.token_hex(4)
    folder.mkdir(parents=True)
    return folder


def remove(path: Path) -> None:
    """Delete one of our own files or folders, whichever it is."""
    if path.is_dir() and not path.is_symlink():
        shutil.rmtree(path, ignore_errors=True)
    else:
        with suppress(OSError):
            path.unlink()


def require_closed(out: Path, names: Collection[str]) -> None:
    """Stop if a program holds any of the files, or has a journal to lay over a new GeoPackage."""
    require_free(out / name for name in sorted(names))
    for ending in ("-wal", "-journal"):
        if (side := out / f"results.gpkg{ending}").exists():
            raise refusal(
                Kind.OUTPUT,
                f"is open in QGIS or another program ({side.name} is beside it)",
                "Close it there and run again, or write elsewhere with --out. If no program has "
                "it open, open it in QGIS and close it once, so that any edit is saved.",
                file=out / "results.gpkg",
            )


def earlier_outputs(out: Path, recorded: Collection[str]) -> list[str]:
    """What the last run wrote. summary.json lists it too, should no record be left."""
    names: list[object] = list(recorded)
    if not names:
        with suppress(OSError, ValueError, KeyError, TypeError):
            names = list(json.loads((out / "summary.json").read_bytes())["provenance"]["outputs"])
    return _inside(out, [name for name in names if isinstance(name, str)])


def swap(
    out: Path, staged: Path, new: Collection[str], old: Collection[str], inputs: Collection[Path]
) -> None:
    """Move `new` in from `staged` and remove the rest of `old`: all of it, or none."""
    _require_inside(out, new)
    read = {path.resolve() for path in inputs}
    for name in new:
        if (out / name).resolve() in read or (out / name).is_dir():
            message = "is an input of the study or a folder, and an output would replace it"
            raise refusal(Kind.OUTPUT, message, "Write elsewhere with --out.", file=out / name)
    stale = [name for name in old if name not in new and (out / name).resolve() not in read]
    stale = [name for name in stale if not (out / name).is_dir()]
    require_closed(out, [*new, *stale])
    try:
        journal = _set_aside(out, [*new, *stale])
        for folder in {(out / name).parent for name in new}:
            folder.mkdir(parents=True, exist_ok=True)
        for name in new:
            move(staged / name, out / name)
        move(journal, journal.with_name("done"))
    finally:
        _roll_back(out)
    for parent in {(out / name).parent for name in stale} - {out}:
        with suppress(OSError):
            parent.rmdir()


def _set_aside(out: Path, names: list[str]) -> Path:
    """List the files about to change in a journal, then move them to its folder."""
    folder = _new_folder(out / _PREVIOUS)
    exists = {name: os.path.lexists(out / name) for name in names}
    (folder / "draft").write_text(json.dumps(exists), encoding="utf-8")
    journal = move(folder / "draft", folder / _JOURNAL)
    for number, name in enumerate(exists):
        if exists[name]:
            try:
                move(out / name, folder / str(number))
            except PermissionError:
                raise in_use([out / name]) from None
    return journal


def _roll_back(out: Path) -> None:
    """Undo any swap that still has a journal. If this is stopped, it can be done again."""
    for journal in _journals(out):
        try:
            existed = dict(json.loads(journal.read_bytes()))
        except (ValueError, TypeError):
            existed = {}
        inside = set(_inside(out, existed))
        for number, name in enumerate(existed):
            if name not in inside:
                continue
            try:
                if not existed[name]:
                    (out / name).unlink(missing_ok=True)
                elif os.path.lexists(kept := journal.with_name(str(number))):
                    move(kept, out / name)
            except PermissionError:
                raise in_use([out / name]) from None
        move(journal, journal.with_name("undone"))
    remove(out / _PREVIOUS)


def _inside(out: Path, names: Collection[str]) -> list[str]:
    """Those of `names` that do not lead out of the folder."""
    paths = {name: out / name for name in names if ".." not in Path(name).parts}
    folders = {path.parent for path in paths.values()}
    safe = {folder for folder in folders if folder.resolve().is_relative_to(out.resolve())}
    return [name for name, path in paths.items() if path.parent in safe]


def _require_inside(out: Path, names: Collection[str]) -> None:
    inside = set(_inside(out, names))
    for name in names:
        if name not in inside:
            message = "leads outside the output folder, where a run never writes"
            raise refusal(Kind.OUTPUT, message, "Remove the link.", file=(out / name).parent)

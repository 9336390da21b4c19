"""Digests of files, by content. Imports nothing slow: an idle `make` goes no further than this."""

import hashlib
import json
import os
from collections.abc import Iterable, Iterator, Mapping
from functools import cache
from pathlib import Path
from typing import Any

from zilzal.base.resources import PACKAGE, STYLES
from zilzal.files.rasters.references import named_files

ALWAYS_READ_BYTES = 16_000_000
"""A larger file is read again only if its size, inode or either of its times has moved."""
_TIMES_SHOW_EVERY_EDIT = os.name == "posix"
"""On Windows the second time is that of creation, so every file is read again."""

_SIDE_SUFFIXES = {
    *(".dbf", ".shx", ".prj", ".cpg", ".qpj", ".xsd", ".gfs", ".csvt", ".hdr"),
    *(".tfw", ".tifw", ".wld", ".jgw", ".pgw", ".blw", ".dat", ".map", ".id", ".mid"),
}
_SIDE_ENDINGS = ("-wal", ".aux.xml", ".msk")
_DRAWING = ("publish", "locales", "commands")


def digest_of(value: Any) -> str:
    """The digest of anything that JSON can hold. The order of keys counts."""
    return hashlib.sha256(json.dumps(value, default=str).encode()).hexdigest()


def file_digest(path: Path) -> str:
    with path.open("rb") as stream:
        return hashlib.file_digest(stream, "sha256").hexdigest()


def with_side_files(path: Path) -> Iterator[Path]:
    """A source's file, then every other file that a reader of it may open."""
    if path.is_dir():
        inside = (item for item in path.rglob("*") if item.is_file() and item.suffix != ".lock")
        yield from sorted(inside)
        return
    folders: dict[Path, dict[str, list[Path]]] = {}
    for file in (path, *named_files(path)):
        yield file
        if file.is_file():
            if file.parent not in folders:
                folders[file.parent] = _by_lower_name(file.parent)
            yield from _side_files(file, folders[file.parent])


def _by_lower_name(folder: Path) -> dict[str, list[Path]]:
    listing: dict[str, list[Path]] = {}
    for path in folder.iterdir():
        listing.setdefault(path.name.lower(), []).append(path)
    return listing


def _side_files(path: Path, listing: Mapping[str, list[Path]]) -> list[Path]:
    stem, name = path.stem.lower(), path.name.lower()
    names = [stem + suffix for suffix in _SIDE_SUFFIXES]
    if name.endswith(".xml"):
        names += [other for other in listing if other.endswith("uncertainty.xml")]
    found = {other for key in names for other in listing.get(key, [])}
    endings = (other for ending in _SIDE_ENDINGS for other in listing.get(name + ending, []))
    return sorted((found | {other for other in endings if other.stat().st_size}) - {path})


class Fingerprints:
    """Digests files, trusting an earlier run's digests of large ones that have not been touched."""

    def __init__(self, earlier: Mapping[str, list[str]] | None = None) -> None:
        self._earlier = earlier or {}
        self.seen: dict[str, list[str]] = {}
        """For each path, its state on disk and its digest."""

    def trust(self, earlier: Mapping[str, list[str]]) -> None:
        """Take an earlier run's `seen`, for the files that are yet to be digested."""
        self._earlier = earlier

    def file(self, path: Path) -> str:
        key = str(path)
        if key not in self.seen:
            state, size = _state(path)
            known = self._earlier.get(key, ["unknown", ""])
            unmoved = state.startswith(known[0])
            try:
                trusted = size > ALWAYS_READ_BYTES and unmoved and _TIMES_SHOW_EVERY_EDIT
                self.seen[key] = [state, known[1] if trusted else file_digest(path)]
            except OSError:  # On Windows, a program may keep others from reading what it has open.
                self.seen[key] = [state, known[1] if unmoved else "unreadable"]
        return self.seen[key][1]

    def moving(self, path: Path, destination: Path) -> str:
        """The digest of a new file, remembered under the name that it is about to be given."""
        self.seen[str(destination)] = [_state(path, renamed=True)[0], file_digest(path)]
        return self.seen[str(destination)][1]

    def source(self, path: Path) -> str:
        """The digest of a file with its side files."""
        return digest_of([(item.name, self.file(item)) for item in with_side_files(path)])

    def changed_since_read(self) -> list[Path]:
        """Files whose content is no longer what was digested."""
        touched = [key for key, (state, _) in self.seen.items() if _state(Path(key))[0] != state]
        return [Path(key) for key in touched if Fingerprints().file(Path(key)) != self.seen[key][1]]


def _state(path: Path, renamed: bool = False) -> tuple[str, int]:
    try:
        status = path.stat()
    except (OSError, ValueError):
        return "absent", 0
    state = f"{status.st_size} {status.st_ino} {status.st_mtime_ns} "
    # A rename moves the status time. For an input, it shows an edit that kept the other time.
    return state if renamed else f"{state}{status.st_ctime_ns};", status.st_size


@cache
def computing_digest() -> str:
    """The product's version, code and model tables: all that can move a figure."""
    ignored = (*_DRAWING, "layers", "styles")
    return _tree_digest(item for item in PACKAGE.iterdir() if item.name not in ignored)


@cache
def drawing_digest() -> str:
    """The product's publishing code, translations and styles."""
    return _tree_digest([*(PACKAGE / name for name in _DRAWING), STYLES])


def _tree_digest(roots: Iterable[Path]) -> str:
    files = (item for root in roots for item in (root, *root.rglob("*")) if item.is_file())
    kept = (item for item in files if "__pycache__" not in item.parts)
    return digest_of(sorted((item.name, _text_digest(item)) for item in kept))


def _text_digest(path: Path) -> str:
    """A checkout is the same version whichever line ends it was given."""
    return hashlib.sha256(path.read_bytes().replace(b"\r\n", b"\n")).hexdigest()

"""The files and layers that lie beside a study's own, and that it does not read."""

from collections.abc import Iterator, Mapping
from contextlib import suppress
from pathlib import Path
from typing import Any

from pydantic import BaseModel

from zilzal.base.matching import fold
from zilzal.files.parts import parts_of
from zilzal.files.sources import FORMATS, OPENSTREETMAP, Opened
from zilzal.messages.errors import InputError
from zilzal.messages.problems import Problems
from zilzal.study.load import NOTE_FILE
from zilzal.study.model import Study
from zilzal.study.sections import Source

MOST_FILES = 60
LARGEST_BYTES = 50_000_000
"""A larger file is opened only if it is of the inventory's own format."""
_NO_INPUTS = ("results.gpkg", "summary.json")


def _parts(source: Source) -> list[Source]:
    with suppress(InputError, OSError):  # Loading the study says what is wrong.
        return parts_of(source)
    return [source]


def files_of(source: Source) -> list[Path]:
    return [part.path.resolve() for part in _parts(source)]


def named_layers(setting: Any) -> Iterator[tuple[Path, str | None]]:
    """Each file that a study names, with its layer."""
    if isinstance(setting, Source):
        yield from ((part.path.resolve(), part.layer) for part in _parts(setting))
    if isinstance(setting, Path):
        yield setting.resolve(), ""
    elif isinstance(setting, BaseModel | Mapping):
        for value in dict(setting).values():
            yield from named_layers(value)
    elif isinstance(setting, list | tuple):
        for value in setting:
            yield from named_layers(value)


def folders_of(study: Study, home: Path) -> list[Path]:
    """The inventory's folder and, if that is under the study's `home`, the folders around it."""
    own, home = files_of(study.buildings)[0].parent, home.resolve()
    if not own.is_relative_to(home):
        return [own]
    folders = [own, home, *([study.geounits.path.resolve().parent] if study.geounits else [])]
    return [folder for folder in dict.fromkeys(folders) if folder.is_relative_to(home)]


def files_beside(study: Study, home: Path) -> list[Path]:
    """The files of those folders that may be read, those of the inventory's format first."""
    own = files_of(study.buildings)[0]
    found = [path for folder in folders_of(study, home) for path in folder.glob("*")]
    if own.parent != home.resolve() and own.is_relative_to(home.resolve()):
        # Downloads of several tiles unpack into a folder each.
        found += own.parent.parent.glob(f"*/*{own.suffix}")
    named = {path for path, _ in named_layers(study)}

    def may_be_read(path: Path) -> bool:
        if path.name.startswith((".", "~$")) or path.suffix.lower() not in FORMATS:
            return False
        if path.name.lower() == NOTE_FILE:
            return False
        if any((path.parent / name).exists() for name in _NO_INPUTS):
            return path.parent == own.parent and path.name not in _NO_INPUTS
        if path.parent not in (own.parent, home.resolve()) and any(path.parent.glob("*.toml")):
            return False  # Another study's.
        small = path.exists() and path.stat().st_size <= LARGEST_BYTES
        return small or path.suffix == own.suffix

    files = [path for path in {*found} - named if may_be_read(path)]
    return sorted(files, key=lambda path: (path.suffix != own.suffix, path))[:MOST_FILES]


def unread_layers(study: Study, home: Path) -> Iterator[Source]:
    """The other layers of the town's own files, then those of the files beside them."""
    named = {(path, layer and fold(layer)) for path, layer in named_layers(study)}
    town = (study.buildings, study.buildings.survey, study.geounits)
    # A file whose layer goes unnamed has only one, or only one that has the columns.
    own = [path for source in town if source and source.layer for path in files_of(source)]
    for path in dict.fromkeys([*own, *files_beside(study, home)]):
        layers: list[str] = []
        with suppress(InputError):
            layers = Opened(Source(path=path), Problems()).layers()
        if path.suffix.lower() in OPENSTREETMAP:
            layers = layers[:1]
        if len(layers) < 2 and path not in own:
            yield Source(path=path)
        elif len(layers) > 1:
            unread = (layer for layer in layers if (path, fold(layer)) not in named)
            yield from (Source(path=path, layer=layer) for layer in unread)

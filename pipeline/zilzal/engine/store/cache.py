"""The cache of finished stages: the inventory, each scenario, and the annual risk.

An entry is a folder of Arrow, JSON and .npy files, never pickles, with an index of their digests.
It is named by the digest of its stage's parts of the key.
"""

import json
from contextlib import suppress
from io import BytesIO
from itertools import count
from pathlib import Path
from typing import Any

import numpy as np
import pandas as pd
import pyarrow as pa
import pyarrow.feather

from zilzal.base.arrays import Grid
from zilzal.engine.store.fingerprints import digest_of, file_digest
from zilzal.engine.store.held_files import move, remove
from zilzal.engine.store.key import Key
from zilzal.hazard.shaking import RuptureOutline
from zilzal.inputs.inventory.facts import Facts
from zilzal.messages.errors import Kind, Problem
from zilzal.messages.message import Message, from_json, to_json

_INDEX = "index.json"
_DATACLASSES = {each.__name__: each for each in (Facts, Grid, Problem, RuptureOutline)}


class Entry:
    """The files of one stage: chunks of building rows, and named values."""

    def __init__(self, folder: Path) -> None:
        self.folder = folder
        self._numbers = count()

    def chunk(self, number: int) -> Path:
        return self.folder / f"chunk-{number:06d}.arrow"

    @property
    def chunks(self) -> tuple[Path, ...]:
        return tuple(sorted(self.folder.glob("chunk-*.arrow")))

    def put(self, **values: Any) -> None:
        for name, value in values.items():
            (self.folder / f"{name}.json").write_text(json.dumps(self._encode(value)), "utf-8")

    def get(self, name: str) -> Any:
        return self._decode(json.loads((self.folder / f"{name}.json").read_bytes()))

    def _encode(self, value: Any) -> Any:
        """A number or text as it is, and anything else as its type and content."""
        match value:
            case Message():
                return "message", to_json(value)
            case Kind():
                return "kind", value
            case dict():
                return "dict", {key: self._encode(item) for key, item in value.items()}
            case list() | tuple():
                return type(value).__name__, [self._encode(item) for item in value]
            case pd.DataFrame():
                name = f"{next(self._numbers)}.arrow"
                write_arrow(self.folder / name, pa.Table.from_pandas(value, preserve_index=False))
                return "frame", name
            case np.ndarray():
                # Through memory, because NumPy does not say why a write to a file failed.
                np.save(content := BytesIO(), value, allow_pickle=False)
                name = f"{next(self._numbers)}.npy"
                (self.folder / name).write_bytes(content.getvalue())
                return "array", name
        kind = type(value).__name__
        return (kind, self._encode(vars(value))) if kind in _DATACLASSES else value

    def _decode(self, stored: Any) -> Any:
        match stored:
            case "message", content:
                return from_json(content)
            case "kind", name:
                return Kind(name)
            case "dict", items:
                return {key: self._decode(item) for key, item in items.items()}
            case "list", items:
                return [self._decode(item) for item in items]
            case "tuple", items:
                return tuple(self._decode(item) for item in items)
            case "frame", name:
                return read_arrow(self.folder / name).to_pandas(use_threads=False)
            case "array", name:
                return np.load(self.folder / name, allow_pickle=False)
            case kind, fields:
                return _DATACLASSES[kind](**self._decode(fields))
        return stored


class Cache:
    """The entries of one study, in `folder`. They are drafted in `scratch`, on the same disk."""

    def __init__(self, key: Key, folder: Path, scratch: Path) -> None:
        self.key, self._folder, self.scratch = key, folder, scratch
        self._names = {stage: digest_of(parts)[:32] for stage, parts in key.stages.items()}
        self.done: dict[str, Entry] = {}
        """The entry of each stage that was reused or has been computed."""

    def reuse(self, stage: str) -> bool:
        """Take the stage's entry, if it is there and every byte of it is as it was written."""
        folder = self._folder / self._names[stage]
        with suppress(OSError, ValueError):
            if json.loads((folder / _INDEX).read_bytes()) == _index(folder):
                self.done[stage] = Entry(folder)
        return stage in self.done

    def draft(self, stage: str) -> Entry:
        folder = self.scratch / self._names[stage]
        folder.mkdir(parents=True)
        return Entry(folder)

    def keep(self, stage: str, draft: Entry) -> None:
        (draft.folder / _INDEX).write_text(json.dumps(_index(draft.folder)), encoding="utf-8")
        folder = self._folder / self._names[stage]
        remove(folder if self._folder.is_dir() else self._folder)
        self._folder.mkdir(parents=True, exist_ok=True)
        self.done[stage] = Entry(move(draft.folder, folder))

    def prune(self) -> None:
        """Discard every other entry."""
        for folder in self._folder.iterdir():
            if folder.name not in self._names.values():
                remove(folder)


def _index(folder: Path) -> dict[str, str]:
    return {path.name: file_digest(path) for path in folder.iterdir() if path.name != _INDEX}


def write_arrow(path: Path, table: pa.Table) -> None:
    pyarrow.feather.write_feather(table, path, compression="uncompressed")


def read_arrow(path: Path) -> pa.Table:
    return pyarrow.feather.read_table(path, memory_map=False, use_threads=False)

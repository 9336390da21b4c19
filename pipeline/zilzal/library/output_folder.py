"""`zilzal.read_results`: the layers of an output folder, whichever release wrote it."""

import json
from collections.abc import Iterator
from contextlib import contextmanager
from functools import cached_property
from pathlib import Path
from tempfile import TemporaryDirectory
from typing import TYPE_CHECKING, Any

import pyarrow as pa
import pyarrow.parquet
import pyogrio
from pyogrio.errors import DataLayerError, DataSourceError

from zilzal.files.vectors.plain_paths import plain_path
from zilzal.messages.errors import InputError, Kind, refusal
from zilzal.messages.message import msg, reason

if TYPE_CHECKING:
    from zilzal.results.model import Results

BUILDING_LAYERS = ("buildings_", "annual_buildings")
"""How their names begin."""


class OutputFolder:
    """Reads each layer when it is asked for. It needs no study, no inputs and no cache."""

    def __init__(self, path: Path) -> None:
        self.path = path
        with self.reading("summary.json") as file:
            self.summary: dict[str, Any] = json.loads(file.read_bytes())
            self._outputs = self.summary["provenance"]["outputs"]
        with self.reading("results.gpkg") as file, TemporaryDirectory() as links:
            self.layers = set(pyogrio.list_layers(plain_path(file, Path(links)))[:, 0])

    def has(self, name: str) -> bool:
        return name in self.layers or f"{name}.parquet" in self._outputs

    def table(self, name: str) -> pa.Table:
        self._require_same_run()
        if name.startswith(BUILDING_LAYERS) and not self.has(name):
            remedy = msg('Run the study with buildings = "gpkg" or "parquet" under [outputs].')
            raise refusal(Kind.OUTPUT, msg("holds no buildings"), remedy, file=self.path)
        if f"{name}.parquet" in self._outputs:
            with self.reading(f"{name}.parquet") as file, file.open("rb") as stream:
                return pyarrow.parquet.ParquetFile(stream).read().replace_schema_metadata()
        with self.reading("results.gpkg") as file, TemporaryDirectory() as links:
            about, table = pyogrio.read_arrow(plain_path(file, Path(links)), layer=name)
        shapes = about["geometry_name"]
        return table.rename_columns({shapes: "geometry"}) if shapes else table

    @cached_property
    def drawable(self) -> "Results":
        from zilzal.library.stored_maps import drawable

        return drawable(self)

    def _require_same_run(self) -> None:
        """Or one run's summary would be shown beside another's layers."""
        with self.reading("summary.json") as file:
            now = json.loads(file.read_bytes())
            if any(now.get(part) != self.summary.get(part) for part in ("scenarios", "annual")):
                message = msg("holds another run than the one that was read")
                raise refusal(Kind.OUTPUT, message, msg("Read it again."), file=self.path)

    @contextmanager
    def reading(self, name: str) -> Iterator[Path]:
        """One of its files. A failure to read it in the block is an `InputError`."""
        file = self.path / name
        try:
            file.stat()
            yield file
        except (OSError, ValueError, KeyError, TypeError, DataSourceError, DataLayerError) as error:
            raise _unreadable(file, error) from None


def _unreadable(file: Path, error: Exception) -> InputError:
    why = getattr(error, "strerror", None) or reason(error)
    remedy = msg("Give the whole folder that `zilzal run` wrote, or run the study again.")
    return refusal(Kind.FILE, msg("cannot be read: {reason}", reason=why), remedy, file=file)

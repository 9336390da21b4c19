"""`results.gpkg`: every layer and table, each with its QGIS style."""

import signal
import sqlite3
import tempfile
import threading
from collections.abc import Iterator
from contextlib import closing, contextmanager
from pathlib import Path

import pyarrow as pa
import pyogrio
from pyogrio.errors import DataLayerError, DataSourceError

from zilzal.files.vectors.plain_paths import plain_path
from zilzal.messages.message import msg, reason
from zilzal.publish.data.annual_tables import description
from zilzal.publish.data.geopackage_layers import FILE, GEOMETRY, Layer, geopackage_layers
from zilzal.publish.presentation.themes import Look
from zilzal.publish.qgis.layer_styles import style_table
from zilzal.results.model import Results

# GDAL before 3.7, and so the QGIS of many offices, warns on opening version 1.4.
_VERSION = "1.3"
_SETTINGS = {
    # The index is written in no order, and SQLite's own 2 MB would page it in and out.
    "OGR_SQLITE_CACHE": "128",
    # A page of SQLite's own 4 kB holds a few buildings, and each is a call to the system.
    "OGR_SQLITE_PRAGMA": "page_size=16384",
    # The file is opened again for each layer, and each time would pay for these two.
    "OGR_SQLITE_SYNCHRONOUS": "OFF",
    "SPATIALITE_LOAD": "NO",
}


def write_geopackage(results: Results, look: Look, folder: Path) -> None:
    """Write the file, one chunk of buildings at a time. Raises `OSError` unless it is whole."""
    path = folder / FILE
    path.unlink(missing_ok=True)
    layers = geopackage_layers(results)
    layers = [*layers, style_table(layers, results, look)]
    try:
        # GDAL builds the spatial index on a second core for a file's first layer only.
        with _settings(), tempfile.TemporaryDirectory() as links:
            target = plain_path(path, Path(links))
            for layer in sorted(layers, key=lambda layer: not layer.is_of_buildings):
                note = description(layer.kind, results, look.language)
                with _failures_held() as failures:
                    _write_layer(target, layer, note, failures)
        _check_whole(path, layers)
        _list_in_order(path, layers)
    except (DataLayerError, DataSourceError, sqlite3.Error) as error:
        raise OSError(
            msg(
                "{file} could not be written. Is the disk full? {reason}",
                file=FILE,
                reason=reason(error),
            )
        ) from error


@contextmanager
def _settings() -> Iterator[None]:
    before = {name: pyogrio.get_gdal_config_option(name) for name in _SETTINGS}
    pyogrio.set_gdal_config_options(_SETTINGS)
    try:
        yield
    finally:
        pyogrio.set_gdal_config_options(before)


@contextmanager
def _failures_held() -> Iterator[list[BaseException]]:
    """An exception cannot pass through GDAL, and Ctrl-C is one. They wait here for it to return."""
    failures: list[BaseException] = []
    handlers = {}
    if threading.current_thread() is threading.main_thread():
        for number in (signal.SIGINT, signal.SIGTERM):
            if signal.getsignal(number) is signal.default_int_handler:
                handlers[number] = signal.signal(
                    number, lambda *_: failures.append(KeyboardInterrupt())
                )
    try:
        yield failures
    finally:
        for number, handler in handlers.items():
            signal.signal(number, handler)
        if failures:
            raise failures[0]


def _write_layer(path: Path, layer: Layer, note: str, failures: list[BaseException]) -> None:
    def batches() -> Iterator[pa.RecordBatch]:
        try:
            for chunk in layer.chunks():
                if failures:
                    return
                yield from chunk.to_batches()
        except (Exception, KeyboardInterrupt, SystemExit) as failure:
            failures.append(failure)

    pyogrio.write_arrow(
        pa.RecordBatchReader.from_batches(layer.schema, batches()),
        path,
        layer=layer.name,
        driver="GPKG",
        geometry_name=GEOMETRY if layer.geometry_type else None,
        geometry_type=layer.geometry_type,
        crs="EPSG:4326" if layer.geometry_type else None,
        dataset_options={"VERSION": _VERSION},
        layer_options={"DESCRIPTION": note, "GEOMETRY_NAME": "geom"},
    )


def _list_in_order(path: Path, layers: list[Layer]) -> None:
    """Readers list the layers in the order of these two tables' rows."""
    with closing(sqlite3.connect(path)) as database, database:
        for table in ("gpkg_contents", "gpkg_geometry_columns"):
            last = f"(SELECT max(rowid) + 1 FROM {table})"
            move = f"UPDATE {table} SET rowid = {last} WHERE table_name = ?"
            database.executemany(move, [(layer.name,) for layer in layers])


def _check_whole(path: Path, layers: list[Layer]) -> None:
    """GDAL finishes a layer on closing it, and a failure then raises nothing."""
    with closing(sqlite3.connect(path)) as database:
        for layer in layers:
            (rows,) = database.execute(f'SELECT ifnull(max(fid), 0) FROM "{layer.name}"').fetchone()
            if rows != layer.rows:
                raise DataLayerError(
                    msg(
                        "{layer} has {rows} rows of {expected}",
                        layer=layer.name,
                        rows=rows,
                        expected=layer.rows,
                    )
                )
            if layer.geometry_type:
                placed = f'SELECT max(fid) FROM "{layer.name}" WHERE geom NOT NULL'
                indexed = f'SELECT max(rowid) FROM "rtree_{layer.name}_geom_rowid"'
                if database.execute(placed).fetchone() != database.execute(indexed).fetchone():
                    raise DataLayerError(
                        msg("the spatial index of {layer} is short", layer=layer.name)
                    )

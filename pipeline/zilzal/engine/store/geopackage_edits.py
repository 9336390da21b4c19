"""What a user did to a GeoPackage that a run wrote. Imports nothing slow."""

import hashlib
import marshal
import mmap
import re
import sqlite3
import zlib
from collections.abc import Collection
from contextlib import closing, suppress
from pathlib import Path, PurePath

_STYLES = "layer_styles"
_REGISTERS = ("gpkg_", "gpkgext_")
_ROW_BY_ROW = 2000
"""A longer table is digested by its pages on disk, which is many times quicker. Compacting the
file may then pass for an edit, which costs only a spare copy."""
_HEADER_SEARCH_BYTES = 300_000_000


def _uri(path: PurePath) -> str:
    """SQLite takes no host, so a Windows share goes in the path."""
    return re.sub("^file://(?!/)", "file:////", path.as_uri())


def _read_only(path: Path) -> str:
    """Opened so, even a file in WAL mode gets no journal beside it."""
    return f"{_uri(path.absolute())}?mode=ro&immutable=1"


def _quoted(name: str) -> str:
    return '"' + name.replace('"', '""') + '"'


def _names(database: sqlite3.Connection, schema: str = "main") -> set[str]:
    return {
        name.lower() for (name,) in database.execute(f"SELECT name FROM {schema}.sqlite_master")
    }


def styled_layers(path: Path) -> list[str]:
    """The layers that a run wrote, told by their styles: QGIS dates those that it saves."""
    query = f"SELECT styleName FROM {_STYLES} WHERE styleName = f_table_name AND update_time ISNULL"
    with suppress(sqlite3.Error), closing(sqlite3.connect(_read_only(path), uri=True)) as database:
        return [name for (name,) in database.execute(query)]
    return []


def layer_digests(path: Path, layers: Collection[str]) -> dict[str, str]:
    """The digest of each of `layers` that is there: its columns, rows, styles and notes."""
    try:
        with closing(sqlite3.connect(_read_only(path), uri=True)) as database:
            database.text_factory = lambda text: text.decode(errors="surrogateescape")
            present = _names(database)
            return {n: _digest(database, path, n, present) for n in layers if n.lower() in present}
    except sqlite3.Error:
        return dict.fromkeys(layers, "unreadable")


def _digest(database: sqlite3.Connection, path: Path, layer: str, present: set[str]) -> str:
    about = {
        "sqlite_master": "SELECT sql FROM sqlite_master WHERE name = ?",
        "gpkg_contents": "SELECT identifier, description FROM gpkg_contents WHERE table_name = ?",
        "gpkg_data_columns": "SELECT * FROM gpkg_data_columns WHERE table_name = ?",
        "gpkg_metadata_reference": "SELECT metadata FROM gpkg_metadata JOIN "
        "gpkg_metadata_reference ON id = md_file_id WHERE table_name = ?",
        _STYLES: f"SELECT styleName, styleQML FROM {_STYLES} WHERE f_table_name = ?",
    }
    queries = [query for table, query in about.items() if table in {*present, "sqlite_master"}]
    facts = [row for query in queries for row in database.execute(query, [layer])]
    content = _pages(database, path, layer)
    digest = hashlib.sha256(ascii([facts, content]).encode())
    if content is None:
        # Version 2 writes equal rows as equal bytes, ten times faster than they are printed.
        decode, database.text_factory = database.text_factory, bytes
        for row in database.execute(f"SELECT * FROM {_quoted(layer)}"):
            digest.update(marshal.dumps(row, 2))
        database.text_factory = decode
    return digest.hexdigest()


def _pages(database: sqlite3.Connection, path: Path, layer: str) -> int | None:
    """A checksum of a long table's pages. None for a short one, or if SQLite cannot list them."""
    (rows,) = database.execute(f"SELECT ifnull(max(rowid), 0) FROM {_quoted(layer)}").fetchone()
    if rows <= _ROW_BY_ROW:
        return None
    try:
        pages = database.execute("SELECT pgoffset, pgsize FROM dbstat WHERE name = ?", [layer])
    except sqlite3.OperationalError:
        return None
    checksum = 0
    with path.open("rb") as stream:
        for start, size in pages:
            stream.seek(start)
            checksum = zlib.crc32(stream.read(size), checksum)
    return checksum


def was_only_opened(path: Path, digests: Collection[str]) -> bool:
    """Whether the file has one of `digests` once its header is as before a program opened it.

    Opening switches the journal's mode, which counts as a change and stamps SQLite's version.
    """
    size = path.stat().st_size
    if size <= 100:
        return False
    major, minor, patch = sqlite3.sqlite_version_info
    with path.open("rb") as stream, mmap.mmap(stream.fileno(), 0, access=mmap.ACCESS_READ) as file:
        header = bytearray(file[:100])
        header[18:20] = b"\x01\x01"
        header[96:100] = (major * 1_000_000 + minor * 1000 + patch).to_bytes(4)
        changes = int.from_bytes(header[24:28])
        for count in range(changes, -1, -1)[: min(200, 3 + _HEADER_SEARCH_BYTES // size)]:
            header[24:28] = header[92:96] = count.to_bytes(4)
            digest = hashlib.sha256(header)
            digest.update(memoryview(file)[100:])
            if digest.hexdigest() in digests:
                return True
    return False


def carry_over(old: Path, new: Path, ours: Collection[str]) -> list[str] | None:
    """Copy into `new` every table and view of `old` but `ours`, with its index and styles.

    Returns their names; or None, with `new` untouched, if they cannot all go in.
    """
    try:
        connection = sqlite3.connect(_uri(new.absolute()), uri=True, isolation_level=None)
        with closing(connection) as database:
            database.execute("ATTACH ? AS old", [_read_only(old)])
            database.execute("BEGIN")
            carried = _copy_additions(database, {*ours, _STYLES})
            database.execute("COMMIT")
            return carried
    except sqlite3.Error:
        return None


def _copy_additions(database: sqlite3.Connection, ours: set[str]) -> list[str]:
    listed = "SELECT type, name, tbl_name, sql FROM old.sqlite_master WHERE sql NOT NULL"
    objects = database.execute(f"{listed} ORDER BY sql NOT LIKE 'CREATE VIRTUAL%'").fetchall()
    virtual = [name for _, name, _, sql in objects if sql.upper().startswith("CREATE VIRTUAL")]
    inner = {f"{name}_{part}".lower() for name in virtual for part in ("node", "parent", "rowid")}
    skipped = inner | {part.lower() for name in ours for part in (name, f"rtree_{name}_geom")}
    tables = {
        name: (kind, sql)
        for kind, name, _, sql in objects
        if kind in ("table", "view") and name.lower() not in skipped and name[:7] != "sqlite_"
    }
    added = sorted(name for name in tables if not name.startswith((*_REGISTERS, "rtree_")))
    if not added:
        return []
    present, created = _names(database), set()
    for name, (kind, sql) in tables.items():
        is_register = name.startswith(_REGISTERS)
        if not (is_register and name in present):
            database.execute(sql)
            created.add(name)
        if is_register:
            _copy_entries(database, name, "table_name", ours)
        elif kind == "table":
            database.execute(f"INSERT INTO main.{_quoted(name)} SELECT * FROM old.{_quoted(name)}")
    if _STYLES in _names(database, "old"):
        _copy_entries(database, _STYLES, "f_table_name", ours)
    # Last, since a layer's triggers call functions that only GDAL has.
    for kind, _, table, sql in objects:
        if kind in ("index", "trigger") and table in created:
            database.execute(sql)
    return added


def _copy_entries(
    database: sqlite3.Connection, table: str, key: str, ours: Collection[str]
) -> None:
    """The rows of a table about layers, less those whose `key` names one of `ours`."""
    described = database.execute(f"PRAGMA old.table_info({_quoted(table)})").fetchall()
    columns = [name for _, name, *_, is_key in described if not (is_key and table == _STYLES)]
    listed, name = ", ".join(map(_quoted, columns)), _quoted(table)
    copy = f"INSERT OR IGNORE INTO main.{name} ({listed}) SELECT {listed} FROM old.{name}"
    if key in columns:
        marks = ", ".join("?" * len(ours))
        database.execute(f"{copy} WHERE ifnull({key}, '') COLLATE NOCASE NOT IN ({marks})", [*ours])
    else:
        database.execute(copy)

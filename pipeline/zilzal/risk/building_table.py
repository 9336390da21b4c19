"""The layout of the buildings layer: input, then results, then the user's own columns."""

from collections.abc import Iterable, Mapping

import numpy as np
import pandas as pd
import pyarrow as pa
import pyarrow.compute

from zilzal.base.arrays import Floats
from zilzal.inputs.inventory.facts import Facts

_RESERVED = ("fid", "geom", "geometry", "ogc_fid")
_WKB_POINT = np.dtype([("order", "u1"), ("type", "<u4"), ("x", "<f8"), ("y", "<f8")])


def free_names(wanted: Iterable[str], taken: Iterable[str]) -> dict[str, str]:
    """A name for each of the user's columns: its own, or that with `_input` if it is in use.

    A GeoPackage ignores letter case in names, and keeps some for itself.
    """
    used = {name.casefold() for name in (*taken, *_RESERVED)}
    names = {}
    for name in wanted:
        names[name] = name
        while names[name].casefold() in used:
            names[name] += "_input"
        used.add(names[name].casefold())
    return names


def building_table(
    chunk: pa.Table, results: Mapping[str, Floats | pd.Categorical], facts: Facts
) -> pa.Table:
    # A row of one typology shows the library's label; a mixed one keeps the survey's.
    shown = [
        next(iter(mix)) if len(mix) == 1 else label
        for label, mix in zip(facts.labels, facts.mixes, strict=True)
    ]
    columns = {
        "geometry": _geometry(chunk),
        "id": chunk["id"],
        "geounit": chunk["geounit"],
        "typology": pa.array(shown, pa.string()).take(chunk["_label"]),
    }
    if any(label not in ("", name) for label, name in zip(facts.labels, shown, strict=True)):
        columns["typology_label"] = chunk["typology"]
    for name in chunk.column_names:
        if name[0] not in "+_" and name not in columns and name not in results:
            columns[name] = chunk[name]
    columns |= {name: _as_arrow(values) for name, values in results.items()}
    own = [name[1:] for name in chunk.column_names if name.startswith("+")]
    columns |= {free: chunk[f"+{name}"] for name, free in free_names(own, columns).items()}
    return pa.table({name: _narrow(values) for name, values in columns.items()})


def _as_arrow(values: Floats | pd.Categorical) -> pa.Array:
    if isinstance(values, pd.Categorical):
        labels = pa.array([str(label) for label in values.categories], pa.string())
        return labels.take(pa.array(values.codes, mask=values.codes < 0))
    missing = np.isnan(values)
    return pa.array(values, mask=missing if missing.any() else None)


def _narrow(values: pa.Array) -> pa.Array:
    """One text type, also for a column that is blank throughout a chunk."""
    is_text = pa.types.is_large_string(values.type) or pa.types.is_null(values.type)
    return values.cast(pa.string()) if is_text else values


def _geometry(chunk: pa.Table) -> pa.Array:
    """Each row's footprint, or else its point. Points are laid out as WKB directly, for speed."""
    points = np.empty(len(chunk), _WKB_POINT)
    points["order"] = points["type"] = 1
    points["x"], points["y"] = chunk["lon"].to_numpy(), chunk["lat"].to_numpy()
    placed = np.isfinite(points["x"] + points["y"])
    as_bytes = points.view(f"V{_WKB_POINT.itemsize}").view(f"S{_WKB_POINT.itemsize}")
    wkb = pa.array(as_bytes, pa.binary(_WKB_POINT.itemsize), mask=~placed).cast(pa.binary())
    if "geometry" in chunk.column_names:
        return pyarrow.compute.coalesce(chunk["geometry"], wkb)
    return wkb

"""A digest of what a function is given, by which the next run knows that it is given the same."""

import hashlib
from collections.abc import Callable, Mapping
from dataclasses import fields, is_dataclass
from functools import partial
from pathlib import Path
from types import FunctionType
from typing import Any
from weakref import finalize

import numpy as np
import pandas as pd
import pyarrow as pa
import shapely
from pydantic import BaseModel

from zilzal.publish.kept import Kept

_PLAIN = (str, float, int, type(None), np.generic, Path)
_shared: dict[int, bytes] = {}
"""By `id`: the digests of living values that do not change, which many drawings share."""


def content_digest(*values: Any) -> str:
    """Raises `TypeError` for a value whose content it cannot tell, such as a closure."""
    return _digest(values).hex()[:32]


def _digest(value: Any) -> bytes:
    digest = hashlib.sha256()
    _feed(value, digest.update)
    return digest.digest()


def _feed(value: Any, add: Callable[[bytes], None]) -> None:
    if isinstance(value, bytes):
        add(b"%db" % len(value) + value)
    elif isinstance(value, _PLAIN):
        add(f"{value!a};".encode())
    elif isinstance(value, tuple | list):
        add(b"%d[" % len(value))
        for item in value:
            _feed(item, add)
    elif isinstance(value, np.ndarray) and value.dtype != object:
        add(f"{value.dtype.str}{value.shape}".encode())
        add(value.tobytes())
    elif _is_frozen(value):
        if id(value) not in _shared:
            _shared[id(value)] = _digest(_parts(value))
            finalize(value, _shared.pop, id(value))
        add(_shared[id(value)])
    else:
        _feed(_parts(value), add)


def _is_frozen(value: Any) -> bool:
    if isinstance(value, BaseModel):
        return value.model_config.get("frozen", False)
    return is_dataclass(value) and getattr(value, "__dataclass_params__").frozen  # noqa: B009


def _parts(value: Any) -> Any:
    match value:
        case Kept():
            return None
        case partial():
            return value.func, value.args, value.keywords
        case FunctionType() if "<" not in value.__qualname__:
            return value.__module__, value.__qualname__
        case BaseModel():
            return value.model_dump()
        case Mapping():
            return list(value.items())
        case pd.DataFrame() if value.columns.empty:
            return len(value)
        case pd.DataFrame():
            return list(value.columns), value.index.to_numpy(), value.to_numpy(na_value=np.nan)
        case pa.Table():
            return str(value.schema), [b.serialize().to_pybytes() for b in value.to_batches()]
        case np.ndarray() if shapely.is_valid_input(value).all():
            return shapely.to_wkb(value).tolist()
        case np.ndarray():
            return value.shape, value.ravel().tolist()
        case shapely.Geometry():
            return value.wkb
    if is_dataclass(value):
        return type(value).__name__, [getattr(value, field.name) for field in fields(value)]
    raise TypeError(f"the content of {value!r} cannot be told")

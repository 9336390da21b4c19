"""The commune and the country that a point lies in. Positions are in degrees of WGS 84."""

from functools import cache

import geopandas as gpd
import numpy as np
import pandas as pd
import shapely
from numpy.typing import ArrayLike

from zilzal.base.arrays import Ints
from zilzal.base.resources import DATA

ALGERIA = "DZ"
_COUNTRIES = DATA / "places/countries.parquet"
_OFFSHORE_DEGREES = 0.5


def communes() -> gpd.GeoDataFrame:
    """Algeria's 1,541 communes by their ONS code. `data/places/README.md` lists the columns."""
    return _stored_communes().copy()


@cache
def _stored_communes() -> gpd.GeoDataFrame:
    return gpd.read_parquet(DATA / "places/communes.parquet")


@cache
def _territory() -> gpd.GeoDataFrame:
    return gpd.read_parquet(_COUNTRIES, filters=[("country", "=", ALGERIA)])


def communes_at(lon: ArrayLike, lat: ArrayLike) -> pd.DataFrame:
    """For each point, its commune's `code` and columns, which are null outside Algeria.

    A point in the coastal waters, or within 100 m of the border, has the nearest commune.
    """
    table = _stored_communes().drop(columns="geometry").reset_index()
    return table.reindex(commune_positions(lon, lat)).reset_index(drop=True)


def commune_positions(lon: ArrayLike, lat: ArrayLike) -> Ints:
    """For each point, the position of that commune in `communes()`, or -1."""
    table, points = _stored_communes(), np.atleast_1d(shapely.points(lon, lat))
    rows = np.full(len(points), -1)
    found, inside = shapely.STRtree(points).query(table.geometry, "intersects")
    rows[inside] = found
    outside = np.flatnonzero(rows < 0)
    near = outside[shapely.STRtree(points[outside]).query(_territory().geometry, "intersects")[1]]
    rows[near] = table.sindex.nearest(points[near], return_all=False)[1]
    return rows


def country_at(lon: float, lat: float) -> str | None:
    """The ISO code, such as DZ, of the country there or of one within half a degree."""
    point = shapely.Point((lon + 180) % 360 - 180, lat)
    reach = point.buffer(_OFFSHORE_DEGREES).bounds
    near = gpd.read_parquet(_COUNTRIES, bbox=reach)
    near["gap"] = shapely.distance(near.geometry.to_numpy(), point)
    # Algeria's polygon is exact and holds its waters. The others are coarse, and leave gaps.
    near = near[near["gap"] <= np.where(near["country"] == ALGERIA, 0, _OFFSHORE_DEGREES)]
    return str(near["country"][near["gap"].idxmin()]) if len(near) else None

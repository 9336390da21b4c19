"""Vs30 and shaking on a grid over the study area, for the rasters and the maps."""

import math
from collections.abc import Callable

import numpy as np

from zilzal.base.arrays import Bounds, Floats, Grid
from zilzal.hazard.shaking import Hazard, Sites

_KM_PER_DEGREE = 111.2
_CELLS = (160, 600)
"""The fewest and most cells along the longer side. Between them, a cell is a kilometre."""
_REGION_SHAPE = (120, 168)
_REGION_MARGIN_KM = 25
_MARGIN = 0.04
_LEAST_MARGIN_DEGREES = 0.001


def is_measure(column: str) -> bool:
    return column == "intensity" or column.endswith(("_g", "_cm_s"))


class Vs30Grid:
    """The site model's surface or, where it has none, the mean of the buildings in each cell."""

    def __init__(self, bounds: Bounds) -> None:
        west, south, east, north = bounds
        margin = max(_MARGIN * max(east - west, north - south), _LEAST_MARGIN_DEGREES)
        west, east = max(west - margin, -180), min(east + margin, 180)
        south, north = max(south - margin, -90), min(north + margin, 90)
        height_km = (north - south) * _KM_PER_DEGREE
        width_km = (east - west) * _KM_PER_DEGREE * math.cos(math.radians((south + north) / 2))
        longer_km = max(width_km, height_km)
        cell_km = longer_km / np.clip(longer_km, *_CELLS)
        self._bounds = (west, south, east, north)
        self._shape = (math.ceil(height_km / cell_km), math.ceil(width_km / cell_km))
        self._sums = np.zeros((2, math.prod(self._shape)))

    def add(self, lon: Floats, lat: Floats, vs30: Floats) -> None:
        known = np.isfinite(lon + lat + vs30)
        west, south, east, north = self._bounds
        rows, columns = self._shape
        row = ((north - lat[known]) / (north - south) * rows).astype(np.intp)
        column = ((lon[known] - west) / (east - west) * columns).astype(np.intp)
        cell = np.ravel_multi_index((row, column), self._shape, mode="clip")
        self._sums[0] += np.bincount(cell, vs30[known], rows * columns)
        self._sums[1] += np.bincount(cell, minlength=rows * columns)

    def finish(self, surface: Callable[[Floats, Floats], Floats]) -> Grid:
        with np.errstate(invalid="ignore"):
            buildings = Grid((self._sums[0] / self._sums[1]).reshape(self._shape), self._bounds)
        values = surface(*buildings.centres()).reshape(self._shape)
        return Grid(np.where(np.isnan(values), buildings.values, values), self._bounds)


def region_of(hazard: Hazard, town: Grid) -> Grid:
    """Cells over the town and the rupture, with room around them, at the town's median Vs30."""
    points = [town.bounds[:2], town.bounds[2:]]
    if outline := hazard.outline:
        points += [point[:2] for point in (outline.hypocentre, *outline.top, *outline.bottom)]
    low, high = np.min(points, axis=0), np.max(points, axis=0)
    (lon, lat), size = (low + high) / 2, high - low
    narrowing = max(math.cos(math.radians(lat)), 0.1)
    reach = 0.6 * max(size[0] * narrowing, size[1]) + _REGION_MARGIN_KM / _KM_PER_DEGREE
    across = 1.4 * reach / narrowing
    bounds = (
        float(lon - across),
        max(float(lat - reach), -90),
        float(lon + across),
        min(float(lat + reach), 90),
    )
    known = town.values[np.isfinite(town.values)]
    return Grid(np.full(_REGION_SHAPE, np.median(known).round() if known.size else np.nan), bounds)


def shaking_grids(hazard: Hazard, vs30: Grid) -> dict[str, Floats]:
    """Each measure's median shaking on the cells of `vs30`."""
    lon, lat = vs30.centres()
    speeds = vs30.values.ravel()
    cells = np.flatnonzero(np.isfinite(speeds) | (not hazard.needs_vs30))
    shaking = hazard.shake(Sites(lon[cells], lat[cells], speeds[cells]))
    grids = {}
    for name in filter(is_measure, shaking.columns):
        values = np.full(len(lon), np.nan)
        values[cells] = np.where(shaking.covered, shaking.columns[name], np.nan)
        grids[name] = values.reshape(vs30.values.shape)
    return grids

"""Vs30 from topographic slope: Wald and Allen (2007), BSSA 97:1379."""

import numpy as np

from zilzal.base.arrays import Floats

CELL_DEGREES = 30 / 3600
"""The grid on which the relation was fitted. Finer ones give steeper slopes and stiffer ground."""


def vs30_from_slope(slope: Floats, slope_edges: Floats, vs30_edges: Floats) -> Floats:
    """Vs30 in m/s for slopes in m/m: log-log between class edges, and held at the outer ones."""
    held = np.clip(slope, slope_edges[0], slope_edges[-1])
    return np.exp(np.interp(np.log(held), np.log(slope_edges), np.log(vs30_edges)))


def steepest_slope(places_m: Floats, height_m: Floats) -> Floats:
    """The gradient's size, in m/m, on a grid that need not be square or even.

    `places_m` holds each cell's Earth-centred position on the ellipsoid. Differences are central,
    and one-sided beside an edge or a NaN. The result is exact on a plane, and NaN in a cell that
    has no height, or no neighbour along one of the two axes.
    """
    points = np.dstack([places_m, height_m])
    points[np.isnan(height_m)] = np.nan
    around = np.pad(points, ((1, 1), (1, 1), (0, 0)), constant_values=np.nan)

    def step(before: Floats, after: Floats) -> tuple[Floats, Floats]:
        span = np.where(np.isnan(after), points, after) - np.where(np.isnan(before), points, before)
        return span[..., :3], span[..., 3:]

    first, first_rise = step(around[1:-1, :-2], around[1:-1, 2:])
    second, second_rise = step(around[:-2, 1:-1], around[2:, 1:-1])
    # The plane through both steps u and v, rising by a and b, slopes by |a v - b u| / |u x v|.
    rise = np.linalg.norm(first_rise * second - second_rise * first, axis=-1)
    area = np.linalg.norm(np.cross(first, second), axis=-1)
    return np.asarray(rise / np.where((area > 0) & ~np.isnan(height_m), area, np.nan))

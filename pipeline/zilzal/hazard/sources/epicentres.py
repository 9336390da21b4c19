"""The grid of a source's epicentres, held as runs so that it is counted before it is made."""

from dataclasses import dataclass
from itertools import pairwise

import numpy as np
import shapely

from zilzal.base.arrays import Bounds, Floats, Ints
from zilzal.hazard.geodesy import MEAN_RADIUS_KM, WGS84

_SIDE_KM = 10
"""An outline's sides are geodesics, drawn in straight pieces this long."""
_ELLIPSOID_MARGIN = 1.01
"""No distance on the sphere is longer than on the ellipsoid by more than this."""


def outline_through(lon_lat: Floats) -> shapely.Polygon:
    """The polygon of these corners, with longitudes that run on across the antimeridian."""
    points = []
    for (x, y), (next_x, next_y) in pairwise([*lon_lat.tolist(), lon_lat[0].tolist()]):
        between = int(WGS84.inv(x, y, next_x, next_y)[2] / 1000 / _SIDE_KM)
        points += [(x, y), *(WGS84.npts(x, y, next_x, next_y, between) if between else [])]
    lon, lat = np.array(points).T
    return shapely.Polygon(np.column_stack([np.unwrap(lon, period=360), lat]))


def grid_rows(outline: shapely.Polygon, spacing_km: float) -> float:
    """How many rows the grid of an outline has, about."""
    _, south, _, north = outline.bounds
    return float(np.radians(north - south) * MEAN_RADIUS_KM / spacing_km)


@dataclass(frozen=True)
class Epicentres:
    """Runs of places along parallels: `count` of them, from `lon`, each `step` degrees east."""

    lon: Floats
    lat: Floats
    step: Floats
    count: Ints

    @classmethod
    def at(cls, lon: float, lat: float) -> "Epicentres":
        return cls(np.array([lon]), np.array([lat]), np.ones(1), np.ones(1, dtype=np.intp))

    @classmethod
    def inside(cls, outline: shapely.Polygon, spacing_km: float) -> "Epicentres":
        """As OpenQuake's: steps east and south from its bounds' north-west, on a sphere."""
        west, south, east, north = outline.bounds
        degrees = np.degrees(spacing_km / MEAN_RADIUS_KM)
        rows = np.arange(north - degrees, south, -degrees)
        ends = np.stack(np.broadcast_arrays([west, east], rows[:, None]), axis=-1)
        parts = shapely.get_parts(shapely.intersection(shapely.linestrings(ends), outline))
        start, lat, end, _ = shapely.bounds(parts[shapely.length(parts) > 0]).T
        step = degrees / np.cos(np.radians(lat))
        first, last = np.floor((start - west) / step) + 1, np.ceil((end - west) / step) - 1
        return cls(west + first * step, lat, step, (last - first + 1).astype(np.intp))

    def within(self, town: Bounds, reach_km: Floats) -> tuple[Ints, Ints]:
        """For each run and reach, the first place that near the town, and how many there are."""
        west, south, east, north = town
        east += 360 * (east < west)
        lon = (self.lon - 360 * np.round((self.lon - (west + east) / 2) / 360))[:, None]
        lat, nearest = np.radians([self.lat, self.lat.clip(south, north)])[..., None]
        # The haversine formula, solved for the difference of longitude.
        arc = np.minimum(reach_km * _ELLIPSOID_MARGIN / MEAN_RADIUS_KM, np.pi)
        spare = np.sin(arc / 2) ** 2 - np.sin((lat - nearest) / 2) ** 2
        share = (spare / (np.cos(lat) * np.cos(nearest))).clip(0, 1)
        margin, step = np.degrees(2 * np.arcsin(np.sqrt(share))), self.step[:, None]
        first = np.ceil((west - margin - lon) / step).clip(min=0)
        end = np.minimum(np.floor((east + margin - lon) / step) + 1, self.count[:, None])
        return first.astype(np.intp), ((end - first).clip(min=0) * (spare >= 0)).astype(np.intp)

    def places(self, first: Ints, count: Ints) -> tuple[Floats, Floats, Ints]:
        """What `within` found, one by one: longitude, latitude, and which reach it is in."""
        cell, position = spread(count.ravel())
        run, reach = np.divmod(cell, count.shape[1])
        lon = self.lon[run] + (first.ravel()[cell] + position) * self.step[run]
        return lon - 360 * np.round(lon / 360), self.lat[run], reach


def spread(counts: Ints) -> tuple[Ints, Ints]:
    """For groups of these sizes, each member's group and its position in it."""
    group = np.repeat(np.arange(len(counts)), counts)
    return group, np.arange(len(group)) - (np.cumsum(counts) - counts)[group]

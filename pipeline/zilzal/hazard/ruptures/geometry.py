"""Rupture parameters that only some models need: Rx, depth to the top, dip and width."""

from collections.abc import Callable

import numpy as np

from zilzal.base.arrays import Floats
from zilzal.hazard.geodesy import LocalFrame
from zilzal.hazard.ruptures.rupture import EPSILON_KM, Rupture, distance_along
from zilzal.hazard.ruptures.shapes import mechanism_of

_POINT_DIPS = {"reverse": 40.0, "normal": 50.0}
"""For a point; any other is vertical. Recalled from Kaklamanos et al. (2011), Earthq Spectra 27."""
_VERTICAL_COSINE = 0.01
"""A surface is taken as vertical if the cosine of its dip is below this."""


def top_km(rupture: Rupture) -> float:
    """The depth of the rupture's shallowest point."""
    depth = rupture.triangles[..., 2].min() if rupture.strips else rupture.hypocentre[2]
    return max(float(depth), 0.0)


def dip(rupture: Rupture) -> float:
    """The mean over the surface, by area, in degrees."""
    if rupture.strips:
        first, second, third = rupture.triangles.transpose(1, 0, 2)
        east, north, down = np.cross(second - first, third - first).T
        level = np.hypot(east, north)
        if (areas := np.hypot(level, down)).any():
            return float(np.degrees(np.average(np.arctan2(level, np.abs(down)), weights=areas)))
    return _POINT_DIPS.get(mechanism_of(rupture.rake), 90.0)


def width_km(rupture: Rupture) -> float:
    """The mean extent down dip: the area, over the length of the uppermost strips."""
    if not rupture.strips:
        return 0.0
    frame = LocalFrame(*rupture.hypocentre[:2])
    middles = [(frame.local(each.top) + frame.local(each.bottom)) / 2 for each in rupture.uppermost]
    first, second, third = rupture.triangles.transpose(1, 0, 2)
    area = np.linalg.norm(np.cross(second - first, third - first), axis=1).sum() / 2
    return float(area / sum(distance_along(line)[-1] for line in middles))


def rx_km(rupture: Rupture, lon: Floats, lat: Floats) -> Floats:
    """The map distance across the top edge, positive on the side that the surface dips to.

    It is the coordinate T of Spudich and Chiou (2015), USGS Open-File Report 2015-1028: the mean
    of the distances t to each segment's line, weighted by the integral of 1 / r^2 along the
    segment, which is the angle that it subtends over t. So it is continuous around bends and
    between strips. A point has no hanging wall: every site is infinitely far on its footwall.
    """
    frame = LocalFrame(*rupture.hypocentre[:2])
    segments = _top_segments(rupture, frame)
    if not segments:
        return np.full(len(lon), -np.inf)
    x, y = frame.project(lon, lat)
    angles, weights = np.zeros((2, len(lon)))
    for start, end in segments:
        length = np.hypot(*(end - start))
        angle, weight = subtended(x - start[0], y - start[1], (end - start) / length, length)
        angles += angle
        weights += weight
    distance_km: Floats = angles / weights
    return distance_km


def subtended(x: Floats, y: Floats, heading: Floats, length_km: Floats) -> tuple[Floats, Floats]:
    """The angle and the weight, for Rx, of a segment that runs from the origin of x and y."""
    east, north = heading
    along, across = x * east + y * north, x * north - y * east
    across[np.abs(across) < EPSILON_KM] = EPSILON_KM
    angle = np.arctan2(length_km * across, across**2 + along * (along - length_km))
    return angle, angle / across


def _top_segments(rupture: Rupture, frame: LocalFrame) -> list[Floats]:
    """The map ends of each piece of the upper edge, with most of the dip on their right.

    All run one way, as Spudich and Chiou require: opposed pieces would cancel each other.
    """
    edges = [(frame.local(strip.top), frame.local(strip.bottom)) for strip in rupture.uppermost]
    if not edges:
        return []
    strikes = np.array([top[-1, :2] - top[0, :2] for top, _ in edges])
    ends = np.concatenate([top[[0, -1], :2] for top, _ in edges])
    along = strikes @ np.linalg.svd(ends - ends.mean(axis=0), full_matrices=False)[2][0]
    ways = np.where(along * along[0] < 0, -1, 1)
    normals = np.array(
        [np.cross(low[1:] - top[:-1], top[1:] - low[:-1]).sum(axis=0) for top, low in edges]
    )
    if ways @ normals[:, 2] < -_VERTICAL_COSINE * np.linalg.norm(normals, axis=1).sum():
        ways = -ways
    lines = [top[::way, :2] for (top, _), way in zip(edges, ways, strict=True)]
    pieces = np.concatenate([np.stack([line[:-1], line[1:]], axis=1) for line in lines])
    return list(pieces[np.hypot(*(pieces[:, 1] - pieces[:, 0]).T) > EPSILON_KM])


FURTHER_GEOMETRY: dict[str, Callable[[Rupture, Floats, Floats], Floats]] = {
    "rx_km": rx_km,
    "top_km": lambda rupture, lon, _: np.full(len(lon), top_km(rupture)),
    "dip": lambda rupture, lon, _: np.full(len(lon), dip(rupture)),
    "width_km": lambda rupture, lon, _: np.full(len(lon), width_km(rupture)),
}
"""By the name that a model declares in `also_reads`."""

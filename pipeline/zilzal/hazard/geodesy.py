"""Positions on the WGS 84 ellipsoid, in km."""

from dataclasses import dataclass

import numpy as np
from pyproj import Geod

from zilzal.base.arrays import Bounds, Floats

WGS84 = Geod(ellps="WGS84")
MEAN_RADIUS_KM = 6371.0
_EQUATOR_KM = WGS84.a / 1000
_EXACT_BEYOND_KM = 1000.0


def earth_centred(lon: Floats, lat: Floats) -> Floats:
    """Cartesian coordinates of places on the ellipsoid: (3, places)."""
    lon, lat = np.radians(lon), np.radians(lat)
    sin_lat = np.sin(lat)
    normal = _EQUATOR_KM / np.sqrt(1 - WGS84.es * sin_lat**2)
    from_axis = normal * np.cos(lat)
    return np.stack(
        [from_axis * np.cos(lon), from_axis * np.sin(lon), normal * (1 - WGS84.es) * sin_lat]
    )


def distance_to_bounds_km(lon: Floats, lat: Floats, bounds: Bounds) -> float:
    """The approximate distance from a box of longitude and latitude to the nearest place."""
    return float(distances_to_bounds_km(lon, lat, bounds).min())


def distances_to_bounds_km(lon: Floats, lat: Floats, bounds: Bounds) -> Floats:
    """The approximate distance of each place from a box of longitude and latitude."""
    west, south, east, north = bounds
    if east < west:
        east += 360
    lon = lon - 360 * np.round((lon - (west + east) / 2) / 360)
    metres = WGS84.inv(lon, lat, np.clip(lon, west, east), np.clip(lat, south, north))[2]
    return np.asarray(metres / 1000)


@dataclass(frozen=True)
class LocalFrame:
    """The azimuthal equidistant plane around a place: x east and y north, in km.

    It has no seam at the antimeridian and no singularity at the poles.
    """

    lon: float
    lat: float

    def project(self, lon: Floats, lat: Floats) -> tuple[Floats, Floats]:
        """Places as x and y.

        The chord from the centre is bent on the ellipsoid's radius of curvature in its own
        direction (Euler's formula). That is much faster than solving each geodesic, and within a
        metre of it to 300 km. Beyond 1,000 km the geodesic is solved.
        """
        sin_lat, cos_lat = np.sin(np.radians(self.lat)), np.cos(np.radians(self.lat))
        centre = earth_centred(np.zeros(1), np.array([self.lat]))
        outward, east, polar = earth_centred(lon - self.lon, lat) - centre
        north = cos_lat * polar - sin_lat * outward
        chord = np.sqrt(outward**2 + east**2 + polar**2)
        level = east**2 + north**2 + 1e-30
        flattening = 1 - WGS84.es * sin_lat**2
        across = np.sqrt(flattening) / _EQUATOR_KM
        along = across * flattening / (1 - WGS84.es)
        curvature = across + (along - across) * north**2 / level
        arc = 2 / curvature * np.arcsin(np.minimum(chord * curvature / 2, 1))
        stretch = arc / np.sqrt(level)
        x, y = east * stretch, north * stretch
        if (far := np.flatnonzero(chord > _EXACT_BEYOND_KM)).size:
            azimuth, _, metres = WGS84.inv(*self._repeated(far.size), lon[far], lat[far])
            x[far] = metres / 1000 * np.sin(np.radians(azimuth))
            y[far] = metres / 1000 * np.cos(np.radians(azimuth))
        return x, y

    def local(self, points: Floats) -> Floats:
        """Rows of (longitude, latitude, depth) as rows of (x, y, depth)."""
        return np.column_stack([*self.project(points[:, 0], points[:, 1]), points[:, 2]])

    def geographic(self, points: Floats) -> Floats:
        """Rows of (x, y, depth) as rows of (longitude, latitude, depth)."""
        x, y, depth = points.T
        azimuth, metres = np.degrees(np.arctan2(x, y)), 1000 * np.hypot(x, y)
        lon, lat, _ = WGS84.fwd(*self._repeated(len(x)), azimuth, metres)
        return np.column_stack([lon, lat, depth])

    def _repeated(self, count: int) -> tuple[Floats, Floats]:
        return np.full(count, float(self.lon)), np.full(count, float(self.lat))

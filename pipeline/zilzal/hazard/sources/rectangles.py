"""Distances from many rectangular ruptures to many sites."""

from collections.abc import Callable, Collection
from dataclasses import dataclass

import numpy as np

from zilzal.base.arrays import Floats
from zilzal.hazard.geodesy import MEAN_RADIUS_KM, WGS84


@dataclass(frozen=True)
class Rectangles:
    """Each is through its hypocentre, and centred on it along strike. The rest are columns."""

    hypocentre: Floats
    strike: Floats
    dip: Floats
    length_km: Floats
    top_km: Floats
    bottom_km: Floats

    def geometry(self, sites: Floats, names: Collection[str]) -> dict[str, Floats]:
        """By name, (ruptures, sites) or a column. `sites` are `earth_centred`."""
        along, across = self._along_and_across(sites)
        depth_km = self.hypocentre[:, 2:]
        sin, cos = np.sin(np.radians(self.dip)), np.cos(np.radians(self.dip))
        # Down dip from the hypocentre.
        top, bottom = (self.top_km - depth_km) / sin, (self.bottom_km - depth_km) / sin
        past_end = _squared_gap(along, -self.length_km / 2, self.length_km / 2)

        def rjb_km() -> Floats:
            squared = _squared_gap(across, top * cos, bottom * cos)
            squared += past_end
            return np.sqrt(squared, out=squared)

        def rrup_km() -> Floats:
            work = across * cos
            squared = _squared_gap(work, top + depth_km * sin, bottom + depth_km * sin)
            squared += past_end
            off_plane = np.multiply(across, sin, out=work)
            off_plane += depth_km * cos
            squared += np.square(off_plane, out=work)
            return np.sqrt(squared, out=squared)

        formulas: dict[str, Callable[[], Floats]] = {
            "rjb_km": rjb_km,
            "rrup_km": rrup_km,
            "repi_km": lambda: np.sqrt(along**2 + across**2),
            "rhypo_km": lambda: np.sqrt(along**2 + across**2 + depth_km**2),
            "rx_km": lambda: across - top * cos,
            "top_km": lambda: self.top_km,
            "dip": lambda: self.dip,
            "width_km": lambda: bottom - top,
        }
        return {name: formulas[name]() for name in names}

    def _along_and_across(self, sites: Floats) -> tuple[Floats, Floats]:
        """The sites from each epicentre, along its strike and to the right of it.

        They are projected on the tangent plane, and stretched from the sine of their arc to the
        arc. That is within 2 m of `LocalFrame` at 300 km, and 0.1 % at 2,000 km.
        """
        lon, lat, strike = np.radians([*self.hypocentre[:, :2].T, self.strike[:, 0]])
        sin_lon, cos_lon, sin_lat, cos_lat = np.sin(lon), np.cos(lon), np.sin(lat), np.cos(lat)
        # The ellipsoid's normal misses its centre, which is this far north of the epicentre.
        offset_km = (
            WGS84.a / 1000 * WGS84.es * sin_lat * cos_lat / np.sqrt(1 - WGS84.es * sin_lat**2)
        )
        zero = np.zeros(len(lon))
        east = np.array([-sin_lon, cos_lon, zero, zero])
        north = np.array([-sin_lat * cos_lon, -sin_lat * sin_lon, cos_lat, offset_km])
        sin, cos = np.sin(strike), np.cos(strike)
        places = np.vstack([sites, np.ones(sites.shape[1])])
        along, across = (sin * east + cos * north).T @ places, (cos * east - sin * north).T @ places
        stretch = along**2
        stretch += across**2
        stretch *= 1 / (6 * MEAN_RADIUS_KM**2)
        stretch += 1
        along *= stretch
        across *= stretch
        return along, across


def _squared_gap(position: Floats, low: Floats, high: Floats) -> Floats:
    """How far a position is outside a span, squared."""
    gap = np.maximum(position, low)
    np.minimum(gap, high, out=gap)
    gap -= position
    gap *= gap
    return gap

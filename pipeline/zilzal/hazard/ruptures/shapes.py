"""Rupture surfaces from a hypocentre or from a fault trace."""

from dataclasses import dataclass
from typing import Any

import numpy as np
import pandas as pd
import shapely

from zilzal.base.arrays import Floats, records
from zilzal.hazard.geodesy import LocalFrame
from zilzal.hazard.ruptures.rupture import Point, Strip, distance_along

TRACE_TOLERANCE_KM = 0.05
"""Vertices that move a trace by less than this are dropped."""


def mechanism_of(rake: float) -> str:
    """Dip-slip within 45 degrees of a rake of 90 or -90, else strike-slip; `all` if unknown."""
    if np.isnan(rake):
        return "all"
    if 45 < abs(rake) < 135:
        return "reverse" if rake > 0 else "normal"
    return "strike_slip"


def _scaling_row(scaling: pd.DataFrame, quantity: str, rake: float) -> dict[str, Any]:
    rows = {(row["quantity"], row["mechanism"]): row for row in records(scaling)}
    return rows[quantity, mechanism_of(rake)]


def median_size_km(scaling: pd.DataFrame, quantity: str, magnitude: float, rake: float) -> float:
    """Wells and Coppersmith (1994): log10(size) = a + b Mw. Fitted from about Mw 4.8 to 8.1."""
    row = _scaling_row(scaling, quantity, rake)
    return float(10 ** (row["a"] + row["b"] * magnitude))


def magnitude_of_length(scaling: pd.DataFrame, length_km: float, rake: float) -> float:
    """The magnitude whose median subsurface length this is."""
    row = _scaling_row(scaling, "subsurface_length_km", rake)
    return float((np.log10(length_km) - row["a"]) / row["b"])


def _heading(azimuth: float) -> Floats:
    return np.array([np.sin(np.radians(azimuth)), np.cos(np.radians(azimuth)), 0])


def down_dip(strike: float, dip: float) -> Floats:
    """The vector along the plane, to the right of the strike, that goes 1 km deeper."""
    move: Floats = _heading(strike + 90) / np.tan(np.radians(dip)) + [0, 0, 1]
    return move


def plane_around(
    hypocentre: Point, strike: float, dip: float, length_km: float, depths_km: tuple[float, float]
) -> Strip:
    """The rectangle through the hypocentre, centred on it along strike, between two depths."""
    frame = LocalFrame(*hypocentre[:2])
    depth = hypocentre[2]
    level = np.outer([-0.5, 0.5], length_km * _heading(strike)) + np.array([0, 0, depth])
    top, bottom = (level + (edge - depth) * down_dip(strike, dip) for edge in depths_km)
    return Strip(frame.geographic(top), frame.geographic(bottom))


def depths_around(
    depth_km: float, height_km: float, top_km: float, bottom_km: float
) -> tuple[float, float]:
    """A span of depths centred on the hypocentre, slid (or cut) to fit between two limits."""
    top = max(top_km, min(depth_km - height_km / 2, bottom_km - height_km))
    return top, min(top + height_km, bottom_km)


@dataclass(frozen=True)
class Trace:
    """A fault's line at the ground surface, as rows of (x, y, 0) in a frame at its middle."""

    frame: LocalFrame
    line: Floats

    @classmethod
    def through(cls, lon_lat: Floats) -> "Trace":
        points = np.column_stack([lon_lat, np.zeros(len(lon_lat))])
        frame = LocalFrame(*Strip(points, points).middle[:2])
        return cls(frame, frame.local(points))

    @property
    def length_km(self) -> float:
        return float(distance_along(self.line)[-1])

    @property
    def span_km(self) -> float:
        """From end to end, in a straight line."""
        return float(np.linalg.norm(self.line[-1] - self.line[0]))

    @property
    def strike(self) -> float:
        """The azimuth from end to end, which is the mean of the segments' weighted by length."""
        east, north, _ = self.line[-1] - self.line[0]
        return float(np.degrees(np.arctan2(east, north)) % 360)

    def facing(self, dip_direction: float) -> "Trace":
        """The trace drawn so that `dip_direction` is on its right."""
        on_right = _heading(self.strike + 90) @ _heading(dip_direction) > 0
        return self if on_right else Trace(self.frame, self.line[::-1])

    def part(self, length_km: float, hypocentre: Point | None, dip: float) -> "Trace":
        """The stretch of that length up dip of the hypocentre, or else in the middle."""
        along = distance_along(self.line)
        centre = along[-1] / 2
        if hypocentre is not None:
            point = self.frame.local(np.array([hypocentre]))[0]
            up_dip = point - point[2] * down_dip(self.strike, dip)
            centre = shapely.LineString(self.line[:, :2]).project(shapely.Point(up_dip[:2]))
        start = max(0, min(centre - length_km / 2, along[-1] - length_km))
        stops = np.unique(np.clip(along, start, start + length_km))
        line = np.column_stack([np.interp(stops, along, axis) for axis in self.line.T])
        return Trace(self.frame, line)

    def surface(self, dip: float, depths_km: tuple[float, float]) -> Strip:
        """The trace carried down dip, square to its mean strike, to each of two depths."""
        simple = shapely.LineString(self.line).simplify(TRACE_TOLERANCE_KM)
        line = shapely.get_coordinates(simple, include_z=True)
        top, bottom = (line + depth * down_dip(self.strike, dip) for depth in depths_km)
        return Strip(self.frame.geographic(top), self.frame.geographic(bottom))

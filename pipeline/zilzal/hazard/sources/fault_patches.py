"""Distances from many patches of one fault, which may be bent, to many sites."""

from collections.abc import Callable, Collection, Iterator
from dataclasses import dataclass
from functools import cached_property

import numpy as np

from zilzal.base.arrays import Floats, Ints
from zilzal.hazard.ruptures.geometry import subtended
from zilzal.hazard.ruptures.rupture import EPSILON_KM, Strip, distance_along
from zilzal.hazard.ruptures.shapes import Trace, down_dip


@dataclass(frozen=True)
class _Piece:
    """The parallelograms that some of the patches have under one segment of the trace."""

    rows: Ints
    corner: Floats
    """Rows of (x, y, depth), where the top edge starts."""
    heading: Floats
    """The segment's unit vector."""
    length_km: Floats
    """A column."""


@dataclass(frozen=True)
class Patches:
    """Each is a stretch of the trace, carried down dip square to the fault's mean strike."""

    trace: Trace
    dip: float
    start_km: Floats
    length_km: Floats
    top_km: Floats
    bottom_km: Floats

    @cached_property
    def middles(self) -> Floats:
        """The hypocentres, in the trace's frame."""
        depth_km = (self.top_km + self.bottom_km) / 2
        return self._below(self.start_km + self.length_km / 2, depth_km)

    def strip(self, row: int) -> Strip:
        start = self.start_km[row]
        stops = np.unique(self._stops.clip(start, start + self.length_km[row]))
        top, bottom = (self._below(stops, each[row]) for each in (self.top_km, self.bottom_km))
        return Strip(self.trace.frame.geographic(top), self.trace.frame.geographic(bottom))

    def geometry(self, x: Floats, y: Floats, names: Collection[str]) -> dict[str, Floats]:
        """By name, (patches, sites) or a column. The sites are in the trace's frame."""
        east, north, depth_km = self.middles.T[..., None]
        formulas: dict[str, Callable[[], Floats]] = {
            "rjb_km": lambda: self._nearest_km(x, y, np.array([1, 1, 0])),
            "rrup_km": lambda: self._nearest_km(x, y, np.ones(3)),
            "repi_km": lambda: np.sqrt((x - east) ** 2 + (y - north) ** 2),
            "rhypo_km": lambda: np.sqrt((x - east) ** 2 + (y - north) ** 2 + depth_km**2),
            "rx_km": lambda: self._rx_km(x, y),
            "top_km": lambda: self.top_km[:, None],
            "dip": lambda: self._mean_dip_and_width_km[0],
            "width_km": lambda: self._mean_dip_and_width_km[1],
        }
        return {name: formulas[name]() for name in names}

    @cached_property
    def _stops(self) -> Floats:
        return distance_along(self.trace.line)

    @cached_property
    def _down(self) -> Floats:
        return down_dip(self.trace.strike, self.dip)

    def _below(self, along_km: Floats, depth_km: Floats) -> Floats:
        line = [np.interp(along_km, self._stops, axis) for axis in self.trace.line.T]
        points: Floats = np.column_stack(line) + np.outer(depth_km, self._down)
        return points

    def _pieces(self) -> Iterator[_Piece]:
        for at, step in enumerate(np.diff(self.trace.line, axis=0)):
            first, last = self._stops[at : at + 2]
            start = np.maximum(self.start_km, first)
            length_km = np.minimum(self.start_km + self.length_km, last) - start
            if (rows := np.flatnonzero(length_km > EPSILON_KM)).size:
                corner = self._below(start[rows], self.top_km[rows])
                yield _Piece(rows, corner, step / (last - first), length_km[rows, None])

    def _nearest_km(self, x: Floats, y: Floats, axes: Floats) -> Floats:
        """To the surfaces, or to their outlines on the map if `axes` has no depth.

        The nearest point is `along` the top edge and `deeper` than it. Each is made the best for
        the other within its limits, in turn, as for two segments in Ericson (2005), 5.1.9.
        """
        nearest = np.full((len(self.start_km), len(x)), np.inf)
        down = self._down * axes
        size = down @ down + 1e-30
        for piece in self._pieces():
            east, north, depth_km = (piece.corner * axes).T[..., None]
            east, north = x - east, y - north
            on_edge = east * piece.heading[0] + north * piece.heading[1]
            on_dip = east * down[0] + north * down[1] - depth_km * down[2]
            skew = piece.heading @ down
            height_km = (self.bottom_km - self.top_km)[piece.rows, None]
            deeper = (on_dip - skew * on_edge) / max(size - skew**2, 1e-30)
            along = (on_edge - skew * deeper).clip(0, piece.length_km)
            deeper = ((on_dip - skew * along) / size).clip(0, height_km)
            along = (on_edge - skew * deeper).clip(0, piece.length_km)
            squared = (east - along * piece.heading[0] - deeper * down[0]) ** 2
            squared += (north - along * piece.heading[1] - deeper * down[1]) ** 2
            squared += (depth_km + deeper * down[2]) ** 2
            nearest[piece.rows] = np.minimum(nearest[piece.rows], squared)
        return np.asarray(np.sqrt(nearest))

    def _rx_km(self, x: Floats, y: Floats) -> Floats:
        angles, weights = np.zeros((2, len(self.start_km), len(x)))
        for piece in self._pieces():
            east, north = x - piece.corner[:, :1], y - piece.corner[:, 1:2]
            angle, weight = subtended(east, north, piece.heading[:2], piece.length_km)
            angles[piece.rows] += angle
            weights[piece.rows] += weight
        distance_km: Floats = angles / weights
        return distance_km

    @cached_property
    def _mean_dip_and_width_km(self) -> tuple[Floats, Floats]:
        """A segment that is askew of the mean strike is steeper and narrower than the fault."""
        areas, dips = np.zeros((2, len(self.start_km), 1))
        for piece in self._pieces():
            normal = np.cross(piece.heading, self._down)
            area = piece.length_km * np.linalg.norm(normal)
            areas[piece.rows] += area
            dips[piece.rows] += area * np.degrees(np.arctan2(np.hypot(*normal[:2]), abs(normal[2])))
        return dips / areas, areas * ((self.bottom_km - self.top_km) / self.length_km)[:, None]

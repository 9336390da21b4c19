"""Simple fault sources: each magnitude's rupture, at every position where it fits."""

from dataclasses import dataclass
from functools import cached_property

import numpy as np
import shapely

from zilzal.base.arrays import Bounds, Ints
from zilzal.hazard.geodesy import distance_to_bounds_km
from zilzal.hazard.ruptures.rupture import distance_along
from zilzal.hazard.ruptures.shapes import TRACE_TOLERANCE_KM, Trace
from zilzal.hazard.sources.epicentres import spread
from zilzal.hazard.sources.fault_patches import Patches
from zilzal.hazard.sources.rupture_set import RuptureSet
from zilzal.hazard.sources.seismicity import Seismicity

_SAMPLE_KM = 2.0
"""Between the points of a trace from which its distance to the town is measured."""


@dataclass(frozen=True)
class FaultSource:
    """It dips to the right of its trace. It and its ruptures are whole steps long and wide."""

    seismicity: Seismicity
    trace: Trace
    dip: float
    rake: float
    step_km: float

    def count(self, town: Bounds, within_km: float) -> int:
        """How many ruptures it has, or 0 if no part of it can be that near the town."""
        line = shapely.segmentize(shapely.LineString(self.trace.line), _SAMPLE_KM)
        lon, lat, _ = self.trace.frame.geographic(shapely.get_coordinates(line, include_z=True)).T
        aside_km = self.seismicity.bottom_km / np.tan(np.radians(self.dip))
        if distance_to_bounds_km(lon, lat, town) > within_km + aside_km + _SAMPLE_KM + self.step_km:
            return 0
        return int(self._positions.prod(axis=0, dtype=float).sum())

    def ruptures(self, town: Bounds, within_km: float) -> RuptureSet:
        """All of them: a fault is within reach as a whole."""
        source, counts = self.seismicity, self._positions.prod(axis=0)
        size, position = spread(counts)
        down, along = np.divmod(position, self._positions[0, size])
        length, width = self.rupture_steps[:, size]
        deeper_km = self.step_km * np.sin(np.radians(self.dip))
        top_km, bottom_km = source.top_km + np.array([down, down + width]) * deeper_km
        trace, start_km, length_km = (
            self._whole_steps(),
            along * self.step_km,
            length * self.step_km,
        )
        patches = Patches(trace, self.dip, start_km, length_km, top_km, bottom_km)
        return RuptureSet(
            annual_rate=(source.annual_rates / counts)[size],
            magnitude=source.magnitudes[size],
            rake=np.full(len(size), self.rake),
            hypocentre=trace.frame.geographic(patches.middles),
            strike=np.full(len(size), trace.strike),
            dip=np.full(len(size), self.dip),
            length_km=length_km,
            top_km=top_km,
            bottom_km=bottom_km,
            start_km=start_km,
            source=np.zeros(len(size), dtype=np.intp),
            source_names=(source.name,),
            traces={0: trace},
        )

    @cached_property
    def steps(self) -> Ints:
        """Along strike and down dip."""
        sides_km = np.array([self.trace.length_km, self.seismicity.widest_km(self.dip)])
        return np.asarray(np.rint(sides_km / self.step_km), np.intp)

    @cached_property
    def rupture_steps(self) -> Ints:
        """The same by magnitude. A rupture too long for the fault widens, up to the whole of it."""
        area_km2 = np.multiply(*self.seismicity.sides_km(self.dip, self.rake))
        most_long_km, most_wide_km = self.steps.clip(min=1) * self.step_km
        width_km = np.sqrt(area_km2 / self.seismicity.aspect_ratio)
        width_km = np.minimum(np.maximum(width_km, area_km2 / most_long_km), most_wide_km)
        sides = np.rint(np.array([area_km2 / width_km, width_km]) / self.step_km)
        return np.asarray(np.minimum(sides, self.steps[:, None]), dtype=np.intp)

    @property
    def _positions(self) -> Ints:
        positions: Ints = self.steps[:, None] - self.rupture_steps + 1
        return positions

    def _whole_steps(self) -> Trace:
        """The trace without its needless vertices, and with its far end moved to a whole step."""
        simple = shapely.LineString(self.trace.line).simplify(TRACE_TOLERANCE_KM)
        line = shapely.get_coordinates(simple, include_z=True)
        along, length_km = distance_along(line), self.steps[0] * self.step_km
        last = int(np.searchsorted(along[:-1], length_km)) - 1
        share = (length_km - along[last]) / (along[last + 1] - along[last])
        end = line[last] + share * (line[last + 1] - line[last])
        return Trace(self.trace.frame, np.vstack([line[: last + 1], end]))

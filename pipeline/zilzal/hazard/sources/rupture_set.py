"""Many ruptures with their annual rates, as arrays."""

from collections.abc import Collection, Mapping, Sequence
from dataclasses import dataclass, field, fields, replace

import numpy as np

from zilzal.base.arrays import Bools, Floats, Ints
from zilzal.hazard.geodesy import earth_centred
from zilzal.hazard.ruptures.rupture import Rupture
from zilzal.hazard.ruptures.shapes import Trace, plane_around
from zilzal.hazard.sources.fault_patches import Patches
from zilzal.hazard.sources.rectangles import Rectangles

_BLOCK = 32_768
"""Pairs of a rupture and a site taken at once, so that the working arrays stay in the cache."""
_OF_SURFACE = ("top_km", "dip", "width_km")
"""The geometry that is the same at every site."""


@dataclass(frozen=True)
class RuptureSet:
    """Arrays by rupture.

    A rupture is a patch of a fault if its source has a trace. Otherwise it is a rectangle through
    its hypocentre, centred on it along strike.
    """

    annual_rate: Floats
    magnitude: Floats
    rake: Floats
    hypocentre: Floats
    """Rows of longitude, latitude and depth in km."""
    strike: Floats
    dip: Floats
    length_km: Floats
    top_km: Floats
    bottom_km: Floats
    start_km: Floats
    """How far along its fault's trace a patch starts; 0 for a rectangle."""
    source: Ints
    """Positions in `source_names`."""
    source_names: tuple[str, ...]
    traces: Mapping[int, Trace] = field(default_factory=dict)
    """Of the sources that are faults."""

    @classmethod
    def joined(cls, sets: Sequence["RuptureSet"]) -> "RuptureSet":
        """The ruptures of one or more sets, which share no source."""
        firsts = np.cumsum([0, *(len(each.source_names) for each in sets[:-1])]).tolist()
        numbered = list(zip(firsts, sets, strict=True))
        arrays = {key: np.concatenate([getattr(each, key) for each in sets]) for key in _ARRAYS}
        return cls(
            **arrays,
            source=np.concatenate([each.source + first for first, each in numbered]),
            source_names=tuple(name for each in sets for name in each.source_names),
            traces={first + k: v for first, each in numbered for k, v in each.traces.items()},
        )

    def __len__(self) -> int:
        return len(self.annual_rate)

    def select(self, index: Ints | Bools | slice) -> "RuptureSet":
        """Some of the ruptures. Sources keep their numbers."""
        return replace(self, **{key: getattr(self, key)[index] for key in (*_ARRAYS, "source")})

    def rupture(self, index: int) -> Rupture:
        """One of them, as a scenario has it."""
        lon, lat, depth_km = self.hypocentre[index].tolist()
        if (source := int(self.source[index])) in self.traces:
            strip = self._patches(source, slice(index, index + 1 or None)).strip(0)
        else:
            plane = (float(each[index]) for each in (self.strike, self.dip, self.length_km))
            strike, dip, length_km = plane
            depths_km = float(self.top_km[index]), float(self.bottom_km[index])
            strip = plane_around((lon, lat, depth_km), strike, dip, length_km, depths_km)
        magnitude, rake = float(self.magnitude[index]), float(self.rake[index])
        return Rupture(magnitude, rake, (lon, lat, depth_km), (strip,))

    def geometry(self, lon: Floats, lat: Floats, names: Collection[str]) -> dict[str, Floats]:
        """Those of `DISTANCES` and `FURTHER_GEOMETRY` that are named, as (ruptures, sites).

        What is the same at every site is a read-only view of one column.
        """
        result = {
            name: np.empty((len(self), 1 if name in _OF_SURFACE else len(lon))) for name in names
        }
        step = max(1, _BLOCK // max(1, len(lon)))
        on_fault = np.isin(self.source, list(self.traces))
        rows, sites = np.flatnonzero(~on_fault), earth_centred(lon, lat)
        for block in (rows[start : start + step] for start in range(0, len(rows), step)):
            for name, values in self._rectangles(block).geometry(sites, names).items():
                result[name][block] = values
        for source in np.unique(self.source[on_fault]).tolist():
            rows = np.flatnonzero(self.source == source)
            x, y = self.traces[source].frame.project(lon, lat)
            for block in (rows[start : start + step] for start in range(0, len(rows), step)):
                for name, values in self._patches(source, block).geometry(x, y, names).items():
                    result[name][block] = values
        shape = len(self), len(lon)
        return {k: np.broadcast_to(v, shape) if k in _OF_SURFACE else v for k, v in result.items()}

    def _rectangles(self, rows: Ints) -> Rectangles:
        planes = (self.strike, self.dip, self.length_km, self.top_km, self.bottom_km)
        return Rectangles(self.hypocentre[rows], *(each[rows, None] for each in planes))

    def _patches(self, source: int, rows: Ints | slice) -> Patches:
        sides = (self.start_km, self.length_km, self.top_km, self.bottom_km)
        start_km, length_km, top_km, bottom_km = (each[rows] for each in sides)
        dip = float(self.dip[rows][0])
        return Patches(self.traces[source], dip, start_km, length_km, top_km, bottom_km)


_ARRAYS = tuple(each.name for each in fields(RuptureSet) if each.type is Floats)

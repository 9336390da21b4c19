"""Point and area sources: a rectangle for each epicentre, magnitude, nodal plane and depth."""

from dataclasses import dataclass, replace
from functools import cached_property

import numpy as np

from zilzal.base.arrays import Bounds, Floats, Ints
from zilzal.hazard.sources.epicentres import Epicentres
from zilzal.hazard.sources.rupture_set import RuptureSet
from zilzal.hazard.sources.seismicity import Seismicity


@dataclass(frozen=True)
class DistributedSource:
    """Its epicentres share its rates equally. Ruptures may overhang its outline."""

    seismicity: Seismicity
    epicentres: Epicentres
    planes: Floats
    """Rows of weight, strike, dip and rake."""
    depths: Floats
    """Rows of weight and the hypocentre's depth in km."""

    def count(self, town: Bounds, within_km: float) -> int:
        """How many ruptures may come that near the town."""
        return int(self._near(town, within_km)[1].sum())

    def ruptures(self, town: Bounds, within_km: float) -> RuptureSet:
        lon, lat, kind = self.epicentres.places(*self._near(town, within_km))
        ruptures = self._of_one_epicentre.select(kind)
        return replace(ruptures, hypocentre=np.column_stack([lon, lat, ruptures.hypocentre[:, 2]]))

    def _near(self, town: Bounds, within_km: float) -> tuple[Ints, Ints]:
        each = self._of_one_epicentre
        depth_km = each.hypocentre[:, 2]
        height_km = np.maximum(depth_km - each.top_km, each.bottom_km - depth_km)
        corner_km = np.hypot(each.length_km / 2, height_km / np.tan(np.radians(each.dip)))
        return self.epicentres.within(town, within_km + corner_km)

    @cached_property
    def _of_one_epicentre(self) -> RuptureSet:
        """Each is centred on its hypocentre, then slid along the dip to fit in the crust."""
        source = self.seismicity
        shape = len(self.planes), len(source.magnitudes), len(self.depths)
        plane, size, level = np.indices(shape).reshape(3, -1)
        plane_weight, strike, dip, rake = self.planes[plane].T
        depth_weight, depth_km = self.depths[level].T
        sides_km = np.array([source.sides_km(*each) for each in self.planes[:, 2:].tolist()])
        length_km, width_km = sides_km[plane, :, size].T
        height_km = width_km * np.sin(np.radians(dip))
        lowest_top_km = np.minimum(depth_km - height_km / 2, source.bottom_km - height_km)
        top_km = np.maximum(lowest_top_km, source.top_km)
        share = plane_weight * depth_weight / self.epicentres.count.sum()
        return RuptureSet(
            annual_rate=source.annual_rates[size] * share,
            magnitude=source.magnitudes[size],
            rake=rake,
            hypocentre=np.outer(depth_km, [0, 0, 1]),
            strike=strike,
            dip=dip,
            length_km=length_km,
            top_km=top_km,
            bottom_km=top_km + height_km,
            start_km=np.zeros(len(size)),
            source=np.zeros(len(size), dtype=np.intp),
            source_names=(source.name,),
        )

"""The hectares that hold buildings, each with its commune, at ten bytes for each."""

import numpy as np

from zilzal.base.arrays import Bools, Floats, Ints
from zilzal.places.boundaries import commune_positions

CELL_KM = 0.1
_KM_PER_DEGREE = 111.2
_SHAPE = (2**18, 2**19)
"""Enough rows and columns of hectares for the Earth."""


class Hectares:
    """Each geounit has its own, and so have groups of buildings.

    A hectare is in the commune of its first building.
    """

    def __init__(self) -> None:
        self._keys = np.zeros(0, np.int64)
        """Sorted."""
        self._communes = np.zeros(0, np.int16)

    def add(self, lon: Floats, lat: Floats, unit: Ints, grouped: Bools) -> tuple[Ints, Ints, Bools]:
        """Each row's hectare, its commune's position or -1, and whether it is the first there."""
        north = np.floor(lat * _KM_PER_DEGREE / CELL_KM)
        east = np.floor(lon * np.cos(np.radians(np.round(lat))) * _KM_PER_DEGREE / CELL_KM)
        cell = np.ravel_multi_index((north.astype(int), east.astype(int)), _SHAPE, mode="wrap")
        owned = (2 * unit.astype(np.int64) + grouped) * np.prod(_SHAPE) + cell
        keys, firsts, of_row = np.unique(owned, return_index=True, return_inverse=True)
        at = np.searchsorted(self._keys, keys)
        new = at == np.searchsorted(self._keys, keys, side="right")
        firsts = firsts[new]
        self._keys = np.insert(self._keys, at[new], keys[new])
        found = commune_positions(lon[firsts], lat[firsts])
        self._communes = np.insert(self._communes, at[new], found)
        is_first = np.zeros(len(cell), dtype=bool)
        is_first[firsts] = True
        communes = self._communes[np.searchsorted(self._keys, keys)].astype(np.intp)
        return np.asarray(cell), communes[of_row], is_first

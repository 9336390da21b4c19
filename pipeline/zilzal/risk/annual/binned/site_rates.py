"""The annual rate of each bin of ruptures at each site.

Sites are taken by tiles that are fixed on the globe. Far from a tile, an even sample of a source's
ruptures stands for them all. So a site's rates never depend on which other sites come with it.
"""

from collections.abc import Iterator, Sequence
from dataclasses import dataclass

import numpy as np
from numpy.typing import NDArray

from zilzal.base.arrays import Floats, Ints
from zilzal.hazard.sources.rupture_set import RuptureSet
from zilzal.risk.annual.binned.bins import Bins, group_numbers

WHOLE_WITHIN_KM = 10.0
"""Every rupture this near a tile counts. The share that is kept falls as 1/distance^2 beyond."""
FEWEST_KEPT = 64
"""Of a source's ruptures that differ only in their place. Faults and points seldom have more."""
_TILE_DEGREES = 0.08
_TILE_LEVELS = (64, 16, 4, 1)
"""The sides, in tiles, of the nested squares that narrow down the ruptures."""
_KM_PER_DEGREE = 111.2
_GOLDEN = (5**0.5 - 1) / 2
_PAIRS_AT_ONCE = 2**15
_SITES_AT_ONCE = 81
_BATCH_VALUES = 24_000_000


@dataclass(frozen=True)
class BinRates:
    bins: Ints
    """Those that have ruptures, in order."""
    rates: NDArray[np.float32]
    """(sites, bins)."""


def rates_by_bin(
    ruptures: RuptureSet, within_km: float, binnings: Sequence[Bins], lon: Floats, lat: Floats
) -> Iterator[tuple[Ints, list[BinRates]]]:
    """Some of the sites at a time, and their rates in each binning. `within_km` is of Rrup."""
    sites: list[Ints] = []
    tiles: list[list[BinRates]] = [[] for _ in binnings]
    used = [np.zeros(len(bins), bool) for bins in binnings]
    for tile, near, rate in _Sample(ruptures, within_km).by_tile(lon, lat):
        sites.append(tile)
        found = _binned(ruptures, near, rate, within_km, binnings, lon[tile], lat[tile])
        for own, mask, rates in zip(tiles, used, found, strict=True):
            own.append(rates)
            mask[rates.bins] = True
        if sum(map(len, sites)) * sum(map(np.count_nonzero, used)) > _BATCH_VALUES:
            yield np.concatenate(sites), [_joined(own) for own in tiles]
            sites, used = [], [np.zeros_like(mask) for mask in used]
    if sites:
        yield np.concatenate(sites), [_joined(own) for own in tiles]


def _binned(
    ruptures: RuptureSet,
    near: Ints,
    annual_rate: Floats,
    within_km: float,
    binnings: Sequence[Bins],
    lon: Floats,
    lat: Floats,
) -> list[BinRates]:
    names = {"rrup_km", *(name for bins in binnings for name in bins.reads)}
    totals = [np.zeros((len(bins), len(lon))) for bins in binnings]
    step, site = _PAIRS_AT_ONCE // len(lon), np.arange(len(lon))
    for start in range(0, len(near), step):
        block = near[start : start + step]
        geometry = ruptures.select(block).geometry(lon, lat, names)
        rate = annual_rate[start : start + step, None] * (geometry["rrup_km"] <= within_km)
        for bins, total in zip(binnings, totals, strict=True):
            for number, share in bins.corners(block, geometry, rate):
                np.add.at(total.ravel(), (number * len(lon) + site).ravel(), share.ravel())
    used = [np.flatnonzero(total @ np.ones(len(lon))) for total in totals]
    return [BinRates(at, v[at].T.astype(np.float32)) for at, v in zip(used, totals, strict=True)]


def _joined(tiles: list[BinRates]) -> BinRates:
    """One table of several. The list is emptied as it goes, to spare the memory."""
    bins = np.flatnonzero(np.bincount(np.concatenate([tile.bins for tile in tiles])))
    end = sum(len(tile.rates) for tile in tiles)
    rates = np.zeros((end, len(bins)), np.float32)
    while tiles:
        tile = tiles.pop()
        rates[end - len(tile.rates) : end, np.searchsorted(bins, tile.bins)] = tile.rates
        end -= len(tile.rates)
    return BinRates(bins, rates)


class _Sample:
    """Which ruptures count at a tile, and with what rate.

    Each has a fixed draw from 0 to 1. It is kept if that is below the share to keep at its
    distance, and its rate is then divided by that share. The draws step by the golden ratio
    along a curve that fills the map, so those that are kept are spread evenly.
    """

    def __init__(self, ruptures: RuptureSet, within_km: float) -> None:
        self._ruptures = ruptures
        self._lon, self._lat, depth_km = ruptures.hypocentre.T
        plane = ruptures.rake, ruptures.strike.round(), ruptures.dip
        group = group_numbers(ruptures.source, ruptures.magnitude, depth_km, *plane)
        self._least_share = FEWEST_KEPT / np.bincount(group)[group]
        draw = np.empty(len(group))
        draw[np.lexsort([_z_order(self._lon, self._lat), group])] = np.arange(len(group))
        draw = (draw * _GOLDEN + 0.5) % 1
        # No point of a rupture is further than this from its epicentre.
        extent_km = ruptures.length_km + ruptures.bottom_km / np.sin(np.radians(ruptures.dip))
        kept_km = np.where(draw < self._least_share, np.inf, WHOLE_WITHIN_KM / np.sqrt(draw))
        self._counts_within_km = np.minimum(kept_km, 1.05 * within_km + extent_km)

    def by_tile(self, lon: Floats, lat: Floats) -> Iterator[tuple[Ints, Ints, Floats]]:
        """Each tile's sites, its ruptures, and the rates that they stand for."""
        tiles = np.floor(np.column_stack([lon, lat]) / _TILE_DEGREES + 1e-6).astype(np.intp)
        everything = np.arange(len(tiles)), np.arange(len(self._ruptures))
        return self._within(tiles, *everything, _TILE_LEVELS)

    def _within(
        self, tiles: Ints, sites: Ints, ruptures: Ints, sides: Sequence[int]
    ) -> Iterator[tuple[Ints, Ints, Floats]]:
        squares, which = np.unique(tiles[sites] // sides[0], axis=0, return_inverse=True)
        lon, lat, half = self._lon[ruptures], self._lat[ruptures], sides[0] * _TILE_DEGREES / 2
        narrowing, limit_km = np.cos(np.radians(lat)), self._counts_within_km[ruptures]
        for number, (middle_lon, middle_lat) in enumerate((2 * squares + 1) * half):
            east = np.maximum(180 - np.abs(np.abs(lon - middle_lon) - 180) - half, 0) * narrowing
            north = np.maximum(np.abs(lat - middle_lat) - half, 0)
            distance_km = _KM_PER_DEGREE * np.sqrt(east**2 + north**2)
            counts = distance_km < limit_km
            inside, near = sites[which == number], ruptures[counts]
            if sides[1:]:
                yield from self._within(tiles, inside, near, sides[1:])
                continue
            share = (WHOLE_WITHIN_KM / np.maximum(distance_km[counts], WHOLE_WITHIN_KM)) ** 2
            share = np.minimum(np.maximum(share, self._least_share[near]), 1)
            for start in range(0, len(inside), _SITES_AT_ONCE):
                some = inside[start : start + _SITES_AT_ONCE]
                yield some, near, self._ruptures.annual_rate[near] / share


def _z_order(lon: Floats, lat: Floats) -> Ints:
    """Morton's code of each place, to about a kilometre: places near in it are near on the map."""
    steps = np.arange(2**16)
    spread = sum(((steps >> bit) & 1) << (2 * bit) for bit in range(16))
    column, row = ((degrees % 360 * 128).astype(np.intp) for degrees in (lon, lat))
    code: Ints = np.take(spread, column) | np.take(spread, row) << 1
    return code

"""Each building's annual rate of each outcome, from the ruptures of a source model.

At the nodes of a lattice and of Vs30, it is a product of three tables: the rate of each bin of
ruptures, the chance of each level of shaking from a bin, and each kind of building's outcomes at a
level. Buildings are interpolated between the nodes, which do not depend on the town.
"""

from collections.abc import Iterator, Sequence
from dataclasses import dataclass, replace

import numpy as np
from scipy.sparse import csr_array

from zilzal.base.arrays import Floats, Ints
from zilzal.damage.algerian_urm import AlgerianMasonry
from zilzal.damage.capacity.capacity_spectrum import CapacitySpectrum
from zilzal.damage.fragility import Fragility
from zilzal.damage.macroseismic import Macroseismic
from zilzal.hazard.logic_tree import Route
from zilzal.hazard.shaking import Sites
from zilzal.risk.annual.binned.axes import Axis, Corners, Grid
from zilzal.risk.annual.binned.bins import Bins, bins_of
from zilzal.risk.annual.binned.damage_tables import DamageTable, Kinds, joined, kinds_of
from zilzal.risk.annual.binned.site_rates import BinRates, rates_by_bin
from zilzal.risk.annual.binned.vs30_nodes import by_vs30
from zilzal.risk.annual.job import WITHIN_KM, SourceJob, scatter_held
from zilzal.risk.annual.quadrature import Quadrature, origins_of
from zilzal.risk.exposure import Exposed, Exposure

_LATTICE = Grid((Axis(-180, 180, 0.01), Axis(-90, 90, 0.01)))
"""Longitude and latitude."""
_BINS_AT_ONCE = 1024


def outcome_rates(job: SourceJob, exposure: Exposure, stocks: Sequence[Exposed]) -> list[Floats]:
    """For each of a chunk's stocks, (parts, outcomes) in times a year.

    The first outcome is an earthquake that does no damage, so a part's rates add up to that of the
    ruptures within reach.
    """
    rows = np.concatenate([each.parts.row for each in stocks])
    lon, lat, vs30 = (exposure.rows[name].to_numpy(float)[rows] for name in ("lon", "lat", "vs30"))
    method, predictor = job.base.method, job.predictor
    rates = np.zeros((len(rows), len(method.scale.states) + 2))
    ends = np.cumsum([len(each.parts.row) for each in stocks])[:-1]
    if not len(rows):
        return np.split(rates, ends)

    nodes, around = _lattice_around(Sites(lon, lat, vs30))
    stock = joined([each.stock for each in stocks])
    groups = kinds_of(method, job.base.consequences.collapse, stock)
    readings = [(kinds, reading) for kinds in groups for reading in _readings(job, kinds)]
    binnings = [reading.bins for _, reading in readings]
    for batch, found in rates_by_bin(job.ruptures, _within_km(job), binnings, *nodes):
        row_of_node = np.full(len(nodes[0]), -1)
        row_of_node[batch] = np.arange(len(batch))
        for kinds in groups:
            own = [(r, at) for (of, r), at in zip(readings, found, strict=True) if of is kinds]
            corners = [(row_of_node[node[kinds.parts]], w[kinds.parts]) for node, w in around]
            grounds = [
                _Ground.of(node, parts, share, corners, kinds)
                for node, parts, share in by_vs30(predictor, vs30[kinds.parts])
            ]
            for table, binned in _by_table(job, kinds, own):
                for ground in grounds:
                    at_nodes = _at_nodes(kinds, table, binned, ground)
                    rates[ground.parts] += ground.weights @ at_nodes.reshape(-1, rates.shape[1])
    return np.split(rates, ends)


def _within_km(job: SourceJob) -> float:
    method, within_km = job.base.method, job.tree.max_distance_km or WITHIN_KM
    if isinstance(method, Fragility) and method.no_damage_beyond_km:
        return min(within_km, method.no_damage_beyond_km)
    return within_km


def _lattice_around(sites: Sites) -> tuple[list[Floats], Corners]:
    """The longitude and latitude of the nodes that the sites need, and each site's four."""
    corners = _LATTICE.corners([sites.lon, sites.lat], np.ones(len(sites.lon)))
    used = np.unique([node for node, _ in corners])
    return _LATTICE.values(used), [(np.searchsorted(used, node), w) for node, w in corners]


@dataclass(frozen=True)
class _Ground:
    """A node of Vs30, and how the parts that need it are interpolated from a batch's nodes."""

    vs30: float
    parts: Ints
    nodes: Ints
    weights: csr_array
    """(parts, nodes x kinds)."""

    @classmethod
    def of(cls, vs30: float, some: Ints, share: Floats, around: Corners, of: Kinds) -> "_Ground":
        """`some` are positions in `of.parts`. In `around`, a node of another batch is -1."""
        count = len(of.stock.structure)
        pairs = [(node, kind) for node in around for kind in of.corners]
        node = np.array([node[some] for (node, _), _ in pairs])
        kind = np.array([kind[some] for _, (kind, _) in pairs])
        weight = np.array([near[some] * alike[some] * share for (_, near), (_, alike) in pairs])
        here = node >= 0
        nodes, place = np.unique(node[here], return_inverse=True)
        entries = weight[here], (np.nonzero(here)[1], place * count + kind[here])
        return cls(vs30, of.parts[some], nodes, csr_array(entries, (len(some), len(nodes) * count)))


@dataclass(frozen=True)
class _Reading:
    """How the branches of one ground-motion model shake some kinds of building."""

    job: SourceJob
    bins: Bins
    routes: list[tuple[Route, Quadrature]]

    def chances(self, kinds: Kinds, bins: Ints, vs30: float) -> tuple[Ints, Floats]:
        """The levels that some bins reach, and the chance of each: (bins, levels)."""
        estimates, shift = self.bins.estimates(bins, vs30), self._shift(bins)
        corners: Corners = []
        for route, rule in self.routes:
            place = kinds.place(rule.motion(route, estimates), shift)
            corners += kinds.levels.corners(place, route.branch.weight * rule.weights[:, None])
        level, weight = (np.concatenate(each) for each in zip(*corners, strict=True))
        reached = np.zeros(len(kinds.levels), bool)
        reached[level] = True
        levels = np.flatnonzero(reached)
        cell = (np.cumsum(reached) - 1)[level] + len(levels) * np.arange(len(bins))
        chances = np.bincount(cell.ravel(), weight.ravel(), len(bins) * len(levels))
        return levels, chances.reshape(len(bins), -1).astype(float, copy=False)

    def _shift(self, bins: Ints) -> Floats:
        """The calibration's degrees for each bin, beyond those that the job's method adds."""
        if not isinstance(self.job.base.method, Macroseismic | AlgerianMasonry):
            return np.zeros(1)
        excess = self.bins.magnitude(bins) - self.job.predictor.rupture.magnitude
        return self.job.degrees_per_magnitude * excess


def _readings(job: SourceJob, kinds: Kinds) -> Iterator[_Reading]:
    by_origin: dict[tuple[str, tuple[str, ...]], list[tuple[Route, Quadrature]]] = {}
    for whole in job.tree.routes:
        route = replace(whole, origins={name: whole.origins[name] for name in kinds.measures})
        rule = Quadrature.of(job.tree, route, True, scatter_held(job.base), job.truncation)
        by_origin.setdefault((route.branch.model, origins_of(route)), []).append((route, rule))
    for (model, origins), routes in by_origin.items():
        bins = bins_of(job.predictor.models[model], job.predictor.soil, job.ruptures, origins)
        yield _Reading(job, bins, routes)


_Binned = list[tuple[_Reading, BinRates]]


def _by_table(
    job: SourceJob, kinds: Kinds, binned: _Binned
) -> Iterator[tuple[DamageTable, _Binned]]:
    """Each table of damage, with its bins: one for each magnitude where the method reads that."""
    method, collapse = job.base.method, job.base.consequences.collapse
    if not isinstance(method, CapacitySpectrum):
        yield DamageTable(method, collapse, kinds, None), binned
        return
    magnitudes = [reading.bins.magnitude(found.bins) for reading, found in binned]
    for magnitude in np.unique(np.concatenate(magnitudes)).tolist():
        own = [
            (reading, BinRates(found.bins[of == magnitude], found.rates[:, of == magnitude]))
            for (reading, found), of in zip(binned, magnitudes, strict=True)
        ]
        yield DamageTable(method, collapse, kinds, magnitude), own


def _at_nodes(kinds: Kinds, table: DamageTable, binned: _Binned, ground: _Ground) -> Floats:
    """(nodes, kinds x outcomes). The product is taken in whichever order is the less work."""
    total = np.zeros((len(ground.nodes), table.width))
    if not len(ground.nodes):
        return total
    by_level = np.zeros((len(kinds.levels), len(ground.nodes))) if table.is_wide else None
    for reading, found in binned:
        for start in range(0, len(found.bins), _BINS_AT_ONCE):
            block = slice(start, start + _BINS_AT_ONCE)
            levels, chances = reading.chances(kinds, found.bins[block], ground.vs30)
            rates = found.rates[ground.nodes, block].astype(float)
            if by_level is None:
                total += np.linalg.multi_dot([rates, chances, table.at(levels)])
            else:
                by_level[levels] += chances.T @ rates.T
    if by_level is not None:
        levels = np.flatnonzero(by_level.any(axis=1))
        total += by_level[levels].T @ table.at(levels)
    return total

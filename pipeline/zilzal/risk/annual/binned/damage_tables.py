"""Damage, computed once for each kind of building and level of shaking."""

from collections.abc import Mapping, Sequence
from dataclasses import dataclass, replace

import numpy as np

from zilzal.base.arrays import Floats, Ints
from zilzal.damage.algerian_urm import AlgerianMasonry
from zilzal.damage.fragility import Fragility
from zilzal.damage.macroseismic import Macroseismic
from zilzal.damage.method import DamageMethod, Stock
from zilzal.damage.outcomes import Collapse
from zilzal.hazard.ground_motion import to_normal
from zilzal.hazard.measures import INTENSITY
from zilzal.hazard.shaking import Motion
from zilzal.risk.annual.binned.axes import (
    Axis,
    Corners,
    Grid,
    first_and_ratio,
    from_first_and_ratio,
)
from zilzal.risk.annual.binned.bins import group_numbers

_INDEX = Grid((Axis(-2, 3, 0.01),))
_INTENSITY = Grid((Axis(-6, 18, 0.0625),))
"""Wider than the scale, since the calibration shifts it."""
_ONE_MOTION = Grid((Axis(-10, 7, 0.025),))
_TWO_MOTIONS = Grid((Axis(-10, 4, 0.08), Axis(-6, 3, 0.1)))
_ROWS_AT_ONCE = 2**16


@dataclass(frozen=True)
class Kinds:
    """The distinct buildings among some that read the same measures."""

    measures: tuple[str, ...]
    stock: Stock
    """A row for each kind."""
    parts: Ints
    corners: Corners
    """The kinds of each of `parts`: one, or two whose indices are on either side of its own."""

    @property
    def levels(self) -> Grid:
        if len(self.measures) > 1:
            return _TWO_MOTIONS
        return _INTENSITY if self.measures == (INTENSITY,) else _ONE_MOTION

    def place(self, motion: Motion, shift: Floats) -> list[Floats]:
        """Where shaking lies along the axes of `levels`. `shift` is added to an intensity."""
        if self.measures == (INTENSITY,):
            return [motion[INTENSITY] + shift]
        return first_and_ratio([to_normal(name, motion[name]) for name in self.measures])

    def motion(self, levels: Ints) -> Motion:
        values = self.levels.values(levels)
        if self.measures == (INTENSITY,):
            return {INTENSITY: values[0]}
        return dict(zip(self.measures, np.exp(from_first_and_ratio(values)), strict=True))


def joined(stocks: Sequence[Stock]) -> Stock:
    """The rows of several stocks. A column that one lacks is NaN there."""

    def arrays(each: list[dict[str, Floats]]) -> dict[str, Floats]:
        blanks = [np.full(len(stock.structure), np.nan) for stock in stocks]
        pairs = list(zip(each, blanks, strict=True))
        names = dict.fromkeys(name for own in each for name in own)
        return {name: np.concatenate([own.get(name, nan) for own, nan in pairs]) for name in names}

    return Stock(
        np.concatenate([stock.structure for stock in stocks]),
        np.concatenate([stock.assessed for stock in stocks]),
        arrays([stock.columns for stock in stocks]),
        arrays([stock.parameters for stock in stocks]),
    )


def kinds_of(method: DamageMethod, collapse: Collapse, stock: Stock) -> list[Kinds]:
    # A structure acts on the outcomes only through its share of collapses.
    _, first, alike = np.unique(collapse.share, return_index=True, return_inverse=True)
    stock = replace(stock, structure=first[alike][stock.structure])
    if not isinstance(method, Fragility):
        return [_kinds(method, stock, np.arange(len(stock.structure)), method.measures)]
    read = np.array(list(method.measure_of.values()))[stock.parameters["typology"].astype(np.intp)]
    return [
        _kinds(method, stock, np.flatnonzero(read == measure), (measure,))
        for measure in np.unique(read).tolist()
    ]


def _kinds(method: DamageMethod, stock: Stock, parts: Ints, measures: tuple[str, ...]) -> Kinds:
    traits, index_name = stock.parameters, None
    if isinstance(method, Macroseismic):
        traits, index_name = {"ductility": traits["ductility"]}, "macroseismic"
    elif isinstance(method, AlgerianMasonry) and not method.curves:
        index_name = "vulnerability_index"
    corners: Corners = [(np.zeros(len(parts), np.intp), np.ones(len(parts)))]
    if index_name:
        corners = _INDEX.corners([stock.columns["vulnerability_index"][parts]], corners[0][1])
    rows, nodes = np.tile(parts, len(corners)), np.concatenate([node for node, _ in corners])
    kind = group_numbers(stock.structure[rows], nodes, *(each[rows] for each in traits.values()))
    first = np.unique(kind, return_index=True)[1]
    own = {name: values[rows[first]] for name, values in traits.items()}
    if index_name:
        own[index_name] = _INDEX.values(nodes[first])[0]
    distinct = Stock(stock.structure[rows[first]], np.ones(len(first), bool), own, own)
    weights = [weight for _, weight in corners]
    kinds = list(zip(np.split(kind, len(corners)), weights, strict=True))
    return Kinds(measures, distinct, parts, kinds)


class DamageTable:
    """The outcomes of each kind, averaged over the method's branches. It fills as it is read."""

    def __init__(
        self, method: DamageMethod, collapse: Collapse, kinds: Kinds, magnitude: float | None
    ) -> None:
        self._method, self._collapse, self._kinds = method, collapse, kinds
        self._magnitude = magnitude
        self._known = np.zeros(len(kinds.levels), bool)
        self.width = len(kinds.stock.structure) * (len(method.scale.states) + 2)
        self.is_wide = 4 * self.width > len(kinds.levels)
        """Whether it has more columns than the levels in use, about a quarter of the grid's."""
        self._values = np.zeros((len(kinds.levels), self.width))

    def at(self, levels: Ints) -> Floats:
        """(levels, kinds x outcomes)."""
        new = levels[~self._known[levels]]
        step = max(1, _ROWS_AT_ONCE // len(self._kinds.stock.structure))
        for some in (new[start : start + step] for start in range(0, len(new), step)):
            self._values[some] = self._outcomes(some).reshape(len(some), -1)
        self._known[new] = True
        return self._values[levels]

    def _outcomes(self, levels: Ints) -> Floats:
        kinds, method = self._kinds.stock, self._method
        count = len(kinds.structure)
        kind = np.tile(np.arange(count), len(levels))
        own = {name: values[kind] for name, values in kinds.parameters.items()}
        stock = Stock(kinds.structure[kind], kinds.assessed[kind], own, own)
        motion = {name: v.repeat(count) for name, v in self._kinds.motion(levels).items()}
        if isinstance(method, Fragility):
            motion = _with_other_measures(method, motion)
        total = np.zeros((len(kind), len(method.scale.states) + 2))
        for branch, weight in method.branches.items():
            damage = method.damage(stock, motion, branch, self._magnitude)
            total += weight * self._collapse.outcomes(damage.probabilities, stock.structure)
        return total


def _with_other_measures(method: Fragility, motion: Mapping[str, Floats]) -> Motion:
    """Values that leave a typology's own measure to decide on `no_damage_below`."""
    ((measure, level),) = motion.items()
    other = np.full(len(level), 0.0 if measure in method.no_damage_below else np.inf)
    return dict.fromkeys(method.measures, other) | {measure: level}

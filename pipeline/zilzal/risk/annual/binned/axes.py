"""Linear interpolation on regular grids."""

from collections.abc import Sequence
from dataclasses import dataclass
from math import prod

import numpy as np

from zilzal.base.arrays import Floats, Ints

Corners = list[tuple[Ints, Floats]]
"""The nodes around each value, and their weights."""


@dataclass(frozen=True)
class Axis:
    """Evenly spaced nodes. A value beyond an end is taken as that end."""

    first: float
    last: float
    step: float

    def __len__(self) -> int:
        return round((self.last - self.first) / self.step) + 1

    def locate(self, values: Floats) -> tuple[Ints, Floats]:
        """The node below each value, and the share of the node above."""
        position = (values - self.first) / self.step
        position.clip(0, len(self) - 1 - 1e-9, out=position)
        below = position.astype(np.intp)
        position -= below
        return below, position


@dataclass(frozen=True)
class Grid:
    """One axis or more, whose nodes are numbered in row order."""

    axes: tuple[Axis, ...]

    def __len__(self) -> int:
        return prod(map(len, self.axes))

    def corners(self, values: Sequence[Floats], weight: Floats, row: Ints | int = 0) -> Corners:
        """Share `weight` between the nodes. Each `row` has a grid, numbered after the last."""
        found: Corners = [(np.asarray(row), weight)]
        for axis, along in zip(self.axes, values, strict=True):
            below, share = axis.locate(along)
            wider, found = found, []
            for node, whole in wider:
                lower, upper_part = below + node * len(axis), whole * share
                found += [(lower, whole - upper_part), (lower + 1, upper_part)]
        return found

    def values(self, nodes: Ints) -> list[Floats]:
        """The inverse of `corners`: each axis's value at some nodes."""
        places = np.unravel_index(nodes % len(self), [len(axis) for axis in self.axes])
        return [axis.first + axis.step * at for axis, at in zip(self.axes, places, strict=True)]


def first_and_ratio(logarithms: Sequence[Floats]) -> list[Floats]:
    """Axes for one measure or two. The ratio of two varies far less than either does."""
    first, *others = logarithms
    return [first, *(other - first for other in others)]


def from_first_and_ratio(values: Sequence[Floats]) -> list[Floats]:
    first, *ratios = values
    return [first, *(first + ratio for ratio in ratios)]

"""Sums by group that keep missing apart from zero, and that merge across chunks."""

from collections.abc import Mapping
from typing import Self

import numpy as np

from zilzal.base.arrays import Floats, Ints


class Sums:
    """Named sums for a fixed number of groups. A sum with no known term is NaN."""

    def __init__(self, groups: int) -> None:
        self._groups = groups
        self._sums: dict[str, Floats] = {}
        """Row 0 holds the sums; row 1 how many values, or what weight, went into them."""
        self.means: dict[str, None] = {}
        """The names that are weighted means."""

    def add(self, group: Ints, columns: Mapping[str, Floats]) -> None:
        sizes = self._by(group, None)
        for name, values in columns.items():
            sums, terms = self._by(group, values), sizes
            if np.isnan(sums).any():
                known = ~np.isnan(values)
                sums, terms = self._by(group[known], values[known]), self._by(group[known], None)
            self._include(name, np.array([sums, terms]))

    def add_mean(self, group: Ints, name: str, values: Floats, weights: Floats) -> None:
        weights = np.where(np.isnan(values), 0.0, weights)
        weighted = np.where(weights > 0, values * weights, 0.0)
        self._include(name, np.array([self._by(group, weighted), self._by(group, weights)]))
        self.means[name] = None

    def merge(self, other: Self) -> None:
        for name, sums in other._sums.items():
            self._include(name, sums)
        self.means |= other.means

    def with_total(self) -> Self:
        """The same, with one more group that holds all the others."""
        result = type(self)(self._groups + 1)
        result.means = self.means
        for name, sums in self._sums.items():
            result._sums[name] = np.column_stack([sums, sums.sum(axis=1)])
        return result

    def __contains__(self, name: str) -> bool:
        return name in self._sums

    def __getitem__(self, name: str) -> Floats:
        sums, terms = self._sums.get(name, np.zeros((2, self._groups)))
        return ratio(sums, terms) if name in self.means else np.where(terms > 0, sums, np.nan)

    def count(self, name: str) -> Floats:
        """A sum of buildings, which is zero where there are none."""
        return np.nan_to_num(self[name])

    def _by(self, group: Ints, values: Floats | None) -> Floats:
        return np.bincount(group, values, self._groups).astype(float)

    def _include(self, name: str, sums: Floats) -> None:
        self._sums[name] = self._sums.get(name, 0.0) + sums


def ratio(numerator: Floats, denominator: Floats) -> Floats:
    """NaN where there is nothing to divide by."""
    return numerator / np.where(denominator > 0, denominator, np.nan)

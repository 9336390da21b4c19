"""Building rows split by typology: a row with a mixed label is one part for each typology."""

from collections.abc import Sequence
from dataclasses import dataclass
from typing import Self

import numpy as np
import pandas as pd

from zilzal.base.arrays import Bools, Floats, Ints
from zilzal.inputs.inventory.facts import UNSPECIFIED, Mix


def typology_names(mixes: Sequence[Mix]) -> tuple[str, ...]:
    return tuple(dict.fromkeys(name for mix in mixes for name in mix))


@dataclass(frozen=True)
class Parts:
    """For each part, in row order: its row, its typology and its share of the row."""

    row: Ints
    typology: Ints
    share: Floats
    names: tuple[str, ...]
    """Of the typologies."""

    @classmethod
    def split(cls, labels: Ints, mixes: Sequence[Mix]) -> Self:
        """`labels` holds each row's position in `mixes`."""
        names = typology_names(mixes)
        number = {name: index for index, name in enumerate(names)}
        typologies = np.array([number[name] for mix in mixes for name in mix], dtype=np.intp)
        shares = np.array([share for mix in mixes for share in mix.values()])
        sizes = np.array([len(mix) for mix in mixes], dtype=np.intp)
        row = np.repeat(np.arange(len(labels)), sizes[labels])
        within = np.arange(len(row)) - (np.cumsum(sizes[labels]) - sizes[labels])[row]
        entry = (np.cumsum(sizes) - sizes)[labels[row]] + within
        return cls(row, typologies[entry], shares[entry], names)

    def select(self, keep: Bools) -> Self:
        return type(self)(self.row[keep], self.typology[keep], self.share[keep], self.names)

    def frame(self, rows: pd.DataFrame) -> pd.DataFrame:
        """One row for each part, as a damage method reads it."""
        names = pd.array([None if name == UNSPECIFIED else name for name in self.names], "str")
        frame = rows.take(self.row)
        return frame.assign(typology=names.take(self.typology), count=frame["count"] * self.share)

    def add_by_row(self, values: Floats, rows: int) -> Floats:
        """Each row's sum of its parts' values, along the last axis. NaN for a row with no part."""
        starts = np.flatnonzero(np.diff(self.row, prepend=-1))
        if len(starts) < len(self.row):
            values = np.add.reduceat(values, starts, axis=-1)
        if len(starts) == rows:
            return values
        result = np.full((*values.shape[:-1], rows), np.nan)
        result[..., self.row[starts]] = values
        return result

    def mean_by_row(self, values: Floats, rows: int) -> Floats:
        return self.add_by_row(values * self.share, rows)

    def spread_by_row(self, values: Floats, rows: int) -> Floats:
        """The standard deviation of a row's sum, were the whole row of one of its typologies."""
        mean = self.add_by_row(values, rows)
        return np.sqrt(self.mean_by_row((values / self.share - mean[self.row]) ** 2, rows))

"""Unbiased samples of an inventory's rows."""

from collections.abc import Callable, Iterable, Sequence

import numpy as np
import pyarrow as pa

from zilzal.base.arrays import Floats
from zilzal.consequences.people import TIMES
from zilzal.inputs.inventory.facts import Reason

_AMOUNTS = ("count", "value", "residents", *(f"occupants_{time}" for time in TIMES))

Chunks = Callable[[], Iterable[pa.Table]]
"""Reads the inventory afresh, so that it is never in memory whole."""


def town_samples(
    chunks: Chunks, sizes: Sequence[int], random: np.random.Generator
) -> list[tuple[pa.Table, Floats]]:
    """For each size, about so many assessed rows, and how many rows each stands for.

    A row's chance is in proportion to its mean share of the town's buildings, value and
    people, so a large hospital is in every sample.
    A town of no more rows than the size is taken whole.
    """
    totals, rows = np.zeros(len(_AMOUNTS)), 0
    for amounts in map(_amounts, chunks()):
        totals += amounts.sum(axis=1)
        rows += int(amounts.any(axis=0).sum())
    given = totals > 0
    taken: list[list[tuple[pa.Table, Floats]]] = [[] for _ in sizes]
    for chunk in chunks():
        share = (_amounts(chunk)[given] / totals[given, None]).mean(axis=0)
        lean = chunk.select([name for name in chunk.column_names if name != "geometry"])
        for size, pieces in zip(sizes, taken, strict=True):
            chance = 1.0 * (share > 0) if rows <= size else np.minimum(size * share, 1)
            reached = np.floor(np.cumsum(chance) + random.random())
            chosen = np.flatnonzero(np.diff(reached, prepend=0))
            pieces.append((lean.take(chosen), 1 / chance[chosen]))
    return [
        (pa.concat_tables(tables).combine_chunks(), np.concatenate(weights))
        for tables, weights in (zip(*pieces, strict=True) for pieces in taken)
    ]


def _amounts(chunk: pa.Table) -> Floats:
    """(amounts, rows), and 0 in a row that is unassessed."""
    amounts = np.zeros((len(_AMOUNTS), len(chunk)))
    for number, name in enumerate(_AMOUNTS):
        if name in chunk.column_names:
            amounts[number] = chunk[name].cast(pa.float64()).to_numpy()
    assessed: Floats = np.nan_to_num(amounts) * (chunk["_reason"].to_numpy() == Reason.ASSESSED)
    return assessed

"""Unbiased samples of an inventory's rows."""

from collections.abc import Sequence

import numpy as np
import pyarrow as pa

from zilzal.base.arrays import Floats
from zilzal.consequences.people import TIMES
from zilzal.inputs.inventory.facts import Reason

_AMOUNTS = ("count", "value", "residents", *(f"occupants_{time}" for time in TIMES))


def town_samples(
    chunks: Sequence[pa.Table], sizes: Sequence[int], random: np.random.Generator
) -> list[tuple[pa.Table, Floats]]:
    """For each size, about so many assessed rows, and how many rows each stands for.

    A row's chance is in proportion to its greatest share of the town's buildings, value or
    people, so a hospital is in every sample. A town of no more rows than the size is taken whole.
    """
    totals = np.sum([_amounts(chunk).sum(axis=1) for chunk in chunks], axis=0)
    totals[totals == 0] = 1

    def greatest_share(chunk: pa.Table) -> Floats:
        share: Floats = (_amounts(chunk) / totals[:, None]).max(axis=0)
        return share

    sums = [(share.sum(), np.count_nonzero(share)) for share in map(greatest_share, chunks)]
    whole, rows = np.sum(sums, axis=0)
    taken: list[list[tuple[pa.Table, Floats]]] = [[] for _ in sizes]
    for chunk in chunks:
        share = greatest_share(chunk)
        lean = chunk.select([name for name in chunk.column_names if name != "geometry"])
        for size, pieces in zip(sizes, taken, strict=True):
            chance = 1.0 * (share > 0) if rows <= size else np.minimum(size * share / whole, 1)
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

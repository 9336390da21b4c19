"""The account of each input's rows: read = used + set aside, by reason."""

from collections.abc import Sequence
from dataclasses import dataclass, field
from typing import Any

import numpy as np
from numpy.typing import ArrayLike

from zilzal.base.arrays import Bools, Ints


@dataclass
class Account:
    """The rows of one input, kept as runs of their numbers, so that one read twice counts once."""

    role: str = ""
    """The study's section: `buildings`, `survey`, `geounits`, `stations`..."""
    file: str = ""
    layer: str | None = None
    sums: dict[str, float] = field(default_factory=dict)
    """Of its unused columns of numbers."""
    _read: list[Ints] = field(default_factory=list)
    _used: list[Ints] = field(default_factory=list)
    _aside: dict[str, list[Ints]] = field(default_factory=dict)
    _unnumbered: dict[str, int] = field(default_factory=dict)

    def read(self, rows: ArrayLike) -> None:
        """Record rows as they come from the file."""
        self._read.append(_runs(rows))

    def use(self, rows: ArrayLike) -> None:
        """Record rows as they reach the calculation."""
        self._used.append(_runs(rows))

    def set_aside(self, reason: str, rows: ArrayLike) -> None:
        """Record rows that are left out. `reason` is a message with no values."""
        if len(runs := _runs(rows)):
            self._read.append(runs)
            self._aside.setdefault(reason, []).append(runs)

    def skip(self, reason: str, count: int) -> None:
        """Record how many features of the whole file its reader drops before it numbers them."""
        if count:
            self._unnumbered[reason] = int(count)

    @property
    def is_kept(self) -> bool:
        """Whether the file's rows were followed to their use, and not just looked at."""
        return bool(self._used)

    def balance(self) -> dict[str, Any]:
        """The counts, as summary.json has them. A row has the first reason that was given."""
        # From one end of a run to the next, all rows have the same fate. The first stands for them.
        ends = np.unique(_joined([*self._read, *self._used]))
        rows, sizes = ends[:-1], np.diff(ends)
        read, used = _covered(rows, self._read), _covered(rows, self._used)
        aside, by_reason = np.zeros_like(read), dict(self._unnumbered)
        for reason, runs in self._aside.items():
            if (new := _covered(rows, runs) & ~aside).any():
                by_reason[reason] = by_reason.get(reason, 0) + int(sizes[new].sum())
                aside |= new
        lost, extra = read & ~used & ~aside, used & (aside | ~read)
        return {
            "input": self.role,
            "file": self.file,
            "layer": self.layer,
            "read": int(sizes[read].sum()) + sum(self._unnumbered.values()),
            "used": int(sizes[used].sum()),
            "set_aside": by_reason,
            "unexplained": int(sizes[lost | extra].sum()),
            "first_unexplained": next(map(int, np.append(rows[lost], rows[extra])), None),
            "unused_sums": self.sums,
        }


def _runs(rows: ArrayLike) -> Ints:
    """Each run of consecutive numbers as (first, last + 1). A whole batch is usually one run."""
    numbers = np.sort(np.asarray(rows, dtype=np.intp))
    after_gap = np.flatnonzero(np.diff(numbers) > 1) + 1
    firsts = np.append(numbers[:1], numbers[after_gap])
    lasts = np.append(numbers[after_gap - 1], numbers[-1:])
    return np.column_stack([firsts, lasts + 1])


def _joined(pieces: Sequence[Ints]) -> Ints:
    return np.concatenate([_runs([]), *pieces])


def _covered(rows: Ints, pieces: Sequence[Ints]) -> Bools:
    """Which of `rows` are in some run: more runs have begun by there than have ended."""
    begun, ended = (np.searchsorted(np.sort(each), rows, "right") for each in _joined(pieces).T)
    return np.asarray(begun > ended)

"""Classes of a map: round breaks that fit the figures, and the words for each class."""

import math
from collections.abc import Callable, Sequence
from dataclasses import dataclass
from itertools import pairwise

import numpy as np
import pandas as pd
from numpy.typing import ArrayLike

from zilzal.base.arrays import Floats, Ints
from zilzal.publish.presentation.language import Language

NO_DATA = -1
ABOVE_ZERO = 1e-12
"""The break that gives zero a class of its own."""

Wording = Callable[[float, Language], str]
"""Writes one break."""

_LADDERS = ((1, 2, 5), (1, 3), (1,))


@dataclass(frozen=True)
class Classes:
    """Classes from the least to the most, each with a colour and a label.

    Numbers have `breaks`, one fewer than the classes: the first and last class are open-ended,
    and a value equal to a break is in the class above it. Categories have `values` instead.
    """

    colours: tuple[str, ...]
    labels: tuple[str, ...]
    breaks: tuple[float, ...] = ()
    values: tuple[str, ...] = ()

    def index(self, figures: ArrayLike) -> Ints:
        """The class of each figure, or `NO_DATA`."""
        if self.values:
            return np.asarray(pd.Index(self.values).get_indexer(figures), dtype=np.intp)
        numbers = np.asarray(figures, dtype=float)
        return np.where(np.isnan(numbers), NO_DATA, np.searchsorted(self.breaks, numbers, "right"))


def even_breaks(low: float, high: float, classes: int, finest: float = 0) -> tuple[float, ...]:
    """Round, evenly spaced breaks that cut low..high into at most `classes` classes."""
    least = max((high - low) / classes, abs(high) / 50, finest) or 1
    power = math.floor(math.log10(least))
    for step in (factor * 10.0**power for factor in (1, 2, 5, 10, 20)):
        first, last = math.floor(low / step) + 1, math.floor(high / step)
        if step >= least and last - first + 2 <= classes:
            break
    if last < first:
        first, last = max(last, 1), first
    return tuple(_tidy(step * multiple) for multiple in range(first, last + 1))


def fitted_breaks(figures: Floats, classes: int, finest: float = 0) -> tuple[float, ...]:
    """Round breaks for positive figures: even where they are alike, else 1-2-5 or coarser.

    No break is below `finest`, so that a legend never shows fractions of a person.
    """
    positive = figures[figures > 0]
    if not positive.size or positive.max() <= finest:
        return (finest or 1,)
    high = float(positive.max())
    low = max(float(np.quantile(positive[positive >= high * 1e-5], 0.1)), finest)
    if high < 8 * low:
        return even_breaks(float(positive.min()), high, classes, finest)
    powers = range(math.floor(math.log10(low)), math.floor(math.log10(high)) + 1)
    for ladder in _LADDERS:
        rungs = [_tidy(factor * 10.0**power) for power in powers for factor in ladder]
        breaks = [rung for rung in rungs if low <= rung <= high]
        if len(breaks) < classes:
            break
    return tuple(breaks[-(classes - 1) :] or rungs)


def range_labels(
    breaks: Sequence[float],
    language: Language,
    write: Wording | None = None,
) -> tuple[str, ...]:
    """Words for the classes that `breaks` make. Words, not dashes, keep their order in Arabic."""
    edges = [write(edge, language) if write else language.number(edge, None) for edge in breaks]
    return (
        language.text("Under {high}", high=edges[0]),
        *(language.text("{low} to {high}", low=low, high=high) for low, high in pairwise(edges)),
        language.text("{low} or more", low=edges[-1]),
    )


def _tidy(value: float) -> float:
    return float(f"{value:.6g}")

"""Result columns as text for the web map. Its scripts round nothing and choose no class."""

from bisect import bisect_left
from collections.abc import Callable, Mapping, Sequence
from functools import partial
from typing import Any

import numpy as np
import pandas as pd

from zilzal.base.arrays import records
from zilzal.publish.presentation.language import Language
from zilzal.publish.presentation.ranges import Row, has_range, range_text, within_class
from zilzal.results.figures import figure_of

TextColumn = dict[str, Any]
"""`texts`, each once, and for each row its place among them in `codes`, or -1 for null.

A column of estimates also has `likely`, the column of their ranges.
"""


def words(values: pd.Series, labels: Mapping[str, str] | None = None) -> TextColumn:
    """Text, with `labels` in place of the codes that they name."""
    codes, texts = pd.factorize(values)
    return {"texts": [(labels or {}).get(text, text) for text in texts], "codes": codes.tolist()}


def estimates(
    table: pd.DataFrame, column: str, language: Language, limits: Sequence[float] = ()
) -> TextColumn:
    """Each best estimate, with its likely range if the figure has one."""
    best = figures(table[column], column, language, limits)
    if f"{column}_likely_high" not in table:
        return best
    bounds = (figure_of(column).limit, "buildings_unassessed")
    needed = table[[name for name in table if str(name).startswith(column) or name in bounds]]
    ranges = [likely(row, column, language) for row in records(needed)]
    return best | {"likely": words(pd.Series(ranges, dtype=object))}


def likely(row: Row, column: str, language: Language) -> str | None:
    return range_text(row, column, language) if has_range(row, column) and row[column] else None


def figures(
    values: pd.Series, column: str, language: Language, limits: Sequence[float] = ()
) -> TextColumn:
    """Single numbers, each in the way that suits its column and the `limits` of its classes."""
    return printed(values, partial(within_class, column=column, language=language, limits=limits))


def printed(values: pd.Series, write: Callable[[float], str]) -> TextColumn:
    """Rounding keeps order, so bisection finds where the text changes, and few are written."""
    numbers = values.to_numpy(float, na_value=np.nan)
    ordered = np.unique(numbers[np.isfinite(numbers)]).tolist()
    texts: list[str] = []
    firsts, start = [], 0
    while start < len(ordered):
        firsts.append(ordered[start])
        texts.append(write(ordered[start]))
        start = bisect_left(ordered, True, start + 1, key=lambda value: write(value) != texts[-1])
    codes = np.where(np.isfinite(numbers), np.searchsorted(firsts, numbers, "right") - 1, -1)
    return {"texts": texts, "codes": codes.tolist()}


def sort_keys(values: pd.Series) -> list[int]:
    """Each row's rank by its unrounded value, from 1 up; 0 for null."""
    return list(values.rank(method="dense").fillna(0).astype(int))

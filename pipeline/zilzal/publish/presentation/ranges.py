"""The one way to round an estimate, and to print its range.

Damage and casualty models are good to a factor, not to a digit. So a single estimate keeps two
significant digits, and a range is widened to the nearest rungs of a coarse ladder. Counts taken
from the inventory are exact, and are printed in full. "<" and ">" are messages, as a
right-to-left line would mirror the sign.
"""

import math
from bisect import bisect_left, bisect_right
from collections.abc import Mapping, Sequence
from typing import Any

import numpy as np

from zilzal.messages.message import N_
from zilzal.publish.presentation.class_breaks import ABOVE_ZERO
from zilzal.publish.presentation.language import Language
from zilzal.results.figures import figure_of
from zilzal.results.model import rounded

RUNGS = (10, 15, 20, 25, 30, 40, 50, 60, 70, 80, 90)
"""The ends of a range are whole numbers up to 10, then these times a power of ten."""

_LADDER = (*range(10), *(rung * 10**power for power in range(18) for rung in RUNGS))
_SPREAD = ("", "_likely_low", "_likely_high")
_LARGE = ((1e9, N_("{number} billion")), (1e6, N_("{number} million")))

Row = Mapping[str, Any]
"""A row of the geounit, typology or summary table."""


def known(value: Any) -> bool:
    """Whether a stored figure is there: neither None, NA nor NaN."""
    return isinstance(value, float | int | np.number) and math.isfinite(value)


def span(row: Row, column: str) -> tuple[int, int] | None:
    """The range to print for `row[column]`, or None where that is null.

    It contains the best estimate and its likely range.
    Only zero is printed as a single number. Rounding up stops at what there is
    to harm: all the buildings, all the residents, the whole value, or 100 %.
    """
    if not known(row.get(column)):
        return None
    values = [row[column + end] for end in _SPREAD if known(row.get(column + end))]
    least, most = max(min(values), 0), max(values)
    if most <= 0:
        return 0, 0
    above = bisect_right(_LADDER, least)
    low, high = _LADDER[above - 1], _LADDER[max(above, bisect_left(_LADDER, most))]
    limit = _limit(row, column)
    # A sum of floats can pass its limit by a few units in the last place.
    if limit is not None and most <= limit * (1 + 1e-9) and limit < high:
        whole = max(math.ceil(round(limit, 6)), 1)
        step = 10 ** max(len(str(whole)) - 2, 0)
        high = whole // step * step if most <= whole // step * step else whole
        low = min(low, _LADDER[bisect_left(_LADDER, high) - 1])
    return low, high


def _limit(row: Row, column: str) -> float | None:
    figure = figure_of(column)
    if figure.rounding == "percent":
        return 100
    if not known(row.get(figure.limit)):
        return None
    unassessed = row.get("buildings_unassessed") if figure.limit == "buildings" else 0
    return float(row[figure.limit] - (unassessed if known(unassessed) else 0))


def range_text(row: Row, column: str, language: Language) -> str:
    """Such as "150–250", "40–50%" or "1.5–2 million". A null figure is "n/a", never 0."""
    ends = span(row, column)
    if ends is None:
        return language.text("n/a")
    low, high = ends
    sign = language.percent_sign if figure_of(column).rounding == "percent" else ""
    if high == 0:
        return f"0{sign}"
    if high > 1000:
        # An end that stops at the whole stock is rounded as the estimate beside it is.
        step = 10 ** (len(str(high)) - 2)
        high = -(-high // step) * step
    # Where a space parts the thousands, a close dash would seem to join two groups of one number.
    dash = "–" if language.code == "en" else "\u00a0–\u00a0"
    for unit, message in _LARGE:
        if high >= unit:
            tenths = (math.floor(low * 10 / unit), math.ceil(high * 10 / unit))
            if low and not tenths[0]:  # In this unit, the lower end would read as none.
                continue
            both = dash.join(language.number(end / 10, None) for end in tenths)
            return language.text(message, number=both)
    return f"{language.number(low)}{dash}{language.number(high)}{sign}"


def value_text(value: float | None, column: str, language: Language) -> str:
    """One number of a column, rounded as the table of figures says."""
    rounding = figure_of(column).rounding
    if isinstance(rounding, int):
        return language.number(value, rounding)
    if rounding == "chance":
        return share_text(value and 100 * value, language)
    write = {"estimate": figure_text, "fine": significant_text, "percent": share_text}[rounding]
    return write(value, language)


def within_class(value: float, column: str, language: Language, limits: Sequence[float]) -> str:
    """A figure that would round up to the next class keeps the digits that show it is below."""
    text = value_text(value, column, language)
    limit = next(iter(limits[bisect_right(limits, value) :]), ABOVE_ZERO)
    if limit == ABOVE_ZERO or text != value_text(limit, column, language):
        return text
    finer = (float(f"{value:.{digits}g}") for digits in range(2, 7))
    if (shown := next((each for each in finer if each < limit), None)) is None:
        return text
    if scale := {"percent": 1, "chance": 100}.get(str(figure_of(column).rounding)):
        return language.percent(scale * shown, None)
    return round_text(shown, language)


def has_range(row: Row, column: str) -> bool:
    """Whether a likely range is stored. Some figures have none, and neither have old results."""
    return known(row.get(f"{column}_likely_high"))


def estimate_text(row: Row, column: str, language: Language) -> str:
    """The best estimate beside its likely range, if the figure has one: "170 (30–900)"."""
    best = value_text(row.get(column), column, language)
    if has_range(row, column) and row[column]:
        return f"{best} ({range_text(row, column, language)})"
    return best


def figure_text(value: float | None, language: Language) -> str:
    """A single estimate: "0", "<1", "37", "19,000" or "1.9 million". Null is "n/a"."""
    if value is None or not known(value):
        return language.text("n/a")
    if 0 < value < 1:
        return language.text("<{limit}", limit=language.number(1))
    return round_text(rounded(value), language)


def round_text(value: float, language: Language) -> str:
    """A number that is round already, such as a class's break: "0.05", "19,000", "105 million"."""
    for unit, message in _LARGE:
        if abs(value) >= unit:
            return language.text(message, number=language.number(value / unit, None))
    return language.number(value, None)


def share_text(value_pct: float | None, language: Language) -> str:
    """A whole percentage that says "none" or "all" only when that is so: "<1%", ">99%"."""
    if value_pct is not None and 0 < value_pct < 1:
        return language.text("<{limit}", limit=language.percent(1))
    if value_pct is not None and 99 < value_pct < 100 - 1e-9:
        return language.text(">{limit}", limit=language.percent(99))
    return language.percent(value_pct)


def chance_text(chance: float | None, language: Language) -> str:
    """A probability from 0 to 1, to the nearest 5 %. It is never shown as 0 or 1."""
    if chance is None or not known(chance):
        return language.text("n/a")
    if chance < 0.05:
        return language.text("<{limit}", limit=language.percent(5))
    if chance > 0.95:
        return language.text(">{limit}", limit=language.percent(95))
    return language.percent(5 * round(20 * chance))


def significant_text(value: float | None, language: Language) -> str:
    """As `figure_text`, but a small figure keeps two digits too, for rankings: "0.034"."""
    if value is None or not known(value) or not 0 < abs(value) < 10:
        return figure_text(value, language)
    if 0 < value < 1e-6:
        return language.text("<{limit}", limit=language.number(1e-6, None))
    return language.number(float(f"{value:.2g}"), None)

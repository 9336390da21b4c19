"""Units that a table gives in a heading, under it, or in a cell: `Height (ft)`, `20 ft`, 9'6"."""

import re
import unicodedata
from collections.abc import Mapping
from dataclasses import replace

import numpy as np
import pandas as pd

from zilzal.files.tables.table import Table, is_text
from zilzal.messages.errors import Kind
from zilzal.messages.message import msg

_FOOT_M = 0.3048
Units = Mapping[str, float]
"""Each unit's spellings, as a pattern for what `spelling` gives, with its size."""

METRES: Units = {
    "m|met(re|er)s?|م|متر|امتار": 1,
    "cm|سم": 0.01,
    "mm": 0.001,
    "ft|feet|foot|pieds?|'|قدم": _FOOT_M,
    'inch(es)?|"': _FOOT_M / 12,
}
SQUARE_METRES: Units = {
    "m2|sqm|squaremet(re|er)s?|metres?carres?|م2|مترمربع": 1,
    "ft2|sqft|squarefeet": _FOOT_M**2,
    "ares?|ار": 100,
    "ha|hectares?|هكتار": 1e4,
    "km2|sqkm|كم2": 1e6,
}
METRES_A_SECOND: Units = {"m/?s": 1, "km/?s": 1000, "ft/?s": _FOOT_M}
ONES: Units = {
    "(in|en)?(thousands|milliers)|[x×]1,?000|'?000s|'000|بالالاف|بالالف": 1e3,
    "(in|en)?millions|بالملايين": 1e6,
}

_BRACKETS = r"[(\[]([^()\[\]]*)[)\]]"
_NUMBER_AND_UNIT = re.compile(r"(\d[\d.,٫ ]*?) ?([^\d.,٫ ].*)")
_FEET_AND_INCHES = re.compile(r"(\d+)(?:'|ft|feet)-?(\d+(?:\.\d+)?)(?:\"|in|inch|inches)?")


def spelling(unit: str) -> str:
    """A unit in lower case, with no accent, space, bracket or raised digit."""
    plain = unicodedata.normalize("NFKD", unit).lower()
    plain = re.sub("[\u0300-\u036f\u064b-\u0655\\s_^*()\\[\\]]|\\.(?!\\d)", "", plain)
    return re.sub("''|[“”]", '"', re.sub("[’′]", "'", plain)).replace("−", "-")


def size_of(unit: str, units: Units) -> float | None:
    written = spelling(unit)
    return next((size for known, size in units.items() if re.fullmatch(known, written)), None)


def stated_unit(table: Table, column: str, units: Units) -> tuple[str, float] | None:
    """The unit under the heading, in its brackets or in its last words, and its size."""
    endings = [column[gap.end() :] for gap in re.finditer(r"[\s_,:]+", column)]
    for unit in (table.layout.units.get(column, ""), *re.findall(_BRACKETS, column), *endings):
        if size := size_of(unit, units):
            return unit, size
    return None


def note_unit(table: Table, column: str, unit: str) -> None:
    message = msg("`{column}` is in {unit}, and was converted", column=column, unit=unit)
    table.problems.note(Kind.VALUE, message, file=table.file)


def converted(table: Table, column: str, units: Units, size: float | None = None) -> Table:
    """With a column in the unit of size 1. A cell's own unit comes before the column's.

    That has the given `size`, or else is the one that the heading states.
    """
    cells = table.frame[column]
    if size is None:
        unit, size = stated_unit(table, column, units) or ("", 1)
        if size != 1:
            note_unit(table, column, unit)
    labels = (
        cells[cells.str.lstrip("0123456789.,") != ""].dropna().unique() if is_text(cells) else ()
    )
    own = {label: parts for label in labels if (parts := _number_and_size(label, units))}
    if size == 1 and not own:
        return table
    sizes = np.full(len(cells), float(size))
    if own:
        sizes = (
            cells.map({label: each for label, (_, each) in own.items()})
            .fillna(size)
            .to_numpy(float)
        )
        message = msg("`{column}` has values in another unit, which were converted", column=column)
        table.report("note", Kind.VALUE, message, msg("Check them."), sizes != size, column)
        table = table.with_labels(column, {label: number for label, (number, _) in own.items()})
    values = replace(table, roles={}).numbers(column) * sizes
    return table.with_column(column, pd.Series(values, cells.index))


def _number_and_size(cell: str, units: Units) -> tuple[str, float] | None:
    if units is METRES and (length := _FEET_AND_INCHES.fullmatch(spelling(cell))):
        return str(round(12 * int(length[1]) + float(length[2]))), _FOOT_M / 12
    found = _NUMBER_AND_UNIT.fullmatch(" ".join(cell.split()))
    size = found and size_of(found[2], units)
    return (found[1], size) if found and size else None

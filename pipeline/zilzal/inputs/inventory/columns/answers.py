"""The study's `answers`: a file's own words for a role, turned into those that are understood."""

from collections.abc import Mapping
from dataclasses import replace

import numpy as np
import pandas as pd

from zilzal.base.matching import Keys
from zilzal.files.tables.table import Table, as_text


def with_answers(table: Table, column: str, answers: Mapping[str, str | float]) -> Table:
    """The table with that column's answers replaced. "" stands for a blank, on either side."""
    if not answers:
        return table
    cells = as_text(table.frame[column])
    mark = table.decimals.mark(table.frame, column) or "."
    meant = [
        answer.strip() or None if isinstance(answer, str) else f"{answer:.15g}".replace(".", mark)
        for answer in answers.values()
    ]
    if table.frame[column].dtype.kind == "f":
        cells = cells.str.replace(".", mark, regex=False)
    found = Keys(answers).find(cells.fillna(""))
    mapped = pd.array(meant, dtype="str").take(np.maximum(found, 0))
    frame = table.frame.copy(deep=False)
    frame[column] = cells.where(found < 0, mapped)
    return replace(table, frame=frame)

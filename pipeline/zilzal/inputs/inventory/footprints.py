"""Floor area from footprints and storeys."""

import numpy as np
import pandas as pd

from zilzal.base.arrays import Bools
from zilzal.files.sources import Opened
from zilzal.files.tables.table import Table
from zilzal.files.vectors.geometry import ground_area_m2
from zilzal.files.vectors.locator import Hint, Locator
from zilzal.inputs.inventory.attributes import POSITIONS
from zilzal.inputs.inventory.columns.column_meaning import is_footprint
from zilzal.inputs.inventory.columns.quantities import RANGES
from zilzal.messages.errors import Kind, Problem
from zilzal.messages.message import msg
from zilzal.messages.problems import Problems
from zilzal.study.inventory import Buildings

FOOTPRINT = "+footprint_m2"
_TOO_LARGE_M2 = 1e6


class Parts:
    """Buildings drawn again as parts, each with its own storeys, as INSPIRE cadastres have them."""

    def __init__(self, settings: Buildings, near: Hint, problems: Problems) -> None:
        self._marker, self._file = str(settings.part_marker), str(settings.path)
        self._problems, self._complete = problems, not settings.where
        # `where` selects buildings, on columns that parts leave blank.
        opened = Opened(settings.model_copy(update={"where": {}}), problems)
        locate, pieces = None, []
        for table in opened.tables():
            kept = {*POSITIONS, "id", "storeys"}
            table.roles = {role: name for role, name in table.roles.items() if role in kept}
            table.require("id", "storeys")
            locate = locate or Locator(table, settings, opened.reader.crs, near, outlines=True)
            parts = table.take(self.among(table))
            storeys = parts.numbers("storeys", low=0, high=RANGES["storeys"][1])
            area_m2 = ground_area_m2(locate(parts).geometry()) * storeys
            owner = parts.text("id").str.split(self._marker, n=1, regex=False).str[0]
            piece = {"owner": owner, "area_m2": area_m2, "storeys": storeys, "row": owner.index}
            pieces.append(pd.DataFrame(piece))
        groups = pd.concat(pieces).groupby("owner")
        self._totals = groups.agg({"storeys": "max", "row": "first"})
        self._totals["area_m2"] = groups["area_m2"].sum(skipna=False)
        self._used = np.zeros(len(self._totals), dtype=bool)
        rows = sum(map(len, pieces))
        if not rows:
            message, remedy = msg("no id holds the `part_marker`"), msg("Correct or remove it.")
            problems.error(Kind.STUDY, message, remedy, file=self._file, value=self._marker)
        message = msg("parts gave their buildings' storeys and floor area, and are not counted")
        problems.note(Kind.SKIPPED_ROW, message, file=self._file, count=rows)

    def among(self, table: Table) -> Bools:
        """Which rows are parts."""
        return np.asarray(table.text("id").str.contains(self._marker, regex=False), dtype=bool)

    def fill(self, frame: pd.DataFrame) -> None:
        """Give buildings the storeys of their highest part, and the floor area of them all."""
        found = self._totals.index.get_indexer(frame["id"])
        self._used[found[found >= 0]] = True
        for role in ("storeys", "area_m2"):
            values = np.append(self._totals[role].to_numpy(), np.nan)[found]
            own = frame.get(role, np.nan)
            frame[role] = np.where(np.isnan(own) & (values > 0), values, own)

    def report(self) -> None:
        if self._complete:
            orphans = self._totals[~self._used]
            message = msg("parts name a building that is not there, and were left out")
            problem = Problem("warning", Kind.UNMATCHED_KEY, message, msg("Add it."), self._file)
            self._problems.add_rows(problem, orphans.set_index("row"), orphans.index)


def add_floor_area(frame: pd.DataFrame, settings: Buildings, problems: Problems) -> bool:
    """Where a footprint has no floor area of its own: its true area times its storeys.

    Returns whether any took `default_storeys`.
    """
    file = str(settings.path)
    footprint = frame[FOOTPRINT].to_numpy()
    message = msg("the polygon is over 1 km², yet it is shaken at one point")
    remedy = msg("If it is a district, give the layer as [geounits] and its counts as a table.")
    large = frame[footprint > _TOO_LARGE_M2]
    problems.add_rows(Problem("warning", Kind.GEOMETRY, message, remedy, file), large, large["id"])
    if "storeys" not in frame and settings.default_storeys is None:
        if "area_m2" not in frame:
            message = msg("the footprints have no storeys, so their floor area is unknown")
            remedy = msg("Name the `storeys` column, or give `default_storeys`.")
            problems.warn(Kind.MISSING, message, remedy, file=file)
        return False
    own = np.asarray(frame.get("area_m2", np.full(len(frame), np.nan)))
    storeys = np.asarray(frame.get("storeys", np.full(len(frame), np.nan)))
    # A polygon of several buildings is a block, much of which is not built on.
    derived = np.isnan(own) & (frame["count"].to_numpy() == 1) & (footprint > 0)
    assumed = frame.index[derived & np.isnan(storeys) & (settings.default_storeys is not None)]
    if len(assumed):
        message = msg("the floor area rests on `default_storeys`")
        problems.note(Kind.FALLBACK, message, file=file, row=assumed[0], count=len(assumed))
    if settings.default_storeys is not None:
        storeys = np.nan_to_num(storeys, nan=settings.default_storeys)
    tall = (storeys > 1) & (own > 0)
    if is_footprint(own[tall], footprint[tall]):
        message = msg(
            "`area_m2` is the footprint's own area, though the building has several storeys"
        )
        remedy = msg(
            'Set area_m2 = "" in `columns`, and it will be the footprint times the storeys.'
        )
        problems.warn(
            Kind.VALUE, message, remedy, file=file, row=frame.index[tall][0], count=tall.sum()
        )
    frame["area_m2"] = np.where(derived, footprint * storeys, own)
    return len(assumed) > 0

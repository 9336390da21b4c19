"""Residents shared out from each geounit's census total."""

from collections.abc import Iterable

import numpy as np
import pandas as pd

from zilzal.base.arrays import Bools, Floats
from zilzal.inputs.inventory.footprints import FOOTPRINT
from zilzal.inputs.inventory.units.geounits import CENSUS
from zilzal.inputs.typologies.rules import selected
from zilzal.messages.errors import Kind
from zilzal.messages.message import EMPTY, N_, msg
from zilzal.messages.problems import Problems
from zilzal.study.sections import Selection

_BASES = {
    "area_m2": N_("{people:,.0f} residents of the census were shared by floor area"),
    FOOTPRINT: N_("{people:,.0f} residents of the census were shared by footprint"),
    "dwellings": N_("{people:,.0f} residents of the census were shared by dwellings"),
    "count": N_("{people:,.0f} residents of the census were shared by count"),
}


class Census:
    """Shares each unit's census, less the buildings' own residents, among the other buildings.

    They share it by floor area or, if the inventory has none, by footprint, dwellings or count.
    A building whose size is unknown has the mean size of its unit's. One that is empty at night,
    such as a school, gets none.
    """

    def __init__(
        self, geounits: pd.DataFrame, frames: Iterable[pd.DataFrame], residential: Selection
    ) -> None:
        """`frames` is a first pass over the placed inventory."""
        self._units, self._residential, self._basis = geounits, residential, "count"
        # The last entry is for `unassigned`, which has no census.
        self._census = np.append(geounits[CENSUS].to_numpy(), np.nan)
        own, size, sized, unsized = sums = np.zeros((4, len(self._census)))
        for frame in frames:
            self._basis = next(name for name in _BASES if name in frame)
            residents, sharing, sizes = self._parts(frame)
            count, known = frame["count"].to_numpy(), ~np.isnan(sizes)
            terms = (
                residents,
                sizes * sharing,
                count * (sharing & known),
                count * (sharing & ~known),
            )
            unit = frame["_unit"].to_numpy() % len(self._census)
            sums += [np.bincount(unit, np.nan_to_num(term), len(self._census)) for term in terms]
        self._mean_size = np.divide(size, sized, out=np.ones(len(size)), where=size > 0)
        self._total_size = size + unsized * self._mean_size
        self._left = self._census - own
        self.people_shared = float(np.nansum(self._left.clip(0)[self._total_size > 0]))

    def _parts(self, frame: pd.DataFrame) -> tuple[Floats, Bools, Floats]:
        own = frame["residents"].to_numpy() if "residents" in frame else np.full(len(frame), np.nan)
        sharing = np.isnan(own) & selected(frame, self._residential)
        if "occupants_night" in frame:
            sharing &= frame["occupants_night"].to_numpy() != 0
        return own, sharing, frame[self._basis].to_numpy()

    def residents(self, frame: pd.DataFrame) -> Floats:
        own, sharing, sizes = self._parts(frame)
        unit = frame["_unit"].to_numpy()
        sizes = np.where(np.isnan(sizes), frame["count"].to_numpy() * self._mean_size[unit], sizes)
        with np.errstate(invalid="ignore", divide="ignore"):
            shared = self._left[unit].clip(0) * sizes / self._total_size[unit]
        return np.where(sharing, shared, np.nan_to_num(own))

    def report(self, problems: Problems) -> None:
        file = self._units.attrs.get("file", "")
        message = msg(_BASES[self._basis], people=self.people_shared)
        remedy = EMPTY if self._residential else msg("If some are not homes, give `residential`.")
        if self.people_shared > 0:
            problems.note(Kind.FALLBACK, message, remedy, file=file)
        for code, left, size in zip(self._units["id"], self._left, self._total_size, strict=False):
            plain = None
            if np.isnan(left):
                message = msg("the geounit has no census total")
            elif left <= -1:
                message = msg(
                    "its buildings' own residents exceed the census total by {excess:,.0f}",
                    excess=-left,
                )
                plain = msg("In places, the buildings are given more people than the census.")
            elif left >= 1 and size == 0:
                message = msg(
                    "{left:,.0f} residents of the census have no building, and are left out",
                    left=left,
                )
                plain = msg("Some people of the census are in no building, and so in no figure.")
            else:
                continue
            remedy = msg("Check the census figure, and that the inventory covers the unit.")
            problems.warn(Kind.MISSING, message, remedy, file=file, value=code, plain=plain)

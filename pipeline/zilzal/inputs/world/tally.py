"""The inventory added up as it is read: in all, and by geounit and commune."""

from collections import defaultdict
from typing import Any

import numpy as np
import pandas as pd

from zilzal.base.arrays import Floats
from zilzal.inputs.inventory.columns.quantities import PEOPLE
from zilzal.inputs.inventory.footprints import FOOTPRINT
from zilzal.inputs.world.hectares import Hectares
from zilzal.places.boundaries import communes

CROWD = 300
"""So few people can be packed anywhere, and are never doubted."""
_LARGE_M2 = 1e5
_AREA_KEYS = ["unit", "commune", "grouped", "cell"]


class Tally:
    """Sums that take little memory, however many rows there are."""

    def __init__(self) -> None:
        self.sums: defaultdict[str, float] = defaultdict(float)
        self.first_row: dict[str, int] = {}
        """Of each amount, the first row that has some."""
        self.by_label: Floats = np.zeros(0)
        """Buildings, by label number."""
        self._fullest: tuple[float, str] | None = None
        self._hectares = Hectares()
        self._areas: pd.DataFrame | None = None
        self._largest: list[pd.DataFrame] = []

    def add(self, rows: pd.DataFrame) -> None:
        count = rows["count"].to_numpy(dtype=float)
        labelled = np.bincount(rows["_label"], count, len(self.by_label)).astype(float)
        labelled[: len(self.by_label)] += self.by_label
        self.by_label = labelled
        self._sum("buildings", count)
        for role in (*PEOPLE, "area_m2", "dwellings", "value"):
            if role in rows:
                values = _numbers(rows, role)
                self._sum(role, values)
                self._sum(f"rows with {role}", ~np.isnan(values))
                self._sum(f"buildings with {role}", count * (values > 0))
                if role not in self.first_row and (values > 0).any():
                    self.first_row[role] = int(rows.index[np.argmax(values > 0)])
        area, residents = _numbers(rows, "area_m2"), _numbers(rows, "residents")
        self._sum("housed", residents * (area > 0))
        self._sum("housing", area * (residents > 0))
        self._sum("grouped residents", residents * (count > 1))
        self._sum("grouped buildings", count * (count > 1) * (residents > 0))
        each = np.nan_to_num(residents / np.maximum(count, 1))
        if each.max() > (self._fullest or (0,))[0]:
            self._fullest = float(each.max()), str(rows["id"].iloc[int(each.argmax())])
        self._keep_largest(rows, np.maximum(count, 1))
        self._add_areas(rows, count, residents, area)

    def _sum(self, name: str, values: Any) -> None:
        self.sums[name] += float(np.nansum(values))

    def _keep_largest(self, rows: pd.DataFrame, count: Floats) -> None:
        each = {name: _numbers(rows, name) / count for name in (*PEOPLE, "area_m2", FOOTPRINT)}
        large = np.any([each["area_m2"] > _LARGE_M2, *(each[r] > CROWD for r in PEOPLE)], axis=0)
        kept = {name: values[large] for name, values in each.items()}
        self._largest.append(rows.loc[large, ["lon", "lat"]].assign(**kept))

    def _add_areas(self, rows: pd.DataFrame, count: Floats, people: Floats, area: Floats) -> None:
        lon, lat = _numbers(rows, "lon"), _numbers(rows, "lat")
        placed = np.isfinite(lon + lat)
        unit = rows["_unit"].to_numpy()[placed]
        grouped = ((count > 1) | (_numbers(rows, "_spread") > 0))[placed]
        cell, commune, is_first = self._hectares.add(lon[placed], lat[placed], unit, grouped)
        found = {
            "unit": unit,
            "commune": commune,
            "grouped": grouped,
            "cell": cell * grouped,
            "hectares": is_first.astype(int),
            "buildings": count[placed],
            "residents": people[placed],
            "floor_m2": area[placed],
        }
        both = pd.concat([self._areas, pd.DataFrame(found)])
        self._areas = both.groupby(_AREA_KEYS, as_index=False, sort=False).sum()

    def areas(self) -> pd.DataFrame:
        """The sums of the rows with a place, by unit and by commune, whose `code` is null abroad.

        Groups of buildings are apart, and by the hectare, which is their `cell`.
        """
        assert self._areas is not None
        codes = pd.Series(communes().index).reindex(self._areas["commune"])
        return self._areas.assign(code=codes.array)

    def largest(self) -> pd.DataFrame:
        """The rows with many people or much floor, with the amounts of one of their buildings."""
        return pd.concat(self._largest)

    def ratio(self, part: str, whole: str) -> float | None:
        return self.sums[part] / self.sums[whole] if self.sums[whole] else None

    def figures(self) -> dict[str, Any]:
        """What is read back to the user."""
        most, building = self._fullest or (None, None)
        return {
            "buildings": self.sums["buildings"],
            "residents": self.sums["residents"] if self.sums["rows with residents"] else None,
            "residents_per_building": self.ratio("residents", "buildings with residents"),
            "residents_per_m2": self.ratio("housed", "housing"),
            "m2_per_building": self.ratio("area_m2", "buildings with area_m2"),
            "most_residents": most,
            "fullest_building": building,
        }


def _numbers(rows: pd.DataFrame, name: str) -> Floats:
    return rows[name].to_numpy(dtype=float) if name in rows else np.full(len(rows), np.nan)

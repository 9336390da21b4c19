"""The share of a geounit's inhabited area that the buildings which take its census cover.

No map of the inhabited area ships. It is taken as the land that the residents would fill at a
town's density, or as the whole unit if that is less. A building covers the hectare that it is in.
"""

from collections.abc import Iterator, Mapping

import geopandas as gpd
import pandas as pd

from zilzal.files.vectors.geometry import ground_area_m2
from zilzal.inputs.world.hectares import CELL_KM
from zilzal.inputs.world.rule import STOPS, WARNS, Finding
from zilzal.inputs.world.tally import CROWD
from zilzal.messages.message import msg

TOO_FEW_BUILDINGS = msg(
    "Its geounit's census is shared among too few buildings: check that the inventory covers "
    "the unit, or keep only the units that it covers, with `where` in [geounits]."
)


def uncovered_units(
    areas: pd.DataFrame, geounits: gpd.GeoDataFrame, usual: Mapping[str, float]
) -> Iterator[Finding]:
    """For each level of the rule, the most populous unit that is covered so little."""
    by_unit = areas[areas["unit"] < len(geounits)].groupby("unit")
    units = by_unit[["buildings", "residents", "floor_m2", "grouped", "hectares"]].sum()
    units = units[
        (units["residents"] > CROWD)
        # Towers do house a town on little land.
        & (units["floor_m2"] < units["residents"] * usual["least_m2_per_resident"])
        # Groups, and buildings that share one address, do not show the land that they stand on.
        & (units["grouped"] == 0)
        & (units["buildings"] <= units["hectares"] * usual["most_buildings_per_hectare"])
    ].sort_values("residents", ascending=False)
    if units.empty:
        return
    whole_km2 = ground_area_m2(geounits.geometry.to_numpy()[units.index]) / 1e6
    inhabited_km2 = (units["residents"] / usual["residents_per_km2"]).clip(upper=whole_km2)
    factor = inhabited_km2 / (units["hectares"] * CELL_KM**2)
    for level in (WARNS, STOPS):
        if (found := units[factor >= level]).empty:
            return
        first = found.index[0]
        said = {"place": geounits["name"].iloc[first], "share": max(100 / factor[first], 1)}
        message = msg(
            "the {buildings:,.0f} buildings of {place} cover about {share:.0f}% of its inhabited "
            "area, yet take all its {people:,.0f} residents (geounits like it: {count:,})",
            buildings=found["buildings"][first],
            people=found["residents"][first],
            count=len(found),
            **said,
        )
        plain = msg(
            "The mapped buildings cover only about {share:.0f}% of the inhabited area of {place}, "
            "yet all its people are put in them: damage is undercounted, and casualties are "
            "misplaced.",
            **said,
        )
        value = geounits["id"].iloc[first]
        yield Finding("coverage", level, message, TOO_FEW_BUILDINGS, plain, value=value)

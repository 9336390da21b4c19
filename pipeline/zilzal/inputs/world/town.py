"""The checks of an inventory against the world, grouped by the mistake that they point to."""

from typing import Any

import geopandas as gpd

from zilzal.inputs.inventory.units.geounits import CENSUS
from zilzal.inputs.model_tables import ModelTables
from zilzal.inputs.world import occupancy
from zilzal.inputs.world.coverage import TOO_FEW_BUILDINGS, uncovered_units
from zilzal.inputs.world.national_people import growth_since_2008
from zilzal.inputs.world.population import Population, beyond_census
from zilzal.inputs.world.rule import Finding, Judge, references
from zilzal.inputs.world.tally import Tally
from zilzal.messages.message import msg

_A_TOTAL = msg(
    "If the column holds a district's total, remove it and give it as `residents` in "
    "[geounits]. If a row is many buildings, give its `count`."
)
_A_WIDER_CENSUS = msg("Check that each geounit has its own census, and not that of a wider area.")


def check_town(
    tally: Tally,
    geounits: gpd.GeoDataFrame | None,
    tables: ModelTables,
    judge: Judge,
    people_year: int | None = None,
) -> dict[str, Any] | None:
    """Judge the whole inventory. Returns the share of its communes that it holds, if in Algeria."""
    usual, areas = references(tables), tally.areas()
    if people_year:
        usual["growth_since_2008"] = growth_since_2008(people_year, tables)
    population = Population(areas, geounits, usual)
    too_many: list[Finding] = []
    if geounits is not None and CENSUS in geounits:
        remedy = TOO_FEW_BUILDINGS
        too_many += beyond_census(areas, geounits)
        too_many += population.too_many(_A_WIDER_CENSUS)
        too_many += uncovered_units(areas, geounits, usual)
        too_many += occupancy.crowded_town(tally, usual, remedy)
    else:
        remedy = _A_TOTAL
        too_many += occupancy.crowded_town(tally, usual, remedy)
        too_many += population.too_many(remedy)
    judge.weigh([*too_many, *occupancy.crowded_buildings(tally.largest(), usual, remedy)])
    judge.weigh([*population.too_few(), *occupancy.empty_groups(tally, usual)])
    judge.weigh(occupancy.odd_floors(tally, usual))
    for finding in occupancy.zeros(tally):
        judge.weigh([finding])
    return population.share()

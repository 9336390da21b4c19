"""The tutorial's town: the west of the Blida example, in the files that an office would hold."""

import geopandas as gpd
import pandas as pd
import shapely

from validation.reconstruct.files import csv_text, layer_text
from validation.runs import LAYERS

_BLIDA = LAYERS / "blida"
_EPSG = 32631
_DISTRICTS = {
    "139": "North Gate",
    "140": "Gardens",
    "141": "Market",
    "146": "West Estate",
    "147": "Old Town",
    "148": "Workshops",
    "149": "New Town",
}
"""Blida's sections, under invented names."""
_UNSURVEYED = "140"
_STRUCTURES = {"RC1": "RC_frame", "RC2": "RC_wall", "RC3": "RC_wall"}
_DESIGNS = {"LDC": "no_ERD", "MDC": "moderate_ERD", "HDC": "high_ERD"}
"""Blida's concrete, in the labels of the method that `init` drafts. Masonry's are the same."""
_NEAR_M = 60


def first_files() -> dict[str, str]:
    """What a first map needs: bare footprints, districts with their census, and its note."""
    buildings, districts = _buildings(), _districts()
    census = buildings.groupby("section")["residents"].sum()
    districts["population"] = districts["section"].map(census)
    return {
        "footprints.geojson": layer_text(buildings[["id", "wkt"]], _EPSG),
        "districts.geojson": layer_text(districts[["name", "population", "wkt"]], _EPSG),
        "map_note.txt": "Tutorial: invented data, not for operational use.\n",
    }


def later_files() -> dict[str, str]:
    """A survey of all the districts but one, and the layers of the plan."""
    buildings, town = _buildings(), shapely.union_all(_districts()["wkt"])
    survey = buildings[buildings["section"] != _UNSURVEYED]
    parts = survey["typology"].str.split("_")
    concrete = parts.str[0].map(_STRUCTURES) + "_" + parts.str[2].map(_DESIGNS)
    survey = survey.assign(typology=concrete.fillna(parts.str[0]))
    files = {"survey.csv": csv_text(survey[["id", "typology", "storeys", "residents"]])}
    for name in ("streets", "facilities", "open_spaces"):
        table = _table(f"{name}.csv").drop(columns=["x", "y"], errors="ignore")
        files[f"{name}.geojson"] = layer_text(table[_near(town, table)], _EPSG)
    return files


def _near(town: shapely.Polygon, table: pd.DataFrame) -> pd.Series:
    """What lies in the town or along its edge, the main roads out of it, and its stadium."""
    outer = table["category"].isin(["primary", "stadium"])
    within = shapely.covers(town.buffer(2), table["wkt"])
    return within | (outer & shapely.dwithin(town, table["wkt"], _NEAR_M))


def _table(name: str) -> pd.DataFrame:
    table = pd.read_csv(_BLIDA / name, dtype={"beds": "Int64"})
    shapes = shapely.from_wkt(table["wkt"]) if "wkt" in table else shapely.points(table[["x", "y"]])
    return table.assign(wkt=shapes)


def _buildings() -> pd.DataFrame:
    buildings = _table("buildings.csv")
    buildings["section"] = buildings["id"].str.split("-").str[0]
    return buildings[buildings["section"].isin(_DISTRICTS)]


def _districts() -> pd.DataFrame:
    sections = gpd.read_file(_BLIDA / "sections.geojson").rename_geometry("wkt")
    return pd.DataFrame(sections.assign(name=sections["section"].map(_DISTRICTS)).dropna())

"""Awkward little studies, and the data files, QGIS project and web map made from them."""

import pickle
from dataclasses import dataclass
from functools import partial
from itertools import pairwise
from pathlib import Path

import geopandas as gpd
import numpy as np
import pandas as pd
import shapely

from helpers.computed import compute
from helpers.osm_files import write_osm
from helpers.towns import MOTION, RUPTURE, edit, inventory, write_town
from zilzal.engine.publishing import SCREEN, data_writers
from zilzal.publish.presentation.themes import Look, make_look
from zilzal.results.model import Results

NAMES = {"W": "=1+1", "C": "<b>x</b>", "E": "a'b\"c", "N": "<r>$x^$</r>"}
"""The geounits of `awkward_town`. N has no building."""
ARABIC_NAMES = ["الغرب", "الوسط", "الشرق", "الشمال"]
NOTE = "</script><i>Invented</i> & [% 1+1 %] {{ 7*7 }}"

RETROFIT = """
[[retrofits]]
id = "tie"
name = "Ties"
replace = { M2_L = "M7_L" }
cost_per_m2 = 100
budget = 100_000
"""
SWEEP = """
[damage]
method = "macroseismic"
library = "ems98"

[[scenarios]]
id = "sweep"
intensity = "VII-IX"
"""


@dataclass(frozen=True)
class Published:
    results: Results
    look: Look
    folder: Path


def publish(results, folder, lang="en", only=None):
    """Each writer goes through a pickle, as it does on its way to another process."""
    folder.mkdir(exist_ok=True)
    look = make_look(results, lang, None)
    for write in [*data_writers(results, look), *(partial(w, results, look) for w in SCREEN)]:
        if only is None or write.func in only:
            pickle.loads(pickle.dumps(write))(folder)
    return Published(results, look, folder)


def results_of(study):
    return compute(study, study.parent / "cache")


def awkward_town(folder, settings=""):
    """Two scenarios and a retrofit. Building b0 is unassessed, and b1 is in no geounit."""
    buildings = inventory().assign(fid=1, geom="brick", PGA_G="own")
    buildings.loc[0, "typology"] = "TP"
    buildings.loc[1, "y"] = 36.455
    settings = f'columns = {{ x = "x", y = "y" }}\nunassessed = ["TP"]\n{settings}'
    study = write_town(folder, buildings, settings, RUPTURE + MOTION + RETROFIT)
    boxes = [*shapely.box([2.82, 2.83, 2.84], 36.46, [2.83, 2.84, 2.85], 36.47)]
    boxes.append(shapely.box(2.82, 36.47, 2.85, 36.475))
    columns = {"id": list(NAMES), "name": list(NAMES.values()), "name_ar": ARABIC_NAMES}
    gpd.GeoDataFrame(columns, geometry=boxes, crs=4326).to_file(folder / "units.shp")
    edit(study, "Invented data", NOTE)
    return study


def bare_town(folder, settings=""):
    """A sweep of intensities, with no geounits, no people, no values and no Vs30."""
    buildings = inventory(typologies=("A", "B", "C"))[["id", "x", "y", "typology"]]
    study = write_town(folder, buildings, settings, SWEEP)
    edit(study, '[geounits]\npath = "units.shp"\n\n[site]\nvs30 = 450\n', "")
    return study


def footprint_town(folder, points=0):
    """Square footprints, but for the first `points` buildings."""
    buildings = inventory(30)
    x, y = buildings.pop("x"), buildings.pop("y")
    shapes = shapely.box(x - 1e-4, y - 1e-4, x + 1e-4, y + 1e-4)
    wkt = [*shapely.points(x, y)[:points], *shapes[points:]]
    return write_town(folder, buildings.assign(wkt=shapely.to_wkt(wkt)))


def add_context(study, path="map.osm", kinds=("roads", "water", "places", "facilities")):
    entries = (f'\n[[context]]\npath = "{path}"\nkind = "{kind}"\n' for kind in kinds)
    study.write_text(study.read_text(encoding="utf-8") + "".join(entries), encoding="utf-8")
    return study


def context_town(folder):
    """`awkward_town` with every kind of context. Building b2 is the school."""
    study = awkward_town(folder)
    buildings = pd.read_csv(folder / "buildings.csv")
    buildings.loc[2, ["x", "y"]] = 2.835, 36.465
    buildings.to_csv(folder / "buildings.csv", index=False)
    write_osm(folder / "map.osm")
    return add_context(study)


def street_town(folder):
    """A narrow street of tall, weak houses, from a hospital in the west to a dead end in the east.

    One open space has an outline, and one is a point.
    """
    x = np.linspace(2.831, 2.849, 40)
    houses = shapely.box(x - 1e-4, 36.46503, x + 1e-4, 36.4652)
    types = np.where(x < 2.84, "M2_L", "M3_L")
    buildings = inventory(40).drop(columns=["x", "y"]).assign(typology=types, storeys=4, year=1950)
    study = write_town(folder, buildings.assign(wkt=shapely.to_wkt(houses)), "", RUPTURE + MOTION)
    ends = [(2.825, 36.465), (2.83, 36.465), (2.84, 36.465), (2.85, 36.465)]
    lines = [*map(shapely.LineString, pairwise(ends))]
    lines += [shapely.LineString([end, (end[0], 36.468)]) for end in ends[1:3]]
    names = ["Rue A", "<b>Rue B</b>", "Rue C", None, None]
    layers = {
        "roads": {"name": names, "highway": "residential", "geometry": lines},
        "facilities": {
            "name": ["General"],
            "amenity": "hospital",
            "beds": 120,
            "geometry": [shapely.Point(2.825, 36.4651)],
        },
        "open_spaces": {
            "name": ["Stadium", "Square"],
            "geometry": [shapely.box(2.832, 36.461, 2.835, 36.463), shapely.Point(2.847, 36.462)],
        },
    }
    for kind, columns in layers.items():
        gpd.GeoDataFrame(columns, crs=4326).to_file(folder / f"{kind}.geojson")
        add_context(study, f"{kind}.geojson", [kind])
    return study


def spread_town(folder):
    """Counts by geounit, with no position."""
    counts = {"geounit": ["W", "C", "E"], "typology": "M2_L", "count": 40, "residents": 200}
    return write_town(folder, pd.DataFrame(counts))


RATE = 0.002
RATED = f"{RUPTURE}annual_rate = {RATE}\n"
INDICATIVE = """
[annual]
sources = "algeria"
area_spacing_km = 40
magnitude_step = 0.5
events = 100
"""
CAVEAT = "good to a factor of two at best"


def annual_town(folder, earthquakes, settings="", buildings=None):
    """With a retrofit. Building b0 is unassessed."""
    buildings = inventory(24) if buildings is None else buildings
    buildings.loc[0, "typology"] = "TP"
    study = write_town(
        folder, buildings, f'unassessed = ["TP"]\n{settings}', earthquakes + RETROFIT
    )
    edit(study, "format = 1", "format = 2")
    return study

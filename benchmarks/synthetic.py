"""Invented inventories of any size."""

from pathlib import Path

import geopandas as gpd
import numpy as np
import pandas as pd
import pyarrow as pa
import pyarrow.csv
import shapely

from zilzal.base.arrays import Floats
from zilzal.base.resources import table_path

STUDY = """
format = 2
name = "Benchmark"
note = "Invented buildings"

[geounits]
path = "units.gpkg"

[buildings]
path = "buildings.csv"
crs = "EPSG:4326"

[ground_motion]
models = {{ akkar2014_rhypo = 0.4, akkar2014_rjb = 0.3, boore2014 = 0.3 }}
fields = {fields}

[outputs]
buildings = "{output}"

[[scenarios]]
id = "M71"
rupture = {{ magnitude = 7.1, rake = 90, hypocentre = [2.83, 36.42, 10], strike = 70, dip = 50 }}
"""


def town(folder: Path, buildings: int, fields: int = 0) -> Path:
    """A square of about 40 km around Blida, in 200 geounits."""
    folder.mkdir(parents=True)
    random = np.random.default_rng(1)
    west, south = np.meshgrid(2.6 + 0.022 * np.arange(20), 36.3 + 0.036 * np.arange(10))
    cells = shapely.box(west, south, west + 0.022, south + 0.036).ravel()
    ids = [f"D{number:03d}" for number in range(len(cells))]
    gpd.GeoDataFrame({"id": ids}, geometry=cells, crs=4326).to_file(folder / "units.gpkg")
    lon, lat = random.uniform(2.6, 3.04, buildings), random.uniform(36.3, 36.66, buildings)
    return _write(folder, lon, lat, "gpkg", fields)


def country(folder: Path, buildings: int, communes: Path) -> Path:
    """Buildings in proportion to each commune's population, in no order."""
    folder.mkdir(parents=True)
    random = np.random.default_rng(1)
    units = gpd.read_file(communes)
    units["id"] = units["ons_code"].fillna("none")
    units["name"] = units["name_fr"]
    units[["id", "name", "name_ar", "geometry"]].to_file(folder / "units.gpkg")
    people = units["population"].fillna(0).to_numpy(dtype=float)
    sizes = random.multinomial(buildings, people / people.sum())
    places = np.concatenate(
        [_inside(shape, size, random) for shape, size in zip(units.geometry, sizes, strict=True)]
    )
    lon, lat = places[random.permutation(buildings)].T
    return _write(folder, lon, lat, "parquet", 0)


def _inside(shape: shapely.Geometry, size: int, random: np.random.Generator) -> Floats:
    shapely.prepare(shape)
    found = np.empty((0, 2))
    while len(found) < size:
        tried = random.uniform(shape.bounds[:2], shape.bounds[2:], (2 * size + 10, 2)).round(6)
        found = np.concatenate([found, tried[shapely.contains_xy(shape, *tried.T)]])
    return found[:size]


def _write(folder: Path, lon: Floats, lat: Floats, output: str, fields: int) -> Path:
    random, size = np.random.default_rng(2), len(lon)
    library = pd.read_csv(table_path("capacity_lagomarsino2006")).iloc[:, 0]
    residents = 1 + random.poisson(5, size)
    columns = {
        "id": np.arange(1, size + 1),
        "x": lon.round(6),
        "y": lat.round(6),
        "typology": pa.array(library).take(random.integers(len(library), size=size)),
        "area_m2": residents * 25,
        "residents": residents,
        "value": residents * 12_000,
        "vs30": (450 + 150 * np.sin(20 * lon) * np.cos(20 * lat)).round(1),
    }
    pyarrow.csv.write_csv(pa.table(columns), folder / "buildings.csv")
    study = folder / "study.toml"
    study.write_text(STUDY.format(output=output, fields=fields))
    return study

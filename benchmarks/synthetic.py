"""Invented inventories of any size."""

import shutil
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
overrule = ["population"]  # The buildings are scattered evenly, whatever the communes hold.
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
ROADS = """
[[context]]
path = "roads.gpkg"
kind = "roads"
"""
ANNUAL = """
[annual]
sources = "source_model.xml"
"""
ANNUAL_JOB = Path(__file__).parents[1] / "tests/drafting/openquake/annual_job"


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


def annual_town(folder: Path, buildings: int) -> Path:
    """`town`, with the sources of `ANNUAL_JOB` in place of its scenario."""
    study = town(folder, buildings)
    shutil.copy(ANNUAL_JOB / "source_model.xml", folder)
    study.write_text(study.read_text().partition("[[scenarios]]")[0] + ANNUAL)
    return study


def classical_job(folder: Path, buildings: int) -> Path:
    """`ANNUAL_JOB`, with a town of about 10 km in which each building has its own site and Vs30."""
    shutil.copytree(ANNUAL_JOB, folder, ignore=shutil.ignore_patterns("expected_*", "*.md"))
    random = np.random.default_rng(1)
    assets = pd.read_csv(folder / "exposure.csv")
    assets = assets.sample(buildings, replace=True, random_state=random).assign(
        id=[f"b{number}" for number in range(buildings)],
        lon=random.uniform(2.77, 2.89, buildings).round(5),
        lat=random.uniform(36.43, 36.51, buildings).round(5),
    )
    assets.to_csv(folder / "exposure.csv", index=False)
    sites = assets[["lon", "lat"]].assign(vs30=random.uniform(250, 850, buildings).round(1))
    sites.to_csv(folder / "site_model.csv", index=False)
    return folder / "job.ini"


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


def street_town(folder: Path, blocks: int) -> Path:
    """A grid of `blocks` by `blocks`, each with ten footprints and two stretches of street.

    The roads are whole lines, and every tenth is a main road. `ROADS` adds them to the study.
    """
    folder.mkdir(parents=True)
    random, side_m = np.random.default_rng(1), 80 * blocks

    def layer(columns: dict[str, object], shapes: object) -> gpd.GeoDataFrame:
        placed = gpd.GeoSeries(shapes, crs=32631).translate(484_000, 4_034_000)
        return gpd.GeoDataFrame(columns, geometry=placed)

    lines = np.stack(np.meshgrid(80 * np.arange(blocks + 1), [-200, side_m + 200]), -1).swapaxes(
        0, 1
    )
    classes = np.where(np.arange(blocks + 1) % 10, "residential", "primary")
    roads = shapely.linestrings(np.concatenate([lines, lines[..., ::-1]]))
    layer({"highway": np.tile(classes, 2)}, roads).to_file(folder / "roads.gpkg")

    west, south = (axis.ravel() for axis in np.meshgrid(*[side_m / 10 * np.arange(10)] * 2))
    cells = shapely.box(west, south, west + side_m / 10, south + side_m / 10)
    layer({"id": [f"D{n:02d}" for n in range(100)]}, cells).to_file(folder / "units.gpkg")

    corners = 80 * np.arange(blocks)[:, None]
    plots = np.meshgrid(corners + 5 + 14 * np.arange(5), corners + np.array([3, 63]))
    west, south = (axis.ravel() for axis in plots)
    south = south + random.uniform(0, 2, len(south))
    library = pd.read_csv(table_path("capacity_lagomarsino2006")).iloc[:, 0].to_numpy()
    columns = {
        "id": np.arange(1, len(west) + 1),
        "typology": random.choice(library, len(west)),
        "storeys": random.integers(1, 7, len(west)),
        "residents": 1 + random.poisson(5, len(west)),
        "vs30": 400,
    }
    footprints = shapely.box(west, south, west + 13, south + 12)
    layer(columns, footprints).to_crs(4326).to_file(folder / "buildings.gpkg")
    study = folder / "study.toml"
    text = STUDY.format(output="gpkg", fields=0)
    study.write_text("accept_implausible = true" + text.replace("buildings.csv", "buildings.gpkg"))
    return study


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

"""Small layers written on the fly, and ways to read them as a study would."""

import geopandas as gpd
import pandas as pd
import pytest
import shapely

from zilzal.inputs.inventory.buildings import read_buildings
from zilzal.inputs.inventory.units.geounits import read_geounits
from zilzal.messages.errors import InputError
from zilzal.messages.problems import Problems
from zilzal.study.inventory import Buildings, Geounits

EAST, NORTH = 484_000, 4_036_000
"""A corner in Blida, in UTM zone 31N."""
UTM = "EPSG:32631"


def square(east_m, north_m, side_m):
    return shapely.box(
        EAST + east_m, NORTH + north_m, EAST + east_m + side_m, NORTH + north_m + side_m
    )


def point(east_m, north_m):
    return shapely.Point(EAST + east_m, NORTH + north_m)


def write_layer(path, shapes, to_crs=None, crs=UTM, **columns):
    layer = gpd.GeoDataFrame(columns, geometry=list(shapes), crs=crs)
    (layer.to_crs(to_crs) if to_crs else layer).to_file(path)
    return path


def write_text(path, text, encoding="utf-8"):
    path.write_bytes(text.encode(encoding))
    return path


def two_units(folder, **columns):
    """Two squares of 1 km, side by side."""
    shapes = [square(0, 0, 1000), square(1000, 0, 1000)]
    return write_layer(folder / "units.gpkg", shapes, **{"id": ["A", "B"]} | columns)


def read(path, units=None, survey_columns=(), **settings):
    """The whole inventory and its problems. `units` is a path, or the keys of [geounits]."""
    problems = Problems()
    geounits = None
    if units is not None:
        keys = units if isinstance(units, dict) else {"path": units}
        geounits = read_geounits(Geounits(**keys), problems)
    frames = list(
        read_buildings(Buildings(path=path, **settings), geounits, survey_columns, problems)
    )
    problems.stop_on_error()
    assert all(frame.dtypes.equals(frames[0].dtypes) for frame in frames)
    return pd.concat(frames), list(problems)


def stop(*arguments, **settings):
    """The text of the errors with which `read` stops."""
    with pytest.raises(InputError) as raised:
        read(*arguments, **settings)
    return str(raised.value)


def of_kind(problems, kind):
    return [problem for problem in problems if problem.kind == kind]

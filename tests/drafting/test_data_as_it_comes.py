"""What `init` makes of published footprints, field forms and cadastres."""

import gzip
import tomllib

import geopandas as gpd
import pytest
import shapely

from helpers import osm_files
from helpers.inventory_files import UTM, square, write_layer, write_text
from zilzal.drafting.folder_scan import files_in, layers_in
from zilzal.drafting.layer_roles import guess
from zilzal.drafting.study_draft import draft_study
from zilzal.messages.errors import InputError

SQUARES = [square(0, 0, 20), square(60, 0, 20)]


def drafted(folder, section="buildings"):
    return tomllib.loads(draft_study(folder).read_text(encoding="utf-8"))[section]


def test_openstreetmap_tags(tmp_path):
    tags = {"storeys": "building:levels", "material": "building:material", "year": "start_date"}
    tags["height_m"] = "height"
    values = dict(zip(tags.values(), ("4", "stone", "1950", "12 m"), strict=True))
    values |= {"type": "multipolygon", "building": "yes"}
    write_layer(tmp_path / "b.gpkg", SQUARES, **{tag: [v] * 2 for tag, v in values.items()})
    assert drafted(tmp_path)["columns"] == tags


def test_overture(tmp_path):
    columns = {"num_floors": [2, None], "height": [None, 9.5], "facade_material": ["brick", None]}
    columns |= {"class": ["house"] * 2, "names": [{"primary": "A"}, None]}
    columns["sources"] = [[{"dataset": "OpenStreetMap"}]] * 2
    layer = gpd.GeoDataFrame(columns, geometry=SQUARES, crs=UTM).to_crs(4326)
    layer.to_parquet(tmp_path / "b.parquet", write_covering_bbox=True)
    roles = {"storeys": "num_floors", "height_m": "height", "material": "facade_material"}
    assert drafted(tmp_path)["columns"] == roles


def test_open_buildings(tmp_path):
    outline = shapely.box(2.83, 36.47, 2.8301, 36.4701).wkt
    text = f'latitude,longitude,area_in_meters,confidence,geometry\n36.47,2.83,99,0.8,"{outline}"\n'
    (tmp_path / "b.csv.gz").write_bytes(gzip.compress(text.encode()))
    assert drafted(tmp_path)["columns"] == {"wkt": "geometry"}


@pytest.mark.parametrize(
    ("headings", "cells", "position"),
    [
        (
            "_GPS_latitude;_GPS_longitude",
            "36.471;2.831",
            {"x": "_GPS_longitude", "y": "_GPS_latitude"},
        ),
        ("site/gps", "36.471 2.831 220 4", {"wkt": "site/gps"}),
    ],
)
def test_kobo(tmp_path, headings, cells, position):
    write_text(tmp_path / "b.csv", f"{headings};group/storeys\n{cells};2\n")
    buildings = drafted(tmp_path)
    assert buildings["columns"] == position | {"storeys": "group/storeys"}
    assert "decimal" not in buildings


def test_closed_lines_in_sections_not_parcels(tmp_path):
    write_layer(tmp_path / "a.gpkg", shapely.boundary(SQUARES), num=[1, 2])
    write_layer(tmp_path / "b.gpkg", [square(0, 0, 55), square(55, 0, 55)], num=[1, 2])
    write_layer(tmp_path / "c.gpkg", [square(0, 0, 1000)], code=["A"])
    assert drafted(tmp_path, "geounits")["path"] == "c.gpkg"


def test_the_finest_boundaries_that_hold_the_town(tmp_path):
    others = [
        (
            osm_files.square(2.825, 36.465, half),
            {"boundary": "administrative", "admin_level": level},
        )
        for half, level in ((0.3, "4"), (0.002, "10"))
    ]
    path = osm_files.write_osm(tmp_path / "town.osm", osm_files.TOWN + others)
    units = guess(list(layers_in(path))).geounits
    assert units.source.where == {"admin_level": [8]}
    assert units.table.text("name").tolist() == ["Blida"]


def test_each_file_that_is_passed_over_has_a_reason(tmp_path):
    write_layer(tmp_path / "b.shp", SQUARES, num=[1, 2])
    write_text(tmp_path / "plan.dwg", "AC1032")
    write_text(tmp_path / "empty.csv", "x,y\n")
    seen = [item for path in files_in(tmp_path) for item in layers_in(path)]
    files = [item.problems[0].file for item in seen if isinstance(item, InputError)]
    assert files == [str(tmp_path / "empty.csv"), str(tmp_path / "plan.dwg")]

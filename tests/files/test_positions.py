"""Coordinate systems, datums and broken geometry."""

import geopandas as gpd
import numpy as np
import pyproj
import pytest
import shapely

from helpers.inventory_files import (
    EAST,
    NORTH,
    UTM,
    of_kind,
    point,
    read,
    square,
    stop,
    two_units,
    write_layer,
    write_text,
)
from zilzal.files import batches
from zilzal.files.sources import read_layer
from zilzal.files.vectors.geometry import ground_area_m2
from zilzal.messages.errors import InputError
from zilzal.messages.problems import Problems
from zilzal.study.sections import Source

GEOD = pyproj.Geod(ellps="WGS84")
POINTS = [point(100, 100), point(1500, 200), point(1900, 900)]


def points_table(folder, *pairs):
    return write_text(folder / "b.csv", "x,y\n" + "".join(f"{x},{y}\n" for x, y in pairs))


def test_swapped_axes_stop(tmp_path):
    units = two_units(tmp_path)
    assert "Swapping the axes would fit" in stop(points_table(tmp_path, (36.474, 2.826)), units)
    projected = points_table(tmp_path, (NORTH + 5, EAST + 5))
    assert "Swapping the axes would fit" in stop(projected, units, crs=UTM)
    one_row = points_table(tmp_path, (2.826, 36.474), (36.474, 2.826))
    assert "row 3" in stop(one_row, units)


def test_a_missing_crs_stops_with_the_one_that_fits(tmp_path):
    path = write_layer(tmp_path / "b.shp", POINTS)
    path.with_suffix(".prj").unlink()
    assert 'crs = "EPSG:32631"' in stop(path, two_units(tmp_path))
    assert read(path, two_units(tmp_path), crs=32631)[0]["geounit"].tolist() == ["A", "B", "B"]


def test_degrees_labelled_as_metres_stop(tmp_path):
    assert 'crs = "EPSG:4326"' in stop(points_table(tmp_path, (2.826, 36.474)), crs=UTM)


@pytest.mark.parametrize("false", ["EPSG:32731", "EPSG:32630", "EPSG:4326", "EPSG:3857"])
def test_a_false_crs_stops_with_the_one_that_fits(tmp_path, false):
    path = points_table(tmp_path, (EAST + 5, NORTH + 5))
    assert 'crs = "EPSG:32631"' in stop(path, two_units(tmp_path), crs=false)


def test_the_false_crs_may_be_the_geounits(tmp_path):
    units = {"path": two_units(tmp_path), "crs": "EPSG:32731"}
    said = stop(points_table(tmp_path, (2.826, 36.474)), units)
    assert "units.gpkg. EPSG:32631" in said


def test_a_file_that_starts_far_from_the_geounits_is_not_refused(tmp_path, monkeypatch):
    monkeypatch.setattr(batches, "BATCH_ROWS", 2)
    path = points_table(tmp_path, (5, 35), (5, 35.1), (2.826, 36.474))
    assert read(path, two_units(tmp_path))[0]["geounit"].tolist() == ["unassigned"] * 2 + ["A"]


def test_any_layer_is_checked_against_the_town(tmp_path):
    town = (2.8, 36.4, 2.9, 36.5)
    with pytest.raises(InputError, match="Swapping"):
        read_layer(Source(path=points_table(tmp_path, (36.45, 2.85))), Problems(), town)
    fault = read_layer(Source(path=points_table(tmp_path, (1.3, 36.2))), Problems(), town)
    assert fault.geometry[0] == shapely.Point(1.3, 36.2)


def test_a_datum_with_no_known_shift_needs_consent(tmp_path):
    path = write_layer(tmp_path / "b.gpkg", POINTS, to_crs="EPSG:30493")
    assert "accept_rough_datum" in stop(path)
    (record,) = of_kind(read(path, accept_rough_datum=True)[1], "transformation")
    assert record.severity == "warning" and "no datum shift" in record.message


def test_a_known_shift_is_applied_and_recorded(tmp_path):
    true, _ = read(write_layer(tmp_path / "a.gpkg", POINTS))
    path = write_layer(tmp_path / "b.gpkg", POINTS, to_crs="EPSG:30731")
    frame, problems = read(path)
    (record,) = of_kind(problems, "transformation")
    assert "Nord Sahara 1959 to WGS 84" in record.value and "accurate to" in record.message
    np.testing.assert_allclose(frame[["lon", "lat"]], true[["lon", "lat"]], atol=1e-6)

    mistaken, problems = read(path, two_units(tmp_path), crs=UTM)
    off_m = GEOD.inv(true["lon"], true["lat"], mistaken["lon"], mistaken["lat"])[2]
    np.testing.assert_allclose(off_m, 310, atol=15)
    assert any("miss the geounits" in problem.message for problem in problems)


@pytest.mark.parametrize("crs", ["EPSG:3857", "EPSG:4326", "EPSG:30731"])
def test_floor_area_is_on_the_ground(tmp_path, crs):
    path = write_layer(tmp_path / "b.gpkg", [square(0, 0, 10)], to_crs=crs, storeys=[3])
    # UTM shrinks lengths by 0.9996 near its central meridian.
    assert read(path)[0]["area_m2"].item() == pytest.approx(300 / 0.9996**2, rel=1e-4)


@pytest.mark.parametrize("lat", [-70, 0, 36.5, 60])
def test_ground_area_agrees_with_geodesics(lat):
    shape = shapely.segmentize(shapely.box(10, lat, 11, lat + 0.9), 0.001)
    expected = abs(GEOD.geometry_area_perimeter(shape)[0])
    assert ground_area_m2(np.array([shape]))[0] == pytest.approx(expected, rel=2e-5)


def test_broken_geometry_is_repaired_or_has_no_place(tmp_path):
    corners = np.add([(0, 0), (10, 10), (10, 0), (0, 10)], (EAST + 50, NORTH + 50))
    mixed = shapely.GeometryCollection([square(300, 50, 10), point(900, 900)])
    raised = shapely.force_3d(square(100, 50, 10), 230)
    shapes = [shapely.Polygon(corners), None, shapely.Polygon(), raised, mixed]
    frame, problems = read(
        write_layer(tmp_path / "b.gpkg", shapes, storeys=[1] * 5), two_units(tmp_path)
    )
    np.testing.assert_allclose(frame["area_m2"], [50, np.nan, np.nan, 100, 100], rtol=1e-3)
    assert frame["geounit"].tolist() == ["A", "unassigned", "unassigned", "A", "A"]
    assert not gpd.GeoSeries.from_wkb(frame["geometry"]).has_z.any()
    (repair,) = of_kind(problems, "geometry")
    assert (repair.row, repair.value, round(repair.lat, 2)) == (1, "Self-intersection", 36.47)


def test_zero_coordinates_are_no_place(tmp_path):
    frame, _ = read(points_table(tmp_path, (0, 0), (EAST, NORTH)), crs=UTM)
    assert frame["lon"].isna().tolist() == [True, False]


def test_impossible_positions_and_unknown_crs_stop(tmp_path):
    path = points_table(tmp_path, (2.8, 36.4), (2.8, 36.5), (2.8, 364))
    assert "row 4, value '2.8, 364'" in stop(path)
    assert "the CRS is unknown" in stop(path, crs="EPSG:999999")
    assert "row 2" in stop(write_text(tmp_path / "w.csv", "id,wkt\n1,POINT 2.8\n"))

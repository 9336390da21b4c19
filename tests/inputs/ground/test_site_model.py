import pickle

import geopandas as gpd
import numpy as np
import pytest
import shapely
from pydantic import ValidationError

from helpers.site_files import at, buildings, rows_of, site_model, write_raster
from zilzal.messages.errors import InputError, Kind
from zilzal.messages.problems import Problems
from zilzal.study.site import Site


def table(tmp_path, text):
    (tmp_path / "vs30.csv").write_text(text, encoding="utf-8")
    return tmp_path / "vs30.csv"


def layer(tmp_path, shapes, vs30):
    frame = gpd.GeoDataFrame({"Vs30": vs30}, geometry=shapes, crs=4326)
    frame.to_crs(32631).to_file(tmp_path / "vs30.gpkg")
    return tmp_path / "vs30.gpkg"


def fill(frame, **settings):
    problems = Problems()
    return site_model(problems, **settings).fill(frame, "town.csv", problems), problems


def test_a_constant_alone_is_no_fallback():
    vs30, problems = fill(buildings((2.8, 36.5)), vs30=545)
    assert (vs30.tolist(), list(problems)) == ([545], [])


def test_with_no_site_section_there_is_no_value_and_a_remedy():
    assert np.isnan(fill(buildings((2.8, 36.5)))[0]).all()
    assert "[site]" in site_model().gap_remedy


def test_own_values_come_first_and_blanks_and_codes_fall_back():
    frame = buildings(*[(2.8, 36.5)] * 5, vs30=[300, np.nan, -9999, 0, 9999])
    vs30, problems = fill(frame, vs30=545)
    assert vs30.tolist() == [300, 545, 545, 545, 545]
    assert rows_of(problems, Kind.FALLBACK) == [3, 4, 5, 6]
    assert rows_of(problems, Kind.VS30) == [4, 5, 6]


@pytest.mark.parametrize("value", [0.545, 54500])
def test_another_unit_stops_wherever_it_is_written(tmp_path, value):
    with pytest.raises(ValidationError, match="m/s"):
        Site(vs30=value)
    with pytest.raises(InputError, match=rf"town.csv, row 2, value '{value}'.*m/s"):
        fill(buildings((2.8, 36.5), vs30=[value]), vs30=545)[1].stop_on_error()
    path = table(tmp_path, f"lon,lat,vs30\n2.8,36.5,400\n2.81,36.5,{value}\n")
    with pytest.raises(InputError, match=rf"vs30.csv, row 3, value '{value}'.*m/s"):
        fill(buildings((2.8, 36.5)), path=path)[1].stop_on_error()
    with pytest.raises(InputError, match=rf"vs30.tif, value '{value}'.*m/s"):
        site_model(path=write_raster(tmp_path / "vs30.tif", np.full((2, 2), value, float)))


def test_raster_gaps_take_the_fallback_and_are_counted(tmp_path):
    path = write_raster(tmp_path / "vs30.tif", np.array([[300, -9999], [0, -1.0]]))
    frame = buildings((2.805, 36.495), (2.815, 36.495), (2.805, 36.485), (2.815, 36.485), (3, 36))
    vs30, problems = fill(frame, path=path, vs30=545)
    assert vs30.tolist() == [300, 545, 545, 545, 545]
    assert rows_of(problems, Kind.FALLBACK) == [3, 4, 5, 6]
    assert all(p.lon for p in problems if p.kind == Kind.FALLBACK)
    np.testing.assert_equal(fill(frame, path=path)[0], [300, *[np.nan] * 4])


def test_a_building_on_one_absurd_cell_stops(tmp_path):
    path = write_raster(tmp_path / "vs30.tif", np.array([[300, 2], [400, 500.0]]))
    _, problems = fill(buildings((2.805, 36.495), (2.815, 36.495)), path=path, vs30=545)
    assert rows_of(problems, Kind.VS30, "error") == [3]


def test_negative_codes_and_blanks_in_a_table_are_left_out(tmp_path):
    path = table(tmp_path, "lon,lat,vs30\n2.8,36.5,-1\n2.801,36.5,-2\n2.802,36.5,\n2.81,36.5,400\n")
    vs30, problems = fill(buildings((2.8, 36.5)), path=path)
    assert vs30 == pytest.approx([400])
    assert (rows_of(problems, Kind.VS30), rows_of(problems, Kind.SKIPPED_ROW)) == ([2, 3], [4])


def test_a_table_with_nothing_usable_or_no_vs30_column_stops(tmp_path):
    with pytest.raises(InputError, match="no usable Vs30"):
        site_model(path=table(tmp_path, "lon,lat,vs30\n2.8,36.5,-1\n"))
    with pytest.raises(InputError, match="speed"):
        site_model(path=table(tmp_path, "lon,lat,speed\n2.8,36.5,400\n"))
    model = site_model(path=tmp_path / "vs30.csv", columns={"vs30": "speed"})
    assert at(model, (2.8, 36.5)) == pytest.approx([400])


def test_a_french_spreadsheet_gives_the_clean_result(tmp_path):
    path = table(tmp_path, "Mesures\n\nLongitude;Latitude;Vs30 (m/s)\n2,8;36,5;1 045,5\n")
    assert at(site_model(path=path), (2.8, 36.5)) == pytest.approx([1045.5])


@pytest.mark.parametrize("interpolation", ["idw", "kriging", "nearest"])
def test_far_buildings_are_listed_and_beyond_reach_have_no_value(tmp_path, interpolation):
    settings = {"path": table(tmp_path, "lon,lat,vs30\n2.8,36.5,400\n")}
    settings["interpolation"] = interpolation
    frame = buildings((2.8, 36.51), (2.8, 36.6), (2.8, 37), (np.nan, np.nan))
    vs30, problems = fill(frame, **settings)
    np.testing.assert_allclose(vs30, [400, 400, np.nan, np.nan])
    assert rows_of(problems, Kind.VS30) == [3]
    assert "max_distance_km" in site_model(**settings).gap_remedy
    vs30, problems = fill(frame, **settings, max_distance_km=2, vs30=600)
    np.testing.assert_allclose(vs30, [400, 600, 600, np.nan])
    assert rows_of(problems, Kind.FALLBACK) == [3, 4]


@pytest.mark.parametrize("interpolation", ["idw", "kriging", "nearest"])
def test_repeated_measurements_are_averaged(tmp_path, interpolation):
    path = table(tmp_path, "lon,lat,vs30\n2.8,36.5,400\n2.82,36.5,700\n2.8,36.5,500\n")
    model = site_model(problems := Problems(), path=path, interpolation=interpolation)
    assert at(pickle.loads(pickle.dumps(model)), (2.8, 36.5)) == pytest.approx([450])
    assert [p.count for p in problems if p.kind == Kind.DUPLICATE] == [2]


@pytest.mark.parametrize("interpolation", ["idw", "nearest"])
def test_a_survey_line_holds_along_its_whole_length(tmp_path, interpolation):
    line = shapely.LineString([(2.80, 36.47), (2.83, 36.47)])
    path = layer(tmp_path, [line, shapely.Point(2.83, 36.4705)], [300, 600])
    model = site_model(path=path, interpolation=interpolation)
    found = at(model, (2.80, 36.47), (2.8171, 36.47), (2.83, 36.47), (2.83, 36.4705))
    assert found == pytest.approx([300, 300, 300, 600], abs=0.1)


def test_a_short_line_weighs_as_one_point_however_many_vertices_it_has(tmp_path):
    line = shapely.LineString([(2.80, 36.47), (2.801, 36.47)]).segmentize(1e-5)
    path = layer(tmp_path, [line, shapely.Point(2.811, 36.47)], [300, 600])
    assert at(site_model(path=path), (2.806, 36.47)) == pytest.approx([450], abs=0.1)


@pytest.mark.parametrize("order", [1, -1])
def test_polygons_and_the_smallest_of_those_that_overlap(tmp_path, order):
    zones = [shapely.box(2.8, 36.45, 2.85, 36.5), shapely.box(2.81, 36.46, 2.82, 36.47)]
    path = layer(tmp_path, zones[::order], [500, 250][::order])
    frame = buildings((2.84, 36.49), (2.815, 36.465), (2.86, 36.49))
    vs30, problems = fill(frame, path=path, vs30=700)
    assert vs30.tolist() == [500, 250, 700]
    assert (rows_of(problems, Kind.VS30), rows_of(problems, Kind.FALLBACK)) == ([3], [4])


def test_a_key_that_describes_no_file_is_refused():
    with pytest.raises(ValidationError, match="`crs` describes `path`"):
        Site(elevation="a.tif", crs=4326)


def test_the_usgs_geotiff_with_no_crs(public_data):
    path, near = public_data / "vs30_raster/global_vs30_mps.grd", (-122, 36.9, -121.7, 37.1)
    with pytest.raises(InputError, match='crs = "EPSG:4326"'):
        site_model(path=path, near=near)
    model = site_model(path=path, near=near, crs=4326)
    found = at(model, (-121.845, 37.105), (-121.703, 36.73))
    assert found == pytest.approx([592.4180, 275.8034])  # As gdallocationinfo reads them.


def test_the_laquila_grid_with_its_negative_codes(public_data):
    path, near = public_data / "laquila_2009/gridmap.csv", (13.2, 42.2, 13.6, 42.5)
    model = site_model(problems := Problems(), near, path=path, interpolation="nearest")
    assert len(rows_of(problems, Kind.VS30)) == 3389
    assert at(model, (12.958951, 42.858214)) == pytest.approx([730.95325])

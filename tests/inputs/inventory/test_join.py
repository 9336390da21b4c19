"""Each building is in exactly one geounit, and totals are those of the input."""

import numpy as np
import pandas as pd
import pytest
import shapely

from helpers.inventory_files import (
    of_kind,
    point,
    read,
    square,
    stop,
    two_units,
    write_layer,
    write_text,
)
from zilzal.inputs.inventory.units.geounits import read_geounits
from zilzal.inputs.inventory.units.point_in_unit import Join
from zilzal.messages.problems import Problems
from zilzal.study.inventory import Geounits


def random_town(random):
    """Boxes and points on a lattice, so that borders, corners, overlaps and gaps are common."""
    corners = random.integers(0, 10, (12, 2))
    boxes = shapely.box(*corners.T, *(corners + random.integers(1, 5, (12, 2))).T)
    boxes[0] = boxes[0].union(boxes[1])
    boxes[2] = shapely.box(0, 0, 9, 9).difference(shapely.box(2, 2, 7, 7))
    return [f"u{number:02}" for number in range(12)], boxes, random.integers(0, 30, (400, 2)) / 2


@pytest.mark.parametrize("seed", range(25))
def test_the_join_is_the_smallest_covering_unit_in_any_order(seed):
    random = np.random.default_rng(seed)
    ids, polygons, points = random_town(random)
    covering = shapely.intersects(polygons[None, :], shapely.points(points)[:, None])
    expected = [
        min(zip(shapely.area(polygons[row]), np.array(ids)[row], strict=True), default=(0, "none"))[
            1
        ]
        for row in covering
    ]
    assert "none" in expected and covering.sum(axis=1).max() > 1
    units, rows = random.permutation(12), random.permutation(400)
    shuffled = [ids[unit] for unit in units]
    found = Join(shuffled, polygons[units]).find(*points[rows].T)
    assert [[*shuffled, "none"][unit] for unit in found] == [expected[row] for row in rows]


@pytest.mark.parametrize("seed", range(8))
def test_totals_hold_and_row_order_does_not_count(tmp_path, seed):
    random = np.random.default_rng(seed)
    ids, polygons, points = random_town(random)
    polygons = shapely.transform(polygons, lambda xy: xy / 128 + (3, 36))
    table = pd.DataFrame(points / 128 + (3, 36), columns=["x", "y"])
    table = table.assign(
        id=range(400), count=random.integers(0, 90, 400), residents=random.uniform(0, 400, 400)
    )
    counted = random.random(400) < 0.3
    table.loc[counted, ["x", "y"]] = np.nan
    table.loc[counted, "geounit"] = random.choice([*ids, None], counted.sum())
    results = []
    for name in "ab":
        order = random.permutation(12)
        units = write_layer(
            tmp_path / f"{name}.gpkg", polygons[order], crs=4326, id=np.array(ids)[order]
        )
        table.sample(frac=1, random_state=random).to_csv(tmp_path / "b.csv", index=False)
        frame, _ = read(tmp_path / "b.csv", units)
        totals = frame.groupby(frame["id"].astype(int))[["count", "residents"]].sum()
        np.testing.assert_allclose(totals, table[["count", "residents"]], rtol=1e-12)
        assert (frame.groupby("id")["geounit"].nunique() == 1).all()
        results.append(frame.sort_values(["id", "lon", "lat"]).reset_index(drop=True))
    pd.testing.assert_frame_equal(*results)


def test_borders_and_gaps(tmp_path):
    shapes = [square(994, 500, 10), square(997, 600, 10), square(500, 1020, 10)]
    frame, problems = read(write_layer(tmp_path / "b.gpkg", shapes), two_units(tmp_path))
    assert frame["geounit"].tolist() == ["A", "B", "unassigned"]
    (gap,) = of_kind(problems, "unassigned")
    assert (gap.row, gap.lon) == (3, frame["lon"].iloc[2])


def test_split_units_are_one_row_and_overlaps_are_listed(tmp_path):
    shapes = [
        square(0, 0, 100),
        square(500, 0, 100),
        square(50, 0, 200),
        square(0, 900, 9),
        square(50, 900, 9),
    ]
    columns = {
        "id": ["A", "A ", "B", "C", "C"],
        "residents": [7, 7, 1, 2, 3],
        "piece": [1, 2, 3, 4, 4],
    }
    problems = Problems()
    units = read_geounits(
        Geounits(path=write_layer(tmp_path / "u.gpkg", shapes, **columns)), problems
    )
    assert units["id"].tolist() == units["name"].tolist() == ["A", "B", "C"]
    assert shapely.get_num_geometries(units.geometry).tolist() == [2, 1, 2]
    assert units["census_residents"].tolist() == [7, 1, 5]
    assert units["piece"].tolist() == [pd.NA, 3, 4]
    assert [problem.value for problem in of_kind(problems, "overlap")] == ["A & B"]


def test_geounits_need_polygons_and_an_id(tmp_path):
    buildings = write_layer(tmp_path / "b.gpkg", [point(5, 5)], id=[1])
    assert "holds no polygon" in stop(buildings, buildings)
    units = write_layer(tmp_path / "u.gpkg", [square(0, 0, 50)], section=[148.0], id_2=["x"])
    assert "section, id_2" in stop(buildings, units)
    assert (
        read(buildings, {"path": units, "columns": {"id": "Section"}})[0]["geounit"].item() == "148"
    )


def test_counts_are_spread_evenly_in_whole_buildings(tmp_path):
    path = write_text(
        tmp_path / "c.csv", "geounit,typology,count,residents\nA,M2_L,1000,3000\nb ,M2_L,3,6\n"
    )
    frame, _ = read(path, two_units(tmp_path))
    assert frame.groupby("geounit").size().to_dict() == {"A": 32, "B": 3}
    large = frame[frame["geounit"] == "A"]
    assert set(large["count"]) == {31, 32}
    np.testing.assert_allclose(large["residents"], 3 * large["count"])
    unit = read_geounits(Geounits(path=two_units(tmp_path)), Problems()).geometry[0]
    assert shapely.contains_xy(unit, large["lon"], large["lat"]).all()
    quarters = large.groupby(
        [large["lon"] > unit.centroid.x, large["lat"] > unit.centroid.y]
    ).size()
    assert len(quarters) == 4 and quarters.between(6, 10).all()


def test_single_buildings_of_a_unit_do_not_share_one_point(tmp_path):
    path = write_text(tmp_path / "c.csv", "geounit,typology\n" + "A,M2_L\n" * 50)
    assert read(path, two_units(tmp_path))[0]["lon"].nunique() == 50


def test_codes_and_names_join_and_unmatched_ones_are_listed(tmp_path):
    units = two_units(tmp_path, id=["0901", "148"], name=["Blida", "Chréa"])
    rows = "geounit,count\n901,1\n148.0,2\nCHREA,4\nBleeda,8\nBleeda,16\nMars,32\n"
    path = write_text(tmp_path / "c.csv", rows)
    said = stop(path, units)
    assert "row 5, value 'Bleeda': the unit of 24 buildings" in said
    assert '"Bleeda" = "Blida"' in said and "'Mars'" in said
    frame, _ = read(path, units, geounit_names={"Bleeda": "Blida", "Mars": "unassigned"})
    assert frame.groupby("geounit")["count"].sum().to_dict() == {
        "0901": 25,
        "148": 6,
        "unassigned": 32,
    }


def test_position_wins_over_a_name_and_says_so(tmp_path):
    path = write_layer(tmp_path / "b.gpkg", [point(5, 5), point(9, 9)], geounit=["B", "A"])
    frame, problems = read(path, two_units(tmp_path))
    assert frame["geounit"].tolist() == ["A", "A"]
    assert [problem.row for problem in of_kind(problems, "unmatched_key")] == [1]


def test_a_partial_survey_is_not_said_to_have_records_that_match_nothing(tmp_path):
    path = write_layer(tmp_path / "b.gpkg", [square(5, 5, 10), square(30, 5, 10)], id=["a", "b"])
    survey = {"path": write_text(tmp_path / "s.csv", "id,storeys\na,2\n"), "key": "id"}
    _, problems = read(path, survey=survey)
    (problem,) = of_kind(problems, "unmatched_key")
    assert (problem.value, problem.plain) == ("b", "Some buildings are not in the survey.")


def test_a_parent_is_shared_by_population(tmp_path):
    shapes = [square(east, 0, 1000) for east in (0, 1000, 2000, 3000)]
    codes, people = ["0901", "0902", "1601", "0903"], [300, 100, 50, None]
    units = write_layer(tmp_path / "u.gpkg", shapes, id=codes, population=people)
    path = write_text(tmp_path / "c.csv", "geounit,count,value\n9,10,1000\nAlgiers,7,70\n")
    parent = {"column": "id", "first_characters": 2, "share_by": "population"}
    frame, problems = read(path, units, parent=parent, geounit_names={"Algiers": 16})
    totals = frame.groupby("geounit")[["count", "value"]].sum()
    np.testing.assert_allclose(totals, [[7.5, 750], [2.5, 250], [7, 70]])
    assert [problem.value for problem in of_kind(problems, "missing")] == ["0903"]


def test_with_no_polygons_the_town_is_one_unit_unless_a_column_is_named(tmp_path):
    path = write_text(tmp_path / "b.csv", "x,y,geounit\n2.8,36.4,north\n2.8,36.4,\n")
    assert read(path)[0]["geounit"].tolist() == ["all", "all"]
    named, _ = read(path, columns={"geounit": "geounit"})
    assert named["geounit"].tolist() == ["north", "unassigned"]
    assert "need [geounits]" in stop(write_text(tmp_path / "c.csv", "geounit,count\nA,3\n"))

"""Rows that are not one building each, and columns that are not what their headings say."""

import json
from dataclasses import asdict

import numpy as np
import pandas as pd
import pytest
import shapely

import zilzal
from helpers.computed import compute
from helpers.inventory_files import point, read, square, stop, two_units, write_layer, write_text
from helpers.towns import MOTION, inventory, write_town
from zilzal.inputs.inventory.buildings import read_buildings
from zilzal.inputs.inventory.columns.column_meaning import is_footprint, is_joined_total
from zilzal.inputs.inventory.usage import Usage
from zilzal.inputs.typologies.labels import TypologyReader
from zilzal.messages.problems import Problems
from zilzal.messages.suggestions import suggestion
from zilzal.study.inventory import Buildings

SURVEYED = '[damage]\nmethod = "macroseismic"'
IRREGULARITY = ("plan_irregularity", "vertical_irregularity", "soft_storey")


def table(folder, **columns):
    rows = pd.DataFrame(columns)
    rows.assign(lon=2.83 + rows.index / 1000, lat=36.47).to_csv(folder / "b.csv", index=False)
    return folder / "b.csv"


def footprints(folder, number=6, **columns):
    shapes = [square(20 + 30 * n, 20, 10) for n in range(number)]
    return write_layer(folder / "b.gpkg", shapes, **columns)


def said(problems, severity="warning"):
    return [str(problem) for problem in problems if problem.severity == severity]


@pytest.mark.parametrize("seed", range(3))
def test_a_column_for_each_class_gives_the_plain_tables_result(tmp_path, seed):
    random = np.random.default_rng(seed)
    classes = ["M2_L", "M3_L", "RC1_L_LDC"]
    counts = random.integers(1, 200, (3, 3)) * (1 - np.eye(3, dtype=int)[random.permutation(3)])
    wide = pd.DataFrame(counts, columns=classes).assign(geounit=["W", "C", "E"])
    wide["household"] = random.integers(3, 9, 3)
    plain = wide.melt(["geounit", "household"], classes, "typology", "count").query("count > 0")
    plain = plain.assign(residents=plain["count"] * plain["household"], area_m2=plain["count"] * 90)
    wide = wide.assign(residents=counts.sum(axis=1) * wide["household"], area_m2=90)
    keys = f'counts = {classes}\nper_building = ["area_m2"]'
    studies = write_town(tmp_path / "plain", plain), write_town(tmp_path / "wide", wide, keys)
    right, found = (compute(s, s.with_name("cache")).scenarios[0].summary for s in studies)
    assert found["buildings"] == counts.sum()
    for figure in ("residents", "mdr_pct", "collapsed", "deaths_night", "debris_t"):
        assert found[figure] == pytest.approx(right[figure], rel=1e-9)


def test_a_wide_table_stops_until_its_counts_are_named(tmp_path):
    units = two_units(tmp_path)
    path = write_text(tmp_path / "b.csv", "geounit,T1,T2,residents\nA,120,,2100\nB,80,500,3000\n")
    assert "counts = [" in stop(path, units)
    frame, problems = read(path, units, counts=["t1", "T2"])
    assert frame[["count", "residents"]].sum().tolist() == pytest.approx([700, 5100])
    assert "blank in `counts`" in said(problems)[0]
    assert len(read(path, units, columns={"count": ""})[0]) == 2
    write_text(path, "geounit,T1,T2,residents\nA,0,0,2100\nB,80,500,3000\n")
    assert "no building in `counts`" in stop(path, units, counts=["T1", "T2"])
    assert 'counts = ["Pierre", "Béton"]' in stop(table(tmp_path, Pierre=[3, 9], Béton=[4, 0]))


def test_amounts_for_one_building_are_multiplied(tmp_path):
    path = table(tmp_path, count=[400], residents=[5], value=[7])
    frame, _ = read(path, per_building=["residents"])
    assert frame[["residents", "value"]].sum().tolist() == [2000, 7]
    assert "`per_building` needs it" in stop(path, per_building=["area_m2"])


def test_answers_are_mapped_loosely_for_any_role(tmp_path):
    path = table(
        tmp_path,
        material=["BA", "pierre", "ba"],
        storeys=["Plain-pied", "3", "?"],
        maintenance=["ABANDONNE", "good", None],
    )
    answers = {
        "material": {"B_A": "x", "ba": "béton"},
        "storeys": {"plain-pied": 1, "?": ""},
        "maintenance": {"abandonné": "bad", "": "average"},
    }
    rules = [{"material": "béton", "typology": "RC"}, {"typology": "M"}]
    frame, problems = read(path, survey_columns=["maintenance"], answers=answers, rules=rules)
    assert frame["typology"].tolist() == ["RC", "M", "RC"]
    assert frame["storeys"].fillna(-1).tolist() == [1, 3, -1]
    assert frame["maintenance"].tolist() == ["bad", "good", "average"]
    assert not said(problems)
    assert "`buildings.answers` has an unknown role" in stop(path, answers={"storys": {"a": 1}})


def test_a_count_of_one_hides_no_copy(tmp_path):
    shapes = [square(30 * n, 0, 10) for n in range(12)] * 2
    path = write_layer(tmp_path / "b.gpkg", shapes, count=[1] * 24)
    assert "counted twice (24 rows)" in stop(path)
    assert not said(read(path, accept_overlaps=True, default_storeys=2)[1])
    blocks = write_layer(tmp_path / "c.gpkg", shapes, count=[1] * 12 + [5] * 12, area_m2=[90] * 24)
    assert not said(read(blocks)[1])
    twice = write_layer(tmp_path / "d.gpkg", shapes, count=[5] * 24, area_m2=[900] * 24)
    assert "the same as an earlier one" in said(read(twice)[1])[0]


def test_the_labels_and_strokes_of_a_drawing_are_not_buildings(tmp_path):
    shapes = [square(30 * n, 0, 10) for n in range(3)] + [point(30 * n + 5, 5) for n in range(3)]
    shapes += [shapely.LineString([point(0, -5), point(9, -5)])]
    path = write_layer(tmp_path / "b.gpkg", shapes, layer_name=["bati"] * 3 + ["text"] * 4)
    assert "polygons 3, lines 1, points 3" in stop(path)
    assert len(read(path, where={"layer_name": "bati"})[0]) == 3


def test_cut_headings_are_listed(tmp_path):
    path = table(tmp_path, occupants_=[100], occupant_1=[2], structural=[9])
    assert "shapefile: occupants_, occupant_1." in stop(path, survey_columns=["structural_system"])
    columns = {"occupants_day": "occupants_", "occupants_night": "occupant_1"}
    assert read(path, columns=columns)[0]["occupants_day"].item() == 100


def test_a_rule_that_misses_its_material_is_named(tmp_path):
    rules = [{"material": "béton", "typology": "RC"}, {"typology": "M"}]
    (none,) = said(read(table(tmp_path, material=["Béton armé", "Pierre"]), rules=rules)[1])
    assert "rule 1 takes no building" in none and "Béton armé, Pierre" in none
    path = table(tmp_path, material=["Béton armé", "beton", "Pierre"])
    (some,) = said(read(path, rules=rules)[1])
    assert "Béton armé" in some and "Pierre" not in some
    assert "earlier rules" in said(read(path, rules=rules[::-1])[1])[0]


@pytest.mark.parametrize(
    "heading",
    [
        "plan_regularity",
        "Régularité en plan",
        "الانتظام الأفقي",
        "vertical regularity",
        "no_soft_storey",
    ],
)
def test_no_column_of_opposite_meaning_is_advised(tmp_path, heading):
    path = table(tmp_path, **{heading: ["yes"]})
    (warning,) = said(read(path, survey_columns=IRREGULARITY)[1])
    assert "opposite" in warning and f'= "{heading}"' not in warning


def test_a_column_of_opposite_meaning_needs_its_answers_swapped(tmp_path):
    path = table(tmp_path, plan_regularity=[True])
    keys = {"survey_columns": IRREGULARITY, "columns": {"plan_irregularity": "plan_regularity"}}
    assert "opposite" in said(read(path, **keys)[1])[0]
    frame, problems = read(path, answers={"plan_irregularity": {"true": "no"}}, **keys)
    assert frame["plan_irregularity"].item() == "no" and not said(problems)


def test_a_column_that_is_wrong_throughout_is_one_error(tmp_path):
    given = inventory(30, typologies=["M1.2"]).assign(roof=["tiles", "concrete"] * 15)
    study = write_town(tmp_path, given, SURVEYED, MOTION)
    (error,) = said(zilzal.check(study), "error")
    assert 'roof = ""' in error and "answers" in error and "30 rows" in error
    study = write_town(tmp_path, inventory(30).assign(value="high"))
    (error,) = said(zilzal.check(study), "error")
    assert 'value = ""' in error and "30 rows" in error
    study = write_town(tmp_path, inventory(30).assign(typology=[f"t{n}" for n in range(30)]))
    assert len(said(zilzal.check(study), "error")) == 1


@pytest.mark.parametrize(
    ("shares", "doubted"),
    [
        ((0.5, 0.3), 1),
        ((50, 30), 1),
        ((0.7, 0.6), 1),
        ((0.33,) * 3, 0),
        ((1, 1, 1), 0),
        ((3, 1), 0),
    ],
)
def test_shares_that_miss_their_whole_are_doubted(shares, doubted):
    problems = Problems()
    settings = Buildings(path="b.csv", typologies={"mix": dict(zip("abc", shares, strict=False))})
    TypologyReader(settings, None, problems)
    assert len(said(problems)) == doubted
    assert sum(settings.mixes["mix"].values()) == pytest.approx(1)


def test_another_system_is_no_spelling():
    assert not suggestion("RC1_M_LDC", ["RC2_M_LDC", "M3_M"])
    assert not suggestion("M1.1", ["M1.2"]) and not suggestion("CR/LFM/H:2", ["CR/LWAL/H:2"])
    assert not suggestion("reinforced masonry", ["unreinforced masonry"])
    assert "M3_L" in suggestion("M3L", ["M2_L", "M3_L"]) and suggestion("Piere", ["Pierre"])


def test_a_joined_total_or_a_footprint_is_not_advised(tmp_path):
    units = two_units(tmp_path)
    path = footprints(tmp_path, Population=[5000] * 6, surface=[100] * 6, storeys=[5] * 6)
    assert not said(read(path, units)[1]) and not said(read(path)[1])
    (warning,) = said(read(path, columns={"area_m2": "surface"})[1])
    assert "footprint's own area" in warning and "6 rows" in warning
    path = footprints(tmp_path, Population=[4, 5, 5, 5, 9, 2], storeys=[5] * 6)
    assert 'residents = "Population"' in said(read(path, units)[1])[0]


def test_what_a_column_means():
    assert is_joined_total([900] * 4 + [700] * 4, list("aaaabbbb"))
    assert not is_joined_total([900, 700, 800], list("abc")) and not is_joined_total([5] * 9)
    assert is_footprint([99, np.nan], [100, 50]) and not is_footprint([200], [100])


def test_the_use_of_columns_and_rules_is_recorded(tmp_path):
    path = table(tmp_path, matière=["a", "b"], count=[3, 4], owner=["x", "y"])
    rules = [{"material": "a", "typology": "A"}, {"typology": "B"}]
    settings = Buildings(path=path, columns={"material": "matière"}, rules=rules)
    list(read_buildings(settings, None, (), Problems(), usage=(usage := Usage())))
    assert json.loads(json.dumps(asdict(usage))) == {
        "columns": {"x": "lon", "y": "lat", "count": "count", "material": "matière"},
        "unused": ["owner"],
        "rules": [3, 4],
        "storeys_assumed": False,
        "census_shared": False,
    }

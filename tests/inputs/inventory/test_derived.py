"""What is derived: surveys joined to footprints, floor area, residents and typologies."""

import numpy as np
import pytest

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
from zilzal.files import batches
from zilzal.study.inventory import Buildings


def footprints(folder, count, **columns):
    shapes = [square(10 + 20 * number, 10, 10) for number in range(count)]
    return write_layer(folder / "b.gpkg", shapes, **columns)


def test_a_survey_joins_on_its_key_and_nothing_is_lost(tmp_path, monkeypatch):
    monkeypatch.setattr(batches, "BATCH_ROWS", 2)
    path = footprints(
        tmp_path, 3, REF=["0901", "148", "7"], storeys=[1, 1, 4], note=["a", "b", "c"]
    )
    rows = "ref;type;storeys;hab;note\n148.0;M3_L;2;5;x\n901 ;M2_L;;6;y\n999;M5_L;1;7;z\n"
    survey = {"path": write_text(tmp_path / "s.csv", rows), "key": "ref"}
    frame, problems = read(
        path, two_units(tmp_path), survey=survey, columns={"typology": "type", "residents": "hab"}
    )
    assert frame["id"].tolist() == ["0901", "148", "7", "999"]
    assert frame["typology"].fillna("").tolist() == ["M2_L", "M3_L", "", "M5_L"]
    np.testing.assert_allclose(frame["area_m2"], [100, 200, 400, np.nan], rtol=1e-3)
    assert frame["residents"].sum() == 18
    assert frame["geounit"].tolist() == ["A", "A", "A", "unassigned"]
    assert frame["+note_survey"].fillna("").tolist() == ["y", "x", "", "z"]
    unmatched = [(p.file[-5:], p.row, p.value) for p in of_kind(problems, "unmatched_key")]
    assert unmatched == [(".gpkg", 3, "7"), ("s.csv", 4, "999")]


@pytest.mark.parametrize(
    ("keys", "rows", "said"),
    [
        (["a", "b"], "a,1\na,2\n", "s.csv, row 2, value 'a': the key is on several rows"),
        (["a", "a"], "a,1\n", "several footprints"),
        (["a", "b"], "c,1\n", "the survey has c, and the footprints a, b"),
        (["a", "b"], "a,1\nb,many\n", "s.csv, row 3, value 'many'"),
    ],
)
def test_a_survey_that_cannot_be_joined_stops(tmp_path, keys, rows, said):
    survey = {"path": write_text(tmp_path / "s.csv", f"ref,residents\n{rows}"), "key": "ref"}
    assert said in stop(footprints(tmp_path, 2, ref=keys), survey=survey)


def test_unknown_storeys_give_no_floor_area_unless_the_study_assumes_some(tmp_path):
    path = footprints(tmp_path, 3, storeys=[2, None, 5], area_m2=[None, None, 77])
    frame, problems = read(path)
    np.testing.assert_allclose(frame["area_m2"], [200, np.nan, 77], rtol=1e-3)
    assert [problem.row for problem in of_kind(problems, "missing")] == [2]
    frame, problems = read(path, default_storeys=3)
    np.testing.assert_allclose(frame["area_m2"], [200, 300, 77], rtol=1e-3)
    assert [problem.row for problem in of_kind(problems, "fallback")] == [2]


def test_parts_give_storeys_and_are_not_counted(tmp_path):
    ids, shapes, storeys = [], [], []
    for number in range(8):
        east = 50 * number
        ids += [f"b{number}", f"b{number}_part1", f"b{number}_part2"]
        shapes += [square(east, 0, 20), square(east, 0, 10), square(east + 10, 10, 10)]
        storeys += [None, 3, 0]
    path = write_layer(tmp_path / "b.gpkg", shapes, id=ids, storeys=storeys)
    assert 'part_marker = "_part"' in stop(path)
    assert len(read(path, accept_overlaps=True)[0]) == 24
    frame, _ = read(path, part_marker="_part")
    assert frame["id"].tolist() == ids[::3]
    np.testing.assert_allclose(frame[["storeys", "area_m2"]], [[3, 300]] * 8, rtol=1e-3)


def test_the_census_is_shared_by_floor_area(tmp_path, monkeypatch):
    monkeypatch.setattr(batches, "BATCH_ROWS", 2)
    units = {"path": two_units(tmp_path, pop=[130, 40]), "columns": {"residents": "pop"}}
    path = write_layer(
        tmp_path / "b.gpkg",
        [point(5, 5)] * 5 + [point(5, 1010)],
        area_m2=[100, 300, None, 900, 500, 100],
        use=["home", "home", "home", "school", "home", "home"],
        residents=[None, None, None, None, 10, None],
    )
    frame, problems = read(path, units, residential={"use": "home"})
    # 120 are left for 100 and 300 m², and for one of unknown area, which counts as their mean.
    np.testing.assert_allclose(frame["residents"], [20, 60, 40, 0, 10, np.nan])
    assert any(p.value == "B" and "40 residents" in p.message for p in problems)
    assert "census" in stop(path, residential={"use": "home"})


@pytest.mark.parametrize(("own", "said"), [(None, ["30 residents"]), (30, [])])
def test_the_census_is_said_to_be_shared_only_if_some_of_it_is(tmp_path, own, said):
    path = write_layer(tmp_path / "b.gpkg", [point(5, 5), point(5, 1010)], residents=[own, 7])
    _, problems = read(path, two_units(tmp_path, residents=[30, 7]))
    notes = [p.message for p in problems if "were shared" in p.message]
    assert [note.partition(" of the census")[0] for note in notes] == said


def test_the_census_is_shared_among_counts(tmp_path):
    path = write_text(tmp_path / "c.csv", "geounit,typology,count\nA,a,30\nA,b,10\nB,a,5\n")
    frame, _ = read(path, two_units(tmp_path, residents=[200, 7]))
    np.testing.assert_allclose(
        frame.groupby(["geounit", "typology"])["residents"].sum(), [150, 50, 7]
    )


RULES = [
    {"material": "béton", "year": {"min": 1981}, "storeys": [1, 2], "typology": "RC2_L_MDC"},
    {"material": ["béton", "BA"], "where": {"use": "school"}, "typology": "RC1_L_HDC"},
    {"material": ["béton", "BA"], "typology": "RC1_L_LDC"},
    {"year": {"max": 1962}, "typology": {"M2_L": 1, "M3_L": 3}},
]


def test_the_first_rule_that_fits_gives_the_typology(tmp_path):
    rows = [
        "BETON,1981,2,,",
        "Béton,1980,2,,",
        "béton,,2,School,",
        "pierre,1962,1,,",
        "pierre,,1,,",
        "béton,1990,1,,M7_L",
    ]
    text = "x,y,mat,year,storeys,use,typology\n" + "".join(f"2.8,36.4,{row}\n" for row in rows)
    path = write_text(tmp_path / "b.csv", text)
    frame, problems = read(path, rules=RULES, columns={"material": "mat"})
    mix = "25% M2_L + 75% M3_L"
    assert frame["typology"].fillna("").tolist() == [
        "RC2_L_MDC",
        "RC1_L_LDC",
        "RC1_L_HDC",
        mix,
        "",
        "M7_L",
    ]
    assert Buildings(path=path, rules=RULES).mixes == {mix: {"M2_L": 0.25, "M3_L": 0.75}}
    (unfit,) = of_kind(problems, "typology")
    assert (unfit.row, unfit.value) == (6, "material pierre, year —, storeys 1, use —")
    assert "no column `material`" in stop(path, rules=RULES)

"""Every row, column and layer is accounted for."""

import geopandas as gpd
import numpy as np
import pandas as pd
import pytest

import zilzal
from helpers.inventory_files import UTM, read, square, stop, two_units, write_layer
from zilzal.api import check_with
from zilzal.engine.accounts import balanced
from zilzal.engine.progress import Progress
from zilzal.inputs.inventory.columns.wide_tables import class_of
from zilzal.messages.ledger import Account

STUDY = """format = 2
name = "Town"
{geounits}
[buildings]
assume = "algeria_rural"
default_storeys = 2
{buildings}
[damage]
method = "macroseismic"
library = "lagomarsino2006"
[site]
vs30 = 400
[[scenarios]]
id = "first"
code = {{ name = "rpa2024", zone = "VI" }}
"""
PERIODS = {"avant_1962": [18, 58], "1962_1980": [46, 14], "apres_2003": [61, 17]}


def study(folder, buildings='path = "b.gpkg"', geounits=""):
    (folder / "study.toml").write_text(STUDY.format(buildings=buildings, geounits=geounits))
    return folder / "study.toml"


def houses(north_m=20, number=6):
    return [square(20 + 30 * n, north_m, 10) for n in range(number)]


def table(folder, **columns):
    rows = pd.DataFrame(columns)
    rows.assign(lon=2.83 + rows.index / 100, lat=36.47).to_csv(folder / "b.csv", index=False)
    return folder / "b.csv"


def unused(problems):
    return [str(p) for p in problems if p.severity == "warning" and p.kind in ("file", "column")]


def test_a_row_that_vanishes_breaks_the_balance():
    account = Account("buildings", "b.csv")
    account.read([2, 3, 4, 5])
    account.read([2, 3, 4, 5])
    account.set_aside("totals", [5])
    account.use([2, 4])
    (line,), (warning,) = balanced([account.balance()])
    assert (line["read"], line["used"], line["set_aside"]) == (4, 2, {"totals": 1})
    assert warning.row == 3
    account.use([3])
    assert not balanced([account.balance()])[1]
    account.use([5])
    assert balanced([account.balance()])[1][0].row == 5


def test_check_balances_the_rows(tmp_path):
    write_layer(tmp_path / "b.gpkg", houses(), use=[*"aaaabb"])
    two_units(tmp_path)
    keys = 'path = "b.gpkg"\nwhere = { use = "a" }'
    _, found = check_with(Progress(), study(tmp_path, keys, '[geounits]\npath = "units.gpkg"'))
    rows = {r["input"]: (r["read"], r["used"], [*r["set_aside"].values()]) for r in found["rows"]}
    assert rows == {"buildings": (6, 4, [2]), "geounits": (2, 2, [])}


@pytest.mark.parametrize(
    ("heading", "values", "total"),
    [
        ("V12", [4, 9, 2, 7, 7, 3], 32),
        ("NbPers", [4.5, 9, 2, 7, 7, 3.5], 33),
        ("floors_total", [1, 2, 2, 1, 5, 3], 14),
        ("OBJECTID_1", [4, 9, 2, 7, 8, 3], None),
        ("serial", [1, 2, 3, 4, 5, 6], None),
        ("Shape_Leng", [40, 41, 40, 44, 40, 40], None),
        ("cw", [901] * 6, None),
        ("visited", [0, 1, 1, 0, 1, 1], None),
    ],
)
def test_an_unused_amount_is_named_with_its_sum(tmp_path, heading, values, total):
    path = write_layer(tmp_path / "b.gpkg", houses(), **{heading: values})
    found = unused(read(path)[1])
    assert [heading in each and f"sum is {total}" in each for each in found] == [True] * bool(total)
    assert not unused(read(path, ignore=[heading])[1])


def test_a_column_that_could_change_nothing_raises_no_warning(tmp_path):
    known = {"residents": [5] * 6, "storeys": [2] * 6}
    path = write_layer(tmp_path / "b.gpkg", houses(), V12=[4, 9, 2, 7, 7, 3], **known)
    assert not unused(read(path)[1])


def test_a_column_for_each_period_is_stopped_then_read_whole(tmp_path):
    path = table(tmp_path, **PERIODS, total=[125, 89], residents=[750, 534])
    said = stop(path)
    assert "avant_1962, 1962_1980, apres_2003 seem to count 214" in said
    assert 'counts_by = "year"' in said
    rules = [{"year": {"max": 1980}, "typology": "old"}, {"typology": "new"}]
    frame, problems = read(path, counts=[*PERIODS], counts_by="year", rules=rules)
    assert frame.groupby("typology")["count"].sum().to_dict() == {"old": 136, "new": 78}
    assert frame["residents"].sum() == pytest.approx(1284) and not unused(problems)
    (warning,) = unused(read(path, counts=[*PERIODS][:2], counts_by="year")[1])
    assert "apres_2003" in warning and "78" in warning


def test_columns_whose_headings_say_nothing_are_named_together(tmp_path):
    path = table(tmp_path, E8=[18, 58], E9=[46, 14], residents=[400, 500])
    (warning,) = unused(read(path)[1])
    assert "E8, E9" in warning and "136" in warning


@pytest.mark.parametrize(
    ("heading", "by", "found"),
    [
        ("nb_avant_1962", "year", 1961),
        ("P1981_2003", "year", 1992),
        ("pop_1998_2008", "year", None),
        ("2008", "year", None),
        ("R+2", "storeys", 3),
        ("3_floors", "storeys", 3),
        ("nb_béton", "material", "nb beton"),
    ],
)
def test_the_class_in_a_heading(heading, by, found):
    assert class_of(heading, by) == found


def test_only_layers_with_more_buildings_are_warned_of(tmp_path):
    for layer, shapes in {
        "north": houses(),
        "south": houses(90, 4),
        "jardins": houses(200),
    }.items():
        frame = gpd.GeoDataFrame({"height": 6}, range(len(shapes)), geometry=shapes, crs=UTM)
        frame.to_file(tmp_path / "b.gpkg", layer=layer)
    write_layer(tmp_path / "copy.geojson", houses(), 4326, height=[6] * 6)
    write_layer(tmp_path / "other_town.geojson", houses(90_000), 4326, height=[6] * 6)
    write_layer(tmp_path / "tile.geojson", houses(300, 3), 4326, height=[6] * 3)
    keys = 'path = "b.gpkg"\nlayer = "north"\ncolumns = { height_m = "height" }'
    problems, found = check_with(Progress(), study(tmp_path, keys))
    south, tile = sorted(unused(problems))
    assert "'south'" in south and "4 of its 4 rows" in south and "3 of its 3 rows" in tile
    assert len(found["unread"]) == 5
    assert not unused(zilzal.check(study(tmp_path, keys + '\nignore = ["south", "tile.geojson"]')))


def test_a_census_is_warned_of_where_the_study_has_no_people(tmp_path):
    write_layer(tmp_path / "b.gpkg", houses())
    two_units(tmp_path, population=[70, 50])
    units = '[geounits]\npath = "units.gpkg"'
    for geounits in ("", units):
        (warning,) = unused(zilzal.check(study(tmp_path, geounits=geounits)))
        assert "`population` adds up to 120" in warning
    write_layer(tmp_path / "b.gpkg", houses(), residents=[5] * 6)
    assert not unused(zilzal.check(study(tmp_path)))


@pytest.mark.slow
def test_a_rerun_keeps_the_account_and_notices_a_new_file(tmp_path):
    write_layer(tmp_path / "b.gpkg", houses())
    path = study(tmp_path)

    def run():
        return zilzal.run(path, tmp_path / "out", maps=False, jobs=1)["provenance"]

    first = run()
    write_layer(tmp_path / "c.gpkg", houses(90))
    second = run()
    assert second["understood"]["rows"] == first["understood"]["rows"] != []
    assert any("c.gpkg" in warning for warning in second["warnings"])
    write_layer(tmp_path / "c.gpkg", houses())
    assert run()["warnings"] == first["warnings"]


def test_a_layer_read_in_several_parts_leaves_none_unread(tmp_path):
    write_layer(tmp_path / "b.gpkg", houses())
    write_layer(tmp_path / "c.gpkg", houses(90))
    problems, found = check_with(Progress(), study(tmp_path, 'path = ["b.gpkg", "c.gpkg"]'))
    assert not unused(problems) and not found["unread"]
    assert [(each["read"], each["used"]) for each in found["rows"]] == [(12, 12)]


def test_the_balance_of_scattered_rows_is_that_of_their_sets():
    read, used, first, second = np.random.default_rng(1).integers(0, 300, (4, 200))
    account = Account()
    account.read(read[:100])
    account.read(read[50:])
    account.use(used)
    account.set_aside("first", first)
    account.set_aside("second", second)
    aside = {*first, *second}
    lost, extra = {*read} - {*used} - aside, {*used} - ({*read} - aside)
    line = account.balance()
    assert (line["read"], line["used"]) == (len({*read} | aside), len({*used}))
    assert line["set_aside"] == {"first": len({*first}), "second": len({*second} - {*first})}
    assert (line["unexplained"], line["first_unexplained"]) == (len(lost | extra), min(lost))

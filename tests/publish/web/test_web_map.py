"""What the web map draws, and the figures that it gives."""

import json
import re
from dataclasses import replace

import geopandas as gpd
import numpy as np
import pandas as pd
import pytest
import shapely

from helpers.screen_towns import ARABIC_NAMES, NAMES, NOTE, publish, results_of
from helpers.towns import layer, write_town
from zilzal.publish.presentation import context_symbols
from zilzal.publish.presentation.language import Language
from zilzal.publish.presentation.ranges import estimate_text, share_text
from zilzal.publish.web import page, streets, tables, text_columns
from zilzal.publish.web.content import page_content
from zilzal.publish.web.surroundings import context_content

CENTRES = {"W": (2.825, 36.462), "C": (2.835, 36.462), "E": (2.845, 36.462)}


def test_scenario_theme_and_time_give_the_maps_colours_and_the_reports_ranges(awkward, visit):
    tab, look = visit(awkward), awkward.look
    for scenario in awkward.results.scenarios:
        units = scenario.geounits.set_index("id")
        tab.select_option("#scenario", scenario.id)
        for name, time, column in [
            ("mdr", "night", "mdr_pct"),
            ("injured", "night", "injured_night"),
            ("injured", "day", "injured_day"),
        ]:
            tab.select_option("#theme", name)
            tab.select_option("#time", time)
            classes = look.themes[name].classes
            for key, place in CENTRES.items():
                assert tab.colour_at(place) == classes.colours[classes.index(units[column][key])]
            legend = tab.locator("#legend li").all_text_contents()
            assert legend[: len(classes.labels) + 1] == [*reversed(classes.labels), "No data"]
            expected = estimate_text(scenario.summary, column, look.language)
            assert tab.figure("#totals", column) == expected


def test_a_geounit_with_no_data_is_hatched(awkward, visit):
    tab = visit(awkward)
    colours = {tab.colour_at((lon, 36.4725)) for lon in np.linspace(2.822, 2.824, 12)}
    assert awkward.look.colours.no_data in colours
    assert len(colours) > 1


def test_clicking_a_geounit_gives_its_figures_which_follow_the_controls(awkward, visit):
    tab = visit(awkward)
    tab.touch(CENTRES["C"])
    assert tab.text_content(".card h3") == NAMES["C"]
    for scenario in ("near", "uniform"):
        tab.select_option("#scenario", scenario)
        row = layer(awkward.folder, f"geounits_{scenario}").set_index("id").loc["C"]
        assert tab.figure(".card", "homeless") == estimate_text(row, "homeless", Language())
        assert tab.figure(".card", "buildings") == f"{row['buildings']:.0f}"
    tab.select_option("#theme", "tie:")
    ranks = layer(awkward.folder, "retrofits").set_index(["scenario", "geounit"])["rank"]
    assert tab.figure(".card", "tie:rank") == str(ranks["uniform", "C"])


@pytest.mark.parametrize("name", ["awkward", "footprints", "mixed", "bare"])
def test_clicking_a_building_gives_its_figures(request, visit, name):
    town = request.getfixturevalue(name)
    tab, classes = visit(town), town.look.themes["buildings"].classes
    row = layer(town.folder, f"buildings_{town.results.headline.id}").set_index("id").loc["b20"]
    place = [row["lon"], row["lat"]]
    tab.select_option("#theme", "buildings")
    tab.look_at(place, 19)
    assert tab.colour_at(place) == classes.colours[classes.index(row["mdr_pct"])]
    tab.touch(place)
    assert tab.text_content(".card h3") == "b20"
    assert tab.figure(".card", "mdr_pct") == share_text(row["mdr_pct"], Language())


@pytest.mark.parametrize("name", ["awkward", "bare"])
def test_every_theme_of_every_scenario_draws(request, visit, name):
    town = request.getfixturevalue(name)
    tab = visit(town)
    assert tab.choices("scenario") == [scenario.id for scenario in town.results.scenarios]
    assert {"buildings", "shaking"} <= set(tab.choices("theme"))
    for scenario in tab.choices("scenario"):
        tab.select_option("#scenario", scenario)
        for theme in tab.choices("theme"):
            tab.select_option("#theme", theme)
            assert tab.locator("#legend .shade").count() > 1
    assert tab.is_visible("#time") == (name == "awkward")


def test_the_table_sorts_by_unrounded_values_with_no_data_last(awkward, visit):
    tab = visit(awkward)
    units = awkward.results.scenarios[0].geounits.replace(
        {"name": {"unassigned": "Outside every district"}}
    )
    for ascending in (False, True):
        tab.click('#table th[data-column="loss"]')
        assert tab.table_names() == units.sort_values("loss", ascending=ascending)["name"].tolist()
    tab.locator("#table tbody button", has_text=NAMES["E"]).click()
    assert tab.text_content(".card h3") == NAMES["E"]


def test_users_text_stays_text(awkward, visit):
    tab = visit(awkward)
    assert tab.text_content("#note") == NOTE
    assert set(tab.locator(".place").all_text_contents()) == set(NAMES.values())
    assert set(tab.table_names()) >= set(NAMES.values())
    assert tab.locator("b, i, r").count() == 0


def test_arabic_runs_right_to_left_and_french_has_its_numbers(arabic, french, visit):
    tab = visit(arabic)
    assert tab.locator("aside").bounding_box()["x"] > tab.locator("#map").bounding_box()["x"]
    assert set(tab.locator(".place").all_text_contents()) == set(ARABIC_NAMES)
    words = tab.text_content("aside") + tab.text_content("#table thead")
    assert not re.search("[a-z]", words)
    tab = visit(french)
    tab.touch(CENTRES["C"])
    assert re.fullmatch(r"0,\d\d", tab.figure(".card", "pga_g"))
    assert re.fullmatch(
        r"\d+\u202f% \(\d+\u00a0–\u00a0\d+\u202f%\)", tab.figure("#totals", "mdr_pct")
    )


def test_past_the_limit_only_geounits_are_shown(awkward, visit, tmp_path, monkeypatch):
    monkeypatch.setattr(tables, "MOST_BUILDINGS", 59)
    tab = visit(publish(awkward.results, tmp_path / "out", only=[page.write_page]))
    assert "mdr" in tab.choices("theme")
    assert "buildings" not in tab.choices("theme")
    assert "With more than 59 building records" in tab.text_content("#legend")


def test_a_country_of_geounits_has_every_row_and_no_overlapping_names(visit, tmp_path):
    number = np.arange(1538)
    x, y = 2.4 + number % 40 * 0.02, 36.0 + number // 40 * 0.02
    buildings = pd.DataFrame({"x": x + 0.01, "y": y + 0.01, "typology": "M3_L", "residents": 5})
    study = write_town(tmp_path, buildings)
    boxes = shapely.box(x, y, x + 0.02, y + 0.02)
    gpd.GeoDataFrame({"id": number}, geometry=boxes, crs=4326).to_file(tmp_path / "units.shp")
    tab = visit(publish(results_of(study), tmp_path / "out", only=[page.write_page]))
    assert len(set(tab.table_names())) == 1538
    tab.look_at((2.8, 36.4), 11)
    edges = """all => all.map(name => name.getBoundingClientRect())
        .map(box => [box.left, box.top, box.right, box.bottom])"""
    names = shapely.box(*np.transpose(tab.eval_on_selector_all(".place", edges)))
    assert len(names) > 5
    assert shapely.union_all(names).area == pytest.approx(shapely.area(names).sum())


def test_bisection_prints_what_printing_each_value_would():
    values = pd.Series([*np.random.default_rng(0).uniform(0, 100, 999), 0, 0.5, 99.5, 100, np.nan])
    found = text_columns.figures(values, "mdr_pct", Language())
    texts = [[*found["texts"], "n/a"][code] for code in found["codes"]]
    assert texts == [share_text(value, Language()) for value in values]


def test_the_context_is_drawn_and_a_facility_has_its_card(surrounded, visit):
    tab = visit(surrounded)
    assert tab.colour_at((2.8485, 36.4615)) == context_symbols.WATER_FILL
    assert {"Sidi Kebir", "Hôpital"} <= set(tab.locator(".place").all_text_contents())
    tab.touch((2.835, 36.465))
    chance = surrounded.results.headline.facilities["p_unusable"][0]
    assert tab.text_content(".card h3") == "École 1"
    assert tab.figure(".card", "p_unusable") == share_text(100 * chance, Language())


def test_a_dense_network_keeps_its_main_roads_and_stays_light(surrounded):
    x = np.linspace(2.82, 2.85, 30_000)
    lines = shapely.linestrings(np.c_[x, x + 1e-3], np.tile([36.46, 36.47], (len(x), 1)))
    columns = {"name": None, "name_en": None, "category": ["residential"] * 29_999 + ["trunk"]}
    roads = gpd.GeoDataFrame(columns, geometry=lines)
    found = context_content(replace(surrounded.results, context={"roads": roads}), Language())
    assert found["roads"][0][1] == 0
    assert len(json.dumps(found)) < 1_000_000


def test_spread_counts_are_not_drawn_as_buildings(spread, visit):
    tab = visit(spread)
    assert tab.evaluate("damageMap.layers.buildings.length") == 0
    assert "buildings" not in tab.choices("theme")
    assert "counts with no position" in tab.text_content("#legend")


def test_streets_have_their_classes_their_rank_and_a_warning(planned, visit):
    tab, classes = visit(planned), planned.look.streets.classes
    tab.select_option("#theme", "streets")
    assert "as a ranking" in tab.text_content("#legend")
    place = (2.8325, 36.465)
    tab.look_at(place, 15)
    tab.touch(place)
    assert tab.text_content(".card h3") == "<b>Rue B</b>"
    for scenario in planned.results.scenarios:
        tab.select_option("#scenario", scenario.id)
        rows = layer(planned.folder, f"streets_{scenario.id}")
        chance = rows.set_index("name")["p_blocked"]["<b>Rue B</b>"]
        assert tab.colour_at(place) == classes.colours[classes.index(chance)]
        assert share_text(100 * chance, Language()) in tab.text_content(".card")
        assert tab.locator("#map .rank").count() == rows["clearing_rank"].count() > 0


def test_the_town_and_a_geounit_list_their_needs_or_their_stock(planned, visit):
    tab = visit(planned)
    tab.touch((2.845, 36.468))
    needs = layer(planned.folder, "needs").query("scenario == 'near' and item == 'water_l_day'")
    for where, geounit in [("#plan", "all"), (".card", "E")]:
        expected = estimate_text(needs.set_index("geounit").loc[geounit], "amount", Language())
        assert tab.lines_under(where, "Needs")["Water (litres a day)"] == expected
    assert tab.lines_under("#plan", "Beds and shelter")["Beds before the earthquake"] == "120"
    assert "Stadium" in tab.lines_under(".card", "Nearest open spaces")
    tab.select_option("#theme", "typologies")
    assert tab.lines_under("#plan", "Year built") == {"Before 1962": "40"}
    assert tab.lines_under(".card", "Height") == {"4 or 5 storeys": "20"}
    tab.click(".close")
    classes = planned.look.typologies.classes
    assert tab.colour_at((2.845, 36.468)) == classes.colours[classes.values.index("M3_L")]


def test_of_too_many_stretches_the_worst_are_kept(planned, monkeypatch):
    monkeypatch.setattr(streets, "MOST_STRETCHES", 1)
    shown = page_content(planned.results, planned.look)
    assert shown["streets"]["names"]["texts"] in (["<b>Rue B</b>"], ["Rue C"])
    assert "Only the 1 stretches" in shown["scenarios"][0]["drawings"]["streets"]["note"]


def test_with_no_streets_the_page_has_nothing_of_them(surrounded, visit):
    tab = visit(surrounded)
    assert not {"streets", "cut_off"} & set(tab.choices("theme"))
    assert tab.locator('[data-column="cut_off_pct"]').count() == 0

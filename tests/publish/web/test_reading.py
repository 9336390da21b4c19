"""What an official does with the web map, on a desk and on a phone."""

import re
from urllib.parse import urlsplit

import pandas as pd
import pytest

from helpers.quakes import announce
from helpers.screen_towns import NAMES, publish, results_of
from helpers.special_towns.school_town import school_results
from helpers.towns import inventory, layer, write_town
from zilzal.publish.presentation.language import Language
from zilzal.publish.presentation.ranges import estimate_text, figure_text, range_text, value_text
from zilzal.publish.web import text_columns
from zilzal.publish.web.page import write_page

CENTRE = (2.835, 36.462)
ENGLISH = Language()


@pytest.fixture(scope="module")
def schools(tmp_path_factory):
    """With no residents."""
    folder = tmp_path_factory.mktemp("schools")
    return publish(school_results(folder, houses=0), folder / "out", only=[write_page])


def totals(tab):
    return tab.text_content("#totals")


def test_after_back_the_name_and_the_figures_agree(awkward, visit, screen):
    tab = visit(awkward, screen)
    first = totals(tab)
    tab.select_option("#scenario", "uniform")
    second = totals(tab)
    assert first != second
    tab.goto("about:blank")
    for name, figures in [("uniform", second), ("near", first)]:
        tab.go_back()
        tab.settle()
        assert (tab.input_value("#scenario"), totals(tab)) == (name, figures)


def test_schools_open_by_day(schools, visit, screen):
    tab, summary = visit(schools, screen), schools.results.headline.summary
    assert summary["deaths_night"] == 0 and summary["deaths_day"] > 1
    assert tab.input_value("#time") == "day"
    assert tab.figure("#toll", "deaths_day") == figure_text(summary["deaths_day"], ENGLISH)


@pytest.mark.parametrize("name", ["awkward", "french", "arabic"])
def test_the_toll_and_its_range_are_seen_at_once(request, name, visit, screen):
    town = request.getfixturevalue(name)
    tab, summary, language = visit(town, screen), town.results.headline.summary, town.look.language
    tile = '#toll [data-column="deaths_night"]'
    assert tab.sees("#alert") and tab.sees(tile)
    assert tab.figure("#toll", "deaths_night") == figure_text(summary["deaths_night"], language)
    assert range_text(summary, "deaths_night", language) in tab.text_content(f"{tile} .likely")
    assert tab.evaluate("document.documentElement.scrollWidth") == tab.viewport_size["width"]


def test_the_card_leads_with_each_maps_figure_and_the_table_follows_it(awkward, visit, screen):
    tab, themes = visit(awkward, screen), awkward.look.themes
    units = awkward.results.headline.geounits.set_index("id")
    units["name"] = units["name"].replace("unassigned", "Outside every district")
    mapped = {name: theme.column for name, theme in themes.items() if theme.level == "geounit"}
    assert any(column.endswith(("_pct", "_per_1000")) for column in mapped.values())
    tab.click('#table th[data-column="name"]')
    tab.touch(CENTRE)
    for name, column in mapped.items():
        tab.select_option("#theme", name)
        limits = themes[name].classes.breaks
        (printed,) = text_columns.figures(units[column][["C"]], column, ENGLISH, limits)["texts"]
        assert tab.get_attribute(".card dl div", "data-column") == column
        assert tab.figure(".card", column).partition(" (")[0] == printed
        order = units.sort_values(column, ascending=False, kind="stable")
        assert tab.table_names() == order["name"].tolist(), name


def test_a_building_is_found_by_its_id_and_shown(awkward, visit, screen):
    tab = visit(awkward, screen)
    row = layer(awkward.folder, "buildings_near").set_index("id").loc["b2"]
    tab.fill("#search", "B2")
    assert tab.locator("#found bdi").all_text_contents()[:2] == ["b2", "b20"]
    tab.press("#search", "Enter")
    assert tab.text_content(".card h3") == "b2"
    assert tab.input_value("#theme") == "buildings"
    assert tab.centre_and_zoom()[:2] == pytest.approx((row["lon"], row["lat"]), abs=2e-5)
    assert tab.sees(".card h3") and tab.sees_place((row["lon"], row["lat"]))
    tab.fill("#search", "b999")
    assert "Nothing has this name or id" in tab.text_content("#found")


def test_a_named_building_is_found_by_its_name_or_its_id(visit, tmp_path):
    buildings = inventory(12).assign(name=["Block b1", "<i>École</i> Nord", *[None] * 10])
    results = results_of(write_town(tmp_path, buildings))
    tab = visit(publish(results, tmp_path / "out", only=[write_page]))
    for wanted in ("ecole", "b1"):
        tab.fill("#search", wanted)
        assert tab.locator("#found bdi").first.text_content() == "<i>École</i> Nord (b1)"


def test_a_copied_address_gives_the_same_view(french, visit, screen):
    tab = visit(french, screen)
    for control, choice in {"scenario": "uniform", "theme": "injured", "time": "day"}.items():
        tab.select_option(f"#{control}", choice)
    tab.look_at(CENTRE, 16)
    tab.touch(CENTRE)
    tab.click('#table th[data-column="name"]')
    other = visit(french, "desk", urlsplit(tab.evaluate("location.href")).fragment)
    assert other.get_attribute("html", "lang") == "fr"
    assert other.centre_and_zoom() == pytest.approx((*CENTRE, 16), abs=5e-5)
    for control in ("#scenario", "#theme", "#time"):
        assert other.input_value(control) == tab.input_value(control)
    for part in ("#toll", "#card", "#legend", "#table"):
        assert other.text_content(part) == tab.text_content(part)


def test_an_address_that_names_nothing_here_gives_the_opening_view(awkward, visit):
    usual = visit(awkward)
    tab = visit(awkward, address="scenario=x&map=x&time=x&sort=-x&card=building:x&at=north")
    assert tab.inner_text("body") == usual.inner_text("body")
    assert tab.centre_and_zoom() == usual.centre_and_zoom()


@pytest.mark.parametrize("name", ["awkward", "french", "arabic"])
def test_a_card_is_seen_with_its_place_and_names_beside_deaths(request, name, visit, screen):
    tab = visit(request.getfixturevalue(name), screen)
    tab.touch(CENTRE)
    for part in (".card h3", ".close", ".card .mapped", "#whole"):
        assert tab.sees(part), part
    assert tab.sees_place(CENTRE)
    close = {"awkward": "Close", "french": "Fermer", "arabic": "إغلاق"}[name]
    tab.get_by_role("button", name=close).click()
    assert tab.is_hidden("#card")
    tab.evaluate("byId('table').scrollIntoView()")
    assert tab.sees("#table tbody th") and tab.sees('#table th[data-column="deaths_night"]')
    tab.evaluate(
        "document.querySelector('.scroller').scrollBy(document.dir == 'rtl' ? -99 : 99, 0)"
    )
    assert tab.sees("#table tbody th")


def test_the_wheel_scrolls_the_page_and_a_button_shows_the_whole_town(awkward, visit, screen):
    tab = visit(awkward, screen)
    whole = tab.centre_and_zoom()
    tab.hover("#map")
    top = tab.evaluate("scrollY")
    tab.mouse.wheel(0, 60)
    tab.wait_for_function("top => scrollY > top", arg=top)
    assert tab.centre_and_zoom() == whole
    tab.keyboard.down("Control")
    tab.mouse.wheel(0, -200)
    tab.keyboard.up("Control")
    tab.wait_for_url(re.compile("at="))
    assert tab.centre_and_zoom()[2] > whole[2]
    tab.look_at((10, 50), 9)
    tab.get_by_role("button", name="Whole study area").click()
    assert tab.centre_and_zoom() == pytest.approx(whole, abs=1e-4)


def tab_to(tab, selector):
    for _ in range(20):
        tab.keyboard.press("Tab")
        if tab.evaluate("wanted => document.activeElement.matches(wanted)", selector):
            return
    pytest.fail(f"Tab never reaches {selector}")


def test_the_keyboard_alone_opens_geounits_and_buildings(awkward, visit, screen):
    tab = visit(awkward, screen)
    keys = tab.keyboard
    tab_to(tab, "#map")
    keys.press("Enter")
    assert tab.text_content(".card h3") == NAMES["C"]
    keys.press("Escape")
    assert tab.is_hidden("#card") and tab.evaluate("document.activeElement.id") == "map"
    for _ in range(3):
        keys.press("Shift+Tab")
    keys.type("Damage by")
    assert tab.input_value("#theme") == "buildings"
    tab_to(tab, "#map")
    keys.press("ArrowRight")
    tab.wait_for_url(re.compile("at="))
    keys.press("Enter")
    lon, lat, _ = tab.centre_and_zoom()
    rows = layer(awkward.folder, "buildings_near").set_index("id")
    # At this latitude a degree of longitude is 0.804 of one of latitude.
    nearest = ((0.804 * (rows["lon"] - lon)) ** 2 + (rows["lat"] - lat) ** 2).idxmin()
    assert tab.text_content(".card h3") == nearest
    tab_to(tab, ".close")
    keys.press("Enter")
    assert tab.is_hidden("#card")


def test_a_buildings_card_names_its_typology_and_follows_the_scenario(awkward, visit):
    tab = visit(awkward, address="map=buildings&card=building:b20")
    assert re.fullmatch(r"[A-Z][a-z ]+, 1–\d storeys.* \(\w+\)", tab.figure(".card", "typology"))
    tab.select_option("#scenario", "uniform")
    row = layer(awkward.folder, "buildings_uniform").set_index("id").loc["b20"]
    assert tab.figure(".card", "pga_g") == value_text(row["pga_g"], "pga_g", ENGLISH) == "0.30"
    assert tab.locator("#scenario :checked").text_content() in tab.text_content(".card .remark")


@pytest.mark.parametrize(
    ("column", "limit", "texts"),
    [
        ("mdr_pct", 50, {49.4: "49%", 49.8: "49.8%", 49.97: "49.97%", 50: "50%", 50.2: "50%"}),
        ("deaths_night", 2, {1.2: "1", 1.74: "1.7", 2.1: "2"}),
        ("loss", 2e9, {1.996e9: "1.996 billion", 2.004e9: "2 billion"}),
        ("p_blocked", 0.5, {0.498: "49.8%", 0.5: "50%"}),
    ],
)
def test_a_figure_is_not_rounded_up_into_the_next_class(column, limit, texts):
    found = text_columns.figures(pd.Series(list(texts)), column, ENGLISH, [limit])
    assert [found["texts"][code] for code in found["codes"]] == list(texts.values())


def test_with_no_scripts_the_page_says_so_and_gives_each_toll(awkward, visit, screen):
    text = visit(awkward, screen, scripts=False).inner_text("body")
    assert "needs JavaScript" in text and "Time of day" not in text
    for scenario in awkward.results.scenarios:
        assert estimate_text(scenario.summary, "deaths_night", ENGLISH) in text


def test_a_small_real_earthquake_names_the_worst_place_and_leads_with_no_homeless(visit, tmp_path):
    announce(tmp_path)
    tab = visit(publish(results_of(tmp_path / "study.toml"), tmp_path / "out", only=[write_page]))
    assert tab.table_names()[0] in tab.locator(".place").all_text_contents()
    assert "the homeless cannot be estimated" in tab.text_content("#alert")
    assert "Homeless people" not in tab.text_content("#toll")
    assert list(tab.lines_under("#plan", "Needs")) == ["Hospital beds, at night"]

"""Annual risk on the web map."""

import pypdfium2
import pytest

from helpers.screen_towns import CAVEAT, INDICATIVE, RATED, annual_town, publish, results_of
from helpers.towns import RUPTURE, layer
from zilzal.publish.presentation.annual.chances import one_in
from zilzal.publish.presentation.language import Language
from zilzal.publish.presentation.ranges import figure_text, significant_text

CENTRE = (2.835, 36.462)
ENGLISH = Language()


def _published(factory, earthquakes):
    folder = factory.mktemp("annual")
    return publish(results_of(annual_town(folder, earthquakes)), folder / "out")


@pytest.fixture(scope="module")
def rated(tmp_path_factory):
    return _published(tmp_path_factory, RATED)


@pytest.fixture(scope="module")
def indicative(tmp_path_factory):
    """With no scenario."""
    return _published(tmp_path_factory, INDICATIVE)


def number(text):
    return float(text.replace(",", ""))


def test_with_no_scenario_the_page_opens_on_the_average_year(indicative, visit, screen):
    tab, deaths = visit(indicative, screen), indicative.results.annual.summary["annual_deaths"]
    assert tab.choices("scenario") == ["annual"] and tab.is_hidden("#time")
    assert 0 < deaths < 0.01
    assert number(tab.figure("#toll", "annual_deaths")) == pytest.approx(deaths, rel=0.05)
    assert CAVEAT in tab.text_content("#alert") and tab.sees("#alert")


def test_a_geounit_has_its_colour_and_its_small_figures(indicative, visit, screen):
    tab = visit(indicative, screen)
    row = layer(indicative.folder, "annual_geounits").set_index("id").loc["C"]
    tab.touch(CENTRE)
    for name in ("deaths", "collapsed", "loss"):
        tab.select_option("#theme", name)
        classes, value = indicative.look.annual[f"annual_{name}"].classes, row[f"annual_{name}"]
        assert tab.colour_at(CENTRE) == classes.colours[classes.index(value)]
        assert number(tab.figure(".card", f"annual_{name}")) == pytest.approx(value, rel=0.05)


def test_a_building_has_its_odds_and_an_unassessed_one_has_none(indicative, visit):
    rate = layer(indicative.folder, "annual_buildings").set_index("id").loc["b5"]
    column = "rate_complete_or_worse"
    tab = visit(indicative, address="map=buildings&card=building:b5")
    assert tab.figure(".card", column) == one_in(rate[column], ENGLISH)
    assert 0 < number(tab.figure(".card", "annual_deaths")) < 1e-5
    assert tab.figure(".card", "annual_deaths") == significant_text(rate["annual_deaths"], ENGLISH)
    tab = visit(indicative, address="map=buildings&card=building:b0")
    assert tab.figure(".card", "unassessed_reason")
    assert "a year" not in tab.text_content(".card dl")


def test_the_bad_years_are_those_of_the_event_set(indicative, visit):
    tab = visit(indicative)
    rows = layer(indicative.folder, "annual_return_periods").query("figure == 'loss'")
    losses = {row.return_period_years: figure_text(row.value, ENGLISH) for row in rows.itertuples()}
    lines = tab.lines_under("#plan", "Repair cost")
    assert [text.partition(" (")[0] for text in lines.values()] == list(losses.values())
    under = tab.text_content('#toll [data-column="annual_loss"] .likely')
    assert under == f"One year in 475: {losses[475]}"
    assert indicative.results.annual.earthquakes["source"][0] in tab.text_content("#plan")


def test_the_caveat_is_on_every_map_card_and_sheet(indicative, visit):
    tab = visit(indicative, address="card=geounit:C")
    for theme in tab.choices("theme"):
        tab.select_option("#theme", theme)
        assert CAVEAT in tab.text_content("#card") and CAVEAT in tab.text_content("#basis")
    sheets = pypdfium2.PdfDocument(tab.pdf(prefer_css_page_size=True))
    assert len(sheets) > 1
    for sheet in sheets:
        assert CAVEAT in " ".join(sheet.get_textpage().get_text_bounded().split())
    assert CAVEAT in visit(indicative, scripts=False).inner_text("body")


def test_a_scenarios_retrofit_map_that_rests_on_the_model_says_so(visit, tmp_path_factory):
    tab = visit(_published(tmp_path_factory, RUPTURE + INDICATIVE))
    assert CAVEAT not in tab.inner_text("body")
    tab.select_option("#theme", "tie:")
    assert CAVEAT in tab.text_content("#legend")


def test_the_average_year_follows_the_scenarios_and_keeps_the_chosen_map(rated, visit):
    tab = visit(rated)
    assert tab.choices("scenario") == ["near", "annual"]
    tab.select_option("#theme", "loss")
    tab.select_option("#scenario", "annual")
    assert tab.get_attribute("#table [aria-sort]", "data-column") == "annual_loss"
    assert "count only the study's scenarios" in tab.text_content("#alert")
    assert "1 in 500" in tab.text_content("#plan")
    tab.select_option("#theme", "tie:")
    ranked = layer(rated.folder, "retrofits").sort_values("rank")["geounit"]
    assert [name[0] for name in tab.table_names()] == ranked.tolist()


def test_the_first_buildings_to_strengthen_are_listed(rated, visit):
    tab, funded = visit(rated, address="scenario=annual"), rated.results.retrofits.buildings
    lines = tab.lines_under("#plan", "Ties, within the budget — Cost for each life saved")
    first = funded.nsmallest(5, "rank")
    costs = [figure_text(cost, ENGLISH) for cost in first["cost_per_life_saved"]]
    assert list(lines.items()) == list(zip(first["id"], costs, strict=True))

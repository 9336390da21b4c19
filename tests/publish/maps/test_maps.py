import io
import re
from dataclasses import replace

import geopandas as gpd
import numpy as np
import pandas as pd
import pypdf
import pytest
import shapely
from PIL import Image

from helpers.map_reading import drawn
from helpers.report_reading import page_texts
from helpers.screen_towns import NAMES, NOTE, awkward_town, bare_town, results_of
from helpers.towns import RUPTURE, inventory, write_town
from zilzal.base.arrays import Grid
from zilzal.publish.drawing.sheet import Sheet
from zilzal.publish.maps.building_layer import MOST_DRAWN_SINGLY
from zilzal.publish.maps.geounit_map import geounit_map
from zilzal.publish.maps.mapped_results import map_results
from zilzal.publish.maps.single_map import theme_figure, theme_names
from zilzal.publish.maps.theme_map import theme_sheet
from zilzal.publish.maps.worst_places import ranked_places
from zilzal.publish.presentation.language import Language
from zilzal.publish.presentation.themes import make_look
from zilzal.publish.presentation.wording import scenario_sentence


@pytest.fixture(scope="module")
def awkward(tmp_path_factory):
    return results_of(awkward_town(tmp_path_factory.mktemp("town")))


def test_a_map_has_its_parts_and_users_text_as_it_is(awkward, tmp_path):
    sheet = drawn(awkward, "near_mdr", tmp_path)
    parts = [
        "Mean damage ratio",
        "Nearby thrust",
        "Test town",
        "% of replacement cost",
        "Epicentre",
    ]
    for part in (*parts, NOTE, *NAMES.values()):
        assert part in sheet.text
    assert re.search(r"\d k?m\b", sheet.text)
    assert not pypdf.PdfReader(tmp_path / "near_mdr.pdf").pages[0].images


@pytest.mark.parametrize("scenario", [0, 1])
def test_scenarios_share_their_classes_and_each_unit_has_its_own(awkward, tmp_path, scenario):
    result = awkward.scenarios[scenario]
    sheet = drawn(awkward, f"{result.id}_loss", tmp_path)
    classes = sheet.look.themes["loss"].classes
    used = set(classes.index(result.geounits["loss"][:3]))
    assert len(used) < len(classes.colours) - 1
    for index, colour in list(enumerate(classes.colours))[1:]:
        assert sheet.share_of(colour) > 0
        assert (sheet.share_of(colour) > 0.01) == (index in used)
        assert classes.labels[index] in sheet.text


def test_no_data_differs_from_zero(tmp_path):
    rows = inventory()
    rows.loc[rows["x"] < 2.83, "residents"] = 0
    rows.loc[rows["x"] > 2.84, "residents"] = None
    results = results_of(write_town(tmp_path, rows))
    deaths = results.headline.geounits.set_index("id")["deaths_night"]
    assert deaths["W"] == 0
    assert deaths.isna()["E"]
    sheet = drawn(results, "near_deaths", tmp_path)
    assert "No data" in sheet.text
    assert 0.02 < sheet.share_of(sheet.look.colours.no_data) < 0.15


def test_an_unassessed_building_is_not_drawn_as_undamaged(awkward, tmp_path):
    assert "Not assessed" in drawn(awkward, "near_buildings", tmp_path).text


def test_many_buildings_become_cells_and_the_file_stays_small(tmp_path):
    rows = inventory(2 * MOST_DRAWN_SINGLY)
    results = results_of(write_town(tmp_path, rows, scenarios=RUPTURE))
    sheet = drawn(results, "near_buildings", tmp_path)
    assert "Each cell shows the mean of its buildings" in sheet.text
    assert sheet.pdf_bytes < 300_000


def test_a_sweep_with_no_geounits_is_one_sheet_of_squares(tmp_path):
    sheet = drawn(results_of(bare_town(tmp_path)), "sweep_sweep", tmp_path)
    assert re.findall(r"Intensity ([VIX]+)\b", sheet.text) == ["VII", "VIII", "IX"]
    assert "squares of" in sheet.text
    colours = sheet.look.themes["mdr"].classes.colours
    assert sum(sheet.share_of(colour) > 0.002 for colour in colours) >= 3


def test_every_ramp_darkens_so_that_grey_print_keeps_its_order(awkward, tmp_path):
    for name, theme in drawn(awkward, "near_mdr", tmp_path).look.themes.items():
        greys = [
            sum(w * c for w, c in zip((299, 587, 114), bytes.fromhex(colour[1:]), strict=True))
            for colour in theme.classes.colours
        ]
        assert greys == sorted(set(greys), reverse=name != "vs30"), name


def context_layer(shapes, names, category):
    columns = {"name": names, "name_en": None, "name_fr": None, "name_ar": None}
    return gpd.GeoDataFrame({**columns, "category": category}, geometry=shapes, crs=4326)


def test_an_arabic_map_names_its_towns_in_arabic(awkward):
    names = map_results(awkward, make_look(awkward, "ar")).area.surroundings.towns.names
    assert "بوفاريك" in names
    assert "Boufarik" not in names


def test_the_chart_of_typologies_says_what_each_code_is(awkward, tmp_path):
    assert "Adobe, 1–2 storeys" in drawn(awkward, "near_typologies", tmp_path).text


def test_every_scenario_has_its_maps_of_rates(awkward, tmp_path):
    for scenario in awkward.scenarios:
        assert "% of buildings" in drawn(awkward, f"{scenario.id}_unusable_rate", tmp_path).text


@pytest.mark.parametrize(
    ("epicentre", "words"), [((2.8277, 36.488), "2 km north of Blida"), ((5, 38.5), " km north")]
)
def test_an_epicentre_is_told_from_the_nearest_town_if_one_is_near(awkward, epicentre, words):
    outline = replace(awkward.headline.outline, hypocentre=(*epicentre, 10))
    assert words in scenario_sentence(
        awkward, replace(awkward.headline, outline=outline), Language()
    )


def test_a_map_has_coordinates_towns_and_credits(awkward, tmp_path):
    text = drawn(awkward, "near_deaths_rate", tmp_path).text
    for part in ("°E", "°N", "Blida", "GSHHG", "GeoNames", "Deaths per 1,000 people"):
        assert part in text


def test_a_geounit_close_up_has_its_streets_and_facilities(awkward, tmp_path):
    shape = awkward.geounits.set_index("id").geometry["C"]
    (west, south, east, north), middle = shape.bounds, shape.centroid
    road = shapely.LineString([(west, south), (east, middle.y)])
    context = {
        "roads": context_layer([road], ["Rue $1"], "primary"),
        "facilities": context_layer([shapely.Point(middle.x, north)], ["CHU"], "hospital"),
    }
    results = replace(awkward, context=context)
    look = make_look(results)
    mapped = map_results(results, look)
    sheet = Sheet("unit", "", "", lambda canvas: geounit_map(canvas, mapped, "near", "C"))
    sheet.save(tmp_path, results.study, look.language)
    for part in ("Rue $1", "CHU", "Hospital", NAMES["C"]):
        assert part in page_texts(tmp_path / "unit.pdf")[0]


def test_shaking_is_shown_over_the_region_with_the_town_marked(awkward, tmp_path):
    sheet = drawn(awkward, "near_shaking", tmp_path)
    for part in ("Study area", "Rupture, seen from above", "Médéa"):
        assert part in sheet.text
    colours = next(iter(sheet.look.regional.values())).classes.colours
    assert sum(sheet.share_of(colour) > 0.003 for colour in colours) >= 3


def test_vs30_shows_a_small_variation_and_its_measurements(awkward, tmp_path):
    grid = Grid(np.tile(np.linspace(539, 555, 40), (40, 1)), awkward.bounds)
    middle = shapely.box(*awkward.bounds).centroid
    readings = pd.DataFrame({"lon": [middle.x], "lat": [middle.y], "vs30": [547.0]})
    sheet = drawn(replace(awkward, vs30=grid, vs30_readings=readings), "vs30", tmp_path)
    assert "Measurement" in sheet.text
    assert "547" in sheet.text
    assert sum(sheet.share_of(c) > 0.01 for c in sheet.look.themes["vs30"].classes.colours) >= 3


def test_spread_counts_colour_their_geounit_and_are_not_drawn_as_buildings(awkward, tmp_path):
    sheet = drawn(replace(awkward, spread=True), "near_buildings", tmp_path)
    assert "The inventory has counts" in sheet.text
    classes = sheet.look.themes["buildings"].classes
    assert sum(map(sheet.share_of, classes.colours)) > 0.1


def test_places_within_one_geounit_are_ranked_and_add_up(awkward, tmp_path):
    assert ranked_places(map_results(awkward, make_look(awkward)), "near") == []
    results = results_of(write_town(tmp_path))
    area = shapely.box(*results.bounds)
    results = replace(results, geounits=results.geounits[:1].set_geometry([area]))
    results = replace(
        results, scenarios=(replace(results.headline, geounits=results.headline.geounits[:1]),)
    )
    mapped = map_results(results, make_look(results))
    assert mapped.main_theme("near").id == "buildings"
    text = drawn(results, "near_buildings", tmp_path).text
    assert all(place["name"].split()[-1] in text for place in ranked_places(mapped, "near"))

    x, y = area.centroid.coords[0]
    villages = context_layer(
        shapely.points([x - 0.01, x + 0.01], y), ["Douar", "Haouch"], "village"
    )
    results = replace(results, context={"places": villages})
    places = ranked_places(map_results(results, make_look(results)), "near")
    assert {"Douar", "Haouch"} <= {place["name"] for place in places}
    for figure in ("buildings", "deaths_night", "homeless"):
        total = results.headline.summary[figure]
        assert sum(place[figure] for place in places) == pytest.approx(total, rel=1e-5)
    worst = [max(place["deaths_night"], place["deaths_day"]) for place in places]
    assert worst == sorted(worst, reverse=True)


def test_the_same_map_has_the_same_digest_whatever_was_drawn_before(awkward):
    mapped = map_results(awkward, make_look(awkward))
    digests = []
    for theme in ("mdr", "buildings", "mdr"):
        sheet = theme_sheet(mapped, "near", mapped.themes("near")[theme])
        digests.append(sheet.picture(awkward.study, Language()).digest())
    assert digests[0] == digests[2] != digests[1]


def test_a_figure_for_a_notebook_is_the_sheet_that_a_run_saves(awkward, tmp_path):
    assert {"deaths", "shaking", "buildings"} <= set(theme_names(awkward, "near"))
    figure = theme_figure(awkward, "near", "shaking", "fr")
    shown = np.asarray(Image.open(io.BytesIO(figure._repr_png_())))
    assert (shown == drawn(awkward, "near_shaking", tmp_path, "fr").pixels).all()
    figure.savefig(tmp_path / "small.png", dpi=72, bbox_inches="tight", pad_inches=0)
    assert Image.open(tmp_path / "small.png").size == (842, 595)
    with pytest.raises(KeyError):
        theme_figure(awkward, "near", "floods")


def test_a_label_just_under_a_class_limit_is_not_rounded_up_to_it(tmp_path):
    (tmp_path / "style.toml").write_text("themes.deaths = { breaks = [2, 5] }")
    study = write_town(tmp_path / "town", scenarios=RUPTURE)
    study.write_text(study.read_text() + '\n[outputs]\nstyle = "../style.toml"\n')
    results = results_of(study)
    units = results.headline.geounits.assign(deaths_night=1.74, deaths_day=1.74)
    results = replace(results, scenarios=(replace(results.headline, geounits=units),))
    text = drawn(results, "near_deaths", tmp_path).text
    assert "Under 2" in text and "1.7" in text

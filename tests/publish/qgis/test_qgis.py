"""The project and the GeoPackage in the real QGIS, run off-screen in its own Python."""

import json
import os
import shutil
import subprocess
from pathlib import Path

import numpy as np
import pytest
from PIL import Image

import zilzal
from helpers.inner_results import buildings_of
from helpers.screen_towns import (
    ARABIC_NAMES,
    CAVEAT,
    INDICATIVE,
    NAMES,
    NOTE,
    RATED,
    annual_town,
    publish,
    results_of,
)
from helpers.towns import RUPTURE, command, inventory, layer, write_town
from zilzal.publish.presentation import context_symbols
from zilzal.publish.presentation.ranges import estimate_text

PYTHON = os.environ.get("ZILZAL_QGIS_PYTHON", "/usr/bin/python3" if os.name == "posix" else "")


def system_python(*arguments):
    environment = os.environ | {"QT_QPA_PLATFORM": "offscreen"}
    command = [PYTHON, "-I", *map(str, arguments)]
    return subprocess.run(command, capture_output=True, text=True, env=environment, timeout=300)


@pytest.fixture(scope="module", autouse=True)
def _qgis():
    if not shutil.which(PYTHON) or system_python("-c", "import qgis.core, osgeo_utils").returncode:
        pytest.skip("QGIS is not installed (Debian: python3-qgis, python3-gdal and gdal-bin)")


def probe(folder):
    finished = system_python(
        Path(__file__).parents[2] / "helpers/inside_qgis/qgis_probe.py", folder, folder / "map.png"
    )
    assert finished.stdout, finished.stderr
    found = json.loads(finished.stdout)
    assert found["opened"]
    assert found["errors"] == []
    assert [key for key, entry in found["layers"].items() if not entry["valid"]] == []
    listed = {key for group in found["groups"].values() for key in group["layers"]}
    assert listed <= found["layers"].keys()
    return found


@pytest.fixture(scope="module")
def moved(awkward, tmp_path_factory):
    """A copy of the outputs, in a folder with a difficult name."""
    return shutil.copytree(awkward.folder, tmp_path_factory.mktemp("usb") / "séisme & زلزال")


@pytest.fixture(scope="module")
def opened(moved):
    return probe(moved)


def expected_colours(rows, theme, no_data, column=None):
    palette = [*theme.classes.colours, no_data]
    classes = theme.classes.index(rows[column or theme.column])
    return {key: palette[index] for key, index in zip(rows["id"], classes, strict=True)}


def test_a_moved_project_reads_the_files_beside_it(opened, moved):
    assert all(entry["source"].startswith(str(moved)) for entry in opened["layers"].values())


def test_each_scenario_has_a_group_and_the_first_is_on(opened):
    _, near, uniform, _ = opened["groups"].values()
    assert (near["on"], uniform["on"]) == (True, False)
    assert {"ruptures:near", "rasters/near_pga_g.tif"} <= set(near["layers"])
    assert opened["layers"]["ruptures:near"]["features"] == 1
    assert not [key for key in uniform["layers"] if "near" in key]


def test_the_canvas_shows_the_classes_and_plain_labels(awkward, opened, moved):
    assert set(opened["labels"]) == set(NAMES.values())
    assert opened["note"].replace("\u2060", "") == NOTE
    pixels = np.asarray(Image.open(moved / "map.png").convert("RGB"))
    for colour in map(opened["layers"]["geounits_near:mdr_pct"]["colours"].get, NAMES):
        assert (pixels == tuple(bytes.fromhex(colour[1:]))).all(axis=2).mean() > 0.05


def test_every_theme_has_the_maps_colours_in_every_scenario(awkward, opened):
    look = awkward.look
    themes = [theme for theme in look.themes.values() if theme.level == "geounit"]
    assert len(themes) >= 7
    for scenario in awkward.results.scenarios:
        for theme in themes:
            for column in theme.times.values() or [theme.column]:
                source = "population" if theme.id == "population" else f"geounits_{scenario.id}"
                found = opened["layers"][f"{source}:{column}"]
                no_data = look.colours.no_data
                assert found["colours"] == expected_colours(
                    scenario.geounits, theme, no_data, column
                )
                assert found["colours"]["N"] == no_data != look.colours.zero
                assert found["legend"] == [*theme.classes.labels, "No data"]


def test_a_value_on_a_break_is_in_the_class_above(awkward, opened):
    classes = awkward.look.themes["vs30"].classes
    assert {180, 360} <= set(classes.breaks)
    expected = [classes.colours[index] for index in classes.index([179.9, 180, 360, 5000])]
    assert opened["layers"]["rasters/vs30.tif"]["shades"] == expected


def test_retrofit_priorities_are_joined_to_the_geounits(awkward, opened):
    rows = layer(awkward.folder, "retrofits").query("scenario == 'near'")
    expected = expected_colours(rows.assign(id=rows["geounit"]), awkward.look.retrofits["tie"], "")
    assert len(expected) >= 3
    assert opened["layers"]["benefit:tie:near"]["colours"].items() >= expected.items()


def test_problems_with_a_place_are_drawn(awkward, opened):
    colours = opened["layers"]["problems:placed"]["colours"]
    assert len(colours) == awkward.results.problems["lon"].count() > 0
    assert None not in colours.values()


def test_a_layer_opens_styled_without_the_project(awkward, opened):
    look, alone = awkward.look, opened["alone"]
    for name, theme, no_data in [
        ("geounits_near", "mdr", look.colours.no_data),
        ("buildings_near", "buildings", look.colours.unassessed),
    ]:
        rows = layer(awkward.folder, name)
        assert alone[name]["colours"] == expected_colours(rows, look.themes[theme], no_data)
    for name in ("geounits_near", "buildings_near", "summary", "typologies", "branches"):
        assert alone[name]["aliases"]["mdr_pct"] == "Mean damage ratio (%)"
    assert set(alone["ruptures"]["colours"].values()) == {look.colours.fault}


def test_arabic_aliases_and_labels(arabic):
    found = probe(arabic.folder)
    assert set(found["labels"]) == set(ARABIC_NAMES)
    assert found["alone"]["geounits_near"]["aliases"]["deaths_night"] == "الوفيات، ليلا"
    assert found["layers"]["geounits_near:mdr_pct"]["aliases"]["buildings"] == "المباني"


@pytest.mark.parametrize("name", ["bare", "footprints", "mixed"])
def test_every_building_is_drawn_whatever_its_shape(request, name):
    town = request.getfixturevalue(name)
    found, scenario = probe(town.folder), town.results.headline.id
    drawn = {}
    for key, entry in found["layers"].items():
        if key.startswith(f"buildings_{scenario}:buildings"):
            drawn |= entry["colours"]
    rows = layer(town.folder, f"buildings_{scenario}")
    assert drawn == expected_colours(rows, town.look.themes["buildings"], "")
    assert found["alone"][f"buildings_{scenario}"]["renderer"] == "RuleRenderer"


@pytest.mark.parametrize("name", ["awkward", "bare", "footprints", "mixed", "surrounded"])
def test_gdal_validates_the_geopackage(request, name):
    path = request.getfixturevalue(name).folder / "results.gpkg"
    validator = "osgeo_utils.samples.validate_gpkg"
    finished = system_python("-m", validator, "--extra", "--warning-as-error", path)
    assert (finished.returncode, finished.stdout, finished.stderr) == (0, "", "")


def act(action, folder):
    finished = system_python(
        Path(__file__).parents[2] / "helpers/inside_qgis/qgis_actions.py", action, folder
    )
    assert finished.stdout, finished.stderr
    return json.loads(finished.stdout)


def has_colour(picture, colour):
    pixels = np.asarray(Image.open(picture).convert("RGB"))
    return (pixels == tuple(bytes.fromhex(colour[1:]))).all(axis=2).any()


def test_the_context_is_drawn_and_labelled(surrounded):
    found = probe(surrounded.folder)
    assert {"Hôpital", "École 1", "Sidi Kebir", "Oued", 'Rue "A", B'} <= set(found["labels"])
    assert has_colour(surrounded.folder / "map.png", context_symbols.WATER_FILL)
    for name in ("roads", "waterways", "water", "places", "facilities_near"):
        colours = set(found["alone"][name]["colours"].values())
        assert len(colours) == 1
        assert None not in colours
    assert found["alone"]["facilities_near"]["legend"] == ["Hospital", "School"]


@pytest.mark.parametrize("lang", ["en", "ar"])
def test_both_layouts_are_exported_with_the_figures_of_their_place(surrounded, tmp_path, lang):
    town = publish(surrounded.results, tmp_path, lang)
    found, scenario, language = act("export", tmp_path), town.results.headline, town.look.language

    def plain(page, name):
        return page["texts"][name].replace("\u2060", "").lstrip("\u200f")

    sheet = found["sheet"]
    assert (sheet["size"], sheet["arrow"], plain(sheet, "note")) == ([420, 297], True, NOTE)
    assert 0.1 <= sheet["bar_km"] <= 0.5
    assert sheet["legend"][0] == "geounits_near:mdr_pct"
    assert {"roads:near_", "facilities_near:near"} <= set(sheet["layers"])
    assert plain(sheet, "homeless") == estimate_text(scenario.summary, "homeless", language)
    assert has_colour(tmp_path / "sheet.png", context_symbols.WATER_FILL)

    names = dict(zip(NAMES, ARABIC_NAMES, strict=True)) if lang == "ar" else NAMES
    worst_first = scenario.geounits.query("id != 'unassigned'").sort_values("harm_rank")
    polygons = town.results.geounits.set_index("id").geometry
    for page, row in zip(found["atlas"], worst_first.to_dict("records"), strict=True):
        assert plain(page, "title") == names[row["id"]]
        assert plain(page, "deaths_night") == estimate_text(row, "deaths_night", language)
        assert page["centre"] == pytest.approx(polygons[row["id"]].centroid.coords[0], abs=1e-4)
    for name in ("sheet.pdf", "atlas.pdf"):
        assert (tmp_path / name).read_bytes().startswith(b"%PDF")


def test_with_no_geounits_the_sheet_shows_buildings_and_there_is_no_atlas(bare):
    found = act("export", bare.folder)
    assert list(found) == ["sheet"]
    assert found["sheet"]["legend"][0].startswith("buildings_")


def test_spread_counts_are_neither_switched_on_nor_printed(spread):
    found, printed = probe(spread.folder), act("export", spread.folder)
    assert [key for key in found["layers"] if key.startswith("buildings_")]
    shown = [*found["on"], *printed["sheet"]["layers"], *printed["atlas"][0]["layers"]]
    assert "geounits_near:mdr_pct" in shown
    assert not [key for key in shown if key.startswith("buildings_")]


def test_a_layer_that_qgis_saves_in_the_geopackage_survives_a_rerun(tmp_path):
    study, out = write_town(tmp_path / "town"), tmp_path / "out"
    zilzal.run(study, out, maps=False)
    act("save", out)
    inventory(70).to_csv(study.with_name("buildings.csv"), index=False)
    provenance = zilzal.run(study, out, maps=False)["provenance"]
    assert (provenance["carried_over"], provenance["kept"]) == (["tents"], {})
    assert len(layer(out, "buildings_near")) == 70
    assert act("reopen", out) == {"names": ["مخيم"], "crs": "EPSG:32631", "colour": "#123456"}


def test_the_form_of_inspections_has_its_lists_and_is_read_back(tmp_path):
    study = write_town(tmp_path, scenarios=RUPTURE + 'inspections = "inspections.gpkg"')
    assert command("sample", study, 5, "--lang", "fr").returncode == 0
    filled = act("inspect", tmp_path)
    assert filled["widget"] == "ValueMap" and filled["date"].startswith("20")
    assert [value for _, value in filled["choices"]][2:] == ["moderate", "extensive", "complete"]
    rows = buildings_of(results_of(study).headline).set_index("id")
    assert rows["inspected_state"].dropna().to_dict() == {filled["id"]: "extensive"}


def test_streets_open_spaces_and_the_town_before_are_styled(planned):
    found, classes = probe(planned.folder), planned.look.streets.classes
    chances = layer(planned.folder, "streets_near")["p_blocked"]
    palette = [*classes.colours, planned.look.colours.no_data]
    for entry in (found["layers"]["streets_near:"], found["alone"]["streets_near"]):
        assert entry["legend"] == ["No data", *classes.labels]
        assert list(entry["colours"].values()) == [palette[i] for i in classes.index(chances)]
    assert {"Stadium", "Square"} <= set(found["labels"])
    ranks = layer(planned.folder, "streets_near")["clearing_rank"].dropna()
    assert set(found["street_labels"]) >= {f"{rank:.0f}" for rank in ranks} >= {"1"}
    assert found["alone"]["open_spaces"]["aliases"]["area_m2"] == "Area (m²)"
    before = found["groups"]["Before the earthquake"]
    assert before["layers"] == ["population:residents", "population:main_typology"]
    colours = found["layers"]["population:main_typology"]["colours"]
    assert len({colours[key] for key in "WCE"}) == 3


@pytest.mark.parametrize("earthquakes", [RATED, INDICATIVE], ids=["a scenario", "none"])
def test_annual_risk_has_a_group_that_is_on_with_no_scenario(earthquakes, tmp_path):
    town = publish(results_of(annual_town(tmp_path, earthquakes)), tmp_path / "out")
    found, alone = probe(town.folder), not town.results.scenarios
    (group,) = (each for name, each in found["groups"].items() if name.startswith("Annual risk"))
    assert group["on"] == alone
    assert (CAVEAT in found["note"]) == alone
    assert sum(key.startswith("benefit:tie") for key in group["layers"]) == 1
    colours = town.look.colours
    for name, theme, no_data in (
        ("annual_geounits", "annual_deaths", colours.no_data),
        ("annual_buildings", "annual_buildings", colours.unassessed),
    ):
        expected = expected_colours(layer(town.folder, name), town.look.annual[theme], no_data)
        assert found["alone"][name]["colours"] == expected
        shown = next(key for key in group["layers"] if key.startswith(name))
        assert found["layers"][shown]["colours"] == expected
    assert found["alone"]["annual_return_periods"]["aliases"]["value"] == "In one earthquake"

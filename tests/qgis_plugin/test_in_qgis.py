"""The plugin in the real QGIS, installed from its zip, in one sitting that the tests share."""

import json
import tomllib
from pathlib import Path

import pytest
from pyproj import Transformer

import zilzal
from helpers import qgis_desktop
from helpers.special_towns import form_town
from helpers.towns import command, layer

SCENES = Path(__file__).parents[1] / "helpers/inside_qgis/qgis_plugin_scenes.py"
BY_HAND = """format = 2
[geounits]
path = "secteurs.csv"
crs = "EPSG:4326"
columns = {{ id = "code", name = "nom" }}
[buildings]
path = "bati.csv"
crs = "EPSG:32631"
columns = {{ id = "matricule", typology = "structure", residents = "habitants" }}
typologies = {{ Pierre = "M3", Mixte = "M5", "Béton armé" = "RC_frame_no_ERD" }}
proposed = ["Béton armé"]
[damage]
method = "macroseismic"
library = "lagomarsino2006"
[site]
vs30 = 450
[[scenarios]]
id = "first"
earthquake = "boumerdes_2003"
epicentre = [{:.5f}, {:.5f}]
"""

pytestmark = pytest.mark.skipif(
    not qgis_desktop.is_installed(), reason="QGIS is not installed (Debian: qgis, xvfb and xauth)"
)


@pytest.fixture(scope="module")
def folder(tmp_path_factory):
    folder = tmp_path_factory.mktemp("qgis")
    form_town.write_for_memory_layers(folder)
    assert command("qgis-plugin", folder / "zilzal.zip").returncode == 0
    return folder


@pytest.fixture(scope="module")
def sitting(folder):
    return qgis_desktop.in_desktop(folder, SCENES)


@pytest.fixture
def saw(sitting):
    def scene(name):
        assert "traceback" not in sitting[name], sitting[name]["traceback"]
        return sitting[name]

    return scene


def figures(summary):
    return {name: value for name, value in summary.items() if isinstance(value, float)}


def test_it_installs_from_the_zip_and_raises_nothing(saw, sitting):
    names = ("scenario", "quake", "check", "run")
    assert saw("install")["names"].keys() == {f"zilzal:{name}" for name in names}
    assert sitting["uncaught"] == []


def test_the_dialog_fills_in_our_guesses_and_asks_for_what_it_cannot_guess(saw):
    first = saw("from_memory_layers")
    fields = {"TYPOLOGY": "structure", "RESIDENTS": "habitants", "FLOOR_AREA": "surface"}
    fields |= {"GEOUNIT_ID": "code", "GEOUNIT_NAME": "nom", "CENSUS": "population"}
    assert fields.items() <= first["guessed"].items()
    assert sorted(first["proposed"]) == [
        ["Béton armé", "Concrete frame, no seismic design (RC_frame_no_ERD)", "proposed"],
        ["Mixte", "", "to choose"],
        ["Pierre", "Rubble stone (M1)", "proposed"],
    ]
    assert first["stopped"] == "Choose a typology for the label Mixte."
    assert first["forgotten"] == []


def test_two_memory_layers_give_styled_results_with_the_command_lines_figures(saw, folder):
    first = saw("from_memory_layers")
    epicentre = Transformer.from_crs(32631, 4326, always_xy=True).transform(484_000, 4_045_000)
    (folder / "by_hand.toml").write_text(BY_HAND.format(*epicentre), encoding="utf-8")
    out = folder / "by_hand"
    assert command("run", folder / "by_hand.toml", "--out", out, "--no-maps").returncode == 0
    expected = json.loads((out / "summary.json").read_bytes())["scenarios"]["first"]
    assert expected["deaths_night"] > 0 and expected["buildings"] == form_town.ROWS
    assert figures(first["summary"]) == pytest.approx(figures(expected), rel=1e-9)
    by_district = layer(out, "geounits_first").set_index("id")["mdr_pct"]
    assert first["mdr_pct"] == pytest.approx(by_district.to_dict(), rel=1e-9)

    styles = layer(out, "layer_styles").set_index("f_table_name")["styleQML"]
    for colour in first["colours"].values():
        assert ",".join(map(str, bytes.fromhex(colour[1:]))) in styles["geounits_first"]
    assert len(first["building_colours"]) > 1
    assert first["groups"] == ["Boumerdes 2003, déplacé, magnitude 6,8"]
    assert first["report"] == "%PDF"
    assert first["offered"] == [["Open the report", "Web map", "Folder"]] * 2


def test_the_forms_folder_is_a_study_that_runs_elsewhere(saw, folder):
    again = zilzal.run(folder / "as_first_run", folder / "elsewhere", maps=False)
    assert again["scenarios"]["first"] == saw("from_memory_layers")["summary"]


def test_a_cancel_ends_every_process_and_leaves_the_earlier_outputs_whole(saw):
    first, cancelled = saw("from_memory_layers"), saw("cancelled")
    assert not cancelled["ok"] and cancelled["running"] and not cancelled["held"]
    assert cancelled["whole"] and cancelled["valid"]
    for part in ("ids", "mdr_pct", "colours", "groups"):
        assert cancelled[part] == first[part]
    # The main thread saw them, so it was not frozen.
    assert len(cancelled["progress"]) > 3


def test_a_rerun_lets_go_of_the_open_results_and_brings_them_back(saw):
    first, again = saw("from_memory_layers"), saw("again_with_results_open")
    assert again["valid"]
    assert again["held_before"] and not again["held_last"]
    assert again["groups"] == ["Intensité X"]
    assert again["own_intensity"] == again["raster_intensity"] == 10
    assert all(again["mdr_pct"][name] > was for name, was in first["mdr_pct"].items())
    assert again["colours"] != first["colours"] and None not in again["colours"].values()
    assert again["building_colours"] == ["#123456"]
    assert [name for name in again["files"] if ".kept" in name] == []
    assert again["saved"] == 0
    stayed = {key.partition("_")[0] for key in set(first["ids"]) & set(again["ids"])}
    assert "Damage" in stayed and not any(key.startswith("Epicentre") for key in again["ids"])


def test_a_refusals_problems_are_a_layer_that_leads_to_the_building(saw):
    refused = saw("refused")
    assert not refused["ok"] and "'-3'" in refused["errors"]
    assert refused["problem"] == ["error", 7, "-3"]
    assert refused["off_centre"] < 0.01 and refused["scale"] < 2000
    assert refused["offered"] == ["Show the problems"]
    assert refused["valid"] and refused["mdr_pct"] == saw("again_with_results_open")["mdr_pct"]


def test_a_model_takes_selections_and_unsaved_edits(saw):
    part = saw("selection_and_unsaved_edits")
    expected = form_town.buildings().set_index("matricule")["habitants"][:10].drop("b1")
    assert part["residents"] == expected.to_dict() | {"b0": 40, "new": 9}
    assert part["still_unsaved"]
    (scenario,) = tomllib.loads(part["study"])["scenarios"]
    trace = scenario["rupture"]["trace_points"]
    assert (trace[0], trace[-1]) == ([2.6, 36.5], [3.0, 36.5])


def test_a_doubt_is_asked_in_the_form_and_the_answer_is_run(saw):
    asked = saw("asked")
    assert not (asked["at_first"] or asked["unanswered"] or asked["wrote"])
    assert asked["notice"] == "Answer the questions at the top of the form, then run."
    assert asked["checked"] == {"IV": False, "VI": False}
    assert "0.30 g on rock; the zone of 50% of the buildings (Boumerdès)" in asked["texts"]
    assert asked["kept"] == ["scenarios.code", "VI"]
    assert tomllib.loads(asked["study"])["scenarios"][0]["code"]["zone"] == "VI"


def test_the_advanced_box_is_below_the_page_and_holds_nothing_that_the_page_overrides(saw):
    assert saw("advanced")["below"]
    assert set(saw("advanced")["holds"]) == {"MIX", "ROUGH_DATUM", "MAPS", "LOAD"}


def test_closing_the_form_stops_its_guessing(saw):
    assert saw("closed_while_guessing")["cancelled"]


def test_the_menu_opens_dialogs_that_are_held_until_they_close(saw):
    seen = saw("from_the_menu")
    assert seen["open"] == ["check", "run", "scenario"]
    assert seen["held"] == seen["deleted"] == [True] * 3


@pytest.mark.parametrize("version", ["4.2", "4.4"])
def test_both_dialogs_open_on_stand_ins_for_qgis_4_with_the_same_values(saw, version):
    seen = saw("with_the_names_of_qgis_4")
    assert seen[version] == seen["3"]
    form, quake = seen[version]["values"]
    assert form["STOREYS"] == "etages" and quake["MAGNITUDE"] == "6"


def test_a_missing_command_is_explained_and_a_setting_points_to_another(saw):
    seen = saw("command_gone")
    assert not seen["gone"]["ok"] and seen["valid"]
    assert all(words in seen["gone"]["errors"] for words in ("moved/python", "`make`", "Options"))
    assert seen["found"]["ok"], seen["found"]["errors"]
    assert seen["summary"] == saw("from_memory_layers")["summary"]


def test_qgis_process_runs_the_form_with_the_same_guesses(saw, folder):
    if (bare := qgis_desktop.qgis_process(folder, "--version")).returncode:
        # Debian 12's launcher passes it an option that only the desktop knows.
        pytest.skip(f"this qgis_process does not start: {bare.stderr.strip().splitlines()[-1]}")
    form_town.buildings().to_file(folder / "bati.shp")
    values = [
        "BUILDINGS=bati.shp",
        "LABELS=Mixte,M5",
        "MAPS=false",
        f"OUTPUT={folder / 'headless'}",
    ]
    values += ["EPICENTRE=2.83,36.42 [EPSG:4326]", "MAGNITUDE=6.5"]
    done = qgis_desktop.qgis_process(folder, "run", "zilzal:scenario", "--", *values)
    assert done.returncode == 0, done.stdout + done.stderr
    study = tomllib.loads((folder / "headless/study.toml").read_text(encoding="utf-8"))
    guessed = saw("from_memory_layers")["guessed"]
    assert study["buildings"]["columns"] == {
        "id": guessed["BUILDING_ID"],
        "typology": guessed["TYPOLOGY"],
        "area_m2": guessed["FLOOR_AREA"],
        "residents": guessed["RESIDENTS"],
    }
    assert study["buildings"]["typologies"]["Pierre"] == "M1"
    assert study["scenarios"][0]["rupture"]["hypocentre"] == [2.83, 36.42, 10]
    assert layer(folder / "headless/outputs", "summary")["buildings"].item() == form_town.ROWS

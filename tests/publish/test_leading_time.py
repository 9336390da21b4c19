"""One time of day leads every output of a scenario, and the page says which and why."""

import re
import zipfile
from types import SimpleNamespace
from xml.etree import ElementTree

import openpyxl
import pandas as pd
import pytest

from helpers.computed import compute
from helpers.report_reading import page_texts, written
from helpers.special_towns.school_town import WORKS, school_results, school_town
from helpers.towns import command, edit, layer
from zilzal.publish.maps.mapped_results import map_results
from zilzal.publish.maps.worst_places import ranked_places
from zilzal.publish.presentation.themes import make_look

REASON = "The best estimate of deaths by day falls in the alert class “1 to 99”."
WHY = "No time is given, so the day comes first"
WHEN = {"a": "by day", "b": "at commuting time", "c": "at night"}


@pytest.fixture(scope="module")
def run(tmp_path_factory):
    """Schools make the day the worse time. The works have no cost."""
    folder = tmp_path_factory.mktemp("schools")
    times = (None, "2003-05-21T19:44", "night")
    study = school_town(folder, *times, works=WORKS, outputs="atlas = true")
    done = command("run", study, "--out", folder / "out")
    assert done.returncode == 0, done.stderr
    return SimpleNamespace(folder=folder / "out", printed=done.stdout)


def test_the_terminal_and_the_summary(run):
    assert re.findall(r"Deaths, (\w+)", run.printed) == ["day", "commute", "night"]
    assert f"a: Yellow alert. {REASON} Homeless" in run.printed
    assert WHY in run.printed
    stored = layer(run.folder, "summary")
    assert stored["time_of_day"].fillna("").tolist() == ["", "commute", "night"]


def test_the_terminal_gives_the_likely_range_of_page_one(run):
    (likely,) = re.findall(r"Likely deaths: (\S+)", run.printed)
    first = page_texts(run.folder / "report.pdf")[0]
    assert re.search(r"likely (\d\S+)", first)[1] == likely


def test_the_report_and_the_field_atlas(run):
    first, *others = page_texts(run.folder / "report.pdf")
    summary = layer(run.folder, "summary").iloc[0]
    beside = "Homeless people: {homeless:.0f}. Collapsed buildings: {collapsed:.0f}."
    for part in (
        WHY,
        f"{REASON} {beside.format(**summary)}",
        "What to prepare for Day Night",
        "Chance of deaths by day",
        "averaged over 24 hours",
    ):
        assert part in first
    assert re.findall("East|West", first.partition("Worst-hit")[2]) == ["East", "West"]
    assert "Deaths by day" in " ".join(others)
    assert "Deaths at night" not in " ".join(others)
    atlas = " ".join(page_texts(run.folder / "atlas.pdf"))
    assert WHY in atlas
    assert "Sheet 1 · East" in atlas
    assert set(re.findall(r"hospital, (by day|at night)", atlas)) == {"by day"}


@pytest.mark.parametrize("theme", ["deaths", "deaths_rate", "injured"])
def test_each_scenarios_maps_are_of_its_own_time(run, theme):
    for name, when in WHEN.items():
        (text,) = page_texts(run.folder / f"maps/{name}_{theme}.pdf")
        assert re.search(rf"(Deaths|Death rate|People injured) {when}", text)
        assert (WHY if name == "a" else f"The scenario is set {when}") in text


def test_the_workbook(run):
    rows = list(openpyxl.load_workbook(run.folder / "results.xlsx").worksheets[0].values)
    assert rows[3][2] == "Intensity IX, 2003-05-21 at 19:44"
    for reason, when in zip(rows[5][1:], WHEN.values(), strict=True):
        assert re.match(f"The best estimate of deaths {when} .* Homeless .* Collapsed", reason)
    assert next(r[0] for r in rows if str(r[0]).startswith("Deaths")) == "Deaths, by day"


def test_the_qgis_project(run):
    with zipfile.ZipFile(run.folder / "project.qgz") as archive:
        (name,) = (name for name in archive.namelist() if name.endswith(".qgs"))
        project = ElementTree.fromstring(archive.read(name))
    listed = [item.get("id") for item in project.iter("layer-tree-layer")]
    for scenario, time in {"a": "day", "b": "commute", "c": "night"}.items():
        stem = f"geounits_{scenario}:deaths_"
        assert next(name for name in listed if name.startswith(stem)) == stem + time
    labels = [item.get("labelText", "") for item in project.iter("LayoutItem")]
    assert next(text for text in labels if text.startswith("Deaths")) == "Deaths, by day"
    assert any(WHY in text for text in labels)


def test_the_web_map_opens_each_scenario_at_its_time(run, visit):
    tab = visit(run)
    assert tab.input_value("#time") == "day"
    assert WHY in tab.text_content("#remarks")
    assert "Homeless people" in tab.text_content("#toll")
    for scenario, time in {"b": "commute", "c": "night", "a": "day"}.items():
        tab.select_option("#scenario", scenario)
        assert tab.input_value("#time") == time
        assert WHEN[scenario] in tab.text_content("#alert")
    west, _, east = tab.evaluate('content.scenarios[0].drawings["works:"].shades.always')
    assert east > west
    west, _, east = tab.evaluate('content.scenarios[2].drawings["works:"].shades.always')
    assert east < west


def test_page_one_of_a_timed_scenario_shows_that_time_alone(tmp_path):
    page = page_texts(written(school_results(tmp_path, "19:44"), tmp_path))[0]
    for part in (
        "Intensity IX, at 19:44",
        "prepare for Commute Deaths",
        "deaths at commuting time",
    ):
        assert part in page
    assert not re.search("night|by day", page, re.IGNORECASE)


def test_where_that_time_has_no_figures_page_one_gives_the_others(tmp_path):
    results = school_results(tmp_path, "19:44", houses=0, empty=None)
    page = page_texts(written(results, tmp_path))[0]
    assert "prepare for Commute Night Day Deaths not available not available" in page
    assert "Deaths could not be estimated." in page


@pytest.mark.parametrize(("time", "schools_first"), [(None, True), ("night", False)])
def test_the_worst_places_are_ranked_as_geounits_are(tmp_path, time, schools_first):
    study = school_town(tmp_path, time, empty=None)
    edit(study, '[geounits]\npath = "units.shp"\n', "")
    results = compute(study, tmp_path / "cache")
    worst = ranked_places(map_results(results, make_look(results)), "a")[0]
    assert pd.isna(worst["deaths_night"]) == schools_first

"""Annual risk in the data files, the terminal, the library and `compare`."""

import json
import re
import shutil
import sqlite3
from contextlib import closing
from io import BytesIO

import openpyxl
import pandas as pd
import pyarrow.parquet
import pytest

import zilzal
from helpers.screen_towns import CAVEAT, INDICATIVE, RATE, RATED, annual_town
from helpers.towns import RUPTURE, edit, inventory, layer, write_town
from zilzal.commands.terminal import Terminal
from zilzal.library.comparing import read_changes, write_changes

pytestmark = pytest.mark.slow
FIGURES = ["annual_loss", "annual_deaths", "annual_collapsed", "annual_homeless"]


def run(study):
    zilzal.run(study, study.parent / "out", maps=False, jobs=1)
    return study.parent / "out"


def summary_of(out):
    return json.loads((out / "summary.json").read_bytes())


@pytest.fixture(scope="module")
def rated(tmp_path_factory):
    return run(annual_town(tmp_path_factory.mktemp("rated"), RATED))


@pytest.fixture(scope="module")
def indicative(tmp_path_factory):
    """With no scenario."""
    return run(annual_town(tmp_path_factory.mktemp("indicative"), INDICATIVE))


@pytest.fixture(params=["rated", "indicative"])
def out(request):
    return request.getfixturevalue(request.param)


def test_buildings_geounits_typologies_and_the_summary_agree(out):
    annual = summary_of(out)["annual"]
    for name in ("buildings", "geounits", "typologies", "summary"):
        sums = layer(out, f"annual_{name}")[FIGURES].sum()
        assert sums.to_dict() == pytest.approx({column: annual[column] for column in FIGURES})
    assert min(annual[column] for column in FIGURES) > 0
    assert layer(out, "annual_buildings").set_index("id").loc["b0", FIGURES].isna().all()


def test_the_summary_has_the_event_set_beside_the_integral(out):
    annual = summary_of(out)["annual"]
    assert annual["event_set"]["loss"]["integral"] == pytest.approx(annual["annual_loss"])
    assert annual["event_set"]["loss"].keys() == {"mean", "standard_error", "integral"}
    stored = layer(out, "annual_return_periods")
    pd.testing.assert_frame_equal(pd.DataFrame(annual["return_periods"]), stored, check_dtype=False)


def test_the_tables_have_the_promised_columns(out):
    assert {"lon", "lat", "measure", "level", "annual_rate"} <= set(layer(out, "annual_hazard"))
    gained = ["annual_loss_avoided", "annual_deaths_avoided"]
    gained += ["benefit_cost_ratio", "cost_per_life_saved"]
    for name in ("retrofits", "retrofit_totals", "retrofit_typologies", "retrofit_buildings"):
        assert layer(out, name)[gained].notna().any().all()


def test_all_that_rests_on_the_indicative_model_says_so(indicative):
    assert CAVEAT in summary_of(indicative)["annual"]["caveat"]
    with closing(sqlite3.connect(indicative / "results.gpkg")) as database:
        described = dict(database.execute("SELECT table_name, description FROM gpkg_contents"))
    resting = {name for name in described if name.startswith(("annual_", "retrofit"))}
    assert len(resting) == 12
    assert {name for name, text in described.items() if CAVEAT in text} == resting
    first, *others = openpyxl.load_workbook(indicative / "results.xlsx")
    assert CAVEAT in first["A4"].value
    silent = [s.title for s in others if not (s["A1"].comment and CAVEAT in s["A1"].comment.text)]
    assert silent == ["Building stock", "Problems"]


def test_the_workbook_names_every_column_and_shows_no_small_figure_as_zero(out):
    workbook = openpyxl.load_workbook(out / "results.xlsx")
    assert [c.value for sheet in workbook for c in sheet[1] if "_" in (c.value or "")] == []
    headings, *rows = workbook["Annual risk by place"].rows
    deaths = [row[[c.value for c in headings].index("Deaths a year")] for row in rows]
    assert [cell.value for cell in deaths] == pytest.approx(
        layer(out, "annual_geounits")["annual_deaths"].tolist()
    )
    for cell in deaths:
        decimals = len(cell.number_format.partition(".")[2])
        assert round(cell.value, decimals) == pytest.approx(cell.value, rel=0.05)


def test_the_terminal_prints_the_year_with_no_scenario(indicative, capsys):
    summary = summary_of(indicative)
    assert (summary["headline"], summary["scenarios"]) == (None, {})
    Terminal().results(summary, [])
    shown = capsys.readouterr().out
    assert CAVEAT in shown
    deaths = next(line for line in shown.splitlines() if line.lstrip().startswith("Deaths"))
    assert float(deaths.split()[1]) == pytest.approx(summary["annual"]["annual_deaths"], rel=0.05)
    assert re.search(r"Repair cost .*\(.+ to .+\)", shown)
    assert "The brackets give the error of sampling alone" in shown


def test_the_library_gives_the_same_from_memory_and_from_the_folder(out):
    assessed, read = zilzal.assess(out.parent / "study.toml"), zilzal.read_results(out)
    for name in ("summary", "geounits", "buildings", "return_periods", "hazard", "earthquakes"):
        ours, stored = assessed.annual(name), read.annual(name)
        pd.testing.assert_frame_equal(ours, stored, check_dtype=False)
        assert ours.attrs["caveats"] == [summary_of(out)["annual"]["caveat"]]
    assert read.annual("buildings").crs == "EPSG:4326"
    assert list(read.summary.index) == list(summary_of(out)["scenarios"])


def test_the_library_draws_the_same_map_from_memory_and_from_the_folder(indicative):
    sources = zilzal.assess(indicative.parent / "study.toml"), zilzal.read_results(indicative)
    pictures = [BytesIO(), BytesIO()]
    for found, picture in zip(sources, pictures, strict=True):
        found.map("annual", "deaths").savefig(picture, format="raw", dpi=40)
    assert pictures[0].getvalue() == pictures[1].getvalue()
    assert len(set(pictures[0].getvalue())) > 100


def test_the_library_says_what_it_lacks(indicative, tmp_path):
    found = zilzal.read_results(indicative)
    with pytest.raises(zilzal.InputError, match="only annual risk"):
        found.geounits("near")
    with pytest.raises(zilzal.InputError, match="return_periods"):
        found.annual("periods")
    with pytest.raises(zilzal.InputError, match="no annual risk"):
        zilzal.assess(write_town(tmp_path, inventory(3), scenarios=RUPTURE)).annual()


def test_the_buildings_follow_the_output_setting(rated, tmp_path):
    study = annual_town(tmp_path, RATED, '[outputs]\nbuildings = "parquet"')
    stored = pyarrow.parquet.read_table(run(study) / "annual_buildings.parquet").to_pandas()
    pd.testing.assert_frame_equal(stored[FIGURES], layer(rated, "annual_buildings")[FIGURES])
    assert len(zilzal.read_results(tmp_path / "out").annual("buildings")) == len(stored)
    edit(study, '"parquet"', '"none"')
    assert not (run(study) / "annual_buildings.parquet").exists()
    with pytest.raises(zilzal.InputError, match="holds no buildings"):
        zilzal.read_results(tmp_path / "out").annual("buildings")


def compared(out, folder, old, new):
    shutil.copytree(out.parent, folder, dirs_exist_ok=True)
    edit(folder / "study.toml", old, new)
    out = run(folder / "study.toml")
    line = write_changes(read_changes(out, None), out, out, "en", print)
    return line, json.loads((out / "changes.json").read_bytes())


def test_compare_tells_that_a_doubled_rate_doubles_the_year_alone(rated, tmp_path):
    line, changes = compared(rated, tmp_path, f"= {RATE}", f"= {2 * RATE}")
    assert line.startswith("Deaths a year (Annual risk): from 0.0")
    assert changes["annual"]["causes"] == ["scenarios.near.annual_rate"]
    assert not changes["scenarios"]["near"]["moved"]
    for column in FIGURES:
        move = changes["annual"]["totals"][column]
        assert move["new"] == pytest.approx(2 * move["old"])


def test_compare_needs_no_scenario(indicative, tmp_path):
    line, changes = compared(indicative, tmp_path, "vs30 = 450", "vs30 = 250")
    assert "Cause: site.vs30 from 450 to 250" in line
    assert len(changes["annual"]["geounits"]) == 3
    assert CAVEAT in changes["annual"]["caveat"]

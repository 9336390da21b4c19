"""`zilzal compare`, and the line that a rerun prints."""

import json
import shutil
import zipfile
from dataclasses import replace
from pathlib import Path

import geopandas as gpd
import pytest
from typer.testing import CliRunner

import zilzal
from helpers.towns import MOTION, RUPTURE, edit, inventory, snapshot, write_town
from zilzal.base.resources import table_path
from zilzal.commands.cli import app
from zilzal.library.comparing import read_changes
from zilzal.publish.changes.data import changes_json
from zilzal.publish.changes.wording import setting_text
from zilzal.publish.presentation.language import Language
from zilzal.results.changes import changes_between

RELEASED = Path(__file__).parents[1] / "released" / "outputs"


def command(*arguments):
    return CliRunner().invoke(app, [*map(str, arguments)])


def compared(out, newer=None):
    return json.loads(changes_json(read_changes(out, newer), Language()))


def rerun(study, out, **options):
    return zilzal.run(study, out, maps=False, jobs=1, **options)


@pytest.fixture
def town(tmp_path):
    study = write_town(tmp_path / "town", scenarios=RUPTURE + MOTION)
    rerun(study, tmp_path / "out")
    return study, tmp_path / "out"


def test_an_edited_file_is_the_cause_and_its_district_moves_alone(town):
    study, out = town
    before = json.loads((out / "summary.json").read_bytes())["scenarios"]["near"]
    rows = inventory()
    east = rows["x"] > 2.84
    more = 2 * rows.loc[east, "residents"].sum()
    rows.loc[east, "residents"] *= 3
    rows.to_csv(study.with_name("buildings.csv"), index=False)
    edit(study, "pga_g = 0.3", "pga_g = 0.31")
    edit(study, "Invented data", "Made-up data")
    printed = command("run", study, "--out", out, "--no-maps", "--jobs", 1).output.splitlines()
    (line,) = (line for line in printed if line.startswith("Since the last run"))
    assert "district East moved most. Cause: buildings.csv was edited. " in line
    found = compared(out)
    near = found["scenarios"]["near"]
    assert near["causes"] == ["buildings.csv"]
    assert [unit["id"] for unit in near["geounits"]] == ["E"]
    assert near["totals"]["residents"]["change"] == pytest.approx(more)
    deaths = near["totals"]["deaths_night"]
    assert deaths["old"] == before["deaths_night"]
    assert near["geounits"][0]["deaths_night"]["change"] == pytest.approx(deaths["change"])
    assert "scenarios.uniform.motion.pga_g" in found["scenarios"]["uniform"]["causes"]


def test_a_setting_changes_the_alert_and_idle_reruns_keep_the_previous_run(town):
    study, out = town
    edit(study, "magnitude = 6.6", "magnitude = 4.5")
    rerun(study, out)
    found = compared(out)
    key = "scenarios.near.rupture.magnitude"
    assert found["inputs"] == [
        {"kind": "setting", "name": key, "status": "changed", "old": 6.6, "new": 4.5}
    ]
    assert found["scenarios"]["near"]["alert"]["changed"]
    assert not found["scenarios"]["uniform"]["moved"]
    assert f"Cause: {key} from 6.6 to 4.5. The alert changed: Green alert" in found["summary"]
    shutil.rmtree(out / ".zilzal")
    for options in ({"lang": "fr"}, {"force": True}):
        rerun(study, out, **options)
        assert compared(out) == found


def test_unknown_against_known_is_no_difference(town):
    study, out = town
    inventory().drop(columns="residents").to_csv(study.with_name("buildings.csv"), index=False)
    rerun(study, out)
    found = compared(out)
    near = found["scenarios"]["near"]
    for row in (near["totals"], *near["geounits"]):
        assert row["homeless"]["old"] > 0
        assert row["homeless"]["new"] is row["homeless"]["change"] is None
    assert "to unknown" in found["summary"]


def test_what_comes_and_goes_is_listed_and_not_subtracted(town):
    study, out = town
    units = gpd.read_file(study.with_name("units.shp"))
    units.assign(id=["W", "C", "F"], name=["Oued", "Centre", "Far"]).to_file(
        study.with_name("units.shp")
    )
    edit(study, '"uniform"', '"flat"')
    rerun(study, out)
    found = compared(out)
    assert (found["scenarios_added"], found["scenarios_removed"]) == (["flat"], ["uniform"])
    lists = [found[f"geounits_{how}"] for how in ("added", "removed", "renamed")]
    assert lists == [["F"], ["E"], ["W"]]
    assert not found["scenarios"]["near"]["moved"]


def test_a_model_table_and_zilzal_itself_are_causes(town):
    study, out = town
    table = Path(shutil.copy(table_path("hazus_collapse"), study.with_name("mine.csv")))
    edit(table, "URML,15", "URML,30")
    edit(study, "[site]", f"[tables]\nhazus_collapse = '{table}'\n[site]")
    rerun(study, out)
    causes = compared(out)["scenarios"]["near"]["causes"]
    assert causes == ["mine.csv", "tables.hazus_collapse", "hazus_collapse"]
    assert table.parent.name + "/" not in (out / ".zilzal.json").read_text()
    run = read_changes(out, None).new
    assert [each.kind for each in changes_between(replace(run, code="x"), run).inputs] == ["zilzal"]


def test_a_table_that_only_one_run_uses_is_no_difference(tmp_path):
    study, out = write_town(tmp_path / "town", scenarios=MOTION), tmp_path / "out"
    rerun(study, out)
    edit(study, MOTION, RUPTURE)
    rerun(study, out)
    changes = read_changes(out, None)
    assert changes.old.tables.keys() != changes.new.tables.keys()
    assert {item.name for item in changes.inputs} == {"scenarios.uniform", "scenarios.near"}
    assert "model table" not in compared(out)["summary"]


def test_folders_that_cannot_be_compared_are_refused_and_left_alone(town, tmp_path):
    before = snapshot(tmp_path)
    for folders, said in (
        ([town[1]], "has no previous run"),
        ([town[0].parent], "is not an output folder"),
        ([town[1], tmp_path / "absent"], "is not an output folder"),
    ):
        done = command("compare", *folders)
        assert done.exit_code == 2 and said in done.output
    assert snapshot(tmp_path) == before and not (tmp_path / "absent").exists()


@pytest.fixture
def released(tmp_path):
    for name in ("format1", "format2"):
        with zipfile.ZipFile(RELEASED / f"{name}.zip") as archive:
            archive.extractall(tmp_path / name)
    return tmp_path / "format1", tmp_path / "format2"


def test_released_folders_compare_as_far_as_they_were_recorded(released):
    found = compared(*released)
    fault = found["scenarios"]["fault"]
    assert fault["alert"] == {"old": None, "new": "green", "changed": None}
    assert fault["totals"]["deaths_night"]["change"] == pytest.approx(0.32198 - 1.46348, abs=1e-4)
    assert "format" in fault["causes"] and len(fault["geounits"]) == 2
    assert "earlier release" in found["cannot_be_told"][0]


def test_a_released_folder_becomes_the_previous_run(released, tmp_path):
    rerun(write_town(tmp_path / "town"), released[0])
    assert compared(released[0])["scenarios_removed"] == ["fault", "IX"]


@pytest.mark.slow
def test_the_files_are_written_and_an_edited_one_is_kept(town):
    study, out = town
    edit(study, "vs30 = 450", "vs30 = 300")
    rerun(study, out, lang="fr")
    before = snapshot(out)
    last = json.loads(command("compare", out, "--json").output.splitlines()[-1])
    assert last == {"event": "done", "status": "ok", "out": str(out)}
    assert "site.vs30 de 450 à 300" in json.loads((out / "changes.json").read_bytes())["summary"]
    assert (out / "changes.pdf").read_bytes().startswith(b"%PDF")
    assert before.items() <= snapshot(out).items()
    (out / "changes.pdf").write_text("annotated")
    assert command("compare", out, "--lang", "ar").exit_code == 0
    assert [path.read_text() for path in out.glob("changes.kept-*")] == ["annotated"]


def test_an_empty_setting_reads_as_not_set_and_a_zero_as_zero():
    texts = [setting_text(value, Language("en")) for value in (None, "", 0, False)]
    assert texts == ["not set", "not set", "0", "false"]

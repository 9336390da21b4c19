import io
import json

import openpyxl
import pandas as pd
import pytest
from validation.reconstruct.sheets import HEADER_ROW, SHEETS, columns_of

import zilzal
from helpers.benches.damage import Bench
from helpers.towns import command, inventory, layer, write_town
from zilzal.inputs.model_tables import built_in_names


def test_the_api_is_the_documented_one():
    assert set(zilzal.__all__) == {
        "run", "check", "InputError", "Problem", "ZilzalError", "__version__",
        "assess", "read_results", "ground_motion", "Results",
    }  # fmt: skip


def test_an_example_is_copied_once_and_passes_its_check(tmp_path):
    assert command("example", "boumerdes", tmp_path).returncode == 0
    assert "ready to run" in command("check", tmp_path).stdout
    again = command("example", "boumerdes", tmp_path)
    assert (again.returncode, "is there already" in " ".join(again.stderr.split())) == (2, True)
    unknown = command("example", "paris", tmp_path / "other")
    assert (unknown.returncode, "blida" in unknown.stderr) == (2, True)


def test_models_lists_every_table_and_prints_one_that_a_study_can_take_back(tmp_path):
    listed = command("models").stdout
    assert [name for name in built_in_names() if name not in listed] == []
    assert "unconfirmed" in listed
    table = pd.read_csv(io.StringIO(command("models", "capacity_lagomarsino2006").stdout))
    table.to_csv(path := tmp_path / "mine.csv", index=False)
    assert Bench(library=str(path)).method.typologies == Bench().method.typologies[:19]
    assert command("models", "nothing").returncode == 2


@pytest.mark.parametrize(
    ("damage", "typology", "first"),
    [("capacity_spectrum", "M2_L", "capacity"), ("macroseismic", "M2", "vulnerability_intensity")],
)
def test_curves_are_drawn_and_rise(tmp_path, damage, typology, first):
    study = write_town(tmp_path, inventory(typologies=[typology]), f'[damage]\nmethod = "{damage}"')
    assert command("curves", study, "--out", tmp_path / "out").returncode == 0
    folder = tmp_path / "out/curves"
    assert {first, "fragility_intensity", "fragility_pga"} <= {p.stem for p in folder.glob("*.pdf")}
    for _, curve in pd.read_csv(folder / "curves.csv").groupby("measure"):
        assert curve["mdr_pct"].diff().min() > -1e-9
        assert curve["mdr_pct"].iloc[0] < 15 < 60 < curve["mdr_pct"].iloc[-1]


@pytest.mark.parametrize("name", SHEETS)
def test_a_filled_survey_sheet_is_read_back(tmp_path, name):
    assert command("example", "survey_sheets", tmp_path).returncode == 0
    book = openpyxl.load_workbook(path := tmp_path / f"{name}.xlsx")
    columns = columns_of(SHEETS[name])
    assert [cell.value for cell in book.active[HEADER_ROW]] == [column[0] for column in columns]
    plain = {"x": 2.83, "y": 36.47, "storeys": 2, "year": 1950, "area_m2": 90, "residents": 5}
    for row, pick in enumerate((0, -1), start=HEADER_ROW + 1):
        for number, (heading, _, _, choices) in enumerate(columns, start=1):
            answer = choices[pick] if choices and name != "riskue" else None
            given = plain | {"id": row, "typology": "M3.1", "soft_storey": ("no", "yes")[pick]}
            book.active.cell(row, number, given.get(heading, answer))
    book.save(path)
    damage = "\n".join(f"{key} = {json.dumps(value)}" for key, value in SHEETS[name].items())
    (study := tmp_path / "study.toml").write_text(
        f'[buildings]\npath = "{path.name}"\ncrs = 4326\n[damage]\n{damage}\n'
        '[[scenarios]]\nid = "IX"\nintensity = 9'
    )
    summary = zilzal.run(study, tmp_path / "out", maps=False)["scenarios"]["IX"]
    assert (summary["buildings"], summary["buildings_unassessed"]) == (2, 0)
    best, worst = layer(tmp_path / "out", "buildings_IX")["vulnerability_index"]
    assert best < worst


def test_many_rows_with_one_problem_are_listed_as_runs(tmp_path):
    buildings = inventory(60)
    buildings.loc[[*range(40), 50], ["x", "y"]] = None
    done = command("check", write_town(tmp_path, buildings))
    assert "And 40 more like it: rows 3-41, 52" in done.stdout

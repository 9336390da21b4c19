"""What pydantic says of a mistaken study file reaches the reader in their language."""

import pytest

from helpers.translated import left_in_english
from zilzal.messages.errors import InputError
from zilzal.study.load import load_study

BUILDINGS = 'buildings = { path = "b.csv" }\n'
SCENARIO = '[[scenarios]]\nid = "a"\n'
SOUND = f"{SCENARIO}intensity = 8\n"
MISTAKES = {
    "it should have 1 or more items, not 0": f"annual.levels.pga_g = []\n{BUILDINGS}{SOUND}",
    "it should have at most 2 items, not 3": f"{BUILDINGS}{SOUND}epicentre = [3, 36, 10]",
    "it should be a valid tuple": f"{BUILDINGS}{SOUND}epicentre = 3",
    "it should be less than or equal to 90": f"{BUILDINGS}{SOUND}epicentre = [3, 360]",
    "it should be a valid number, unable": f'{BUILDINGS}{SOUND}epicentre = [3, "36,5"]',
    "it should be a finite number": f"{BUILDINGS}{SOUND}magnitude = nan",
    "it should be a valid list": f"{BUILDINGS}scenarios = 8",
    "it should be a valid string": f"name = 3\n{BUILDINGS}{SOUND}",
    "it should be a valid boolean": f'accept_implausible = "oui"\n{BUILDINGS}{SOUND}',
    "it should be a table of keys and values": f"outputs = 3\n{BUILDINGS}{SOUND}",
    "it should be a file's path": f"buildings.path = 3\n{SOUND}",
    "it should not be empty": f'buildings = {{ path = "b.csv", part_marker = "" }}\n{SOUND}',
    "one of: 'gpkg', 'parquet', 'none'": f'outputs.buildings = "shp"\n{BUILDINGS}{SOUND}',
    "the study is not valid: outputs.headline": f'outputs.headline = "b"\n{BUILDINGS}{SOUND}',
    "(it has earthquake, intensity)": f'{BUILDINGS}{SOUND}earthquake = "x"',
    "add what it lacks: `dip`, `magnitude`": f"{BUILDINGS}{SCENARIO}rupture.strike = 60",
    "`buildings` is missing": SOUND,
    "`nom` is not a known key": f'nom = "a"\n{BUILDINGS}{SOUND}',
}


@pytest.mark.parametrize("code", ["fr", "ar"])
@pytest.mark.parametrize("said", MISTAKES)
def test_a_mistake_is_explained_with_nothing_left_in_english(tmp_path, said, code):
    (study := tmp_path / "study.toml").write_text(MISTAKES[said], encoding="utf-8")
    with pytest.raises(InputError) as raised:
        load_study(study)
    (problem,) = raised.value.problems
    assert said in problem.message
    assert left_in_english(problem.message, code) == left_in_english(problem.remedy, code) == []

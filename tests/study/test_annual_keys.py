"""The keys of annual risk that make no sense together are refused."""

import pytest

from zilzal.messages.errors import InputError
from zilzal.study.load import load_study

SCENARIO = '[[scenarios]]\nid = "a"\n'
RATED = f"{SCENARIO}annual_rate = 0.01\n"
ALGERIA = '[annual]\nsources = "algeria"\n'
MISTAKES = {
    "": "it needs one of",
    f"[annual]\n{SCENARIO}intensity = 8": "needs `sources`",
    f'{RATED}intensity = "V-IX"': "write a scenario for each",
    f'{RATED}intensity = 8\ninspections = "i.csv"': "does not come back",
    f'{RATED}earthquake = "x"\nstations = "s.csv"': "does not come back",
    f"{SCENARIO}intensity = 8\nannual_rate = 475": "less than or equal to 10",
    f'{ALGERIA}[[scenarios]]\nid = "Annual"\nintensity = 8': "another id",
    f"{ALGERIA}[bulletin]": "needs a scenario",
    f"{ALGERIA}discount_rate = 3": "less than or equal to 0.3",
    f"{ALGERIA}levels = {{ PGA = [0.1] }}": "is no measure",
}


def study_of(folder, text):
    (path := folder / "study.toml").write_text(f'buildings.path = "b.csv"\n{text}')
    return load_study(path)


@pytest.mark.parametrize("text", MISTAKES)
def test_a_mistake_is_named(tmp_path, text):
    with pytest.raises(InputError, match=MISTAKES[text]):
        study_of(tmp_path, text)


def test_the_rates_come_from_sources_or_from_scenarios(tmp_path):
    assert study_of(tmp_path, f"{SCENARIO}intensity = 8").annual_settings is None
    assert study_of(tmp_path, f"{RATED}intensity = 8").annual_settings.basis == "scenarios"
    assert study_of(tmp_path, ALGERIA).annual_settings.basis == "indicative"
    assert study_of(tmp_path, '[annual]\nsources = "a.xml"').annual.sources == tmp_path / "a.xml"

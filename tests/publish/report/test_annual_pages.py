"""What the report and the sheets say of the annual risk, read back from their PDFs."""

import tomllib

import pytest

from helpers.computed import compute
from helpers.map_reading import drawn
from helpers.report_reading import page_faults, page_texts, written
from helpers.towns import RUPTURE, edit, inventory, write_town
from zilzal.publish.maps.mapped_results import map_results
from zilzal.publish.presentation.annual.basis import basis_notes
from zilzal.publish.presentation.annual.chances import chance_within, one_in
from zilzal.publish.presentation.language import Language
from zilzal.publish.presentation.ranges import figure_text, significant_text
from zilzal.publish.presentation.themes import make_look
from zilzal.publish.report.annual.risk import rupture_line
from zilzal.publish.sheets import sheet_lots
from zilzal.study.shaking import Scenario

ENGLISH = Language()
INDICATIVE = """
[annual]
sources = "algeria"
magnitude_step = 0.5
area_spacing_km = 25
events = 200
discount_rate = 0.04
life_years = 30
"""
RETROFIT = """
[[retrofits]]
id = "tie"
name = "Tie the walls"
replace = { M2_L = "M7_L", M3_L = "M7_L" }
cost_per_m2 = 120
budget = 200_000
"""


def sheet_names(results):
    mapped = map_results(results, make_look(results))
    return {sheet.name for lot in sheet_lots(mapped) for sheet in lot}


@pytest.fixture(scope="module")
def no_scenario(tmp_path_factory):
    folder = tmp_path_factory.mktemp("annual")
    table = inventory().assign(name=lambda rows: "School " + rows["id"].str[1:])
    return compute(write_town(folder, table, scenarios=INDICATIVE + RETROFIT), folder / "cache")


def test_a_rate_reads_as_odds_and_never_as_none():
    assert one_in(0.0004, ENGLISH) == "1 in 2,500"
    assert one_in(0.9, ENGLISH) == "0.9"
    assert one_in(None, ENGLISH) == "n/a"
    assert significant_text(0.00003, ENGLISH) == "0.00003"
    assert chance_within(50, 475) == pytest.approx(0.1, abs=0.0002)


@pytest.mark.slow
def test_a_study_with_no_scenario_has_its_questions_answered(no_scenario, tmp_path):
    path, annual = written(no_scenario, tmp_path), no_scenario.annual
    pages, (caveat,) = page_texts(path), basis_notes(annual, ENGLISH)
    assert page_faults(path) == []
    for page in pages:
        if "a year" in page or "average year" in page:
            assert caveat in page
    text = " ".join(pages)
    deaths = annual.summary["annual_deaths"]
    assert (
        f"Deaths {significant_text(deaths, ENGLISH)} {significant_text(30 * deaths, ENGLISH)}"
        in text
    )
    bad = annual.return_periods.query("figure == 'loss' and return_period_years == 475")
    assert figure_text(bad["value"].item(), ENGLISH) in text.partition("One year in 475 6%")[2][:90]
    (whole,) = no_scenario.retrofits.totals.to_dict("records")
    cost = figure_text(whole["cost_per_life_saved"], ENGLISH)
    for words in (f"one life for every {cost}", "last 30 years", "at 4% a year", "about nine"):
        assert words in text
    assert "Tie the walls, within the budget" in text
    first = no_scenario.retrofits.buildings.iloc[0]
    assert f"Building to begin with: School {first['id'][1:]} ({first['id']})." in text
    assert "alert" not in text


@pytest.mark.slow
def test_the_earthquake_to_plan_on_can_be_pasted_into_a_study(no_scenario):
    first = no_scenario.annual.earthquakes.iloc[0]
    scenario = Scenario.model_validate({"id": "plan", **tomllib.loads(rupture_line(first))})
    assert scenario.rupture.magnitude == pytest.approx(first["magnitude"], abs=0.006)


@pytest.mark.slow
@pytest.mark.parametrize(
    "name", ["deaths", "buildings", "return_periods", "hazard", "retrofit_tie"]
)
def test_each_sheet_says_that_the_model_is_indicative(no_scenario, tmp_path, name):
    (caveat,) = basis_notes(no_scenario.annual, ENGLISH)
    assert caveat in drawn(no_scenario, f"annual_{name}", tmp_path).text


@pytest.mark.slow
def test_with_no_people_and_no_polygons_the_works_follow_their_ratio(tmp_path):
    rated = f"{RUPTURE}annual_rate = 0.002\n{RETROFIT}"
    study = write_town(tmp_path, inventory().drop(columns="residents"), scenarios=rated)
    edit(study, '[geounits]\npath = "units.shp"', "")
    results = compute(study, tmp_path / "cache")
    names = sheet_names(results)
    assert {"annual_loss", "annual_retrofit_tie", "near_loss"} <= names
    assert not {"annual_deaths", "near_retrofit_tie"} & names
    text = drawn(results, "annual_loss", tmp_path).text
    assert "squares of" in text
    assert figure_text(results.annual.summary["annual_loss"], ENGLISH) in text
    text = " ".join(page_texts(written(results, tmp_path)))
    assert "Deaths not available" in text
    assert "Ranked by the benefit-cost ratio" in text
    assert "count only the study's scenarios" in text


@pytest.mark.slow
def test_schools_are_listed_by_name_and_have_no_map_of_residents(tmp_path):
    schools = inventory().drop(columns="value").assign(residents=0, occupants_day=90)
    schools["name"] = "School " + schools["id"].str[1:]
    rated = f"{RUPTURE}annual_rate = 0.002\n{RETROFIT}"
    results = compute(write_town(tmp_path, schools, scenarios=rated), tmp_path / "cache")
    names = sheet_names(results)
    assert "annual_deaths" in names
    assert not {"annual_homeless", "population"} & names
    text = " ".join(page_texts(written(results, tmp_path)))
    funded = results.retrofits.buildings
    assert 2 < len(funded) <= 25
    for row in funded.itertuples():
        assert f"{row.rank} School {row.id[1:]} ({row.id})" in text
    assert "cannot be told without the buildings' value" in text
    text = drawn(results, "annual_retrofit_tie", tmp_path).text
    assert "with its rank" in text
    assert all(f"No. {rank}" in text for rank in results.retrofits.geounits["rank"])

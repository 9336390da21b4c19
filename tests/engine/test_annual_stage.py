"""A source model through the whole engine: the same chain, the cache, and no scenario."""

import pytest

import zilzal
from helpers.annual_towns import METHODS, ONE_RUPTURE, buildings, results_of
from helpers.inner_results import buildings_of
from helpers.towns import RUPTURE, edit, layer, write_town
from zilzal.engine import pipeline
from zilzal.engine.progress import Progress
from zilzal.engine.request import make_request
from zilzal.engine.run import run
from zilzal.engine.sampling import sample
from zilzal.inputs.model_tables import ModelTables
from zilzal.inputs.source_models.loader import load_ruptures
from zilzal.messages.problems import Problems
from zilzal.study.annual import Annual

SOURCES = {"sources": "sources.xml"}
ANNUAL = '[annual]\nsources = "sources.xml"\nevents = 0\n'
WORKS = '[[retrofits]]\nid = "r"\nreplace = { M2_L = "M7_L" }\ncost_per_m2 = 9\nbudget = 9e3\n'


def town(folder, scenarios):
    study = write_town(folder, settings=ANNUAL, scenarios=scenarios + WORKS)
    (folder / "sources.xml").write_text(ONE_RUPTURE)
    return study


class Heard(Progress):
    def __init__(self):
        self.lines, self.stages = [], set()

    def say(self, text):
        self.lines.append(str(text))

    def step(self, stage, done, total):
        self.stages.add(str(stage))


@pytest.mark.parametrize("calibrated", [True, False])
@pytest.mark.parametrize("method", METHODS)
def test_one_rupture_gives_what_its_rated_scenario_does(tmp_path, method, calibrated):
    modelled = results_of(tmp_path, method, calibrated=calibrated, annual=SOURCES).annual
    settings = Annual(sources=tmp_path / "sources.xml")
    one = load_ruptures(settings, (2, 36, 3, 37), 200, ModelTables(), Problems()).rupture(0)
    corners = [*one.strips[0].top.tolist(), *one.strips[0].bottom.tolist()[::-1]]
    rupture = {"magnitude": 6.8, "rake": 90, "hypocentre": one.hypocentre, "corners": corners}
    scenario = {"id": "q", "rupture": rupture, "annual_rate": 0.002}
    rated = results_of(tmp_path, method, calibrated=calibrated, scenarios=[scenario]).annual
    assert modelled.summary == pytest.approx(rated.summary, rel=0.02)
    assert modelled.hazard["annual_rate"].tolist() == pytest.approx(
        rated.hazard["annual_rate"].tolist(), abs=0.002 / 50
    )


def test_a_building_far_from_the_town_is_unassessed_and_not_spared(tmp_path):
    table = buildings(rows=30)
    table.loc[0, "lon"] = 7.0
    results = results_of(tmp_path, table=table, annual=SOURCES)
    assert buildings_of(results.annual)["annual_loss"].isna().tolist() == [True] + [False] * 29
    assert results.problems["message"].astype(str).str.contains("left out of the annual").any()


def test_a_site_near_the_sources_does_not_spare_a_town_that_is_far_from_them(tmp_path):
    (tmp_path / "sites.csv").write_text("lon,lat,vs30\n2.83,36.4,800\n")
    table = buildings().assign(lon=lambda rows: rows["lon"] + 4)
    with pytest.raises(zilzal.InputError, match=r"sources\.xml"):
        results_of(tmp_path, table=table, annual=SOURCES | {"sites": "sites.csv"})


def test_sources_come_before_rates_with_a_warning(tmp_path):
    alone = results_of(tmp_path, annual=SOURCES)
    scenario = {"id": "s", "intensity": 9, "annual_rate": 1}
    both = results_of(tmp_path, annual=SOURCES, scenarios=[scenario])
    assert both.annual.summary == alone.annual.summary
    assert both.problems["message"].astype(str).str.contains("no `annual_rate` counts").any()


@pytest.mark.slow
def test_editing_the_annual_keys_or_sources_recomputes_that_stage_alone(tmp_path):
    study, out = town(tmp_path, RUPTURE), tmp_path / "out"

    def rerun():
        heard = Heard()
        summary = run(make_request(study, out, 1, maps=False), heard).summary
        assert "Computing the annual risk" in heard.stages
        return heard.lines[:3], summary["annual"], layer(out, "retrofits")

    _, first, works = rerun()
    reused = ["inventory: reused", "scenario near: reused"]
    edit(study, "events = 0", "events = 0\ndiscount_rate = 0")
    said, _, undiscounted = rerun()
    assert said == [*reused, "annual risk: to compute (`annual` changed)"]
    assert (undiscounted["benefit_cost_ratio"] > works["benefit_cost_ratio"]).all()
    edit(tmp_path / "sources.xml", "0.002", "0.004")
    said, doubled, _ = rerun()
    assert said == [*reused, "annual risk: to compute (sources.xml changed)"]
    assert doubled["annual_loss"] == pytest.approx(2 * first["annual_loss"])


@pytest.mark.slow
def test_a_study_with_no_scenario_is_checked_assessed_and_sampled(tmp_path):
    study = town(tmp_path, "")
    problems, understood = pipeline.check(study, Progress())
    assert not [each for each in problems if each.severity != "note"]
    assert understood["annual"]["ruptures"] == 1
    results = zilzal.assess(study)
    assert results.summary.empty
    assert sample(study, 5, 0, tmp_path / "forms", "en", Progress())
    request = make_request(study, tmp_path / "out", 1)
    assert pipeline.curves_of_building(request, "b1", Progress())

    edit(tmp_path / "sources.xml", "pointSource id", "multiPointSource id")
    edit(tmp_path / "sources.xml", "</pointSource", "</multiPointSource")
    problems, _ = pipeline.check(study, Progress())
    assert any("multiPointSource" in str(each) for each in problems if each.severity == "error")

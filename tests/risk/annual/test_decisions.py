"""What a retrofit is worth over the buildings' life, and the order of its budget."""

import math

import pytest

from helpers.annual_towns import THRUST, buildings, results_of

SCENARIOS = [
    {"id": "near", "rupture": THRUST, "annual_rate": 0.002},
    {"id": "mild", "motion": {"sa03_g": 0.3, "sa10_g": 0.1}, "annual_rate": 0.02},
]
WORKS = {"id": "r", "replace": {"M2_L": "M7_L"}, "cost_per_building": 1000}
ANNUAL = [
    "annual_loss_avoided",
    "annual_deaths_avoided",
    "benefit_cost_ratio",
    "cost_per_life_saved",
]


@pytest.mark.parametrize(("rate", "years"), [(0.05, (1 - math.exp(-2)) / 0.05), (0, 40)])
def test_the_ratio_is_the_discounted_loss_avoided_over_the_cost(tmp_path, rate, years):
    annual = {"discount_rate": rate, "life_years": 40}
    found = results_of(tmp_path, annual=annual, scenarios=SCENARIOS, retrofits=[WORKS]).retrofits
    for table in (found.totals, found.geounits, found.typologies):
        near, mild = (table[table["scenario"] == s].reset_index() for s in ("near", "mild"))
        loss, deaths = (
            0.002 * near[name] + 0.02 * mild[name]
            for name in ("loss_avoided", "deaths_avoided_24h")
        )
        expected = [loss, deaths, loss * years / near["cost"], near["cost"] / (40 * deaths)]
        assert (loss > 0).all()
        for name, values in zip(ANNUAL, expected, strict=True):
            assert near[name].tolist() == mild[name].tolist() == pytest.approx(values.tolist())


@pytest.mark.parametrize(
    ("lacking", "order", "rising"),
    [([], "cost_per_life_saved", True), (["residents"], "benefit_cost_ratio", False)],
)
def test_one_budget_is_spent_in_the_annual_order(tmp_path, monkeypatch, lacking, order, rising):
    monkeypatch.setattr("zilzal.engine.inventory.CHUNK_ROWS", 7)
    table = buildings(rows=20).drop(columns=lacking)
    works = [WORKS | {"budget": 6500}, WORKS | {"id": "all", "budget": 1e9}]
    found = results_of(tmp_path, table=table, scenarios=SCENARIOS, retrofits=works).retrofits
    lists = dict(list(found.buildings.groupby(["retrofit", "scenario"])))
    near, mild, everyone = lists["r", "near"], lists["r", "mild"], lists["all", "near"]
    best = everyone.sort_values(order, ascending=rising)["id"].tolist()
    assert near["id"].tolist() == mild["id"].tolist() == best[: len(near)]
    assert near["cost"].sum() == near["cumulative_cost"].iloc[-1] == 6000
    # Each row has its own scenario's figures, of the buildings that are paid for.
    weighted = 0.002 * near["loss_avoided"].to_numpy() + 0.02 * mild["loss_avoided"].to_numpy()
    assert near["annual_loss_avoided"].tolist() == pytest.approx(weighted.tolist())
    ranked = found.geounits.query("retrofit == 'r' and scenario == 'mild'")
    assert ranked.sort_values(order, ascending=rising)["rank"].tolist() == [1, 2, 3]


@pytest.mark.parametrize("heading", ["name", "NOM", "الاسم"])
def test_the_buildings_within_the_budget_have_their_names(tmp_path, heading):
    table = buildings().assign(**{heading: lambda rows: ("School " + rows["id"])[1:]})
    works = [WORKS | {"budget": 1e9}]
    found = results_of(tmp_path, table=table, scenarios=SCENARIOS[:1], retrofits=works)
    names = found.retrofits.buildings.set_index("id")["building_name"]
    assert names.dropna().to_dict() == {each: f"School {each}" for each in ("b2", "b4", "b6")}
    assert names.isna()["b0"]
    assert heading in found.annual.building_schema.names


def test_works_with_no_cost_have_no_ratio(tmp_path):
    works = [{"id": "r", "replace": WORKS["replace"]}]
    totals = results_of(tmp_path, scenarios=SCENARIOS, retrofits=works).retrofits.totals
    assert totals[ANNUAL].notna().all().tolist() == [True, True, False, False]

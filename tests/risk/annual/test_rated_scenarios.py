"""An earthquake of rate nu gives nu times its scenario, with the same scatter of shaking."""

import numpy as np
import pandas as pd
import pytest
from scipy.stats import truncnorm

from helpers.annual_towns import METHODS, THRUST, buildings, results_of
from helpers.inner_results import buildings_of
from helpers.site_files import write_raster
from zilzal.messages.errors import InputError

RATE = 0.002
QUAKE = {"id": "q", "rupture": THRUST, "annual_rate": RATE}
SAME = {
    "annual_loss": "loss",
    "annual_deaths": "deaths_24h",
    "annual_collapsed": "collapsed",
    "annual_homeless": "homeless",
}
ONE_MODEL = {"models": "akkar2014_rjb"}


def assert_rate_times_scenario(results, within, rate=RATE):
    scenario, annual = results.scenarios[0], results.annual
    for column, figure in SAME.items():
        assert scenario.summary[figure] > 0
        assert annual.summary[column] == pytest.approx(rate * scenario.summary[figure], rel=within)
    own, yearly = buildings_of(scenario), buildings_of(annual)
    for number, state in enumerate(results.scale.states[1:], 1):
        or_worse = own[[f"p_{each}" for each in results.scale.states[number:]]].sum(axis=1)
        found = yearly[f"rate_{state}_or_worse"] / rate
        assert found.tolist() == pytest.approx(or_worse.tolist(), abs=within)


@pytest.mark.parametrize("method", ["capacity", "macroseismic", "urm"])
def test_a_calibrated_study_takes_the_medians(tmp_path, method):
    assert_rate_times_scenario(results_of(tmp_path, method, scenarios=[QUAKE]), 1e-9)


@pytest.mark.slow
@pytest.mark.parametrize(
    ("method", "held"), [*((method, "none") for method in METHODS), ("capacity", "within")]
)
def test_any_other_takes_the_mean_of_many_fields(tmp_path, method, held):
    # Far from the truncation, where a sampled field cuts its two residuals apart.
    shaking = ONE_MODEL | {"fields": 1000, "spatial_correlation": "none", "truncation": 5}
    results = results_of(
        tmp_path,
        method,
        damage={"variability_in_curves": held},
        calibrated=False,
        ground_motion=shaking,
        scenarios=[QUAKE],
    )
    assert_rate_times_scenario(results, 0.04 if held == "none" else 0.005)


def test_the_mean_is_the_same_whatever_the_fields_and_the_seed(tmp_path):
    plain, sampled = (
        results_of(tmp_path, "fragility", ground_motion=shaking, scenarios=[QUAKE])
        for shaking in ({}, {"fields": 3, "seed": 7})
    )
    assert plain.annual.summary == sampled.annual.summary
    on_medians = RATE * plain.scenarios[0].summary["deaths_24h"]
    assert plain.annual.summary["annual_deaths"] != pytest.approx(on_medians, rel=0.05)


def test_curves_that_hold_all_the_scatter_take_the_medians(tmp_path):
    held = {"variability_in_curves": "all"}
    results = results_of(tmp_path, "fragility", damage=held, scenarios=[QUAKE])
    assert_rate_times_scenario(results, 1e-9)


def write_fields(folder):
    (folder / "sites.csv").write_text("site_id,lon,lat\n0,2.83,36.475\n")
    rows = "".join(f"{n},0,{g},{2 * g},{g}\n" for n, g in enumerate([0.1, 0.2, 0.4, 0.8]))
    (folder / "gmf.csv").write_text(f"event_id,site_id,gmv_PGA,gmv_SA(0.3),gmv_SA(1.0)\n{rows}")
    return {"gmfs": {"path": "gmf.csv", "sites": "sites.csv"}}


def write_shakemap(folder):
    fields = enumerate(["LON", "LAT", "MMI", "PGA", "PSA03", "PSA10"], 1)
    nodes = "\n".join(f"{x} {y} 8 30 60 30" for y in (37, 36) for x in (2, 3))
    (folder / "grid.xml").write_text(
        '<shakemap_grid><event magnitude="6.8"/><grid_specification lon_min="2" lat_min="36" '
        'lon_max="3" lat_max="37" nlon="2" nlat="2"/>'
        + "".join(f'<grid_field index="{n}" name="{name}"/>' for n, name in fields)
        + f"<grid_data>\n{nodes}\n</grid_data></shakemap_grid>"
    )
    return {"shakemap": "grid.xml"}


@pytest.mark.parametrize("calibrated", [True, False])
@pytest.mark.parametrize(
    "shaking",
    [
        lambda _: {"intensity": 9},
        lambda _: {"code": {"name": "rpa2024", "zone": "VI"}},
        lambda _: {"motion": {"pga_g": 0.3, "sa03_g": 0.7, "sa10_g": 0.3}},
        write_shakemap,
        write_fields,
    ],
)
def test_every_kind_of_scenario_takes_a_rate(tmp_path, shaking, calibrated):
    scenario = {"id": "s", "annual_rate": RATE, **shaking(tmp_path)}
    results = results_of(tmp_path, calibrated=calibrated, scenarios=[scenario])
    assert_rate_times_scenario(results, 1e-9)
    curves = results.annual.hazard.groupby(["lon", "measure"])["annual_rate"]
    assert curves.first().tolist() == pytest.approx([RATE] * curves.ngroups)
    assert (curves.last() == 0).all()


def test_rates_add_up_and_a_scenario_with_none_adds_nothing(tmp_path):
    rates = {7: 0.01, 8: 0.003, 9: None}
    scenarios = [
        {"id": f"i{degree}", "intensity": degree, **({"annual_rate": rate} if rate else {})}
        for degree, rate in rates.items()
    ]
    results = results_of(tmp_path, "macroseismic", scenarios=scenarios)
    losses = [each.summary["loss"] for each in results.scenarios]
    assert results.annual.summary["annual_loss"] == pytest.approx(np.dot([0.01, 0.003, 0], losses))
    curve = results.annual.hazard.groupby("level")["annual_rate"].first()
    assert curve[[7, 7.5, 8, 8.5]].tolist() == pytest.approx([0.013, 0.003, 0.003, 0])


def test_a_hazard_curve_has_the_whole_sigma_even_in_a_calibrated_study(tmp_path):
    levels = np.array([0.05, 0.3, 1.2])
    annual = {"levels": {"pga_g": levels.tolist()}}
    results = results_of(tmp_path, ground_motion=ONE_MODEL, annual=annual, scenarios=[QUAKE])
    median = buildings_of(results.scenarios[0])["pga_g"].to_numpy()[:, None]
    expected = RATE * truncnorm.sf(np.log(levels / median) / 0.7121, -3, 3)  # Akkar et al.'s sigma.
    found = results.annual.hazard.query("measure == 'pga_g'")["annual_rate"]
    assert found.tolist() == pytest.approx(expected.ravel().tolist(), rel=2e-3)


def test_stored_fields_give_their_own_curve(tmp_path):
    scenario = {"id": "s", "annual_rate": 1, **write_fields(tmp_path)}
    annual = {"levels": {"pga_g": [0.15, 0.5]}}
    hazard = results_of(tmp_path, "fragility", annual=annual, scenarios=[scenario]).annual.hazard
    assert hazard.query("measure == 'pga_g'")["annual_rate"].tolist() == [0.75, 0.25] * 8


def test_a_building_that_one_scenario_misses_is_unassessed_and_totals_are_the_inputs(tmp_path):
    table = buildings("macroseismic")
    table.loc[0, "lon"], table.loc[1, "value"] = 3.6, np.nan
    raster = write_raster(tmp_path / "i.tif", np.full((5, 6), 8.0))
    scenarios = [
        {"id": "all", "intensity": 7, "annual_rate": 0.01},
        {"id": "most", "intensity_map": raster.name, "annual_rate": RATE},
    ]
    annual = results_of(tmp_path, "macroseismic", table, scenarios=scenarios).annual
    rows = buildings_of(annual)
    assert rows.loc[0, "unassessed_reason"] == "no_shaking"
    assert rows.filter(regex="^(annual|rate)_").iloc[0].isna().all()
    assert rows["annual_loss"].isna().tolist() == [True, True] + [False] * 6
    assert annual.incomplete == {"annual_loss": table.loc[1, "count"]}
    assert annual.summary["buildings_unassessed"] == table.loc[0, "count"]
    totals = table.rename(columns={"count": "buildings"})[["buildings", "residents", "value"]].sum()
    totals = pd.concat([totals, rows[list(SAME)].sum()])
    for sums in (annual.geounits, annual.typologies, pd.DataFrame([annual.summary])):
        assert sums[totals.index].sum().tolist() == pytest.approx(totals.tolist())
    assessed_value = table["value"][1:].sum()
    assert annual.summary["annual_loss_pct"] == pytest.approx(
        100 * totals["annual_loss"] / assessed_value
    )


def test_with_no_people_and_no_values_those_figures_are_null(tmp_path):
    table = buildings().drop(columns=["residents", "value"])
    summary = results_of(tmp_path, table=table, scenarios=[QUAKE]).annual.summary
    assert [name for name in SAME if summary[name] is not None] == ["annual_collapsed"]


def test_a_large_town_has_a_curve_for_each_geounit_or_at_the_given_sites(tmp_path):
    table = buildings(rows=90)
    hazard = results_of(tmp_path, table=table, scenarios=[QUAKE]).annual.hazard
    sites = hazard[["lon", "lat", "geounit"]].drop_duplicates()
    assert sorted(sites["geounit"]) == ["A", "B", "C"]
    assert set(hazard["measure"]) == {"pga_g", "sa03_g", "sa10_g"}

    (tmp_path / "sites.csv").write_text("lon,lat,vs30\n3,36.5,800\n")
    given = {"annual": {"sites": "sites.csv"}, "scenarios": [QUAKE]}
    hazard = results_of(tmp_path, **given).annual.hazard
    assert hazard[["lon", "lat", "vs30"]].drop_duplicates().to_numpy().tolist() == [[3, 36.5, 800]]
    (tmp_path / "sites.csv").write_text("lon,lat,vs30\n3,36.5,\n")
    with pytest.raises(InputError, match=r"row 2.*`vs30` has no usable value"):
        results_of(tmp_path, **given)


def test_a_shakemap_with_no_uncertainty_says_that_its_medians_stand_in(tmp_path):
    scenario = {"id": "s", "annual_rate": RATE, **write_shakemap(tmp_path)}
    said = results_of(tmp_path, "fragility", scenarios=[scenario]).problems["message"].astype(str)
    assert said.str.contains("uncertainty is missing").sum() == 1

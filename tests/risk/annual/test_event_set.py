"""Bad years, from sampled events."""

import numpy as np
import pytest
from scipy.stats import norm

from helpers.annual_towns import THRUST, buildings, results_of
from helpers.inner_results import buildings_of
from helpers.source_models import incremental, point, source_model
from zilzal.damage.outcomes import as_states
from zilzal.risk.annual import event_set
from zilzal.risk.annual.event_losses import given_residual

QUAKE = {"id": "q", "rupture": THRUST, "annual_rate": 0.02}
NEAR = point("2.83 36.4", incremental(5.25, 0.03, 0.01, 0.003, 0.001), id="near")
FAR = point("3.3 36.6", incremental(7.25, 0.004), id="far").replace("Spring", "Ridge")


def of_sources(folder, sources, method="fragility", events=400, **settings):
    folder.mkdir(exist_ok=True)
    (folder / "own.xml").write_text(source_model(*sources))
    annual = {"sources": "own.xml", "events": events}
    return results_of(folder, method, annual=annual, **settings).annual


def errors_of(annual):
    """Each figure's distance from the integral, in standard errors."""
    means = annual.event_means.set_index("figure")
    return (means["mean"] - means["integral"]) / means["standard_error"]


def by_period(annual, figure):
    return annual.return_periods.query("figure == @figure").set_index("return_period_years")


@pytest.mark.slow
@pytest.mark.parametrize(
    ("method", "settings"),
    [
        ("capacity", {}),
        ("capacity", {"ground_motion": {"seed": 7}}),
        ("macroseismic", {}),
        ("macroseismic", {"ground_motion": {"seed": 8}}),
        ("urm", {}),
        ("capacity", {"calibrated": False}),
        ("fragility", {"damage": {"variability_in_curves": "within"}}),
        ("fragility", {"ground_motion": {"max_distance_km": 35}}),
    ],
)
def test_the_mean_of_the_events_is_the_integral(tmp_path, method, settings):
    annual = of_sources(tmp_path, [NEAR, FAR], method, **settings)
    assert errors_of(annual).abs().max(skipna=False) < 3.5
    assert (annual.event_means["standard_error"] < 0.2 * annual.event_means["integral"]).all()


@pytest.mark.slow
def test_the_stated_error_is_honest_and_counts_the_sample_of_buildings(tmp_path, monkeypatch):
    monkeypatch.setattr(event_set, "SAMPLED_ROWS", 3)
    table, found = buildings("macroseismic", 40), []
    for seed in range(12):
        settings = {"annual": {"events": 100}, "ground_motion": {"seed": seed}}
        results = results_of(
            tmp_path / str(seed), "macroseismic", table, scenarios=[QUAKE], **settings
        )
        found.append(errors_of(results.annual)["loss"])
    assert 0.5 < np.sqrt(np.mean(np.square(found))) < 1.7
    assert len(set(found)) == len(found)


def test_one_building_under_one_rupture_has_the_damage_of_that_quantile_of_shaking(tmp_path):
    results = results_of(
        tmp_path,
        "fragility",
        buildings("fragility", 1),
        calibrated=False,
        scenarios=[QUAKE | {"rupture": THRUST | {"magnitude": 5.8}}],
        ground_motion={"models": "akkar2014_rjb", "truncation": 8},
        annual={"events": 1000, "return_periods": [40, 100, 475, 100_000]},
    )
    (row,), found = (
        buildings_of(results.scenarios[0]).itertuples(),
        by_period(results.annual, "collapsed"),
    )
    sigma = np.hypot(0.3501, 0.6201)  # Akkar et al. 2014.
    for years in (100, 475):
        pga_g = row.pga_g * np.exp(sigma * norm.isf(1 / (0.02 * years)))
        exact = row.collapsed / row.p_complete * norm.cdf(np.log(pga_g / 0.5) / 0.5)
        value, low, high = found.loc[years, ["value", "value_low", "value_high"]]
        assert low < value < high < 3 * low
        assert abs(np.log(value / exact)) < np.log(high / low)
    assert found.loc[40, "value"] == 0
    assert np.isnan(found.loc[100_000, "value"])
    assert results.problems["message"].str.contains("one year in 100000").any()


@pytest.mark.slow
def test_correlation_fattens_the_tail(tmp_path):
    def rare(form):
        settings = {"ground_motion": {"spatial_correlation": form}, "annual": {"events": 600}}
        quake = QUAKE | {"rupture": THRUST | {"magnitude": 5.8}}
        table = buildings("fragility", 200)
        results = results_of(tmp_path / form, "fragility", table, scenarios=[quake], **settings)
        return by_period(results.annual, "loss").loc[2475]

    assert rare("clustered")["value_low"] > rare("none")["value_high"]


def test_a_given_intensity_is_its_own_bad_year_and_what_is_missing_stays_null(tmp_path):
    scenario = {"id": "q", "intensity": 8, "annual_rate": 1 / 475}
    table = buildings("macroseismic").drop(columns="value")
    results = results_of(
        tmp_path, "macroseismic", table, scenarios=[scenario], annual={"events": 200}
    )
    collapsed = results.scenarios[0].summary["collapsed"]
    found = by_period(results.annual, "collapsed")["value"]
    assert found.tolist() == pytest.approx([0, collapsed, collapsed])
    assert by_period(results.annual, "loss")["value"].isna().all()
    shares = results.annual.earthquakes.iloc[0]
    assert np.isnan(shares["loss_share_pct"])
    assert shares["deaths_share_pct"] == pytest.approx(100)


@pytest.mark.slow
def test_each_source_has_its_share_of_the_integral_and_a_rupture_to_plan_on(tmp_path):
    both = of_sources(tmp_path / "both", [NEAR, FAR], "macroseismic", events=1000)
    far = of_sources(tmp_path / "far", [FAR], "macroseismic", events=0)
    assert far.return_periods.empty
    rows = both.earthquakes[both.earthquakes["source"].str.contains("Ridge")]
    row = rows.iloc[0]
    exact = 100 * far.summary["annual_loss"] / both.summary["annual_loss"]
    assert rows["loss_share_pct"].sum() == pytest.approx(exact, rel=0.15)
    assert rows["annual_rate"].sum() == pytest.approx(0.004)
    assert both.earthquakes["deaths_share_pct"].is_monotonic_decreasing
    rupture = {name: row[name] for name in ("magnitude", "strike", "dip", "rake")}
    rupture["hypocentre"] = [row.lon, row.lat, row.depth_km]
    planned = results_of(tmp_path, "macroseismic", scenarios=[QUAKE | {"rupture": rupture}])
    loss = planned.scenarios[0].summary["loss"]
    assert 0.004 * loss == pytest.approx(far.summary["annual_loss"], rel=0.5)


def test_outcomes_at_a_residual_average_to_the_mean_and_worsen_with_it():
    mean = np.array([0.5, 0.3, 0.15, 0.04, 0.0, 0.009, 0.001])
    residual, weights = np.polynomial.hermite_e.hermegauss(60)
    found = given_residual(np.tile(mean, (60, 1)), 0.7, residual)
    np.testing.assert_allclose(weights @ found / weights.sum(), mean, atol=1e-9)
    assert (np.diff(as_states(found)[:, -1]) >= 0).all()
    assert found[-1, -1] > 0.99

from pathlib import Path

import numpy as np
import pandas as pd
import pytest

from helpers.benches.hazard import THRUST, Quake, away, refusal_of
from zilzal.hazard.measures import measure_named
from zilzal.hazard.ruptures.rupture import Rupture
from zilzal.inputs.earthquakes.shaking_models import load_model
from zilzal.inputs.model_tables import ModelTables
from zilzal.messages.problems import Problems
from zilzal.study.shaking import GroundMotion

REFERENCE = Path(__file__).with_name("reference")
OURS = {
    "AkkarEtAlRjb2014": "akkar2014_rjb",
    "AkkarEtAlRhyp2014": "akkar2014_rhypo",
    "AkkarEtAlRepi2014": "akkar2014_repi",
    "BooreEtAl2014": "boore2014",
}


def model(name):
    return load_model(name, GroundMotion(), ModelTables(), Problems())


def evaluate(loaded, measure, magnitude, rake, distance_km, vs30):
    """Median, sigma, tau and phi at one site."""
    rupture, geometry = Rupture(magnitude, rake, (0, 0, 10)), {loaded.distance: np.r_[distance_km]}
    found = loaded.estimate([measure], rupture, geometry, np.r_[vs30])[measure]
    return np.hstack([np.exp(found.mean), np.hypot(found.tau, found.phi), found.tau, found.phi])


@pytest.mark.parametrize("theirs", OURS)
def test_the_models_match_openquake(theirs):
    rows = pd.read_csv(REFERENCE / "gmpe_grid.csv").query("model == @theirs")
    loaded = model(OURS[theirs])
    found = [
        evaluate(loaded, measure_named(r.imt), r.mag, r.rake, r.distance_km, r.vs30)
        for r in rows.itertuples()
    ]
    assert len(found) > 100
    np.testing.assert_allclose(found, rows[["median", "sigma", "tau", "phi"]], rtol=1e-6)


@pytest.mark.parametrize("case", pd.read_csv(REFERENCE / "ruptures.csv").id)
def test_distances_and_motion_from_coordinates_match_openquake(case):
    row = pd.read_csv(REFERENCE / "ruptures.csv", index_col="id").loc[case]
    sites = pd.read_csv(REFERENCE / "scenario_motion.csv").query("rupture_id == @case")
    hypocentre, *corners = (
        [row[f"{point}_{axis}"] for axis in ("lon", "lat", "depth_km")]
        for point in ("hypo", "top_start", "top_end", "bottom_end", "bottom_start")
    )
    rupture = {"magnitude": row.mag, "rake": row.rake, "hypocentre": hypocentre, "corners": corners}
    for theirs in ("AkkarEtAlRjb2014", "AkkarEtAlRhyp2014", "BooreEtAl2014"):
        quake = Quake(settings={"models": OURS[theirs]}, rupture=rupture)
        found = quake.at(sites.lon, sites.lat, sites.vs30)
        for imt in ("PGA", "SA(0.3)", "SA(1.0)"):
            expected = sites[f"{theirs}_{imt}_median"]
            np.testing.assert_allclose(found[measure_named(imt)], expected, rtol=0.015)
    for name in ("rjb", "repi"):
        np.testing.assert_allclose(found[f"{name}_km"], sites[f"{name}_wgs84"], atol=0.01, rtol=0)
    for name, km in {"rjb": 0.15, "repi": 0.15, "rhypo": 0.15, "rrup": 0.3}.items():
        np.testing.assert_allclose(found[f"{name}_km"], sites[name], atol=km, rtol=0.005)


@pytest.mark.parametrize("name", OURS.values())
@pytest.mark.parametrize("measure", ["pga_g", "sa10_g"])
def test_every_hinge_is_continuous(name, measure):
    loaded = model(name)
    hinges = [(magnitude, 20, 400) for magnitude in (4.5, 5.5, 6.2, 6.75)]
    hinges += [(6, distance_km, 400) for distance_km in (110, 270)]
    hinges += [(6, 20, vs30) for vs30 in (225, 300, 750, 760, 1000, 1500)]
    for magnitude, distance_km, vs30 in hinges:
        below, on, above = (
            evaluate(loaded, measure, magnitude * nudge, 90, distance_km * nudge, vs30 * nudge)
            for nudge in (1 - 1e-9, 1, 1 + 1e-9)
        )
        assert np.isfinite(on).all()
        np.testing.assert_allclose([below, above], [on, on], rtol=1e-6)


def test_outside_its_range_a_model_is_finite_and_says_so():
    quake = Quake(settings={"models": "akkar2014_rjb"}, rupture=THRUST | {"magnitude": 8.2})
    assert "Mw 8.2 is outside the range of akkar2014_rjb" in quake.said
    shaking = quake.shake(*away(2.83, 36.4, 340, [5, 5, 290]), [400, 100, 400])
    assert np.isfinite(shaking.columns["pga_g"]).all()
    assert {text[-12:]: list(sites) for text, sites in shaking.outside_range.items()} == {
        "d its 200 km": [False, False, True],
        " to 1200 m/s": [False, True, False],
    }


def test_shaking_shown_is_the_weighted_geometric_mean():
    def pga(models):
        return Quake(settings={"models": models}, rupture=THRUST).at(2.9, 36.5)["pga_g"]

    expected = pga("akkar2014_rhypo") ** 0.75 * pga("boore2014") ** 0.25
    assert pga({"akkar2014_rhypo": 3, "boore2014": 1}) == pytest.approx(expected)


def test_an_unknown_model_names_the_nearest_and_laouami_asks_for_its_table():
    assert "`boore2014`" in refusal_of(settings={"models": "bore2014"}, rupture=THRUST)
    assert "not its coefficients" in refusal_of(settings={"models": "laouami2018"}, rupture=THRUST)


def users_table(folder, unit):
    """Invented coefficients."""
    path = folder / "mine.csv"
    path.write_text("period_s;a;b;rock;soft;sigma\nPGA;0,4;-0,002;0,9;1,1;0,3\n")
    table = {"path": path, "unit": unit, "site_classes": {"rock": 600, "soft": 0}}
    return {"models": "laouami2018", "coefficients": {"laouami2018": table}}


def test_a_users_coefficients_in_the_form_of_laouami(tmp_path):
    quake = Quake(settings=users_table(tmp_path, "cm/s2"), rupture=THRUST)
    found = quake.at(2.83, 36.4, [600, 599])["pga_g"]
    log10 = 0.4 * 6.6 - 0.002 * 10 - np.log10(10) + np.array([0.9, 1.1])
    assert found == pytest.approx(10**log10 / 981)


def test_coefficients_in_another_unit_or_without_the_period_stop(tmp_path):
    assert "Check `unit`" in refusal_of(settings=users_table(tmp_path, "g"), rupture=THRUST)
    settings = users_table(tmp_path, "cm/s2")
    assert "needs sa10_g" in refusal_of(needs=["sa10_g"], settings=settings, rupture=THRUST)

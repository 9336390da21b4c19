import numpy as np
import pandas as pd
import pytest

from helpers.benches.hazard import THRUST, Quake, away, refusal_of
from helpers.towns import RUPTURE, edit, inventory, layer, write_town
from zilzal import run

AKKAR = {"models": "akkar2014_rjb"}
TAU, PHI = 0.3501, 0.6201
STATIONS = pd.DataFrame(
    {"lon": [2.7, 2.9, 3.0], "lat": [36.5, 36.55, 36.3], "vs30": 500, "PGA": [0.5, 0.1, 0.3]}
)


def stations(folder, table=STATIONS, **options):
    table.to_csv(folder / "stations.csv", index=False)
    return {"path": folder / "stations.csv", **options}


@pytest.mark.parametrize("event_term", [True, False])
@pytest.mark.parametrize("fields", [0, 20])
def test_every_branch_and_field_meets_the_recordings(tmp_path, fields, event_term):
    source = stations(tmp_path, event_term=event_term)
    quake = Quake(settings={"fields": fields}, rupture=THRUST, stations=source)
    found = [motion["pga_g"] for *_, motion in quake.shake(STATIONS.lon, STATIONS.lat).motions()]
    assert len(found) == 3 * max(fields, 1)
    np.testing.assert_allclose(found, [STATIONS["PGA"]] * len(found), rtol=0.005)


@pytest.mark.parametrize("event_term", [True, False])
def test_one_stations_residual_fades_with_distance(tmp_path, event_term):
    """Far away, what remains is the share of the residual that belongs to the whole event."""
    apart_km = np.array([0, 1, 3, 10, 100])
    line = away(2.7, 36.5, 20, apart_km)
    model = Quake(settings=AKKAR, rupture=THRUST).logs(*line)[0]
    source = stations(tmp_path, STATIONS[:1], event_term=event_term)
    conditioned = Quake(settings=AKKAR, rupture=THRUST, stations=source).logs(*line)[0]
    shared = TAU**2 / (TAU**2 + PHI**2) * event_term
    expected = (np.log(0.5) - model[0]) * (shared + (1 - shared) * np.exp(-3 * apart_km / 8.5))
    assert conditioned - model == pytest.approx(expected, abs=1e-4)


def test_by_default_shaking_returns_to_the_model_far_from_the_stations(tmp_path):
    far = away(2.7, 36.5, 270, np.array([80, 150]))
    conditioned = Quake(rupture=THRUST, stations=stations(tmp_path)).logs(*far)
    np.testing.assert_allclose(conditioned, Quake(rupture=THRUST).logs(*far), atol=1e-4)


def test_by_default_fields_far_from_the_stations_are_the_models_own(tmp_path):
    """Without their between-event part, the ranges of a region's totals would be far too narrow."""
    far, settings = away(2.7, 36.5, 270, np.array([80, 150])), AKKAR | {"fields": 400}
    logs = Quake(settings=settings, rupture=THRUST, stations=stations(tmp_path)).logs(*far)
    assert np.cov(logs.T)[0, 1] == pytest.approx(TAU**2, abs=0.05)
    assert logs.std(axis=0) == pytest.approx(np.hypot(TAU, PHI), rel=0.1)


def test_far_from_a_station_fields_keep_the_variance_that_it_leaves(tmp_path):
    source = stations(tmp_path, STATIONS[:1], event_term=True)
    settings = AKKAR | {"fields": 1500, "truncation": 8}
    logs = Quake(settings=settings, rupture=THRUST, stations=source).logs([3.3, 2.2], 36.6)
    expected = np.sqrt(TAU**2 + PHI**2 - TAU**4 / (TAU**2 + PHI**2))
    assert logs.std() == pytest.approx(expected, rel=0.05)


def test_recorded_pga_moves_the_spectral_accelerations(tmp_path):
    site, needs = (2.9, 36.55), ["sa03_g", "sa10_g"]
    model = Quake(needs, AKKAR, rupture=THRUST).at(*site)
    moved = Quake(needs, AKKAR, rupture=THRUST, stations=stations(tmp_path, STATIONS[1:2])).at(
        *site
    )
    pga, short, long = (moved[name][0] / model[name][0] for name in ("pga_g", *needs))
    assert pga < short < long < 1


def test_readings_in_another_unit_stop_until_it_is_named(tmp_path):
    table = STATIONS.assign(PGA=STATIONS["PGA"] * 100)
    assert "Check `unit`" in refusal_of(rupture=THRUST, stations=stations(tmp_path, table))
    quake = Quake(rupture=THRUST, stations=stations(tmp_path, table, unit="%g"))
    assert quake.at(2.7, 36.5)["pga_g"] == pytest.approx(0.5, rel=1e-4)


def test_motion_derived_from_felt_reports_is_left_out(tmp_path):
    table = STATIONS.assign(STATION_TYPE=["seismic", "macroseismic", "seismic"])
    quake = Quake(rupture=THRUST, stations=stations(tmp_path, table))
    assert "was not recorded" in quake.said
    assert quake.at(2.9, 36.55)["pga_g"] > 0.15


def test_a_station_with_no_vs30_takes_the_sites(tmp_path):
    buildings = inventory(1)
    place = {"lon": buildings["x"], "lat": buildings["y"], "pga_g": 0.2}
    source = stations(tmp_path, pd.DataFrame(place))
    assert "a station has no Vs30" in refusal_of(rupture=THRUST, stations=source)
    study = write_town(tmp_path, buildings, scenarios=RUPTURE)
    edit(study, 'id = "near"', 'id = "near"\nstations = "stations.csv"')
    run(study, tmp_path / "out", maps=False)
    assert layer(tmp_path / "out", "buildings_near")["pga_g"][0] == pytest.approx(0.2, rel=1e-4)


@pytest.mark.parametrize(
    ("heading", "per_g"),
    [
        ("PGA (g)", 1),
        ("PGA [cm/s²]", 981),
        ("pga_gal", 981),
        ("PGA en %g", 100),
        ("PGA, m/s^2", 9.81),
    ],
)
def test_the_unit_of_a_heading_is_converted(tmp_path, heading, per_g):
    table = STATIONS.assign(PGA=STATIONS["PGA"] * per_g).rename(columns={"PGA": heading})
    quake = Quake(settings=AKKAR, rupture=THRUST, stations=stations(tmp_path, table, unit="g"))
    found = np.exp(quake.logs(STATIONS.lon, STATIONS.lat)[0])
    np.testing.assert_allclose(found, STATIONS["PGA"], rtol=0.005)


def test_a_reading_may_have_its_own_unit(tmp_path):
    source = stations(tmp_path, STATIONS.assign(PGA=["0.5 g", "98.1 cm/s2", "30"]), unit="%g")
    found = Quake(settings=AKKAR, rupture=THRUST, stations=source).logs(STATIONS.lon, STATIONS.lat)
    np.testing.assert_allclose(np.exp(found[0]), STATIONS["PGA"], rtol=0.005)


def test_a_column_of_shaking_that_is_not_read_is_named(tmp_path):
    source = stations(tmp_path, STATIONS.assign(**{"SA(0.3) (volts)": 1}))
    assert "`SA(0.3) (volts)` looks like" in Quake(rupture=THRUST, stations=source).said

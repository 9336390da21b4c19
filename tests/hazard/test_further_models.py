from pathlib import Path

import numpy as np
import pandas as pd
import pytest

from helpers.benches.hazard import THRUST, Quake, away
from helpers.towns import edit, inventory, write_town
from zilzal import run
from zilzal.hazard.geodesy import LocalFrame
from zilzal.hazard.measures import measure_named
from zilzal.hazard.ruptures.geometry import FURTHER_GEOMETRY, dip, rx_km, top_km
from zilzal.hazard.ruptures.rupture import DISTANCES, Rupture, Strip
from zilzal.inputs.catalogue import catalogue
from zilzal.inputs.earthquakes.shaking_models import load_model
from zilzal.inputs.model_tables import ModelTables
from zilzal.messages.problems import Problems
from zilzal.study.shaking import GroundMotion

REFERENCE = Path(__file__).with_name("reference")
OURS = {
    "BindiEtAl2014Rjb": "bindi2014_rjb",
    "BindiEtAl2014Rhyp": "bindi2014_rhypo",
    "CauzziEtAl2014": "cauzzi2015",
    "ChiouYoungs2014": "chiou_youngs2014",
    "KothaEtAl2020ESHM20": "kotha2020",
}
COLUMNS = {"top_km": "ztor"}
FRAME = LocalFrame(3, 36)


def model(name, **settings):
    return load_model(name, GroundMotion(**settings), ModelTables(), Problems())


def declared(loaded, rows):
    """Only what the model says that it reads."""
    names = (loaded.distance, *loaded.also_reads)
    return {n: np.atleast_1d(rows[COLUMNS.get(n, n.removesuffix("_km"))]) for n in names}


@pytest.mark.parametrize("theirs", OURS)
def test_the_models_match_openquake(theirs):
    """The total sigma that two of them tabulate is not read: fields are drawn from tau and phi."""
    rows = pd.read_csv(REFERENCE / "gmpe_grid_more.csv").query("model == @theirs")
    loaded = {flag: model(OURS[theirs], vs30_measured=flag) for flag in (False, True)}
    found = []
    for _, row in rows.iterrows():
        own, measure = loaded[row.vs30measured == 1], measure_named(row.imt)
        rupture = Rupture(row.mag, row.rake, (0, 0, row.hypo_depth))
        one = own.estimate([measure], rupture, declared(own, row), np.r_[row.vs30])[measure]
        found.append(np.hstack([np.exp(one.mean), one.tau, one.phi]))
    found = np.array(found)
    np.testing.assert_allclose(found[:, 1:], rows[["tau", "phi"]], rtol=1e-6)
    branched = rows[["region", "sigma_mu_epsilon", "c3_epsilon"]].fillna(0).any(axis=1)
    central = ~branched & (rows.z1pt0.isna() | (rows.imt == "PGA"))
    assert central.sum() >= 40
    np.testing.assert_allclose(found[central, 0], rows["median"][central], rtol=1e-6)


@pytest.mark.parametrize("case", pd.read_csv(REFERENCE / "ruptures.csv").id)
def test_motion_from_coordinates_is_that_at_openquakes_distances(case):
    row = pd.read_csv(REFERENCE / "ruptures.csv", index_col="id").loc[case]
    sites = pd.read_csv(REFERENCE / "scenario_motion.csv").query("rupture_id == @case")
    sites = sites.assign(ztor=row.top_start_depth_km, dip=row.dip)
    if case == "antimeridian":
        # OpenQuake's top edge is a chord, 106 km long, and sags 0.2 km under the nearest site.
        nearest = sites.rrup.idxmin()
        assert (sites.position[nearest], sites.rrup[nearest]) == ("footwall", 1.7622)
        sites.loc[nearest, "rrup"] = np.hypot(sites.rjb[nearest], row.top_start_depth_km)
    hypocentre, *corners = (
        [row[f"{point}_{axis}"] for axis in ("lon", "lat", "depth_km")]
        for point in ("hypo", "top_start", "top_end", "bottom_end", "bottom_start")
    )
    given = {"magnitude": row.mag, "rake": row.rake, "hypocentre": hypocentre, "corners": corners}
    for name in OURS.values():
        quake, loaded = Quake(settings={"models": name}, rupture=given), model(name)
        found, rupture = quake.at(sites.lon, sites.lat, sites.vs30), quake.hazard.predictor.rupture
        measures = ["pga_g", "sa03_g", "sa10_g"]
        expected = loaded.estimate(measures, rupture, declared(loaded, sites), sites.vs30.values)
        assert set(found) == {*DISTANCES, *measures}
        for measure in measures:
            np.testing.assert_allclose(found[measure], np.exp(expected[measure].mean), rtol=0.02)
    error_km = rx_km(rupture, sites.lon.values, sites.lat.values) - sites.rx
    assert (error_km.abs() < 0.3 + 0.005 * sites.rrup).all()


def strip(trace, depths=(2, 12), shift=(0, -10)):
    """A top edge in km east and north, and the move on the map from it to the bottom."""
    top = np.column_stack([trace, np.full(len(trace), float(depths[0]))])
    bottom = top + np.array([*shift, depths[1] - depths[0]])
    return Strip(FRAME.geographic(top), FRAME.geographic(bottom))


def thrust(*strips):
    return Rupture(7, 90, (3, 36, 8), strips)


def rx(rupture, *places):
    lon, lat, _ = FRAME.geographic(np.array([[*place, 0.0] for place in places])).T
    return rx_km(rupture, lon, lat)


@pytest.mark.parametrize(
    "strips",
    [
        [strip([(-20, 0), (20, 0)])],
        [strip([(20, 0), (5, 0), (5, 0), (-20, 0)])],
        [strip([(-20, 0), (0, 0)]), strip([(20, 0), (0, 0)])],
        [
            strip([(-20, -4), (20, -4)], (6, 12), (0, -6)),
            strip([(-20, 0), (20, 0)], (2, 6), (0, -4)),
        ],
    ],
    ids=["whole", "backwards", "cut along strike", "cut down dip"],
)
def test_a_plane_has_one_geometry_however_it_is_cut_or_drawn(strips):
    rupture = thrust(*strips)
    found = rx(rupture, (0, -7), (3, 5), (60, -9), (0, 0), (50, 0))
    assert found == pytest.approx([7, -5, 9, 0, 0], abs=1e-3)
    assert (top_km(rupture), dip(rupture)) == pytest.approx((2, 45), abs=1e-3)


def test_rx_follows_a_bent_trace_without_a_jump():
    rupture = thrust(strip([(-20, 0), (0, 10), (20, 0)]))
    x = np.arange(-19.9995, 20, 0.001)
    y = 10 - np.abs(x) / 2
    for east, north in [(-10, 4.8), (-10, 5.2), (15, -12), (-30, 20)]:
        across = (10 - np.sign(x) * east / 2 - north) * 2 / 5**0.5
        defined = np.average(across, weights=1 / ((x - east) ** 2 + (y - north) ** 2))
        assert rx(rupture, (east, north))[0] == pytest.approx(defined, abs=1e-3)
    assert rx(rupture, (0, 10), (10, 5)) == pytest.approx([0, 0], abs=1e-3)
    assert rx(rupture, (0, 5))[0] == pytest.approx(2 * 5**0.5, abs=1e-3)
    assert np.abs(np.diff(rx(rupture, *((x, 4) for x in np.arange(-40, 40, 0.1))))).max() < 0.1


def test_each_of_two_offset_strips_has_its_own_hanging_wall():
    rupture = thrust(strip([(-40, 0), (0, 0)]), strip([(5, 8), (45, 8)]))
    assert rx(rupture, (-20, -1), (-20, 1), (25, 7), (25, 9)) == pytest.approx(
        [1, -1, 1, -1], abs=0.1
    )


def test_a_point_has_no_hanging_wall_and_a_deep_one_is_said_to_be_out_of_range():
    def shaken(depth_km):
        point = {
            "magnitude": 5.5,
            "rake": 90,
            "hypocentre": [3, 36, depth_km],
            "point_source": True,
        }
        quake = Quake(settings={"models": "chiou_youngs2014"}, rupture=point)
        return quake.shake(*away(3, 36, [0, 90, 200, 0, 0], [10, 10, 10, 0, 0.001]))

    pga = shaken(8).columns["pga_g"]
    assert pga == pytest.approx([pga[0]] * 3 + [pga[4]] * 2, rel=1e-4)
    assert 0.05 < pga[0] < pga[4] < 0.5
    assert not shaken(8).outside_range
    assert "deeper than 20 km" in next(iter(shaken(30).outside_range))


def test_only_the_declared_geometry_is_computed(monkeypatch):
    for name in FURTHER_GEOMETRY:
        monkeypatch.setitem(FURTHER_GEOMETRY, name, None)
    assert Quake(settings={"models": "kotha2020"}, rupture=THRUST).at(2.9, 36.5)["pga_g"] > 0
    with pytest.raises(TypeError):
        Quake(settings={"models": "chiou_youngs2014"}, rupture=THRUST).at(2.9, 36.5)


@pytest.mark.parametrize("name", OURS.values())
def test_fields_meet_the_recordings_and_pgv_is_given(name, tmp_path):
    path = tmp_path / "stations.csv"
    path.write_text("lon,lat,vs30,PGA\n2.9,36.5,500,0.4\n")
    settings = {"models": name, "fields": 20}
    logs = Quake(settings=settings, rupture=THRUST, stations=path).logs([2.9, 3.4], 36.5)
    assert np.exp(logs[:, 0]) == pytest.approx(0.4, rel=0.1)
    assert logs[:, 1].std() > 0.3
    quake = Quake(["pgv_cm_s", "sa045_g"], {"models": name}, rupture=THRUST)
    assert 10 < quake.at(2.9, 36.5)["pgv_cm_s"][0] < 60


@pytest.mark.parametrize("name", OURS.values())
def test_each_is_listed_and_says_when_it_is_out_of_range(name):
    listed = next(each for each in catalogue() if each.name == name)
    assert (listed.source[:5].lower(), listed.status) == (name[:5], "confirmed")
    assert "Vs30" in listed.range
    quake = Quake(settings={"models": name}, rupture=THRUST)
    outside = quake.shake(*away(2.83, 36.4, 0, [20, 600, 20]), [400, 400, 80]).outside_range
    assert [sites.nonzero()[0].tolist() for sites in outside.values()] == [[1], [2]]
    assert not quake.said
    great = Quake(settings={"models": name}, rupture=THRUST | {"magnitude": 8.1})
    assert f"outside the range of {name}" in great.said


@pytest.mark.parametrize(
    ("damage", "typology"),
    [
        ('method = "capacity_spectrum"', "M2_L"),
        ('method = "macroseismic"', "M2"),
        ('method = "algerian_urm"', "any"),
        ('method = "fragility"\nlibrary = "curves.csv"', "adobe"),
    ],
)
def test_every_method_runs_on_them_with_fields_and_recordings(tmp_path, damage, typology):
    medians = {"slight": 0.1, "moderate": 0.3, "extensive": 0.6, "complete": 1}
    curves = (f"adobe,SA(0.45),{state},{median},0.6" for state, median in medians.items())
    (tmp_path / "curves.csv").write_text("\n".join(["typology,measure,state,median,beta", *curves]))
    tree = ", ".join(f"{name} = 1" for name in OURS.values())
    settings = f"[damage]\n{damage}\n[ground_motion]\nfields = 4\nmodels = {{ {tree} }}"
    rupture = ", ".join(f"{key} = {value}" for key, value in THRUST.items())
    scenarios = ""
    for name, pga_g in {"weak": 0.05, "strong": 0.8}.items():
        (tmp_path / f"{name}.csv").write_text(f"lon,lat,vs30,PGA\n2.835,36.465,450,{pga_g}\n")
        scenarios += f'[[scenarios]]\nid = "{name}"\nstations = "{name}.csv"\n'
        scenarios += f"rupture = {{ {rupture} }}\n"
    buildings = inventory(typologies=[typology]).assign(vulnerability_index=0.6)
    study = write_town(tmp_path, buildings, settings, scenarios)
    edit(study, "format = 1", "format = 2")
    weak, strong = run(study, tmp_path / "out", maps=False)["scenarios"].values()
    assert 0 < weak["mdr_pct"] < strong["mdr_pct"] < 100
    assert strong["buildings_unassessed"] == 0

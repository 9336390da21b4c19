"""Ground-motion fields exported by OpenQuake."""

import pickle

import numpy as np
import pytest
from scipy.stats import norm

import zilzal
from helpers.benches.hazard import Quake, away, refusal_of
from helpers.towns import edit, inventory, layer, write_town
from zilzal.files import batches
from zilzal.inputs.earthquakes import field_files

COMMENT = "#,,\"generated_by='OpenQuake engine 3.21.0', checksum=1\"\n"
MESH = "site_id,lon,lat\n0,2.825,36.465\n1,2.845,36.465\n"
OLD = "sid,eid,gmv_PGA\n0,0,0.1\n1,0,0.2\n0,1,0.4\n"
SCENARIO = '[[scenarios]]\nid = "theirs"\ngmfs = { path = "gmf.csv", sites = "mesh.csv" }\n'


def files(folder, data=OLD, mesh=MESH, **more):
    (folder / "gmf.csv").write_text(data)
    (folder / "mesh.csv").write_text(mesh)
    return {"path": folder / "gmf.csv", "sites": folder / "mesh.csv", **more}


@pytest.mark.parametrize(
    ("data", "mesh"),
    [
        (OLD, MESH),
        tuple(text.replace(",", ";").replace(".", ",") for text in (OLD, MESH)),
        ("Site ID\tevent_id\tPGA (%g)\n0\t0\t10\n1\t0\t20\n0\t1\t40\n", MESH),
        (OLD.replace("PGA", "PGA:float32"), MESH.replace("lon", "lon:float64")),
        ("rlzi,sid,eid,gmv_PGA \n0,0,0,0.1\n0,1,0,0.2\n\n1,0,0,0.4\n", MESH),
        (
            f"{COMMENT}event_id,gmv_PGA,LiqProb,custom_site_id\n1,4E-1,,007\n0,.1,,007\n0,.2,,7\n",
            f"{COMMENT}custom_site_id,lon,lat\n7,2.845,36.465\n007,2.825,36.465\n",
        ),
    ],
)
def test_every_layout_gives_the_same_fields_on_any_worker(tmp_path, monkeypatch, data, mesh):
    monkeypatch.setattr(batches, "BATCH_ROWS", 2)
    quake = Quake(gmfs=files(tmp_path, data, mesh))
    quake.hazard = pickle.loads(pickle.dumps(quake.hazard))
    shaking = quake.shake([2.83, 2.84], 36.46)
    fields = [motion["pga_g"] for *_, motion in shaking.motions()]
    assert np.array(fields) == pytest.approx(np.array([[0.1, 0.2], [0.4, 0]]), abs=1e-7)
    assert shaking.columns["pga_g"] == pytest.approx([0.2, 0.1])


def test_a_place_beyond_the_distance_or_at_a_site_in_no_field_has_no_shaking(tmp_path):
    quake = Quake(gmfs=files(tmp_path, mesh=f"{MESH}2,3.5,36\n", within_km=2))
    assert quake.shake(*away(2.825, 36.465, 270, [1.99, 2.01])).covered.tolist() == [True, False]
    assert not quake.shake(3.5, 36).covered[0]
    assert "sites in no field (1)" in quake.said


def test_only_sites_around_the_town_are_held(tmp_path, monkeypatch):
    monkeypatch.setattr(field_files, "MAX_VALUES", 4)
    gmfs = files(tmp_path, f"{OLD}2,0,0.3\n", f"{MESH}2,5,36\n")
    assert "at most" in refusal_of(gmfs=gmfs)
    assert Quake(gmfs=gmfs, near=(2.8, 36.4, 2.9, 36.5)).hazard.fields == 2
    assert "km from the study area" in refusal_of(gmfs=gmfs, near=(36.4, 2.8, 36.5, 2.9))


def test_events_too_weak_to_be_exported_count_or_stop_the_run(tmp_path):
    data = "sid,eid,gmv_PGA\n0,0,0.4\n0,2,0.2\n"
    assert "1 event ids below 2 have no row" in refusal_of(gmfs=files(tmp_path, data))
    assert "more than `events`" in refusal_of(gmfs=files(tmp_path, data, events=1))
    shaking = Quake(gmfs=files(tmp_path, data, events=4)).shake(2.825, 36.465)
    fields = [motion["pga_g"][0] for *_, motion in shaking.motions()]
    assert fields == pytest.approx([0.4, 0.2, 0, 0], abs=1e-7)


def test_the_stations_of_a_mesh_are_passed_over(tmp_path):
    mesh = "custom_site_id,lon,lat\n,2.8251,36.465\na,2.825,36.465\n,3,36\n"
    quake = Quake(gmfs=files(tmp_path, "custom_site_id,eid,gmv_PGA\na,0,0.3\n,0,0.9\n", mesh))
    assert quake.shake(2.8251, 36.465).columns["pga_g"] == pytest.approx([0.3])


def test_curves_that_hold_the_variability_get_the_medians(tmp_path):
    quake = Quake(gmfs=files(tmp_path), curves="all")
    assert np.exp(quake.logs(2.825, 36.465)).ravel() == pytest.approx([0.2])


def test_a_period_between_two_is_interpolated(tmp_path):
    data = "sid,eid,gmv_SA(0.2),gmv_SA(0.8)\n0,0,0.9,0.1\n0,1,0.4,0.1\n"
    logs = Quake(["sa04_g"], gmfs=files(tmp_path, data)).logs(2.825, 36.465, measure="sa04_g")
    assert np.exp(logs).ravel() == pytest.approx([0.3, 0.2])


@pytest.mark.parametrize(
    ("data", "mesh", "said"),
    [
        (f"{COMMENT}{OLD}9,1,0.1\n", MESH, "row 6, value '9': the site is not in mesh.csv"),
        (f"{OLD}0,0,0.1\n", MESH, "row 5, value '0': the site is given twice"),
        (f"{OLD}1,1,nan\n", MESH, "row 5, value 'nan': `gmv_PGA` is not a number"),
        (f"{OLD}1,1\n", MESH, "is not a number"),
        (f"{OLD}1,1,-2.3\n", MESH, "must be in g"),
        (OLD.replace("0.", "3"), MESH, "must be in g"),
        (OLD.replace("0.", "0,"), MESH, "more cells"),
        (OLD.replace("PGA", "PGV"), MESH, "needs pga_g, and the columns are: sid, eid, gmv_PGV"),
        ("sid,eid,gmv_PGA\n", MESH, "holds no field"),
        ("", MESH, "is empty"),
        ("sid,gmv_PGA\n0,0.1\n", MESH, "no column `event_id`"),
        (OLD, "lon,lat\n2,36\n", "no column `site_id`"),
        (OLD, f"{MESH}1,3,36\n", "two sites have this id"),
        (OLD, f"{MESH}2,480000,4030000\n", "WGS 84"),
    ],
)
def test_bad_files_are_refused(tmp_path, monkeypatch, data, mesh, said):
    monkeypatch.setattr(batches, "BATCH_ROWS", 2)
    assert said in refusal_of(gmfs=files(tmp_path, data, mesh))


def run(folder, data, settings="", scenario=SCENARIO, typologies=("M2_L",), format_=2):
    study = write_town(folder, inventory(12, typologies=typologies), settings, scenario)
    edit(study, "format = 1", f"format = {format_}")
    files(folder, data)
    zilzal.run(study, out=folder / "out", maps=False)
    return layer(folder / "out", "buildings_theirs")


@pytest.mark.parametrize(("heading", "median"), [("median", 0.3), ("Median (cm/s²)", 294.3)])
def test_fragility_gives_the_mean_over_the_fields(tmp_path, heading, median):
    curves = f"typology,measure,state,{heading},beta\nA,pga_g,down,{median},.5\n"
    (tmp_path / "curves.csv").write_text(curves, encoding="utf-8")
    settings = '[damage]\nmethod = "fragility"\nlibrary = "curves.csv"'
    found = run(tmp_path, OLD, settings, typologies=["A"])
    down = norm.cdf(np.log(np.array([0.1, 0.4, 0.2]) / 0.3) / 0.5)
    expected = np.where(inventory(12)["x"] < 2.835, down[:2].mean(), down[2] / 2)
    assert found["p_complete"].to_numpy() == pytest.approx(expected, rel=1e-5)


@pytest.mark.parametrize(
    ("method", "typology"), [("macroseismic", "M1.1"), ("capacity_spectrum", "M2_L")]
)
def test_a_calibrated_method_counts_the_scatter_once(tmp_path, method, typology):
    """Its estimate is that of the medians, and a field with no motion does no harm."""
    rows = [f"{s},{e},{g},{2 * g},{g}\n" for s in (0, 1) for e, g in enumerate([0, 0.2, 0.8])]
    data = "sid,eid,gmv_PGA,gmv_SA(0.3),gmv_SA(1.0)\n" + "".join(rows)
    settings = f'[damage]\nmethod = "{method}"'
    uniform = '[[scenarios]]\nid = "even"\nmotion = { pga_g = 0.2, sa03_g = 0.4, sa10_g = 0.2 }'
    found = run(tmp_path, data, settings, SCENARIO + uniform, [typology]).filter(regex="^p_")
    expected = layer(tmp_path / "out", "buildings_even")[found.columns]
    assert found.to_numpy() == pytest.approx(expected.to_numpy(), abs=1e-6)
    summary = layer(tmp_path / "out", "summary").iloc[0]
    assert 0 <= summary["unusable_p16"] < 0.01 < summary["unusable"] < summary["unusable_p84"]

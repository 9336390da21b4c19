import shutil

import numpy as np
import pandas as pd
import pytest

from helpers.openquake_jobs import REFERENCE, STATES, TREE, Imported, imported
from helpers.towns import edit
from zilzal.messages.errors import InputError, Kind
from zilzal.study.load import load_study


def write_exposure(job, body, version="0.5"):
    (job / "exposure.xml").write_text(
        f'<nrml xmlns="http://openquake.org/xmlns/nrml/{version}">'
        f"<exposureModel>{body}</exposureModel></nrml>"
    )


def test_the_reference_job_matches_openquake_for_every_building(job):
    result = imported(job)
    shutil.rmtree(job)
    scenario, buildings = result.run()
    expected = pd.read_csv(REFERENCE / "expected_damage.csv", index_col="asset_id")
    assert sorted(buildings.index) == sorted(expected.index)
    np.testing.assert_allclose(buildings.loc[expected.index, STATES], expected, atol=0.003, rtol=0)
    districts = pd.read_csv(REFERENCE / "exposure.csv")["district"].value_counts()
    assert scenario.geounits.set_index("id")["buildings"].to_dict() == districts.to_dict()
    assert not [problem for problem in result.problems if problem.severity != "note"]


@pytest.mark.parametrize("ini", ["job_hazard.ini", "job_risk.ini"])
def test_either_half_of_a_split_job_brings_the_other(job, ini):
    whole = (job / "job.ini").read_text()
    (job / "job.ini").unlink()
    risk = "structural_fragility_file = fragility.xml"
    (job / "job_hazard.ini").write_text(whole.replace(risk, "").replace("_damage", ""))
    (job / "job_risk.ini").write_text(f"[general]\ncalculation_mode = scenario_damage\n{risk}")
    study = load_study(imported(job, ini=ini).study)
    assert study.scenarios[0].rupture.path.exists() and study.damage.library.path.exists()


@pytest.mark.parametrize(
    "gsim",
    [
        *("ChiouYoungs2008", "BooreEtAl2014LowQ", '[BooreEtAl2014]\n  region="JPN"'),
        *("KothaEtAl2020", "[KothaEtAl2020ESHM20]\n  c3_epsilon=1.732", "BindiEtAl2014RjbEC8"),
        *("CauzziEtAl2014NoSOF", "ChiouYoungs2014Japan", "[ChiouYoungs2014]\n  use_hw=false"),
    ],
)
def test_a_model_that_we_lack_is_named_and_the_study_does_not_run(job, gsim):
    edit(job / "job.ini", TREE, f"gsim = {gsim}")
    result = imported(job)
    assert result.names(*(word.strip("[]") for word in gsim.split()))
    assert any("gmfs = " in problem.message for problem in result.problems)
    with pytest.raises(InputError, match=r"ground_motion.models. is still to be filled in"):
        load_study(result.study)


def test_the_models_that_we_have_do_not_take_over_the_weight_of_one_we_lack(job):
    edit(job / "gsim_logic_tree.xml", "BooreEtAl2014", "BindiEtAl2011")
    result = imported(job)
    assert result.names("BindiEtAl2011 = 0.5", "AkkarEtAlRjb2014 = 0.5")
    assert result.settings["ground_motion"]["models"].startswith("FILL IN")


def test_one_gsim_a_reference_vs30_and_correlated_fields(job):
    edit(job / "job.ini", TREE, "gsim = [AkkarEtAlRhyp2014]")
    edit(job / "job.ini", "site_model_file = site_model.csv", "reference_vs30_value = 600")
    lines = ["truncation_level = 2.5", "number_of_ground_motion_fields = 20", "ses_seed = 7"]
    lines += ["ground_motion_correlation_model = JB2009"]
    lines += ['ground_motion_correlation_params = {"vs30_clustering": True}']
    study = load_study(imported(job, *lines).study)
    motion = study.ground_motion
    assert (motion.models, study.site.vs30) == ({"akkar2014_rhypo": 1}, 600)
    assert (motion.fields, motion.truncation, motion.seed) == (20, 2.5, 7)
    assert motion.spatial_correlation == "clustered"


@pytest.mark.parametrize(
    ("lines", "word", "runs"),
    [
        (["truncation_level = 3", "ground_motion_correlation_model = HM2018"], "HM2018", False),
        (["rupture_model_file =", "gmfs_file = rupture.xml"], "reads one CSV file", False),
        (["rupture_model_file =", "hazard_calculation_id = 7"], "calculation 7", False),
        (["shakemap_file = map.npy"], "map.npy", False),
        (["sites = 2.9 36.5"], "the job's sites", False),
        (["truncation_level_within = 2"], "two truncation levels", False),
        (["maximum_distance = [(5, 50), (8, 300)]"], "not one distance", False),
        (["liquefaction_fragility_file = fragility.xml"], "liquefaction_fragility_file", False),
        (["discrete_damage_distribution = true"], "discrete_damage_distribution", True),
        (["shakemap_id = usp000bxpg"], "usp000bxpg", False),
        (["site_model_file ="], "no Vs30", False),
        (["region_grid_spacing = 1"], "region_grid_spacing", False),
        (["contents_fragility_file = fragility.xml"], "contents fragility", True),
        (["aggregate_by = district; taxonomy"], "further aggregations", True),
    ],
)
def test_what_is_not_carried_over_is_named(job, lines, word, runs):
    result = imported(job, *lines)
    assert result.names(word)
    assert ("FILL IN" not in result.text) == runs


def test_a_gridded_rupture_is_named(job):
    text = (job / "rupture.xml").read_text().replace("singlePlane", "gridded")
    (job / "rupture.xml").write_text(text)
    result = imported(job)
    assert result.names("griddedRupture")
    assert result.settings["scenarios"][0]["rupture"].startswith("FILL IN")


@pytest.mark.parametrize(
    ("cost", "area", "value", "area_m2"),
    [
        ("aggregated", 'type="aggregated" unit="SQM"', 10, 100),
        ("per_asset", 'type="per_asset" unit="SQM"', 30, 300),
        ("per_area", 'type="aggregated" unit="square meters"', 1000, 100),
        ("per_area", 'type="per_asset" unit="SQFT"', 3000, 27.870912),
    ],
)
def test_inline_assets_become_totals(job, cost, area, value, area_m2):
    body = f"""<conversions><area {area}/><costTypes>
        <costType name="structural" type="{cost}" unit="DZD"/></costTypes></conversions>
        <assets><asset id="007" taxonomy="T01" number="3" area="100">
        <location lon="2.93323" lat="36.49719"/>
        <costs><cost type="structural" value="10"/></costs><tags district="01" year="old" name="A"/>
        <occupancies><occupancy period="transit" occupants="4"/></occupancies></asset></assets>"""
    write_exposure(job, body, "0.4")
    _, buildings = imported(job).run()
    asset = buildings.loc["007"]
    assert (asset["count"], asset["value"], asset["occupants_commute"]) == (3, value, 4)
    assert (asset["geounit"], asset["oq_year"], asset["name"]) == ("01", "old", "A")
    assert asset["area_m2"] == pytest.approx(area_m2)


def test_several_csv_files_with_their_own_headings(job):
    body = """<conversions><costTypes><costType name="structural" type="aggregated" unit="USD"/>
        <costType name="contents" type="per_asset" unit="USD"/></costTypes></conversions>
        <exposureFields><field oq="id" input="ASSET_ID"/><field oq="number" input="BUILDINGS"/>
        <field oq="value" type="structural" input="COST"/><field oq="night" input="OCC"/>
        </exposureFields><assets>a.csv b.csv</assets>"""
    write_exposure(job, body)
    head = "ASSET_ID,lon,lat,TAXONOMY,BUILDINGS,COST,contents,OCC,district,use\n"
    (job / "a.csv").write_text(head + "a,2.93323,36.49719,T01,2.5,100,4,9,D1,res\n")
    (job / "b.csv").write_text(head + "b,2.92481,36.6208,T02,1,200,5,0,D1,com\n")
    result = imported(job, "aggregate_by = district, use")
    columns = ["count", "value", "contents", "occupants_night", "geounit"]
    expected = [[2.5, 100, 10, 9, "D1 / res"], [1, 200, 5, 0, "D1 / com"]]
    assert result.assets[columns].to_numpy().tolist() == expected
    assert result.names("contents")


@pytest.mark.parametrize("heading", ["conversion", "risk_id"])
def test_a_taxonomy_mapping_mixes_the_functions(job, heading):
    head = "id,lon,lat,taxonomy,number,structural,night,district\n"
    labels = ["T01", "T02", "CR/H:1"]
    rows = [f"{label},2.93323,36.49719,{label},1,1,1,D\n" for label in labels]
    (job / "exposure.csv").write_text(head + "".join(rows))
    (job / "map.csv").write_text(f"taxonomy,{heading},weight\nCR/H:1,T01,0.25\nCR/H:1,T02,0.75\n")
    first, second, mixed = (
        imported(job, "taxonomy_mapping_csv = map.csv").run()[1].loc[labels, STATES].to_numpy()
    )
    np.testing.assert_allclose(mixed, 0.25 * first + 0.75 * second, atol=1e-6)


def test_a_coarse_xml_site_model_gives_the_nearest_vs30_and_says_what_differs(job):
    sites = '<site lon="2.4" lat="36.47" vs30="300"/><site lon="3.3" lat="36.47" vs30="700"/>'
    (job / "sites.xml").write_text(f"<nrml><siteModel>{sites}</siteModel></nrml>")
    result = imported(job, "site_model_file = sites.xml")
    assert result.names("site model's points", "asset_hazard_distance")
    edit(result.study, "asset_hazard_distance = ", "# ")
    _, buildings = result.run()
    assert (buildings["vs30"] == np.where(buildings["lon"] < 2.85, 300, 700)).all()


def test_assets_outside_the_region_are_kept_in_the_file_and_not_computed(job):
    result = imported(job, "region = 2 36, 2.83 36, 2.83 37, 2 37")
    assert len(result.assets) == 300
    assert set(result.run()[1].index) == set(result.assets.query("x < 2.83").index)


@pytest.mark.parametrize(("last", "carried"), [("1", True), ("0.9", False)])
def test_loss_ratios_are_carried_over_if_all_classes_share_them(job, last, carried):
    (job / "rates.csv").write_text(
        "risk_id,consequence,slight,moderate,extensive,complete\n"
        f"T01,losses,0.05,0.2,0.6,1\nT02,losses,0.05,0.2,0.6,{last}\nT01,fatalities,0,0,0,0.1\n"
    )
    result = imported(job, "consequence_file = {'taxonomy': 'rates.csv'}")
    rates = result.settings["consequences"].get("repair_cost")
    assert rates == ([0.05, 0.2, 0.6, 1] if carried else None)
    assert result.names("`fatalities`") and result.names("`losses`") != carried


@pytest.mark.parametrize(
    ("file", "old", "new", "message"),
    [
        ("job.ini", "scenario_damage", "event_based", "must be scenario_damage"),
        ("job.ini", "[general]", "", "not an INI file"),
        ("job.ini", "= rupture.xml", "= lost.xml", "lost.xml.*not there"),
        ("job.ini", "level = 0", "level = three", "`truncation_level` must be a number"),
        ("exposure.csv", ",120000,", ",much,", "exposure.csv, row 2, value 'much'"),
        ("exposure.xml", "aggregated", "per_area", "per_area with an area"),
        ("gsim_logic_tree.xml", "0.5</", "0.4</", "add up to 0.9"),
        ("site_model.csv", "374.6", "0.3746", "site_model.csv, row 2.*m/s"),
        ("rupture.xml", "</nrml>", "", "not well-formed"),
    ],
)
def test_a_broken_job_is_refused_and_writes_nothing(job, file, old, new, message):
    edit(job / file, old, new)
    with pytest.raises(InputError, match=message):
        imported(job)
    assert not job.with_name("study").exists()


def test_an_earlier_study_is_never_replaced(job):
    study = imported(job, 'description = a "b" \\ c').study
    assert load_study(study).name == 'a "b" \\ c'
    study.write_text("mine")
    with pytest.raises(InputError) as refused:
        imported(job)
    assert (refused.value.problems[0].kind, study.read_text()) == (Kind.OUTPUT, "mine")


@pytest.mark.parametrize(
    ("ini", "lacking", "assets"),
    [
        ("nepal_demo/job_risk.ini", ["BooreAtkinson2008", "ChiouYoungs2008"], 9063),
        ("santiago_case_9/job.ini", ["ClimentEtAl1994", "AbrahamsonEtAl2014", "discrete_d"], 13),
    ],
)
def test_gems_jobs_run_once_a_model_is_chosen(public_data, tmp_path, ini, lacking, assets):
    result = Imported(public_data / "openquake_jobs" / ini, tmp_path)
    assert result.names(*lacking)
    with pytest.raises(InputError, match="filled in"):
        result.run()
    edit(result.study, result.settings["ground_motion"]["models"], "boore2014")
    scenario, buildings = result.run()
    assert len(buildings) == assets
    assert scenario.summary["buildings"] == pytest.approx(result.assets["count"].sum())
    assert 0 < scenario.summary["loss"] < result.assets["value"].sum()


def test_a_jobs_recordings_move_the_whole_earthquake_as_in_openquake(job):
    """The station is beyond the reach of spatial correlation, so only the event term acts."""
    _, alone = Imported(job / "job.ini", job.with_name("alone")).run()
    first = pd.read_csv(job / "exposure.csv").iloc[0]
    (job / "recorded.csv").write_text(
        "STATION_ID,LONGITUDE,LATITUDE,STATION_TYPE,VS30,PGA_VALUE,PGA_LN_SIGMA\n"
        f"far,{first['lon'] + 1.5},{first['lat']},seismic,500,0.2,0\n"
    )
    _, recorded = imported(job, "station_data_file = recorded.csv").run()
    assert (recorded["pga_g"] > 1.2 * alone["pga_g"]).all()

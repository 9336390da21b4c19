"""Each key of a job is carried over, or stops the import with its cause."""

import re
import zipfile

import pandas as pd
import pytest
from scipy.stats import lognorm

from helpers.openquake_jobs import STATES, TREE, Imported, imported
from helpers.towns import edit
from zilzal.drafting.openquake import keys
from zilzal.messages.errors import InputError
from zilzal.study.load import load_study

FRAGILITY = "structural_fragility_file = fragility.xml"
SLIGHT = lognorm(0.472381, scale=0.134164)
"""A mean of 0.15 g, and a deviation of half that."""
AT_LOWEST = SLIGHT.cdf(0.1)


@pytest.fixture
def small(job):
    """One asset over the rupture and one 150 km off, with curves that start at 0.1 g."""
    edit(job / "job.ini", "site_model_file = site_model.csv", "reference_vs30_value = 760")
    (job / "exposure.csv").write_text(
        "id,lon,lat,taxonomy,number,structural,night,district\n"
        "near,2.83,36.47,M,1,1,4,D\nfar,2.83,35,M,1,1,4,D\n"
    )
    means = {"slight": 0.15, "moderate": 0.3, "extensive": 0.5, "complete": 0.8}
    states = "".join(f'<params ls="{s}" mean="{m}" stddev="{m / 2}"/>' for s, m in means.items())
    (job / "fragility.xml").write_text(
        f"<nrml><fragilityModel><limitStates>{' '.join(means)}</limitStates>"
        '<fragilityFunction id="M" format="continuous"><imls imt="PGA" minIML="0.1" maxIML="5"/>'
        f"{states}</fragilityFunction></fragilityModel></nrml>"
    )
    return job


def damaged(result):
    return 1 - result.run()[1]["p_none"]


@pytest.mark.parametrize(
    ("lines", "far"),
    [
        ([], 0),
        (["minimum_intensity = 0.05"], 0),
        (["minimum_intensity = 0.001"], AT_LOWEST),
        (["minimum_intensity = 0.001", "maximum_distance = 100"], 0),
        (["minimum_intensity = 0.001", "maximum_distance = {'default': 100}"], 0),
        (["intensity_measure_types = PGA, SA(0.3)"], AT_LOWEST),
        (["intensity_measure_types = PGA, SA(0.3)", "minimum_intensity = 0.1"], 0),
        (
            [
                "intensity_measure_types = PGA, SA(0.3)",
                "minimum_intensity = {'PGA': 0.1, 'SA(0.3)': 0.001}",
            ],
            AT_LOWEST,
        ),
    ],
)
def test_weak_or_far_shaking_does_the_damage_that_it_does_in_openquake(small, lines, far):
    found = damaged(imported(small, *lines))
    assert found["far"] == pytest.approx(far, abs=1e-5)
    assert found["near"] > 0.9


@pytest.mark.parametrize("names", [("job_h.ini", "job_r.ini"), ("job_haz.ini", "job_risk.ini")])
@pytest.mark.parametrize(("curves_in_hazard", "far"), [(True, 0), (False, AT_LOWEST)])
def test_the_hazard_file_alone_shapes_the_fields(small, names, curves_in_hazard, far):
    hazard = (small / "job.ini").read_text().replace("_damage", "")
    (small / "job.ini").unlink()
    (small / names[0]).write_text(hazard if curves_in_hazard else hazard.replace(FRAGILITY, ""))
    (small / "another.ini").write_text(hazard)
    (small / names[1]).write_text("[general]\ncalculation_mode = scenario_damage")
    lines = ["maximum_distance = 20", "" if curves_in_hazard else FRAGILITY]
    assert damaged(imported(small, *lines, ini=names[1]))["far"] == pytest.approx(far, abs=1e-5)


@pytest.mark.parametrize("key", ["taxonomy_mapping_file", "taxonomy_mapping_csv"])
def test_a_key_that_names_a_file_has_either_ending(job, key):
    (job / "map.csv").write_text("taxonomy,risk_id\nT01,T02\n")
    result = imported(job, f"{key} = map.csv")
    assert result.settings["buildings"]["typologies"] == {"T01": {"T02": 1}}
    assert result.names("does not map T02")


def test_a_plain_fragility_file_and_a_zipped_exposure_change_nothing(small):
    plain = damaged(Imported(small / "job.ini", small.with_name("plain")))
    with zipfile.ZipFile(small / "assets.zip", "w") as archive:
        for name in ("exposure.xml", "exposure.csv"):
            archive.write(small / name, name)
            (small / name).unlink()
    edit(small / "job.ini", "structural_fragility_file", "fragility_file")
    assert damaged(imported(small, "exposure_file = assets.zip")).equals(plain)


@pytest.mark.parametrize("mode", ["scenario_risk", "scenario_damage"])
def test_vulnerability_functions_are_named_as_the_cause(job, mode):
    edit(job / "job.ini", "structural_fragility_file", "structural_vulnerability_file")
    with pytest.raises(InputError, match="vulnerability functions, which Zilzal does not read"):
        imported(job, f"calculation_mode = {mode}")


@pytest.mark.parametrize(
    ("line", "cause"),
    [
        ("amplification_csv = a.csv", "`amplification_csv` amplifies"),
        ("horiz_comp_to_geom_mean = true", "geometric mean"),
        ("minimum_distance = 10", "nearest sites"),
        ("override_vs30 = 300", "replaces the sites' Vs30"),
        ("secondary_perils = HazusLiquefaction", "liquefaction"),
    ],
)
def test_a_key_that_changes_the_damage_stops_the_import(job, line, cause):
    with pytest.raises(InputError, match=cause):
        imported(job, line)
    assert not job.with_name("study").exists()


def test_a_key_that_is_off_or_idle_is_passed_over(job):
    lines = ["minimum_distance = 0", "horiz_comp_to_geom_mean = False", "concurrent_tasks = 4"]
    assert {problem.severity for problem in imported(job, *lines).problems} == {"note"}


def test_an_unknown_key_is_not_said_to_have_no_effect(job):
    result = imported(job, "minimum_distanse = 10")
    (warning,) = (problem for problem in result.problems if problem.severity == "warning")
    assert re.search("does not know this key.*`minimum_distance`", warning.remedy)
    assert "no effect" not in result.text


def test_a_sampled_tree_of_unequal_weights_does_not_run(job):
    text = (job / "gsim_logic_tree.xml").read_text()
    (job / "gsim_logic_tree.xml").write_text(
        text.replace(">0.5<", ">0.8<", 1).replace(">0.5<", ">0.2<")
    )
    with pytest.raises(InputError, match="number_of_logic_tree_samples"):
        imported(job, "number_of_logic_tree_samples = 20").run()


def test_no_key_is_of_two_kinds():
    kinds = [keys.WITHOUT_EFFECT, keys.CARRIED, keys.SAME_MEANS, keys.STOPPING]
    assert sum(map(len, kinds)) == len(set().union(*kinds))


def test_an_implausible_inventory_is_not_accepted_for_the_user(small):
    edit(small / "exposure.csv", "M,1,1,4,D\nfar", "M,1,1,900000,D\nfar")
    with pytest.raises(InputError, match="more people in one building"):
        imported(small).run()


@pytest.mark.parametrize(
    ("gsim", "model"),
    [
        ('[ChiouYoungs2014]\n  region = "CAL"', "chiou_youngs2014"),
        ("[KothaEtAl2020ESHM20]\n  c3_epsilon = 0.0\n  sigma_mu_epsilon = -0.0", "kotha2020"),
        ("BindiEtAl2014Rjb", "bindi2014_rjb"),
        ("BindiEtAl2014Rhyp", "bindi2014_rhypo"),
        ("[CauzziEtAl2014]\n  adjustment_factor = 1.0", "cauzzi2015"),
    ],
)
def test_default_arguments_leave_a_model_the_same(small, gsim, model):
    edit(small / "job.ini", TREE, f"gsim = {gsim}")
    assert load_study(imported(small).study).ground_motion.models == {model: 1}


@pytest.mark.parametrize(
    ("gsim", "column", "values", "settings"),
    [
        ("KothaEtAl2020ESHM20", "vs30measured", (1, 1), {"vs30_measured": "True"}),
        ("KothaEtAl2020ESHM20", "vs30measured", (0, 0), {"vs30_measured": "False"}),
        ("KothaEtAl2020ESHM20", "vs30measured", (0, 1), {"vs30_measured": "FILL IN"}),
        ("KothaEtAl2020ESHM20", "region", (0, 2), {"vs30_measured": "False", "region": "FILL IN"}),
        ("ChiouYoungs2014", "z1pt0", (41.3, -999), {}),
        ("ChiouYoungs2014", "z1pt0", (41.3, 600), {"z1pt0": "FILL IN"}),
        ("BooreEtAl2014", "z1pt0", (41.3, 600), {}),
    ],
)
def test_what_a_model_reads_beside_vs30(small, gsim, column, values, settings):
    edit(small / "job.ini", TREE, f"gsim = {gsim}")
    edit(small / "fragility.xml", "PGA", "SA(1.0)")
    sites = pd.DataFrame({"lon": 2.83, "lat": [36.47, 35], "vs30": 760, column: values})
    sites.to_csv(small / "sites.csv", index=False)
    found = imported(small, "site_model_csv = sites.csv").settings["ground_motion"]
    assert {k: str(v)[:7] for k, v in found.items() if k not in ("models", "fields")} == settings


@pytest.mark.parametrize(
    ("line", "form"), [("", "clustered"), ("spatial_correlation = no", "none")]
)
def test_a_shakemap_is_correlated_as_in_openquake_and_its_difference_is_named(small, line, form):
    (small / "grid.xml").write_text("<shakemap_grid/>")
    uri = "shakemap_uri = {'kind': 'usgs_xml', 'grid_url': 'grid.xml'}"
    edit(small / "job.ini", "rupture_model_file = rupture.xml", uri)
    result = imported(small, "truncation_level = 3", line)
    assert result.settings["ground_motion"]["spatial_correlation"] == form
    assert result.names("half its variance") and "agree" not in result.text


@pytest.mark.parametrize(
    ("line", "mesh", "site", "ids"),
    [
        ("sites = 2.83 36.47, 2.83 35", "", "sid", (1, 0)),
        ("sites_csv = mesh.csv", "2.83,36.47\n2.83,35\n", "sid", (1, 0)),
        ("sites_csv = mesh.csv", "site_id,lon,lat\n0,2.83,36.47\n1,2.83,35\n", "site_id", (0, 1)),
        (
            "site_model_file = mesh.csv",
            '#,,"exported"\ncustom_site_id,lon,lat\n07,2.83,36.47\n7,2.83,35\n,3,36\n,3,37\n',
            "custom_site_id",
            ("07", "7"),
        ),
    ],
)
def test_given_fields_are_averaged_at_their_own_sites(small, line, mesh, site, ids):
    near, far = ids
    rows = f"0,{near},0.2\n1,{near},0.4\n0,{far},0.01\n1,{far},0.15\n"
    (small / "fields.csv").write_text(f"eid,{site},gmv_PGA\n{rows}")
    (small / "mesh.csv").write_text(mesh)
    edit(small / "job.ini", "rupture_model_file = rupture.xml", "gmfs_csv = fields.csv")
    found = damaged(imported(small, line))
    expected = [SLIGHT.cdf([0.2, 0.4]).mean(), SLIGHT.cdf([0.1, 0.15]).mean()]
    assert found[["near", "far"]].tolist() == pytest.approx(expected, abs=1e-5)


@pytest.mark.parametrize(("km", "assessed"), [(10, False), (12, True)])
def test_asset_hazard_distance_is_the_reach_of_a_site(small, km, assessed):
    (small / "fields.csv").write_text("eid,sid,gmv_PGA\n0,0,0.2\n0,1,0.2\n")
    edit(small / "job.ini", "rupture_model_file = rupture.xml", "gmfs_csv = fields.csv")
    result = imported(small, "sites = 2.83 36.47, 2.83 35.1", f"asset_hazard_distance = {km}")
    assert result.run()[1].loc["far", STATES].notna().all() == assessed


def test_the_fields_need_no_measure_that_only_unused_curves_read(small):
    text = (small / "fragility.xml").read_text()
    unused = re.search("<fragilityFunction.*</fragilityFunction>", text)[0]
    unused = unused.replace('"M"', '"tall"').replace("PGA", "SA(2.0)")
    edit(small / "fragility.xml", "</fragilityModel>", f"{unused}</fragilityModel>")
    (small / "fields.csv").write_text("eid,sid,gmv_PGA\n0,0,0.2\n0,1,0.2\n")
    found = damaged(imported(small, "gmfs_csv = fields.csv", "sites = 2.83 36.47, 2.83 35"))
    assert found.tolist() == pytest.approx([SLIGHT.cdf(0.2)] * 2, abs=1e-5)


def test_where_curves_cross_the_worse_state_keeps_its_probability(small):
    (small / "fragility.xml").write_text(
        "<nrml><fragilityModel><limitStates>slight moderate complete</limitStates>"
        '<fragilityFunction id="M" format="discrete"><imls imt="PGA">0.1 0.2</imls>'
        '<poes ls="slight">0.5 0.5</poes><poes ls="moderate">0.3 0.3</poes>'
        '<poes ls="complete">0.4 0.4</poes></fragilityFunction></fragilityModel></nrml>'
    )
    near = imported(small).run()[1].loc["near", STATES]
    assert near.tolist() == pytest.approx([0.4, 0.2, 0, 0, 0.4])


def test_sites_out_of_order_are_refused(small):
    (small / "fields.csv").write_text("eid,sid,gmv_PGA\n0,0,0.2\n0,1,0.2\n")
    (small / "mesh.csv").write_text("site_id,lon,lat\n1,2.83,36.47\n0,2.83,35\n")
    with pytest.raises(InputError, match=r"mesh.csv, row 2.*count the rows from 0"):
        imported(small, "gmfs_csv = fields.csv", "sites_csv = mesh.csv")


@pytest.mark.parametrize(
    ("rupture", "number"), [("USGS", 520), ("BelabbesEtAl2009", 521), ("SemmaneEtAl2005", 522)]
)
def test_gems_tree_for_boumerdes_runs_unedited_and_meets_its_medians(
    public_data, small, rupture, number
):
    folder = public_data / "boumerdes_2003"
    gem = pd.read_csv(folder / f"ground_motion/gmf_median_PGA_{number}.csv", comment="#")
    assets = gem[["lon", "lat"]].assign(id=gem["custom_site_id"], taxonomy="M", structural=1)
    near = (gem["lon"] - 3.6).abs().lt(1.3) & (gem["lat"] > 36)
    assets[near].assign(district="D").to_csv(small / "exposure.csv", index=False)
    _, buildings = imported(
        small,
        f"gsim_logic_tree_file = {folder}/ground_motion/gmpe_logic_tree_GEM.xml",
        f"site_model_file = {folder}/ground_motion/site_model.csv",
        f"rupture_model_file = {folder}/rupture/earthquake_rupture_model_{rupture}.xml",
    ).run()
    gem = gem[near].set_index("custom_site_id")
    off = buildings["pga_g"] / (gem["AkkarEtAlRjb2014"] * gem["ChiouYoungs2014"]) ** 0.5 - 1
    assert off.count() == len(gem) == 850
    assert off.abs().max() < 0.02

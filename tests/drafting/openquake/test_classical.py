"""Classical jobs become studies of annual risk."""

import re
import shutil
import xml.etree.ElementTree as ET

import pandas as pd
import pytest

from helpers.openquake_jobs import ANNUAL, imported
from helpers.towns import edit
from zilzal.messages.errors import InputError
from zilzal.study.load import load_study

SOURCE_TREE = "source_model_logic_tree.xml"
LEVELS = "intensity_measure_types_and_levels"
FRAGILITY = "structural_fragility_file = fragility.xml"
END = "</logicTreeBranchSet>"


@pytest.fixture
def job(tmp_path):
    return shutil.copytree(ANNUAL, tmp_path / "job")


def branch(name, model, weight=1):
    return (
        f'<logicTreeBranch branchID="{name}"><uncertaintyModel>{model}</uncertaintyModel>'
        f"<uncertaintyWeight>{weight}</uncertaintyWeight></logicTreeBranch>"
    )


def curve_sites(result):
    return pd.read_csv(result.study.with_name(result.settings["annual"]["sites"]))


@pytest.mark.parametrize("mode", ["classical", "classical_damage"])
def test_the_keys_that_shape_the_rates_are_carried_over(job, mode):
    lines = ["width_of_mfd_bin = 0.2", "area_source_discretization = 7", "rupture_mesh_spacing ="]
    lines += ["maximum_distance = 150", "truncation_level = 2", f"calculation_mode = {mode}"]
    result = imported(job, *lines)
    study = load_study(result.study)
    annual, motion = study.annual, study.ground_motion
    assert (annual.magnitude_step, annual.area_spacing_km, annual.fault_spacing_km) == (0.2, 7, 5)
    assert (motion.max_distance_km, motion.truncation, study.scenarios) == (150, 2, [])
    assert motion.models.keys() == {"akkar2014_rjb", "boore2014"}
    assert len(annual.levels["pga_g"]) == 121
    assert study.damage.no_damage_below == {"pga_g": 0.005}
    assert curve_sites(result).equals(pd.read_csv(job / "site_model.csv"))
    assert {problem.severity for problem in result.problems} == {"note"}


@pytest.mark.parametrize("ini", ["job.ini", "job_risk.ini"])
def test_either_half_of_a_split_job_brings_the_other(job, ini):
    edit(job / "job.ini", FRAGILITY, "")
    edit(job / "job.ini", "classical_damage", "classical")
    risk = f"[general]\ncalculation_mode = classical_damage\nwidth_of_mfd_bin = 0.5\n{FRAGILITY}"
    (job / "job_risk.ini").write_text(risk)
    study = load_study(imported(job, ini=ini).study)
    assert study.damage.library.path.exists() and study.annual.magnitude_step == 0.1


@pytest.mark.parametrize(
    ("given", "levels"),
    [("logscale(0.01, 1, 3)", [0.01, 0.1, 1]), ("linscale(0, 1, 3)", [0.5, 1]), ("[1, 2]", [1, 2])],
)
def test_coarse_levels_are_carried_over_and_named(job, given, levels):
    result = imported(job, f"{LEVELS} = {{'PGA': {given}, 'SA(0.3)': [0.1], 'AvgSA': [0.1]}}")
    assert result.settings["annual"]["levels"] == {"pga_g": levels, "sa03_g": [0.1]}
    assert result.names("coarse", "AvgSA")


@pytest.mark.parametrize(
    ("line", "cause"),
    [
        ("shift_hypo = true", "`shift_hypo` moves"),
        ("source_id = area", "`source_id` keeps"),
        ("minimum_magnitude = 6", "`minimum_magnitude` may leave"),
        ("minimum_distance = 5", "`minimum_distance` moves"),
        ("hazard_curves_csv = curves.csv", "`hazard_curves_csv` gives"),
        ("smlt_branch = b9", "must be a branch of"),
        ("area_source_discretization =", "`area_source_discretization` must be above zero"),
        ("calculation_mode = classical_risk", "vulnerability functions"),
        *(
            (f"{LEVELS} = {{'PGA': {given}}}", "rising levels")
            for given in ("[2, 1]", "0.1", "[]", "logscale(0, 1, 5)", "logscale(1, 2, 10000000000)")
        ),
    ],
)
def test_what_would_change_the_rates_stops_the_import(job, line, cause):
    with pytest.raises(InputError, match=cause):
        imported(job, line)
    assert not job.with_name("study").exists()


@pytest.mark.parametrize(
    ("line", "word", "runs"),
    [
        ("poes = 0.1", "poes", True),
        ("ps_grid_spacing = 50", "ps_grid_spacing", True),
        ("pointsource_distance = 20", "beyond 20 km", True),
        ("maximum_distance = [(5, 50), (8, 300)]", "not one distance", False),
        ("source_model_logic_tree_file =", "no source model", False),
    ],
)
def test_what_is_not_carried_over_is_named(job, line, word, runs):
    result = imported(job, line)
    assert result.names(word)
    assert ("FILL IN" not in result.text) == runs


def test_several_source_models_stop_until_one_is_chosen(job):
    shutil.copy(job / "source_model.xml", job / "other.xml")
    edit(job / "other.xml", 'bValue="1.05"', 'bValue="1.25"')
    edit(job / SOURCE_TREE, END, branch("steep", "other.xml") + END)
    with pytest.raises(InputError, match=r"several source models \(b1, steep\)"):
        imported(job)
    study = load_study(imported(job, "smlt_branch = steep").study)
    assert 'bValue="1.25"' in study.annual.sources.read_text()


def test_an_uncertainty_of_the_sources_stops_with_its_name(job):
    more = f'<logicTreeBranchSet uncertaintyType="maxMagGRRelative">{branch("up", 0.2)}{END}'
    edit(job / SOURCE_TREE, END, END + more)
    with pytest.raises(InputError, match="by maxMagGRRelative"):
        imported(job)


def test_the_files_of_one_branch_become_one(job):
    whole = (job / "source_model.xml").read_text()
    for name, others in (("a.xml", "point|simpleFault"), ("b.xml", "area")):
        (job / name).write_text(re.sub(rf"(?s)<({others})Source.*?</\1Source>", "", whole))
    edit(job / SOURCE_TREE, "source_model.xml", "a.xml\n b.xml")
    merged = ET.parse(load_study(imported(job).study).annual.sources)
    sources = merged.findall("{*}sourceModel/{*}sourceGroup/*")
    assert [source.get("id") for source in sources] == ["area", "simpleFault", "point"]


def test_another_kind_of_source_stops_with_its_name(job):
    text = (job / "source_model.xml").read_text()
    (job / "source_model.xml").write_text(text.replace("simpleFaultSource", "kiteFaultSource"))
    with pytest.raises(InputError, match="`kiteFaultSource` is not supported"):
        imported(job)


def test_an_area_with_its_own_spacing_needs_none_from_the_job(job):
    edit(job / "source_model.xml", "<areaGeometry>", '<areaGeometry discretization="10">')
    assert "area_spacing_km" not in imported(job, "area_source_discretization =").text


@pytest.mark.parametrize("used", [False, True])
def test_only_the_regions_that_have_sources_need_models(job, used):
    other = '<logicTreeBranchSet applyToTectonicRegionType="Crustal">'
    edit(job / "gsim_logic_tree.xml", END, END + other + branch("s", "CauzziEtAl2014") + END)
    if used:
        point = 'id="point" name="Invented" tectonicRegion='
        edit(job / "source_model.xml", f'{point}"Active Shallow Crust"', f'{point}"Crustal"')
    result = imported(job)
    assert result.names("Crustal") == ("FILL IN" in result.text) == used


@pytest.mark.parametrize(
    ("lines", "vs30"),
    [
        (["site_model_file =", "reference_vs30_value = 600"], 600),
        ([], pd.read_csv(ANNUAL / "site_model.csv")["vs30"][0]),
    ],
)
def test_sites_are_not_passed_off_as_buildings(job, lines, vs30):
    lon, lat, _ = pd.read_csv(job / "site_model.csv").iloc[0]
    edit(job / "job.ini", FRAGILITY, "")
    lines = [*lines, "calculation_mode = classical", "exposure_file =", f"sites = {lon} {lat}"]
    result = imported(job, *lines)
    assert curve_sites(result).to_numpy().tolist() == [[lon, lat, vs30]]
    assert result.names("no exposure") and result.assets is None
    with pytest.raises(InputError, match=r"buildings.path. is still to be filled in"):
        load_study(result.study)


def test_buildings_without_curves_ask_for_them(job):
    edit(job / "job.ini", FRAGILITY, "")
    with pytest.raises(InputError, match=r"damage.library. is still to be filled in"):
        load_study(imported(job, "calculation_mode = classical").study)

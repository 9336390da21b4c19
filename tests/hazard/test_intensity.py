import geopandas as gpd
import numpy as np
import pytest
import shapely

import zilzal
from helpers.benches.hazard import THRUST, Quake, away, refusal_of
from helpers.site_files import write_raster
from helpers.towns import write_town
from zilzal.hazard.intensity import conversions_in
from zilzal.inputs.model_tables import ModelTables

CONVERSIONS = conversions_in(ModelTables().get("intensity_conversions"))
INTENSITY = ["intensity"]


def test_boumerdes_is_0_349_g_at_x():
    quake = Quake(settings={"intensity": "guagenti_petrini1989"}, intensity="X")
    assert quake.at(3.47, 36.76)["pga_g"] == pytest.approx(0.349, abs=0.0005)


def test_the_published_lines_at_100_cm_s2():
    found = {name: CONVERSIONS[name].intensity(np.array(100 / 981)) for name in CONVERSIONS}
    assert found["worden2012"] == pytest.approx(-1.60 + 3.70 * 2)
    assert found["faenza_michelini2010"] == pytest.approx(1.68 + 2.58 * 2)


@pytest.mark.parametrize("name", CONVERSIONS)
def test_a_conversion_never_falls_and_is_undone_by_its_inverse(name):
    conversion, degrees = CONVERSIONS[name], np.linspace(2, 11.9, 500)
    for measure in conversion.relations:
        rising = conversion.intensity(np.geomspace(1e-5, 500, 200_000), measure)
        assert (np.diff(rising) >= 0).all()
        back = conversion.intensity(conversion.motion(degrees, measure), measure)
        assert back == pytest.approx(degrees, abs=0.02)


def test_each_conversion_is_a_weighted_branch_of_each_model():
    quake = Quake(INTENSITY, {"models": {"akkar2014_rjb": 3, "boore2014": 1}}, rupture=THRUST)
    assert {(b.model, b.conversion): b.weight for b in quake.hazard.branches} == {
        (model, conversion): pytest.approx(weight / 3)
        for model, weight in (("akkar2014_rjb", 0.75), ("boore2014", 0.25))
        for conversion in ("worden2012", "faenza_michelini2010", "guagenti_petrini1989")
    }


def test_allen_2012_at_a_rupture_distance():
    quake = Quake(INTENSITY, {"models": "allen2012"}, rupture=THRUST)
    found = quake.at(*away(2.83, 36.4, 0, [0, 20, 90]), np.nan)
    reach = np.hypot(found["rrup_km"], 1 + 0.813 * np.exp(1.6))
    assert found["intensity"] == pytest.approx(3.95 + 0.913 * 6.6 - 1.107 * np.log(reach))
    assert not quake.hazard.needs_vs30


@pytest.mark.parametrize(
    ("models", "scenario", "has_soil_already"),
    [
        ("allen2012", {"rupture": THRUST}, False),
        ("boore2014", {"intensity": 8}, False),
        ("boore2014", {"rupture": THRUST}, True),
        ("boore2014", {"motion": {"pga_g": 0.2}}, True),
    ],
)
def test_soil_is_added_once(models, scenario, has_soil_already):
    without, added = (
        Quake(INTENSITY, {"models": models, "soil_increment": asked}, **scenario)
        for asked in (False, True)
    )
    site = 2.9, 36.5, [750, 200]
    increment = added.at(*site)["intensity"] - without.at(*site)["intensity"]
    soft = 0 if has_soil_already else 0.41997 * np.log(750 / 200) / 0.602
    assert increment == pytest.approx([0, soft])
    assert ("already holds the soil" in added.said) == has_soil_already


def isoseismals(folder, *degrees):
    boxes = [shapely.box(2, 36, 4, 37), shapely.box(2.5, 36.2, 3, 36.6)]
    gpd.GeoDataFrame({"MSK": degrees}, geometry=boxes, crs=4326).to_crs(32631).to_file(
        path := folder / "felt.gpkg"
    )
    return str(path)


def test_isoseismals_give_the_innermost_degree_and_none_outside(tmp_path):
    quake = Quake(INTENSITY, intensity_map=isoseismals(tmp_path, "VI", "VII-VIII"))
    shaking = quake.shake([2.7, 3.5, 4.5], 36.4)
    assert shaking.columns["intensity"] == pytest.approx([7.5, 6, np.nan], nan_ok=True)
    assert list(shaking.covered) == [True, True, False]
    stopped = refusal_of(needs=INTENSITY, intensity_map=isoseismals(tmp_path, "VI", "strong"))
    assert "'strong': is no intensity" in stopped


def test_rasters_are_read_in_their_unit_and_their_gaps_are_not_zero(tmp_path):
    path = write_raster(tmp_path / "pga.tif", [[30.0, -9999.0], [0.0, 20.0]])
    quake = Quake(rasters={"pga_g": {"path": path, "unit": "%g"}})
    shaking = quake.shake([2.805, 2.815, 2.805, 2.815, 3], [36.495, 36.495, 36.485, 36.485, 36])
    assert list(shaking.covered) == [True, False, False, True, False]
    assert shaking.columns["pga_g"][shaking.covered] == pytest.approx([0.3, 0.2])
    assert "Check `unit`" in refusal_of(rasters={"pga_g": path})


def test_a_raster_of_motion_is_not_taken_for_intensity(tmp_path):
    degrees = write_raster(tmp_path / "mmi.tif", [[7.5, 8.0]])
    assert Quake(INTENSITY, intensity_map=degrees).at(2.805, 36.495)["intensity"] == 7.5
    motion = write_raster(tmp_path / "pga.tif", [[0.2, 0.3]])
    assert "goes in `rasters`" in refusal_of(needs=INTENSITY, intensity_map=motion)


def test_one_motion_is_never_made_from_another():
    stopped = refusal_of(needs=["sa03_g", "sa10_g"], motion={"pga_g": 0.3})
    assert "needs sa03_g, sa10_g" in stopped


def test_a_spectrum_from_an_intensity_alone_is_warned_of(tmp_path):
    study = write_town(tmp_path, scenarios='[[scenarios]]\nid = "VIII"\nintensity = 8')
    assert any("from an intensity alone" in problem.message for problem in zilzal.check(study))

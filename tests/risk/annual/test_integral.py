"""The binned integral, against closed forms and against the sum over every rupture."""

from dataclasses import replace

import numpy as np
import pandas as pd
import pytest
from scipy.stats import norm, truncnorm

from helpers.benches.annual import loaded_job, sites_of, summed_over_ruptures
from zilzal.damage.outcomes import as_states
from zilzal.hazard.ground_motion import RockThenSoil
from zilzal.hazard.models.registry import MODELS
from zilzal.hazard.shaking import Sites
from zilzal.inputs.model_tables import ModelTables
from zilzal.messages.problems import Problems
from zilzal.risk.annual.binned import site_rates
from zilzal.risk.annual.curves import has_curve, hazard_curves, usual_levels
from zilzal.risk.annual.integral import outcome_rates
from zilzal.risk.annual.quadrature import exceedance, scattered
from zilzal.risk.retrofits import retrofit_stock

SOURCE = """<{kind}Source id="s" name="Invented" tectonicRegion="Active Shallow Crust">
<{kind}Geometry>{place}
<upperSeismoDepth>0</upperSeismoDepth><lowerSeismoDepth>20</lowerSeismoDepth></{kind}Geometry>
<magScaleRel>WC1994</magScaleRel><ruptAspectRatio>1.5</ruptAspectRatio>
<incrementalMFD minMag="5.4" binWidth="0.8"><occurRates>0.02 0.004 0.001</occurRates>
</incrementalMFD>
<nodalPlaneDist><nodalPlane probability="0.6" strike="60" dip="40" rake="90"/>
<nodalPlane probability="0.4" strike="130" dip="80" rake="170"/></nodalPlaneDist>
<hypoDepthDist><hypoDepth probability="0.5" depth="6"/><hypoDepth probability="0.5" depth="14"/>
</hypoDepthDist></{kind}Source>"""
POINT = SOURCE.format(kind="point", place="<gml:Point><gml:pos>2.8 36.5</gml:pos></gml:Point>")
AREA = SOURCE.format(
    kind="area",
    place="<gml:Polygon><gml:exterior><gml:LinearRing><gml:posList>2.2 36.1 3.5 36.2 3.4 36.9 "
    "2.3 36.8</gml:posList></gml:LinearRing></gml:exterior></gml:Polygon>",
)
MEDIANS_G, BETA = np.array([0.1, 0.2, 0.35, 0.6]), 0.5
STATES = ("slight", "moderate", "extensive", "complete")
CURVES = "typology,measure,state,median,beta\n" + "".join(
    f"{typology},{measure},{state},{factor * median},{BETA}\n"
    for typology, measure, factor in (("A", "PGA", 1), ("B", "SA(1.0)", 0.7), ("C", "PGV", 90))
    for state, median in zip(STATES, MEDIANS_G, strict=True)
)
FRAGILITY = 'method = "fragility"\nlibrary = "curves.csv"'
MACROSEISMIC, CAPACITY = 'method = "macroseismic"', 'method = "capacity_spectrum"'
MASONRY = 'method = "algerian_urm"'


def town(folder, damage, shaking="", calibrated=False, source=POINT, more="", rows=12):
    """A job and its chunk. The buildings lie up to 35 km from the point, on all kinds of soil."""
    random = np.random.default_rng(3)
    table = pd.DataFrame(
        {
            "id": [f"b{number}" for number in range(rows)],
            "x": 2.8 + random.uniform(-0.3, 0.3, rows),
            "y": 36.5 + random.uniform(-0.2, 0.2, rows),
            "vs30": np.resize([600, 599.9, 1000, 1130, 190, 275, 333, 450, 760, 820, 520], rows),
        }
    )
    if FRAGILITY in damage:
        table["typology"] = np.resize(["A", "B", "C"], rows)
    elif CAPACITY in damage:
        table["typology"] = np.resize(["M2_L", "M3_M", "RC1_H_LDC"], rows)
    else:
        table["vulnerability_index"] = random.uniform(0.3, 0.95, rows)
    table.to_csv(folder / "buildings.csv", index=False)
    (folder / "curves.csv").write_text(CURVES)
    (folder / "mine.csv").write_text("period_s,a,b,rock,soft,sigma\nPGA,0.4,-0.002,0.9,1.1,0.3\n")
    (folder / "sources.xml").write_text(
        '<nrml xmlns="http://openquake.org/xmlns/nrml/0.5" xmlns:gml="http://www.opengis.net/gml">'
        '<sourceModel name="Invented"><sourceGroup tectonicRegion="Active Shallow Crust">'
        f"{source}</sourceGroup></sourceModel></nrml>"
    )
    (folder / "study.toml").write_text(
        f"""format = 2
name = "Test town"
calibrated = {str(calibrated).lower()}
buildings = {{ path = "buildings.csv", crs = "EPSG:4326" }}
consequences = {{ structure = "C1L" }}
annual = {{ sources = "sources.xml" }}
[damage]
{damage}
[ground_motion]
{shaking}
{more}"""
    )
    job, (chunk,) = loaded_job(folder / "study.toml")
    return job, chunk


def or_worse(outcomes):
    return as_states(outcomes)[:, :0:-1].cumsum(axis=1)[:, ::-1]


def rates_of(job, chunk):
    exposure = job.expose(chunk)
    return outcome_rates(job, exposure, [exposure.exposed])[0]


def assert_close(found, expected):
    """Each outcome or worse, within 3 % by building and 1 % in all, down to 1 in a million."""
    found, expected = (each[:, :0:-1].cumsum(axis=1) for each in (found, expected))
    assert expected.max() > 1e-3
    np.testing.assert_allclose(found, expected, rtol=0.03, atol=1e-6)
    np.testing.assert_allclose(found.sum(axis=0), expected.sum(axis=0), rtol=0.01, atol=1e-6)


def one_rupture(folder, damage, truncation):
    job, chunk = town(folder, damage, f'models = "akkar2014_rjb"\ntruncation = {truncation}')
    index = np.flatnonzero(np.isclose(job.ruptures.magnitude, 6.2))[:1]
    job = replace(job, ruptures=job.ruptures.select(index))
    exposure = job.expose(chunk)
    sites = sites_of(exposure, exposure.exposed)
    pga = job.scenario(0).hazard.predictor.predict(sites).estimates["akkar2014_rjb"]["pga_g"]
    return job, chunk, sites, pga


@pytest.mark.parametrize("held", ["none", "within", "all"])
def test_a_lognormal_curve_under_one_rupture_has_its_closed_form(tmp_path, held):
    job, chunk, _, pga = one_rupture(tmp_path, f'{FRAGILITY}\nvariability_in_curves = "{held}"', 99)
    variance = {"none": pga.tau**2 + pga.phi**2, "within": pga.tau**2, "all": 0}[held]
    z = (pga.mean[:, None] - np.log(MEDIANS_G)) / np.sqrt(BETA**2 + variance)
    found = or_worse(rates_of(job, chunk)) / job.annual_rate[0]
    np.testing.assert_allclose(found[::3], norm.cdf(z)[::3], rtol=0.01, atol=2e-4)


@pytest.mark.parametrize("truncation", [1.5, 3, 99])
def test_the_hazard_curve_of_one_rupture_is_a_truncated_normal(tmp_path, truncation):
    damage = f'{FRAGILITY}\nvariability_in_curves = "all"'
    job, _, sites, pga = one_rupture(tmp_path, damage, truncation)
    levels = usual_levels("pga_g")
    z = (np.log(levels) - pga.mean[:, None]) / np.hypot(pga.tau, pga.phi)
    expected = truncnorm(-truncation, truncation).sf(z)
    alone = exceedance(job.with_whole_scatter(0).hazard, sites, "pga_g", levels, truncation)
    np.testing.assert_allclose(alone, expected, atol=1e-8)
    curves = hazard_curves(job, sites, {"pga_g": levels})["pga_g"]
    np.testing.assert_allclose(curves / job.annual_rate[0], expected, atol=5e-3)


def test_two_measures_scatter_together_as_in_sampled_fields(tmp_path):
    job, _, sites, _ = one_rupture(tmp_path, CAPACITY, 3)
    scenario = job.with_whole_scatter(0)
    weights, motions = zip(*scattered(scenario, sites, "none", 3), strict=True)
    tree = replace(scenario.hazard, sampling=replace(scenario.hazard.sampling, fields=600))
    fields = [motion for _, _, motion in tree.shake(sites).motions()]

    def covariance(draws, weights=None):
        logs = np.log([[each["sa03_g"], each["sa10_g"]] for each in draws])
        return np.mean([np.cov(site, aweights=weights, ddof=0) for site in logs.T], axis=0)

    assert sum(weights) == pytest.approx(1)
    np.testing.assert_allclose(covariance(motions, weights), covariance(fields), rtol=0.08)


CHIOU = 'models = "chiou_youngs2014"'
LAOUAMI = """models = "mine"
coefficients.mine = { path = "mine.csv", unit = "cm/s2", site_classes = { rock = 600, soft = 0 } }
"""
CASES = {
    "fragility on three measures": (FRAGILITY, "", False),
    "fragility, several distances": (FRAGILITY, CHIOU, False),
    "capacity": (CAPACITY, 'models = "boore2014"', False),
    "capacity, calibrated": (CAPACITY, "", True),
    "capacity, several distances": (f'{CAPACITY}\nperformance_point = "n2"', CHIOU, False),
    "macroseismic": (MACROSEISMIC, 'models = "bindi2014_rhypo"', False),
    "macroseismic, calibrated": (MACROSEISMIC, "", True),
    "depth": (MACROSEISMIC, 'models = "kotha2020"', True),
    "site classes": (MACROSEISMIC, LAOUAMI, True),
    "no site term": (MACROSEISMIC, 'intensity = "allen2012"', False),
    "soil increment": (MACROSEISMIC, 'intensity = "allen2012"\nsoil_increment = true', True),
    "masonry": (MASONRY, 'models = "cauzzi2015"', False),
    "masonry, calibrated": (MASONRY, 'models = "akkar2014_repi"', True),
}


@pytest.mark.parametrize("case", CASES)
def test_bins_give_the_sum_over_every_rupture(tmp_path, case):
    job, chunk = town(tmp_path, *CASES[case])
    exposure = job.expose(chunk)
    found = rates_of(job, chunk)
    assert_close(found, summed_over_ruptures(job, exposure, exposure.exposed))
    np.testing.assert_allclose(found.sum(axis=1), job.annual_rate.sum(), rtol=1e-6)


def test_a_retrofitted_stock_has_its_own_rates(tmp_path):
    retrofit = '[[retrofits]]\nid = "ties"\nindex_shift = -0.123\nwhere = { id = ["b2", "b7"] }'
    job, chunk = town(tmp_path, MACROSEISMIC, calibrated=True, more=retrofit)
    exposure = job.expose(chunk)
    _, after = retrofit_stock(job.base, job.base.retrofits[0], exposure, Problems())
    present, strengthened = outcome_rates(job, exposure, [exposure.exposed, after])
    np.testing.assert_allclose(present, rates_of(job, chunk), rtol=1e-9)
    assert_close(strengthened, summed_over_ruptures(job, exposure, after))


def test_intensity_curves_go_through_the_conversions(tmp_path):
    job, chunk = town(tmp_path, MACROSEISMIC)
    exposure = job.expose(chunk)
    sites, levels = sites_of(exposure, exposure.exposed), np.array([6.0, 7.0])
    expected = sum(
        rate * weight * (motion["intensity"][:, None] >= levels)
        for index, rate in enumerate(job.annual_rate)
        for weight, motion in scattered(job.with_whole_scatter(index), sites, "none", 3)
    )
    found = hazard_curves(job, sites, {"intensity": levels})["intensity"]
    np.testing.assert_allclose(found, expected, rtol=0.05)
    assert has_curve(job, "pga_g") and not has_curve(job, "sa50p0_g")


@pytest.mark.parametrize(
    "settings",
    [(FRAGILITY, "max_distance_km = 15"), (f"{FRAGILITY}\nno_damage_beyond_km = 15", "")],
)
def test_no_rupture_counts_beyond_the_greatest_distance(tmp_path, settings):
    job, chunk = town(tmp_path, *settings)
    job = replace(job, ruptures=job.ruptures.select(np.array([0])))
    exposure = job.expose(chunk)
    sites = sites_of(exposure, exposure.exposed)
    rrup_km = job.ruptures.rupture(0).distances(sites.lon, sites.lat)["rrup_km"]
    counted = rates_of(job, chunk).sum(axis=1) / job.annual_rate[0]
    assert (rrup_km > 16).any() and (rrup_km < 14).any()
    assert counted[rrup_km > 16] == pytest.approx(0) and counted[rrup_km < 14] == pytest.approx(1)


def test_damage_stops_below_the_least_shaking(tmp_path):
    job, chunk = town(tmp_path, f"{FRAGILITY}\nno_damage_below = {{ pga_g = 0.15 }}")
    exposure = job.expose(chunk)
    expected = summed_over_ruptures(job, exposure, exposure.exposed)
    np.testing.assert_allclose(rates_of(job, chunk)[::3, 1:5], expected[::3, 1:5], rtol=0.08)


def test_a_building_does_not_depend_on_its_chunk(tmp_path, monkeypatch):
    job, chunk = town(tmp_path, MACROSEISMIC, 'models = "boore2014"', True, AREA)
    whole = rates_of(job, chunk)
    apart = np.vstack([rates_of(job, chunk.slice(0, 1)), rates_of(job, chunk.slice(1))])
    np.testing.assert_allclose(apart, whole, rtol=1e-9)
    monkeypatch.setattr(site_rates, "_BATCH_VALUES", 2000)
    np.testing.assert_allclose(rates_of(job, chunk), whole, rtol=1e-9)


def test_a_sample_of_the_far_ruptures_stands_for_them_all(tmp_path, monkeypatch):
    job, _ = town(tmp_path, FRAGILITY, source=AREA)
    sites = Sites(np.array([2.8, 3.3, 1.9]), np.array([36.5, 36.25, 36.4]), np.full(3, 400.0))
    levels = {"pga_g": np.array([0.01, 0.03, 0.1])}
    sampled = hazard_curves(job, sites, levels)["pga_g"]
    monkeypatch.setattr(site_rates, "WHOLE_WITHIN_KM", 1e4)
    whole = hazard_curves(job, sites, levels)["pga_g"]
    assert (sampled != whole).all()
    np.testing.assert_allclose(sampled, whole, rtol=0.02)


def test_a_model_of_several_distances_can_be_binned():
    for each in MODELS.values():
        model = each.build(ModelTables().rows(each.table, **each.where), False)
        assert isinstance(model, RockThenSoil) == bool(model.also_reads)

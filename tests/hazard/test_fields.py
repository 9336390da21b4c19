"""Sampled shaking. Tolerances are about four standard errors of 2,000 fields."""

import numpy as np
import pytest
from scipy.stats import truncnorm

from helpers.benches.hazard import THRUST, Quake, away
from zilzal.hazard.fields import on_lattice
from zilzal.hazard.geodesy import earth_centred

APART_KM = np.array([0, 0.5, 2, 5, 10, 25, 60])
LINE = away(2.6, 36.6, 80, APART_KM)
MANY = {"models": "akkar2014_rjb", "fields": 2000, "seed": 3, "truncation": 8}
TAU_PHI = {"pga_g": (0.3501, 0.6201), "sa10_g": (0.3943, 0.6787)}
"""Akkar et al. 2014, Rjb."""


def residuals(measures, curves="none", sites=LINE, **settings):
    quake = Quake(measures, MANY | settings, curves, rupture=THRUST)
    shaking = quake.shake(*sites)
    motions = [motion for _, _, motion in shaking.motions()]
    return [np.log([each[name] / shaking.columns[name] for each in motions]) for name in measures]


@pytest.mark.parametrize(
    ("measure", "form", "range_km"),
    [
        ("pga_g", "jayaram_baker", 8.5),
        ("sa10_g", "jayaram_baker", 25.7),
        ("pga_g", "clustered", 40.7),
    ],
)
def test_median_sigma_and_correlation_against_distance_match_the_models(measure, form, range_km):
    (found,) = residuals([measure], spatial_correlation=form)
    tau, phi = TAU_PHI[measure]
    assert np.median(found, axis=0) == pytest.approx(0, abs=0.08)
    assert found.std(axis=0) == pytest.approx(np.hypot(tau, phi), rel=0.06)
    expected = (tau**2 + phi**2 * np.exp(-3 * APART_KM / range_km)) / (tau**2 + phi**2)
    assert np.corrcoef(found.T)[0] == pytest.approx(expected, abs=0.07)


def test_periods_are_correlated_as_baker_and_jayaram_give():
    short, long = residuals(["sa03_g", "sa10_g"])
    expected = 1 - np.cos(np.pi / 2 - 0.366 * np.log(1 / 0.3))
    assert np.corrcoef(short.ravel(), long.ravel())[0, 1] == pytest.approx(expected, abs=0.04)


def test_without_spatial_correlation_places_share_only_the_event():
    (found,) = residuals(["pga_g"], spatial_correlation="none")
    tau, phi = TAU_PHI["pga_g"]
    assert np.corrcoef(found.T)[0, 1:] == pytest.approx(tau**2 / (tau**2 + phi**2), abs=0.08)


def test_truncation_bounds_both_residuals():
    (found,) = residuals(["pga_g"], truncation=1)
    assert np.abs(found).max() <= sum(TAU_PHI["pga_g"])
    expected = np.hypot(*TAU_PHI["pga_g"]) * truncnorm(-1, 1).std()
    assert found.std() == pytest.approx(expected, rel=0.04)


def test_variability_that_the_curves_hold_is_not_sampled_again():
    (found,) = residuals(["pga_g"], curves="within")
    assert np.ptp(found, axis=1) == pytest.approx(0, abs=1e-12)
    assert found.std() == pytest.approx(TAU_PHI["pga_g"][0], rel=0.02)
    quake = Quake(settings=MANY, curves="all", rupture=THRUST)
    assert quake.hazard.fields == 0
    assert "count it twice" in quake.said


@pytest.mark.parametrize("form", ["jayaram_baker", "none"])
def test_a_place_gets_its_value_whatever_is_shaken_with_it(form):
    lon, lat = np.random.default_rng(1).uniform((2.6, 36.3), (3, 36.7), (700, 2)).T
    settings = {"fields": 5, "spatial_correlation": form}
    (whole,) = residuals(["pga_g"], sites=(lon, lat), **settings)
    (part,) = residuals(["pga_g"], sites=(lon[::-7], lat[::-7]), **settings)
    np.testing.assert_allclose(part, whole[:, ::-7], atol=1e-12)
    (other,) = residuals(["pga_g"], sites=(lon, lat), seed=4, **settings)
    assert np.abs(other - whole).mean() > 0.3


def test_fields_that_share_their_waves_are_uncorrelated_and_the_same_when_drawn_alone():
    sampler = Quake(["pga_g"], MANY, "none", rupture=THRUST).hazard.sampling.sampler
    lattice = on_lattice(earth_centred(*LINE))
    fields = np.concatenate(list(sampler.within_each(range(2000), lattice, [0])))
    assert np.abs((fields[::2] * fields[1::2]).mean(axis=0)).max() < 0.13
    np.testing.assert_array_equal(sampler.within(6, lattice, [0])[0], fields[6])

"""The ruptures of sources: their rates, sizes and places, and the distances to them."""

import numpy as np
import pytest
import shapely
from tests.helpers.source_models import (
    BLIDA,
    area,
    fault,
    incremental,
    point,
    ruptures_of,
    source_model,
)

from zilzal.hazard.geodesy import distances_to_bounds_km
from zilzal.hazard.ruptures.geometry import FURTHER_GEOMETRY
from zilzal.hazard.ruptures.rupture import DISTANCES
from zilzal.hazard.sources.seismicity import gutenberg_richter

BENT = "2.5 36.3 2.7 36.5 2.9 36.45 3.0 36.6"
RATE = 10 ** (3 - 6.0) - 10 ** (3 - 6.5)


def test_bins_lie_between_rounded_limits_and_are_not_renormalised():
    magnitudes, rates = gutenberg_richter(4, 1, 5.04, 5.96, 0.5)
    assert magnitudes.tolist() == [5.25, 5.75]
    assert rates == pytest.approx([0.1 - 10**-1.5, 10**-1.5 - 0.01])


def test_each_source_keeps_its_rate_and_name(tmp_path):
    found = ruptures_of(tmp_path, source_model(point(), area(), fault(), fault(BENT, id="g")))
    assert found.source_names == ("Spring (p)", "Plain (a)", "Front (f)", "Front (g)")
    assert np.bincount(found.source, found.annual_rate) == pytest.approx([RATE] * 4)


def test_a_rectangle_slides_into_the_crust_and_lengthens_if_too_wide(tmp_path):
    found = ruptures_of(tmp_path, source_model(point(rates=incremental(6, 0.01, 0, 0.001))))
    assert sorted(set(found.magnitude)) == [6, 7]
    thrusts = found.select((found.magnitude == 6) & (found.rake == 90))
    width_km = (10 ** (-3.99 + 0.98 * 6) / 1.5) ** 0.5
    assert thrusts.annual_rate == pytest.approx([0.01 * 0.7 * 0.4, 0.01 * 0.7 * 0.6])
    assert thrusts.hypocentre.tolist() == [[2.9, 36.4, 3], [2.9, 36.4, 13]]
    assert thrusts.length_km == pytest.approx([1.5 * width_km] * 2)
    assert thrusts.top_km == pytest.approx([2, 14 - width_km / 2])
    assert thrusts.bottom_km == pytest.approx([2 + width_km / 2, 14])
    upright = found.select((found.magnitude == 7) & (found.rake == 0))
    assert upright.length_km == pytest.approx([10 ** (-3.42 + 0.9 * 7) / 12] * 2)


def test_point_msr_makes_ruptures_of_ten_metres(tmp_path):
    found = ruptures_of(tmp_path, source_model(point()).replace("WC1994", "PointMSR"))
    away = found.geometry(np.array([2.8]), np.array([36.5]), DISTANCES)
    assert away["rrup_km"] == pytest.approx(away["rhypo_km"], abs=0.01)


def test_the_grid_fills_a_concave_outline_evenly(tmp_path):
    found = ruptures_of(tmp_path, source_model(area()), area_spacing_km=1)
    places = np.unique(found.hypocentre[:, :2], axis=0)
    outline = shapely.Polygon([(2.7, 36.3), (3, 36.3), (3, 36.6), (2.85, 36.4), (2.7, 36.6)])
    assert shapely.contains_xy(outline.buffer(2e-4), *places.T).all()
    assert len(places) == pytest.approx(outline.area * 111.2 * 89.5, rel=0.04)


def test_a_fault_rupture_takes_every_whole_step(tmp_path):
    """The fault is 40 by 24 km. Mw 6 is 11 by 7 km, 7 is 33 by 22, and 8 is all of it."""
    rates = incremental(6, 0.01, 0.001, 0.0001, width=1)
    trace = "2.6 36.4 3.05 36.4"
    found = ruptures_of(tmp_path, source_model(fault(trace, rates)))
    assert np.unique(found.magnitude, return_counts=True)[1].tolist() == [30 * 18, 8 * 3, 1]
    narrow = source_model(fault(trace, rates)).replace("Ratio>1.5<", "Ratio>4<")
    widened = ruptures_of(tmp_path, narrow)
    widened = widened.select(widened.magnitude == 7)
    assert widened.length_km.tolist() == [40] * 6
    assert widened.bottom_km - widened.top_km == pytest.approx([19 / 2] * 6)
    whole = found.rupture(-1).strips[0]
    south_km = (36.4 - np.array([whole.top[0, 1], whole.bottom[0, 1]])) * 110.96
    assert south_km == pytest.approx(np.array([2, 14]) * 3**0.5, abs=0.01)


@pytest.mark.parametrize("dip", [30, 90])
def test_geometry_is_that_of_each_rupture_as_a_scenario(tmp_path, dip):
    model = source_model(fault(dip=dip), point(), fault(BENT, id="g", dip=dip), area())
    found = ruptures_of(tmp_path, model)
    random = np.random.default_rng(0)
    picks = [random.choice(np.flatnonzero(found.source == each), 8) for each in range(4)]
    found = found.select(random.permutation(np.concatenate(picks)))
    spread = np.repeat([0.1, 0.8], 1500)
    lon, lat = random.normal(2.8, spread), random.normal(36.4, spread)
    together = found.geometry(lon, lat, [*DISTANCES, *FURTHER_GEOMETRY])
    for index in range(len(found)):
        one = found.rupture(index)
        assert one.hypocentre_offset_km < 0.01
        alone = one.distances(lon, lat) | {k: f(one, lon, lat) for k, f in FURTHER_GEOMETRY.items()}
        for name, values in alone.items():
            np.testing.assert_allclose(together[name][index], values, 1e-4, 0.02, err_msg=name)


def test_only_ruptures_out_of_reach_are_dropped(tmp_path):
    model = source_model(area("2 35.8 4 35.8 4 37.2 2 37.2"), fault("5 36 5.4 36.1"))
    every, near = (
        ruptures_of(tmp_path, model, within_km=km, area_spacing_km=5) for km in (500, 30)
    )
    assert near.source_names == ("Plain (a)",)
    assert distances_to_bounds_km(*near.hypocentre[:, :2].T, BLIDA).max() < 50
    corners = np.array(BLIDA)[[[0, 0, 2, 2], [1, 3, 1, 3]]]

    def rates_in_reach(found):
        return found.annual_rate @ (found.geometry(*corners, ["rjb_km"])["rjb_km"] <= 30)

    assert rates_in_reach(near) == pytest.approx(rates_in_reach(every), rel=1e-12)
    assert near.annual_rate.sum() < RATE / 3


def test_sources_cross_the_antimeridian(tmp_path):
    sources = area("179.8 -17 -179.8 -17 -179.8 -16.7 179.8 -16.7"), fault("179.9 -17 -179.8 -17")
    found = ruptures_of(tmp_path, source_model(*sources), town=(-179.95, -16.9, -179.9, -16.8))
    assert found.annual_rate.sum() == pytest.approx(2 * RATE)
    assert found.geometry(np.array([180.0]), np.array([-16.9]), ["repi_km"])["repi_km"].max() < 40

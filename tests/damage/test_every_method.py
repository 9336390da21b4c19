"""What must hold whatever the method."""

import pickle
from functools import cache

import numpy as np
import pytest
from hypothesis import given, settings
from hypothesis import strategies as st

from helpers.benches.damage import Bench, exceedance, refusal_of
from zilzal.results.figures import summed_columns

METHODS = {
    "capacity": ({}, {"typology": "M3_L"}),
    "riskue": ({"method": "macroseismic"}, {"typology": "M3.1", "maintenance": "bad"}),
    "gndt": ({"method": "macroseismic", "index": "gndt_rc"}, {"vulnerability_index": 0.6}),
    "urm": ({"method": "algerian_urm"}, {"vulnerability_index": 0.8}),
    "stock": ({"method": "algerian_urm", "library": "belouizdad2024"}, {}),
}
MOTION = {"intensity": 10.0, "sa03_g": 1.0, "sa10_g": 0.4}


@cache
def loaded(name):
    return Bench(**METHODS[name][0])


@pytest.mark.parametrize(
    ("name", "least", "most"), [("riskue", -0.02, 1.2), ("urm", 0, 1), ("stock", 0, 1)]
)
@settings(max_examples=40, deadline=None, derandomize=True)
@given(intensity=st.floats(1, 12), share=st.floats(0, 1))
def test_damage_never_falls_as_intensity_or_index_rises(name, least, most, intensity, share):
    sweeps = [
        (np.full(400, least + share * (most - least)), np.linspace(1, 12, 400)),
        (np.linspace(least, most, 400), intensity),
    ]
    for index, level in sweeps:
        found = loaded(name).survey(vulnerability_index=index).damage(intensity=level).probabilities
        assert found.min() >= 0
        assert np.abs(found.sum(axis=1) - 1).max() < 1e-12
        assert np.diff(exceedance(found), axis=0).min() > -1e-12


@pytest.mark.parametrize("name", METHODS)
def test_every_figure_exists(name):
    town = loaded(name).survey(**METHODS[name][1], residents=10.0, value=1e5, area_m2=100.0)
    figures = town.figures(town.damage(**MOTION).probabilities)
    assert figures.keys() == {"mdr_pct", *summed_columns()} - {"severe", "flattened"}
    assert all(figure > 0 for figure in figures.values())


@pytest.mark.parametrize("name", METHODS)
def test_no_buildings_and_no_shaking_value_are_harmless(name):
    bench, columns = loaded(name), METHODS[name][1]
    states = len(bench.method.scale.states)
    for branch in bench.method.branches:
        empty = bench.survey(**columns, count=[]).damage(branch, **MOTION)
        assert empty.probabilities.shape == (0, states)
        unshaken = bench.survey(**columns).damage(branch, **dict.fromkeys(MOTION, np.nan))
        assert np.isnan(unshaken.probabilities).all()


@pytest.mark.parametrize("name", METHODS)
def test_a_method_can_be_sent_to_a_worker(name):
    town = loaded(name).survey(**METHODS[name][1], residents=4.0)
    method, rates = pickle.loads(pickle.dumps((town.bench.method, town.bench.rates())))
    motion = {measure: np.array([value]) for measure, value in MOTION.items()}
    found = method.damage(town.stock, motion, next(iter(method.branches)), None)
    assert found.probabilities == pytest.approx(town.damage(**MOTION).probabilities)
    assert rates.amounts(town.rows)["indoors_night"] == pytest.approx(3.996)


def test_settings_that_do_not_fit_the_method():
    assert "macroseismic" in refusal_of(method="riskue")
    assert "lagomarsino2006, blida2024" in refusal_of(library="ems98")
    assert "has no index" in refusal_of(retrofits=[{"id": "ties", "index_shift": -0.1}])
    assert "`damage.index` has no effect" in Bench(index="gndt_rc").said("warning")[0].message

"""The tables that stand for formulas in sampled fields."""

import numpy as np

from zilzal.damage.capacity.capacity_spectrum import Capacities, dispersion, thresholds_cm
from zilzal.damage.capacity.outcome_table import OutcomeTable
from zilzal.damage.capacity.polyline import Polyline
from zilzal.damage.method import Stock
from zilzal.damage.outcomes import Collapse


def test_a_polyline_is_numpys_interpolation_even_at_jumps_and_beyond_its_ends():
    random = np.random.default_rng(1)
    x = np.sort(np.exp(random.normal(size=3000))).repeat(random.integers(1, 3, 3000))
    y = np.cumsum(random.random(len(x)))
    at = np.concatenate([x[x > x[0]], np.exp(2 * random.normal(size=20_000))])
    at = at[at > x[0]]
    np.testing.assert_allclose(Polyline(x, y)(at), np.interp(at, x, y), rtol=1e-12)
    assert Polyline(np.array([1.0, 2]), np.array([5.0, 7]))(np.array([0.0, 9])).tolist() == [5, 7]


def test_tabulated_outcomes_are_those_of_the_formulas():
    random = np.random.default_rng(1)
    dy, du = np.array([0.2, 1.0, 3.0]), np.array([0.25, 4.0, 40.0])
    betas = np.tile(dispersion(dy, du), (4, 1))
    capacities = Capacities(dy, dy, dy, du, thresholds_cm(dy, du), betas)
    collapse = Collapse(np.array([0.15, 1.0]), 1.15)
    typology, structure = random.integers(3, size=5000), random.integers(2, size=5000)
    stock = Stock(structure, typology >= 0, parameters={"typology": typology.astype(float)})
    sd_cm = np.exp(4 * random.normal(size=5000))
    exact = collapse.outcomes(capacities.probabilities(typology, sd_cm), structure)
    np.testing.assert_allclose(OutcomeTable(capacities, collapse, stock)(sd_cm), exact, atol=1e-4)

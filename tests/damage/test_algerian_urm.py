import numpy as np
import pytest
from scipy.optimize import brentq
from scipy.special import ndtri

from helpers.benches.damage import Bench, exceedance, refusal_of, written
from zilzal.damage.algerian_urm import StockCurves, damage_ratio


def masonry(**settings):
    return Bench(method="algerian_urm", **settings)


def test_the_index_is_the_sum_of_table_1():
    answers = {f"urm_{number}": ["C1", "c2", "3.0", "C4"] for number in range(1, 13)}
    assert masonry().survey(**answers).index == pytest.approx([0, 0.2, 0.6, 1])


def test_colours_and_the_ten_classes():
    index = np.array([0, 0.1, 0.2, 0.21, 0.1 + 0.2, 0.6, 0.61, 1, np.nan])
    found = masonry().method.classify({"vulnerability_index": index})
    assert list(found["vulnerability_class"].codes) == [0, 0, 0, 1, 1, 1, 2, 2, -1]
    assert list(found["vulnerability_class"].categories) == ["green", "orange", "red"]
    assert list(found["index_class"][:-1]) == [f"CL{n}" for n in (1, 1, 2, 3, 3, 6, 7, 10)]


def test_the_damage_ratio_and_the_loss_are_equation_2():
    bench = masonry()
    town = bench.survey(vulnerability_index=[0.6, 1, 0.5, 0], value=1000.0)
    damage = town.damage(intensity=np.array([8, 10, 6, 7]))
    figures = town.figures(damage.probabilities)
    assert figures["mdr_pct"][:3] == pytest.approx([43.1, 94.5, 0], abs=0.05)
    assert figures["loss"] == pytest.approx(1000 * damage.columns["damage_index"])
    categories = bench.method.classify(damage.columns)["damage_category"]
    assert list(categories) == ["moderate", "collapse", "none", "negligible"]


def test_equation_3_holds_the_ratio_above_xi():
    index = np.linspace(0.05, 1, 20)
    log = np.log(index)
    at_xi = (-3.65 * index - 0.56) * (11 + 1.52 * log - 15.77) * (11 + 0.11 * log - 6.11)
    assert 100 * damage_ratio(index, 12) == pytest.approx(at_xi, abs=0.016)


def test_belouizdad_exceedance():
    town = masonry(library="belouizdad2024").survey(count=[643.0] * 4)
    found = exceedance(town.damage(intensity=np.array([7, 10, 6, 12])).probabilities)
    assert found[0] == pytest.approx([0.874, 0.470, 0.329, 0.177, 0.113], abs=0.005)
    assert found[1] == pytest.approx([1.000, 0.960, 0.831, 0.468, 0.247], abs=0.005)
    assert not found[2].any()
    assert found[3] == pytest.approx(found[1])
    assert town.stock.assessed.all()
    assert "stop rising at intensity 10" in town.bench.said("warning")[0].message


def test_the_fit_recovers_a_lognormal_stock():
    """Indices are chosen so that the damage ratios at IX are exactly lognormal."""
    ratios = np.exp(-0.9 + 0.15 * ndtri((np.arange(200) + 0.5) / 200))
    index = [brentq(lambda v, r=r: damage_ratio(v, 9) - r, 0.05, 1) for r in ratios]
    curves = StockCurves.fitted(np.array(index), np.ones(200))
    assert (curves.intensity[2], curves.mean_ln[2], curves.sigma_ln[2]) == pytest.approx(
        (9, -0.9, 0.15)
    )


def test_the_fit_weighs_rows_by_their_buildings():
    index, count = np.array([0.2, 0.4, 0.7]), np.array([5, 1, 2])
    one_by_one = StockCurves.fitted(np.repeat(index, count), np.ones(8))
    assert StockCurves.fitted(index, count * 1.0).mean_ln == pytest.approx(one_by_one.mean_ln)
    assert StockCurves.fitted(index, np.ones(3)).mean_ln[0] > one_by_one.mean_ln[0] + 0.1


def test_a_users_stock_curves(tmp_path):
    table = written(tmp_path, "stock.csv", "intensity,mean_ln,sigma_ln\n9,-0.693147,1\n8,-2,1")
    damage = masonry(library=table).survey().damage(intensity=9)
    assert exceedance(damage.probabilities)[0, 3] == pytest.approx(0.5, abs=1e-6)
    table = written(tmp_path, "stock.csv", "intensity,mean_ln,sigma_ln\n9,-1,0")
    assert "`sigma_ln` must lie" in refusal_of(method="algerian_urm", library=table)

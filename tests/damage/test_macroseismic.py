import numpy as np
import pytest

from helpers.benches.damage import Bench, refusal_of, written
from zilzal.damage import grades

# Boutaraa and Negulescu 2026, Tables 3 to 6. Their row T3 was computed with 0.242, not 0.282.
CHLEF_INDICES = [0.616, 0.562, 0.402, 0.242, 0.386, 0.226]
TABLE_4 = [
    [0.12, 0.28, 0.62, 1.26, 2.23, 3.28, 4.10, 4.58],
    [0.09, 0.21, 0.47, 1.00, 1.87, 2.94, 3.86, 4.45],
    [0.03, 0.09, 0.21, 0.47, 1.00, 1.87, 2.94, 3.86],
    [0.01, 0.03, 0.09, 0.21, 0.47, 1.00, 1.87, 2.94],
    [0.03, 0.08, 0.19, 0.44, 0.93, 1.77, 2.83, 3.79],
    [0.01, 0.03, 0.08, 0.19, 0.44, 0.93, 1.77, 2.83],
]
MISPRINT = np.nan
TABLE_5 = [
    [3.18, MISPRINT, 35.22, 28.70, 10.95, 0.93],
    [6.87, 29.52, 35.65, 21.62, 5.99, 0.33],
    [34.79, 40.31, 19.15, 5.13, 0.60, 0.01],
    [71.77, 22.27, 5.15, 0.75, 0.04, 0.00],
    [38.75, 39.32, 17.17, 4.27, 0.46, 0.00],
    [74.55, 20.33, 4.45, 0.62, 0.03, 0.00],
]
TABLE_6 = [
    [0.17, MISPRINT, 17.27, 33.95, 34.25, 10.37],
    [0.51, 7.75, 24.59, 35.97, 26.07, 5.09],
    [6.87, 29.52, 35.65, 21.61, 6.00, 0.33],
    [34.79, 40.31, 19.15, 5.13, 0.60, 0.01],
    [8.45, 31.93, 35.00, 19.45, 4.91, MISPRINT],
    [38.75, 39.32, 17.17, 4.27, 0.46, 0.00],
]


def macroseismic(**settings):
    return Bench(method="macroseismic", **settings)


def test_chlef_table_3():
    town = macroseismic().survey(
        typology=["M1.3", "RC3.1", "RC3.1", "RC1", "RC2", "RC2"],
        year=[1950, 1980, 1981, 2004, 2003, 2015],
    )
    assert town.index == pytest.approx([0.616, 0.562, 0.402, 0.282, 0.386, 0.226])


def test_chlef_table_4():
    town = macroseismic().survey(vulnerability_index=CHLEF_INDICES)
    found = [town.damage(intensity=level).columns["mean_grade"] for level in range(5, 13)]
    assert np.transpose(found) == pytest.approx(np.array(TABLE_4), abs=0.01)


@pytest.mark.parametrize(("intensity", "table"), [(9, TABLE_5), (10, TABLE_6)])
def test_chlef_tables_5_and_6(intensity, table):
    town = macroseismic().survey(vulnerability_index=CHLEF_INDICES)
    assert np.nanmax(np.abs(100 * town.damage(intensity=intensity).probabilities - table)) < 0.75


def test_the_lookup_table_is_the_beta_distribution():
    z = np.random.default_rng(98).uniform(-14, 14, 20_000)
    direct = grades.beta_probabilities(grades.mean_grade(z))
    assert np.abs(grades.distribution(z)[0] - direct).max() < 1e-5
    class_b_at_ix = grades.distribution(grades.excess(np.array([9.0]), np.array([0.74]), 2.3))[0]
    assert class_b_at_ix[0] == pytest.approx(
        [0.004, 0.0662, 0.2274, 0.3585, 0.2824, 0.0616], abs=6e-5
    )


def test_mostaganem_modifier_sums():
    """Sabeur et al. 2023, Table 4. The index may pass 1."""
    answers = {
        "maintenance": ["bad", "Good", "MAUVAIS"],
        "storeys": [3.0, 1.0, 7.0],
        "structural_system": ["0.04", "-0,04", "0.01"],
        "soft_storey": ["oui", "NON", "1.0"],
        "plan_irregularity": ["Yes", "0", "no"],
        "vertical_irregularity": ["1", "no", "TRUE"],
        "added_floors": ["no", "no", "yes"],
        "roof": ["yes", "no", "no"],
        "retrofit": ["0", "-0.08", "0.08"],
        "aggregate_position": ["header", "middle", "Corner"],
        "aggregate_elevation": ["staggered_floors", "-0.04", "none"],
        "foundation": ["no", "no", "different levels"],
        "soil_morphology": ["cliff", "flat", "slope"],
    }
    bench = macroseismic()
    schools = bench.survey(typology=["M3.1", "M4", "M3.4"], **answers)
    assert schools.index - [0.74, 0.451, 0.616] == pytest.approx([0.36, -0.26, 0.39])
    assert schools.index[0] == pytest.approx(1.10)
    assert not list(bench.problems)


def test_concrete_modifiers_depend_on_the_code_level():
    town = macroseismic().survey(
        typology="RC1",
        code_level=["Pre-code", None, "high"],
        year=[2010, 1990, 1950],
        floors=["6+", "8.0", None],
        storeys=[1.0, 1.0, 2.0],
        maintenance="bad",
        short_column="yes",
    )
    sums = [0.16 + 0.08 + 0.04 + 0.02, 0.06 + 0.02 + 0.01, -0.16 - 0.04]
    assert town.index - 0.442 == pytest.approx(sums)


def test_code_periods_regional_terms_and_ductility_are_the_studys():
    bench = macroseismic(code_periods={"high": 2024}, regional_modifier={"m2": 0.08}, ductility=3)
    town = bench.survey(typology=["RC1", "M2"], year=2010.0)
    assert town.index == pytest.approx([0.442, 0.92])
    expected = 2.5 * (1 + np.tanh((9 + 6.25 * 0.92 - 13.1) / 3))
    assert town.damage(intensity=9).columns["mean_grade"][1] == pytest.approx(expected)
    assert "starts before" in refusal_of(method="macroseismic", code_periods={"medium": 2010})
    assert "M3.1" in refusal_of(method="macroseismic", regional_modifier={"M31": 0.1})


def test_bounds_are_v_minus_and_v_plus_with_the_modifiers():
    bench = macroseismic()
    town = bench.survey(typology="M3.1", maintenance="bad", vulnerability_index=[np.nan, 0.5])
    for branch, index in [("low", 0.69), ("macroseismic", 0.78), ("high", 0.87)]:
        plain = bench.survey(vulnerability_index=[index, 0.5]).damage(intensity=8)
        assert town.damage(branch, intensity=8).probabilities == pytest.approx(plain.probabilities)


def test_a_retrofit_shifts_the_index():
    town = macroseismic().survey(typology="M2", index_shift=[-0.2, 0.0])
    assert town.index == pytest.approx([0.64, 0.84])


def test_ems98_classes_are_given_back():
    bench = macroseismic(library="ems98")
    town = bench.survey(typology=list("ABCDEF"))
    assert town.index == pytest.approx([0.9, 0.74, 0.58, 0.42, 0.26, 0.1])
    assert list(bench.method.classify(town.stock.columns)["vulnerability_class"]) == list("ABCDEF")


def test_a_label_is_read_within_its_library_only():
    riskue, other = macroseismic(), macroseismic(library="lagomarsino2006")
    assert riskue.survey(typology=["M4", "M5"]).index == pytest.approx([0.451, 0.694])
    assert other.survey(typology=["M4", "M5"]).index == pytest.approx([0.616, 0.74])
    assert len(riskue.method.typologies) == 23
    assert not {"RC3", "M5_L", "A"} & set(riskue.method.typologies)
    assert not {"M4", "M5", "RC3.1"} & set(Bench().method.typologies)


def test_a_users_own_typologies(tmp_path):
    table = "typology,v_star,material,ductility\nkasbah,0.8,Masonry,\nblock,0.4,,3"
    bench = macroseismic(library=written(tmp_path, "types.csv", table))
    town = bench.survey(typology=["kasbah", "block"], maintenance=["bad", None])
    assert town.index == pytest.approx([0.84, 0.4])
    assert list(town.stock.parameters["ductility"]) == [2.3, 3]
    assert not bench.method.has_bounds


def gndt(answers):
    return {
        f"gndt_{number}": list(given) for number, given in enumerate(zip(*answers, strict=True), 1)
    }


def test_gndt_for_concrete():
    # The third: 2 x 4 + 1 + 1 + 1 x 2 + 2 + 2 x 2 + 1 = 19, so (19 + 1)/34.
    answers = gndt(["AAAAAAAAAAA", "ccccccccccc", "CBCBAABACAC"])
    town = macroseismic(index="gndt_rc").survey(**answers)
    assert town.stock.columns["gndt_index"] == pytest.approx([0, 100, 2000 / 34])
    assert town.index == pytest.approx([0, 1, 20 / 34])


def test_gndt_for_masonry():
    town = macroseismic(index="gndt_masonry").survey(**gndt(["A" * 11, "D" * 11, "C" + "A" * 10]))
    assert town.index == pytest.approx([0.56, 1.2, 0.56 + 0.64 * 20 / 382.5])


def test_boumerdes_mean_grades_at_x():
    town = macroseismic(index="gndt_rc").survey(vulnerability_index=[0.6, 0.47, 0.2])
    found = town.damage(intensity=10).columns["mean_grade"]
    assert found == pytest.approx([3.19, 2.32, 0.83], abs=0.005)

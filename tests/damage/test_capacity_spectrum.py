import numpy as np
import pytest

from helpers.benches.damage import Bench, exceedance, refusal_of, written


def thresholds(library):
    method = Bench(library=library).method
    return dict(zip(method.typologies, method.capacities.medians_cm.T.tolist(), strict=True))


def test_the_two_libraries_differ_in_the_four_odd_rows_only():
    corrected, printed = thresholds("lagomarsino2006"), thresholds("blida2024")
    assert len([name for name in printed if "nocode" not in name]) == 19
    assert all(name.startswith("RC1_") for name in corrected.keys() - printed.keys())
    odd = {name: corrected[name] for name in printed if printed[name] != corrected[name]}
    assert list(odd) == ["M3_M", "RC2_L_MDC", "RC2_M_MDC", "RC2_H_MDC"]
    assert printed["M3_M"] == printed["M3_L"] == [0.17, 0.36, 0.74, 1.24]
    assert odd.pop("M3_M") == pytest.approx([0.38, 0.80, 1.20, 1.87], abs=0.006)
    assert [row[2] for row in odd.values()] == pytest.approx([8.62, 13.52, 18.13], abs=0.006)
    assert corrected.items() < thresholds("lagomarsino2006_extended").items()


def test_half_the_buildings_pass_a_threshold_at_its_median():
    # RC2_L_LDC is elastic at its first threshold of 2.24 cm: Sa = 2.24/(24.849 x 0.437^2).
    damage = Bench().survey(typology="RC2_L_LDC").damage("n2", sa03_g=0.47203, sa10_g=0.3)
    assert damage.columns["sd_cm"] == pytest.approx(2.24, rel=1e-4)
    # The second threshold is ln(4.8/2.24)/0.44 = 1.732 deviations away.
    assert exceedance(damage.probabilities)[0, :2] == pytest.approx([0.5, 0.0416], abs=2e-4)


def test_branches_have_the_studys_weights():
    assert Bench(performance_point={"n2": 3, "idcm": 1}).method.branches == {
        "n2": 0.75,
        "idcm": 0.25,
    }
    assert "idcm, madrs, n2" in refusal_of(performance_point="atc40")


@pytest.mark.parametrize(
    ("procedure", "vs30", "notes"), [("idcm", np.nan, 1), ("idcm", 400, 0), ("n2", np.nan, 0)]
)
def test_a_note_says_when_site_class_c_is_assumed(procedure, vs30, notes):
    bench = Bench(performance_point=procedure)
    bench.survey(typology="M2_L", vs30=vs30)
    assert sum("site class C" in note.message for note in bench.said("note")) == notes


def test_a_users_table_needs_any_two_of_period_strength_and_yield(tmp_path):
    table = """
        Type;T_s;ay_g;dy_cm;du_cm;structure;beta
        a;0,4;0,25;;4;urm;
        b;0,4;;0,99396;4;URM;
        c;;0,25;0,99396;4;URM;
        d;0,4;0,25;;4;C3L;0,9
    """
    bench = Bench(library=written(tmp_path, "types.csv", table))
    found = bench.survey(typology=list("abcd")).damage("madrs", sa03_g=0.5, sa10_g=0.2)
    assert found.probabilities[:3] == pytest.approx(found.probabilities[[0, 0, 0]], abs=1e-4)
    capacities = bench.method.capacities
    assert capacities.medians_cm[:, 0] == pytest.approx([0.696, 1.491, 2.497, 4], abs=0.001)
    assert capacities.betas[0] == pytest.approx([0.557, 0.557, 0.557, 0.9], abs=0.001)
    assert not bench.said("warning")
    assert bench.tables.used["types.csv"]["status"] == "user-supplied"


@pytest.mark.parametrize(
    ("row", "said"),
    [
        ("b,0.4,0.25,9.9,40", "does not agree"),
        ("b,0.4,25,,4", "`ay_g` must lie between"),
        ("b,0.4,,,4", "two of"),
        ("b,0.4,0.25,,0.5", "must exceed"),
        ("b,0.4,0.25,,1.5", "must rise"),
        ("b,0.4,0.25,,", "`du_cm` has no usable value"),
        ("A,0.4,0.25,,4", "same typology"),
    ],
)
def test_a_bad_typology_row_is_named(tmp_path, row, said):
    table = f"typology,period_s,ay_g,dy_cm,du_cm\na,0.4,0.25,,4\n{row}"
    message = refusal_of(library=written(tmp_path, "types.csv", table))
    assert said in message
    assert "types.csv, row 3" in message

import numpy as np
import pandas as pd
import pytest

from helpers.benches.damage import Bench, refusal_of, written
from zilzal.base.resources import table_path
from zilzal.consequences.model import SEVERITIES
from zilzal.consequences.people import TIMES

COMPLETE = np.eye(5)[-1]


def destroyed(typology="M2_L", consequences=None, tables=None, **columns):
    return Bench(consequences, tables).survey(typology=typology, **columns).figures(COMPLETE)


def test_collapse_is_split_from_complete_damage():
    """Unreinforced masonry: 15 % collapse, killing 10 %; in the rest 0.02 % die."""
    found = destroyed(occupants_night=100.0, count=10.0)
    assert found["collapsed"] == pytest.approx(1.5)
    assert found["unusable"] == pytest.approx(10)
    assert found["deaths_night"] == pytest.approx(0.15 * 10 + 0.85 * 0.02)
    assert sum(found[f"{name}_night"] for name in SEVERITIES) == pytest.approx(21.484)


def test_residents_are_shared_between_indoors_outdoors_and_away():
    found = destroyed(residents=100.0)
    assert found["deaths_day"] == pytest.approx(0.75 * (0.7 * 1.517 + 0.3 * 0.6))
    assert found["deaths_commute"] == pytest.approx(0.5 * (0.7 * 1.517 + 0.3 * 0.6))
    assert found["homeless"] == pytest.approx(100)


@pytest.mark.parametrize("role", ["residents", "occupants_day"])
def test_the_study_sets_where_people_are(role):
    shares = {"indoors": {"day": 0.9}, "at_home": {"day": 1}}
    found = destroyed(consequences=shares, **{role: 100.0})
    assert found["deaths_day"] == pytest.approx(0.9 * 1.517 + 0.1 * 0.6)


def test_a_school_has_casualties_by_day_only_and_nobody_homeless():
    found = destroyed(residents=0.0, occupants_day=300.0, occupants_night=0.0)
    casualties = [f"{severity}_{time}" for severity in SEVERITIES for time in TIMES]
    assert {name for name in casualties if found[name] > 0} == {f"{s}_day" for s in SEVERITIES}
    assert found["homeless"] == found["deaths_night"] == 0


def test_a_figure_with_no_input_is_null():
    found = destroyed(occupants_day=300.0)
    assert all(np.isnan(found[name]) for name in ("homeless", "loss", "debris_t", "deaths_night"))


def test_debris_of_complete_damage():
    town = Bench({"structures": {"m3_l": "c3"}}).survey(typology=["M2_L", "M3_L"], area_m2=1000.0)
    assert town.figures(COMPLETE)["debris_t"] == pytest.approx([884, 1165], abs=0.6)


@pytest.mark.parametrize("method", ["capacity_spectrum", "macroseismic", "algerian_urm"])
def test_no_state_of_any_structure_exceeds_what_is_there(method):
    rates = Bench(method=method).rates()
    by_amount = {}
    for term in rates.terms:
        assert term.rates.min() >= 0
        assert term.rates.max() <= 1 or term.figure == "debris_t"
        assert not term.rates[:, 0].any()
        by_amount[term.amount] = by_amount.get(term.amount, 0) + term.rates
    for time in TIMES:
        assert max(by_amount[f"{place}_{time}"].max() for place in ("indoors", "outdoors")) <= 1
    assert by_amount["value"][:, -1] == pytest.approx(1)


def test_ems98_grades():
    town = Bench(method="macroseismic").survey(typology=["M2"] * 6, occupants_night=100.0)
    found = town.figures(np.eye(6))
    assert found["mdr_pct"] == pytest.approx([0, 2, 10, 30, 60, 100])
    assert found["collapsed"] == pytest.approx([0, 0, 0, 0, 0, 1])
    assert found["deaths_night"] == pytest.approx([0, 0, 0, 0, 1, 10])
    assert found["injured_light_night"] == pytest.approx([0, 0.05, 0.35, 2, 10, 40])


def test_rates_in_the_study_file():
    chosen = {"repair_cost": [0.02, 0.1, 0.5, 0.9], "collapsed": [0, 0, 0, 0.5]}
    found = destroyed(consequences=chosen, value=200.0, occupants_night=100.0)
    assert (found["loss"], found["collapsed"]) == pytest.approx((180, 0.5))
    assert found["deaths_night"] == pytest.approx(0.5 * 10 + 0.5 * 0.02)
    assert "one share for each of: slight" in refusal_of(consequences={"unusable": [0, 1]})


RATES = """quantity,structure,slight,moderate,extensive,complete
    repair_cost,all,0,0,0,1
    unusable,all,0,0,1,1
"""


def test_a_replaced_table_may_give_rates_by_structure(tmp_path):
    rows = "deaths,URMM,0,0,0,0.3\nDeaths,urm,0,0,0,0.2\ndeaths,all,0,0,0,0.1"
    tables = {"consequences_hazus": written(tmp_path, "rates.csv", RATES + rows)}
    found = destroyed(["M3_M", "M3_L", "RC1_L_LDC"], tables=tables, occupants_night=10.0)
    assert found["deaths_night"] == pytest.approx([3, 2, 1])


@pytest.mark.parametrize(
    ("text", "said"),
    [
        (RATES + "deaths,all,0,0,1,10", "between 0 and 1"),
        (RATES + "deaths,all,0,0,0,0.9", "more than all the people"),
        (RATES + "deaths,stone,0,0,0,0.1", "not a known `structure`"),
        (RATES + "dead,all,0,0,0,0.1", "not a known `quantity`"),
        (RATES.replace("unusable,all", "unusable,C1"), "gives no `unusable`"),
    ],
)
def test_a_bad_table_of_rates_is_refused(tmp_path, text, said):
    assert said in refusal_of(tables={"consequences_hazus": written(tmp_path, "rates.csv", text)})


def test_replaced_casualty_rates_are_used_and_must_be_complete(tmp_path):
    table, path = pd.read_csv(table_path("hazus_casualty_rates")), tmp_path / "casualties.csv"
    tables = {"hazus_casualty_rates": str(path)}
    table.assign(sev4_pct=2 * table["sev4_pct"]).to_csv(path, index=False)
    assert destroyed(tables=tables, occupants_night=100.0)["deaths_night"] == pytest.approx(3.034)
    table[table["type"] != "C3L"].to_csv(path, index=False)
    assert "C3L" in refusal_of(tables=tables)


def test_a_structure_family_takes_its_height_from_the_storeys():
    town = Bench(method="macroseismic").survey(typology="RC3.1", storeys=[np.nan, 3, 4, 8, 99])
    types = town.bench.tables.get("hazus_collapse")["type"].iloc[town.stock.structure]
    assert list(types) == ["C3L", "C3L", "C3M", "C3H", "C3H"]


def test_an_unknown_structure_is_a_warning_until_the_study_gives_one():
    for chosen, warned in [({}, 1), ({"structure": "C1"}, 0), ({"structures": {"x": "C1"}}, 0)]:
        bench = Bench(chosen, method="macroseismic")
        bench.survey(typology="X", vulnerability_index=0.5)
        assert sum("URM" in warning.message for warning in bench.said("warning")) == warned
    assert "Use: W1" in refusal_of(consequences={"structure": "stone"})

import numpy as np
import pytest

from helpers.benches.damage import Bench

URM = {f"urm_{number}": "C1" for number in range(1, 13)}
GNDT = {f"gndt_{number}": "A" for number in range(1, 12)}
RISKUE = {"method": "macroseismic"}


@pytest.mark.parametrize(
    ("settings", "columns", "allowed"),
    [
        ({"method": "algerian_urm"}, URM | {"urm_4": ["C2", "C5"]}, "C1, C2, C3, C4"),
        (RISKUE | {"index": "gndt_rc"}, GNDT | {"gndt_2": ["B", "D"]}, "A, B, C."),
        (RISKUE | {"index": "gndt_rc"}, GNDT | {"gndt_2": ["B", "1"]}, "A, B, C."),
        (RISKUE, {"maintenance": ["bad", "0"]}, "average, good, bad"),
        (RISKUE, {"soft_storey": ["no", "2"]}, "no, yes"),
        (RISKUE, {"retrofit": ["no", "yes"]}, "from -0.08 to 0.08"),
        (RISKUE, {"structural_system": ["0.04", "0.4"]}, "from -0.04 to 0.04"),
        (RISKUE, {"floors": ["2", "0"]}, "1-2, 3-5, 6+"),
        (RISKUE, {"code_level": ["low", "RPA"]}, "low, medium, high"),
        (RISKUE, {"vulnerability_index": [0.6, 60.0]}, "not in percent"),
        ({"method": "algerian_urm"}, {"vulnerability_index": [1, 1.1]}, "between 0 and 1"),
    ],
)
def test_a_value_not_allowed_is_an_error_that_lists_the_allowed(settings, columns, allowed):
    bench = Bench(**settings)
    bench.survey(typology="M3.1", **columns)
    [error] = bench.said("error")
    assert (error.file, error.row) == ("survey.csv", 3)
    assert error.value
    assert allowed in str(error)


def test_a_blank_parameter_takes_the_worst_class_and_says_so():
    bench = Bench(method="algerian_urm")
    town = bench.survey(**URM | {"urm_1": ["C1", None], "urm_12": ["C1", None]})
    assert town.index == pytest.approx([0, 0.21 + 0.13])
    [warning] = bench.said("warning")
    assert (warning.row, warning.value, warning.lon) == (3, "urm_1, urm_12", 3.0)


def test_a_building_not_surveyed_at_all_is_unassessed_unless_it_has_an_index():
    answers = {name: ["B", None, None] for name in GNDT}
    bench = Bench(**RISKUE, index="gndt_rc")
    town = bench.survey(**answers, vulnerability_index=[np.nan, np.nan, 0.5])
    assert list(town.stock.assessed) == [True, False, True]
    assert not list(bench.problems)


@pytest.mark.parametrize(("column", "answers"), [("storeys", [2, np.nan]), ("floors", ["2", None])])
def test_a_blank_height_is_named_by_the_column_that_the_survey_has(column, answers):
    bench = Bench(**RISKUE)
    bench.survey(typology="M3.1", **{column: answers})
    assert [(problem.row, problem.value) for problem in bench.said("warning")] == [(3, column)]


def test_a_missing_survey_column_stops():
    for answers, absent in [({}, "urm_1, urm_2"), (dict(list(URM.items())[:-1]), "for: urm_12")]:
        bench = Bench(method="algerian_urm")
        bench.survey(**answers)
        assert absent in bench.said("error")[0].message


@pytest.mark.parametrize(
    ("blanks", "indices", "severity"),
    [
        (None, [0.74, 0.442], "warning"),
        ("worst", [0.78, 0.442 + 0.16], "warning"),
        ("unassessed", [np.nan, np.nan], "warning"),
        ("stop", [np.nan, np.nan], "error"),
    ],
)
def test_blank_modifiers_follow_the_studys_rule(blanks, indices, severity):
    bench = Bench(**RISKUE, blanks=blanks)
    town = bench.survey(typology=["M3.1", "RC1", "W"], soft_storey=None)
    assert town.index == pytest.approx([*indices, 0.447], nan_ok=True)
    said = [(problem.row, problem.value) for problem in bench.said(severity)]
    assert said == [(2, "soft_storey"), (3, "code_level or year")]


def test_an_answer_with_no_score_for_the_material_is_reported():
    bench = Bench(**RISKUE)
    town = bench.survey(typology="RC1", year=1990.0, soft_storey=["no", "yes"])
    assert town.index == pytest.approx([0.442, 0.442])
    assert [(w.row, w.value) for w in bench.said("warning")] == [(3, "yes")]

"""Rounding: a printed range always contains what is stored, and claims no false precision."""

import math

import pytest
from hypothesis import given, settings
from hypothesis import strategies as st

from helpers.report_reading import ends_of
from zilzal.base.resources import LANGUAGES
from zilzal.publish.presentation.alert import alert, alert_reason
from zilzal.publish.presentation.language import Language
from zilzal.publish.presentation.ranges import (
    chance_text,
    estimate_text,
    figure_text,
    range_text,
    share_text,
    significant_text,
    span,
)

ENGLISH = Language("en")
FIGURES = st.floats(0, 1e14) | st.floats(0, 2000) | st.floats(0, 2)


@pytest.mark.parametrize(
    ("toll", "printed"),
    [
        (0, "0"),
        (1e-9, "0–1"),
        (0.3, "0–1"),
        (7, "7–8"),
        (100, "100–150"),
        (101, "100–150"),
        (18_600, "15,000–20,000"),
        (2_240_000, "2–2.5 million"),
        (9.5e8, "0.9–1 billion"),
    ],
)
def test_a_toll_is_printed_as_a_round_range(toll, printed):
    assert range_text({"deaths_night": toll}, "deaths_night", ENGLISH) == printed


def test_a_lower_end_far_under_a_million_is_not_printed_as_none():
    row = {"homeless": 4e5, "homeless_likely_low": 5e4, "homeless_likely_high": 3.9e6}
    assert range_text(row, "homeless", ENGLISH) == "50,000–4,000,000"


@settings(derandomize=True, max_examples=400, deadline=None)
@given(st.lists(FIGURES, min_size=3, max_size=3), st.sampled_from(LANGUAGES))
def test_the_printed_range_contains_the_estimate_and_its_likely_range(values, code):
    names = ("loss", "loss_likely_low", "loss_likely_high")
    low, high = ends_of(
        range_text(dict(zip(names, values, strict=True)), "loss", Language(code)), code
    )
    assert low <= min(values) and max(values) <= high
    for end in (low, high):
        assert len(str(round(end)).strip("0")) <= 2


@settings(derandomize=True, deadline=None)
@given(st.integers(1, 5000), st.floats(0, 1))
def test_rounding_up_never_passes_the_buildings_that_were_assessed(assessed, share):
    row = {"buildings": assessed + 40, "buildings_unassessed": 40, "unusable": assessed * share}
    low, high = span(row, "unusable")
    assert low <= row["unusable"] <= high <= assessed


def test_a_range_that_stops_at_the_residents_is_rounded_as_the_estimate_is():
    row = {"residents": 2167, "homeless": 2160, "homeless_likely_low": 720}
    assert range_text(row, "homeless", ENGLISH) == "700–2,200"
    assert figure_text(row["homeless"], ENGLISH) == "2,200"


def test_a_damage_ratio_stops_at_the_whole():
    assert range_text({"mdr_pct": 100.0}, "mdr_pct", ENGLISH) == "90–100%"


@pytest.mark.parametrize("null", [None, math.nan])
def test_null_is_never_printed_as_zero(null):
    assert span({"homeless": null, "homeless_p84": 3}, "homeless") is None
    printed = {
        range_text({"homeless": null}, "homeless", ENGLISH),
        *(text(null, ENGLISH) for text in (figure_text, share_text, chance_text, significant_text)),
    }
    assert printed == {"n/a"}


def test_single_figures_keep_two_digits_and_small_ones_do_not_vanish():
    values = (0, 0.004, 37.4, 18_600, 1_949_000)
    printed = ["0", "<1", "37", "19,000", "1.9 million"]
    assert [figure_text(value, ENGLISH) for value in values] == printed
    assert significant_text(0.03456, ENGLISH) == "0.035"


def test_shares_and_chances_claim_no_certainty_that_they_lack():
    shares = [share_text(share, ENGLISH) for share in (0, 0.2, 50.4, 99.8, 100)]
    assert shares == ["0%", "<1%", "50%", ">99%", "100%"]
    assert [chance_text(chance, ENGLISH) for chance in (0, 0.43, 1)] == ["<5%", "45%", ">95%"]


def test_an_estimate_stands_beside_its_range():
    row = {"deaths_day": 172.0, "deaths_day_likely_low": 31.0, "deaths_day_likely_high": 880.0}
    assert estimate_text(row, "deaths_day", ENGLISH) == "170 (30–900)"
    assert estimate_text({"homeless": 0.0}, "homeless", ENGLISH) == "0"


def test_an_estimate_with_no_stored_range_is_given_none():
    assert estimate_text({"homeless": 1.2}, "homeless", ENGLISH) == "1"


def test_without_occupants_the_alert_says_that_it_counts_collapses():
    summary = {"leading_time": "night", "alert": "orange", "alert_basis": "collapsed"}
    assert alert(summary).level == "orange"
    assert alert_reason(summary, ENGLISH) == (
        "Collapsed buildings whose occupants are unknown: in the alert class “100 to 999”. "
        "Deaths could not be estimated."
    )


def test_a_town_with_nothing_assessed_is_not_green():
    assert alert({"alert": None}).level == "none"

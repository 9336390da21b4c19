"""Yearly rates as odds, which are plainer than small fractions: "1 in 2,500"."""

import math

from zilzal.publish.presentation.language import Language
from zilzal.publish.presentation.ranges import Row, figure_text, known, significant_text


def one_in(rate: float | None, language: Language) -> str:
    """A yearly rate. One of more than 1 in 2 stays a number, as odds would mislead."""
    if rate is None or not known(rate) or not 0 < rate <= 0.5:
        return significant_text(rate, language)
    return language.text("1 in {count}", count=figure_text(1 / rate, language))


def chance_within(years: float, return_period_years: float) -> float:
    """Of at least one such earthquake."""
    return -math.expm1(-years / return_period_years)


def one_year_in(return_period_years: float, language: Language) -> str:
    return language.text("One year in {years}", years=language.number(return_period_years, None))


def bad_year_text(row: Row, language: Language) -> str:
    """A row of `return_periods`, with its sampling error where that shows in two digits."""
    best, low, high = (
        figure_text(row.get(name), language) for name in ("value", "value_low", "value_high")
    )
    if not known(row.get("value_low")) or low == high:
        return best
    return f"{best} ({language.text('{low} to {high}', low=low, high=high)})"


def brackets_meaning(language: Language) -> str:
    return language.text(
        "The brackets give the error of sampling alone. That of the models is far larger."
    )

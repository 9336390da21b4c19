"""Annual risk in words, as the workbook and the print layouts give it."""

from zilzal.base.arrays import records
from zilzal.publish.presentation.annual.basis import accuracy, too_low
from zilzal.publish.presentation.annual.chances import bad_year_text, brackets_meaning, one_year_in
from zilzal.publish.presentation.language import Language
from zilzal.publish.presentation.ranges import value_text
from zilzal.publish.presentation.themes import Look
from zilzal.results.annual import AnnualResult
from zilzal.results.figures import ANNUAL, columns_in


def annual_lines(annual: AnnualResult, look: Look) -> list[list[str]]:
    """A line of headings, then one for each of the town's figures."""
    language, town = look.language, annual.summary
    columns = ["buildings", "buildings_unassessed", *columns_in(ANNUAL, ())]
    return [
        [language.text("An average year"), language.text("Whole study area")],
        *([look.label(c), value_text(town.get(c), c, language)] for c in columns),
    ]


def bad_year_lines(annual: AnnualResult, look: Look) -> list[list[str]]:
    """A line of return periods, then one for each figure. Empty with no event set."""
    language, table = look.language, annual.return_periods.dropna(subset="value")
    periods = sorted(set(table["return_period_years"]))
    cells: dict[str, dict[float, str]] = {}
    for row in records(table):
        text = language.directed(bad_year_text(row, language))
        cells.setdefault(row["figure"], {})[row["return_period_years"]] = text
    headings = [one_year_in(years, language) for years in periods]
    lines = [
        [look.label(figure), *(by_period.get(years, language.text("n/a")) for years in periods)]
        for figure, by_period in cells.items()
    ]
    return (
        [[language.text("Reached or passed in one earthquake"), *headings], *lines] if lines else []
    )


def average_year_meaning(language: Language) -> str:
    return language.text(
        "An average year is the mean over a very long time: most years bring no damage, and a few "
        "bring far more. Deaths are of the people present over the whole day."
    )


def annual_remarks(annual: AnnualResult, language: Language) -> list[str]:
    """How to read the figures, and what they leave out."""
    sampled = (annual.return_periods["value_low"] < annual.return_periods["value_high"]).any()
    return [
        average_year_meaning(language),
        accuracy(language),
        *([brackets_meaning(language)] if sampled else []),
        *too_low(annual, language),
    ]

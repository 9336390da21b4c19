"""Annual risk in words, as the workbook and the print layouts give it."""

from zilzal.base.arrays import records
from zilzal.publish.presentation.annual.basis import accuracy, too_low
from zilzal.publish.presentation.annual.chances import one_year_in
from zilzal.publish.presentation.language import Language
from zilzal.publish.presentation.ranges import known, value_text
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
        figure = row["figure"]
        best, low, high = (
            value_text(row[f"value{end}"], figure, language) for end in ("", "_low", "_high")
        )
        if known(row["value_low"]) and known(row["value_high"]) and low != high:
            best += f" ({language.text('{low} to {high}', low=low, high=high)})"
        cells.setdefault(figure, {})[row["return_period_years"]] = language.directed(best)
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
    brackets = language.text(
        "The brackets give the error of sampling alone. That of the models is far larger."
    )
    return [
        average_year_meaning(language),
        accuracy(language),
        *([brackets] if sampled else []),
        *too_low(annual, language),
    ]

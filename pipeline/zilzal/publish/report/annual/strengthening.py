"""Whether each retrofit pays, over all the earthquakes of its life."""

from collections.abc import Iterator

from zilzal.base.arrays import records
from zilzal.publish.presentation.annual.decisions import terms
from zilzal.publish.presentation.ranges import Row, known
from zilzal.publish.report.blocks import (
    Block,
    Column,
    bullets,
    heading,
    paragraph,
    shorten,
    table,
)
from zilzal.publish.report.subject import Subject, first_ranked
from zilzal.results.annual import AnnualResult

WORTH = (
    "cost",
    "annual_loss_avoided",
    "annual_deaths_avoided",
    "benefit_cost_ratio",
    "cost_per_life_saved",
)
"""The columns of every table of retrofits by annual risk."""


def what_pays(subject: Subject, annual: AnnualResult) -> Iterator[Block]:
    """A row and a verdict for each retrofit. Its own section has its rankings."""
    language, retrofits = subject.language, subject.results.study.retrofits
    yield heading(language.text("What should be strengthened first, and does it pay?"))
    if not retrofits:
        none = language.text(
            "The study describes no works, so none can be weighed. The typologies most at risk, "
            "below, are where to look."
        )
        yield paragraph(none)
        return
    totals = subject.results.retrofits.totals.drop_duplicates("retrofit").set_index("retrofit")
    rows = [*records(totals.loc[[retrofit.id for retrofit in retrofits]].reset_index())]
    names = [shorten(retrofit.name or retrofit.id, 120) for retrofit in retrofits]
    works = Column(subject.label("retrofit"), names, prose=True)
    yield table([works, *subject.figures(rows, ["buildings", *WORTH])])
    yield bullets(
        " ".join([f"{name}.", *_verdict(subject, row), *_first(subject, row["retrofit"])])
        for name, row in zip(names, rows, strict=True)
    )
    caveat = language.text(
        "Both figures are as uncertain as the annual losses, so a ratio near 1 settles nothing. "
        "An error that is the same for every building leaves the order of the works as it is."
    )
    yield paragraph(f"{terms(annual.settings, language)} {caveat}", small=True)


def _verdict(subject: Subject, row: Row) -> Iterator[str]:
    language = subject.language
    if not row["buildings"]:
        yield language.text("No assessed building is concerned by these works.")
        return
    if not known(ratio := row["benefit_cost_ratio"]):
        yield language.text(
            "Whether it pays cannot be told without its cost and the buildings' value."
        )
    elif ratio <= 0:
        yield language.text("It avoids no repairs.")
    else:
        share = language.percent(float(f"{100 * ratio:.2g}"), None)
        yield language.text("The repairs that it avoids repay {share} of its cost.", share=share)
    if known(row["cost_per_life_saved"]):
        cost = f"{subject.figure(row, 'cost_per_life_saved')} {subject.look.currency}".strip()
        yield language.text("It saves one life for every {cost} spent.", cost=cost)


def _first(subject: Subject, retrofit_id: str) -> Iterator[str]:
    """The typology and the geounit that come first, where there is a choice."""
    language, tables = subject.language, subject.results.retrofits
    for rows, named in (
        (tables.typologies, subject.typologies),
        (tables.geounits, subject.geounits),
    ):
        rows = subject.mapped.retrofit_rows(rows, retrofit_id)
        if len(best := first_ranked(rows, 2, "rank")) > 1:
            column = named(best)
            yield language.text(
                "{kind} to begin with: {name}.", kind=column.heading, name=column.cells[0]
            )

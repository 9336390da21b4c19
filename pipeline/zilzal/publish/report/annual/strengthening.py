"""Whether each retrofit pays, over all the earthquakes of its life."""

from collections.abc import Iterator

import pandas as pd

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
from zilzal.study.annual import Annual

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
    tables, named, said = subject.results.retrofits, list[tuple[str, Row]](), []
    for retrofit in retrofits:
        name = shorten(retrofit.name or retrofit.id, 120)
        (whole,) = records(subject.mapped.retrofit_rows(tables.totals, retrofit.id))
        named.append((name, whole))
        said.append([f"{name}.", *_verdict(subject, whole), *_first(subject, retrofit.id)])
        if len(funded := subject.mapped.retrofit_rows(tables.buildings, retrofit.id)):
            part = _within_budget(funded, annual.settings)
            named.append((name := language.text("{name}, within the budget", name=name), part))
            first = _to_begin_with(subject, subject.buildings(first_ranked(funded, 1, "rank")))
            said.append([f"{name}.", *_verdict(subject, part), first])
    names, rows = zip(*named, strict=True)
    works = Column(subject.label("retrofit"), names, prose=True)
    yield table([works, *subject.figures(rows, ["buildings", *WORTH])])
    yield bullets(map(" ".join, said))
    caveat = language.text(
        "Both figures are as uncertain as the annual losses, so a ratio near 1 settles nothing. "
        "An error that is the same for every building leaves the order of the works as it is."
    )
    yield paragraph(f"{terms(annual.settings, language)} {caveat}", small=True)


def _within_budget(funded: pd.DataFrame, settings: Annual) -> Row:
    """The buildings that the budget pays for, as one row."""
    sums = funded[["buildings", "cost", "annual_loss_avoided", "annual_deaths_avoided"]]
    row: dict[str, float] = sums.sum(min_count=1).to_dict()
    repaid = (funded["benefit_cost_ratio"] * funded["cost"]).sum(min_count=1)
    lives = row["annual_deaths_avoided"] * settings.life_years
    return {
        **row,
        "benefit_cost_ratio": repaid / row["cost"],
        "cost_per_life_saved": row["cost"] / lives if lives > 0 else None,
    }


def _verdict(subject: Subject, row: Row) -> Iterator[str]:
    language = subject.language
    if not row["buildings"]:
        yield language.text("No assessed building is concerned by these works.")
        return
    if not known(row["cost"]):
        yield language.text("Whether it pays cannot be told without its cost.")
    elif not known(ratio := row["benefit_cost_ratio"]):
        yield language.text("Whether it pays cannot be told without the buildings' value.")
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
    tables = subject.results.retrofits
    for rows, named in (
        (tables.typologies, subject.typologies),
        (tables.geounits, subject.geounits),
    ):
        rows = subject.mapped.retrofit_rows(rows, retrofit_id)
        if len(best := first_ranked(rows, 2, "rank")) > 1:
            yield _to_begin_with(subject, named(best))


def _to_begin_with(subject: Subject, ranking: Column) -> str:
    return subject.language.text(
        "{kind} to begin with: {name}.", kind=ranking.heading, name=ranking.cells[0]
    )

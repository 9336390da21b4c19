"""Where to act first: the shares of the harm, and what each declared retrofit would avoid."""

from collections.abc import Iterator
from functools import partial

import pandas as pd

from zilzal.messages.message import N_
from zilzal.publish.maps.retrofit_map import BUILDINGS_LISTED, has_retrofit_map, retrofit_map
from zilzal.publish.presentation.annual.basis import basis_notes
from zilzal.publish.presentation.annual.decisions import MERITS, merit_of
from zilzal.publish.presentation.ranges import Row, figure_text, known, share_text, significant_text
from zilzal.publish.presentation.wording import scenario_caption
from zilzal.publish.report.annual.strengthening import WORTH
from zilzal.publish.report.blocks import (
    Block,
    Column,
    beside,
    heading,
    lead,
    paragraph,
    picture,
    section,
    shorten,
    table,
)
from zilzal.publish.report.subject import Subject, first_ranked, ranked
from zilzal.results.figures import figure_of
from zilzal.study.retrofits import Retrofit

LISTED = 10
"""The rows of each ranking. The workbook has them all."""
MAP_HEIGHT = 230.0

_AVOIDED = ("homeless_avoided", "loss_avoided", "collapsed_avoided")


def retrofits(subject: Subject) -> Iterator[Block]:
    """A section for each retrofit that the study declares."""
    for retrofit in subject.results.study.retrofits:
        name = shorten(retrofit.name or retrofit.id, 120)
        title = subject.language.text("Retrofit: {name}", name=name)
        about = " ".join(basis_notes(subject.results.annual, subject.language))
        yield section(title, _retrofit(subject, retrofit), about)


def harm(subject: Subject) -> Iterator[Block]:
    """Typologies and geounits by their share of the harm, which needs no retrofit declared."""
    language, scenario = subject.language, subject.scenario
    typologies = first_ranked(scenario.typologies, LISTED)
    geounits = first_ranked(scenario.geounits, LISTED)
    if not typologies or not geounits:
        return
    advice = language.text(
        "Look first where the share of the harm is well above the share of the buildings."
    )

    def shares(rows: list[Row]) -> list[Column]:
        whole = scenario.summary["buildings"] - scenario.summary["buildings_unassessed"]
        assessed = [row["buildings"] - row["buildings_unassessed"] for row in rows]
        cells = [share_text(100 * count / whole, language) for count in assessed]
        stock = Column(language.text("Share of assessed buildings"), cells)
        return [stock, *subject.figures(rows, ["harm_share_pct"])]

    tables = [table([subject.typologies(typologies), *shares(typologies)])]
    if subject.is_divided:
        tables.append(table([subject.geounits(geounits, "id"), *shares(geounits)]))
    blocks = [lead(subject.caption, subject.ranking, advice), beside(*tables)]
    yield section(language.text("Where the harm is"), blocks, subject.caption)


def survey(subject: Subject) -> Iterator[Block]:
    """Where types were assumed, the geounits whose toll depends most on them."""
    language, scenario = subject.language, subject.scenario
    rows = first_ranked(scenario.geounits, LISTED, "survey_rank")
    if not (scenario.summary["buildings_assumed"] and rows):
        return
    measure = scenario.summary["harm_measure"]
    figure = "severe" if measure == "mdr_pct" else measure
    why = language.text(
        "A survey of building types would narrow the figures most in these places. The last "
        "column is how far the one before it could move, were the assumed buildings all weaker or "
        "all stronger than the mix."
    )
    moves = [f"± {subject.figure(row, 'survey_gain')}" for row in rows]
    columns = [
        subject.geounits(rows, "id"),
        *subject.figures(rows, ["buildings_assumed", figure]),
        Column(subject.label("survey_gain"), moves),
    ]
    blocks = [lead(subject.caption, why), table(columns)]
    yield section(language.text("What to survey next"), blocks, subject.caption)


def _by_scenario(subject: Subject, retrofit: Retrofit) -> Iterator[Block]:
    """What the works avoid in each scenario."""
    language, tables = subject.language, subject.results.retrofits
    totals = tables.totals[tables.totals["retrofit"] == retrofit.id].to_dict("records")
    captions = {s.id: scenario_caption(s, language) for s in subject.results.scenarios}
    names = Column(subject.label("scenario"), [captions[row["scenario"]] for row in totals], True)
    lives = [row["benefit"] for row in totals if row["benefit"].startswith("deaths_avoided")]
    lives = list(dict.fromkeys([f"deaths_avoided_{subject.scenario.leading_time}", *lives]))
    figures = subject.figures(totals, ["buildings", "cost", *lives, *_AVOIDED])
    yield table([names, *figures])
    yield paragraph(
        language.text(
            "Means, rounded to two digits. The benefit is that of this one earthquake, "
            "if it happens; how likely it is does not enter."
        ),
        small=True,
    )


def _retrofit(subject: Subject, retrofit: Retrofit) -> Iterator[Block]:
    language, tables, mapped = subject.language, subject.results.retrofits, subject.mapped
    yield paragraph(" ".join(_works(subject, retrofit)), leads=True)
    if subject.results.scenarios:
        yield from _by_scenario(subject, retrofit)

    def rows_of(rows: pd.DataFrame) -> list[Row]:
        return ranked(mapped.retrofit_rows(rows, retrofit.id).dropna(subset="rank"), "rank")

    geounits, typologies = rows_of(tables.geounits)[:LISTED], rows_of(tables.typologies)[:LISTED]
    if not geounits or not typologies:
        yield paragraph(language.text("No assessed building is concerned by these works."))
        return
    yield heading(language.text("Where to begin"))
    if merit := merit_of(mapped.retrofit_rows(tables.totals, retrofit.id)):
        order = [language.text(MERITS[merit]), *basis_notes(subject.results.annual, language)]
    else:
        order = [subject.caption, _basis(subject, geounits[0])]
    yield lead(*order)
    yield table([subject.typologies(typologies), *_benefits(subject, typologies)])
    yield table([subject.geounits(geounits), *_benefits(subject, geounits)])
    if has_retrofit_map(mapped, retrofit.id):
        alt = f"{language.text('Where to begin')}. {order[0]}"
        draw = partial(retrofit_map, mapped=mapped, retrofit_id=retrofit.id)
        yield picture(draw, MAP_HEIGHT + 20 * bool(merit), alt)
    if retrofit.budget:
        yield from _budget(subject, rows_of(tables.buildings))


def _works(subject: Subject, retrofit: Retrofit) -> list[str]:
    """The retrofit's settings, in sentences."""
    language = subject.language
    currency = subject.results.study.outputs.currency
    sentences = []
    if retrofit.replace:
        changes = language.join(
            language.text("{before} becomes {after}", before=before, after=after)
            for before, after in retrofit.replace.items()
        )
        sentences.append(language.text("Typologies: {changes}.", changes=changes))
    if retrofit.index_shift is not None:
        shift = language.number(abs(retrofit.index_shift), None)
        lowered = language.text("The vulnerability index falls by {shift}.", shift=shift)
        raised = language.text("The vulnerability index rises by {shift}.", shift=shift)
        sentences.append(lowered if retrofit.index_shift < 0 else raised)
    if retrofit.where:
        columns = language.join(retrofit.where)
        sentences.append(language.text("Only buildings selected by: {columns}.", columns=columns))
    for amount, message in (
        (retrofit.cost_per_m2, N_("Cost per m²: {amount}.")),
        (retrofit.cost_per_building, N_("Cost per building: {amount}.")),
        (retrofit.budget, N_("Budget: {amount}.")),
    ):
        if amount:
            money = f"{language.number(amount, None)} {currency}".strip()
            sentences.append(language.text(message, amount=money))
    return sentences


def _basis(subject: Subject, row: Row) -> str:
    language = subject.language
    benefit = language.text(figure_of(row["benefit"]).noun)
    if known(row["benefit_per_million"]):
        return language.text("Ranked by {benefit} for each million spent.", benefit=benefit)
    return language.text("Ranked by {benefit}, as the cost is not known.", benefit=benefit)


def _benefits(subject: Subject, rows: list[Row]) -> list[Column]:
    """The cost, the benefit that the ranking rests on, and their ratio."""
    if rows[0]["benefit"] in WORTH:
        return subject.figures(rows, WORTH)
    columns = subject.figures(rows, ["cost"])
    for name in (rows[0]["benefit"], "benefit_per_million"):
        if any(known(row[name]) for row in rows):
            cells = [significant_text(row[name], subject.language) for row in rows]
            columns.append(Column(subject.label(name), cells))
    return columns


def _budget(subject: Subject, rows: list[Row]) -> Iterator[Block]:
    language = subject.language
    yield heading(language.text("Buildings that come first, within the budget"))
    if not rows:
        yield paragraph(language.text("The budget pays for no building that would benefit."))
        return
    summary = language.text(
        "Buildings within the budget: {count}. Their cost: {cost}.",
        count=language.number(sum(row["buildings"] for row in rows)),
        cost=figure_text(rows[-1]["cumulative_cost"], language),
    )
    more = [subject.shortened(BUILDINGS_LISTED, "results.xlsx")] * (len(rows) > BUILDINGS_LISTED)
    yield lead(summary, *more)
    rows = rows[:BUILDINGS_LISTED]
    places = [subject.geounits(rows)] if subject.is_divided else []
    ranks = Column(subject.label("rank"), [language.number(row["rank"]) for row in rows])
    yield table([ranks, subject.buildings(rows), *places, *_benefits(subject, rows)])

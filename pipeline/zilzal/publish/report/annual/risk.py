"""A budget-holder's questions: an average year, a bad one, and the earthquakes behind them."""

from collections.abc import Iterator
from functools import partial

import pandas as pd

from zilzal.base.arrays import records
from zilzal.publish.charts.bad_years import bad_year_figures, bad_years_chart
from zilzal.publish.charts.hazard_curves import has_hazard_curves, hazard_chart
from zilzal.publish.maps.annual_map import annual_map
from zilzal.publish.presentation.annual.basis import accuracy, basis_name, basis_notes, too_low
from zilzal.publish.presentation.annual.chances import (
    bad_year_text,
    chance_within,
    one_in,
    one_year_in,
)
from zilzal.publish.presentation.caveats import doubts
from zilzal.publish.presentation.inventory_notes import unassessed_note
from zilzal.publish.presentation.ranges import (
    Row,
    known,
    share_text,
    significant_text,
)
from zilzal.publish.presentation.suppositions import town_suppositions
from zilzal.publish.presentation.wording import scenario_caption, whereabouts
from zilzal.publish.report.annual.strengthening import what_pays
from zilzal.publish.report.blocks import (
    Block,
    Column,
    heading,
    lead,
    paragraph,
    picture,
    section,
    table,
    titled_picture,
    warning,
)
from zilzal.publish.report.breakdowns import MAP_HEIGHT
from zilzal.publish.report.subject import Subject
from zilzal.results.annual import AnnualResult
from zilzal.results.figures import ANNUAL, columns_in, figure_of

LISTED = 10
"""The rows of each ranking. The workbook has them all."""
EARTHQUAKES_LISTED = 6
BUILDINGS_MAP_HEIGHT = 300.0
_FIGURES = ("deaths", "homeless", "collapsed", "loss")


def annual_risk(subject: Subject) -> Iterator[Block]:
    """The answers, and then where the risk lies. Each page recalls what they rest on."""
    if (annual := subject.results.annual) is None:
        return
    language = subject.language
    about = " ".join(basis_notes(annual, language))
    answers = [
        *_caveats(subject, annual),
        *_average_year(subject, annual),
        *_bad_years(subject, annual),
        *_earthquakes(subject, annual),
        *what_pays(subject, annual),
    ]
    yield section(language.text("Annual risk"), answers, about)
    if places := list(_places(subject, annual)):
        blocks = [*[lead(about)] * bool(about), *places]
        yield section(language.text("Where the annual risk lies"), blocks, about)


def _caveats(subject: Subject, annual: AnnualResult) -> Iterator[Block]:
    language, results = subject.language, subject.results
    said = basis_notes(annual, language) or [f"{basis_name(annual, language)}."]
    yield warning(" ".join([*said, accuracy(language)]))
    gaps = [
        *town_suppositions(results, annual, language, on_soil=annual.basis != "scenarios"),
        *unassessed_note(annual, language),
        *too_low(annual, language),
        *doubts(results, None, language),
    ]
    if gaps:
        yield paragraph(" ".join(gaps), small=True)


def _average_year(subject: Subject, annual: AnnualResult) -> Iterator[Block]:
    language, summary, years = subject.language, annual.summary, annual.settings.life_years
    yield heading(language.text("What is lost in an average year?"))
    said = [
        language.text(
            "Most years bring no damage, and a few bring nearly all of it. This is the mean of "
            "the quiet years and the bad ones."
        )
    ]
    if known(summary.get("annual_deaths")):
        said.append(language.text("Annual deaths are the mean of night, day and commuting time."))
    if known(share := summary.get("annual_loss_pct")):
        percent = significant_text(share, language) + language.percent_sign
        text = language.text("Repairs take {share} of the buildings' value a year.", share=percent)
        said.append(text)
    if known(rate := summary.get("annual_deaths_per_100k")) and rate:
        odds = one_in(rate / 1e5, language)
        said.append(language.text("Deaths come to {odds} of the residents a year.", odds=odds))
    yield paragraph(" ".join(said), leads=True)
    means = [summary[f"annual_{name}"] for name in _FIGURES]

    def over(span: float) -> list[str]:
        absent = language.text("not available")
        return [significant_text(m * span, language) if known(m) else absent for m in means]

    lifetime = language.text("In {years} years, on average", years=language.number(years, None))
    yield table(
        [
            Column("", [subject.label(name) for name in _FIGURES], prose=True),
            Column(language.text("In an average year"), over(1)),
            Column(lifetime, over(years)),
        ]
    )


def _bad_years(subject: Subject, annual: AnnualResult) -> Iterator[Block]:
    language, life = subject.language, annual.settings.life_years
    if not (figures := bad_year_figures(annual)):
        return
    yield heading(title := language.text("How bad is a bad year?"))
    meaning = language.text(
        "One earthquake does this much or more, on average once in so many years. It can come in "
        "any year. The brackets give the sampling error of the simulated earthquakes, which is "
        "only a small part of the whole error."
    )
    yield paragraph(meaning, leads=True)
    rows = {(r["return_period_years"], r["figure"]): r for r in records(annual.return_periods)}
    periods = sorted({period for period, _ in rows})
    within = language.text("Chance in {years} years", years=language.number(life, None))
    columns = [
        Column("", [one_year_in(period, language) for period in periods], prose=True),
        Column(within, [share_text(100 * chance_within(life, p), language) for p in periods]),
    ]
    for name in (name for name in _FIGURES if name in figures):
        cells = [bad_year_text(rows.get((period, name), {}), language) for period in periods]
        columns.append(Column(subject.label(name), cells))
    yield table(columns)
    draw = partial(bad_years_chart, annual=annual, currency=subject.look.currency)
    yield picture(draw, min(65 + 24 * len(periods), 300), title)


def _earthquakes(subject: Subject, annual: AnnualResult) -> Iterator[Block]:
    language = subject.language
    if not (rows := [*records(annual.earthquakes.head(EARTHQUAKES_LISTED))]):
        return
    yield heading(language.text("Which earthquakes make most of the risk?"))
    if annual.basis == "scenarios":
        captions = {s.id: scenario_caption(s, language) for s in subject.results.scenarios}
        names = [captions.get(row["source"], row["source"]) for row in rows]
        columns = [Column(subject.label("scenario"), names, prose=True)]
    else:
        said = language.text(
            "Earthquakes of one source and of like size and distance are counted together. The "
            "first row is the one to plan on."
        )
        yield paragraph(said, leads=True)
        places = [whereabouts(subject.results, row["lon"], row["lat"], language) for row in rows]
        columns = [
            Column(subject.label("source"), [str(row["source"]) for row in rows], prose=True),
            # The middle of a bin, such as 6.25, has two decimals.
            Column(subject.label("magnitude"), [language.number(r["magnitude"], 2) for r in rows]),
            *subject.figures(rows, ["distance_km"]),
            Column(language.text("A typical epicentre"), places, prose=True),
        ]
    odds = [one_in(row["annual_rate"], language) for row in rows]
    shares = subject.figures(rows, ["deaths_share_pct", "loss_share_pct"])
    shares = shares or subject.figures(rows, ["collapsed_share_pct"])
    yield table([*columns, Column(language.text("Chance in a year"), odds), *shares])
    if annual.basis != "scenarios":
        how = language.text("To plan on the first, give the study a scenario with this line:")
        yield lead(how)
        yield paragraph(rupture_line(rows[0]), small=True)


def rupture_line(row: Row) -> str:
    """A row of `AnnualResult.earthquakes`, as a scenario's key in a study file."""
    return (
        f"rupture = {{ magnitude = {row['magnitude']:.2f}, rake = {row['rake']:.0f}, "
        f"hypocentre = [{row['lon']:.3f}, {row['lat']:.3f}, {row['depth_km']:.1f}], "
        f"strike = {row['strike']:.0f}, dip = {row['dip']:.0f} }}"
    )


def _places(subject: Subject, annual: AnnualResult) -> Iterator[Block]:
    """Rankings, the chief maps, and the hazard curves."""
    language, mapped = subject.language, subject.mapped
    shown = ["buildings", *columns_in(ANNUAL, ())]
    if subject.is_divided and (rows := _worst(annual.geounits, annual.summary)):
        yield heading(language.text("Geounits most at risk"))
        yield table([subject.geounits(rows, "id"), *subject.figures(rows, shown)])
    if rows := _worst(annual.typologies, annual.summary):
        yield heading(language.text("Typologies most at risk"))
        yield table([subject.typologies(rows), *subject.figures(rows, shown)])
    for theme in mapped.annual_themes.values():
        drawn = figure_of(theme.column).map
        if mapped.results.annual and (drawn is None or drawn.in_report):
            draw = partial(annual_map, mapped=mapped, annual=mapped.results.annual, theme=theme)
            yield from titled_picture(
                theme.title, draw, MAP_HEIGHT if drawn else BUILDINGS_MAP_HEIGHT
            )
    if has_hazard_curves(annual):
        draw = partial(hazard_chart, annual=annual, names=subject.names)
        yield from titled_picture(language.text("How often the ground shakes"), draw, 175)


def _worst(rows: pd.DataFrame, summary: Row) -> list[Row]:
    """By deaths, or failing them by loss, or by collapses."""
    for column in ("annual_deaths", "annual_loss", "annual_collapsed"):
        if known(summary.get(column)):
            return [*records(rows.dropna(subset=column).nlargest(LISTED, column))]
    return []

"""What the page shows of the average year, in the form of a scenario's view."""

from collections.abc import Iterator
from statistics import median_high
from typing import Any

from zilzal.base.arrays import records
from zilzal.publish.presentation.annual.basis import accuracy, basis_name, basis_notes, too_low
from zilzal.publish.presentation.annual.chances import bad_year_text, one_in, one_year_in
from zilzal.publish.presentation.annual.decisions import merit_of, terms
from zilzal.publish.presentation.caveats import doubts
from zilzal.publish.presentation.inventory_notes import unassessed_note
from zilzal.publish.presentation.language import Language
from zilzal.publish.presentation.ranges import figure_text, known, value_text
from zilzal.publish.presentation.suppositions import town_suppositions
from zilzal.publish.presentation.wording import scenario_caption, whereabouts
from zilzal.publish.web.drawings import WORTH, Drawings
from zilzal.publish.web.tables import Data, Tables, building_title
from zilzal.results.annual import FIGURES, AnnualResult
from zilzal.results.figures import ANNUAL, columns_in

ID = "annual"
"""No scenario of a study with annual risk can have it."""

_EARTHQUAKES_LISTED = 3
_BUILDINGS_LISTED = 5
_SHARES = ("deaths_share_pct", "loss_share_pct", "collapsed_share_pct")


def annual_view(annual: AnnualResult, tables: Tables) -> Data:
    results, look, language = tables.results, tables.look, tables.language
    figures = [column for column in columns_in(ANNUAL, ()) if known(annual.summary.get(column))]
    sums = [column for column in figures if column.removeprefix("annual_") in FIGURES]
    states = results.scale.states[::-1]
    rates = tables.read(annual, ["id", *(f"rate_{state}_or_worse" for state in states)])
    buildings = tables.read(annual, ["unassessed_reason", *sums])
    drawings = Drawings(tables, annual.geounits, rates)
    for name, theme in look.annual.items():
        # Under the name of a scenario's like map, so that the reader's choice of map carries over.
        drawings.add(name.removeprefix("annual_"), theme)
    drawings.add_retrofits(None)
    drawings.add_town()
    totals = tables.totals(annual.summary, figures)
    warning = " ".join(basis_notes(annual, language)) or f"{basis_name(annual, language)}."
    return {
        "id": ID,
        "caption": language.text("An average year"),
        "sentence": language.text(
            "Most years bring no damage, and a few bring nearly all of it. This is the mean of "
            "the quiet years and the bad ones."
        ),
        "remarks": [
            accuracy(language),
            *town_suppositions(results, annual, language, on_soil=annual.basis != "scenarios"),
            *unassessed_note(annual, language),
            *too_low(annual, language),
            *doubts(results, None, language),
        ],
        "time": None,
        "alert": {"name": language.text("Annual risk"), "reason": warning},
        "warning": " ".join(basis_notes(annual, language)),
        "toll": sums,
        "bad_years": _one_bad_year(annual, language),
        "totals": totals,
        "chapters": [
            *_bad_years(annual, tables),
            *_earthquakes(annual, tables),
            *_works(annual, tables),
        ],
        "geounits": tables.geounits(annual.geounits, totals, ()) | drawings.columns,
        "ground": [],
        "buildings": tables.odds(rates, states) | tables.buildings(buildings),
        "facilities": {},
        "drawings": drawings.maps,
        "fault": {},
    }


def _one_bad_year(annual: AnnualResult, language: Language) -> Data:
    """To print under each average: a phrase, and its figure at the middle return period."""
    rows = [row for row in records(annual.return_periods) if known(row["value"])]
    if not rows:
        return {}
    years = median_high({row["return_period_years"] for row in rows})
    phrase = language.text("{first}: {second}", first=one_year_in(years, language), second="{}")
    return {
        f"annual_{row['figure']}": [phrase, figure_text(row["value"], language)]
        for row in rows
        if row["return_period_years"] == years
    }


def _bad_years(annual: AnnualResult, tables: Tables) -> Iterator[Data]:
    """A list for each figure, with a line for each return period."""
    language = tables.language
    lines: dict[str, list[list[str]]] = {}
    for row in records(annual.return_periods):
        if known(row["value"]):
            year = one_year_in(row["return_period_years"], language)
            lines.setdefault(row["figure"], []).append([year, bad_year_text(row, language)])
    order = [column.removeprefix("annual_") for column in columns_in(ANNUAL, ())]
    if lines:
        yield {
            "title": language.text("How bad is a bad year?"),
            "lists": [[tables.look.label(name), lines[name]] for name in order if name in lines],
            "remark": language.text(
                "One earthquake does this much or more, on average once in so many years. It can "
                "come in any year. The brackets give the sampling error of the simulated "
                "earthquakes, which is only a small part of the whole error."
            ),
        }


def _earthquakes(annual: AnnualResult, tables: Tables) -> Iterator[Data]:
    """A list for each of the first groups of earthquakes: how likely it is, and its shares."""
    results, language = tables.results, tables.language
    captions = {scenario.id: scenario_caption(scenario, language) for scenario in results.scenarios}
    rated, lists = annual.basis == "scenarios", []
    for row in records(annual.earthquakes.head(_EARTHQUAKES_LISTED)):
        shares = [column for column in _SHARES if known(row.get(column))][:2]
        lines = [[tables.look.label(c), value_text(row[c], c, language)] for c in shares]
        lines.append([language.text("Chance in a year"), one_in(row["annual_rate"], language)])
        if rated:
            lists.append([captions[row["source"]], lines])
        else:
            place = whereabouts(results, row["lon"], row["lat"], language)
            about = [
                [tables.look.label("magnitude"), language.number(row["magnitude"], 2)],
                [language.text("A typical epicentre"), place],
            ]
            lists.append([str(row["source"]), about + lines])
    if lists:
        yield {"title": language.text("Which earthquakes make most of the risk?"), "lists": lists}


def _works(annual: AnnualResult, tables: Tables) -> Iterator[Data]:
    """A list for each retrofit: what it costs and buys in the whole town. Then where to begin."""
    results, language = tables.results, tables.language
    names = {retrofit.id: retrofit.name or retrofit.id for retrofit in results.study.retrofits}
    lists: list[list[Any]] = []
    for row in records(results.retrofits.totals.drop_duplicates("retrofit")) if names else ():
        columns = [column for column in ("buildings", "cost", *WORTH) if known(row[column])]
        lines = [[tables.look.label(c), value_text(row[c], c, language)] for c in columns]
        name = names[row["retrofit"]]
        lists += [[name, lines], *_first_funded(row["retrofit"], name, tables)]
    if lists:
        title = language.text("What should be strengthened first, and does it pay?")
        yield {"title": title, "lists": lists, "remark": terms(annual.settings, language)}


def _first_funded(retrofit_id: str, name: str, tables: Tables) -> Iterator[list[Any]]:
    """The list of the first buildings that a budget pays for, with the figure that ranks them."""
    language, funded = tables.language, tables.results.retrofits.buildings
    funded = funded[funded["retrofit"] == retrofit_id].drop_duplicates("rank")
    if not (merit := merit_of(funded)):
        return
    lines = []
    for row in records(funded.sort_values("rank").head(_BUILDINGS_LISTED)):
        building = building_title(row["id"], row["building_name"])
        lines.append([building, value_text(row[merit], merit, language)])
    title = language.text("{name}, within the budget", name=name)
    yield [f"{title} — {tables.look.label(merit)}", lines]

"""The plan, as an official's questions and their answers: supplies, beds, shelter and streets."""

import math
from collections.abc import Iterator, Sequence
from functools import partial

import pandas as pd

from zilzal.base.arrays import records
from zilzal.messages.message import N_
from zilzal.publish.maps.streets_map import has_streets_map, streets_map
from zilzal.publish.presentation.context_symbols import localised
from zilzal.publish.presentation.language import Language
from zilzal.publish.presentation.ranges import (
    Row,
    chance_text,
    estimate_text,
    figure_text,
    known,
    share_text,
)
from zilzal.publish.presentation.wording import stretch_names
from zilzal.publish.report.blocks import (
    WIDTH,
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
from zilzal.publish.report.subject import LONGEST_NAME, Subject, first_ranked
from zilzal.results.model import rounded
from zilzal.results.response import ITEMS, TOWN

SUPPLIES = N_("What do I order?")
BEDS = N_("Are there enough hospital beds?")
SHELTER = N_("Where do people go?")
STREETS = N_("Which streets do I clear first, and who is cut off?")

_MOST_GEOUNITS, _MOST_STREETS = 100, 10
_MAP_HEIGHT = 300.0


def needs(subject: Subject) -> Iterator[Block]:
    """The report's section on supplies, beds and shelter."""
    language, is_cut = subject.language, len(_worst(subject, _MOST_GEOUNITS + 1)) > _MOST_GEOUNITS
    cut = [subject.shortened(_MOST_GEOUNITS)] if is_cut else []
    blocks = [
        heading(language.text(SUPPLIES)),
        lead(subject.caption, *supplies_said(subject), *cut),
        *supplies_table(subject, 0),
        *supplies_by_geounit(subject, _MOST_GEOUNITS),
        heading(language.text(BEDS)),
        paragraph(" ".join([beds_verdict(subject), *beds_said(subject)]).strip()),
        heading(language.text(SHELTER)),
        paragraph(" ".join([shelter_verdict(subject), *shelter_said(subject)]).strip()),
        *shelter_table(subject, _MOST_GEOUNITS),
    ]
    yield section(language.text("Needs"), blocks, subject.caption)


def streets(subject: Subject) -> Iterator[Block]:
    """The report's section on streets, or what it lacks."""
    blocks = [paragraph(" ".join([subject.caption, *streets_said(subject)]))]
    blocks += streets_picture(subject, _MAP_HEIGHT)
    if tables := streets_tables(subject, _MOST_STREETS):
        blocks.append(beside(*tables))
    yield section(subject.language.text("Streets"), blocks, subject.caption)


def _gaps(subject: Subject, topic: str) -> list[str]:
    """What an answer lacks for want of an input."""
    return [subject.language.text(gap) for gap in subject.results.gaps.get(topic, ())]


def _amounts(subject: Subject, geounit: str) -> dict[str, Row]:
    """One geounit's known needs, by item. Only beds, where the homeless are left off."""
    rows = subject.scenario.needs
    found = {row["item"]: row for row in records(rows[rows["geounit"] == geounit])}
    items = ITEMS if subject.gives_homeless else ["hospital_beds"]
    return {item: found[item] for item in items if known(found.get(item, {}).get("amount"))}


def _worst(subject: Subject, count: int) -> list[Row]:
    return first_ranked(subject.scenario.geounits, count) if subject.is_divided else []


def _names(subject: Subject, ids: Sequence[str]) -> list[str]:
    return [shorten(subject.names[each], LONGEST_NAME) for each in ids]


def supplies_said(subject: Subject) -> Iterator[str]:
    language, capacity = subject.language, subject.scenario.capacity
    if not subject.gives_homeless:
        yield subject.why_no_homeless
        yield language.text("Count them on the spot before ordering tents, water or food.")
    elif known(capacity.seeking_shelter) and capacity.shelter_share is not None:
        yield language.text(
            "Water, food and blankets are for all the homeless. Tents, toilets and covered space "
            "are for those who seek shelter, taken to be {share} of them.",
            share=language.percent(100 * capacity.shelter_share),
        )
    if _amounts(subject, TOWN):
        yield language.text("Each best estimate has its likely range in brackets.")
    yield from _gaps(subject, "supplies")
    if capacity.seeking_shelter is None:
        yield language.text("Supply the number of people who live in each building or geounit.")


def supplies_table(subject: Subject, geounits: int) -> Iterator[Block]:
    """A row for each item, and a column for the town and for each of the worst `geounits`."""
    language, ids = subject.language, [row["id"] for row in _worst(subject, geounits)]
    if items := _amounts(subject, TOWN):
        columns = [Column("", [language.text(ITEMS[item].label) for item in items], prose=True)]
        # A bare number would not read as a place, at the head of a column of figures.
        names = [
            f"{subject.label('geounit')} {n}" if n.isdigit() else n for n in _names(subject, ids)
        ]
        names.insert(0, language.text("Whole study area"))
        for geounit, name in zip([TOWN, *ids], names, strict=True):
            amounts = _amounts(subject, geounit)
            cells = [estimate_text(amounts.get(item, {}), "amount", language) for item in items]
            columns.append(Column(name, cells))
        # The town's figures alone would stand a page's width from their names.
        yield table(columns if ids else [*columns, Column("", [""] * len(items))])


def supplies_by_geounit(subject: Subject, most: int, skipped: int = 0) -> Iterator[Block]:
    """A row of best estimates for each of the `most` worst geounits, but for the first few."""
    language, rows, items = (
        subject.language,
        _worst(subject, most)[skipped:],
        _amounts(subject, TOWN),
    )
    if rows and items:
        ids = [row["id"] for row in rows]
        amounts = [_amounts(subject, each) for each in ids]
        columns = [
            Column(
                language.text(ITEMS[item].label),
                [figure_text(each.get(item, {}).get("amount"), language) for each in amounts],
            )
            for item in items
        ]
        yield table([Column(subject.label("geounit"), _names(subject, ids), True), *columns])


def beds_verdict(subject: Subject) -> str:
    """Yes only if the beds cover the whole likely range, and no only if no bed is uncounted."""
    has, need = subject.scenario.capacity, _amounts(subject, TOWN).get("hospital_beds")
    if need is None or has.beds_usable is None:
        return ""
    most = math.inf if has.hospitals_without_beds else has.beds_usable + has.beds_unassessed
    if most < need["amount"]:
        return subject.language.text("Probably not.")
    if has.beds_usable >= need["amount_likely_high"]:
        return subject.language.text("Probably, if the beds are free.")
    return subject.language.text("It is not certain.")


def beds_said(subject: Subject) -> Iterator[str]:
    language, has = subject.language, subject.scenario.capacity
    if need := _amounts(subject, TOWN).get("hospital_beds"):
        yield language.text("Beds needed: {count}.", count=estimate_text(need, "amount", language))
    if has.beds_usable is not None:
        yield language.text(
            "Beds likely to stay usable: {usable} of {all}. Patients already fill some.",
            usable=language.number(min(rounded(has.beds_usable), has.beds or 0)),
            all=language.number(has.beds),
        )
    yield from _gaps(subject, "beds")
    if has.beds_usable is None:
        yield language.text("Supply the hospitals, each with its beds and its type of building.")


def shelter_verdict(subject: Subject) -> str:
    has = subject.scenario.capacity
    if not subject.gives_homeless or has.seeking_shelter is None or has.room_people is None:
        return ""
    if has.room_people < has.seeking_shelter:
        return subject.language.text("The known open spaces are too small.")
    return subject.language.text("The open spaces hold the best estimate.")


def shelter_said(subject: Subject) -> Iterator[str]:
    language, has = subject.language, subject.scenario.capacity
    if subject.gives_homeless and has.seeking_shelter is not None:
        count = figure_text(has.seeking_shelter, language).removesuffix(".")
        yield language.text("People seeking shelter: {count}.", count=count)
    if has.room_people is not None:
        count = figure_text(has.room_people, language).removesuffix(".")
        yield language.text("People that the open spaces can hold: {count}.", count=count)
    if not subject.scenario.shelters.empty:
        yield language.text(
            "Distances are in a straight line, and a site may serve several places."
        )
    yield from _gaps(subject, "shelter")
    if has.room_people is None:
        yield language.text("Supply the outlines of the stadiums, parks and other open spaces.")


def shelter_table(subject: Subject, most: int) -> Iterator[Block]:
    """The nearest open spaces of each of the worst geounits, beside those who seek shelter."""
    language, scenario = subject.language, subject.scenario
    sites, share = scenario.shelters, scenario.capacity.shelter_share
    served = scenario.geounits[scenario.geounits["id"].isin(sites["geounit"])]
    if not (rows := first_ranked(served, most)):
        return
    sites, lists = _named(subject, sites, "site", "open_spaces"), []
    for row in rows:
        nearest = records(sites[sites["geounit"] == row["id"]])
        lists.append(language.join((_site(site, language) for site in nearest), ";"))
    columns = [Column(subject.label("geounit"), _names(subject, [r["id"] for r in rows]), True)]
    if subject.gives_homeless and share is not None:
        people = [figure_text(share * row["homeless"], language) for row in rows]
        columns.append(Column(language.text("Seeking shelter"), people))
    title = language.text("Nearest open spaces (distance, people that each holds)")
    yield table([*columns, Column(title, lists, prose=True)])


def _site(site: Row, language: Language) -> str:
    """One with no name is given by its place."""
    name = site["site"] or language.text(
        "at latitude {lat}, longitude {lon}",
        lat=language.number(site["lat"], 4),
        lon=language.number(site["lon"], 4),
    )
    return language.text(
        "{site} ({distance} km, {room})",
        site=name,
        distance=language.number(max(site["distance_km"], 0.1), 1),
        room=figure_text(site["room_people"], language),
    )


def _named(subject: Subject, rows: pd.DataFrame, column: str, layer: str) -> pd.DataFrame:
    """With a context layer's names shortened, in the reader's language. No name is empty text."""
    names = localised(rows[column], subject.results.context[layer], subject.language)
    short = [shorten(name, LONGEST_NAME) if pd.notna(name) else "" for name in names]
    return rows.assign(**{column: short})


def streets_said(subject: Subject) -> Iterator[str]:
    language, scenario = subject.language, subject.scenario
    if scenario.streets is not None:
        yield language.text(
            "How far debris falls is very uncertain: trust the order more than the figures, "
            "and check on the spot."
        )
        if known(share := scenario.summary.get("cut_off_pct")):
            yield language.text(
                "Residents with no open street to a hospital or out of town: about {share}.",
                share=share_text(share, language),
            )
    yield from _gaps(subject, "streets")
    if scenario.streets is None:
        yield language.text("Supply a map of the roads, with each building's outline and height.")


def streets_picture(subject: Subject, height: float, width: float = WIDTH) -> Iterator[Block]:
    mapped, scenario_id = subject.mapped, subject.scenario.id
    if has_streets_map(mapped, scenario_id):
        draw = partial(streets_map, mapped=mapped, scenario_id=scenario_id, listed=False)
        yield picture(draw, height, subject.look.streets.title, width)


def streets_tables(subject: Subject, most: int) -> list[Block]:
    """The streets to clear first, and the geounits that are most cut off."""
    language, scenario, tables = subject.language, subject.scenario, []
    if scenario.streets is None:
        return []
    ranked = _named(subject, scenario.streets.dropna(subset="clearing_rank"), "name", "roads")
    if rows := first_ranked(ranked, most, "clearing_rank"):
        names = stretch_names(rows, language)
        ranks = [language.number(row["clearing_rank"]) for row in rows]
        chances = [chance_text(row["p_blocked"], language) for row in rows]
        columns = [Column("", ranks), Column(language.text("Street to clear"), names, prose=True)]
        tables.append(table([*columns, Column(subject.label("p_blocked"), chances)]))
    cut_off = scenario.geounits[scenario.geounits["cut_off_pct"] >= 1]
    if subject.is_divided and (rows := [*records(cut_off.nlargest(most, "cut_off_pct"))]):
        places = Column(subject.label("geounit"), _names(subject, [r["id"] for r in rows]), True)
        tables.append(table([places, *subject.figures(rows, ["cut_off_pct"])]))
    return tables

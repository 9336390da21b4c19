"""The lists in the side panel and in a geounit's card: needs, open spaces and the stock."""

from typing import Any

import pandas as pd

from zilzal.base.arrays import records
from zilzal.publish.data.plan_tables import needs_by_geounit
from zilzal.publish.data.plan_words import capacity_figures, plan_remarks
from zilzal.publish.data.stock_classes import CLASSES, TRAITS, UNKNOWN, class_label
from zilzal.publish.presentation.alert import gives_homeless
from zilzal.publish.presentation.context_symbols import localised
from zilzal.publish.presentation.language import Language
from zilzal.publish.presentation.ranges import known, value_text
from zilzal.publish.presentation.themes import Look
from zilzal.publish.web import text_columns
from zilzal.results.model import Results, ScenarioResult
from zilzal.results.response import ITEMS


def plan_content(results: Results, scenario: ScenarioResult, look: Look) -> dict[str, Any]:
    """A list is its lines, each a label and a text or a column. A column's last row is the town."""
    language, needs = look.language, needs_by_geounit(results, scenario)
    needs = pd.concat([needs.iloc[1:], needs.iloc[:1]])
    capacity = capacity_figures(scenario, language)
    sites: dict[str, list[list[str]]] = {}
    shelters = scenario.shelters
    if len(shelters):
        names = localised(shelters["site"], results.context["open_spaces"], language)
        shelters = shelters.assign(site=names)
    for site in records(shelters):
        sites.setdefault(site["geounit"], []).append(_site(site, language))
    # The beds do not follow the page's time of day, so their label gives their own.
    timed = {"hospital_beds": f"hospital_beds_{scenario.leading_time}"}
    items = ITEMS if gives_homeless(results, scenario) else ["hospital_beds"]
    return {
        "needs": [
            [look.label(timed.get(item, item)), text_columns.estimates(needs, item, language)]
            for item in items
            if item in needs
        ],
        "capacity": [[look.label(column), text] for column, text in capacity.items()],
        "sites": [sites.get(geounit, []) for geounit in results.geounits["id"]],
        "remarks": plan_remarks(results, scenario, language),
    }


def _site(site: dict[str, Any], language: Language) -> list[str]:
    name = language.text("Open space") if pd.isna(site["site"]) else site["site"]
    km, people = (value_text(site[c], c, language) for c in ("distance_km", "room_people"))
    if known(site["room_people"]):
        return [name, language.text("{km} km, room for {people}", km=km, people=people)]
    return [name, language.text("{km} km", km=km)]


def stock_content(results: Results, language: Language) -> list[list[Any]]:
    """The title and lines of each trait but the typology: its buildings, by class."""
    lists: list[list[Any]] = []
    if results.stock.empty:
        return lists
    held = dict(iter(results.stock.groupby(["trait", "class"])))
    for trait, names in CLASSES.items():
        lines = []
        for name in (*names, UNKNOWN):
            if (own := held.get((trait, name))) is None:
                continue
            counts = own.set_index("geounit")["buildings"].reindex(results.geounits["id"])
            column = pd.Series([*counts, own["buildings"].sum()])
            label = class_label(trait, name, language)
            lines.append([label, text_columns.figures(column, "buildings", language)])
        lists.append([language.text(TRAITS[trait]), lines])
    return lists

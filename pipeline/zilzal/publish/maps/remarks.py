"""What a map says in words: the study area's totals, and whatever the colours leave out."""

import numpy as np
import shapely

from zilzal.publish.maps.atlas import Atlas
from zilzal.publish.maps.base.bearings import length_text
from zilzal.publish.maps.base.plane import Extent
from zilzal.publish.presentation.caveats import inspections_said
from zilzal.publish.presentation.hours import leading_first
from zilzal.publish.presentation.labels import time_label
from zilzal.publish.presentation.language import Language
from zilzal.publish.presentation.ranges import (
    estimate_text,
    figure_text,
    known,
    share_text,
    significant_text,
)
from zilzal.publish.presentation.shown_figures import decimals
from zilzal.publish.presentation.suppositions import assumed_types
from zilzal.publish.presentation.themes import RATES, Theme
from zilzal.publish.presentation.wording import intensity_text
from zilzal.results.model import ScenarioResult


def figure_of(column: str, value: float, language: Language) -> str:
    """A geounit's figure as its label shows it. Empty where it has none."""
    if not known(value):
        return ""
    if column == "intensity":
        return intensity_text(round(value, 1), language)
    if (digits := decimals(column)) is not None:
        return language.number(value, digits)
    if "_per_1000" in column:
        return significant_text(value, language)
    return (share_text if column.endswith("_pct") else figure_text)(value, language)


def totals(scenario: ScenarioResult, theme: Theme, language: Language) -> list[tuple[str, str]]:
    """The whole study area's estimate: a name and a figure for each time of day, or just one."""
    summary = scenario.summary
    if theme.id == "shaking" and known(summary.get(theme.column)):
        return [(language.text("Mean"), figure_of(theme.column, summary[theme.column], language))]
    if theme.level != "geounit" and theme.column != "mdr_pct":
        return []

    def text(column: str) -> str:
        if theme.id in RATES and known(summary.get(column)):
            return figure_of(column, summary[column], language)
        return estimate_text(summary, column, language)

    times = [time for time in leading_first(theme.time) if time in theme.times]
    rows = [(time_label(time, language), text(theme.times[time])) for time in times]
    if len({figure for _, figure in rows}) > 1 or len(rows) == 1:
        return rows
    mean = theme.column == "mdr_pct" or theme.id in RATES
    return [(language.text("Mean") if mean else language.text("Total"), text(theme.column))]


def inventory_notes(scenario: ScenarioResult, language: Language) -> list[str]:
    """On the buildings that were inspected, those of assumed type, and those with no figure."""
    return [
        *inspections_said(scenario, language),
        *assumed_types(scenario, language),
        *unassessed_note(scenario, language),
    ]


def unassessed_note(scenario: ScenarioResult, language: Language) -> list[str]:
    count, everything = (scenario.summary[name] for name in ("buildings_unassessed", "buildings"))
    if not count:
        return []
    note = language.text(
        "Buildings not assessed, and in no damage figure: {count} of {total}.",
        count=_count(count, language),
        total=language.number(everything),
    )
    return [note]


def geounit_notes(atlas: Atlas, scenario: ScenarioResult, theme: Theme | None) -> list[str]:
    """Say what no polygon shows: the buildings outside every geounit, and their figure."""
    language = atlas.look.language
    if atlas.square_m is not None:
        side = length_text(atlas.square_m, language)
        note = language.text("Figures are for squares of {side}.", side=side)
        return [note] if theme and theme.level == "geounit" else []
    table = scenario.geounits[shapely.is_missing(atlas.shapes)]
    if not (buildings := table["buildings"].sum()):
        return []
    count = _count(buildings, language)
    notes = [language.text("Buildings outside every geounit: {count}.", count=count)]
    if theme and theme.level == "geounit" and theme.id not in RATES:
        figures = table[theme.column].dropna()
        figure = figures.mean() if theme.column == "mdr_pct" else figures.sum(min_count=1)
        if known(figure) and (len(figures) == 1 or theme.column != "mdr_pct"):
            note = language.text(
                "Their figure, {figure}, is in the whole study area's but not on the map.",
                figure=figure_of(theme.column, figure, language),
            )
            notes.append(note)
    return notes


def setting_notes(atlas: Atlas, extent: Extent) -> list[str]:
    """On a closer view, and on the sources of the background."""
    notes = source_notes(atlas, extent)
    if extent.span < atlas.frame().span:
        text = atlas.look.language.text("The map shows the area with nearly all the severe damage.")
        notes.insert(0, text)
    return notes


def source_notes(atlas: Atlas, extent: Extent) -> list[str]:
    """The credits, and whether the basemap failed."""
    language, notes = atlas.look.language, []
    if basemap := atlas.basemap(extent):
        notes.append(language.text("Basemap: {credit}", credit=basemap.attribution))
    elif atlas.look.basemap:
        notes.append(language.text("Drawn without a basemap, which could not be loaded."))
    return [credits_note(language), *notes]


def credits_note(language: Language) -> str:
    return language.text("Coast: GSHHG. Towns: GeoNames.")


def _count(buildings: float, language: Language) -> str:
    """A share of a building, which a mix of typologies can leave, is never printed as none."""
    return language.number(max(np.rint(buildings), 1))

"""The text of a map: its labels' figures, the study area's totals, and the notes under it."""

from collections.abc import Sequence

import shapely

from zilzal.publish.maps.base.plane import Extent
from zilzal.publish.maps.base.scale_and_locator import length_text
from zilzal.publish.maps.mapped_results import MappedResults
from zilzal.publish.presentation.annual.estimates import Estimates
from zilzal.publish.presentation.hours import leading_first
from zilzal.publish.presentation.inventory_notes import buildings_text
from zilzal.publish.presentation.labels import time_label
from zilzal.publish.presentation.language import Language
from zilzal.publish.presentation.ranges import estimate_text, known, within_class
from zilzal.publish.presentation.themes import Theme
from zilzal.publish.presentation.wording import intensity_text
from zilzal.results.figures import figure_of


def label_text(
    value: float | None, column: str, language: Language, limits: Sequence[float] = ()
) -> str:
    """A figure as a label shows it, over classes with those `limits`. Empty where there is none."""
    if value is None or not known(value):
        return ""
    if column == "intensity":
        return intensity_text(round(value, 1), language)
    return within_class(value, column, language, limits)


def totals(estimates: Estimates, theme: Theme, language: Language) -> list[tuple[str, str]]:
    """The whole study area's estimate: a name and a figure for each time of day, or just one."""
    summary = estimates.summary
    if theme.id == "shaking" and known(summary.get(theme.column)):
        return [(language.text("Mean"), label_text(summary[theme.column], theme.column, language))]
    if theme.level != "geounit" and theme.column != "mdr_pct":
        return []
    times = [time for time in leading_first(theme.time) if time in theme.times]
    rows = [
        (time_label(time, language), estimate_text(summary, theme.times[time], language))
        for time in times
    ]
    if len({figure for _, figure in rows}) > 1 or len(rows) == 1:
        return rows
    name = language.text("Mean") if figure_of(theme.column).is_rate else language.text("Total")
    return [(name, estimate_text(summary, theme.column, language))]


def geounit_notes(mapped: MappedResults, estimates: Estimates, theme: Theme | None) -> list[str]:
    """Say what no polygon shows: the buildings outside every geounit, and their figure."""
    language = mapped.look.language
    if mapped.area.square_m is not None:
        side = length_text(mapped.area.square_m, language)
        note = language.text("Figures are for squares of {side}.", side=side)
        return [note] if theme and theme.level == "geounit" else []
    if not (unmapped := shapely.is_missing(mapped.area.shapes)).any():
        return []
    table = estimates.geounits[unmapped]
    if not (buildings := table["buildings"].sum()):
        return []
    count = buildings_text(buildings, language)
    notes = [language.text("Buildings outside every geounit: {count}.", count=count)]
    if theme and theme.level == "geounit":
        values = table[theme.column].dropna()
        adds_up = not figure_of(theme.column).is_rate
        if len(values) and (adds_up or (theme.column == "mdr_pct" and len(values) == 1)):
            note = language.text(
                "Their figure, {figure}, is in the whole study area's but not on the map.",
                figure=label_text(values.sum(), theme.column, language),
            )
            notes.append(note)
    return notes


def background_notes(mapped: MappedResults, extent: Extent) -> list[str]:
    """On a closer view, and on the sources of the background."""
    notes = source_notes(mapped, extent)
    if extent.span < mapped.area.extent.span:
        text = mapped.look.language.text(
            "The map shows the area with nearly all the severe damage."
        )
        notes.insert(0, text)
    return notes


def source_notes(mapped: MappedResults, extent: Extent) -> list[str]:
    """The credits, and whether the basemap failed."""
    language, notes = mapped.look.language, []
    if basemap := mapped.area.basemap(extent):
        notes.append(language.text("Basemap: {credit}", credit=basemap.attribution))
    elif mapped.look.basemap:
        notes.append(language.text("Drawn without a basemap, which could not be loaded."))
    return [credits_note(language), *notes]


def credits_note(language: Language) -> str:
    return language.text("Coast and towns: © OpenStreetMap contributors, GSHHG, GeoNames.")

"""The map of where a retrofit does the most good for the money."""

import numpy as np
import pandas as pd
import shapely

from zilzal.messages.message import N_
from zilzal.publish.drawing.canvas import Canvas, Marker
from zilzal.publish.maps.area_layers import colour_classes
from zilzal.publish.maps.base.background import draw_ways
from zilzal.publish.maps.base.frame import Frame
from zilzal.publish.maps.base.layout import Layout
from zilzal.publish.maps.base.names import name_everything
from zilzal.publish.maps.mapped_results import MappedResults
from zilzal.publish.maps.notes import background_notes, geounit_notes
from zilzal.publish.presentation.annual.basis import basis_notes
from zilzal.publish.presentation.annual.decisions import MERITS, merit_of, terms
from zilzal.publish.presentation.annual.estimates import inventory_of
from zilzal.publish.presentation.labels import column_label
from zilzal.publish.presentation.ranges import known, value_text
from zilzal.publish.presentation.themes import FUNDED_COLOUR, retrofit_theme

BUILDINGS_LISTED = 25
"""The report lists so many of the buildings within a budget."""


def has_retrofit_map(mapped: MappedResults, retrofit_id: str) -> bool:
    """Whether there is anything to place: geounits with a rank, or buildings within a budget."""
    if not mapped.is_placed or retrofit_id not in mapped.look.retrofits:
        return False
    _, geounits, chosen = _rows(mapped, retrofit_id)
    return bool(len(geounits if _has_polygons(mapped) else chosen))


def retrofit_map(canvas: Canvas, mapped: MappedResults, retrofit_id: str) -> None:
    """Geounits by benefit, with their ranks, and the buildings that a budget reaches.

    The order is that of the annual risk, or failing it of the headline scenario.
    """
    language, area, annual = canvas.language, mapped.area, mapped.results.annual
    totals, geounits, chosen = _rows(mapped, retrofit_id)
    theme = retrofit_theme(mapped.look.retrofits[retrofit_id], totals)
    whole, notes = totals.iloc[0], geounit_notes(mapped, inventory_of(mapped.results), None)
    if annual and (merit := merit_of(totals)):
        extent, outline, shown = area.extent, None, ["cost", whole["benefit"], merit]
        said = [language.text(MERITS[merit]), terms(annual.settings, language, short=True)]
        notes = [*basis_notes(annual, language), *said, *notes]
    else:
        scenario, shown = mapped.results.headline, ["cost", whole["benefit"]]
        extent, outline = area.extent_of([scenario.id]), scenario.outline
    layout = Layout(canvas, [*notes, *background_notes(mapped, extent)])
    frame = layout.frame(area, extent)
    table = geounits.set_index("geounit").reindex(area.ids)
    benefits, ranks = (table[c].to_numpy(float, na_value=np.nan) for c in (theme.column, "rank"))
    frame.legend.heading = theme.title
    if _has_polygons(mapped):
        blank = language.text("No works, or no figure")
        colour_classes(frame, theme, theme.classes.index(benefits), blank)
    draw_ways(frame)
    if len(chosen) and not area.spread:
        _mark_chosen(frame, chosen, layout)
    labels = [
        language.text("No. {rank}", rank=language.number(rank)) if known(rank) else ""
        for rank in ranks
    ]
    frame.fault(outline)
    name_everything(frame, layout.name_style, 1 / ranks, labels)
    sums = [(language.text("Buildings treated"), language.number(whole["buildings"]))]
    for column in dict.fromkeys(shown):
        if known(value := whole[column]):
            sums.append((column_label(column, language), value_text(value, column, language)))
    if len(chosen):
        count = language.number(chosen["buildings"].sum())
        sums.append((language.text("Buildings within the budget"), count))
    layout.finish(frame, sums)


def _mark_chosen(frame: Frame, chosen: pd.DataFrame, layout: Layout) -> None:
    """The buildings within the budget. A few bear their ranks, and no name covers them."""
    language, places = frame.canvas.language, frame.area.plane.project(chosen["lon"], chosen["lat"])
    points, few = frame.distinct(places, 1.5), len(chosen) <= BUILDINGS_LISTED
    size = min(5 if few else 3.5 if len(points) < 1000 else 2, layout.map.width / 100)
    frame.canvas.markers(points, Marker("o", size, FUNDED_COLOUR, "#ffffff"))
    meaning = N_("Within the budget, with its rank") if few else N_("Within the budget")
    frame.legend.add(Marker("o", 4, FUNDED_COLOUR, "#ffffff"), language.text(meaning))
    if few:
        frame.labels.reserve(points, size / 2)
        style = layout.name_style.scaled(0.85)
        for rank, point in zip(chosen["rank"], frame.place(places), strict=True):
            frame.labels.beside(language.number(rank), style, point, size / 2)


def _rows(mapped: MappedResults, retrofit_id: str) -> list[pd.DataFrame]:
    """The retrofit's totals, its geounits, and the buildings that its budget reaches."""
    tables = mapped.results.retrofits
    return [
        mapped.retrofit_rows(table, retrofit_id)
        for table in (tables.totals, tables.geounits, tables.buildings)
    ]


def _has_polygons(mapped: MappedResults) -> bool:
    return bool(shapely.is_geometry(mapped.area.surroundings.outlines).any())

"""The map of one figure of an average year, by geounit or by building."""

from zilzal.publish.drawing.canvas import Canvas
from zilzal.publish.maps.area_layers import colour_classes
from zilzal.publish.maps.base.background import draw_ways
from zilzal.publish.maps.base.layout import Layout
from zilzal.publish.maps.base.names import name_everything
from zilzal.publish.maps.building_layer import colour_buildings
from zilzal.publish.maps.mapped_results import MappedResults
from zilzal.publish.maps.notes import background_notes, geounit_notes, label_text, totals
from zilzal.publish.maps.theme_map import geounit_values
from zilzal.publish.presentation.annual.basis import basis_notes, too_low
from zilzal.publish.presentation.inventory_notes import unassessed_note
from zilzal.publish.presentation.suppositions import assumed_types
from zilzal.publish.presentation.themes import Theme
from zilzal.results.annual import AnnualResult


def annual_map(canvas: Canvas, mapped: MappedResults, annual: AnnualResult, theme: Theme) -> None:
    """`annual` is that of `mapped`, whose geounits may be squares."""
    language, area = canvas.language, mapped.area
    notes = [
        *basis_notes(annual, language),
        language.text("Means over many years, good only as orders of magnitude."),
        *assumed_types(annual, language),
        *unassessed_note(annual, language),
        *(too_low(annual, language) if theme.level == "geounit" else []),
        *geounit_notes(mapped, annual, theme),
        *background_notes(mapped, area.extent),
    ]
    layout = Layout(canvas, notes)
    frame = layout.frame(area, area.extent)
    values, labels = geounit_values(annual, theme.column), []
    if theme.level == "building":
        colour_buildings(frame, theme, annual)
    else:
        classes, blank = theme.classes.index(values), language.text("No data")
        colour_classes(frame, theme, classes, blank, squares=bool(area.square_m))
        draw_ways(frame)
        labels = [
            label_text(value, theme.column, language, theme.classes.breaks) for value in values
        ]
    name_everything(frame, layout.name_style, None if area.square_m else values, labels)
    layout.finish(frame, totals(annual, theme, language))

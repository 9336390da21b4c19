"""The map of one figure's rise or fall, by geounit."""

import math

import numpy as np
import shapely

from zilzal.publish.changes.wording import change_text
from zilzal.publish.drawing.canvas import Canvas, Paint
from zilzal.publish.maps.base.layout import Layout
from zilzal.publish.maps.base.names import name_geounits, name_towns
from zilzal.publish.maps.base.plane import Extent
from zilzal.publish.maps.base.study_area import StudyArea
from zilzal.publish.presentation.labels import column_label
from zilzal.results.changes import FigureChanges, Move

# From the largest move to the least. A fall is not blue, which would be taken for the sea.
_RISES = ("#b2182b", "#ef8a62", "#fddbc7")
_FALLS = ("#01665e", "#5ab4ac", "#c2e6d8")
_WHOLE_AREA_UP_TO = 45
"""With more geounits, the map shows those that moved most."""


def change_map(canvas: Canvas, area: StudyArea, figures: FigureChanges, added: list[str]) -> None:
    """`area` is the newer run's, to which the geounits `added` belong. Some geounit has moved."""
    language, column = canvas.language, figures.column
    moves = [
        Move(None, 0) if unit in added else figures.geounits.get(unit, {}).get(column, Move(0, 0))
        for unit in area.ids
    ]
    values = np.array([move.change if move.exceeds() else 0 for move in moves], float)
    sizes = np.nan_to_num(np.abs(values))
    steps = _steps(float(sizes.max()))
    layout = Layout(canvas, [])
    frame = layout.frame(area, _extent(area, sizes >= steps[1]))
    frame.legend.heading = column_label(column, language)

    def fill(rows: np.ndarray, paint: Paint, label: str) -> None:
        if rows.any():
            frame.polygons(frame.view.outlines[rows], paint)
            frame.legend.add(paint, label)

    high, low = (language.number(step, None) for step in steps)
    bands = [
        (sizes >= steps[0], language.text("{limit} or more", limit=high)),
        (
            (sizes >= steps[1]) & (sizes < steps[0]),
            language.text("{low} to {high}", low=low, high=high),
        ),
        (sizes < steps[1], language.text("fewer than {limit}", limit=low)),
    ]
    for (rows, band), colour in zip(bands, _RISES, strict=True):
        fill(rows & (values > 0), Paint(colour), language.text("Rise: {band}", band=band))
    fill(values == 0, Paint("#ffffff", area.colours.outline, 0.2), language.text("No change"))
    for (rows, band), colour in reversed([*zip(bands, _FALLS, strict=True)]):
        fill(rows & (values < 0), Paint(colour), language.text("Fall: {band}", band=band))
    fill(np.isnan(values), Paint(area.colours.no_data), language.text("Known in one run only"))
    frame.boundaries(casing=True)
    texts = [change_text(move, column, language) if move.change else "" for move in moves]
    name_geounits(frame, layout.name_style, sizes, texts)
    name_towns(frame, layout.name_style)
    layout.finish(frame)


def _steps(largest: float) -> tuple[float, float]:
    """Two round limits: the upper is about half the largest move, and the lower a fifth of it."""
    power = 10.0 ** math.floor(math.log10(largest * 0.7))
    upper = max(rung * power for rung in (1, 2, 5) if rung == 1 or rung * power <= largest * 0.7)
    return upper, upper / 5


def _extent(area: StudyArea, moved: np.ndarray) -> Extent:
    shapes = area.shapes[moved & shapely.is_geometry(area.shapes)]
    if len(area.ids) <= _WHOLE_AREA_UP_TO or not len(shapes):
        return area.extent
    extent = Extent.around(shapely.bounds(shapes))
    wider = extent.sized(extent.width * 1.5, extent.height * 1.5)
    return wider if wider.span < area.extent.span else area.extent

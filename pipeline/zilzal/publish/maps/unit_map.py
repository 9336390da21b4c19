"""One geounit close up, for a rescue team to carry."""

import numpy as np
import shapely

from zilzal.publish.drawing.canvas import Canvas, Paint
from zilzal.publish.drawing.legend import Entry
from zilzal.publish.drawing.lettering import ACCENT
from zilzal.publish.maps.atlas import Atlas
from zilzal.publish.maps.base.frame import Frame
from zilzal.publish.maps.base.landmarks import draw_ground
from zilzal.publish.maps.base.layout import Layout
from zilzal.publish.maps.base.names import name_everything
from zilzal.publish.maps.base.plane import Extent
from zilzal.publish.maps.buildings import colour_buildings
from zilzal.publish.maps.remarks import source_notes
from zilzal.publish.presentation.themes import Theme


def unit_map(canvas: Canvas, atlas: Atlas, scenario_id: str, row: int, theme: Theme) -> None:
    """The geounit in `row`, which has a polygon. Its neighbours are veiled."""
    scenario = atlas.scenarios[scenario_id]
    extent = Extent(*atlas.setting.outlines[row].bounds)
    notes = source_notes(atlas, extent)
    layout = Layout(canvas, notes)
    frame = Frame(layout.map, atlas, extent, margin=0.08)
    draw_ground(frame)
    key = colour_buildings(frame, theme, scenario.buildings)
    unit, edge = frame.view.visible_outlines[row], Paint(None, ACCENT, 1.6)
    around = shapely.box(0, 0, *frame.view.size).difference(shapely.make_valid(unit))
    frame.polygons([around], Paint("#ffffff", opacity=0.55))
    frame.polygons([unit], edge)
    key.entries.append(Entry(edge, atlas.names[row]))
    faults = [scenario.outline] if scenario.outline else []
    key.entries += [entry for fault in faults for entry in frame.fault(fault)]
    key.entries += name_everything(frame, layout.name_style, None)
    view = frame.view
    for other in np.flatnonzero(shapely.area(view.visible_outlines) > 1000).tolist():
        if other != row:
            shape = view.visible_outlines[other]
            frame.labels.inside(
                atlas.names[other], "", layout.name_style, view.anchor(other), shape
            )
    key.notes += notes
    layout.finish(frame, key, faults)

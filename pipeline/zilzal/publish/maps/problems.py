"""The map of the problems that have a place."""

from itertools import cycle

import numpy as np

from zilzal.publish.drawing.canvas import Canvas, Marker
from zilzal.publish.drawing.legend import Entry
from zilzal.publish.maps.atlas import Atlas
from zilzal.publish.maps.base.frame import Frame
from zilzal.publish.maps.base.landmarks import draw_ground, draw_ways
from zilzal.publish.maps.base.layout import Layout
from zilzal.publish.maps.base.names import name_everything
from zilzal.publish.maps.layers import Key
from zilzal.publish.maps.remarks import setting_notes
from zilzal.publish.presentation.labels import kind_label

# The shapes alone tell the kinds apart on a grey printer.
_SHAPES = "o^sDvPX<>p"


def problem_map(canvas: Canvas, atlas: Atlas) -> None:
    """A symbol for each kind. The rarest are drawn last, so that the commonest do not hide them."""
    language, problems = canvas.language, atlas.problems
    points = atlas.plane.project(problems["lon"], problems["lat"])
    extent = atlas.frame().widened(points, times=4)
    notes = [
        language.text("Each is listed, with its file, row and remedy, in the table of problems."),
        *setting_notes(atlas, extent),
    ]
    layout = Layout(canvas, notes)
    frame = Frame(layout.map, atlas, extent)
    draw_ground(frame)
    frame.boundaries("#ffffff")
    draw_ways(frame)
    shown = frame.shown.holds(points)
    if beyond := int((~shown).sum()):
        count = language.number(beyond)
        notes.insert(0, language.text("Places beyond the edge of the map: {count}.", count=count))
    key = Key(language.text("Kind of problem, and number of places"), [], notes)
    kinds, colours = problems["kind"].value_counts(), cycle(atlas.look.categories)
    for (kind, places), colour, shape in zip(kinds.items(), colours, cycle(_SHAPES)):
        placed = frame.place(points[shown & (problems["kind"] == kind).to_numpy()])
        placed = placed[np.unique(np.rint(placed / 2), axis=0, return_index=True)[1]]
        frame.canvas.markers(placed, Marker(shape, 7 if len(placed) < 300 else 3.5, colour))
        frame.underlay.crowd(placed)
        label = f"{kind_label(kind, language)} ({language.number(places)})"
        key.entries.append(Entry(Marker(shape, 6, colour), label))
    key.entries += name_everything(frame, layout.name_style, np.zeros(len(atlas.ids)))
    layout.finish(frame, key)

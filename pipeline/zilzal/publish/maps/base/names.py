"""Which names a map carries: geounits, towns, facilities, roads and rivers, in that order."""

from collections.abc import Sequence
from dataclasses import replace

import numpy as np
import shapely

from zilzal.base.arrays import Floats
from zilzal.publish.drawing.canvas import Marker
from zilzal.publish.drawing.lettering import ACCENT, INK, Style
from zilzal.publish.maps.base.background import RIVER, draw_facilities
from zilzal.publish.maps.base.frame import Frame
from zilzal.publish.maps.base.surroundings import is_same_name

_ALL_NAMED_UP_TO = 45
"""With more geounits in view, only those with room for it and the worst few get a name."""
_WORST_NAMED = 8
_MOST_NAMED = 70
_MOST_FACILITIES_NAMED = 20
_TOWN_INK = "#3c4650"


def name_everything(
    frame: Frame, style: Style, priority: Floats | None = None, figures: Sequence[str] = ()
) -> None:
    """Geounits from the highest `priority` down, if it is given."""
    facilities = draw_facilities(frame)
    if priority is not None:
        name_geounits(frame, style, priority, figures)
    name_towns(frame, style)
    small = style.scaled(0.8)
    if len(facilities.names) <= _MOST_FACILITIES_NAMED:
        for name, point in zip(facilities.names, facilities.points, strict=True):
            if name:
                frame.labels.point(name, replace(small, colour=ACCENT), point, None)
    view = frame.view
    for stretches, colour in ((view.road_stretches, _TOWN_INK), (view.river_stretches, RIVER)):
        named, lettering = set(), replace(small, colour=colour)
        for stretch in stretches:
            if stretch.name not in named and frame.labels.along(stretch, lettering, small.size):
                named.add(stretch.name)


def name_towns(frame: Frame, style: Style, most: int | None = None) -> None:
    """The largest that there is room for, but none whose geounit of the same name is labelled."""
    if frame.opacity < 1:  # A basemap has its own names.
        return
    towns, labels = frame.view.towns, frame.labels
    most = most or int(np.clip(_room(frame, style) / 160, 3, 30))
    rows = zip(towns.names[: 6 * most], towns.points, towns.categories, strict=False)
    units = list(labels.written)
    for name, point, size in rows:
        if not (most and _is_new(name, point, units)):
            continue
        lettering = Style(round(style.size * 0.9, 2), size == "large", _TOWN_INK)
        marker = Marker("o", style.size * (0.55 if size else 0.4), "#ffffff", INK, 0.7)
        most -= labels.point(name, lettering, point, marker, margin=style.size * 0.3)


def name_geounits(
    frame: Frame, style: Style, priority: Floats, figures: Sequence[str] = ()
) -> None:
    """From the highest `priority` down. `figures` go under the names, where few are in view."""
    view, labels, names = frame.view, frame.labels, frame.area.names
    shapes = view.visible_outlines
    areas = np.nan_to_num(shapely.area(shapes))
    order = [i for i in np.argsort(-np.nan_to_num(priority, nan=-1), kind="stable") if areas[i] > 0]
    room = _room(frame, style)
    few = len(order) <= min(_ALL_NAMED_UP_TO, room / 45)
    if not (few and figures):
        figures = [""] * len(names)

    def inside(index: int) -> bool:
        if areas[index] <= 0.4 * style.size**2 * min(len(names[index]), 20):
            return False
        anchor = view.anchor(index)
        return (few or _is_new(names[index], anchor, labels.written)) and labels.inside(
            names[index], figures[index], style, anchor, shapes[index]
        )

    def beside(index: int) -> bool:
        reaches = [style.size * reach for reach in (0.5, 1.5, 3, 5)]
        return labels.led(names[index], figures[index], style, view.anchor(index), reaches)

    worst = [] if few else order[: int(min(_WORST_NAMED, room / 400))]
    named = {i for i in worst if priority[i] > 0 and (inside(i) or beside(i))}
    if not few:
        name_towns(frame, style, max(int(min(10, room / 400)), 2))
    for index in order:
        if index not in named and len(named) < min(_MOST_NAMED, room / 45) and inside(index):
            named.add(index)
    for index in order if few else ():
        if index not in named and not beside(index):
            anchor = labels.roomiest(shapes[index])
            labels.inside(names[index], figures[index], style, anchor, shapes[index])


def _room(frame: Frame, style: Style) -> float:
    return frame.canvas.width * frame.canvas.height / style.size**2


def _is_new(name: str, point: Floats, written: Sequence[tuple[str, Floats]]) -> bool:
    """Whether no label nearby says the same, in whatever spelling."""
    x, y = point.tolist()
    return not any(
        abs(at[0] - x) + abs(at[1] - y) < 120 and is_same_name(name, other) for other, at in written
    )

"""Lettering on a map: no label touches another or leaves the frame, and each suits its ground."""

import math
from collections.abc import Sequence
from dataclasses import dataclass, replace
from functools import cached_property, lru_cache

import numpy as np
import shapely

from zilzal.base.arrays import Floats
from zilzal.publish.drawing.canvas import Canvas, Marker, Paint
from zilzal.publish.drawing.lettering import INK, Style, fit, words, wrap
from zilzal.publish.maps.base.label_backdrop import Backdrop, is_dark
from zilzal.publish.maps.base.view import Stretch

_LEAST_SHARE_INSIDE = 0.75
_DIRECTIONS = np.array([(1, 0), (-1, 0), (0, -1), (0, 1), (1, -1), (-1, -1), (1, 1), (-1, 1)])
_PLATE = Paint("#ffffff", opacity=0.88)


@dataclass(frozen=True)
class _Label:
    name: tuple[str, ...]
    figure: str
    style: Style

    @cached_property
    def size(self) -> Floats:
        widths = [
            *map(self.style.width, self.name),
            Style(self.style.size, True).width(self.figure),
        ]
        lines = len(self.name) + bool(self.figure)
        return np.array([max(widths) + 3, lines * self.style.leading + 1])

    def box(self, centre: Floats) -> Floats:
        return np.concatenate([centre - self.size / 2, centre + self.size / 2], axis=-1)


@lru_cache(maxsize=5000)
def _forms(name: str, figure: str, largest: Style) -> list[_Label]:
    """A label's forms, from the most legible to the most compact."""
    forms = []
    for scaled in (largest, largest.scaled(0.85)):
        text, style = fit(name, scaled, scaled.size * 14, lines=2, least=scaled.size)
        whole = wrap(text, style, style.size * 14)
        forms.append(_Label(tuple(whole), figure, style))
        if len(whole) == 1 and len(pieces := words(text)) > 1:
            width = max(style.width(text) * 0.7, *map(style.width, pieces))
            forms.append(_Label(tuple(wrap(text, style, width)), figure, style))
    return forms


class Labels:
    """Each method writes a label if there is room, and says whether there was."""

    def __init__(self, canvas: Canvas, backdrop: Backdrop) -> None:
        self._canvas, self._backdrop = canvas, backdrop
        self._taken = np.empty((0, 4))
        self.over_lines = False
        """Whether lines may cross a label, which then clears them with its ground's colour."""
        self.roads: shapely.STRtree | None = None
        self.written: list[tuple[str, Floats]] = []

    def reserve(self, points: Floats, radius: float) -> None:
        self._take(np.hstack([points - radius, points + radius]))

    def has_room(self, points: Floats, radius: float) -> np.ndarray:
        """For a symbol at each point."""
        return self._free(np.hstack([points - radius, points + radius]))

    def roomiest(self, shape: shapely.Geometry) -> Floats:
        """The place in a shape that is furthest from its edge and from every label and symbol."""
        left = shapely.make_valid(shape).difference(shapely.union_all(shapely.box(*self._taken.T)))
        polygons = [part for part in shapely.get_parts(left) if part.geom_type == "Polygon"]
        widest = max(polygons, key=lambda part: part.area, default=shape)
        centre: Floats = shapely.get_coordinates(shapely.maximum_inscribed_circle(widest, 1))[0]
        return centre

    def _take(self, boxes: Floats) -> None:
        self._taken = np.vstack([self._taken, boxes])

    def _free(self, boxes: Floats, margin: float = 0) -> np.ndarray:
        boxes = boxes.reshape(-1, 4)
        low, high = boxes[:, :2], boxes[:, 2:]
        within = (low >= 1) & (high <= (self._canvas.width - 1, self._canvas.height - 1))
        left, top, right, bottom = self._taken.T
        low, high = low - margin, high + margin
        across = (left < high[:, :1]) & (right > low[:, :1])
        meets = across & (top < high[:, 1:]) & (bottom > low[:, 1:])
        return np.asarray(within.all(axis=1) & ~meets.any(axis=1))

    def inside(
        self, name: str, figure: str, style: Style, anchor: Floats, shape: shapely.Geometry = None
    ) -> bool:
        """Centred on `anchor`, and mostly within `shape`."""
        for label in _forms(name, figure, style):
            box, least = label.box(anchor), _LEAST_SHARE_INSIDE * label.size.prod()
            if self._free(box)[0] and (
                shape is None or shapely.clip_by_rect(shape, *box).area >= least
            ):
                self._write(label, box, name)
                return True
        return False

    def point(
        self, name: str, style: Style, at: Floats, marker: Marker | None, margin: float = 0
    ) -> bool:
        """Next to a symbol. A `marker` is drawn only with its name."""
        dot = np.concatenate([at - 1.5, at + 1.5])
        if marker and not self._free(dot)[0]:
            return False
        label = _forms(name, "", style)[0]
        gap = marker.size / 2 + 0.5 if marker else 4.1
        boxes = label.box(at + _DIRECTIONS * (label.size / 2 + gap))
        if not len(free := boxes[self._free(boxes, margin)]):
            return False
        if marker:
            self._canvas.markers(at, marker)
            self._take(dot)
        self._write(label, free[0], name)
        return True

    def beside(self, name: str, style: Style, at: Floats, radius: float) -> bool:
        """Level with a symbol, or straight above or below it: at a corner it may seem another's."""
        label = _forms(name, "", style)[0]
        boxes = label.box(at + _DIRECTIONS[:4] * (label.size / 2 + radius + 0.1))
        if len(free := boxes[self._free(boxes)]):
            self._write(label, free[0], name)
        return len(free) > 0

    def led(
        self, name: str, figure: str, style: Style, anchor: Floats, reaches: Sequence[float]
    ) -> bool:
        """Some way off, with a dot on the place and a line to it."""
        dot = np.concatenate([anchor - 1.5, anchor + 1.5])
        label = _forms(name, figure, style)[-1]
        for reach in reaches if self._free(dot)[0] else ():
            steps = label.size / 2 + reach / np.hypot(*_DIRECTIONS.T)[:, None]
            boxes = label.box(anchor + _DIRECTIONS * steps)
            ends = np.clip(anchor, boxes[:, :2], boxes[:, 2:])
            leaders = np.hstack([np.minimum(anchor, ends), np.maximum(anchor, ends)])
            free = self._free(boxes) & self._free(leaders)
            for index in np.flatnonzero(free)[:1]:
                self._canvas.line([anchor, ends[index]], "#ffffff", 1.2)
                self._canvas.line([anchor, ends[index]], INK, 0.5)
                self._canvas.markers(anchor, Marker("o", 2.6, INK, "#ffffff", 0.5))
                self._take(np.array([dot, leaders[index]]))
                self._write(label, boxes[index], name, plate=True)
                return True
        return False

    def along(self, stretch: Stretch, style: Style, above: float = 0) -> bool:
        """Turned with a line, and on it or `above` it."""
        name = " ".join(words(stretch.name))
        width, turn = style.width(name), math.radians(stretch.degrees)
        if not 0 < width <= stretch.length * 1.15:
            return False
        steps = np.linspace(-width / 2, width / 2, int(width / style.size) + 2)
        x, y = stretch.middle
        middle = (x - above * math.sin(turn), y - above * math.cos(turn))
        points = middle + np.outer(steps, (math.cos(turn), -math.sin(turn)))
        boxes = np.hstack([points - style.size * 0.6, points + style.size * 0.6])
        if not self._free(boxes).all():
            return False
        first, ground, last = (
            self._backdrop.colour(np.array([*at, *at])) or "#ffffff"
            for at in (points[0], middle, points[-1])
        )
        if above and not is_dark(first) == is_dark(ground) == is_dark(last):
            return False
        self._take(boxes)
        self._canvas.turned(name, middle, stretch.degrees, _inked(style, ground), ground)
        return True

    def _write(self, label: _Label, box: Floats, name: str, *, plate: bool = False) -> None:
        self._take(box)
        self.written.append((name, (box[:2] + box[2:]) / 2))
        canvas, middle = self._canvas, float(box[0] + box[2]) / 2
        ground = None if plate else self._backdrop.colour(box)
        halo = ground if self.over_lines else None
        if ground is None or (
            self.roads and len(self.roads.query(shapely.box(*box), "intersects"))
        ):
            paint, halo = Paint(ground) if ground else _PLATE, None
            canvas.rectangle(box[0], box[1] + 0.5, box[2] - box[0], box[3] - box[1] - 1, paint)
        style = _inked(label.style, ground or "#ffffff")
        top = canvas.lines(label.name, (middle, float(box[1])), style, "centre", halo=halo)
        if label.figure:
            bold = replace(style, bold=True)
            canvas.lines([label.figure], (middle, top), bold, "centre", halo=halo)


@lru_cache(maxsize=5000)
def _inked(style: Style, ground: str) -> Style:
    if is_dark(ground):
        return replace(style, colour="#ffffff")
    pale = min(bytes.fromhex(ground[1:])) > 190
    return style if pale else replace(style, colour=INK)

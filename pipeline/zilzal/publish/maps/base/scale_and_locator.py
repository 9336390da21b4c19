"""Scale bar, north arrow, coordinate ticks and locator map."""

import math
from dataclasses import replace
from functools import lru_cache

import numpy as np
import shapely
from matplotlib.path import Path
from matplotlib.ticker import MaxNLocator

from zilzal.hazard.shaking import RuptureOutline
from zilzal.publish.drawing.canvas import Canvas, Marker, Paint
from zilzal.publish.drawing.legend import Entry
from zilzal.publish.drawing.lettering import GREY, INK, Style
from zilzal.publish.drawing.picture import Picture
from zilzal.publish.maps.base.background import draw_ground
from zilzal.publish.maps.base.frame import Frame, fault_points
from zilzal.publish.maps.base.names import name_towns
from zilzal.publish.maps.base.plane import Extent, Plane
from zilzal.publish.maps.base.study_area import StudyArea
from zilzal.publish.presentation.language import Language

_LEAST_LOCATOR_SPAN_M = 70_000
_FRAME = "#d7191c"
_STUDY_AREA = "#b4bdc7"
_NO_PICTURE = Picture(0, 0)


def length_text(metres: float, language: Language) -> str:
    if metres < 1000:
        return language.text("{length} m", length=language.number(metres, None))
    return language.text("{length} km", length=language.number(metres / 1000, None))


def scale_and_north(canvas: Canvas, frame: Frame, style: Style) -> None:
    """A scale bar and, at the end of the canvas, a north arrow. They need three lines' height."""
    size, language = style.size, canvas.language
    arrow = replace(
        canvas.part(canvas.width - 2 * size, 0, 2 * size, canvas.height), mirrored=False
    )
    arrow.lines([language.text("N")], (size, 0), Style(size, bold=True), "centre")
    turn = frame.area.plane.north(frame.shown.centre)
    dart = np.array([(0, -1), (0.55, 1), (0, 0.5), (-0.55, 1), (0, -1)]) * size
    dart = dart @ [(math.cos(turn), math.sin(turn)), (-math.sin(turn), math.cos(turn))]
    arrow.shape(Path(dart + np.array([size, size * 2.4]), closed=True), Paint(INK))

    end = canvas.width - 3.2 * size
    longest_m = end * frame.metres_per_point
    power = 10 ** math.floor(math.log10(longest_m))
    metres, steps = next(
        (n * power, s) for n, s in ((5, 5), (2, 4), (1, 4)) if n * power <= longest_m
    )
    length = metres / frame.metres_per_point
    for step in range(steps):
        paint = Paint("#ffffff" if step % 2 else INK, INK, 0.5)
        canvas.rectangle(
            end - length * (1 - step / steps), size * 2.3, length / steps, size * 0.45, paint
        )
    canvas.lines([length_text(metres, language)], (end - length / 2, size * 0.8), style, "centre")


def locate(canvas: Canvas, main: Frame, style: Style) -> list[Entry]:
    """The study area, the map's frame and the faults, among the coast and the towns."""
    unattached = replace(canvas, picture=_NO_PICTURE)
    picture, entries = _locator(unattached, main.area, main.shown, tuple(main.faults), style)
    canvas.picture.marks += picture.marks
    return list(entries)


@lru_cache(maxsize=8)
def _locator(
    place: Canvas, area: StudyArea, shown: Extent, faults: tuple[RuptureOutline, ...], style: Style
) -> tuple[Picture, list[Entry]]:
    """On a picture of its own, because a scenario's maps share it."""
    canvas, language = replace(place, picture=Picture(0, 0)), place.language
    points = [part for fault in faults for part in fault_points(area.plane, fault)]
    extent = Extent.around(area.extent.bounds, shown.bounds, *points)
    span = max(_LEAST_LOCATOR_SPAN_M, min(shown.span * 2, extent.span + 100_000))
    if shown.span < area.extent.span / 2:
        # A close view is found within the study area, not within its region.
        extent, span = area.extent, 0
    extent = extent.sized(max(extent.width, span), max(extent.height, span * 0.7))
    frame = Frame(canvas, area, extent, margin=0.08)
    draw_ground(frame, basemap=False)
    frame.canvas.shape(frame.view.outline_path, Paint(_STUDY_AREA, _STUDY_AREA, 0.3))
    roomy = len(faults) == 1 and canvas.width > 140
    for fault in faults:
        frame.fault(fault, plane=roomy)
    corners = frame.place(shown.outline())
    symbol = Marker("s", style.size, "none", _FRAME, 1)
    if np.ptp(corners, axis=0).max() < 5:
        frame.canvas.markers(corners.mean(axis=0), replace(symbol, size=5))
    else:
        frame.polygons([shapely.Polygon(corners)], Paint(line=_FRAME, width=1))
    frame.labels.over_lines = False
    lettering, middle = Style(max(style.size * 0.72, 5)), corners[:-1].mean(axis=0)
    if np.ptp(corners, axis=0).max() < 15:
        frame.labels.reserve(middle[None], 3.5)
        towns = frame.view.towns
        for name in towns.names[np.abs(towns.points - middle).max(axis=1) < 2][:1]:
            frame.labels.point(name, replace(lettering, bold=True), middle, None)
    name_towns(frame, lettering, most=int(np.clip(canvas.height / 28, 2, 5)))
    frame.border()
    own = Entry(symbol, language.text("Area of the map"))
    return canvas.picture, [own, *dict.fromkeys(frame.legend.entries)]


def coordinates(frame: Frame, style: Style) -> None:
    """Ticks and degrees outside the frame: along its top, and down its reading side."""
    edge, language = replace(frame.canvas, clipped=False), frame.canvas.language
    meridians, parallels = _ticks(frame.area.plane, frame.shown, language.rtl, edge.width > 300)
    side, outward = (edge.width, 1) if language.rtl else (0, -1)
    marks, gap = [], 2.5 + style.size * 0.65
    for lon, share in meridians:
        x = share * edge.width
        marks.append([(x, 0), (x, -2.5)])
        edge.turned(_degrees((lon + 180) % 360 - 180, "EW", language), (x, -gap), 0, style)
    for lat, share in parallels:
        y = (1 - share) * edge.height
        marks.append([(side, y), (side + 2.5 * outward, y)])
        edge.turned(_degrees(lat, "NS", language), (side + gap * outward, y), -90 * outward, style)
    codes = [Path.MOVETO, Path.LINETO] * len(marks)
    if marks:
        edge.shape(Path(np.reshape(marks, (-1, 2)), codes), Paint(line=GREY, width=0.6))


@lru_cache(maxsize=64)
def _ticks(plane: Plane, shown: Extent, right: bool, many: bool) -> list[list[tuple[float, float]]]:
    """Round longitudes along the top and latitudes up one side, each with its share of the way."""
    shares = np.linspace(0, 1, 17)
    top = np.column_stack([shown.west + shares * shown.width, np.full(17, shown.north)])
    x = shown.east if right else shown.west
    side = np.column_stack([np.full(17, x), shown.south + shares * shown.height])
    found = []
    for angles in (plane.degrees(top)[:, 0], plane.degrees(side)[:, 1]):
        ticks = []
        # Around a pole, degrees do not rise steadily along an edge.
        if np.isfinite(angles).all() and (np.diff(angles) > 0).all():
            locator = MaxNLocator(6 if many else 3, steps=[1, 2, 5, 10], min_n_ticks=1)
            values = np.asarray(locator.tick_values(angles[0], angles[-1]))
            ticks = list(
                zip(values.tolist(), np.interp(values, angles, shares).tolist(), strict=True)
            )
        found.append([(angle, share) for angle, share in ticks if 0.05 < share < 0.95])
    return found


def _degrees(angle: float, sides: str, language: Language) -> str:
    return f"{language.number(abs(angle), None)}°{sides[bool(angle < 0)]}"

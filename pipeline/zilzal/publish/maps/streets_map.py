"""The map of the streets that debris may block, with the first to clear."""

from dataclasses import replace
from functools import partial
from typing import Any

import numpy as np
import pandas as pd
import shapely

from zilzal.base.arrays import Floats
from zilzal.publish.drawing.canvas import Canvas, Marker, Paint
from zilzal.publish.drawing.lettering import GREY, INK, RULE, Style
from zilzal.publish.drawing.sheet import Sheet
from zilzal.publish.maps.base.frame import Frame
from zilzal.publish.maps.base.layout import Layout
from zilzal.publish.maps.base.plane import Extent
from zilzal.publish.maps.base.study_area import StudyArea
from zilzal.publish.maps.base.surroundings import Features
from zilzal.publish.maps.base.view import line_path
from zilzal.publish.maps.mapped_results import MappedResults
from zilzal.publish.maps.notes import source_notes
from zilzal.publish.maps.theme_map import geounit_values
from zilzal.publish.presentation.class_breaks import NO_DATA, Classes, range_labels
from zilzal.publish.presentation.context_symbols import (
    OPEN_SPACE,
    OPEN_SPACE_FILL,
    local_names,
    localised,
)
from zilzal.publish.presentation.ranges import value_text, within_class
from zilzal.publish.presentation.themes import Theme
from zilzal.publish.presentation.wording import scenario_caption
from zilzal.results.model import ScenarioResult

_NUMBERED = 10
_LEAST_LIST_POINTS = 115
_POINTS_PER_NAME = 40
_CUT_OFF_BREAKS_PCT = (10, 25, 50)
_TINTS = ("#ffffff", "#e9e7f4", "#d3cfe9", "#b7b1da")
"""Paler than the map of the share cut off, so that the streets stand out."""
_HOSPITAL = Marker("P", 9, "#0050b3", "#ffffff", 0.7)
_OPEN_SPACE = Paint(OPEN_SPACE_FILL, OPEN_SPACE, 0.5)
_AROUND = np.array([(np.cos(turn), np.sin(turn)) for turn in np.arange(12) * np.pi / 6])


def has_streets_map(mapped: MappedResults, scenario_id: str) -> bool:
    streets = mapped.scenario(scenario_id).streets
    return mapped.is_placed and streets is not None and bool(streets["p_blocked"].notna().any())


def streets_sheet(mapped: MappedResults, scenario_id: str) -> Sheet:
    caption = scenario_caption(mapped.scenario(scenario_id), mapped.look.language)
    draw = partial(streets_map, mapped=mapped, scenario_id=scenario_id)
    return Sheet(f"{scenario_id}_streets", mapped.look.streets.title, caption, draw)


def streets_map(
    canvas: Canvas, mapped: MappedResults, scenario_id: str, *, listed: bool = True
) -> None:
    """The first stretches to clear are numbered, and named in a column if `listed`."""
    area, scenario, language = mapped.area, mapped.scenario(scenario_id), canvas.language
    streets: Any = scenario.streets
    lines = area.plane.shapes(np.array(streets.geometry, dtype=object))
    chances = streets["p_blocked"].to_numpy(float, na_value=np.nan)
    ranks = streets["clearing_rank"].to_numpy(float, na_value=np.nan)
    first = np.argsort(ranks)[: min(_NUMBERED, np.isfinite(ranks).sum())]
    extent = _extent(area, lines[np.isfinite(chances)])
    notes = [
        language.text(
            "How far debris spreads is uncertain: read this map as a ranking of streets, "
            "not as a forecast."
        ),
        language.text(
            "Residents are cut off when no open street leads to a hospital or out of the town."
        ),
        *([] if len(first) else [language.text("No street is worth clearing before the others.")]),
        *source_notes(mapped, extent),
    ]
    column = max(canvas.width * 0.18, _LEAST_LIST_POINTS) if listed and len(first) else 0
    layout = Layout(canvas.part(0, 0, canvas.width - column, canvas.height), notes)
    frame, style = layout.frame(area, extent), layout.name_style
    cut_off_pct = _cut_off_pct(area, scenario)
    _tint_geounits(frame, cut_off_pct)
    spaces = _draw_open_spaces(frame, mapped)
    shown = frame.view.shapes(lines)
    _draw_streets(frame, mapped.look.streets, shown, chances, first)
    hospitals = _draw_hospitals(frame)
    _name_places(frame, hospitals, spaces, cut_off_pct, shown[first], style)
    _number_stretches(frame, shown[first], hospitals, style)
    town_pct = scenario.summary.get("cut_off_pct")
    layout.finish(frame, [(language.text("Residents cut off"), language.percent(town_pct))])
    if column:
        gap = layout.style.size
        side = canvas.part(canvas.width - column + gap, 0, column - gap, canvas.height)
        _list_stretches(side, mapped, streets.iloc[first], layout.style)


def _extent(area: StudyArea, assessed: Any) -> Extent:
    """The study area, or the assessed streets where they cover little of it."""
    streets = Extent.around(shapely.bounds(assessed))
    return streets if streets.span < 0.5 * area.extent.span else area.extent


def _cut_off_pct(area: StudyArea, scenario: ScenarioResult) -> Floats:
    """Row for row with the geounits' outlines. A lone geounit has the town's share."""
    if area.square_m is None:
        return geounit_values(scenario, "cut_off_pct")
    return np.full(len(area.ids), scenario.summary.get("cut_off_pct"), dtype=float)


def _tint_geounits(frame: Frame, cut_off_pct: Floats) -> None:
    language, outlines = frame.canvas.language, frame.view.outlines
    tints = Classes(_TINTS, range_labels(_CUT_OFF_BREAKS_PCT, language), _CUT_OFF_BREAKS_PCT)
    classes = tints.index(cut_off_pct)
    edge = Paint(None, frame.area.colours.outline, frame.boundary_width, frame.opacity)
    for index in np.unique(classes[shapely.is_geometry(outlines)])[::-1]:
        if index == NO_DATA:
            paint, share = replace(edge, fill="#ffffff", line=RULE, hatched=True), "?"
        else:
            paint, share = replace(edge, fill=_TINTS[index]), tints.labels[index]
        frame.polygons(outlines[classes == index], paint)
        frame.legend.add(paint, language.text("Cut off (%): {share}", share=share))


def _draw_open_spaces(frame: Frame, mapped: MappedResults) -> Features:
    """Returns those in view, the largest first."""
    language, spaces = frame.canvas.language, mapped.results.context.get("open_spaces")
    if spaces is None:
        return Features()
    shapes = frame.view.shapes(frame.area.plane.shapes(np.array(spaces.geometry, dtype=object)))
    rows = np.flatnonzero(shapely.is_geometry(shapes) & ~shapely.is_empty(shapes))
    rows = rows[np.argsort(-shapely.area(shapes[rows]), kind="stable")]
    points = shapely.get_coordinates(shapely.centroid(shapes[rows]))
    frame.polygons(shapes[rows], _OPEN_SPACE)
    specks = points[shapely.area(shapes[rows]) < 16]
    frame.canvas.markers(specks, Marker("s", 4, OPEN_SPACE_FILL, OPEN_SPACE, 0.5))
    if len(rows):
        frame.legend.add(_OPEN_SPACE, language.text("Open space"))
    names = local_names(spaces, language).fillna("").to_numpy(object)
    return Features(shapes, names, spaces["category"].to_numpy(object)).where(rows)


def _draw_streets(frame: Frame, theme: Theme, lines: Any, chances: Floats, first: Any) -> None:
    """Wider where likelier to be blocked, and thinner where many. They head the legend."""
    canvas, classes, legend = frame.canvas, theme.classes.index(chances), frame.legend
    in_view = max(int(shapely.is_geometry(lines).sum()), 1)
    scale = float(np.clip((canvas.width * canvas.height / in_view) ** 0.5 / 14, 0.3, 1.3))
    widths = np.linspace(1.2, 2.6, len(theme.classes.colours))
    areas, legend.entries, legend.heading = legend.entries, [], theme.unit
    unknown = Paint(None, GREY, 0.6, dashed=True)
    canvas.shape(line_path(lines[classes == NO_DATA]), unknown)
    for index, colour in enumerate(theme.classes.colours):
        canvas.shape(line_path(lines[classes == index]), Paint(None, colour, widths[index] * scale))
    rings = shapely.buffer(lines[first], 1.2 * scale + 1.3, quad_segs=4)
    frame.polygons(rings, Paint("#ffffff", INK, 0.8), small=True)
    for row in first:
        paint = Paint(None, theme.classes.colours[classes[row]], 2.4 * scale)
        canvas.shape(line_path(lines[row]), paint)
    for index in reversed(range(len(widths))):
        paint = Paint(None, theme.classes.colours[index], widths[index])
        legend.add(paint, theme.classes.labels[index])
    if shapely.is_geometry(lines[classes == NO_DATA]).any():
        legend.add(unknown, canvas.language.text("Unknown"))
    legend.entries += areas
    frame.labels.roads = shapely.STRtree(lines)


def _draw_hospitals(frame: Frame) -> Features:
    facilities = frame.view.facilities
    hospitals = facilities.where(facilities.categories == "hospital")
    if len(hospitals.names):
        frame.canvas.markers(hospitals.points, _HOSPITAL)
        frame.labels.reserve(hospitals.points, 4)
        frame.legend.add(_HOSPITAL, frame.canvas.language.text("Hospital"))
    return hospitals


def _name_places(
    frame: Frame,
    hospitals: Features,
    spaces: Features,
    cut_off_pct: Floats,
    numbered: Any,
    style: Style,
) -> None:
    """Every label hides streets, so a small map names only the hospitals and worst geounits."""
    labels, language, small = frame.labels, frame.canvas.language, style.scaled(0.85)
    most = int(min(frame.canvas.width, frame.canvas.height) / _POINTS_PER_NAME)
    labels.reserve(shapely.get_coordinates(shapely.segmentize(numbered, 4)), 1)
    busy = shapely.union_all(shapely.buffer(numbered, style.size))
    for name, point in zip(hospitals.names[:most], hospitals.points, strict=False):
        if name:
            labels.point(name, replace(small, colour=_HOSPITAL.fill), point, None)
    if frame.area.square_m is None:
        in_view = np.nan_to_num(shapely.area(frame.view.visible_outlines)) > 0
        rows = np.flatnonzero(in_view & np.isfinite(cut_off_pct))
        for row in rows[np.argsort(-cut_off_pct[rows], kind="stable")][: most**2 // 4]:
            share = within_class(cut_off_pct[row], "cut_off_pct", language, _CUT_OFF_BREAKS_PCT)
            label = (frame.area.names[row], share, small)
            outline = frame.view.visible_outlines[row]
            free = outline if busy.covers(outline) else outline.difference(busy)
            anchor = shapely.get_coordinates(shapely.maximum_inscribed_circle(free, 1))[0]
            if not labels.inside(*label, anchor):
                labels.led(*label, anchor, [style.size * reach for reach in (0.5, 1.5, 3, 5)])
    named = spaces.where(spaces.names != "")
    middles = shapely.get_coordinates(shapely.centroid(named.shapes))
    for name, shape, middle in zip(named.names[: most // 2], named.shapes, middles, strict=False):
        ink = replace(small, colour=OPEN_SPACE)
        if not labels.inside(name, "", ink, middle, shape):
            labels.point(name, ink, middle, None)


def _number_stretches(frame: Frame, lines: Any, hospitals: Features, style: Style) -> None:
    """Each number stands as near its stretch as it can without hiding one, a name or a number."""
    radius = style.size * 0.8
    lines = shapely.clip_by_rect(lines, 0, 0, *frame.view.size)
    in_view = np.flatnonzero(shapely.length(lines) > 0)
    lines = lines[in_view]
    middles = shapely.get_coordinates(shapely.line_interpolate_point(lines, 0.5, normalized=True))
    taken = [
        *lines,
        *shapely.buffer(hospitals.shapes, 3),
        shapely.box(0, 0, *frame.view.size).boundary,
    ]
    for name, middle in frame.labels.written:
        half = np.array([min(style.width(name) * 0.4, style.size * 6), style.size * 0.6])
        taken.append(shapely.box(*(middle - half), *(middle + half)))
    offsets = np.concatenate([reach * radius * _AROUND for reach in (1.7, 2.6, 3.6, 5)])
    places = []
    for middle in middles:
        room = shapely.distance(shapely.points(middle + offsets)[:, None], taken).min(axis=1)
        places.append(middle + offsets[np.minimum(room, 1.5 * radius).argmax()])
        taken.append(shapely.Point(places[-1]).buffer(0.7 * radius))
        frame.canvas.line([middle, places[-1]], INK, 0.7)
    for number, place in zip((in_view + 1).tolist(), places, strict=True):
        _badge(frame.canvas, number, place, style)
    if places:
        frame.legend.add(Marker("o", 8, INK), frame.canvas.language.text("Order of clearing"))


def _badge(canvas: Canvas, number: int, at: Any, style: Style) -> None:
    canvas.markers(at, Marker("o", style.size * 1.6, INK, "#ffffff", 0.6))
    canvas.turned(str(number), (at[0], at[1]), 0, Style(style.size * 0.88, True, "#ffffff"))


def _list_stretches(side: Canvas, mapped: MappedResults, first: pd.DataFrame, style: Style) -> None:
    """Each one's name, and under it, if there is room, its geounit and the residents it frees."""
    language, area, roads = side.language, mapped.area, mapped.results.context["roads"]
    first = first.assign(name=localised(first["name"], roads, language))
    geounits = dict(zip(area.ids, area.names, strict=True)) if area.square_m is None else {}
    heading = language.text("Streets to clear first")
    top = side.write(heading, -style.size * 0.2, replace(style, bold=True)) + style.size * 0.5
    step = min((side.height - top) / len(first), style.size * 4.6)
    small = Style(max(style.size - 1.5, 5.5), colour=GREY)
    text = side.part(style.size * 2.1, 0, side.width - style.size * 2.1, side.height)
    for number, row in enumerate(first.to_dict("records"), 1):
        _badge(side, number, (style.size * 0.8, top + style.size * 0.68), style)
        name = row["name"] if pd.notna(row["name"]) else language.text("Unnamed street")
        count = value_text(row["residents_reconnected"], "residents_reconnected", language)
        details = [language.text("Residents reconnected: {count}", count=count)]
        if place := geounits.get(row["geounit"]):
            details.append(language.text("Geounit: {name}", name=place))
        spare = step - style.leading - len(details) * small.leading
        below = text.write_within(name, top, style, 2 if spare >= style.leading else 1)
        for detail in details:
            if below + small.leading <= top + step:
                below = text.write_within(detail, below, small, 1)
        top += step

"""The map of one theme, and small maps of several scenarios on the same classes."""

import math
from collections.abc import Sequence
from dataclasses import replace
from functools import partial

import numpy as np

from zilzal.base.arrays import Grid
from zilzal.publish.drawing.canvas import Canvas, Drawing, Marker
from zilzal.publish.drawing.legend import Entry
from zilzal.publish.drawing.lettering import Style
from zilzal.publish.maps.atlas import Atlas
from zilzal.publish.maps.base.frame import Frame
from zilzal.publish.maps.base.landmarks import draw_ground, draw_ways
from zilzal.publish.maps.base.layout import Layout
from zilzal.publish.maps.base.names import name_everything, name_geounits, name_towns
from zilzal.publish.maps.base.plane import Extent
from zilzal.publish.maps.buildings import colour_buildings
from zilzal.publish.maps.layers import Key, colour_classes, colour_grid
from zilzal.publish.maps.places import mark_places
from zilzal.publish.maps.reading import STUDY_THEMES, Layer, Reading, figures, layer_of, read_theme
from zilzal.publish.maps.region import has_region, region_map
from zilzal.publish.maps.remarks import geounit_notes, setting_notes, unassessed_note
from zilzal.publish.presentation.language import Language
from zilzal.publish.presentation.ranges import estimate_text
from zilzal.publish.presentation.suppositions import assumed_types
from zilzal.publish.presentation.themes import Theme
from zilzal.results.model import ScenarioResult

_MOST_READINGS_NAMED = 60


def theme_of(atlas: Atlas, scenario_id: str, theme_id: str) -> Theme | None:
    """The theme at the scenario's leading time, or None where it has no figure anywhere."""
    scenario, theme = atlas.scenarios[scenario_id], atlas.look.themes.get(theme_id)
    if theme is None or atlas.extent is None:
        return None
    if theme_id == "shaking":
        return atlas.look.shaking_of(scenario)
    theme = theme.at(scenario.leading_time)
    column = theme.column if theme.level == "geounit" else "mdr_pct"
    has_figures = column in scenario.geounits and scenario.geounits[column].notna().any()
    return theme if theme_id in STUDY_THEMES or has_figures else None


def theme_map(atlas: Atlas, scenario_id: str, theme: Theme) -> Drawing:
    """A drawing that holds no figure which it does not show."""
    scenario = atlas.scenarios[scenario_id]
    if has_region(atlas, scenario, theme):
        shown = atlas.showing([scenario_id], theme)
        return partial(region_map, atlas=shown, scenario=shown.scenarios[scenario_id], theme=theme)
    return partial(
        _theme_map,
        atlas=atlas.showing([scenario_id], theme, figures=False),
        scenario_id=scenario_id,
        theme=theme,
        reading=read_theme(atlas, scenario, theme),
    )


def _theme_map(
    canvas: Canvas, atlas: Atlas, scenario_id: str, theme: Theme, reading: Reading
) -> None:
    of_study, outline = theme.id in STUDY_THEMES, atlas.scenarios[scenario_id].outline
    extent = atlas.frame([] if of_study else [scenario_id])
    if theme.id == "vs30":
        readings = atlas.vs30_readings
        extent = extent.widened(atlas.plane.project(readings["lon"], readings["lat"]), times=2)
    faults = [outline] if outline and not of_study else []
    notes = [*reading.notes, *setting_notes(atlas, extent)]
    layout = Layout(canvas, notes)
    frame = Frame(layout.map, atlas, extent)
    draw_ground(frame)
    key = _colour(frame, theme, reading.layer)
    for fault in faults:
        key.entries += frame.fault(fault)
    if theme.id == "vs30":
        key.entries += _readings(frame, layout.name_style)
    if not of_study and theme.level != "raster":
        key.entries += mark_places(frame, scenario_id, layout.name_style)
    key.entries += name_everything(frame, layout.name_style, reading.priority, reading.labels)
    frame.name_contours(layout.name_style)
    key.notes = [*key.notes, *notes]
    layout.finish(frame, key, faults, reading.totals)


def _colour(frame: Frame, theme: Theme, layer: Layer) -> Key:
    if isinstance(layer, Grid):
        key = colour_grid(frame, theme, layer)
    elif isinstance(layer, np.ndarray):
        blank = frame.canvas.language.text("No data")
        key = colour_classes(frame, theme, layer, blank, squares=bool(frame.atlas.square_m))
    else:
        return colour_buildings(frame, theme, layer)
    draw_ways(frame)
    return key


def _readings(frame: Frame, style: Style) -> list[Entry]:
    """Where Vs30 was measured, with each figure if they are few."""
    readings, language = frame.atlas.vs30_readings, frame.canvas.language
    points = frame.atlas.plane.project(readings["lon"], readings["lat"])
    shown = frame.shown.holds(points)
    points, few = frame.place(points[shown]), shown.sum() <= _MOST_READINGS_NAMED
    marker = Marker("v", 8 if few else 3.5, "#00d0ff", width=0.8 if few else 0.3)
    frame.canvas.markers(points, marker)
    if few:
        frame.labels.reserve(points, 4)
        for point, vs30 in zip(points, readings["vs30"][shown], strict=True):
            frame.labels.point(language.number(vs30), replace(style, bold=True), point, None)
    return [Entry(marker, language.text("Measurement"))] if len(points) else []


def small_maps(canvas: Canvas, atlas: Atlas, scenario_ids: Sequence[str], theme: Theme) -> None:
    """A map for each scenario, all with one frame, one scale and one legend."""
    language, extent = canvas.language, atlas.frame(scenario_ids)
    scenarios = [atlas.scenarios[name] for name in scenario_ids]
    notes = [*_shared_notes(atlas, scenarios, language), *setting_notes(atlas, extent)]
    layout = Layout(canvas, notes, ticks=False)
    style, gap = layout.style, layout.style.size
    heading = style.leading * 2 + 2
    columns, width, height = _grid(layout.map, len(scenarios), extent, gap, heading)
    key, first = Key(theme.unit, [], notes), None
    for index, scenario in enumerate(scenarios):
        row, column = divmod(index, columns)
        cell = layout.map.part(column * (width + gap), row * (height + gap), width, height)
        cell.write_within(atlas.captions[scenario.id], 0, replace(style, bold=True), 1)
        if theme.column in scenario.summary:
            whole = estimate_text(scenario.summary, theme.column, language)
            text = language.text("Whole study area: {figure}", figure=whole)
            cell.write_within(text, style.leading, style, 1)
        frame = Frame(cell.below(heading), atlas, extent)
        first = first or frame
        draw_ground(frame)
        entries = _colour(frame, theme, layer_of(atlas, scenario, theme)).entries
        entries += frame.fault(scenario.outline) if scenario.outline else []
        key.entries = list(dict.fromkeys([*key.entries, *entries]))
        if atlas.square_m is None:
            name_geounits(frame, Style(5.5), figures(scenario, theme.column))
        if frame.opacity == 1:
            name_towns(frame, Style(5.5), most=3)
        frame.border()
    assert first is not None
    layout.finish(first, key, [scenario.outline for scenario in scenarios if scenario.outline])


def _shared_notes(
    atlas: Atlas, scenarios: Sequence[ScenarioResult], language: Language
) -> list[str]:
    missing = {s.id: unassessed_note(s, language) for s in scenarios}
    if len({tuple(note) for note in missing.values()}) == 1:
        notes = missing[scenarios[0].id]
    else:
        notes = [f"{name}: {note[0]}" for name, note in missing.items() if note]
    theme = atlas.look.themes["mdr"] if atlas.square_m else None
    return [
        *assumed_types(scenarios[0], language),
        *notes,
        *geounit_notes(atlas, scenarios[0], theme),
    ]


def _grid(
    canvas: Canvas, count: int, extent: Extent, gap: float, heading: float
) -> tuple[int, float, float]:
    """The number of columns that makes the maps largest, and each cell's width and height."""
    options = []
    for columns in range(1, count + 1):
        rows = math.ceil(count / columns)
        width = (canvas.width + gap) / columns - gap
        height = (canvas.height + gap) / rows - gap
        if height > heading and width > 0:
            metres_per_point = extent.framed(width / (height - heading)).width / width
            options.append((metres_per_point * (1 + (width < 100)), columns, width, height))
    return min(options)[1:]

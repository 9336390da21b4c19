"""The map of one theme of one scenario: by geounit, by building, or as a raster."""

from dataclasses import replace
from functools import partial

import numpy as np
import pandas as pd

from zilzal.base.arrays import Floats
from zilzal.publish.drawing.canvas import Canvas, Marker
from zilzal.publish.drawing.lettering import Style
from zilzal.publish.drawing.sheet import Sheet
from zilzal.publish.maps.area_layers import colour_classes, colour_grid
from zilzal.publish.maps.base.background import draw_ways
from zilzal.publish.maps.base.frame import Frame
from zilzal.publish.maps.base.layout import Layout
from zilzal.publish.maps.base.names import name_everything
from zilzal.publish.maps.building_layer import colour_buildings
from zilzal.publish.maps.mapped_results import STUDY_THEMES, MappedResults
from zilzal.publish.maps.notes import background_notes, geounit_notes, label_text, totals
from zilzal.publish.maps.regional_map import has_regional_map, regional_map
from zilzal.publish.maps.worst_places import mark_places
from zilzal.publish.presentation.annual.estimates import Estimates, inventory_of
from zilzal.publish.presentation.hours import why_this_time
from zilzal.publish.presentation.inventory_notes import inventory_notes
from zilzal.publish.presentation.themes import Theme
from zilzal.publish.presentation.wording import scenario_caption
from zilzal.results.model import ScenarioResult

_MOST_MEASUREMENTS_LABELLED = 60


def theme_sheet(mapped: MappedResults, scenario_id: str | None, theme: Theme) -> Sheet:
    """The map on its sheet, under the name of its files."""
    look, draw = (
        mapped.look,
        partial(theme_map, mapped=mapped, scenario_id=scenario_id, theme=theme),
    )
    if scenario_id is None:
        return Sheet(theme.id, theme.title, look.language.text("Before the earthquake"), draw)
    if theme.id in STUDY_THEMES:
        return Sheet(theme.id, theme.title, look.language.text("The same for every scenario"), draw)
    caption = scenario_caption(mapped.scenario(scenario_id), look.language)
    return Sheet(f"{scenario_id}_{theme.id}", look.title(theme), caption, draw)


def theme_map(canvas: Canvas, mapped: MappedResults, scenario_id: str | None, theme: Theme) -> None:
    """The town's own themes need no scenario."""
    area = mapped.area
    estimates = (
        inventory_of(mapped.results) if scenario_id is None else mapped.scenario(scenario_id)
    )
    scenario = (
        None if scenario_id is None or theme.id in STUDY_THEMES else mapped.scenario(scenario_id)
    )
    if scenario and has_regional_map(area, scenario, theme):
        theme = mapped.look.regional[theme.column]
        regional_map(canvas, area, scenario, theme, mapped.results.study.name)
        return
    extent = area.extent_of([scenario.id]) if scenario else area.extent
    if theme.id == "vs30":
        measured = mapped.results.vs30_readings.reindex(columns=["lon", "lat", "vs30"]).dropna()
        extent = extent.widened(area.plane.project(measured["lon"], measured["lat"]), times=2)
    layout = Layout(
        canvas, [*_notes(mapped, estimates, scenario, theme), *background_notes(mapped, extent)]
    )
    frame, style = layout.frame(area, extent), layout.name_style
    colour_theme(frame, mapped, estimates, theme)
    if theme.id == "vs30":
        _mark_measurements(frame, measured, style)
    if scenario:
        frame.fault(scenario.outline)
        if theme.level != "raster":
            mark_places(frame, scenario, style)
    if area.square_m is None:
        first = theme.column if theme.level == "geounit" else "mdr_pct" if scenario else "buildings"
        shown = geounit_values(estimates, theme.column) if theme.level != "building" else ()
        limits = theme.classes.breaks
        labels = [label_text(value, theme.column, canvas.language, limits) for value in shown]
        name_everything(frame, style, _ranks(geounit_values(estimates, first)), labels)
    else:
        name_everything(frame, style)
    frame.name_contours(style)
    layout.finish(frame, totals(estimates, theme, canvas.language))


def colour_theme(frame: Frame, mapped: MappedResults, estimates: Estimates, theme: Theme) -> None:
    """The theme's coloured layer, with the roads and rivers."""
    if theme.level == "building":
        colour_buildings(frame, theme, estimates)
        return
    rasters = estimates.rasters if isinstance(estimates, ScenarioResult) else {}
    grid = mapped.results.vs30 if theme.id == "vs30" else rasters.get(theme.column)
    if grid is None:
        values, blank = (
            geounit_values(estimates, theme.column),
            frame.canvas.language.text("No data"),
        )
        classes = theme.classes.index(values)
        colour_classes(frame, theme, classes, blank, squares=bool(frame.area.square_m))
    else:
        colour_grid(frame, theme, grid)
    draw_ways(frame)


def geounit_values(estimates: Estimates, column: str) -> Floats:
    """NaN where a geounit has no figure."""
    table = estimates.geounits
    return np.array(table[column] if column in table else [np.nan] * len(table), float)


def _notes(
    mapped: MappedResults, estimates: Estimates, scenario: ScenarioResult | None, theme: Theme
) -> list[str]:
    language = mapped.look.language
    if theme.level == "raster":
        note = language.text("A figure under a name is the mean over its buildings.")
        return [] if mapped.area.square_m else [note]
    notes = inventory_notes(scenario, language) if scenario else []
    if scenario and theme.time == scenario.leading_time:
        notes[:0] = why_this_time(scenario.summary, language)
    return [*notes, *geounit_notes(mapped, estimates, theme)]


def _ranks(values: Floats) -> Floats:
    """Figures that are printed alike share a rank, so that a change unseen moves no label."""
    printed = pd.Series([float(f"{value:.2g}") for value in values.tolist()], dtype=float)
    return np.where(values > 0, printed.rank(method="dense"), values)


def _mark_measurements(frame: Frame, measured: pd.DataFrame, style: Style) -> None:
    """Where Vs30 was measured, with each figure if they are few."""
    language, points = (
        frame.canvas.language,
        frame.area.plane.project(measured["lon"], measured["lat"]),
    )
    shown = frame.shown.holds(points)
    points, few = frame.place(points[shown]), shown.sum() <= _MOST_MEASUREMENTS_LABELLED
    marker = Marker("v", 8 if few else 3.5, "#00d0ff", width=0.8 if few else 0.3)
    frame.canvas.markers(points, marker)
    if few:
        frame.labels.reserve(points, 4)
        for point, vs30 in zip(points, measured["vs30"][shown], strict=True):
            frame.labels.point(language.number(vs30), replace(style, bold=True), point, None)
    if len(points):
        frame.legend.add(marker, language.text("Measurement"))

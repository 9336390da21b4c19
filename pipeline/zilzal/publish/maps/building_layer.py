"""Buildings on a map: footprints or dots for a town, and cells for more than paper can show."""

from collections.abc import Iterator
from dataclasses import replace
from typing import Any

import numpy as np
import pyarrow as pa
import pyarrow.compute
import shapely

from zilzal.base.arrays import Bools, Floats, Ints
from zilzal.publish.drawing.canvas import Marker, Paint
from zilzal.publish.maps.area_layers import colour_classes, list_classes
from zilzal.publish.maps.base.background import draw_ways
from zilzal.publish.maps.base.frame import Frame
from zilzal.publish.maps.base.plane import Extent
from zilzal.publish.presentation.annual.estimates import Estimates
from zilzal.publish.presentation.class_breaks import NO_DATA
from zilzal.publish.presentation.themes import Theme

MOST_DRAWN_SINGLY = 20_000
_POLAR_DEGREES = 80
_CELL_POINTS = 2.0
_LEAST_FOOTPRINT_POINTS = 1.6
_BACKGROUND = "#e6e8ea"


def colour_buildings(frame: Frame, theme: Theme, estimates: Estimates) -> None:
    """Each building in its class. One with no figure is never shown as undamaged."""
    if frame.area.spread:
        _by_geounit(frame, theme, estimates)
        return
    frame.boundaries(_BACKGROUND)
    draw_ways(frame)
    list_classes(frame, theme, opacity=1)
    if (rows := _few_in_view(frame, estimates, theme.column)) is None:
        _as_cells(frame, theme, estimates)
    else:
        _singly(frame, theme, rows)


def _singly(frame: Frame, theme: Theme, rows: pa.Table) -> None:
    points = frame.place(frame.area.plane.project(rows["lon"].to_numpy(), rows["lat"].to_numpy()))
    frame.backdrop.crowd(points)
    classes = _classes(theme, rows[theme.column])
    shapes = _footprints(frame, rows)
    dotted = shapely.is_missing(shapes)

    colours, language = frame.area.colours, frame.canvas.language
    size = _dot_size(points[dotted], frame)
    cross = Marker("x", size, colours.unassessed, colours.unassessed, max(size / 5, 0.35))
    hatched = Paint(colours.unassessed, "#ffffff", 0.2, hatched=True)
    # The worst come last, so that no lesser damage hides them.
    for index in np.unique(classes):
        chosen = classes == index
        if index == NO_DATA:
            paint, marker = hatched, cross
        else:
            fill = theme.classes.colours[index]
            paint = Paint(fill, colours.outline, 0.2)
            marker = Marker("o", size, fill, colours.outline, min(size / 12, 0.3))
        frame.polygons(shapes[chosen & ~dotted], paint, small=True)
        frame.canvas.markers(points[chosen & dotted], marker)

    for symbol, drawn in ((replace(cross, size=4.5, width=1), dotted), (hatched, ~dotted)):
        if (drawn & (classes == NO_DATA)).any():
            frame.legend.add(symbol, language.text("Not assessed"))
    if (rows["count"].to_numpy() != 1).any():
        frame.legend.notes.append(language.text("A dot may stand for several buildings."))


def _in_view(frame: Frame, estimates: Estimates, columns: list[str]) -> Iterator[pa.Table]:
    """A chunk at a time. Only the rows near the frame are projected."""
    plane = frame.area.plane
    near = Extent.around(plane.degrees(frame.shown.framed(1, 0.1).outline(8)))
    for chunk in estimates.buildings(["lon", "lat", *columns]):
        lon, lat = chunk["lon"].to_numpy(), chunk["lat"].to_numpy()
        shown = near.holds(np.column_stack([(lon - near.west) % 360 + near.west, lat]))
        shown |= np.abs(lat) > _POLAR_DEGREES
        shown[shown] = frame.shown.holds(plane.project(lon[shown], lat[shown]))
        yield chunk.filter(shown)


def _few_in_view(frame: Frame, estimates: Estimates, column: str) -> pa.Table | None:
    """None where there are too many to draw singly."""
    chunks = []
    for chunk in _in_view(
        frame, estimates, ["count", column, *["geometry"] * frame.area.footprints]
    ):
        chunks.append(chunk)
        if sum(map(len, chunks)) > MOST_DRAWN_SINGLY:
            return None
    return pa.concat_tables(chunks)


def _classes(theme: Theme, column: pa.ChunkedArray) -> Ints:
    if not theme.classes.values:
        return theme.classes.index(column.to_numpy())
    return _positions(column, pa.array(theme.classes.values))


def _footprints(frame: Frame, rows: pa.Table) -> Any:
    """In canvas points. None for a building that is a point, or for all if most are specks."""
    if not frame.area.footprints:
        return np.full(len(rows), None)
    shapes = frame.area.plane.shapes(shapely.from_wkb(rows["geometry"].to_numpy()))
    shapes = shapely.transform(shapes, frame.place)
    areas = shapely.area(shapes)
    if not (areas > 0).any() or np.median(areas[areas > 0]) < _LEAST_FOOTPRINT_POINTS**2:
        return np.full(len(rows), None)
    return np.where(areas > 0, shapely.simplify(shapes, 0.1), None)


def _dot_size(points: Floats, frame: Frame) -> float:
    """About the distance between neighbours, judged from how many share a patch of the paper."""
    patch = 16
    _, sharing = np.unique(points // patch @ (1, 1e4), return_counts=True)
    crowd = np.average(sharing, weights=sharing) if len(points) else 1
    return float(np.clip(0.85 * patch / crowd**0.5, 1.6, min(7, frame.canvas.width / 50)))


def _by_geounit(frame: Frame, theme: Theme, estimates: Estimates) -> None:
    """Counts that were spread over a geounit have no place finer than it."""
    language, ids = frame.canvas.language, pa.array(frame.area.ids)
    chunks = (
        (_positions(rows["geounit"], ids), rows["count"].to_numpy(), rows[theme.column])
        for rows in estimates.buildings(["geounit", "count", theme.column])
    )
    classes, _ = _summed(theme, chunks, len(ids))
    colour_classes(frame, theme, classes, language.text("No data"))
    draw_ways(frame)
    frame.legend.notes.append(language.text("The inventory has counts, not each building's place."))
    if theme.classes.values:
        frame.legend.notes.append(
            language.text("Each area shows the commonest class among its buildings.")
        )
    else:
        frame.legend.notes.append(language.text("Each area shows the mean of its buildings."))


def _positions(column: pa.ChunkedArray, values: pa.Array) -> Ints:
    found = pyarrow.compute.index_in(column, values)
    return np.asarray(found.fill_null(NO_DATA).to_numpy(), dtype=np.intp)


def _summed(
    theme: Theme, chunks: Iterator[tuple[Ints, Floats, pa.ChunkedArray]], size: int
) -> tuple[Ints, Bools]:
    """Each bin's mean or commonest class, and whether it has only unassessed buildings."""
    categories = len(theme.classes.values)
    unassessed, tallies = np.zeros(size), np.zeros((categories or 2, size))
    for bins, counts, column in chunks:
        classes = _classes(theme, column)
        blank, known = (bins >= 0) & (classes == NO_DATA), (bins >= 0) & (classes != NO_DATA)
        unassessed += np.bincount(bins[blank], counts[blank], size)
        cell, count = bins[known], counts[known]
        if categories:
            tallies += np.bincount(classes[known] * size + cell, count, tallies.size).reshape(
                -1, size
            )
        else:
            tallies[0] += np.bincount(cell, count, size)
            tallies[1] += np.bincount(cell, count * column.to_numpy()[known], size)
    if categories:
        assessed = tallies.sum(axis=0)
        classes = categories - 1 - tallies[::-1].argmax(axis=0)
    else:
        assessed = tallies[0]
        classes = theme.classes.index(tallies[1] / np.where(assessed > 0, assessed, np.nan))
    return np.where(assessed > 0, classes, NO_DATA), (assessed == 0) & (unassessed > 0)


def _as_cells(frame: Frame, theme: Theme, estimates: Estimates) -> None:
    """Each cell shows its buildings' mean or commonest class. One chunk is held at a time."""
    canvas, colours = frame.canvas, frame.area.colours
    shape = (round(canvas.height / _CELL_POINTS), round(canvas.width / _CELL_POINTS))
    chunks = _binned(frame, estimates, theme.column, shape)
    classes, blank = _summed(theme, chunks, shape[0] * shape[1])
    if theme.classes.values:
        note = canvas.language.text("Each cell shows the commonest class among its buildings.")
    else:
        note = canvas.language.text("Each cell shows the mean of its buildings.")
    classes[blank] = len(theme.classes.colours)
    frame.cells(classes.reshape(shape), [*theme.classes.colours, colours.unassessed])
    frame.legend.notes.append(note)
    if blank.any():
        frame.legend.add(Paint(colours.unassessed), canvas.language.text("Not assessed"))


def _binned(
    frame: Frame, estimates: Estimates, column: str, shape: tuple[int, int]
) -> Iterator[tuple[Ints, Floats, pa.ChunkedArray]]:
    scale = (shape[1] / frame.canvas.width, shape[0] / frame.canvas.height)
    for rows in _in_view(frame, estimates, ["count", column]):
        points = frame.area.plane.project(rows["lon"].to_numpy(), rows["lat"].to_numpy())
        x, y = (frame.place(points) * scale).astype(np.intp).T
        cell = np.ravel_multi_index((y, x), shape, mode="clip")
        yield np.asarray(cell), rows["count"].to_numpy(), rows[column]

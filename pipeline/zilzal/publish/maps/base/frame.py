"""A map frame: part of the plane on a canvas, with the polygons and faults drawn in it."""

import io
from collections.abc import Sequence
from dataclasses import replace
from typing import Any

import numpy as np
import shapely
from matplotlib.colors import to_rgba_array
from matplotlib.path import Path
from numpy.typing import ArrayLike
from PIL import Image

from zilzal.base.arrays import Floats, Ints
from zilzal.hazard.shaking import RuptureOutline
from zilzal.publish.data.geopackage_layers import rupture_shapes
from zilzal.publish.drawing.canvas import Canvas, Marker, Paint
from zilzal.publish.drawing.legend import Legend
from zilzal.publish.drawing.lettering import GREY, Style
from zilzal.publish.maps.base.label_backdrop import Backdrop
from zilzal.publish.maps.base.labels import Labels
from zilzal.publish.maps.base.plane import Extent, Plane
from zilzal.publish.maps.base.study_area import StudyArea
from zilzal.publish.maps.base.view import Stretch, polygon_path, view_of

_OPACITY_OVER_BASEMAP = 0.75


class Frame:
    """The canvas, filled with at least `extent`. Its own points run right and down."""

    def __init__(
        self, canvas: Canvas, area: StudyArea, extent: Extent, margin: float = 0.04
    ) -> None:
        self.canvas = replace(canvas, mirrored=False, clipped=True)
        self.area = area
        self.extent = extent
        self.shown = extent.framed(canvas.width / canvas.height, margin)
        self.view = view_of(area.surroundings, self.shown, canvas.width)
        self.metres_per_point = self.view.metres_per_point
        self.backdrop = Backdrop(canvas.width, canvas.height)
        self.labels = Labels(self.canvas, self.backdrop)
        self.legend = Legend()
        self.faults: list[RuptureOutline] = []
        """Those given to `fault`, in view or not. The locator shows them."""
        self.contours: list[Stretch] = []
        """Places for the figures of the contours that are drawn."""
        self.opacity = 1.0
        """Of the fills, which let a basemap show through."""

    def place(self, points: ArrayLike) -> Floats:
        """From the plane to the canvas."""
        return self.view.place(points)

    def distinct(self, points: Floats, spacing: float) -> Floats:
        """Places on the canvas for small symbols, without those that would fall on another."""
        placed = self.place(points)
        placed = placed[np.unique(np.rint(placed / spacing), axis=0, return_index=True)[1]]
        self.backdrop.crowd(placed)
        return placed

    def polygons(self, shapes: Any, paint: Paint, *, small: bool = False) -> None:
        """Shapes in canvas points, as one path. No label takes its ink from `small` ones."""
        if len(shapes):
            self.path(polygon_path(shapes), paint, small=small)

    def path(self, path: Path, paint: Paint, *, small: bool = False) -> None:
        """As `polygons`, for a path that the view already holds."""
        self.canvas.shape(path, paint)
        if len(path) and paint.fill and not small:
            self.backdrop.fill(path, paint.fill, paint.opacity)

    @property
    def boundary_width(self) -> float:
        """Thinner where many geounits are in view, so that lines do not drown their colours."""
        count = max(int(shapely.is_geometry(self.view.outlines).sum()), 1)
        return float(
            np.clip(0.012 * (self.canvas.width * self.canvas.height / count) ** 0.5, 0.12, 0.6)
        )

    def boundaries(self, fill: str | None = None, *, casing: bool = False) -> None:
        """The geounits, under or over another layer.

        A white `casing` keeps the lines visible over dark colours.
        """
        if casing:
            self.path(self.view.outline_path, Paint(None, "#ffffff", 3 * self.boundary_width))
        fill = fill if self.opacity == 1 else None
        outline = self.area.colours.outline
        self.path(self.view.outline_path, Paint(fill, outline, self.boundary_width))

    def basemap(self) -> None:
        basemap = self.area.basemap(self.extent)
        if basemap is None:
            return
        picture = Image.open(io.BytesIO(basemap.jpeg))
        corners = np.reshape(self.shown.bounds, (2, 2)) - (
            basemap.extent.west,
            basemap.extent.north,
        )
        (left, bottom), (right, top) = corners * (1, -1) * picture.width / basemap.extent.width
        size = (round(self.canvas.width * 2), round(self.canvas.height * 2))
        window, smooth = (left, top, right, bottom), Image.Resampling.BILINEAR
        shown = picture.transform(size, Image.Transform.EXTENT, window, smooth, fillcolor=255)
        self.canvas.image(np.asarray(shown.convert("RGBA")))
        self.opacity, self.labels.over_lines = _OPACITY_OVER_BASEMAP, True

    def cells(self, classes: Ints, colours: Sequence[str], opacity: float = 1) -> None:
        """A grid that fills the frame. Class -1 is left clear."""
        palette = np.vstack([to_rgba_array(list(colours), opacity), (1, 1, 1, 0)])
        pixels = np.rint(palette * 255).astype(np.uint8).view(np.uint32).ravel()[classes]
        pixels = pixels.view(np.uint8).reshape(*classes.shape, 4)
        self.canvas.image(pixels)
        self.backdrop.image(pixels)

    def name_contours(self, style: Style) -> None:
        """Each level once."""
        named = set()
        for stretch in self.contours:
            if stretch.name not in named and self.labels.along(stretch, style.scaled(0.85)):
                named.add(stretch.name)

    def fault(self, outline: RuptureOutline | None, *, plane: bool = False) -> None:
        """The top edge and the epicentre, and the plane if asked."""
        if outline is None:
            return
        self.faults.append(outline)
        language, colour = self.canvas.language, self.area.colours.fault
        surface, top, star = shapely.transform(
            list(rupture_shapes(outline).values()),
            lambda points: self.place(self.area.plane.project(*points.T)),
        )
        epicentre = shapely.get_coordinates(star)
        in_view = shapely.box(0, 0, self.canvas.width, self.canvas.height).intersects
        size = min(max(self.canvas.width / 40, 8), 13)
        if top is not None:
            if plane:
                paint = Paint("#ffffff", colour, 0.6, opacity=0.12, dashed=True)
                edge = polygon_path(surface)
                self.canvas.shape(edge, Paint(None, "#ffffff", 0.6))
                self.canvas.shape(edge, paint)
                self.legend.add(paint, language.text("Rupture, seen from above"))
            if in_view(top):
                self.labels.over_lines = True
                for ink, width in (("#ffffff", 0.24), (colour, 0.14)):
                    for line in shapely.get_parts(top):
                        self.canvas.line(shapely.get_coordinates(line), ink, size * width)
                self.legend.add(Paint(None, colour, 1.5), language.text("Top of the fault"))
        if in_view(star):
            self.canvas.markers(epicentre, Marker("*", size, "#ffffff", colour, 0.8))
            self.labels.reserve(epicentre, size * 0.35)
            self.legend.add(Marker("*", 8, "#ffffff", colour, 0.7), language.text("Epicentre"))

    def border(self) -> None:
        edge = replace(self.canvas, clipped=False)
        edge.rectangle(0, 0, edge.width, edge.height, Paint(line=GREY, width=0.6))


def fault_points(plane: Plane, outline: RuptureOutline) -> list[Floats]:
    """The top edge, the bottom edge and the epicentre, in the plane."""
    parts = (outline.top, outline.bottom, (outline.hypocentre,))
    return [plane.project(*np.transpose(part)[:2]) for part in parts]

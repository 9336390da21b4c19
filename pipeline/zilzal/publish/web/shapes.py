"""Geometry and rasters in the forms that the page's map library takes."""

import base64
import json
from collections.abc import Iterable
from io import BytesIO
from typing import Any

import numpy as np
import shapely

from zilzal.base.arrays import Bounds, Grid
from zilzal.publish.presentation.class_breaks import Classes

_DETAIL = 400
"""A polygon's outline is kept true to this fraction of its width."""


def geojson(geometries: Iterable[shapely.Geometry | None]) -> list[Any]:
    """A GeoJSON geometry, or None, for each: simplified, and rounded to about 0.1 m."""
    shapes = np.fromiter(geometries, dtype=object)
    tolerance = np.nan_to_num(np.sqrt(shapely.area(shapes)) / _DETAIL)
    shapes = shapely.transform(shapely.simplify(shapes, tolerance), lambda xy: xy.round(6))
    return [text and json.loads(text) for text in shapely.to_geojson(shapes)]


def anchors(polygons: Iterable[shapely.Geometry | None]) -> list[list[float] | None]:
    """For each polygon, the latitude and longitude of the point where its name has most room."""
    shapes = np.fromiter(polygons, dtype=object)
    tolerance = np.nan_to_num(np.sqrt(shapely.area(shapes)) / 20, nan=1.0)
    centres = shapely.get_point(shapely.maximum_inscribed_circle(shapes, tolerance), 0)
    return [centre and [round(centre.y, 6), round(centre.x, 6)] for centre in centres]


def corners(bounds: Bounds) -> list[list[float]]:
    """South-west and north-east, each as latitude and longitude."""
    west, south, east, north = bounds
    return [[south, west], [north, east]]


def overlay(grid: Grid, classes: Classes) -> dict[str, Any]:
    """A raster in its classes' colours, as a PNG whose rows are spaced as in Web Mercator."""
    from PIL import Image

    _, south, _, north = grid.bounds
    rows = len(grid.values)
    top, bottom = np.arcsinh(np.tan(np.radians([north, south])))
    northings = top + (bottom - top) * (np.arange(2 * rows) + 0.5) / (2 * rows)
    lat = np.degrees(np.arctan(np.sinh(northings)))
    sources = ((north - lat) / (north - south) * rows).astype(int)
    image = Image.fromarray((classes.index(grid.values)[sources] + 1).astype(np.uint8))
    image.putpalette(b"".join(bytes.fromhex(c[1:]) for c in ("#ffffff", *classes.colours)))
    png = BytesIO()
    image.save(png, "PNG", transparency=0)
    source = "data:image/png;base64," + base64.b64encode(png.getvalue()).decode()
    return {"source": source, "bounds": corners(grid.bounds)}

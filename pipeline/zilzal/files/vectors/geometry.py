"""Repairing and measuring geometry."""

from typing import Any

import numpy as np
import shapely

from zilzal.base.arrays import Bools, Floats

Shapes = Any
"""A numpy array of shapely geometries, with None where there is none."""

_SEMI_MAJOR_M = 6_378_137.0
_ECCENTRICITY_SQUARED = 0.00669437999014


def is_polygonal(shapes: Shapes) -> Bools:
    return np.asarray(shapely.get_dimensions(shapes) == 2)


def repaired(shapes: Shapes) -> Shapes:
    """Valid geometry. Both lobes of a bow-tie are kept, and overlapping parts count once."""
    mended = shapely.make_valid(shapes, method="structure", keep_collapsed=False)
    collapsed = shapely.is_empty(mended)
    mended[collapsed] = shapely.centroid(shapes[collapsed])
    return mended


def highest_parts(collection: shapely.Geometry) -> shapely.Geometry:
    """The polygons of a mixed collection, else its lines, else its points."""
    parts = shapely.get_parts(collection)
    dimensions = shapely.get_dimensions(parts)
    return shapely.union_all(shapely.make_valid(parts[dimensions == dimensions.max()]))


def inner_points(shapes: Shapes) -> tuple[Floats, Floats]:
    """Each shape's centroid, or a point within it where the centroid falls outside."""
    points = shapely.centroid(shapes)
    outside = is_polygonal(shapes) & ~shapely.intersects(shapes, points)
    points[outside] = shapely.point_on_surface(shapes[outside])
    return shapely.get_x(points), shapely.get_y(points)


def ground_area_m2(shapes: Shapes) -> Floats:
    """Area on the WGS 84 ellipsoid of shapes in degrees; NaN for what is not a polygon.

    The area in square radians times M N cos(latitude), with the radii of curvature M and N taken
    at the centroid. The error is of second order in the shape's height: 1e-5 at 100 km.
    """
    latitude = np.radians(shapely.get_y(shapely.centroid(shapes)))
    flattening = 1 - _ECCENTRICITY_SQUARED * np.sin(latitude) ** 2
    radii_m2 = _SEMI_MAJOR_M**2 * (1 - _ECCENTRICITY_SQUARED) / flattening**2
    area_m2 = shapely.area(shapes) * np.radians(1) ** 2 * radii_m2 * np.cos(latitude)
    return np.where(is_polygonal(shapes), area_m2, np.nan)

"""The GeoPackage's layers: each one's name, geometry and rows."""

from collections.abc import Callable, Iterable, Iterator
from dataclasses import dataclass
from typing import Any

import numpy as np
import pandas as pd
import pyarrow as pa
import shapely

from zilzal.base.arrays import Floats
from zilzal.files.vectors.geometry import Shapes
from zilzal.hazard.shaking import RuptureOutline
from zilzal.publish.data.plan_tables import street_rows
from zilzal.publish.data.result_tables import facility_rows, result_tables
from zilzal.publish.presentation.themes import main_typologies
from zilzal.results.model import Results, ScenarioResult

FILE = "results.gpkg"
GEOMETRY = "geometry"
"""The column of WKB in every chunk of a layer that has a geometry."""

_CRACK_DEGREES = 0.001
SLIVER_DEGREES = 1e-5
"""Half the width, about a metre, given to the outline of a vertical fault or a point source."""

# A column with no value in it has no type of its own. Any that is not named here is real.
_EMPTY_TYPES = {
    **dict.fromkeys(
        (
            *("row", "count", "rank", "harm_rank", "survey_rank", "inspection_rank"),
            *("clearing_rank", "priority"),
        ),
        pa.int64(),
    ),
    **dict.fromkeys(
        (
            *("id", "name", "scenario", "geounit", "typology", "harm_measure", "model"),
            *("conversion", "method", "retrofit", "benefit", "item", "unit", "site"),
            *("time_of_day", "alert", "alert_basis", "figure", "source", "measure"),
            *("severity", "kind", "message", "remedy", "message_en", "remedy_en", "file"),
        ),
        pa.string(),
    ),
}


@dataclass(frozen=True)
class Layer:
    """A layer, or with no `geometry_type` a plain table."""

    kind: str
    """The name, less the scenario's id."""
    geometry_type: str | None
    schema: pa.Schema
    rows: int
    chunks: Callable[[], Iterable[pa.Table]]
    scenario: ScenarioResult | None = None

    @property
    def name(self) -> str:
        return f"{self.kind}_{self.scenario.id}" if self.scenario else self.kind

    @property
    def is_of_buildings(self) -> bool:
        return self.kind in ("buildings", "annual_buildings")

    @property
    def columns(self) -> list[str]:
        return [name for name in self.schema.names if name != GEOMETRY]


def geopackage_layers(results: Results) -> list[Layer]:
    """Every layer and table. The first is the one that a reader opens when none is named."""
    layers = [_geounits("geounits", results, s.geounits, s) for s in results.scenarios]
    if results.annual:
        layers.append(_geounits("annual_geounits", results, results.annual.geounits))
    if results.study.outputs.buildings == "gpkg":
        layers += building_layers(results)
    if results.scenarios:
        layers += _ruptures(results)
    layers += _context(results)
    layers += [
        _multiple("streets", street_rows(s.streets), s.streets.geometry.to_numpy(), s)
        for s in results.scenarios
        if s.streets is not None
    ]
    if results.geounits.geometry.notna().any():
        layers.append(_population(results))
    for name, frame in result_tables(results).items():
        if name == "problems":
            frame = frame.astype({"value": "str", "row": "Int64", "kind": "str"})
        if name in ("problems", "retrofit_buildings", "annual_earthquakes"):
            layers.append(_layer(name, frame, "Point", _points(frame)))
        else:
            layers.append(_layer(name, frame))
    return layers


def building_layers(results: Results) -> list[Layer]:
    """Each scenario's buildings, then those of an average year."""
    geometry, rows = results.building_geometry, results.building_rows
    layers = [
        Layer("buildings", geometry, s.building_schema, rows, s.buildings, s)
        for s in results.scenarios
    ]
    if annual := results.annual:
        schema = annual.building_schema
        layers.append(Layer("annual_buildings", geometry, schema, rows, annual.buildings))
    return layers


def rupture_shapes(outline: RuptureOutline) -> dict[str, shapely.Geometry | None]:
    """The rupture seen from above, its top edge and its epicentre, by the name of their layer."""
    lon, lat, _ = outline.hypocentre
    top, bottom = (_beside(lon, edge) for edge in (outline.top, outline.bottom))
    rings = zip(np.split(top, outline.breaks), np.split(bottom, outline.breaks), strict=True)
    surface = shapely.Point(lon, lat)
    if len(np.unique(top, axis=0)) > 1:
        faces = [shapely.Polygon(np.vstack([upper, lower[::-1]])) for upper, lower in rings]
        surface = _joined(shapely.make_valid(faces))
    edges = shapely.MultiLineString([_beside(lon, edge) for edge in outline.upper_edges])
    if not (surface.geom_type.endswith("Polygon") and surface.area > SLIVER_DEGREES**2):
        surface = surface.buffer(SLIVER_DEGREES)
    return {
        "ruptures": shapely.multipolygons(shapely.get_parts(surface)),
        "rupture_top_edges": shapely.line_merge(edges) if edges.length else None,
        "epicentres": shapely.Point(lon, lat),
    }


def _joined(faces: Any) -> Any:
    """One shape, with upright strips as slivers, and no crack where strips nearly meet."""
    if len(faces) == 1:
        return faces[0]
    wider = shapely.buffer(
        faces, _CRACK_DEGREES + SLIVER_DEGREES, join_style="mitre", cap_style="square"
    )
    return shapely.union_all(wider).buffer(-_CRACK_DEGREES, join_style="mitre")


def _beside(lon: float, edge: Iterable[tuple[float, float, float]]) -> Floats:
    """An edge's (lon, lat), kept in one piece where it crosses the 180th meridian."""
    points = np.array(edge, dtype=float)[:, :2]
    points[:, 0] -= 360 * np.round((points[:, 0] - lon) / 360)
    return points


def _ruptures(results: Results) -> Iterator[Layer]:
    outlines = [(s, s.outline) for s in results.scenarios if s.outline]
    rows = [
        (
            *(scenario.id, scenario.name, outline.magnitude, outline.rake, *outline.hypocentre),
            min(point[2] for point in outline.top),
            max(point[2] for point in outline.bottom),
        )
        for scenario, outline in outlines
    ]
    numbers = ["magnitude", "rake", "lon", "lat", "depth_km", "top_km", "bottom_km"]
    frame = pd.DataFrame(rows, columns=["scenario", "name", *numbers])
    frame = frame.astype(dict.fromkeys(numbers, float))
    shapes = [rupture_shapes(outline) for _, outline in outlines]
    types = {"ruptures": "MultiPolygon", "rupture_top_edges": "LineString", "epicentres": "Point"}
    edges = [shape["rupture_top_edges"] for shape in shapes]
    if (shapely.get_num_geometries(edges) > 1).any():
        types["rupture_top_edges"] = "MultiLineString"
        for shape, edge in zip(shapes, edges, strict=True):
            shape["rupture_top_edges"] = edge and shapely.multilinestrings(shapely.get_parts(edge))
    for name, geometry_type in types.items():
        yield _layer(name, frame, geometry_type, [shape[name] for shape in shapes])


def _context(results: Results) -> Iterator[Layer]:
    """A layer has one type of geometry, so water and open spaces are each parted in two."""
    for kind, frame in results.context.items():
        shapes, rows = frame.geometry.to_numpy(), pd.DataFrame(frame.drop(columns=GEOMETRY))
        areas = shapely.get_dimensions(shapes) == 2
        if kind == "facilities":
            for scenario in results.scenarios or [None]:
                yield _layer(kind, facility_rows(results, scenario), "Point", shapes, scenario)
        elif kind == "places":
            yield _layer(kind, rows, "Point", shapes)
        elif kind == "roads":
            yield _multiple(kind, rows, np.where(areas, shapely.boundary(shapes), shapes))
        elif kind == "open_spaces":
            if areas.any():
                yield _multiple(kind, rows[areas], shapes[areas])
            if not areas.all():
                points = shapely.point_on_surface(shapes[~areas])
                yield _layer("open_space_points", rows[~areas], "Point", points)
        else:
            for name, chosen in (("waterways", ~areas), ("water", areas)):
                if chosen.any():
                    yield _multiple(name, rows[chosen], shapes[chosen])


def _multiple(
    kind: str, rows: pd.DataFrame, shapes: Shapes, scenario: ScenarioResult | None = None
) -> Layer:
    parts, owner = shapely.get_parts(shapes, return_index=True)
    if kind in ("water", "open_spaces"):
        return _layer(kind, rows, "MultiPolygon", shapely.multipolygons(parts, indices=owner))
    lines = shapely.multilinestrings(parts, indices=owner)
    return _layer(kind, rows, "MultiLineString", lines, scenario)


def _population(results: Results) -> Layer:
    """The geounits before the earthquake."""
    counted = results.annual or results.headline
    frame = counted.geounits[["id", "name", "buildings", "residents"]]
    local = [c for c in results.geounits if c.casefold() in ("name_en", "name_fr", "name_ar")]
    columns = {c: results.geounits[c].array for c in local}
    frame = frame.assign(**columns, main_typology=main_typologies(results).array)
    return _layer("population", frame, "MultiPolygon", results.geounits.geometry)


def _geounits(
    kind: str, results: Results, figures: pd.DataFrame, scenario: ScenarioResult | None = None
) -> Layer:
    own = results.geounits.drop(columns=["id", "name", GEOMETRY]).reset_index(drop=True)
    frame = pd.concat([figures.reset_index(drop=True), own], axis=1)
    return _layer(kind, frame, "MultiPolygon", results.geounits.geometry, scenario)


def _points(frame: pd.DataFrame) -> Iterable[shapely.Point | None]:
    places = frame.reindex(columns=["lon", "lat"]).to_numpy(dtype=float, na_value=np.nan)
    return np.where(np.isfinite(places).all(axis=1), shapely.points(places), None)


def _layer(
    kind: str,
    frame: pd.DataFrame,
    geometry_type: str | None = None,
    shapes: Iterable[shapely.Geometry | None] = (),
    scenario: ScenarioResult | None = None,
) -> Layer:
    columns = {name: _column(name, values) for name, values in frame.items()}
    if geometry_type:
        wkb = shapely.to_wkb(np.fromiter(shapes, dtype=object))
        columns[GEOMETRY] = pa.array(wkb, pa.binary())
    table = pa.table(columns)
    return Layer(kind, geometry_type, table.schema, len(table), lambda: [table], scenario)


def _column(name: str, values: pd.Series) -> pa.Array:
    is_plain = isinstance(values.dtype, np.dtype)
    column = pa.array(values.to_numpy() if is_plain else values, from_pandas=True)
    if pa.types.is_dictionary(column.type):
        return column.dictionary_decode()
    if pa.types.is_null(column.type) or (name in _EMPTY_TYPES and column.null_count == len(column)):
        return pa.nulls(len(column), _EMPTY_TYPES.get(name, pa.float64()))
    return column

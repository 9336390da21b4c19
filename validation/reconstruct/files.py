"""The examples' layers as text, the same on every platform."""

import json
from collections.abc import Iterable, Mapping

import pandas as pd
import shapely


def csv_text(table: pd.DataFrame) -> str:
    """Shapes in the column `wkt` are written to a tenth of a metre."""
    if "wkt" in table and shapely.is_geometry(table["wkt"]).all():
        table = table.assign(wkt=shapely.to_wkt(table["wkt"], rounding_precision=1))
    return str(table.to_csv(index=False, lineterminator="\n"))


def geojson_text(polygons: Mapping[str, shapely.Polygon], column: str, epsg: int) -> str:
    """Polygons in whole metres, a line each, with their keys in `column`."""
    features = [
        {
            "type": "Feature",
            "properties": {column: key},
            "geometry": {
                "type": "Polygon",
                "coordinates": [shapely.get_coordinates(polygon).astype(int)[::-1].tolist()],
            },
        }
        for key, polygon in polygons.items()
    ]
    return _collection_text(features, epsg)


def layer_text(table: pd.DataFrame, epsg: int) -> str:
    """GeoJSON of a table whose shapes are in `wkt`, a line each."""
    rows = json.loads(table.drop(columns="wkt").to_json(orient="records"))
    features = [
        {"type": "Feature", "properties": row, "geometry": shape.__geo_interface__}
        for row, shape in zip(rows, table["wkt"], strict=True)
    ]
    return _collection_text(features, epsg)


def _collection_text(features: Iterable[object], epsg: int) -> str:
    crs = json.dumps({"type": "name", "properties": {"name": f"urn:ogc:def:crs:EPSG::{epsg}"}})
    lines = ",\n".join(json.dumps(feature, ensure_ascii=False) for feature in features)
    return f'{{"type": "FeatureCollection", "crs": {crs}, "features": [\n{lines}\n]}}\n'

"""A layer of buildings as GeoParquet 1.0."""

import json
from pathlib import Path

import pyarrow as pa

from zilzal.publish.data.geopackage_layers import Layer


def write_geoparquet(layer: Layer, note: str, folder: Path) -> None:
    """Write one row group for each chunk."""
    import pyarrow.parquet
    from pyproj import CRS

    geometry = {
        "encoding": "WKB",
        "geometry_types": [] if layer.geometry_type == "Unknown" else [layer.geometry_type],
        "crs": CRS.from_epsg(4326).to_json_dict(),
    }
    geo = {"version": "1.0.0", "primary_column": "geometry", "columns": {"geometry": geometry}}
    schema = layer.schema.with_metadata({"geo": json.dumps(geo), "note": note})
    # Trying a dictionary on columns whose values never repeat would double the time.
    repeating = [f.name for f in schema if not pa.types.is_floating(f.type)]
    repeating = [name for name in repeating if name not in ("id", "geometry")]
    path = folder / f"{layer.name}.parquet"
    with pyarrow.parquet.ParquetWriter(path, schema, use_dictionary=repeating) as writer:
        for chunk in layer.chunks():
            writer.write_table(chunk)

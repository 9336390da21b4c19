"""The indicative source model of Algeria: the area sources of the table `algeria_zones`."""

from collections.abc import Iterator
from typing import Any

import numpy as np
import shapely

from zilzal.base.arrays import Bounds, records
from zilzal.hazard.geodesy import distance_to_bounds_km
from zilzal.hazard.sources.distributed import DistributedSource
from zilzal.hazard.sources.seismicity import Scaling, Seismicity
from zilzal.inputs.checks import CheckedTable
from zilzal.inputs.model_tables import ModelTables
from zilzal.inputs.source_models.entry import Entry
from zilzal.messages.errors import Kind, refusal
from zilzal.messages.message import msg
from zilzal.messages.problems import Problems
from zilzal.study.annual import Annual

ZONES = "algeria_zones"
_FARTHEST_KM = 20
"""A choice: further from every zone, a town's risk is that of earthquakes which the zones omit."""
_SEAM_DEGREES = 0.02
"""Neighbouring zones may leave a sliver this wide between them."""


def read_zones(
    settings: Annual, scaling: Scaling, town: Bounds, tables: ModelTables, problems: Problems
) -> Iterator[DistributedSource]:
    table, file = tables.rows(ZONES), tables.file(ZONES)
    CheckedTable(table, file, problems).unique("name")
    outlines = []
    for number, row in zip(table.index, records(table), strict=True):
        entry = Entry(file, row["name"], number)
        with problems.collecting():
            outlines.append(_outline(entry, row["wkt"]))
            yield _zone(entry, outlines[-1], row, settings, scaling)
    if not problems.failed:
        _check_cover(shapely.union_all(outlines), town, file, problems)


def _check_cover(zones: shapely.Geometry, town: Bounds, file: str, problems: Problems) -> None:
    """Warn a town that is not wholly in the zones, and refuse one that is far from them."""
    box, seamless = shapely.MultiPoint([town[:2], town[2:]]).envelope, zones.buffer(_SEAM_DEGREES)
    if seamless.covers(box):
        return
    message = msg("part of the town is outside the zones, where earthquakes are not counted")
    remedy = msg("Give `sources` a source model of the region, or scenarios an `annual_rate`.")
    if not seamless.intersects(box):
        lon, lat = shapely.get_coordinates(shapely.segmentize(zones, _SEAM_DEGREES)).T
        message = msg(
            "the town is {km:,.0f} km outside the nearest zone, and earthquakes outside the zones "
            "are not counted",
            km=(km := distance_to_bounds_km(lon, lat, town)),
        )
        if km > _FARTHEST_KM:
            raise refusal(Kind.MODEL_RANGE, message, remedy, file=file)
    plain = msg("Outside the zones of earthquakes, the annual risk is too low.")
    problems.warn(Kind.MODEL_RANGE, message, remedy, file=file, plain=plain)


def _outline(entry: Entry, wkt: str) -> shapely.Polygon:
    shape = shapely.from_wkt(wkt, on_invalid="ignore")
    parts = shapely.get_parts(shape)
    if len(parts) != 1 or parts[0].geom_type != "Polygon" or parts[0].interiors:
        why = msg("`wkt` must be one closed polygon, with no hole")
        raise entry.refusal(why, msg("Correct it."), kind=Kind.GEOMETRY)
    return entry.outline(entry.places("wkt", shapely.get_coordinates(shape).ravel().tolist()))


def _zone(
    entry: Entry, outline: shapely.Polygon, row: dict[str, Any], settings: Annual, scaling: Scaling
) -> DistributedSource:
    cell = {name: (name, value) for name, value in row.items()}
    law = cell["a"], cell["b"], cell["mmin"], cell["mmax"]
    crust_km = entry.crust_km(cell["top_km"], cell["bottom_km"])
    seismicity = Seismicity(
        entry.id,
        *entry.gutenberg_richter(*law, settings.magnitude_step),
        scaling,
        entry.aspect_ratio(cell["aspect_ratio"]),
        *crust_km,
    )
    return DistributedSource(
        seismicity,
        entry.grid(outline, ("area_spacing_km", settings.area_spacing_km)),
        planes=np.array([[1, *entry.plane(cell["strike"], cell["dip"], cell["rake"])]]),
        depths=np.array([[1, entry.depth_km(cell["depth_km"], *crust_km)]]),
    )

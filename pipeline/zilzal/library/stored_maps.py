"""What the maps need of a run, rebuilt from the files that every release has written.

A folder holds neither the study's style nor the shaking beyond the study area, so its maps have
the built-in colours and show the study area alone.
"""

from itertools import accumulate
from typing import TYPE_CHECKING, Any

import geopandas as gpd
import numpy as np
import pandas as pd
import pyarrow as pa
import pyarrow.feather
import shapely

from zilzal.base.arrays import Grid
from zilzal.damage.scales import EMS98, HAZUS, PARK_ANG
from zilzal.files.rasters.bands import open_raster
from zilzal.hazard.shaking import RuptureOutline
from zilzal.library.results import geo_frame
from zilzal.results.annual import AnnualResult
from zilzal.results.model import Results, RetrofitResults, ScenarioResult, leading_time
from zilzal.risk.grids import is_measure
from zilzal.study.annual import Annual
from zilzal.study.damage import DamageSettings
from zilzal.study.model import Study
from zilzal.study.shaking import Scenario

if TYPE_CHECKING:
    from zilzal.library.output_folder import OutputFolder

_NO_BUILDINGS = pa.schema({"lon": pa.float64(), "lat": pa.float64()}).empty_table()
_NO_ROWS = pd.DataFrame()


def drawable(folder: "OutputFolder") -> Results:
    stored = folder.summary
    scenarios = tuple(_scenario(folder, each) for each in stored["scenarios"].values())
    annual = _annual(folder) if "annual" in stored else None
    first = scenarios[0] if scenarios else annual
    assert first
    units, facilities = "annual_geounits", "facilities"
    if scenarios:
        units, facilities = (f"{kind}_{scenarios[0].id}" for kind in ("geounits", "facilities"))
    geounits = geo_frame(folder.table(units).select(["id", "name", "geometry"]))
    buildings = pa.concat_tables(first.buildings())
    points = "geometry" not in buildings.column_names or _are_points(buildings["geometry"])
    column = "n_{}" if scenarios else "rate_{}_or_worse"
    scale = next(
        s for s in (HAZUS, EMS98, PARK_ANG) if column.format(s.states[-1]) in first.summary
    )
    study = Study.model_construct(
        name=stored["name"],
        note=stored["note"],
        buildings=None,
        scenarios=[each.settings for each in scenarios],
        # The method chooses the classes of the vulnerability maps, and only this one has its own.
        damage=DamageSettings(method="algerian_urm") if scale is PARK_ANG else DamageSettings(),
    )
    return Results(
        study=study,
        scale=scale,
        geounits=geounits,
        bounds=tuple(geounits.total_bounds),
        building_rows=len(buildings),
        building_geometry="Point" if points else "Unknown",
        vs30=_grid(folder, "vs30"),
        scenarios=scenarios,
        retrofits=RetrofitResults(_NO_ROWS, _NO_ROWS, _NO_ROWS, _NO_ROWS),
        problems=_NO_ROWS,
        past_earthquakes=(),
        provenance=stored["provenance"],
        spread=stored.get("spread", False),
        context=_context(folder, facilities),
        annual=annual,
    )


def _annual(folder: "OutputFolder") -> AnnualResult:
    summary = folder.summary["annual"]
    return AnnualResult(
        settings=Annual(),
        basis=summary["basis"],
        summary=summary,
        geounits=folder.table("annual_geounits").drop_columns("geometry").to_pandas(),
        typologies=_NO_ROWS,
        hazard=_NO_ROWS,
        return_periods=_NO_ROWS,
        event_means=_NO_ROWS,
        earthquakes=_NO_ROWS,
        building_files=_building_files(folder, "annual_buildings"),
        incomplete=summary["incomplete"],
    )


def _building_files(folder: "OutputFolder", layer: str) -> tuple[pa.Buffer]:
    rows = pa.BufferOutputStream()
    pyarrow.feather.write_feather(folder.table(layer) if folder.has(layer) else _NO_BUILDINGS, rows)
    return (rows.getvalue(),)


def _scenario(folder: "OutputFolder", summary: dict[str, Any]) -> ScenarioResult:
    name, time = summary["id"], summary.get("time_of_day")
    summary = {"time_of_day": time, "leading_time": leading_time(time, summary)} | summary
    grids = {measure: _grid(folder, f"{name}_{measure}") for measure in filter(is_measure, summary)}
    rasters = {measure: grid for measure, grid in grids.items() if grid}
    # One intensity everywhere is named in the caption.
    degrees: Any = np.unique(rasters["intensity"].values) if [*rasters] == ["intensity"] else []
    settings = Scenario.model_construct(
        id=name,
        name=summary["name"],
        time=time,
        degrees=(round(float(degrees[0]), 2),) if len(degrees) == 1 else (),
    )
    outline = _outline(folder, name)
    return ScenarioResult(
        settings=settings,
        outline=outline,
        magnitude=outline.magnitude if outline else None,
        fields=0,
        leading_time=summary["leading_time"],
        summary=summary,
        geounits=folder.table(f"geounits_{name}").drop_columns("geometry").to_pandas(),
        typologies=_NO_ROWS,
        branches=pd.DataFrame(columns=["geounit"]),
        rasters=rasters,
        lethality=None,
        borrowed_ranges=False,
        incomplete={},
        building_files=_building_files(folder, f"buildings_{name}"),
    )


def _are_points(wkb: pa.ChunkedArray) -> bool:
    return bool((shapely.get_type_id(shapely.from_wkb(wkb)) <= shapely.GeometryType.POINT).all())


def _grid(folder: "OutputFolder", name: str) -> Grid | None:
    if f"rasters/{name}.tif" not in folder.summary["provenance"]["outputs"]:
        return None
    with folder.reading(f"rasters/{name}.tif") as file, open_raster(str(file)) as raster:
        return Grid(raster.read(1, masked=True).astype(float).filled(np.nan), tuple(raster.bounds))


def _outline(folder: "OutputFolder", scenario: str) -> RuptureOutline | None:
    """Right as seen from above, which is all that a map shows."""
    surfaces, edges = (geo_frame(folder.table(name)) for name in ("ruptures", "rupture_top_edges"))
    for row, edge in zip(surfaces.itertuples(), edges.geometry, strict=True):
        if row.scenario == scenario:
            # Each ring is cut in two halves, which a map joins again.
            rings = [_points(part.exterior, row.top_km) for part in row.geometry.geoms]
            tops = [ring[: len(ring) // 2] for ring in rings]
            bottoms = [ring[len(ring) // 2 :][: len(ring) // 2][::-1] for ring in rings]
            return RuptureOutline(
                row.magnitude,
                row.rake,
                (row.lon, row.lat, row.depth_km),
                sum(tops, ()),
                sum(bottoms, ()),
                breaks=tuple(accumulate(map(len, tops[:-1]))),
                upper_edges=tuple(_points(line, row.top_km) for line in shapely.get_parts(edge)),
            )
    return None


def _points(line: shapely.LineString, depth_km: float) -> tuple[tuple[float, float, float], ...]:
    return tuple((lon, lat, depth_km) for lon, lat in line.coords)


def _context(folder: "OutputFolder", facilities: str) -> dict[str, gpd.GeoDataFrame]:
    layers = {
        "roads": ["roads"],
        "water": ["water", "waterways"],
        "places": ["places"],
        "open_spaces": ["open_spaces", "open_space_points"],
        "facilities": [facilities],
    }
    # The user may have saved a layer of such a name into the file.
    ours = folder.layers - set(folder.summary["provenance"].get("carried_over", ()))
    return {
        kind: pd.concat(parts, ignore_index=True)
        for kind, names in layers.items()
        if (parts := [geo_frame(folder.table(name)) for name in names if name in ours])
    }

"""Squares that stand in for geounits, where a study has one polygon to colour or none."""

from collections.abc import Iterator
from dataclasses import replace

import geopandas as gpd
import numpy as np
import pandas as pd
import shapely

from zilzal.consequences.model import SEVERITIES
from zilzal.consequences.people import TIMES
from zilzal.publish.maps.base.plane import Extent, Plane
from zilzal.results.annual import FIGURES, AnnualResult
from zilzal.results.figures import summed_columns
from zilzal.results.model import Results, ScenarioResult

_MOST_ACROSS = 40
_SIDES_M = [factor * 10**power for power in range(1, 7) for factor in (1, 2, 5)]
_MEASURES = ("intensity", "pga_g")


def additive_columns() -> list[str]:
    """The columns of the squares that can be added up again."""
    return ["buildings", *_summed(), *(f"injured_{time}" for time in TIMES)]


def _summed() -> list[str]:
    return [*summed_columns(), "unusable_uncertain", "residents"]


def on_squares(results: Results, plane: Plane, extent: Extent) -> tuple[Results, float]:
    """The results with the buildings' figures added up by square, and the squares' side in metres.

    The geometry is in the plane. There are no more squares across than the inventory can fill.
    """
    across = min(_MOST_ACROSS, max(8, results.building_rows**0.5 / 2))
    side = next(side for side in _SIDES_M if extent.span / side <= across)
    corner = np.array([extent.west, extent.south]) - side / 2
    tables = [_added(_sums(scenario, plane, corner, side)) for scenario in results.scenarios]
    index, annual = tables[0].index if tables else [], results.annual
    if annual:
        sums = _added(_annual_sums(annual, plane, corner, side))
        index, annual = sums.index, replace(annual, geounits=sums.reset_index(drop=True))
    x, y = (corner + np.array(list(index)) * side).T
    squares = gpd.GeoDataFrame(
        {"id": "", "name": "", "geometry": shapely.box(x, y, x + side, y + side)}
    )
    scenarios = tuple(
        replace(scenario, geounits=_as_geounits(table))
        for scenario, table in zip(results.scenarios, tables, strict=True)
    )
    return replace(results, geounits=squares, scenarios=scenarios, annual=annual), side


def _added(chunks: Iterator[pd.DataFrame]) -> pd.DataFrame:
    return pd.concat(chunks).groupby(level=[0, 1]).sum(min_count=1)


def _by_square(sums: pd.DataFrame, square: np.ndarray) -> pd.DataFrame:
    placed = np.isfinite(square).all(axis=1)
    return sums[placed].groupby(list(square[placed].T)).sum(min_count=1)


def _annual_sums(
    annual: AnnualResult, plane: Plane, corner: np.ndarray, side: float
) -> Iterator[pd.DataFrame]:
    summed = ["residents", *(f"annual_{name}" for name in FIGURES)]
    columns = [name for name in summed if name in annual.building_schema.names]
    for chunk in annual.buildings(["lon", "lat", "count", *columns]):
        rows = chunk.to_pandas()
        square = np.floor((plane.project(rows["lon"], rows["lat"]) - corner) / side)
        yield _by_square(rows.reindex(columns=summed).assign(buildings=rows["count"]), square)


def _sums(
    scenario: ScenarioResult, plane: Plane, corner: np.ndarray, side: float
) -> Iterator[pd.DataFrame]:
    wanted = ("count", "area_m2", "mdr_pct", *_summed())
    columns = [name for name in wanted if name in scenario.building_schema.names]
    measures = [name for name in _MEASURES if name in scenario.building_schema.names]
    for chunk in scenario.buildings(["lon", "lat", *columns, *measures]):
        rows = chunk.to_pandas()
        square = np.floor((plane.project(rows["lon"], rows["lat"]) - corner) / side)
        assessed = rows["mdr_pct"].notna()
        count = rows["count"].where(assessed)
        area = rows.get("area_m2", count * np.nan).where(assessed)
        sums = rows.reindex(columns=_summed()).assign(
            buildings=rows["count"],
            count=count,
            area=area,
            no_area=count.where(area.isna()),
            by_count=rows["mdr_pct"] * count,
            by_area=rows["mdr_pct"] * area,
        )
        for name in measures:
            sums[name] = rows[name] * rows["count"]
            sums[f"with_{name}"] = rows["count"].where(rows[name].notna())
        yield _by_square(sums, square)


def _as_geounits(sums: pd.DataFrame) -> pd.DataFrame:
    by_area = (sums["by_area"] / sums["area"]).where(sums["no_area"].isna())
    injured = {
        f"injured_{time}": sums[[f"{kind}_{time}" for kind in SEVERITIES[:-1]]].sum(
            axis=1, min_count=1
        )
        for time in TIMES
    }
    table = sums.assign(mdr_pct=by_area.fillna(sums["by_count"] / sums["count"]), **injured)
    for name in set(_MEASURES) & set(sums):
        table[name] = sums[name] / sums[f"with_{name}"]
    return table.reset_index(drop=True)

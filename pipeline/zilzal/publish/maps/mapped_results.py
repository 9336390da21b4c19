"""A run's results made ready for mapping, with the study area that all its maps share."""

from dataclasses import dataclass, replace
from typing import Any

import numpy as np
import pandas as pd
import shapely

from zilzal.base.arrays import Floats
from zilzal.messages.errors import Kind, Problem
from zilzal.messages.message import msg, reason
from zilzal.publish.drawing.cache import NO_CACHE, PictureCache
from zilzal.publish.maps.base.basemap import BasemapError, fetch_basemap, source_name
from zilzal.publish.maps.base.plane import Extent, Plane
from zilzal.publish.maps.base.study_area import StudyArea
from zilzal.publish.maps.base.surroundings import Surroundings, surroundings_of
from zilzal.publish.maps.squares import on_squares
from zilzal.publish.presentation.annual.estimates import Estimates, inventory_of
from zilzal.publish.presentation.themes import Look, Theme, make_look
from zilzal.publish.presentation.wording import geounit_names
from zilzal.results.model import Results, ScenarioResult

STUDY_THEMES = ("population", "vs30", "vulnerability_index", "vulnerability_class")
"""Those that are the same whatever the scenario."""

_ZOOM_FROM_GEOUNITS = 100
_ZOOMED_SHARE = 0.99
"""Of the severe damage, which a closer view must hold."""

_LEAST_REACH_M, _MOST_REACH_M = 450_000, 8_000_000
"""The width of the square in which the coast and towns are looked up."""


@dataclass(frozen=True, eq=False)
class MappedResults:
    results: Results
    """Where squares stand in for the geounits, its geounit tables are the squares'."""
    look: Look
    area: StudyArea
    is_placed: bool
    """False where nothing in the study has a place, and so nothing can be mapped."""
    warnings: tuple[Problem, ...] = ()

    def scenario(self, scenario_id: str) -> ScenarioResult:
        return next(each for each in self.results.scenarios if each.id == scenario_id)

    @property
    def headline_id(self) -> str | None:
        return self.results.headline.id if self.results.scenarios else None

    def only(self, scenario_id: str | None) -> "MappedResults":
        """With one scenario or none, and so less to send to another process."""
        kept = () if scenario_id is None else (self.scenario(scenario_id),)
        return replace(self, results=replace(self.results, scenarios=kept))

    def retrofit_rows(self, table: pd.DataFrame, retrofit_id: str) -> pd.DataFrame:
        """One retrofit's rows of one of its tables: the headline's, where there are scenarios."""
        rows = table[table["retrofit"] == retrofit_id]
        return rows if self.headline_id is None else rows[rows["scenario"] == self.headline_id]

    @property
    def annual_themes(self) -> dict[str, Theme]:
        return self.look.annual if self.is_placed else {}

    def themes(self, scenario_id: str | None) -> dict[str, Theme]:
        """Those for which the scenario has a figure somewhere, at its leading time, by id.

        With no scenario, those of the town itself.
        """
        if scenario_id is None:
            return {
                n: t for n, t in self.look.themes.items() if n in STUDY_THEMES and self.is_placed
            }
        scenario, found = self.scenario(scenario_id), {}
        known = scenario.geounits.notna().any()
        for name, theme in self.look.themes.items() if self.is_placed else ():
            theme = theme.at(scenario.leading_time)
            column = theme.column if theme.level == "geounit" else "mdr_pct"
            if name == "shaking":
                if shaking := self.look.shaking_of(scenario):
                    found[name] = shaking
            elif name in STUDY_THEMES or known.get(column):
                found[name] = theme
        return found

    def main_theme(self, scenario_id: str) -> Theme | None:
        """The one map that says most: of geounits where there are several, else of buildings."""
        order = ("buildings", "mdr") if self.area.square_m else ("mdr", "buildings")
        themes = self.themes(scenario_id)
        return next((themes[name] for name in (*order, "shaking") if name in themes), None)


def map_results(results: Results, look: Look, cache: PictureCache = NO_CACHE) -> MappedResults:
    """Project the study area, and fetch its basemap if `look` asks for one."""
    outlines = np.array(results.geounits.geometry, dtype=object)
    outlines[shapely.is_empty(outlines)] = None
    plane, extent, square_m, close_ups = Plane(0, 0), None, 0.0, {}
    if polygons := shapely.is_geometry(outlines).sum():
        plane = Plane.about(*shapely.get_coordinates(outlines).T)
        outlines = plane.shapes(outlines)
        extent = _study_extent(results, plane, outlines)
        found = {s.id: _close_up(s.geounits, outlines, extent) for s in results.scenarios}
        close_ups = {name: close_up for name, close_up in found.items() if close_up}
        finest = min(frame.span for frame in (extent, *close_ups.values()))
        # The field atlas shows the smallest geounit as large as the whole study area.
        sizes = np.clip(np.nan_to_num(shapely.area(outlines)) ** 0.5 / 500, 0, finest / 4000)
        outlines = shapely.simplify(outlines, sizes)
    shapes, drawn = outlines, results
    divisible = polygons == 0 or (polygons == 1 and not results.spread)
    if divisible and len(places := _outermost_buildings(inventory_of(results))):
        plane = plane if polygons else Plane.about(*places.T)
        extent = extent or Extent.around(plane.project(*places.T))
        drawn, square_m = on_squares(results, plane, extent)
        shapes = np.array(drawn.geounits.geometry, dtype=object)
        extent = extent if polygons else Extent(*shapely.total_bounds(shapes))
        look = _by_square(look, drawn)
    surroundings = Surroundings(outlines)
    if extent:
        land = outlines if polygons else shapely.buffer(shapes, square_m / 2, quad_segs=2)
        extents = extent, _reach(results, plane, extent)
        surroundings = surroundings_of(results, plane, extents, outlines, land, look.language)
    area = StudyArea(
        plane=plane,
        extent=extent or Extent(0, 0, 0, 0),
        surroundings=surroundings,
        ids=tuple(results.geounits["id"]),
        names=tuple(geounit_names(results.geounits, look.language)),
        shapes=shapes,
        square_m=square_m or None,
        footprints=results.building_geometry != "Point",
        spread=results.spread,
        colours=look.colours,
        close_ups=close_ups,
    )
    mapped = MappedResults(drawn, look, area, is_placed=extent is not None)
    return _with_basemaps(mapped, look.basemap, cache) if look.basemap and extent else mapped


def _by_square(look: Look, squares: Results) -> Look:
    """With classes that fit the squares. These are all of one size, so they need no rates."""
    refitted = make_look(squares, look.language.code)

    def refit(themes: dict[str, Theme], fitted: dict[str, Theme]) -> dict[str, Theme]:
        return {
            name: fitted[name] if theme.level == "geounit" else theme
            for name, theme in themes.items()
            if theme.level != "geounit" or name in fitted
        }

    themes = refit(look.themes, refitted.themes)
    return replace(look, themes=themes, annual=refit(look.annual, refitted.annual))


def _reach(results: Results, plane: Plane, extent: Extent) -> Extent:
    """All that any frame or locator may show: the study area, the ruptures, and far around."""
    outlines = [scenario.outline for scenario in results.scenarios if scenario.outline]
    points = [plane.project(*np.transpose(outline.top)[:2]) for outline in outlines]
    span = Extent.around(extent.bounds, *points).span
    width = min(span * 1.8 + _LEAST_REACH_M, _MOST_REACH_M)
    return extent.sized(width, width)


def _study_extent(results: Results, plane: Plane, shapes: Any) -> Extent:
    """The geounits with buildings, and whatever else is near. A far stray is left off the map."""
    boxes = shapely.bounds(shapes)
    occupied = (inventory_of(results).geounits["buildings"] > 0).to_numpy() & ~np.isnan(boxes[:, 0])
    extent = Extent.around(boxes[occupied] if occupied.any() else boxes)
    if (everything := Extent.around(boxes)).span < 3 * extent.span:
        extent = everything
    if (results.geounits["id"] == "unassigned").any():
        strays = _outermost_buildings(inventory_of(results))
        extent = extent.widened(plane.project(*strays.T), times=1.6)
    return extent


def _outermost_buildings(estimates: Estimates) -> Floats:
    """Longitude and latitude of each chunk's outermost buildings, in sixteen directions."""
    found = [np.empty((0, 2))]
    angles = np.linspace(0, np.pi, 8, endpoint=False)
    for chunk in estimates.buildings(["lon", "lat"]):
        places = np.column_stack([column.to_numpy() for column in chunk.columns])
        if len(places := places[np.isfinite(places).all(axis=1)]):
            east = (places[:, 0] - places[0, 0] + 180) % 360
            reach = np.outer(np.cos(angles), east) + np.outer(np.sin(angles), places[:, 1])
            found += [places[reach.argmin(axis=1)], places[reach.argmax(axis=1)]]
    return np.concatenate(found)


def _close_up(geounits: pd.DataFrame, shapes: Any, whole: Extent) -> Extent | None:
    """On the map of a country, one earthquake's damage would be a speck."""
    severe = geounits["severe"].fillna(0).to_numpy(float) * shapely.is_geometry(shapes)
    if len(shapes) < _ZOOM_FROM_GEOUNITS or severe.sum() < 1:
        return None
    order = np.argsort(-severe)
    worst = order[: np.searchsorted(severe[order].cumsum(), _ZOOMED_SHARE * severe.sum()) + 1]
    damaged = Extent.around(shapely.bounds(shapes[worst]))
    return damaged if damaged.span < 0.5 * whole.span else None


def _with_basemaps(mapped: MappedResults, source: str, cache: PictureCache) -> MappedResults:
    area = mapped.area
    extents = dict.fromkeys([area.extent, *area.close_ups.values()])
    try:
        found = {extent: fetch_basemap(source, area.plane, extent, cache) for extent in extents}
    except BasemapError as error:
        message = msg("The maps are drawn without their basemap: {reason}", reason=reason(error))
        remedy = msg("Give --basemap a provider such as CartoDB.Positron, a tile URL or a GeoTIFF.")
        warning = Problem("warning", Kind.BASEMAP, message, remedy, value=source_name(source))
        return replace(mapped, warnings=(warning,))
    return replace(mapped, area=replace(area, basemaps=found))

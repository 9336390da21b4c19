"""The map of the mix of typologies: by pies, by the commonest type, or building by building."""

from collections.abc import Mapping
from dataclasses import replace

import numpy as np
import pandas as pd
import shapely
from matplotlib.colors import to_hex, to_rgb
from matplotlib.path import Path

from zilzal.base.arrays import Floats
from zilzal.inputs.inventory.facts import UNSPECIFIED
from zilzal.publish.drawing.canvas import Canvas, Marker, Paint
from zilzal.publish.drawing.lettering import INK, Style
from zilzal.publish.maps.base.background import draw_ways
from zilzal.publish.maps.base.frame import Frame
from zilzal.publish.maps.base.layout import Layout
from zilzal.publish.maps.base.names import name_geounits, name_towns
from zilzal.publish.maps.mapped_results import MappedResults
from zilzal.publish.maps.notes import background_notes, geounit_notes
from zilzal.publish.presentation.annual.estimates import inventory_of
from zilzal.publish.presentation.ranges import share_text
from zilzal.publish.presentation.suppositions import assumed_types
from zilzal.publish.presentation.typology_names import plain_names
from zilzal.publish.presentation.wording import typology_name

_MOST_PIES = 45
_MOST_COLOURS = 10
"""The rarer typologies share a grey."""
_OTHERS, _GREY = "", "#8c9196"


def has_typology_map(mapped: MappedResults) -> bool:
    stock = mapped.results.stock
    if stock.empty or not mapped.is_placed:
        return False
    return bool((stock["class"][stock["trait"] == "typology"] != UNSPECIFIED).any())


def typology_map(canvas: Canvas, mapped: MappedResults) -> None:
    language, area, whole = canvas.language, mapped.area, inventory_of(mapped.results)
    stock = mapped.results.stock
    rows = stock[(stock["trait"] == "typology") & (stock["buildings"] > 0)]
    town = rows.groupby("class")["buildings"].sum().sort_values(ascending=False, kind="stable")
    colours = _colours(town, mapped)
    rows = rows.assign(shown=rows["class"].where(rows["class"].isin(colours), _OTHERS))
    mix = rows.pivot_table("buildings", "geounit", "shown", "sum")
    mix = mix.reindex(index=area.ids, columns=list(colours)).fillna(0)

    by_building = area.square_m is not None and not rows["buildings_assumed"].any()
    by_pie = shapely.is_geometry(area.surroundings.outlines).sum() <= _MOST_PIES
    if by_building:
        note = language.text("Each dot is a building.")
    elif by_pie:
        note = language.text("A pie's area follows its number of buildings.")
    else:
        note = language.text("Each geounit has the colour of its commonest type.")
    notes = [note, *assumed_types(whole, language), *geounit_notes(mapped, whole, None)]
    layout = Layout(canvas, [*notes, *background_notes(mapped, area.extent)])
    frame = layout.frame(area, area.extent)
    _list_typologies(frame, mapped, mix.sum(), colours)
    frame.boundaries("#ffffff")
    if not (by_building or by_pie):
        commonest = rows.sort_values("buildings").groupby("geounit")["shown"].last()
        _fill_geounits(frame, commonest.reindex(area.ids), colours)
    draw_ways(frame)
    frame.boundaries()
    if by_building:
        _dot_buildings(frame, mapped, colours)
    elif by_pie:
        _draw_pies(frame, mix.to_numpy(), colours, layout.name_style)
    else:
        name_geounits(frame, layout.name_style, mix.sum(axis=1).to_numpy())
    name_towns(frame, layout.name_style)
    layout.finish(frame, [(language.text("Buildings"), language.number(town.sum()))])


def _colours(town: pd.Series, mapped: MappedResults) -> dict[str, str]:
    """The style's colours but its last, which is black, then tints of all but its blue."""
    strong = mapped.look.categories[:-1]
    tints = (to_hex(0.6 + 0.4 * np.array(to_rgb(colour))) for colour in strong[1:])
    colours = dict(zip(town.index[:_MOST_COLOURS], [*strong, *tints], strict=False))
    return colours | ({_OTHERS: _GREY} if len(colours) < len(town) else {})


def _list_typologies(
    frame: Frame, mapped: MappedResults, town: pd.Series, colours: Mapping[str, str]
) -> None:
    language = frame.canvas.language
    names = plain_names(colours, mapped.results.study.damage, language)
    frame.legend.heading = language.text("Type, and its share of all the buildings")
    for code, colour in colours.items():
        name = names.get(code) or typology_name(code, language)
        if code == _OTHERS:
            name = language.text("Other types")
        elif list(names.values()).count(name) > 1:
            name = language.join([name, code])
        share = share_text(100 * town[code] / town.sum(), language)
        frame.legend.add(Paint(colour, frame.area.colours.outline, 0.4), f"{name} ({share})")


def _fill_geounits(frame: Frame, commonest: pd.Series, colours: Mapping[str, str]) -> None:
    edge = Paint(None, frame.area.colours.outline, frame.boundary_width, frame.opacity)
    for code, colour in colours.items():
        shapes = frame.view.outlines[(commonest == code).to_numpy()]
        frame.polygons(shapes, replace(edge, fill=colour))


def _dot_buildings(frame: Frame, mapped: MappedResults, colours: Mapping[str, str]) -> None:
    """The rarest are drawn last. A row that is a mix of types is grey."""
    size = float(np.clip(frame.canvas.width / 5 / mapped.results.building_rows**0.5, 1.5, 6))
    places: dict[str, list[Floats]] = {code: [] for code in (_OTHERS, *colours)}
    for chunk in inventory_of(mapped.results).buildings(["lon", "lat", "typology"]):
        rows = chunk.to_pandas().dropna(subset=["lon", "lat"])
        shown = rows["typology"].where(rows["typology"].isin(colours), _OTHERS)
        for code, part in rows.groupby(shown):
            points = frame.area.plane.project(part["lon"], part["lat"])
            places[code].append(frame.distinct(points, size / 2))
    for code, found in places.items():
        if found:
            marker = Marker("o", size, colours.get(code, _GREY), "#ffffff", size / 15)
            frame.canvas.markers(np.concatenate(found), marker)


def _draw_pies(frame: Frame, mix: Floats, colours: Mapping[str, str], style: Style) -> None:
    """With each geounit's name beside its pie. A study with no polygon has one pie."""
    view, canvas = frame.view, frame.canvas
    rows = np.flatnonzero((shapely.area(view.visible_outlines) > 0) & mix.any(axis=1))
    centres = np.array([_centre(view.visible_outlines[row], view.anchor(int(row))) for row in rows])
    names, mix = [frame.area.names[row] for row in rows], mix[rows] if len(rows) else mix
    if not len(rows):
        centres, mix = np.array([view.size]) / 2, mix.sum(axis=0, keepdims=True)
    sizes = np.sqrt(mix.sum(axis=1) / mix.sum(axis=1).max())
    gaps = np.linalg.norm(centres[:, None] - centres, axis=2) / (sizes[:, None] + sizes)
    np.fill_diagonal(gaps, np.inf)
    largest = np.clip(gaps.min() * 0.85, canvas.height / 30, canvas.height / 8)
    radii = np.maximum(largest * sizes, 3)
    for pie in np.argsort(-radii):
        centre, radius = centres[pie], radii[pie]
        edges = np.cumsum([0, *mix[pie]]) / mix[pie].sum() * 360 - 90
        for first, last, colour in zip(edges, edges[1:], colours.values(), strict=False):
            if last > first:
                wedge = Path.wedge(first, last)
                path = Path(np.asarray(wedge.vertices) * radius + centre, wedge.codes)
                canvas.shape(path, Paint(colour))
        canvas.shape(Path.circle(tuple(centre), radius), Paint(None, INK, 0.4))
        frame.labels.reserve(centre[None], radius * 0.9)
    for name, centre, radius in zip(names, centres, radii, strict=False):
        across, down = radius + style.width(name) / 2 + 4, radius + style.size
        for step in ((0, down), (0, -down), (across, 0), (-across, 0)):
            if frame.labels.inside(name, "", style, centre + step):
                break


def _centre(shape: shapely.Geometry, roomiest: Floats) -> Floats:
    """The centroid if it has nearly as much room, as in a long rectangle."""
    room = shapely.distance(shapely.boundary(shape), [shape.centroid, shapely.Point(roomiest)])
    is_roomy = shape.contains(shape.centroid) and room[0] > 0.8 * room[1]
    return np.array(shape.centroid.coords[0]) if is_roomy else roomiest

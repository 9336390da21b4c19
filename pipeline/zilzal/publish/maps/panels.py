"""Any map, drawn on a canvas with its legend, scale, locator and remarks."""

from collections.abc import Sequence

from zilzal.publish.drawing.canvas import Canvas, Drawing
from zilzal.publish.drawing.lettering import GREY, Style
from zilzal.publish.maps.atlas import Atlas
from zilzal.publish.maps.places import ranked_places
from zilzal.publish.maps.retrofit import has_retrofit_map, retrofit_map
from zilzal.publish.maps.theme_maps import small_maps, theme_map, theme_of
from zilzal.publish.maps.unit_map import unit_map

__all__ = [
    "Atlas",
    "draw_comparison",
    "draw_unit",
    "has_map",
    "main_theme",
    "map_drawing",
    "ranked_places",
]


def has_map(atlas: Atlas, scenario_id: str, theme_id: str, retrofit: str = "") -> bool:
    """Whether the scenario has a figure for the theme, and a place to show it."""
    if theme_id == "retrofit":
        return has_retrofit_map(atlas, scenario_id, retrofit)
    return theme_of(atlas, scenario_id, theme_id) is not None


def main_theme(atlas: Atlas, scenario_id: str) -> str | None:
    """The one map that says most: of geounits where there are several, else of buildings."""
    order = ("mdr", "buildings") if atlas.square_m is None else ("buildings", "mdr")
    return next((name for name in (*order, "shaking") if has_map(atlas, scenario_id, name)), None)


def map_drawing(atlas: Atlas, scenario_id: str, theme_id: str, retrofit: str = "") -> Drawing:
    """One theme, or with `theme_id="retrofit"` the priorities of the retrofit named."""
    if theme_id == "retrofit" and has_retrofit_map(atlas, scenario_id, retrofit):
        return retrofit_map(atlas, scenario_id, retrofit)
    if theme := theme_of(atlas, scenario_id, theme_id):
        return theme_map(atlas, scenario_id, theme)
    return _say_empty


def draw_comparison(
    canvas: Canvas, atlas: Atlas, scenario_ids: Sequence[str], theme_id: str = "mdr"
) -> None:
    """Small maps of up to about twelve scenarios."""
    if atlas.extent is not None and theme_id in atlas.look.themes:
        small_maps(canvas, atlas, scenario_ids, atlas.look.themes[theme_id])
    else:
        _say_empty(canvas)


def draw_unit(canvas: Canvas, atlas: Atlas, scenario_id: str, geounit_id: str) -> None:
    """One geounit close up, with its buildings by damage, its streets and its facilities."""
    row, theme = atlas.ids.index(geounit_id), theme_of(atlas, scenario_id, "buildings")
    if theme and atlas.setting.outlines[row] is not None:
        unit_map(canvas, atlas, scenario_id, row, theme)
    else:
        map_drawing(atlas, scenario_id, main_theme(atlas, scenario_id) or "")(canvas)


def _say_empty(canvas: Canvas) -> None:
    text = canvas.language.text("There is no figure to map.")
    canvas.write(text, canvas.height / 2, Style(8, colour=GREY), "centre")

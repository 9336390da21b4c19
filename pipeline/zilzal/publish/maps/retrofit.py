"""The map of where a retrofit does the most good for the money."""

from collections.abc import Sequence
from functools import partial

import numpy as np
import pandas as pd
import shapely

from zilzal.publish.drawing.canvas import Canvas, Drawing, Marker
from zilzal.publish.drawing.legend import Entry
from zilzal.publish.maps.atlas import Atlas
from zilzal.publish.maps.base.frame import Frame
from zilzal.publish.maps.base.landmarks import draw_ground, draw_ways
from zilzal.publish.maps.base.layout import Layout
from zilzal.publish.maps.base.names import name_everything
from zilzal.publish.maps.layers import Key, colour_classes
from zilzal.publish.maps.remarks import geounit_notes, setting_notes
from zilzal.publish.presentation.labels import column_label
from zilzal.publish.presentation.ranges import figure_text, known
from zilzal.publish.presentation.themes import Theme, retrofit_theme


def has_retrofit_map(atlas: Atlas, scenario_id: str, retrofit_id: str) -> bool:
    """Whether there is anything to place: geounits with a rank, or buildings within a budget."""
    if atlas.extent is None or retrofit_id not in atlas.look.retrofits:
        return False
    table = atlas.retrofits.geounits if _has_polygons(atlas) else atlas.retrofits.buildings
    return bool(((table["retrofit"] == retrofit_id) & (table["scenario"] == scenario_id)).any())


def _has_polygons(atlas: Atlas) -> bool:
    return bool(shapely.is_geometry(atlas.setting.outlines).any())


def retrofit_map(atlas: Atlas, scenario_id: str, retrofit_id: str) -> Drawing:
    """Geounits by benefit, with their ranks, and the buildings that a budget reaches."""
    totals, geounits, chosen = (
        table[(table["retrofit"] == retrofit_id) & (table["scenario"] == scenario_id)]
        for table in (atlas.retrofits.totals, atlas.retrofits.geounits, atlas.retrofits.buildings)
    )
    theme = retrofit_theme(atlas.look.retrofits[retrofit_id], totals)
    shown = atlas.showing([scenario_id], theme)
    rows = totals, geounits, chosen[["lon", "lat"]]
    return partial(_retrofit_map, atlas=shown, scenario_id=scenario_id, theme=theme, rows=rows)


def _retrofit_map(
    canvas: Canvas, atlas: Atlas, scenario_id: str, theme: Theme, rows: Sequence[pd.DataFrame]
) -> None:
    language, (totals, geounits, chosen) = canvas.language, rows
    scenario, extent = atlas.scenarios[scenario_id], atlas.frame([scenario_id])
    notes = [*geounit_notes(atlas, scenario, None), *setting_notes(atlas, extent)]
    layout = Layout(canvas, notes)
    frame = Frame(layout.map, atlas, extent)
    draw_ground(frame)
    table = geounits.set_index("geounit").reindex(atlas.ids)
    benefits, ranks = (table[c].to_numpy(float, na_value=np.nan) for c in (theme.column, "rank"))
    key = Key(theme.title, [])
    if _has_polygons(atlas):
        blank = language.text("No works, or no figure")
        key = colour_classes(frame, theme, theme.classes.index(benefits), blank)
    draw_ways(frame)
    if len(chosen) and not atlas.spread:
        points = frame.place(atlas.plane.project(chosen["lon"], chosen["lat"]))
        # Dots that fall on one another are drawn once, which keeps a national map small.
        points = points[np.unique(np.rint(points / 1.5), axis=0, return_index=True)[1]]
        size = min(3.5 if len(points) < 1000 else 2, layout.map.width / 100)
        frame.canvas.markers(points, Marker("o", size, "#e66101", "#ffffff"))
        frame.underlay.crowd(points)
        label = language.text("Within the budget")
        key.entries.append(Entry(Marker("o", 4, "#e66101", "#ffffff"), label))
    labels = [
        language.text("No. {rank}", rank=language.number(rank)) if known(rank) else ""
        for rank in ranks
    ]
    faults = [scenario.outline] if scenario.outline else []
    key.entries += [entry for fault in faults for entry in frame.fault(fault)]
    key.entries += name_everything(frame, layout.name_style, 1 / ranks, labels)
    key.notes = notes
    whole = totals.iloc[0]
    sums = [(language.text("Buildings treated"), language.number(whole["buildings"]))]
    for column in ("cost", whole["benefit"]):
        if known(whole[column]):
            sums.append((column_label(column, language), figure_text(whole[column], language)))
    layout.finish(frame, key, faults, sums)

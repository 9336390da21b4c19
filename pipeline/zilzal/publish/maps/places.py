"""The worst places within a study that has one geounit or none."""

from typing import Any

import numpy as np
import pandas as pd
import shapely

from zilzal.consequences.people import TIMES
from zilzal.publish.drawing.canvas import Marker, Paint
from zilzal.publish.drawing.legend import Entry
from zilzal.publish.drawing.lettering import ACCENT, Style
from zilzal.publish.maps.atlas import Atlas
from zilzal.publish.maps.base.frame import Frame
from zilzal.publish.maps.cells import ADDITIVE
from zilzal.results.model import whole_day

_TOWN = Marker("o", 4.5, "#ffffff", width=0.8)
_SQUARE = Paint(None, ACCENT, 0.9)
_MOST_RANKED = 10
_BLOCKS_ACROSS = 7
_NAMED_WITHIN_M = 2000


def ranked_places(atlas: Atlas, scenario_id: str) -> list[dict[str, Any]]:
    """The worst places, ranked as geounits are. There are none where the study has several.

    Each has `name`, `buildings` and the figures that add up, such as `deaths_night`, `deaths_day`,
    `homeless`, `collapsed` and `unusable`. A figure that is not known is NaN.
    """
    language = atlas.look.language
    return [
        {"name": name or language.text("Square {reference}", reference=reference), **figures}
        for (name, reference, _), figures in _ranked(atlas, scenario_id).to_dict("index").items()
    ]


def mark_places(frame: Frame, scenario_id: str, style: Style) -> list[Entry]:
    """Show where each ranked place is: its name, or its square with its reference."""
    atlas, entries = frame.atlas, []
    for name, reference, where in _ranked(atlas, scenario_id).index:
        if name:
            if where:
                point = frame.place(atlas.setting.towns.points[where[0]])[0]
                frame.labels.point(name, Style(style.size, True), point, _TOWN)
            continue
        left, bottom, right, top = frame.place(where).ravel()
        frame.polygons([shapely.box(left, top, right, bottom)], _SQUARE)
        entries = [Entry(_SQUARE, frame.canvas.language.text("Worst-hit squares"))]
        inset = np.array([1.3, 1]) * style.size
        corner = np.clip(np.add((left, top), inset), inset + 2, frame.view.size - inset - 2)
        for anchor in (corner, np.array([left + right, top + bottom]) / 2):
            if frame.labels.inside(reference, "", Style(style.size, True, ACCENT), anchor):
                break
    return entries


def _ranked(atlas: Atlas, scenario_id: str) -> pd.DataFrame:
    """By name, reference, and the town's row or the square's bounds."""
    if atlas.square_m is None:
        return pd.DataFrame()
    scenario = atlas.scenarios[scenario_id]
    table = scenario.geounits.reindex(columns=ADDITIVE)
    keys = _places(atlas, atlas.square_m)
    codes, places = pd.factorize(pd.Series(keys, dtype=object))
    sums = table.groupby(codes).sum(min_count=1).set_axis(pd.Index(places, tupleize_cols=False))
    if time := scenario.settings.time_of_day:
        deaths = sums[f"deaths_{time}"]
    else:
        deaths = pd.Series(whole_day([sums[f"deaths_{time}"].to_numpy() for time in TIMES]))
    order = np.lexsort([-harm.fillna(-1) for harm in (sums["severe"], sums["homeless"], deaths)])
    return sums.iloc[order].dropna(subset="severe").head(_MOST_RANKED)


def _places(atlas: Atlas, side_m: float) -> list[tuple[str, str, tuple[float, ...]]]:
    """Each square's nearest town, or else its block of squares, lettered from the west."""
    extent, towns = atlas.frame(), atlas.setting.towns
    centres = shapely.get_coordinates(shapely.centroid(atlas.shapes))
    rows = np.full(len(centres), -1)
    # One town's name would be that of the whole study area, and would rank nothing.
    if len(within := np.flatnonzero(extent.holds(towns.points))) > 1:
        tree = shapely.STRtree(towns.shapes[within])
        reach = max(_NAMED_WITHIN_M, side_m)
        squares, nearest = tree.query_nearest(shapely.points(centres), reach, all_matches=False)
        rows[squares] = within[nearest]
    block = side_m * np.ceil(extent.span / _BLOCKS_ACROSS / side_m)
    corner = centres[0] + side_m / 2
    corner += np.rint(((extent.west, extent.north) - corner) / side_m + (-0.49, 0.49)) * side_m
    steps = ((centres - corner) * (1, -1) // block).astype(int)
    beyond = atlas.look.language.text("Beyond the edge of the map")
    places: list[tuple[str, str, tuple[float, ...]]] = []
    for row, (across, down) in zip(rows.tolist(), steps.tolist(), strict=True):
        west, north = (corner + np.array([across, -down]) * block).tolist()
        if row >= 0:
            places.append((towns.names[row], "", (row,)))
        elif min(across, down) < 0 or max(across, down) > _BLOCKS_ACROSS:
            places.append((beyond, "", ()))
        else:
            reference = f"{chr(ord('A') + across)}{down + 1}"
            places.append(("", reference, (west, north - block, west + block, north)))
    return places

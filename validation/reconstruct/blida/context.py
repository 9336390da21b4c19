"""Invented streets, hospitals, schools and open spaces for Blida. None of them is a real one."""

from collections.abc import Iterator, Mapping

import numpy as np
import pandas as pd
import shapely

from validation.reconstruct.layout import STREET_PLOTS, Plots

_NAMES = ["name_en", "name_fr", "name_ar"]
_CLASSES = {
    "primary": (10, ("Road", "Route", "طريق")),
    "secondary": (8, ("Boulevard", "Boulevard", "جادة")),
    "tertiary": (7, ("Avenue", "Avenue", "نهج")),
    "residential": (5, ("Street", "Rue", "شارع")),
    "service": (4, ("Lane", "Ruelle", "زقاق")),
}
"""Each class's width in metres, and the word that comes before a street's number."""
_WIDE_PLOT_M = 12
_ALONG_AVENUES = {"141", "149", "153"}
"""The borders of these sections are avenues."""
_WAYS_OUT = [
    [(484570, 4036730), (484540, 4036900)],
    [(485520, 4036310), (485700, 4036370)],
    [(484990, 4035720), (484970, 4035560)],
    [(484130, 4036150), (483960, 4036190)],
]
_FACILITIES = [
    ("146", "hospital", 240, "West Hospital", "Hôpital Ouest", "المستشفى الغربي"),
    ("27", "hospital", 80, "East Hospital", "Hôpital Est", "المستشفى الشرقي"),
    *(
        (section, "school", None, f"School {number}", f"École {number}", f"مدرسة {number}")
        for number, section in enumerate(["140", "141", "150", "152", "154"], 1)
    ),
]
_SQUARES = 3
_GROUNDS = [
    (
        shapely.box(484330, 4035830, 484460, 4035920),
        "stadium", "South Stadium", "Stade Sud", "الملعب الجنوبي",
    ),
    (
        shapely.box(485330, 4036420, 485450, 4036600),
        "park", "North Park", "Parc Nord", "الحديقة الشمالية",
    ),
]  # fmt: skip


def streets_of(sections: Mapping[str, shapely.Polygon], plots: Mapping[str, Plots]) -> pd.DataFrame:
    """Centre lines in whole metres, with a shared vertex at each junction."""
    drawn = pd.DataFrame(_streets(sections, plots), columns=["category", "line"])
    pieces = shapely.get_parts(shapely.union_all(drawn["line"], grid_size=1))
    middles = shapely.line_interpolate_point(pieces, 0.5, normalized=True)
    owners = shapely.distance(middles[:, None], drawn["line"].to_numpy()).round(3).argmin(axis=1)
    rows = []
    for category, (width_m, words) in _CLASSES.items():
        kept = np.intersect1d(owners, drawn.index[drawn["category"] == category])
        for number, owner in enumerate(kept, 1):
            line = shapely.line_merge(shapely.multilinestrings(pieces[owners == owner]))
            names = [f"{word} {number}" for word in words]
            rows.append([*names, category, width_m, shapely.normalize(line)])
    return pd.DataFrame(rows, columns=[*_NAMES, "category", "width_m", "wkt"])


def _streets(
    sections: Mapping[str, shapely.Polygon], plots: Mapping[str, Plots]
) -> Iterator[tuple[str, shapely.LineString]]:
    """The ways out, the sections' borders, and the lanes between their blocks."""
    yield from (("primary", shapely.LineString(points)) for points in _WAYS_OUT)
    borders = shapely.union_all(shapely.boundary(list(sections.values())))
    for border in shapely.get_parts(shapely.normalize(shapely.line_merge(borders))):
        beside = {name for name, section in sections.items() if section.covers(border)}
        inner = "tertiary" if beside & _ALONG_AVENUES else "residential"
        yield "secondary" if len(beside) == 1 else inner, border
    for name, section in sections.items():
        category = "residential" if plots[name].side_m > _WIDE_PLOT_M else "service"
        yield from ((category, lane) for lane in _lanes(section, plots[name]))


def _lanes(section: shapely.Polygon, plots: Plots) -> Iterator[shapely.LineString]:
    """The lines between blocks, but for those that only cut a corner or hug a border."""
    centre = shapely.get_coordinates(section.centroid)
    inside = section.buffer(-1.5 * plots.side_m)
    for block, (normal, direction) in ((2, plots.axes[::-1]), (plots.in_row, plots.axes)):
        for number in range(-20, 20):
            offset_m = plots.side_m * (number * (block + STREET_PLOTS) - (1 + STREET_PLOTS) / 2)
            ends = centre + offset_m * normal + np.outer([-1, 1], section.length * direction)
            lanes = shapely.get_parts(shapely.LineString(ends).intersection(section))
            yield from lanes[shapely.intersects(lanes, inside)]


def facilities(buildings: pd.DataFrame) -> pd.DataFrame:
    """Each is the largest building of its section in which nobody lives."""
    table = pd.DataFrame(_FACILITIES, columns=["section", "category", "beds", *_NAMES])
    empty = buildings[buildings["residents"] == 0]
    largest = empty.groupby(empty["id"].str.split("-").str[0])["area_m2"].idxmax()
    table[["x", "y"]] = buildings.loc[largest[table["section"]], ["x", "y"]].to_numpy()
    return table.astype({"beds": "Int64"})[[*_NAMES, "category", "beds", "x", "y"]]


def open_spaces(streets: pd.DataFrame, buildings: pd.DataFrame) -> pd.DataFrame:
    """Two grounds outside the boulevards, and squares on the largest blocks that are not built."""
    pieces = shapely.get_parts(shapely.union_all(streets["wkt"]))
    blocks = shapely.get_parts(shapely.polygonize(pieces))
    built = shapely.STRtree(buildings["wkt"]).query(blocks, predicate="intersects")[0]
    free = shapely.buffer(np.delete(blocks, built), -5, join_style="mitre")
    largest = free[np.argsort(-shapely.area(free))[:_SQUARES]]
    shapes = shapely.normalize(shapely.set_precision(shapely.simplify(largest, 1), 1))
    squares = [
        (shape, "square", f"Square {number}", f"Place {number}", f"ساحة {number}")
        for number, shape in enumerate(shapes, 1)
    ]
    table = pd.DataFrame(_GROUNDS + squares, columns=["wkt", "category", *_NAMES])
    return table[[*_NAMES, "category", "wkt"]]

"""Downtown Blida: 16 sections and 2,607 buildings that add up to Table 4 of Bellalem et al."""

from pathlib import Path

import numpy as np
import pandas as pd
import shapely

from validation.papers_printed import BLIDA_TABLE_4
from validation.reconstruct.blida.context import facilities, open_spaces, streets_of
from validation.reconstruct.files import csv_text, geojson_text
from validation.reconstruct.footprints import footprints, storeys
from validation.reconstruct.layout import districts, plots_of, street_positions
from validation.reconstruct.shares import apportion

MIX_FILE = Path(__file__).with_name("mix.csv")
"""Each section's floor area by typology, in thousandths. `fit` writes it."""

MASONRY_BUILDINGS = {"141": 0.81, "148": 0.81, "146": 0.10, "149": 0.0}
"""The shares that section 4.1 gives."""
RESIDENTIAL_BUILDINGS = 0.836
LIVING_IN_CONCRETE = ("146", "149", "155")
"""Section 3.6: elsewhere, most residents live in masonry."""

VALUE_PER_M2 = 60_000
"""In dinars. Illustrative: the paper gives no values."""

# Drawn around the centroids, to enclose the 94 ha of the survey.
OUTLINE = shapely.Polygon(
    [
        (484130, 4036150), (484170, 4035990), (484470, 4035970), (484540, 4035790),
        (484900, 4035830), (484990, 4035720), (485250, 4035750), (485300, 4036040),
        (485530, 4036110), (485520, 4036310), (485310, 4036380), (485290, 4036700),
        (484990, 4036690), (484770, 4036660), (484570, 4036730), (484370, 4036560),
        (484310, 4036340),
    ]
)  # fmt: skip

# Table 2's eastings and velocities. The northings are ours.
VS30_LINES = pd.DataFrame(
    [
        ("PS-01", 545, "LINESTRING (484968 4036300, 484906 4036368)"),
        ("PS-02", 555, "LINESTRING (484222 4036100, 484321 4036100)"),
        ("PS-03", 539, "LINESTRING (485420 4036170, 485425 4036239)"),
    ],
    columns=["line", "vs30", "wkt"],
)


def files() -> dict[str, str]:
    random = np.random.RandomState(1825)
    table = BLIDA_TABLE_4
    cells = districts(OUTLINE, table[["x", "y"]].to_numpy(float), table["area_m2"].to_numpy(float))
    sections = dict(zip(table.index, cells, strict=True))
    mix = pd.read_csv(MIX_FILE, dtype={"section": str}).set_index("section")
    homes = apportion(round(RESIDENTIAL_BUILDINGS * table["buildings"].sum()), table["buildings"])
    plots = {name: plots_of(cell, table.loc[name, "buildings"]) for name, cell in sections.items()}
    streets = streets_of(sections, plots)
    parts = []
    for (section, polygon), residential in zip(sections.items(), homes, strict=True):
        rows = _section(section, polygon, mix.loc[section], int(residential), random)
        rows["storeys"] = storeys(rows, plots[section])
        parts.append(rows.assign(wkt=footprints(rows, plots[section], streets)))
    buildings = pd.concat(parts, ignore_index=True)
    return {
        "sections.geojson": geojson_text(sections, "section", 32631),
        "buildings.csv": csv_text(buildings),
        "streets.csv": csv_text(streets),
        "facilities.csv": csv_text(facilities(buildings)),
        "open_spaces.csv": csv_text(open_spaces(streets, buildings)),
        "vs30.csv": csv_text(VS30_LINES),
    }


def _section(
    section: str,
    polygon: shapely.Polygon,
    mix: pd.Series,
    residential: int,
    random: np.random.RandomState,
) -> pd.DataFrame:
    totals = BLIDA_TABLE_4.loc[section]
    mix = mix[mix > 0]
    counts = _counts(section, mix)
    areas = [
        apportion(area, random.uniform(0.6, 1.4, count))
        for area, count in zip(apportion(totals["area_m2"], mix), counts, strict=True)
    ]
    rows = pd.DataFrame({"typology": mix.index.repeat(counts), "area_m2": np.concatenate(areas)})
    rows = rows.iloc[random.permutation(len(rows))].reset_index(drop=True)

    concrete = rows["typology"].str.startswith("RC").to_numpy()
    favoured = concrete == (section in LIVING_IN_CONCRETE)
    home = np.zeros(len(rows), dtype=int)
    home[np.argsort(random.uniform(size=len(rows)) - 0.3 * favoured)[:residential]] = 1
    rows["dwellings"] = home + apportion(totals["dwellings"] - residential, home * rows["area_m2"])
    households = rows["dwellings"] * random.uniform(0.7, 1.3, len(rows))
    rows["residents"] = apportion(totals["residents"], households)
    rows["value"] = VALUE_PER_M2 * rows["area_m2"]

    x, y = street_positions(polygon, len(rows), random).astype(int).T
    ids = [f"{section}-{number + 1:03d}" for number in rows.index]
    return pd.concat([pd.DataFrame({"id": ids, "x": x, "y": y}), rows], axis=1)


def _counts(section: str, mix: pd.Series) -> pd.Series:
    """Buildings of each typology, given that concrete and taller ones have more floor area."""
    total = BLIDA_TABLE_4.loc[section, "buildings"]
    masonry = mix.index.str.startswith("M")
    height = mix.index.str.split("_").str[1].map({"L": 1, "M": 3, "H": 6})
    weights = mix / height / np.where(masonry, 1, 2.5)
    counts = pd.Series(1, index=mix.index)
    if section not in MASONRY_BUILDINGS:
        return counts + apportion(total - len(mix), weights)
    in_masonry = round(MASONRY_BUILDINGS[section] * total)
    for group, buildings in ((masonry, in_masonry), (~masonry, total - in_masonry)):
        counts[group] += apportion(buildings - group.sum(), weights[group])
    return counts

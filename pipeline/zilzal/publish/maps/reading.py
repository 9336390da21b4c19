"""What the map of one theme reads of a scenario, classed and worded as the map shows it.

A map is given nothing else, so a figure that moves too little to be seen draws no map again.
"""

from collections.abc import Sequence
from dataclasses import dataclass
from functools import partial

import numpy as np
import pandas as pd
import pyarrow as pa

from zilzal.base.arrays import Floats, Grid, Ints
from zilzal.publish.maps.atlas import Atlas
from zilzal.publish.maps.buildings import MOST_DRAWN_SINGLY, Buildings, columns_shown
from zilzal.publish.maps.remarks import figure_of, geounit_notes, inventory_notes, totals
from zilzal.publish.presentation.hours import why_this_time
from zilzal.publish.presentation.themes import Theme
from zilzal.results.model import ScenarioResult

STUDY_THEMES = ("vs30", "vulnerability_index", "vulnerability_class")
"""Those that are the same whatever the scenario."""

Layer = Grid | Ints | Buildings
"""A raster, the class of each of the atlas's shapes, or the buildings."""


@dataclass(frozen=True)
class Reading:
    layer: Layer
    labels: list[str]
    priority: Floats | None
    """The order in which geounits are named, the highest first. Positive where their figure is."""
    notes: list[str]
    totals: list[tuple[str, str]]


def read_theme(atlas: Atlas, scenario: ScenarioResult, theme: Theme) -> Reading:
    language, of_study = atlas.look.language, theme.id in STUDY_THEMES
    by_geounit, notes, labels = atlas.square_m is None, [], []
    if theme.level != "raster":
        notes = (
            why_this_time(scenario.summary, language) if theme.time == scenario.leading_time else []
        )
        notes += [] if of_study else inventory_notes(scenario, language)
        notes += geounit_notes(atlas, scenario, theme)
    elif by_geounit:
        notes = [language.text("A figure under a name is the mean over its buildings.")]
    if theme.level != "building" and by_geounit:
        labels = [figure_of(theme.column, f, language) for f in figures(scenario, theme.column)]
    first = theme.column if theme.level == "geounit" else "buildings" if of_study else "mdr_pct"
    priority = _ranks(figures(scenario, first)) if by_geounit else None
    layer = layer_of(atlas, scenario, theme)
    return Reading(layer, labels, priority, notes, totals(scenario, theme, language))


def layer_of(atlas: Atlas, scenario: ScenarioResult, theme: Theme) -> Layer:
    if theme.level != "building":
        grid = atlas.vs30 if theme.id == "vs30" else scenario.rasters.get(theme.column)
        return theme.classes.index(figures(scenario, theme.column)) if grid is None else grid
    if atlas.building_rows > MOST_DRAWN_SINGLY:
        return partial(ScenarioResult.buildings, scenario)
    return partial(_select, pa.concat_tables(scenario.buildings(columns_shown(atlas, theme))))


def figures(scenario: ScenarioResult, column: str) -> Floats:
    table = scenario.geounits
    return np.array(table[column], dtype=float) if column in table else np.full(len(table), np.nan)


def _select(rows: pa.Table, columns: Sequence[str]) -> list[pa.Table]:
    return [rows.select(columns)]


def _ranks(values: Floats) -> Floats:
    """Figures that are printed alike share a rank."""
    printed = pd.Series([float(f"{value:.2g}") for value in values.tolist()], dtype=float)
    return np.where(values > 0, printed.rank(method="dense"), values)

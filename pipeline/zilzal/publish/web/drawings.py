"""A theme as the page draws it: its legend, and each feature's class or a raster."""

from collections.abc import Iterable
from dataclasses import replace

import numpy as np
import pandas as pd

from zilzal.base.arrays import Grid
from zilzal.publish.presentation.annual.basis import basis_notes
from zilzal.publish.presentation.annual.decisions import MERITS
from zilzal.publish.presentation.themes import Look, Theme, main_typologies, retrofit_theme
from zilzal.publish.web import shapes
from zilzal.publish.web.tables import Data, Tables
from zilzal.results.model import ScenarioResult

WORTH = (
    "annual_deaths_avoided",
    "annual_loss_avoided",
    "benefit_cost_ratio",
    "cost_per_life_saved",
)
_BEFORE = ("population", "typologies")


def legend(theme: Theme, look: Look, prefix: str = "") -> Data:
    """With `figures`: at each time of day, or `always`, the key of the column that is drawn."""
    columns = theme.times or {"always": theme.column}
    return {
        "level": theme.level,
        "group": "before" if theme.id in _BEFORE else theme.level,
        "title": theme.title,
        "titles": {time: look.title(theme.at(time)) for time in theme.times},
        "unit": theme.unit,
        "colours": theme.classes.colours,
        "labels": theme.classes.labels,
        "figures": {time: prefix + column for time, column in columns.items()},
    }


class Drawings:
    """The maps of one scenario or of the average year, and the geounits' columns behind them."""

    def __init__(self, tables: Tables, geounits: pd.DataFrame, buildings: pd.DataFrame) -> None:
        self._tables, self._look, self._results = tables, tables.look, tables.results
        self._rows = {"geounit": geounits, "building": buildings}
        placed = self._results.geounits.geometry.notna().any()
        self._drawable = {"geounit": placed, "building": tables.has_buildings}
        self.maps: Data = {}
        self.columns: Data = {}

    def add(self, name: str, theme: Theme, grid: Grid | None = None) -> None:
        """A raster's theme that has no `grid` is drawn by geounit."""
        if grid is not None:
            overlay = shapes.overlay(grid, theme.classes)
            self.maps[name] = legend(theme, self._look) | {"overlay": overlay, "shades": {}}
        elif theme.level == "raster":
            self._shade(name, replace(theme, level="geounit"), self._rows["geounit"])
        else:
            self._shade(name, theme, self._rows[theme.level])
        if theme.level != "building":
            self.columns |= self._tables.geounits(self._rows["geounit"], (), [theme])

    def add_town(self) -> None:
        """The maps that no earthquake changes."""
        look, tables = self._look, self._tables
        for name, grid in {"population": None, "vs30": self._results.vs30}.items():
            if theme := look.themes.get(name):
                self.add(name, theme, grid)
        if theme := look.typologies:
            rows = main_typologies(self._results).to_frame(theme.column)
            tables.labels[theme.column] = theme.title
            self._shade(theme.id, theme, rows)
            self.columns |= tables.geounits(rows, (), [theme])

    def add_retrofits(self, scenario: ScenarioResult | None) -> None:
        """With no scenario, their annual worth alone. Their keys begin with `<id>:`."""
        results, language = self._results, self._look.language
        table = results.retrofits.geounits
        for retrofit in results.study.retrofits:
            if not (theme := self._look.retrofits.get(retrofit.id)):
                continue
            rows, name = table[table["retrofit"] == retrofit.id], f"{retrofit.id}:"
            if scenario:
                rows = rows[rows["scenario"] == scenario.id]
            rows = rows.drop_duplicates("geounit").set_index("geounit")
            rows = rows.reindex(results.geounits["id"])
            title = f"{theme.title} — {retrofit.name or retrofit.id}"
            theme = replace(retrofit_theme(theme, rows), title=title)
            columns = self._tables.geounits(rows, _benefits(rows, scenario), [theme], name)
            self.columns |= columns
            about = {"keys": list(columns), "ascending": theme.column == "cost_per_life_saved"}
            if results.annual and theme.column in MERITS:
                said = [language.text(MERITS[theme.column]), *basis_notes(results.annual, language)]
                about["note"] = " ".join(said)
            if self._shade(name, theme, rows, name):
                self.maps[name] |= about

    def _shade(self, name: str, theme: Theme, rows: pd.DataFrame, prefix: str = "") -> bool:
        """Add the map, if the page has the shapes for it."""
        if not self._drawable[theme.level]:
            return False
        columns, absent = theme.times or {"always": theme.column}, np.full(len(rows), np.nan)
        shades = {t: theme.classes.index(rows.get(c, absent)).tolist() for t, c in columns.items()}
        self.maps[name] = legend(theme, self._look, prefix) | {"shades": shades}
        return True


def _benefits(rows: pd.DataFrame, scenario: ScenarioResult | None) -> Iterable[str]:
    columns = ["rank", "buildings", "cost", *WORTH]
    if scenario:
        columns += [f"deaths_avoided_{scenario.leading_time}", *rows["benefit"].dropna()[:1]]
        columns += ["loss_avoided", "benefit_per_million"]
    return [column for column in columns if column in rows and rows[column].notna().any()]

"""The stretches of street on the web map. Their shapes are stored once, for all scenarios."""

from typing import Any

import numpy as np
import pandas as pd
import shapely

from zilzal.publish.data.plan_words import FIRST_TO_CLEAR, RANKING
from zilzal.publish.presentation.class_breaks import NO_DATA
from zilzal.publish.presentation.context_symbols import localised
from zilzal.publish.presentation.themes import Look
from zilzal.publish.web import text_columns
from zilzal.publish.web.drawings import legend
from zilzal.results.model import Results, ScenarioResult

MOST_STRETCHES = 30_000
"""Some 1.5 MB, and 0.3 MB a scenario. Beyond it, the least likely to be blocked are left out."""

_FIGURES = ("p_blocked", "clearing_rank", "residents_reconnected")
_TOLERANCE_DEGREES = 2e-5


class Streets:
    """Every scenario that has streets has the same stretches, in the same order."""

    def __init__(self, results: Results, look: Look) -> None:
        self._look, self._roads = look, results.context.get("roads")
        self._tables = {s.id: s.streets for s in results.scenarios if s.streets is not None}
        if self._tables:
            # A stretch with a rank comes before any other, and an unknown one last.
            weights = [
                table["p_blocked"].fillna(-1).to_numpy(float) + table["clearing_rank"].notna()
                for table in self._tables.values()
            ]
            order = np.argsort(-np.max(weights, axis=0), kind="stable")
            self._kept = np.sort(order[:MOST_STRETCHES])

    def __bool__(self) -> bool:
        return bool(self._tables)

    def content(self) -> dict[str, Any]:
        """Each stretch's longitudes and latitudes, its name and length, and the card's labels."""
        language, every = self._look.language, next(iter(self._tables.values()))
        rows = every.iloc[self._kept]
        lines = shapely.simplify(rows.geometry.to_numpy(), _TOLERANCE_DEGREES)
        places, owner = shapely.get_coordinates(lines, return_index=True)
        parts = np.split(places.round(5), np.searchsorted(owner, range(1, len(rows))))
        names = localised(rows["name"], self._roads, language)
        return {
            "shapes": [part.tolist() for part in parts],
            "names": text_columns.words(names.fillna(language.text("Unnamed street"))),
            "length_m": text_columns.figures(rows["length_m"], "length_m", language),
            "labels": {column: self._look.label(column) for column in (*_FIGURES, "length_m")},
        }

    def add_to(self, maps: dict[str, Any], scenario: ScenarioResult) -> None:
        """Add the map of streets, and say how to read it and the map of those cut off."""
        language, note = self._look.language, self._look.language.text(RANKING)
        if "cut_off" in maps:
            maps["cut_off"]["note"] = note
        if len(self._kept) < len(next(iter(self._tables.values()))):
            note += " " + language.text(
                "Only the {count} stretches likeliest to be blocked are shown.",
                count=language.number(len(self._kept)),
            )
        about = {"note": note, "figures": {"always": "cut_off_pct"}}
        maps["streets"] = legend(self._look.streets, self._look) | about | self._drawing(scenario)

    def _drawing(self, scenario: ScenarioResult) -> dict[str, Any]:
        """Each stretch's class and figures, and the row, place and rank of the first to clear."""
        if scenario.id not in self._tables:
            return {"shades": {"always": [NO_DATA] * len(self._kept)}, "columns": {}, "first": []}
        rows = self._tables[scenario.id].iloc[self._kept].reset_index(drop=True)
        ranks = pd.to_numeric(rows["clearing_rank"]).dropna().sort_values()
        first = ranks[ranks <= FIRST_TO_CLEAR]
        lines = rows.geometry.to_numpy()[first.index]
        middles = shapely.line_interpolate_point(lines, 0.5, normalized=True)
        places = shapely.get_coordinates(middles)[:, ::-1].round(5).tolist()
        language, classes = self._look.language, self._look.streets.classes
        limits = {"p_blocked": classes.breaks}
        return {
            "shades": {"always": classes.index(rows["p_blocked"].astype(float)).tolist()},
            "columns": {
                c: text_columns.figures(rows[c], c, language, limits.get(c, ())) for c in _FIGURES
            },
            "first": list(zip(first.index.tolist(), places, map(int, first), strict=True)),
        }

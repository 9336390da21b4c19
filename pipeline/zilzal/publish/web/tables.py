"""The tables of geounits and of buildings, printed column by column."""

from collections.abc import Iterable
from functools import partial
from typing import Any

import pandas as pd
import pyarrow as pa
import shapely

from zilzal.messages.message import N_
from zilzal.publish.presentation.annual.chances import one_in
from zilzal.publish.presentation.annual.estimates import Estimates, inventory_of
from zilzal.publish.presentation.labels import code_labels, state_label
from zilzal.publish.presentation.ranges import Row, known, value_text
from zilzal.publish.presentation.themes import Look, Theme
from zilzal.publish.presentation.typology_names import plain_names
from zilzal.publish.presentation.wording import geounit_names, typology_name
from zilzal.publish.web import shapes, text_columns
from zilzal.publish.web.text_columns import TextColumn
from zilzal.results.model import Results

MOST_BUILDINGS = 20_000
"""With more building rows than this, the page shows geounits only."""
COUNTS = ("buildings", "buildings_unassessed", "residents")

Data = dict[str, Any]

_SURVEYED = ("id", "geounit", "typology", "count", "residents", "vs30")
_WORST = N_("Chance in a year of reaching the state: {state}")
_OR_WORSE = N_("Chance in a year: {state} or worse")


class Tables:
    """Prints columns under their keys, and gathers in `labels` the heading of each key."""

    def __init__(self, results: Results, look: Look) -> None:
        self.results, self.look, self.language = results, look, look.language
        self.names = geounit_names(results.geounits, look.language, unique=True)
        self.has_buildings = results.building_rows <= MOST_BUILDINGS and not results.spread
        self.labels: dict[str, str] = {}

    def why_no_buildings(self) -> str:
        """Nothing where they are drawn."""
        language = self.language
        if self.has_buildings:
            return ""
        if self.results.spread:
            return language.text(
                "The inventory holds counts with no position, so no building is drawn."
            )
        return language.text(
            "With more than {limit} building records, this page shows geounits only.",
            limit=language.number(MOST_BUILDINGS),
        )

    def key(self, column: str, prefix: str = "") -> str:
        """Note a column's heading, and return its key."""
        self.labels.setdefault(prefix + column, self.look.label(column))
        return prefix + column

    def totals(self, summary: Row, columns: Iterable[str]) -> Data:
        """The town's `best` estimate and `likely` range, of its counts and then of `columns`."""
        counts = [column for column in COUNTS if known(summary.get(column))]
        return {
            self.key(column): {
                "best": value_text(summary.get(column), column, self.language),
                "likely": text_columns.likely(summary, column, self.language),
            }
            for column in (*counts, *columns)
        }

    def geounits(
        self, table: pd.DataFrame, columns: Iterable[str], themes: Iterable[Theme], prefix: str = ""
    ) -> Data:
        """These columns and those of the `themes`, each with the `ranks` by which it sorts."""
        limits = _limits(themes)
        return {
            self.key(column, prefix): {"ranks": text_columns.sort_keys(table[column])}
            | self._column(table, column, limits)
            for column in dict.fromkeys([*columns, *limits])
            if column in table
        }

    def buildings(self, rows: pd.DataFrame, themes: Iterable[Theme] = ()) -> Data:
        """Each column that holds something."""
        limits = _limits(themes)
        held = rows.columns[rows.notna().any()]
        return {self.key(column): self._column(rows, column, limits) for column in held}

    def odds(self, rows: pd.DataFrame, states: Iterable[str]) -> Data:
        """One building's yearly chance of each state or worse, such as "1 in 2,500"."""
        language, columns = self.language, {}
        for state in states:
            if (column := f"rate_{state}_or_worse") in rows:
                label = _WORST if state == self.results.scale.states[-1] else _OR_WORSE
                self.labels[column] = language.text(label, state=state_label(state, language))
                write = partial(one_in, language=language)
                columns[column] = text_columns.printed(rows[column], write)
        return columns

    def read(self, estimates: Estimates, wanted: Iterable[str]) -> pd.DataFrame:
        """Those of the buildings' columns that exist. Nothing where the page draws no building."""
        if not self.has_buildings:
            return pd.DataFrame()
        names = estimates.building_schema.names
        columns = [column for column in wanted if column in names]
        return pa.concat_tables(estimates.buildings(columns)).to_pandas()[columns]

    def surveyed(self) -> Data | None:
        """The buildings' ids, any names, shapes and survey columns: the same in every scenario."""
        if not self.has_buildings:
            return None
        rows = self.read(inventory_of(self.results), ["geometry", "name", *_SURVEYED])
        outlines = shapes.geojson(shapely.from_wkb(rows.pop("geometry")))
        ids = rows.pop("id").astype(str).tolist()
        names = list(map(building_title, ids, rows.pop("name"))) if "name" in rows else None
        if (rows["count"] == 1).all():
            del rows["count"]
        return {"ids": ids, "names": names, "shapes": outlines, "columns": self.buildings(rows)}

    def _column(self, table: pd.DataFrame, column: str, limits: Data) -> TextColumn:
        values = table[column]
        if pd.api.types.is_numeric_dtype(values) or values.isna().all():
            return text_columns.estimates(table, column, self.language, limits.get(column, ()))
        return text_columns.words(values, self._code_words(column, values))

    def _code_words(self, column: str, values: pd.Series) -> dict[str, str]:
        language = self.language
        if column == "geounit":
            return dict(zip(self.results.geounits["id"], self.names, strict=True))
        if column in ("typology", "main_typology"):
            codes = values.dropna().unique()
            plain = plain_names(codes, self.results.study.damage, language)
            return {
                code: f"{plain[code]} ({code})" if code in plain else typology_name(code, language)
                for code in codes
            }
        if column == "vulnerability_class" and (theme := self.look.themes.get(column)):
            return dict(zip(theme.classes.values, theme.classes.labels, strict=True))
        return code_labels(column, language)


def building_title(building_id: str, name: object) -> str:
    return f"{name} ({building_id})" if isinstance(name, str) and name else building_id


def _limits(themes: Iterable[Theme]) -> Data:
    """For each column that a theme draws, the limits of its classes."""
    return {c: t.classes.breaks for t in themes for c in t.times.values() or [t.column]}

"""The report's scenario, with the names, labels and table columns that its sections share."""

from collections.abc import Iterable, Sequence
from dataclasses import dataclass
from functools import cached_property, partial

import numpy as np
import pandas as pd

from zilzal.base.arrays import records
from zilzal.publish.drawing.canvas import Drawing
from zilzal.publish.maps.mapped_results import MappedResults
from zilzal.publish.maps.theme_map import theme_map
from zilzal.publish.presentation.alert import gives_homeless, why_no_homeless
from zilzal.publish.presentation.annual.estimates import inventory_of
from zilzal.publish.presentation.hours import shown_times
from zilzal.publish.presentation.language import Language
from zilzal.publish.presentation.ranges import Row, estimate_text, known, value_text
from zilzal.publish.presentation.themes import Look
from zilzal.publish.presentation.typology_names import plain_names
from zilzal.publish.presentation.wording import geounit_names, scenario_caption, typology_name
from zilzal.publish.report.blocks import Column, shorten
from zilzal.results.figures import NEEDS, TIME_NAMES, Shown, columns_in
from zilzal.results.model import Results, ScenarioResult

LONGEST_NAME = 40
"""Of a place in the plan's tables."""


@dataclass(frozen=True)
class Subject:
    """The results and their maps, from which every section is written."""

    results: Results
    mapped: MappedResults

    @property
    def look(self) -> Look:
        return self.mapped.look

    @property
    def language(self) -> Language:
        return self.look.language

    @property
    def scenario(self) -> ScenarioResult:
        """The scenario that the report details."""
        return self.results.headline

    @property
    def scenario_name(self) -> str:
        return shorten(scenario_caption(self.scenario, self.language), 160)

    @property
    def caption(self) -> str:
        """Names the scenario, on a page that is about it alone."""
        return self.language.text("Scenario: {name}.", name=self.scenario_name)

    @property
    def gives_homeless(self) -> bool:
        return gives_homeless(self.results, self.scenario)

    @property
    def why_no_homeless(self) -> str:
        return why_no_homeless(self.language)

    @cached_property
    def names(self) -> dict[str, str]:
        """Each geounit's name, by id."""
        geounits = self.results.geounits
        names = geounit_names(geounits, self.language, unique=True)
        return dict(zip(geounits["id"], names, strict=True))

    @cached_property
    def plain_names(self) -> dict[str, str]:
        """What each typology is, in plain words."""
        codes = inventory_of(self.results).typologies["typology"].dropna()
        return plain_names(codes, self.results.study.damage, self.language)

    @cached_property
    def is_divided(self) -> bool:
        """Whether there are geounits to compare."""
        geounits = self.results.geounits
        return bool((geounits["id"] != "unassigned").sum() > 1)

    @cached_property
    def themes(self) -> list[str]:
        """The themes to map: none by geounit where there is only one, nor a constant Vs30."""
        vs30 = self.results.vs30
        even_ground = vs30 is None or np.nanmax(vs30.values) - np.nanmin(vs30.values) < 1
        return [
            theme.id
            for theme in self.mapped.themes(self.mapped.headline_id).values()
            if (self.is_divided or theme.level != "geounit")
            and not (even_ground and theme.id == "vs30")
        ]

    @cached_property
    def main_theme(self) -> str | None:
        """The map of page one."""
        theme = self.mapped.main_theme(self.scenario.id)
        return theme.id if theme else None

    @property
    def ranking(self) -> str:
        """A sentence on what `harm_rank` and `harm_share_pct` measure."""
        if self.scenario.summary["harm_measure"] == "mdr_pct":
            return self.language.text("Ranked by share of the damage.")
        if time := self.scenario.settings.time_of_day:
            when = self.language.text(TIME_NAMES[time])
            return self.language.text("Ranked by share of the deaths {when}.", when=when)
        return self.language.text("Ranked by share of the deaths, averaged over 24 hours.")

    def map(self, theme_id: str) -> Drawing:
        """One theme of the scenario, or of the town."""
        name = self.mapped.headline_id
        theme = self.mapped.themes(name)[theme_id]
        return partial(theme_map, mapped=self.mapped, scenario_id=name, theme=theme)

    def label(self, column: str) -> str:
        """A column's heading, with the study's currency if it is money."""
        return self.look.label(column)

    def shortened(self, count: int, whole: str = "results.gpkg") -> str:
        """Says that a table stops after `count` rows, and which file has it `whole`."""
        return self.language.text(
            "Only the first {count} are listed here; {file} has them all.",
            file=whole,
            count=self.language.number(count),
        )

    def geounits(self, rows: Sequence[Row], key: str = "geounit") -> Column:
        """The names of the geounits whose ids the rows hold under `key`."""
        return Column(self.label("geounit"), [self.names[row[key]] for row in rows], prose=True)

    def buildings(self, rows: Sequence[Row]) -> Column:
        """The rows' ids, each after its building's name if it has one."""
        names = [
            f"{shorten(name, LONGEST_NAME)} ({row['id']})"
            if isinstance(name := row["building_name"], str)
            else str(row["id"])
            for row in rows
        ]
        return Column(self.language.text("Building"), names, prose=True)

    def typologies(self, rows: Sequence[Row]) -> Column:
        """The rows' typologies, each with its plain name."""
        codes = [typology_name(row["typology"], self.language) for row in rows]
        plain = self.plain_names
        names = [f"{plain[code]} ({code})" if code in plain else code for code in codes]
        return Column(self.label("typology"), names, prose=True)

    def ranges(self, rows: Sequence[Row], columns: Iterable[str]) -> list[Column]:
        """A table column of ranges for each figure that some row has."""
        return [
            Column(self.label(column), [estimate_text(row, column, self.language) for row in rows])
            for column in _present(rows, columns)
        ]

    def figures(self, rows: Sequence[Row], columns: Iterable[str]) -> list[Column]:
        """A table column of single figures for each that some row has."""
        return [
            Column(self.label(column), [self.figure(row, column) for row in rows])
            for column in _present(rows, columns)
        ]

    def figure(self, row: Row, column: str) -> str:
        """One cell, rounded as its kind of figure is."""
        return value_text(row.get(column), column, self.language)

    def columns(self, table: Shown, leading: bool = False, people_first: bool = False) -> list[str]:
        """A table's columns, at the times of day that are shown, or at the `leading` one only."""
        times = [self.scenario.leading_time] if leading else shown_times(self.scenario)
        return columns_in(table, times, people_first)

    @property
    def needs(self) -> list[str]:
        """The field atlas's columns: deaths at each time shown, the rest at the leading one."""
        leading, shown = self.columns(NEEDS, leading=True), self.columns(NEEDS, people_first=True)
        return [column for column in shown if column in leading or column.startswith("deaths")]


def _present(rows: Sequence[Row], columns: Iterable[str]) -> list[str]:
    return [column for column in columns if any(known(row.get(column)) for row in rows)]


def ranked(table: pd.DataFrame, rank: str = "harm_rank") -> list[Row]:
    """The table's rows, first rank first. Those with no rank come last."""
    return [*records(table.sort_values(rank, kind="stable"))]


def first_ranked(table: pd.DataFrame, count: int, rank: str = "harm_rank") -> list[Row]:
    """The first `count` rows that have a rank."""
    return ranked(table.dropna(subset=rank), rank)[:count]

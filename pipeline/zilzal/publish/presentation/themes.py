"""What each theme shows and in which classes: the one source for every kind of output."""

from collections.abc import Iterable, Mapping
from dataclasses import dataclass, field, replace
from typing import Any, Literal

import numpy as np
import pandas as pd

from zilzal.base.arrays import Floats
from zilzal.consequences.people import TIMES
from zilzal.publish.kept import Kept
from zilzal.publish.presentation.class_breaks import (
    ABOVE_ZERO,
    Classes,
    even_breaks,
    fitted_breaks,
    range_labels,
)
from zilzal.publish.presentation.hours import TIME_NAMES
from zilzal.publish.presentation.labels import column_label, state_label
from zilzal.publish.presentation.language import N_, Language
from zilzal.publish.presentation.style import Colours, Style, load_style
from zilzal.results.model import Results, ScenarioResult
from zilzal.study.shaking import NUMERALS

Level = Literal["geounit", "building", "raster"]

# Theme, column (or its stem, where it has times of day), title and unit.
_SUMS = (
    ("severe", "severe", N_("Severely damaged buildings"), N_("Number of buildings")),
    ("injured", "injured", N_("People injured"), N_("Number of people")),
    ("deaths", "deaths", N_("Deaths"), N_("Number of people")),
    ("unusable", "unusable", N_("Unusable buildings"), N_("Number of buildings")),
    ("homeless", "homeless", N_("People made homeless"), N_("Number of people")),
    ("loss", "loss", N_("Repair cost"), N_("Cost")),
    ("debris", "debris_t", N_("Debris"), N_("Tonnes")),
    (
        "uncertain",
        "unusable_uncertain",
        N_("What is still uncertain"),
        N_("Unusable buildings, more or fewer"),
    ),
)
RATES = {
    "severe_rate": ("severe_pct", N_("Share of buildings severely damaged"), N_("% of buildings")),
    "unusable_rate": ("unusable_pct", N_("Share of buildings unusable"), N_("% of buildings")),
    "homeless_rate": ("homeless_pct", N_("Share of residents made homeless"), N_("% of residents")),
    "deaths_rate": ("deaths_per_1000", N_("Death rate"), N_("Deaths per 1,000 people")),
}
"""Themes on which a large geounit looks no worse for being large: column, title and unit."""
_SITE_BREAKS = (180, 270, 360, 450, 600, 800)
_URM_CLASSES = {"green": N_("Green: low"), "orange": N_("Orange: medium"), "red": N_("Red: high")}
_BENEFITS = {
    "deaths": N_("Deaths avoided per million spent"),
    "homeless": N_("Homeless avoided per million spent"),
    "loss": N_("Repair cost avoided per million spent"),
    "collapsed": N_("Collapses avoided per million spent"),
}
_UNCOSTED_BENEFITS = {
    "deaths": N_("Deaths avoided"),
    "homeless": N_("Homeless avoided"),
    "loss": N_("Repair cost avoided"),
    "collapsed": N_("Collapses avoided"),
}


@dataclass(frozen=True)
class Theme:
    """One figure and its classes, which are the same for every scenario and time of day."""

    id: str
    level: Level
    column: str
    """Of the geounit or building table, or the raster's measure. See also `times`."""
    title: str
    unit: str
    """The legend's heading."""
    classes: Classes
    times: dict[str, str] = field(default_factory=dict)
    """The column for each time of day that has figures. `column` is one of them."""

    @property
    def time(self) -> str | None:
        """The time of day that `column` is for."""
        return next((time for time, column in self.times.items() if column == self.column), None)

    def at(self, time: str) -> "Theme":
        """For that time of day, if it has figures for it."""
        return replace(self, column=self.times.get(time, self.column))


@dataclass(frozen=True, eq=False)
class Look:
    """How the results are shown. All its words are in `language`."""

    language: Language
    basemap: str | None
    colours: Colours
    categories: tuple[str, ...]
    """Colours for things that have no order."""
    themes: dict[str, Theme]
    """By id, at the headline's leading time. One whose figure is null everywhere is left out."""
    shaking: dict[str, Theme]
    """A `shaking` theme for each measure. The first is the one in `themes`."""
    regional: dict[str, Theme]
    """The same, with classes for the scenarios' regions."""
    states: Classes
    """The damage states' colours and names."""
    retrofits: dict[str, Theme]
    """By retrofit id. The column is one of `RetrofitResults.geounits`; see `retrofit_theme`."""
    kept: Kept = field(default_factory=Kept)

    def only(self, *theme_ids: str) -> "Look":
        """Without the other themes, whose classes a drawing of these need not follow."""
        themes = {name: theme for name, theme in self.themes.items() if name in theme_ids}
        return replace(self, themes=themes, retrofits={})

    def title(self, theme: Theme) -> str:
        """The theme's title, with its time of day if it has one."""
        if theme.time is None:
            return theme.title
        return f"{theme.title} {self.language.text(TIME_NAMES[theme.time])}"

    def shaking_of(self, scenario: ScenarioResult) -> Theme | None:
        """The shaking theme for a scenario, which may lack the study's main measure."""
        return next((t for t in self.shaking.values() if _shakes(scenario, t.column)), None)


def make_look(results: Results, lang: str = "en", basemap: str | None = None) -> Look:
    """Choose the classes from the geounit tables and rasters. No building row is read."""
    language = Language.of(lang, results.study.outputs)
    maker = _ThemeMaker(results, language, load_style(results.study.outputs.style))
    states = maker.categories("grade", {s: state_label(s, language) for s in results.scale.states})
    shaking = {measure: maker.shaking(measure) for measure in _measures(results)}
    themes = [
        *maker.geounits(),
        *maker.rates(),
        *list(shaking.values())[:1],
        *maker.buildings(states),
    ]
    if results.vs30 is not None and np.isfinite(results.vs30.values).any():
        themes.append(maker.vs30(results.vs30.values))
    return Look(
        language=language,
        basemap=basemap,
        colours=maker.style.colours,
        categories=tuple(maker.style.ramps["categories"]),
        themes={theme.id: theme.at(results.headline.leading_time) for theme in themes},
        shaking=shaking,
        regional={measure: maker.shaking(measure, regional=True) for measure in shaking},
        states=states,
        retrofits=dict(maker.retrofits()),
    )


def retrofit_theme(theme: Theme, rows: pd.DataFrame) -> Theme:
    """For one scenario's rows. Works with no cost show their benefit, which follows its time."""
    benefits = rows["benefit"].dropna()
    if theme.column == "benefit_per_million" or benefits.empty:
        return theme
    return replace(theme, column=benefits.iloc[0])


def _shakes(scenario: ScenarioResult, measure: str) -> bool:
    return measure in scenario.rasters or pd.notna(scenario.summary.get(measure))


def _measures(results: Results) -> list[str]:
    names = ["intensity", "pga_g", *(name for s in results.scenarios for name in s.rasters)]
    return [n for n in dict.fromkeys(names) if any(_shakes(s, n) for s in results.scenarios)]


@dataclass(frozen=True)
class _ThemeMaker:
    results: Results
    language: Language
    style: Style

    def figures(self, *columns: str) -> Floats:
        """Every figure that the columns hold, over all scenarios and geounits."""
        tables = [scenario.geounits for scenario in self.results.scenarios]
        parts = [t[c].to_numpy(float, na_value=np.nan) for t in tables for c in columns if c in t]
        figures = np.concatenate([np.empty(0), *parts])
        return np.asarray(figures[np.isfinite(figures)])

    def categories(self, style: str, labels: Mapping[str, str]) -> Classes:
        shades = self.style.shades(style, len(labels))
        return Classes(shades, tuple(labels.values()), values=tuple(labels))

    def ranges(self, style: str, fitted: tuple[float, ...], *, zero: bool = False) -> Classes:
        breaks = tuple(self.style.themes[style].breaks) or fitted
        # Few fitted classes mean small or even figures, which the darkest colours would overstate.
        steps = len(breaks) + 1 if self.style.themes[style].breaks else max(len(breaks) + 1, 4)
        shades = self.style.shades(style, steps)[: len(breaks) + 1]
        labels = range_labels(breaks, self.language)
        if zero and breaks[0] > ABOVE_ZERO:
            colours = (self.style.colours.zero, *shades)
            return Classes(colours, (self.language.number(0, 0), *labels), (ABOVE_ZERO, *breaks))
        return Classes(shades, labels, breaks)

    def numeric(
        self, name: str, level: Level, column: str, title: str, unit: str, figures: Floats
    ) -> Theme:
        classes = self.ranges(name, fitted_breaks(figures, 7))
        language = self.language
        return Theme(name, level, column, language.text(title), language.text(unit), classes)

    def geounits(self) -> Iterable[Theme]:
        if (ratios := self.figures("mdr_pct")).size:
            title, unit = N_("Mean damage ratio"), N_("Repair cost as % of replacement cost")
            yield self.numeric("mdr", "geounit", "mdr_pct", title, unit, ratios)
        for name, stem, title, unit in _SUMS:
            times = {t: f"{stem}_{t}" for t in TIMES if self.figures(f"{stem}_{t}").size}
            columns = list(times.values()) or [stem]
            if (figures := self.figures(*columns)).size:
                classes = self.ranges(name, fitted_breaks(figures, 7, finest=1), zero=True)
                heading = self._priced(unit) if name == "loss" else self.language.text(unit)
                title = self.language.text(title)
                yield Theme(name, "geounit", columns[0], title, heading, classes, times)

    def rates(self) -> Iterable[Theme]:
        for name, (stem, title, unit) in RATES.items():
            times = {t: f"{stem}_{t}" for t in TIMES if self.figures(f"{stem}_{t}").size}
            columns = list(times.values()) or [stem]
            if (figures := self.figures(*columns)).size:
                classes = self.ranges(name, fitted_breaks(figures, 7, finest=0.01), zero=True)
                words = self.language.text(title), self.language.text(unit)
                yield Theme(name, "geounit", columns[0], *words, classes, times)

    def vs30(self, values: Floats) -> Theme:
        """Classes of ground where the study spans most of them, else steps that show its range."""
        low, high = map(float, np.nanquantile(values, (0.005, 0.995)))
        breaks: tuple[float, ...] = _SITE_BREAKS
        if low < high and sum(low < edge <= high for edge in breaks) < 4:
            base = low // 100 * 100
            breaks = tuple(base + edge for edge in even_breaks(low - base, high - base, 8, 2))
        title = self.language.text("Ground stiffness (Vs30)")
        unit = self.language.text("Shear-wave speed in the top 30 m (m/s)")
        return Theme("vs30", "raster", "vs30", title, unit, self.ranges("vs30", breaks))

    def buildings(self, states: Classes) -> Iterable[Theme]:
        language = self.language
        names = self.results.scenarios[0].building_schema.names
        if (ratios := self.figures("mdr_pct")).size:
            title, unit = N_("Damage by building"), N_("Repair cost as % of replacement cost")
            yield self.numeric("buildings", "building", "mdr_pct", title, unit, ratios)
            title, unit = (
                language.text("Likeliest damage of each building"),
                language.text("Damage state"),
            )
            yield Theme("grade", "building", "likeliest_state", title, unit, states)
        urm = self.results.study.damage.method == "algerian_urm"
        if not (indices := self.figures("vulnerability_index")).size:
            return
        if (column := "vulnerability_index") in names:
            title, unit = (
                language.text("Vulnerability index"),
                language.text("Higher is more vulnerable"),
            )
            classes = self.ranges("urm_index" if urm else column, fitted_breaks(indices, 7))
            yield Theme(column, "building", column, title, unit, classes)
        if (column := "vulnerability_class") in names:
            if urm:
                labels = {name: language.text(label) for name, label in _URM_CLASSES.items()}
                classes, unit = self.categories("urm_class", labels), language.text("Vulnerability")
            else:
                classes = self.categories(column, {letter: letter for letter in "FEDCBA"})
                unit = language.text("EMS-98 class, from F (strongest) to A (weakest)")
            yield Theme(
                column, "building", column, language.text("Vulnerability class"), unit, classes
            )

    def shaking(self, measure: str, *, regional: bool = False) -> Theme:
        language = self.language
        held = [s.region if regional else s.rasters for s in self.results.scenarios]
        grids = [rasters[measure].values for rasters in held if measure in rasters]
        figures = np.concatenate([self.figures(measure), *(g[np.isfinite(g)] for g in grids)])
        if measure == "intensity":
            labels = (language.text("{high} or less", high=NUMERALS[3]), *NUMERALS[4:])
            breaks = tuple(degree + 0.5 for degree in range(4, 12))
            classes = Classes(self.style.shades("shaking", len(labels)), labels, breaks)
        elif measure == "pgv_cm_s":
            breaks = fitted_breaks(figures, 8)
            shades = self.style.shades("shaking", len(breaks) + 1)
            classes = Classes(shades, range_labels(breaks, self.language), breaks)
        else:
            classes = self.ranges("shaking", _acceleration_breaks(figures))
        unit = column_label(measure, language)
        return Theme("shaking", "raster", measure, language.text("Ground shaking"), unit, classes)

    def retrofits(self) -> Iterable[tuple[str, Theme]]:
        table = self.results.retrofits.geounits
        for retrofit in self.results.study.retrofits if len(table) else ():
            rows: Any = table[table["retrofit"] == retrofit.id]
            if not (benefits := rows["benefit"].dropna().tolist()):
                continue
            costed = rows["benefit_per_million"].notna().any()
            column = "benefit_per_million" if costed else benefits[0]
            harm = benefits[0].partition("_")[0]
            unit = (
                self._priced(_BENEFITS[harm])
                if costed
                else self.language.text(_UNCOSTED_BENEFITS[harm])
            )
            columns = [column] if costed else list(dict.fromkeys(benefits))
            breaks = fitted_breaks(rows[columns].to_numpy(float, na_value=np.nan).ravel(), 7)
            title = self.language.text("Retrofit priorities")
            classes = self.ranges("retrofit", breaks)
            yield retrofit.id, Theme("retrofit", "geounit", column, title, unit, classes)

    def _priced(self, unit: str) -> str:
        currency = self.results.study.outputs.currency
        return self.language.text(unit) + (f" ({currency})" if currency else "")


def _acceleration_breaks(figures_g: Floats) -> tuple[float, ...]:
    """Even steps over a town; over a region, where shaking dies away, steps that double."""
    low, high = (float(figures_g.min()), float(figures_g.max())) if figures_g.size else (0, 1)
    if high < 12 * low:
        return even_breaks(low, high, 9, finest=0.01)
    rungs = (0.01, 0.02, 0.05, 0.1, 0.2, 0.3, 0.5, 0.7, 1, 1.5, 2)
    return tuple(rung for rung in rungs if low < rung <= high)[-8:] or rungs[:1]

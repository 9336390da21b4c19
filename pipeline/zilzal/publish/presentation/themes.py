"""The themes of the maps: each one's column, title, classes and colours, for every output."""

from collections.abc import Iterable, Mapping
from dataclasses import dataclass, field, replace
from typing import Any, Literal

import numpy as np
import pandas as pd

from zilzal.base.arrays import Floats
from zilzal.messages.message import N_
from zilzal.publish.presentation.annual.chances import one_in
from zilzal.publish.presentation.annual.decisions import MERITS, merit_of
from zilzal.publish.presentation.class_breaks import (
    ABOVE_ZERO,
    Classes,
    Wording,
    even_breaks,
    fitted_breaks,
    range_labels,
)
from zilzal.publish.presentation.labels import column_label, state_label
from zilzal.publish.presentation.language import Language
from zilzal.publish.presentation.ranges import round_text
from zilzal.publish.presentation.style import Colours, Style, load_style
from zilzal.publish.presentation.typology_names import plain_names
from zilzal.publish.presentation.wording import typology_name
from zilzal.results.annual import AnnualResult
from zilzal.results.figures import ANNUAL, FIGURES, MONEY, TIME_NAMES, Figure, figure_of, shown_in
from zilzal.results.model import Results, ScenarioResult
from zilzal.study.shaking import NUMERALS

Level = Literal["geounit", "building", "raster", "street"]

FUNDED_COLOUR = "#e66101"
"""Of the buildings within a budget."""
_SITE_BREAKS = (180, 270, 360, 450, 600, 800)
_FINEST_A_YEAR = 1e-6
_OF_RESIDENTS = ("residents", "annual_homeless")
"""Not mapped where nobody lives, as in a survey of schools."""
_YEARLY_BREAKS = (0.0001, 0.0002, 0.0005, 0.001, 0.002, 0.005, 0.01)
_BLOCKED_BREAKS_PCT = (5, 20, 50, 80)
_URM_CLASSES = {"green": N_("Green: low"), "orange": N_("Orange: medium"), "red": N_("Red: high")}
_PER_MILLION = {
    "deaths_avoided": N_("Deaths avoided per million spent"),
    "loss_avoided": N_("Repair cost avoided per million spent"),
    "collapsed_avoided": N_("Collapses avoided per million spent"),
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
    """The language, colours and map themes of one run. Its texts are translated."""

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
    streets: Theme
    """The classes of `p_blocked`, which is the same for every scenario that has streets."""
    typologies: Theme | None
    """The classes of `main_typologies`, where there are geounits to compare."""
    currency: str
    annual: dict[str, Theme] = field(default_factory=dict)
    """By id, those of `Results.annual`: by geounit, and `annual_buildings`."""

    def label(self, column: str) -> str:
        """A column's heading, with the study's currency if it is money."""
        return column_label(column, self.language, self.states.values, self.currency)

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
    themes = [*maker.geounits(), *list(shaking.values())[:1], *maker.buildings(states)]
    if results.vs30 is not None and np.isfinite(results.vs30.values).any():
        themes.append(maker.vs30(results.vs30.values))
    time = results.headline.leading_time if results.scenarios else ""
    return Look(
        language=language,
        basemap=basemap,
        colours=maker.style.colours,
        categories=tuple(maker.style.ramps["categories"]),
        themes={theme.id: theme.at(time) for theme in themes},
        shaking=shaking,
        regional={measure: maker.shaking(measure, regional=True) for measure in shaking},
        states=states,
        retrofits=dict(maker.retrofits()),
        streets=maker.streets(),
        typologies=maker.typologies(),
        currency=results.study.outputs.currency,
        annual={t.id: t for t in maker.annual(results.annual)} if results.annual else {},
    )


def retrofit_theme(theme: Theme, rows: pd.DataFrame) -> Theme:
    """For one scenario's rows. Works with no cost show their benefit, which follows its time."""
    benefits = rows["benefit"].dropna()
    if theme.column in MERITS or benefits.empty:
        return theme
    return replace(theme, column=benefits.iloc[0])


def main_typologies(results: Results) -> pd.Series:
    """Row for row with the geounits, the typology that has most buildings. Null with none."""
    ids = results.geounits["id"]
    if results.stock.empty:
        return pd.Series(None, index=ids.index, dtype="str")
    rows = results.stock.query("trait == 'typology'").sort_values("buildings", kind="stable")
    return ids.map(dict(zip(rows["geounit"], rows["class"], strict=True))).astype("str")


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
        results = self.results
        tables = [each.geounits for each in (*results.scenarios, results.annual) if each]
        parts = [t[c].to_numpy(float, na_value=np.nan) for t in tables for c in columns if c in t]
        figures = np.concatenate([np.empty(0), *parts])
        return np.asarray(figures[np.isfinite(figures)])

    def categories(self, style: str, labels: Mapping[str, str]) -> Classes:
        shades = self.style.shades(style, len(labels))
        return Classes(shades, tuple(labels.values()), values=tuple(labels))

    def ranges(
        self,
        style: str,
        fitted: tuple[float, ...],
        *,
        zero: bool = False,
        write: Wording | None = None,
    ) -> Classes:
        breaks = tuple(self.style.themes[style].breaks) or fitted
        # Few fitted classes mean small or even figures, which the darkest colours would overstate.
        steps = len(breaks) + 1 if self.style.themes[style].breaks else max(len(breaks) + 1, 4)
        shades = self.style.shades(style, steps)[: len(breaks) + 1]
        labels = range_labels(breaks, self.language, write)
        if zero and breaks[0] > ABOVE_ZERO:
            colours = (self.style.colours.zero, *shades)
            return Classes(colours, (self.language.number(0, 0), *labels), (ABOVE_ZERO, *breaks))
        return Classes(shades, labels, breaks)

    def theme(
        self, name: str, level: Level, column: str, title: str, unit: str, classes: Classes
    ) -> Theme:
        """With its title and unit translated."""
        text = self.language.text
        return Theme(name, level, column, text(title), text(unit), classes)

    def geounits(self) -> Iterable[Theme]:
        """A theme for each row of the table of figures that has a map, and a value somewhere."""
        return self._mapped(f for f in FIGURES.values() if ANNUAL not in f.shown)

    def annual(self, annual: AnnualResult) -> Iterable[Theme]:
        yield from self._mapped(shown_in(ANNUAL))
        language, worst = self.language, self.results.scale.states[-1]
        if pd.notna(annual.summary.get(column := f"rate_{worst}_or_worse")):
            classes = self.ranges(name := "annual_buildings", _YEARLY_BREAKS, write=one_in)
            title = language.text("Yearly chance of the worst damage")
            unit = language.text(
                "Chance in a year of reaching the state: {state}",
                state=state_label(worst, language),
            )
            yield Theme(name, "building", column, title, unit, classes)

    def _mapped(self, figures: Iterable[Figure]) -> Iterable[Theme]:
        for figure in figures:
            columns = [column for column in figure.columns() if self.figures(column).size]
            if not (figure.map and columns):
                continue
            if figure.column in _OF_RESIDENTS and not self.figures("residents").any():
                continue
            name, title = figure.map.id, figure.map.title
            finest = _FINEST_A_YEAR if ANNUAL in figure.shown else 0.01 if figure.is_rate else 1
            breaks = fitted_breaks(self.figures(*columns), 7, finest)
            write = round_text if ANNUAL in figure.shown else None
            classes = self.ranges(name, breaks, zero=figure.map.zero_class, write=write)
            theme = self.theme(name, "geounit", columns[0], title, figure.unit, classes)
            if figure.timed:
                theme = replace(theme, times={c.rpartition("_")[2]: c for c in columns})
            yield self._priced(theme) if figure.unit == MONEY else theme

    def vs30(self, values: Floats) -> Theme:
        """Classes of ground where the study spans most of them, else steps that show its range."""
        low, high = map(float, np.nanquantile(values, (0.005, 0.995)))
        breaks: tuple[float, ...] = _SITE_BREAKS
        if low < high and sum(low < edge <= high for edge in breaks) < 4:
            base = low // 100 * 100
            breaks = tuple(base + edge for edge in even_breaks(low - base, high - base, 8, 2))
        title, unit = N_("Ground stiffness (Vs30)"), N_("Shear-wave speed in the top 30 m (m/s)")
        return self.theme("vs30", "raster", "vs30", title, unit, self.ranges("vs30", breaks))

    def buildings(self, states: Classes) -> Iterable[Theme]:
        if not self.results.scenarios:
            return
        names = self.results.scenarios[0].building_schema.names
        if (ratios := self.figures("mdr_pct")).size:
            title, unit = N_("Damage by building"), FIGURES["mdr_pct"].unit
            classes = self.ranges("buildings", fitted_breaks(ratios, 7))
            yield self.theme("buildings", "building", "mdr_pct", title, unit, classes)
            title, unit = N_("Likeliest damage of each building"), N_("Damage state")
            yield self.theme("grade", "building", "likeliest_state", title, unit, states)
        urm = self.results.study.damage.method == "algerian_urm"
        if not (indices := self.figures("vulnerability_index")).size:
            return
        if (column := "vulnerability_index") in names:
            title, unit = N_("Vulnerability index"), N_("Higher is more vulnerable")
            classes = self.ranges("urm_index" if urm else column, fitted_breaks(indices, 7))
            yield self.theme(column, "building", column, title, unit, classes)
        if (column := "vulnerability_class") in names:
            if urm:
                labels = {name: self.language.text(label) for name, label in _URM_CLASSES.items()}
                classes, unit = self.categories("urm_class", labels), N_("Vulnerability")
            else:
                classes = self.categories(column, {letter: letter for letter in "FEDCBA"})
                unit = N_("EMS-98 class, from F (strongest) to A (weakest)")
            yield self.theme(column, "building", column, N_("Vulnerability class"), unit, classes)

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

    def streets(self) -> Theme:
        """The style file gives the breaks in percent, and the column is a chance from 0 to 1."""
        percent = self.ranges("streets", _BLOCKED_BREAKS_PCT)
        classes = replace(percent, breaks=tuple(edge / 100 for edge in percent.breaks))
        title, unit = N_("Streets blocked by debris"), N_("Chance of being blocked (%)")
        return self.theme("streets", "street", "p_blocked", title, unit, classes)

    def typologies(self) -> Theme | None:
        placed = main_typologies(self.results)[self.results.geounits.geometry.notna()].dropna()
        if len(placed) < 2:
            return None
        codes = tuple(placed.value_counts().index)
        names = plain_names(codes, self.results.study.damage, self.language)
        labels = [names.get(c) or typology_name(c, self.language) for c in codes]
        ramp = self.style.ramps[self.style.themes["typologies"].ramp]
        colours = self.style.shades("typologies", max(len(codes), len(ramp)))
        classes = Classes(colours[: len(codes)], tuple(labels), values=codes)
        title, unit = N_("Commonest typology"), N_("By number of buildings")
        return self.theme("typologies", "geounit", "main_typology", title, unit, classes)

    def retrofits(self) -> Iterable[tuple[str, Theme]]:
        table = self.results.retrofits.geounits
        for retrofit in self.results.study.retrofits if len(table) else ():
            rows: Any = table[table["retrofit"] == retrofit.id]
            if merit := merit_of(rows):
                yield retrofit.id, self._annual_retrofit(merit, rows[merit].to_numpy(float))
                continue
            if not (benefits := rows["benefit"].dropna().tolist()):
                continue
            costed, benefit = rows["benefit_per_million"].notna().any(), figure_of(benefits[0])
            columns = ["benefit_per_million"] if costed else list(dict.fromkeys(benefits))
            breaks = fitted_breaks(rows[columns].to_numpy(float, na_value=np.nan).ravel(), 7)
            title, classes = N_("Retrofit priorities"), self.ranges("retrofit", breaks)
            unit = _PER_MILLION[benefit.column] if costed else benefit.label
            theme = self.theme("retrofit", "geounit", columns[0], title, unit, classes)
            yield retrofit.id, self._priced(theme) if costed else theme

    def _annual_retrofit(self, merit: str, values: Floats) -> Theme:
        """The best buy is the darkest, though it be the least figure."""
        breaks = fitted_breaks(values[np.isfinite(values)], 7, _FINEST_A_YEAR)
        # The style's breaks are in the unit of a scenario's benefit.
        shades = self.style.shades("retrofit", len(breaks) + 1)
        shades = shades[::-1] if merit == "cost_per_life_saved" else shades
        classes = Classes(shades, range_labels(breaks, self.language, round_text), breaks)
        unit = column_label(merit, self.language, currency=self.results.study.outputs.currency)
        title = self.language.text("Retrofit priorities")
        return Theme("retrofit", "geounit", merit, title, unit, classes)

    def _priced(self, theme: Theme) -> Theme:
        currency = self.results.study.outputs.currency
        return replace(theme, unit=f"{theme.unit} ({currency})") if currency else theme


def _acceleration_breaks(figures_g: Floats) -> tuple[float, ...]:
    """Even steps over a town; over a region, where shaking dies away, steps that double."""
    low, high = (float(figures_g.min()), float(figures_g.max())) if figures_g.size else (0, 1)
    if high < 12 * low:
        return even_breaks(low, high, 9, finest=0.01)
    rungs = (0.01, 0.02, 0.05, 0.1, 0.2, 0.3, 0.5, 0.7, 1, 1.5, 2)
    return tuple(rung for rung in rungs if low < rung <= high)[-8:] or rungs[:1]

"""What the workbook's sheets hold, in the run's language."""

from functools import partial

import pandas as pd
import shapely

from zilzal.publish.data.plan_tables import by_scenario, needs_by_geounit, street_rows
from zilzal.publish.data.plan_words import capacity_figures
from zilzal.publish.data.result_tables import facility_rows, result_tables
from zilzal.publish.data.stock_classes import TRAITS, class_label
from zilzal.publish.presentation.context_symbols import local_names, localised
from zilzal.publish.presentation.hours import total_columns
from zilzal.publish.presentation.labels import code_labels, column_label
from zilzal.publish.presentation.language import Language
from zilzal.publish.presentation.ranges import estimate_text
from zilzal.publish.presentation.themes import Look
from zilzal.publish.presentation.typology_names import plain_names
from zilzal.publish.presentation.wording import geounit_names
from zilzal.results.annual import AnnualResult
from zilzal.results.model import Results, ScenarioResult
from zilzal.results.response import ITEMS, TOWN

_RETROFIT_TABLES = ("retrofit_totals", "retrofits", "retrofit_typologies", "retrofit_buildings")
_CODED = ("kind", "severity", "alert", "time_of_day", "leading_time")
_NAMING_COLUMNS = ("benefit", "harm_measure", "alert_basis")


def sheet_tables(results: Results, look: Look) -> dict[str, pd.DataFrame]:
    """The tables, with words in place of codes, less the columns that are null throughout."""
    language, stored = look.language, result_tables(results)
    names = dict(
        zip(results.geounits["id"], geounit_names(results.geounits, language), strict=True)
    )
    names.setdefault(TOWN, language.text("Whole study area"))
    retrofits = _RETROFIT_TABLES if results.study.retrofits else ("retrofits",)
    tables = {
        **(_of_scenarios(results, stored, names, look) if results.scenarios else {}),
        **(_of_a_year(results.annual, names) if results.annual else {}),
        **({"stock": _stock(results, language)} if "stock" in stored else {}),
        **{name: stored[name] for name in ("typologies", *retrofits) if name in stored},
        "problems": stored["problems"].drop(columns=["message_en", "remedy_en"], errors="ignore"),
    }
    for name, table in tables.items():
        table = table.dropna(axis="columns", how="all") if len(table) else table.copy()
        if "geounit" in table:
            table.insert(table.columns.get_loc("geounit") + 1, "name", table["geounit"].map(names))
        for column in table.columns.intersection(_CODED):
            table[column] = table[column].map(code_labels(column, language))
        for column in table.columns.intersection(_NAMING_COLUMNS):
            table[column] = table[column].map(
                partial(column_label, language=language), na_action="ignore"
            )
        tables[name] = table
    return tables


def _of_scenarios(
    results: Results, stored: dict[str, pd.DataFrame], names: dict[str, str], look: Look
) -> dict[str, pd.DataFrame]:
    geounits = pd.concat({s.id: s.geounits for s in results.scenarios}, names=["scenario"])
    geounits = geounits.copy().reset_index("scenario")
    return {
        "summary": stored["summary"],
        "geounits": geounits.assign(name=geounits["id"].map(names)),
        **_plan(results, stored, look.language),
        **({"facilities": _facilities(results, look)} if "facilities" in results.context else {}),
    }


def _of_a_year(annual: AnnualResult, names: dict[str, str]) -> dict[str, pd.DataFrame]:
    """The sheets of annual risk that have rows. The hazard curves are too long to read in one."""
    sheets = {
        "annual_geounits": annual.geounits.assign(name=annual.geounits["id"].map(names)),
        "annual_typologies": annual.typologies,
        "annual_return_periods": by_return_period(annual),
        "annual_earthquakes": annual.earthquakes,
    }
    return {name: table for name, table in sheets.items() if len(table)}


def by_return_period(annual: AnnualResult) -> pd.DataFrame:
    """A row for each return period: `deaths`, `deaths_low`, `deaths_high` and so on."""
    columns = {
        figure + end: rows[f"value{end}"]
        for figure, rows in annual.return_periods.set_index("return_period_years").groupby(
            "figure", sort=False
        )
        for end in ("", "_low", "_high")
    }
    return pd.DataFrame(columns).reset_index()


def _plan(
    results: Results, stored: dict[str, pd.DataFrame], language: Language
) -> dict[str, pd.DataFrame]:
    """The sheets of the plan that have something to say. Needs begin with the town's."""
    needs = {s.id: needs_by_geounit(results, s) for s in results.scenarios}
    wide = by_scenario({name: table.reset_index() for name, table in needs.items()})
    streets = {s.id: _to_clear(s.streets) for s in results.scenarios if s.streets is not None}
    sheets = {"needs": wide} if wide.columns.isin(ITEMS).any() else {}
    if "shelters" in stored:
        table = stored["shelters"].drop(columns="category")
        sites = localised(table["site"], results.context["open_spaces"], language)
        sheets["shelters"] = table.assign(site=sites)
    if streets:
        table = by_scenario(streets)
        names = localised(table["street"], results.context["roads"], language)
        sheets["streets_to_clear"] = table.assign(street=names)
    return sheets


def _to_clear(streets: pd.DataFrame) -> pd.DataFrame:
    """The stretches that have a rank, in its order, each with its middle: many have no name."""
    ranked = streets.dropna(subset="clearing_rank").sort_values("clearing_rank")
    middles = shapely.line_interpolate_point(ranked["geometry"].to_numpy(), 0.5, normalized=True)
    rows = street_rows(ranked).rename(columns={"name": "street"})
    shown = ["clearing_rank", "street", "geounit", "p_blocked", "residents_reconnected", "length_m"]
    return rows[shown].assign(lon=shapely.get_x(middles), lat=shapely.get_y(middles))


def _stock(results: Results, language: Language) -> pd.DataFrame:
    table = results.stock
    codes = table.loc[table["trait"] == "typology", "class"].unique()
    plain = plain_names(codes, results.study.damage, language)
    types = {("typology", code): f"{name} ({code})" for code, name in plain.items()}
    pairs = zip(table["trait"], table["class"], strict=True)
    classes = [types.get(pair) or class_label(*pair, language) for pair in pairs]
    traits = {trait: language.text(heading) for trait, heading in TRAITS.items()}
    return table.assign(trait=table["trait"].map(traits), **{"class": classes})


def town_figures(results: Results, scenario: ScenarioResult, look: Look) -> dict[str, str]:
    """The first sheet's lines, by column: the toll, the needs, and what there is to meet them."""
    language, needs = look.language, needs_by_geounit(results, scenario).iloc[0].to_dict()
    columns = ["buildings", "buildings_unassessed", *total_columns(results)]
    return (
        {column: estimate_text(scenario.summary, column, language) for column in columns}
        | {item: estimate_text(needs, item, language) for item in ITEMS if item in needs}
        | capacity_figures(scenario, language)
    )


def _facilities(results: Results, look: Look) -> pd.DataFrame:
    parts = {scenario.id: facility_rows(results, scenario) for scenario in results.scenarios}
    table = by_scenario(parts)
    return table.assign(
        name=local_names(table, look.language),
        category=table["category"].replace(code_labels("category", look.language)),
    ).drop(columns=["name_en", "name_fr", "name_ar"])

"""`Results` from the cache's entries. A fresh run reads them too, so a rerun equals it."""

from dataclasses import fields, replace
from itertools import chain

import geopandas as gpd
import pandas as pd
import shapely

from zilzal.engine.accounts import Neighbours, balanced
from zilzal.engine.annual.assembly import annual_rankings, annual_result
from zilzal.engine.loading import Loaded, idle_tables
from zilzal.engine.response.plans import with_response
from zilzal.engine.store.cache import Cache, Entry
from zilzal.engine.store.fingerprints import digest_of
from zilzal.engine.store.key import ANNUAL, INVENTORY, stage_of
from zilzal.messages.errors import Problem, causes, said_once
from zilzal.results.model import Results, RetrofitResults, ScenarioResult
from zilzal.risk import retrofit_ranking
from zilzal.risk.building_table import free_names
from zilzal.study.shaking import Scenario
from zilzal.version import __version__


def assemble(loaded: Loaded, cache: Cache, neighbours: Neighbours) -> Results:
    """Every stage must be in `cache.done`."""
    study, facts, inventory = loaded.study, loaded.inventory.facts, cache.done[INVENTORY]
    entries = {scenario.id: cache.done[stage_of(scenario.id)] for scenario in study.scenarios}
    units, vs30 = inventory.get("geounits"), inventory.get("vs30")
    geounits = gpd.GeoDataFrame(units, geometry=shapely.from_wkb(units["geometry"]), crs=4326)
    scenarios = tuple(_scenario(each, entries[each.id], units) for each in study.scenarios)
    scenarios, gaps = with_response(loaded, inventory, scenarios, geounits)
    tables = dict(loaded.tables.used)
    for entry in map(cache.done.__getitem__, cache.key.stages):
        tables |= entry.get("tables")
    own = geounits.columns.drop(["id", "name", "geometry"])
    rankings = [ranking for entry in entries.values() for ranking in entry.get("retrofits")]
    annual, of_year, problems_of_year = None, {}, []
    if settings := study.annual_settings:
        year = cache.done[ANNUAL]
        annual, of_year = annual_result(settings, year, units), {"annual": year.get("understood")}
        rankings = annual_rankings(year, entries) or [retrofit_ranking.empty_tables()]
        problems_of_year = year.get("problems")
    taken = {name for result in (*scenarios, annual) if result for name in result.geounits}
    retrofits = {
        name: pd.concat([ranking[name] for ranking in rankings], ignore_index=True)
        for name in retrofit_ranking.TABLES
    }
    common = cache.key.portable([*loaded.model_problems, *idle_tables(study, tables)])
    common += inventory.get("problems")
    stored = (row for entry in entries.values() for row in entry.get("rows"))
    rows, unbalanced = balanced([*facts.understood["rows"], *loaded.rows, *stored])
    key = digest_of(cache.key.stages[INVENTORY])
    unread, warnings = neighbours.account(replace(loaded.inventory, entry=inventory), key)
    common += [*unbalanced, *warnings, *problems_of_year]
    by_scenario = {name: entry.get("problems") for name, entry in entries.items()}
    everything = dict.fromkeys(chain(common, *by_scenario.values()))
    spans = {name: entry.get("spans") for name, entry in entries.items()}
    assert loaded.method and facts.bounds
    return Results(
        study=study,
        scale=loaded.method.scale,
        geounits=geounits.rename(columns=free_names(own, taken)),
        bounds=facts.home or facts.bounds,
        building_rows=facts.rows,
        building_geometry=facts.geometry,
        vs30=vs30 if pd.notna(vs30.values).any() else None,
        scenarios=scenarios,
        retrofits=RetrofitResults(**retrofits),
        problems=_problem_table(common, by_scenario),
        vs30_readings=inventory.get("vs30_readings"),
        spread=facts.spread,
        context=loaded.context.layers,
        gaps=gaps,
        stock=inventory.get("stock"),
        annual=annual,
        past_earthquakes=loaded.past_earthquakes,
        provenance={
            "version": __version__,
            "inputs": cache.key.inputs(),
            "tables": [*tables.values()],
            "understood": facts.understood
            | {"scenarios": spans, "rows": rows, "unread": unread}
            | of_year,
            "warnings": [
                said_once(cause) for cause in causes(everything) if cause[0].severity == "warning"
            ],
        },
    )


def _problem_table(common: list[Problem], by_scenario: dict[str, list[Problem]]) -> pd.DataFrame:
    """A problem that every scenario has is listed once, with no scenario."""
    first, *others = by_scenario.values() or [[]]
    shared = set(first).intersection(*others) if others else set()
    once = dict.fromkeys([*common, *(problem for problem in first if problem in shared)])
    listed: list[tuple[Problem, str | None]] = [(problem, None) for problem in once]
    listed += [(p, name) for name, found in by_scenario.items() for p in found if p not in once]
    names = [field.name for field in fields(Problem)]
    rows = [[*(getattr(problem, name) for name in names), scenario] for problem, scenario in listed]
    table = pd.DataFrame(rows, columns=[*names, "scenario"], dtype=object)
    numbers = {"row": "Int64", "count": "int64", "lon": float, "lat": float}
    table["kind"] = table["kind"].map(str)
    return table.astype(
        dict.fromkeys(table, "str")
        | numbers
        | {"message": object, "remedy": object, "plain": object}
    )


def _scenario(scenario: Scenario, entry: Entry, units: pd.DataFrame) -> ScenarioResult:
    """The stored fields, with the names of the scenario and of the geounits."""
    stored = entry.get("result")
    stored["summary"] = {"id": scenario.id, "name": scenario.name_in() or scenario.id} | stored[
        "summary"
    ]
    stored["geounits"] = pd.concat([units[["id", "name"]], stored["geounits"]], axis="columns")
    return ScenarioResult(settings=scenario, building_files=entry.chunks, **stored)

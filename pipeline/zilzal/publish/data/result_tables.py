"""The results as flat tables, for the GeoPackage and the workbook."""

import pandas as pd

from zilzal.publish.data.annual_tables import annual_tables
from zilzal.publish.data.plan_tables import plan_tables
from zilzal.results.model import Results, ScenarioResult


def result_tables(results: Results) -> dict[str, pd.DataFrame]:
    """Each table by its name in the GeoPackage. Those of scenarios need one, and may be empty."""
    retrofits = results.retrofits
    return {
        **(_scenario_tables(results.scenarios) if results.scenarios else {}),
        "problems": results.problems.drop(columns="plain", errors="ignore"),
        "retrofits": retrofits.geounits,
        "retrofit_totals": retrofits.totals,
        "retrofit_typologies": retrofits.typologies,
        "retrofit_buildings": retrofits.buildings,
        **(plan_tables(results) if results.scenarios else {}),
        **({"stock": results.stock} if len(results.stock) else {}),
        **(annual_tables(results.annual) if results.annual else {}),
    }


def _scenario_tables(scenarios: tuple[ScenarioResult, ...]) -> dict[str, pd.DataFrame]:
    return {
        "summary": pd.DataFrame([scenario.summary for scenario in scenarios]),
        "typologies": pd.concat([s.typologies for s in scenarios], ignore_index=True),
        "branches": pd.concat([s.branches for s in scenarios], ignore_index=True),
    }


def facility_rows(results: Results, scenario: ScenarioResult | None) -> pd.DataFrame:
    """Each facility's names and place, with its figures in the scenario if one is given."""
    facilities = results.context["facilities"]
    places = {"lon": facilities.geometry.x, "lat": facilities.geometry.y}
    described = pd.DataFrame(facilities.drop(columns="geometry")).assign(**places)
    return pd.concat([described, scenario.facilities], axis="columns") if scenario else described

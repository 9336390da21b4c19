"""The response plan as flat tables."""

from dataclasses import asdict

import pandas as pd

from zilzal.base.arrays import Floats
from zilzal.results.model import Results, ScenarioResult
from zilzal.results.response import AMOUNTS, ITEMS, TOWN


def plan_tables(results: Results) -> dict[str, pd.DataFrame]:
    """`needs` and `capacity`, then `shelters` if it has rows."""
    scenarios = results.scenarios
    shelters = by_scenario({s.id: s.shelters for s in scenarios})
    return {
        "needs": pd.concat([s.needs for s in scenarios], ignore_index=True),
        "capacity": pd.DataFrame([{"scenario": s.id, **capacity_row(s)} for s in scenarios]),
        **({"shelters": shelters} if len(shelters) else {}),
    }


def by_scenario(tables: dict[str, pd.DataFrame]) -> pd.DataFrame:
    """The scenarios' tables as one, with `scenario` as its first column."""
    return pd.concat(tables, names=["scenario"]).reset_index("scenario").reset_index(drop=True)


def capacity_row(scenario: ScenarioResult) -> dict[str, float | None]:
    """What the town has, beside the beds that it needs."""
    needs = scenario.needs
    beds = needs[(needs["geounit"] == TOWN) & (needs["item"] == "hospital_beds")]
    needed = {
        column.replace("amount", "hospital_beds"): next(iter(beds[column]), None)
        for column in AMOUNTS
    }
    return asdict(scenario.capacity) | needed


def needs_by_geounit(results: Results, scenario: ScenarioResult) -> pd.DataFrame:
    """The town, then each geounit, as in `needs`: `tents`, `tents_likely_low` and so on."""
    places = pd.Index([TOWN, *results.geounits["id"]], name="geounit")
    columns: dict[str, Floats] = {}
    for item in ITEMS:
        rows = scenario.needs[scenario.needs["item"] == item]
        if rows["amount"].notna().any():
            columns |= {c.replace("amount", item): rows[c].to_numpy(float) for c in AMOUNTS}
    return pd.DataFrame(columns, index=places)


def street_rows(streets: pd.DataFrame) -> pd.DataFrame:
    """The stretches, less their shapes."""
    return pd.DataFrame(streets.drop(columns="geometry")).astype({"clearing_rank": "Int64"})

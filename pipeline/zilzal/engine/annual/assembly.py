"""The annual results, and the retrofits in their annual order, from the cache's entries."""

from collections.abc import Mapping

import pandas as pd

from zilzal.engine.store.cache import Entry
from zilzal.results.annual import AnnualResult
from zilzal.risk.annual.decisions import in_scenario, with_no_scenario
from zilzal.study.annual import Annual


def annual_result(settings: Annual, entry: Entry, units: pd.DataFrame) -> AnnualResult:
    stored = entry.get("result")
    stored["geounits"] = pd.concat([units[["id", "name"]], stored["geounits"]], axis="columns")
    return AnnualResult(settings, settings.basis, building_files=entry.chunks, **stored)


def annual_rankings(entry: Entry, scenarios: Mapping[str, Entry]) -> list[dict[str, pd.DataFrame]]:
    """The tables of each retrofit in each scenario."""
    annual = entry.get("retrofits")
    if not (scenarios and annual):
        return [with_no_scenario(each) for each in annual]
    return [
        in_scenario(tables, name, own, avoided)
        for name, stored in scenarios.items()
        for tables, own, avoided in zip(
            annual, stored.get("retrofits"), stored.get("avoided"), strict=True
        )
    ]

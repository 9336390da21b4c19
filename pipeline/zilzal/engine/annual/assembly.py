"""The annual results, and the retrofits in their annual order, from the cache's entries."""

from collections.abc import Mapping, Sequence
from functools import partial

import pandas as pd

from zilzal.engine.store.cache import Entry
from zilzal.results.annual import AnnualResult
from zilzal.risk.annual.decisions import in_scenario, with_no_scenario
from zilzal.risk.retrofits import AVOIDED, Benefits
from zilzal.study.annual import Annual
from zilzal.study.retrofits import Retrofit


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
        in_scenario(tables, name, own, partial(_read_avoided, stored, number))
        for name, stored in scenarios.items()
        for number, (tables, own) in enumerate(zip(annual, stored.get("retrofits"), strict=True))
    ]


def store_avoided(
    entry: Entry, chunk: int, retrofits: Sequence[Retrofit], benefits: Sequence[Benefits]
) -> None:
    """Keep what each treated row avoids in a scenario, since the annual order may fund any."""
    for number, (retrofit, each) in enumerate(zip(retrofits, benefits, strict=True)):
        if retrofit.budget:
            entry.put(**{f"avoided-{number}-{chunk}": each.buildings[["position", *AVOIDED]]})


def _read_avoided(entry: Entry, retrofit: int, chunk: int) -> pd.DataFrame:
    return entry.get(f"avoided-{retrofit}-{chunk}")

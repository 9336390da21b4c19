"""The chunks of an average year, added up by geounit, by typology and for the town."""

from typing import Any

import numpy as np
import pandas as pd

from zilzal.base.arrays import records
from zilzal.risk.annual.chunk import ANNUAL_COLUMNS, AnnualChunk, rate_columns
from zilzal.risk.annual.job import AnnualJob
from zilzal.risk.sums import Sums, ratio
from zilzal.risk.typology_split import typology_names


class AnnualTotals:
    """Chunks are added in file order, so every run rounds alike."""

    def __init__(self, job: AnnualJob) -> None:
        self._rates = rate_columns(job)
        self._typologies = typology_names(job.base.facts.mixes)
        self._by_unit = Sums(len(job.base.facts.units))
        self._by_typology = Sums(len(self._typologies))
        self._lacking = dict.fromkeys(ANNUAL_COLUMNS, 0.0)

    def add(self, result: AnnualChunk) -> None:
        self._by_unit.merge(result.by_unit)
        self._by_typology.merge(result.by_typology)
        for name, buildings in result.lacking.items():
            self._lacking[name] += buildings

    def fields(self) -> dict[str, Any]:
        """Those of `AnnualResult` that are sums."""
        units, typologies = self._table(self._by_unit.with_total()), self._table(self._by_typology)
        typologies.insert(0, "typology", pd.array(self._typologies, dtype="str"))
        town = {k: None if np.isnan(v) else v for k, v in records(units.iloc[-1:])[0].items()}
        return {
            "summary": town,
            "geounits": units.iloc[:-1],
            "typologies": typologies.sort_values("typology", ignore_index=True),
            "incomplete": {k: n for k, n in self._lacking.items() if n and town[k] is not None},
        }

    def _table(self, sums: Sums) -> pd.DataFrame:
        counts = ("buildings", "buildings_unassessed", "buildings_assumed")
        return pd.DataFrame(
            {
                **{name: sums.count(name) for name in counts},
                **{name: sums[name] for name in ("residents", "value", *ANNUAL_COLUMNS)},
                "annual_loss_pct": 100 * ratio(sums["annual_loss"], sums["value_assessed"]),
                "annual_deaths_per_100k": 1e5
                * ratio(sums["annual_deaths"], sums["residents_assessed"]),
                **{name: sums[name] for name in self._rates},
            }
        )

"""The risk of an average year, and of bad ones."""

from collections.abc import Iterator, Sequence
from dataclasses import dataclass, field
from pathlib import Path
from typing import Any

import pandas as pd
import pyarrow as pa
import pyarrow.feather

from zilzal.study.annual import Annual, Basis

FIGURES = ("loss", "deaths", "collapsed", "homeless")
"""Each has a column `annual_<figure>`. Deaths are of the people present over the whole day."""


@dataclass(frozen=True)
class AnnualResult:
    """Null is NaN in the tables and None in `summary`."""

    settings: Annual
    basis: Basis
    """Where the earthquakes' rates come from."""
    summary: dict[str, Any]
    """The whole town, with the figures of `geounits`."""
    geounits: pd.DataFrame
    """Row for row with `Results.geounits`: `id`, `name`, `buildings`, `buildings_unassessed`,
    `buildings_assumed`, `residents`, `value`, `annual_<figure>`, `annual_loss_pct` (of the assessed
    value), `annual_deaths_per_100k` (residents), and `rate_<state>_or_worse` in buildings a year.
    """
    typologies: pd.DataFrame
    """`typology`, and the same figures."""
    hazard: pd.DataFrame
    """At a few sites: `lon`, `lat`, `vs30`, `geounit`, `measure`, `level` and `annual_rate`."""
    return_periods: pd.DataFrame
    """The town's figures in one earthquake: `return_period_years`, `figure`, `value`, and the
    sampling error as `value_low` and `value_high`."""
    event_means: pd.DataFrame
    """`figure`, the event set's annual `mean` and its `standard_error`, and the `integral`."""
    earthquakes: pd.DataFrame
    """Those that make the risk, the greatest share first: `source` (its name, or the scenario's),
    `magnitude`, `distance_km`, `annual_rate`, `<figure>_share_pct`, and of a typical rupture
    `lon`, `lat`, `depth_km`, `strike`, `dip` and `rake`."""
    building_files: tuple[Path | pa.Buffer, ...]
    """The chunks of building rows, as a scenario's: the inventory's columns, `annual_<figure>`,
    `unassessed_reason`, and `rate_<state>_or_worse` for one building of the row."""
    incomplete: dict[str, float] = field(default_factory=dict)
    """By `annual_<figure>`, the assessed buildings that its total leaves out for want of input."""
    lethality: float | None = None
    """The factor on the fitted death rates. None where those rates are not used."""
    models: dict[str, float] = field(default_factory=dict)
    """The ground-motion models of a source model, with their weights."""

    @property
    def building_schema(self) -> pa.Schema:
        with pa.ipc.open_file(self.building_files[0]) as reader:
            return reader.schema

    def buildings(self, columns: Sequence[str] | None = None) -> Iterator[pa.Table]:
        """The building rows, a chunk at a time."""
        for path in self.building_files:
            yield pyarrow.feather.read_table(path, columns, memory_map=False, use_threads=False)

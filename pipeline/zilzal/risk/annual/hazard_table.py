"""The few sites at which the hazard curves are given, and the table of them."""

from collections.abc import Iterable, Mapping

import numpy as np
import pandas as pd
import pyarrow as pa

from zilzal.base.arrays import Floats
from zilzal.hazard.measures import PGA
from zilzal.hazard.shaking import Sites
from zilzal.inputs.inventory.facts import Reason
from zilzal.risk.annual import curves, rated
from zilzal.risk.annual.job import AnnualJob, RatedJob, SourceJob

MOST_SITES = 40
_SITE = ["lon", "lat", "vs30"]


def usual_sites(chunks: Iterable[pa.Table]) -> pd.DataFrame:
    """Every site of a small inventory, or else a central building of each of the largest geounits.

    The columns are `lon`, `lat`, `vs30` and `geounit`.
    """
    read = [*_SITE, "geounit", "count", "_reason", "_stray"]
    rows = pa.concat_tables(
        (chunk.select(read) for chunk in chunks), promote_options="permissive"
    ).to_pandas(use_threads=False)
    rows = rows[rows["_reason"] == Reason.ASSESSED]
    rows = rows if rows["_stray"].all() else rows[~rows["_stray"]]
    sites = rows.drop_duplicates(_SITE)
    if len(sites) > MOST_SITES:
        by_unit = rows.groupby("geounit", sort=False)
        east, north = (rows[axis] - by_unit[axis].transform("median") for axis in ("lon", "lat"))
        away = np.hypot(east * np.cos(np.radians(rows["lat"])), north)
        central = away.groupby(rows["geounit"], sort=False).idxmin()
        sites = rows.loc[central[by_unit["count"].sum().nlargest(MOST_SITES).index]]
    return sites[[*_SITE, "geounit"]].reset_index(drop=True)


def hazard_table(job: AnnualJob, sites: pd.DataFrame) -> pd.DataFrame:
    """`AnnualResult.hazard`: PGA, the measures that the method reads, and those with `levels`."""
    levels = {name: curves.usual_levels(name) for name in (PGA, *job.base.method.measures)}
    levels |= {name: np.unique(own) for name, own in job.settings.levels.items()}
    places = Sites(*(sites[name].to_numpy(dtype=float) for name in _SITE))
    tables = [
        sites.loc[sites.index.repeat(len(levels[measure]))].assign(
            measure=measure, level=np.tile(levels[measure], len(sites)), annual_rate=rates.ravel()
        )
        for measure, rates in _curves(job, places, levels).items()
    ]
    table = pd.concat(tables).sort_index(kind="stable").dropna(subset="annual_rate")
    return table.astype({"geounit": "str", "measure": "str"}).reset_index(drop=True)


def _curves(job: AnnualJob, sites: Sites, levels: Mapping[str, Floats]) -> dict[str, Floats]:
    if isinstance(job, SourceJob):
        return curves.hazard_curves(job, sites, levels)
    assert isinstance(job, RatedJob)
    return rated.hazard_curves(job, sites, levels)

"""A study's `sources`, as the ruptures that may reach its town."""

from pathlib import Path

import pandas as pd

from zilzal.base.arrays import Bounds
from zilzal.hazard.sources.faults import FaultSource
from zilzal.hazard.sources.rupture_set import RuptureSet
from zilzal.hazard.sources.seismicity import Scaling
from zilzal.inputs.checks import own_problems
from zilzal.inputs.model_tables import ModelTables
from zilzal.inputs.source_models.nrml import SeismicSource, read_nrml_sources
from zilzal.inputs.source_models.sites import warn_of_unreached, with_sites
from zilzal.inputs.source_models.zones import ZONES, read_zones
from zilzal.messages.errors import Kind, refusal
from zilzal.messages.message import msg
from zilzal.messages.problems import Problems
from zilzal.study.annual import Annual

_LEAST_RATE = 1e-6
"""A choice: a whole model with fewer earthquakes a year than this has a slip in its rates."""


def load_ruptures(
    settings: Annual,
    town: Bounds,
    within_km: float,
    tables: ModelTables,
    problems: Problems,
    sites: pd.DataFrame | None = None,
) -> RuptureSet:
    """Every rupture within `within_km` of the town and the curves' `sites`, and a few just beyond.

    At least one reaches the town, or else an `InputError`. They are counted before any is made.
    """
    reach = with_sites(town, sites)
    read = read_sources(settings, town, within_km, tables, problems, reach)
    file = str(settings.sources) if isinstance(settings.sources, Path) else tables.file(ZONES)
    near = [(each, count) for each in read if (count := each.count(reach, within_km))]
    if not any(each.count(town, within_km) for each, _ in near):
        message = msg("has no source of earthquakes within {km:g} km of the town", km=within_km)
        remedy = msg("Check that it covers the town, and gives longitudes before latitudes.")
        raise refusal(Kind.SCENARIO, message, remedy, file=file)
    _require_few(near, settings.max_ruptures, file)
    ruptures = RuptureSet.joined([each.ruptures(reach, within_km) for each, _ in near])
    if (rate := float(ruptures.annual_rate.sum())) < _LEAST_RATE:
        message = msg(
            "gives only {rate:.2g} earthquakes a year within reach of the town", rate=rate
        )
        remedy = msg("Check that it covers the town, and that its rates are by year.")
        raise refusal(Kind.IMPLAUSIBLE, message, remedy, file=file)
    if sites is not None and settings.sites:
        warn_of_unreached(sites, ruptures, within_km, settings.sites.path, problems)
    return ruptures


def read_sources(
    settings: Annual,
    town: Bounds,
    within_km: float,
    tables: ModelTables,
    problems: Problems,
    reach: Bounds | None = None,
) -> list[SeismicSource]:
    """The checked sources, less some far from `reach`, or else the town. It makes no rupture."""
    scaling = _areas(tables)
    with own_problems(problems) as found:
        if isinstance(path := settings.sources, Path):
            return [*read_nrml_sources(path, settings, scaling, reach or town, within_km, found)]
        return [*read_zones(settings, scaling, town, tables, found)]


def _areas(tables: ModelTables) -> Scaling:
    """Wells and Coppersmith's (1994) median areas."""
    scaling = {}
    for mechanism in ("strike_slip", "reverse", "normal"):
        row = tables.rows("wells_coppersmith", quantity="area_km2", mechanism=mechanism).iloc[0]
        scaling[mechanism] = row["a"], row["b"]
    return scaling


def _require_few(counted: list[tuple[SeismicSource, int]], limit: int, file: str) -> None:
    total = sum(count for _, count in counted)
    if total <= limit:
        return
    on_faults = sum(count for each, count in counted if isinstance(each, FaultSource))
    message = msg(
        "would make {count:,} ruptures, and `max_ruptures` is {limit:,}", count=total, limit=limit
    )
    remedy = msg(
        "In [annual], raise `area_spacing_km` (a source's own `discretization` comes first) or "
        "`magnitude_step`; or `max_ruptures`, if there is time and memory."
    )
    if on_faults > total / 2:
        remedy = msg(
            "In [annual], raise `fault_spacing_km` or `magnitude_step`; or `max_ruptures`, if "
            "there is time and memory."
        )
    raise refusal(Kind.LIMIT, message, remedy, file=file)

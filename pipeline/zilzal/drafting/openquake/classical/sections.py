"""A study of annual risk, from a `classical` or `classical_damage` job."""

from collections.abc import Callable
from pathlib import Path
from typing import Any

import numpy as np
import pandas as pd

from zilzal.base.arrays import Floats
from zilzal.drafting.openquake.classical.source_model import carry_sources, check_sources
from zilzal.drafting.openquake.draft import Draft
from zilzal.drafting.openquake.fragility import carry_fragility
from zilzal.drafting.openquake.ground_motion import UNTRUNCATED, carry_models
from zilzal.drafting.openquake.inventory import carry_buildings
from zilzal.drafting.openquake.job import Job
from zilzal.drafting.openquake.site_model import carry_site
from zilzal.drafting.openquake.thresholds import carry_maximum_distance
from zilzal.hazard.measures import measure_named

_LEVELS = "intensity_measure_types_and_levels"
_MOST_LEVELS = 1000
_MOST_SITES = 1000
_FINE_LEVELS_A_DECADE = 30
"""With 20, OpenQuake overstates the rates of damage by up to 2 %."""
_MEDIANS = 1e-9
"""The truncation that stands for none of the scatter."""

Levels = dict[str, list[float]]


def carry_classical(job: Job, loss_type: str, fragility: Path | None, draft: Draft) -> None:
    """What a job of hazard alone lacks, its buildings or their curves, is left to fill in."""
    with draft.problems.collecting():
        _carry_hazard(job, draft)
    with draft.problems.collecting():
        levels = _carry_levels(job, draft)
        if "exposure_file" in job or job.text("calculation_mode") != "classical":
            assets = carry_buildings(job, loss_type, draft)
        else:
            assets = _ask_for_buildings(job, draft)
        if fragility:
            labels = set(assets["typology"].dropna())
            measures = carry_fragility(job, loss_type, fragility, labels, draft)
            _carry_lowest_level(job, {m: levels[m] for m in measures & levels.keys()}, draft)
        else:
            measures = set()
            if len(assets):
                _ask_for_curves(job, draft)
        at = assets[["x", "y"]].dropna().to_numpy(dtype=float).T
        sites = carry_site(job, at, measures | levels.keys(), draft)
        _carry_curve_sites(job, sites, draft)
        draft.problems.stop_on_error()
        if job.shaking and len(sites):
            lon, lat = sites["lon"], sites["lat"]
            check_sources(job, (lon.min(), lat.min(), lon.max(), lat.max()), draft)


def _carry_hazard(job: Job, draft: Draft) -> None:
    if job.shaking is None:
        message = "the job has no source model"
        if earlier := job.text("hazard_calculation_id"):
            message = f"the hazard of the calculation {earlier}, which is in OpenQuake's database"
        draft.ask("annual", "sources", message, "the path of an NRML source model", job.files[0])
    truncation = job.number("truncation_level", UNTRUNCATED)
    draft.settings["ground_motion"]["truncation"] = max(truncation, _MEDIANS)
    if "maximum_distance" in job:
        carry_maximum_distance(job, "ground_motion", "max_distance_km", draft)
    carry_models(job, draft, carry_sources(job, draft) if job.shaking else ())
    message = "results are annual rates. The chance in T years is 1 - exp(-rate x T)"
    draft.note("annual", message, job.files[-1])


def _carry_levels(job: Job, draft: Draft) -> Levels:
    levels = {}
    for label, given in job.table(_LEVELS).items():
        if measure := measure_named(str(label)):
            levels[measure] = _expanded(job, given)
        else:
            message, remedy = f"the hazard curves of {label}", "Zilzal lacks that measure."
            draft.omit("annual", message, remedy, job.origin(_LEVELS))
    if levels:
        draft.settings["annual"]["levels"] = levels
    return levels


def _expanded(job: Job, given: Any) -> list[float]:
    """One measure's levels, from a list or a scale. A first level of zero is dropped."""
    scales: dict[str, Callable[..., Floats]] = {"logscale": np.geomspace, "linscale": np.linspace}
    try:
        if given[0] in scales:
            name, low, high, count = given
            given = scales[name](low, high, min(count, _MOST_LEVELS + 1))
        levels = np.trim_zeros(np.array(given, dtype=float), "f")
        if levels.ndim == 1 and 0 < len(levels) <= _MOST_LEVELS:
            steps = np.diff(levels, prepend=0)
            if np.all(np.isfinite(steps) & (steps > 0)):
                return [float(level) for level in levels]
    except (ValueError, TypeError, LookupError):
        pass
    raise job.invalid(_LEVELS, f"up to {_MOST_LEVELS:,} rising levels for each measure")


def _carry_lowest_level(job: Job, levels: Levels, draft: Draft) -> None:
    """OpenQuake adds damage up over the job's levels, and so finds none below the lowest."""
    file, lowest = job.origin(_LEVELS), {name: each[0] for name, each in levels.items()}
    if len(lowest) == 1:
        draft.settings["damage"]["no_damage_below"] = lowest
    elif lowest:
        message = (
            "OpenQuake finds no damage below the job's lowest level of each measure. "
            "Zilzal finds none below the curves' own lowest level"
        )
        draft.differs("damage", message, file)
    for name, each in sorted(levels.items()):
        if np.diff(np.log10(each)).max(initial=0) > 1 / _FINE_LEVELS_A_DECADE:
            message = (
                f"OpenQuake adds damage up over the job's {len(each)} levels of {name}, which are "
                f"coarse, and ignores shaking above {each[-1]:g}. Zilzal's rates will differ"
            )
            draft.differs("damage", message, file)


def _ask_for_buildings(job: Job, draft: Draft) -> pd.DataFrame:
    message = "the job has no exposure, and Zilzal gives hazard curves only beside a town's risk"
    choice = "a table or layer of buildings with their typologies, as `zilzal init` reads it"
    draft.ask("buildings", "path", message, choice, job.files[0])
    return pd.DataFrame(columns=["x", "y", "typology"])


def _ask_for_curves(job: Job, draft: Draft) -> None:
    draft.settings["damage"]["method"] = "fragility"
    choice = "a file of fragility curves for the assets' taxonomies"
    draft.ask("damage", "library", "the job has no fragility curves", choice, job.files[-1])


def _carry_curve_sites(job: Job, sites: pd.DataFrame, draft: Draft) -> None:
    if len(sites) > _MOST_SITES:
        message = f"hazard curves at each of {len(sites):,} sites"
        remedy = f"Zilzal gives them at a few, or at up to {_MOST_SITES:,} that `sites` lists."
        draft.omit("annual", message, remedy, job.files[0])
    elif len(sites) and sites["vs30"].all():
        draft.settings["annual"]["sites"] = draft.attach("hazard_sites.csv", sites)

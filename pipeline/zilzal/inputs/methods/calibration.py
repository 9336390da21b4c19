"""What the hindcasts say of a method in one scenario: fitted constants, and measured errors."""

from dataclasses import dataclass, replace

import numpy as np
import pandas as pd

from zilzal.arrays import Floats, records
from zilzal.consequences.calibration import Factors, with_factors, with_survivors_homeless
from zilzal.consequences.error import MEASURED, Error, Errors
from zilzal.consequences.model import Consequences
from zilzal.damage.algerian_urm import AlgerianMasonry
from zilzal.damage.capacity.capacity_spectrum import CapacitySpectrum
from zilzal.damage.macroseismic import Macroseismic
from zilzal.damage.method import DamageMethod
from zilzal.damage.scatter import Scatter
from zilzal.errors import Kind, Problem, refusal
from zilzal.hazard.logic_tree import LogicTree
from zilzal.hazard.shaking import Hazard
from zilzal.inputs.methods.context import Context
from zilzal.inputs.model_tables import ModelTables
from zilzal.problems import Problems
from zilzal.study.model import Study

FITTED_MAGNITUDES = (5.1, 7.6)
"""Those of the tolls. A magnitude outside them counts as the nearer one."""
PIVOT_MAGNITUDE = 6.5
"""Where the intensity is not shifted."""
_BORROWS = {"algerian_urm": "macroseismic"}
"""Its rates are those of the EMS-98 grades, and it reads the same intensity."""


@dataclass(frozen=True)
class Calibrated:
    """A method and its rates, as one scenario uses them."""

    method: DamageMethod
    consequences: Consequences
    errors: Errors
    in_fields: DamageMethod | None = None
    """The method for sampled fields, where the estimates themselves come from the medians.

    The constants were fitted on medians, so they hold the mean effect of the shaking's
    variability already. Fields then give only the percentiles.
    """


def calibrate(
    study: Study,
    method: DamageMethod,
    published: Consequences,
    hazard: Hazard,
    tables: ModelTables,
    problems: Problems,
) -> Calibrated:
    """Raises `InputError` if a replaced table does not serve."""
    context = Context(study.damage, study.consequences, tables, problems)
    name = study.damage.method
    if isinstance(method, CapacitySpectrum) and isinstance(hazard, LogicTree):
        method = replace(method, code=hazard.code)
    if not study.is_calibrated:
        return Calibrated(method, published, _errors(context, name, "published", hazard.route))
    row = _constants(context, _BORROWS.get(name, name), hazard.route)
    magnitude = float(np.clip(hazard.magnitude or row["magnitude"], *FITTED_MAGNITUDES))
    own = sorted(
        study.tables.keys() & {f"consequences_{method.scale.name}", "hazus_casualty_rates"}
    )
    rates = published
    if own:
        message = f"the study's own {own[0]} is used as it is, with no fitted factor"
        problems.note(Kind.MODEL_TABLE, message)
    else:
        excess = magnitude - row["magnitude"]
        deaths, injured = (row[f] * row[f"{f}_per_magnitude"] ** excess for f in MEASURED[:2])
        rates = with_factors(
            rates, Factors(deaths * _lethality(context), injured, row["next_state"])
        )
    if not own and study.consequences.unusable is None:
        rates = with_survivors_homeless(rates, method.scale.severe_from)
    errors = _errors(context, "" if own else name, "calibrated", hazard.route)
    if not isinstance(method, Macroseismic | AlgerianMasonry):
        return Calibrated(method, rates, errors, method)
    shift = row["degrees_per_magnitude"] * (magnitude - PIVOT_MAGNITUDE) if hazard.magnitude else 0
    whole, unsampled = (
        replace(method, scatter=Scatter(shift, row[column]))
        for column in ("scatter_degrees", "unsampled_degrees")
    )
    return Calibrated(whole, rates, errors, unsampled)


def upgrade_note(study: Study) -> Problem | None:
    """What format 2 would change in a study of format 1."""
    if study.format > 1 or study.calibrated is not None or study.damage.method == "fragility":
        return None
    damage = (
        "the damage would stay as it is"
        if study.damage.method == "capacity_spectrum"
        else "intensity would come from PGV, with a magnitude term and scatter, unless it is given"
    )
    if any(scenario.shakemap for scenario in study.scenarios):
        damage += ", except that a ShakeMap's motion would be lowered to the mean component"
    message = (
        "this study is of format 1, and keeps the published rates, which miss real tolls. In "
        f"format 2 deaths, injured and homeless would be fitted to real earthquakes, and {damage}"
    )
    return Problem("note", Kind.FORMAT, message, "To upgrade, write `format = 2` at its top.")


def _constants(context: Context, method: str, route: str) -> "pd.Series[float]":
    table = context.table("calibration")
    table.within(["scatter_degrees", "unsampled_degrees"], 0, 3)
    table.within(["degrees_per_magnitude"], 0, 2)
    table.within(["next_state"], 0, 1)
    table.within([f + end for f in MEASURED[:2] for end in ("", "_per_magnitude")], 1e-6, 1000)
    numbers = list(table.rows.select_dtypes("number"))
    keys = pd.MultiIndex.from_tuples([(method, route)], names=["method", "route"])
    return table.lookup(keys, numbers).iloc[0]


def _lethality(context: Context) -> Floats:
    """For each structure, its death rate in a collapse over the one that the rates assume."""
    families = context.structures().by_storeys
    table = context.table("collapse_death_rates")
    table.among("structure", families)
    table.within(["death_rate", "in_place_of"], 1e-6, 1)
    context.problems.stop_on_error()
    factors = np.ones(len(context.structure_types()))
    for row in table.rows.itertuples():
        factors[families[row.structure]] = row.death_rate / row.in_place_of
    return factors


def _errors(context: Context, method: str, rates: str, route: str) -> Errors:
    """A figure that was not observed on this route takes its error under a rupture."""
    table = context.table("measured_errors")
    table.within(["scatter"], 0.01, 10)
    table.within(["local_scatter"], 0, 10)
    context.problems.stop_on_error()
    rows = table.rows
    own = rows[(rows["method"] == method) & (rows["rates"] == rates)]
    if borrowed := own.empty:
        whole = np.hypot(rows["bias"], rows["scatter"])
        own = rows.assign(bias=0.0, scatter=whole).sort_values("scatter", ascending=False)
    errors, listed = {}, records(own)
    for figure in MEASURED:
        keys = ((figure, route), (figure, "motion"))
        found = [row for key in keys for row in listed if (row["figure"], row["route"]) == key]
        if not found:
            message = f"has no row for {figure} on the route `motion`"
            raise refusal(Kind.MODEL_TABLE, message, "Add it.", file=table.file)
        errors[figure] = Error(*(found[0][name] for name in ("bias", "scatter", "local_scatter")))
    return Errors(errors, borrowed)

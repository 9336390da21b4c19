"""Applies the constants fitted to past earthquakes, and gives the errors measured on them."""

from dataclasses import dataclass, replace

import numpy as np
import pandas as pd

from zilzal.base.arrays import Bounds, records
from zilzal.consequences.error import MEASURED, Error, Errors
from zilzal.consequences.fitted_rates import (
    HARMFUL,
    with_fitted_casualties,
    with_survivors_homeless,
)
from zilzal.consequences.model import SEVERITIES, Consequences
from zilzal.consequences.rates import consequences
from zilzal.damage.algerian_urm import AlgerianMasonry
from zilzal.damage.capacity.capacity_spectrum import CapacitySpectrum
from zilzal.damage.macroseismic import Macroseismic
from zilzal.damage.method import DamageMethod, Scale
from zilzal.damage.scatter import Scatter
from zilzal.hazard.logic_tree import LogicTree
from zilzal.hazard.shaking import Hazard
from zilzal.inputs.methods.loader import MethodInputs
from zilzal.inputs.model_tables import ModelTables
from zilzal.messages.errors import Kind, Problem, refusal
from zilzal.messages.message import joined, msg
from zilzal.messages.problems import Problems
from zilzal.places.boundaries import ALGERIA, country_at
from zilzal.study.model import Study

PIVOT_MAGNITUDE = 6.5
"""The magnitude at which the intensity is not shifted."""
EVERY_ROUTE = "all"
"""The `route` of the calibrated rows of `measured_errors`."""
_LIMITS = {
    "degrees_per_magnitude": (0, 2),
    "scatter_degrees": (0, 3),
    "unsampled_degrees": (0, 3),
    "flattening_step": (0, 5),
    "lethality_algeria": (0.01, 10),
}
"""The constants of the table `calibration`, each with its allowed range."""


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
    lethality: float | None = None
    """The factor on the fitted death rates. None where they are not used."""
    degrees_per_magnitude: float = 0.0
    """The shift of the intensity that `method` holds, for each unit of magnitude."""


def calibrate(
    study: Study,
    method: DamageMethod,
    published: Consequences,
    hazard: Hazard,
    time: str,
    town: Bounds | None,
    tables: ModelTables,
    problems: Problems,
) -> Calibrated:
    """`time` is the time of day. Raises `InputError` if a replaced table is unusable."""
    inputs = MethodInputs(study.damage, study.consequences, tables, problems)
    name, scale = study.damage.method, method.scale
    if isinstance(method, CapacitySpectrum) and isinstance(hazard, LogicTree):
        method = replace(method, code=hazard.code)
    own = sorted(study.tables.keys() & {f"consequences_{scale.name}", "hazus_casualty_rates"})
    if study.consequences.lethality is not None and (own or not study.is_calibrated):
        message = msg(
            "`consequences.lethality` has no effect, as the fitted death rates are not used"
        )
        problems.warn(Kind.STUDY, message, msg("Remove it."))
    if not study.is_calibrated:
        return Calibrated(method, published, _errors(inputs, name, "published", hazard.route))

    constants = _constants(inputs)
    collapse = replace(published.collapse, distance=constants["flattening_step"])
    rates, lethality = consequences(published.rates, collapse, published.occupancy), None
    if own:
        message = msg(
            "the study's own {table} is used as it is, with no fitted factor", table=own[0]
        )
        problems.note(Kind.MODEL_TABLE, message)
        errors = _errors(inputs, "", "published", hazard.route)
    else:
        lethality = study.consequences.lethality
        lethality = lethality or (constants["lethality_algeria"] if _in_algeria(town) else 1.0)
        rates = _fitted(inputs, rates, scale, lethality)
        lost_from = scale.severe_from if study.consequences.unusable is None else 0
        rates = with_survivors_homeless(rates, lost_from, time)
        errors = _errors(inputs, name, "calibrated", EVERY_ROUTE)

    if hazard.route == "intensity" or not isinstance(method, Macroseismic | AlgerianMasonry):
        return Calibrated(method, rates, errors, method, lethality)
    whole, unsampled = (
        replace(method, scatter=_scatter(constants, hazard.magnitude, n))
        for n in ("scatter_degrees", "unsampled_degrees")
    )
    return Calibrated(
        whole, rates, errors, unsampled, lethality, constants["degrees_per_magnitude"]
    )


def at_magnitude(
    study: Study, method: DamageMethod, magnitude: float | None, tables: ModelTables
) -> DamageMethod:
    """The method that `calibrate` gave for a rupture, for one of another magnitude."""
    if not study.is_calibrated or not isinstance(method, Macroseismic | AlgerianMasonry):
        return method
    constants = _constants(MethodInputs(study.damage, study.consequences, tables, Problems()))
    return replace(method, scatter=_scatter(constants, magnitude, "scatter_degrees"))


def shaking_share(study: Study, tables: ModelTables) -> float:
    """The standard deviation that sampled fields stand for, over that of the fitted scatter."""
    if not study.is_calibrated:
        return 0.0
    constants = _constants(MethodInputs(study.damage, study.consequences, tables, Problems()))
    whole, unsampled = constants["scatter_degrees"], constants["unsampled_degrees"]
    return float(np.sqrt(1 - (unsampled / whole) ** 2)) if whole > unsampled else 0.0


def _scatter(constants: dict[str, float], magnitude: float | None, width: str) -> Scatter:
    excess = magnitude - PIVOT_MAGNITUDE if magnitude else 0
    return Scatter(constants["degrees_per_magnitude"] * excess, constants[width])


def upgrade_note(study: Study) -> Problem | None:
    """What format 2 would change in a study of format 1."""
    if study.format > 1 or study.calibrated is not None or study.damage.method == "fragility":
        return None
    damage = (
        msg("the damage would stay as it is")
        if study.damage.method == "capacity_spectrum"
        else msg(
            "intensity would come from PGV, with a magnitude term and scatter, unless it is given"
        )
    )
    if any(scenario.shakemap for scenario in study.scenarios):
        lowered = msg("except that a ShakeMap's motion would be lowered to the mean component")
        damage = joined([damage, lowered], ",")
    message = msg(
        "this study is of format 1, and keeps the published rates, which miss real tolls. In "
        "format 2 deaths, injured and homeless would be fitted to real earthquakes, and "
        "{damage}",
        damage=damage,
    )
    return Problem("note", Kind.FORMAT, message, msg("To upgrade, write `format = 2` at its top."))


def _constants(inputs: MethodInputs) -> dict[str, float]:
    table = inputs.table("calibration")
    table.among("constant", _LIMITS)
    for name, (low, high) in _LIMITS.items():
        replace(table, rows=table.rows[table.rows["constant"] == name]).within(["value"], low, high)
    return dict(table.lookup(pd.Index(list(_LIMITS), name="constant"), ["value"])["value"])


def _in_algeria(town: Bounds | None) -> bool:
    return bool(town and country_at((town[0] + town[2]) / 2, (town[1] + town[3]) / 2) == ALGERIA)


def _fitted(
    inputs: MethodInputs, rates: Consequences, scale: Scale, lethality: float
) -> Consequences:
    table = inputs.table("casualty_rates")
    table.among("outcome", HARMFUL)
    table.within(SEVERITIES, 0, 1)
    shares = table.lookup(pd.Index(HARMFUL, name="outcome"), list(SEVERITIES))
    shares["deaths"] *= lethality
    if (shares.sum(axis=1) > 1 + 1e-9).any():
        message = msg(
            "with a lethality of {lethality:g}, the dead and injured outnumber the people",
            lethality=lethality,
        )
        remedy = msg("Lower `lethality` in [consequences], or the rates of this table.")
        raise refusal(Kind.MODEL_TABLE, message, remedy, file=table.file)
    return with_fitted_casualties(rates, scale, {n: shares[n].to_numpy() for n in SEVERITIES})


def _errors(inputs: MethodInputs, method: str, rates: str, route: str) -> Errors:
    """A figure that was not observed on this route takes its error under a rupture."""
    table = inputs.table("measured_errors")
    table.within(["scatter"], 0.01, 10)
    table.within(["local_scatter"], 0, 10)
    inputs.problems.stop_on_error()
    rows = table.rows
    if route == EVERY_ROUTE and not (rows["route"] == route).any():
        message = msg(
            "its calibrated rows by route belong to an earlier calibration, and are not used"
        )
        remedy = msg(
            "Start again from `zilzal models measured_errors`, or remove it from [tables]."
        )
        inputs.problems.warn(Kind.MODEL_TABLE, message, remedy, file=table.file)
        rows = ModelTables().get("measured_errors")
        inputs.tables.record("measured_errors", rows)
    rows = rows[rows["rates"] == rates] if (rows["rates"] == rates).any() else rows
    own = rows[(rows["method"] == method) & (rows["rates"] == rates)]
    if borrowed := own.empty:
        whole = np.hypot(rows["bias"], rows["scatter"])
        own = rows.assign(bias=0.0, scatter=whole).sort_values("scatter", ascending=False)
    errors, listed = {}, records(own)
    for figure in MEASURED:
        keys = ((figure, route), (figure, "motion"))
        found = [row for key in keys for row in listed if (row["figure"], row["route"]) == key]
        if not found:
            message = msg(
                "has no row for {figure} on the route `{route}`", figure=figure, route=route
            )
            raise refusal(Kind.MODEL_TABLE, message, msg("Add it."), file=table.file)
        errors[figure] = Error(*(found[0][name] for name in ("bias", "scatter", "local_scatter")))
    return Errors(errors, borrowed)

"""The logic tree: damage on every branch and field, then averaged."""

from collections.abc import Iterator, Mapping, Sequence
from dataclasses import dataclass, field
from typing import NamedTuple

import numpy as np

from zilzal.base.arrays import Floats, Ints
from zilzal.damage.capacity.capacity_spectrum import CapacitySpectrum
from zilzal.damage.capacity.outcome_table import OutcomeTable
from zilzal.damage.capacity.performance_point import displacements_cm
from zilzal.damage.fragility import Fragility
from zilzal.damage.method import Damage, DamageMethod
from zilzal.damage.outcomes import as_states
from zilzal.hazard.shaking import Motion
from zilzal.risk.exposure import Exposed, Exposure, Job
from zilzal.risk.figure_rates import FigureRates, UnitTotals

BOUNDS = ("low", "high")


class Branch(NamedTuple):
    model: str
    conversion: str
    method: str
    weight: float


def branches_of(job: Job) -> list[Branch]:
    """Every hazard branch with every damage branch, in the order of `TreeDamage.samples`."""
    return [
        Branch(hazard.model, hazard.conversion, method, hazard.weight * weight)
        for hazard in job.hazard.branches
        for method, weight in job.method.branches.items()
    ]


@dataclass
class MeanDamage:
    """A running weighted sum of damage."""

    outcomes: Floats
    columns: dict[str, Floats] = field(default_factory=dict)

    @property
    def probabilities(self) -> Floats:
        """(parts, states)."""
        return as_states(self.outcomes)

    def add(self, damage: Damage, weight: float) -> None:
        """Add one branch or field, whose probabilities are by outcome."""
        self.outcomes += weight * damage.probabilities
        for name, values in damage.columns.items():
            self.columns[name] = self.columns.get(name, 0.0) + weight * values


@dataclass(frozen=True)
class TreeDamage:
    """One chunk's damage over the logic tree: means by part, and totals by geounit."""

    mean: MeanDamage
    bounds: Mapping[str, MeanDamage]
    retrofitted: Sequence[MeanDamage]
    units: Ints
    by_branch: Floats
    """(branches, units, figures)."""
    samples: Floats
    """(branches, fields, units, figures)."""


def _spared(damage: Damage, exposure: Exposure, of: Exposed) -> Damage:
    """With no damage to the parts that do not shake."""
    if (still := exposure.shaking.still) is None or not still.any():
        return damage
    still = still if of.site is None else still[of.site]
    intact = np.eye(damage.probabilities.shape[1])[0]
    columns = {name: np.where(still, 0.0, values) for name, values in damage.columns.items()}
    return Damage(np.where(still[:, None], intact, damage.probabilities), columns)


def damage_over_tree(
    job: Job,
    exposure: Exposure,
    retrofitted: Sequence[Exposed],
    rates: FigureRates,
    with_bounds: bool = True,
) -> TreeDamage:
    """Compute every branch and field. Retrofitted stocks get the same fields as the present one."""
    method, hazard, exposed = job.method, job.hazard, exposure.exposed
    magnitude, fields = hazard.magnitude, max(hazard.fields, 1)

    def zero(of: Exposed) -> MeanDamage:
        return MeanDamage(np.zeros((len(of.parts.row), len(method.scale.states) + 2)))

    def by_outcome(of: Exposed, motion: Motion, branch: str) -> Damage:
        damage = _spared(method.damage(of.stock, motion, branch, magnitude), exposure, of)
        outcomes = job.consequences.collapse.outcomes(damage.probabilities, of.stock.structure)
        return Damage(outcomes, damage.columns)

    unit = exposure.rows["_unit"].to_numpy()[exposed.parts.row]
    totals = UnitTotals(rates, unit, exposed.stock.structure)
    shape = (len(branches_of(job)), len(totals.units), len(rates.names))
    result = TreeDamage(
        zero(exposed),
        {bound: zero(exposed) for bound in BOUNDS if job.has_bounds and with_bounds},
        [zero(works) for works in retrofitted],
        totals.units,
        np.zeros(shape),
        np.zeros((shape[0], fields, *shape[1:])),
    )
    apart = job.in_fields if hazard.fields else None
    medians = ((number, 0, motion) for number, motion in enumerate(exposure.shaking.medians))
    draws = 1 if apart else fields
    reach: dict[str, Floats] = {}
    if isinstance(method, Fragility) and method.no_damage_beyond_km:
        reach = {name: km for name, km in exposure.shaking.columns.items() if name == "rrup_km"}
    for hazard_branch, sample, shaken in medians if apart else exposure.shaking.motions():
        at_sites = {**shaken, **reach}
        weight = hazard.branches[hazard_branch].weight / draws
        motion = exposed.motion(at_sites)
        for number, (branch, share) in enumerate(method.branches.items()):
            damage = by_outcome(exposed, motion, branch)
            result.mean.add(damage, weight * share)
            position = hazard_branch * len(method.branches) + number
            result.samples[position, sample] = totals(damage.probabilities)
            for works, mean in zip(retrofitted, result.retrofitted, strict=True):
                mean.add(by_outcome(works, works.motion(at_sites), branch), weight * share)
        for bound, mean in result.bounds.items():
            mean.add(by_outcome(exposed, motion, bound), weight)
    result.by_branch[:] = result.samples[:, :draws].mean(axis=1)
    if apart:
        for position, sample, outcomes in _sampled_outcomes(job, apart, exposure):
            result.samples[position, sample] = totals(outcomes)
    return result


def _sampled_outcomes(
    job: Job, method: DamageMethod, exposure: Exposure
) -> Iterator[tuple[int, int, Floats]]:
    """(branch, field, outcomes), where the fields give only percentiles."""
    exposed, collapse, magnitude = exposure.exposed, job.consequences.collapse, job.hazard.magnitude
    stock = exposed.stock
    if isinstance(method, CapacitySpectrum):
        table = OutcomeTable(method.capacities, collapse, stock)
    for hazard_branch, sample, shaken in exposure.shaking.motions():
        motion = exposed.motion(shaken)
        by_branch: Iterator[Floats]
        if isinstance(method, CapacitySpectrum):
            demand = method.demand(stock, motion, magnitude)
            by_branch = map(table, displacements_cm(method.branches, *demand))
        else:
            damages = [method.damage(stock, motion, name, magnitude) for name in method.branches]
            by_branch = (collapse.outcomes(each.probabilities, stock.structure) for each in damages)
        for position, outcomes in enumerate(by_branch, hazard_branch * len(method.branches)):
            yield position, sample, _spared(Damage(outcomes), exposure, exposed).probabilities

"""From the probabilities of outcomes to the figures that add up, by part or by geounit."""

from collections.abc import Mapping

import numpy as np
import scipy.sparse

from zilzal.base.arrays import Floats, Ints
from zilzal.consequences.model import SEVERITIES, Consequences, Term
from zilzal.consequences.people import TIMES
from zilzal.damage.method import Scale
from zilzal.damage.outcomes import by_outcome
from zilzal.results.figures import summed_columns

DAMAGED_WEIGHT = "damaged_weight"
"""The numerator of the mean damage ratio."""
_COMBINED = {"injured": SEVERITIES[:3], "needing_hospital": SEVERITIES[1:3]}
INJURED = tuple(f"{name}_{time}" for name in _COMBINED for time in TIMES)


def additive_figures(scale: Scale) -> tuple[str, ...]:
    return (*(f"n_{state}" for state in scale.states), DAMAGED_WEIGHT, *summed_columns(), *INJURED)


class FigureRates:
    """The consequence terms as one array, with the counts by state as terms of the same form."""

    def __init__(
        self, scale: Scale, consequences: Consequences, amounts: Mapping[str, Floats]
    ) -> None:
        ratio = consequences.rates["repair_cost"]
        states = by_outcome(np.arange(len(scale.states), dtype=float))
        terms = [
            *(
                Term(f"n_{name}", "count", 1.0 * (states == k))
                for k, name in enumerate(scale.states)
            ),
            Term("severe", "count", (states >= scale.severe_from).astype(float)),
            Term(DAMAGED_WEIGHT, "weight", ratio),
            *consequences.terms,
        ]
        self.names = additive_figures(scale)
        self._missing = {name: np.isnan(values) for name, values in amounts.items()}
        self._terms = terms
        used = [term for term in terms if not self._missing[term.amount].all()]
        names = dict.fromkeys(term.amount for term in used)
        columns, multiples = _distinct({name: np.nan_to_num(amounts[name]) for name in names})
        self.amounts = np.reshape(columns, (len(columns), len(amounts["count"]))).T.copy()
        """(parts, amounts), with zero for what is missing. Amounts in proportion are one column."""
        self.rates = np.zeros((len(ratio), len(columns), len(states), len(self.names)))
        """(structures, amounts, outcomes, figures)."""
        for term in used:
            column, factor = multiples[term.amount]
            for figure in _figures_fed_by(term):
                self.rates[:, column, :, self.names.index(figure)] += factor * term.rates

    def by_part(self, outcomes: Floats, structure: Ints) -> dict[str, Floats]:
        """Each figure for each part. NaN where an amount that it rests on is missing."""
        values = np.empty((len(self.names), len(structure)))
        for kind in np.unique(structure):
            parts = np.flatnonzero(structure == kind)
            exposed = self.amounts[parts, :, None] * outcomes[parts, None, :]
            rates = self.rates[kind].reshape(-1, len(self.names))
            values[:, parts] = rates.T @ exposed.reshape(len(parts), -1).T
        figures = dict(zip(self.names, values, strict=True))
        for name in set(self.names) - {f for term in self._terms for f in _figures_fed_by(term)}:
            figures[name][:] = np.nan
        for term in self._terms:
            for name in _figures_fed_by(term):
                figures[name][self._missing[term.amount]] = np.nan
        return figures


def _distinct(amounts: Mapping[str, Floats]) -> tuple[list[Floats], dict[str, tuple[int, float]]]:
    """Columns of which the amounts are multiples, and each amount's column and factor.

    The people indoors and outdoors at each time of day are mostly shares of the residents.
    """
    columns: list[Floats] = []
    multiples = {}
    for name, values in amounts.items():
        for number, column in enumerate(columns):
            factor = float(values.max() / (column.max() or 1))
            if np.allclose(values, factor * column, rtol=1e-14, atol=0):
                multiples[name] = number, factor
                break
        else:
            multiples[name] = len(columns), 1.0
            columns.append(values)
    return columns, multiples


def _figures_fed_by(term: Term) -> list[str]:
    severity, _, time = term.figure.rpartition("_")
    combined = (f"{name}_{time}" for name, parts in _COMBINED.items() if severity in parts)
    return [term.figure, *combined]


class UnitTotals:
    """Adds figures up by geounit without forming them by building.

    It runs for every branch and field, so the work is one sparse product: amounts times
    probabilities are summed over each pair of geounit and structure, and rates apply to the sums.
    """

    def __init__(self, rates: FigureRates, unit: Ints, structure: Ints) -> None:
        _, amounts, states, figures = rates.rates.shape
        self.units, unit_number = np.unique(unit, return_inverse=True)
        kinds, kind_number = np.unique(structure, return_inverse=True)
        group = unit_number * len(kinds) + kind_number
        self._sum = scipy.sparse.csc_array(
            (
                rates.amounts.ravel(),
                (group[:, None] * amounts + np.arange(amounts)).ravel(),
                np.arange(len(unit) + 1) * amounts,
            ),
            shape=(len(self.units) * len(kinds) * amounts, len(unit)),
        )
        self._rates = rates.rates[kinds].reshape(len(kinds) * amounts * states, figures)

    def __call__(self, outcomes: Floats) -> Floats:
        """(units, figures)."""
        sums: Floats = self._sum @ outcomes
        return sums.reshape(len(self.units), len(self._rates)) @ self._rates

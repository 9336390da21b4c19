"""Outcomes against displacement, tabulated once for all the sampled fields of a stock."""

import numpy as np
import scipy.sparse

from zilzal.base.arrays import Floats
from zilzal.damage.capacity.capacity_spectrum import Capacities
from zilzal.damage.method import Stock
from zilzal.damage.outcomes import Collapse

_NODES = 512
_REACH = 6.0
"""Standard deviations below the first curve, and beyond the last, at which a table ends."""


class OutcomeTable:
    """One table for each pair of typology and structure, linear in ln Sd to within 1e-4."""

    def __init__(self, capacities: Capacities, collapse: Collapse, stock: Stock) -> None:
        pair = stock.parameters["typology"].astype(np.intp) * len(collapse.share) + stock.structure
        pairs, table = np.unique(pair, return_inverse=True)
        typology, structure = np.divmod(pairs, len(collapse.share))
        ln_medians, betas = np.log(capacities.medians_cm), capacities.betas
        low = (ln_medians - _REACH * betas).min(axis=0)[typology]
        high = (ln_medians + (_REACH + (collapse.distance or 0)) * betas).max(axis=0)[typology]
        sd_cm = np.exp(np.linspace(low, high, _NODES, axis=1).ravel())
        states = capacities.probabilities(typology.repeat(_NODES), sd_cm)
        self._outcomes = np.ascontiguousarray(collapse.outcomes(states, structure.repeat(_NODES)))
        self._low, self._nodes_per_ln = low[table], ((_NODES - 1) / (high - low))[table]
        self._first = (table * _NODES).astype(np.int32)
        self._starts = 2 * np.arange(len(table) + 1, dtype=np.int32)

    def __call__(self, sd_cm: Floats) -> Floats:
        """(parts, outcomes)."""
        position = (np.log(sd_cm) - self._low) * self._nodes_per_ln
        position.clip(0, _NODES - 1 - 1e-9, out=position)
        node = np.fmax(position, 0).astype(np.int32)
        beyond, row = position - node, self._first + node
        weights, rows = np.column_stack([1 - beyond, beyond]), np.column_stack([row, row + 1])
        between = scipy.sparse.csr_array(
            (weights.ravel(), rows.ravel(), self._starts), shape=(len(row), len(self._outcomes))
        )
        outcomes: Floats = between @ self._outcomes
        return outcomes

"""Outcomes: the damage states, with the worst one split into standing, collapsed and flattened.

The worst state of every scale is open-ended, from a fallen roof to a heap of rubble. Most deaths
are in the heaps, so casualty rates are given by outcome.
"""

from dataclasses import dataclass

import numpy as np
from scipy.special import ndtr, ndtri

from zilzal.base.arrays import Floats, Ints

STANDING, COLLAPSED, FLATTENED = -3, -2, -1
"""The columns of the worst state's three outcomes. They are exclusive."""


@dataclass(frozen=True)
class Collapse:
    """How the worst state splits.

        P(collapsed, flattened included) = share P(worst)
        P(flattened) = share Phi(Phi^-1(P(worst)) - distance)

    So flattened is one more fragility curve, `distance` standard deviations beyond the last, and
    depends on the damage alone.
    """

    share: Floats
    """By structure. It is 1 where the worst state is a collapse."""
    distance: float | None = None
    """None where flattened buildings are not told apart."""

    def outcomes(self, probabilities: Floats, structure: Ints) -> Floats:
        """From (rows, states) to (rows, states + 2)."""
        worst = probabilities[:, -1]
        split = self.split(worst, structure, self.distance)
        return np.concatenate([probabilities[:, :-1], split], axis=1)

    def split(self, worst: Floats, structure: Ints, distance: Floats | float | None) -> Floats:
        """The probability of the worst state, as (rows, 3)."""
        share, beyond = self.share[structure], np.zeros_like(worst)
        if distance is not None:
            beyond = np.minimum(ndtr(ndtri(worst.clip(0, 1)) - distance), worst)
        return np.column_stack([(1 - share) * worst, share * (worst - beyond), share * beyond])


def as_states(outcomes: Floats) -> Floats:
    """From (rows, states + 2) back to (rows, states)."""
    return np.column_stack([outcomes[:, :STANDING], outcomes[:, STANDING:].sum(axis=1)])


def by_outcome(by_state: Floats) -> Floats:
    """A rate along the last axis, with the worst state's for each of its three outcomes."""
    return np.concatenate([by_state, by_state[..., -1:], by_state[..., -1:]], axis=-1)

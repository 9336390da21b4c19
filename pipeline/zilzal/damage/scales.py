"""The damage scales, and the step from exceedance curves to state probabilities."""

import numpy as np

from zilzal.base.arrays import Floats
from zilzal.damage.method import Scale

HAZUS = Scale("hazus", ("none", "slight", "moderate", "extensive", "complete"), severe_from=3)
EMS98 = Scale("ems98", ("d0", "d1", "d2", "d3", "d4", "d5"), severe_from=4)
PARK_ANG = Scale(
    "park_ang", ("none", "negligible", "minor", "moderate", "severe", "collapse"), severe_from=4
)


def state_probabilities(exceedance: Floats) -> Floats:
    """From P(state or worse), as (limit states, rows), to P(state), as (rows, states).

    Where curves cross, a state is held to the probability of the milder one before it, so no
    probability is negative.
    """
    probabilities = np.empty((len(exceedance) + 1, exceedance.shape[1]))
    milder: Floats | float = 1.0
    for state, curve in enumerate(exceedance):
        reached = np.minimum(curve, milder)
        np.subtract(milder, reached, out=probabilities[state])
        milder = reached
    probabilities[-1] = milder
    return probabilities.T

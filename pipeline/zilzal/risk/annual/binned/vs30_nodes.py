"""The values of Vs30 at which shaking is computed."""

from collections.abc import Iterator

import numpy as np

from zilzal.base.arrays import Floats, Ints
from zilzal.hazard.models.laouami2018 import Laouami2018
from zilzal.hazard.predictors import Modelled

_CORNERS = (750, 1000, 1130)
"""Where site terms bend: those of Akkar et al. (2014), and that of Chiou and Youngs (2014)."""
_NODES = np.union1d(1000 * np.exp(np.arange(-40, 21) / 10), _CORNERS)


def by_vs30(predictor: Modelled, vs30: Floats) -> Iterator[tuple[float, Ints, Floats]]:
    """Each node that some site needs, those sites, and its weight in each: linear in ln(Vs30)."""
    if not predictor.needs_vs30:
        yield np.nan, np.arange(len(vs30)), np.ones(len(vs30))
        return
    floors = np.array(
        [
            floor
            for model in predictor.models.values()
            if isinstance(model, Laouami2018)
            for floor in model.site_classes.values()
            if floor > _NODES[0]
        ]
    )
    # A step between site classes has a node on each side.
    nodes = np.unique([*_NODES, *floors, *(floors * (1 - 1e-12))])
    position = np.interp(np.log(vs30), np.log(nodes), np.arange(len(nodes)))
    for number, node in enumerate(nodes.tolist()):
        if (sites := np.flatnonzero(np.abs(position - number) < 1)).size:
            yield node, sites, 1 - np.abs(position[sites] - number)

"""The rates of one damage scale, from its own table and the Hazus tables behind it."""

from collections.abc import Mapping, Sequence
from dataclasses import dataclass

import numpy as np

from zilzal.base.arrays import Floats
from zilzal.consequences.model import SEVERITIES, Consequences, Term
from zilzal.consequences.people import TIMES, Occupancy
from zilzal.damage.outcomes import COLLAPSED, FLATTENED, STANDING, Collapse, by_outcome

HAZUS_STATES = ("slight", "moderate", "extensive", "complete")
INDOOR_STATES = (*HAZUS_STATES[:3], "complete_no_collapse", "complete_collapse")
QUANTITIES = ("repair_cost", "unusable", "collapsed", *SEVERITIES)
"""What a scale's own table may give. The casualty rates in it are for people indoors."""


@dataclass(frozen=True)
class HazusRates:
    """Fractions, by structure."""

    collapse: Floats
    """Of completely damaged buildings: (structures,)."""
    indoors: Floats
    """(structures, INDOOR_STATES, severities)."""
    outdoors: Floats
    """(structures, HAZUS_STATES, severities)."""
    debris_t_m2: Floats
    """(structures, HAZUS_STATES)."""


def published_rates(
    own: Mapping[str, Floats], equivalents: Sequence[str], hazus: HazusRates, occupancy: Occupancy
) -> Consequences:
    """The scale's consequences as its tables print them.

    `own` holds each of QUANTITIES as (structures, damaged states), NaN where the scale's table is
    silent. There the rate is that of the state's Hazus equivalent.
    """
    shares = {"complete": hazus.collapse, "complete_collapse": np.ones_like(hazus.collapse)}
    collapsed = np.stack([shares.get(name, 0 * hazus.collapse) for name in equivalents], axis=1)
    collapsed = np.where(np.isnan(own["collapsed"]), collapsed, own["collapsed"])
    share = collapsed[:, -1].copy()
    unusable = by_outcome(np.maximum(own["unusable"], collapsed))
    unusable[:, STANDING] = (unusable[:, STANDING] - share) / np.where(share < 1, 1 - share, 1)
    unusable[:, COLLAPSED:] = 1
    collapsed = by_outcome(collapsed)
    collapsed[:, STANDING:] = (0, 1, 1)

    state = [HAZUS_STATES.index(name.partition("_")[0]) for name in equivalents]
    state += [state[-1]] * 2
    rates = {
        "repair_cost": by_outcome(own["repair_cost"]),
        "unusable": unusable,
        "collapsed": collapsed,
        "debris_t": hazus.debris_t_m2[:, state],
    }
    for number, severity in enumerate(SEVERITIES):
        standing, fallen = hazus.indoors[:, state, number], hazus.indoors[:, -1:, number]
        mixed, given = (1 - collapsed) * standing + collapsed * fallen, by_outcome(own[severity])
        rates[severity] = np.where(np.isnan(given), mixed, given)
        rates[f"{severity}_outdoors"] = hazus.outdoors[:, state, number]
    undamaged_first = {name: np.pad(values, ((0, 0), (1, 0))) for name, values in rates.items()}
    return consequences(undamaged_first, Collapse(share), occupancy)


def consequences(
    rates: Mapping[str, Floats], collapse: Collapse, occupancy: Occupancy
) -> Consequences:
    """Every figure's terms. The homeless are all residents of unusable buildings."""
    terms = [
        Term("collapsed", "count", rates["collapsed"]),
        Term("unusable", "count", rates["unusable"]),
        Term("homeless", "residents", rates["unusable"]),
        Term("loss", "value", rates["repair_cost"]),
        Term("debris_t", "area_m2", rates["debris_t"]),
    ]
    if collapse.distance is not None:
        flattened = np.zeros_like(rates["collapsed"])
        flattened[:, FLATTENED] = 1
        terms.append(Term("flattened", "count", flattened))
    for severity in SEVERITIES:
        for time in TIMES:
            figure = f"{severity}_{time}"
            terms.append(Term(figure, f"indoors_{time}", rates[severity]))
            terms.append(Term(figure, f"outdoors_{time}", rates[f"{severity}_outdoors"]))
    return Consequences(tuple(terms), rates, collapse, occupancy)

"""Casualties and the homeless, with the rates that are fitted to real earthquakes."""

from collections.abc import Mapping
from dataclasses import replace

import numpy as np

from zilzal.base.arrays import Floats
from zilzal.consequences.model import SEVERITIES, Consequences, Term
from zilzal.consequences.rates import consequences
from zilzal.damage.method import Scale
from zilzal.damage.outcomes import FLATTENED

HARMFUL = ("cracked", "severe", "collapsed", "flattened")
"""The rows of the table `casualty_rates`. `cracked` is the last state that is not severe."""


def with_fitted_casualties(
    published: Consequences, scale: Scale, rates: Mapping[str, Floats]
) -> Consequences:
    """`rates` gives, for each severity, the share of the people indoors in each of `HARMFUL`.

    They are the same for every structure, which decides only how many buildings collapse. People
    outdoors are unharmed.
    """
    collapsed = published.rates["collapsed"]
    fitted = dict(published.rates)
    for severity in SEVERITIES:
        cracked, severe, fallen, flattened = rates[severity]
        standing = np.zeros(collapsed.shape[1])
        standing[scale.severe_from - 1] = cracked
        standing[scale.severe_from :] = severe
        fitted[severity] = (1 - collapsed) * standing + collapsed * fallen
        fitted[severity][:, FLATTENED] = flattened
        fitted[f"{severity}_outdoors"] = np.zeros_like(collapsed)
    return consequences(fitted, published.collapse, published.occupancy)


def with_survivors_homeless(given: Consequences, lost_from: int, time: str) -> Consequences:
    """The homeless are the residents of lost homes, less those who die in them at `time`.

    A home is lost if it collapses, or is unusable in the state `lost_from` or a worse one. Reports
    count these people, and not those who are kept out of a cracked house for some days.
    """
    lost = given.rates["unusable"].copy()
    lost[:, :lost_from] = given.rates["collapsed"][:, :lost_from]
    terms = (
        *(term for term in given.terms if term.figure != "homeless"),
        Term("homeless", "residents", lost),
        Term("homeless", f"residents_indoors_{time}", -lost * given.rates["deaths"]),
    )
    return replace(given, terms=terms)

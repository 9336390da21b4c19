"""Each figure's likely range and the chances of each toll, from the measured errors."""

from collections.abc import Mapping
from itertools import pairwise

import numpy as np

from zilzal.base.arrays import Floats
from zilzal.consequences.error import Errors
from zilzal.consequences.model import Consequences
from zilzal.consequences.people import TIMES
from zilzal.results.model import DEATH_THRESHOLDS
from zilzal.risk.exposure import Exposed
from zilzal.risk.sums import Sums, ratio

_BUILDINGS = ("flattened", "collapsed", "severe", "unusable")
"""Each includes the one before it."""
_CONTINUOUS = ("mdr_pct", "loss", "debris_t")


def ceilings(exposed: Exposed, consequences: Consequences) -> dict[str, Floats]:
    """For each assessed part, all that there is to harm."""
    amounts = exposed.amounts
    most = {
        "buildings": amounts["count"],
        "homeless": amounts["residents"],
        "loss": amounts["value"],
        "debris_t": amounts["area_m2"]
        * consequences.rates["debris_t"][exposed.stock.structure, -1],
        **{time: amounts[f"indoors_{time}"] + amounts[f"outdoors_{time}"] for time in TIMES},
    }
    return {f"most_{name}": values for name, values in most.items()}


def ceiling_of(figure: str, sums: Sums) -> Floats:
    if figure == "mdr_pct":
        return np.full_like(sums["most_buildings"], 100)
    time = figure.rpartition("_")[2]
    return sums[
        f"most_{'buildings' if figure in _BUILDINGS else time if time in TIMES else figure}"
    ]


def likely_ranges(figures: Mapping[str, Floats], sums: Sums, errors: Errors) -> dict[str, Floats]:
    """The last entry of each array is the whole town."""
    buildings = sums.count("most_buildings")
    share = ratio(buildings, buildings[-1:])
    ends = {
        name: list(errors[name].likely(values, ceiling_of(name, sums), share))
        for name, values in figures.items()
    }
    return coherent(ends, figures)


def coherent(ends: Mapping[str, list[Floats]], figures: Mapping[str, Floats]) -> dict[str, Floats]:
    """Each figure has its own error, and a part must not reach beyond its whole."""
    for whole, part in pairwise(reversed(_BUILDINGS)):
        ends[whole][0] = np.minimum(np.fmax(ends[whole][0], ends[part][0]), figures[whole])
        ends[part][1] = np.maximum(np.minimum(ends[part][1], ends[whole][1]), figures[part])
    columns = {}
    for name, (low, high) in ends.items():
        # People and buildings come whole, so under a half the outcome is none.
        columns[f"{name}_likely_low"] = low if name in _CONTINUOUS else np.where(low < 0.5, 0, low)
        columns[f"{name}_likely_high"] = high
    return columns


def chances_of_deaths(sums: Sums, errors: Errors) -> dict[str, float]:
    """For the whole town."""
    return {
        f"chance_deaths_over_{toll}_{time}": float(
            errors["deaths"].chance_over(toll, sums[f"deaths_{time}"], sums[f"most_{time}"])[-1]
        )
        for time in TIMES
        for toll in DEATH_THRESHOLDS
    }

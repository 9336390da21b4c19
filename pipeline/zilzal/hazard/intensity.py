"""Conversions between motion and intensity, and the soil increment.

The MMI, MCS, MSK and EMS-98 scales are taken as equal.
"""

from collections.abc import Mapping
from dataclasses import dataclass

import numpy as np
import pandas as pd

from zilzal.base.arrays import Floats
from zilzal.hazard.measures import G_CM_S2, PGA, PGV, measure_named


@dataclass(frozen=True)
class Relation:
    """I = a + b log10 Y, with a second line past a break. Y is in cm/s2, or cm/s for PGV.

    The published lines miss each other at the break by a few thousandths of a degree. The second
    is held level until it has caught up, so that more motion never gives less intensity.
    """

    a: float
    b: float
    log10_break: float
    """NaN where there is one line."""
    a_above: float
    b_above: float

    def intensity(self, log10_motion: Floats) -> Floats:
        above = np.maximum(self.a_above + self.b_above * log10_motion, self._at_break)
        return np.where(log10_motion > self.log10_break, above, self.a + self.b * log10_motion)

    def log10_motion(self, intensity: Floats) -> Floats:
        above = np.maximum((intensity - self.a_above) / self.b_above, self.log10_break)
        return np.where(intensity > self._at_break, above, (intensity - self.a) / self.b)

    @property
    def _at_break(self) -> float:
        return self.a + self.b * self.log10_break


@dataclass(frozen=True)
class Conversion:
    """One paper's relations, by measure. Motion is in g, or cm/s for PGV."""

    relations: Mapping[str, Relation]

    def intensity(self, motion: Floats, measure: str = PGA) -> Floats:
        """The intensity, kept within I to XII."""
        with np.errstate(divide="ignore"):
            log10_motion = np.log10(motion * _table_units(measure))
        return np.clip(self.relations[measure].intensity(log10_motion), 1, 12)

    def motion(self, intensity: Floats, measure: str = PGA) -> Floats:
        """The same relation, inverted."""
        return 10 ** self.relations[measure].log10_motion(intensity) / _table_units(measure)


def _table_units(measure: str) -> float:
    return 1.0 if measure == PGV else G_CM_S2


def conversions_in(table: pd.DataFrame) -> dict[str, Conversion]:
    """The conversions of the table `intensity_conversions`, by name."""
    relations: dict[str, dict[str, Relation]] = {}
    for row in table.itertuples():
        relation = Relation(row.a, row.b, row.log10_break, row.a_above, row.b_above)
        relations.setdefault(row.model, {})[measure_named(row.motion) or row.motion] = relation
    return {name: Conversion(by_measure) for name, by_measure in relations.items()}


@dataclass(frozen=True)
class SoilIncrement:
    """Degrees to add to an intensity on rock: ln(f) / 0.602, with f the soil-to-rock ratio.

    f = (min(Vs30, highest_vs30) / rock_vs30) ^ exponent.
    """

    rock_vs30: float
    highest_vs30: float
    exponent: float
    ln_ratio_per_degree: float

    def degrees(self, vs30: Floats) -> Floats:
        ln_ratio = self.exponent * np.log(np.minimum(vs30, self.highest_vs30) / self.rock_vs30)
        return ln_ratio / self.ln_ratio_per_degree

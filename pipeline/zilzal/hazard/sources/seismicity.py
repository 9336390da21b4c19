"""How often a source has earthquakes of each magnitude, and how large their ruptures are."""

from collections.abc import Mapping
from dataclasses import dataclass

import numpy as np

from zilzal.base.arrays import Floats
from zilzal.hazard.ruptures.shapes import mechanism_of

Scaling = Mapping[str, tuple[float, float]]
"""By mechanism, the a and b of log10(area in km2) = a + b Mw."""


@dataclass(frozen=True)
class Seismicity:
    """What every kind of source has. The rates are those of the whole source."""

    name: str
    magnitudes: Floats
    annual_rates: Floats
    scaling: Scaling
    aspect_ratio: float
    """Length over width."""
    top_km: float
    bottom_km: float

    def sides_km(self, dip: float, rake: float) -> tuple[Floats, Floats]:
        """Length and width by magnitude. A rupture too wide for the crust is longer."""
        a, b = self.scaling[mechanism_of(rake)]
        area_km2 = 10 ** (a + b * self.magnitudes)
        width_km = np.minimum(np.sqrt(area_km2 / self.aspect_ratio), self.widest_km(dip))
        return area_km2 / width_km, width_km

    def widest_km(self, dip: float) -> float:
        return float((self.bottom_km - self.top_km) / np.sin(np.radians(dip)))


def gutenberg_richter(
    a: float, b: float, least: float, most: float, step: float
) -> tuple[Floats, Floats]:
    """The middle and the annual rate of each bin, between limits rounded to whole steps.

    10^(a - b M) earthquakes a year reach M. Those above `most` are dropped, not shared out.
    """
    edges = step * np.arange(round(least / step), round(most / step) + 1)
    return ((edges[:-1] + edges[1:]) / 2).round(6), -np.diff(10 ** (a - b * edges))

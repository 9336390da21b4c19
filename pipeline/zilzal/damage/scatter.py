"""From an estimate of intensity to the intensities that buildings really meet."""

from dataclasses import dataclass

import numpy as np

from zilzal.base.arrays import Floats

_NODES = np.linspace(-4, 4, 33)


@dataclass(frozen=True)
class Scatter:
    """A normal distribution about the estimate, in degrees. The default leaves it as it is."""

    shift: float = 0.0
    deviation: float = 0.0

    def offsets(self) -> tuple[Floats, Floats]:
        """Degrees to add, and their weights, for the mean of any smooth function."""
        nodes = _NODES if self.deviation else np.zeros(1)
        weights = np.exp(-(nodes**2) / 2)
        return self.shift + self.deviation * nodes, weights / weights.sum()

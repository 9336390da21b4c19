"""Where an elastic-perfectly-plastic capacity curve meets a demand spectrum.

Each procedure gives the ductility demand Sd/dy of buildings that yield, that is, whose strength
ratio R = Sa(T)/ay is above 1.
"""

from collections.abc import Callable, Iterable, Iterator
from dataclasses import dataclass

import numpy as np

from zilzal.base.arrays import Floats
from zilzal.damage.capacity import madrs
from zilzal.damage.capacity.demand_spectrum import CM_PER_G_S2, Spectrum


@dataclass(frozen=True)
class Oscillators:
    """Buildings as single-degree-of-freedom systems."""

    period_s: Floats
    ay_g: Floats
    site_factor: Floats
    """The coefficient `a` of FEMA 440, Eq. 5-1."""


def site_factor(vs30: Floats) -> Floats:
    """130 on NEHRP site classes A and B, 90 on C or where Vs30 is unknown, 60 on D to F."""
    return np.select([vs30 > 760, vs30 <= 360], [130.0, 60.0], 90.0)


def _n2(buildings: Oscillators, spectrum: Spectrum, ratio: Floats) -> Floats:
    """Fajfar 2000: 1 + (R - 1) Tc/T below the corner period Tc, equal displacements above it."""
    return 1 + (ratio - 1) * np.maximum(1, spectrum.velocity_corner_s / buildings.period_s)


def _idcm(buildings: Oscillators, spectrum: Spectrum, ratio: Floats) -> Floats:
    """FEMA 440, ch. 5: C1 C2 R, with periods below 0.2 s taken as 0.2 s.

    C1 = 1 + (R - 1)/(a T^2) up to 1 s, and C2 = 1 + ((R - 1)/T)^2/800 up to 0.7 s.
    """
    period_s = np.maximum(buildings.period_s, 0.2)
    excess = (ratio - 1) / period_s
    c1 = 1 + (period_s <= 1.0) * excess / (buildings.site_factor * period_s)
    c2 = 1 + (period_s <= 0.7) * excess**2 / 800
    return c1 * c2 * ratio


def _madrs(buildings: Oscillators, spectrum: Spectrum, ratio: Floats) -> Floats:
    return madrs.ductility(buildings.period_s, buildings.ay_g, spectrum)


PROCEDURES: dict[str, Callable[[Oscillators, Spectrum, Floats], Floats]] = {
    "idcm": _idcm,
    "madrs": _madrs,
    "n2": _n2,
}


def displacements_cm(
    procedures: Iterable[str], buildings: Oscillators, spectrum: Spectrum
) -> Iterator[Floats]:
    """By procedure, the spectral displacement at the performance point: elastic up to R = 1."""
    period_s, ay_g = buildings.period_s, buildings.ay_g
    ratio, dy_cm = spectrum.acceleration_g(period_s) / ay_g, CM_PER_G_S2 * ay_g * period_s**2
    yields = np.flatnonzero(ratio > 1)
    yielding = Oscillators(period_s[yields], ay_g[yields], buildings.site_factor[yields])
    demand = spectrum.at(yields), ratio[yields]
    for procedure in procedures:
        ductility = ratio.copy()
        ductility[yields] = PROCEDURES[procedure](yielding, *demand)
        yield ductility * dy_cm


def displacement_cm(procedure: str, buildings: Oscillators, spectrum: Spectrum) -> Floats:
    return next(displacements_cm([procedure], buildings, spectrum))

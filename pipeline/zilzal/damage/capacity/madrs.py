"""Equivalent linearisation (FEMA 440, ch. 6) with the coefficients for any capacity curve.

The performance point is the smallest ductility mu >= 1 at which capacity meets demand:

    mu ay B >= Sa(t T) t^2,     t = Teff/T and B the damping factor, both functions of mu alone.

Sa is the lowest of four branches, so mu is the smallest of four answers. On three branches the
condition reads g(mu) >= a number, with one function g for all buildings, which is inverted once.
t and B jump at mu = 4 and 6.5. A demand that falls in a jump gets the ductility of the jump.
"""

from dataclasses import dataclass
from functools import cache

import numpy as np

from zilzal.base.arrays import Floats, Ints
from zilzal.damage.capacity.demand_spectrum import Spectrum
from zilzal.damage.capacity.polyline import Polyline

ELASTIC_DAMPING_PCT = 5.0
_NODES = 1024
"""Table nodes on each range of mu: below 4, 4 to 6.5, to 60, and beyond."""


def linearised(mu: Floats) -> tuple[Floats, Floats]:
    """The period ratio t and the damping factor B (FEMA 440, Eq. 6-4 to 6-6 and 6-10 to 6-17)."""
    x = mu - 1
    stretches = [mu < 4, mu <= 6.5]
    long = 0.89 * (np.sqrt(x / (1 + 0.05 * (mu - 2))) - 1) + 1
    t = np.select(stretches, [0.2 * x**2 - 0.038 * x**3 + 1, 0.28 + 0.13 * x + 1], long)
    far = 0.64 * np.maximum(x, 1)
    added_pct = np.select(
        stretches, [4.9 * x**2 - 1.1 * x**3, 14.0 + 0.32 * x], 19 * (far - 1) / far**2 * t**2
    )
    return t, 4 / (5.6 - np.log(added_pct + ELASTIC_DAMPING_PCT))


@dataclass(frozen=True)
class _Tables:
    mu: Floats
    t: Floats
    plateau: Floats
    """mu B/t^2."""
    inverses: tuple[Polyline, ...]
    """mu from g, for the plateau, the velocity branch and the displacement branch."""
    slopes: tuple[Floats, ...]
    """Minus the least d(plateau)/dt so far, along each of the first two stretches."""


@cache
def _tables(decay: float = 1.0) -> _Tables:
    mu = np.concatenate(
        [
            np.linspace(1, 4 - 1e-12, _NODES),
            np.linspace(4, 6.5, _NODES),
            np.geomspace(6.5 + 1e-12, 60, _NODES),
            np.geomspace(60, 1e6, _NODES)[1:],
        ]
    )
    t, damping = linearised(mu)
    plateau = mu * damping / t**2
    powers = (2, 2 - decay, 1 - decay)
    inverses = tuple(_first_reached(mu, mu * damping / t**power) for power in powers)
    stretches = (slice(0, _NODES), slice(_NODES, 2 * _NODES))
    slopes = tuple(-np.minimum.accumulate(np.diff(plateau[s]) / np.diff(t[s])) for s in stretches)
    return _Tables(mu, t, plateau, inverses, slopes)


def _first_reached(mu: Floats, g: Floats) -> Polyline:
    """The smallest mu where g reaches a level."""
    record = np.maximum.accumulate(g)
    first = mu.copy()
    for node in np.flatnonzero((g[:-1] < record[:-1]) & (g[1:] > record[:-1])):
        first[node] = np.interp(record[node], g[node : node + 2], mu[node : node + 2])
    return Polyline(record, first)


def ductility(period_s: Floats, ay_g: Floats, spectrum: Spectrum) -> Floats:
    """The ductility demand of buildings that yield."""
    tables = _tables(spectrum.decay)
    plateau, velocity, displacement = tables.inverses
    velocity_ratio = spectrum.velocity_g / (period_s**spectrum.decay * ay_g)
    plateau_ratio = spectrum.plateau_g / ay_g
    mu = np.minimum(plateau(plateau_ratio), velocity(velocity_ratio))

    long = np.flatnonzero(period_s * tables.t[-1] > spectrum.displacement_corner_s)
    ratio = velocity_ratio[long] * spectrum.displacement_corner_s / period_s[long]
    mu[long] = np.minimum(mu[long], displacement(ratio))

    rise = spectrum.rise_g_per_s * period_s / ay_g
    short = np.flatnonzero(rise < 0.6 * plateau_ratio)
    mu[short] = np.minimum(mu[short], _on_rising_branch(0.4 * plateau_ratio[short], rise[short]))
    return mu


def _on_rising_branch(start: Floats, rise: Floats) -> Floats:
    """The smallest mu with plateau(mu) - rise t(mu) >= start.

    The left side can peak inside or at the end of the first two stretches. Up to the first such
    peak that is high enough it crosses `start` once, so bisection finds the crossing.
    """
    tables = _tables()

    def margin(node: Ints) -> Floats:
        return tables.plateau[node] - rise * tables.t[node] - start

    low = np.zeros(len(start), np.intp)
    high = low + len(tables.mu) - 1
    for stretch in (1, 0):
        first = stretch * _NODES
        peak = first + np.searchsorted(tables.slopes[stretch], -rise)
        for node in (low + first + _NODES - 1, peak):
            high = np.where(margin(node) >= 0, node, high)
    for _ in range(len(tables.mu).bit_length()):
        middle = (low + high) >> 1
        met = margin(middle) >= 0
        low, high = np.where(met, low, middle), np.where(met, middle, high)
    below, above = margin(low), margin(high)
    share = np.clip(-below / np.maximum(above - below, 1e-300), 0, 1)
    mu: Floats = tables.mu[low] + share * (tables.mu[high] - tables.mu[low])
    return mu

"""Random residuals of shaking, as functions of seed, field number and position alone.

A within-event field is a sum of plane waves through the Earth, drawn from the spectrum of the
exponential correlation (the spectral method of Shinozuka and Jan, 1972). Over the fields
its correlation is exact at any distance, and its cost is linear in the sites.
"""

from collections.abc import Iterable, Iterator, Sequence
from dataclasses import dataclass
from itertools import groupby

import numpy as np
from numpy.typing import NDArray
from scipy.special import ndtr, ndtri

from zilzal.base.arrays import Floats
from zilzal.hazard.correlation import Correlation, square_root

WAVES = 256
_SHARING = 4
"""Fields that share their waves. Each has its own normal amplitudes, so they are uncorrelated."""
_BLOCK = 256
_STEP_KM = 1e-4
_TURN = 2.0**32
"""Positions are whole steps and phases are 32-bit fractions of a turn. Overflow then drops whole
turns exactly, however short the wave and however far the site, and float32 does for the rest."""

Lattice = NDArray[np.int32]


def on_lattice(positions_km: Floats) -> Lattice:
    """Earth-centred positions, (3, sites), in the form that `Sampler.within` takes."""
    return np.rint(np.nan_to_num(positions_km) / _STEP_KM).astype(np.int32)


@dataclass(frozen=True)
class Sampler:
    """Standard normal residuals, truncated, for each measure of `correlation`."""

    correlation: Correlation
    seed: int
    truncation: float
    strength: float | None = None
    """If set, the standard normal part that all the between-event residuals have in common."""

    def between(self, field: int) -> Floats:
        """One between-event residual for each measure.

        The fields step through a randomly shifted Kronecker sequence (Roberts' generalised golden
        ratio), which covers the distribution more evenly than independent draws would.
        """
        count = len(self.correlation.measures)
        ratio = 2.0
        for _ in range(60):
            ratio = (1 + ratio) ** (1 / (count + 1))
        shift = np.random.default_rng([self.seed, 0]).random(count)
        uniform = (shift + field * ratio ** -np.arange(1.0, count + 1)) % 1
        normal = ndtri(uniform)
        if self.strength is not None:
            normal += self.strength / np.sqrt(count) - normal.mean()
        return self._truncated(square_root(self.correlation.between) @ normal)

    def within(self, field: int, lattice: Lattice, measures: Sequence[int]) -> Floats:
        """Within-event residuals, (measures, sites), for some of the measures."""
        return next(self.within_each([field], lattice, measures))

    def within_each(
        self, fields: Iterable[int], lattice: Lattice, measures: Sequence[int]
    ) -> Iterator[Floats]:
        """`within` for several fields, at less cost."""
        mixing = self.correlation.coherence_root[list(measures)]
        scales_km = self.correlation.scales_km
        if scales_km is None:
            for field in fields:
                random = np.random.default_rng([self.seed, 1, field])
                yield self._truncated(mixing @ _white_noise(random, lattice, mixing.shape[1]))
            return
        # All measures share waves drawn for a middle scale, each weighted to its own spectrum.
        middle_km = np.sqrt(scales_km.min() * scales_km.max())
        ratio = scales_km[list(measures), None] / middle_km
        for group, members in groupby(fields, lambda field: field // _SHARING):
            random = np.random.default_rng([self.seed, 1, group])
            wavenumbers = _unit_wavenumbers(random)
            squared = (wavenumbers**2).sum(axis=0)
            weights = np.sqrt(2 / WAVES) * ratio**1.5 * (1 + squared) / (1 + ratio**2 * squared)
            normals = random.standard_normal((_SHARING, len(scales_km), WAVES))
            amplitudes = [mixing @ normals[field % _SHARING] * weights for field in members]
            turns_per_step = wavenumbers / middle_km * _STEP_KM / (2 * np.pi)
            turns = np.vstack([turns_per_step % 1, random.random(WAVES)])
            phases = np.rint(turns * _TURN).astype(np.int64).astype(np.int32)
            sums = _sum_of_waves(np.vstack(amplitudes), phases, lattice)
            yield from map(self._truncated, np.split(sums, len(amplitudes)))

    def _truncated(self, normal: Floats) -> Floats:
        """The same quantiles of the truncated distribution, so nothing piles up at its ends."""
        if np.isinf(self.truncation):
            return normal
        tail = ndtr(-self.truncation)
        size = -ndtri(tail + (1 - 2 * tail) * ndtr(-np.abs(normal)))
        truncated: Floats = np.copysign(size, normal)
        return truncated


def _unit_wavenumbers(random: np.random.Generator) -> Floats:
    """The spectrum of exp(-h) in three dimensions is Cauchy's: a normal vector over a normal."""
    strata = (np.arange(WAVES) + 1 - random.random(WAVES)) / WAVES
    divisor = np.maximum(-ndtri(strata / 2), 1e-12)
    wavenumbers: Floats = random.standard_normal((3, WAVES)) / divisor
    return wavenumbers


def _sum_of_waves(amplitudes: Floats, phases: Lattice, lattice: Lattice) -> Floats:
    """Sum of amplitude x cos(phase). `phases` is (4, waves): per step on each axis, then at 0."""
    sites = lattice.shape[1]
    # Blocks of one size give every site the same arithmetic, and so the same last digit.
    padded = np.pad(lattice, ((0, 0), (0, -sites % _BLOCK)))
    padded = np.vstack([padded, np.ones(padded.shape[1], np.int32)])
    single = amplitudes.astype(np.float32)
    total = np.empty((len(amplitudes), padded.shape[1]), np.float32)
    phase, wave = np.empty((WAVES, _BLOCK), np.int32), np.empty((WAVES, _BLOCK), np.float32)
    for start in range(0, sites, _BLOCK):
        block = slice(start, start + _BLOCK)
        np.einsum("aw,as->ws", phases, padded[:, block], out=phase)
        np.copyto(wave, phase, casting="unsafe")
        wave *= np.float32(2 * np.pi / _TURN)
        np.cos(wave, out=wave)
        np.einsum("mw,ws->ms", single, wave, out=total[:, block])
    return total[:, :sites].astype(float)


def _white_noise(random: np.random.Generator, lattice: Lattice, count: int) -> Floats:
    """Independent normals, (count, sites), from a hash of each position (SplitMix64's mixer)."""
    state = random.integers(0, 2**64, (count, 1), dtype=np.uint64)
    for axis in lattice.astype(np.uint64):
        state = state + axis
        state = (state ^ (state >> 30)) * 0xBF58476D1CE4E5B9
        state = (state ^ (state >> 27)) * 0x94D049BB133111EB
        state ^= state >> 31
    normal: Floats = ndtri(((state >> 12) + 0.5) / 2.0**52)
    return normal

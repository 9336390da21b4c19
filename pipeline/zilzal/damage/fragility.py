"""A user's fragility curves: lognormal or tabulated, each typology in its own shaking measure."""

from collections.abc import Mapping, Sequence
from dataclasses import dataclass

import numpy as np
import pandas as pd
from scipy.special import ndtr

from zilzal.base.arrays import Floats, Ints
from zilzal.damage.columns import positions
from zilzal.damage.method import Damage, Scale, Stock, Variability
from zilzal.damage.scales import state_probabilities
from zilzal.damage.structures import Structures
from zilzal.messages.problems import Problems


@dataclass(frozen=True)
class Lognormal:
    """P(state or worse) = Phi(ln(level/median)/beta). One value for each limit state."""

    medians: Floats
    betas: Floats
    min_level: float = 0.0
    max_level: float = np.inf
    """A level outside these two is taken as the nearer one."""
    no_damage_limit: float = 0.0
    """There is no damage at or below this level."""


@dataclass(frozen=True)
class Tabulated:
    """P(state or worse), linear between rising levels. It keeps its end values outside them."""

    levels: Floats
    exceedance: Floats
    """(limit states, levels)."""
    no_damage_limit: float = 0.0
    """There is no damage below this level."""


class _LognormalArrays:
    def __init__(self, curves: Sequence[Lognormal]) -> None:
        self._log_medians = np.log([curve.medians for curve in curves]).T.copy()
        self._betas = np.array([curve.betas for curve in curves]).T.copy()
        self._limits = np.array(
            [(max(c.min_level, 1e-300), c.max_level, c.no_damage_limit) for c in curves]
        ).T.copy()

    def exceedance(self, curve: Ints, level: Floats) -> Floats:
        lowest, highest, no_damage_limit = self._limits.take(curve, axis=1)
        log_level = np.log(np.clip(level, lowest, highest))
        log_level[level <= no_damage_limit] = -np.inf
        z: Floats = log_level - self._log_medians.take(curve, axis=1)
        z /= self._betas.take(curve, axis=1)
        ndtr(z, out=z)
        return z


class _TabulatedArrays:
    """All tables joined end to end on one axis, so that one search serves every building."""

    def __init__(self, curves: Sequence[Tabulated]) -> None:
        self._span = 2 * max(curve.levels[-1] for curve in curves) + 1
        self._axis = np.concatenate([c.levels + n * self._span for n, c in enumerate(curves)])
        self._values = np.concatenate([curve.exceedance for curve in curves], axis=1)
        rises = np.diff(self._values, axis=1) / np.diff(self._axis)
        self._slopes = np.pad(rises, ((0, 0), (0, 1)))
        self._limits = np.array(
            [(curve.levels[0], curve.levels[-1], curve.no_damage_limit) for curve in curves]
        ).T.copy()

    def exceedance(self, curve: Ints, level: Floats) -> Floats:
        lowest, highest, no_damage_limit = self._limits.take(curve, axis=1)
        place = np.clip(level, lowest, highest) + curve * self._span
        node = np.searchsorted(self._axis, place, side="right") - 1
        found: Floats = self._slopes.take(node, axis=1)
        found *= place - self._axis[node]
        found += self._values.take(node, axis=1)
        found *= level >= no_damage_limit
        np.maximum(found, 0, out=found)
        return found


class Fragility:
    """Damage read off each typology's curves."""

    survey_columns: tuple[str, ...] = ()
    typology_optional_with: tuple[str, ...] = ()
    has_bounds = False

    def __init__(
        self,
        curves: Mapping[str, tuple[str, Lognormal | Tabulated]],
        scale: Scale,
        structures: Structures,
        variability: Variability,
        no_damage_below: Mapping[str, float] | None = None,
        no_damage_beyond_km: float | None = None,
        raises_milder: bool = False,
    ) -> None:
        """`curves` gives each typology its measure, and a curve for each damaged state."""
        self.scale, self.variability, self._structures = scale, variability, structures
        self.no_damage_below = dict(no_damage_below or {})
        self.raises_milder = raises_milder
        self.no_damage_beyond_km = no_damage_beyond_km
        """It applies where the motion comes with its `rrup_km`."""
        lognormal = {name: c for name, (_, c) in curves.items() if isinstance(c, Lognormal)}
        tabulated = {name: c for name, (_, c) in curves.items() if isinstance(c, Tabulated)}
        self.typologies = (*lognormal, *tabulated)
        self.measure_of = {name: curves[name][0] for name in self.typologies}
        self.measures = tuple(sorted({*self.measure_of.values(), *self.no_damage_below}))
        self._measure = np.array([self.measures.index(name) for name in self.measure_of.values()])
        self._first_table = len(lognormal)
        self._lognormals = _LognormalArrays(list(lognormal.values())) if lognormal else None
        self._tables = _TabulatedArrays(list(tabulated.values())) if tabulated else None

    @property
    def branches(self) -> Mapping[str, float]:
        return {"fragility": 1.0}

    def exceedance(self, typology: Ints, level: Floats) -> Floats:
        """The curves as given, which may cross: (limit states, rows)."""
        found = np.empty((len(self.scale.states) - 1, len(level)))
        tabulated = typology >= self._first_table
        kinds = ((self._lognormals, ~tabulated, 0), (self._tables, tabulated, self._first_table))
        for curves, where, first in kinds:
            if curves and where.all():
                return curves.exceedance(typology - first, level)
            if curves:
                found[:, where] = curves.exceedance(typology[where] - first, level[where])
        return found

    def stock(self, rows: pd.DataFrame, file: str, problems: Problems) -> Stock:
        typology = positions(rows["typology"], self.typologies)
        parameters = {"typology": np.maximum(typology, 0).astype(float)}
        return Stock(self._structures.of(rows, problems), typology >= 0, parameters=parameters)

    def damage(
        self, stock: Stock, motion: Mapping[str, Floats], branch: str, magnitude: float | None
    ) -> Damage:
        typology = stock.parameters["typology"].astype(np.intp)
        level = motion[self.measures[0]]
        for number, measure in enumerate(self.measures[1:], start=1):
            level = np.where(self._measure[typology] == number, motion[measure], level)
        exceedance = self.exceedance(typology, level)
        if self.raises_milder:
            # Each state keeps the gap between its curve and the next, where there is one.
            gaps = np.maximum(exceedance[:-1] - exceedance[1:], 0)
            for state in reversed(range(len(gaps))):
                np.minimum(exceedance[state + 1] + gaps[state], 1, out=exceedance[state])
        if weak := [motion[name] < least for name, least in self.no_damage_below.items()]:
            exceedance *= ~np.logical_and.reduce(weak)
        if self.no_damage_beyond_km and "rrup_km" in motion:
            exceedance *= motion["rrup_km"] <= self.no_damage_beyond_km
        return Damage(state_probabilities(exceedance))

    def classify(self, columns: Mapping[str, Floats]) -> dict[str, pd.Categorical]:
        return {}

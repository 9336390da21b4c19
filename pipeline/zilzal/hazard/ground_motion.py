"""The interface of a ground-motion model: its estimates, range and table of coefficients."""

from collections.abc import Mapping, Sequence
from dataclasses import dataclass
from typing import ClassVar, Protocol, runtime_checkable

import numpy as np
import pandas as pd

from zilzal.base.arrays import Floats, records
from zilzal.hazard.measures import INTENSITY, PGA, PGV, period_of
from zilzal.hazard.ruptures.rupture import Geometry, Rupture
from zilzal.messages.message import Message, joined, msg

Coefficients = dict[str, float]

LN_10 = float(np.log(10))
_STANDARD_GRAVITY_CM_S2 = 980.665
BETWEEN_EVENT_SHARE = 0.49
"""tau / sigma for a model that gives only sigma: that of PGA in Akkar et al. (2014), Rjb."""


@dataclass(frozen=True)
class Estimate:
    """A normal distribution at each site: of the natural logarithm of motion, or of intensity."""

    mean: Floats
    tau: Floats | float = 0.0
    """The standard deviation between events."""
    phi: Floats | float = 0.0
    """The standard deviation within an event."""

    @classmethod
    def from_total(cls, mean: Floats, sigma: Floats | float) -> "Estimate":
        within_share = (1 - BETWEEN_EVENT_SHARE**2) ** 0.5
        return cls(mean, BETWEEN_EVENT_SHARE * sigma, within_share * sigma)


Estimates = dict[str, Estimate]
"""By measure."""


def from_centimetres(measure: str, ln_motion: Floats) -> Floats:
    """Convert ln(cm/s2) to ln(g). A velocity stays in cm/s."""
    return ln_motion if measure == PGV else ln_motion - float(np.log(_STANDARD_GRAVITY_CM_S2))


def to_normal(measure: str, values: Floats) -> Floats:
    """Values on the scale of an `Estimate`: the logarithm of motion, or intensity as it is."""
    return values if measure == INTENSITY else np.log(values)


def from_normal(measure: str, values: Floats) -> Floats:
    """The inverse of `to_normal`. Intensity is kept within I to XII."""
    return np.clip(values, 1, 12) if measure == INTENSITY else np.exp(values)


@dataclass(frozen=True)
class Validity:
    """The range of the data that a model was fitted to."""

    magnitude: tuple[float, float]
    distance_km: float
    vs30: tuple[float, float] | None = None
    top_km: float | None = None
    """The deepest top of a rupture, for a model that grows with it."""

    def __str__(self) -> Message:
        """A Message, so that the range is translated when it is a value of another."""
        low, high = self.magnitude
        parts = [
            msg("Mw {low:g} to {high:g}", low=low, high=high),
            msg("up to {km:g} km", km=self.distance_km),
        ]
        if self.vs30:
            parts.append(msg("Vs30 {low:g} to {high:g} m/s", low=self.vs30[0], high=self.vs30[1]))
        if self.top_km:
            parts.append(msg("top of the rupture within {km:g} km", km=self.top_km))
        return joined(parts, ",")


class Model(Protocol):
    """A prediction equation for shallow crustal earthquakes."""

    @property
    def distance(self) -> str:
        """The name of the distance in which its range is stated, such as `rjb_km`."""

    @property
    def also_reads(self) -> tuple[str, ...]:
        """The other keys of `Geometry` that it needs. With any, it must be `RockThenSoil`."""

    @property
    def has_site_term(self) -> bool: ...

    def validity(self, rake: float) -> Validity | None: ...

    def gives(self, measure: str) -> bool: ...

    def estimate(
        self, measures: Sequence[str], rupture: Rupture, geometry: Geometry, vs30: Floats
    ) -> Estimates: ...


@runtime_checkable
class RockThenSoil(Protocol):
    """A model in two steps, so that ruptures can be binned by the median on rock between them."""

    def on_rock(self, measure: str, rupture: Rupture, geometry: Geometry) -> Floats:
        """The logarithm of the median."""

    def on_soil(
        self, measure: str, rupture: Rupture, ln_rock: Floats, vs30: Floats
    ) -> Estimate: ...


@dataclass(frozen=True)
class PeriodTable:
    """A model's coefficients for each measure."""

    rows: Mapping[float, Coefficients]
    """By period in seconds; PGA is 0."""
    velocity: Coefficients | None = None

    @classmethod
    def of(cls, table: pd.DataFrame) -> "PeriodTable":
        """From a table with `imt` (PGA, PGV or SA), `period_s` and numeric coefficients."""
        kinds = table["imt"].str.upper()
        periods = table["period_s"].where(kinds != "PGA", 0.0)
        numbers = records(table.drop(columns="period_s").select_dtypes("number"))
        rows = list(zip(kinds, periods, numbers, strict=True))
        return cls(
            {period: record for kind, period, record in rows if kind != "PGV" and period >= 0},
            next((record for kind, _, record in rows if kind == "PGV"), None),
        )

    def at(self, measure: str) -> Coefficients | None:
        """Between two periods, each coefficient is linear in ln(period). None outside the table."""
        period_s = period_of(measure)
        if period_s is None:
            return self.velocity if measure == PGV else None
        if period_s in self.rows:
            return self.rows[period_s]
        between = bracket(period_s, list(self.rows))
        if between is None:
            return None
        below, above, share = between
        low, high = self.rows[below], self.rows[above]
        return {name: low[name] + share * (high[name] - low[name]) for name in low}

    def __getitem__(self, measure: str) -> Coefficients:
        found = self.at(measure)
        if found is None:
            raise KeyError(measure)
        return found


@dataclass(frozen=True)
class TabulatedModel:
    """The common part of the motion models, which have a site term and coefficients by period."""

    table: PeriodTable
    also_reads: ClassVar[tuple[str, ...]] = ()
    has_site_term: ClassVar[bool] = True
    needs_pga: ClassVar[bool] = False
    """Whether every measure also needs the coefficients of PGA, as for a nonlinear site term."""

    def gives(self, measure: str) -> bool:
        needed = (measure, PGA) if self.needs_pga else (measure,)
        return all(self.table.at(name) is not None for name in needed)


def bracket(period_s: float, periods_s: Sequence[float]) -> tuple[float, float, float] | None:
    """The periods below and above (never PGA), and the fraction between them in ln(period)."""
    below = max((period for period in periods_s if 0 < period < period_s), default=None)
    above = min((period for period in periods_s if period > period_s), default=None)
    if below is None or above is None:
        return None
    return below, above, float(np.log(period_s / below) / np.log(above / below))

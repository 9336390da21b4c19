"""The capacity spectrum method, with the fragility of Lagomarsino and Giovinazzi (2006)."""

from collections.abc import Mapping
from dataclasses import dataclass

import numpy as np
import pandas as pd
from scipy.special import ndtr

from zilzal.base.arrays import Floats, Ints
from zilzal.damage.capacity.demand_spectrum import Spectrum
from zilzal.damage.capacity.performance_point import Oscillators, displacement_cm, site_factor
from zilzal.damage.columns import positions
from zilzal.damage.method import Damage, Scale, Stock, Variability
from zilzal.damage.scales import HAZUS, state_probabilities
from zilzal.damage.structures import Structures
from zilzal.hazard.code_spectra import CodeSpectrum
from zilzal.messages.errors import Kind
from zilzal.messages.message import msg
from zilzal.messages.problems import Problems


@dataclass(frozen=True)
class Capacities:
    """Elastic-perfectly-plastic capacity curves and their fragility, one for each typology."""

    period_s: Floats
    ay_g: Floats
    dy_cm: Floats
    du_cm: Floats
    medians_cm: Floats
    """(limit states, typologies)."""
    betas: Floats

    def probabilities(self, typology: Ints, sd_cm: Floats) -> Floats:
        """The probability of each state, from P(state or worse) = Phi(ln(Sd/median)/beta)."""
        z = np.log(sd_cm) - np.log(self.medians_cm).take(typology, axis=1)
        z /= self.betas.take(typology, axis=1)
        return state_probabilities(ndtr(z, out=z))


def thresholds_cm(dy_cm: Floats, du_cm: Floats) -> Floats:
    """The medians of the four limit states: 0.7 dy, 1.5 dy, (dy + du)/2 and du."""
    return np.array([0.7 * dy_cm, 1.5 * dy_cm, (dy_cm + du_cm) / 2, du_cm])


def dispersion(dy_cm: Floats, du_cm: Floats) -> Floats:
    """beta = 0.4 ln(du/dy)."""
    return 0.4 * np.log(du_cm / dy_cm)


@dataclass(frozen=True)
class CapacitySpectrum:
    """Damage from Sa(0.3) and Sa(1.0). Each performance-point procedure is a branch."""

    typologies: tuple[str, ...]
    capacities: Capacities
    structures: Structures
    branches: Mapping[str, float]
    variability: Variability
    code: CodeSpectrum | None = None
    """The whole demand spectrum, where the scenario is a code's."""
    scale: Scale = HAZUS
    measures: tuple[str, ...] = ("sa03_g", "sa10_g")
    survey_columns: tuple[str, ...] = ()
    typology_optional_with: tuple[str, ...] = ()
    has_bounds: bool = False

    def stock(self, rows: pd.DataFrame, file: str, problems: Problems) -> Stock:
        typology = positions(rows["typology"], self.typologies)
        vs30 = rows["vs30"].to_numpy(float)
        if "idcm" in self.branches and np.isnan(vs30).any():
            message = msg("IDCM takes NEHRP site class C for buildings with no Vs30")
            remedy = msg("Give Vs30 in [site] to use their own class.")
            problems.note(Kind.FALLBACK, message, remedy)
        parameters = {
            "typology": typology.astype(float),
            "period_s": self.capacities.period_s[typology],
            "ay_g": self.capacities.ay_g[typology],
            "site_factor": site_factor(vs30),
        }
        if self.code:
            parameters["site_class"] = self.code.classes(vs30).astype(float)
        return Stock(self.structures.of(rows, problems), typology >= 0, parameters=parameters)

    def demand(
        self, stock: Stock, motion: Mapping[str, Floats], magnitude: float | None
    ) -> tuple[Oscillators, Spectrum]:
        given = stock.parameters
        buildings = Oscillators(given["period_s"], given["ay_g"], given["site_factor"])
        if self.code:
            return buildings, Spectrum.of_code(self.code, given["site_class"].astype(np.intp))
        return buildings, Spectrum.through(motion["sa03_g"], motion["sa10_g"], magnitude)

    def damage(
        self, stock: Stock, motion: Mapping[str, Floats], branch: str, magnitude: float | None
    ) -> Damage:
        sd_cm = displacement_cm(branch, *self.demand(stock, motion, magnitude))
        typology = stock.parameters["typology"].astype(np.intp)
        return Damage(self.capacities.probabilities(typology, sd_cm), {"sd_cm": sd_cm})

    def classify(self, columns: Mapping[str, Floats]) -> dict[str, pd.Categorical]:
        return {}

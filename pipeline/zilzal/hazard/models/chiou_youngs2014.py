"""Chiou and Youngs (2014), Earthq Spectra 30:1117: NGA-West2."""

from collections.abc import Sequence
from dataclasses import dataclass, replace

import numpy as np

from zilzal.base.arrays import Floats
from zilzal.hazard.ground_motion import Coefficients, Estimate, Estimates, TabulatedModel, Validity
from zilzal.hazard.measures import PGA, period_of
from zilzal.hazard.ruptures.rupture import Geometry, Rupture

_ROCK_VS30 = 1130
_FLOORED_UP_TO_S = 0.3
"""Up to this period, a median is never below that of PGA."""


@dataclass(frozen=True)
class ChiouYoungs2014(TabulatedModel):
    """RotD50 in g or cm/s: the global version, without directivity or the basin term.

    The range is that of pygmm.
    """

    vs30_measured: bool
    distance = "rrup_km"
    also_reads = ("rjb_km", "rx_km", "top_km", "dip")
    needs_pga = True

    def validity(self, rake: float) -> Validity:
        return Validity((3.5, 8 if any(_reverse_and_normal(rake)) else 8.5), 300, (180, 1500), 20)

    def estimate(
        self, measures: Sequence[str], rupture: Rupture, geometry: Geometry, vs30: Floats
    ) -> Estimates:
        estimates = {
            measure: self.on_soil(
                measure, rupture, _on_rock(self.table[measure], rupture, geometry), vs30
            )
            for measure in dict.fromkeys([PGA, *measures])
        }
        for measure in filter(_is_floored, measures):
            own = estimates[measure]
            estimates[measure] = replace(own, mean=np.maximum(own.mean, estimates[PGA].mean))
        return {measure: estimates[measure] for measure in measures}

    def on_rock(self, measure: str, rupture: Rupture, geometry: Geometry) -> Floats:
        """It is floored here, whereas `estimate` floors the median on soil."""
        ln_rock = _on_rock(self.table[measure], rupture, geometry)
        if _is_floored(measure):
            return np.maximum(ln_rock, _on_rock(self.table[PGA], rupture, geometry))
        return ln_rock

    def on_soil(self, measure: str, rupture: Rupture, ln_rock: Floats, vs30: Floats) -> Estimate:
        """Soft soil amplifies strong motion less, and so narrows its scatter by `gain`."""
        c, magnitude = self.table[measure], rupture.magnitude
        rock, capped = np.exp(ln_rock), np.minimum(vs30, _ROCK_VS30)
        soft = c["phi2"] * (
            np.exp(c["phi3"] * (capped - 360)) - np.exp(c["phi3"] * (_ROCK_VS30 - 360))
        )
        gain = 1 + soft * rock / (rock + c["phi4"])
        tau, phi = (
            np.interp(magnitude, [5, 6.5], [c[f"{x}1"], c[f"{x}2"]]) for x in ("tau", "sig")
        )
        return Estimate(
            ln_rock + c["phi1"] * np.log(capped / _ROCK_VS30) + soft * np.log1p(rock / c["phi4"]),
            tau * np.abs(gain),
            phi * np.sqrt(gain**2 + (0.7 if self.vs30_measured else c["sig3"])),
        )


def _is_floored(measure: str) -> bool:
    return 0 < (period_of(measure) or 0) <= _FLOORED_UP_TO_S


def _on_rock(c: Coefficients, rupture: Rupture, geometry: Geometry) -> Floats:
    ln_rock = _source(c, rupture, geometry) + _path(c, rupture.magnitude, geometry["rrup_km"])
    return ln_rock + _hanging_wall(c, geometry)


def _reverse_and_normal(rake: float) -> tuple[bool, bool]:
    return 30 <= rake <= 150, -120 <= rake <= -60


def _source(c: Coefficients, rupture: Rupture, geometry: Geometry) -> Floats:
    """Magnitude, mechanism, dip, and the depth of the top beyond the usual one."""
    magnitude, (reverse, normal) = rupture.magnitude, _reverse_and_normal(rupture.rake)
    small = 1 / np.cosh(2 * max(magnitude - 4.5, 0))
    root, slope, hinge = (2.704, 1.226, 5.849) if reverse else (2.673, 1.136, 4.97)
    usual_top_km = max(root - slope * max(magnitude - hinge, 0), 0) ** 2
    style = reverse * (c["c1a"] + c["c1c"] * small) + normal * (c["c1b"] + c["c1d"] * small)
    bend = (c["c2"] - c["c3"]) / c["cn"] * np.log1p(np.exp(c["cn"] * (c["cm"] - magnitude)))
    depth = (c["c7"] + c["c7b"] * small) * (geometry["top_km"] - usual_top_km)
    dip = (c["c11"] + c["c11b"] * small) * np.cos(np.radians(geometry["dip"])) ** 2
    term: Floats = c["c1"] + style + c["c2"] * (magnitude - 6) + bend + depth + dip
    return term


def _path(c: Coefficients, magnitude: float, rrup_km: Floats) -> Floats:
    """Geometric spreading near and far, and anelastic attenuation."""
    near = c["c4"] * np.log(rrup_km + c["c5"] * np.cosh(c["c6"] * max(magnitude - c["chm"], 0)))
    far = (c["c4a"] - c["c4"]) / 2 * np.log(rrup_km**2 + c["crb"] ** 2)
    term: Floats = (
        near + far + (c["cg1"] + c["cg2"] / np.cosh(max(magnitude - c["cg3"], 0))) * rrup_km
    )
    return term


def _hanging_wall(c: Coefficients, geometry: Geometry) -> Floats:
    """c9 cos(dip) (c9a + (1 - c9a) tanh(Rx / c9b)) (1 - sqrt(Rjb^2 + top^2) / (Rrup + 1))."""
    across = c["c9a"] + (1 - c["c9a"]) * np.tanh(geometry["rx_km"] / c["c9b"])
    taper = 1 - np.sqrt(geometry["rjb_km"] ** 2 + geometry["top_km"] ** 2) / (
        geometry["rrup_km"] + 1
    )
    term = c["c9"] * np.cos(np.radians(geometry["dip"])) * across * taper
    return np.where(geometry["rx_km"] >= 0, term, 0)

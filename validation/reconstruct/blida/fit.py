"""Fit each Blida section's typology mix to the BL and MA columns of Bellalem et al.'s Table 7.

The result is committed as `mix.csv`, so that a change in the product shows in the
validation instead of being absorbed by a new fit.
"""

import numpy as np
import pandas as pd
from scipy.optimize import minimize
from scipy.special import logsumexp, softmax

from validation.papers_printed import BLIDA_TABLE_4, BLIDA_TABLE_7
from validation.reconstruct.blida.layers import MASONRY_BUILDINGS
from validation.reconstruct.shares import apportion
from validation.runs import run_example, settings_of

FITTED = ["BL", "MA"]
MISFIT_PCT = np.array([0.3, 10.0])
"""How far each column may be missed. MA's rupture is a conjecture, and meeting its column would
take a town of mid-rise stone, which the paper's section 3.5 rules out."""
SMALLEST_SHARE = 0.012
MOST_OF = {"147": "M3_L", "152": "M2_L"}
"""Section 3.5: where these typologies are most numerous."""

# Our guess at the town's floor area, given that most buildings are low-rise M2 and M3.
STARTING_MIX = pd.Series(
    {
        "M2_L": 20, "M3_L": 28, "M3_M": 5, "M5_L": 4, "M5_M": 3, "M6_L": 3, "M7_L": 2,
        "RC1_L_LDC": 8, "RC1_L_HDC": 4, "RC2_L_LDC": 3, "RC2_M_LDC": 3, "RC2_L_MDC": 3,
        "RC2_M_MDC": 3, "RC2_H_MDC": 1, "RC2_L_HDC": 2, "RC2_M_HDC": 2, "RC2_H_HDC": 1,
        "RC3_L_HDC": 2, "RC3_M_HDC": 2,
    }
)  # fmt: skip


def fitted_mix() -> pd.DataFrame:
    """Floor area by section and typology, in thousandths."""
    ratios = _damage_ratios()
    shares = {section: _fit(section, ratios.loc[section]) for section in BLIDA_TABLE_4.index}
    table = pd.DataFrame(shares, index=STARTING_MIX.index).fillna(0)
    return table.apply(lambda column: apportion(1000, column)).T.rename_axis("section")


def _damage_ratios() -> pd.DataFrame:
    """Of each typology at each centroid, with the thresholds that the paper printed."""
    typologies = pd.DataFrame({"typology": STARTING_MIX.index})
    probes = BLIDA_TABLE_4[["x", "y"]].merge(typologies, how="cross")
    scenarios = [s for s in settings_of("blida/study.toml")["scenarios"] if s["id"] in FITTED]
    run = run_example(
        "blida/study.toml", probes, damage={"library": "blida2024"}, scenarios=scenarios
    )
    ratios = {
        name: run.buildings(name).set_index(["geounit", "typology"])["mdr_pct"] for name in FITTED
    }
    return pd.DataFrame(ratios).sort_index()


def _fit(section: str, ratios: pd.DataFrame) -> pd.Series:
    """Drop the rarest typology until all that remain have a share worth a building."""
    prior = STARTING_MIX.copy()
    if section in MOST_OF:
        prior[MOST_OF[section]] *= 3
    if MASONRY_BUILDINGS.get(section) == 0:
        prior = prior[prior.index.str.startswith("RC")]
    target = BLIDA_TABLE_7.loc[section, FITTED].to_numpy()
    while True:
        misses = ratios.loc[prior.index, FITTED].to_numpy() - target
        shares = pd.Series(_nearest_mix(prior.to_numpy(), misses), index=prior.index)
        if shares.min() >= SMALLEST_SHARE:
            return shares
        prior = prior.drop(shares.idxmin())


def _nearest_mix(prior: np.ndarray, misses: np.ndarray) -> np.ndarray:
    """The shares nearest `prior` in relative entropy whose weighted misses are about zero."""

    def dual(tilt: np.ndarray) -> float:
        return float(logsumexp(misses @ tilt, b=prior) + np.sum((MISFIT_PCT * tilt) ** 2) / 2)

    tilt = minimize(dual, np.zeros(misses.shape[1])).x
    return np.asarray(softmax(np.log(prior) + misses @ tilt))

"""Code spectra against hand calculations."""

import numpy as np
import pytest

from helpers.benches.hazard import Quake, refusal_of
from helpers.computed import compute
from helpers.towns import inventory, write_town
from zilzal.damage.capacity import madrs
from zilzal.damage.capacity.demand_spectrum import CM_PER_G_S2, Spectrum

MEASURES = ("pga_g", "sa005_g", "sa03_g", "sa10_g", "sa40_g")


@pytest.mark.parametrize(
    ("code", "vs30", "expected"),
    [
        # A = 0.30, S = 1.2, and T1, T2, T3 = 0.1, 0.5, 2.
        ({"name": "rpa2024", "zone": "VI"}, 380, [0.36, 0.63, 0.9, 0.45, 0.9 * 0.5 * 2 / 16]),
        # Type 2: A = 0.15, S = 1.55, and 0.1, 0.4, 1.2.
        ({"name": "rpa2024", "zone": 3}, 300, [0.2325, 0.406875, 0.58125, 0.2325, 0.0174375]),
        # 1.25 A = 0.3125. 380 m/s is S3 in this code: 0.15, 0.5, 3.
        (
            {"name": "rpa2003", "zone": "III"},
            380,
            [
                0.3125,
                0.46875,
                0.78125,
                0.78125 * 0.5 ** (2 / 3),
                0.78125 * (0.5 / 3) ** (2 / 3) * 0.75 ** (5 / 3),
            ],
        ),
        (
            {"name": "ec8", "ag_g": 0.2, "type": 2},
            900,
            [0.2, 0.5, 0.5 * 0.25 / 0.3, 0.125, 0.009375],
        ),
        ({"name": "ec8", "ag_g": 0.2}, 150, [0.27, 0.27 * 1.375, 0.675, 0.54, 0.0675]),
    ],
)
def test_a_code_spectrum(code, vs30, expected):
    quake = Quake(MEASURES, code=code)
    assert [quake.at(3, 36, vs30)[name][0] for name in MEASURES] == pytest.approx(
        expected, rel=1e-5
    )
    spectrum = quake.hazard.code
    demand = Spectrum.of_code(spectrum, spectrum.classes(np.full(5, float(vs30))))
    assert demand.acceleration_g(np.array([1e-9, 0.05, 0.3, 1, 4])) == pytest.approx(
        expected, rel=1e-5
    )


@pytest.mark.parametrize("period_s", [0.1, 0.4, 0.9, 2.5])
def test_madrs_meets_a_spectrum_that_falls_by_two_thirds(period_s):
    code = Quake(code={"name": "rpa2003", "zone": "III"}).hazard.code
    spectrum, mu = Spectrum.of_code(code, np.array([1])), np.linspace(1, 40, 400_000)
    t, damping = madrs.linearised(mu)
    ay_g = spectrum.acceleration_g(np.array([period_s])) / 2.2
    met = mu * ay_g * damping >= spectrum.acceleration_g(t * period_s) * t**2
    assert madrs.ductility(np.array([period_s]), ay_g, spectrum) == pytest.approx(
        mu[met.argmax()], rel=2e-3
    )


def test_the_capacity_spectrum_reads_the_codes_own_plateau(tmp_path):
    """A type 2 plateau ends before 0.3 s, so Sa(0.3) would fall short of it."""
    scenario = '[[scenarios]]\nid = "a"\ncode = { name = "ec8", ag_g = 0.05, type = 2 }'
    study = write_town(tmp_path, inventory(3, typologies=["M7_L"]), scenarios=scenario)
    (rows,) = compute(study, tmp_path / "cache").headline.buildings()
    assert rows["sd_cm"][0].as_py() == pytest.approx(0.05 * 1.35 * 2.5 * CM_PER_G_S2 * 0.153**2)
    assert rows["site_class_rpa2024"][0].as_py() == "S2"


def test_a_zone_that_the_code_lacks_is_refused():
    assert "I, IIa, IIb, III" in refusal_of(code={"name": "rpa2003", "zone": "VI"})

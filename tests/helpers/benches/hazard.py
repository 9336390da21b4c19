"""Loads a scenario from settings, and shakes a few sites with it."""

import numpy as np
import pytest
from pyproj import Geod

from zilzal.hazard.shaking import Sites
from zilzal.inputs.earthquakes.scenarios import load_hazard
from zilzal.inputs.model_tables import ModelTables
from zilzal.messages.errors import InputError
from zilzal.messages.problems import Problems
from zilzal.study.shaking import GroundMotion, Scenario

GEOD = Geod(ellps="WGS84")
THRUST = {"magnitude": 6.6, "rake": 90, "hypocentre": [2.83, 36.4, 10], "strike": 70, "dip": 50}


class Quake:
    """`settings` is the [ground_motion] section, and `curves` the variability that they hold."""

    def __init__(self, needs=("pga_g",), settings=None, curves="none", near=None, **scenario):
        self.problems = Problems()
        self.hazard = load_hazard(
            Scenario.model_validate({"id": "test", **scenario}),
            GroundMotion.model_validate(settings or {}),
            needs,
            curves,
            ModelTables(),
            self.problems,
            near,
        )
        self.problems.stop_on_error()

    def shake(self, lon, lat, vs30=500.0):
        arrays = np.broadcast_arrays(*np.atleast_1d(lon, lat, vs30))
        return self.hazard.shake(Sites(*(array.astype(float) for array in arrays)))

    def at(self, *site):
        return self.shake(*site).columns

    def logs(self, *site, measure="pga_g"):
        """The first branch's natural logarithms: (fields, sites)."""
        motions = self.shake(*site).motions()
        return np.log([motion[measure] for branch, _, motion in motions if branch == 0])

    @property
    def said(self):
        return "\n".join(map(str, self.problems))


def refusal_of(**settings):
    with pytest.raises(InputError) as caught:
        Quake(**settings)
    return str(caught.value)


def away(lon, lat, azimuth, km):
    """The places at those bearings and distances."""
    azimuth, km = np.broadcast_arrays(*np.atleast_1d(azimuth, km))
    start = np.full(km.shape, float(lon)), np.full(km.shape, float(lat))
    return GEOD.fwd(*start, azimuth, 1000.0 * km)[:2]

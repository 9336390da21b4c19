"""The distribution of shaking at sites: from a rupture and its models, or as given."""

from collections.abc import Mapping, Sequence
from dataclasses import dataclass, field
from typing import Protocol

import numpy as np

from zilzal.base.arrays import Bools, Floats
from zilzal.hazard.ground_motion import Estimate, Estimates, Model, Validity, to_normal
from zilzal.hazard.intensity import SoilIncrement
from zilzal.hazard.measures import INTENSITY
from zilzal.hazard.ruptures.geometry import FURTHER_GEOMETRY
from zilzal.hazard.ruptures.rupture import Geometry, Rupture
from zilzal.hazard.shaking import Sites
from zilzal.hazard.surfaces import Surface
from zilzal.messages.message import Message, msg


@dataclass(frozen=True)
class Prediction:
    estimates: dict[str, Estimates]
    """By model."""
    distances: dict[str, Floats] = field(default_factory=dict)
    outside_range: dict[Message, Bools] = field(default_factory=dict)


class Predictor(Protocol):
    """A source of shaking estimates: the first level of the logic tree."""

    @property
    def needs_vs30(self) -> bool: ...

    def predict(self, sites: Sites) -> Prediction: ...


@dataclass(frozen=True)
class Modelled:
    """Shaking predicted from a rupture by ground-motion models."""

    rupture: Rupture
    models: Mapping[str, Model]
    measures: Mapping[str, tuple[str, ...]]
    """The measures to compute, by model."""
    soil: SoilIncrement | None = None
    """Added only for models that have no site term."""

    @property
    def needs_vs30(self) -> bool:
        return self.soil is not None or any(model.has_site_term for model in self.models.values())

    def predict(self, sites: Sites) -> Prediction:
        prediction = Prediction({}, self.rupture.distances(sites.lon, sites.lat))
        declared = {name for model in self.models.values() for name in model.also_reads}
        geometry = prediction.distances | {
            name: FURTHER_GEOMETRY[name](self.rupture, sites.lon, sites.lat)
            for name in declared - prediction.distances.keys()
        }
        for name, model in self.models.items():
            prediction.estimates[name] = estimate_on_soil(
                model, self.soil, self.measures[name], self.rupture, geometry, sites.vs30
            )
            if valid := model.validity(self.rupture.rake):
                outside = _outside_range(name, valid, model.distance, geometry, sites.vs30)
                prediction.outside_range.update({k: v for k, v in outside.items() if v.any()})
        return prediction


@dataclass(frozen=True)
class Given:
    """Shaking that the user supplies: one value, layers, rasters or a ShakeMap."""

    name: str
    medians: Mapping[str, Surface]
    sigmas: Mapping[str, Surface] = field(default_factory=dict)
    """Taken as within-event variability."""
    blends: Mapping[str, Mapping[str, float]] = field(default_factory=dict)
    """For each period to interpolate, the weights of the given periods on either side."""
    soil: SoilIncrement | None = None

    @property
    def needs_vs30(self) -> bool:
        return self.soil is not None

    def predict(self, sites: Sites) -> Prediction:
        estimates = {}
        for measure, surface in self.medians.items():
            mean = to_normal(measure, surface.sample(sites.lon, sites.lat))
            sigma = self.sigmas.get(measure)
            phi = 0.0 if sigma is None else sigma.sample(sites.lon, sites.lat)
            estimates[measure] = Estimate(np.where(np.isnan(phi), np.nan, mean), 0.0, phi)
        for measure, weights in self.blends.items():
            (low, low_share), (high, high_share) = ((estimates[k], v) for k, v in weights.items())
            mean = low_share * low.mean + high_share * high.mean
            estimates[measure] = Estimate(mean, 0.0, low_share * low.phi + high_share * high.phi)
        return Prediction({self.name: _on_soil(estimates, self.soil, sites.vs30)})


def _too_far(model: str, km: float) -> Message:
    return msg("{model} is extrapolated beyond its {km:g} km", model=model, km=km)


def is_of_distance(warning: Message) -> bool:
    """Whether a key of `outside_range` is about sites that are far from the rupture."""
    return warning.template == _too_far("", 0).template


def _outside_range(
    model: str, valid: Validity, distance: str, geometry: Geometry, vs30: Floats
) -> dict[Message, Bools]:
    """For each limit of a model's range, its warning and the sites that are beyond it."""
    outside = {_too_far(model, valid.distance_km): geometry[distance] > valid.distance_km}
    if valid.vs30:
        low, high = valid.vs30
        text = msg(
            "{model} is extrapolated outside its Vs30 of {low:g} to {high:g} m/s",
            model=model,
            low=low,
            high=high,
        )
        outside[text] = (vs30 < low) | (vs30 > high)
    if valid.top_km:
        text = msg(
            "{model} is extrapolated to a rupture deeper than {km:g} km",
            model=model,
            km=valid.top_km,
        )
        outside[text] = geometry["top_km"] > valid.top_km
    return outside


def estimate_on_soil(
    model: Model,
    soil: SoilIncrement | None,
    measures: Sequence[str],
    rupture: Rupture,
    geometry: Geometry,
    vs30: Floats,
) -> Estimates:
    """The model's estimates, with the soil's increment if it has no site term."""
    estimates = model.estimate(measures, rupture, geometry, vs30)
    return estimates if model.has_site_term else _on_soil(estimates, soil, vs30)


def _on_soil(estimates: Estimates, soil: SoilIncrement | None, vs30: Floats) -> Estimates:
    if soil is None:
        return estimates
    rock = estimates[INTENSITY]
    return {**estimates, INTENSITY: Estimate(rock.mean + soil.degrees(vs30), rock.tau, rock.phi)}

"""From a scenario's settings to a `Hazard`."""

from collections.abc import Mapping, Sequence
from dataclasses import dataclass, replace
from typing import Any

import numpy as np

from zilzal.base.arrays import Bounds
from zilzal.damage.method import Variability
from zilzal.hazard.code_spectra import Coded
from zilzal.hazard.correlation import Correlation
from zilzal.hazard.fields import Sampler
from zilzal.hazard.ground_motion import bracket
from zilzal.hazard.intensity import SoilIncrement
from zilzal.hazard.logic_tree import LogicTree, Route, Sampling
from zilzal.hazard.measures import INTENSITY, SHOWN, period_of
from zilzal.hazard.models.registry import INTENSITY_MODELS
from zilzal.hazard.predictors import Given, Modelled
from zilzal.hazard.ruptures.rupture import Rupture
from zilzal.hazard.shaking import Hazard
from zilzal.hazard.stored_fields import StoredFields
from zilzal.hazard.surfaces import Surface, Uniform
from zilzal.inputs.earthquakes.codes import load_code
from zilzal.inputs.earthquakes.field_files import FieldFiles
from zilzal.inputs.earthquakes.named import named_rupture
from zilzal.inputs.earthquakes.ruptures import load_rupture
from zilzal.inputs.earthquakes.shakemaps import as_mean_component, read_shakemap
from zilzal.inputs.earthquakes.shaking_layers import read_intensity_map, read_shaking_raster
from zilzal.inputs.earthquakes.shaking_models import load_model
from zilzal.inputs.earthquakes.shaking_routes import RouteFinder
from zilzal.inputs.earthquakes.stations import Vs30At, condition_on, read_recordings
from zilzal.inputs.model_tables import ModelTables
from zilzal.messages.errors import InputError, Kind, refusal
from zilzal.messages.message import Message, msg
from zilzal.messages.problems import Problems
from zilzal.study.ruptures import RuptureSettings
from zilzal.study.shaking import Code, GroundMotion, GroundMotionFields, Scenario

_MAX_PERIOD_RATIO = 4
"""A period is interpolated only between two whose ratio is at most this."""


def load_hazard(
    scenario: Scenario,
    ground_motion: GroundMotion,
    measures: Sequence[str],
    variability: Variability,
    tables: ModelTables,
    problems: Problems,
    near: Bounds | None = None,
    vs30_at: Vs30At | None = None,
    calibrated: bool = False,
) -> Hazard:
    """The scenario's shaking, with `measures` on every branch.

    `variability` is the part of the shaking's variability that the damage curves already include,
    `near` is the study area, and `vs30_at` gives a Vs30 to stations that have none.
    """
    finder = RouteFinder(scenario.id, ground_motion, measures, tables, problems, calibrated)
    builder = _HazardBuilder(scenario, ground_motion, variability, tables, problems, near, finder)
    rupture = scenario.rupture
    if scenario.earthquake:
        rupture = named_rupture(scenario.earthquake, scenario.epicentre, tables)
    if rupture:
        return builder.from_rupture(rupture, vs30_at)
    if scenario.gmfs:
        return builder.from_fields(scenario.gmfs)
    return builder.from_code(scenario.code) if scenario.code else builder.from_given_shaking()


def load_tree(
    rupture: Rupture,
    ground_motion: GroundMotion,
    measures: Sequence[str],
    tables: ModelTables,
    problems: Problems,
    calibrated: bool,
) -> LogicTree:
    """The shaking of one of a source model's ruptures, with the whole of its scatter."""
    scenario = Scenario.model_construct(id="[annual]")
    finder = RouteFinder(scenario.id, ground_motion, measures, tables, problems, calibrated)
    builder = _HazardBuilder(scenario, ground_motion, "none", tables, problems, None, finder)
    return builder.with_sampling(builder.on_medians(rupture)[0])


@dataclass(frozen=True)
class _HazardBuilder:
    scenario: Scenario
    settings: GroundMotion
    variability: Variability
    tables: ModelTables
    problems: Problems
    near: Bounds | None
    finder: RouteFinder

    def warn(self, kind: Kind, message: Message, remedy: Message) -> None:
        message = msg("scenario {id}: {message}", id=self.scenario.id, message=message)
        self.problems.warn(kind, message, remedy)

    def from_rupture(self, source: RuptureSettings, vs30_at: Vs30At | None) -> LogicTree:
        announced = self.scenario.uncertainty is not None
        rupture = load_rupture(
            source, self.scenario.id, self.tables, self.problems, self.near, announced
        )
        tree, predictor = self.on_medians(rupture)
        for name, model in predictor.models.items():
            valid = model.validity(rupture.rake)
            if valid and not valid.magnitude[0] <= rupture.magnitude <= valid.magnitude[1]:
                message = msg(
                    "Mw {magnitude:g} is outside the range of {model} ({range})",
                    magnitude=rupture.magnitude,
                    model=name,
                    range=valid,
                )
                message = msg("scenario {id}: {message}", id=self.scenario.id, message=message)
                small = announced and rupture.magnitude < valid.magnitude[0]
                record = self.problems.note if small else self.problems.warn
                record(Kind.MODEL_RANGE, message, msg("The model is extrapolated."))
        stations, read = self.scenario.stations, _origins(tree.routes)
        if stations is None:
            return self.with_sampling(tree)

        if self.settings.spatial_correlation == "none":
            message = msg(
                "scenario {id}: recordings spread through spatial correlation", id=self.scenario.id
            )
            raise refusal(Kind.STUDY, message, msg('Remove `spatial_correlation = "none"`.'))
        recordings = read_recordings(stations, predictor, read, vs30_at, self.problems)
        shown = [measure for measures in predictor.measures.values() for measure in measures]
        joint = list(dict.fromkeys([*read, *shown, *recordings.values]))
        sampling = self._sampling(joint, has_event_term=True)
        correlation = self._correlation(joint)
        conditioning = condition_on(
            recordings, predictor, correlation, sampling, stations.event_term
        )
        return replace(tree, sampling=sampling, conditioning=conditioning)

    def on_medians(self, rupture: Rupture) -> tuple[LogicTree, Modelled]:
        models, asked = {}, {}
        routes: list[Route] = []
        for name, weight in self._model_weights().items():
            model = models[name] = load_model(name, self.settings, self.tables, self.problems)
            own = self.finder.routes(name, weight, model.gives)
            asked[name] = tuple(dict.fromkeys([*filter(model.gives, SHOWN), *_origins(own)]))
            routes += own
        soil = self._soil_increment(not all(model.has_site_term for model in models.values()))
        predictor = Modelled(rupture, models, asked, soil)
        tree = LogicTree(
            predictor,
            tuple(routes),
            rupture.magnitude,
            rupture.outline,
            max_distance_km=self.settings.max_distance_km,
        )
        return tree, predictor

    def with_sampling(self, tree: LogicTree) -> LogicTree:
        return replace(tree, sampling=self._sampling(_origins(tree.routes), has_event_term=True))

    def _model_weights(self) -> dict[str, float]:
        """Each model's weight, after an intensity equation named in `intensity` has its share."""
        if INTENSITY not in self.finder.measures or self.settings.intensity is None:
            return self.settings.models
        shares = self.settings.intensity
        weights = {name: share for name, share in shares.items() if name in INTENSITY_MODELS}
        rest = sum(share for name, share in shares.items() if name not in INTENSITY_MODELS)
        for name, weight in self.settings.models.items() if rest else ():
            weights[name] = weights.get(name, 0) + weight * rest
        return weights

    def from_code(self, code: Code) -> LogicTree:
        spectrum = load_code(code, self.tables)
        routes = self.finder.routes(code.name, 1, lambda measure: period_of(measure) is not None)
        predictor = Coded(code.name, spectrum, tuple(dict.fromkeys([*SHOWN, *_origins(routes)])))
        return LogicTree(predictor, tuple(routes), self.scenario.magnitude, code=spectrum)

    def from_given_shaking(self) -> LogicTree:
        scenario = self.scenario
        magnitude = scenario.magnitude
        sigmas: Mapping[str, Surface] = {}
        if scenario.shakemap:
            shakemap = read_shakemap(scenario.shakemap, self.settings.fields > 0)
            if scenario.shakemap.to_mean_component:
                shakemap = as_mean_component(shakemap, self.tables, self.problems)
            medians: dict[str, Surface] = dict(shakemap.medians)
            sigmas, magnitude = shakemap.sigmas, magnitude or shakemap.magnitude
            if not scenario.shakemap.use_mmi:
                medians.pop(INTENSITY, None)
        else:
            medians = self._surfaces()
        blends = self._interpolated_periods(list(medians))
        routes = self.finder.routes(scenario.kind, 1, {*medians, *blends}.__contains__)
        read = _origins(routes)
        stored = [each for measure in read for each in blends.get(measure, [measure])]
        sampling = None
        if all(measure in sigmas for measure in stored):
            sampling = self._sampling(read, has_event_term=False)
        elif self.settings.fields and scenario.shakemap:
            message = msg(
                "the ShakeMap's uncertainty is missing, so its medians stand for the fields"
            )
            self.warn(Kind.SCENARIO, message, msg("Put its uncertainty.xml beside the grid."))
        elif self.settings.fields:
            message = msg(
                "scenario {id} gives its shaking, so no fields are sampled", id=scenario.id
            )
            self.problems.note(Kind.SCENARIO, message)
        predictor = Given(
            scenario.kind,
            {measure: medians[measure] for measure in medians if measure in (*stored, *SHOWN)},
            {measure: sigmas[measure] for measure in stored} if sampling else {},
            blends,
            self._soil_increment(scenario.kind in ("intensity", "intensity_map")),
        )
        return LogicTree(predictor, tuple(routes), magnitude, None, sampling)

    def from_fields(self, source: GroundMotionFields) -> StoredFields:
        files = FieldFiles(source, self.problems)
        blends = self._interpolated_periods(list(files.columns))
        try:
            routes = self.finder.routes("gmfs", 1, {*files.columns, *blends}.__contains__)
        except InputError as error:
            if error.problems[0].kind != Kind.SCENARIO:
                raise
            needed = ", ".join(name for name in self.finder.measures if name not in files.columns)
            message = msg(
                "the damage method needs {needed}, and the columns are: {columns}",
                needed=needed,
                columns=files.headings,
            )
            remedy = msg(
                "Add it to the job's `intensity_measure_types`; an intensity can come of PGA."
            )
            raise refusal(Kind.COLUMN, message, remedy, file=source.path) from None
        read = _origins(routes)
        stored = [each for measure in read for each in blends.get(measure, [measure])]
        mesh = files.read([name for name in files.columns if name in (*stored, *SHOWN)], self.near)
        for measure, parts in blends.items():
            mesh.values[measure] = _interpolated(mesh.values, parts)
            mesh.medians[measure] = _interpolated(mesh.medians, parts)
        samples = {measure: mesh.values[measure] for measure in read}
        self._soil_increment(lacks_site_term=False)
        if len(samples[read[0]]) == 1:
            samples = {}
        elif self.variability != "none":
            message = msg("the damage curves already hold its variability, so medians are used")
            self.warn(Kind.SCENARIO, message, msg("The fields would count it twice."))
            samples = {}
        elif self.finder.calibrated:
            message = msg(
                "scenario {id}: the calibration holds the shaking's variability, so estimates "
                "come from the fields' medians, and percentiles from the fields",
                id=self.scenario.id,
            )
            remedy = msg("For the mean over the fields, write `calibrated = false`.")
            self.problems.note(Kind.SCENARIO, message, remedy)
        return StoredFields(
            mesh.lon,
            mesh.lat,
            source.within_km,
            mesh.medians,
            samples,
            tuple(routes),
            self.scenario.magnitude,
        )

    def _surfaces(self) -> dict[str, Surface]:
        scenario, problems, near = self.scenario, self.problems, self.near
        if scenario.intensity:
            return {INTENSITY: Uniform(scenario.intensity)}
        if scenario.intensity_map:
            return {INTENSITY: read_intensity_map(scenario.intensity_map, problems, near)}
        if scenario.rasters:
            return {
                measure: read_shaking_raster(source, measure, source.unit, problems, near)
                for measure, source in scenario.rasters.items()
            }
        return {measure: Uniform(value) for measure, value in (scenario.motion or {}).items()}

    def _interpolated_periods(self, given: list[str]) -> dict[str, dict[str, float]]:
        """Each needed period that lies between two given ones, with their weights."""
        names = {period_s: name for name in given if (period_s := period_of(name))}
        blends = {}
        for measure in self.finder.measures:
            between = None if measure in given else bracket(period_of(measure) or 0, list(names))
            if between and between[1] / between[0] <= _MAX_PERIOD_RATIO:
                below, above, share = between
                blends[measure] = {names[below]: 1 - share, names[above]: share}
                message = msg(
                    "{measure} is interpolated between {below} and {above}",
                    measure=measure,
                    below=names[below],
                    above=names[above],
                )
                self.warn(Kind.FALLBACK, message, msg("It is taken as straight on log-log axes."))
        return blends

    def _soil_increment(self, lacks_site_term: bool) -> SoilIncrement | None:
        asked = self.scenario.soil_increment
        if not (self.settings.soil_increment if asked is None else asked):
            return None
        if not lacks_site_term:
            message = msg(
                "scenario {id} already holds the soil, so it gets no increment", id=self.scenario.id
            )
            self.problems.note(Kind.SCENARIO, message)
            return None
        return SoilIncrement(**self.tables.coefficients("soil_increment"))

    def _sampling(self, measures: list[str], has_event_term: bool) -> Sampling | None:
        settings = self.settings
        if not settings.fields:
            return None
        if self.variability == "all" or (self.variability == "within" and not has_event_term):
            message = msg("the damage curves already hold its variability, so medians are used")
            self.warn(Kind.SCENARIO, message, msg("Sampling it too would count it twice."))
            return None
        sampler = Sampler(self._correlation(measures), settings.seed, settings.truncation)
        return Sampling(sampler, settings.fields, self.variability == "none")

    def _correlation(self, measures: list[str]) -> Correlation:
        form, spatial = self.settings.spatial_correlation, None
        if form != "none":
            spatial = self.tables.rows("spatial_correlation", form=form)
        return Correlation.of(measures, self.tables.coefficients("period_correlation"), spatial)


def _origins(routes: Sequence[Route]) -> list[str]:
    """The models' measures that the routes read."""
    return sorted({origin for route in routes for origin in route.origins.values()})


def _interpolated(values: Mapping[str, Any], weights: Mapping[str, float]) -> Any:
    """The weighted geometric mean of the arrays of two periods."""
    return np.prod([values[name] ** weight for name, weight in weights.items()], axis=0)

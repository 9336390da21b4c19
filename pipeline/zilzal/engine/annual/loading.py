"""Loading the earthquakes of an average year. Problems are collected, and none is raised."""

from dataclasses import dataclass
from typing import Any

import numpy as np
import pandas as pd

from zilzal.base.arrays import Bounds
from zilzal.engine.loading import Loaded, check_vs30
from zilzal.files.sources import read_table
from zilzal.hazard.geodesy import earth_centred
from zilzal.hazard.predictors import Modelled
from zilzal.hazard.shaking import Hazard
from zilzal.hazard.sources.rupture_set import RuptureSet
from zilzal.inputs.earthquakes.scenarios import load_hazard, load_tree
from zilzal.inputs.methods.calibration import Calibrated, calibrate, shaking_share
from zilzal.inputs.model_tables import ModelTables
from zilzal.inputs.source_models.loader import load_ruptures
from zilzal.messages.errors import HARMLESS, Kind
from zilzal.messages.message import msg
from zilzal.messages.problems import Problems
from zilzal.risk.annual.job import WITHIN_KM, AnnualJob, RatedJob, SourceJob
from zilzal.risk.exposure import Job
from zilzal.study.annual import Annual
from zilzal.study.sections import Source

MOST_GIVEN_SITES = 1000


@dataclass(frozen=True)
class PendingYear:
    """The annual stage, loaded and yet to be computed."""

    job: AnnualJob
    sites: pd.DataFrame | None
    """Of the hazard curves, if the study gives them."""
    problems: Problems
    tables: ModelTables

    @property
    def understood(self) -> dict[str, Any]:
        """What is read back to the user."""
        job = self.job
        if isinstance(job, SourceJob):
            sources, magnitudes = len(np.unique(job.ruptures.source)), job.ruptures.magnitude
        else:
            assert isinstance(job, RatedJob)
            sources = len(job.jobs)
            magnitudes = np.array([m for each in job.jobs if (m := each.hazard.magnitude)])
        return {
            "basis": job.settings.basis,
            "sources": sources,
            "ruptures": len(job.annual_rate),
            "annual_rate": float(job.annual_rate.sum()),
            "magnitudes": [float(magnitudes.min()), float(magnitudes.max())]
            if len(magnitudes)
            else None,
        }


def load_year(loaded: Loaded) -> PendingYear | None:
    """None where the study has no annual risk, or it cannot be loaded."""
    study, found = loaded.study, Problems()
    settings, tables = study.annual_settings, ModelTables(study.tables, found)
    facts = loaded.inventory.facts
    town = facts.home or facts.bounds
    if not (settings and loaded.method and loaded.consequences and town):
        return None
    pending = None
    with found.collecting():
        sites = _read_sites(settings.sites, found) if settings.sites else None
        found.stop_on_error()
        loader = _Loader(loaded, settings, town, tables, found)
        job = loader.of_sources(sites) if settings.sources else loader.of_scenarios()
        check_vs30(job.base, found)
        pending = PendingYear(job, sites, found, tables)
    loaded.problems.add(*found)
    return pending


def _read_sites(source: Source, problems: Problems) -> pd.DataFrame:
    table = read_table(source, problems)
    limits = {"lon": (-180, 180), "lat": (-90, 90), "vs30": (50, 4000)}
    table.require(*limits)
    sites = pd.DataFrame()
    for name, (low, high) in limits.items():
        sites[name] = table.numbers(name, low=low, high=high, degrees=name != "vs30")
    problems.stop_on_error()
    for name in limits:
        message, blank = msg("`{column}` has no usable value", column=name), sites[name].isna()
        table.report("error", Kind.VALUE, message, msg("Correct it."), blank.to_numpy())
    if not 1 <= len(sites) <= MOST_GIVEN_SITES:
        message = msg(
            "needs 1 to {most:,} sites, each with `lon`, `lat` and `vs30`", most=MOST_GIVEN_SITES
        )
        problems.error(Kind.LIMIT, message, msg("Correct it."), file=source.path)
    return sites.assign(geounit=None).reset_index(drop=True)


@dataclass(frozen=True)
class _Loader:
    loaded: Loaded
    settings: Annual
    town: Bounds
    tables: ModelTables
    problems: Problems

    def of_scenarios(self) -> RatedJob:
        study, method = self.loaded.study, self.loaded.method
        assert method
        sampled = study.ground_motion.model_copy(update={"fields": 1})
        jobs = []
        for scenario in study.rated_scenarios:
            own = Problems()
            hazard = load_hazard(
                scenario,
                sampled,
                method.measures,
                "none",
                self.tables,
                own,
                self.loaded.inventory.facts.bounds,
                calibrated=study.is_calibrated,
            )
            own.stop_on_error()
            # A scenario tells of its own warnings, but reads no uncertainty unless it has fields.
            if scenario.shakemap:
                self.problems.add(*(each for each in own if each.severity == "warning"))
            jobs.append(self._job(hazard)[0])
        return RatedJob(
            self.settings,
            sampled.truncation,
            jobs[0],
            shaking_share(study, self.tables),
            tuple(each.id for each in study.rated_scenarios),
            tuple(each.annual_rate or 0 for each in study.rated_scenarios),
            tuple(jobs),
        )

    def of_sources(self, sites: pd.DataFrame | None) -> SourceJob:
        study, method = self.loaded.study, self.loaded.method
        assert method
        if study.rated_scenarios:
            message = msg("the annual risk comes from `sources`, so no `annual_rate` counts")
            self.problems.warn(Kind.STUDY, message, msg("Remove one or the other."), plain=HARMLESS)
        within_km = study.ground_motion.max_distance_km or WITHIN_KM
        ruptures = load_ruptures(
            self.settings, self.town, within_km, self.tables, self.problems, sites
        )
        self.problems.stop_on_error()
        sampled = study.ground_motion.model_copy(update={"fields": 1, "max_distance_km": within_km})
        nearest = ruptures.rupture(_nearest(ruptures, self.town))
        tree = load_tree(
            nearest, sampled, method.measures, self.tables, self.problems, study.is_calibrated
        )
        assert isinstance(tree.predictor, Modelled)
        self._check_magnitudes(tree.predictor, ruptures)
        base, used = self._job(tree)
        return SourceJob(
            self.settings,
            sampled.truncation,
            base,
            shaking_share(study, self.tables),
            ruptures,
            used.degrees_per_magnitude,
        )

    def _job(self, hazard: Hazard) -> tuple[Job, Calibrated]:
        loaded, study = self.loaded, self.loaded.study
        assert loaded.method and loaded.consequences
        used = calibrate(
            study,
            loaded.method,
            loaded.consequences,
            hazard,
            "night",
            self.town,
            self.tables,
            self.problems,
        )
        return loaded.job(hazard, used), used

    def _check_magnitudes(self, predictor: Modelled, ruptures: RuptureSet) -> None:
        low, high = ruptures.magnitude.min(), ruptures.magnitude.max()
        for name, model in predictor.models.items():
            valid = model.validity(predictor.rupture.rake)
            if valid and not valid.magnitude[0] <= low <= high <= valid.magnitude[1]:
                message = msg(
                    "sources of Mw {low:g} to {high:g} go beyond the range of {model} ({range})",
                    low=low,
                    high=high,
                    model=name,
                    range=valid,
                )
                self.problems.note(Kind.MODEL_RANGE, message, msg("The model is extrapolated."))


def _nearest(ruptures: RuptureSet, town: Bounds) -> int:
    """The rupture whose epicentre is nearest to the middle of the town."""
    middle = earth_centred(np.mean(town[::2], keepdims=True), np.mean(town[1::2], keepdims=True))
    epicentres = earth_centred(ruptures.hypocentre[:, 0], ruptures.hypocentre[:, 1])
    return int(np.linalg.norm(epicentres - middle, axis=0).argmin())

"""The earthquakes of an average year, each of which goes through the chain of a scenario."""

from dataclasses import dataclass, replace

import numpy as np
import pyarrow as pa

from zilzal.base.arrays import Bools, Floats
from zilzal.damage.algerian_urm import AlgerianMasonry
from zilzal.damage.macroseismic import Macroseismic
from zilzal.damage.method import DamageMethod, Variability
from zilzal.hazard.logic_tree import LogicTree
from zilzal.hazard.predictors import Modelled
from zilzal.hazard.shaking import Hazard
from zilzal.hazard.sources.rupture_set import RuptureSet
from zilzal.hazard.stored_fields import StoredFields
from zilzal.inputs.inventory.facts import Reason
from zilzal.risk.exposure import Exposure, Job, expose
from zilzal.study.annual import Annual

WITHIN_KM = 200.0
"""The Rrup within which a source's rupture counts, unless the study has a `max_distance_km`."""


@dataclass(frozen=True)
class AnnualJob:
    """With a chunk, it is all that a worker needs. It is a `SourceJob` or a `RatedJob`."""

    settings: Annual
    truncation: float
    """Of the scatter of shaking, in standard deviations."""
    base: Job
    """One of the earthquakes. They share its method's stock, rates, retrofits and facts.

    Its hazard has the whole scatter of shaking and a sampler, whatever the study's `fields`.
    """
    shaking_share: float
    """Of the calibration's scatter of intensity, the part that sampled shaking stands for."""

    @property
    def annual_rate(self) -> Floats:
        """By earthquake."""
        raise NotImplementedError

    def with_whole_scatter(self, index: int) -> Job:
        """An earthquake, whose hazard has even the scatter that the damage curves hold."""
        raise NotImplementedError

    def scenario(self, index: int) -> Job:
        """An earthquake, as the job of a scenario that has `fields`."""
        job = self.with_whole_scatter(index)
        return replace(job, hazard=less_held(job.hazard, job.method.variability))

    def expose(self, chunk: pa.Table) -> Exposure:
        """The chunk's stock. A row is assessed only if it is under every earthquake."""
        raise NotImplementedError


@dataclass(frozen=True)
class SourceJob(AnnualJob):
    """The ruptures of a source model."""

    ruptures: RuptureSet
    degrees_per_magnitude: float
    """The calibration's shift of the intensity. 0 where it has none."""

    @property
    def annual_rate(self) -> Floats:
        return self.ruptures.annual_rate

    @property
    def tree(self) -> LogicTree:
        """For its `routes`, `sampling` and `max_distance_km`, which are never None."""
        assert isinstance(self.base.hazard, LogicTree)
        return self.base.hazard

    @property
    def predictor(self) -> Modelled:
        """For its `models`, `measures` and `soil`."""
        assert isinstance(self.tree.predictor, Modelled)
        return self.tree.predictor

    def method_at(self, magnitude: float) -> DamageMethod:
        """The method that gives the mean damage."""
        return self._shifted(self.base.method, magnitude)

    def with_whole_scatter(self, index: int) -> Job:
        rupture, in_fields = self.ruptures.rupture(index), self.base.in_fields
        hazard = replace(
            self.tree,
            predictor=replace(self.predictor, rupture=rupture),
            magnitude=rupture.magnitude,
            outline=None,
        )
        return replace(
            self.base,
            hazard=hazard,
            method=self.method_at(rupture.magnitude),
            in_fields=in_fields and self._shifted(in_fields, rupture.magnitude),
        )

    def expose(self, chunk: pa.Table) -> Exposure:
        # Only the ruptures around the town are known.
        return expose(self.base, without_shaking(chunk, chunk["_stray"].to_numpy()))

    def _shifted(self, method: DamageMethod, magnitude: float) -> DamageMethod:
        if not isinstance(method, Macroseismic | AlgerianMasonry):
            return method
        more = self.degrees_per_magnitude * (magnitude - self.predictor.rupture.magnitude)
        return replace(method, scatter=replace(method.scatter, shift=method.scatter.shift + more))


@dataclass(frozen=True)
class RatedJob(AnnualJob):
    """The scenarios that have an `annual_rate`."""

    ids: tuple[str, ...]
    rates: tuple[float, ...]
    jobs: tuple[Job, ...]

    @property
    def annual_rate(self) -> Floats:
        return np.array(self.rates)

    def with_whole_scatter(self, index: int) -> Job:
        return self.jobs[index]

    def expose(self, chunk: pa.Table) -> Exposure:
        for job in self.jobs[1:]:
            chunk = without_shaking(chunk, expose(job, chunk).reason == Reason.NO_SHAKING)
        return expose(self.base, chunk)


def scatter_held(job: Job) -> Variability:
    """The scatter of shaking that a job's damage holds. Its mean is taken over the rest.

    The calibrated constants hold all of it, and damage curves may hold some.
    """
    return "all" if job.in_fields else job.method.variability


def without_shaking(chunk: pa.Table, rows: Bools) -> pa.Table:
    """The chunk, with those of its rows left unassessed."""
    reason = chunk["_reason"].to_numpy().copy()
    reason[rows & (reason == Reason.ASSESSED)] = Reason.NO_SHAKING
    return chunk.set_column(chunk.column_names.index("_reason"), "_reason", pa.array(reason))


def with_reasons(chunk: pa.Table, exposure: Exposure) -> pa.Table:
    """The chunk, in which every earthquake assesses just the rows that `exposure` does."""
    return without_shaking(chunk, exposure.reason == Reason.NO_SHAKING)


def less_held(hazard: Hazard, held: Variability) -> Hazard:
    """The hazard, without the scatter that the damage holds already."""
    if held == "none":
        return hazard
    if isinstance(hazard, StoredFields):
        return replace(hazard, samples={})
    assert isinstance(hazard, LogicTree)
    if held == "all" or hazard.sampling is None:
        return replace(hazard, sampling=None)
    return replace(hazard, sampling=replace(hazard.sampling, within=False))

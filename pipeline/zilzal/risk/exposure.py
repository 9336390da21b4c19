"""One chunk of buildings set against one scenario: which are assessed, and how they shake."""

from collections.abc import Collection
from dataclasses import dataclass
from itertools import islice

import numpy as np
import pandas as pd
import pyarrow as pa

from zilzal.base.arrays import Floats, Ints
from zilzal.consequences.error import Errors
from zilzal.consequences.model import Consequences
from zilzal.damage.method import DamageMethod, Stock
from zilzal.hazard.predictors import is_of_distance
from zilzal.hazard.shaking import Hazard, Motion, Shaking, Sites
from zilzal.inputs.inventory.facts import Facts, Reason
from zilzal.messages.errors import Kind, Problem
from zilzal.messages.message import Message, msg
from zilzal.messages.problems import Problems
from zilzal.risk.grids import is_measure
from zilzal.risk.inspections.update import Update
from zilzal.risk.typology_split import Parts
from zilzal.study.retrofits import Retrofit

STRAY_KM = 200


@dataclass(frozen=True)
class Alternative:
    """Another rupture that the earthquake may turn out to be."""

    unknown: str
    """What it varies: `magnitude`, `epicentre`, `depth` or `strike`."""
    hazard: Hazard
    method: DamageMethod


@dataclass(frozen=True)
class Job:
    """One scenario's models and settings. With a chunk, it is all that a worker needs."""

    hazard: Hazard
    method: DamageMethod
    consequences: Consequences
    errors: Errors
    in_fields: DamageMethod | None
    """If set, the estimates come from the median shaking, and fields give only percentiles."""
    retrofits: tuple[Retrofit, ...]
    facts: Facts
    file: str
    """The inventory, for messages."""
    lethality: float | None = None
    """The factor on the fitted death rates, where they are used."""
    update: Update | None = None
    """If buildings were inspected. Chunks then carry what was seen."""
    alternatives: tuple[Alternative, ...] = ()
    """They widen the ranges, and move no estimate."""

    @property
    def is_calibrated(self) -> bool:
        return self.consequences.collapse.distance is not None

    @property
    def has_bounds(self) -> bool:
        return self.method.has_bounds and self.update is None


@dataclass(frozen=True)
class Exposed:
    """The assessed parts of a chunk, with their vulnerability, people, areas and values."""

    parts: Parts
    stock: Stock
    amounts: dict[str, Floats]
    """The terms' amounts, with `count` and `weight` (in the mean damage ratio)."""
    site: Ints | None
    """Each part's site. None where parts and sites are the same."""

    def motion(self, at_sites: Motion) -> Motion:
        if self.site is None:
            return at_sites
        return {name: values[self.site] for name, values in at_sites.items()}


@dataclass(frozen=True)
class Exposure:
    """A chunk's rows and their shaking in one scenario."""

    rows: pd.DataFrame
    """Indexed by the user's row numbers."""
    reason: Ints
    """`Reason`, by row."""
    shaken: Ints
    """The row of each site."""
    shaking: Shaking
    every_part: Parts
    exposed: Exposed


def model_rows(chunk: pa.Table, own_columns: Collection[str] = ()) -> pd.DataFrame:
    """The columns of a chunk that the models read, indexed by the user's row numbers."""
    wanted = {name.casefold() for name in own_columns}
    unread = [
        name
        for name in chunk.column_names
        if name == "geometry" or (name.startswith("+") and name[1:].casefold() not in wanted)
    ]
    return (
        chunk.drop_columns(unread).to_pandas(use_threads=False).set_axis(chunk["_row"].to_numpy())
    )


def expose(job: Job, chunk: pa.Table) -> Exposure:
    rows = model_rows(chunk, [name for retrofit in job.retrofits for name in retrofit.where])
    lon, lat, vs30 = (rows[name].to_numpy(dtype=float) for name in ("lon", "lat", "vs30"))
    # Unassessed buildings are shaken too, where they can be, so that the map of shaking is whole.
    shaken = np.flatnonzero(np.isfinite(lon + lat + (vs30 if job.hazard.needs_vs30 else 0)))
    shaking = job.hazard.shake(Sites(lon[shaken], lat[shaken], vs30[shaken]))

    covered = np.zeros(len(rows), dtype=bool)
    covered[shaken] = shaking.covered
    if "rrup_km" in shaking.columns:
        # Far from both the town and the rupture, a building is misplaced rather than spared.
        covered[shaken] &= ~(
            rows["_stray"].to_numpy()[shaken] & (shaking.columns["rrup_km"] > STRAY_KM)
        )
    reason = rows["_reason"].to_numpy(dtype=np.intp, copy=True)
    reason[(reason == Reason.ASSESSED) & ~covered] = Reason.NO_SHAKING

    every_part = Parts.split(rows["_label"].to_numpy(), job.facts.mixes)
    parts = every_part.select(reason[every_part.row] == Reason.ASSESSED)
    # The survey's problems were recorded when the inventory was read.
    stock = job.method.stock(parts.frame(rows), job.file, Problems())
    site = np.searchsorted(shaken, parts.row)
    same = np.array_equal(site, np.arange(len(shaken)))
    exposed = Exposed(parts, stock, _amounts(job, rows, parts), None if same else site)
    return Exposure(rows, reason, shaken, shaking, every_part, exposed)


def _amounts(job: Job, rows: pd.DataFrame, parts: Parts) -> dict[str, Floats]:
    weight = count = rows["count"].to_numpy(dtype=float)
    if job.facts.area_per_building:
        area = rows["area_m2"].to_numpy(dtype=float)
        weight = np.where(np.isnan(area), count * job.facts.area_per_building, area)
    amounts = {**job.consequences.amounts(rows), "count": count, "weight": weight}
    return {name: values[parts.row] * parts.share for name, values in amounts.items()}


@dataclass(frozen=True)
class Findings:
    """One chunk's warnings: rows with no shaking, and rows outside a model's range."""

    off_grid: pd.DataFrame
    outside_range: dict[Message, int]
    assessed_rows: int
    spans: dict[str, list[float]]
    """The least and greatest distance and shaking, over the assessed rows."""
    problems: tuple[Problem, ...]


def findings_of(exposure: Exposure, problems: Problems) -> Findings:
    assessed = exposure.reason == Reason.ASSESSED
    outside = {
        message: int((sites & assessed[exposure.shaken]).sum())
        for message, sites in exposure.shaking.outside_range.items()
    }
    off_grid = exposure.rows.loc[exposure.reason == Reason.NO_SHAKING, ["id", "lon", "lat"]]
    columns = exposure.shaking.columns
    measures = (name for name in ("intensity", "pga_g", *columns) if name in columns)
    shown = ["rrup_km", *islice(filter(is_measure, measures), 1)]
    values = {name: columns[name][assessed[exposure.shaken]] for name in shown if name in columns}
    spans = {name: [float(v.min()), float(v.max())] for name, v in values.items() if len(v)}
    return Findings(off_grid, outside, int(assessed.sum()), spans, tuple(problems))


class FindingsLog:
    """Turns the findings of a scenario's chunks into problems. With none, the annual risk's."""

    def __init__(self, scenario: str | None, job: Job) -> None:
        self._scenario = scenario
        self._file = job.file
        self._announced = bool(job.alternatives)
        self._problems = Problems()
        self._outside: dict[Message, int] = {}
        self._assessed_rows = 0
        self.spans: dict[str, list[float]] = {}

    def add(self, findings: Findings) -> None:
        message = msg(
            "scenario {scenario} has no shaking at the building, so it is unassessed",
            scenario=self._scenario,
        )
        remedy = msg(
            "Check its position, and that the scenario's grid, layer or `within_km` reaches it."
        )
        if self._scenario is None:
            message = msg("the building is left out of the annual risk, as its shaking is unknown")
            remedy = msg("Check its position, and that every rated scenario reaches it.")
        problem = Problem("warning", Kind.UNASSESSED, message, remedy, self._file)
        self._problems.add_rows(problem, findings.off_grid, findings.off_grid["id"])
        self._problems.add(*findings.problems)
        self._assessed_rows += findings.assessed_rows
        for name, ends in findings.spans.items():
            both = [*ends, *self.spans.get(name, ())]
            self.spans[name] = [min(both), max(both)]
        for text, rows in findings.outside_range.items():
            self._outside[text] = self._outside.get(text, 0) + rows

    def finish(self) -> Problems:
        for text, rows in self._outside.items():
            if rows:
                remedy = msg("The model is extrapolated there: check the input, or choose another.")
                # An announced earthquake is set against a whole country, most of it far away.
                expected = self._announced and is_of_distance(text)
                record = self._problems.note if expected else self._problems.warn
                record(Kind.MODEL_RANGE, text, remedy, count=rows)
        if not self._assessed_rows:
            self._problems.error(
                Kind.SCENARIO,
                msg("no building can be assessed in scenario {scenario}", scenario=self._scenario)
                if self._scenario
                else msg("no building can be assessed for the annual risk"),
                msg("See why each is unassessed, and check that the scenario covers the town."),
                file=self._file,
            )
        return self._problems

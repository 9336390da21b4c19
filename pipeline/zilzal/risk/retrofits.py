"""A retrofit applied to one chunk: which buildings it treats, what it costs and avoids."""

from collections.abc import Mapping, Sequence
from dataclasses import dataclass, replace

import numpy as np
import pandas as pd

from zilzal.base.arrays import Bools, Floats
from zilzal.base.matching import fold_code, match
from zilzal.consequences.people import TIMES
from zilzal.damage.method import DamageMethod
from zilzal.files.tables.table import among, as_text
from zilzal.inputs.inventory.facts import Facts
from zilzal.messages.errors import HARMLESS, Kind, Problem
from zilzal.messages.message import Message, msg
from zilzal.messages.problems import Problems
from zilzal.messages.suggestions import suggestion
from zilzal.results.model import WHOLE_DAY, whole_day
from zilzal.risk.exposure import Exposed, Exposure, Job
from zilzal.risk.figure_rates import FigureRates
from zilzal.risk.sums import Sums
from zilzal.risk.typology_split import typology_names
from zilzal.study.retrofits import Retrofit

AVOIDED = {
    **{f"deaths_avoided_{time}": f"deaths_{time}" for time in (*TIMES, WHOLE_DAY)},
    "homeless_avoided": "homeless",
    "loss_avoided": "loss",
    "collapsed_avoided": "collapsed",
}


@dataclass(frozen=True)
class Benefits:
    """One retrofit's sums in one chunk."""

    by_unit: Sums
    by_typology: Sums
    buildings: pd.DataFrame
    """The treated buildings with their `position` in the chunk, if there is a budget to share."""
    values_met: set[tuple[str, str]]
    """Each column and value of `where` that some building has."""


def checked(retrofit: Retrofit, method: DamageMethod, facts: Facts, problems: Problems) -> Retrofit:
    """The retrofit with the library's own labels, and its faults recorded."""

    def error(message: Message, remedy: Message, value: str | None = None) -> None:
        problems.error(Kind.STUDY, message, remedy, value=value)

    def label(name: str) -> str:
        found = match(name, method.typologies or ())
        if found is None and method.typologies:
            remedy = suggestion(name, method.typologies)
            if mix := dict(zip(facts.labels, facts.mixes, strict=True)).get(name):
                remedy = msg(
                    "Use the library's label, {label}, and yours in `where`.", label=" / ".join(mix)
                )
            error(msg("retrofit {id} names an unknown typology", id=retrofit.id), remedy, name)
        return found or name

    if retrofit.replace and method.typologies is None:
        message = msg(
            "retrofit {id} replaces typologies, which this method does not read", id=retrofit.id
        )
        error(message, msg("Use `index_shift`."))
    if facts.rows and retrofit.cost_per_m2 and not facts.area_per_building:
        remedy = msg("Give the buildings `area_m2`, or use `cost_per_building`.")
        message = msg(
            "retrofit {id} has a `cost_per_m2`, but no building has a floor area", id=retrofit.id
        )
        error(message, remedy)
    if (retrofit.index_shift or 0) > 0:
        message = msg("retrofit {id} raises the index, which weakens the buildings", id=retrofit.id)
        remedy = msg("Strengthening is a negative `index_shift`.")
        problems.warn(Kind.STUDY, message, remedy, plain=HARMLESS)
    names = [name.removeprefix("+") for name in facts.columns if name[0] != "_"]
    for name in retrofit.where if names else ():
        if _column(name, facts.columns) is None:
            message = msg("retrofit {id} selects on an unknown column", id=retrofit.id)
            error(message, msg("The columns are: {columns}.", columns=", ".join(names)), name)
    labels = {label(before): label(after) for before, after in retrofit.replace.items()}
    return retrofit.model_copy(update={"replace": labels})


def _column(name: str, columns: list[str]) -> str | None:
    return next((c for c in columns if c.removeprefix("+").casefold() == name.casefold()), None)


def _holds(exposure: Exposure, name: str, wanted: Sequence[object]) -> Bools:
    """Which parts have one of the values. A typology may be the user's label or the library's."""
    rows, parts = exposure.rows, exposure.exposed.parts
    held: Bools = among(as_text(rows[_column(name, rows.columns.tolist())]), wanted)[parts.row]
    if name.casefold() == "typology":
        held |= among(pd.Series(parts.names, dtype="str"), wanted)[parts.typology]
    return held


def _values_met(exposure: Exposure, retrofit: Retrofit) -> set[tuple[str, str]]:
    rows, met = exposure.rows, set[tuple[str, str]]()
    for name, wanted in retrofit.where.items():
        labels = as_text(rows[_column(name, rows.columns.tolist())]).fillna("").unique().tolist()
        labels += exposure.exposed.parts.names if name.casefold() == "typology" else ()
        there = set(map(fold_code, labels))
        met |= {(name, str(value)) for value in wanted if fold_code(value) in there}
    return met


def retrofit_stock(
    job: Job, retrofit: Retrofit, exposure: Exposure, problems: Problems
) -> tuple[Bools, Exposed]:
    """Which of the assessed parts are treated, and those parts after the works."""
    exposed, rows = exposure.exposed, exposure.rows
    parts = exposed.parts
    names = pd.Series(parts.names, dtype="str")
    treated = np.ones(len(parts.row), dtype=bool)
    if retrofit.replace:
        treated &= names.isin(list(retrofit.replace)).to_numpy()[parts.typology]
    for name, wanted in retrofit.where.items():
        treated &= _holds(exposure, name, wanted)

    frame = parts.select(treated).frame(rows)
    if retrofit.replace:
        # An index given for the building as it stands says nothing of its replacement.
        frame = frame.drop(columns="vulnerability_index", errors="ignore")
        frame = frame.assign(typology=frame["typology"].map(retrofit.replace).astype("str"))
    if retrofit.index_shift is not None:
        frame = frame.assign(index_shift=retrofit.index_shift)
    stock = job.method.stock(frame, job.file, Problems())
    if job.is_calibrated:
        # A strengthened building is made of what it was made of.
        stock = replace(stock, structure=exposed.stock.structure[treated])
    message = msg("the building's survey does not describe it after retrofit {id}", id=retrofit.id)
    remedy = msg(
        "Complete the survey for the new typology, or leave the building out with `where`."
    )
    problem = Problem("error", Kind.SURVEY, message, remedy, job.file)
    problems.add_rows(problem, frame[~stock.assessed], frame["id"][~stock.assessed])
    if retrofit.cost_per_m2:
        unmeasured = frame[frame["area_m2"].isna()]
        message = msg(
            "retrofit {id} is costed on the inventory's mean floor area here", id=retrofit.id
        )
        remedy = msg("Give the `area_m2`.")
        problem = Problem("warning", Kind.FALLBACK, message, remedy, job.file, plain=HARMLESS)
        problems.add_rows(problem, unmeasured, unmeasured["id"])

    site = np.arange(len(parts.row)) if exposed.site is None else exposed.site
    amounts = {name: values[treated] for name, values in exposed.amounts.items()}
    return treated, Exposed(parts.select(treated), stock, amounts, site[treated])


def benefits_of(
    job: Job,
    retrofit: Retrofit,
    exposure: Exposure,
    treated: Bools,
    after: Exposed,
    probabilities: Floats,
    before: Mapping[str, Floats],
) -> Benefits:
    rows, parts = exposure.rows, after.parts
    rates = FigureRates(job.method.scale, job.consequences, after.amounts)
    figures = rates.by_part(probabilities, after.stock.structure)
    cost = after.amounts["count"] * (retrofit.cost_per_building or np.nan)
    if retrofit.cost_per_m2:
        cost = after.amounts["weight"] * retrofit.cost_per_m2
    saved = {n: before[n][treated] - figures[n] for n in AVOIDED.values() if n in figures}
    saved[f"deaths_{WHOLE_DAY}"] = whole_day([saved[f"deaths_{time}"] for time in TIMES])
    columns = {
        "buildings": after.amounts["count"],
        "cost": cost,
        **{name: saved[figure] for name, figure in AVOIDED.items()},
    }
    by_unit, by_typology = Sums(len(job.facts.units)), Sums(len(typology_names(job.facts.mixes)))
    by_unit.add(rows["_unit"].to_numpy()[parts.row], columns)
    by_typology.add(parts.typology, columns)

    listed = np.unique(parts.row) if retrofit.budget else np.arange(0)
    buildings = rows.reindex(columns=["id", "_name", "geounit", "lon", "lat"]).take(listed)
    buildings = buildings.astype({"_name": "str"}).rename(columns={"_name": "building_name"})
    buildings = buildings.reset_index(drop=True)
    by_row = {name: parts.add_by_row(values, len(rows))[listed] for name, values in columns.items()}
    buildings = buildings.assign(**by_row, position=listed)
    return Benefits(by_unit, by_typology, buildings, _values_met(exposure, retrofit))

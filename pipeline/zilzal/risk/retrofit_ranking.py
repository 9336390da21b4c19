"""Retrofit benefits added up over the chunks, and ranked by benefit for the money."""

from collections.abc import Mapping, Sequence

import numpy as np
import pandas as pd

from zilzal.consequences.people import TIMES
from zilzal.messages.errors import HARMLESS, Kind
from zilzal.messages.message import msg
from zilzal.messages.problems import Problems
from zilzal.results.model import WHOLE_DAY
from zilzal.risk.exposure import Job
from zilzal.risk.retrofits import AVOIDED, Benefits
from zilzal.risk.sums import Sums, ratio
from zilzal.risk.typology_split import typology_names
from zilzal.study.retrofits import Retrofit
from zilzal.study.shaking import Scenario

TABLES = ("totals", "geounits", "typologies", "buildings")
PLACE_IN_INVENTORY = ["chunk", "position", "share"]
"""The columns of `Priorities.funded` that say which row it is, and how much of it is paid for."""
_SUMMED = ("buildings", "cost", *AVOIDED)


def _benefits(totals: Mapping[str, float], time_of_day: str | None) -> list[str]:
    """The columns that can measure the benefit, in order of preference: lives before money."""
    peopled = [time for time in TIMES if totals.get("residents") or totals.get(f"occupants_{time}")]
    offered = {
        f"deaths_avoided_{time_of_day}": time_of_day in peopled,
        f"deaths_avoided_{WHOLE_DAY}": peopled,
        "loss_avoided": totals.get("value"),
        "collapsed_avoided": True,
    }
    return [name for name, there in offered.items() if there]


class Priorities:
    """Adds up and ranks one retrofit's benefits under one scenario, or else in an average year."""

    def __init__(self, job: Job, retrofit: Retrofit, scenario: Scenario | None) -> None:
        self._retrofit = retrofit
        self._scenario = scenario and scenario.id
        self._chunks = 0
        self._units = job.facts.units
        self._typologies = typology_names(job.facts.mixes)
        self._by_unit, self._by_typology = Sums(len(self._units)), Sums(len(self._typologies))
        self._values_met: set[tuple[str, str]] = set()
        self._queues: dict[str, pd.DataFrame] = {}
        self._benefits = _benefits(job.facts.totals, scenario.time_of_day if scenario else None)

    @property
    def _benefit(self) -> str:
        """The first benefit column that is known for some treated building."""
        known = (name for name in self._benefits if not np.isnan(self._by_unit[name]).all())
        return next(known, self._benefits[0])

    def add(self, benefits: Benefits) -> None:
        self._values_met |= benefits.values_met
        self._by_unit.merge(benefits.by_unit)
        self._by_typology.merge(benefits.by_typology)
        # A later chunk may yet give a benefit that comes before the present one.
        for name in self._benefits[: self._benefits.index(self._benefit) + 1]:
            self._enqueue(benefits.buildings.assign(chunk=self._chunks), name)
        self._chunks += 1

    def _enqueue(self, buildings: pd.DataFrame, benefit: str) -> None:
        """Only the buildings that the budget reaches are kept, with the first that it does not."""
        budget, found = self._retrofit.budget or 0, self._rated(buildings, benefit)
        affordable = found["cost"] <= budget * found["buildings"].clip(lower=1)
        worthwhile = found[(found["benefit_per_million"] > 0) & affordable]
        queue = pd.concat([self._queues.get(benefit), worthwhile], ignore_index=True)
        queue = queue.sort_values("benefit_per_million", ascending=False, kind="stable")
        self._queues[benefit] = queue[queue["cost"].cumsum().shift(fill_value=0) <= budget]

    def tables(self, problems: Problems) -> dict[str, pd.DataFrame]:
        for name, values in self._retrofit.where.items():
            for value in (v for v in values if (name, str(v)) not in self._values_met):
                message = msg(
                    "retrofit {id} selects a `{column}` that no building has",
                    id=self._retrofit.id,
                    column=name,
                )
                remedy = msg("Correct it. A geounit is selected by its id.")
                problems.warn(Kind.UNMATCHED_KEY, message, remedy, value=value, plain=HARMLESS)
        totals = self._table(self._by_unit.with_total()).iloc[-1:]
        if not totals["buildings"].iloc[0]:
            message = msg("retrofit {id} treats no assessed building", id=self._retrofit.id)
            remedy = msg("Check its `replace` and `where`.")
            problems.warn(Kind.STUDY, message, remedy, plain=HARMLESS)
        return {
            "totals": totals,
            "geounits": self._ranked(self._by_unit, "geounit", self._units),
            "typologies": self._ranked(self._by_typology, "typology", self._typologies),
            "buildings": self.funded().drop(columns=PLACE_IN_INVENTORY),
        }

    def funded(self) -> pd.DataFrame:
        """The rows within the budget. The last is cut to the whole buildings that it pays for."""
        queue = self._queues[self._benefit].reset_index(drop=True)
        left = (self._retrofit.budget or 0) - queue["cost"].cumsum().shift(fill_value=0)
        paid = np.floor(queue["buildings"] * left / queue["cost"] + 1e-9) / queue["buildings"]
        share = paid.where(left < queue["cost"], 1.0)
        queue = queue.assign(**{name: queue[name] * share for name in _SUMMED}, share=share)
        queue = queue[share > 0]
        return queue.assign(
            rank=np.arange(1, len(queue) + 1), cumulative_cost=queue["cost"].cumsum()
        )

    def _table(self, sums: Sums) -> pd.DataFrame:
        table = pd.DataFrame({name: sums[name] for name in _SUMMED})
        return self._rated(table.assign(buildings=sums.count("buildings")), self._benefit)

    def _rated(self, table: pd.DataFrame, benefit: str) -> pd.DataFrame:
        per_million = 1e6 * ratio(table[benefit].to_numpy(), table["cost"].to_numpy())
        table = table.assign(benefit=benefit, benefit_per_million=per_million)
        table.insert(0, "scenario", self._scenario)
        table.insert(0, "retrofit", self._retrofit.id)
        return table

    def _ranked(self, sums: Sums, key: str, names: Sequence[str]) -> pd.DataFrame:
        table = self._table(sums)
        table.insert(2, key, names)
        table = table[table["buildings"] > 0]
        priced = self._retrofit.cost_per_m2 or self._retrofit.cost_per_building
        merit = table["benefit_per_million" if priced else self._benefit]
        rank = merit.rank(ascending=False, method="first").astype("Int64")
        return table.assign(rank=rank).sort_values("rank")


def empty_tables() -> dict[str, pd.DataFrame]:
    """The tables of a study with no retrofit."""
    keys: dict[str, dict[str, object]] = {
        "totals": {},
        "geounits": {"geounit": "str"},
        "typologies": {"typology": "str"},
        "buildings": {
            **dict.fromkeys(("id", "building_name", "geounit"), "str"),
            **dict.fromkeys(("lon", "lat"), float),
        },
    }
    tables = {}
    for name, key in keys.items():
        types = {"retrofit": "str", "scenario": "str", **key, **dict.fromkeys(_SUMMED, float)}
        types |= {"benefit": "str", "benefit_per_million": float}
        types |= {"rank": "Int64"} if key else {}
        types |= {"cumulative_cost": float} if name == "buildings" else {}
        tables[name] = pd.DataFrame(columns=list(types)).astype(types)
    return tables

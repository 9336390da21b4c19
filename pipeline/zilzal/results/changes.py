"""The differences between two runs: of their inputs, their totals and their geounits."""

import math
from collections.abc import Iterator, Mapping, Sequence
from dataclasses import dataclass
from typing import Any, Literal

from zilzal.results.runs import ANNUAL_COMPARED, COMPARED, STOCK, TOLLS, Figures, Run

NOTICEABLE_SHARE = 0.005
"""A figure that moves by less leads a scenario only if no other moves by more."""
_NOISE = 1e-9
_MOVES_NO_TOLL = ("name", "note", "outputs", "bulletin", "context", "response", "retrofits")

Status = Literal["added", "removed", "changed"]


@dataclass(frozen=True)
class Move:
    """One figure in both runs. None is unknown."""

    old: float | None
    new: float | None

    @property
    def change(self) -> float | None:
        return None if self.old is None or self.new is None else self.new - self.old

    def exceeds(self, share: float = _NOISE) -> bool:
        """Whether it moved by more than that share, or is known in one run only."""
        if self.old is None or self.new is None:
            return self.old != self.new
        return not math.isclose(self.old, self.new, rel_tol=share)


@dataclass(frozen=True)
class Difference:
    """A file, a setting, a model table or Zilzal itself, that is not the same in both runs."""

    kind: Literal["file", "setting", "table", "zilzal"]
    name: str
    status: Status
    old: Any = None
    new: Any = None
    """A setting's values, or Zilzal's versions."""


@dataclass(frozen=True)
class FigureChanges:
    """The figures of a scenario, or of an average year, in both runs."""

    totals: dict[str, Move]
    column: str
    """The figure that shows the change best."""
    geounits: dict[str, dict[str, Move]]
    """Those of both runs in which a figure moved, from the largest move of `column` down."""

    @property
    def has_moved(self) -> bool:
        return bool(self.geounits) or any(move.exceeds() for move in self.totals.values())


@dataclass(frozen=True)
class ScenarioChange(FigureChanges):
    """A scenario that both runs have."""

    id: str
    old_alert: str | None
    new_alert: str | None

    @property
    def alert_changed(self) -> bool | None:
        """None if a run stored no alert."""
        return self.old_alert != self.new_alert if self.old_alert and self.new_alert else None


@dataclass(frozen=True)
class Changes:
    old: Run
    new: Run
    inputs: list[Difference]
    scenarios: list[ScenarioChange]
    """The one to speak of comes first: a new alert, else a move; the headline before others."""
    annual: FigureChanges | None = None
    """If both runs have annual risk."""

    @property
    def main(self) -> FigureChanges | None:
        """The first scenario, unless the average year alone has moved."""
        found = [*self.scenarios[:1], *filter(None, [self.annual])]
        return min(found, key=lambda each: not each.has_moved, default=None)

    @property
    def scenarios_added(self) -> list[str]:
        return _only_in(self.new.totals, self.old.totals)

    @property
    def scenarios_removed(self) -> list[str]:
        return _only_in(self.old.totals, self.new.totals)

    @property
    def geounits_added(self) -> list[str]:
        return _only_in(_rows(self.new), _rows(self.old))

    @property
    def geounits_removed(self) -> list[str]:
        return _only_in(_rows(self.old), _rows(self.new))

    @property
    def geounits_renamed(self) -> list[str]:
        """They may be other places: geounits are matched by id alone."""
        old = {unit["id"]: unit["name"] for unit in self.old.geounits}
        renamed = (u for u in self.new.geounits if old.get(u["id"], u["name"]) != u["name"])
        return [str(unit["id"]) for unit in renamed]

    @property
    def is_fully_recorded(self) -> bool:
        """Whether both runs kept their settings, and the digests of their code and tables."""
        return self.old.settings is not None and self.new.settings is not None

    def causes(self, scenario: FigureChanges) -> list[Difference]:
        """The inputs that can have moved the main figure of a scenario, or of an average year."""
        if not isinstance(scenario, ScenarioChange):
            from_scenarios = "scenarios" in (self.old.annual_basis, self.new.annual_basis)
            return self._bearing([*_MOVES_NO_TOLL, *["scenarios"] * (not from_scenarios)], [None])
        if scenario.column not in (*TOLLS, *STOCK):
            return self.inputs
        read = [(run.damage_files or {}).get(scenario.id) for run in (self.old, self.new)]
        others = {*self.old.totals, *self.new.totals} - {scenario.id}
        idle = [*_MOVES_NO_TOLL, "annual", *(f"scenarios.{name}" for name in others)]
        idle += [f"scenarios.{scenario.id}.{key}" for key in ("name", "annual_rate")]
        return self._bearing(idle, read)

    def _bearing(self, idle: list[str], read: list[list[str] | None]) -> list[Difference]:
        """All inputs but the `idle` settings, and the files that no run `read`. None is all."""

        def bears(item: Difference) -> bool:
            if item.kind == "file":
                return any(files is None or item.name in files for files in read)
            if item.kind == "table":  # One that comes into use follows from a setting.
                return item.status == "changed"
            return not any(f"{item.name}.".startswith(f"{key}.") for key in idle)

        return [item for item in self.inputs if bears(item)]


def changes_between(old: Run, new: Run) -> Changes:
    scenarios = [_scenario(old, new, name) for name in new.totals if name in old.totals]
    scenarios.sort(key=lambda s: (not s.alert_changed, not s.has_moved, s.id != new.headline))
    return Changes(old, new, list(_inputs(old, new)), scenarios, _annual(old, new))


def _inputs(old: Run, new: Run) -> Iterator[Difference]:
    for name, status in _differing(old.files, new.files):
        yield Difference("file", name, status)
    if old.settings is None or new.settings is None:
        was, now = ({"format": run.format, "name": run.name} for run in (old, new))
        yield from _settings(was, now)
    else:
        yield from _settings(old.settings, new.settings)
    if old.table_digests is None or new.table_digests is None:
        tables = _differing(old.tables, new.tables)
    else:
        # One that only one run uses follows from a setting, a file or the code: all are listed.
        differing = _differing(old.table_digests, new.table_digests)
        tables = ((name, status) for name, status in differing if status == "changed")
    for name, status in tables:
        yield Difference("table", name, status)
    if old.version != new.version or (old.code and new.code and old.code != new.code):
        yield Difference("zilzal", "Zilzal", "changed", old.version, new.version)


def _settings(old: dict[str, Any], new: dict[str, Any], prefix: str = "") -> Iterator[Difference]:
    for key, status in _differing(old, new):
        was, now = _as_table(old.get(key, {})), _as_table(new.get(key, {}))
        # A scenario or a layer that comes or goes is one difference, not one for each key.
        if was is not None and now is not None and (status == "changed" or not prefix):
            yield from _settings(was, now, f"{prefix}{key}.")
        else:
            yield Difference("setting", prefix + key, status, old.get(key), new.get(key))


def _as_table(value: Any) -> dict[str, Any] | None:
    """A table as it is; a list of tables by their ids, or else their numbers."""
    if isinstance(value, list) and value and all(isinstance(item, dict) for item in value):
        return {str(item.get("id", number)): item for number, item in enumerate(value, 1)}
    return value if isinstance(value, dict) else None


def _differing(old: Mapping[str, Any], new: Mapping[str, Any]) -> Iterator[tuple[str, Status]]:
    for name in {**new, **old}:
        if name not in old:
            yield name, "added"
        elif name not in new:
            yield name, "removed"
        elif old[name] != new[name]:
            yield name, "changed"


def _scenario(old: Run, new: Run, name: str) -> ScenarioChange:
    totals = {c: Move(old.totals[name].get(c), new.totals[name].get(c)) for c in COMPARED}
    was, now = (_by_geounit(run, run.by_geounit[name]) for run in (old, new))
    order = (f"deaths_{new.leading_times[name]}", "homeless", "collapsed", *COMPARED)
    found = _figures(totals, was, now, order)
    return ScenarioChange(
        **vars(found), id=name, old_alert=old.alerts[name], new_alert=new.alerts[name]
    )


def _annual(old: Run, new: Run) -> FigureChanges | None:
    if old.annual is None or new.annual is None:
        return None
    totals = {c: Move(old.annual.get(c), new.annual.get(c)) for c in ANNUAL_COMPARED}
    was, now = (_by_geounit(run, run.annual_by_geounit) for run in (old, new))
    return _figures(totals, was, now, ANNUAL_COMPARED)


def _figures(
    totals: dict[str, Move], was: dict[str, Figures], now: dict[str, Figures], order: Sequence[str]
) -> FigureChanges:
    """`was` and `now` are by geounit. The main figure is the first in `order` that moved."""
    units = {
        unit: {column: Move(was[unit].get(column), row.get(column)) for column in totals}
        for unit, row in now.items()
        if unit in was
    }
    moved = {unit: row for unit, row in units.items() if any(m.exceeds() for m in row.values())}
    candidates = [
        *(column for column in order if totals[column].exceeds(NOTICEABLE_SHARE)),
        *(column for column in order if totals[column].exceeds()),
        *(column for column in order if any(row[column].exceeds() for row in moved.values())),
        *order,
    ]
    column = candidates[0]
    ranked = sorted(moved, key=lambda unit: _rank(moved[unit][column]), reverse=True)
    return FigureChanges(totals, column, {unit: moved[unit] for unit in ranked})


def _rank(move: Move) -> tuple[bool, float]:
    """A figure that is known in one run only comes first, as nothing bounds its move."""
    if move.change is None:
        return move.exceeds(), move.old or move.new or 0
    return False, abs(move.change)


def _by_geounit(run: Run, columns: dict[str, list[float | None]]) -> dict[str, Figures]:
    return {unit: {c: columns[c][row] for c in columns} for unit, row in _rows(run).items()}


def _rows(run: Run) -> dict[str, int]:
    return {str(unit["id"]): row for row, unit in enumerate(run.geounits)}


def _only_in(these: Mapping[str, Any], those: Mapping[str, Any]) -> list[str]:
    return [name for name in these if name not in those]

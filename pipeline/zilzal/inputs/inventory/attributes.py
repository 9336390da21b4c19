"""Building attributes: the columns that have a role, checked, and the other columns."""

import re
from collections.abc import Collection, Sequence
from dataclasses import replace
from typing import Any

import pandas as pd

from zilzal.base.arrays import Floats
from zilzal.base.matching import fold, listing, nearest
from zilzal.base.resources import table_path
from zilzal.files.sources import Opened
from zilzal.files.tables.column_types import number_types, typed
from zilzal.files.tables.table import Table, as_text
from zilzal.inputs.inventory.columns.answers import with_answers
from zilzal.inputs.inventory.columns.quantities import PEOPLE, RANGES, quantity
from zilzal.inputs.inventory.columns.roles import opposite_role
from zilzal.inputs.profiles.recognition import KnownLayer, recognise
from zilzal.messages.errors import InputError, Kind, Problem
from zilzal.messages.message import joined, msg
from zilzal.messages.problems import Problems
from zilzal.study.inventory import Buildings

AMOUNTS = ("area_m2", *PEOPLE, "dwellings", "value")
"""Totals of a row, which are divided when it is."""
LABELS = ("id", "geounit", "typology")
POSITIONS = ("x", "y", "lon", "lat", "wkt")
DESCRIPTIONS = ("material", "name")
"""Texts whose columns also pass through to the results, as they stand."""
ROLES = (*LABELS, *POSITIONS, *RANGES, *DESCRIPTIONS)
"""A column with one of these names is taken for that role."""
_OTHER_NAMES = ("nom", "الاسم")


def check_building_roles(
    given: Collection[str], survey_columns: Sequence[str], key: str, problems: Problems
) -> None:
    """Record an error for each unknown role. Roles of another damage method are allowed."""
    idle = [role for role in given if role not in (*ROLES, *survey_columns)]
    if idle:
        modifiers = pd.read_csv(table_path("riskue_modifiers"))["factor"].unique()
        idle = [role for role in idle if not re.fullmatch(r"(gndt|urm)_([1-9]|1[0-2])", role)]
        known = sorted({*ROLES, *survey_columns, *modifiers})
        for role in idle:
            if role in known:
                continue
            if opposite := opposite_role(role, known):
                message = msg(
                    "`buildings.{key}` has an unknown role, the opposite of `{opposite}`",
                    key=key,
                    opposite=opposite,
                )
                remedy = msg("Give the column that role, and swap its yes and no with `answers`.")
            else:
                message = msg("`buildings.{key}` has an unknown role", key=key)
                remedy = msg(
                    "Did you mean `{nearest}`? Known: {known}.",
                    nearest=nearest(role, known),
                    known=listing(known),
                )
            problems.error(Kind.STUDY, message, remedy, value=role)


class Attributes:
    """Reads the batches of one file into frames with the same columns and types.

    Roles go under their own name, other columns under `+name`, and the text of each column in
    `selected_on` under `=name`.
    """

    def __init__(
        self,
        opened: Opened,
        first: Table,
        labels: Sequence[str],
        selected_on: Collection[str],
        consumed: Collection[str],
        settings: Buildings,
    ) -> None:
        self._settings = settings
        found = Problems()
        claimed = {fold(name) for name in first.roles.values()}
        self.columns: dict[str, str] = {}
        for role in (*labels, *RANGES, *DESCRIPTIONS):
            with found.collecting():
                column = first.column(role, *(_OTHER_NAMES if role == "name" else ()))
                # A column that the study gives one role does not take another by its name.
                if column and (role in first.roles or fold(column) not in claimed):
                    self.columns[role] = column
        self.known = recognise(first, "buildings")
        if self.known:
            self._follow(self.known, first, found)
        if found.failed:
            raise InputError(found)
        self._selected_on = {name: first.find(name) for name in selected_on}
        shown = (*DESCRIPTIONS, "height_m")
        used = {*consumed, *(name for role, name in self.columns.items() if role not in shown)}
        self._others = [name for name in first.frame if name not in used]
        read = {*self.columns.values(), *self._selected_on.values()}
        read |= {first.find(name) for name in opened.source.where}
        read |= set(self.known.unread if self.known else ())
        self.unused = [name for name in self._others if name not in read]
        untyped = self._others if opened.reader.untyped else ()
        quiet = (replace(table, problems=Problems()) for table in opened.tables(geometry=False))
        self._types = number_types(quiet, number_types([first], untyped))

    def _follow(self, known: KnownLayer, first: Table, errors: Problems) -> None:
        """Read the columns as their source defines them, where the study is silent."""
        meant = {name: role for role, name in known.columns.items()}
        for role, name in list(self.columns.items()):
            misleads = name in known.unread or meant.get(name, role) != role
            if not misleads or fold(name) != fold(role):
                continue
            del self.columns[role]
            if role in first.roles:
                message = msg(
                    "the column is not what its name suggests: in the files of {source}, {reason}",
                    source=known.source,
                    reason=known.unread.get(name) or msg("it is the `{role}`", role=meant[name]),
                )
                remedy = msg("Remove `{role}` from `columns`.", role=role)
                errors.error(Kind.COLUMN, message, remedy, file=first.file, value=name)
        for role in known.layer.unasked:
            column = known.columns.get(role)
            free = role not in (*first.roles, *self.columns) and column not in self.columns.values()
            if column and free:
                self.columns[role] = column
                message = msg(
                    "the column is read as `{role}`, as {source} defines it",
                    role=role,
                    source=known.source,
                )
                remedy = msg('If it is not, add {role} = "" to `columns`.', role=role)
                first.problems.note(Kind.COLUMN, message, remedy, file=first.file, value=column)

    def read(self, table: Table) -> pd.DataFrame:
        table = replace(table, roles=self.columns)
        columns = {role: self._role(table, role) for role in self.columns}
        columns |= {f"+{name}": typed(table, name, self._types) for name in self._others}
        for name, column in self._selected_on.items():
            if column:
                columns[f"={name}"] = as_text(table.frame[column])
        return pd.DataFrame(columns, index=table.frame.index, copy=False)

    def _role(self, table: Table, role: str) -> Floats | pd.Series:
        column = self.columns[role]
        table = with_answers(table, column, self._settings.answers.get(role, {}))
        if role not in RANGES:
            return table.text(role)
        if role in self._settings.per_building:
            # One building's amount describes each row of a merged cell, so they do not share it.
            table = replace(table, layout=replace(table.layout, merged={}))
        return quantity(replace(table, problems=_WholeColumn(table, role)), role)


class _WholeColumn(Problems):
    """Passes problems on. An error that is in every row of the column becomes a single one."""

    def __init__(self, table: Table, role: str) -> None:
        super().__init__()
        self._to, self._role, self._cells = table.problems, role, table.frame[table.roles[role]]

    def add(self, *problems: Problem) -> None:
        self._to.add(*problems)

    def add_rows(self, problem: Problem, rows: pd.DataFrame, values: Any = None) -> None:
        filled = self._cells.notna()
        whole = len(rows) == len(filled) or rows.index.equals(filled.index[filled])
        if problem.severity != "error" or len(rows) < 2 or not whole:
            self._to.add_rows(problem, rows, values)
            return
        remedy = msg(
            'Every row is so: if the column means something else, add {role} = "" to '
            "`columns`; words can be mapped in `answers.{role}`.",
            role=self._role,
        )
        remedy = joined([problem.remedy, remedy])
        value = None if values is None else str(next(iter(values)))
        self.add(
            replace(problem, remedy=remedy, row=int(rows.index[0]), value=value, count=len(rows))
        )

"""Input problems, and the exceptions that carry them."""

import re
from collections.abc import Iterable, Sequence
from dataclasses import dataclass, field
from enum import StrEnum
from itertools import groupby
from typing import Literal, Self

from zilzal.messages.message import EMPTY, Message, joined, msg
from zilzal.messages.translation import translate

Severity = Literal["error", "warning", "note"]
"""An error stops the run. A warning may change the figures. A note records what was done."""

HARMLESS = EMPTY
"""In place of a plain sentence: the warning cannot change the toll, and stays off page one."""


class Kind(StrEnum):
    """The groups under which problems are listed, each with what page one says of its warnings."""

    plain: Message

    def __new__(cls, name: str, *plain: Message) -> Self:
        kind = str.__new__(cls, name)
        kind._value_, (kind.plain,) = name, plain
        return kind

    STUDY = "study", msg("A setting of the study was not applied as written.")
    FORMAT = "format", msg("A file may not have been read whole.")
    FILE = "file", msg("A file may not have been read whole.")
    LIMIT = "limit", msg("Part of the data was too large to be used.")
    ENCODING = "encoding", msg("Some words in the data may have been misread.")
    COLUMN = "column", msg("Some of the information was not used, or may have been misread.")
    VALUE = "value", msg("Some figures in the data look wrong.")
    IMPLAUSIBLE = "implausible", msg("Some figures are far from those of a real town.")
    MISSING = "missing", msg("The data has gaps, so the toll may be too low.")
    SKIPPED_ROW = "skipped_row", msg("Some records were left out.")
    DUPLICATE = "duplicate", msg("Some buildings, people or readings may be counted twice.")
    CRS = "crs", msg("Some of the data may be in the wrong place on the map.")
    TRANSFORMATION = "transformation", msg("Positions on the map may be slightly off.")
    GEOMETRY = "geometry", msg("Some outlines or positions are missing or badly drawn.")
    OVERLAP = "overlap", msg("Some buildings, people or readings may be counted twice.")
    UNMATCHED_KEY = "unmatched_key", msg("Some records match no building or area.")
    UNASSIGNED = "unassigned", HARMLESS
    TYPOLOGY = "typology", msg("The type of construction of some buildings is in doubt.")
    SURVEY = "survey", msg("The survey of some buildings is incomplete or in doubt.")
    UNASSESSED = "unassessed", HARMLESS  # Page one counts them itself.
    FALLBACK = "fallback", msg("Usual values stand in for some missing data.")
    VS30 = "vs30", msg("The nature of the ground is in doubt in places.")
    SELECTION = "selection", msg("Only part of the data was taken, and it may not be typical.")
    SCENARIO = "scenario", msg("The description of the earthquake is incomplete or in doubt.")
    MODEL_RANGE = "model_range", msg("The models are used beyond the cases they were made for.")
    MODEL_TABLE = "model_table", msg("Some rates used in the calculation are in doubt.")
    UNSUPPORTED = "unsupported", msg("Part of what was asked for could not be calculated.")
    BASEMAP = "basemap", HARMLESS
    OUTPUT = "output", HARMLESS


@dataclass(frozen=True)
class Problem:
    """An error, warning or note about the input: where it is, what it is, and what to do.

    `str(problem)` says all three.

    Attributes:
        severity: An "error" stops the run. A "warning" may change the figures. A "note" records
            what was done.
        kind: The group under which it is listed, such as "crs" or "duplicate".
        message: What is wrong, in English.
        remedy: What to do about it, in English.
        file: The file where it was found, or "".
        row: As the user's own program shows it: the line of a table, or the feature's number.
        value: The value at fault, as text.
        count: How many rows this entry stands for.
        lon: The longitude of the place at fault in WGS 84, if it has one.
        lat: Its latitude.
        plain: A sentence for the report's first page, which names no column, key or file. If it
            is None, the usual sentence for its kind is used.
    """

    severity: Severity
    kind: Kind
    message: str
    remedy: str = ""
    file: str = ""
    row: int | None = None
    value: str | None = None
    count: int = 1
    lon: float | None = None
    lat: float | None = None
    plain: str | None = field(default=None, repr=False)

    def __str__(self) -> str:
        return _said(self, "en")


def _said(problem: Problem, lang: str) -> str:
    place = [problem.file] if problem.file else []
    if problem.row is not None:
        place.append(translate(msg("row {row}", row=problem.row), lang))
    if problem.value is not None:
        place.append(translate(msg("value {value!r}", value=problem.value), lang))
    head = f"{', '.join(place)}: " if place else ""
    message = translate(problem.message, lang).rstrip(".")
    if problem.count > 1:
        message += " " + translate(msg("({count:,} rows)", count=problem.count), lang)
    stop = "" if message.endswith(("?", "؟")) else "."
    return f"{head}{message}{stop} {translate(problem.remedy, lang)}".rstrip()


_EXAMPLES = 10
_RUNS = 12


def causes(problems: Iterable[Problem]) -> list[list[Problem]]:
    """The problems, grouped where they differ only in their row, value and figures."""
    groups: dict[tuple[str, ...], list[Problem]] = {}
    wordings: dict[str, str] = {}
    for each in problems:
        if each.message not in wordings:
            wordings[each.message] = re.sub(r"(?<![\w`])\d[\d,.]*", "", each.message)
        key = (each.severity, each.kind, each.file, wordings[each.message], each.remedy)
        groups.setdefault(key if each.row or each.value else (*key, each.message), []).append(each)
    return list(groups.values())


def said_once(cause: Sequence[Problem], lang: str = "en") -> str:
    """The first problem whole, then how many more there are, with a few rows and values."""
    first, *rest = cause
    if not rest:
        return _said(first, lang)
    runs = _runs(each.row for each in rest if each.row is not None)
    values = list(dict.fromkeys(repr(each.value) for each in rest if each.value is not None))
    lists = [msg("rows {rows}", rows=_few(runs, _RUNS))] if runs else []
    lists += [msg("values {values}", values=_few(values, _EXAMPLES))] if values else []
    more = msg("And {count:,} more like it", count=sum(each.count for each in rest))
    return f"{_said(first, lang)} {translate(joined([more, joined(lists, ';')], ':'), lang)}."


def _few(items: Sequence[str], most: int) -> str:
    return ", ".join(items[:most]) + ", ..." * (len(items) > most)


def _runs(rows: Iterable[int]) -> list[str]:
    """Row numbers in order, with three or more in a row written as `7-12`."""
    written = []
    for _, pairs in groupby(enumerate(sorted(set(rows))), lambda pair: pair[1] - pair[0]):
        run = [str(row) for _, row in pairs]
        written += [f"{run[0]}-{run[-1]}"] if len(run) > 2 else run
    return written


class ZilzalError(Exception):
    """The base class of every error that Zilzal raises on purpose."""


class InputError(ZilzalError):
    """A file, a setting or an argument cannot give a right result.

    Attributes:
        problems: A tuple of `Problem`: the errors, and any warnings found with them.
    """

    def __init__(self, problems: Iterable[Problem]) -> None:
        self.problems = tuple(problems)
        super().__init__(self.problems)

    def __str__(self) -> str:
        errors = [said_once(each) for each in causes(self.problems) if each[0].severity == "error"]
        more = [f"... and {len(errors) - 20:,} more"] if len(errors) > 20 else []
        return "\n".join(errors[:20] + more)


def refusal(
    kind: Kind,
    message: Message,
    remedy: Message,
    *,
    file: object = "",
    row: int | None = None,
    value: object = None,
) -> InputError:
    """The error to raise when a single problem makes it pointless to read on."""
    text = None if value is None else str(value)
    return InputError([Problem("error", kind, message, remedy, str(file), row, text)])

"""Terminal output of the commands: messages, tables and progress, in one language."""

import re
from collections.abc import Iterable, Iterator, Mapping, Sequence
from contextlib import contextmanager
from itertools import groupby
from pathlib import Path
from typing import TYPE_CHECKING, Any

from rich import box
from rich.console import Console
from rich.progress import BarColumn, TaskID, TextColumn, TimeElapsedColumn
from rich.progress import Progress as Bars
from rich.table import Table

from zilzal.engine.progress import Progress
from zilzal.messages.errors import Kind, Problem, causes, said_once
from zilzal.messages.message import Message, joined, msg
from zilzal.messages.translation import LOCAL_MARKS, translate
from zilzal.results.figures import ANNUAL, KEY, shown_in

if TYPE_CHECKING:
    from zilzal.inputs.catalogue import Listed
    from zilzal.results.changes import Changes

WARNINGS_SHOWN = 8


_DEATHS = {
    "night": msg("Deaths, night"),
    "day": msg("Deaths, day"),
    "commute": msg("Deaths, commute"),
}
_COUNTS = {"buildings": msg("Buildings"), "buildings_unassessed": msg("Unassessed")}
_SEVERITIES = {"note": "bold", "warning": "bold yellow", "error": "bold red"}


def _console(stderr: bool = False) -> Console:
    """A console with no markup, for users' text, and no wrapping, so that logs can be searched."""
    console = Console(stderr=stderr, markup=False, highlight=False, emoji=False, soft_wrap=True)
    if not console.is_terminal:
        console.width = 160
    return console


def _headlines(summary: Mapping[str, Any]) -> dict[str, Message]:
    """The columns of totals. Those of deaths begin with the headline's leading time of day."""
    scenarios = summary["scenarios"]
    leading = (scenarios[name]["leading_time"] for name in (summary["headline"], *scenarios))
    key = {f.column: msg(f.short or f.label) for f in shown_in(KEY) if not f.timed}
    return key | {f"deaths_{time}": _DEATHS[time] for time in (*leading, "night", "day")}


class Terminal:
    """Prints messages, tables and progress, and translates each Message that it is given."""

    def __init__(self, lang: str = "en") -> None:
        self.lang = lang
        self.has_written = False
        """Whether the command has put a file in place, which a later refusal does not undo."""

    def translate(self, text: str) -> str:
        return translate(text, self.lang)

    def say(self, text: str, stderr: bool = False) -> None:
        self.write(self.translate(text), stderr)

    def write(self, text: str, stderr: bool = False, style: str | None = None) -> None:
        """Print text that is already translated."""
        _console(stderr).out(text, style=style)

    def finish(self, **outcome: Any) -> None:
        """Report how the command ended. Only the JSON output has anything to add."""

    @contextmanager
    def progress(self) -> Iterator[Progress]:
        """Bars on a terminal; a line for each stage in a log."""
        console = _console()
        columns = (TextColumn("{task.description}"), BarColumn(), TextColumn("{task.completed:,}"))
        bars = Bars(
            *columns,
            TimeElapsedColumn(),
            console=console,
            transient=True,
            disable=not console.is_terminal,
        )
        with bars:
            yield _Shown(bars, self)

    def problems(self, problems: Iterable[Problem], stderr: bool = False) -> None:
        """Print problems grouped by kind, with errors last so that they stay on screen."""
        order = list(_SEVERITIES)
        ranked = sorted(problems, key=lambda problem: (order.index(problem.severity), problem.kind))
        for (severity, kind), found in groupby(ranked, lambda item: (item.severity, item.kind)):
            self.write(self._heading(severity, kind), stderr, _SEVERITIES[severity])
            for cause in causes(found):
                self.write(f"  {said_once(cause, self.lang)}", stderr)

    def _heading(self, severity: str, kind: Kind) -> str:
        if self.lang == "en":
            return f"{severity.capitalize()}: {kind.replace('_', ' ')}"
        from zilzal.publish.presentation.labels import kind_label, severity_label
        from zilzal.publish.presentation.language import Language

        language = Language(self.lang)
        return f"{severity_label(severity, language)} — {kind_label(kind, language)}"

    def understood(self, understood: Mapping[str, Any]) -> None:
        from zilzal.publish.presentation.language import Language
        from zilzal.publish.presentation.read_back import read_back

        self.say(msg("What was understood:"))
        for name, line in read_back(understood, Language(self.lang)):
            self.write(f"  {name}: {line}")

    def models(self, listed: Iterable["Listed"]) -> None:
        for kind, entries in groupby(listed, lambda entry: entry.kind):
            self.write(f"\n{kind}", style="bold")
            for entry in entries:
                facts = {"source": entry.source, "range": entry.range, "status": entry.status}
                lines = [f"    {name}: {fact}" for name, fact in facts.items() if fact]
                self.write("\n".join([f"  {entry.name}", *lines]))

    def table(self, header: Sequence[str], rows: Iterable[Sequence[str]]) -> None:
        table = Table(box=box.SIMPLE_HEAD, pad_edge=False, collapse_padding=True)
        rows = list(rows)
        for number, title in enumerate(header):
            is_text = not number or any(re.search(r"[^\W\d]{4}", row[number]) for row in rows)
            table.add_column(title, justify="left" if is_text else "right", overflow="fold")
        for row in rows:
            table.add_row(*row)
        _console().print(table, soft_wrap=False)

    def results(self, summary: Mapping[str, Any], warnings: Iterable[Problem]) -> None:
        self.understood(summary["provenance"]["understood"])
        if summary["scenarios"]:
            self._scenarios(summary)
        if "annual" in summary:
            self._annual(summary["annual"])
        if summary["note"]:
            self.write(self.translate(joined([msg("Note:"), summary["note"]])))
        self.warnings(warnings)
        if any(item["kind"] == Kind.FORMAT for item in summary["provenance"]["problems"]):
            self.say(
                msg("This study is of format 1. `zilzal check` says what format 2 would change.")
            )

    def _scenarios(self, summary: Mapping[str, Any]) -> None:
        columns = _COUNTS | _headlines(summary)
        rows = [
            [name, *(self._number(figures[column]) for column in columns)]
            for name, figures in summary["scenarios"].items()
        ]
        self.table([self.translate(title) for title in (msg("Scenario"), *columns.values())], rows)
        self._alert(summary["headline"], summary["scenarios"][summary["headline"]])

    def _annual(self, annual: Mapping[str, Any]) -> None:
        """The average year, and beside it what one earthquake reaches in each return period."""
        from zilzal.publish.presentation.annual.chances import (
            bad_year_text,
            brackets_meaning,
            one_year_in,
        )
        from zilzal.publish.presentation.labels import column_label
        from zilzal.publish.presentation.language import Language
        from zilzal.publish.presentation.ranges import value_text

        language = Language(self.lang)
        bad_years = {(r["return_period_years"], r["figure"]): r for r in annual["return_periods"]}
        periods = sorted({years for years, _ in bad_years})
        header = [language.text("Annual risk"), language.text("An average year")]
        header += [one_year_in(years, language) for years in periods]
        figures = {
            f.column.removeprefix("annual_"): f.column for f in shown_in(ANNUAL) if not f.is_rate
        }
        rows = [
            [
                column_label(figure, language),
                value_text(annual.get(column), column, language),
                *(bad_year_text(bad_years[years, figure], language) for years in periods),
            ]
            for figure, column in figures.items()
        ]
        self.table(header, rows)
        if any(row["value_low"] != row["value_high"] for row in bad_years.values()):
            self.write(brackets_meaning(language))
        if annual["caveat"]:
            self.write(annual["caveat"], style="bold")

    def _alert(self, name: str, figures: Mapping[str, Any]) -> None:
        from zilzal.publish.presentation.alert import alert, alert_reason, beside_alert
        from zilzal.publish.presentation.hours import why_this_time
        from zilzal.publish.presentation.language import Language
        from zilzal.publish.presentation.ranges import has_range, range_text

        language = Language(self.lang)
        level, reason = language.text(alert(figures).name), alert_reason(figures, language)
        self.write(f"{name}: {level}. {reason} {beside_alert(figures, language)}")
        if has_range(figures, deaths := f"deaths_{figures['leading_time']}"):
            likely = range_text(figures, deaths, language)
            self.write(language.text("Likely deaths: {range}", range=likely))
        for sentence in why_this_time(figures, language):
            self.write(sentence)

    def warnings(self, warnings: Iterable[Problem]) -> None:
        found = causes(warnings)
        for cause in found[:WARNINGS_SHOWN]:
            self.write(self.translate(joined([msg("Warning:"), said_once(cause, self.lang)])))
        if (more := len(found) - WARNINGS_SHOWN) > 0:
            self.say(
                msg(
                    "And {more:,} more warnings: see the `problems` table, or `zilzal check`.",
                    more=more,
                )
            )

    def changes(self, changes: "Changes") -> None:
        """One line on what moved since the last run, why, and the alert."""
        from zilzal.publish.changes.wording import one_line
        from zilzal.publish.presentation.language import Language

        self.say(joined([msg("Since the last run:"), one_line(changes, Language(self.lang))]))

    def _number(self, value: object) -> str:
        if not isinstance(value, int | float):
            return self.translate(msg("n/a"))
        return self._local(f"{value:,.{int(value < 100 and value != round(value))}f}")

    def _local(self, number: str) -> str:
        return number if self.lang == "en" else number.translate(LOCAL_MARKS)


class _Shown(Progress):
    def __init__(self, bars: Bars, terminal: Terminal) -> None:
        self._bars, self._terminal, self._translate = bars, terminal, terminal.translate
        self._tasks: dict[str, TaskID] = {}

    def step(self, stage: str, done: int, total: int | None) -> None:
        if stage not in self._tasks:
            self._tasks[stage] = self._bars.add_task(self._translate(stage), total=total)
            if self._bars.disable:
                self._bars.console.print(f"{self._translate(stage)}...")
        self._bars.update(self._tasks[stage], completed=done)

    def say(self, text: str) -> None:
        self._bars.console.print(self._translate(text))

    def bulletin(self, path: Path, number: int) -> None:
        self._terminal.has_written = True
        self.say(msg("Bulletin {number} is ready: {path}", number=number, path=path))

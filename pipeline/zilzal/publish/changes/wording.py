"""The changes in words, for the terminal and the page alike."""

import json
import math
from collections.abc import Iterator, Sequence
from typing import Any

import pandas as pd

from zilzal.messages.message import N_
from zilzal.publish.presentation.alert import alert
from zilzal.publish.presentation.annual.basis import notes_on_basis
from zilzal.publish.presentation.labels import column_label
from zilzal.publish.presentation.language import Language
from zilzal.publish.presentation.wording import geounit_names
from zilzal.publish.report.blocks import shorten
from zilzal.results.changes import Changes, Difference, FigureChanges, Move, ScenarioChange
from zilzal.results.figures import figure_of
from zilzal.results.runs import ANNUAL_TOLLS, Run

_NAMED_IN_A_LINE = 3
_LONGEST_VALUE_IN_A_LINE = 24
_INPUTS = {
    "added": N_("{name} was added"),
    "removed": N_("{name} was removed"),
    "changed": N_("{name} was edited"),
}


def one_line(changes: Changes, language: Language) -> str:
    """The main move, its cause and the alert."""
    return " ".join(sentences(changes, language))


def sentences(changes: Changes, language: Language) -> Iterator[str]:
    main, annual = changes.main, changes.annual
    if main and main.has_moved:
        yield _main_move(changes, main, language)
        yield _cause(changes, changes.causes(main), language)
        if annual and annual.has_moved and annual is not main:
            yield _main_move(changes, annual, language)
    else:
        yield (
            language.text("No figure has moved.")
            if main
            else language.text("The two runs have no scenario in common.")
        )
        ids = {f"scenarios.{id}" for id in (*changes.scenarios_added, *changes.scenarios_removed)}
        if inputs := [item for item in changes.inputs if item.name not in ids]:
            yield language.text("What differs: {inputs}.", inputs=_inputs_text(inputs, language))
    if names := changes.scenarios_added:
        yield language.text("Scenarios added: {names}.", names=listed(names, language))
    if names := changes.scenarios_removed:
        yield language.text("Scenarios removed: {names}.", names=listed(names, language))
    if changes.new.annual and not changes.old.annual:
        yield language.text("Annual risk was added.")
    if changes.old.annual and not changes.new.annual:
        yield language.text("Annual risk was removed.")
    if changes.scenarios:
        yield alert_sentence(changes, language)


def _main_move(changes: Changes, figures: FigureChanges, language: Language) -> str:
    column, move = figures.column, figures.totals[figures.column]
    old, new = move_texts(move, column, language)
    said = {
        "scenario": subject_name(changes, figures, language),
        "figure": column_label(column, language),
    }
    if move.exceeds():
        text = language.text("{figure} ({scenario}): from {old} to {new}", old=old, new=new, **said)
    else:
        text = language.text("{figure} ({scenario}): still {new} in all", new=new, **said)
    unit, row = next(iter(figures.geounits.items()), ("", {}))
    if len(changes.new.geounits) > 1 and row and row[column].change:
        name = unit_names(changes.new, language)[unit]
        return language.text("{move}; geounit {name} moved most.", move=text, name=name)
    return f"{text}."


def subject_name(changes: Changes, figures: FigureChanges, language: Language) -> str:
    if isinstance(figures, ScenarioChange):
        return changes.new.scenario_names[figures.id]
    return language.text("Annual risk")


def annual_caveats(changes: Changes, language: Language) -> list[str]:
    """Those of either run."""
    bases = dict.fromkeys([changes.new.annual_basis, changes.old.annual_basis])
    return [note for basis in bases for note in notes_on_basis(basis, language)]


def _cause(changes: Changes, causes: Sequence[Difference], language: Language) -> str:
    inputs = _inputs_text(causes, language)
    if changes.is_fully_recorded and causes:
        return language.text("Cause: {inputs}.", inputs=inputs)
    if causes:
        return language.text("Cause, as far as it was recorded: {inputs}.", inputs=inputs)
    return language.text("The cause cannot be told from what was recorded.")


def _inputs_text(inputs: Sequence[Difference], language: Language) -> str:
    return listed([_input_text(item, language) for item in inputs], language)


def _input_text(item: Difference, language: Language) -> str:
    if item.kind == "zilzal":
        return language.text("another version of Zilzal")
    if item.kind == "table":
        if item.status == "changed":
            return language.text("other rows in the model table {name}", name=item.name)
        name = language.text("the model table {name}", name=item.name)
        return language.text(_INPUTS[item.status], name=name)
    if item.kind == "setting" and item.status != "removed":
        old, new = (setting_text(value, language) for value in (item.old, item.new))
        if max(len(old), len(new)) <= _LONGEST_VALUE_IN_A_LINE:
            return language.text("{name} from {old} to {new}", name=item.name, old=old, new=new)
    return language.text(_INPUTS[item.status], name=item.name)


def alert_sentence(changes: Changes, language: Language) -> str:
    """Of the main scenario, with any other whose alert changed."""
    main, *others = changes.scenarios
    old, new = (alert_text(level, language) for level in (main.old_alert, main.new_alert))
    if main.alert_changed is None:
        return language.text("Whether the alert changed cannot be told: a run stored none.")
    if not main.alert_changed:
        return language.text("{alert}, as before.", alert=new)
    text = language.text("The alert changed: {new} (before: {old}).", old=old, new=new)
    if names := [each.id for each in others if each.alert_changed]:
        also = language.text("It changed too in: {names}.", names=listed(names, language))
        return f"{text} {also}"
    return text


def alert_text(level: str | None, language: Language) -> str:
    return language.text(alert({"alert": level}).name if level else N_("not recorded"))


def setting_text(value: Any, language: Language) -> str:
    if value in (None, ""):
        return language.text("not set")
    return shorten(value if isinstance(value, str) else json.dumps(value, ensure_ascii=False), 160)


def move_texts(move: Move, column: str, language: Language) -> tuple[str, str]:
    """Both figures, with up to two more decimals where they would read the same."""
    for more in range(3):
        old, new = (number_text(value, column, language, more) for value in (move.old, move.new))
        if old != new or not move.exceeds():
            break
    return old, new


def number_text(value: float | None, column: str, language: Language, more: int = 0) -> str:
    """Finer than the report's two digits, which would hide most moves."""
    if value is None:
        return language.text("unknown")
    size = abs(value)
    if 0 < size < 1 and column in ANNUAL_TOLLS:
        return language.number(value, more + 2 - math.floor(math.log10(size)))
    if 0 < size < 0.005 and not more:
        return language.text("<{limit}", limit=language.number(0.01, 2))
    is_whole = not size or (figure_of(column).rounding == 0 and abs(value - round(value)) < 1e-6)
    return language.number(value, 0 if is_whole else more + (size < 100) + (size < 1))


def change_text(move: Move, column: str, language: Language) -> str:
    """With its sign. There is none between an unknown figure and a known one."""
    if move.change is None:
        return language.text("cannot be told") if move.exceeds() else language.text("unknown")
    if not move.exceeds():
        return "0"
    size = number_text(abs(move.change), column, language)
    if abs(move.change) < 0.005 and column not in ANNUAL_TOLLS:
        return size
    return ("+" if move.change > 0 else "−") + size


def unit_names(run: Run, language: Language) -> dict[str, str]:
    table = pd.DataFrame(run.geounits)
    return dict(zip(table["id"], geounit_names(table, language, unique=True), strict=True))


def listed(items: Sequence[str], language: Language, most: int = _NAMED_IN_A_LINE) -> str:
    more = language.text("and {count} more", count=language.number(len(items) - most))
    return language.join([*items[:most], more] if len(items) > most else items)


def limits(changes: Changes, language: Language) -> Iterator[str]:
    """What the two runs' records do not tell."""
    if not changes.is_fully_recorded:
        yield language.text(
            "One run at least was written by an earlier release, or has lost its record. Whether "
            "the settings, the numbers in the model tables or Zilzal's code differ cannot be told."
        )
    if any(scenario.alert_changed is None for scenario in changes.scenarios):
        yield language.text("Whether the alert changed cannot be told: a run stored none.")
    compared = [*changes.scenarios, *filter(None, [changes.annual])]
    if any(each.has_moved and len(changes.causes(each)) > 1 for each in compared):
        yield language.text(
            "Several inputs differ, and the share of each in the move cannot be told. To learn "
            "it, change one at a time."
        )

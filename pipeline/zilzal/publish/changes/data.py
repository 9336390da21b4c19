"""`changes.json`: every difference, unrounded."""

import json
from typing import Any

from zilzal.publish.changes.wording import annual_caveats, limits, one_line, unit_names
from zilzal.publish.presentation.language import Language
from zilzal.results.changes import Changes, FigureChanges, Move, ScenarioChange
from zilzal.results.runs import Run


def changes_json(changes: Changes, language: Language) -> bytes:
    names = unit_names(changes.new, language)
    document: dict[str, Any] = {
        "summary": one_line(changes, language),
        "old": _run(changes.old),
        "new": _run(changes.new),
        "inputs": [vars(item) for item in changes.inputs],
        "cannot_be_told": list(limits(changes, language)),
        "scenarios_added": changes.scenarios_added,
        "scenarios_removed": changes.scenarios_removed,
        "geounits_added": changes.geounits_added,
        "geounits_removed": changes.geounits_removed,
        "geounits_renamed": changes.geounits_renamed,
        "scenarios": {each.id: _scenario(changes, each, names) for each in changes.scenarios},
    }
    if changes.annual:
        caveat = " ".join(annual_caveats(changes, language)) or None
        document["annual"] = {**_figures(changes, changes.annual, names), "caveat": caveat}
    return (json.dumps(document, indent=1, ensure_ascii=False) + "\n").encode()


def _run(run: Run) -> dict[str, Any]:
    return {"name": run.name, "format": run.format, "version": run.version, "date": run.date}


def _scenario(changes: Changes, scenario: ScenarioChange, names: dict[str, str]) -> dict[str, Any]:
    alert = {
        "old": scenario.old_alert,
        "new": scenario.new_alert,
        "changed": scenario.alert_changed,
    }
    return {"alert": alert, **_figures(changes, scenario, names)}


def _figures(changes: Changes, figures: FigureChanges, names: dict[str, str]) -> dict[str, Any]:
    causes = changes.causes(figures) if figures.has_moved else []
    return {
        "moved": figures.has_moved,
        "main_figure": figures.column,
        "causes": [item.name for item in causes],
        "totals": _moves(figures.totals),
        "geounits": [
            {"id": unit, "name": names[unit], **_moves(row)}
            for unit, row in figures.geounits.items()
        ],
    }


def _moves(moves: dict[str, Move]) -> dict[str, dict[str, float | None]]:
    return {column: vars(move) | {"change": move.change} for column, move in moves.items()}

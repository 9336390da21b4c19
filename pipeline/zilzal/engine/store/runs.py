"""The last two runs of an output folder, which `zilzal compare` and `run` set side by side."""

import json
import math
import re
from collections.abc import Collection, Mapping
from contextlib import suppress
from dataclasses import fields, replace
from datetime import datetime
from pathlib import Path
from typing import Any

from zilzal.base.resources import table_path
from zilzal.engine.store.fingerprints import computing_digest, digest_of, text_digest
from zilzal.engine.store.geopackage_edits import GEOPACKAGE, quoted, reading
from zilzal.engine.store.key import Key, stage_of
from zilzal.engine.store.record import Record
from zilzal.results.model import leading_time
from zilzal.results.runs import ANNUAL_COMPARED, COMPARED, UNRATED, Run
from zilzal.study.model import Study

_NAMING = re.compile("id|name|name_(en|fr|ar)", re.IGNORECASE)


def last_runs(out: Path, record: Record) -> tuple[Run | None, Run | None]:
    """The run before the last, and the last. With no record, the outputs tell of the last."""
    summary = _summary(out)
    last = _restored(record.run)
    if last and (
        summary is None or (_totals(summary), _annual(summary)) == (last.totals, last.annual)
    ):
        return _restored(record.previous), last
    return None, _published(out)


def describe(staged: Path, study: Study, keys: Mapping[str, Any], key: Key, lang: str) -> Run:
    """The run whose outputs are in `staged`. `keys` are those of its study file."""
    run = _published(staged)
    assert run

    def table_digest(name: str) -> str:
        if name in study.tables:
            return digest_of([*key.dataset(study.tables[name].path).values()])
        with suppress(KeyError):  # A table that is the study's own has none built in.
            return text_digest(table_path(name))
        return run.tables[name]

    def portable(value: Any) -> Any:
        if isinstance(value, dict):
            return {name: portable(item) for name, item in value.items()}
        if isinstance(value, list):
            return [portable(item) for item in value]
        return value if isinstance(value, int | float) else key.relative(str(value))

    return replace(
        run,
        settings=portable(keys),
        code=computing_digest(),
        table_digests={name: table_digest(name) for name in run.tables},
        damage_files={name: key.files_of(stage_of(name)) for name in run.totals},
        lang=lang,
        date=datetime.now().isoformat(timespec="minutes"),
    )


def remembering(record: Record, run: Run, previous: Run | None, last: Run | None) -> Record:
    """The record with `run`, and the run before it. One that repeats the last displaces none."""
    if last and run == last:
        run, last = replace(run, date=last.date), previous
    return replace(record, run=vars(run), previous=vars(last) if last else {})


def _restored(stored: Mapping[str, Any]) -> Run | None:
    with suppress(TypeError):
        return Run(**{f.name: stored[f.name] for f in fields(Run) if f.name in stored})
    return None


def _summary(out: Path) -> dict[str, Any] | None:
    with suppress(OSError, ValueError, TypeError, KeyError, AttributeError):
        summary = dict(json.loads((out / "summary.json").read_bytes()))
        return summary if _totals(summary) or _annual(summary) else None
    return None


def _totals(summary: Mapping[str, Any]) -> dict[str, dict[str, float | None]]:
    scenarios = summary["scenarios"].items()
    return {name: {c: each[c] for c in COMPARED if c in each} for name, each in scenarios}


def _annual(summary: Mapping[str, Any]) -> dict[str, float | None] | None:
    annual = summary.get("annual")
    return {column: annual.get(column) for column in ANNUAL_COMPARED} if annual else None


def _published(out: Path) -> Run | None:
    """What summary.json and the GeoPackage hold in every release. None if either is unreadable."""
    if (summary := _summary(out)) is None:
        return None
    scenarios = summary["scenarios"]
    with suppress(KeyError, TypeError, ValueError):
        totals, annual = _totals(summary), _annual(summary)
        layers = {name: _geounits(out, f"geounits_{name}", each) for name, each in totals.items()}
        yearly = _geounits(out, "annual_geounits", annual) if annual else {}
        provenance, first = summary["provenance"], next(iter(layers.values()), yearly)
        naming = [column for column in first if _NAMING.fullmatch(column)]
        return Run(
            name=summary["name"],
            note=summary["note"],
            format=summary["format"],
            version=provenance["version"],
            headline=summary.get("headline", next(iter(scenarios), None)),
            totals=totals,
            alerts={
                name: (each["alert"] or UNRATED) if "alert" in each else None
                for name, each in scenarios.items()
            },
            leading_times={name: _leading_time(each) for name, each in scenarios.items()},
            geounits=[{c: first[c][unit] for c in naming} for unit in first["id"]],
            by_geounit={
                name: {c: [layer[c].get(u) for u in first["id"]] for c in COMPARED if c in layer}
                for name, layer in layers.items()
            },
            files={each["file"]: each["sha256"] for each in provenance["inputs"]},
            tables={each["name"]: each["citation"] for each in provenance["tables"]},
            scenario_names={name: each["name"] for name, each in scenarios.items()},
            annual=annual,
            annual_by_geounit={
                c: [yearly[c].get(u) for u in first["id"]] for c in ANNUAL_COMPARED if c in yearly
            },
            annual_basis=summary["annual"]["basis"] if annual else None,
        )
    return None


def _leading_time(totals: Mapping[str, Any]) -> str:
    deaths = {c: math.nan if totals[c] is None else totals[c] for c in totals if "deaths" in c}
    return totals.get("leading_time") or leading_time(totals.get("time_of_day"), deaths)


def _geounits(out: Path, name: str, figures: Collection[str]) -> dict[str, dict[str, Any]]:
    """The names and the `figures` of a layer of geounits, by column and id. Empty if unread."""
    layer = quoted(name)
    with reading(out / GEOPACKAGE) as database:
        columns = (row[1] for row in database.execute(f"PRAGMA table_info({layer})"))
        wanted = [column for column in columns if column in figures or _NAMING.fullmatch(column)]
        query = f"SELECT id, {', '.join(map(quoted, wanted))} FROM {layer} ORDER BY rowid"
        rows = database.execute(query).fetchall()
        return {c: {row[0]: row[at] for row in rows} for at, c in enumerate(wanted, 1)}
    return {}

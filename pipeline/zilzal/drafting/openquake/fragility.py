"""The `[damage]` and `[consequences]` sections, from a job's fragility and consequence files."""

from pathlib import Path
from xml.etree.ElementTree import tostring

import numpy as np
import pandas as pd

from zilzal.base.matching import listing
from zilzal.drafting.openquake.draft import Draft
from zilzal.drafting.openquake.job import DAMAGE_MODE, Job, files_named
from zilzal.drafting.openquake.refusals import refusal
from zilzal.files.sources import read_table
from zilzal.files.xml import parse_xml
from zilzal.inputs.methods.fragility_nrml import read_nrml_curves, typology_of
from zilzal.messages.errors import Kind
from zilzal.messages.problems import Problems
from zilzal.study.sections import Source

_SETTING_OF = {"losses": "repair_cost", "collapsed": "collapsed"}
_LOSS_TYPES = ("structural", "nonstructural", "contents", "business_interruption")
_OWN_RATES = "Zilzal's own rates apply."


def fragility_files(job: Job) -> dict[str, Path]:
    """The curves for shaking, by loss type."""
    files: dict[str, Path] = {}
    for key in ("groundshaking_fragility_file", "fragility_file"):
        if (job.text(key) or "{").startswith("{"):
            for name, file in job.table(key).items():
                files |= {str(name): path for path in files_named(str(file), job.origin(key))}
        else:
            files["structural"] = job.path(key)
    for name in _LOSS_TYPES:
        if f"{name}_fragility_file" in job:
            files[name] = job.path(f"{name}_fragility_file")
    return files


def choose_fragility(job: Job, draft: Draft) -> tuple[str, Path | None]:
    """The loss type whose damage is computed, structural if there is one, and its file.

    Only a `classical` job may have none.
    """
    files, mode = fragility_files(job), job.text("calculation_mode")
    if mode == "classical" and not files:
        return "structural", None
    has_vulnerability = any("vulnerab" in key for key in job.unread())
    if mode in ("scenario_risk", "classical_risk") or (not files and has_vulnerability):
        message = "computes losses from vulnerability functions, which Zilzal does not read"
        remedy = "Give a scenario_damage or classical_damage job, with fragility curves."
        raise refusal(Kind.UNSUPPORTED, message, remedy, file=job.files[-1])
    if mode not in (*DAMAGE_MODE.values(), "classical") and (files or mode != "scenario"):
        raise job.invalid("calculation_mode", "scenario_damage, classical_damage or classical")
    if not files:
        message = "names no fragility file for shaking"
        remedy = "Add `structural_fragility_file`, or put the job's other INI file beside it."
        raise refusal(Kind.FILE, message, remedy, file=job.files[-1])
    loss_type = "structural" if "structural" in files else next(iter(files))
    for other in sorted(files.keys() - {loss_type}):
        remedy = f"A study has one set of curves, and this one has the {loss_type} ones."
        draft.omit("damage", f"the {other} fragility", remedy, files[other])
    return loss_type, files[loss_type]


def carry_fragility(
    job: Job, loss_type: str, path: Path, labels: set[str], draft: Draft
) -> set[str]:
    """Draft the curves and rates for the taxonomies `labels`. Returns the measures they read."""
    found = Problems()
    library = read_nrml_curves(path, found)
    for problem in found:
        message = f"the fragility function {problem.value}: {problem.message}"
        draft.omit("damage", message, "The study will not run until it is mended or gone.", path)
    mapped = draft.settings["buildings.typologies"]
    functions = {name for label in labels for name in mapped.get(label, [label])}
    measures = {curves.measure for curves in library.sets if curves.typology in functions}
    # A study needs the shaking in every measure of its library.
    idle = {
        curves.typology for curves in library.sets if measures and curves.measure not in measures
    }
    copy = draft.attach("fragility.xml", _without(path, idle) if idle else path)
    draft.settings["damage"] |= {
        "method": "fragility",
        "library": copy,
        "crossing_curves": "raise_milder",
    }
    if idle:
        message = f"{copy} leaves out {len(idle):,} functions in measures that no asset needs"
        draft.note("damage", message, path)
    if missing := sorted(functions - {curves.typology for curves in library.sets}):
        message = f"there is no usable fragility function for {listing(missing)}"
        instead = "go on, once each is mapped in [buildings.typologies]"
        draft.block("damage", "missing_functions", message, instead, path)

    for file in _consequence_files(job):
        if file.suffix.lower() == ".xml":
            draft.omit("consequences", f"the consequence model {file.name}", _OWN_RATES, file)
        else:
            _carry_rates(file, library.states, loss_type, functions | labels, draft)
    message = "casualties, homeless, debris and any rate not set here come from Zilzal's own tables"
    draft.note("consequences", message, job.files[-1])
    return measures


def _without(path: Path, typologies: set[str]) -> bytes:
    root = parse_xml(path)
    for model in root.findall(".//{*}fragilityModel") or [root]:
        model[:] = [part for part in model if typology_of(part) not in typologies]
    document: bytes = tostring(root, encoding="utf-8", xml_declaration=True)
    return document


def _consequence_files(job: Job) -> list[Path]:
    files = []
    for key in [key for key in job.unread() if key.endswith("consequence_file")]:
        text = job.text(key) or ""
        for names in job.table(key).values() if text.startswith("{") else [text]:
            for name in names if isinstance(names, list) else [names]:
                files += files_named(str(name), job.origin(key))
    return files


def _carry_rates(
    path: Path, states: list[str], loss_type: str, labels: set[str], draft: Draft
) -> None:
    """Carry over repair costs and collapse shares, if they are the same for every class."""
    table = read_table(Source(path=path), draft.problems, totals=False)
    if not all(map(table.column, ["consequence", *states])):
        draft.omit("consequences", f"the consequence table {path.name}", _OWN_RATES, path)
        return
    rates = pd.DataFrame({state: table.numbers(state) for state in states}, table.frame.index)
    applies = table.text("loss_type").fillna(loss_type).eq(loss_type)
    applies &= table.text("peril").fillna("groundshaking").eq("groundshaking")
    if table.column("risk_id", "taxonomy"):
        applies &= table.text("risk_id", "taxonomy").isin([*labels, "*"])
    for consequence, rows in rates[applies].groupby(table.text("consequence")):
        shares = rows.to_numpy()
        reason = ""
        if consequence not in _SETTING_OF:
            reason = "which Zilzal computes otherwise"
        elif len(states) not in (4, 5) or not np.all((shares >= 0) & (shares <= 1)):
            reason = "which is not four or five shares"
        elif np.ptp(shares, axis=0).any():
            reason = "which differs from class to class"
        if reason:
            message = f"the consequence `{consequence}`, {reason}"
            draft.omit("consequences", message, _OWN_RATES, path)
        else:
            draft.settings["consequences"][_SETTING_OF[consequence]] = shares[0].tolist()
    if not applies.any():
        message = f"the consequence table {path.name}, of which no row applies to these assets"
        draft.omit("consequences", message, _OWN_RATES, path)

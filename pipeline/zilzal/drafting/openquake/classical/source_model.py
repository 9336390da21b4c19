"""The sources of `[annual]`, from a job's source model and the keys that cut it into ruptures."""

from pathlib import Path
from typing import Any
from xml.etree.ElementTree import tostring

from zilzal.base.arrays import Bounds
from zilzal.base.matching import listing
from zilzal.drafting.openquake.draft import Draft
from zilzal.drafting.openquake.job import Job, files_named
from zilzal.drafting.openquake.nrml import read_model
from zilzal.drafting.openquake.refusals import refusal
from zilzal.files.xml import parse_xml
from zilzal.inputs.model_tables import ModelTables
from zilzal.inputs.source_models.loader import read_sources
from zilzal.messages.errors import Kind
from zilzal.study.annual import Annual

_TREE = "source_model_logic_tree_file"
_USUAL_REACH_KM = 200
_MESH_KM = 5
_POINT_SOURCE_KM = 100
"""OpenQuake's default `rupture_mesh_spacing` and `pointsource_distance`."""


def carry_sources(job: Job, draft: Draft) -> set[str]:
    """Draft the source model, as one file. Returns the tectonic regions of its sources."""
    paths = _files(job)
    models = [read_model(path, "sourceModel") for path in paths]
    content = paths[0] if len(paths) == 1 else _merged(paths)
    settings = draft.settings["annual"]
    settings["sources"] = draft.attach("source_model.xml", content)
    if "width_of_mfd_bin" in job:
        settings["magnitude_step"] = _positive(job, "width_of_mfd_bin", 0)
    settings["fault_spacing_km"] = _positive(job, "rupture_mesh_spacing", _MESH_KM)
    parts = [part for model in models for part in model.iter()]
    if any(part.tag == "areaGeometry" and not part.get("discretization") for part in parts):
        settings["area_spacing_km"] = _positive(job, "area_source_discretization", 0)
    if any(part.tag in ("areaSource", "pointSource") for part in parts):
        _note_merged_ruptures(job, draft)
    return {region for part in parts if (region := part.get("tectonicRegion"))}


def check_sources(job: Job, town: Bounds, draft: Draft) -> None:
    """Stop at a source that may reach the town, and is broken or of a kind that is not read."""
    reach = draft.settings["ground_motion"].get("max_distance_km")
    within_km = reach if isinstance(reach, float) else _USUAL_REACH_KM
    for path in _files(job):
        given: dict[str, Any] = draft.settings["annual"] | {"sources": path}
        settings = Annual.model_construct(**given)
        read_sources(settings, town, within_km, ModelTables(), draft.problems)


def _files(job: Job) -> list[Path]:
    """The files of the tree's only branch, or of the one that `smlt_branch` picks."""
    if _TREE not in job:
        return job.paths("source_model_file")
    path = job.path(_TREE)
    tree = read_model(path, "logicTree")
    kinds = [each.get("uncertaintyType", "unnamed") for each in tree.iter("logicTreeBranchSet")]
    if kinds[1:] or kinds[:1] not in ([], ["sourceModel"]):
        names = ", ".join(dict.fromkeys(kinds[kinds[0] == "sourceModel" :]))
        message = f"varies the sources by {names}, which Zilzal does not do"
        remedy = "Keep only the first branch set, with the values to use in the source model."
        raise refusal(Kind.UNSUPPORTED, message, remedy, file=path)
    branches = list(tree.iter("logicTreeBranch"))
    if chosen := job.text("smlt_branch"):
        branches = [branch for branch in branches if branch.get("branchID") == chosen]
        if not branches:
            raise job.invalid("smlt_branch", f"a branch of {path.name}")
    if len(branches) > 1:
        names = listing([branch.get("branchID", "unnamed") for branch in branches])
        message = f"has several source models ({names}), and a study has one"
        remedy = (
            "Import each branch, naming it as `smlt_branch` in the job. "
            "Annual rates and averages can then be added up by weight."
        )
        raise refusal(Kind.UNSUPPORTED, message, remedy, file=path)
    paths = files_named(branches[0].findtext("uncertaintyModel", ""), path) if branches else []
    if not paths:
        raise refusal(Kind.FILE, "names no source model", "Give it one branch.", file=path)
    return paths


def _merged(paths: list[Path]) -> bytes:
    roots = [parse_xml(path) for path in paths]
    first, *others = (root.find(".//{*}sourceModel") for root in roots)
    for other in others:
        (roots[0] if first is None else first).extend(() if other is None else other)
    document: bytes = tostring(roots[0], encoding="utf-8", xml_declaration=True)
    return document


def _positive(job: Job, key: str, default: float) -> float:
    if number := job.number(key, default):
        return number
    raise job.invalid(key, "above zero")


def _note_merged_ruptures(job: Job, draft: Draft) -> None:
    key = "pointsource_distance"
    km = min(job.numbers_by_name(key).values(), default=_POINT_SOURCE_KM)
    reach = draft.settings["ground_motion"].get("max_distance_km")
    if not (isinstance(reach, float) and km >= reach):
        message = (
            f"beyond {km:g} km (`{key}`), OpenQuake merges a point's ruptures into an average "
            "one. Zilzal keeps them all"
        )
        (draft.differs if km < _POINT_SOURCE_KM else draft.note)("annual", message, job.origin(key))

"""The `[buildings]` section, from a job's exposure, region, tags and taxonomy mapping."""

import math
import re
import tempfile
from pathlib import Path

import numpy as np
import pandas as pd
import shapely

from zilzal.base.matching import fold, listing
from zilzal.drafting.openquake.draft import Draft
from zilzal.drafting.openquake.exposure import Exposure, joined, read_exposure
from zilzal.drafting.openquake.job import Job, files_named
from zilzal.drafting.openquake.refusals import refusal
from zilzal.files.archives import unzip
from zilzal.files.sources import read_table
from zilzal.files.tables.headings import WKT
from zilzal.inputs.inventory.attributes import ROLES
from zilzal.messages.errors import Kind
from zilzal.study.sections import Source


def carry_buildings(job: Job, loss_type: str, draft: Draft) -> pd.DataFrame:
    """Draft the inventory. Returns the assets that the job computes."""
    paths = job.paths("exposure_file")
    if not paths:
        raise job.invalid("exposure_file", "given")
    exposure = joined([_read(path, loss_type, draft) for path in paths])
    draft.problems.stop_on_error()
    for text in exposure.left_out:
        draft.omit("buildings", text, "The figures stay in buildings.csv.", paths[0])
    if exposure.currency:
        draft.settings["outputs"]["currency"] = exposure.currency

    buildings, settings = exposure.buildings, draft.settings["buildings"]
    settings |= {"path": "buildings.csv", "crs": "EPSG:4326", "decimal": "."}
    _aggregate(job, exposure, draft)
    computed = _region(job, buildings, draft)
    # A tag called `year` or `vs30` means nothing to OpenQuake, so it must take no role here.
    # A `name` changes no figure.
    taken = {fold(name) for name in (*ROLES, *WKT, *buildings)} - {"name"}
    tags = exposure.tags.rename(columns=lambda name: f"oq_{name}" if fold(name) in taken else name)
    draft.attach(settings["path"], pd.concat([buildings, tags], axis=1))
    if "taxonomy_mapping_file" in job:
        _map_taxonomies(job, loss_type, set(computed["typology"]), draft)
    return computed


def _read(path: Path, loss_type: str, draft: Draft) -> Exposure:
    if path.suffix.lower() != ".zip":
        return read_exposure(path, loss_type, draft.problems)
    if (beside := path.with_suffix(".xml")).is_file():
        draft.note("buildings", f"as in OpenQuake, {beside.name} stands for {path.name}", path)
        return read_exposure(beside, loss_type, draft.problems)
    with tempfile.TemporaryDirectory() as temporary:
        models = unzip(path, Path(temporary, path.name), [".xml"], str(path))
        if "exposure" not in models and len(models) != 1:
            message, remedy = "holds no exposure.xml", "Unzip it, and name the model in the job."
            raise refusal(Kind.FILE, message, remedy, file=path)
        model = models.get("exposure") or next(iter(models.values()))
        return read_exposure(model, loss_type, draft.problems)


def _aggregate(job: Job, exposure: Exposure, draft: Draft) -> None:
    """The first aggregation's tags become geounits, which have no polygons."""
    first, *others = (job.text("aggregate_by") or "").split(";")
    file = job.origin("aggregate_by")
    if others:
        message = f"the further aggregations of `aggregate_by`: {';'.join(others).strip()}"
        draft.omit("buildings", message, "Results are added up by one set of geounits.", file)
    names = first.replace(",", " ").split()
    if not names:
        return
    labels = exposure.tags.assign(
        id=exposure.buildings["id"], taxonomy=exposure.buildings["typology"]
    )
    if unknown := [name for name in names if name not in labels]:
        message = f"`aggregate_by` names {', '.join(unknown)}, which is no tag of the assets"
        draft.omit("buildings", message, "All the buildings form one unit.", file)
        return
    unit, *parts = (labels[name].astype("str") for name in names)
    exposure.buildings["geounit"] = unit.str.cat(parts, " / ", na_rep="?") if parts else unit
    draft.settings["buildings"]["columns"] = {"geounit": "geounit"}
    message = f"the geounits are the values of {' and '.join(names)}; to map them, add [geounits]"
    draft.note("buildings", message, file)


def _region(job: Job, buildings: pd.DataFrame, draft: Draft) -> pd.DataFrame:
    """Assets outside the job's region stay in the file, and the study does not select them."""
    text = job.text("region")
    if text is None:
        return buildings
    try:
        corners = np.array(re.findall(r"-?[\d.]+(?:e-?\d+)?", text), dtype=float).reshape(-1, 2)
        region = shapely.Polygon(corners)
    except ValueError:
        raise job.invalid("region", "three or more pairs of longitude and latitude") from None
    inside = shapely.intersects_xy(region, buildings["x"], buildings["y"])
    if not inside.any():
        raise job.invalid("region", "around some of the assets")
    if not inside.all():
        buildings["in_region"] = np.where(inside, "yes", "no")
        draft.settings["buildings"]["where"] = {"in_region": "yes"}
        message = f"`where` leaves out {(~inside).sum():,} assets outside the job's `region`"
        draft.note("buildings", message, job.origin("region"))
    return buildings[inside]


def _map_taxonomies(job: Job, loss_type: str, used: set[str], draft: Draft) -> None:
    key = "taxonomy_mapping_file"
    names = job.text(key) or ""
    if names.startswith("{"):
        names = str(job.table(key).get(loss_type, ""))
    for path in files_named(names, job.origin(key)):
        table = read_table(Source(path=path), draft.problems)
        table.require("taxonomy", "risk_id" if table.column("risk_id") else "conversion")
        rows = pd.DataFrame(
            {"taxonomy": table.text("taxonomy"), "function": table.text("risk_id", "conversion")}
        )
        rows["weight"] = table.numbers("weight", low=0) if table.column("weight") else 1.0
        applies = rows["taxonomy"].isin(used) & rows["function"].notna()
        for column, wanted in (("loss_type", loss_type), ("peril", "groundshaking")):
            applies &= table.text(column).fillna("*").isin(["*", wanted])
        if unmapped := sorted(used - set(rows["taxonomy"][applies])):
            message = f"{path.name} does not map {listing(unmapped)}, which keep their own names"
            draft.differs("buildings", f"{message}. OpenQuake refuses such a job", path)
        for taxonomy, mix in rows[applies].groupby("taxonomy"):
            total = mix["weight"].sum(skipna=False)
            if not math.isclose(total, 1, abs_tol=1e-3):
                message = f"the weights of this taxonomy add up to {total:g}, not 1"
                remedy = "Correct them; if the file covers several countries, keep one."
                raise refusal(
                    Kind.TYPOLOGY, message, remedy, file=path, row=mix.index[0], value=taxonomy
                )
            weights = mix.groupby("function")["weight"].sum().to_dict()
            draft.settings["buildings.typologies"][taxonomy] = weights

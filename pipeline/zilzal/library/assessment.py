"""`zilzal.assess`: a study computed in a temporary folder, with its results kept in memory."""

import os
from collections.abc import Mapping
from dataclasses import dataclass, replace
from pathlib import Path
from typing import Any, TypeVar

import pandas as pd
import pyarrow as pa

from zilzal.engine.pipeline import compute
from zilzal.engine.request import make_request
from zilzal.library.frames import as_file, frame_name, work_folder
from zilzal.publish.data.geopackage_layers import building_layers, geopackage_layers
from zilzal.results.annual import AnnualResult
from zilzal.results.model import Results, ScenarioResult
from zilzal.study.load import Document, read_document, study_of

_Result = TypeVar("_Result", ScenarioResult, AnnualResult)


@dataclass(frozen=True)
class InMemory:
    """Computed results, as the layers that a run would write of them."""

    drawable: Results
    tables: dict[str, pa.Table]

    def has(self, name: str) -> bool:
        return name in self.tables or any(name == b.name for b in building_layers(self.drawable))

    def table(self, name: str) -> pa.Table:
        for layer in building_layers(self.drawable):
            if name == layer.name:
                return pa.concat_tables(layer.chunks())
        return self.tables[name]


def assess(
    study: str | os.PathLike[str] | Mapping[str, Any], frames: Mapping[str, pd.DataFrame | None]
) -> InMemory:
    """`frames` replace the files of the sections that they are named after."""
    if isinstance(study, Mapping):
        document = Document({"name": "", **study}, Path("study"))
    else:
        document = read_document(make_request(study, None, 1).study)
    with work_folder() as work:
        sections = {
            name: as_file(frame, name, document.keys.get(name), work)
            for name, frame in frames.items()
            if frame is not None
        }
        settings = study_of(replace(document, keys=document.keys | sections))
        results = _detached(compute(settings, document.path, work / "stages"), work)
    layers = (layer for layer in geopackage_layers(results) if not layer.is_of_buildings)
    return InMemory(results, {layer.name: pa.concat_tables(layer.chunks()) for layer in layers})


def _detached(results: Results, work: Path) -> Results:
    """With nothing that needs or names the temporary folder."""
    scenarios = tuple(map(_in_memory, results.scenarios))
    annual = _in_memory(results.annual) if results.annual else None
    files = results.problems["file"].map(lambda file: frame_name(file, work))
    problems = results.problems.assign(file=files)
    return replace(results, scenarios=scenarios, annual=annual, problems=problems)


def _in_memory(result: _Result) -> _Result:
    buffers = tuple(pa.py_buffer(Path(file).read_bytes()) for file in result.building_files)
    return replace(result, building_files=buffers)

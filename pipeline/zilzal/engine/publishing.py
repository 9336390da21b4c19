"""The last stage: every output written to a staging folder, on as many cores as are given."""

from collections.abc import Iterator, Sequence
from contextlib import contextmanager
from dataclasses import replace
from functools import partial
from importlib import import_module
from pathlib import Path

import pyarrow as pa

from zilzal.engine.pool import MAX_PROCESSES, Pool, Writer, process_pool, thread_pool
from zilzal.engine.progress import Progress
from zilzal.engine.request import Request
from zilzal.engine.store.fingerprints import computing_digest, drawing_digest
from zilzal.messages.errors import Problem
from zilzal.messages.translation import translate
from zilzal.publish.data.annual_tables import description
from zilzal.publish.data.geopackage_layers import building_layers
from zilzal.publish.data.geoparquet import write_geoparquet
from zilzal.publish.data.geotiffs import write_rasters
from zilzal.publish.data.workbook import write_workbook
from zilzal.publish.drawing.cache import PictureCache, open_cache
from zilzal.publish.geopackage import write_geopackage
from zilzal.publish.presentation.themes import Look, make_look
from zilzal.publish.qgis.project import write_project
from zilzal.publish.web.page import write_page
from zilzal.results.model import Results
from zilzal.study.model import Study

DATA = (write_geopackage, write_workbook, write_rasters)
SCREEN = (write_page, write_project)
"""Left out by --no-maps, as the maps and the report are."""
_SLOW_TO_LOAD = ("zilzal.publish.sheets", "matplotlib.backends.backend_pdf", "rasterio.warp")


@contextmanager
def output_pool(study: Study, request: Request, staged: Path) -> Iterator[Pool]:
    """The pool that writes under `staged`. Its workers load their libraries while a run computes.

    A bulletin waits for no other output, so there they start after it.
    """
    in_processes = request.maps and request.jobs > 1
    with (process_pool if in_processes else thread_pool)(staged, request.jobs) as pool:
        if in_processes and not study.bulletin:
            pool.submit([_load_libraries] * (min(request.jobs, MAX_PROCESSES) - 1))
        yield pool


def _load_libraries(_: Path) -> None:
    for module in _SLOW_TO_LOAD:
        import_module(module)


def publish(
    results: Results, request: Request, pool: Pool, cache_folder: Path, progress: Progress
) -> list[Problem]:
    """Write every output through the `output_pool`. Returns their warnings.

    `cache_folder` holds rendered pictures and basemap tiles from one run to the next.
    """
    results = _in_language(results, request.lang)
    look = make_look(results, request.lang, request.basemap if request.maps else None)
    if not request.maps:
        return pool.write(data_writers(results, look), progress)
    # What reading and computing have freed goes back to the system, for the workers to use.
    pa.default_memory_pool().release_unused()
    version = computing_digest()[:8] + drawing_digest()[:8]
    with open_cache(cache_folder, version, empty=request.force) as cache:
        pool.submit(data_writers(results, look))
        pool.submit(partial(write, results, look) for write in SCREEN)
        drawings, warnings = _drawings(results, look, cache)
        return [*warnings, *pool.write(drawings, progress)]


def data_writers(results: Results, look: Look) -> list[Writer]:
    writers: list[Writer] = [partial(write, results, look) for write in DATA]
    if results.study.outputs.buildings == "parquet":
        writers[1:1] = [
            partial(write_geoparquet, layer, description(layer.kind, results, look.language))
            for layer in building_layers(results)
        ]
    return writers


def _drawings(
    results: Results, look: Look, cache: PictureCache
) -> tuple[list[Writer], Sequence[Problem]]:
    """The report, brief, atlas and sheets, with a warning if their basemap could not be had."""
    # These load matplotlib and Typst, which --no-maps does without.
    from zilzal.publish.brief.pages import write_brief
    from zilzal.publish.maps.mapped_results import map_results
    from zilzal.publish.report.documents import write_field_atlas, write_report
    from zilzal.publish.report.subject import Subject
    from zilzal.publish.sheets import sheet_lots, write_sheets

    mapped, study = map_results(results, look, cache), results.study
    documents = [write_report]
    if results.scenarios:
        documents += [write_brief, *[write_field_atlas] * bool(study.outputs.atlas)]
    writers: list[Writer] = [partial(write, Subject(results, mapped), cache) for write in documents]
    writers += [
        partial(write_sheets, lot, study, look.language, cache) for lot in sheet_lots(mapped)
    ]
    return writers, mapped.warnings


def _in_language(results: Results, lang: str) -> Results:
    table = results.problems.copy()
    for column in ("message", "remedy"):
        if lang != "en":
            table[f"{column}_en"] = table[column].map(str).astype("str")
        table[column] = table[column].map(partial(translate, lang=lang)).astype("str")
    return replace(results, problems=table)

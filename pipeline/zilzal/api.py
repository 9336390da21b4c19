"""The functions of the Python API. Each imports what it needs, so that the import is quick."""

import os
from collections.abc import Mapping, Sequence
from pathlib import Path
from typing import TYPE_CHECKING, Any

from zilzal.engine import run as engine
from zilzal.engine.progress import Progress
from zilzal.engine.request import make_request
from zilzal.library.results import Results
from zilzal.messages.errors import Problem

if TYPE_CHECKING:
    from geopandas import GeoDataFrame

PathLike = str | os.PathLike[str]


def assess(
    study: PathLike | Mapping[str, Any],
    buildings: "GeoDataFrame | None" = None,
    geounits: "GeoDataFrame | None" = None,
) -> Results:
    """Compute a study's damage and casualties, and return them. It leaves no file behind.

    Args:
        study: A study file, its folder, or a dict of its keys. A dict's paths are relative to the
            current folder, and like a file it needs `"format": 2` to be calibrated.
        buildings: A frame in any CRS, in place of the file of `[buildings]`. The section's other
            keys, such as `columns`, still apply. Units are as in a file: m2, m/s, people.
        geounits: A frame of districts or cadastral sections, in place of the file of `[geounits]`.

    Returns:
        The figures of every scenario, held in memory.

    Raises:
        InputError: On bad input, with every problem that was found.

    Example:
        >>> study = {"format": 2, "damage": {"method": "macroseismic"},
        ...          "scenarios": [{"id": "IX", "intensity": 9}]}
        >>> zilzal.assess(study, geopandas.read_file("survey.gpkg")).summary["collapsed"]
    """
    from zilzal.library import assessment

    return Results(assessment.assess(study, {"buildings": buildings, "geounits": geounits}))


def read_results(out: PathLike) -> Results:
    """Open the results in an output folder, whichever release wrote it.

    Neither the study nor its inputs are needed. Layers are read when they are asked for.

    Args:
        out: The folder that `zilzal run` wrote.

    Returns:
        The same kind of results as `assess` returns.

    Raises:
        InputError: If the folder holds no results.

    Example:
        >>> zilzal.read_results("outputs/blida").geounits("BL").plot("mdr_pct")
    """
    from zilzal.library.output_folder import OutputFolder

    return Results(OutputFolder(Path(out).absolute()))


def ground_motion(
    rupture: Mapping[str, Any],
    sites: "GeoDataFrame",
    models: str | Sequence[str] | Mapping[str, float] | None = None,
) -> "GeoDataFrame":
    """Compute the distances to a rupture, and its median shaking, at some points.

    Args:
        rupture: The keys of a scenario's `rupture`: degrees of WGS 84, and depths in km.
        sites: Points in any CRS, with a column `vs30` in m/s.
        models: The ground-motion models: one name, a list of names, or names with their weights.
            By default, those of a study that names none.

    Returns:
        A copy of `sites` with distances (`rjb_km`, `rrup_km`, ...), motion (`pga_g`, `sa03_g`,
        `sa10_g`, `pgv_cm_s`) and `intensity`, as a macroseismic study of format 2 gives them.
        `attrs["warnings"]` lists what is doubtful, such as a model used beyond its range.

    Raises:
        InputError: On bad input, such as a site with no Vs30.

    Example:
        >>> rupture = {"magnitude": 6.8, "rake": 90, "hypocentre": [3.65, 36.83, 10],
        ...            "strike": 57, "dip": 44}
        >>> zilzal.ground_motion(rupture, towns.assign(vs30=400), "boore2014")["pga_g"]
    """
    from zilzal.library import shaking

    return shaking.ground_motion(rupture, sites, models)


def run(
    study: PathLike,
    out: PathLike | None = None,
    *,
    maps: bool = True,
    lang: str = "en",
    basemap: str | None = None,
    force: bool = False,
    jobs: int | None = None,
    scheduler: str | None = None,
) -> dict[str, Any]:
    """Compute a study and write its outputs, as `zilzal run` does, but print nothing.

    Args:
        study: A study file, or its folder.
        out: The output folder. By default `outputs/<the study's folder>`, with `-<name>` added if
            the file is not `study.toml`.
        maps: If false, write only the GeoPackage, the rasters, the workbook and `summary.json`.
        lang: The language of the outputs: "en", "fr" or "ar".
        basemap: What to draw under the maps: a provider such as "OpenStreetMap.Mapnik", a tile
            URL with `{z}/{x}/{y}`, or a local raster.
        force: Compute and draw everything again, reusing nothing from the last run.
        jobs: How many cores to use. By default, all.
        scheduler: The address of a Dask scheduler, to compute on its cluster.

    Returns:
        The content of `summary.json`.

    Raises:
        InputError: On bad input. Earlier outputs are left as they were.

    Example:
        >>> zilzal.run("my_town", "out", maps=False)["scenarios"]["BL"]["deaths_night"]
    """
    options = {"lang": lang, "basemap": basemap, "force": force, "scheduler": scheduler}
    request = make_request(study, out, jobs, maps=maps, **options)
    return engine.run(request, Progress()).summary


def check(study: PathLike) -> list[Problem]:
    """Check a study's inputs without computing its damage, as `zilzal check` does.

    Args:
        study: A study file, or its folder.

    Returns:
        Every problem found. The study can be run if none has the severity "error".

    Example:
        >>> for problem in zilzal.check("my_town"):
        ...     print(problem.severity, problem)
    """
    return check_with(Progress(), study)[0]


def check_with(progress: Progress, study: PathLike) -> tuple[list[Problem], dict[str, Any] | None]:
    """`check` for the command, which shows its progress and what was understood. Private."""
    from zilzal.engine import pipeline

    return pipeline.check(make_request(study, None, 1).study, progress)

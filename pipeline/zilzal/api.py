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
    """Compute a study's damage and casualties, and return them. No file is left anywhere.

    Args:
        study: A study file, its folder, or a dict of its keys. A dict's paths are relative to the
            current folder, and like a file it needs `"format": 2` to be calibrated.
        buildings: A frame in any CRS, in place of the file of `[buildings]`. The section's other
            keys, such as `columns`, still apply. Units are a file's: m2, m/s, people.
        geounits: The same for `[geounits]`.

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
    """The results in the output folder `out`, whichever release wrote it.

    Neither the study nor its inputs are needed. Layers are read when they are asked for.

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
    """The distances to a rupture, and its median shaking, at some points.

    Args:
        rupture: The keys of a scenario's `rupture`: degrees of WGS 84, and depths in km.
        sites: Points in any CRS, with a column `vs30` in m/s.
        models: As `models` of `[ground_motion]`: a name, several, or names with weights.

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
    """Do what `zilzal run` does, silently, and return the content of summary.json.

    The arguments are the command's. Raises `InputError` on bad input, and leaves earlier outputs
    as they were.

    Example:
        >>> zilzal.run("my_town", "out", maps=False)["scenarios"]["BL"]["deaths_night"]
    """
    options = {"lang": lang, "basemap": basemap, "force": force, "scheduler": scheduler}
    request = make_request(study, out, jobs, maps=maps, **options)
    return engine.run(request, Progress()).summary


def check(study: PathLike) -> list[Problem]:
    """Every problem in the inputs of a study, given as its file or its folder.

    A run goes ahead if none has the severity `error`.

    Example:
        >>> for problem in zilzal.check("my_town"):
        ...     print(problem.severity, problem)
    """
    return check_with(Progress(), study)[0]


def check_with(progress: Progress, study: PathLike) -> tuple[list[Problem], dict[str, Any] | None]:
    """`check` for the command, which shows its progress and what was understood. Private."""
    from zilzal.engine import pipeline

    return pipeline.check(make_request(study, None, 1).study, progress)

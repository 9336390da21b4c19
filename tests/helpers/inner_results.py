"""Compute a study, and keep the engine's own results, with their branches and typologies."""

import pyarrow as pa
import tomlkit

from zilzal.engine.pipeline import compute
from zilzal.study.load import load_study


def results_of_study(folder, **settings):
    """Write `settings` as a study file in `folder`, and compute it."""
    folder.mkdir(parents=True, exist_ok=True)
    path = folder / "study.toml"
    path.write_text(tomlkit.dumps(settings), encoding="utf-8")
    return compute(load_study(path), path, folder / "cache")


def run_study(folder, **settings):
    return {scenario.id: scenario for scenario in results_of_study(folder, **settings).scenarios}


def buildings_of(scenario):
    return pa.concat_tables(scenario.buildings()).to_pandas()

"""The built wheel holds all that a run needs."""

import json
import os
import subprocess
import sys
import zipfile
from pathlib import Path

from hatchling.builders.wheel import WheelBuilder

ROOT = Path(__file__).parents[2]


def test_blida_runs_from_the_wheel_outside_the_checkout(tmp_path):
    (wheel,) = WheelBuilder(str(ROOT)).build(directory=str(tmp_path), versions=["standard"])
    with zipfile.ZipFile(wheel) as archive:
        archive.extractall(tmp_path / "site")

    def python(*arguments):
        environment = os.environ | {"PYTHONPATH": str(tmp_path / "site")}
        options = {"cwd": tmp_path, "env": environment, "capture_output": True}
        done = subprocess.run([sys.executable, *arguments], encoding="utf-8", **options)
        assert done.returncode == 0, done.stderr
        return done.stdout

    used = python("-c", "from zilzal.base.resources import *; print(DATA, LAYERS, STYLES)")
    assert used.count(str(tmp_path / "site")) == 3
    python("-m", "zilzal", "example", "blida", "d")
    python("-m", "zilzal", "run", "d/study.toml", "--lang", "fr")
    out = tmp_path / "outputs/d"
    assert json.loads((out / "summary.json").read_bytes())["scenarios"]["BL"]["buildings"] == 2607
    themes = ("mdr", "severe", "injured", "deaths", "shaking", "buildings", "typologies")
    maps = [f"{scenario}_{theme}" for scenario in ("BL", "BN", "MA", "HM") for theme in themes]
    for name in [*maps, "comparison", "sensitivity_method", "sensitivity_model"]:
        assert (out / f"maps/{name}.png").read_bytes().startswith(b"\x89PNG")
        assert (out / f"maps/{name}.pdf").read_bytes().startswith(b"%PDF")
    python("-m", "zilzal", "qgis-plugin", "plugin.zip")
    plugin = zipfile.Path(tmp_path / "plugin.zip", "zilzal_qgis/")
    assert all((plugin / name).exists() for name in ("icon.svg", "LICENSE", "form/dialog.py"))
    product = json.loads((plugin / "product.json").read_bytes())
    assert product["python_path"] == str(tmp_path / "site") and product["languages"]["ar"]["texts"]
    assert "Rien n’a changé" in python("-m", "zilzal", "run", "d/study.toml", "--lang", "fr")

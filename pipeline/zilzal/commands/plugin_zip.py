"""Writes the QGIS plugin as a zip: its code, and `product.json`, which describes this install."""

import json
import site
import sys
import zipfile
from pathlib import Path
from typing import Any

import pandas as pd

from zilzal.base.resources import LANGUAGES, PACKAGE, table_path
from zilzal.commands.plugin_metadata import metadata
from zilzal.drafting.form.answers import LIBRARY_KEYS, PROTOCOL
from zilzal.drafting.scenario_sections import USUAL_DEPTH_KM, USUAL_PLANE
from zilzal.drafting.study_draft import STIFF_SOIL_VS30
from zilzal.drafting.typology_sections import typologies_of
from zilzal.messages.errors import Kind, refusal
from zilzal.messages.message import msg
from zilzal.messages.translation import LOCALES, read_catalogues
from zilzal.publish.presentation.labels import code_labels, column_label
from zilzal.publish.presentation.language import Language
from zilzal.publish.presentation.typology_names import plain_names
from zilzal.publish.presentation.wording import CODES, earthquake_name
from zilzal.study.damage import DamageSettings
from zilzal.study.shaking import NUMERALS
from zilzal.study.site import VS30_RANGE
from zilzal.version import __version__

FOLDER = "zilzal_qgis"
"""The plugin's package name. It is not `zilzal`, which QGIS's Python may have too."""
_SOURCES = PACKAGE / "qgis_plugin"
_PROBLEM_COLUMNS = ("severity", "message", "remedy", "value", "file", "row", "count")
_LOWEST_DAMAGING_DEGREE = 5


def write_plugin(path: Path, **addresses: str) -> None:
    if path.suffix.lower() != ".zip":
        message, remedy = msg("is not a zip's name"), msg("Give one such as zilzal.zip.")
        raise refusal(Kind.OUTPUT, message, remedy, file=path)
    if path.exists() and not _is_plugin(path):
        raise refusal(Kind.OUTPUT, msg("is there already"), msg("Choose another name."), file=path)
    described = metadata(addresses)
    product = json.dumps(_installation(), ensure_ascii=False, indent=1)
    path.parent.mkdir(parents=True, exist_ok=True)
    with zipfile.ZipFile(path, "w", zipfile.ZIP_DEFLATED, strict_timestamps=False) as archive:
        archive.writestr(f"{FOLDER}/metadata.txt", described)
        archive.writestr(f"{FOLDER}/product.json", product)
        for file in sorted(_SOURCES.rglob("*")):
            if file.suffix in (".py", ".svg") or file.name == "LICENSE":
                archive.write(file, f"{FOLDER}/{file.relative_to(_SOURCES).as_posix()}")


def _is_plugin(path: Path) -> bool:
    if not zipfile.is_zipfile(path):
        return False
    with zipfile.ZipFile(path) as archive:
        return {name.partition("/")[0] for name in archive.namelist()} == {FOLDER}


def _installation() -> dict[str, Any]:
    installed = PACKAGE.parent in [Path(folder).resolve() for folder in site.getsitepackages()]
    return {
        "version": __version__,
        "protocol": PROTOCOL,
        "python": sys.executable,
        "python_path": None if installed else str(PACKAGE.parent),
        "intensities": NUMERALS[_LOWEST_DAMAGING_DEGREE - 1 :],
        "mixes": pd.read_csv(table_path("typology_mixes"))["mix"].unique().tolist(),
        "vs30_range": VS30_RANGE,
        "assumed": {"vs30": STIFF_SOIL_VS30, "depth_km": USUAL_DEPTH_KM, **USUAL_PLANE},
        "languages": {code: _words(Language(code)) for code in LANGUAGES},
    }


def _words(language: Language) -> dict[str, Any]:
    """The plugin's own texts, and the name of each thing that its form offers."""
    text, number = language.text, language.number
    zones = pd.read_csv(table_path("code_zones")).itertuples()
    earthquakes = pd.read_csv(table_path("earthquakes")).itertuples()
    return {
        "texts": read_catalogues((LOCALES / language.code).glob("plugin.po")),
        "zones": {
            f"{row.code} {row.zone}": language.join(
                [
                    CODES[row.code],
                    text("zone {zone}", zone=row.zone),
                    text("{pga} g on rock", pga=number(row.a_g, None)),
                ]
            )
            for row in zones
        },
        "earthquakes": {
            row.earthquake: language.join(
                [
                    earthquake_name(row.earthquake),
                    text("magnitude {magnitude}", magnitude=number(row.magnitude, 1)),
                ]
            )
            for row in earthquakes
        },
        "typologies": {key: _typologies(*LIBRARY_KEYS[key], language) for key in LIBRARY_KEYS},
        "problem_columns": {name: column_label(name, language) for name in _PROBLEM_COLUMNS},
        "severities": code_labels("severity", language),
    }


def _typologies(method: str, library: str, language: Language) -> dict[str, str]:
    codes = typologies_of(method, library).index
    settings = DamageSettings.model_validate({"method": method, "library": library})
    names = plain_names(codes, settings, language)
    return {code: names.get(code, code) for code in codes}

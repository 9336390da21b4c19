"""The cache key covers every setting of the study, and every file of its datasets."""

import numpy as np
import pytest
import rasterio
import rasterio.shutil
from pydantic import BaseModel

import zilzal
from helpers.towns import MOTION, RUPTURE, edit, write_town
from zilzal.engine.store.fingerprints import Fingerprints
from zilzal.engine.store.key import Key
from zilzal.study.load import load_study

SECTIONS = """
[tables]
hazus_collapse = "collapse.csv"
[[retrofits]]
id = "walls"
index_shift = -0.1
[[context]]
path = "units.shp"
kind = "water"
[annual]
sources = "sources.xml"
"""
RATE = "annual_rate = 0.002\n"
FROM_FILES = """
[[scenarios]]
id = "files"
rupture = { magnitude = 6, rake = 90, trace = "fault.geojson" }
stations = "stations.csv"
inspections = "inspections.csv"
"""


def each_change(value, keys=()):
    """Copies of `value` that each differ in one setting, however deep, with that setting's keys."""
    if isinstance(value, BaseModel):
        for name, item in value:
            for at, changed in each_change(item, (*keys, name)):
                yield at, value.model_copy(update={name: changed})
    elif value and isinstance(value, dict):
        for name, item in value.items():
            yield from ((at, value | {name: new}) for at, new in each_change(item, (*keys, name)))
    elif value and isinstance(value, list | tuple):
        for n, item in enumerate(value):
            for at, changed in each_change(item, (*keys, n)):
                yield at, type(value)([*value[:n], changed, *value[n + 1 :]])
    else:
        yield keys, value + 1 if isinstance(value, int | float) else f"{value} changed"


def test_each_setting_changes_every_stage_that_does_not_exclude_it(tmp_path, monkeypatch):
    """`test_reruns` holds each of the exclusions against a forced run."""
    monkeypatch.setattr("zilzal.engine.store.key.near_ruptures", lambda _: None)
    path = write_town(tmp_path, settings=SECTIONS, scenarios=RUPTURE + RATE + MOTION + FROM_FILES)
    edit(path, "[site]", "[bulletin]\npeople_year = 2003\n[site]")
    study, fingerprints = load_study(path), Fingerprints()
    before, changes = Key(study, path, fingerprints), dict(each_change(study))
    assert ("scenarios", 2, "rupture", "trace", "crs") in changes
    for keys, changed in changes.items():
        key, expected = Key(changed, path, fingerprints), list(before.stages)
        if keys[0] == "annual" or keys[-1] == "annual_rate":
            expected = expected[-1:]
        elif keys[0] == "scenarios":
            if_rated = expected[-1:] if keys[1] == 0 else []
            expected = [] if keys[2] == "name" else [expected[1 + keys[1]], *if_rated]
        elif keys[0] in ("name", "note", "outputs", "context", "response"):
            expected = []
        elif keys[0] == "bulletin":
            expected = expected if keys[1] == "people_year" else []
        elif keys[0] in ("ground_motion", "consequences", "retrofits"):
            expected = expected[1:]
        assert key.whole != before.whole, keys
        assert [s for s in before.stages if key.stages.get(s) != before.stages[s]] == expected, keys


def test_writing_out_a_default_counts_since_it_can_be_an_error(tmp_path):
    path = write_town(tmp_path)
    before = Key(load_study(path), path, Fingerprints())
    edit(path, "[site]", "[damage]\nductility = 2.3\n[site]")
    assert Key(load_study(path), path, Fingerprints()).stages != before.stages


def write_vs30(path, driver, speed):
    place = {"crs": "EPSG:4326", "transform": rasterio.Affine(0.1, 0, 2.6, 0, -0.1, 36.7)}
    with rasterio.open(path, "w", driver, 5, 5, 1, dtype="float32", **place) as raster:
        raster.write(np.full((1, 5, 5), speed, dtype="float32"))


def header_and_cells(folder, speed):
    write_vs30(folder / "vs30.grd", "RRASTER", speed)
    return "vs30.grd"


def cells_under_another_name(folder, speed):
    """Only GDAL knows that the header names them."""
    header = folder / "vs30.ers"
    write_vs30(header, "ERS", speed)
    (folder / "vs30").replace(folder / "cells.bin")
    edit(header, "DatasetHeader Begin", 'DatasetHeader Begin\n\tDataFile = "cells.bin"')
    return "vs30.ers"


def virtual_raster(folder, speed):
    (folder / "tiles").mkdir(exist_ok=True)
    rasterio.shutil.copy(
        folder / "tiles" / header_and_cells(folder / "tiles", speed), folder / "vs30.vrt", "VRT"
    )
    return "vs30.vrt"


def scale_that_appears_later(folder, speed):
    write_vs30(folder / "vs30.tif", "GTiff", 250)
    if speed != 250:
        band = f'<PAMRasterBand band="1"><Scale>{speed / 250}</Scale></PAMRasterBand>'
        (folder / "vs30.tif.aux.xml").write_text(f"<PAMDataset>{band}</PAMDataset>")
    return "vs30.tif"


@pytest.mark.parametrize(
    "write", [header_and_cells, cells_under_another_name, virtual_raster, scale_that_appears_later]
)
def test_a_change_in_another_file_of_a_raster_equals_a_forced_run(tmp_path, write):
    study, out = write_town(tmp_path / "town"), tmp_path / "out"
    named = study.with_name(write(study.parent, 250))
    edit(study, "vs30 = 450", f'path = "{named.name}"')
    soft, content = zilzal.run(study, out, maps=False), named.read_bytes()
    write(study.parent, 750)
    named.write_bytes(content)
    stiff = zilzal.run(study, out, maps=False)
    assert soft["provenance"]["understood"]["vs30"] == [250, 250]
    assert stiff["provenance"]["understood"]["vs30"] == [750, 750]
    assert stiff == zilzal.run(study, tmp_path / "forced", maps=False, force=True)


def test_each_file_of_a_layer_counts_and_its_other_namesakes_do_not(tmp_path):
    path = write_town(tmp_path, settings='[[context]]\npath = "sea.gdb"\nkind = "water"')
    (tmp_path / "sea.gdb").mkdir()
    counted = [f"units.{ending}" for ending in ("shp", "shx", "dbf", "prj", "cpg", "QPJ", "new")]
    counted += ["buildings.csv", "buildings.csvt", "buildings.prj", "sea.gdb/a00000001.gdbtable"]
    ignored = ["units.qgz", "units.qml", "buildings.xlsx", "buildings.old.csv", "sea.gdb/a.lock"]
    for name in counted + ignored:
        before = Key(load_study(path), path, Fingerprints()).whole
        with (tmp_path / name).open("a") as file:
            file.write("more")
        assert (Key(load_study(path), path, Fingerprints()).whole != before) == (name in counted), (
            name
        )

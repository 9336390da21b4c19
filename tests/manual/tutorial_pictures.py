"""Follows the tutorial, and remakes its pictures from the outputs. It needs QGIS and Chromium.

.venv/bin/python -m tests.manual.tutorial_pictures
"""

import io
import os
import shutil
import tempfile
from functools import partial
from pathlib import Path

import geopandas as gpd
from matplotlib.figure import Figure
from PIL import Image
from playwright.sync_api import sync_playwright
from tests.helpers.qgis_desktop import in_desktop
from tests.manual.picture_files import pdf_page, save_with_palette
from tests.manual.tutorial_steps import ROOT, follow, installed, read_steps

FOLDER = ROOT / "docs/images/tutorial"
OUT = "outputs/my_town"
WIDTH_PX = 1280


def starting_files(folder):
    figure = Figure(figsize=(8, 5.2), dpi=WIDTH_PX / 8, layout="constrained")
    axes = figure.subplots()
    gpd.read_file(folder / "my_town/footprints.geojson").plot(ax=axes, color="#b9b4a8")
    districts = gpd.read_file(folder / "my_town/districts.geojson")
    districts.boundary.plot(ax=axes, color="#1f3a63", linewidth=1)
    label = {"ha": "center", "va": "center", "size": 8, "bbox": {"fc": "white", "ec": "none"}}
    for row, centre in zip(districts.itertuples(), districts.centroid, strict=True):
        axes.text(centre.x, centre.y, f"{row.name}\n{row.population:,}", **label)
    axes.set_axis_off()
    figure.supxlabel("Footprints, and districts with their population. Invented data.", size=9)
    figure.savefig(picture := io.BytesIO())
    return Image.open(picture)


def page(name, folder, number=0):
    return pdf_page(folder / OUT / name, WIDTH_PX, number)


def web_map(folder):
    with sync_playwright() as driver:
        browser = driver.chromium.launch(executable_path=shutil.which("chromium"))
        window = browser.new_page(viewport={"width": WIDTH_PX, "height": 900})
        window.goto((folder / OUT / "index.html").as_uri(), wait_until="networkidle")
        return Image.open(io.BytesIO(window.screenshot()))


def qgis(folder):
    # QGIS marks each layer that lies in its temporary folder as scratch, so give it another.
    os.environ["TMPDIR"] = tempfile.mkdtemp(dir=folder)
    assert in_desktop(folder, Path(__file__).with_name("tutorial_qgis.py")) == "drawn"
    return Image.open(folder / "qgis.png")


PICTURES = {
    "starting-files": starting_files,
    "first-map": partial(page, "maps/first_mdr.pdf"),
    "survey": partial(page, "maps/first_mdr.pdf"),
    "earthquake": partial(page, "maps/quake_buildings.pdf"),
    "streets": partial(page, "maps/quake_streets.pdf"),
    "brief-situation": partial(page, "brief.pdf"),
    "brief-plan": partial(page, "brief.pdf", number=1),
    "web-map": web_map,
    "qgis": qgis,
    "changes": partial(page, "changes.pdf"),
}
"""Each is drawn at the end of the step that shows it."""


def main():
    with tempfile.TemporaryDirectory() as scratch:
        folder = installed(Path(scratch))
        for step in read_steps():
            print(step.title)
            follow(step, folder)
            for name in step.pictures:
                save_with_palette(PICTURES[name](folder), FOLDER / f"{name}.png")


if __name__ == "__main__":
    main()

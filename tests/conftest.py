"""Fixtures of public data and of a browser, and which tests `make quick` leaves out."""

import os
import shutil
from pathlib import Path

import pytest

TESTS = Path(__file__).parent
SLOW_FIXTURES = {"public_data", "browser"}
SLOW_PATHS = [
    # They start QGIS, Dask or the command as another process.
    "drafting/test_init.py",
    "engine/test_cluster.py",
    "engine/test_output_folder.py",
    "engine/test_stopping.py",
    "examples",
    "files/test_openstreetmap.py",
    "inputs/inspections/test_inspection_files.py",
    "inputs/world/test_town_figures.py",
    "library/test_no_side_effects.py",
    "messages/test_translation.py",
    "publish/data/test_data_files.py",
    "publish/qgis",
    "qgis_plugin/test_in_qgis.py",
    "test_commands.py",
    "test_windows.py",
    # They draw a town's maps or set its report.
    "drafting/test_first_map.py",
    "engine/test_no_maps.py",
    "engine/test_redrawing.py",
    "library/test_read_results.py",
    "publish/maps/test_basemaps.py",
    "publish/maps/test_maps.py",
    "publish/report/test_briefing.py",
    "publish/report/test_field_atlas.py",
    "publish/report/test_layout.py",
    "publish/test_agreement.py",
    "publish/test_leading_time.py",
    "risk/inspections",
    # They run many whole studies, or try many random cases.
    "drafting/form",
    "drafting/openquake/test_import.py",
    "engine/test_held_outputs.py",
    "engine/test_older_folders.py",
    "engine/test_reruns.py",
    "engine/test_user_work.py",
    "files/test_paths.py",
    "files/test_spreadsheets.py",
    "hazard/test_fields.py",
    "publish/data/test_second_reader.py",
    "released",
    "risk/test_calibrated.py",
    "risk/test_laws.py",
    "risk/test_totals.py",
    "validation",
]
"""Modules and folders. Any other test is quick, unless it has `@pytest.mark.slow` itself."""


def pytest_configure(config):
    config.addinivalue_line("markers", "slow: run by `make test`, but not by `make quick`")


def pytest_itemcollected(item):
    in_slow_path = any(item.path.is_relative_to(TESTS / path) for path in SLOW_PATHS)
    if in_slow_path or SLOW_FIXTURES.intersection(item.fixturenames):
        item.add_marker("slow")


@pytest.fixture(scope="session")
def public_data():
    """The folder of public data, which is not part of the project."""
    if not os.environ.get("ZILZAL_DATA"):
        pytest.skip("set ZILZAL_DATA to the folder of public data")
    return Path(os.environ["ZILZAL_DATA"]).resolve()


@pytest.fixture(scope="module")
def browser():
    playwright = pytest.importorskip("playwright.sync_api")
    found = filter(None, map(shutil.which, ("chromium", "chromium-browser", "google-chrome")))
    if not (path := next(found, None)):
        pytest.skip("Chromium is not installed (Debian: chromium)")
    with playwright.sync_playwright() as driver:
        yield driver.chromium.launch(executable_path=path, args=["--disable-gpu", "--disable-quic"])

import shutil

import pytest
from tests.publish.web.tab import SCREENS, Tab

from helpers.screen_towns import (
    awkward_town,
    bare_town,
    context_town,
    footprint_town,
    publish,
    results_of,
    spread_town,
    street_town,
)


def _published(factory, write_study):
    folder = factory.mktemp("town")
    return publish(results_of(write_study(folder)), folder / "out")


@pytest.fixture(scope="session")
def awkward(tmp_path_factory):
    return _published(tmp_path_factory, awkward_town)


@pytest.fixture(scope="session")
def arabic(awkward, tmp_path_factory):
    return publish(awkward.results, tmp_path_factory.mktemp("arabic"), "ar")


@pytest.fixture(scope="session")
def french(awkward, tmp_path_factory):
    return publish(awkward.results, tmp_path_factory.mktemp("french"), "fr")


@pytest.fixture(scope="session")
def bare(tmp_path_factory):
    return _published(tmp_path_factory, bare_town)


@pytest.fixture(scope="session")
def footprints(tmp_path_factory):
    return _published(tmp_path_factory, footprint_town)


@pytest.fixture(scope="session")
def mixed(tmp_path_factory):
    """Points and footprints in one inventory."""
    return _published(tmp_path_factory, lambda folder: footprint_town(folder, points=10))


@pytest.fixture(scope="session")
def surrounded(tmp_path_factory):
    return _published(tmp_path_factory, context_town)


@pytest.fixture(scope="session")
def spread(tmp_path_factory):
    return _published(tmp_path_factory, spread_town)


@pytest.fixture(scope="session")
def planned(tmp_path_factory):
    """With streets, a hospital and open spaces."""
    return _published(tmp_path_factory, street_town)


@pytest.fixture(params=SCREENS)
def screen(request):
    return request.param


@pytest.fixture
def visit(browser, tmp_path):
    """Opens a page in a new window, copied away from its folder. An error or a request fails."""
    contexts, faults, alone = [], [], tmp_path / "alone.html"

    def open_page(town, screen="desk", address="", scripts=True):
        shutil.copy(town.folder / "index.html", alone)
        options = SCREENS[screen] | {"offline": True, "java_script_enabled": scripts}
        contexts.append(browser.new_context(**options))
        page = contexts[-1].new_page()
        page.on("pageerror", faults.append)
        page.on("console", lambda message: message.type == "error" and faults.append(message.text))
        page.on("request", lambda r: r.url == alone.as_uri() or faults.append(r.url))
        page.goto(f"{alone.as_uri()}#{address}".removesuffix("#"))
        return Tab(page, screen)

    yield open_page
    for context in contexts:
        context.close()
    assert faults == []

"""The manual as `make docs` builds it, opened from disk in a browser."""

import subprocess
import sys
from pathlib import Path

import pytest

pytest.importorskip("sphinx", reason="`make docs` installs the tools that build the manual")
DOCS = Path(__file__).parents[2] / "docs"


def build(source, site):
    line = [sys.executable, "-m", "sphinx", "--fail-on-warning", "--quiet", "--conf-dir", DOCS]
    return subprocess.run([*line, source, site], capture_output=True, encoding="utf-8")


@pytest.fixture(scope="module")
def site(tmp_path_factory):
    folder = tmp_path_factory.mktemp("site")
    done = build(DOCS, folder)
    assert done.returncode == 0, done.stderr
    return folder


def test_every_page_fits_a_phone_and_needs_no_network(browser, site):
    with browser.new_context(viewport={"width": 360, "height": 740}, offline=True) as phone:
        page, asked = phone.new_page(), set()
        page.on("request", lambda request: asked.add(request.url))
        for path in site.rglob("*.html"):
            page.goto(path.as_uri())
            assert page.evaluate("document.documentElement.scrollWidth") <= 360, path
    assert (site / "index.html").as_uri() in asked
    assert not {url for url in asked if not url.startswith(site.as_uri())}


@pytest.mark.parametrize(
    ("typed", "found"),
    [
        ("shakemaps", "reference/scenarios.html"),
        ("première heure", "fr/premiere-heure.html"),
        ("syntheses seisme", "fr/lire-la-synthese.html"),
        ("زلزال", "reference/glossary.html"),
        ("read_results", "reference/python.html"),
    ],
)
def test_search_finds_the_page(browser, site, typed, found):
    with browser.new_context(offline=True) as desk:
        page = desk.new_page()
        page.goto((site / "index.html").as_uri())
        page.fill("input[name=q]", typed)
        page.keyboard.press("Enter")
        page.locator(f"#search-results a[href^='{found}']").first.click()
        page.wait_for_url(f"**/{found}*")


def test_the_build_names_each_broken_link_and_unlisted_page(tmp_path):
    (source := tmp_path / "docs").mkdir()
    (source / "contents.rst").write_text("Contents\n========\n\n.. toctree::\n\n   index\n")
    (source / "unlisted.md").write_text("# Unlisted\n")
    links = "[a](no-page.md) [b](#no-heading) [c](unlisted.md#no-anchor) [d](../no-file.py)"
    (source / "index.md").write_text(f"# Home\n\n{links} ![e](no-picture.png)\n")
    done = build(source, tmp_path / "site")
    assert done.returncode == 1
    for fault in ("no-page", "no-heading", "no-anchor", "no-file", "no-picture", "toctree"):
        assert fault in done.stderr

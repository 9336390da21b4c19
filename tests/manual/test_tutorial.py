"""The tutorial, followed from its own page."""

import re
import shutil
from types import SimpleNamespace

import pytest
from tests.manual.tutorial_pictures import FOLDER, PICTURES
from tests.manual.tutorial_steps import follow, installed, read_steps

from helpers.report_reading import page_texts

STEPS = read_steps()
NOTE = "Tutorial: invented data, not for operational use."


def spaced(text):
    return " ".join(text.split())


def named_files(step):
    return re.findall(r"`((?:my_town|outputs)/[^`]+)`", step.prose)


def pdf_text(path):
    return spaced(" ".join(page_texts(path)))


@pytest.fixture(scope="module")
def followed(tmp_path_factory):
    """By step, what was there at its end. A map is read from the PDF beside its picture."""
    if not shutil.which("make"):
        pytest.skip("make is not installed")
    folder, seen = installed(tmp_path_factory.mktemp("tutorial")), {}
    for step in STEPS:
        excerpts = follow(step, folder)
        files = [folder / name for name in named_files(step)]
        pages = [path.with_suffix(".pdf") for path in files if path.suffix in (".pdf", ".png")]
        seen[step.title] = SimpleNamespace(
            excerpts=excerpts,
            missing=[path for path in files if not path.exists()],
            pages={path.name: pdf_text(path) for path in pages if path.exists()},
        )
    return seen


@pytest.fixture(params=STEPS, ids=lambda step: step.title)
def step(request):
    return request.param


@pytest.mark.slow
def test_each_file_that_it_names_is_there(followed, step):
    assert named_files(step)
    assert not followed[step.title].missing


@pytest.mark.slow
def test_each_excerpt_is_what_was_printed(followed):
    """Lines may be left out, and "…" stands for a part of one."""
    excerpts = [pair for seen in followed.values() for pair in seen.excerpts]
    assert excerpts
    for excerpt, printed in excerpts:
        lines = map(spaced, printed.splitlines())
        for quoted in filter(None, map(spaced, excerpt.splitlines())):
            pattern = ".*".join(map(re.escape, quoted.split("…")))
            assert any(re.fullmatch(pattern, line) for line in lines), f"{quoted}\n\n{printed}"


@pytest.mark.slow
def test_what_is_in_bold_is_quoted_from_a_page_that_says_it_is_invented(followed, step):
    pages = followed[step.title].pages
    for name, text in pages.items():
        assert NOTE in text, name
    for quoted in map(spaced, re.findall(r"\*\*(.+?)\*\*", step.prose, re.DOTALL)):
        whole = rf"(?<![\d,.–]){re.escape(quoted)}(?![,.]?\d)"
        assert any(re.search(whole, text) for text in pages.values()), f"{quoted}\n\n{pages}"


def test_no_figure_escapes_these_checks(step):
    checked = r"\*\*.+?\*\*|`.+?`|\]\(.+?\)|Vs30|\b(19|20)\d\d\b"
    assert not re.findall(r".*\d.*", re.sub(checked, "", step.prose, flags=re.DOTALL))


def test_each_step_has_a_picture_that_the_script_draws():
    assert all(step.pictures for step in STEPS)
    shown = {name for step in STEPS for name in step.pictures}
    assert shown == set(PICTURES) == {path.stem for path in FOLDER.iterdir()}
    assert sum(path.stat().st_size for path in FOLDER.iterdir()) < 1_500_000

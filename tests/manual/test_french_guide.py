"""The French guide names only commands, flags and labels that the product has."""

import re
import shlex
from pathlib import Path

import pytest
from typer.main import get_command

from zilzal.commands.cli import app
from zilzal.messages.translation import catalogue_files, read_catalogues

DOCS = Path(__file__).parents[2] / "docs"
PAGES = {path.name: path.read_text(encoding="utf-8") for path in sorted(DOCS.glob("fr/*.md"))}
GUIDE = "\n".join(PAGES.values())


def plain(text):
    """With one kind of space, and in lower case."""
    return " ".join(text.split()).lower()


@pytest.mark.parametrize("line", re.findall(r"^    \.venv\\Scripts\\zilzal (.+)", GUIDE, re.M))
def test_a_command_is_understood_and_speaks_french(line):
    name, *words = shlex.split(line.replace("\\", "/"))
    parsed = get_command(app).commands[name].make_context(name, words)
    assert parsed.params["lang"] == "fr"


def test_every_command_is_written_in_the_form_that_is_checked():
    blocks = re.findall(r"^    \S.*", GUIDE, re.M)
    assert len(blocks) > 5
    assert [line for line in blocks if not line.startswith(r"    .venv\Scripts\zilzal ")] == []


def test_what_is_in_guillemets_is_printed_by_the_product():
    printed = "\n".join(map(plain, read_catalogues(catalogue_files("fr")).values()))
    quoted = re.findall(r"«([^»]+)»", GUIDE)
    assert len(quoted) > 40
    assert [words for words in quoted if plain(words) not in printed] == []


def test_each_page_says_that_it_is_model_made():
    notice = "rédigée par un modèle de langage, non relue par un locuteur"
    assert [name for name, text in PAGES.items() if notice not in text] == []


def test_the_pictures_are_all_shown_and_weigh_under_a_megabyte():
    pictures = list(DOCS.glob("images/fr/*"))
    assert {path.name for path in pictures} == set(re.findall(r'images/fr/([^"]+)"', GUIDE))
    assert sum(path.stat().st_size for path in pictures) < 1_000_000

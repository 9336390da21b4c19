"""The glossary's French and Arabic are the words that the product prints."""

import re
from pathlib import Path

import pytest

from zilzal.messages.translation import catalogue_files, read_catalogues

PAGE = Path(__file__).parents[2] / "docs/reference/glossary.md"
ROWS = re.findall(r"^\| (?!English|---)(.+?) \| (.+?) \| (.+?) \|", PAGE.read_text("utf-8"), re.M)


@pytest.mark.parametrize(("code", "column"), [("fr", 1), ("ar", 2)])
def test_each_term_is_the_catalogues(code, column):
    """A term that is a whole label has that label's translation. Any other is part of one."""
    catalogue = read_catalogues(catalogue_files(code))
    wrong = []
    for row in ROWS:
        english, term = row[0].partition(" (")[0], row[column]
        if english in catalogue:
            is_printed = term == catalogue[english]
        else:
            uses = (text for each, text in catalogue.items() if english.lower() in each.lower())
            is_printed = any(term.lower() in text.lower() for text in uses)
        if not is_printed:
            wrong.append((english, term, catalogue.get(english)))
    assert len(ROWS) >= 50
    assert wrong == []

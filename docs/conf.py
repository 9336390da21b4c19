"""How `make docs` builds the manual with Sphinx. The order of the pages is in contents.rst."""

import os
import re
import unicodedata
from pathlib import Path
from typing import Any

from docutils.nodes import document
from sphinx.addnodes import download_reference, pending_xref
from sphinx.application import Sphinx
from sphinx.search import SearchLanguage
from sphinx.search.en import SearchEnglish

import zilzal

project = "Zilzal"
release = zilzal.__version__
root_doc = "contents"
extensions = ["myst_parser", "sphinx.ext.autodoc", "sphinx.ext.napoleon"]

# Markdown as the repository shows it: <img> tags, the same anchors, and the text as typed.
myst_enable_extensions = ["html_image"]
myst_heading_anchors = 6
smartquotes = False
highlight_language = "none"

# In a docstring, as in Markdown, `this` is code.
default_role = "literal"
autodoc_member_order = "bysource"
autodoc_typehints = "description"
autodoc_typehints_description_target = "documented"
napoleon_use_ivar = True
toc_object_entries_show_parents = "hide"

html_theme = "furo"
html_title = f"Zilzal {release}"
html_static_path = ["theme"]
html_css_files = ["manual.css"]
html_copy_source = False
html_show_copyright = False
html_use_index = False
html_search_language = "en-fr"


class EnglishAndFrench(SearchLanguage):
    """Search that ignores accents and a plural's s: "seismes" finds "séisme".

    `stem` makes the index and `js_stemmer_code` reads the query, so they must agree.
    """

    lang = "en-fr"
    stopwords = SearchEnglish.stopwords
    js_stemmer_code = r"""
        var Stemmer = function () {
          this.stemWord = (word) =>
            word.normalize("NFD").replace(/\p{Mn}/gu, "").replace(/(...)s$/, "$1");
        };
    """

    def stem(self, word: str) -> str:
        letters = unicodedata.normalize("NFD", word.lower())
        bare = "".join(letter for letter in letters if unicodedata.category(letter) != "Mn")
        return re.sub(r"(...)s$", r"\1", bare)


def copy_outside_markdown(app: Sphinx, page: document) -> None:
    """Copy a linked Markdown file from outside docs/ into the site, as is any other kind of file.

    MyST takes it for a page, whose name is then an absolute path.
    """
    for link in list(page.findall(pending_xref)):
        if link["refdomain"] == "doc" and Path(link["reftarget"]).is_absolute():
            target = os.path.relpath(f"{link['reftarget']}.md", Path(page["source"]).parent)
            link.replace_self(download_reference("", "", *link.children, reftarget=target))


def mark_french(app: Sphinx, page: str, template: str, context: dict[str, Any], *_: object) -> None:
    """Tell browsers and screen readers which pages are in French."""
    if page.startswith("fr/"):
        context["language"] = "fr"


def setup(app: Sphinx) -> None:
    app.add_search_language(EnglishAndFrench)
    app.connect("doctree-read", copy_outside_markdown, priority=400)  # Before files are collected.
    app.connect("html-page-context", mark_french)

"""The manual against the product."""

import re
import tomllib
from pathlib import Path

import pytest
from validation.page import filled

import zilzal
from validation import paper_blida, paper_surveys
from zilzal.study.model import Study
from zilzal.study.sections import Section

ROOT = Path(__file__).parents[2]
PAGES = {
    path: path.read_text(encoding="utf-8")
    for path in [ROOT / "README.md", *sorted(ROOT.glob("docs/**/*.md"))]
}
SNIPPETS = [s for text in PAGES.values() for s in re.findall(r"```toml\n(.*?)```", text, re.DOTALL)]


@pytest.mark.parametrize("snippet", SNIPPETS, ids=range(len(SNIPPETS)))
def test_each_snippet_is_part_of_a_valid_study(snippet):
    rest = {"buildings": {"path": "b.csv"}, "scenarios": [{"id": "BN", "intensity": 9}]}
    settings = tomllib.loads(snippet)
    assert settings.keys() <= Study.model_validate(rest | settings).model_fields_set


def test_every_key_of_the_study_is_in_the_manual():
    sections, keys = [Section], set()
    for section in sections:
        sections += section.__subclasses__()
        if section.__module__.startswith("zilzal.study"):
            keys |= {field.alias or name for name, field in section.model_fields.items()}
    code = " ".join([*SNIPPETS, *re.findall(r"`([^`\n]+)`", " ".join(PAGES.values()))])
    assert not keys - set(re.findall(r"\w+", code))


def test_the_links_of_the_readmes_lead_somewhere():
    """`make docs` checks those of the other pages."""
    for page in (ROOT / "README.md", ROOT / "outputs/README.md"):
        text = page.read_text(encoding="utf-8")
        for target, anchor in re.findall(r"\]\((?!https://)([^)#]*)#?([^)]*)\)", text):
            path = (page.parent / target).resolve() if target else page
            assert path.exists(), (page.name, target)
            headings = re.findall(r"^#+ (.*)", PAGES.get(path, ""), re.MULTILINE)
            anchors = [re.sub(r"[^\w -]", "", h.lower()).replace(" ", "-") for h in headings]
            assert anchor in ["", *anchors], (page.name, target, anchor)


def test_the_python_reference_has_every_public_name():
    listed = re.findall(r":: zilzal\.(\w+)", PAGES[ROOT / "docs/reference/python.md"])
    assert {*listed, "__version__"} == set(zilzal.__all__)


def test_the_citation_is_of_this_version():
    lines = (ROOT / "CITATION.cff").read_text(encoding="utf-8").splitlines()
    assert f"version: {zilzal.__version__}" in lines


@pytest.mark.parametrize("papers", [paper_blida, paper_surveys])
def test_the_validation_page_has_todays_figures(papers):
    page = PAGES[ROOT / "docs/science/papers.md"]
    assert filled(page, papers.sections()) == page, "run `make validate`"

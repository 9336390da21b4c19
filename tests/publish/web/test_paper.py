"""The web map printed on A4."""

import re
from collections import Counter

import pypdfium2
import pytest

A4_POINTS = (595, 842)
MARGIN_POINTS = 12 / 25.4 * 72


def numbers_and_words(text):
    """In no order, and with no Arabic or ligature, which do not come back out of a PDF."""
    return Counter(re.findall("[0-9]+|[A-Za-z]+", re.sub("f[fil]|[ﬀ-ﬄ]", "", text)))


@pytest.mark.parametrize("name", ["awkward", "french", "arabic"])
def test_every_figure_is_printed_within_the_margins(request, name, visit, screen):
    tab = visit(request.getfixturevalue(name), screen)
    shown = " ".join(tab.inner_text(part) for part in ("#toll", "aside", "#legend ul", "#table"))
    place = tab.centre_and_zoom()
    printed = ""
    for sheet in pypdfium2.PdfDocument(tab.pdf(prefer_css_page_size=True)):
        assert sheet.get_size() == pytest.approx(A4_POINTS, abs=1.5)
        text = sheet.get_textpage()
        printed += text.get_text_bounded(MARGIN_POINTS - 1, 0, 596 - MARGIN_POINTS, 842) + " "
    assert numbers_and_words(shown) - numbers_and_words(printed) == Counter()
    tab.settle()
    assert tab.centre_and_zoom() == pytest.approx(place, abs=1e-4)


@pytest.mark.parametrize("name", ["awkward", "arabic"])
def test_the_sheets_have_every_column_and_the_whole_town(request, name, visit, screen):
    town = request.getfixturevalue(name)
    tab = visit(town, screen)
    headings = tab.locator("#table thead th").all_text_contents()
    tab.set_viewport_size({"width": 703, "height": 1000})
    tab.evaluate("dispatchEvent(new Event('beforeprint'))")
    tab.emulate_media(media="print")
    assert set(tab.locator("#sheets thead th").all_text_contents()) == set(headings)
    for part in tab.locator("#sheets table, #map, #legend, #toll dl div").all():
        box = part.bounding_box()
        assert box["x"] >= 0 and box["x"] + box["width"] <= 703.5
    west, south, east, north = town.results.bounds
    corners = [[south, west], [north, east]]
    assert tab.evaluate("corners => damageMap.map.getBounds().contains(corners)", corners)

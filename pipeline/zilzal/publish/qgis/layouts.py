"""The project's print layouts: an A3 sheet of the town, and an atlas by geounit."""

import math
from collections.abc import Iterator, Mapping, Sequence
from dataclasses import dataclass
from xml.etree.ElementTree import Element

from zilzal.base.arrays import records
from zilzal.publish.presentation.alert import alert
from zilzal.publish.presentation.labels import column_label
from zilzal.publish.presentation.language import Language
from zilzal.publish.presentation.ranges import Row, estimate_text
from zilzal.publish.presentation.wording import geounit_names
from zilzal.publish.qgis import layout_items as items
from zilzal.publish.qgis.markup import field, literal, node, unevaluated
from zilzal.publish.qgis.panel import PrintLayers
from zilzal.publish.qgis.print_subject import PrintSubject
from zilzal.results.model import Results

_MAP_MM, _SIDE_MM, _EDGE_MM, _TOP_MM = (296, 232), 88, 13, 37
_LINE_MM = 10.5
_ACCENT, _GREY, _NOTE = "#1f3a5f", "#5c5c5c", "#9c1c1c"
_LEAST_SPAN_DEGREES = 0.003


@dataclass(frozen=True)
class Layouts:
    results: Results
    language: Language
    subject: PrintSubject
    layers: PrintLayers
    extent: Mapping[str, float]
    """Of the town, in the project's CRS."""
    degrees: Element
    """The CRS of the grid."""

    def element(self) -> Element:
        has_atlas = self.results.geounits.geometry.notna().any()
        return node("Layouts", self._sheet(), *([self._atlas()] if has_atlas else []))

    def _sheet(self) -> Element:
        results, language, subject = self.results, self.language, self.subject
        figures = {column: self._figure(subject.summary, column) for column in subject.columns}
        title, caption = unevaluated(results.study.name), unevaluated(subject.caption)
        parts = self._page(title, caption, figures, self.layers.sheet)
        banner = [self._banner()] if results.scenarios else []
        return items.layout(language.text("A3 sheet"), *banner, *parts)

    def _banner(self) -> Element:
        language = self.language
        level = alert(self.subject.summary)
        return items.label(
            "alert",
            language.text(level.name),
            (self._side_left, 12, _SIDE_MM, 14),
            14,
            rtl=language.rtl,
            bold=True,
            colour=level.ink,
            ground=level.colour,
        )

    def _atlas(self) -> Element:
        results, language = self.results, self.language
        rows = records(self.subject.geounits)
        name = self._by_geounit(geounit_names(results.geounits, language, unique=True))
        figures = {
            column: f"[% {self._by_geounit([self._figure(row, column) for row in rows])} %]"
            for column in self.subject.columns
        }
        caption = f"{results.study.name} — {self.subject.caption}"
        following = node("AtlasMap", atlasDriven=1, scalingMode=2, margin=0.15)
        atlas = node(
            "Atlas",
            enabled=1,
            coverageLayer=self.layers.pages,
            pageNameExpression=name,
            filenamePattern="'atlas_' || @atlas_featurenumber",
            filterFeatures=1,
            featureFilter="$geometry IS NOT NULL",
            sortFeatures=1,
            sortKey=self.subject.order,
            sortAscending=1,
            hideCoverage=0,
        )
        title = "[% @atlas_pagename %]"
        parts = self._page(title, unevaluated(caption), figures, self.layers.atlas, following)
        return items.layout(language.text("Atlas by geounit"), *parts, atlas)

    def _by_geounit(self, texts: Sequence[str]) -> str:
        """An expression that gives the text of the page's geounit. QGIS rounds nothing."""
        ids = self.results.geounits["id"]
        # A label's expression would end at the first %], so none is left in it.
        words = (
            literal(word).replace("%]", "%' || ']")
            for pair in zip(ids, texts, strict=True)
            for word in pair
        )
        return f"map_get(map({', '.join(words)}), {field('id')})"

    def _figure(self, row: Row, column: str) -> str:
        return self.language.directed(estimate_text(row, column, self.language))

    @property
    def _side_left(self) -> float:
        return _EDGE_MM if self.language.rtl else items.A3_MM[0] - _EDGE_MM - _SIDE_MM

    def _page(
        self,
        title: str,
        caption: str,
        figures: Mapping[str, str],
        layers: PrintLayers.Chosen,
        *following: Element,
    ) -> Iterator[Element]:
        results, language, rtl = self.results, self.language, self.language.rtl
        (width, height), side = _MAP_MM, self._side_left
        left = items.A3_MM[0] - _EDGE_MM - width if rtl else _EDGE_MM
        bottom = _TOP_MM + height
        grid = self._grid(bool(following))
        box: items.Box = (left, _TOP_MM, width, height)
        yield items.map_frame(box, layers.drawn, self._fitted(), grid, *following)
        yield items.scale_bar((left + 3, bottom - 14, 70, 11))
        yield items.north_arrow((left + width - 12, _TOP_MM + 3, 9, 16))
        size = min(22, max(9, 1200 // max(len(title), 1)))
        box = (left, 10, width, 12)
        yield items.label("title", title, box, size, rtl=rtl, bold=True, colour=_ACCENT)
        yield items.label("caption", language.directed(caption), (left, 22, width, 9), 12, rtl=rtl)
        note = unevaluated(language.directed(self.subject.note))
        box = (left, bottom + 7, width, 14)
        yield items.label("note", note, box, 9, rtl=rtl, bold=True, colour=_NOTE)

        top: float = _TOP_MM
        currency = results.study.outputs.currency
        for column, text in figures.items():
            heading, box = column_label(column, language, (), currency), (side, top, _SIDE_MM, 5)
            yield items.label(f"{column} heading", heading, box, 8, rtl=rtl, colour=_GREY)
            yield items.label(column, text, (side, top + 3.7, _SIDE_MM, 7), 12, rtl=rtl, bold=True)
            top += _LINE_MM
        yield items.legend((side, top + 3, _SIDE_MM, bottom - top - 23), layers.explained, rtl)
        remarks = [*self.subject.remarks, *([] if following else self.subject.town_remarks)]
        text = unevaluated(language.directed(" ".join(remarks)))
        box = (side, bottom - 19, _SIDE_MM, 41)
        yield items.label("remarks", text, box, 6.5, rtl=rtl, colour=_GREY)

    def _fitted(self) -> dict[str, float]:
        """The town's extent, widened to the shape of the frame."""
        sides = [(self.extent[f"{axis}min"], self.extent[f"{axis}max"]) for axis in "xy"]
        scale = max((high - low) / mm for (low, high), mm in zip(sides, _MAP_MM, strict=True))
        return {
            f"{axis}{end}": (low + high + sign * scale * mm) / 2
            for axis, (low, high), mm in zip("xy", sides, _MAP_MM, strict=True)
            for end, sign in (("min", -1), ("max", 1))
        }

    def _grid(self, by_page: bool) -> Element:
        """A few lines each way, at a round interval."""
        west, south, east, north = self.results.bounds
        span = max(east - west, north - south, _LEAST_SPAN_DEGREES)
        own = "max(bounds_width(@atlas_geometry), bounds_height(@atlas_geometry))"
        most = f"coalesce({own}, {span}) / 2" if by_page else f"{span / 2}"
        interval = (
            f"with_variable('most', {most}, with_variable('power', 10 ^ floor(log10(@most)), "
            "@power * if(@most >= 5 * @power, 5, if(@most >= 2 * @power, 2, 1))))"
        )
        return items.grid(self.degrees, interval, 10 ** math.floor(math.log10(span)))

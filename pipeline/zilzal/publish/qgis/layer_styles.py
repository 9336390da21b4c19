"""How each layer looks in QGIS, and the GeoPackage's `layer_styles` table that says so."""

from collections.abc import Callable, Iterable, Sequence
from functools import cache
from xml.etree.ElementTree import Element

import pyarrow as pa

from zilzal.messages.message import N_
from zilzal.publish.data.annual_tables import description
from zilzal.publish.data.geopackage_layers import Layer
from zilzal.publish.data.plan_words import FIRST_TO_CLEAR
from zilzal.publish.presentation.labels import code_labels, severity_label
from zilzal.publish.presentation.themes import FUNDED_COLOUR, Look, Theme
from zilzal.publish.qgis import renderers
from zilzal.publish.qgis.context_styles import context_style
from zilzal.publish.qgis.markup import document, field, node, options, style_row
from zilzal.publish.qgis.renderers import Rule, Symbol, fill, line, marker
from zilzal.results.model import Results

_WHITE = "#ffffff"
_SEVERITY_COLOURS = {"note": "#8fd3e8", "warning": "#d01c8b"}
_PRIORITY = "#0868ac"
_OPEN_SPACES = ("open_spaces", "open_space_points")
_CONTEXT = ("roads", "waterways", "water", "places", "facilities", *_OPEN_SPACES)
# Elsewhere, these columns are a floor area and a building's worth.
_ALIASES = {
    **{kind: {"area_m2": N_("Area (m²)")} for kind in _OPEN_SPACES},
    "annual_return_periods": {
        "value": N_("In one earthquake"),
        "value_low": N_("Less the sampling error"),
        "value_high": N_("Plus the sampling error"),
    },
}


class LayerStyles:
    """The parts of a style, which are the same in a `.qml` document and in a project."""

    def __init__(self, results: Results, look: Look) -> None:
        self._results, self._look = results, look
        self._alias = cache(lambda column: node("alias", field=column, name=look.label(column)))
        """Many layers have the same columns, and share their elements."""

    def default(self, layer: Layer) -> list[Element]:
        """The style that a layer opens with."""
        look, colours = self._look, self._look.colours
        drawing: list[Element] = []
        match layer.kind:
            case "geounits":
                drawing = self.geounits(look.themes.get("mdr"))
            case "buildings":
                drawing = [self.buildings(look.themes.get("buildings"), layer.geometry_type, layer)]
            case "annual_geounits":
                theme = look.annual.get("annual_deaths") or look.annual.get("annual_collapsed")
                drawing = self.geounits(theme, "annual_collapsed")
            case "annual_buildings":
                drawing = [self.buildings(look.annual.get(layer.kind), layer.geometry_type, layer)]
            case "annual_earthquakes":
                drawing = [renderers.single_renderer(marker(colours.fault, _WHITE, 4, "star", 0.3))]
                name = f"concat({field('source')}, ' M', format_number({field('magnitude')}, 1))"
                drawing.append(renderers.labelling(name, over_point=True))
            case "ruptures":
                outline = fill(colours.fault, colours.fault, 0.35, "no", "dash")
                drawing = [renderers.single_renderer(outline)]
            case "rupture_top_edges":
                edge = renderers.line(_WHITE, 1.4) + renderers.line(colours.fault, 0.9)
                drawing = [renderers.single_renderer(edge)]
            case "epicentres":
                drawing = [renderers.single_renderer(marker(colours.fault, _WHITE, 6, "star", 0.3))]
                drawing.append(renderers.labelling(field("name"), over_point=True))
            case "problems":
                drawing = [renderers.rule_renderer(list(self._problems()))]
            case "retrofit_buildings":
                drawing = [renderers.single_renderer(marker(FUNDED_COLOUR, _WHITE, 2.6, "diamond"))]
                named = f"{field('rank')} || '. ' || {field('building_name')}"
                drawing.append(renderers.labelling(named, over_point=True, size=8))
            case "streets":
                drawing = self.streets()
            case "population":
                drawing = self.geounits(look.themes.get("population"), "residents")
            case kind if kind in _CONTEXT:
                found = {name for rows in layer.chunks() for name in rows["category"].to_pylist()}
                drawing = context_style(layer.kind, found, look.language)
        own = {c: look.language.text(alias) for c, alias in _ALIASES.get(layer.kind, {}).items()}
        return drawing + self.fields(layer.columns, own)

    def streets(self) -> list[Element]:
        """Wider and darker where likelier to be blocked. The first to clear bear their rank."""
        theme, text = self._look.streets, self._look.language.text
        classes = theme.classes
        filters = renderers.class_filters(theme.column, classes)
        rules = [(_is_null(theme), text("No data"), line(self._look.colours.no_data, 0.3))]
        for step, (condition, label) in enumerate(zip(filters, classes.labels, strict=True)):
            width = 0.3 + step / (len(filters) - 1)
            symbol = line(_WHITE, width + 0.4) + line(classes.colours[step], width)
            rules.append((condition, label, symbol))
        rank = field("clearing_rank")
        first = f"if({rank} <= {FIRST_TO_CLEAR}, {rank}, NULL)"
        labels = renderers.labelling(first, on_line=True, colour=_WHITE, halo_colour=_PRIORITY)
        return [renderers.rule_renderer(rules), labels]

    def geounits(self, theme: Theme | None, column: str = "mdr_pct") -> list[Element]:
        """A labelled choropleth. With no theme, every unit has no data."""
        colours = self._look.colours
        no_data = fill(colours.no_data, colours.outline, 0.15)
        no_data += fill(colours.outline, colours.outline, 0.15, "b_diagonal")
        rules = _rules(theme, lambda colour: fill(colour, colours.outline, 0.15))
        rules.append((_is_null(theme, column), self._look.language.text("No data"), no_data))
        local = f"name_{self._look.language.code}"
        names = [c for c in self._results.geounits if c.casefold() == local] + ["name", "id"]
        name = ", ".join(f"nullif(trim({field(column)}), '')" for column in names)
        return [renderers.rule_renderer(rules), renderers.labelling(f"coalesce({name})")]

    def buildings(self, theme: Theme | None, geometry_type: str | None, layer: Layer) -> Element:
        """Points, footprints or, where the layer's type is `Unknown`, rules for both."""
        colours, label = self._look.colours, self._look.language.text("Not assessed")
        blue, rules = colours.unassessed, []
        unassessed = _is_null(theme, "mdr_pct" if layer.scenario else "annual_collapsed")
        if geometry_type != "Point":
            hatched = fill(_WHITE, blue, 0.1) + fill(blue, blue, 0.1, "diagonal_x")
            rules.append((unassessed, label, hatched))
            rules += _rules(theme, lambda colour: fill(colour, colours.outline, 0.06))
        if geometry_type != "MultiPolygon":
            size = 1.7 if self._results.building_rows <= 10_000 else 1.2
            rules.append((unassessed, label, marker(blue, blue, size * 0.8, "cross2", 0.25)))
            rules += _rules(theme, lambda colour: marker(colour, colours.outline, size))
        return renderers.rule_renderer(rules)

    def _problems(self) -> Iterable[Rule]:
        for severity, colour in _SEVERITY_COLOURS.items():
            label = severity_label(severity, self._look.language)
            yield f"severity = '{severity}'", label, marker(colour, _WHITE, 3.2, "triangle", 0.2)

    def fields(self, columns: Sequence[str], joined: dict[str, str] | None = None) -> list[Element]:
        """Aliases for the columns and any `joined` ones, and words for their coded values."""
        language, states = self._look.language, self._look.states
        aliases = {column: self._alias(column) for column in columns}
        aliases |= {c: node("alias", field=c, name=name) for c, name in (joined or {}).items()}
        # Elsewhere, a column named `kind` or `severity` is the user's own.
        ours = ["kind", "severity"] if "remedy" in columns else ["unassessed_reason"]
        ours += ["item"] if "amount_likely_low" in columns else []
        words = {column: code_labels(column, language) for column in ours}
        words["likeliest_state"] = dict(zip(states.values, states.labels, strict=True))
        coded = (node("field", _value_map(words[c]), name=c) for c in words if c in columns)
        return [node("fieldConfiguration", *coded), node("aliases", *aliases.values())]


def _rules(theme: Theme | None, symbol: Callable[[str], Symbol]) -> list[Rule]:
    if theme is None:
        return []
    classes = theme.classes
    filters = renderers.class_filters(theme.column, classes)
    return list(zip(filters, classes.labels, map(symbol, classes.colours), strict=True))


def _is_null(theme: Theme | None, column: str = "mdr_pct") -> str:
    return f"{field(theme.column if theme else column)} IS NULL"


def _value_map(words: dict[str, str]) -> Element:
    values = {label: code for code, label in words.items()}
    settings = node("Option", options(values, "map"), type="Map")
    return node("editWidget", node("config", settings), type="ValueMap")


def style_table(layers: Sequence[Layer], results: Results, look: Look) -> Layer:
    """A default style for each layer and table, in the form in which QGIS saves its own."""
    styles = LayerStyles(results, look)
    rows = [
        style_row(
            layer.name, bool(layer.geometry_type), document(*styles.default(layer), labelsEnabled=1)
        )
        | {"description": description(layer.kind, results, look.language), "owner": "", "ui": ""}
        for layer in layers
    ]
    never = pa.nulls(len(rows), pa.timestamp("ms", "UTC"))
    table = pa.Table.from_pylist(rows).append_column("update_time", never)
    return Layer("layer_styles", None, table.schema, len(rows), lambda: [table])

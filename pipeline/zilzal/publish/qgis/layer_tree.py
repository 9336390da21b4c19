"""The layers of the QGIS project, in their groups, and which of them are switched on."""

from collections.abc import Iterator
from dataclasses import replace
from xml.etree.ElementTree import Element

from zilzal.publish.data.annual_tables import description
from zilzal.publish.data.geopackage_layers import FILE, Layer, geopackage_layers
from zilzal.publish.data.geotiffs import RasterFile, raster_files
from zilzal.publish.data.plan_words import FIRST_TO_CLEAR
from zilzal.publish.presentation.annual.basis import basis_name
from zilzal.publish.presentation.hours import leading_first
from zilzal.publish.presentation.labels import column_label, table_label
from zilzal.publish.presentation.themes import Look, Theme, retrofit_theme
from zilzal.publish.presentation.wording import scenario_caption
from zilzal.publish.qgis import renderers
from zilzal.publish.qgis.layer_styles import LayerStyles
from zilzal.publish.qgis.markup import literal, node
from zilzal.publish.qgis.panel import Group, MapLayer, PrintLayers
from zilzal.results.annual import AnnualResult
from zilzal.results.model import Results, ScenarioResult

BUILDINGS_SHOWN = 100_000
"""With more building rows than this, their layer starts switched off: QGIS would draw slowly."""

_POINTS, _LINES = ("facilities", "places"), ("roads", "waterways", "water")
_OPEN_SPACES = ("open_space_points", "open_spaces")
_ANNUAL = "(annual)"
"""In a layer's id, where a scenario's id would be."""
_PAGE_OUTLINE = "#1f3a5f"


class LayerTree:
    """Builds the layer panel, with only the headline scenario on, and the layouts' layers.

    In place of a scenario, None stands for the average year.
    """

    def __init__(self, results: Results, look: Look) -> None:
        self.results, self.look, self.language = results, look, look.language
        self.styles = LayerStyles(results, look)
        self.layers = {layer.name: layer for layer in geopackage_layers(results)}
        self.rasters = raster_files(results)
        self.has_polygons = bool(results.geounits.geometry.notna().any())
        self.headline = results.headline if results.scenarios else None

    def units(self, scenario: ScenarioResult | None) -> Layer:
        return self.layers[f"geounits_{scenario.id}" if scenario else "annual_geounits"]

    def root(self) -> Group:
        results, text = self.results, self.language.text
        top: list[Group | MapLayer] = []
        if results.problems["lon"].notna().any():
            placed = self.vector(self.layers["problems"], "placed", where="lon IS NOT NULL")
            top.append(replace(placed, name=text("Problems with a place"), on=False))
        top += self.edges()
        if "vs30" in self.look.themes:
            top.append(self.raster(self.rasters[0], self.look.themes["vs30"]))
        if before := self.before():
            top.append(Group(text("Before the earthquake"), before, False, one_at_a_time=True))
        tables = [
            self.vector(layer)
            for layer in self.layers.values()
            if layer.rows and (layer.geometry_type is None or layer.kind == "problems")
        ]
        groups = [self.scenario(scenario) for scenario in results.scenarios]
        groups += [self.annual(results.annual)] if results.annual else []
        return Group("", [*top, *groups, Group(text("Tables"), tables, on=False)])

    def edges(self) -> list[MapLayer]:
        colour = self.look.colours.outline
        style = [renderers.single_renderer(renderers.fill(colour, colour, 0.15, "no"))]
        edges = self.vector(self.units(self.headline), "edges", style)
        name = self.language.text("Geounit boundaries")
        return [replace(edges, name=name)] if self.has_polygons else []

    def before(self) -> list[MapLayer]:
        """The maps by geounit that no scenario changes."""
        themes = filter(None, (self.look.themes.get("population"), self.look.typologies))
        layer = self.layers.get("population")
        return [self.choropleth(layer, theme) for theme in themes] if layer else []

    def choropleth(self, layer: Layer, theme: Theme) -> MapLayer:
        drawn = self.vector(layer, theme.column, self.styles.geounits(theme))
        return replace(drawn, name=self.title(theme))

    def streets(self, scenario: ScenarioResult) -> list[MapLayer]:
        """With a plain ground of their own, as their colours would be lost on a map of damage."""
        if (layer := self.layers.get(f"streets_{scenario.id}")) is None:
            return []
        colours = self.look.colours
        plain = renderers.single_renderer(renderers.fill(colours.zero, colours.outline, 0.15))
        return [
            replace(self.vector(layer), name=self.title(self.look.streets)),
            self.vector(self.units(scenario), "streets", [plain]),
        ]

    def fault(self, scenario: ScenarioResult) -> list[MapLayer]:
        own = f"scenario = {literal(scenario.id)}"
        parts = ("epicentres", "rupture_top_edges", "ruptures") if scenario.outline else ()
        return [self.vector(self.layers[part], scenario.id, where=own) for part in parts]

    def context(self, scenario: ScenarioResult | None, *kinds: str) -> list[MapLayer]:
        """Context layers. Each group has copies, between its buildings and its geounits."""
        own, key = scenario or self.headline, scenario.id if scenario else _ANNUAL
        names = (f"{kind}_{own.id}" if own and kind == "facilities" else kind for kind in kinds)
        return [self.vector(self.layers[n], key) for n in names if n in self.layers]

    def printed(self) -> PrintLayers:
        """The sheet shows geounits where there are several. The atlas shows buildings."""
        results, scenario = self.results, self.headline
        units, fault = self.geounits(scenario)[:1], self.fault(scenario) if scenario else []
        real = [] if results.spread else self.buildings(scenario)[:1]
        buildings = list(Group("", real).layers())
        points, lines = self.context(scenario, *_POINTS), self.context(scenario, *_LINES)
        layer = self.units(scenario)
        outline = renderers.fill(_PAGE_OUTLINE, _PAGE_OUTLINE, 0.9, "no")
        style = [renderers.rule_renderer([("$id = @atlas_featureid", "", outline)])]
        page = [self.vector(layer, "page", style)] if self.has_polygons else []

        def chosen(by_building: bool, *above: MapLayer) -> PrintLayers.Chosen:
            over, under = (buildings, self.edges()) if by_building and buildings else ([], units)
            drawn = [*fault, *points, *above, *over, *lines, *under]
            facilities = self.context(scenario, "facilities")
            return PrintLayers.Chosen(drawn, [*(over[-1:] or units), *facilities, *fault])

        few_units = results.geounits.geometry.notna().sum() < 2
        return PrintLayers(chosen(few_units), chosen(True, *page), f"{layer.name}:edges", page)

    def scenario(self, scenario: ScenarioResult) -> Group:
        text = self.language.text
        rasters = [
            self.raster(file, self.look.shaking[file.measure])
            for file in self.rasters
            if file.scenario == scenario.id
        ]
        ranking = text(
            "Streets: a ranking, with the first {count} to clear numbered", count=FIRST_TO_CLEAR
        )
        retrofits = [] if self.results.annual else list(self.retrofits(scenario))
        groups = [
            Group(text("Fault"), self.fault(scenario)),
            Group(text("Places and facilities"), self.context(scenario, *_POINTS)),
            Group(text("Retrofits"), retrofits, on=False),
            Group(text("Open spaces"), self.context(scenario, *_OPEN_SPACES)),
            Group(ranking, self.streets(scenario), on=False),
            self.by_building(scenario),
            Group(text("Roads and water"), self.context(scenario, *_LINES)),
            Group(text("Ground shaking"), rasters, on=False, one_at_a_time=True),
            Group(text("By geounit"), self.geounits(scenario), one_at_a_time=True),
        ]
        filled = [group for group in groups if group.children]
        name = scenario_caption(scenario, self.language)
        return Group(name, filled, on=scenario is self.headline)

    def annual(self, annual: AnnualResult) -> Group:
        """It is on where there is no scenario. Retrofits are here, as it sets their order."""
        text, language = self.language.text, self.language
        earthquakes = self.layers["annual_earthquakes"]
        groups = [
            Group(text("Places and facilities"), self.context(None, *_POINTS)),
            Group(text("Retrofits"), list(self.retrofits(self.headline)), on=False),
            self.by_building(None),
            Group(text("Roads and water"), self.context(None, *_LINES)),
            Group(text("By geounit"), self.geounits(None), one_at_a_time=True),
        ]
        filled = [group for group in groups if group.children]
        first = [replace(self.vector(earthquakes), on=False)] if earthquakes.rows else []
        name = f"{table_label('annual', language)} — {basis_name(annual, language)}"
        return Group(name, [*first, *filled], on=self.headline is None)

    def by_building(self, scenario: ScenarioResult | None) -> Group:
        text, spread = self.language.text, self.results.spread
        few = self.results.building_rows <= BUILDINGS_SHOWN or not self.has_polygons
        name = text("Spread counts, not real buildings") if spread else text("By building")
        return Group(name, self.buildings(scenario), few and not spread, one_at_a_time=True)

    def themes(self, level: str, scenario: ScenarioResult | None) -> list[Theme]:
        """The themes of one level, with each time of day as a theme of its own."""
        if scenario is None:
            return [theme for theme in self.look.annual.values() if theme.level == level]
        times = leading_first(scenario.leading_time)
        return [
            each
            for theme in self.look.themes.values()
            if theme.level == level
            for each in [theme.at(time) for time in times if time in theme.times] or [theme]
        ]

    def title(self, theme: Theme) -> str:
        """QGIS's legend has no heading but the layer's name, so that gives the unit too."""
        return f"{self.look.title(theme)} — {theme.unit}"

    def geounits(self, scenario: ScenarioResult | None) -> list[MapLayer]:
        layer = self.units(scenario)
        if not self.has_polygons:
            return []
        themes = [t for t in self.themes("geounit", scenario) if t.id != "population"]
        themed = [self.choropleth(layer, t) for t in themes if t.column in layer.columns]
        return themed or [self.vector(layer)]

    def buildings(self, scenario: ScenarioResult | None) -> list[Group | MapLayer]:
        layer = self.layers.get(f"buildings_{scenario.id}" if scenario else "annual_buildings")
        if layer is None:
            return []
        themes = [t for t in self.themes("building", scenario) if t.column in layer.columns]
        return [self.building_theme(layer, t) for t in themes] or [self.building_theme(layer, None)]

    def building_theme(self, layer: Layer, theme: Theme | None) -> Group | MapLayer:
        name = self.title(theme) if theme else table_label(layer.kind, self.language)
        mixed = layer.geometry_type == "Unknown"
        parts = []
        # A layer of QGIS has one type of geometry.
        for kind in ("Point", "MultiPolygon") if mixed else (layer.geometry_type,):
            style = [self.styles.buildings(theme, kind, layer)]
            part = self.vector(layer, f"{theme.id if theme else ''}_{kind}", style)
            source = f"{part.source}|geometrytype={kind}" if mixed else part.source
            parts.append(replace(part, name=name, source=source))
        return Group(name, parts) if mixed else parts[0]

    def retrofits(self, scenario: ScenarioResult | None) -> Iterator[MapLayer]:
        table, chosen = self.layers["retrofits"], self.results.retrofits.buildings
        totals = self.results.retrofits.totals
        totals = totals[totals["scenario"] == scenario.id] if scenario else totals
        for retrofit in self.results.study.retrofits:
            name = retrofit.name or retrofit.id
            key = f"{retrofit.id}:{scenario.id if scenario else _ANNUAL}"
            own = f"retrofit = {literal(retrofit.id)}"
            own += f" AND scenario = {literal(scenario.id)}" if scenario else ""
            if (chosen["retrofit"] == retrofit.id).any():
                first = self.vector(self.layers["retrofit_buildings"], key, where=own)
                yield replace(first, name=f"{name} — {first.name}")
            if self.has_polygons and (theme := self.look.retrofits.get(retrofit.id)):
                rows, units = self.vector(table, key, where=own), self.units(scenario)
                mine = totals["retrofit"] == retrofit.id
                theme, prefix = retrofit_theme(theme, totals[mine]), "retrofit_"
                join = node(
                    "join",
                    joinLayerId=rows.id,
                    joinFieldName="geounit",
                    targetFieldName="id",
                    memoryCache=1,
                    hasCustomPrefix=1,
                    customPrefix=prefix,
                )
                aliases = {prefix + c: column_label(c, self.language) for c in table.columns}
                style = [
                    *self.styles.geounits(replace(theme, column=prefix + theme.column)),
                    node("vectorjoins", join),
                    *self.styles.fields(units.columns, aliases),
                ]
                title = f"{name} — {theme.unit}"
                yield replace(
                    rows,
                    id=f"benefit:{key}",
                    name=title,
                    source=_source(units),
                    style=style,
                    joined=rows,
                )

    def vector(
        self, layer: Layer, key: str = "", drawing: list[Element] | None = None, where: str = ""
    ) -> MapLayer:
        """A layer of the GeoPackage. `key` tells it from others with the same source."""
        style = (
            drawing + self.styles.fields(layer.columns) if drawing else self.styles.default(layer)
        )
        source = _source(layer) + (f"|subset={where}" if where else "")
        # QGIS replaces an id of ten characters or fewer, and then cannot find the layer.
        identity = f"{layer.name}:{key}".ljust(11, "_")
        note = description(layer.kind, self.results, self.language)
        return MapLayer(identity, table_label(layer.kind, self.language), source, style, note=note)

    def raster(self, file: RasterFile, theme: Theme) -> MapLayer:
        style = [renderers.raster_renderer(theme.classes)]
        name = column_label(file.measure, self.language)
        on, note = file.scenario is not None, self.results.study.note
        return MapLayer(file.path, name, f"./{file.path}", style, on, note=note)


def _source(layer: Layer) -> str:
    return f"./{FILE}|layername={layer.name}"

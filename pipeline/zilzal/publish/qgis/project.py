"""`project.qgz`: a QGIS project whose paths are relative, so that its folder can be moved."""

import math
import zipfile
from pathlib import Path
from xml.etree.ElementTree import Element, tostring

from pyproj import CRS, Transformer

from zilzal.base.arrays import Bounds
from zilzal.publish.presentation.annual.basis import basis_notes
from zilzal.publish.presentation.themes import Look
from zilzal.publish.qgis.layer_tree import LayerTree
from zilzal.publish.qgis.layouts import Layouts
from zilzal.publish.qgis.markup import document, node, unevaluated
from zilzal.publish.qgis.panel import Group, MapLayer
from zilzal.publish.qgis.print_subject import print_subject
from zilzal.results.model import Results

FILE = "project.qgz"

_WIDEST_UTM_DEGREES = 10
_MARGIN, _LEAST_MARGIN_M = 0.06, 150


def write_project(results: Results, look: Look, folder: Path) -> None:
    """Write the project, a zip archive of one XML file."""
    study, builder = results.study, LayerTree(results, look)
    tree, printed = builder.root(), builder.printed()
    crs = _map_crs(results.bounds)
    degrees, shown = _crs(CRS.from_epsg(4326)), _crs(crs)
    listed = list(tree.layers())
    layers = listed + [layer.joined for layer in listed if layer.joined] + [*printed.unlisted]
    extent = _extent(results.bounds, crs)
    note = "\n".join(filter(None, [study.note, *basis_notes(results.annual, look.language)]))
    text = document(
        node("title", study.name),
        node("projectCrs", shown),
        _panel(tree),
        node(
            "mapcanvas",
            node("units", "meters"),
            node("extent", *(node(side, str(value)) for side, value in extent.items())),
            node("destinationsrs", shown),
            name="theMapCanvas",
        ),
        node("projectlayers", *(_map_layer(layer, degrees) for layer in layers)),
        _properties(note),
        node("projectMetadata", node("title", study.name), node("abstract", note)),
        node("ProjectViewSettings", node("DefaultViewExtent", shown, **extent)),
        Layouts(
            results, look.language, print_subject(results, look.language), printed, extent, degrees
        ).element(),
        projectname=study.name,
    )
    with zipfile.ZipFile(folder / FILE, "w") as archive:
        entry = zipfile.ZipInfo("project.qgs")
        entry.external_attr = 0o644 << 16
        archive.writestr(entry, text, zipfile.ZIP_DEFLATED)


def _map_crs(bounds: Bounds) -> CRS:
    """The UTM zone of a town or a region; Web Mercator for a country."""
    west, south, east, north = bounds
    if east - west > _WIDEST_UTM_DEGREES:
        return CRS.from_epsg(3857)
    zone = math.floor(((west + east) / 2 + 180) / 6) % 60 + 1
    return CRS.from_epsg((32600 if south + north >= 0 else 32700) + zone)


def _crs(crs: CRS) -> Element:
    return node("spatialrefsys", node("wkt", crs.to_wkt()), node("authid", crs.srs))


def _extent(bounds: Bounds, crs: CRS) -> dict[str, float]:
    west, south, east, north = Transformer.from_crs(4326, crs, always_xy=True).transform_bounds(
        *bounds
    )
    pad = max(_MARGIN * max(east - west, north - south), _LEAST_MARGIN_M)
    return {"xmin": west - pad, "ymin": south - pad, "xmax": east + pad, "ymax": north + pad}


def _panel(item: Group | MapLayer, on: bool = True, seen: bool = True) -> Element:
    """An entry of the layer panel. Only what is on the map shows its legend."""
    on = on and item.on
    state = {"checked": "Qt::Checked" if on else "Qt::Unchecked", "expanded": int(seen and on)}
    if isinstance(item, MapLayer):
        return node("layer-tree-layer", id=item.id, name=item.name, **state)
    if item.one_at_a_time:
        state |= {"mutually-exclusive": 1, "mutually-exclusive-child": 0}
    children = (
        _panel(child, index == 0 or not item.one_at_a_time, seen and on)
        for index, child in enumerate(item.children)
    )
    return node("layer-tree-group", *children, name=item.name, **state)


def _map_layer(layer: MapLayer, crs: Element) -> Element:
    return node(
        "maplayer",
        node("id", layer.id),
        node("datasource", layer.source),
        node("layername", layer.name),
        node("abstract", layer.note),
        node("srs", crs),
        node("provider", "gdal" if layer.is_raster else "ogr", encoding="UTF-8"),
        *layer.style,
        type="raster" if layer.is_raster else "vector",
        labelsEnabled=1,
    )


def _properties(note: str) -> Element:
    """The settings, and the note as the canvas's copyright label."""
    font = node("text-style", node("text-buffer", bufferDraw=1, bufferSize=1), fontSize=10)
    label = node(
        "CopyrightLabel",
        node("Enabled", str(bool(note)).lower(), type="bool"),
        node("Label", unevaluated(note), type="QString"),
        node("Font", tostring(font, encoding="unicode"), type="QString"),
        node("Placement", "0", type="int"),  # bottom left
        node("MarginH", "2", type="int"),
        node("MarginV", "2", type="int"),
    )
    return node(
        "properties",
        node("Paths", node("Absolute", "false", type="bool")),
        node("SpatialRefSys", node("ProjectionsEnabled", "1", type="int")),
        node("Measure", node("Ellipsoid", "EPSG:7030", type="QString")),
        label,
    )

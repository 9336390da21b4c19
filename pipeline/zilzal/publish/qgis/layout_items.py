"""The items of a QGIS print layout. Lengths are in millimetres from the page's top left."""

import base64
import textwrap
from collections.abc import Mapping, Sequence
from uuid import NAMESPACE_OID, uuid5
from xml.etree.ElementTree import Element

from zilzal.publish.qgis import renderers
from zilzal.publish.qgis.markup import FONT, node, options, rgba
from zilzal.publish.qgis.panel import MapLayer

Box = tuple[float, float, float, float]
"""Left, top, width and height."""

A3_MM = (420, 297)
INK = "#1a1a1a"

_TYPES = {
    "page": 65638,
    "map": 65639,
    "picture": 65640,
    "label": 65641,
    "legend": 65642,
    "scale": 65646,
}
_LEGEND_CHARACTERS = 42
"""Of a title's line, in the side panel."""
_LEFT, _RIGHT, _MIDDLE, _TOP = 1, 2, 128, 32
_ARROW = (
    '<svg xmlns="http://www.w3.org/2000/svg" viewBox="0 0 20 40" stroke="#1a1a1a">'
    '<path d="M6 11V2L14 11V2" fill="none" stroke-width="1.6"/>'
    '<path d="M10 14L3 38L10 32Z" fill="#1a1a1a"/><path d="M10 14L17 38L10 32Z" fill="#fff"/></svg>'
)


def _uuid(name: str) -> str:
    return f"{{{uuid5(NAMESPACE_OID, name)}}}"


def _colour(tag: str, colour: str) -> Element:
    channels = zip(("red", "green", "blue", "alpha"), rgba(colour).split(","), strict=True)
    return node(tag, **dict(channels))


def _font(tag: str, size: float, bold: bool = False) -> Element:
    return node(tag, description=f"Sans Serif,{size},-1,5,{75 if bold else 50},0,0,0,0,0", style="")


def _item(
    kind: str, name: str, box: Box, *children: Element, ground: str = "", **settings: object
) -> Element:
    left, top, width, height = box
    return node(
        "LayoutItem",
        _colour("BackgroundColor", ground or "#ffffff"),
        _colour("FrameColor", INK),
        *children,
        type=_TYPES[kind],
        id=name,
        uuid=_uuid(name),
        position=f"{left},{top},mm",
        size=f"{width},{height},mm",
        referencePoint=0,
        zValue=1 if kind == "map" else 2,
        visibility=1,
        background=str(bool(ground)).lower(),
        frame=str(kind == "map").lower(),
        outlineWidthM="0.3,mm",
        **settings,
    )


def layout(name: str, *children: Element) -> Element:
    """One landscape A3 page."""
    white = renderers.symbol(renderers.fill("#ffffff", "#ffffff", 0, dash="no"))
    page = _item("page", "page", (0, 0, *A3_MM), white, ground="#ffffff")
    page.set("zValue", "0")
    pages = node("PageCollection", white, page)
    settings = {"units": "mm", "printResolution": 300, "worldFileMap": _uuid("map")}
    return node("Layout", pages, *children, name=name, **settings)


def label(
    name: str,
    text: str,
    box: Box,
    size: float,
    *,
    rtl: bool,
    bold: bool = False,
    colour: str = INK,
    ground: str = "",
) -> Element:
    """Plain text, in which QGIS evaluates whatever stands between [% and %]."""
    return _item(
        "label",
        name,
        box,
        _font("LabelFont", size, bold),
        _colour("FontColor", colour),
        ground=ground,
        labelText=text,
        htmlState=0,
        halign=_RIGHT if rtl else _LEFT,
        valign=_MIDDLE if ground else _TOP,
        marginX=2 if ground else 0,
        marginY=0,
    )


def map_frame(
    box: Box, layers: Sequence[MapLayer], extent: Mapping[str, float], *parts: Element
) -> Element:
    """A map that keeps to `layers`, so that its title and figures stay true of it."""
    return _item(
        "map",
        "map",
        box,
        node("Extent", **extent),
        node("LayerSet", *(node("Layer", layer.id) for layer in layers)),
        *parts,
        ground="#ffffff",
        keepLayerSet="true",
        followPreset="false",
        drawCanvasItems="false",
        labelMargin="1,mm",
    )


def grid(degrees: Element, interval: str, usual: float) -> Element:
    """Meridians and parallels. `interval` is an expression, and `usual` serves if it fails."""
    steps = (
        node(
            "Option",
            node("Option", name="active", value="true", type="bool"),
            node("Option", name="expression", value=interval, type="QString"),
            node("Option", name="type", value=3, type="int"),
            name=f"dataDefinedMapGridInterval{axis}",
            type="Map",
        )
        for axis in "XY"
    )
    properties = node("Option", node("Option", *steps, name="properties", type="Map"), type="Map")
    sides: dict[str, int] = {}
    for side in ("left", "right", "top", "bottom"):
        upright = side in ("left", "right")
        sides |= {
            f"{side}AnnotationDisplay": 1 if upright else 2,  # latitudes, or longitudes
            f"{side}AnnotationPosition": 1,  # outside
            f"{side}AnnotationDirection": int(upright),
        }
    return node(
        "ComposerMapGrid",
        node("lineStyle", renderers.symbol(renderers.line(INK, 0.15))),
        degrees,
        node("text-style", fontSize=7, textColor=rgba(INK), **FONT),
        node("LayoutObject", node("dataDefinedProperties", properties)),
        name="grid",
        uuid=_uuid("grid"),
        show=1,
        position=3,  # over the layers, under their labels
        gridStyle=1,  # crosses, which are not taken for boundaries
        crossLength=2,
        intervalX=usual,
        intervalY=usual,
        showAnnotation=1,
        annotationFormat=8,  # by the expression
        annotationExpression="round(abs(@grid_number), 4) || '°' || if(@grid_axis = 'x', "
        "if(@grid_number < 0, 'W', 'E'), if(@grid_number < 0, 'S', 'N'))",
        frameAnnotationDistance=1,
        **sides,
    )


def legend(box: Box, layers: Sequence[MapLayer], rtl: bool) -> Element:
    """The symbols of `layers`."""
    side = _RIGHT if rtl else _LEFT
    styles = (
        node("style", _font("styleFont", 9, name == "subgroup"), name=name, alignment=side, **room)
        for name, room in {
            "subgroup": {"marginTop": 3.0},
            "symbol": {"marginTop": 1.2},
            "symbolLabel": {"marginTop": 1.2, "marginLeft": 2.0, "marginRight": 2.0},
        }.items()
    )
    return _item(
        "legend",
        "legend",
        box,
        node("styles", *styles),
        node("layer-tree-group", *map(_legend_entry, layers)),
        map_uuid=_uuid("map"),
        title="",
        symbolAlignment=side,
        symbolWidth=8,
        symbolHeight=3.6,
        boxSpace=0,
        columnCount=1,
        resizeToContents=0,
        fontColor=INK,
    )


def _legend_entry(layer: MapLayer) -> Element:
    """QGIS does not wrap a legend, so a theme's unit goes on a line of its own."""
    lines = (textwrap.fill(part, _LEGEND_CHARACTERS) for part in layer.name.split(" — "))
    title = options({"legend/title-label": "\n".join(lines)})
    return node("layer-tree-layer", node("customproperties", title), id=layer.id, name=layer.name)


def scale_bar(box: Box) -> Element:
    """A scale bar in kilometres, of a round length that fits the box."""
    return _item(
        "scale",
        "scale",
        box,
        node("text-style", fontSize=8, textColor=rgba(INK), **FONT),
        ground="#ffffff",
        mapUuid=_uuid("map"),
        style="Single Box",
        unitType="km",
        unitLabel="km",
        numMapUnitsPerScaleBarUnit=1,
        numUnitsPerSegment=1,
        numSegments=2,
        numSegmentsLeft=0,
        segmentSizeMode=1,
        minBarWidth=box[2] * 0.35,
        maxBarWidth=box[2] * 0.9,
        height=2,
        labelBarSpace=1.5,
        boxContentSpace=1.5,
        outlineWidth=0.2,
    )


def north_arrow(box: Box) -> Element:
    """An arrow that turns with the map, to point to true north."""
    picture = f"base64:{base64.b64encode(_ARROW.encode()).decode()}"
    settings = {"file": picture, "mode": 0, "resizeMode": 0, "northMode": 1, "anchorPoint": 4}
    return _item("picture", "north", box, ground="#ffffff", mapUuid=_uuid("map"), **settings)

"""What is read of NRML's sources. Anything else could change the figures, and is refused."""

from xml.etree.ElementTree import Element

from zilzal.inputs.source_models.entry import Entry
from zilzal.messages.errors import InputError, Kind
from zilzal.messages.message import Message, msg

_RATES = ("truncGutenbergRichterMFD", "incrementalMFD")
_COMMON = {
    *_RATES,
    *("occurRates", "magScaleRel", "ruptAspectRatio", "upperSeismoDepth", "lowerSeismoDepth"),
}
_DISTRIBUTED = {*_COMMON, "nodalPlaneDist", "nodalPlane", "hypoDepthDist", "hypoDepth"}
_TAGS = {
    "pointSource": {*_DISTRIBUTED, "pointGeometry", "Point", "pos"},
    "areaSource": {*_DISTRIBUTED, "areaGeometry", "Polygon", "exterior", "LinearRing", "posList"},
    "simpleFaultSource": {*_COMMON, "simpleFaultGeometry", "LineString", "posList", "dip", "rake"},
}
_REPEATED = ("nodalPlane", "hypoDepth")
_LABELS = ("id", "name", "tectonicRegion")
_ATTRIBUTES = {
    **dict.fromkeys(_TAGS, _LABELS),
    "sourceGroup": (*_LABELS, "srcs_weights"),  # The weights are of exclusive sources alone.
    "areaGeometry": ("discretization",),
    "truncGutenbergRichterMFD": ("aValue", "bValue", "minMag", "maxMag"),
    "incrementalMFD": ("minMag", "binWidth"),
    "nodalPlane": ("probability", "strike", "dip", "rake"),
    "hypoDepth": ("probability", "depth"),
}
_INDEPENDENT = {
    "src_interdep": ("indep",),
    "rup_interdep": ("indep",),
    "cluster": ("false",),
    "grp_probability": ("1", "1.", "1.0"),
    "tom": ("poissontom",),
}
"""The values that leave earthquakes independent of each other and of time."""
SHALLOW_CRUST = "Active Shallow Crust"
_SHALLOW_WORDS = {"active", "shallow", "crust", "crustal", "default", "offshore"}


def tag_of(element: Element) -> str:
    return element.tag.rpartition("}")[2]


def unsupported(entry: Entry, name: str, remedy: Message) -> InputError:
    why = msg("`{name}` is not supported", name=name)
    return entry.refusal(why, remedy, kind=Kind.UNSUPPORTED)


def require_supported(entry: Entry, source: Element, group: Element | None) -> None:
    if (kind := tag_of(source)) not in _TAGS:
        raise unsupported(entry, kind, msg("Use: {choices}.", choices=", ".join(_TAGS)))
    owners = [source] if group is None else [group, source]
    for region in filter(None, (each.get("tectonicRegion") for each in owners)):
        if not set(region.lower().replace("_", " ").split()) <= _SHALLOW_WORDS:
            remedy = msg(
                "The ground-motion models are for active shallow crust. Write `{region}` only if "
                "they suit this source too.",
                region=SHALLOW_CRUST,
            )
            raise unsupported(entry, region, remedy)
    parts = list(source.iter())[1:]
    tags = [tag_of(each) for each in parts]
    for tag in (tag for tag in tags if tag not in _TAGS[kind]):
        remedy = msg("Use: {choices}.", choices=", ".join(_RATES))
        raise unsupported(entry, tag, remedy if tag.endswith("MFD") else _without())
    once = ["MFD" if tag in _RATES else tag for tag in tags if tag not in _REPEATED]
    for tag in (tag for tag in once if once.count(tag) > 1):
        raise entry.refusal(
            msg("it has more than one `{name}`", name=tag), msg("Keep one of them.")
        )
    for element in (*owners, *parts):
        _require_known_attributes(entry, element)


def _require_known_attributes(entry: Entry, element: Element) -> None:
    for key, value in element.attrib.items():
        if key in _INDEPENDENT:
            if value.strip().lower() not in _INDEPENDENT[key]:
                remedy = msg("Give independent sources, each with its own annual rates.")
                raise unsupported(entry, f'{key}="{value}"', remedy)
        elif key not in _ATTRIBUTES.get(tag_of(element), ()) and not key.endswith("}id"):
            raise unsupported(entry, f'{key}="{value}"', _without())


def _without() -> Message:
    return msg("Check its spelling, or write the source without it.")

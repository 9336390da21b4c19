"""Source models in OpenQuake's NRML 0.4 and 0.5."""

from collections.abc import Callable, Iterator
from dataclasses import dataclass
from pathlib import Path
from xml.etree.ElementTree import Element

import numpy as np

from zilzal.base.arrays import Bounds, Floats
from zilzal.base.matching import listing
from zilzal.files.xml import parse_xml
from zilzal.hazard.geodesy import distance_to_bounds_km
from zilzal.hazard.sources.distributed import DistributedSource
from zilzal.hazard.sources.epicentres import Epicentres
from zilzal.hazard.sources.faults import FaultSource
from zilzal.hazard.sources.seismicity import Scaling, Seismicity
from zilzal.inputs.source_models.entry import MAGNITUDES, Entry, Written
from zilzal.inputs.source_models.nrml_support import require_supported, tag_of, unsupported
from zilzal.messages.errors import Kind, refusal
from zilzal.messages.message import msg
from zilzal.messages.problems import Problems
from zilzal.study.annual import Annual

SeismicSource = DistributedSource | FaultSource

_POINT_LIKE: Scaling = dict.fromkeys(("strike_slip", "reverse", "normal"), (-4.0, 0.0))
"""`PointMSR`: a square of 10 m at any magnitude, as read in OpenQuake 3.26.2."""
_OVERHANG_KM = 300
"""A choice: no rupture extends further than this from the places that draw its source."""
_ELSEWHERE_KM = 2000
"""A source this far away, which would be near with its axes swapped, is taken for a slip."""
_WITH_DEPTH = ("complexFaultGeometry", "kiteSurface", "griddedSurface")


def read_nrml_sources(
    path: Path,
    settings: Annual,
    scaling: Scaling,
    town: Bounds,
    within_km: float,
    problems: Problems,
) -> Iterator[SeismicSource]:
    """The sources that may reach the town. The others need not be of a kind that is supported."""
    seen = set()
    for number, (element, group) in enumerate(_elements(path), 1):
        entry = Entry(str(path), element.get("id", "").strip() or f"#{number}")
        with problems.collecting():
            if entry.id in seen:
                why, remedy = msg("an earlier source has this id"), msg("Keep one of them.")
                raise entry.refusal(why, remedy, kind=Kind.DUPLICATE)
            seen.add(entry.id)
            source = _Source(entry, element, settings, scaling)
            if source.may_reach(town, within_km):
                require_supported(entry, element, group)
                yield source.read()


def _elements(path: Path) -> list[tuple[Element, Element | None]]:
    """Each source with its group, which NRML 0.4 does not have."""
    either = msg('Give `sources` an NRML source model, or "algeria".')
    if not path.is_file():
        raise refusal(Kind.FILE, msg("is neither a file nor a built-in model"), either, file=path)
    root = parse_xml(path)
    if root.find(".//{*}logicTree") is not None:
        named = " ".join(each.text or "" for each in root.findall(".//{*}uncertaintyModel"))
        files = listing(word for word in named.split() if word.lower().endswith(".xml"))
        message = msg("is a `logicTree`, and not a source model")
        remedy = msg("Give `sources` one source model, such as {file}.", file=files or "model.xml")
        raise refusal(Kind.UNSUPPORTED, message, remedy, file=path)
    found: list[tuple[Element, Element | None]] = []
    for child in root.findall("{*}sourceModel/*"):
        is_group = tag_of(child) == "sourceGroup"
        found += [(each, child) for each in child] if is_group else [(child, None)]
    if not found:
        raise refusal(Kind.FILE, msg("has no `sourceModel` with a source"), either, file=path)
    return found


@dataclass(frozen=True)
class _Source:
    entry: Entry
    element: Element
    settings: Annual
    scaling: Scaling

    def may_reach(self, town: Bounds, within_km: float) -> bool:
        places = self._places()
        if not len(places):
            return True
        away_km = _box_away_km(places, town)
        swappable = away_km > _ELSEWHERE_KM and np.abs(places).max() <= 90
        if swappable and _box_away_km(places[:, ::-1], town) <= within_km:
            why = msg(
                "it is {km:,.0f} km from the town, and would be near with longitude and latitude "
                "swapped",
                km=away_km,
            )
            remedy = msg("Give the longitude and then the latitude of each place, in degrees.")
            raise self.entry.refusal(why, remedy, kind=Kind.CRS)
        return away_km <= within_km + _OVERHANG_KM

    def read(self) -> SeismicSource:
        readers: dict[str, Callable[[], SeismicSource]] = {
            "pointSource": self._point,
            "areaSource": self._area,
            "simpleFaultSource": self._fault,
        }
        return readers[tag_of(self.element)]()

    def _places(self) -> Floats:
        """Every place that draws it, whatever its kind."""
        geometries = (self.element.findall(f".//{{*}}{name}") for name in _WITH_DEPTH)
        deep = {part for found in geometries for each in found for part in each.iter()}
        places = [np.empty((0, 2))]
        for part in self.element.iter():
            if (name := tag_of(part)) in ("pos", "posList"):
                numbers = (part.text or "").split()
                places.append(self.entry.places(name, [*numbers], 3 if part in deep else 2))
            elif "lon" in part.attrib:
                places.append(self.entry.places(name, [part.get("lon"), part.get("lat")]))
        return np.concatenate(places)

    def _child(self, name: str) -> Element:
        found = self.element.find(f".//{{*}}{name}")
        if found is None:
            raise self.entry.refusal(msg("it has no {key}", key=f"`{name}`"), msg("Add it."))
        return found

    def _text(self, name: str) -> tuple[str, str]:
        return name, (self._child(name).text or "").strip()

    def _point(self) -> DistributedSource:
        self._child("pos")
        first, *others = self._places().tolist()
        if others:
            why = msg("it has more than one `{name}`", name="pos")
            raise self.entry.refusal(why, msg("Keep one of them."))
        return self._distributed(Epicentres.at(*first))

    def _area(self) -> DistributedSource:
        self._child("posList")
        spacing: Written = "area_spacing_km", self.settings.area_spacing_km
        if own := self._child("areaGeometry").get("discretization"):
            spacing = "discretization", own
        return self._distributed(self.entry.grid(self.entry.outline(self._places()), spacing))

    def _distributed(self, epicentres: Epicentres) -> DistributedSource:
        entry = self.entry
        seismicity = self._seismicity({"WC1994": self.scaling, "PointMSR": _POINT_LIKE})
        crust_km = seismicity.top_km, seismicity.bottom_km
        planes = [
            [self._weight(each), *entry.plane(*_attributes(each, "strike", "dip", "rake"))]
            for each in self._child("nodalPlaneDist")
        ]
        depths = [
            [self._weight(each), entry.depth_km(("depth", each.get("depth")), *crust_km)]
            for each in self._child("hypoDepthDist")
        ]
        weighted = entry.weighted("nodalPlaneDist", planes), entry.weighted("hypoDepthDist", depths)
        return DistributedSource(seismicity, epicentres, *weighted)

    def _weight(self, element: Element) -> float:
        return self.entry.number(("probability", element.get("probability")), 0, 1)

    def _fault(self) -> FaultSource:
        self._child("posList")
        entry = self.entry
        step_km = entry.number(("fault_spacing_km", self.settings.fault_spacing_km), 0.001, 1000)
        fault = FaultSource(
            self._seismicity({"WC1994": self.scaling}),
            entry.trace(self._places()),
            entry.dip(self._text("dip")),
            entry.rake(self._text("rake")),
            step_km,
        )
        if not fault.rupture_steps.all():
            why = msg("its smallest rupture is less than half a step long or wide")
            raise entry.refusal(why, msg("Lower `{key}`.", key="fault_spacing_km"), step_km)
        return fault

    def _seismicity(self, relations: dict[str, Scaling]) -> Seismicity:
        entry = self.entry
        if (relation := self._text("magScaleRel")[1]) not in relations:
            raise unsupported(entry, relation, msg("Use: {choices}.", choices=", ".join(relations)))
        name = self.element.get("name", "").strip()
        return Seismicity(
            entry.id if name in ("", entry.id) else f"{name} ({entry.id})",
            *self._rates(),
            relations[relation],
            entry.aspect_ratio(self._text("ruptAspectRatio")),
            *entry.crust_km(self._text("upperSeismoDepth"), self._text("lowerSeismoDepth")),
        )

    def _rates(self) -> tuple[Floats, Floats]:
        entry, bins = self.entry, self.element.find(".//{*}incrementalMFD")
        if bins is None:
            law = self._child("truncGutenbergRichterMFD")
            a, b, least, most = _attributes(law, "aValue", "bValue", "minMag", "maxMag")
            return entry.gutenberg_richter(a, b, least, most, self.settings.magnitude_step)
        name, text = self._text("occurRates")
        remedy = msg("Give the number of earthquakes a year in each bin of magnitude.")
        rates = np.array(
            [entry.number((name, each), 0, 1e4, remedy) for each in text.split() or [""]]
        )
        first, width = _attributes(bins, "minMag", "binWidth")
        steps = entry.number(width, 0.001, 1) * np.arange(len(rates))
        magnitudes = (entry.number(first, *MAGNITUDES) + steps).round(6)
        largest = magnitudes[rates > 0].max(initial=magnitudes[0])
        entry.number(("minMag + n binWidth", largest), *MAGNITUDES)
        return entry.rates(magnitudes, rates, remedy)


def _attributes(element: Element, *names: str) -> list[Written]:
    return [(name, element.get(name)) for name in names]


def _box_away_km(places: Floats, town: Bounds) -> float:
    """From the town to the nearest point of the box that holds the places."""
    west, south, east, north = town
    lon, lat = np.unwrap(places[:, 0], period=360), places[:, 1]
    middle = west + (east - west) % 360 / 2
    lon = lon - 360 * np.round((lon.mean() - middle) / 360)
    nearest_lon = np.clip([middle], lon.min(), lon.max())
    nearest_lat = np.clip([(south + north) / 2], lat.min(), lat.max())
    return distance_to_bounds_km(nearest_lon, nearest_lat, town)

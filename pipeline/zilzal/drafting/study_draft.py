"""A first study.toml, drafted from the layers in a folder."""

import re
from collections.abc import Iterator
from pathlib import Path

from zilzal.base.arrays import Bounds
from zilzal.base.matching import fold, listing
from zilzal.drafting.column_sections import column_lines, part_marker
from zilzal.drafting.fault_choice import holds_faults
from zilzal.drafting.folder_scan import Layer, files_in, layers_in
from zilzal.drafting.layer_roles import Guess, guess
from zilzal.drafting.locality import locate, positioned, positions
from zilzal.drafting.scenario_sections import scenario_lines
from zilzal.drafting.study_lines import assumption, comment, in_language, inline, quoted, to_fill
from zilzal.drafting.typology_sections import draft_typologies
from zilzal.files.rasters.bands import is_raster
from zilzal.files.rasters.sampling import locate_raster
from zilzal.files.sources import FORMATS
from zilzal.files.vectors.locator import Locator
from zilzal.inputs.inventory.town_bounds import near_layer
from zilzal.messages.errors import InputError, Kind, refusal
from zilzal.messages.problems import Problems
from zilzal.study.load import PLACEHOLDER
from zilzal.study.model import FORMAT
from zilzal.study.sections import Source

STIFF_SOIL_VS30 = 400
USUAL_STOREYS = 2
_MOST_UNITS_LISTED = 200
_ELEVATION = r"\b(dem|dtm|mnt|srtm\w*|elevation|altitude|relief|topo\w*)\b|ارتفاع"
_NEVER_LAYERS = (".png", ".jpg", ".jpeg", ".pdf", ".xml", ".ovr", ".hdr", ".prj", ".dbf", ".toml")


def draft_study(folder: Path, lang: str = "en") -> Path:
    """Write `folder/study.toml`, with what could not be guessed marked. Never overwrites one."""
    path = folder / "study.toml"
    if not folder.is_dir():
        raise refusal(Kind.FILE, "is not a folder", "Give the folder of your layers.", file=folder)
    if path.exists() or path.is_symlink():
        raise refusal(Kind.FILE, "is there already", "Rename it to get a new draft.", file=path)
    text = in_language("\n".join(Draft(folder.absolute()).lines(lang)) + "\n", lang)
    try:
        with path.open("x", encoding="utf-8", errors="replace") as stream:
            stream.write(text)
    except OSError as error:
        remedy = "Copy the layers to a folder where you may write."
        raise refusal(
            Kind.OUTPUT, f"cannot be written: {error.strerror}", remedy, file=path
        ) from None
    return path


class Draft:
    """The lines of a study. The form of the QGIS plugin extends it with a user's choices."""

    def __init__(self, folder: Path) -> None:
        self._folder = folder
        files = [path for path in files_in(folder) if path.suffix.lower() not in _NEVER_LAYERS]
        self._rasters = [path for path in files if is_raster(Source(path=path))]
        seen = [item for path in files if path not in self._rasters for item in layers_in(path)]
        self._layers = [item for item in seen if isinstance(item, Layer) and len(item.table)]
        self._unread = [item.problems[0] for item in seen if isinstance(item, InputError)]
        if not self._layers:
            remedy = f"Put the inventory there, as one of: {listing(FORMATS)}."
            nothing = refusal(Kind.FILE, "holds no layer with rows", remedy, file=folder)
            raise InputError([*nothing.problems, *self._unread])
        self._adopt(guess(self._layers))

    def _adopt(self, found: Guess) -> None:
        self._found = found
        placed = (self._found.geounits, self._found.buildings, self._found.vs30)
        places = (near_layer(positioned(layer)) for layer in placed if layer)
        self._near: Bounds | None = next(filter(None, places), None)
        self._locality = locate(self._found)
        self._in_algeria = bool(self._locality and self._locality.in_algeria)

    def lines(self, lang: str) -> Iterator[str]:
        found = self._found
        yield "# Drafted by `zilzal init`. Read each line marked ASSUMED, then run `zilzal check`."
        used = (found.buildings, found.survey, found.geounits, found.vs30)
        unused = [layer for layer in self._layers if layer not in used]
        if idle := [layer for layer in unused if not holds_faults(layer)]:
            yield comment(f"Found, and not used: {listing(idle)}")
        for problem in self._unread:
            yield comment(f"Not read: {self._relative(Path(problem.file))}: {problem.message}")
        yield f"format = {FORMAT}\nname = {quoted(self._name())}"
        yield 'note = ""  # printed on every map'
        yield from self._geounits()
        typologies = draft_typologies(found, self._locality, lang)
        yield from self._buildings(typologies.keys)
        yield from typologies.sections
        yield from self._site()
        lines = {self._relative(each.source.path): each for each in unused if each.shape == "lines"}
        yield from scenario_lines(self._locality, lines, typologies.needs_spectrum)

    def _name(self) -> str:
        """That of the one geounit, or else the folder's."""
        names = self._locality.covered.get("name", ()) if self._locality else ()
        only = [name for name in names if isinstance(name, str)] if len(names) == 1 else []
        return only[0] if only else self._folder.resolve().name

    def _relative(self, path: Path) -> str:
        return path.relative_to(self._folder).as_posix()

    def _source(self, layer: Layer) -> Iterator[str]:
        yield f"path = {quoted(self._relative(layer.source.path))}"
        if layer.source.layer:
            yield f"layer = {quoted(layer.source.layer)}"
        if layer.source.where:
            yield f"where = {inline(layer.source.where)}"
        for key, advice in layer.doubts.items():
            yield f"{key} = {to_fill(advice)}"
        source, table = positioned(layer), layer.table
        table.roles, table.problems = source.columns, Problems()
        with table.problems.collecting():
            Locator(table, source, layer.crs, lambda: self._near)(table)
        yield from _crs_lines(table.problems)

    def _geounits(self) -> Iterator[str]:
        found = self._found
        if found.geounits is None or found.unit_columns is None:
            yield "\n# No districts were found, so the town is one unit. Add them as [geounits]."
            return
        yield "\n[geounits]  # the polygons by which results are added up"
        yield from self._source(found.geounits)
        yield from self._covered_units(found.geounits, found.unit_columns)
        columns = {"id": f"{PLACEHOLDER}: the column of the units' codes"} | found.unit_columns
        if not len(found.geounits.table.frame.columns):
            return
        census = columns.pop("residents", None)
        yield from column_lines("geounits", columns | positions(found.geounits), found.geounits)
        if census:
            own = any(
                layer and "residents" in layer.roles for layer in (found.buildings, found.survey)
            )
            line = f"residents = {quoted(census)}"
            if own:
                yield f"# {line}  # to share among the buildings with no residents of their own"
            elif found.geounits.source.path.suffix.lower() in (".osm", ".pbf"):
                yield f"# {line}  # left out: check it, and that all the buildings are mapped"
            elif self._locality and self._locality.covered.empty:
                yield f"# {line}  # left out: the buildings are too few to house them"
            else:
                yield assumption(line, "all the buildings are homes, and share it by their size")
                return
            if fold(census) == "residents":
                yield 'residents = ""'  # Named as its role, it would be read all the same.

    def _covered_units(self, layer: Layer, columns: dict[str, str]) -> Iterator[str]:
        """A country's communes beside one town's buildings would put a census on empty ground."""
        units = self._locality.units if self._locality else None
        if self._locality and units is not None and "id" in units and not layer.source.where:
            covered = self._locality.covered
            kept = covered if len(covered) else units[units["buildings"] > 0]
            crowded = units["buildings"].gt(0).sum() > len(kept)
            nested = units["buildings"].sum() > 1.5 * self._locality.buildings
            few = 0 < len(kept) <= _MOST_UNITS_LISTED
            if few and not nested and (crowded or len(kept) * 2 <= len(units)):
                where = {columns["id"]: kept["id"].dropna().unique().tolist()}
                yield f"where = {inline(where)}  # the units that the buildings cover"
                return
        if not layer.source.where:
            yield '# where = { level = "district" }  # if the layer mixes levels or regions'

    def _buildings(self, typology_keys: list[str]) -> Iterator[str]:
        found, layer = self._found, self._found.buildings
        yield "\n[buildings]"
        if layer is None:
            yield f"path = {to_fill('points, footprints, or a table of counts by geounit')}"
            return
        yield from self._source(layer)
        yield from part_marker(layer)
        yield from typology_keys
        yield from self._storeys(layer)
        yield '# unassessed = [""]  # labels that are counted, and given no damage figure'
        roles = dict(layer.roles)
        if layer.shape != "none":
            roles.pop("geounit", None)
        elif "geounit" in roles and found.geounits:
            if not found.keyed:
                yield "# Its units are not the geounits. If they are larger ones, write:"
                yield '# parent = { column = "wilaya", share_by = "population" }'
                yield f"parent = {to_fill('as above, or remove this line')}"
        else:
            roles |= dict.fromkeys("xy", f"{PLACEHOLDER}: its column, or give `geounit`")
        if found.survey and "area_m2" in roles and "storeys" in found.survey.roles:
            del roles["area_m2"]
        yield from column_lines("buildings", roles, layer)
        if found.survey and found.keys:
            yield "\n[buildings.survey]  # joined to the layer above"
            yield from self._source(found.survey)
            yield f"key = {quoted(found.keys[0])}\nfootprint_key = {quoted(found.keys[1])}"
            roles = {r: name for r, name in found.survey.roles.items() if r != "geounit"}
            yield from column_lines("buildings.survey", roles, found.survey)

    def _storeys(self, footprints: Layer) -> Iterator[str]:
        layers = [layer for layer in (footprints, self._found.survey) if layer]
        sized = (
            layer.table.frame[name].notna().all()
            for layer in layers
            for role, name in layer.roles.items()
            if role in ("area_m2", "storeys", "height_m")
        )
        if footprints.shape == "footprints" and not any(sized):
            line = f"default_storeys = {USUAL_STOREYS}"
            reason = "for the floor area of footprints whose storeys are unknown"
            yield assumption(line, reason) if self._in_algeria else f"# {line}  # {reason}"

    def _site(self) -> Iterator[str]:
        found = self._found
        named = {path: fold(path.stem).replace("-", " ") for path in self._rasters}
        grids = [path for path in named if re.search(r"vs ?30", named[path])]
        heights = [path for path in named if re.search(_ELEVATION, named[path])]
        yield "\n[site]  # Vs30, in m/s"
        if found.vs30:
            yield from self._source(found.vs30)
            roles = positions(found.vs30) | {"vs30": found.vs30.roles["vs30"]}
            pairs = ", ".join(f"{role} = {quoted(name)}" for role, name in roles.items())
            yield f"columns = {{ {pairs} }}"
            if found.vs30.shape in ("points", "lines"):
                yield 'interpolation = "idw"  # or kriging, nearest'
        elif grids:
            yield f"path = {quoted(self._relative(grids[0]))}"
            problems = Problems()
            with problems.collecting():
                locate_raster(Source(path=grids[0]), problems, self._near)
            yield from _crs_lines(problems)
        if heights:
            yield f"elevation = {quoted(self._relative(heights[0]))}  # Vs30 from its slope"
        for path in (path for path in named if path not in (*grids[:1], *heights[:1])):
            yield comment(
                f"If {self._relative(path)} is Vs30 or heights, give it as `path` or `elevation`."
            )
        own = any(layer and "vs30" in layer.roles for layer in (found.buildings, found.survey))
        if found.vs30 or grids or heights or own:
            yield "# vs30 = 400  # for buildings where nothing else gives a value"
        elif self._in_algeria:
            reason = "stiff soil under the whole town; soft soil shakes more"
            yield assumption(f"vs30 = {STIFF_SOIL_VS30}", reason)
        else:
            yield f"vs30 = {to_fill('one number for the whole town, such as 400')}"


def _crs_lines(problems: Problems) -> Iterator[str]:
    for problem in (problem for problem in problems if problem.severity == "error"):
        if problem.kind == Kind.CRS and problem.row is None:
            yield comment(f"About this file: {problem.message}. {problem.remedy}")
            yield f"crs = {to_fill('its EPSG code')}"
        elif problem.kind == Kind.TRANSFORMATION:
            yield comment(f"{problem.message}. {problem.remedy}")
            yield f"accept_rough_datum = {to_fill('true, if that will do')}"
        else:
            continue
        return

"""A first study.toml, drafted from the layers in a folder."""

from collections.abc import Callable, Iterator
from pathlib import Path

from zilzal.base.arrays import Bounds
from zilzal.base.matching import fold, listing
from zilzal.drafting.column_sections import column_lines, part_marker
from zilzal.drafting.folder_scan import Layer
from zilzal.drafting.layer_roles import Guess, guess
from zilzal.drafting.locality import locate, positioned, positions
from zilzal.drafting.questions import Questions
from zilzal.drafting.roles.account import Listing, listings
from zilzal.drafting.roles.columns import ONE_EACH, settle_count, settle_repeats, settle_residents
from zilzal.drafting.roles.districts import measured
from zilzal.drafting.roles.evidence import Role
from zilzal.drafting.roles.folder import Folder, raster_roles
from zilzal.drafting.roles.tiles import is_numbered_by_part
from zilzal.drafting.scenario_sections import scenario_lines
from zilzal.drafting.source_sections import crs_lines, declined_lines, location_lines, reading_lines
from zilzal.drafting.study_lines import (
    Line,
    Lines,
    asked,
    assumption,
    comment,
    inline,
    printed,
    quoted,
    to_fill,
    unfilled,
    written,
)
from zilzal.drafting.typology_sections import draft_typologies
from zilzal.files.rasters.sampling import locate_raster
from zilzal.inputs.inventory.town_bounds import near_layer
from zilzal.messages.errors import Kind, refusal
from zilzal.messages.message import msg, verbatim
from zilzal.messages.problems import Problems
from zilzal.study.model import FORMAT
from zilzal.study.sections import Source

STIFF_SOIL_VS30 = 400
USUAL_STOREYS = 2
_MOST_UNITS_LISTED = 200


def draft_study(
    folder: Path,
    lang: str = "en",
    questions: Questions | None = None,
    show: Callable[[Listing], None] | None = None,
) -> Path:
    """Write `folder/study.toml`, with what could not be guessed marked. Never overwrites one.

    `show` is given the tables of what each file and column was taken for.
    """
    path = folder / "study.toml"
    if not folder.is_dir():
        message = msg("is not a folder")
        raise refusal(Kind.FILE, message, msg("Give the folder of your layers."), file=folder)
    if path.exists() or path.is_symlink():
        message = msg("is there already")
        raise refusal(Kind.FILE, message, msg("Rename it to get a new draft."), file=path)
    questions = questions or Questions()
    draft = Draft(folder.absolute(), questions)
    text = written(draft.lines(lang), lang)
    questions.refuse_idle_answers()
    try:
        with path.open("x", encoding="utf-8", errors="replace") as stream:
            stream.write(text)
    except OSError as error:
        remedy = msg("Copy the layers to a folder where you may write.")
        message = msg("cannot be written: {reason}", reason=error.strerror)
        raise refusal(Kind.OUTPUT, message, remedy, file=path) from None
    if show:
        for table in draft.listings():
            show(table)
    return path


class Draft:
    """The lines of a study. The form of the QGIS plugin extends it with a user's choices."""

    def __init__(self, folder: Path, questions: Questions) -> None:
        self._folder, self._questions = folder, questions
        self._files = Folder(folder)
        self._rasters = self._files.rasters
        self._adopt(guess(self._files.layers, questions))

    def listings(self) -> Iterator[Listing]:
        others = self._files.other_rows(has_vs30=self._found.vs30 is not None)
        return listings(self._found, self._questions, others)

    def _adopt(self, found: Guess) -> None:
        self._found, questions = found, self._questions
        if layer := found.buildings:
            settle_residents("buildings", layer, layer.roles, layer.total, questions)
            if not found.survey:
                settle_count(layer, questions)
                settle_repeats(layer, questions)
        if found.geounits and found.unit_columns:
            census = measured(found.geounits, found.buildings).census
            settle_residents("geounits", found.geounits, found.unit_columns, census, questions)
        placed = (self._found.geounits, self._found.buildings, self._found.vs30)
        places = (near_layer(positioned(layer)) for layer in placed if layer)
        self._near: Bounds | None = next(filter(None, places), None)
        self._locality = locate(self._found)
        self._in_algeria = bool(self._locality and self._locality.in_algeria)

    def lines(self, lang: str) -> Lines:
        found = self._found
        yield comment(
            msg("Drafted by `zilzal init`. Read each line marked ASSUMED, then run `zilzal check`.")
        )
        unused = [layer for layer in self._files.layers if layer not in found.used]
        if unused:
            yield comment(msg("Found, and not used: {idle}", idle=listing(unused)))
        for problem in self._files.unread:
            yield comment(msg("Not read: {file}: {why}", file=problem.file, why=problem.message))
        if broken := self._files.broken_question():
            yield from asked(broken, self._questions)
        yield f"format = {FORMAT}\nname = {quoted(self._name())}"
        yield printed("note", verbatim(self._files.note))
        yield from self._geounits()
        typologies = draft_typologies(found, self._locality, lang, questions=self._questions)
        yield from self._buildings(typologies.keys)
        yield from typologies.sections
        yield from self._site()
        yield from self._context()
        lines = {layer.label: layer for layer in found.having(Role.FAULTS)}
        yield from scenario_lines(self._locality, lines, typologies.needs_spectrum, self._questions)

    def _name(self) -> str:
        """The study's name: that of its only geounit, or else the folder's."""
        names = self._locality.covered.get("name", ()) if self._locality else ()
        only = [name for name in names if isinstance(name, str)] if len(names) == 1 else []
        return only[0] if only else self._folder.resolve().name

    def _relative(self, path: Path) -> str:
        return path.relative_to(self._folder).as_posix()

    def _source(self, layer: Layer) -> Lines:
        for part in layer.parts or [layer]:
            part.label = self._relative(part.source.path)
        raised = (each for key, each in self._questions.raised.items() if key.endswith(".path"))
        choice = next(
            (q for q in raised if any(r.settings == layer.location for r in q.readings)), None
        )
        if choice:
            yield from asked(choice, self._questions)
        else:
            yield from location_lines(layer)
        yield from reading_lines(layer, self._near)

    def _context(self) -> Lines:
        for layer in self._found.context:
            kind = self._found.findings[layer].role.name.lower()
            yield f"\n[[context]]\nkind = {quoted(kind)}"
            yield from self._source(layer)
            if placed := positions(layer):
                yield f"columns = {inline(placed)}"

    def _geounits(self) -> Lines:
        found = self._found
        if found.geounits is None or found.unit_columns is None:
            yield Line(
                "\n",
                msg("No districts were found, so the town is one unit. Add them as [geounits]."),
            )
            return
        yield Line("\n[geounits]", msg("the polygons by which results are added up"))
        yield from self._source(found.geounits)
        yield from self._covered_units(found.geounits, found.unit_columns)
        columns: dict[str, str] = {
            "id": unfilled(msg("the column of the units' codes"))
        } | found.unit_columns
        if not len(found.geounits.table.frame.columns):
            return
        census = columns.pop("residents", None)
        yield from column_lines(
            "geounits", columns | positions(found.geounits), found.geounits, self._questions
        )
        if census and "geounits.columns.residents" not in self._questions.raised:
            own = any(
                layer and "residents" in layer.roles for layer in (found.buildings, found.survey)
            )
            line = f"residents = {quoted(census)}"
            if own:
                yield Line(
                    f"# {line}", msg("to share among the buildings with no residents of their own")
                )
            elif found.geounits.source.path.suffix.lower() in (".osm", ".pbf"):
                yield Line(
                    f"# {line}", msg("left out: check it, and that all the buildings are mapped")
                )
            elif self._locality and self._locality.covered.empty:
                yield Line(f"# {line}", msg("left out: the buildings are too few to house them"))
            else:
                yield assumption(
                    line, msg("all the buildings are homes, and share it by their size")
                )
                return
            if fold(census) == "residents":
                yield 'residents = ""'  # Named as its role, it would be read all the same.

    def _covered_units(self, layer: Layer, columns: dict[str, str]) -> Lines:
        """A `where` that keeps only the units with buildings, so no census is on empty ground."""
        units = self._locality.units if self._locality else None
        if self._locality and units is not None and "id" in units and not layer.source.where:
            covered = self._locality.covered
            kept = covered if len(covered) else units[units["buildings"] > 0]
            crowded = units["buildings"].gt(0).sum() > len(kept)
            nested = units["buildings"].sum() > 1.5 * self._locality.buildings
            few = 0 < len(kept) <= _MOST_UNITS_LISTED
            if few and not nested and (crowded or len(kept) * 2 <= len(units)):
                where = {columns["id"]: kept["id"].dropna().unique().tolist()}
                yield Line(f"where = {inline(where)}", msg("the units that the buildings cover"))
                return
        if not layer.source.where:
            yield Line(
                '# where = { level = "district" }', msg("if the layer mixes levels or regions")
            )

    def _buildings(self, typology_keys: Lines) -> Lines:
        found, layer = self._found, self._found.buildings
        yield "\n[buildings]"
        if layer is None:
            yield to_fill("path", msg("points, footprints, or a table of counts by geounit"))
            return
        yield from self._source(layer)
        yield from part_marker(layer)
        yield from declined_lines(found, self._questions)
        yield from typology_keys
        yield from self._storeys(layer)
        yield Line(
            '# unassessed = [""]', msg("labels that are counted, and given no damage figure")
        )
        roles = dict(layer.roles)
        if is_numbered_by_part(layer):
            roles["id"] = ""
        if counts := self._questions.raised.get("buildings.counts"):
            yield from asked(counts, self._questions)
            chosen = self._questions.choose(counts)
            roles |= {"count": ""} if chosen and chosen.name == ONE_EACH else {}
        if layer.shape != "none":
            roles.pop("geounit", None)
        elif "geounit" in roles and found.geounits:
            if not found.keyed:
                yield comment(
                    msg("Its units are not the geounits. If they are larger ones, write:")
                )
                yield '# parent = { column = "wilaya", share_by = "population" }'
                yield to_fill("parent", msg("as above, or remove this line"))
        elif "geounit" in roles:
            advice = msg("its column; or remove `x` and `y`, and add the units as [geounits]")
            roles |= dict.fromkeys("xy", unfilled(advice))
        else:
            roles |= dict.fromkeys("xy", unfilled(msg("its column, or give `geounit`")))
        if found.survey and "area_m2" in roles and "storeys" in found.survey.roles:
            del roles["area_m2"]
        yield from column_lines("buildings", roles, layer, self._questions)
        if found.survey and found.keys:
            yield Line("\n[buildings.survey]", msg("joined to the layer above"))
            yield from self._source(found.survey)
            yield f"key = {quoted(found.keys[0])}\nfootprint_key = {quoted(found.keys[1])}"
            roles = {r: name for r, name in found.survey.roles.items() if r != "geounit"}
            yield from column_lines("buildings.survey", roles, found.survey, self._questions)

    def _storeys(self, footprints: Layer) -> Lines:
        layers = [layer for layer in (footprints, self._found.survey) if layer]
        sized = (
            layer.table.frame[name].notna().all()
            for layer in layers
            for role, name in layer.roles.items()
            if role in ("area_m2", "storeys", "height_m")
        )
        if footprints.shape == "footprints" and not any(sized):
            line = f"default_storeys = {USUAL_STOREYS}"
            reason = msg("for the floor area of footprints whose storeys are unknown")
            yield assumption(line, reason) if self._in_algeria else Line(f"# {line}", reason)

    def _site(self) -> Lines:
        found = self._found
        named = raster_roles(self._rasters)
        grids, heights = (
            [p for p in named if named[p] is role] for role in (Role.VS30, Role.ELEVATION)
        )
        yield Line("\n[site]", msg("Vs30, in m/s"))
        if found.vs30:
            yield from self._source(found.vs30)
            roles = positions(found.vs30) | {"vs30": found.vs30.roles["vs30"]}
            pairs = ", ".join(f"{role} = {quoted(name)}" for role, name in roles.items())
            yield f"columns = {{ {pairs} }}"
            if found.vs30.shape in ("points", "lines"):
                yield Line('interpolation = "idw"', msg("or kriging, nearest"))
        elif grids:
            yield f"path = {quoted(self._relative(grids[0]))}"
            problems = Problems()
            with problems.collecting():
                locate_raster(Source(path=grids[0]), problems, self._near)
            yield from crs_lines(problems)
        if heights:
            yield Line(
                f"elevation = {quoted(self._relative(heights[0]))}", msg("Vs30 from its slope")
            )
        for path in (path for path in self._rasters if path not in named):
            yield comment(
                msg(
                    "If {relative} is Vs30 or heights, give it as `path` or `elevation`.",
                    relative=self._relative(path),
                )
            )
        own = any(layer and "vs30" in layer.roles for layer in (found.buildings, found.survey))
        if found.vs30 or grids or heights or own:
            yield Line("# vs30 = 400", msg("for buildings where nothing else gives a value"))
        elif self._in_algeria:
            reason = msg("stiff soil under the whole town; soft soil shakes more")
            yield assumption(f"vs30 = {STIFF_SOIL_VS30}", reason)
        else:
            yield to_fill("vs30", msg("one number for the whole town, such as 400"))

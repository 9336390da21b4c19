"""The inventory, read in batches into one clean form."""

from collections.abc import Collection, Iterator, Sequence
from itertools import chain

import geopandas as gpd
import numpy as np
import pandas as pd
import pyarrow as pa
import pyarrow.compute as pc
import shapely

from zilzal.files.crs_remedies import report_strays
from zilzal.files.sources import Opened
from zilzal.files.tables.table import Table
from zilzal.files.vectors.geometry import ground_area_m2, is_polygonal
from zilzal.files.vectors.locator import Hint, Locator, Places, no_hint
from zilzal.files.vectors.outlines import drawn_outlines
from zilzal.inputs.inventory.attributes import (
    AMOUNTS,
    DESCRIPTIONS,
    LABELS,
    Attributes,
    check_building_roles,
)
from zilzal.inputs.inventory.columns.column_checks import SURVEY_ONLY, ColumnChecks
from zilzal.inputs.inventory.columns.quantities import PEOPLE
from zilzal.inputs.inventory.columns.wide_tables import ClassCounts
from zilzal.inputs.inventory.estimates import add_residents, add_storeys
from zilzal.inputs.inventory.footprints import FOOTPRINT, Parts, add_floor_area
from zilzal.inputs.inventory.repeats import report_overlaps, report_repeats
from zilzal.inputs.inventory.survey_join import SurveyJoin
from zilzal.inputs.inventory.units.census import Census
from zilzal.inputs.inventory.units.geounits import CENSUS, UNASSIGNED
from zilzal.inputs.inventory.units.unit_assignment import Placement
from zilzal.inputs.inventory.usage import Usage
from zilzal.inputs.profiles.building_rows import BuildingRows
from zilzal.inputs.typologies.rules import Rules
from zilzal.messages.errors import HARMLESS, Kind, Problem
from zilzal.messages.message import msg
from zilzal.messages.problems import Problems
from zilzal.study.inventory import Buildings

WHOLE_TOWN = "all"


def read_buildings(
    settings: Buildings,
    geounits: gpd.GeoDataFrame | None,
    survey_columns: Sequence[str],
    problems: Problems,
    rows: int = 100_000,
    hint: Hint = no_hint,
    usage: Usage | None = None,
    library: Collection[str] = (),
) -> Iterator[pd.DataFrame]:
    """Frames of at most `rows` rows, with the same columns and types, indexed by the user's rows.

    All have `id`, `geounit`, `typology`, `count`, `lon` and `lat`. The other roles and
    `survey_columns` (as text) are there if the input has them, `geometry` (WKB) for footprints,
    and each other column as `+name`. A row that is spread over its geounit is repeated,
    as is one with several `counts`. `library` helps to tell a heading that is a typology.
    """
    for source in filter(None, (settings, settings.survey)):
        check_building_roles(source.columns, survey_columns, "columns", problems)
    check_building_roles(settings.answers, survey_columns, "answers", problems)
    census = None
    if geounits is not None and CENSUS in geounits:
        if settings.residents_per_dwelling:
            message = msg(
                "`residents_per_dwelling` is not used, since the geounits' census is shared"
            )
            problems.note(Kind.STUDY, message)
            settings = settings.model_copy(update={"residents_per_dwelling": None})
        first_pass = _Inventory(
            settings, geounits, survey_columns, Problems(), hint, library
        ).frames()
        census = Census(geounits, first_pass, settings.residential)
        census.report(problems)
    elif settings.residential and not problems.failed:
        remedy = msg(
            'Give columns = {{ residents = "..." }} in [geounits], or remove `residential`.'
        )
        problems.error(Kind.STUDY, msg("`residential` needs the geounits' census totals"), remedy)
    inventory = _Inventory(settings, geounits, survey_columns, problems, hint, library)
    if usage is not None:
        inventory.describe(usage)
        usage.census_shared = census is not None and census.people_shared > 0
    for frame in inventory.frames():
        if census:
            frame["residents"] = census.residents(frame)
        _report_blanks(frame, str(settings.path), problems)
        if "geometry" in frame:
            frame["geometry"] = _with_points(frame)
        working = [name for name in frame if name.startswith("=") or name == "_unit"]
        frame = frame.drop(columns=working).rename(columns={r: f"_{r}" for r in DESCRIPTIONS})
        for start in range(0, len(frame), rows):
            yield frame.iloc[start : start + rows]


class _Inventory:
    """One pass over the file."""

    def __init__(
        self,
        settings: Buildings,
        geounits: gpd.GeoDataFrame | None,
        survey_columns: Sequence[str],
        problems: Problems,
        hint: Hint,
        library: Collection[str],
    ) -> None:
        self._settings, self._problems, self._file = settings, problems, str(settings.path)
        self._opened = Opened(settings, problems)
        self._tables = self._opened.tables()
        if self._opened.reader.drawing:
            self._tables = iter([drawn_outlines(self._opened.whole())])
        self._first = first = next(self._tables)
        self._counts = None
        if settings.counts:
            self._counts = ClassCounts(settings.counts, first, settings.counts_by)
            first.roles = {**first.roles, "count": "", settings.counts_by: ""}
        self._placement = None if geounits is None else Placement(settings, geounits, problems)
        self._near: Hint = lambda: self._placement.bounds if self._placement else hint()
        self._locate = Locator(first, settings, self._opened.reader.crs, self._near, outlines=True)

        tagged = "geounit" in settings.columns or geounits is not None
        labels = [role for role in (*LABELS, *survey_columns) if role != "geounit" or tagged]
        selections = (settings.residential, *(rule.where for rule in settings.rules))
        self._selected_on = list(dict.fromkeys(chain(*selections)))
        self._survey = None
        if settings.survey:
            self._survey = SurveyJoin(settings.survey, first, labels, self._selected_on, settings)
            first.roles = self._survey.footprint_roles
        consumed = [*self._locate.columns, *(self._counts.columns if self._counts else ())]
        self._attributes = Attributes(
            self._opened, first, labels, self._selected_on, consumed, settings
        )
        known = self._attributes.known
        self._known_rows = BuildingRows(known, first, settings) if known else None
        self._has_census = geounits is not None and CENSUS in geounits
        self._parts = Parts(settings, self._near, problems) if settings.part_marker else None
        self._footprints: bool | None = None
        self._reached = False
        self._usage = Usage()
        self._rules = Rules(settings.rules, self._file, problems, not settings.assume)
        read = [(first, self._attributes)]
        read += [(self._survey.table, self._survey.attributes)] if self._survey else []
        classes = [*library, *settings.typologies, *settings.unassessed]
        self._checks = ColumnChecks(settings, read, survey_columns, classes)
        if not self._placement:
            self._locate.require(first, msg("; counts by unit need [geounits] with their polygons"))
        elif "geounit" not in self._checks.had:
            self._locate.require(first, msg(', or for counts by unit {{ geounit = "..." }}'))
        self._checks.require(self._selected_on)

    def describe(self, usage: Usage) -> None:
        """Fill `usage`. What it says of the rules and storeys grows as the frames are read."""
        self._usage = usage
        position = self._locate.columns
        usage.columns = dict(zip(("x", "y") if position[1:] else ("wkt",), position, strict=False))
        usage.columns |= self._attributes.columns
        if self._counts:
            usage.columns["counts"] = ", ".join(self._counts.columns)
        usage.unused = self._attributes.unused
        if survey := self._survey:
            usage.columns |= survey.attributes.columns
            unused = dict.fromkeys([*usage.unused, *survey.attributes.unused])
            usage.unused = [name for name in unused if name != survey.footprint_key]
        usage.rules = self._rules.taken

    def frames(self) -> Iterator[pd.DataFrame]:
        frames = filter(len, map(self._completed, self._read()))
        placed = self._placement.place(frames) if self._placement else map(_in_named_unit, frames)
        for frame in placed:
            self._checks.add(frame)
            yield frame
        self._checks.conclude()
        self._rules.report()

    def _read(self) -> Iterator[pd.DataFrame]:
        frame = None
        for table in chain([self._first], self._tables):
            table.roles = self._first.roles
            table = self._buildings_of(table)
            if not len(table):
                continue
            places = self._locate(table)
            self._check_reach(places)
            if not self._placement:
                report_strays(table, places.lon, places.lat, msg("the building"))
            frame = self._attributes.read(table).assign(lon=places.lon, lat=places.lat)
            if self._parts:
                self._parts.fill(frame)
            if self._survey:
                frame = self._survey.join(frame, table)
            if self._counts:
                frame = frame.assign(**self._counts.read(table))
            if self._known_rows and self._has_census:
                self._known_rows.empty_uninhabited(frame, table)
            self._add_footprints(frame, table, places)
            self._problems.place(self._file, frame)
            yield frame.copy(deep=False)
        if self._parts:
            self._parts.report()
        if self._known_rows:
            self._known_rows.report()
        if self._survey and frame is not None:
            yield self._survey.without_footprint(frame).assign(**{SURVEY_ONLY: True})

    def _buildings_of(self, table: Table) -> Table:
        """Without the rows that are parts of a building, or that their source says are none."""
        if self._parts:
            parts = self._parts.among(table)
            table.problems.account.set_aside(msg("parts of a building"), table.frame.index[parts])
            table = table.take(~parts)
        if not self._known_rows:
            return table
        vouched = self._survey.covers(table) if self._survey else np.zeros(len(table), dtype=bool)
        for role in self._attributes.columns.keys() & PEOPLE:
            vouched |= table.parse(self._attributes.columns[role]).values > 0
        return self._known_rows.standing(table, vouched)

    def _check_reach(self, places: Places) -> None:
        """Stop at once if no building of the whole file is near the geounits."""
        placement, sample = self._placement, self._locate.sample
        if self._reached or sample is None:
            return
        if placement is None:
            self._locate.check_projection(places, self._near())
        elif not placement.reaches(places):
            again = Opened(self._settings, Problems())
            for table in again.tables():
                locate = Locator(table, self._settings, again.reader.crs, self._near)
                locate.require(table)
                if placement.reaches(locate(table)):
                    break
            else:
                raise placement.misfit(sample, places)
        self._reached = True

    def _add_footprints(self, frame: pd.DataFrame, table: Table, places: Places) -> None:
        if self._footprints is None:
            self._footprints = places.shapes is not None and bool(is_polygonal(places.shapes).any())
        if not self._footprints:
            return
        shapes = places.geometry()
        frame["geometry"] = pd.Series(shapely.to_wkb(shapes), index=frame.index, dtype=object)
        frame[FOOTPRINT] = ground_area_m2(shapes)
        single = np.nan_to_num(frame.get("count", np.ones(len(frame))), nan=1.0) == 1
        report_overlaps(table, places, _ids(frame), single, self._settings.accept_overlaps)

    def _completed(self, frame: pd.DataFrame) -> pd.DataFrame:
        """Add the columns that every frame has, and those derived from the others."""
        frame["count"] = frame["count"].fillna(1.0) if "count" in frame else 1.0
        report_repeats(frame, self._file, self._problems)
        frame["id"] = _ids(frame)
        for role in frame.columns.intersection(self._settings.per_building):
            frame[role] = frame[role] * frame["count"]
        add_storeys(frame, self._settings, self._problems)
        add_residents(frame, self._settings, self._problems)
        if self._footprints:
            self._usage.storeys_assumed |= add_floor_area(frame, self._settings, self._problems)
        if self._counts:
            frame = self._counts.split(frame, self._problems)
        if "typology" not in frame:
            frame["typology"] = pd.Series(np.nan, index=frame.index, dtype="str")
        if self._settings.rules:
            frame["typology"] = self._rules.apply(frame)
        return frame


def _in_named_unit(frame: pd.DataFrame) -> pd.DataFrame:
    units = frame["geounit"].fillna(UNASSIGNED) if "geounit" in frame else WHOLE_TOWN
    return frame.assign(geounit=units)


def _ids(frame: pd.DataFrame) -> pd.Series:
    """The user's ids, or the rows' numbers where there are none."""
    if "id" in frame and not frame["id"].hasnans:
        return frame["id"]
    numbers = pc.cast(pa.array(frame.index.to_numpy()), pa.string())
    rows = pd.Series(numbers, index=frame.index, dtype="str")
    return frame["id"].fillna("row " + rows) if "id" in frame else rows


def _report_blanks(frame: pd.DataFrame, file: str, problems: Problems) -> None:
    for role in AMOUNTS:
        if role in frame and role != "dwellings" and frame[role].hasnans:
            lacking = frame[role].isna()
            if role.startswith("occupants") and "residents" in frame:
                lacking &= frame["residents"].isna()
            blank = frame.loc[lacking, ["id", "lon", "lat"]]
            message = msg(
                "the building has no `{role}`, so the totals that need it leave it out", role=role
            )
            remedy = msg("Fill it in; write 0 if there are none.")
            if role == "area_m2":
                remedy = msg("Give its floor area or, for a footprint, its storeys.")
            plain = HARMLESS if role == "value" else None
            problem = Problem("warning", Kind.MISSING, message, remedy, file, plain=plain)
            problems.add_rows(problem, blank, blank["id"])
    if "residents" in frame and "occupants_night" in frame:
        empty = frame[(frame["residents"] > 0) & (frame["occupants_night"] == 0)]
        message = msg(
            "the building has residents but `occupants_night` is 0, so nobody is hurt at night"
        )
        remedy = msg("Leave its occupants blank to have them follow from its residents.")
        problems.add_rows(Problem("warning", Kind.VALUE, message, remedy, file), empty, empty["id"])


def _with_points(frame: pd.DataFrame) -> pd.Series:
    """The footprints, and a point for each row that has a position but no footprint."""
    shapes = frame["geometry"].to_numpy(dtype=object, na_value=None, copy=True)
    bare = frame["geometry"].isna().to_numpy() & frame["lon"].notna().to_numpy()
    shapes[bare] = shapely.to_wkb(shapely.points(frame[["lon", "lat"]].to_numpy()[bare]))
    return pd.Series(shapes, index=frame.index, dtype=object)

"""The first stage: the user's geounits, buildings and Vs30, checked and stored as chunks."""

from collections import Counter
from collections.abc import Callable, Iterable
from dataclasses import asdict, dataclass
from pathlib import Path

import geopandas as gpd
import numpy as np
import pandas as pd
import pyarrow as pa

from zilzal.base.arrays import Bounds
from zilzal.damage.method import DamageMethod
from zilzal.engine.store.cache import Entry, read_arrow, write_arrow
from zilzal.files.crs_remedies import strays
from zilzal.inputs.ground.site_model import SiteModel, load_site
from zilzal.inputs.inventory.buildings import read_buildings
from zilzal.inputs.inventory.facts import Facts, Reason
from zilzal.inputs.inventory.remainder import with_remainder
from zilzal.inputs.inventory.town_bounds import near_layer, near_ruptures
from zilzal.inputs.inventory.units.geounits import read_geounits
from zilzal.inputs.inventory.usage import Usage
from zilzal.inputs.model_tables import ModelTables
from zilzal.inputs.typologies.labels import TypologyReader
from zilzal.inputs.typologies.mixes import DEFAULT_MIX, Mixes, library_column
from zilzal.inputs.world.rule import Judge
from zilzal.inputs.world.tally import Tally
from zilzal.inputs.world.town import check_town
from zilzal.messages.errors import Kind, Problem
from zilzal.messages.message import msg
from zilzal.messages.problems import Problems
from zilzal.risk.exposure import model_rows
from zilzal.risk.grids import Vs30Grid
from zilzal.risk.typology_split import Parts
from zilzal.study.model import Study

CHUNK_ROWS = 50_000
AMOUNTS = ("residents", "occupants_night", "occupants_day", "occupants_commute", "area_m2", "value")


@dataclass(frozen=True)
class Inventory:
    """A stored inventory.

    Chunks hold the building frames of `inputs`, with `_row`, and with `_unit`, `_label` and
    `_reason`: positions in `facts.units`, in `facts.labels` and in `Reason`. `_stray` marks the
    rows that lie far from the town.
    """

    entry: Entry
    facts: Facts


def prepare(
    study: Study,
    method: DamageMethod | None,
    entry: Entry,
    problems: Problems,
    progress: Callable[[int], None],
) -> Inventory:
    """Read everything into `entry`, going on past errors so that all of them are found."""
    facts = Facts()
    geounits = None
    with problems.collecting():
        if study.geounits:
            geounits = read_geounits(
                study.geounits,
                problems,
                hint=lambda: near_layer(study.buildings) or near_ruptures(study),
            )
            facts.units = geounits["id"].tolist()
            facts.bounds = facts.home = _union([geounits.total_bounds])
    tables = ModelTables(study.tables, problems)
    _read_buildings(study, geounits, method, tables, entry, facts, problems, progress)
    if facts.bounds is None and not problems.failed:
        message = msg("no building has a place")
        remedy = msg("Give the buildings coordinates, or the geounits polygons.")
        problems.error(Kind.GEOMETRY, message, remedy, file=study.buildings.path)
    site = None
    with problems.collecting():
        site = load_site(study.site, tables, problems, facts.bounds)
    if facts.bounds is None:
        return Inventory(entry, facts)

    # A second pass, because a Vs30 source is read only where the buildings turn out to be.
    grid = Vs30Grid(facts.home or facts.bounds)
    speeds: list[float] = []
    for path in entry.chunks:
        rows = _add_vs30_and_check_survey(
            path, site, method, facts, str(study.buildings.path), problems
        )
        grid.add(*(rows[name][~rows["_stray"]].to_numpy() for name in ("lon", "lat", "vs30")))
        speeds += [rows["vs30"].min(), rows["vs30"].max()] if rows["vs30"].notna().any() else []
    facts.understood["vs30"] = [float(min(speeds)), float(max(speeds))] if speeds else None
    facts.understood["rows"] = problems.balances()
    if site and not problems.failed:
        entry.put(facts=facts, tables=tables.used, geounits=_all_units(geounits, facts.units))
        entry.put(vs30=grid.finish(site.at), vs30_readings=site.readings)
    return Inventory(entry, facts)


def _read_buildings(
    study: Study,
    geounits: gpd.GeoDataFrame | None,
    method: DamageMethod | None,
    tables: ModelTables,
    entry: Entry,
    facts: Facts,
    problems: Problems,
    progress: Callable[[int], None],
) -> None:
    settings, file = study.buildings, str(study.buildings.path)
    library, column = method.typologies if method else None, library_column(study.damage)
    mixes = (
        Mixes(settings.assume or DEFAULT_MIX, column, library, tables)
        if library and column
        else None
    )
    if settings.assume and method and not mixes:
        message = msg(
            "`assume` needs a built-in library, of the macroseismic or the capacity method"
        )
        remedy = msg("Give a last rule with a mix of your own labels instead.")
        problems.error(Kind.STUDY, message, remedy)
    typologies = TypologyReader(settings, library, problems, mixes)
    survey_columns = method.survey_columns if method else ()
    usage, units_bounds = Usage(), facts.bounds
    frames = read_buildings(
        settings,
        geounits,
        survey_columns,
        problems,
        hint=lambda: near_ruptures(study),
        usage=usage,
        library=library or (),
    )
    frames = with_remainder(frames, settings, geounits, problems)
    tally, communes = Tally(), None
    chunks = (f.iloc[at : at + CHUNK_ROWS] for f in frames for at in range(0, len(f), CHUNK_ROWS))
    with problems.collecting():
        for number, rows in enumerate(chunks):
            rows = _read_typologies(rows, typologies, method, file, problems)
            codes, units = pd.factorize(rows["geounit"])
            facts.units += units[~units.isin(facts.units)].tolist()
            rows = rows.assign(
                _stray=strays(rows["lon"].to_numpy(), rows["lat"].to_numpy(), units_bounds),
                _row=rows.index,
                _unit=pd.Index(facts.units).get_indexer(units)[codes],
            )
            _add_to_facts(rows, facts)
            tally.add(rows)
            write_arrow(entry.chunk(number), _as_arrow(rows))
            progress(facts.rows)
    typologies.report_unknown()
    facts.labels, facts.mixes = typologies.labels, typologies.mixes
    if facts.rows:
        with problems.collecting():
            year = study.bulletin.people_year if study.bulletin else None
            communes = check_town(tally, geounits, tables, Judge.of(study, problems, file), year)
    by_typology: Counter[str] = Counter()
    for mix, buildings in zip(facts.mixes, tally.by_label.tolist(), strict=False):
        by_typology.update({name: share * buildings for name, share in mix.items()})
    facts.understood = (
        tally.figures() | asdict(usage) | {"typologies": dict(by_typology.most_common())}
    )
    facts.understood["communes"] = communes
    if not facts.rows and not problems.failed:
        remedy = msg("Give the inventory's file.")
        problems.error(Kind.FILE, msg("holds no building"), remedy, file=file)


def _read_typologies(
    rows: pd.DataFrame,
    typologies: TypologyReader,
    method: DamageMethod | None,
    file: str,
    problems: Problems,
) -> pd.DataFrame:
    """Read each row's typology, and find the rows that no survey could make assessable."""
    optional = [role for role in (method.typology_optional_with if method else ()) if role in rows]
    needed = np.ones(len(rows), dtype=bool)
    for role in optional:
        needed &= rows[role].isna().to_numpy()
    rows = typologies.assumed(rows, needed)
    labels, declared, unknown = typologies.read(rows, needed)
    placed = np.isfinite(rows["lon"].to_numpy() + rows["lat"].to_numpy())
    reason = np.select([declared, ~placed], [Reason.DECLARED, Reason.NO_PLACE], Reason.ASSESSED)
    reason[unknown] = Reason.SURVEY

    found = rows[reason == Reason.DECLARED]
    message = msg("the building is of a typology that the study leaves unassessed")
    problems.add_rows(Problem("note", Kind.UNASSESSED, message, "", file), found, found["typology"])
    found = rows[reason == Reason.NO_PLACE]
    message = msg("the building has no place, so it is unassessed")
    problem = Problem("warning", Kind.UNASSESSED, message, msg("Give it a position."), file)
    problems.add_rows(problem, found, found["id"])
    return rows.assign(_label=labels, _reason=reason.astype(np.int8))


def _add_to_facts(rows: pd.DataFrame, facts: Facts) -> None:
    facts.rows += len(rows)
    facts.columns = rows.columns.tolist()
    lon, lat, home = rows["lon"], rows["lat"], ~rows["_stray"].to_numpy()
    facts.bounds = _widened(facts.bounds, lon, lat)
    facts.home = _widened(facts.home, lon[home], lat[home])
    for role in AMOUNTS:
        if role in rows and rows[role].notna().any():
            facts.totals[role] = facts.totals.get(role, 0.0) + float(rows[role].sum())
    if "area_m2" in rows:
        facts.buildings_with_area += float(rows["count"][rows["area_m2"].notna()].sum())
    facts.spread |= "_spread" in rows and bool(rows["_spread"].any())
    if "geometry" in rows:
        facts.geometry = "Unknown"


def _as_arrow(rows: pd.DataFrame) -> pa.Table:
    table = pa.Table.from_pandas(rows, preserve_index=False).replace_schema_metadata()
    if "geometry" not in rows:
        return table
    position = table.schema.get_field_index("geometry")
    return table.set_column(position, "geometry", table["geometry"].cast(pa.binary()))


def _add_vs30_and_check_survey(
    path: Path,
    site: SiteModel | None,
    method: DamageMethod | None,
    facts: Facts,
    file: str,
    problems: Problems,
) -> pd.DataFrame:
    """Give a stored chunk its Vs30, and let the method read its survey. Returns its rows."""
    table = read_arrow(path)
    rows = model_rows(table)
    rows["vs30"] = site.fill(rows, file, problems) if site else rows.get("vs30", np.nan)
    reason = rows["_reason"].to_numpy(copy=True)
    if method:
        parts = Parts.split(rows["_label"].to_numpy(), facts.mixes)
        parts = parts.select(reason[parts.row] == Reason.ASSESSED)
        with problems.collecting():
            stock = method.stock(parts.frame(rows), file, problems)
            reason[parts.row[~stock.assessed]] = Reason.SURVEY

    lacking = rows.index[rows["vs30"].isna() & (reason == Reason.ASSESSED)]
    if site and len(lacking):
        facts.first_without_vs30 = facts.first_without_vs30 or int(lacking[0])
        facts.without_vs30 += len(lacking)
        facts.vs30_remedy = site.gap_remedy
    table = table.drop_columns([name for name in ("vs30", "_reason") if name in table.column_names])
    table = table.append_column("vs30", pa.array(rows["vs30"]))
    write_arrow(path, table.append_column("_reason", pa.array(reason)))
    return rows


def _all_units(geounits: gpd.GeoDataFrame | None, ids: list[str]) -> pd.DataFrame:
    """The user's geounits, then those with no polygon, such as `unassigned`."""
    units = pd.DataFrame({"id": ids, "name": ids, "geometry": None})
    if geounits is None:
        return units
    given = pd.DataFrame(geounits.to_wkb())
    units = pd.concat([given, units.iloc[len(given) :]], ignore_index=True)
    return units.assign(geometry=units["geometry"].astype(object).where(pd.notna, None))


def _widened(bounds: Bounds | None, lon: pd.Series, lat: pd.Series) -> Bounds | None:
    return _union([bounds, (lon.min(), lat.min(), lon.max(), lat.max())])


def _union(boxes: Iterable[Iterable[float] | None]) -> Bounds | None:
    corners = np.array([list(box) for box in boxes if box is not None], dtype=float).reshape(-1, 4)
    corners = corners[np.isfinite(corners).all(axis=1)]
    if not len(corners):
        return None
    west, south = corners[:, :2].min(axis=0).tolist()
    east, north = corners[:, 2:].max(axis=0).tolist()
    return west, south, east, north

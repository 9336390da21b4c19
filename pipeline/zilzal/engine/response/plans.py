"""From each scenario's toll to its plan. Nothing here is cached, or changes the toll."""

from collections.abc import Iterable, Iterator
from dataclasses import replace

import geopandas as gpd
import numpy as np
import pandas as pd
import shapely

from zilzal.engine.loading import Loaded
from zilzal.engine.response.streets import with_streets
from zilzal.engine.store.cache import Entry, read_arrow
from zilzal.hazard.shaking import Sites
from zilzal.inputs.ground.site_model import vs30_at_stations
from zilzal.inputs.model_tables import ModelTables
from zilzal.inputs.surroundings import ContextLayers
from zilzal.messages.message import Message, msg
from zilzal.messages.problems import Problems
from zilzal.results.model import ScenarioResult
from zilzal.results.response import Capacity
from zilzal.risk.facilities import facility_table, find_buildings
from zilzal.risk.response.hospitals import known_sum, priorities, with_beds
from zilzal.risk.response.needs import needs_table
from zilzal.risk.response.shelters import homeless_centres, nearest_sites, sites_of

_DOUBTS = {
    "facilities": ("beds", msg("Part of the list of hospitals and schools is in doubt.")),
    "open_spaces": ("shelter", msg("Part of the list of open spaces is in doubt.")),
    "roads": ("streets", msg("Part of the map of roads is in doubt.")),
}
"""For each kind of context, the topic that its warnings bear on."""


def with_response(
    loaded: Loaded,
    inventory: Entry,
    scenarios: Iterable[ScenarioResult],
    geounits: gpd.GeoDataFrame,
) -> tuple[tuple[ScenarioResult, ...], dict[str, tuple[Message, ...]]]:
    """The scenarios with their plans, and `Results.gaps`."""
    planned = tuple(_with_needs(loaded, result, geounits) for result in scenarios)
    if not planned:
        return (), {}
    if "facilities" in loaded.context.layers:
        planned = tuple(_with_facilities(loaded, inventory, planned))
    planned, street_gaps = with_streets(loaded, inventory, planned, geounits)
    gaps = {
        "supplies": tuple(_supply_gaps(planned[0].capacity)),
        "beds": tuple(_bed_gaps(planned[0].capacity)),
        "shelter": tuple(_shelter_gaps(loaded.context)),
        "streets": tuple(street_gaps),
    }
    for kind in loaded.context.in_doubt:
        topic, doubt = _DOUBTS[kind]
        gaps[topic] += (doubt,)
    return planned, gaps


def _with_needs(
    loaded: Loaded, result: ScenarioResult, geounits: gpd.GeoDataFrame
) -> ScenarioResult:
    rates, homeless = loaded.need_rates, result.summary["homeless"]
    share = rates["seeking_shelter"]
    capacity = Capacity(share, None if homeless is None else share * homeless)
    if (open_spaces := loaded.context.layers.get("open_spaces")) is not None:
        sites = sites_of(open_spaces, rates["site_area_m2"])
        buildings = result.buildings(["geounit", "lon", "lat", "homeless"])
        shelters = nearest_sites(homeless_centres(geounits, buildings), sites)
        result = replace(result, shelters=shelters)
        capacity = replace(capacity, room_people=known_sum(sites["room_people"]))
    return replace(result, needs=needs_table(result, rates), capacity=capacity)


def _with_facilities(
    loaded: Loaded, inventory: Entry, scenarios: Iterable[ScenarioResult]
) -> Iterator[ScenarioResult]:
    """Each facility's shaking, state and priority, and the hospitals' beds."""
    study, facilities = loaded.study, loaded.context.layers["facilities"]
    points = facilities.geometry.to_numpy()
    buildings = find_buildings(points, loaded.context.grounds, map(read_arrow, inventory.chunks))
    lon, lat = shapely.get_x(points), shapely.get_y(points)
    vs30 = vs30_at_stations(study.site, ModelTables(study.tables, Problems()), lon, lat)
    # A building's own Vs30 comes before the site's, for the facility as for its damage.
    own = buildings["vs30"].to_numpy()
    sites = Sites(lon, lat, np.where(np.isnan(own), vs30, own))
    for result in scenarios:
        unusable = [chunk["unusable"].to_numpy() for chunk in result.buildings(["unusable"])]
        hazard = loaded.hazards[result.id]
        table = facility_table(hazard, sites, buildings, np.concatenate(unusable))
        described = pd.concat([facilities[["category", "beds"]], table], axis="columns")
        yield replace(
            result,
            facilities=table.assign(priority=priorities(described)),
            capacity=with_beds(result.capacity, described),
        )


def _supply_gaps(capacity: Capacity) -> Iterator[Message]:
    if capacity.seeking_shelter is None:
        yield msg("The number of homeless people is unknown, so their needs cannot be counted.")


def _bed_gaps(capacity: Capacity) -> Iterator[Message]:
    if not capacity.hospitals:
        yield msg("No hospitals were given, so the beds that remain are unknown.")
    if capacity.hospitals_without_beds:
        yield msg(
            "Hospitals whose beds are unknown, and not counted: {count:,} of {total:,}.",
            count=capacity.hospitals_without_beds,
            total=capacity.hospitals,
        )
    if capacity.hospitals_unassessed:
        yield msg(
            "Hospitals whose building was not assessed, and whose beds are not counted as usable: "
            "{count:,} of {total:,}.",
            count=capacity.hospitals_unassessed,
            total=capacity.hospitals,
        )


def _shelter_gaps(context: ContextLayers) -> Iterator[Message]:
    if (open_spaces := context.layers.get("open_spaces")) is None:
        yield msg("No open spaces were given, so the room for tents is unknown.")
    elif unmeasured := int(open_spaces["area_m2"].isna().sum()):
        yield msg(
            "Open spaces whose area is unknown, and not counted: {count:,} of {total:,}.",
            count=unmeasured,
            total=len(open_spaces),
        )

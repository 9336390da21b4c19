"""Names and sentences that every output shares, in the reader's language."""

from collections import Counter
from collections.abc import Sequence
from dataclasses import replace

import numpy as np
import pandas as pd
import shapely
from pyproj import Geod

from zilzal.inputs.inventory.facts import ASSUMED, UNSPECIFIED
from zilzal.messages.message import N_
from zilzal.places.towns import towns_within
from zilzal.publish.presentation.language import Language
from zilzal.publish.presentation.ranges import Row
from zilzal.results.figures import TIME_NAMES
from zilzal.results.model import Results, ScenarioResult
from zilzal.study.shaking import NUMERALS, degree_label

_EARTH = Geod(ellps="WGS84")
_NEAR_DEGREES = 0.7
_REGION_M = 30_000
"""A study area that is wider than this has no centre that people know."""

CODES = {"rpa2024": "RPA 2024", "rpa2003": "RPA 99/2003", "ec8": "Eurocode 8"}
_MADE_UNITS = {"unassigned": N_("Outside every geounit"), "all": N_("Whole study area")}
_COMPASS = (
    N_("north"),
    N_("north-east"),
    N_("east"),
    N_("south-east"),
    N_("south"),
    N_("south-west"),
    N_("west"),
    N_("north-west"),
)


def geounit_names(geounits: pd.DataFrame, language: Language, unique: bool = False) -> list[str]:
    """The name of each row of `Results.geounits`.

    It is the user's `name_<code>` column for this language where that is filled, else `name`,
    else `id`. With `unique`, a name that several geounits share is followed by the id.
    """
    local = [column for column in geounits if str(column).casefold() == f"name_{language.code}"]
    choices = zip(*(geounits[column] for column in (*local, "name", "id")), strict=True)
    names = []
    for *texts, code in choices:
        filled = (str(text).strip() for text in texts if not pd.isna(text))
        name = next(filter(None, filled), str(code))
        made = code in _MADE_UNITS and name.casefold() == code
        names.append(language.text(_MADE_UNITS[code]) if made else name)
    if not unique:
        return names
    uses = Counter(names)
    pairs = zip(names, geounits["id"], strict=True)
    return [name if uses[name] == 1 else f"{name} ({code})" for name, code in pairs]


def typology_name(name: object, language: Language) -> str:
    if isinstance(name, str) and name.partition(" (")[0] == ASSUMED:
        return language.text("Assumed mix") + name.removeprefix(ASSUMED)
    named = isinstance(name, str) and name not in ("", UNSPECIFIED)
    return str(name) if named else language.text("Not given")


def counted_typology(name: object, buildings: float, language: Language) -> str:
    """Such as "M3_L (120)". A share of a building, which a mix can leave, is never none."""
    return f"{typology_name(name, language)} ({language.number(max(buildings, 1))})"


def intensity_text(intensity: float, language: Language) -> str:
    """Roman numerals for whole and half degrees, such as "IX" or "VIII–IX"; else a decimal."""
    whole, part = divmod(intensity, 1)
    if 1 <= intensity <= len(NUMERALS) and part in (0, 0.5):
        return "–".join(NUMERALS[int(whole) - 1 : int(whole) + (part > 0)])
    return language.number(intensity, 1)


def named_in(results: Results, lang: str) -> Results:
    """With each scenario under its one name in that language, as the data files hold it."""

    def named(scenario: ScenarioResult) -> ScenarioResult:
        name = scenario.settings.name_in(lang)
        settings = scenario.settings.model_copy(update={"name": name})
        summary = scenario.summary | {"name": name or scenario.id}
        return replace(scenario, settings=settings, summary=summary)

    return replace(results, scenarios=tuple(map(named, results.scenarios)))


def scenario_size(scenario: ScenarioResult, language: Language) -> str:
    """A few words on how strong it is, such as "magnitude 7.1". Empty where no figure says so."""
    settings = scenario.settings
    if code := settings.code:
        level = (
            language.text("zone {zone}", zone=code.zone)
            if code.zone
            else language.text("{pga} g on rock", pga=language.number(code.ag_g, None))
        )
        return language.join([CODES[code.name], level])
    if settings.intensity is not None:
        degree = intensity_text(settings.intensity, language)
        return language.text("intensity {degree}", degree=degree)
    if settings.motion and "pga_g" in settings.motion:
        return language.text("PGA {pga} g", pga=language.number(settings.motion["pga_g"], None))
    if scenario.magnitude is not None:
        magnitude = language.number(scenario.magnitude, 1)
        return language.text("magnitude {magnitude}", magnitude=magnitude)
    return ""


def scenario_caption(scenario: ScenarioResult, language: Language, unnamed: str = "") -> str:
    """For a heading: "Blida fault, magnitude 7.1", and its time if it has one.

    A scenario with no name is called `unnamed`, or else by its id.
    """
    time = scenario.settings.time
    caption = _name_and_size(scenario, language, unnamed or scenario.id)
    return language.join([caption, time_text(time, language)]) if time else caption


def time_text(time: str, language: Language) -> str:
    if time in TIME_NAMES:
        return language.text(TIME_NAMES[time])
    date, _, clock = time.rpartition("T")
    if not date:
        return language.text("at {clock}", clock=clock)
    parts = dict(zip(("year", "month", "day"), date.split("-"), strict=True))
    return language.text("{year}-{month}-{day} at {clock}", clock=clock, **parts)


def _name_and_size(scenario: ScenarioResult, language: Language, unnamed: str) -> str:
    size = scenario_size(scenario, language)
    if scenario.settings.intensity is not None:
        # The name of a sweep's step ends with its degree, which the size says already.
        degree = degree_label(scenario.settings.intensity)
        given = scenario.settings.name_in(language.code)
        *name, last = given.split() or [degree]
        rest = " ".join(name).rstrip(",") if last == degree else given
        if rest.casefold() in ("", "intensity", language.text("Intensity").casefold()):
            return size[:1].upper() + size[1:]
        return language.join([rest, size])
    return language.join(filter(None, [_name(scenario, language) or unnamed, size]))


def earthquake_name(key: str) -> str:
    return key.replace("_", " ").title()


def _name(scenario: ScenarioResult, language: Language) -> str:
    settings = scenario.settings
    if (given := settings.name_in(language.code)) or not (settings.code or settings.earthquake):
        return given
    if not settings.earthquake:
        return language.text("The code's design shaking")
    past = earthquake_name(settings.earthquake)
    return language.text("{earthquake}, moved", earthquake=past) if settings.epicentre else past


def scenario_sentence(results: Results, scenario: ScenarioResult, language: Language) -> str:
    """The scenario's earthquake or shaking, in one plain sentence."""
    settings = scenario.settings
    if settings.code:
        return language.text(
            "This is the building code's design shaking, applied everywhere at once. "
            "It is not one earthquake."
        )
    if (outline := scenario.outline) and settings.kind in ("rupture", "earthquake"):
        return language.text(
            "An earthquake of magnitude {magnitude} strikes {where}, at a depth of {depth} km.",
            magnitude=language.number(outline.magnitude, 1),
            where=whereabouts(results, *outline.hypocentre[:2], language),
            depth=language.number(outline.hypocentre[2]),
        )
    if settings.intensity is not None:
        return language.text(
            "An earthquake shakes the whole study area at intensity {degree}, "
            "on a scale from I to XII.",
            degree=intensity_text(settings.intensity, language),
        )
    if settings.motion and "pga_g" in settings.motion:
        return language.text(
            "An earthquake shakes the whole study area alike, "
            "with a peak ground acceleration of {pga} g.",
            pga=language.number(settings.motion["pga_g"], None),
        )
    if settings.kind == "motion":
        return language.text("An earthquake shakes the whole study area alike.")
    if settings.gmfs:
        return language.text(
            "An earthquake shakes the study area as the simulations given with the study show."
        )
    if scenario.magnitude is not None:
        return language.text(
            "An earthquake of magnitude {magnitude} shakes the study area "
            "as the map of shaking given with the study shows.",
            magnitude=language.number(scenario.magnitude, 1),
        )
    return language.text(
        "An earthquake shakes the study area as the map of shaking given with the study shows."
    )


def whereabouts(results: Results, lon: float, lat: float, language: Language) -> str:
    """An epicentre's distance and direction from the nearest town, or else the study area."""
    wide = _NEAR_DEGREES / max(np.cos(np.radians(lat)), 0.1)
    near = (lon - wide, lat - _NEAR_DEGREES, lon + wide, lat + _NEAR_DEGREES)
    if not (towns := towns_within(near, language.code)):
        return _from_study_area(results, lon, lat, language)
    ways = [(*_EARTH.inv(town.lon, town.lat, lon, lat)[::2], town.name) for town in towns]
    azimuth, metres, place = min(ways, key=lambda way: way[1])
    if metres < 1000:
        return language.text("under {place}", place=place)
    bearing = _bearing(azimuth, metres, language)
    return language.text("{distance} km {direction} of {place}", place=place, **bearing)


def _bearing(azimuth: float, metres: float, language: Language) -> dict[str, str]:
    return {
        "distance": language.number(metres / 1000),
        "direction": _direction(azimuth, language),
    }


def _direction(azimuth: float, language: Language) -> str:
    return language.text(_COMPASS[round(azimuth / 45) % 8])


def stretch_names(stretches: Sequence[Row], language: Language) -> list[str]:
    """Each one's street. A name that comes again says where it lies from its first stretch."""
    names: list[str] = []
    firsts: dict[str, tuple[float, shapely.Point]] = {}
    for row in stretches:
        name = row["name"] or language.text("Unnamed street")
        middle = shapely.line_interpolate_point(row["geometry"], 0.5, normalized=True)
        if name in firsts:
            rank, first = firsts[name]
            azimuth, _, metres = _EARTH.inv(first.x, first.y, middle.x, middle.y)
            name = language.text(
                "{street}, {distance} m {direction} of stretch {rank}",
                street=name,
                distance=language.number(max(round(metres, -1), 10)),
                direction=_direction(azimuth, language),
                rank=language.number(rank),
            )
        else:
            firsts[name] = row["clearing_rank"], middle
        names.append(name)
    return names


def _from_study_area(results: Results, lon: float, lat: float, language: Language) -> str:
    """From the centre of a town, or from the nearest geounit of a region."""
    west, south, east, north = results.bounds
    centre, place = ((west + east) / 2, (south + north) / 2), None
    shapes = np.asarray(results.geounits.geometry)
    gaps = shapely.distance(shapes, shapely.Point(lon, lat))
    if _EARTH.inv(west, south, east, north)[2] > _REGION_M and np.isfinite(gaps).sum() > 1:
        nearest = int(np.nanargmin(gaps))
        place = geounit_names(results.geounits.iloc[[nearest]], language)[0]
        if gaps[nearest] == 0:
            return language.text("under {place}", place=place)
        centre = shapes[nearest].centroid.coords[0]
    azimuth, _, metres = _EARTH.inv(*centre, lon, lat)
    bearing = _bearing(azimuth, metres, language)
    if place is not None:
        return language.text("{distance} km {direction} of {place}", place=place, **bearing)
    if metres < 1000:
        return language.text("under the centre of the study area")
    return language.text("{distance} km {direction} of the centre of the study area", **bearing)

"""Readable, translated names for result columns, damage states and kinds of problem."""

import re
from collections.abc import Sequence

from zilzal.messages.message import N_
from zilzal.publish.presentation.alert import LEVELS
from zilzal.publish.presentation.language import Language, catalogue
from zilzal.results.figures import FIGURES, MONEY, figure_of
from zilzal.results.response import ITEMS
from zilzal.study.shaking import degree_label

_STATES = {
    "none": N_("No damage"),
    "slight": N_("Slight"),
    "moderate": N_("Moderate"),
    "extensive": N_("Extensive"),
    "complete": N_("Complete"),
    "d0": N_("D0 no damage"),
    "d1": N_("D1 slight"),
    "d2": N_("D2 moderate"),
    "d3": N_("D3 heavy"),
    "d4": N_("D4 very heavy"),
    "d5": N_("D5 destruction"),
    "negligible": N_("Negligible"),
    "minor": N_("Minor"),
    "severe": N_("Severe"),
    "collapse": N_("Collapse"),
}

_TIMES = {"night": N_("Night"), "day": N_("Day"), "commute": N_("Commute")}
_ENDINGS = {
    "_night": N_("{figure}, at night"),
    "_day": N_("{figure}, by day"),
    "_commute": N_("{figure}, at commuting time"),
    "_24h": N_("{figure}, mean over 24 hours"),
    "_p16": N_("{figure}, 16th percentile"),
    "_p50": N_("{figure}, median"),
    "_p84": N_("{figure}, 84th percentile"),
    "_likely_low": N_("{figure}, likely at least"),
    "_likely_high": N_("{figure}, likely at most"),
    "_low": N_("{figure}, lower bound"),
    "_high": N_("{figure}, upper bound"),
    "_before": N_("{figure}, before the inspections"),
    "_magnitude": N_("{figure}, with another magnitude"),
    "_epicentre": N_("{figure}, with another epicentre"),
    "_depth": N_("{figure}, with another depth"),
    "_strike": N_("{figure}, with another direction of the fault"),
}

_BY_STATE = {
    "n_likeliest_": N_("Buildings by likeliest state: {state}"),
    "n_": N_("Buildings: {state}"),
    "p_": N_("Probability: {state}"),
}

# The columns that are not in the table of figures.
_COLUMNS = {
    "id": N_("Identifier"),
    "name": N_("Name"),
    "building_name": N_("Name of the building"),
    "residents_intensity_unknown": N_("Residents at an unknown intensity"),
    "name_en": N_("Name in English"),
    "name_fr": N_("Name in French"),
    "name_ar": N_("Name in Arabic"),
    "category": N_("Category"),
    "building": N_("Building in the inventory"),
    "note": N_("Note"),
    "scenario": N_("Scenario"),
    "geounit": N_("Geounit"),
    "typology": N_("Typology"),
    "typology_label": N_("Typology as surveyed"),
    "area_m2": N_("Floor area (m²)"),
    "occupants": N_("Occupants"),
    "dwellings": N_("Dwellings"),
    "storeys": N_("Storeys"),
    "year": N_("Year built"),
    "site_class_rpa": N_("Site class (RPA)"),
    "site_class_rpa2024": N_("Site class (RPA 2024)"),
    "site_class_ec8": N_("Site class (Eurocode 8)"),
    "rjb_km": N_("Joyner-Boore distance (km)"),
    "rrup_km": N_("Distance to the rupture (km)"),
    "repi_km": N_("Epicentral distance (km)"),
    "rhypo_km": N_("Hypocentral distance (km)"),
    "pga_g": N_("Peak ground acceleration (g)"),
    "vulnerability_class": N_("Vulnerability class"),
    "likeliest_state": N_("Likeliest damage state"),
    "unassessed_reason": N_("Why it is not assessed"),
    "inspected_state": N_("State found on inspection"),
    "time_of_day": N_("Time of day"),
    "leading_time": N_("Time of day that sets the alert"),
    "alert": N_("Alert"),
    "alert_basis": N_("Alert set by"),
    "harm_measure": N_("Harm measured by"),
    "model": N_("Shaking model"),
    "conversion": N_("Intensity conversion"),
    "method": N_("Damage method"),
    "weight": N_("Weight"),
    "retrofit": N_("Retrofit"),
    "benefit": N_("Benefit measured by"),
    "severity": N_("Severity"),
    "kind": N_("Kind"),
    "message": N_("Message"),
    "remedy": N_("Remedy"),
    "message_en": N_("Message in English"),
    "remedy_en": N_("Remedy in English"),
    "file": N_("File"),
    "rake": N_("Rake (°)"),
    "depth_km": N_("Hypocentre depth (km)"),
    "top_km": N_("Depth of the top edge (km)"),
    "bottom_km": N_("Depth of the bottom edge (km)"),
    "item": N_("Item"),
    "unit": N_("Unit"),
    "street": N_("Street"),
    "site": N_("Site"),
    "level": N_("Level"),
    "for_vehicles": N_("Open to vehicles"),
    "trait": N_("Grouped by"),
    "class": N_("Class"),
    "main_typology": N_("Commonest typology"),
    "source": N_("Source of earthquakes"),
    "strike": N_("Strike (°)"),
    "dip": N_("Dip (°)"),
    "measure": N_("Measure of shaking"),
    "figure": N_("Figure"),
    "basis": N_("Basis"),
    "discount_rate": N_("Discount rate"),
    "life_years": N_("Remaining life (years)"),
    "mean": N_("Mean of the event set"),
    "standard_error": N_("Standard error"),
    "integral": N_("Integral over all earthquakes"),
    **{name: item.label for name, item in ITEMS.items()},
}

_KINDS = {
    "study": N_("Study file"),
    "format": N_("Study format"),
    "file": N_("File"),
    "limit": N_("Size limit"),
    "encoding": N_("Text encoding"),
    "column": N_("Column"),
    "value": N_("Value"),
    "implausible": N_("Implausible figure"),
    "missing": N_("Missing value"),
    "skipped_row": N_("Skipped row"),
    "duplicate": N_("Duplicate"),
    "crs": N_("Coordinate system"),
    "transformation": N_("Datum transformation"),
    "geometry": N_("Geometry"),
    "overlap": N_("Overlap"),
    "unmatched_key": N_("Unmatched key"),
    "unassigned": N_("Outside every geounit"),
    "typology": N_("Typology"),
    "survey": N_("Survey"),
    "unassessed": N_("Not assessed"),
    "fallback": N_("Default value used"),
    "vs30": N_("Vs30"),
    "scenario": N_("Scenario"),
    "selection": N_("Choice of the inspected buildings"),
    "model_range": N_("Outside a model's range"),
    "model_table": N_("Model table"),
    "unsupported": N_("Not supported"),
    "basemap": N_("Basemap"),
    "output": N_("Output"),
}

_TABLES = {
    "summary": N_("Summary"),
    "geounits": N_("Geounits"),
    "buildings": N_("Buildings"),
    "typologies": N_("Typologies"),
    "branches": N_("Logic tree branches"),
    "problems": N_("Problems"),
    "retrofits": N_("Retrofits by geounit"),
    "retrofit_totals": N_("Retrofits"),
    "retrofit_typologies": N_("Retrofits by typology"),
    "retrofit_buildings": N_("Buildings to retrofit first"),
    "ruptures": N_("Rupture seen from above"),
    "rupture_top_edges": N_("Top edge of the rupture"),
    "epicentres": N_("Epicentre"),
    "roads": N_("Roads"),
    "water": N_("Water"),
    "waterways": N_("Watercourses"),
    "places": N_("Places"),
    "facilities": N_("Facilities"),
    "open_spaces": N_("Open spaces"),
    "open_space_points": N_("Open spaces with no outline"),
    "needs": N_("Needs"),
    "capacity": N_("Beds and shelter"),
    "shelters": N_("Nearest open spaces"),
    "streets": N_("Streets"),
    "streets_to_clear": N_("Streets to clear"),
    "population": N_("Population"),
    "stock": N_("Building stock"),
    "annual": N_("Annual risk"),
    "annual_summary": N_("Annual risk in all"),
    "annual_event_set": N_("Check of the event set"),
    "annual_buildings": N_("Annual risk by building"),
    "annual_geounits": N_("Annual risk by place"),
    "annual_typologies": N_("Annual risk by typology"),
    "annual_hazard": N_("Hazard curves"),
    "annual_return_periods": N_("Return periods"),
    "annual_earthquakes": N_("Earthquakes behind the risk"),
}

_FACILITIES = {
    "hospital": N_("Hospital"),
    "clinic": N_("Clinic"),
    "school": N_("School"),
    "fire_station": N_("Fire station"),
    "police": N_("Police"),
}

_SEVERITIES = {"error": N_("Error"), "warning": N_("Warning"), "note": N_("Note")}

_REASONS = {
    "declared": N_("The study leaves this type out"),
    "no_place": N_("It has no position"),
    "survey": N_("The survey says too little"),
    "no_shaking": N_("The scenario gives no shaking here"),
}

_CODES = {
    "likeliest_state": _STATES,
    "unassessed_reason": _REASONS,
    "kind": _KINDS,
    "category": _FACILITIES,
    "alert": {level.level: level.name for level in LEVELS},
    "time_of_day": _TIMES,
    "leading_time": _TIMES,
    "severity": _SEVERITIES,
    "item": {name: item.label for name, item in ITEMS.items()},
}


def column_label(
    column: str, language: Language, states: Sequence[str] = (), currency: str = ""
) -> str:
    """The heading of a result column, with its unit. A user's own column keeps its name.

    `states` names the damage states where they are not those of a built-in scale.
    """
    label = _label(column, language, states) or column
    return f"{label} ({currency})" if currency and figure_of(column).unit == MONEY else label


def _label(column: str, language: Language, states: Sequence[str]) -> str | None:
    if label := FIGURES[column].label if column in FIGURES else _COLUMNS.get(column):
        return language.text(label)
    for prefix, pattern in _BY_STATE.items():
        state = column.removeprefix(prefix)
        if state != column and (state in _STATES or state in states):
            return language.text(pattern, state=state_label(state, language))
    for end, pattern in _ENDINGS.items():
        if column.endswith(end) and (figure := _label(column.removesuffix(end), language, states)):
            return language.text(pattern, figure=figure)
    if match := re.fullmatch(r"rate_(.+)_or_worse", column):
        return language.text(
            "Times a year: {state} or worse", state=state_label(match[1], language)
        )
    if match := re.fullmatch(r"sa(\d)(\d+)_g", column):
        period = language.number(float(".".join(match.groups())), len(match[2]))
        return language.text("Spectral acceleration at {period} s (g)", period=period)
    if match := re.fullmatch(r"chance_deaths_over_(\d+)", column):
        deaths = language.number(int(match[1]), 0)
        return language.text("Chance that deaths pass {deaths}", deaths=deaths)
    if match := re.fullmatch(r"residents_intensity_(\d+)", column):
        return language.text("Residents at intensity {degree}", degree=degree_label(int(match[1])))
    return None


def state_label(state: str, language: Language) -> str:
    """A damage state's name. One of a user's own fragility curves keeps its own."""
    return _translated(_STATES, state, language)


def time_label(time: str, language: Language) -> str:
    """The name of `night`, `day` or `commute`."""
    return _translated(_TIMES, time, language)


def kind_label(kind: str, language: Language) -> str:
    """The heading under which problems of one `Kind` are listed."""
    return _translated(_KINDS, str(kind), language)


def severity_label(severity: str, language: Language) -> str:
    """The name of a problem's severity."""
    return _translated(_SEVERITIES, severity, language)


def table_label(table: str, language: Language) -> str:
    """The name of a layer or table of the GeoPackage, given without its scenario.

    It names a sheet of the workbook too, and so does not follow the study's word for its geounits.
    """
    return catalogue(language.code).get(name := _TABLES.get(table, table), name)


def code_labels(column: str, language: Language) -> dict[str, str]:
    """The words for each code that a result column can hold. Empty where it holds no codes."""
    return {code: language.text(words) for code, words in _CODES.get(column, {}).items()}


def _translated(names: dict[str, str], key: str, language: Language) -> str:
    return language.text(names[key]) if key in names else key

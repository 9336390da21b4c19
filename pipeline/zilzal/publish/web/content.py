"""Everything that the page shows, as plain data."""

from zilzal.consequences.people import TIMES
from zilzal.publish.presentation.hours import total_columns
from zilzal.publish.presentation.labels import time_label
from zilzal.publish.presentation.themes import Look
from zilzal.publish.web import shapes
from zilzal.publish.web.annual_view import annual_view
from zilzal.publish.web.plan import stock_content
from zilzal.publish.web.scenario_view import scenario_view
from zilzal.publish.web.streets import Streets
from zilzal.publish.web.surroundings import context_content
from zilzal.publish.web.tables import COUNTS, Data, Tables
from zilzal.results.model import Results


def page_content(results: Results, look: Look) -> Data:
    """The average year is the last of the `scenarios`, and has no time of day."""
    tables, streets, language = Tables(results, look), Streets(results, look), look.language
    views = [scenario_view(scenario, tables, streets) for scenario in results.scenarios]
    if results.annual:
        views.append(annual_view(results.annual, tables))
    endings = {column.rpartition("_")[2] for column in total_columns(results)}
    polygons = results.geounits.geometry.array
    return {
        "scenarios": views,
        "headline": results.headline.id if results.scenarios else views[0]["id"],
        "times": {time: time_label(time, language) for time in TIMES if time in endings},
        "counts": COUNTS,
        "geounits": {
            "ids": results.geounits["id"].astype(str).tolist(),
            "names": tables.names,
            "shapes": shapes.geojson(polygons),
            "anchors": shapes.anchors(polygons),
        },
        "buildings": tables.surveyed(),
        "context": context_content(results, language),
        "streets": streets.content() if streets else None,
        "stock": stock_content(results, language),
        "labels": tables.labels | {column: look.label(column) for column in ("category", "beds")},
        "bounds": shapes.corners(results.bounds),
        "colours": look.colours.model_dump(),
        "words": _words(tables),
    }


def _words(tables: Tables) -> dict[str, str]:
    text = tables.language.text
    return {
        "scenario": text("Scenario"),
        "theme": text("Map"),
        "time": text("Time of day"),
        "search": text("Search"),
        "search_for": text("A name, or a building's id") if tables.has_buildings else text("Name"),
        "not_found": text("Nothing has this name or id."),
        "geounit": text("By geounit"),
        "building": text("By building"),
        "raster": text("Ground"),
        "street": text("Streets"),
        "before": text("Before the earthquake"),
        "likely": text("likely {range}", range="{}"),
        "town": text("Whole study area"),
        "needs": text("Needs"),
        "capacity": text("Beds and shelter"),
        "sites": text("Nearest open spaces"),
        "open_space": text("Open space"),
        "first": text("Order of clearing"),
        "name": text("Geounit"),
        "one_building": text("Building"),
        "one_street": text("Street"),
        "table": text("Figures by geounit"),
        "sorting": text("Click a heading to sort, or a name to see it on the map."),
        "hint": text("Click the map for figures."),
        "keys": text(
            "Ctrl and the wheel zoom. With the keyboard, the arrows move the map, and Enter opens "
            "what is at its centre."
        ),
        "no_buildings": tables.why_no_buildings(),
        "no_data": text("No data"),
        "unassessed": text("Not assessed"),
        "null": text("n/a"),
        "fault": text("Rupture seen from above"),
        "epicentre": text("Epicentre"),
        "facility": text("Facility"),
        "zoom_in": text("Zoom in"),
        "zoom_out": text("Zoom out"),
        "close": text("Close"),
        "no_scripts": text(
            "The map needs JavaScript. Open this file in a web browser that allows it, or read "
            "report.pdf."
        ),
    }

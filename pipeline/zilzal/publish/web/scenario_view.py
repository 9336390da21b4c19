"""What the page shows of one scenario."""

from zilzal.consequences.people import TIMES
from zilzal.publish.data.geopackage_layers import rupture_shapes
from zilzal.publish.presentation.alert import alert_banner, gives_homeless, why_no_homeless
from zilzal.publish.presentation.caveats import remarks
from zilzal.publish.presentation.hours import total_columns
from zilzal.publish.presentation.wording import scenario_caption, scenario_sentence
from zilzal.publish.web import shapes
from zilzal.publish.web.drawings import Drawings
from zilzal.publish.web.plan import plan_content
from zilzal.publish.web.streets import Streets
from zilzal.publish.web.surroundings import MOST_FACILITIES
from zilzal.publish.web.tables import Data, Tables
from zilzal.results.figures import NEEDS, columns_in
from zilzal.results.model import ScenarioResult

_VULNERABILITY = ("vulnerability_index", "vulnerability_class")
_OF_THE_TOWN = ("population", "vs30")


def scenario_view(scenario: ScenarioResult, tables: Tables, streets: Streets) -> Data:
    results, look, language = tables.results, tables.look, tables.language
    shaking = look.shaking_of(scenario)
    ground = [*([shaking.column] if shaking else []), "vs30"]
    buildings = tables.read(
        scenario,
        [
            *("unassessed_reason", "mdr_pct", "mean_grade", "likeliest_state"),
            *(f"deaths_{time}" for time in TIMES),
            *(f"p_{state}" for state in results.scale.states),
            *_VULNERABILITY,
            *ground[:-1],
        ],
    )
    drawings = Drawings(tables, scenario.geounits, buildings)
    for name, theme in look.themes.items():
        if name == "shaking":
            theme = shaking or theme
            drawings.add(name, theme, scenario.rasters.get(theme.column))
        elif name not in _OF_THE_TOWN:
            drawings.add(name, theme)
    drawings.add_retrofits(scenario)
    drawings.add_town()
    if streets:
        streets.add_to(drawings.maps, scenario)
    totals = tables.totals(scenario.summary, total_columns(results))
    unmapped = [column for column in (*totals, *ground) if column not in drawings.columns]
    by_building = [theme for theme in look.themes.values() if theme.level == "building"]
    fault = rupture_shapes(scenario.outline) if scenario.outline else {}
    alert = alert_banner(scenario.summary, language)
    toll = [column for column in columns_in(NEEDS, TIMES, people_first=True) if column in totals]
    if not gives_homeless(results, scenario):
        alert["reason"] += f" {why_no_homeless(language)}"
        toll = [column for column in toll if column != "homeless"]
    return {
        "id": scenario.id,
        "caption": scenario_caption(scenario, language),
        "sentence": scenario_sentence(results, scenario, language),
        "remarks": remarks(results, scenario, language),
        "time": scenario.leading_time,
        "alert": alert,
        "toll": toll,
        "totals": totals,
        "plan": plan_content(results, scenario, look),
        "geounits": drawings.columns | tables.geounits(scenario.geounits, unmapped, ()),
        "ground": ground,
        "buildings": tables.buildings(buildings, by_building),
        "facilities": tables.buildings(scenario.facilities.iloc[:MOST_FACILITIES]),
        "drawings": drawings.maps,
        "fault": dict(zip(fault, shapes.geojson(fault.values()), strict=True)),
    }

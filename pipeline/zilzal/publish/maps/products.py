"""Which maps and charts a run gets, in lots that processes can share."""

from collections.abc import Iterator, Mapping, Sequence
from functools import partial
from pathlib import Path

from zilzal.messages.errors import Problem
from zilzal.publish.charts import damage_charts
from zilzal.publish.drawing.map_sheet import Sheet
from zilzal.publish.maps.atlas import Atlas
from zilzal.publish.maps.problems import problem_map
from zilzal.publish.maps.reading import STUDY_THEMES
from zilzal.publish.maps.retrofit import has_retrofit_map, retrofit_map
from zilzal.publish.maps.theme_maps import small_maps, theme_map, theme_of
from zilzal.publish.presentation.themes import Look
from zilzal.publish.presentation.typology_names import plain_names
from zilzal.publish.product import Product
from zilzal.results.model import Results

_SMALL_MAPS_ON_A_SHEET = 12
_SECONDS_A_SHEET = 0.25
_SECONDS_A_MILLION_BUILDINGS = 1.0


def products(results: Results, look: Look) -> list[Product]:
    """Everything under `maps/`."""
    atlas = Atlas.of(results, look)
    scan_seconds = _SECONDS_A_MILLION_BUILDINGS * results.building_rows / 1e6
    return [
        Product(
            name,
            partial(_save, lot, atlas.study, atlas.note, look, atlas.warnings),
            len(lot) * _SECONDS_A_SHEET + scan_seconds,
        )
        for name, lot in sheets(results, atlas).items()
    ]


def sheets(results: Results, atlas: Atlas) -> dict[str, list[Sheet]]:
    """The sheets, by the name of their lot. A sweep's steps get no sheets of their own."""
    singles = [s.id for s in results.scenarios if s.settings.sweep is None]
    chosen = [s.id for s in results.scenarios if s.id in (*singles, results.study.outputs.headline)]
    headline, codes = results.headline.id, results.headline.typologies["typology"].dropna()
    types = plain_names(codes, results.study.damage, atlas.look.language)
    lots = {
        f"maps of {name}": list(_of_scenario(atlas.only([name]), name, types)) for name in chosen
    }
    everything = atlas.only(atlas.scenarios, rasters=False)
    lots["maps of the study area"] = list(_of_study(atlas.only([headline], study=True), headline))
    lots["comparisons"] = [
        *_comparisons(everything, singles),
        *_sweeps(everything),
        *_sensitivities(everything, singles or list(atlas.scenarios)),
        *_retrofits(everything, results, headline),
    ]
    return {name: lot for name, lot in lots.items() if lot}


def _save(
    lot: Sequence[Sheet],
    study: str,
    note: str,
    look: Look,
    warnings: Sequence[Problem],
    folder: Path,
) -> Sequence[Problem]:
    for sheet in lot:
        sheet.save(folder / "maps", study, note, look.language, look.kept)
    return warnings


def _of_scenario(atlas: Atlas, name: str, types: Mapping[str, str]) -> Iterator[Sheet]:
    look, caption = atlas.look, atlas.captions[name]
    for theme_id in look.themes:
        if theme_id not in STUDY_THEMES and (theme := theme_of(atlas, name, theme_id)):
            draw = theme_map(atlas, name, theme)
            yield Sheet(f"{name}_{theme_id}", look.title(theme), caption, draw)
    if atlas.scenarios[name].typologies["mdr_pct"].notna().any():
        scenario = damage_charts.charted(atlas.scenarios[name])
        chart = partial(
            damage_charts.typology_chart, scenario=scenario, look=look.only(), names=types
        )
        yield Sheet(f"{name}_typologies", look.language.text("Damage by typology"), caption, chart)


def _of_study(atlas: Atlas, headline: str) -> Iterator[Sheet]:
    language = atlas.look.language
    subtitle = language.text("The same for every scenario")
    for theme_id in STUDY_THEMES:
        if theme := theme_of(atlas, headline, theme_id):
            yield Sheet(theme_id, theme.title, subtitle, theme_map(atlas, headline, theme))
    if len(atlas.problems) and atlas.extent is not None:
        title = language.text("Problems found in the inputs")
        subtitle = language.text("Repairs, default values and buildings not assessed")
        yield Sheet("problems", title, subtitle, partial(problem_map, atlas=atlas))


def _comparisons(atlas: Atlas, names: Sequence[str]) -> Iterator[Sheet]:
    if len(names) > 1:
        yield from _small_maps(
            atlas, "comparison", names, atlas.look.language.text("Scenarios compared")
        )


def _small_maps(
    atlas: Atlas, name: str, scenario_ids: Sequence[str], title: str
) -> Iterator[Sheet]:
    theme = atlas.look.themes.get("mdr")
    if theme is None or atlas.extent is None:
        return
    for page, first in enumerate(range(0, len(scenario_ids), _SMALL_MAPS_ON_A_SHEET), start=1):
        shown = scenario_ids[first : first + _SMALL_MAPS_ON_A_SHEET]
        draw = partial(
            small_maps, atlas=atlas.showing(shown, theme), scenario_ids=shown, theme=theme
        )
        yield Sheet(name + (f"_{page}" if first else ""), title, theme.title, draw)


def _sweeps(atlas: Atlas) -> Iterator[Sheet]:
    language, scenarios = atlas.look.language, atlas.scenarios.values()
    title = language.text("Damage as intensity rises")
    for sweep in dict.fromkeys(s.settings.sweep for s in scenarios if s.settings.sweep):
        steps = [damage_charts.charted(s) for s in scenarios if s.settings.sweep == sweep]
        yield from _small_maps(atlas, f"{sweep}_sweep", [step.id for step in steps], title)
        if "mdr" in atlas.look.themes:
            draw = partial(damage_charts.sweep_chart, steps=steps, look=atlas.look.only())
            subtitle = language.text("Share of the assessed buildings in each damage state")
            yield Sheet(f"{sweep}_sweep_chart", title, subtitle, draw)


def _sensitivities(atlas: Atlas, names: Sequence[str]) -> Iterator[Sheet]:
    language = atlas.look.language
    scenarios = [damage_charts.charted(atlas.scenarios[name]) for name in names]
    subtitle = language.text("Mean damage ratio of the whole study area")
    for level in damage_charts.sensitivity_levels(scenarios):
        draw = partial(
            damage_charts.sensitivity_chart,
            scenarios=scenarios,
            look=atlas.look.only(),
            level=level,
        )
        yield Sheet(
            f"sensitivity_{level}", language.text(damage_charts.LEVELS[level]), subtitle, draw
        )


def _retrofits(atlas: Atlas, results: Results, headline: str) -> Iterator[Sheet]:
    for retrofit in results.study.retrofits:
        if has_retrofit_map(atlas, headline, retrofit.id):
            draw = retrofit_map(atlas, headline, retrofit.id)
            subtitle = f"{retrofit.name or retrofit.id} — {atlas.captions[headline]}"
            title = atlas.look.retrofits[retrofit.id].title
            yield Sheet(f"{headline}_retrofit_{retrofit.id}", title, subtitle, draw)

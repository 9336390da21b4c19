"""The sheets in `maps/`: which maps and charts a run gets, in lots that processes can share."""

from collections.abc import Iterator, Sequence
from functools import partial
from pathlib import Path

from zilzal.publish.charts import damage_charts
from zilzal.publish.charts.bad_years import bad_year_figures, bad_years_chart
from zilzal.publish.charts.hazard_curves import has_hazard_curves, hazard_chart
from zilzal.publish.charts.injury_chart import has_injuries, injury_chart
from zilzal.publish.charts.stock_chart import stock_chart
from zilzal.publish.drawing.cache import PictureCache
from zilzal.publish.drawing.sheet import Sheet, pages
from zilzal.publish.maps.annual_map import annual_map
from zilzal.publish.maps.comparison_map import comparison_map
from zilzal.publish.maps.mapped_results import STUDY_THEMES, MappedResults
from zilzal.publish.maps.problem_map import placed_problems, problem_map
from zilzal.publish.maps.retrofit_map import has_retrofit_map, retrofit_map
from zilzal.publish.maps.streets_map import has_streets_map, streets_sheet
from zilzal.publish.maps.theme_map import theme_sheet
from zilzal.publish.maps.typology_map import has_typology_map, typology_map
from zilzal.publish.presentation.annual.basis import basis_name
from zilzal.publish.presentation.annual.estimates import inventory_of
from zilzal.publish.presentation.language import Language
from zilzal.publish.presentation.typology_names import plain_names
from zilzal.publish.presentation.wording import scenario_caption
from zilzal.study.model import Study

_SMALL_MAPS_ON_A_SHEET = 12


def sheet_lots(mapped: MappedResults) -> list[list[Sheet]]:
    """The longest lots first. A sweep's steps get no sheets of their own."""
    results, headline = mapped.results, mapped.headline_id
    ids = [s.id for s in results.scenarios]
    singles = [s.id for s in results.scenarios if s.settings.sweep is None]
    codes = inventory_of(results).typologies["typology"].dropna()
    types = plain_names(codes, results.study.damage, mapped.look.language)
    own = [name for name in ids if name in (*singles, results.study.outputs.headline)]
    lots = [_of_scenario(mapped.only(name), name, types) for name in own]
    if len(singles) > 1:
        title = mapped.look.language.text("Scenarios compared")
        lots.append(_comparisons(mapped, "comparison", singles, title))
    first = mapped.only(headline)
    lots += [_annual(mapped.only(None)), _sweeps(mapped), _of_study(first, headline)]
    lots += [_retrofits(first), _of_town(first)]
    if ids:
        lots += [_injuries(first), _sensitivities(mapped, singles or ids)]
    return [sheets for lot in lots if (sheets := list(lot))]


def write_sheets(
    lot: Sequence[Sheet], study: Study, language: Language, cache: PictureCache, folder: Path
) -> None:
    for sheet in lot:
        sheet.save(folder / "maps", study, language, cache)


def _of_scenario(mapped: MappedResults, name: str, types: dict[str, str]) -> Iterator[Sheet]:
    look, scenario = mapped.look, mapped.scenario(name)
    for theme in mapped.themes(name).values():
        if theme.id not in (*STUDY_THEMES, "cut_off"):  # The map of streets shows what is cut off.
            yield theme_sheet(mapped, name, theme)
    if has_streets_map(mapped, name):
        yield streets_sheet(mapped, name)
    if scenario.typologies["mdr_pct"].notna().any():
        chart = partial(damage_charts.typology_chart, scenario=scenario, look=look, names=types)
        title = look.language.text("Damage by typology")
        yield Sheet(f"{name}_typologies", title, scenario_caption(scenario, look.language), chart)


def _annual(mapped: MappedResults) -> Iterator[Sheet]:
    if (annual := mapped.results.annual) is None:
        return
    language = mapped.look.language
    subtitle = basis_name(annual, language)
    for theme in mapped.annual_themes.values():
        draw = partial(annual_map, mapped=mapped, annual=annual, theme=theme)
        yield Sheet(theme.id, theme.title, subtitle, draw)
    if bad_year_figures(annual):
        draw = partial(bad_years_chart, annual=annual, currency=mapped.look.currency)
        yield Sheet(
            "annual_return_periods", language.text("How bad is a bad year?"), subtitle, draw
        )
    if has_hazard_curves(annual):
        names = dict(zip(mapped.area.ids, mapped.area.names, strict=True))
        draw = partial(hazard_chart, annual=annual, names=names)
        yield Sheet("annual_hazard", language.text("How often the ground shakes"), subtitle, draw)


def _of_study(mapped: MappedResults, headline: str | None) -> Iterator[Sheet]:
    language = mapped.look.language
    for theme in mapped.themes(headline).values():
        if theme.id in STUDY_THEMES:
            yield theme_sheet(mapped, headline, theme)
    if mapped.is_placed and len(placed_problems(mapped)):
        title = language.text("Problems found in the inputs")
        subtitle = language.text("Repairs, default values and buildings not assessed")
        yield Sheet("problems", title, subtitle, partial(problem_map, mapped=mapped))


def _of_town(mapped: MappedResults) -> Iterator[Sheet]:
    language, stock = mapped.look.language, mapped.results.stock
    subtitle = language.text("Before the earthquake")
    if has_typology_map(mapped):
        draw = partial(typology_map, mapped=mapped)
        yield Sheet("typologies", language.text("Types of building"), subtitle, draw)
    if len(stock):
        title = language.text("Buildings by age, height and material")
        yield Sheet("stock", title, subtitle, partial(stock_chart, stock=stock))


def _injuries(mapped: MappedResults) -> Iterator[Sheet]:
    language, scenario = mapped.look.language, mapped.results.headline
    if has_injuries(scenario):
        draw = partial(injury_chart, scenario=scenario, look=mapped.look)
        title, caption = language.text("Injuries by severity"), scenario_caption(scenario, language)
        yield Sheet(f"{scenario.id}_injuries", title, caption, draw)


def _comparisons(
    mapped: MappedResults, name: str, scenario_ids: Sequence[str], title: str
) -> Iterator[Sheet]:
    theme = mapped.look.themes.get("mdr")
    if theme and mapped.is_placed:
        for page_name, shown in pages(name, scenario_ids, _SMALL_MAPS_ON_A_SHEET):
            draw = partial(comparison_map, mapped=mapped, scenario_ids=shown, theme=theme)
            yield Sheet(page_name, title, theme.title, draw)


def _sweeps(mapped: MappedResults) -> Iterator[Sheet]:
    language, scenarios = mapped.look.language, mapped.results.scenarios
    title = language.text("Damage as intensity rises")
    for sweep in dict.fromkeys(s.settings.sweep for s in scenarios if s.settings.sweep):
        steps = [s for s in scenarios if s.settings.sweep == sweep]
        yield from _comparisons(mapped, f"{sweep}_sweep", [step.id for step in steps], title)
        if "mdr" in mapped.look.themes:
            draw = partial(damage_charts.sweep_chart, steps=steps, look=mapped.look)
            subtitle = language.text("Share of the assessed buildings in each damage state")
            yield Sheet(f"{sweep}_sweep_chart", title, subtitle, draw)


def _sensitivities(mapped: MappedResults, names: Sequence[str]) -> Iterator[Sheet]:
    language, scenarios = mapped.look.language, [mapped.scenario(name) for name in names]
    subtitle = language.text("Mean damage ratio of the whole study area")
    for level in damage_charts.sensitivity_levels(scenarios):
        draw = partial(damage_charts.sensitivity_chart, scenarios=scenarios, level=level)
        title = language.text(damage_charts.LEVELS[level])
        yield Sheet(f"sensitivity_{level}", title, subtitle, draw)


def _retrofits(mapped: MappedResults) -> Iterator[Sheet]:
    """Each is named after what orders it: the annual risk, or else the headline scenario."""
    results, language = mapped.results, mapped.look.language
    if results.annual:
        name, caption = "annual", basis_name(results.annual, language)
    else:
        name, caption = results.headline.id, scenario_caption(results.headline, language)
    for each in results.study.retrofits:
        if has_retrofit_map(mapped, each.id):
            draw = partial(retrofit_map, mapped=mapped, retrofit_id=each.id)
            title, subtitle = (
                mapped.look.retrofits[each.id].title,
                f"{each.name or each.id} — {caption}",
            )
            yield Sheet(f"{name}_retrofit_{each.id}", title, subtitle, draw)

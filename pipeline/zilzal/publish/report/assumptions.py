"""The study's models and assumptions, in words."""

from collections.abc import Mapping
from pathlib import Path
from typing import Any

import pandas as pd

from zilzal.messages.message import N_
from zilzal.publish.presentation.annual.basis import basis_name, basis_notes
from zilzal.publish.presentation.annual.estimates import inventory_of
from zilzal.publish.presentation.labels import column_label
from zilzal.publish.presentation.language import Language
from zilzal.publish.presentation.ranges import known
from zilzal.results.model import WHOLE_DAY, Results
from zilzal.study.sections import Source

_METHODS = {
    "capacity_spectrum": N_("Capacity spectrum"),
    "macroseismic": N_("Macroseismic (RISK-UE level 1)"),
    "algerian_urm": N_("Algerian masonry vulnerability index"),
    "fragility": N_("Fragility curves"),
}
_SHAKING = {
    "rupture": N_("a fault rupture"),
    "earthquake": N_("a past earthquake"),
    "code": N_("a building code"),
    "intensity": N_("a given intensity"),
    "intensity_map": N_("a map of intensity"),
    "motion": N_("a given ground motion"),
    "shakemap": N_("a ShakeMap"),
    "rasters": N_("rasters of shaking"),
    "gmfs": N_("imported ground-motion fields"),
}
_SHOWN_ELSEWHERE = {"method", "library", "performance_point"}


def models(results: Results, language: Language) -> dict[str, str]:
    """The model chosen for each step, by its label, with the weights of the logic tree."""
    damage = results.study.damage
    kinds = dict.fromkeys(scenario.settings.kind for scenario in results.scenarios)
    chosen = _annual_models(results, language)
    if kinds:
        shaking = language.join(language.text(_SHAKING[kind]) for kind in kinds)
        chosen = {language.text("Shaking from"): shaking} | chosen
    if kinds and (rupture := results.headline.settings.rupture) is not None:
        given = [key for key in type(rupture).model_fields if key in rupture.model_fields_set]
        label = language.text("Rupture of {scenario}", scenario=results.headline.id)
        chosen[label] = "; ".join(f"{key} = {_setting(getattr(rupture, key))}" for key in given)
    for level in ("model", "conversion"):
        if weights := _weights(results, level, language):
            chosen[column_label(level, language)] = weights
    chosen[column_label("method", language)] = language.text(
        _METHODS.get(damage.method, damage.method)
    )
    if damage.method == "capacity_spectrum":
        chosen[language.text("Performance point")] = _weights(
            results, "method", language
        ) or _setting(damage.performance_point)
    if damage.library is not None:
        chosen[language.text("Library of typologies")] = _setting(damage.library)
    if site := _site(results, language):
        chosen[column_label("vs30", language)] = site
    # Keys are quoted as the study file spells them, in every language.
    settings = {
        f"{section}.{key}": getattr(getattr(results.study, section), key)
        for section in ("damage", "consequences")
        for key in sorted(getattr(results.study, section).model_fields_set - _SHOWN_ELSEWHERE)
    } | {f"tables.{name}": source for name, source in results.study.tables.items()}
    if settings:
        changed = "; ".join(f"{key} = {_setting(value)}" for key, value in settings.items())
        chosen[language.text("Set in the study")] = changed
    return chosen


def _annual_models(results: Results, language: Language) -> dict[str, str]:
    if (annual := results.annual) is None:
        return {}
    settings = annual.settings
    given = [key for key in type(settings).model_fields if key in settings.model_fields_set]
    parts = [
        basis_name(annual, language),
        ", ".join(f"{name} {language.number(weight, 2)}" for name, weight in annual.models.items()),
        *(f"{key} = {_setting(getattr(settings, key))}" for key in given),
    ]
    return {language.text("Annual risk"): "; ".join(filter(None, parts))}


def _weights(results: Results, level: str, language: Language) -> str:
    """The choices at one level of the tree, over the scenarios that have a choice there."""
    lists = []
    for scenario in results.scenarios:
        town = scenario.branches[scenario.branches["geounit"].isna()]
        weights: pd.Series = (
            town.groupby(level, sort=False)["weight"].sum().drop("", errors="ignore")
        )
        if level != "model" or scenario.settings.kind in ("rupture", "earthquake"):
            pairs = (f"{name} {language.number(weight, 2)}" for name, weight in weights.items())
            lists.append(", ".join(pairs if len(weights) > 1 else weights.index))
    return "; ".join(dict.fromkeys(filter(None, lists)))


def _setting(value: Any) -> str:
    if isinstance(value, Source):
        return value.path.name
    if isinstance(value, Path):
        return value.name
    if isinstance(value, list | tuple):
        return "[" + ", ".join(map(_setting, value)) + "]"
    if isinstance(value, float):
        return f"{value:g}"
    if isinstance(value, Mapping):
        return "{" + ", ".join(f"{key} = {_setting(item)}" for key, item in value.items()) + "}"
    return str(value)


def _site(results: Results, language: Language) -> str:
    site, sources = results.study.site, []
    if site.path is not None:
        sources.append(site.path.name)
    if site.elevation is not None:
        sources.append(language.text("the slope of the terrain"))
    if site.vs30 is not None:
        sources.append(language.number(site.vs30, None))
    return language.text(", else ").join(sources)


def assumptions(results: Results, language: Language) -> list[str]:
    """A sentence for each assumption that applies to this run."""
    study, summary = results.study, inventory_of(results).summary
    motion, scenarios = study.ground_motion, [s.settings for s in results.scenarios]
    fields = max((0 if s.settings.gmfs else s.fields for s in results.scenarios), default=0)
    of_models = any(s.kind in ("rupture", "earthquake", "shakemap") for s in scenarios)
    has_casualties = known(summary.get(f"deaths_{WHOLE_DAY}", summary.get("annual_deaths")))
    annual, factor = results.annual, inventory_of(results).lethality
    fitted, own_factor = factor is not None, study.consequences.lethality is not None
    applies = {
        N_(
            "A scenario is a supposition, not a forecast: nothing here says how likely it is."
        ): not annual,
        N_(
            "Earthquakes come at random, at steady rates, and buildings are repaired between "
            "them. Aftershocks, fire, landslides and tsunami are in no annual figure."
        ): annual,
        N_("Annual deaths are the mean of night, day and commuting time."): annual
        and has_casualties,
        N_(
            "Imported simulations of shaking count equally. "
            "Each building takes the shaking of their nearest site."
        ): any(s.gmfs for s in scenarios),
        N_(
            "Shaking is sampled: {fields} simulations on each branch, "
            "cut off at {truncation} standard deviations, seed {seed}."
        ): fields,
        N_(
            "Shaking is each model's median. A real earthquake can be much stronger or weaker."
        ): of_models and not fields,
        N_("Shaking is corrected to meet the recordings given."): any(
            s.stations for s in scenarios
        ),
        N_("An intensity with no site term is corrected for the soil."): (
            motion.soil_increment or any(s.soil_increment for s in scenarios)
        ),
        N_(
            "Figures are statistical means over many buildings. None is a verdict on one building."
        ): True,
        N_(
            "Casualties rest on each building's occupants where given, and otherwise on the "
            "share of its residents who are at home at that time. Passers-by are not counted."
        ): has_casualties,
        N_("People needing hospital are the seriously and the critically injured."): has_casualties
        and scenarios,
        N_(
            "Deaths and injuries are fitted to the tolls reported in real earthquakes. The "
            "homeless are the survivors of severely damaged buildings; others may be kept "
            "out for a time."
        ): fitted,
        N_("The study multiplies the death rates by {factor}."): fitted and own_factor,
        N_("The death rates take no national factor."): factor == 1 and not own_factor,
        N_(
            "The death rates are multiplied by {factor}, the level of Algeria's own earthquakes."
        ): fitted and factor != 1 and not own_factor,
        N_(
            "The homeless are the residents of unusable buildings. Not all will seek a shelter."
        ): not fitted and known(summary.get("homeless", summary.get("annual_homeless"))),
        N_("Counted but not assessed: {labels}."): study.buildings.unassessed,
        N_(
            "Deaths set the alert, with the limits of the USGS PAGER system: 1, 100 and 1,000. "
            "Where a building's occupants are unknown, its damage counts in their place. "
            "It is not an official warning."
        ): scenarios,
    }
    values = {
        "fields": language.number(fields),
        "truncation": language.number(motion.truncation, None),
        "seed": motion.seed,
        "factor": language.number(factor, 2),
        "labels": language.join(study.buildings.unassessed),
    }
    said = [language.text(sentence, **values) for sentence, holds in applies.items() if holds]
    return [*basis_notes(annual, language), *said]

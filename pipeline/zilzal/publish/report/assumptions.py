"""The study's models and assumptions, in words."""

from collections.abc import Mapping
from pathlib import Path
from typing import Any

import pandas as pd

from zilzal.publish.presentation.labels import column_label
from zilzal.publish.presentation.language import N_, Language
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
    """Each link of the chain, and the choice made for it, with the weights of the logic tree."""
    damage = results.study.damage
    kinds = dict.fromkeys(scenario.settings.kind for scenario in results.scenarios)
    chosen = {
        language.text("Shaking from"): language.join(language.text(_SHAKING[k]) for k in kinds)
    }
    if (rupture := results.headline.settings.rupture) is not None:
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
        chosen[language.text("Performance point")] = _weights(results, "method", language)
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
    """What the reader must take for granted, as far as it holds for this run."""
    study, summary = results.study, results.headline.summary
    motion, scenarios = study.ground_motion, [s.settings for s in results.scenarios]
    said = [
        language.text(
            "A scenario is a supposition, not a forecast: nothing here says how likely it is."
        )
    ]
    if any(scenario.gmfs for scenario in scenarios):
        said.append(
            language.text(
                "Imported simulations of shaking count equally. "
                "Each building takes the shaking of their nearest site."
            )
        )
    if fields := max(0 if s.settings.gmfs else s.fields for s in results.scenarios):
        said.append(
            language.text(
                "Shaking is sampled: {fields} simulations on each branch, "
                "cut off at {truncation} standard deviations, seed {seed}.",
                fields=language.number(fields),
                truncation=language.number(motion.truncation, None),
                seed=motion.seed,
            )
        )
    elif any(scenario.kind in ("rupture", "earthquake", "shakemap") for scenario in scenarios):
        said.append(
            language.text(
                "Shaking is each model's median. A real earthquake can be much stronger or weaker."
            )
        )
    if any(scenario.stations for scenario in scenarios):
        said.append(language.text("Shaking is corrected to meet the recordings given."))
    if motion.soil_increment or any(scenario.soil_increment for scenario in scenarios):
        said.append(language.text("An intensity with no site term is corrected for the soil."))
    said.append(
        language.text(
            "Figures are statistical means over many buildings. None is a verdict on one building."
        )
    )
    if known(summary.get(f"deaths_{WHOLE_DAY}")):
        said.append(
            language.text(
                "Casualties rest on each building's occupants where given, and otherwise on the "
                "share of its residents who are at home at that time. Passers-by are not counted."
            )
        )
        said.append(
            language.text("People needing hospital are the seriously and the critically injured.")
        )
    if (lethality := results.headline.lethality) is not None:
        said.append(
            language.text(
                "Deaths and injuries are fitted to the tolls reported in real earthquakes. The "
                "homeless are the survivors of severely damaged buildings; others may be kept "
                "out for a time."
            )
        )
        said.append(_lethality_said(lethality, study.consequences.lethality is not None, language))
    elif known(summary.get("homeless")):
        said.append(
            language.text(
                "The homeless are the residents of unusable buildings. Not all will seek a shelter."
            )
        )
    if study.buildings.unassessed:
        labels = language.join(study.buildings.unassessed)
        said.append(language.text("Counted but not assessed: {labels}.", labels=labels))
    said.append(
        language.text(
            "Deaths set the alert, with the limits of the USGS PAGER system: 1, 100 and 1,000. "
            "Where a building's occupants are unknown, its damage counts in their place. "
            "It is not an official warning."
        )
    )
    return said


def _lethality_said(factor: float, is_own: bool, language: Language) -> str:
    written = language.number(factor, 2)
    if is_own:
        return language.text("The study multiplies the death rates by {factor}.", factor=written)
    if factor == 1:
        return language.text("The death rates take no national factor.")
    return language.text(
        "The death rates are multiplied by {factor}, the level of Algeria's own earthquakes.",
        factor=written,
    )

"""Sentences on the data that a study assumes: typologies, Vs30, storeys and residents."""

from zilzal.messages.message import N_
from zilzal.publish.presentation.annual.estimates import Estimates
from zilzal.publish.presentation.language import Language
from zilzal.publish.presentation.ranges import share_text
from zilzal.publish.presentation.share_held import part_held
from zilzal.results.model import Results, ScenarioResult

_MIXES = {
    "algeria_urban": N_("They follow the mix of Algeria's towns."),
    "algeria_rural": N_("They follow the mix of Algeria's countryside."),
}


def assumed_types(estimates: Estimates, language: Language) -> list[str]:
    summary = estimates.summary
    if not (assumed := summary.get("buildings_assumed")):
        return []
    share = share_text(100 * assumed / summary["buildings"], language)
    return [
        language.text(
            "Building types are assumed, not surveyed, for {share} of the buildings.", share=share
        )
    ]


def suppositions(
    results: Results, scenario: ScenarioResult, language: Language, plain: bool = False
) -> list[str]:
    """The `plain` wording leaves out the Vs30."""
    on_soil = scenario.settings.kind in ("rupture", "earthquake", "code")
    said = town_suppositions(results, scenario, language, on_soil, plain)
    if scenario.settings.code and scenario.settings.code.zone:
        said.append(language.text("The zone is to be checked in the code's list of communes."))
    return said


def town_suppositions(
    results: Results, estimates: Estimates, language: Language, on_soil: bool, plain: bool = False
) -> list[str]:
    """Those that hold whatever the earthquake. The ground matters to shaking that is `on_soil`."""
    study, said = results.study, assumed_types(estimates, language)
    if said and study.buildings.assume in _MIXES and not study.buildings.proposed:
        said[0] += " " + language.text(_MIXES[study.buildings.assume])
    understood = results.provenance["understood"]
    speeds = understood.get("vs30") or []
    if on_soil and speeds == [study.site.vs30] * 2:
        text = N_("The ground is assumed to be the same everywhere, with a Vs30 of {vs30} m/s.")
        text = N_("The soil is assumed to be the same everywhere.") if plain else text
        said.append(language.text(text, vs30=language.number(speeds[0])))
    if (storeys := study.buildings.default_storeys) and understood.get("storeys_assumed"):
        text = N_("Storeys assumed where none are known: {storeys}.")
        said.append(language.text(text, storeys=language.number(storeys, None)))
    if understood.get("census_shared"):
        text = N_("The census is shared among the buildings whose residents are unknown.")
        said.append(language.text(text))
    return [*part_held(understood, language), *said]

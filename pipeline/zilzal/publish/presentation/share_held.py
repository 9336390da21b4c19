"""The share of its communes that a study holds."""

from collections.abc import Mapping
from typing import Any

from zilzal.messages.message import N_
from zilzal.publish.presentation.language import Language
from zilzal.publish.presentation.ranges import share_text

_A_PART_PCT = 50
_SENTENCES = {
    "residents": N_("The study holds {share} of the people of {place} (about {known} in all)."),
    "buildings": N_(
        "The study holds {share} of the buildings of {place}, to judge by its population "
        "(about {known})."
    ),
}


def share_held(understood: Mapping[str, Any], language: Language) -> str:
    """One sentence, or none outside Algeria. `understood` is as in summary.json."""
    if not (held := understood.get("communes")):
        return ""
    names = held["names_ar" if language.rtl else "names_fr"]
    counted = language.text("{count} communes", count=language.number(held["count"]))
    return language.text(
        _SENTENCES[held["share_of"]],
        share=share_text(held["share_pct"], language),
        place=language.join(names) if len(names) == held["count"] else counted,
        known=language.number(round(held["population"], -3)),
    )


def part_held(understood: Mapping[str, Any], language: Language) -> list[str]:
    """For page one, where a part's toll could be taken for the whole commune's."""
    held = understood.get("communes")
    return [share_held(understood, language)] if held and held["share_pct"] < _A_PART_PCT else []

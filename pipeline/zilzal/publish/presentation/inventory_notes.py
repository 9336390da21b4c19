"""What every map and chart of a scenario must say of its buildings."""

import numpy as np

from zilzal.publish.presentation.annual.estimates import Estimates
from zilzal.publish.presentation.caveats import inspections_said
from zilzal.publish.presentation.language import Language
from zilzal.publish.presentation.suppositions import assumed_types
from zilzal.results.model import ScenarioResult


def inventory_notes(scenario: ScenarioResult, language: Language) -> list[str]:
    """On the buildings that were inspected, those of assumed type, and those with no figure."""
    return [
        *inspections_said(scenario, language),
        *assumed_types(scenario, language),
        *unassessed_note(scenario, language),
    ]


def unassessed_note(estimates: Estimates, language: Language) -> list[str]:
    count, everything = (estimates.summary[name] for name in ("buildings_unassessed", "buildings"))
    if not count:
        return []
    note = language.text(
        "Buildings not assessed, and in no damage figure: {count} of {total}.",
        count=buildings_text(count, language),
        total=language.number(everything),
    )
    return [note]


def buildings_text(buildings: float, language: Language) -> str:
    """A share of a building, which a mix of typologies can leave, is never printed as none."""
    return language.number(max(np.rint(buildings), 1))

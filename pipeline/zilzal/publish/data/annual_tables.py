"""Annual risk as flat tables, and as its entry in `summary.json`."""

from typing import Any

import pandas as pd

from zilzal.publish.presentation.annual.basis import basis_notes
from zilzal.publish.presentation.language import Language
from zilzal.results.annual import AnnualResult
from zilzal.results.model import Results


def annual_tables(annual: AnnualResult) -> dict[str, pd.DataFrame]:
    """Each table by its name in the GeoPackage. All are there, empty or not."""
    return {
        "annual_summary": pd.DataFrame([_town(annual)]),
        "annual_typologies": annual.typologies,
        "annual_return_periods": annual.return_periods,
        "annual_event_set": annual.event_means,
        "annual_earthquakes": annual.earthquakes,
        "annual_hazard": annual.hazard,
    }


def annual_entry(annual: AnnualResult, language: Language) -> dict[str, Any]:
    """The town's figures, what they rest on, its bad years, and the event set's own means."""
    return {
        **_town(annual),
        "caveat": " ".join(basis_notes(annual, language)) or None,
        "incomplete": annual.incomplete,
        "return_periods": _rows(annual.return_periods),
        "event_set": {row.pop("figure"): row for row in _rows(annual.event_means)},
    }


def annual_notes(table: str, results: Results, language: Language) -> list[str]:
    """What a layer, table or sheet must say if it holds annual figures, as the retrofits' do."""
    is_annual = table.startswith(("annual_", "retrofit"))
    return basis_notes(results.annual, language) if is_annual else []


def description(table: str, results: Results, language: Language) -> str:
    """The study's note, then the table's `annual_notes`."""
    return "\n".join(filter(None, [results.study.note, *annual_notes(table, results, language)]))


def _town(annual: AnnualResult) -> dict[str, Any]:
    return {
        **annual.summary,
        "basis": annual.basis,
        "discount_rate": annual.settings.discount_rate,
        "life_years": float(annual.settings.life_years),
    }


def _rows(table: pd.DataFrame) -> list[dict[str, Any]]:
    return list(table.astype(object).where(table.notna(), None).to_dict("records"))

"""What a scenario and the annual risk have in common: a summary, geounits and building rows."""

from zilzal.results.annual import AnnualResult
from zilzal.results.model import Results, ScenarioResult

Estimates = ScenarioResult | AnnualResult


def inventory_of(results: Results) -> Estimates:
    """Where to read the buildings as they stand, whether or not the study has a scenario."""
    return results.headline if results.scenarios or results.annual is None else results.annual

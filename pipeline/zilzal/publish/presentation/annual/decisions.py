"""Which annual figure orders a retrofit's works, and the words that say so."""

import pandas as pd

from zilzal.messages.message import N_
from zilzal.publish.presentation.language import Language
from zilzal.study.annual import Annual

MERITS = {
    "cost_per_life_saved": N_("Ranked by the cost for each life saved, from the annual risk."),
    "benefit_cost_ratio": N_("Ranked by the benefit-cost ratio, from the annual risk."),
    "annual_deaths_avoided": N_("Ranked by deaths avoided a year, as the cost is not known."),
    "annual_loss_avoided": N_("Ranked by repair cost avoided a year, as the cost is not known."),
    "annual_collapsed_avoided": N_("Ranked by collapses avoided a year, as the cost is not known."),
    "benefit_per_million": N_("Ranked by collapses avoided a year for each million spent."),
}
_FOR_THE_MONEY = {
    "annual_deaths_avoided": "cost_per_life_saved",
    "annual_loss_avoided": "benefit_cost_ratio",
    "annual_collapsed_avoided": "benefit_per_million",
}


def merit_of(rows: pd.DataFrame) -> str | None:
    """The column that orders these rows of a retrofit table. None where a scenario's does."""
    benefit = next(iter(rows["benefit"].dropna()), "")
    if (ratio := _FOR_THE_MONEY.get(benefit)) and rows["cost"].notna().any():
        return ratio
    return benefit if benefit in MERITS else None


def terms(settings: Annual, language: Language, short: bool = False) -> str:
    """Sentences on how the benefit-cost ratio and the cost for each life saved are reckoned."""
    whole = N_(
        "The works are taken to last {years} years. The benefit-cost ratio is the repair cost "
        "avoided in that time, discounted at {rate} a year, over the cost of the works. Lives are "
        "not priced: the cost for each life saved is the whole cost, over the deaths avoided in "
        "that time."
    )
    brief = N_("Over {years} years, with repairs discounted at {rate}. Lives are not priced.")
    return language.text(
        brief if short else whole,
        years=language.number(settings.life_years, None),
        rate=language.percent(100 * settings.discount_rate, None),
    )

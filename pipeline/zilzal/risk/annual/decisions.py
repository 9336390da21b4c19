"""What each retrofit is worth over the buildings' life, and the order in which to pay for it."""

import math
from collections.abc import Callable, Mapping

import pandas as pd

from zilzal.results.model import WHOLE_DAY
from zilzal.risk.retrofit_ranking import PLACE_IN_INVENTORY
from zilzal.risk.retrofits import AVOIDED
from zilzal.risk.sums import ratio
from zilzal.study.annual import Annual

Tables = Mapping[str, pd.DataFrame]
"""One retrofit's, by their names in `RetrofitResults`."""

_A_YEAR = {
    "loss_avoided": "annual_loss_avoided",
    f"deaths_avoided_{WHOLE_DAY}": "annual_deaths_avoided",
    "collapsed_avoided": "annual_collapsed_avoided",
}
_KEYS = {"totals": [], "geounits": ["geounit"], "typologies": ["typology"]}


def discounted_years(rate: float, life_years: float) -> float:
    """The present worth of one unit a year, discounted continuously."""
    return -math.expm1(-rate * life_years) / rate if rate else life_years


def appraised(table: pd.DataFrame, settings: Annual) -> pd.DataFrame:
    """A table of what is avoided in an average year, with its annual columns and no scenario."""
    annual = {new: table[name] for name, new in _A_YEAR.items()}
    loss, deaths = (annual[f"annual_{name}_avoided"].to_numpy() for name in ("loss", "deaths"))
    cost, years = table["cost"].to_numpy(), settings.life_years
    return table.assign(
        scenario=pd.Series(index=table.index, dtype="str"),
        **dict.fromkeys(AVOIDED, math.nan),
        benefit=table["benefit"].map(_A_YEAR).astype("str"),
        **annual,
        benefit_cost_ratio=ratio(loss * discounted_years(settings.discount_rate, years), cost),
        # Lives are neither priced nor discounted.
        cost_per_life_saved=ratio(cost, deaths * years),
    )


def in_scenario(
    annual: Tables, scenario: str, own: Tables, avoided: Callable[[int], pd.DataFrame]
) -> dict[str, pd.DataFrame]:
    """A retrofit's annual tables, with what it avoids in one scenario.

    `avoided` gives that of each treated row of a chunk, with its `position`.
    """
    tables = {}
    for name, key in _KEYS.items():
        on = ["retrofit", *key]
        ranked = annual[name].drop(columns=["scenario", "buildings", "cost", *AVOIDED])
        ranking = ranked.columns.drop(on)
        table = own[name].drop(columns=ranking, errors="ignore").merge(ranked, "left", on)
        tables[name] = (table.sort_values("rank") if key else table)[annual[name].columns]
    funded = annual["buildings"].assign(scenario=scenario)
    for chunk, rows in funded.groupby("chunk"):
        whole = avoided(chunk).set_index("position").reindex(rows["position"])
        share = rows[["share"]].to_numpy()
        funded.loc[rows.index, list(AVOIDED)] = whole[list(AVOIDED)].to_numpy() * share
    return tables | {"buildings": funded.drop(columns=PLACE_IN_INVENTORY)}


def with_no_scenario(annual: Tables) -> dict[str, pd.DataFrame]:
    return {**annual, "buildings": annual["buildings"].drop(columns=PLACE_IN_INVENTORY)}

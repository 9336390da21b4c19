"""The indicative source model over the whole country, beside history and the code's zones."""

import tempfile
import tomllib
from contextlib import chdir
from pathlib import Path
from typing import Any

import numpy as np
import pandas as pd
import shapely

import zilzal
from validation.hindcasts.algeria import Replay
from validation.hindcasts.model import Model
from validation.page import markdown
from validation.private import (
    Event,
    ModelTables,
    Region,
    communes,
    data_files,
    growth_since_2008,
    write_quake_study,
)

YEAR = 2024
"""Of the population."""
RETURN_YEARS = 475
ROCK_VS30 = 800
_COUNTRY = Region(lon=3, lat=28, km=2000)
_ANNUAL = {"sources": "algeria", "events": 0}
_HISTORY = "hindcasts/algerian_events.csv"
_EXPO_CAT_YEARS = 1973, 2007
_LARGE_MW = 6.5
_SITES_AT_ONCE = 1000
"""The most that a study may list."""
_SEPARATE_G = {"Alger-Centre": 0.25, "Blida": 0.25, "Chlef": 0.18, "Oran": 0.11}
"""The 475-year PGA on rock that a separate program gave when the zones were made."""


def sections(data: Path) -> dict[str, str]:
    with tempfile.TemporaryDirectory() as folder, chdir(folder):
        study = national_study(Path(folder))
        places = pd.read_csv(study["buildings"]["path"])
        deaths = zilzal.assess(study).annual()["annual_deaths"].iloc[0]
        places = with_hazard(places, study)
    events = pd.read_csv(data / _HISTORY)
    large = events[events["mw"] >= _LARGE_MW].to_dict("records")
    return {
        "annual-history": beside_history(deaths, events, sum(map(_deaths_today, large))),
        "annual-code-zones": beside_code(places),
        "annual-towns": _towns(places),
    }


def national_study(folder: Path) -> dict[str, Any]:
    """The study of `zilzal quake`, with every commune, and the zones for its earthquake."""
    study = tomllib.loads(write_quake_study(folder, Event(6, 3, 36.5)).read_text("utf-8"))
    for name, text in data_files(_COUNTRY, YEAR).items():
        (folder / name).write_text(text, encoding="utf-8")
    del study["scenarios"], study["bulletin"], study["ground_motion"], study["geounits"]["region"]
    return study | {"annual": _ANNUAL}


def _deaths_today(event: dict[Any, Any]) -> float:
    """Of a past earthquake, on the same day and hour of `YEAR`."""
    today = event | {"local_time": f"{YEAR}{event['local_time'][4:]}"}
    return float(Replay(today, has_uncertainty=False).predicted(Model("macroseismic"))["deaths"])


def beside_history(deaths: float, events: pd.DataFrame, replayed_deaths: float) -> str:
    """The zones' `deaths` a year, beside the tolls, and the model's for the large `events`."""
    years, tables = events["local_time"].str[:4].astype(int), ModelTables()
    growth = [growth_since_2008(YEAR, tables) / growth_since_2008(year, tables) for year in years]
    span, dates = years.max() - years.min() + 1, f"{years.min()} to {years.max()}"
    first, last = _EXPO_CAT_YEARS
    history = {
        f"Recorded, {first} to {last}": (
            events.loc[years.between(first, last), "deaths"].sum() / (last - first + 1)
        ),
        f"Recorded, {dates}": events["deaths"].sum() / span,
        f"The same tolls, each scaled to the country's people in {YEAR}": (
            events["deaths"] @ growth / span
        ),
        f"Those of Mw {_LARGE_MW} or more alone, as Zilzal replays them in {YEAR}": (
            replayed_deaths / span
        ),
    }
    rows = [[name, f"{rate:.0f}", f"{deaths / rate:.2f}"] for name, rate in history.items()]
    model = [f"The zones, with the people of {YEAR}", f"{deaths:.0f}", ""]
    return markdown(["", "Deaths a year", "The zones over this"], [model, *rows])


def _in_zones(places: pd.DataFrame) -> pd.DataFrame:
    zones = shapely.union_all(shapely.from_wkt(ModelTables().get("algeria_zones")["wkt"]))
    return places[shapely.contains_xy(zones, places["lon"], places["lat"])]


def with_hazard(places: pd.DataFrame, study: dict[str, Any]) -> pd.DataFrame:
    """With each commune's code `zone`, and its `pga_g`, which is null outside the source zones."""
    sites = _in_zones(places)[["lon", "lat"]].sort_values("lon").assign(vs30=ROCK_VS30)
    alone = {key: study[key] for key in ("format", "name", "site", "damage")}
    alone["annual"] = _ANNUAL | {"sites": "sites.csv"}
    levels: dict[Any, float] = {}
    for start in range(0, len(sites), _SITES_AT_ONCE):
        (some := sites.iloc[start : start + _SITES_AT_ONCE]).to_csv("sites.csv", index=False)
        found = zilzal.assess(alone, some.iloc[:1][["lon", "lat"]].assign(typology="C"))
        curves = found.annual("hazard").query("measure == 'pga_g'").round({"lon": 5, "lat": 5})
        levels |= {site: level_at(curve) for site, curve in curves.groupby(["lon", "lat"])}
    zones = communes()["rpa2024_zone"].rename(index="commune-{}".format).rename("zone")
    return places.join(pd.Series(levels, name="pga_g"), on=["lon", "lat"]).join(zones, on="id")


def level_at(curve: pd.DataFrame, years: float = RETURN_YEARS) -> float:
    """The level that is exceeded once in so many years, interpolated in log-log."""
    exceeded = curve.loc[curve["annual_rate"] > 0, ["annual_rate", "level"]]
    rates, levels = np.log(exceeded.to_numpy(float)[::-1].T)
    return float(np.exp(np.interp(-np.log(years), rates, levels, np.nan, np.nan)))


def _code_g() -> pd.Series:
    return ModelTables().rows("code_zones", code="rpa2024").set_index("zone")["a_g"]


def beside_code(places: pd.DataFrame) -> str:
    rows = []
    for zone, a_g in _code_g().items():
        pga_g = places.loc[places["zone"] == zone, "pga_g"]
        low, median, high = pga_g.quantile([0.1, 0.5, 0.9])
        model = [f"{median:.2f}", f"{low:.2f} to {high:.2f}", f"{median / a_g:.2f}"]
        rows.append([zone, f"{pga_g.count()} of {len(pga_g)}", f"{a_g:.2f}", *model])
    headings = ["Zone", "Communes in the source zones", "Code (g)", "Median (g)"]
    return markdown([*headings, "Eight in ten (g)", "Median over code"], rows)


def _towns(places: pd.DataFrame) -> str:
    code_g, rows = _code_g(), []
    for town, separate_g in _SEPARATE_G.items():
        ((zone, pga_g),) = places.loc[places["name"] == town, ["zone", "pga_g"]].to_numpy()
        figures = (pga_g, separate_g, code_g[zone], pga_g / code_g[zone])
        rows.append([f"{town}, zone {zone}", *(f"{each:.2f}" for each in figures)])
    return markdown(["", "Zilzal (g)", "Separate program (g)", "Code (g)", "Over code"], rows)

"""Residents against the known population of Algeria's communes, and against the study's census."""

from collections.abc import Iterator, Mapping
from typing import Any

import geopandas as gpd
import numpy as np
import pandas as pd
import shapely

from zilzal.inputs.inventory.units.geounits import CENSUS
from zilzal.inputs.world.rule import Finding
from zilzal.inputs.world.tally import CROWD
from zilzal.messages.message import Message, msg
from zilzal.places.boundaries import communes

NAMED = 3
"""More communes than this are counted, and not named."""
_STRAYS = 0.02
"""A commune with less than this share of the mean commune's buildings holds only strays."""
_WHOLE = 0.85
"""The share of an area that stands for all of it, as two maps never draw one boundary."""
_GRID = (np.arange(8) + 0.5) / 8
_LEAST_PEOPLE = 1_000
"""The census gives a few communes next to nobody."""


class Population:
    """The communes that a study is in. Outside Algeria there are none, and nothing is found."""

    def __init__(
        self, areas: pd.DataFrame, geounits: gpd.GeoDataFrame | None, usual: Mapping[str, float]
    ) -> None:
        self._all, self._geounits, self._usual = communes(), geounits, usual
        self._all["known"] = (self._all["population_2008"] * usual["growth_since_2008"]).clip(
            lower=_LEAST_PEOPLE
        )
        self._areas = areas.dropna(subset="code")
        self._held = self._all.loc[self._codes()].sort_values("known", ascending=False)

    def _codes(self) -> pd.Index:
        """The communes that hold the buildings, and those that a group of them may stand for."""
        buildings = self._areas.groupby("code")["buildings"].sum()
        codes = buildings.index[buildings >= _STRAYS * buildings.mean()]
        groups = self._areas[self._areas["grouped"]]
        if groups.empty:
            return codes
        if self._geounits is not None:
            units = self._geounits[self._geounits.index.isin(groups["unit"])]
            under = _share_under(self._all, units)
            return codes.union(under.index[under > 0.5])
        # A point that is alone in its wilaya, and too full for its commune, stands for the wilaya.
        points = groups.groupby(["code", "cell"], as_index=False)["residents"].sum()
        points = points.join(self._all[["wilaya", "wilaya_48", "known"]], on="code")
        alone = points[~points["wilaya"].duplicated(keep=False)]
        wilayas = alone["wilaya_48"][alone["residents"] > 2 * alone["known"]]
        return codes.union(self._all.index[self._all["wilaya_48"].isin(wilayas)])

    def share(self) -> dict[str, Any] | None:
        """How much of its communes the study holds: by residents or, lacking them, by buildings."""
        if self._held.empty:
            return None
        known, residents = float(self._held["known"].sum()), float(self._areas["residents"].sum())
        housed = float(self._areas["buildings"].sum()) * self._usual["residents_per_building"]
        return {
            "count": len(self._held),
            "names_fr": self._held["name_fr"].tolist()[:NAMED],
            "names_ar": self._held["name_ar"].tolist()[:NAMED],
            "population": known,
            "share_pct": 100 * (residents or housed) / known,
            "share_of": "residents" if residents else "buildings",
        }

    def too_many(self, remedy: Message) -> Iterator[Finding]:
        """In all, then in the worst commune, counting only buildings with a place of their own."""
        if self._held.empty:
            return
        yield _excess(self._areas["residents"].sum(), self._held, remedy)
        residents = self._areas[~self._areas["grouped"]].groupby("code")["residents"].sum()
        if len(residents):
            worst = (residents / self._all["known"][residents.index]).idxmax()
            yield _excess(residents[worst], self._all.loc[[worst]], remedy)

    def too_few(self) -> Iterator[Finding]:
        """A part of a commune is ordinary. But a census of whole communes must be near theirs."""
        if self._held.empty or self._geounits is None or CENSUS not in self._geounits:
            return
        units = self._geounits[self._geounits[CENSUS] > 0]
        under = _share_under(self._all, units)
        whole = self._all.loc[under.index[under >= _WHOLE]]
        areas = [shapely.area(each.geometry.dropna().to_numpy()).sum() for each in (whole, units)]
        if whole.empty or areas[0] < _WHOLE * areas[1]:
            return
        # Growth is left out, as the study may be of an earlier year.
        people, known = units[CENSUS].sum(), whole["population_2008"].sum()
        said = {"people": people, "known": known, "place": _place(whole)}
        yield Finding(
            "population",
            known / people,
            msg(
                "the geounits give {people:,.0f} residents to the whole of {place}, which had "
                "{known:,.0f} in 2008",
                **said,
            ),
            msg("Check that their `residents` are people, and not households or thousands."),
            msg(
                "The study counts {people:,.0f} people in {place}, which had {known:,.0f} in "
                "2008: the toll may be far too low.",
                **said,
            ),
        )


def beyond_census(areas: pd.DataFrame, geounits: gpd.GeoDataFrame) -> Iterator[Finding]:
    """The buildings' own residents, against the census that the same study gives."""
    census = geounits[CENSUS].dropna()
    people = areas["residents"][areas["unit"].isin(census.index)].sum()
    known = census[census.index.isin(areas["unit"])].sum()
    if known and people > CROWD:
        said = {"people": people, "known": known}
        yield Finding(
            "population",
            people / known,
            msg(
                "the buildings have {people:,.0f} residents, and their geounits' census "
                "{known:,.0f}",
                **said,
            ),
            msg("Check that their `residents` are people, and not households or thousands."),
            msg(
                "The buildings are given {people:,.0f} people, where the census counts "
                "{known:,.0f}: the toll may be far too high.",
                **said,
            ),
        )


def _excess(people: float, held: pd.DataFrame, remedy: Message) -> Finding:
    known = held["known"].sum()
    said = {"people": people, "known": round(known, -2), "place": _place(held)}
    return Finding(
        "population",
        people / known,
        msg(
            "the inventory has {people:,.0f} residents in {place}, where about {known:,.0f} live",
            **said,
        ),
        remedy,
        msg(
            "The study counts {people:,.0f} people in {place}, where about {known:,.0f} live: "
            "the toll may be far too high.",
            **said,
        ),
    )


def _place(held: pd.DataFrame) -> str:
    if len(held) > NAMED:
        return msg("{count:,} communes", count=len(held))
    return ", ".join(held["name_fr"])


def _share_under(all_communes: gpd.GeoDataFrame, units: gpd.GeoDataFrame) -> pd.Series:
    """Of each commune that the units touch, the share that they cover, on a grid of points."""
    shapes = units.geometry.to_numpy()
    near = all_communes.iloc[np.unique(all_communes.sindex.query(shapes)[1])]
    polygons = near.geometry.to_numpy()[:, None]
    west, south, east, north = shapely.bounds(polygons).transpose(2, 0, 1)
    across, up = (axis.ravel() for axis in np.meshgrid(_GRID, _GRID))
    lon, lat = west + across * (east - west), south + up * (north - south)
    shapely.prepare(polygons)
    inside = shapely.contains_xy(polygons, lon, lat)
    points = shapely.STRtree(shapely.points(lon[inside], lat[inside]))
    covered = np.isin(np.arange(inside.sum()), points.query(shapes, "intersects")[1])
    return pd.Series(covered).groupby(near.index[np.nonzero(inside)[0]]).mean()

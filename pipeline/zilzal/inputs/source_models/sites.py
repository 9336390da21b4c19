"""The sites that a study lists for its hazard curves, which need not lie in its town."""

from pathlib import Path

import numpy as np
import pandas as pd
from scipy.spatial import KDTree

from zilzal.base.arrays import Bounds
from zilzal.hazard.geodesy import earth_centred
from zilzal.hazard.sources.rupture_set import RuptureSet
from zilzal.messages.errors import Kind
from zilzal.messages.message import msg
from zilzal.messages.problems import Problems


def with_sites(town: Bounds, sites: pd.DataFrame | None) -> Bounds:
    lon, lat = list(town[::2]), list(town[1::2])
    if sites is not None:
        lon, lat = [*lon, *sites["lon"]], [*lat, *sites["lat"]]
    return min(lon), min(lat), max(lon), max(lat)


def warn_of_unreached(
    sites: pd.DataFrame, ruptures: RuptureSet, within_km: float, file: Path, problems: Problems
) -> None:
    """A slip in a site's place would pass for a site where the ground never shakes."""
    lon, lat = pd.DataFrame(ruptures.hypocentre[:, :2]).drop_duplicates().to_numpy(float).T
    places = sites[["lon", "lat"]].to_numpy(float)
    away_km = KDTree(earth_centred(lon, lat).T).query(earth_centred(*places.T).T)[0]
    if len(far := places[np.greater(away_km, within_km)]):
        problems.warn(
            Kind.MODEL_RANGE,
            msg(
                "no epicentre is within {km:g} km of this site, so its curve means nothing",
                km=within_km,
            ),
            msg("Check its `lon` and `lat`, and that the sources cover it."),
            file=file,
            value="{:g}, {:g}".format(*far[0]),
            count=len(far),
            plain=msg("Some sites of the hazard curves are far from every source of earthquakes."),
        )

"""Small Vs30 files, and the site model that they give."""

import numpy as np
import pandas as pd
import rasterio
from affine import Affine

from zilzal.inputs.ground.site_model import load_site
from zilzal.inputs.model_tables import ModelTables
from zilzal.messages.problems import Problems
from zilzal.study.site import Site

BLIDA = (2.80, 36.45, 2.86, 36.50)
AROUND_BLIDA = Affine(0.01, 0, 2.80, 0, -0.01, 36.50)


def write_raster(path, values, transform=AROUND_BLIDA, crs="EPSG:4326", **options):
    bands = np.asarray(values).reshape(-1, *np.shape(values)[-2:])
    count, height, width = bands.shape
    options = {"driver": "GTiff", "dtype": bands.dtype, "crs": crs} | options
    with rasterio.open(
        path, "w", count=count, height=height, width=width, transform=transform, **options
    ) as dataset:
        dataset.write(bands)
    return path


def site_model(problems=None, near=BLIDA, **settings):
    problems = Problems() if problems is None else problems
    return load_site(Site(**settings), ModelTables(), problems, near)


def at(model, *places):
    return model.at(*np.array(places, dtype=float).T).tolist()


def buildings(*places, **columns):
    lon, lat = np.array(places, dtype=float).T
    return pd.DataFrame({"lon": lon, "lat": lat, **columns}, index=range(2, len(places) + 2))


def rows_of(problems, kind, severity="warning"):
    return sorted(p.row for p in problems if (p.kind, p.severity) == (kind, severity))

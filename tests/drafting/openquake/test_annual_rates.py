"""An imported classical_damage job gives OpenQuake's rates."""

import shutil

import numpy as np
import pandas as pd
import pyarrow as pa

from helpers.computed import compute
from helpers.openquake_jobs import ANNUAL, imported
from helpers.towns import edit


def level_at_475_years(curve, rates):
    curve = curve[curve[rates] > 0].sort_values(rates)
    return np.exp(np.interp(np.log(1 / 475), np.log(curve[rates]), np.log(curve["level"])))


def largest_differences(job):
    """From the job's `expected_*.csv`, as shares of OpenQuake's figures."""
    study = imported(job).study
    edit(study, "[annual]", "[annual]\nevents = 0")
    annual = compute(study, study.with_name("cache")).annual
    places = pd.read_csv(job / "exposure.csv", usecols=["id", "lon", "lat"])
    theirs = pd.read_csv(job / "expected_hazard.csv")
    theirs = theirs.melt("level", var_name="id", value_name="annual_rate").merge(places)
    curves = theirs.merge(annual.hazard, on=["lon", "lat", "level"], suffixes=("_theirs", ""))
    assert len(curves) == len(theirs)
    often = curves[curves["annual_rate_theirs"] > 1e-4]
    levels = [
        level_at_475_years(curve, "annual_rate") / level_at_475_years(curve, "annual_rate_theirs")
        for _, curve in curves.groupby(["lon", "lat"])
    ]
    damage = pd.read_csv(job / "expected_damage_rates.csv", index_col="asset_id")
    columns = [f"rate_{state}_or_worse" for state in damage]
    buildings = pa.concat_tables(annual.buildings()).to_pandas().set_index("id")
    ratios = {
        "curves": often["annual_rate"] / often["annual_rate_theirs"],
        "475 years": levels,
        "buildings": buildings.loc[damage.index, columns] / damage.to_numpy(),
        "town": [annual.summary[name] for name in columns] / damage.sum(),
    }
    return {name: np.abs(np.asarray(ratio) - 1).max() for name, ratio in ratios.items()}


def test_hazard_curves_and_rates_of_damage_agree(tmp_path):
    found = largest_differences(shutil.copytree(ANNUAL, tmp_path / "job"))
    assert found["curves"] < 0.03 and found["475 years"] < 0.01
    assert found["buildings"] < 0.03 and found["town"] < 0.01

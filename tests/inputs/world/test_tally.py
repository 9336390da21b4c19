"""The inventory's sums do not grow with it, nor depend on how it is cut."""

import numpy as np
import pandas as pd

from zilzal.inputs.world.tally import Tally

BLIDA, SANTIAGO = (2.82, 36.47), (-70.65, -33.45)


def areas(*chunks):
    tally = Tally()
    for rows in chunks:
        tally.add(rows)
    return tally.areas()


def one_a_hectare(corner, unit=0):
    east, north = np.indices((5, 5)).reshape(2, -1) * 0.0015
    place = {"lon": corner[0] + east, "lat": corner[1] + north}
    return pd.DataFrame({**place, "count": 1.0, "residents": 4.0, "_unit": unit}).assign(
        _label=0, id="a"
    )


def test_a_unit_has_one_row_in_a_commune_and_each_hectare_counts_once():
    town, abroad = one_a_hectare(BLIDA), one_a_hectare(SANTIAGO)
    unplaced = town.assign(lon=np.nan)
    chunks = [unplaced, town[::2], abroad, town[::-1], one_a_hectare(BLIDA, unit=1)]
    for found in (areas(*chunks), areas(pd.concat(chunks))):
        assert found["code"].fillna("none").tolist() == ["0901", "none", "0901"]
        assert found["hectares"].tolist() == [25, 25, 25]
        assert found["residents"].tolist() == [4 * 38, 100, 100]


def test_an_inventory_with_no_place_has_no_area():
    assert areas(one_a_hectare(SANTIAGO).assign(lat=np.nan)).empty

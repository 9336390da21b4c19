"""The replay of the source zones: its sums, and its hazard at a few communes."""

import numpy as np
import pandas as pd
import pytest

from validation import annual_algeria


def cells(table):
    return [line.strip("| ").split(" | ") for line in table.splitlines()[2:]]


def test_history_is_spread_over_every_year_of_its_span():
    times = ["1925-01-01", "1973-06-01T04:00", "2007-12-31", "2024-01-01"]
    events = pd.DataFrame({"local_time": times, "deaths": [0, 6000, 1000, 3000]})
    zones, catalogue, all_years, scaled, replayed = cells(
        annual_algeria.beside_history(50, events, 2500)
    )
    assert zones[1] == "50"
    assert catalogue[1:] == ["200", "0.25"]
    assert all_years == ["Recorded, 1925 to 2024", "100", "0.50"]
    assert float(scaled[1]) > 150
    assert replayed[1:] == ["25", "2.00"]


def test_a_level_is_interpolated_in_log_log_and_never_extrapolated():
    curve = pd.DataFrame({"level": [0.1, 0.4, 1], "annual_rate": [1e-2, 1e-4, 0]})
    assert annual_algeria.level_at(curve, 1000) == pytest.approx(0.2)
    assert np.isnan([annual_algeria.level_at(curve, years) for years in (10, 1e5)]).all()


def test_communes_get_their_zone_and_their_hazard_on_rock(tmp_path, monkeypatch):
    monkeypatch.chdir(tmp_path)
    study = annual_algeria.national_study(tmp_path)
    places = pd.read_csv(study["buildings"]["path"])
    some = places[places["name"].isin(["Oran", "Chlef", "Tamanrasset"])]
    found = annual_algeria.with_hazard(some, study).set_index("name")
    assert found.loc[["Oran", "Chlef"], "pga_g"].tolist() == pytest.approx([0.11, 0.18], abs=0.01)
    assert np.isnan(found.loc["Tamanrasset", "pga_g"])
    assert ["VI", "2 of 2", "0.30", "0.14"] in [
        row[:4] for row in cells(annual_algeria.beside_code(found))
    ]

import numpy as np
import pytest

from helpers.benches.hazard import Quake, refusal_of
from helpers.towns import inventory, layer, write_town
from zilzal import run

EVERY_MEASURE = ["pga_g", "sa03_g", "sa10_g", "intensity"]


def write_grid(path, west=2.8, east=2.9, unit="%g", event="test", **fields):
    """Two by two nodes, from north-west to south-east."""
    columns = {"LON": [west, east] * 2, "LAT": [36.5, 36.5, 36.4, 36.4]} | fields
    rows = np.column_stack(np.broadcast_arrays(*columns.values()))
    headings = (
        f'<grid_field index="{index}" name="{name}" units="{unit}"/>'
        for index, name in enumerate(columns, start=1)
    )
    data = "\n".join(" ".join(map(str, row)) for row in rows)
    path.write_text(
        f'<shakemap_grid xmlns="http://earthquake.usgs.gov/eqcenter/shakemap" event_id="{event}">'
        f'<event magnitude="6.5"/><grid_specification nlon="2" nlat="2"/>{"".join(headings)}'
        f"<grid_data>\n{data}\n</grid_data></shakemap_grid>"
    )
    return path


@pytest.mark.parametrize("unit", ["%g", "pctg", ""])
def test_a_grid_lies_the_right_way_up_in_g(tmp_path, unit):
    quake = Quake(shakemap=write_grid(tmp_path / "grid.xml", unit=unit, PGA=[10, 20, 30, 40]))
    found = quake.at([2.8, 2.9, 2.8, 2.85, 3.1], [36.5, 36.5, 36.4, 36.45, 36.45])["pga_g"]
    assert found == pytest.approx([0.1, 0.2, 0.3, 0.25, np.nan], nan_ok=True)
    assert quake.hazard.magnitude == 6.5


def test_a_grid_may_cross_the_antimeridian(tmp_path):
    grid = write_grid(tmp_path / "grid.xml", 179.9, -179.9, PGA=[10, 30, 10, 30])
    found = Quake(shakemap=grid).at([179.95, -179.95, 0], 36.45)["pga_g"]
    assert found == pytest.approx([0.15, 0.25, np.nan], nan_ok=True)


def test_the_sampled_median_is_the_grids(tmp_path):
    grid = write_grid(tmp_path / "grid.xml", PGA=30)
    assert "uncertainty is missing" in Quake(settings={"fields": 10}, shakemap=grid).said
    write_grid(tmp_path / "uncertainty.xml", STDPGA=0.6)
    logs = Quake(settings={"fields": 3000}, shakemap=grid).logs([2.8, 2.9], [36.4, 36.5])
    assert np.exp(np.median(logs)) == pytest.approx(0.30, abs=0.012)
    assert logs.std() == pytest.approx(0.6, rel=0.05)


def test_broken_grids_stop(tmp_path):
    grid = write_grid(tmp_path / "grid.xml", unit="g", PGA=30)
    assert "is above 4" in refusal_of(shakemap=grid)
    write_grid(grid, PGA=30)
    other = write_grid(tmp_path / "uncertainty.xml", event="other", STDPGA=0.6)
    assert "not for the same earthquake" in refusal_of(settings={"fields": 5}, shakemap=grid)
    assert "holds no shaking" in refusal_of(shakemap=other)
    grid.write_text(grid.read_text().replace("2.9 36.4 30.0\n", ""))
    assert "3 nodes where 2 by 2" in refusal_of(shakemap=grid)


@pytest.mark.parametrize(
    ("damage", "typology"),
    [("capacity_spectrum", "M2_L"), ("macroseismic", "M2"), ("algerian_urm", "any")],
)
def test_buildings_off_the_grid_are_unassessed(tmp_path, damage, typology):
    write_grid(tmp_path / "grid.xml", 2.81, 2.83, MMI=8, PGA=30, PSA03=70, PSA10=30)
    buildings = inventory(typologies=[typology]).assign(vulnerability_index=0.6)
    scenario = '[[scenarios]]\nid = "real"\nshakemap = "grid.xml"'
    study = write_town(tmp_path, buildings, f'[damage]\nmethod = "{damage}"', scenario)
    summary = run(study, tmp_path / "out", maps=False)["scenarios"]["real"]
    off = buildings["x"] > 2.84
    assert (summary["buildings"], summary["buildings_unassessed"]) == (60, off.sum())
    assert layer(tmp_path / "out", "buildings_real")["mdr_pct"].isna().tolist() == off.tolist()


@pytest.mark.parametrize(
    ("event", "columns"), [("loma_prieta_1989", [2, 5, 6, 4]), ("elia_1988", [3, 5, 6, 2])]
)
def test_published_grids_give_each_nodes_own_line(public_data, event, columns):
    path = public_data / "shakemaps" / event / "grid.xml"
    lines = path.read_text().partition("<grid_data>")[2].partition("</grid_data>")[0]
    nodes = np.loadtxt(lines.splitlines())
    # The file rounds its coordinates, so the nodes are put back on even steps.
    lon, lat = (np.linspace(*axis[[0, -1]], len(set(axis))) for axis in nodes.T[:2])
    found = Quake(EVERY_MEASURE, shakemap=path).at(*map(np.ravel, np.meshgrid(lon, lat)))
    for measure, column, scale in zip(EVERY_MEASURE, columns, (0.01, 0.01, 0.01, 1), strict=True):
        np.testing.assert_allclose(found[measure], scale * nodes[:, column], rtol=1e-6)
    sampled = Quake(settings={"fields": 200}, shakemap=path).logs(*nodes[700, :2])
    assert 0.2 < sampled.std() < 0.9


def test_format_2_lowers_the_larger_component_to_the_mean_and_format_1_does_not(tmp_path):
    write_grid(tmp_path / "grid.xml", MMI=7, PGA=20, PSA03=45, PSA10=20)
    rows = (f"{name},2.85,36.45,{name},500,2500" for name in ("M3_L", "M6_L"))
    (tmp_path / "b.csv").write_text("\n".join(["id,x,y,typology,count,residents", *rows]))

    def collapsed(format, key=""):
        (study := tmp_path / "study.toml").write_text(
            f'format = {format}\nbuildings = {{ path = "b.csv", crs = 4326 }}\nsite.vs30 = 400\n'
            f'[[scenarios]]\nid = "real"\nshakemap = {{ path = "grid.xml"{key} }}'
        )
        return run(study, tmp_path / "out", maps=False)["scenarios"]["real"]["collapsed"]

    assert collapsed(2) == pytest.approx(5.7, abs=0.05)
    assert collapsed(1) == pytest.approx(10.8, abs=0.05)
    assert collapsed(2, ", to_mean_component = false") == collapsed(1)


def test_the_mean_component_leaves_the_grids_intensity_as_it_is(tmp_path):
    grid = write_grid(tmp_path / "grid.xml", unit="", MMI=8, PGA=30, PGV=25)
    lowered = {"path": grid, "to_mean_component": True}
    quake = Quake(["intensity"], shakemap=lowered)
    found = quake.at(2.85, 36.45)
    assert [*found["intensity"], *found["pga_g"]] == pytest.approx([8, 0.3 / 1.131])
    assert quake.hazard.route == "shakemap"
    assert "lowered to the mean" in quake.said
    velocity = Quake(["pgv_cm_s"], shakemap=lowered).at(2.85, 36.45)["pgv_cm_s"]
    assert velocity == pytest.approx(25 / 1.152)

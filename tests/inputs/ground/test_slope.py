import numpy as np
import pytest
import rasterio
from affine import Affine
from pyproj import Proj, Transformer

from helpers.site_files import at, site_model, write_raster
from zilzal.messages.errors import InputError
from zilzal.messages.problems import Problems

GRIDS = {
    "3 arc-seconds": ("EPSG:4326", Affine(1 / 1200, 0, 2.78, 0, -1 / 1200, 36.52), 123),
    "30 arc-seconds": ("EPSG:4326", Affine(1 / 120, 0, 2.78, 0, -1 / 120, 36.52), 13),
    "UTM": ("EPSG:32631", Affine(50, 0, 480_000, 0, -50, 4_041_000), 205),
    "Web Mercator": ("EPSG:3857", Affine(100, 0, 309_500, 0, -100, 4_372_400), 125),
}
PLACES = [(2.83, 36.47), (2.7815, 36.513), (2.878, 36.425)]


def terrain(path, height_at, grid="3 arc-seconds"):
    """Heights as a function of true metres east and north of Blida."""
    crs, transform, size = GRIDS[grid]
    x, y = transform @ np.meshgrid(np.arange(size) + 0.5, np.arange(size) + 0.5)
    lon, lat = Transformer.from_crs(crs, 4326, always_xy=True).transform(x, y)
    east, north = Proj(proj="aeqd", lon_0=2.83, lat_0=36.47, ellps="WGS84")(lon, lat)
    return write_raster(path, 1200 + height_at(east, north), transform, crs)


def tilted(slope):
    return lambda east, north: slope * (0.6 * east - 0.8 * north)


@pytest.mark.parametrize("grid", GRIDS)
def test_a_plane_gives_the_tabulated_value_on_any_grid_and_up_to_its_edges(tmp_path, grid):
    model = site_model(elevation=terrain(tmp_path / "a.tif", tilted(0.05), grid))
    assert at(model, *PLACES) == pytest.approx([490] * 3, rel=1e-3)


@pytest.mark.parametrize(
    ("tectonics", "slope", "vs30"),
    [
        ("active", 0, 180),
        ("active", 0.018, 360),
        ("active", 0.03, 420),  # The geometric mean of two edges, in both columns.
        ("active", 0.2, 760),
        ("stable", 0.018, 620),
    ],
)
def test_wald_and_allen(tmp_path, tectonics, slope, vs30):
    model = site_model(elevation=terrain(tmp_path / "a.tif", tilted(slope)), tectonics=tectonics)
    assert at(model, PLACES[0]) == pytest.approx([vs30], rel=1e-3)


def test_roofs_and_ditches_of_a_fine_model_do_not_stiffen_a_plain(tmp_path):
    # Between neighbouring cells these bumps slope by about 5 %, which would give 490 m/s.
    bumps = np.random.default_rng(1).normal(0, 3, (123, 123))
    path = terrain(tmp_path / "a.tif", lambda east, north: 0.0063 * east + bumps)
    assert at(site_model(elevation=path), PLACES[0]) == pytest.approx([300], rel=0.02)


def test_untagged_voids_are_not_cliffs(tmp_path):
    voids = np.random.default_rng(1).random((123, 123)) < 0.3
    path = terrain(tmp_path / "a.tif", lambda e, n: np.where(voids, -33968, tilted(0.018)(e, n)))
    assert at(site_model(elevation=path), *PLACES) == pytest.approx([360] * 3, rel=1e-3)


def test_the_result_does_not_depend_on_the_window_held(tmp_path):
    path = terrain(tmp_path / "a.tif", lambda e, n: 80 * np.sin(e / 1500) * np.cos(n / 2000))
    corner = site_model(elevation=path, near=(2.74, 36.55, 2.75, 36.56))
    assert at(corner, *PLACES) == pytest.approx(at(site_model(elevation=path, near=None), *PLACES))


def test_heights_in_feet_are_converted(tmp_path):
    path = terrain(tmp_path / "a.tif", tilted(0.018 / 0.3048))
    with rasterio.open(path, "r+") as dataset:
        dataset.units = ["ft"]
    assert at(site_model(elevation=path), PLACES[0]) == pytest.approx([360], rel=1e-3)


def test_heights_in_centimetres_stop(tmp_path):
    with pytest.raises(InputError, match="above any mountain"):
        site_model(elevation=terrain(tmp_path / "a.tif", lambda east, _: 20_000 + east))


def test_too_small_a_model_stops_and_too_coarse_a_one_warns(tmp_path):
    small = write_raster(tmp_path / "a.tif", np.ones((5, 5)), GRIDS["3 arc-seconds"][1])
    with pytest.raises(InputError, match="too small"):
        site_model(elevation=small)
    coarse = write_raster(tmp_path / "b.tif", np.ones((5, 5)), Affine(0.1, 0, 2.6, 0, -0.1, 36.7))
    site_model(problems := Problems(), elevation=coarse)
    assert any("coarser than 30" in p.message and p.severity == "warning" for p in problems)


def test_slope_serves_only_where_nothing_was_measured(tmp_path):
    (tmp_path / "a.csv").write_text("lon,lat,vs30\n2.83,36.47,250\n")
    elevation = terrain(tmp_path / "a.tif", tilted(0.05))
    model = site_model(path=tmp_path / "a.csv", elevation=elevation, vs30=600)
    found = at(model, (2.835, 36.47), (2.87, 36.47), (3.2, 36.47))
    assert found == pytest.approx([250, 490, 600], rel=1e-3)

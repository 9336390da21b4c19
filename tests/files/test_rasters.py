import pickle
import zipfile

import numpy as np
import pytest
import rasterio
from affine import Affine
from pyproj import Transformer

from helpers.site_files import BLIDA, write_raster
from zilzal.files.rasters.bands import is_raster
from zilzal.files.rasters.sampling import read_raster
from zilzal.messages.errors import InputError
from zilzal.messages.problems import Problems
from zilzal.study.sections import Source

CELLS = np.array([[200, 300], [400, 500]], dtype="float32")
CENTRES = np.array([2.805, 2.815, 2.805, 2.815]), np.array([36.495, 36.495, 36.485, 36.485])


def read(path, near=BLIDA, **settings):
    return read_raster(Source(path=path, **settings), Problems(), near)


def test_a_place_takes_its_cell_and_is_nan_off_the_raster(tmp_path):
    raster = pickle.loads(pickle.dumps(read(write_raster(tmp_path / "a.tif", CELLS))))
    assert raster.sample(*CENTRES).tolist() == [200, 300, 400, 500]
    off = raster.sample(np.array([2.799, 2.821, 2.81, np.nan]), np.array([36.49, 36.49, 36.501, 0]))
    assert np.isnan(off).all()


def test_rows_may_run_from_south_to_north(tmp_path):
    path = write_raster(tmp_path / "a.tif", CELLS[::-1], Affine(0.01, 0, 2.8, 0, 0.01, 36.48))
    assert read(path).sample(*CENTRES).tolist() == [200, 300, 400, 500]


def test_a_projected_and_rotated_raster_is_sampled_on_its_own_grid(tmp_path):
    transform = Affine.translation(484000, 4037000) @ Affine.rotation(30) @ Affine.scale(100, -100)
    path = write_raster(tmp_path / "a.tif", CELLS, transform, "EPSG:32631")
    x, y = transform @ (np.array([0.5, 1.5, 0.5, 1.5]), np.array([0.5, 0.5, 1.5, 1.5]))
    lon, lat = Transformer.from_crs(32631, 4326, always_xy=True).transform(x, y)
    assert read(path).sample(lon, lat).tolist() == [200, 300, 400, 500]


def test_longitudes_may_run_to_360(tmp_path):
    path = write_raster(tmp_path / "a.tif", CELLS, Affine(1, 0, 179, 0, -1, -16))
    raster = read(path, near=(-179.6, -16.6, -179.4, -16.4))
    assert raster.sample(np.array([179.5, -179.5]), np.full(2, -16.5)).tolist() == [200, 300]


@pytest.mark.parametrize(
    ("code", "dtype", "tag"),
    [
        (-9999, "float32", -9999),
        (-9999, "float32", None),
        (-32768, "int16", None),
        (65535, "uint16", None),
        (-3.4e38, "float32", None),
        (np.inf, "float32", None),
        (1, "int16", 1),
    ],
)
def test_no_data_is_nan_whether_tagged_or_not(tmp_path, code, dtype, tag):
    path = write_raster(tmp_path / "a.tif", np.array([[code, 300], [1e3, 5]], dtype), nodata=tag)
    np.testing.assert_equal(read(path).sample(*CENTRES), [np.nan, 300, 1000, 5])


def test_scale_and_offset_are_applied(tmp_path):
    path = write_raster(tmp_path / "a.tif", CELLS.astype("int16"))
    with rasterio.open(path, "r+") as dataset:
        dataset.scales, dataset.offsets = [0.5], [100]
    assert read(path).sample(*CENTRES).tolist() == [200, 250, 300, 350]


def test_of_a_global_raster_only_the_study_is_held_yet_all_can_be_sampled(tmp_path):
    profile = {"width": 43200, "height": 21600, "count": 1, "dtype": "int16", "nodata": 0}
    transform = Affine(1 / 120, 0, -180, 0, -1 / 120, 90)
    with rasterio.open(
        tmp_path / "a.tif",
        "w",
        crs=4326,
        transform=transform,
        tiled=True,
        sparse_ok=True,
        **profile,
    ) as dataset:
        for place, value in (((2.832, 36.472), 545), ((-70.004, -33.004), 760)):
            row, column = dataset.index(*place)
            dataset.write(np.full((1, 1, 1), value), window=((row, row + 1), (column, column + 1)))
    raster = read(tmp_path / "a.tif")
    assert raster.values.size < 1000
    found = raster.sample(np.array([2.832, -70.004, 100]), np.array([36.472, -33.004, 0]))
    np.testing.assert_equal(found, [545, 760, np.nan])


def test_a_raster_with_no_crs_stops_and_runs_once_it_is_given(tmp_path):
    path = write_raster(tmp_path / "a.tif", CELLS, crs=None)
    with pytest.raises(InputError, match="EPSG:4326"):
        read(path)
    assert read(path, crs=4326).sample(*CENTRES).tolist() == [200, 300, 400, 500]


@pytest.mark.parametrize("crs", [None, "EPSG:32731", "EPSG:4326"])
def test_a_missing_or_false_crs_is_refused_with_the_one_that_fits(tmp_path, crs):
    path = write_raster(tmp_path / "a.tif", CELLS, Affine(900, 0, 484e3, 0, -900, 4037e3), crs)
    with pytest.raises(InputError, match="EPSG:32631"):
        read(path)


def test_several_bands_need_a_choice(tmp_path):
    path = write_raster(tmp_path / "a.tif", [CELLS, CELLS + 1])
    with pytest.raises(InputError, match=r"several bands.*'1', '2'"):
        read(path)
    with pytest.raises(InputError, match="no such band"):
        read(path, layer="3")
    assert read(path, layer="2").sample(*CENTRES)[0] == 201


def test_a_rendered_picture_is_refused(tmp_path):
    path = write_raster(tmp_path / "a.tif", np.ones((3, 2, 2), "uint8"), photometric="RGB")
    with pytest.raises(InputError, match="coloured picture"):
        read(path)


@pytest.mark.parametrize(
    ("name", "driver"), [("a.asc", "AAIGrid"), ("a.gpkg", "GPKG"), ("a", "HFA")]
)
def test_other_formats_are_told_from_layers_and_read(tmp_path, name, driver):
    path = write_raster(tmp_path / name, CELLS, driver=driver)
    assert is_raster(Source(path=path))
    assert read(path).sample(*CENTRES).tolist() == [200, 300, 400, 500]


def test_a_zipped_raster_is_read(tmp_path):
    with zipfile.ZipFile(tmp_path / "a.zip", "w") as archive:
        archive.write(write_raster(tmp_path / "a.tif", CELLS), "folder/a.tif")
    assert is_raster(Source(path=tmp_path / "a.zip"))
    assert read(tmp_path / "a.zip").sample(*CENTRES)[3] == 500


@pytest.mark.parametrize("kept", [0, 20, 2000])
def test_a_file_cut_short_is_refused(tmp_path, kept):
    path = write_raster(tmp_path / "a.tif", np.ones((100, 100)))
    path.write_bytes(path.read_bytes()[:kept])
    assert is_raster(Source(path=path))
    with pytest.raises(InputError, match="cannot be read as a raster"):
        read(path)

"""Every format gives the same buildings, and none is trusted beyond the limits."""

import http.server
import json
import shutil
import struct
import threading
import zipfile

import geopandas as gpd
import numpy as np
import openpyxl
import pandas as pd
import pyarrow as pa
import pyogrio
import pytest
import shapely

from helpers.inventory_files import (
    EAST,
    NORTH,
    UTM,
    of_kind,
    point,
    read,
    square,
    stop,
    two_units,
    write_layer,
    write_text,
)
from zilzal.files import batches, limits
from zilzal.files.xml import parse_xml
from zilzal.messages.errors import InputError

COLUMNS = {"ref": ["0901", "NA", "148"], "nom": ["Chréa", "البليدة", "x"], "residents": [3, 4, 5]}
GML = """<?xml version="1.0"?>{doctype}
<t:Town xmlns:t="urn:town" xmlns:gml="http://www.opengis.net/gml" {attributes}>
<gml:featureMember><t:house><t:use>shop </t:use><t:use>home</t:use><t:note>{note}</t:note>
<t:at><gml:Point srsName="EPSG:4326"><gml:coordinates>2.8,36.4</gml:coordinates></gml:Point></t:at>
</t:house></gml:featureMember></t:Town>"""


def gml(folder, doctype="", attributes="", note="n"):
    text = GML.format(doctype=doctype, attributes=attributes, note=note)
    return write_text(folder / "t.gml", text)


def zipped(folder, name):
    return shutil.make_archive(folder.parent / name, "zip", folder.parent, folder.name)


def save(layer, folder, kind):
    folder.mkdir()
    path = folder / f"b.{kind.split('+')[0]}"
    table = pd.DataFrame(layer.to_crs(4326).to_wkt(rounding_precision=-1))
    if kind in ("csv", "tsv"):
        table.to_csv(path, index=False, sep="," if kind == "csv" else "\t")
    elif kind in ("xlsx", "ods"):
        table.to_excel(path, index=False)
    elif kind.startswith("parquet"):
        layer.to_parquet(path, geometry_encoding="geoarrow" if "+" in kind else "WKB")
    else:
        layer.to_file(path, driver={"kml": "LIBKML", "gdb": "OpenFileGDB"}.get(kind[:3]))
    return zipped(folder, "packed") if kind.endswith("+zip") else path


@pytest.mark.parametrize("footprints", [False, True])
@pytest.mark.parametrize(
    "kind",
    [
        "gpkg",
        "shp",
        "shp+zip",
        "geojson",
        "gml",
        "kml",
        "fgb",
        "parquet",
        "parquet+arrow",
        "gdb",
        "gdb+zip",
        "csv",
        "tsv",
        "xlsx",
        "ods",
    ],
)
@pytest.mark.filterwarnings("ignore::RuntimeWarning:pyogrio")
def test_every_format_gives_the_same_buildings(tmp_path, kind, footprints, monkeypatch):
    monkeypatch.setattr(batches, "BATCH_ROWS", 2)
    shapes = [
        square(east, 500, 10) if footprints else point(east + 5, 505) for east in (9, 99, 1500)
    ]
    layer = gpd.GeoDataFrame(COLUMNS, geometry=shapes, crs=UTM)
    path = save(layer, tmp_path / "data", kind)
    before = sorted((tmp_path / "data").rglob("*"))
    frame, _ = read(path, two_units(tmp_path), columns={"id": "ref"})
    frame = frame.sort_values("residents")
    assert frame["id"].tolist() == COLUMNS["ref"]
    assert frame["+nom"].tolist() == COLUMNS["nom"]
    assert frame["geounit"].tolist() == ["A", "A", "B"]
    expected = layer.centroid.to_crs(4326)
    np.testing.assert_allclose(frame[["lon", "lat"]], np.c_[expected.x, expected.y], atol=1e-7)
    assert ("geometry" in frame) == footprints
    assert sorted((tmp_path / "data").rglob("*")) == before


@pytest.mark.parametrize(
    ("name", "encoding"), [("البليدة", "cp1256"), ("Chréa", "cp1252"), ("Chréa", "utf-8")]
)
def test_a_shapefile_with_no_cpg_keeps_its_names(tmp_path, name, encoding):
    layer = gpd.GeoDataFrame({name[:4]: [name]}, geometry=[point(0, 0)], crs=UTM)
    layer.to_file(tmp_path / "b.shp", encoding=encoding.upper())
    (tmp_path / "b.cpg").unlink()
    assert read(tmp_path / "b.shp")[0][f"+{name[:4]}"].item() == name


def test_a_cpg_that_lies_asks_for_the_encoding(tmp_path):
    layer = gpd.GeoDataFrame({"nom": ["البليدة"]}, geometry=[point(0, 0)], crs=UTM)
    layer.to_file(tmp_path / "b.shp", encoding="CP1256")
    write_text(tmp_path / "b.cpg", "UTF-8")
    assert "`encoding`" in stop(tmp_path / "b.shp")
    assert read(tmp_path / "b.shp", encoding="cp1256")[0]["+nom"].item() == "البليدة"


def test_a_cut_name_is_never_guessed(tmp_path):
    path = write_layer(tmp_path / "b.shp", [point(0, 0)], population=[1], populati_1=[2])
    assert "population, populati_1" in stop(path, columns={"residents": "population_2008"})


def test_a_container_of_several_layers_asks_which(tmp_path):
    for name in ("old", "new"):
        layer = gpd.GeoDataFrame({"id": [name]}, geometry=[point(0, 0)], crs=UTM)
        layer.to_file(tmp_path / "b.gpkg", layer=name)
    assert "old, new" in stop(tmp_path / "b.gpkg")
    assert read(tmp_path / "b.gpkg", layer="NEW")[0]["id"].item() == "new"


def test_a_primary_key_can_be_the_id(tmp_path):
    layer = gpd.GeoDataFrame({"id": [7, 30]}, geometry=[point(0, 0)] * 2, crs=UTM)
    layer.to_file(tmp_path / "b.gpkg", FID="id")
    assert read(tmp_path / "b.gpkg")[0]["id"].to_dict() == {7: "7", 30: "30"}


def test_arcs_are_read(tmp_path):
    ring = [(EAST + x, NORTH + y) for x, y in [(10, 0), (0, 10), (-10, 0), (0, -10), (10, 0)]]
    circle = struct.pack("<BIIBII10d", 1, 10, 1, 1, 8, 5, *np.ravel(ring))
    table = pa.table({"id": ["round"], "shape": [circle]})
    options = {"geometry_name": "shape", "geometry_type": "Unknown", "crs": UTM}
    pyogrio.write_arrow(table, tmp_path / "b.gpkg", **options)
    assert read(tmp_path / "b.gpkg")[0]["+footprint_m2"].item() == pytest.approx(314.2, rel=0.005)


@pytest.mark.parametrize(
    "kind", ["gpkg", "shp", "geojson", "gml", "fgb", "parquet", "xlsx", "shp+zip"]
)
@pytest.mark.parametrize("kept", [0, 0.6])
def test_a_cut_file_is_refused(tmp_path, kind, kept):
    shapes = [point(east, 0) for east in range(300)]
    path = tmp_path / save(
        gpd.GeoDataFrame({"n": range(300)}, geometry=shapes, crs=UTM), tmp_path / "d", kind
    )
    whole = path.read_bytes()
    path.write_bytes(whole[: int(len(whole) * kept)])
    assert path.name in stop(path)


def test_missing_files_are_named(tmp_path):
    path = write_layer(tmp_path / "batiments.shp", [point(0, 0)], id=[1])
    assert "Did you mean batiments.shp" in stop(tmp_path / "batiment.shp")
    path.with_suffix(".dbf").unlink()
    assert "no .dbf" in stop(path)


def test_lists_in_gml_are_text(tmp_path):
    assert read(gml(tmp_path))[0]["+use"].item() == "shop, home"
    assert len(read(gml(tmp_path), where={"note": "N"})[0]) == 1
    assert "`note` holds n" in stop(gml(tmp_path), where={"note": "other"})


@pytest.fixture
def server():
    """A server of the test's own, on loopback, and the requests that it gets."""
    requests = []

    class Recorder(http.server.BaseHTTPRequestHandler):
        def do_GET(self):
            requests.append(self.path)
            self.send_error(404)

        do_HEAD = do_GET

    with http.server.HTTPServer(("127.0.0.1", 0), Recorder) as own:
        threading.Thread(target=own.serve_forever, args=[0.01], daemon=True).start()
        yield f"http://127.0.0.1:{own.server_port}", requests
        own.shutdown()


def test_no_file_makes_a_request(tmp_path, server):
    address, requests = server
    schema = f"{address}/wfs?SERVICE=WFS&amp;REQUEST=DescribeFeatureType&amp;TYPENAME=t:house"
    located = 'xmlns:xsi="http://www.w3.org/2001/XMLSchema-instance" '
    located += f'xsi:schemaLocation="urn:town {schema}"'
    path = gml(tmp_path, attributes=located)
    write_text(
        path,
        path.read_text()
        .replace("t:Town", "wfs:FeatureCollection")
        .replace("xmlns:t", 'xmlns:wfs="http://www.opengis.net/wfs" xmlns:t'),
    )
    assert len(read(path)[0]) == 1
    entity = f'<!DOCTYPE t [<!ENTITY e SYSTEM "{address}/e">]>'
    assert "entities" in stop(gml(tmp_path, doctype=entity, note="&e;"))
    link = f"<NetworkLink><Link><href>{address}/k.kml</href></Link></NetworkLink>"
    place = "<Placemark><Point><coordinates>2.8,36.4</coordinates></Point></Placemark>"
    kml = f'<kml xmlns="http://www.opengis.net/kml/2.2"><Document>{link}{place}</Document></kml>'
    assert read(write_text(tmp_path / "t.kml", kml))[0]["lon"].dropna().tolist() == [2.8]
    crs = {"type": "link", "properties": {"href": f"{address}/crs"}}
    linked = json.dumps({"type": "FeatureCollection", "crs": crs, "features": []})
    assert "as a link" in stop(write_text(tmp_path / "t.geojson", linked))
    source = f"<SrcDataSource>{address}/a.geojson</SrcDataSource>"
    pointer = f'<OGRVRTDataSource><OGRVRTLayer name="a">{source}</OGRVRTLayer></OGRVRTDataSource>'
    for suffix in ("gpkg", "geojson", "gml", "kml", "fgb", "vrt"):
        assert f"p.{suffix}" in stop(write_text(tmp_path / f"p.{suffix}", pointer))
    assert requests == []


def test_xml_is_bounded(tmp_path):
    deep = "<a>" * 200 + "</a>" * 200
    assert "nesting" in stop(gml(tmp_path, note=deep))
    for text, said in [
        (deep, "nesting"),
        ('<!DOCTYPE a [<!ENTITY e "x">]><a>&e;</a>', "entities"),
        ("<a>\n<b></a>", "row 2"),
    ]:
        with pytest.raises(InputError, match=said):
            parse_xml(write_text(tmp_path / "t.xml", text))


@pytest.mark.parametrize("encoding", ["utf-8-sig", "utf-16", "windows-1256"])
def test_xml_is_read_in_its_own_encoding(tmp_path, encoding):
    text = f'<?xml version="1.0" encoding="{encoding.removesuffix("-sig")}"?><a>البليدة</a>'
    assert parse_xml(write_text(tmp_path / "t.xml", text, encoding)).text == "البليدة"


def test_archives_are_bounded(tmp_path, monkeypatch):
    with zipfile.ZipFile(tmp_path / "out.zip", "w") as archive:
        archive.writestr("../b.csv", "x,y\n2.8,36.4\n")
    assert "leads out" in stop(tmp_path / "out.zip")
    with zipfile.ZipFile(tmp_path / "big.zip", "w", zipfile.ZIP_DEFLATED) as archive:
        archive.writestr("b.csv", "0" * 2_000_000)
    monkeypatch.setattr(limits, "ZIP_RATIO_FROM_BYTES", 1_000_000)
    assert "times its zipped size" in stop(tmp_path / "big.zip")
    monkeypatch.setattr(limits, "UNZIPPED_BYTES", 1_000_000)
    assert "bytes unzipped" in stop(tmp_path / "big.zip")


def test_a_stray_far_cell_is_refused_before_it_fills_the_memory(tmp_path):
    book = openpyxl.Workbook()
    book.active["A1"], book.active["XFD1000000"] = "x", 1
    book.save(tmp_path / "t.xlsx")
    assert "cells" in stop(tmp_path / "t.xlsx")
    cell = '<table:table-cell table:number-columns-repeated="9000" office:value-type="float"/>'
    with zipfile.ZipFile(tmp_path / "t.ods", "w") as archive:
        archive.writestr(
            "content.xml", f'<table:table-row table:number-rows-repeated="900000">{cell}'
        )
    assert "cells" in stop(tmp_path / "t.ods")


def test_rows_and_vertices_are_bounded(tmp_path, monkeypatch):
    path = write_layer(
        tmp_path / "b.gpkg", [square(0, 0, 9), shapely.segmentize(square(20, 0, 9), 1)]
    )
    assert not of_kind(read(path)[1], "limit")
    monkeypatch.setattr(limits, "FEATURE_VERTICES", 10)
    assert "row 2" in stop(path)
    monkeypatch.setattr(limits, "ROWS", 1)
    assert "1 rows" in stop(path)

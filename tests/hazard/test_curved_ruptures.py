"""Complex faults, kite faults and ruptures of several planes."""

import json

import geopandas as gpd
import numpy as np
import pytest
import shapely

import zilzal
from helpers.benches.hazard import Quake, refusal_of
from helpers.towns import inventory, write_town
from zilzal.hazard.ruptures import rupture as ruptures
from zilzal.hazard.ruptures.geometry import dip, rx_km, top_km, width_km
from zilzal.publish.data.geopackage_layers import rupture_shapes

LON = np.array([2.75, 2.8, 3.0, 3.3, 2.9, 2.4])
LAT = np.array([36.45, 36.62, 36.48, 36.4, 36.2, 36.45])


def line(tag, points):
    numbers = " ".join(map(str, np.ravel(points)))
    return f"<{tag}><LineString><posList>{numbers}</posList></LineString></{tag}>"


def complex_fault(top, *lower):
    middle = "".join(line("intermediateEdge", edge) for edge in lower[:-1])
    edges = line("faultTopEdge", top) + middle + line("faultBottomEdge", lower[-1])
    return "complexFaultRupture", f"<complexFaultGeometry>{edges}</complexFaultGeometry>"


def kite(*profiles):
    lines = "".join(line("profile", profile) for profile in profiles)
    return "multiPlanesRupture", f"<kiteSurface>{lines}</kiteSurface>"


def planes(*each):
    names = ("topLeft", "topRight", "bottomLeft", "bottomRight")
    corner = '<{} lon="{}" lat="{}" depth="{}"/>'.format
    faces = ("".join(map(corner, names, *np.reshape(corners, (4, 3)).T)) for corners in each)
    return "multiPlanesRupture", "".join(f"<planarSurface>{f}</planarSurface>" for f in faces)


def nrml(folder, shape):
    (kind, surface), path = shape, folder / "rupture.xml"
    path.write_text(
        f"<nrml><{kind}><magnitude>7</magnitude><rake>90</rake>"
        f'<hypocenter lon="2.85" lat="36.45" depth="8"/>{surface}</{kind}></nrml>'
    )
    return {"path": path}


def csv(folder, mesh, rows=1):
    text = json.dumps([np.moveaxis(mesh, -1, 0).tolist()])
    row = f'0,7,90,2.85,36.45,8,1,Crust,BaseRupture Surface,"{text}",{{}}\n'
    path = folder / "rupture.csv"
    header = "#,,trts=['Crust']\nseed,mag,rake,lon,lat,dep,multiplicity,trt,kind,mesh,extra\n"
    path.write_text(header + row * rows)
    return {"path": path}


def read(settings):
    return Quake(rupture=settings).hazard.predictor.rupture


def grid(rows, columns, waves=0):
    along, down = np.meshgrid(np.linspace(0, 1, columns), np.linspace(0, 1, rows))
    depth = 2 + 14 * down + waves * np.sin(9 * along + 7 * down)
    return np.stack([2.7 + 0.3 * along, 36.55 - 0.2 * down, depth], axis=-1)


COMPLEX = complex_fault(
    [2.6, 36.5, 1, 2.8, 36.56, 2, 3.1, 36.57, 1],
    [2.63, 36.45, 7, 3.1, 36.5, 8],
    [2.7, 36.3, 15, 2.8, 36.34, 16, 2.95, 36.33, 17, 3.12, 36.38, 15],
)
KITE = kite(
    [2.6, 36.5, 1, 2.62, 36.46, 8, 2.66, 36.34, 16],
    [2.85, 36.56, 1, 2.87, 36.42, 14],
    [3.1, 36.55, 2, 3.1, 36.52, 6, 3.1, 36.46, 11],
)
WEST = [2.6, 36.5, 1, 2.85, 36.5, 1, 2.6, 36.4, 14, 2.85, 36.4, 14]
PLANES = planes(WEST, [2.9, 36.58, 1, 3.1, 36.58, 1, 2.9, 36.52, 12, 3.1, 36.52, 12])


# Computed by hazardlib of OpenQuake 3.26.2 from these shapes, on a sphere and a mesh of 250 m.
@pytest.mark.parametrize(
    ("shape", "rjb", "rrup", "mean_dip"),
    [
        (COMPLEX, [0, 6.66, 0, 16.26, 14.77, 18.72], [6.83, 6.96, 6.87, 20.98, 22.3, 18.75], 31.3),
        (KITE, [0, 7.67, 0, 19.2, 24.38, 18.73], [7.47, 7.73, 7.03, 22.02, 28.05, 18.75], 40.21),
        (PLANES, [0, 9.97, 4.45, 22.32, 22.69, 17.9], [4.89, 10.02, 10.03, 25.1, 26.64, 18.53], 53),
    ],
    ids=["complex", "kite", "planes"],
)
def test_distances_agree_with_openquake(tmp_path, shape, rjb, rrup, mean_dip):
    rupture = read(nrml(tmp_path, shape))
    found = rupture.distances(LON, LAT)
    assert found["rjb_km"] == pytest.approx(rjb, abs=0.25)
    assert found["rrup_km"] == pytest.approx(rrup, abs=0.25)
    assert (top_km(rupture), dip(rupture)) == pytest.approx((1, mean_dip), rel=0.02)


def test_rx_and_width_of_several_planes_agree_with_openquake(tmp_path):
    rupture = read(nrml(tmp_path, PLANES))
    expected = [6.14, -9.65, 8.68, 16.94, 36.62, 6.99]
    assert rx_km(rupture, LON, LAT) == pytest.approx(expected, abs=0.1)
    assert width_km(rupture) == pytest.approx(15.51, rel=0.03)


def test_planes_that_dip_to_opposite_sides_do_not_cancel_in_rx(tmp_path):
    north = [2.85, 36.5, 1, 3.1, 36.5, 1, 2.85, 36.52, 14, 3.1, 36.52, 14]
    rupture = read(nrml(tmp_path, planes(north, WEST)))
    assert rx_km(rupture, LON, LAT) == pytest.approx((36.5 - LAT) * 111, abs=0.15)


def test_a_plane_is_the_same_in_every_form_and_a_fine_mesh_of_it_is_one_cell(tmp_path):
    mesh, corners = grid(12, 15), grid(2, 2)
    cells = [mesh[i : i + 2, j : j + 2] for i in range(11) for j in range(14)]
    forms = [complex_fault(*mesh), kite(*mesh.swapaxes(0, 1)), planes(*cells), planes(corners)]
    found = [read(nrml(tmp_path, form)) for form in forms]
    found += [read(csv(tmp_path, each)) for each in (mesh, corners.reshape(1, 4, 3))]

    def measured(rupture):
        sizes = [top_km(rupture), dip(rupture), width_km(rupture)]
        return np.hstack([*rupture.distances(LON, LAT).values(), rx_km(rupture, LON, LAT), sizes])

    for rupture in found:
        assert measured(rupture) == pytest.approx(measured(found[-1]), abs=0.05)
        shapes = rupture_shapes(rupture.outline)
        assert shapes["ruptures"].area == pytest.approx(0.06, rel=0.005)
        assert shapes["rupture_top_edges"].length == pytest.approx(0.3)
    assert len(found[0].triangles) == len(found[4].triangles) == 2


def test_the_search_finds_what_measuring_every_cell_does(tmp_path, monkeypatch):
    rupture = read(csv(tmp_path, grid(15, 15, waves=1)))
    assert len(rupture.triangles) > 300
    sites = np.random.default_rng(0).uniform([2.4, 36.2], [3.3, 36.8], (500, 2)).T
    found = rupture.distances(*sites)
    monkeypatch.setattr(ruptures, "_FEW_TRIANGLES", 10**6)
    for name, expected in rupture.distances(*sites).items():
        assert found[name] == pytest.approx(expected, abs=1e-9)


def test_the_padding_of_a_mesh_is_no_part_of_the_fault(tmp_path):
    mesh = grid(3, 3)
    mesh[2, 2] = np.nan
    rjb = Quake(rupture=csv(tmp_path, mesh)).at([2.75, 2.95], 36.4)["rjb_km"]
    assert rjb == pytest.approx([0, 5.55], abs=0.05)


def test_a_flat_between_two_ramps_is_read(tmp_path):
    edges = grid(4, 2)
    edges[1:3, :, 2] = 8
    assert Quake(rupture=nrml(tmp_path, complex_fault(*edges))).at(2.8, 36.45)["rjb_km"] == 0


@pytest.mark.parametrize(
    ("shape", "said"),
    [
        (complex_fault(grid(2, 3)[0], grid(2, 3)[1, ::-1]), "in one direction"),
        (complex_fault(*grid(3, 3)[::-1]), "not below the top edge"),
        (complex_fault(*grid(2, 2) * [1, 1, 1000]), "not in metres"),
        (complex_fault(*grid(2, 2)[..., :2]), "longitude, latitude and depth"),
        (complex_fault(*grid(2, 2)[:, [0, 0]]), "has no length"),
        (kite(grid(2, 2)[:, 0]), "two profiles"),
    ],
)
def test_bad_surfaces_are_refused(tmp_path, shape, said):
    assert said in refusal_of(rupture=nrml(tmp_path, shape))


def test_a_table_of_several_ruptures_is_refused(tmp_path):
    assert "holds 2 ruptures" in refusal_of(rupture=csv(tmp_path, grid(2, 2), rows=2))


def test_separate_planes_are_published_apart(tmp_path):
    nrml(tmp_path, PLANES)
    scenario = '[[scenarios]]\nid = "two"\nrupture.path = "rupture.xml"'
    zilzal.run(write_town(tmp_path, inventory(12), "", scenario), out=tmp_path / "out", maps=False)
    surface, edges = (
        gpd.read_file(next(tmp_path.glob("out/*.gpkg")), layer=name).to_crs(4326).geometry[0]
        for name in ("ruptures", "rupture_top_edges")
    )
    assert sorted(shapely.area(surface.geoms)) == pytest.approx([0.012, 0.025], rel=0.01)
    assert sorted(shapely.length(edges.geoms)) == pytest.approx([0.2, 0.25])

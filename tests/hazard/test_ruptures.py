import json

import geopandas as gpd
import numpy as np
import pytest
import shapely
from pydantic import ValidationError

from helpers.benches.hazard import GEOD, THRUST, Quake, away, refusal_of

BLIDA = (2.80, 36.45, 2.86, 36.50)
TRACE = [(2.6, 36.40), (2.8, 36.47), (3.0, 36.50)]
AROUND = away(2.8, 36.45, np.arange(0, 360, 30), 12)


def size_km(outline):
    (start, end), bottom = outline.top, outline.bottom[0]
    across_km = GEOD.inv(*start[:2], *bottom[:2])[2] / 1000
    return GEOD.inv(*start[:2], *end[:2])[2] / 1000, np.hypot(across_km, bottom[2] - start[2])


@pytest.mark.parametrize("depth_km", [1, 10])
def test_a_plane_has_the_size_of_wells_and_coppersmith_and_stays_below_ground(depth_km):
    rupture = THRUST | {"magnitude": 7, "hypocentre": [2.83, 36.4, depth_km]}
    outline = Quake(rupture=rupture).hazard.outline
    expected = 10 ** (-2.42 + 0.58 * 7), 10 ** (-1.61 + 0.41 * 7)
    assert size_km(outline) == pytest.approx(expected, rel=1e-4)
    height_km = expected[1] * np.sin(np.radians(50))
    assert outline.top[0][2] == pytest.approx(max(depth_km - height_km / 2, 0))


@pytest.mark.parametrize("place", [(3, 36), (179.99, -17), (-180, 0), (20, 89.95), (-70, -33)])
def test_distances_have_their_closed_form_anywhere_on_earth(place):
    """The plane dips east at 45 degrees, from 5 km west of the epicentre to 5 km east of it."""
    plane = {"strike": 0, "dip": 45, "length_km": 30, "width_km": 10 * 2**0.5}
    quake = Quake(rupture=THRUST | plane | {"hypocentre": [*place, 10]})
    found = quake.at(*away(*place, [0, 90, 270, 0], [0, 25, 25, 40]))
    assert found["repi_km"] == pytest.approx([0, 25, 25, 40], abs=0.002)
    assert found["rhypo_km"] == pytest.approx(np.hypot([0, 25, 25, 40], 10), abs=0.002)
    assert found["rjb_km"] == pytest.approx([0, 20, 20, 25], abs=0.002)
    expected = np.sqrt([50, 20**2 + 15**2, 20**2 + 5**2, 25**2 + 50])
    assert found["rrup_km"] == pytest.approx(expected, abs=0.002)


def fault_layer(folder, *lines, **columns):
    path = folder / f"fault{len(list(folder.iterdir()))}.gpkg"
    gpd.GeoDataFrame(columns, geometry=[*map(shapely.LineString, lines)], crs=4326).to_file(path)
    return {"magnitude": 7, "rake": 90, "trace": str(path)}


def test_a_thrust_digitised_either_way_or_in_pieces_gives_the_same_shaking(tmp_path):
    def shaking(*lines):
        rupture = fault_layer(tmp_path, *lines) | {"dip": 40, "dip_direction": "sud"}
        return Quake(rupture=rupture).at(*AROUND)

    forwards = shaking(TRACE)
    for other in (shaking(TRACE[::-1]), shaking(TRACE[1:], TRACE[1::-1])):
        for name, values in forwards.items():
            assert other[name] == pytest.approx(values, rel=1e-4, abs=1e-4)
    north, south = forwards["rjb_km"][[0, 6]]
    assert south == 0 < north


def test_a_trace_with_no_side_to_dip_to_stops(tmp_path):
    rupture = fault_layer(tmp_path, TRACE) | {"dip": 40}
    assert "to which side" in refusal_of(rupture=rupture)
    assert "runs along the trace" in refusal_of(rupture=rupture | {"dip_direction": 75})
    assert Quake(rupture=rupture | {"dip": 90}).hazard.outline.bottom[0][2] > 10


def test_a_layer_gives_its_own_dip_and_unrelated_faults_stop(tmp_path):
    rupture = fault_layer(tmp_path, TRACE, dip=["(35,20,60)"], dip_dir=["N"])
    given = {"magnitude": 7, "rake": 90, "trace_points": TRACE, "dip": 35, "dip_direction": 0}
    assert Quake(rupture=rupture).hazard.outline == Quake(rupture=given).hazard.outline
    two = fault_layer(tmp_path, TRACE, [(4, 36), (4.2, 36)], name=["a", "b"])
    assert "do not form one fault" in refusal_of(rupture=two | {"dip": 90})


@pytest.mark.parametrize(
    ("scenario", "cause"),
    [
        ({"rupture": THRUST | {"hypocentre": [2.83, 36.4, 10_000]}}, "not in metres"),
        ({"motion": {"pga_g": 30}}, "check its unit"),
        ({"intensity": 13}, "from 1 to 12"),
        ({"rupture": THRUST, "intensity": 9}, "exactly one of"),
        ({"rupture": {"magnitude": 6, "rake": 0}}, "give the fault as"),
    ],
)
def test_wrong_units_and_half_a_scenario_stop(scenario, cause):
    with pytest.raises(ValidationError, match=cause):
        Quake(**scenario)


def test_a_rupture_that_misses_the_town_stops():
    assert "swapping" in refusal_of(rupture=THRUST | {"hypocentre": [36.4, 2.83, 10]}, near=BLIDA)
    assert "km from" in refusal_of(rupture=THRUST | {"hypocentre": [2.83, -36.4, 10]}, near=BLIDA)


def test_corners_out_of_order_stop():
    corners = [[2.7, 36.5, 2], [3, 36.5, 2], [2.7, 36.4, 14], [3, 36.4, 14]]
    assert "sides cross" in refusal_of(rupture={"magnitude": 7, "rake": 90, "corners": corners})


CORNERS = [[2.7, 36.5, 2], [3.0, 36.5, 2], [3.0, 36.4, 14], [2.7, 36.4, 14]]
PLAIN = {"magnitude": 6.8, "rake": 90, "hypocentre": [2.85, 36.45, 8]}


def nrml(folder, version, kind, surface):
    path = folder / "rupture.xml"
    path.write_text(
        f'<nrml xmlns="http://openquake.org/xmlns/nrml/{version}" '
        f'xmlns:gml="http://www.opengis.net/gml"><{kind}><magnitude> 6.8 </magnitude>'
        f'<rake>90</rake><hypocenter lon="2.85" lat="36.45" depth="8"/>{surface}</{kind}></nrml>'
    )
    return {"path": path}


@pytest.mark.parametrize("version", ["0.4", "0.5"])
def test_nrml_planes_and_simple_faults_equal_the_same_in_a_study(tmp_path, version):
    names = ("topLeft", "topRight", "bottomRight", "bottomLeft")
    points = "".join(
        '<{} lon="{}" lat="{}" depth="{}"/>'.format(name, *corner)
        for name, corner in zip(names, CORNERS, strict=True)
    )
    plane = nrml(
        tmp_path, version, "singlePlaneRupture", f"<planarSurface>{points}</planarSurface>"
    )
    expected = Quake(rupture=PLAIN | {"corners": CORNERS}).hazard.outline
    assert Quake(rupture=plane).hazard.outline == expected

    geometry = (
        "<simpleFaultGeometry><gml:LineString><gml:posList>2.7 36.52 3 36.52</gml:posList>"
        "</gml:LineString><dip>45</dip><upperSeismoDepth>2</upperSeismoDepth>"
        "<lowerSeismoDepth>14</lowerSeismoDepth></simpleFaultGeometry>"
    )
    trace = {"trace_points": [(2.7, 36.52), (3, 36.52)], "dip": 45, "dip_direction": "S"}
    expected = Quake(rupture=PLAIN | trace | {"top_km": 2, "bottom_km": 14}).hazard.outline
    fault = nrml(tmp_path, version, "simpleFaultRupture", geometry)
    assert Quake(rupture=fault).hazard.outline == expected
    assert "cloud of points" in refusal_of(rupture=nrml(tmp_path, version, "griddedRupture", ""))


def test_a_usgs_rake_of_zero_is_an_unknown_mechanism(tmp_path):
    path = tmp_path / "rupture.json"
    origin = {"mag": 6.8, "lon": 2.85, "lat": 36.45, "depth": 8, "rake": 0, "mech": "ALL"}
    surface = {"type": "MultiPolygon", "coordinates": [[[*CORNERS, CORNERS[0]]]]}
    path.write_text(json.dumps({"metadata": origin, "features": [{"geometry": surface}]}))
    assert "does not give the mechanism" in Quake(rupture={"path": path}).said
    expected = Quake(rupture=PLAIN | {"corners": CORNERS}).hazard.outline
    assert Quake(rupture={"path": path, "rake": 90}).hazard.outline == expected
    path.write_text('{"metadata": {}}')
    assert "is not a rupture" in refusal_of(rupture={"path": path})


def test_published_rupture_files_are_read(public_data):
    paths = sorted((public_data / "boumerdes_2003/rupture").iterdir())
    assert len(paths) == 4
    for path in paths:
        assert Quake(rupture={"path": path}).at(3.48, 36.77)["rjb_km"][0] < 10
    point = Quake(rupture={"path": public_data / "shakemaps/elia_1988/rupture_USGS.json"})
    assert "a point stands for" in point.said

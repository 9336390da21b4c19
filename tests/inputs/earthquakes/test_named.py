"""Past earthquakes by name, against their published planes."""

import numpy as np
import pytest

from helpers.benches.hazard import Quake, away, refusal_of
from helpers.towns import command
from zilzal.inputs.earthquakes.named import named_rupture
from zilzal.inputs.model_tables import ModelTables

BOUMERDES_TOWNS = {"Boumerdes": (3.48, 36.77), "Zemmouri": (3.60, 36.79), "Thenia": (3.56, 36.73)}


def test_a_named_earthquake_strikes_where_it_did_or_where_it_is_moved():
    there = Quake(earthquake="boumerdes_2003")
    moved = Quake(earthquake="Boumerdès 2003", epicentre=[-0.6, 36.83])
    assert there.hazard.outline.hypocentre == (3.65, 36.83, 8)
    assert there.hazard.magnitude == 6.8
    assert moved.at(-0.7, 36.8)["pga_g"] == pytest.approx(there.at(3.55, 36.8)["pga_g"])
    assert "el_asnam_1980" in refusal_of(earthquake="el asnam")
    assert "chenoua_1989" in command("models").stdout


def test_boumerdes_is_as_near_its_towns_as_the_published_planes(public_data):
    towns = np.array(list(BOUMERDES_TOWNS.values())).T
    published = [
        Quake(rupture={"path": path}).at(*towns)["rrup_km"]
        for path in (public_data / "boumerdes_2003/rupture").glob("*.xml")
    ]
    ours = Quake(earthquake="boumerdes_2003").at(*towns)["rrup_km"]
    assert len(published) == 3
    assert (np.abs(published - ours).min(axis=0) < 0.5).all()


def test_el_asnam_has_the_plane_of_deschamps_et_al_1982():
    plane = named_rupture("el_asnam_1980", None, ModelTables())
    assert (plane.strike, plane.dip, plane.rake) == (225, 54, 83)


@pytest.mark.parametrize("name", ["ain_temouchent_1999", "algiers_2014", "el_asnam_1980"])
def test_a_fault_that_dips_north_west_is_nearer_to_the_south_east(name):
    quake = Quake(earthquake=name)
    sites = away(*quake.hazard.outline.hypocentre[:2], [315, 135], 8)
    north_west, south_east = quake.at(*sites)["rrup_km"]
    assert south_east < north_west


@pytest.mark.parametrize("name", ModelTables().get("earthquakes")["earthquake"])
def test_no_named_earthquake_raises_a_warning(name):
    assert [each for each in Quake(earthquake=name).problems if each.severity != "note"] == []

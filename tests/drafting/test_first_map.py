"""A town with no survey and no seismologist: `init`, then `run`, with no line edited."""

import tomllib

import geopandas as gpd
import numpy as np
import pytest
import shapely

import zilzal
from helpers.osm_files import write_osm
from helpers.report_reading import page_texts
from helpers.screen_towns import results_of
from helpers.towns import command, layer
from zilzal.drafting.study_draft import draft_study
from zilzal.publish.presentation.language import Language
from zilzal.publish.presentation.suppositions import suppositions
from zilzal.study.load import PLACEHOLDER

BLIDA, DELLYS, BOUMERDES, ADRAR, TUNIS = (
    (2.83, 36.47), (3.91, 36.91), (3.47, 36.76), (-0.29, 27.87), (10.17, 36.8),
)  # fmt: skip


def town(folder, place=BLIDA, name="Ville", population=900, **columns):
    """120 bare footprints in the middle one of three communes; two stray into the next."""
    lon, lat = place
    x, y = lon + np.arange(120) % 12 * 4e-4, lat + np.arange(120) // 12 * 4e-4
    x[:2] += 0.03
    shapes = shapely.box(x, y, x + 1.2e-4, y + 1e-4)
    own = {key: np.resize(values, 120) for key, values in columns.items()}
    gpd.GeoDataFrame(own, geometry=shapes, crs=4326).to_file(folder / "footprints.gpkg")
    wests = lon + np.array([-0.05, -0.01, 0.03 - 1e-3])
    units = {
        "code": list("abc"),
        "nom": ["Ouest", name, "Est"],
        "population": [9e3, population, 9e3],
    }
    boxes = shapely.box(wests, lat - 0.01, wests + 0.039, lat + 0.02)
    gpd.GeoDataFrame(units, geometry=boxes, crs=4326).to_file(folder / "communes.geojson")


def draft(folder):
    return tomllib.loads(draft_study(folder).read_text(encoding="utf-8"))


def run(folder):
    return zilzal.run(folder / "study.toml", folder / "out", maps=False)["scenarios"]


def test_footprints_and_a_census_give_a_report_that_says_what_it_assumes(tmp_path):
    town(tmp_path)
    said = command("init", tmp_path).stdout
    assert all(key in said for key in ("assume =", "vs30 =", "default_storeys =", "zone ="))
    summary = zilzal.run(tmp_path / "study.toml", tmp_path / "out")["scenarios"]["first"]
    assert summary["buildings"] == summary["buildings_assumed"] == 120
    assert summary["residents"] == pytest.approx(900)
    assert 0 < summary["deaths_night"] < summary["homeless"] < 900

    pages = page_texts(tmp_path / "out/report.pdf")
    for words in (
        "for 100% of the buildings",
        "mix of Algeria's countryside",
        "not one earthquake",
        "RPA 2024, zone VI",
        "Vs30 of 400 m/s",
        "Storeys assumed where none are known: 2",
        "census is shared",
    ):
        assert words in pages[0]
    assert any("What to survey next" in page for page in pages[1:])
    assert "100% of the buildings" in page_texts(tmp_path / "out/maps/first_buildings.pdf")[0]


def test_an_openstreetmap_file_alone_gives_damage_and_no_casualties(tmp_path):
    write_osm(tmp_path / "town.osm")
    draft_study(tmp_path)
    summary = run(tmp_path)["first"]
    assert summary["mdr_pct"] > 0 and summary["buildings_unassessed"] == 0
    assert summary["deaths_night"] is None


@pytest.mark.parametrize(
    ("place", "name", "zone"),
    [(BOUMERDES, "Boumerdès", "VI"), (DELLYS, "DELLYS", "IV"), (ADRAR, "Adrar", "I")],
)
def test_the_zone_is_the_communes(tmp_path, place, name, zone):
    town(tmp_path, place, name)
    assert draft(tmp_path)["scenarios"][0]["code"] == {"name": "rpa2024", "zone": zone}


def test_a_large_commune_is_urban_and_one_too_large_for_its_buildings_gives_no_census(tmp_path):
    town(tmp_path, population=25_000)
    assert draft(tmp_path)["buildings"]["assume"] == "algeria_urban"
    (other := tmp_path / "other").mkdir()
    town(other, population=400_000)
    assert "residents" not in draft(other)["geounits"]["columns"]
    assert run(other)["first"]["deaths_night"] is None


def test_abroad_it_says_that_the_mixes_are_algerian_and_asks(tmp_path):
    town(tmp_path, TUNIS)
    drafted = draft(tmp_path)
    asked = drafted["buildings"]["assume"], drafted["site"]["vs30"]
    assert all(answer.startswith(PLACEHOLDER) for answer in asked)
    assert "code" not in drafted["scenarios"][0]
    assert "are Algerian" in (tmp_path / "study.toml").read_text(encoding="utf-8")


def test_everyday_labels_get_a_typology_and_count_as_assumed(tmp_path):
    town(tmp_path, typologie=["pierre", "béton armé", "طوب", "M5"])
    proposed = {"pierre": "M1", "béton armé": "RC_frame_no_ERD", "طوب": "M2"}
    assert draft(tmp_path)["buildings"]["typologies"] == proposed
    assert run(tmp_path)["first"]["buildings_assumed"] == 90


def test_the_year_of_a_concrete_frame_counts_once(tmp_path):
    town(tmp_path, annee=[1970, 1990, 2010], materiau=["portique"])
    draft_study(tmp_path)
    run(tmp_path)
    indices = layer(tmp_path / "out", "buildings_first")["vulnerability_index"]
    assert indices[:3].tolist() == pytest.approx([0.644, 0.484, 0.324])


@pytest.mark.parametrize(
    "columns",
    [
        {
            "catalog_id": list("abcde"),
            "average_dip": "(40,30,50)",
            "dip_dir": "S",
            "slip_type": "Reverse",
        },
        {"idfs": list("abcde"), "dipavg": 40.0, "strikeavg": 90.0, "rakeavg": 90.0},
    ],
    ids=["GEM", "EFSM20"],
)
def test_the_faults_that_shake_the_town_most_are_drafted(tmp_path, columns):
    town(tmp_path)
    north, half = np.array([[3, 0.6, 0.05, 0.3, 0.15], [0.2, 0.2, 0.2, 0.2, 0.02]])
    lines = [
        shapely.LineString([(2.83 + h, 36.47 + n), (2.83 - h, 36.47 + n)])
        for n, h in zip(north, half, strict=True)
    ]
    gpd.GeoDataFrame(columns, geometry=lines, crs=4326).to_file(tmp_path / "lines.geojson")
    code, *faults = draft(tmp_path)["scenarios"]
    assert "code" in code
    assert [*faults[0]["rupture"]["trace"]["where"].values()] == ["c"]
    assert [*faults[1]["rupture"]["trace"]["where"].values()] == ["d"]
    # 35.8 km of reverse fault: (log10(35.8) + 2.42) / 0.58.
    assert faults[0]["rupture"]["magnitude"] == 6.9
    assert faults[0]["rupture"]["dip_direction"] == 180
    damage = [run(tmp_path)[fault["id"]]["mdr_pct"] for fault in faults]
    assert len(damage) == 3 and damage == sorted(damage, reverse=True)


def test_the_tutorials_town_says_that_it_is_invented_with_no_step_from_its_reader(tmp_path):
    command("example", "tutorial", tmp_path)
    assert "invented data" in draft(tmp_path)["note"]


@pytest.mark.parametrize("encoding", ["utf-8", "utf-8-sig", "utf-16", "cp1252"])
def test_the_folders_note_is_the_studys_and_is_taken_for_no_layer(tmp_path, encoding):
    town(tmp_path)
    (tmp_path / "Map_Note.txt").write_text('Relevé, "provisoire"\n{mai}, 12\n', encoding)
    assert draft(tmp_path)["note"] == 'Relevé, "provisoire" {mai}, 12'
    said = (tmp_path / "study.toml").read_text("utf-8") + command("check", tmp_path).stdout
    assert "ready to run" in said and "Map_Note" not in said


@pytest.mark.parametrize(
    ("storeys", "residents", "supposed"),
    [
        ([3, 3], [7.5, 7.5], []),
        ([3, None], [7.5, 7.5], ["Storeys assumed"]),
        ([3, 3], [7.5, None], ["census is shared"]),
    ],
)
def test_page_one_says_only_what_a_later_survey_left_to_suppose(
    tmp_path, storeys, residents, supposed
):
    town(tmp_path)
    drafted = draft(tmp_path)
    assert drafted["buildings"]["default_storeys"] and drafted["geounits"]["columns"]["residents"]
    town(tmp_path, storeys=np.array(storeys, float), residents=np.array(residents, float))
    results = results_of(tmp_path / "study.toml")
    page = " ".join(suppositions(results, results.headline, Language()))
    assert [words for words in ("Storeys assumed", "census is shared") if words in page] == supposed

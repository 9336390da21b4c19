"""From a folder of layers to a study that runs."""

import re
import tomllib

import geopandas as gpd
import numpy as np
import pandas as pd
import pytest
import shapely

import zilzal
from helpers.towns import command, inventory, layer, write_town
from zilzal.base.resources import DATA, table_path
from zilzal.drafting.study_draft import draft_study
from zilzal.messages.translation import LOCALES, read_catalogues
from zilzal.study.load import PLACEHOLDER

INDEX_LIBRARIES = ("lagomarsino2006", "riskue", "ems98")
HEADINGS = {
    "en": ["Building ID", "Longitude", "Latitude", "Typology", "Floor area (m2)", "Residents"],
    "fr": ["N°", "Longitude", "Latitude", "Typologie", "Surface (m²)", "Nombre d'habitants"],
    "ar": ["الرقم", "خط الطول", "خط العرض", "النوع", "المساحة", "عدد السكان"],
}


def fill(study, **answers):
    """Answer what the draft left open, key by key."""
    text = study.read_text(encoding="utf-8")
    for key, answer in answers.items():
        text, count = re.subn(rf'(?m)^"?{key}"? = "{PLACEHOLDER}.*', answer, text)
        assert count, key
    study.write_text(text, encoding="utf-8")


def bare_folder(folder):
    write_town(folder).unlink()
    (folder / "buildings.csv").unlink()


@pytest.mark.parametrize("headings", HEADINGS.values(), ids=HEADINGS)
def test_layers_and_columns_are_told_apart_in_three_languages(tmp_path, headings):
    bare_folder(tmp_path)
    rows = inventory().drop(columns="value")
    rows.set_axis(headings, axis=1).to_excel(tmp_path / "a.xlsx", index=False)
    pd.DataFrame({"lon": [2.82, 2.85], "lat": 36.465, "Vs30": [300, 500]}).to_csv(
        tmp_path / "b.csv", index=False
    )
    assert command("init", tmp_path).returncode == 0
    study = tmp_path / "study.toml"
    draft = tomllib.loads(study.read_text(encoding="utf-8"))
    paths = [draft[section]["path"] for section in ("geounits", "buildings", "site")]
    assert paths == ["units.shp", "a.xlsx", "b.csv"]
    assert draft["buildings"]["columns"] == dict(zip(rows, headings, strict=True))

    assert draft["scenarios"] == [{"id": "first", "code": {"name": "rpa2024", "zone": "VI"}}]
    summary = zilzal.run(study, tmp_path / "out", maps=False)["scenarios"]["first"]
    assert (summary["buildings"], summary["residents"]) == (60, rows["residents"].sum())


def test_footprints_in_an_old_datum_and_a_survey_with_its_own_labels(tmp_path):
    bare_folder(tmp_path)
    rows = inventory(typologies=["Pierre", "Béton"])
    shapes = shapely.box(rows["x"], rows["y"], rows["x"] + 1e-4, rows["y"] + 1e-4)
    cadastre = gpd.GeoDataFrame({"parcelle": rows["id"]}, geometry=shapes, crs=4326)
    cadastre.to_crs(30731).to_file(tmp_path / "cadastre.shp")
    survey = pd.DataFrame({"Parcelle": rows["id"], "Typologie": rows["typology"], "Niveaux": 2})
    survey.to_csv(tmp_path / "enquete.csv", index=False, sep=";", encoding="utf-8-sig")
    study = draft_study(tmp_path)
    assert 'method = "macroseismic"' in study.read_text(encoding="utf-8")
    zilzal.run(study, tmp_path / "out", maps=False)
    found = layer(tmp_path / "out", "buildings_first")
    assert found["lon"].tolist() == pytest.approx((rows["x"] + 5e-5).tolist(), abs=1e-6)
    assert found["area_m2"].tolist() == pytest.approx([2 * 8.963 * 11.097] * 60, rel=0.002)


def test_a_missing_crs_is_marked_with_the_one_that_fits(tmp_path):
    bare_folder(tmp_path)
    rows = inventory()
    points = gpd.points_from_xy(rows["x"], rows["y"], crs=4326).to_crs(32631)
    rows.assign(x=points.x, y=points.y).to_csv(tmp_path / "survey.csv", index=False)
    text = draft_study(tmp_path).read_text(encoding="utf-8")
    assert "EPSG:32631" in text
    assert f'crs = "{PLACEHOLDER}' in text


def test_a_study_is_never_overwritten_and_an_empty_folder_is_refused(tmp_path):
    assert command("init", tmp_path).returncode == 2
    before = write_town(tmp_path).read_bytes()
    assert command("init", tmp_path).returncode == 2
    assert (tmp_path / "study.toml").read_bytes() == before


def commune(folder, west=2.8, **columns):
    """A commune of 5,000 people, 100 km long, whose 40 footprints are all at its west end."""
    outline = {"code": ["1"], "nom": ["Ville"], "population": [5000]}
    boundary = [shapely.box(west, 36.4, west + 1.2, 36.6)]
    gpd.GeoDataFrame(outline, geometry=boundary, crs=4326).to_file(folder / "communes.geojson")
    x = west + 0.02 + np.arange(40) / 1000
    shapes = shapely.box(x, 36.47, x + 3e-4, 36.4703)
    rows = gpd.GeoDataFrame({"typology": ["M3_M"] * 40, "niveaux": 5}, geometry=shapes, crs=4326)
    own = {name: value(rows) if callable(value) else value for name, value in columns.items()}
    rows.assign(**own).to_file(folder / "batiments.geojson")
    study = draft_study(folder)
    if west != 2.8:
        fill(study, vs30="vs30 = 400")
    return study, zilzal.run(study, folder / "out", maps=False)["scenarios"]["first"]


def test_a_population_joined_onto_every_footprint_is_not_each_ones(tmp_path):
    study, summary = commune(tmp_path, Population=5000)
    assert summary["residents"] == pytest.approx(5000)
    assert not any("Population" in problem.remedy for problem in zilzal.check(study))


def test_a_column_of_the_footprints_own_area_is_not_the_floor_area(tmp_path):
    _, summary = commune(tmp_path, surface=lambda rows: rows.to_crs(32631).area.round())
    assert summary["area_m2"] == pytest.approx(40 * 5 * 26.89 * 33.29, rel=0.002)


def test_abroad_the_placeholder_earthquake_is_under_the_buildings_and_says_what_it_is(tmp_path):
    _, summary = commune(tmp_path, west=10)
    assert layer(tmp_path / "out", "buildings_first")["rjb_km"].max() == 0
    assert summary["name"].startswith("Placeholder")


@pytest.mark.parametrize("code", ["fr", "ar"])
def test_a_librarys_descriptions_are_translated_and_a_users_labels_are_not(tmp_path, code):
    words = read_catalogues((LOCALES / code / "libraries").glob("*.po"))
    libraries = (pd.read_csv(table_path(f"indices_{name}")) for name in INDEX_LIBRARIES)
    materials = tomllib.loads((DATA / "words/materials.toml").read_text(encoding="utf-8"))
    assert set(words) == {*pd.concat(libraries)["description"], *materials}

    write_town(tmp_path, inventory(typologies=["steel", "villa"])).unlink()
    draft = draft_study(tmp_path, code).read_text(encoding="utf-8")
    assert tomllib.loads(draft)["buildings"]["typologies"].keys() == {"steel", "villa"}
    assert f'"steel" = "S"  # ASSUMED: {words["steel"]}' in draft
    assert f"#   M1  {words['rubble stone']}\n" in draft
    assert not re.findall(r"(?:#|FILL IN).*\b(?:the|is|of|for|rows|masonry)\b.*", draft)

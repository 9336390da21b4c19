"""What the report says, read back from the PDF of a real run."""

import re
import shutil
import subprocess

import geopandas as gpd
import numpy as np
import pypdf
import pytest

from helpers.computed import compute
from helpers.report_reading import ends_of, page_texts, written
from helpers.towns import MOTION, RUPTURE, edit, inventory, write_town
from zilzal.publish.report.documents import FILE

RANGE = r"([\d,]+(?:–[\d,]+)?)"
RETROFIT = """
[[retrofits]]
id = "tie"
name = "Tie the walls"
replace = { M2_L = "M7_L", M3_L = "M7_L" }
cost_per_m2 = 120
budget = 6_000_000
"""


def publish(study, lang="en"):
    """The results, and the text of each page of their report."""
    results = compute(study, study.parent / "cache")
    return results, page_texts(written(results, study.parent, lang))


def rename_units(study, **columns):
    path = study.parent / "units.shp"
    gpd.read_file(path).assign(**columns).to_file(path)


def printed_tolls(page, label):
    """The ranges by night and by day, which are printed once if they are the same."""
    found = re.search(rf"{label} \S+ likely {RANGE}(?: \S+ likely {RANGE})?", page)
    return [ends_of(found[1]), ends_of(found[2] or found[1])]


@pytest.fixture(scope="module")
def town(tmp_path_factory):
    """Sampled shaking, two scenarios, a retrofit, and gaps in the inventory."""
    buildings = inventory(120)
    buildings[["residents", "area_m2"]] *= 40
    buildings.loc[:5, "typology"] = "Prefab"
    buildings.loc[6:9, "residents"] = None
    settings = f'unassessed = ["Prefab"]\n[ground_motion]\nfields = 40\n{RETROFIT}'
    study = write_town(tmp_path_factory.mktemp("town"), buildings, settings, RUPTURE + MOTION)
    return *publish(study), study.parent / FILE


def test_page_one_stands_alone(town):
    results, (page, *_), _ = town
    for part in (
        "Test town",
        "An earthquake of magnitude 6.6 strikes 7 km south of Bouarfa",
        "Orange alert The best estimate of deaths at night falls in the alert class “100 to 999”.",
        "”. Homeless people: ",
        "Buildings assessed 95% 114 of 120",
        "Mean damage ratio",
        "Invented data",
    ):
        assert part in page
    worst = results.headline.geounits.sort_values("deaths_24h", ascending=False)["name"]
    table = page[page.index("Worst-hit districts") :]
    assert re.findall("West|Centre|East", table)[:3] == list(worst)


def test_each_range_on_page_one_contains_the_stored_figures(town):
    results, (page, *_), _ = town
    summary = results.headline.summary
    for label, pattern in {
        "Deaths": "deaths_{}",
        "People needing hospital": "needing_hospital_{}",
        "Homeless people": "homeless",
        "Collapsed buildings": "collapsed",
        "collapsed included": "unusable",
    }.items():
        for time, (low, high) in zip(("night", "day"), printed_tolls(page, label), strict=True):
            stored = [
                summary[pattern.format(time) + end] for end in ("", "_likely_low", "_likely_high")
            ]
            assert min(stored) / 1.5 - 1 <= low <= min(stored)
            assert max(stored) <= high <= max(stored) * 1.5 + 1


def test_page_one_draws_the_chance_of_each_toll_beside_past_earthquakes(town):
    results, (page, *_), _ = town
    over = [results.headline.summary[f"chance_deaths_over_{10**n}_night"] for n in range(5)]
    printed = re.findall(r"(\d+)%", page.partition("Chance of deaths")[2])[:6]
    stored = -100 * np.diff([1, *over, 0])
    assert list(map(int, printed)) == pytest.approx(stored.clip(5, 95), abs=2.5)
    assert "Boumerdès 2003" in page


def test_page_one_says_what_the_totals_lack(town):
    _, (page, *_), _ = town
    assert "Buildings not assessed: 6." in page
    assert "casualties at night (4), casualties by day (4), homeless people (4)" in page


def test_the_sections_come_in_order_and_each_page_has_the_note(town):
    _, pages, _ = town
    headings = [
        *("Scenarios compared", "The scenario in figures", "Figures by district", "Needs"),
        *("Streets", "Maps", "The town before the earthquake"),
        *("Damage by typology", "Where the harm is", "Sensitivity to the choice of models"),
        *("Retrofit: Tie the walls", "What these figures rest on"),
    ]
    places = [" ".join(pages).partition(headings[-1])[2].index(heading) for heading in headings]
    assert places == sorted(places)
    assert re.findall("|".join(headings), pages[1])[: len(headings)] == headings
    assert all("Invented data" in page for page in pages)


def test_the_retrofit_page_lists_the_first_buildings_in_order(town):
    results, pages, _ = town
    queue = results.retrofits.buildings.query("scenario == 'near'").sort_values("rank")
    page = " ".join(pages).partition("Where to begin")[2].partition("What was understood")[0]
    assert len(queue) > 2
    assert re.findall(r"\bb\d+\b", page) == list(queue["id"][:25])
    assert "Ranked by deaths avoided for each million spent" in page


def test_the_last_section_says_what_the_figures_rest_on(town):
    results, pages, _ = town
    page = " ".join(pages).partition("What was understood")[2]
    for entry in results.provenance["inputs"]:
        assert f"{entry['file']} {entry['sha256'][:12]}" in page
    for table in results.provenance["tables"]:
        assert f"{table['name']} {table['status'].split()[0]}" in page
    assert "boore2014 0.30" in page
    assert "40 simulations on each branch" in page
    assert "Not assessed Note 6" in page


def test_the_report_has_bookmarks_tags_and_described_maps(town):
    pdf = pypdf.PdfReader(town[2])
    assert "Damage by typology" in [item.title for item in pdf.outline if isinstance(item, dict)]

    def described(node):
        node = node.get_object()
        if isinstance(node, list):
            return [alt for child in node for alt in described(child)]
        if not isinstance(node, dict):
            return []
        return [node["/Alt"]] if "/Alt" in node else described(node["/K"]) if "/K" in node else []

    alts = described(pdf.root_object["/StructTreeRoot"])
    assert "Mean damage ratio. Scenario: Nearby thrust, magnitude 6.6." in alts


def test_the_same_results_give_the_same_bytes(town, tmp_path):
    assert written(town[0], tmp_path).read_bytes() == town[2].read_bytes()
    assert pypdf.PdfReader(town[2]).metadata.creation_date is None


def test_a_figure_that_is_the_same_by_night_and_day_is_printed_once(town):
    assert re.search(rf"Homeless people \S+ likely {RANGE} Collapsed buildings", town[1][0])


def test_a_typology_has_its_plain_name(town):
    assert "Adobe, 1–2 storeys (M2_L)" in " ".join(town[1])


def test_fonts_are_embedded_as_truetype(town):
    fonts = pypdf.PdfReader(town[2]).pages[0]["/Resources"]["/Font"].values()
    assert fonts
    for font in fonts:
        assert "/FontFile2" in font.get_object()["/DescendantFonts"][0]["/FontDescriptor"]


def test_with_no_people_and_one_branch_nothing_is_made_up(tmp_path):
    buildings = inventory(20).drop(columns=["residents", "value", "area_m2"])
    study = write_town(tmp_path, buildings, "[damage]\nperformance_point = { n2 = 1 }", MOTION)
    edit(study, '[geounits]\npath = "units.shp"', "")
    results, pages = publish(study)
    for label in ("Deaths", "People needing hospital", "Homeless people"):
        assert f"{label} not available" in pages[0]
    assert "Deaths could not be estimated" in pages[0]
    assert "holds the real outcome two times in three" in pages[0]
    assert "Chance of deaths" not in pages[0]
    harm = " ".join(pages).partition("Ranked by share of the damage. Look first")[2]
    ranking = results.headline.typologies.sort_values("harm_rank")["typology"]
    assert re.findall(r"M\d_L|RC\w+", harm)[:3] == list(ranking)


def test_a_thousand_small_tolls_are_added_before_they_are_rounded(tmp_path):
    def town_of(name, rows, residents):
        alike = inventory(rows).assign(typology="M2_L", residents=residents)
        return write_town(tmp_path / name, alike, scenarios=MOTION)

    death_rate = compute(town_of("one", 1, 1), tmp_path / "cache").headline.summary["deaths_night"]
    _, pages = publish(town_of("many", 1000, 0.3 / death_rate))
    assert re.search(rf"Deaths 300 likely {RANGE}", pages[0])
    low, high = printed_tolls(pages[0], "Deaths")[0]
    assert low <= 300 <= high


def test_users_text_is_printed_as_it_is(tmp_path):
    names = ["=1+1 {0}", "<b>x</b> a'b\"c", "$x^$ #(1+1) *y_ @z"]
    study = write_town(tmp_path, inventory(12), RETROFIT)
    rename_units(study, name=names)
    for old in ("Test town", "Invented data", "Nearby thrust", "Tie the walls"):
        edit(study, old, f"{old} $x^$ <b>{{x}}</b>")
    _, pages = publish(study)
    assert all(name in pages[0] for name in names)
    for old in ("Test town", "Invented data", "Nearby thrust", "Tie the walls"):
        assert f"{old} $x^$ <b>{{x}}</b>" in " ".join(pages)


@pytest.mark.skipif(not shutil.which("pdftotext"), reason="needs Poppler's pdftotext")
def test_arabic_is_real_text_laid_out_from_the_right(tmp_path):
    study = write_town(tmp_path, inventory(10).assign(residents=1250, area_m2=20_000, count=20))
    rename_units(study, name_ar=["البليدة", "بوفاريك", "الشريعة"])
    publish(study, "ar")
    command = ["pdftotext", "-l", "1", "-bbox", tmp_path / FILE, "-"]
    boxes = subprocess.run(command, capture_output=True, text=True, check=True).stdout
    words = re.findall(r'xMin="([\d.]+)" yMin="([\d.]+)".*>(.*)</word>', boxes)
    assert not re.search("[\ufb50-\ufdff\ufe70-\ufeff]", boxes)
    # With -bbox, the letters of a word come as they lie on the page, from left to right.
    assert max(float(x) for x, _, word in words if word[::-1] == "بوفاريك") > 500
    ((label_x, label_y),) = ((x, y) for x, y, word in words if word[::-1] == "السكان:")
    beside = sorted((float(x), word) for x, y, word in words if y == label_y and x != label_x)
    assert "".join(word for x, word in beside if x < float(label_x)).split() in (
        ["12500"],
        ["12", "500"],
    )

"""The governor's brief: two pages of plain words, whatever the study."""

import re
from dataclasses import replace
from types import SimpleNamespace

import pandas as pd
import pytest
import shapely

from helpers.computed import compute
from helpers.report_reading import page_faults, page_texts, written
from helpers.screen_towns import bare_town
from helpers.towns import MOTION, RUPTURE, edit, inventory, write_town
from zilzal.base.resources import LANGUAGES, LAYERS
from zilzal.engine import pipeline
from zilzal.messages.errors import InputError
from zilzal.publish.presentation.language import Language
from zilzal.publish.presentation.ranges import estimate_text
from zilzal.publish.presentation.wording import named_in, scenario_caption, stretch_names
from zilzal.publish.report.plan import beds_verdict
from zilzal.results.response import TOWN, Capacity
from zilzal.study.load import load_study

LONG = "Quartier des Anciens Combattants de la Libération, secteur nord-ouest bis, "
CODE = re.compile(
    r"[`{}]|\w_\w|\b(geounits?|nan|None|Vs30|uniform|unassigned)\b|\.(xlsx|gpkg|toml)"
)


def brief_of(results, folder, lang="en"):
    """Its two pages, once they are known to be two, plain and within the paper."""
    path = written(results, folder, lang, "brief.pdf")
    pages = page_texts(path)
    assert len(pages) == 2 and page_faults(path) == []
    assert CODE.search(" ".join(pages)) is None
    return pages


@pytest.fixture(scope="module")
def blida(tmp_path_factory):
    study = load_study(LAYERS / "blida" / "study.toml")
    study = study.model_copy(update={"scenarios": study.scenarios[:1], "retrofits": []})
    return pipeline.compute(
        study, LAYERS / "blida" / "study.toml", tmp_path_factory.mktemp("blida")
    )


@pytest.mark.slow
def test_the_plan_gives_the_results_own_figures(blida, tmp_path):
    first, plan = brief_of(blida, tmp_path)
    scenario = blida.headline
    assert "reconstructed" in first and "reconstructed" in plan
    assert "Deaths at night" in first and "damage ratio" not in first
    for row in scenario.needs.query("geounit == @TOWN").to_dict("records"):
        assert estimate_text(row, "amount", Language()) in plan
    street = scenario.streets.query("clearing_rank == 1")["name"].item()
    street = blida.context["roads"].query("name == @street")["name_en"].iloc[0]
    assert f"1 {street}" in plan and "very uncertain" in plan
    hospital = blida.context["facilities"]["name_en"][scenario.facilities["priority"] == 1].item()
    assert f"1 {hospital}" in plan


@pytest.mark.slow
@pytest.mark.parametrize("lang", LANGUAGES)
def test_long_names_and_a_long_note_stay_on_two_pages(blida, tmp_path, lang):
    def lengthened(table, *columns):
        return table.assign(**{column: LONG * 3 + table[column].fillna("") for column in columns})

    names = ("name", "name_en", "name_fr", "name_ar")
    scenario = replace(
        blida.headline,
        settings=blida.headline.settings.model_copy(update={"name": LONG * 4}),
        streets=lengthened(blida.headline.streets, "name"),
        shelters=lengthened(blida.headline.shelters, "site"),
    )
    outputs = blida.study.outputs.model_copy(update={"issuer": LONG * 3})
    words = {"name": LONG * 4, "note": "Reconstructed. " + LONG * 40, "outputs": outputs}
    results = replace(
        blida,
        study=blida.study.model_copy(update=words),
        geounits=lengthened(blida.geounits[["id", "name", "geometry"]], "name"),
        context={kind: lengthened(layer, *names) for kind, layer in blida.context.items()},
        scenarios=(scenario,),
    )
    assert all("Reconstructed" in page for page in brief_of(results, tmp_path, lang))


@pytest.mark.slow
@pytest.mark.parametrize("lang", LANGUAGES)
def test_with_nothing_known_each_question_says_what_to_supply(tmp_path, lang):
    results = compute(bare_town(tmp_path), tmp_path / "cache")
    _, plan = brief_of(results, tmp_path, lang)
    if lang == "en":
        answers = plan.split("?")[1:]
        assert len(answers) == 5 and all("Supply " in each for each in answers)


@pytest.mark.slow
def test_neither_a_scenarios_id_nor_the_users_template_reaches_the_brief(tmp_path):
    study = write_town(tmp_path, inventory(12), '[outputs]\ntemplate = "ours.typ"', MOTION)
    (tmp_path / "ours.typ").write_text("Ours")
    first, _ = brief_of(compute(study, tmp_path / "cache"), tmp_path)
    assert "Earthquake scenario, PGA 0.3 g" in first


@pytest.mark.slow
@pytest.mark.parametrize(("section", "orders"), [("[bulletin]", False), ("", True)])
def test_a_small_real_earthquake_orders_nothing_for_the_homeless(tmp_path, section, orders):
    study = write_town(tmp_path, inventory(), section, RUPTURE.replace("6.6", "5.3"))
    first, plan = brief_of(compute(study, tmp_path / "cache"), tmp_path)
    assert ("Homeless people" in first) == ("Family tents" in plan) == orders
    assert ("cannot be estimated reliably" in plan) != orders
    assert "Hospital beds" in plan


@pytest.mark.parametrize(
    ("capacity", "verdict"),
    [
        (Capacity(), ""),
        (Capacity(beds=500, beds_usable=300), "Probably, if the beds are free."),
        (Capacity(beds=500, beds_usable=299), "It is not certain."),
        (Capacity(beds=500, beds_usable=99), "Probably not."),
        (Capacity(beds=500, beds_usable=99, beds_unassessed=50), "It is not certain."),
        (Capacity(beds=500, beds_usable=99, hospitals_without_beds=1), "It is not certain."),
    ],
)
def test_the_verdict_on_beds(capacity, verdict):
    need = {"geounit": TOWN, "item": "hospital_beds", "amount": 100, "amount_likely_high": 300}
    scenario = SimpleNamespace(capacity=capacity, needs=pd.DataFrame([need]))
    subject = SimpleNamespace(scenario=scenario, language=Language(), gives_homeless=True)
    assert beds_verdict(subject) == verdict


def test_a_scenario_has_its_name_in_each_language(tmp_path):
    study = write_town(tmp_path, inventory(6))
    edit(study, '"Nearby thrust"', '{ fr = "Faille proche", ar = "صدع قريب" }')
    results = compute(study, tmp_path / "cache")
    for lang, name in {"en": "Faille proche", "fr": "Faille proche", "ar": "صدع قريب"}.items():
        assert scenario_caption(results.headline, Language(lang)).startswith(name)
        named = named_in(results, lang).headline
        assert named.name == named.summary["name"] == name
    edit(study, "ar =", "es =")
    with pytest.raises(InputError, match="one for each language"):
        load_study(study)


def test_stretches_of_one_name_are_told_apart_by_where_they_lie():
    """At the equator a thousandth of a degree is 111 m."""
    places = [("A", 0, 0), ("B", 0, 1), ("A", -2, 0), ("A", -4, 0), ("", 5, 5), ("", 5, 6)]
    lines = [
        shapely.LineString([(x / 1e3, y / 1e3), (x / 1e3 + 1e-3, y / 1e3)]) for _, x, y in places
    ]
    rows = [
        {"name": place[0], "clearing_rank": rank, "geometry": line}
        for rank, (place, line) in enumerate(zip(places, lines, strict=True), 1)
    ]
    assert stretch_names(rows, Language()) == [
        *("A", "B", "A, 220 m west of stretch 1", "A, 450 m west of stretch 1"),
        *("Unnamed street", "Unnamed street, 110 m north of stretch 5"),
    ]

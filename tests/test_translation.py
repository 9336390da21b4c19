"""The messages of `check`, `init` and `run` in French and Arabic, and their events for programs."""

import json
import re
import tomllib

import pytest
from pydantic_core._pydantic_core import list_all_errors

import zilzal
from helpers.source_messages import left_in_english, literals, messages
from helpers.towns import command, edit, inventory, write_town
from zilzal.messages.translation import LOCALES, PLACE, read_catalogues, translate

each_language = pytest.mark.parametrize("code", ["fr", "ar"])


def entries(code):
    return read_catalogues((LOCALES / code / "messages").glob("*.po"))


@each_language
def test_every_message_in_the_source_is_translated(code):
    found = messages()
    assert len(found) > 600
    assert {at: left for text, at in found.items() if (left := left_in_english(text, code))} == {}


@each_language
def test_no_translation_is_left_over(code):
    pydantic = (error["message_template_python"] for error in list_all_errors())
    said = [re.sub(r"\{\w+\}", "{}", t).replace("Input should", "it should") for t in pydantic]
    source = "\n".join([*literals(), *said])
    assert [m for m in entries(code) if PLACE.sub("{}", m).removesuffix(".") not in source] == []


@each_language
def test_a_translation_keeps_the_places_and_the_keys_of_its_message(code):
    def kept(text):
        bare = PLACE.sub(r"{\1}", text)
        return set(re.findall(r"\{\d+\}", bare)), set(re.findall(r"`[^`]+`|--[a-z-]+", bare))

    assert {m: text for m, text in entries(code).items() if kept(m) != kept(text)} == {}


def test_both_languages_translate_the_same_messages_and_the_same_places():
    french, arabic = (
        {message: set(PLACE.findall(text)) for message, text in entries(code).items()}
        for code in ("fr", "ar")
    )
    assert french == arabic


def test_our_words_in_a_place_are_translated_and_a_users_are_not():
    assert translate("inventory: to compute (the format changed)", "fr") == (
        "inventaire\xa0: à calculer (a changé\xa0: le format)"
    )
    assert translate("Wrote 3 files to the format", "fr").startswith("Fichiers écrits dans the f")
    names = "id, new, inventory, the format, Buildings."
    assert translate(f"Choose one of: {names}", "fr") == f"Choisissez parmi\xa0: {names}"


def test_a_comma_between_thousands_is_never_left_to_be_read_as_a_decimal_one():
    assert translate("(12,500 rows)", "fr") == "(12\u202f500 lignes)"
    assert translate("value '12,500'", "fr") == "valeur '12,500'"


def test_sentences_are_translated_one_by_one_and_another_librarys_stay():
    said = translate("Remove the link. Disk quota exceeded. Give 1 or more.", "fr")
    assert said == "Supprimez le lien. Disk quota exceeded. Donnez 1 ou plus."


def faulty_town(folder):
    rows = inventory(8).astype({"residents": object})
    rows.loc[2, "residents"], rows.loc[5, "typology"] = "many", "the format"
    return write_town(folder, rows)


@pytest.mark.parametrize("verb", ["check", "run"])
@pytest.mark.parametrize(("code", "row"), [("fr", "ligne 4, valeur"), ("ar", "السطر 4, القيمة")])
def test_bad_input_is_explained_in_the_language(tmp_path, verb, code, row):
    done = command(verb, faulty_town(tmp_path), "--lang", code, cwd=tmp_path)
    said = (done.stdout + done.stderr).replace(str(tmp_path), "")
    assert done.returncode == 2
    assert f"buildings.csv, {row} 'many'" in said and "'the format'" in said
    assert not re.findall(r"\b(the|is|not|and|of)\b", said.replace("the format", ""))


def test_the_table_of_problems_follows_the_language_and_the_summary_does_not(tmp_path):
    import pyogrio

    rows = inventory(8)
    rows.loc[0, ["residents", "area_m2"]] = 3500, 30_000
    study = write_town(tmp_path, rows)
    english = zilzal.run(study, tmp_path / "out", maps=False)
    french = zilzal.run(study, tmp_path / "out", maps=False, lang="fr")
    assert french["provenance"]["warnings"] == english["provenance"]["warnings"] != []
    table = pyogrio.read_dataframe(tmp_path / "out/results.gpkg", layer="problems")
    assert set(table["message"]) == {translate(p.message, "fr") for p in zilzal.check(study)}
    assert not table["message"].str.contains(r"\b(?:the|is|of)\b").any()


@each_language
def test_a_draft_has_the_same_settings_in_any_language(tmp_path, code):
    drafts = {}
    for lang in ("en", code):
        study = write_town(tmp_path / lang / "Town #1")
        study.unlink()
        assert command("init", study.parent, "--lang", lang).returncode == 0
        drafts[lang] = study.read_text(encoding="utf-8")
    assert tomllib.loads(drafts[code]) == tomllib.loads(drafts["en"])
    assert "# ASSUMED: " in drafts[code]
    assert not re.findall(r"#.*\b(?:the|is|of|for)\b.*", drafts[code])


def events(*arguments, **options):
    done = command(*arguments, "--json", **options)
    assert done.stderr == "" and done.stdout.isascii()
    return done.returncode, [json.loads(line) for line in done.stdout.splitlines()]


def test_a_program_is_told_of_progress_and_of_the_outcome(tmp_path):
    run = ("run", write_town(tmp_path), "--out", tmp_path / "out", "--no-maps", "--lang", "ar")
    code, told = events(*run)
    stages = dict.fromkeys(event["stage"] for event in told if event["event"] == "progress")
    assert (code, list(stages)) == (0, ["reading", "computing", "writing"])
    assert told[-1] == {"event": "done", "status": "ok", "out": str(tmp_path / "out"), "ran": True}
    assert events(*run)[1][-1]["ran"] is False


@pytest.mark.parametrize("verb", ["check", "run"])
def test_a_program_is_told_where_each_problem_is(tmp_path, verb):
    code, told = events(verb, faulty_town(tmp_path), cwd=tmp_path)
    found = [each for event in told if event["event"] == "problems" for each in event["problems"]]
    (many,) = (each for each in found if each["value"] == "many")
    assert (code, told[-1]["status"], many["row"], many["severity"]) == (2, "bad_input", 4, "error")
    assert [many["lon"], many["lat"]] == pytest.approx(inventory(8).loc[2, ["x", "y"]].tolist())


def test_a_study_that_cannot_be_read_ends_with_an_event_too(tmp_path):
    edit(study := write_town(tmp_path), "vs30 = 450", "vs30 = 4,5")
    code, told = events("run", study, cwd=tmp_path)
    assert (code, [event["event"] for event in told]) == (2, ["problems", "message", "done"])


@each_language
def test_no_message_is_in_two_catalogues(code):
    each = [read_catalogues([path]) for path in (LOCALES / code / "messages").glob("*.po")]
    assert sum(map(len, each)) == len(entries(code))

"""A rerun with --no-maps, in a folder that has maps."""

import pytest

from helpers.towns import edit, snapshot, write_town
from zilzal.engine import pipeline
from zilzal.engine.progress import Progress
from zilzal.engine.request import make_request
from zilzal.engine.run import run

DRAWINGS = {"report.pdf", "maps/near_deaths.png"}


@pytest.fixture
def rerun(tmp_path, monkeypatch):
    """After a first run with maps. Two small files stand for the drawings, which are slow."""
    publish, study = pipeline.publish, write_town(tmp_path / "town")

    def draw_quickly(results, request, pool, *rest):
        for name in DRAWINGS if request.maps else ():
            (pool.folder / name).parent.mkdir(exist_ok=True)
            (pool.folder / name).write_text(f"{results.headline.magnitude} {request.lang}")
        return publish(results, make_request(study, None, 1, maps=False), pool, *rest)

    def again(**options):
        return run(make_request(study, tmp_path / "out", 1, **options), Progress())

    monkeypatch.setattr(pipeline, "publish", draw_quickly)
    again()
    return again


def drawings(tmp_path):
    return {name for name in snapshot(tmp_path / "out") if name.endswith((".pdf", ".png"))}


def says_out_of_date(outcome):
    return any("out of date" in warning.message for warning in outcome.warnings)


@pytest.mark.parametrize("options", [{"force": True}, {"lang": "fr"}])
def test_maps_that_still_hold_stay(rerun, tmp_path, options):
    outcome = rerun(maps=False, **options)
    assert outcome.ran
    assert not says_out_of_date(outcome)
    assert drawings(tmp_path) == DRAWINGS
    assert rerun(lang=options.get("lang", "en")).ran == ("lang" in options)


def test_maps_of_other_figures_are_set_apart_until_they_are_drawn_again(rerun, tmp_path):
    study, out = tmp_path / "town" / "study.toml", tmp_path / "out"
    for before, after in (("6.6", "6.8"), ("6.8", "6.9")):
        edit(study, before, after)
        assert says_out_of_date(rerun(maps=False))
        assert drawings(tmp_path) == {f"out_of_date/{name}" for name in DRAWINGS}
    assert (out / "out_of_date/report.pdf").read_text() == "6.6 en"
    assert not says_out_of_date(rerun())
    assert drawings(tmp_path) == DRAWINGS
    assert not (out / "out_of_date").exists()


def test_an_edited_report_is_kept_and_does_not_make_each_run_write(rerun, tmp_path):
    (tmp_path / "out/report.pdf").write_text("annotated")
    assert not rerun(maps=False).ran
    edit(tmp_path / "town" / "study.toml", "6.6", "6.8")
    copy = rerun(maps=False).summary["provenance"]["kept"]["report.pdf"]
    rerun()
    assert (tmp_path / "out" / copy).read_text() == "annotated"

"""The bulletin's number, its archive, and its place before the other outputs."""

import pytest

from helpers.towns import edit, snapshot, write_town
from zilzal.engine import pipeline
from zilzal.engine.progress import Progress
from zilzal.engine.request import make_request
from zilzal.engine.run import run
from zilzal.publish.bulletin import page

pytestmark = pytest.mark.slow


class Town(Progress):
    """Small files stand for the drawings, which are slow."""

    def __init__(self, folder, monkeypatch):
        self.study, self.out = write_town(folder, settings="[bulletin]"), folder / "out"
        self.number, self.there, self.fails = None, None, False
        publish = pipeline.publish

        def draw(results, request, pool, *rest):
            if self.fails:
                raise KeyboardInterrupt
            if request.maps:
                (pool.folder / "report.pdf").write_text(str(results.headline.magnitude))
            return publish(results, make_request(self.study, None, 1, maps=False), pool, *rest)

        def write(results, lang, number, issued, staged):
            for name in (page.FILE, page.PICTURE):
                (staged / name).write_text(f"{number} {lang} {issued} {results.study.bulletin}")

        monkeypatch.setattr(pipeline, "publish", draw)
        monkeypatch.setattr(page, "write_bulletin", write)

    def bulletin(self, path, number):
        self.number, self.there = number, set(snapshot(path.parent))

    def run(self, **options):
        self.number = None
        self.outcome = run(make_request(self.study, self.out, 1, **options), self)
        return self.number

    def archive(self):
        return sorted(path.stem for path in (self.out / "bulletins").iterdir())


@pytest.fixture
def town(tmp_path, monkeypatch):
    town = Town(tmp_path, monkeypatch)
    assert town.run() == 1
    return town


def test_the_sheet_comes_first_and_is_an_output_like_any_other(town):
    assert "bulletin.pdf" in town.there and not {"report.pdf", "results.gpkg"} & town.there
    assert "bulletin.pdf" in town.outcome.summary["provenance"]["outputs"]
    first = snapshot(town.out)
    assert town.run() == 1 and not town.outcome.ran
    (town.out / "bulletin.pdf").unlink()
    assert town.run() == 1 and snapshot(town.out)["bulletin.pdf"] == first["bulletin.pdf"]


def test_the_number_rises_only_with_the_figures(town):
    assert town.run(force=True) == town.run(lang="fr") == 1
    edit(town.study, "[bulletin]", '[bulletin]\nagency = "CRAAG"')
    assert town.run() == 1
    edit(town.study, "6.6", "6.8")
    assert town.run(maps=False) is None and not (town.out / "bulletin.pdf").exists()
    assert town.run() == 2
    kept = ["bulletin-001-en", "bulletin-001-en-2", "bulletin-001-fr", "bulletin-002-en"]
    assert town.archive() == kept
    (town.out / ".zilzal.json").unlink()
    assert town.run() == 3


def test_an_annotated_bulletin_is_kept(town):
    (town.out / "bulletin.pdf").write_text("my notes")
    edit(town.study, "6.6", "6.8")
    assert town.run() == 2
    assert [path.read_text() for path in town.out.glob("*.kept-*")] == ["my notes"]


def test_a_run_stopped_after_the_sheet_loses_nothing_and_is_finished_by_the_next(town):
    before, town.fails = snapshot(town.out), True
    edit(town.study, "6.6", "6.8")
    with pytest.raises(KeyboardInterrupt):
        town.run()
    changed = {name for name, digest in snapshot(town.out).items() if digest != before.get(name)}
    sheets = {"bulletin.pdf", "bulletin.png", "bulletins/bulletin-002-en.pdf"}
    assert changed == {*sheets, ".zilzal.json"}
    town.fails = False
    assert town.run() == 2 and (town.out / "report.pdf").read_text() == "6.8"
    assert not list(town.out.glob("*.kept-*"))

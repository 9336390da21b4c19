"""What differs on Windows, tried on any system: line ends, code pages and make.bat's script."""

import json
import os
import shlex
import shutil
import subprocess
import sys
from pathlib import Path

import pytest

import windows_make
from helpers.towns import command_line, snapshot, write_town

ROOT = Path(__file__).parents[1]
VERSION = """
import json
from zilzal.engine.store.fingerprints import computing_digest, drawing_digest
from zilzal.messages.translation import LOCALES, read_catalogues
texts = [read_catalogues((LOCALES / code).rglob("*.po")) for code in ("fr", "ar")]
print(json.dumps([computing_digest(), drawing_digest(), texts]))
"""


def test_a_checkout_with_crlf_is_the_same_version_with_the_same_outputs(tmp_path):
    study, copy = write_town(tmp_path / "town"), tmp_path / "crlf"
    for name in ("pipeline", "styles"):
        shutil.copytree(ROOT / name, copy / name, ignore=shutil.ignore_patterns("__pycache__"))
    for path in (path for path in copy.rglob("*") if path.is_file()):
        if b"\0" not in (content := path.read_bytes()):
            path.write_bytes(content.replace(b"\r\n", b"\n").replace(b"\n", b"\r\n"))

    def python(root, *line):
        environment = os.environ | {"PYTHONPATH": str(root / "pipeline")}
        return subprocess.run(line, env=environment, capture_output=True, check=True).stdout

    versions, outputs = [], []
    for number, root in enumerate((ROOT, copy)):
        out = tmp_path / f"out{number}"
        python(root, *command_line("run", study, "--out", out, "--no-maps", "--lang", "fr"))
        versions.append(json.loads(python(root, sys.executable, "-c", VERSION)))
        outputs.append((json.loads((out / "summary.json").read_bytes()), snapshot(out).keys()))
    assert versions[0] == versions[1]
    assert outputs[0] == outputs[1]

    table = next((copy / "pipeline/zilzal/data").glob("*/*.csv"))
    table.write_bytes(table.read_bytes() + b"1")
    assert json.loads(python(copy, sys.executable, "-c", VERSION))[0] != versions[0][0]


def refusal(tmp_path, language, **variables):
    """What a pipe gets from a system whose own encoding is not UTF-8."""
    legacy = {"LC_ALL": "C", "PYTHONCOERCECLOCALE": "0", "PYTHONUTF8": "0", "PYTHONIOENCODING": ""}
    line = command_line("run", "study.toml", "--jobs", "0", "--lang", language)
    environment = os.environ | legacy | variables
    done = subprocess.run(line, env=environment, cwd=tmp_path, capture_output=True)
    assert done.returncode == 2, done.stderr
    return done.stderr


def test_a_pipe_gets_utf8(tmp_path):
    assert "Arrêt\u00a0: rien n’a été modifié." in refusal(tmp_path, "fr").decode()
    assert "توقف: لم يتغير شيء." in refusal(tmp_path, "ar").decode()


@pytest.mark.parametrize(
    ("encoding", "expected"),
    [("cp850", "Arrêt\u00a0: rien n'a été modifié."), ("ascii", "Arret : rien n'a ete modifie.")],
)
def test_a_chosen_encoding_is_kept_and_french_stays_legible(tmp_path, encoding, expected):
    said = refusal(tmp_path, "fr", PYTHONIOENCODING=encoding).decode(encoding)
    assert expected in said
    assert "\\" not in said
    assert b"\\u062a" in refusal(tmp_path, "ar", PYTHONIOENCODING=encoding)


def test_make_takes_the_makefile_s_arguments():
    words = ["STUDY=l'étude 1\\a=b.toml", 'OUT=my out"', r"ARGS=--lang fr --basemap 'C:\a b.tif'"]
    targets, settings = windows_make.parse(words)
    assert targets == ["run"]
    ((_, *line),) = windows_make.commands("run", settings)
    assert line == [
        *("-m", "zilzal", "run", "l'étude 1\\a=b.toml", "--out", "my out"),
        *("--lang", "fr", "--basemap", r"C:\a b.tif"),
    ]


@pytest.mark.parametrize("target", ["quick", "test"])
def test_make_runs_the_tests_that_the_makefile_does(target):
    recipe = (ROOT / "Makefile").read_text(encoding="utf-8").partition(f"\n{target}:")[2]
    ((_, *line),) = windows_make.commands(target, {})
    assert shlex.split(recipe.splitlines()[1]) == ["$(BIN)/python", *line, "$(ARGS)"]


def test_make_builds_the_manual_as_the_makefile_does():
    recipe = (ROOT / "Makefile").read_text(encoding="utf-8").partition("\ndocs:")[2]
    ((_, *line),) = windows_make.commands("docs", {})
    assert shlex.split(recipe.splitlines()[1]) == ["$(BIN)/python", *line]


def test_make_examples_names_and_runs_each_study(monkeypatch, capsys):
    ran = []
    monkeypatch.setattr(windows_make, "install", lambda python, record: None)
    monkeypatch.setattr(windows_make, "call", lambda command, folder: ran.append(command[-1]))
    windows_make.main(["examples"])
    assert str(ROOT / "layers/blida/study.toml") in ran
    assert capsys.readouterr().out.splitlines() == [f"== {study}" for study in ran]


def test_make_refuses_what_it_does_not_know(capsys):
    with pytest.raises(SystemExit, match="2"):
        windows_make.parse(["STUDY=my", "town"])
    assert "Not understood: town" in capsys.readouterr().err


def test_make_passes_the_exit_code_on():
    with pytest.raises(SystemExit, match="7"):
        windows_make.call([sys.executable, "-c", "raise SystemExit(7)"], ROOT)


def test_make_installs_again_only_when_the_requirements_change(tmp_path, monkeypatch):
    installed = []

    def call(command, folder):
        for program in map(Path, map(windows_make._program, ("python", "pip"))):
            program.parent.mkdir(parents=True, exist_ok=True)
            program.touch()
        installed.extend(command[-1:] if "install" in command else [])

    for name, value in {"ROOT": tmp_path, "VENV": tmp_path / ".venv", "call": call}.items():
        monkeypatch.setattr(windows_make, name, value)
    for pins, goal in [(b"a", "run"), (b"a", "run"), (b"a", "test"), (b"a", "run"), (b"b", "run")]:
        (tmp_path / "pyproject.toml").touch()
        (tmp_path / "constraints.txt").write_bytes(pins)
        windows_make.install("python", windows_make.TARGETS[goal])
    assert installed == [".", ".[test,lint]", "."]
    for goal in ("lint", "docs", "quick", "docs"):
        windows_make.install("python", windows_make.TARGETS[goal])
    assert installed[3:] == [".[test,lint]", ".[docs]"]

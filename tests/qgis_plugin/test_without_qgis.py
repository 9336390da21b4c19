"""The plugin's zip, its sources, and its handling of a process."""

import ast
import configparser
import json
import os
import sys
import zipfile
from pathlib import Path

import pytest
from filelock import FileLock, Timeout

from helpers.towns import command
from zilzal.base.resources import PACKAGE
from zilzal.commands.plugin_zip import write_plugin
from zilzal.messages.errors import InputError
from zilzal.qgis_plugin.process import Process, clean_environment
from zilzal.version import __version__

PLUGIN = PACKAGE / "qgis_plugin"


def metadata(path):
    """Read as QGIS and its plugin directory read it."""
    file = configparser.ConfigParser()
    file.optionxform = str
    file.read_string(zipfile.Path(path, "zilzal_qgis/metadata.txt").read_text("utf-8"))
    return file["general"]


def test_the_zip_describes_itself_and_names_every_choice_in_three_languages(tmp_path):
    write_plugin(tmp_path / "p.zip")
    folder = zipfile.Path(tmp_path / "p.zip", "zilzal_qgis/")
    said = metadata(tmp_path / "p.zip")
    assert (folder / "LICENSE").read_bytes() == (Path(__file__).parents[2] / "LICENSE").read_bytes()
    assert (said["version"], said["qgisMinimumVersion"]) == (__version__, "3.22")
    assert said.getboolean("hasProcessingProvider") and said.getboolean("supportsQt6")
    assert (folder / said["icon"]).exists()
    for path in PLUGIN.rglob("*.py"):
        assert (folder / path.relative_to(PLUGIN).as_posix()).read_bytes() == path.read_bytes()
    product = json.loads((folder / "product.json").read_bytes())
    assert product["python"] == sys.executable
    english, *others = product["languages"].values()
    assert english["earthquakes"]["boumerdes_2003"] == "Boumerdes 2003, magnitude 6.8"
    for words in product["languages"].values():
        for library in words["typologies"].values():
            assert [code for code, name in library.items() if name == code] == []
    assert [words["texts"]["Folder"] for words in others] == ["Dossier", "المجلد"]


@pytest.mark.slow
def test_it_writes_the_addresses_that_are_given_and_names_those_that_are_not(tmp_path):
    given = {"homepage": "https://example.org/s%C3%A9isme", "email": "gis@example.org"}
    done = command("qgis-plugin", path := tmp_path / "p.zip", *flags(given))
    assert done.stdout.split()[-3:] == ["add:", "--repository", "--tracker"]
    assert not {"repository", "tracker"} & metadata(path).keys()
    given |= {"repository": "https://example.org/code", "tracker": "http://example.org/bugs?a=1#b"}
    done = command("qgis-plugin", path, *flags(given))
    assert done.returncode == 0 and "directory" not in done.stdout
    assert given.items() <= dict(metadata(path)).items()


def flags(addresses):
    return [f"--{name}={address}" for name, address in addresses.items()]


@pytest.mark.parametrize(
    ("option", "address"),
    [
        ("homepage", ""),
        ("homepage", "example.org"),
        ("homepage", "https:example.org"),
        ("tracker", "https://example.org/a b"),
        ("tracker", "https://example.org\nname=Other"),
        ("repository", "git@example.org:code.git"),
        ("repository", "https://me:secret@example.org/code"),
        ("repository", "https://:secret@example.org/code"),
        ("email", "example.org"),
        ("email", "GIS <gis@example.org>"),
    ],
)
def test_a_bad_address_is_refused_and_nothing_is_written(tmp_path, option, address):
    with pytest.raises(InputError, match=f"--{option} is not a"):
        write_plugin(tmp_path / "p.zip", **{option: address})
    assert list(tmp_path.iterdir()) == []


def test_it_replaces_an_earlier_plugin_and_no_other_file(tmp_path):
    write_plugin(path := tmp_path / "p.zip")
    write_plugin(path)
    with zipfile.ZipFile(path, "w") as archive:
        archive.writestr("survey.csv", "id")
    with pytest.raises(InputError, match="is there already"):
        write_plugin(path)
    assert zipfile.ZipFile(path).namelist() == ["survey.csv"]


def test_its_sources_are_python_3_9_and_import_only_what_qgis_has():
    imported = set()
    for path in PLUGIN.rglob("*.py"):
        for node in ast.walk(ast.parse(path.read_bytes(), feature_version=(3, 9))):
            if isinstance(node, ast.Import):
                imported |= {alias.name for alias in node.names}
            elif isinstance(node, ast.ImportFrom) and not node.level:
                imported.add(node.module)
    packages = {name.partition(".")[0] for name in imported}
    assert packages - sys.stdlib_module_names == {"qgis", "processing"}


def test_qgis_is_kept_out_of_the_commands_environment(tmp_path):
    qgis, system = tmp_path / "QGIS 3.22", str(tmp_path / "system")
    inherited = dict.fromkeys(("PYTHONHOME", "PYTHONPATH", "GDAL_DATA", "PROJ_LIB"), "anywhere")
    inherited |= {
        "Path": os.pathsep.join([str(qgis / "bin"), system, "/usr/bin"]),
        "LD_LIBRARY_PATH": str(qgis / "lib"),
        "SSL_CERT_FILE": str(qgis / "bin/curl-ca-bundle.crt"),
        "HTTPS_PROXY": "theirs",
    }
    kept = clean_environment(inherited, [str(qgis), "/usr", ""], tmp_path / "venv/python")
    assert kept == {"Path": os.pathsep.join([system, "/usr/bin"]), "HTTPS_PROXY": "theirs"}
    assert clean_environment(inherited, [str(qgis)], qgis / "python")["Path"] == inherited["Path"]


def test_ending_a_process_ends_its_children(tmp_path):
    lock = FileLock(tmp_path / "held")
    child = (
        f"import filelock, time; lock = filelock.FileLock({lock.lock_file!r}); lock.acquire();"
        "print('holding', flush=True); time.sleep(600)"
    )
    parent = f"import subprocess, sys; subprocess.run([sys.executable, '-c', {child!r}])"
    process = Process([sys.executable, "-c", parent], os.environ)
    assert next(filter(None, process.lines())) == "holding"
    with pytest.raises(Timeout):
        lock.acquire(timeout=0)
    process.end()
    lock.acquire(timeout=30)
    lock.release()

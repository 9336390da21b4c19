"""The real QGIS on a virtual screen, with a profile of its own.

ZILZAL_QGIS_RUN chooses another QGIS than the system's, such as `micromamba run -p FOLDER`.
"""

import json
import os
import shlex
import shutil
import subprocess
from pathlib import Path

PREFIX = shlex.split(os.environ.get("ZILZAL_QGIS_RUN", ""))
# Nothing is asked of the network: no news, no font, and no check for newer versions or plugins.
_SETTINGS = r"""[core]
NewsFeed\httpsfeedqgisorg\disabled=true
httpsfeedqgisorg\disabled=true
[app]
news-feed\items\httpsfeedqgisorg\disabled=true
plugin_installer\checkOnStart=false
[plugin-manager]
automatically-check-for-updates=false
[fonts]
downloadMissingFonts=false
[qgis]
checkVersion=false
[PythonPlugins]
processing=true
MetaSearch=false
db_manager=false
grassprovider=false
sagaprovider=false
"""


def is_installed():
    return all(map(shutil.which, ("xvfb-run", "xauth", *(PREFIX[:1] or ["qgis", "qgis_process"]))))


def _environment(folder):
    inherited = {name: value for name, value in os.environ.items() if name != "PYTHONPATH"}
    return inherited | {
        "PATH": os.defpath + os.pathsep + inherited["PATH"],
        "HOME": str(folder),
        "QGIS_CUSTOM_CONFIG_PATH": str(folder),
        "PYTHONDONTWRITEBYTECODE": "",
    }


def in_desktop(folder, script, lang="en"):
    """Runs `script` inside QGIS, in `folder`, and returns what it leaves in `seen.json`."""
    for name in ("QGIS3.ini", "QGIS4.ini"):
        settings = folder / "profiles/default/QGIS" / name
        settings.parent.mkdir(parents=True, exist_ok=True)
        settings.write_text(_SETTINGS + f"[locale]\noverrideFlag=true\nuserLocale={lang}\n")
    start = folder / "start.py"
    start.write_text(
        f"import runpy, sys\nsys.path.insert(0, {str(Path(script).parent)!r})\n"
        f"scenes = runpy.run_path({str(script)!r})\n"
    )
    screen = ["xvfb-run", "-a", "-s", "-screen 0 1366x768x24"]
    qgis = ["qgis", "--nologo", "--noversioncheck", "--profiles-path", folder, "--code", start]
    done = _run([*screen, *PREFIX, *qgis], folder)
    assert (folder / "seen.json").exists(), done.stdout + done.stderr
    return json.loads((folder / "seen.json").read_bytes())


def qgis_process(folder, *arguments):
    return _run([*PREFIX, "qgis_process", *arguments], folder, QT_QPA_PLATFORM="offscreen")


def _run(command, folder, **more):
    options = {"capture_output": True, "text": True, "timeout": 600, "cwd": folder}
    return subprocess.run(list(map(str, command)), env=_environment(folder) | more, **options)

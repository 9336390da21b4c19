"""What make.bat runs: the Makefile's targets, with its spelling. Needs nothing installed."""

import hashlib
import os
import shlex
import signal
import subprocess
import sys
import sysconfig
from pathlib import Path

ROOT = Path(__file__).absolute().parents[1]
VENV = ROOT / ".venv"
# What pip installs, by the file in .venv that records it.
INSTALLS = {"installed": ".", "installed-tools": ".[test,lint]", "installed-docs": ".[docs]"}
TARGETS = {
    "run": "installed",
    "examples": "installed",
    "quick": "installed-tools",
    "test": "installed-tools",
    "lint": "installed-tools",
    "docs": "installed-docs",
}
SETTINGS = ("STUDY", "OUT", "ARGS", "PYTHON")
USAGE = f'Usage: make [{"|".join(TARGETS)}] [STUDY="study.toml"] [OUT="folder"] [ARGS="options"]'


def main(words: list[str]) -> None:
    targets, settings = parse(words)
    for target in targets:
        install(settings.get("PYTHON") or sys.executable, TARGETS[target])
        # The user's paths start from where the user is.
        is_users = target == "run" and ("STUDY" in settings or "OUT" in settings)
        for command in commands(target, settings):
            if target == "examples":
                print("==", command[4], flush=True)
            call(command, Path.cwd() if is_users else ROOT)
        if target == "docs":
            print("The manual is in", ROOT / "site/index.html")


def parse(words: list[str]) -> tuple[list[str], dict[str, str]]:
    targets, settings = [], {}
    for word in words:
        name, equals, value = word.partition("=")
        if equals and name.upper() in SETTINGS:
            # Windows reads the end of "my town\" as a quotation mark.
            settings[name.upper()] = value.removesuffix('"')
        elif word in TARGETS:
            targets.append(word)
        else:
            print(f"Not understood: {word}\n{USAGE}", file=sys.stderr)
            sys.exit(2)
    return targets or ["run"], {name: value for name, value in settings.items() if value}


def commands(target: str, settings: dict[str, str]) -> list[list[str]]:
    python, options = _program("python"), _split(settings.get("ARGS", ""))
    zilzal = [python, "-m", "zilzal", "run"]
    if target == "run":
        study = settings.get("STUDY", str(ROOT / "layers/blida/study.toml"))
        out = ["--out", settings["OUT"]] if "OUT" in settings else []
        return [[*zilzal, study, *out, *options]]
    if target == "examples":
        return [[*zilzal, str(study), *options] for study in sorted(ROOT.glob("layers/*/*.toml"))]
    if target in ("quick", "test"):
        tier = ["-m", "not slow"] if target == "quick" else []
        return [[python, "-m", "pytest", "-n", "auto", "--dist", "loadfile", *tier, *options]]
    if target == "docs":
        strictly = ["--fail-on-warning", "--fresh-env", "--quiet"]
        return [[python, "-m", "sphinx", *strictly, "docs", "site"]]
    return [
        [_program("ruff"), "check", "."],
        [_program("ruff"), "format", "--check", "."],
        [_program("mypy")],
        [_program("lint-imports"), "--no-cache"],
    ]


def install(base_python: str, record: str) -> None:
    """By content, since an unzipped or copied folder has any dates."""
    python = _program("python")
    wanted = b"".join((ROOT / name).read_bytes() for name in ("pyproject.toml", "constraints.txt"))
    digest = hashlib.sha256(wanted).hexdigest().encode()
    stamps = {VENV / "installed", VENV / record}
    if Path(python).exists() and all(s.exists() and s.read_bytes() == digest for s in stamps):
        return
    if not (Path(python).exists() and Path(_program("pip")).exists()):
        call([base_python, "-m", "venv", str(VENV)], ROOT)
    print(
        f"Installing Zilzal and its {'libraries' if record == 'installed' else 'tools'} into .venv"
    )
    sys.stdout.flush()
    pip = [python, "-m", "pip", "install", "--quiet", "--disable-pip-version-check"]
    call([*pip, "-c", "constraints.txt", "-e", INSTALLS[record]], ROOT)
    # pip leaves the checkout's path in UTF-8, and Python 3.11 reads it in the system's code page.
    for link in VENV.glob("[Ll]ib/**/site-packages/*zilzal*.pth"):
        link.write_text(os.path.relpath(ROOT / "pipeline", link.parent), encoding="ascii")
    call([python, "-m", "compileall", "-q", "pipeline"], ROOT)
    call([python, "-m", "zilzal", "qgis-plugin", "outputs/zilzal-qgis.zip"], ROOT)
    for stamp in stamps:
        stamp.write_bytes(digest)


def call(command: list[str], folder: Path) -> None:
    try:
        code = subprocess.call(command, cwd=folder)
    except OSError as error:
        sys.exit(f"{command[0]} cannot be started: {error.strerror}")
    if code:
        sys.exit(code)


def _program(name: str) -> str:
    folder = sysconfig.get_path("scripts", "venv", {"base": str(VENV)})
    return str(Path(folder, f"{name}.exe" if os.name == "nt" else name))


def _split(options: str) -> list[str]:
    """Quotation marks as in a shell, but a backslash is part of a path."""
    words = shlex.shlex(options, posix=True)
    words.whitespace_split, words.escape, words.commenters = True, "", ""
    try:
        return list(words)
    except ValueError:  # A lone apostrophe is part of a name.
        return options.split()


if __name__ == "__main__":
    # Ctrl-C reaches the command too, which says how it stopped.
    signal.signal(signal.SIGINT, lambda *_: None)
    main(sys.argv[1:])

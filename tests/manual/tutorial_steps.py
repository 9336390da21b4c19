"""Reads docs/tutorial.md as numbered steps, and follows them as its reader would.

An `sh` block is typed. A `toml` block is an edit of the study. A `text` block is an excerpt of
what the last `sh` block printed. The first step installs Zilzal, so `installed` stands for it.
"""

import os
import re
import shutil
import subprocess
import sys
from dataclasses import dataclass
from pathlib import Path

ROOT = Path(__file__).parents[2]
PAGE = ROOT / "docs/tutorial.md"
STUDY = "my_town/study.toml"
_BLOCK = re.compile(r"^```(\w+)\n(.*?)^```$", re.DOTALL | re.MULTILINE)


@dataclass(frozen=True)
class Step:
    title: str
    blocks: list[tuple[str, str]]
    """Each block's language and text."""
    prose: str

    @property
    def pictures(self):
        return re.findall(r"\]\(images/tutorial/(.+?)\.png\)", self.prose)


def read_steps():
    """Every step after the installation."""
    page = PAGE.read_text(encoding="utf-8")
    found = re.findall(r"^## \d+\. (.*?)\n(.*?)(?=^## |\Z)", page, re.DOTALL | re.MULTILINE)
    return [Step(title, _BLOCK.findall(text), _BLOCK.sub("", text)) for title, text in found[1:]]


def installed(folder):
    """Makes `folder` a checkout as `make` leaves it, with this Python's environment as .venv."""
    for name in ("Makefile", "pyproject.toml", "constraints.txt"):
        shutil.copy2(ROOT / name, folder)
    (folder / ".venv").mkdir()
    (folder / ".venv/bin").symlink_to(Path(sys.executable).parent)
    (folder / ".venv/installed").touch()
    return folder


def follow(step, folder):
    """Does what `step` says. Returns each excerpt, with what was really printed in its place."""
    printed, excerpts = "", []
    for language, text in step.blocks:
        if language == "sh":
            printed = _type(text, folder)
        elif language == "toml":
            study = folder / STUDY
            study.write_text(edited(study.read_text(encoding="utf-8"), text), encoding="utf-8")
        else:
            excerpts.append((text, printed))
    return excerpts


def edited(study, edit):
    """Each section of `edit` replaces the study's section of that heading, or goes at the end."""
    sections, added = dict(_sections(study)), []
    for heading, text in _sections(edit):
        if heading in sections:
            study = study.replace(sections[heading], text + "\n")
        else:
            added.append(text)
    return "\n".join([study, *added])


def _sections(toml):
    """Each section's heading and text. The lines above the first have the heading ""."""
    texts = filter(None, re.split(r"^(?=\[)", toml, flags=re.MULTILINE))
    return [(re.match(r"(\[\S+\])?", text)[0], text) for text in texts]


def _type(commands, folder):
    # An outer `make test ARGS=...` must not reach the reader's own `make`.
    outer = ("MAKEFLAGS", "MAKELEVEL", "ARGS", "OUT")
    environment = {name: value for name, value in os.environ.items() if name not in outer}
    environment["PATH"] = f"{folder / '.venv/bin'}{os.pathsep}{environment['PATH']}"
    done = subprocess.run(
        ["sh", "-ec", commands], cwd=folder, env=environment, capture_output=True, encoding="utf-8"
    )
    assert done.returncode == 0, f"{commands}\n{done.stdout}\n{done.stderr}"
    return done.stdout

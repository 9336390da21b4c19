"""The study being drafted: its settings, its files, and notes on what is not carried over."""

import os
import re
import shutil
import textwrap
from collections import defaultdict
from pathlib import Path
from typing import Any

import pandas as pd
import pyarrow as pa
import pyarrow.csv

from zilzal.drafting.openquake.refusals import refusal
from zilzal.drafting.study_lines import toml_pairs
from zilzal.files.tables.formulas import guarded
from zilzal.messages.errors import Kind
from zilzal.messages.message import verbatim
from zilzal.messages.problems import Problems
from zilzal.study.load import PLACEHOLDER

STUDY = "study.toml"
SCENARIO = "[scenarios]"
"""The one scenario's section; its own brackets make it an entry of a list."""
_SECTIONS = (
    *("", "buildings", "buildings.typologies", "site", "ground_motion"),
    *("damage", "consequences", "outputs", "annual", SCENARIO),
)


class Draft:
    """A study in memory. Nothing is written before `write`, so a refused job leaves no file."""

    def __init__(self, problems: Problems) -> None:
        self.problems = problems
        self.settings: dict[str, dict[str, Any]] = defaultdict(dict)
        self._comments: dict[str, list[str]] = defaultdict(list)
        self._files: dict[str, Path | bytes | pd.DataFrame] = {}

    def attach(self, name: str, content: Path | bytes | pd.DataFrame) -> str:
        """Add a file, or a table as CSV, to be written beside the study. Returns `name`."""
        self._files[name] = content
        return name

    def omit(self, section: str, message: str, remedy: str, file: Path | str) -> None:
        """Warn of something that is not carried over, and that may change the figures."""
        text = verbatim(f"not carried over: {message}")
        self.problems.warn(Kind.UNSUPPORTED, text, verbatim(remedy), file=file)
        self._comments[section].append(f"NOT CARRIED OVER: {message}. {remedy}")

    def note(self, section: str, message: str, file: Path | str) -> None:
        """Note a difference from OpenQuake that needs no action."""
        self.problems.note(Kind.UNSUPPORTED, verbatim(message), file=file)
        self._comments[section].append(f"Note: {message}.")

    def differs(self, section: str, message: str, file: Path | str) -> None:
        """Warn of a difference of method that makes Zilzal's figures differ from OpenQuake's."""
        self.problems.warn(Kind.UNSUPPORTED, verbatim(message), file=file)
        self._comments[section].append(f"DIFFERS: {message}.")

    def ask(self, section: str, key: str, message: str, choice: str, file: Path | str) -> None:
        """Warn, and leave a placeholder in `key`: the study does not run until it is filled in."""
        self.omit(section, message, f"The study will not run until you set `{key}`.", file)
        self.settings[section][key] = f"{PLACEHOLDER}: {choice}"

    def block(self, section: str, key: str, message: str, without: str, file: Path | str) -> None:
        """Warn, and add a line `key`: the study does not run until the user deletes it."""
        self.omit(section, message, f"The study will not run until you delete `{key}`.", file)
        self.settings[section][key] = f"{PLACEHOLDER}: delete this line to {without}"

    def write(self, folder: Path) -> Path:
        """Write the study and its files. Nothing that is there already is replaced."""
        for name in (STUDY, *self._files):
            if os.path.lexists(folder / name):
                remedy = "Import into a new or empty folder."
                raise refusal(Kind.OUTPUT, "is there already", remedy, file=folder / name)
        try:
            folder.mkdir(parents=True, exist_ok=True)
            for name, content in self._files.items():
                if isinstance(content, Path):
                    shutil.copyfile(content, folder / name)
                elif isinstance(content, bytes):
                    (folder / name).write_bytes(content)
                else:
                    table = pa.Table.from_pandas(guarded(content), preserve_index=False)
                    pyarrow.csv.write_csv(table, str(folder / name))
            (folder / STUDY).write_text(self._text(), encoding="utf-8")
        except OSError as error:
            message = f"cannot be written: {error.strerror or error}"
            raise refusal(Kind.OUTPUT, message, "Choose another folder.", file=folder) from None
        return folder / STUDY

    def _text(self) -> str:
        blocks = []
        for section in _SECTIONS:
            lines = [
                f"# {line}"
                for comment in self._comments[section]
                for line in textwrap.wrap(re.sub(r"[\x00-\x1f\x7f]", " ", comment), 96)
            ]
            lines += toml_pairs(self.settings[section])
            if lines:
                blocks.append("\n".join([f"[{section}]", *lines] if section else lines))
        return "\n\n".join(blocks) + "\n"

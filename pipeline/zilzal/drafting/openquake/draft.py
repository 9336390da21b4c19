"""The study being drafted: its settings, its files, and what the job has that it lacks."""

import json
import re
import shutil
import textwrap
from collections import defaultdict
from pathlib import Path
from typing import Any

import pandas as pd
import pyarrow as pa
import pyarrow.csv

from zilzal.messages.errors import Kind, refusal
from zilzal.messages.problems import Problems
from zilzal.study.load import PLACEHOLDER

STUDY = "study.toml"
SCENARIO = "[scenarios]"
"""The one scenario's section; its own brackets make it an entry of a list."""
_SECTIONS = (
    *("", "buildings", "buildings.typologies", "site", "ground_motion"),
    *("damage", "consequences", "outputs", SCENARIO),
)


class Draft:
    """Nothing is written until `write`, so a job that is refused leaves nothing behind."""

    def __init__(self, problems: Problems) -> None:
        self.problems = problems
        self.settings: dict[str, dict[str, Any]] = defaultdict(dict)
        self._comments: dict[str, list[str]] = defaultdict(list)
        self._files: dict[str, Path | bytes | pd.DataFrame] = {}

    def attach(self, name: str, content: Path | bytes | pd.DataFrame) -> str:
        """Have a copy of a file, or a table as CSV, put beside the study. Returns `name`."""
        self._files[name] = content
        return name

    def lacks(self, section: str, message: str, remedy: str, file: Path | str) -> None:
        """Name something that is not carried over, and that may change the figures."""
        self.problems.warn(Kind.UNSUPPORTED, f"not carried over: {message}", remedy, file=file)
        self._comments[section].append(f"NOT CARRIED OVER: {message}. {remedy}")

    def remark(self, section: str, message: str, file: Path | str) -> None:
        """Name a difference from OpenQuake that needs nothing of the user."""
        self.problems.note(Kind.UNSUPPORTED, message, file=file)
        self._comments[section].append(f"Note: {message}.")

    def differs(self, section: str, message: str, file: Path | str) -> None:
        """Name a choice of method by which Zilzal's figures are not OpenQuake's."""
        self.problems.warn(Kind.UNSUPPORTED, message, file=file)
        self._comments[section].append(f"DIFFERS: {message}.")

    def ask(self, section: str, key: str, message: str, choice: str, file: Path | str) -> None:
        """Name something without which the study must not run, until the user gives `choice`."""
        self.lacks(section, message, f"The study will not run until you set `{key}`.", file)
        self.settings[section][key] = f"{PLACEHOLDER}: {choice}"

    def hold(self, section: str, key: str, message: str, without: str, file: Path | str) -> None:
        """Name something that changes the damage. The study does not run until it is given up."""
        self.lacks(section, message, f"The study will not run until you delete `{key}`.", file)
        self.settings[section][key] = f"{PLACEHOLDER}: delete this line to {without}"

    def write(self, folder: Path) -> Path:
        """Write the study and its files. Nothing that is there already is replaced."""
        for name in (STUDY, *self._files):
            if (folder / name).exists() or (folder / name).is_symlink():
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
                    table = pa.Table.from_pandas(content, preserve_index=False)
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


def toml_pairs(table: dict[str, Any]) -> list[str]:
    """Each `key = value` of a table."""
    return [
        f"{key if re.fullmatch('[A-Za-z0-9_]+', key) else _value(key)} = {_value(value)}"
        for key, value in table.items()
    ]


def _value(value: Any) -> str:
    if isinstance(value, dict):
        return f"{{ {', '.join(toml_pairs(value))} }}"
    if isinstance(value, list):
        return f"[{', '.join(map(_value, value))}]"
    return json.dumps(value, ensure_ascii=False).replace("\x7f", "\\u007f")

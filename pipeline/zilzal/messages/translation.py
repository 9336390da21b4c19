"""The catalogues, and messages about the input in the reader's language.

Such a message is written, stored and returned by the API in English, and translated when it is
shown. Its entry in `locales/<code>/messages/` is its literal in the source, with each place
numbered. In the translation `{0}` stands for a user's value, which stays as it is, and `{0*}` for
words of ours, which are translated in turn.
"""

import re
from collections.abc import Iterable, Sequence
from dataclasses import dataclass
from functools import cache, cached_property, lru_cache
from pathlib import Path
from typing import NamedTuple

from zilzal.base.resources import PACKAGE

LOCALES = PACKAGE / "locales"
# A plain space between thousands would let a right-to-left line reverse the groups of digits.
# U+202F binds them. Arabic follows Algerian use: Western digits and a decimal comma.
LOCAL_MARKS = str.maketrans({",": "\u202f", ".": ","})
PLACE = re.compile(r"\{(\d+)(\*?)\}")
_JOINT = re.compile(r"((?<=\?) |[.;:,] )")
_JOINTS = {("fr", "; "): "\u202f; ", ("fr", ": "): "\xa0: ", ("ar", "; "): "؛ ", ("ar", ", "): "، "}
_CLAUSE = 3
"""The fewest words after a comma or a colon that may be ours."""
_THOUSANDS = re.compile(r"-?\d{1,3}(,\d{3})+(\.\d+)?")


def read_catalogues(paths: Iterable[Path]) -> dict[str, str]:
    """The finished translations in some gettext files."""
    translations = {}
    for path in sorted(paths):
        from babel.messages.pofile import read_po

        with path.open("rb") as file:
            for message in read_po(file):
                if message.id and message.string and not message.fuzzy:
                    translations[str(message.id)] = str(message.string)
    return translations


class Reading(NamedTuple):
    """One way to take a text apart."""

    text: str
    known: int = 0
    """How many of its characters the catalogue accounts for."""
    unknown: tuple[str, ...] = ()
    """Its parts that should be words of ours, and are in no entry."""
    ends_in_value: bool = False


@dataclass(frozen=True)
class _Entry:
    message: str
    translation: str

    @cached_property
    def words(self) -> list[str]:
        return PLACE.split(self.message)[::3]

    @cached_property
    def pattern(self) -> re.Pattern[str]:
        return re.compile("(.*?)".join(map(re.escape, self.words)), re.DOTALL)


@cache
def _entries(code: str) -> list[_Entry]:
    found = read_catalogues((LOCALES / code / "messages").glob("*.po"))
    return [_Entry(*(text.removesuffix(".") for text in pair)) for pair in found.items()]


def translate(text: str, code: str) -> str:
    """What no entry accounts for, such as another library's message, stays as it is."""
    return text if code == "en" else read(text, code).text


@lru_cache(maxsize=10_000)
def read(text: str, code: str, in_place: bool = False) -> Reading:
    """Of the ways to make `text` out of entries, the one that accounts for most of it."""
    entries = [entry for entry in _entries(code) if all(words in text for words in entry.words)]
    pieces = _JOINT.split(text) if entries else [text]
    # From the end: the best reading of the pieces from each one on.
    best: dict[int, Reading] = {}
    for start in range(len(pieces) - 1, -1, -2):
        options = [_whole("".join(pieces[start:]), entries, code)]
        for joint in range(len(pieces) - 2, start, -2):
            head, rest = _whole("".join(pieces[start:joint]), entries, code), best[joint + 1]
            mark = pieces[joint]
            is_name = mark in (", ", ": ") and len(pieces[joint + 1].split()) < _CLAUSE
            if is_name and (head.ends_in_value or not (head.known or in_place)):
                continue  # A list of the user's names goes on, even if one is a word of ours.
            if head.known and rest.known:
                mark = _JOINTS.get((code, mark), mark)
            joined = head.text + mark + rest.text
            options.append(Reading(joined, head.known + rest.known, head.unknown + rest.unknown))
        best[start] = max(options, key=lambda reading: reading.known)
    return best[0]


def _whole(text: str, entries: Sequence[_Entry], code: str) -> Reading:
    bare = text.removesuffix(".")
    matches = ((entry, entry.pattern.fullmatch(bare)) for entry in entries)
    options = [_filled(entry, found.groups(), code) for entry, found in matches if found]
    if not options:
        return Reading(text, 0, (text,) if text else ())
    best = max(options, key=lambda reading: reading.known)
    return best._replace(text=best.text + text[len(bare) :])


def _filled(entry: _Entry, values: Sequence[str], code: str) -> Reading:
    inner = []

    def fill(place: re.Match[str]) -> str:
        value = values[int(place[1])]
        if _THOUSANDS.fullmatch(value):
            # A comma would be read as a decimal one. A point stays, as a study file needs it.
            return value.replace(",", "\u202f")
        if not place[2]:
            return value
        inner.append(read(value, code, in_place=True))
        return inner[-1].text

    text = PLACE.sub(fill, entry.translation)
    known = sum(map(len, entry.words)) + sum(reading.known for reading in inner)
    unknown = tuple(part for reading in inner for part in reading.unknown)
    last = f"{{{len(values) - 1}}}"
    return Reading(text, known, unknown, entry.message.endswith(last) and last in entry.translation)

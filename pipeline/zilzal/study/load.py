"""From the study file's bytes to a `Study`, or to messages that say what to mend."""

import codecs
import difflib
import re
import tomllib
from collections.abc import Iterator, Mapping
from dataclasses import dataclass
from itertools import takewhile
from pathlib import Path
from typing import Any, TypeVar, get_args

from pydantic import BaseModel, ValidationError

from zilzal.messages.errors import InputError, Kind, Problem, refusal
from zilzal.messages.message import Message, joined, msg, verbatim
from zilzal.study.model import FORMAT, Study
from zilzal.study.reasons import why_invalid

MAX_BYTES = 5_000_000
NOTE_FILE = "map_note.txt"
"""In a folder of layers, the text that `init` takes as the study's `note`."""
PLACEHOLDER = "FILL IN"
"""Starts each value that `zilzal init` could not guess."""
QUESTION = "QUESTION"
"""Starts the comments above such a value that give its possible readings."""
_ESCAPES = {"\b": r"\b", "\t": r"\t", "\n": r"\n", "\f": r"\f", "\r": r"\r"}
Model = TypeVar("Model", bound=BaseModel)


@dataclass(frozen=True)
class Document:
    """A study's keys before they are validated."""

    keys: dict[str, Any]
    path: Path
    """Names it in messages. Its folder anchors relative paths."""
    text: str = ""
    """The file's content, which gives messages their line."""


def load_study(path: Path) -> Study:
    """Read and validate a study file. Paths in the result are absolute."""
    return study_of(read_document(path))


def read_document(path: Path) -> Document:
    text = _decode(path)
    return Document({"name": path.resolve().parent.name} | _parse(text, path), path, text)


def study_of(given: Document) -> Study:
    document, path, text = dict(given.keys), given.path, given.text
    version = document.get("format")
    if isinstance(version, str) and re.fullmatch("[0-9]{1,3}", version):
        version = document["format"] = int(version)
    if isinstance(version, int) and version > FORMAT:
        message = msg("this version of Zilzal reads study format {format}", format=FORMAT)
        raise refusal(Kind.STUDY, message, msg("Upgrade Zilzal."), file=path, value=version)
    unfilled = [
        _unfilled(path, text, keys, value)
        for keys, value in _leaves(document)
        if isinstance(value, str) and value.startswith(PLACEHOLDER)
    ]
    if unfilled:
        raise InputError(unfilled)
    study = validated(Study, Document(document, path, text))
    if escaped := list(_escaped_paths(study, document, path, text)):
        raise InputError(escaped)
    return study


def validated(model: type[Model], document: Document) -> Model:
    """The keys as a study, or as any other model that is made of its sections."""
    path, text = document.path, document.text
    try:
        return model.model_validate(document.keys, context={"folder": path.absolute().parent})
    except ValidationError as error:
        raise InputError(_explain(model, item, path, text) for item in error.errors()) from None


def _escaped_paths(study: Study, document: Any, path: Path, text: str) -> Iterator[Problem]:
    """Windows paths in double quotes, where TOML takes a backslash and a letter for one sign."""
    files = [str(value) for _, value in _leaves(study.model_dump()) if isinstance(value, Path)]
    signs = {sign for file in files if not Path(file).exists() for sign in _ESCAPES if sign in file}
    for keys, value in _leaves(document):
        if not (isinstance(value, str) and signs & set(value)):
            continue
        if str(path.absolute().parent / value.replace("\\", "/")) in files:
            typed = "".join(_ESCAPES.get(sign, sign) for sign in value)
            message = msg(
                "`{name}` has a backslash, which changes the letter after it", name=_name(keys)
            )
            mended = typed.replace("\\", "/")
            remedy = msg('Write paths with forward slashes (/): "{mended}".', mended=mended)
            yield _problem(path, text, keys, typed, message, remedy)


def _decode(path: Path) -> str:
    """UTF-8, or any encoding that a byte-order mark declares, as Notepad writes them."""
    try:
        with path.open("rb") as stream:
            raw = stream.read(MAX_BYTES + 1)
    except OSError as error:
        remedy = msg("Give the path of a study.toml; `zilzal init DIR` drafts one.")
        message = msg("cannot be read: {reason}", reason=error.strerror)
        raise refusal(Kind.FILE, message, remedy, file=path) from None
    if len(raw) > MAX_BYTES:
        message = msg("a study file may be {max_bytes:,} bytes at most", max_bytes=MAX_BYTES)
        raise refusal(Kind.LIMIT, message, msg("Give the path of a study.toml."), file=path)
    encoding = "utf-8-sig"
    if raw.startswith((codecs.BOM_UTF32_LE, codecs.BOM_UTF32_BE)):
        encoding = "utf-32"
    elif raw.startswith((codecs.BOM_UTF16_LE, codecs.BOM_UTF16_BE)):
        encoding = "utf-16"
    elif b"\0" in raw[:2]:
        encoding = "utf-16-be" if raw[0] == 0 else "utf-16-le"
    try:
        text = raw.decode(encoding)
    except UnicodeDecodeError as error:
        message = msg("the text is not UTF-8, and its code page cannot be told safely")
        remedy = msg("Save it again with the encoding UTF-8 (in Notepad: File, Save As, Encoding).")
        raise refusal(
            Kind.ENCODING, message, remedy, file=path, row=raw.count(b"\n", 0, error.start) + 1
        ) from None
    return re.sub(r"\r+\n?", "\n", text).rstrip("\x1a\0")


def _parse(text: str, path: Path) -> dict[str, Any]:
    try:
        return tomllib.loads(text)
    except RecursionError:
        message = msg("is nested too deeply")
        raise refusal(Kind.LIMIT, message, msg("Flatten it."), file=path) from None
    except tomllib.TOMLDecodeError as error:
        found = re.search(r"at line (\d+)", str(error))
        row = int(found[1]) if found else None
        line = text.split("\n")[row - 1].strip() if row else ""
        remedy = msg("Put text in straight double quotes, and write each key once.")
        if re.search("[“”‘’«»\u00a0\u202f]", line):
            remedy = msg("Replace curly quotes and non-breaking spaces by plain ones.")
        elif "\\" in line:
            remedy = msg("Write paths with forward slashes, or put them in single quotes.")
        elif re.search(r"=\s*-?\d+,\d", line):
            remedy = msg("Write decimals with a point.")
        elif dotted := re.search(r"(?:^|[{,])\s*(\w+\.\d[\w.]*)\s*=", line):
            remedy = _quote_key(dotted[1])
        message = msg("is not valid TOML: {error}", error=error)
        raise refusal(Kind.STUDY, message, remedy, file=path, row=row, value=line or None) from None


def _quote_key(name: str) -> Message:
    return msg('Put a name that has a point in quotes: "{name}" = ...', name=name)


Keys = tuple[str | int, ...]


def _leaves(value: Any, keys: Keys = ()) -> Iterator[tuple[Keys, Any]]:
    if isinstance(value, dict | list | tuple):
        for key, item in value.items() if isinstance(value, dict) else enumerate(value):
            yield from _leaves(item, (*keys, key))
    else:
        yield keys, value


def _unfilled(path: Path, text: str, keys: Keys, value: str) -> Problem:
    message = msg("`{name}` is still to be filled in", name=_name(keys))
    above = text.split("\n")[: (_line_of(keys, text) or 1) - 1]
    comments: list[str] = []
    for line in takewhile(lambda line: line.startswith("#"), reversed(above)):
        comments.insert(0, line.lstrip("# "))
        if comments[0].startswith(QUESTION):
            question = "\n    ".join(comments).removeprefix(f"{QUESTION}: ")
            return _problem(path, text, keys, None, message, verbatim(question))
    return _problem(path, text, keys, value, message, msg("Write the real value."))


def _explain(model: type[BaseModel], item: Mapping[str, Any], path: Path, text: str) -> Problem:
    keys, value = item["loc"], item["input"]
    key = _name(keys)
    if item["type"] == "extra_forbidden":
        known = _known_keys(model, keys[:-1])
        nearest = difflib.get_close_matches(str(keys[-1]).lower(), known, n=1, cutoff=0)
        remedy = msg("Remove it.")
        if nearest:
            guess = msg("Did you mean `{key}`?", key=nearest[0])
            remedy = joined([guess, msg("Known here: {keys}.", keys=", ".join(known))])
        message = msg("`{key}` is not a known key", key=key)
        return _problem(path, text, keys, None, message, remedy)
    if item["type"] == "missing":
        return _problem(path, text, keys, None, msg("`{key}` is missing", key=key), msg("Add it."))
    for inner, _ in _leaves(value) if isinstance(value, dict) else ():
        name = ".".join(map(str, (*keys[-1:], *inner)))
        if item["type"].endswith("_type") and re.search(rf"(?<![\w.]){re.escape(name)}\s*=", text):
            message = msg(
                "`{key}` is not valid: a point outside quotes splits a name in two", key=key
            )
            return _problem(path, text, keys, name, message, _quote_key(name))
    reason = why_invalid(item)
    message = (
        msg("`{key}` is not valid: {reason}", key=key, reason=reason)
        if key
        else msg("the study is not valid: {reason}", reason=reason)
    )
    shown = None if isinstance(value, dict) or "{" in str(value) else value
    remedy = msg("Correct it in the study file.") if text else msg("Correct it.")
    return _problem(path, text, keys, shown, message, remedy)


def _written(keys: Keys) -> Keys:
    """Without the names of union members and validators, which pydantic adds."""
    return tuple(key for key in keys if isinstance(key, int) or "[" not in key)


def _name(keys: Keys) -> str:
    parts = (f"[{key + 1}]" if isinstance(key, int) else f".{key}" for key in _written(keys))
    return "".join(parts)[1:]


def _problem(
    path: Path, text: str, keys: Keys, value: Any, message: Message, remedy: Message
) -> Problem:
    shown = None if value is None else str(value)
    line = _line_of(_written(keys), text)
    return Problem("error", Kind.STUDY, message, remedy, str(path), line, shown)


def _line_of(keys: Keys, text: str) -> int | None:
    """The line of the deepest of `keys` that the file holds."""
    # A value such as "buildings.gpkg" must not pass for a key.
    text = re.sub(r'= *"(?:[^"\\\n]|\\.)*"', '= ""', text)
    position, found = 0, False
    for key, following in zip(keys, (*keys[1:], None), strict=False):
        if isinstance(key, int):
            continue
        pattern = re.compile(rf"^[^#\n]*?(?<![\w-])({re.escape(key)})\"?\s*[=\].]", re.MULTILINE)
        start = text.rfind("\n", 0, position) + 1
        matches = list(pattern.finditer(text, start))
        if matches:
            repeated = isinstance(following, int) and "[[" in matches[0][0]
            nth = following if isinstance(following, int) and repeated else 0
            position, found = matches[min(nth, len(matches) - 1)].start(1), True
    return text.count("\n", 0, position) + 1 if found else None


def _known_keys(model: type[BaseModel], keys: Keys) -> list[str]:
    sections = [model]
    for key in keys:
        fields = [s.model_fields[str(key)] for s in sections if key in s.model_fields]
        if fields:
            sections = [inner for field in fields for inner in _sections_in(field.annotation)]
    return [field.alias or name for s in sections for name, field in s.model_fields.items()]


def _sections_in(annotation: Any) -> Iterator[type[BaseModel]]:
    if isinstance(annotation, type) and issubclass(annotation, BaseModel):
        yield annotation
    for argument in get_args(annotation):
        yield from _sections_in(argument)

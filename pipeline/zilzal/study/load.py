"""From the study file's bytes to a `Study`, or to messages that say what to mend."""

import codecs
import difflib
import re
import tomllib
from collections.abc import Iterator, Mapping
from pathlib import Path
from typing import Any, get_args

from pydantic import BaseModel, ValidationError

from zilzal.messages.errors import InputError, Kind, Problem, refusal
from zilzal.study.model import FORMAT, Study

MAX_BYTES = 5_000_000
PLACEHOLDER = "FILL IN"
"""Starts each value that `zilzal init` could not guess."""
_ESCAPES = {"\b": r"\b", "\t": r"\t", "\n": r"\n", "\f": r"\f", "\r": r"\r"}
# Where pydantic's own words name Python's classes, or hold English that cannot be translated.
_REASONS = {
    "too_short": "it should have {min_length} or more items, not {actual_length}",
    "too_long": "it should have at most {max_length} items, not {actual_length}",
    "string_too_short": "it should not be empty",
    "model_type": "it should be a table of keys and values",
    "path_type": "it should be a file's path, in quotes",
}


def load_study(path: Path) -> Study:
    """Read and validate a study file. Paths in the result are absolute."""
    text = _decode(path)
    document = _parse(text, path)
    version = document.get("format")
    if isinstance(version, str) and re.fullmatch("[0-9]{1,3}", version):
        version = document["format"] = int(version)
    if isinstance(version, int) and version > FORMAT:
        raise refusal(
            Kind.STUDY,
            f"this version of Zilzal reads study format {FORMAT}",
            "Upgrade Zilzal.",
            file=path,
            value=version,
        )
    unfilled = [
        _unfilled(path, text, keys, value)
        for keys, value in _leaves(document)
        if isinstance(value, str) and value.startswith(PLACEHOLDER)
    ]
    if unfilled:
        raise InputError(unfilled)
    document.setdefault("name", path.resolve().parent.name)
    try:
        study = Study.model_validate(document, context={"folder": path.absolute().parent})
    except ValidationError as error:
        raise InputError(_explain(item, path, text) for item in error.errors()) from None
    if escaped := list(_escaped_paths(study, document, path, text)):
        raise InputError(escaped)
    return study


def _escaped_paths(study: Study, document: Any, path: Path, text: str) -> Iterator[Problem]:
    """Windows paths in double quotes, where TOML takes a backslash and a letter for one sign."""
    files = [str(value) for _, value in _leaves(study.model_dump()) if isinstance(value, Path)]
    signs = {sign for file in files if not Path(file).exists() for sign in _ESCAPES if sign in file}
    for keys, value in _leaves(document):
        if not (isinstance(value, str) and signs & set(value)):
            continue
        if str(path.absolute().parent / value.replace("\\", "/")) in files:
            typed = "".join(_ESCAPES.get(sign, sign) for sign in value)
            message = f"`{_name(keys)}` has a backslash, which changes the letter after it"
            mended = typed.replace("\\", "/")
            remedy = f'Write paths with forward slashes (/): "{mended}".'
            yield _problem(path, text, keys, typed, message, remedy)


def _decode(path: Path) -> str:
    """UTF-8, or any encoding that a byte-order mark declares, as Notepad writes them."""
    try:
        with path.open("rb") as stream:
            raw = stream.read(MAX_BYTES + 1)
    except OSError as error:
        remedy = "Give the path of a study.toml; `zilzal init DIR` drafts one."
        raise refusal(Kind.FILE, f"cannot be read: {error.strerror}", remedy, file=path) from None
    if len(raw) > MAX_BYTES:
        message = f"a study file may be {MAX_BYTES:,} bytes at most"
        raise refusal(Kind.LIMIT, message, "Give the path of a study.toml.", file=path)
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
        raise refusal(
            Kind.ENCODING,
            "the text is not UTF-8, and its code page cannot be told safely",
            "Save it again with the encoding UTF-8 (in Notepad: File, Save As, Encoding).",
            file=path,
            row=raw.count(b"\n", 0, error.start) + 1,
        ) from None
    return re.sub(r"\r+\n?", "\n", text).rstrip("\x1a\0")


def _parse(text: str, path: Path) -> dict[str, Any]:
    try:
        return tomllib.loads(text)
    except RecursionError:
        raise refusal(Kind.LIMIT, "is nested too deeply", "Flatten it.", file=path) from None
    except tomllib.TOMLDecodeError as error:
        found = re.search(r"at line (\d+)", str(error))
        row = int(found[1]) if found else None
        line = text.split("\n")[row - 1].strip() if row else ""
        remedy = "Put text in straight double quotes, and write each key once."
        if re.search("[“”‘’«»\u00a0\u202f]", line):
            remedy = "Replace curly quotes and non-breaking spaces by plain ones."
        elif "\\" in line:
            remedy = "Write paths with forward slashes, or put them in single quotes."
        elif re.search(r"=\s*-?\d+,\d", line):
            remedy = "Write decimals with a point."
        elif dotted := re.search(r"(?:^|[{,])\s*(\w+\.\d[\w.]*)\s*=", line):
            remedy = _quote_key(dotted[1])
        message = f"is not valid TOML: {error}"
        raise refusal(Kind.STUDY, message, remedy, file=path, row=row, value=line or None) from None


def _quote_key(name: str) -> str:
    return f'Put a name that has a point in quotes: "{name}" = ...'


Keys = tuple[str | int, ...]


def _leaves(value: Any, keys: Keys = ()) -> Iterator[tuple[Keys, Any]]:
    if isinstance(value, dict | list | tuple):
        for key, item in value.items() if isinstance(value, dict) else enumerate(value):
            yield from _leaves(item, (*keys, key))
    else:
        yield keys, value


def _unfilled(path: Path, text: str, keys: Keys, value: str) -> Problem:
    message = f"`{_name(keys)}` is still to be filled in"
    return _problem(path, text, keys, value, message, "Write the real value.")


def _explain(item: Mapping[str, Any], path: Path, text: str) -> Problem:
    keys, value = item["loc"], item["input"]
    key = _name(keys)
    if item["type"] == "extra_forbidden":
        known = _known_keys(keys[:-1])
        nearest = difflib.get_close_matches(str(keys[-1]).lower(), known, n=1, cutoff=0)
        remedy = f"Did you mean `{nearest[0]}`? Known here: {', '.join(known)}." if nearest else ""
        message = f"`{key}` is not a known key"
        return _problem(path, text, keys, None, message, remedy or "Remove it.")
    if item["type"] == "missing":
        return _problem(path, text, keys, None, f"`{key}` is missing", "Add it.")
    for inner, _ in _leaves(value) if isinstance(value, dict) else ():
        name = ".".join(map(str, (*keys[-1:], *inner)))
        if item["type"].endswith("_type") and re.search(rf"(?<![\w.]){re.escape(name)}\s*=", text):
            message = f"`{key}` is not valid: a point outside quotes splits a name in two"
            return _problem(path, text, keys, name, message, _quote_key(name))
    reason = _reason(item)
    message = f"`{key}` is not valid: {reason}" if key else f"the study is not valid: {reason}"
    shown = None if isinstance(value, dict) or "{" in str(value) else value
    return _problem(path, text, keys, shown, message, "Correct it in the study file.")


def _reason(item: Mapping[str, Any]) -> str:
    if item["type"] == "literal_error":
        return f"it should be one of: {item['ctx']['expected'].replace(' or ', ', ')}"
    if item["type"] in _REASONS:
        return _REASONS[item["type"]].format_map(item.get("ctx", {}))
    return str(item["msg"]).removeprefix("Value error, ").replace("Input should", "it should")


def _written(keys: Keys) -> Keys:
    """Without the names of union members and validators, which pydantic adds."""
    return tuple(key for key in keys if isinstance(key, int) or "[" not in key)


def _name(keys: Keys) -> str:
    parts = (f"[{key + 1}]" if isinstance(key, int) else f".{key}" for key in _written(keys))
    return "".join(parts)[1:]


def _problem(path: Path, text: str, keys: Keys, value: Any, message: str, remedy: str) -> Problem:
    shown = None if value is None else str(value)
    line = _line_of(_written(keys), text)
    return Problem("error", Kind.STUDY, message, remedy, str(path), line, shown)


def _line_of(keys: Keys, text: str) -> int | None:
    """The line of the deepest of `keys` that the file holds."""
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


def _known_keys(keys: Keys) -> list[str]:
    sections: list[type[BaseModel]] = [Study]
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

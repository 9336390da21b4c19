"""Lines of TOML that are safe whatever a user's names hold."""

import json
import re
from collections.abc import Mapping

from zilzal.messages.translation import translate
from zilzal.study.load import PLACEHOLDER

ASSUMED = "ASSUMED"
_STRING = r'"(?:\\.|[^"\\\n])*"'
# Strings are matched whole, so that a `#` in one starts no comment.
_WORDS = re.compile(
    rf"(?P<text>{_STRING})(?P<printed>(?=  # printed on every map))?"
    rf"|(?P<mark># (?:{ASSUMED}: )?)(?![\w.]+ = )(?P<comment>.*)"
)


def quoted(value: object) -> str:
    return json.dumps(str(value), ensure_ascii=False).replace("\x7f", "")


def to_fill(advice: str) -> str:
    return quoted(f"{PLACEHOLDER}: {advice}")


def comment(text: str) -> str:
    return "# " + " ".join(re.sub(r"[\x00-\x1f\x7f]", " ", text).split())


def assumption(line: str, reason: str) -> str:
    """A setting that the files do not give, and why it has this value."""
    return f"{line}  {comment(f'{ASSUMED}: {reason}')}"


def inline(table: Mapping[str, object]) -> str:
    pairs = (
        f"{k if k.isascii() and k.isidentifier() else quoted(k)} = {_value(v)}"
        for k, v in table.items()
    )
    return "{ " + ", ".join(pairs) + " }"


def _value(value: object) -> str:
    if isinstance(value, Mapping):
        return inline(value)
    if isinstance(value, list | tuple):
        return "[" + ", ".join(map(_value, value)) + "]"
    return f"{value:.10g}" if isinstance(value, int | float) else quoted(value)


def in_language(draft: str, lang: str) -> str:
    """With its comments, its advice and its scenarios' names translated. The marks stay."""

    def translated(found: re.Match[str]) -> str:
        if found["mark"]:
            return found["mark"] + translate(found["comment"], lang)
        if found["text"].startswith(f'"{PLACEHOLDER}: '):
            return to_fill(translate(json.loads(found["text"]).partition(": ")[2], lang))
        if found["printed"] is not None:
            return quoted(translate(json.loads(found["text"]), lang))
        return found[0]

    return _WORDS.sub(translated, draft)

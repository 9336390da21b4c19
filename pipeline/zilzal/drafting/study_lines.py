"""Lines of a drafted study: TOML that is safe whatever a user's names hold, in any language."""

import json
import re
from collections.abc import Iterable, Mapping
from dataclasses import dataclass

from zilzal.drafting.questions import Question, Questions
from zilzal.messages.message import Message, joined, msg
from zilzal.messages.translation import translate
from zilzal.study.load import PLACEHOLDER, QUESTION

ASSUMED = "ASSUMED"


@dataclass(frozen=True)
class Line:
    """TOML with a comment. With a `text`, `code` is a key and that text is its value."""

    code: str = ""
    comment: str = ""
    text: str | None = None

    def written(self, lang: str) -> str:
        code = self.code
        if self.text is not None:
            code += f" = {quoted(translate(self.text, lang))}"
        comment = " ".join(re.sub(r"[\x00-\x1f\x7f]", " ", translate(self.comment, lang)).split())
        return code + (f"{'  ' * bool(code.strip())}# {comment}" if comment else "")


Lines = Iterable[Line | str]


def written(lines: Lines, lang: str) -> str:
    """The study file. The marks `ASSUMED`, `QUESTION` and `FILL IN` stay in English."""
    return "".join(f"{each if isinstance(each, str) else each.written(lang)}\n" for each in lines)


def comment(text: str) -> Line:
    return Line(comment=text)


def assumption(code: str, reason: str) -> Line:
    """A setting that the files do not give, and why it has this value."""
    return Line(code, Message(ASSUMED + ": {reason}", {"reason": reason}))


def unfilled(advice: str) -> Message:
    """A value that stops the run until the user replaces it."""
    return Message(PLACEHOLDER + ": {advice}", {"advice": advice})


def to_fill(key: str, advice: str, comment: str = "") -> Line:
    return Line(key, comment, unfilled(advice))


def asked(question: Question, questions: Questions) -> Lines:
    """The chosen reading's settings or, while none is chosen, a line to fill in below them all."""
    if chosen := questions.choose(question):
        yield comment(joined([question.text, joined([chosen.name, chosen.gives], ":")]))
        yield from toml_pairs(chosen.settings)
        return
    yield comment(Message(QUESTION + ": {text}", {"text": question.text}))
    for number, choice in enumerate(question.choices(), 1):
        settings = " ".join(
            f"`{line}`" for line in toml_pairs(question.readings[number - 1].settings)
        )
        if question.redrafts and number > 1:
            answer = f"{question.key}={number}"
            how = msg(
                "Delete this file, and run `zilzal init` with `--answer {answer}`", answer=answer
            )
        elif settings:
            how = msg("Write {settings}", settings=settings)
        else:
            how = msg("Remove the line")
        yield comment(joined([choice, how], "."))
    yield to_fill(question.key.rpartition(".")[2], msg("one of the readings above"))


def printed(key: str, text: str) -> Line:
    return Line(key, msg("printed on every map"), text)


def quoted(value: object) -> str:
    return json.dumps(str(value), ensure_ascii=False).replace("\x7f", "\\u007f")


def inline(table: Mapping[str, object]) -> str:
    return "{ " + ", ".join(toml_pairs(table)) + " }"


def toml_pairs(table: Mapping[str, object]) -> list[str]:
    """Each `key = value` of a table."""
    return [
        f"{key if key.isascii() and key.isidentifier() else quoted(key)} = {_value(value)}"
        for key, value in table.items()
    ]


def _value(value: object) -> str:
    if isinstance(value, Mapping):
        return inline(value)
    if isinstance(value, list | tuple):
        return "[" + ", ".join(map(_value, value)) + "]"
    if isinstance(value, bool):
        return str(value).lower()
    return f"{value:.10g}" if isinstance(value, int | float) else quoted(value)

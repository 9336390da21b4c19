"""The texts in the source, and those of them that are messages to a user."""

import ast
import re
from functools import cache

from zilzal.base.resources import PACKAGE
from zilzal.messages.translation import read

CALLS = {
    *("refusal", "Problem", "ZilzalError", "error", "warn", "note", "refuse", "say", "step"),
    *("translate", "comment", "assumption", "to_fill"),
}
NAMES = re.compile("message|remedy", re.IGNORECASE)
ELSEWHERE = {"qgis_plugin", "openquake"}
"""The plugin has its own catalogue, and the importer speaks English."""
VALUE = "X"


@cache
def _trees():
    return {path: ast.parse(path.read_bytes()) for path in sorted(PACKAGE.rglob("*.py"))}


def text_of(node):
    """A literal, with `{}` for each of its places."""
    if isinstance(node, ast.JoinedStr):
        return "".join(p.value if isinstance(p, ast.Constant) else "{}" for p in node.values)
    if isinstance(node, ast.Constant) and isinstance(node.value, str):
        return re.sub(r"\{\w+\}|%s", "{}", node.value)
    return None


def literals():
    return {text for tree in _trees().values() for n in ast.walk(tree) if (text := text_of(n))}


def _texts_in(node):
    if isinstance(node, ast.IfExp):
        return [*_texts_in(node.body), *_texts_in(node.orelse)]
    if isinstance(node, ast.Tuple):
        return [text for item in node.elts for text in _texts_in(item)]
    return [text] if (text := text_of(node)) else []


def messages():
    """Each text that is passed or named as a message, and where."""
    found = {}
    for path, tree in _trees().items():
        # What a validator of the study raises is shown to the user.
        calls = CALLS | ({"ValueError"} if path.parent.name == "study" else set())
        for node in () if ELSEWHERE & set(path.relative_to(PACKAGE).parts) else ast.walk(tree):
            given = []
            if isinstance(node, ast.Call):
                name = getattr(node.func, "id", getattr(node.func, "attr", None))
                given = node.args[name == "assumption" :] if name in calls else []
            elif isinstance(node, ast.Assign | ast.AugAssign):
                targets = getattr(node, "targets", None) or [node.target]
                given = [node.value] if NAMES.search(ast.unparse(targets[0])) else []
            for text in (text for item in given for text in _texts_in(item) if " " in text):
                found[text.strip()] = f"{path.relative_to(PACKAGE).as_posix()}:{node.lineno}"
    return found


def left_in_english(text, code):
    """The parts of a message that hold words and have no translation."""
    unknown = read(text.replace("{}", VALUE), code).unknown
    return [part for part in unknown if re.search("[a-z]{2,} [a-z]{2,}", re.sub("`.*?`", "", part))]

"""Writing the form's study into a folder. It replaces only its own untouched files."""

import hashlib
import json
import os
import shutil
from collections.abc import Iterator
from contextlib import suppress
from itertools import count
from pathlib import Path

from zilzal.drafting.form.answers import Answers
from zilzal.drafting.form.draft import FormDraft
from zilzal.drafting.questions import Questions
from zilzal.messages.errors import Kind, Problem, refusal
from zilzal.messages.message import msg

RECORD = ".zilzal-form.json"
"""The digests of what the form wrote."""
_STUDY = "study.toml"


def write_study(
    answers: Answers, folder: Path, lang: str, questions: Questions | None = None
) -> tuple[Path, list[Problem]]:
    """The study file, and any warnings. Nothing is written if the form is refused."""
    study, earlier = folder / _STUDY, _recorded(folder)
    if os.path.lexists(study) and _digest(study) not in earlier:
        message = msg("was edited, or not written by the form, and is never replaced")
        remedy = msg("Run it as a study, or choose another folder for the form.")
        raise refusal(Kind.OUTPUT, message, remedy, file=study)
    layers = {key: layer.path for key, layer in answers.layers.items() if key != "fault"}
    copies = {path: next(_free_names(folder, key, earlier)) for key, path in layers.items()}
    draft = FormDraft(answers, folder, copies, questions or answers.questions())
    text = draft.text(lang).encode("utf-8", "replace")

    digests = {path: _digest(path) for path in copies}
    written = {hashlib.sha256(text).hexdigest(), *digests.values()}
    (folder / "layers").mkdir(parents=True, exist_ok=True)
    # Both, so that the folder is still ours if this is cut short.
    _replace(folder / RECORD, json.dumps(sorted(earlier | written)).encode())
    for path, name in copies.items():
        if _digest(folder / name) != digests[path]:
            _replace(folder / name, path)
    _replace(study, text)
    _replace(folder / RECORD, json.dumps(sorted(written)).encode())
    return study, list(draft.problems)


def _free_names(folder: Path, key: str, ours: set[str]) -> Iterator[str]:
    """Names for a layer's copy, skipping files that the user has changed or has open."""
    for number in count(1):
        name = f"layers/{key}{f'-{number}' * (number > 1)}.gpkg"
        in_use = any((folder / f"{name}{ending}").exists() for ending in ("-wal", "-journal"))
        if not in_use and (not os.path.lexists(folder / name) or _digest(folder / name) in ours):
            yield name


def _digest(path: Path) -> str:
    with suppress(OSError), path.open("rb") as file:
        return hashlib.file_digest(file, "sha256").hexdigest()
    return ""


def _recorded(folder: Path) -> set[str]:
    with suppress(OSError, ValueError, TypeError):
        return set(json.loads((folder / RECORD).read_bytes())) - {""}
    return set()


def _replace(path: Path, content: bytes | Path) -> None:
    draft = path.with_name(f".{path.name}.new")
    try:
        if isinstance(content, Path):
            shutil.copyfile(content, draft)
        else:
            draft.write_bytes(content)
        draft.replace(path)
    finally:
        draft.unlink(missing_ok=True)

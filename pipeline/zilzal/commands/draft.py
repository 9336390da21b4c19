"""The commands that write a study: `init`, `example` and `import-openquake`."""

import re
import shutil
from functools import partial
from pathlib import Path
from textwrap import shorten
from typing import TYPE_CHECKING, Annotated

import typer

from zilzal.base.resources import LAYERS
from zilzal.commands.questions import Answer, questions_for
from zilzal.commands.shared import Folder, Json, Lang, speaking
from zilzal.commands.terminal import Terminal
from zilzal.messages.errors import Kind, refusal
from zilzal.messages.message import joined, msg

if TYPE_CHECKING:
    from zilzal.drafting.roles.account import Listing


def init(folder: Folder, lang: Lang = "en", json: Json = False, answer: Answer = None) -> None:
    """Draft DIR/study.toml from the layers found there."""
    from zilzal.drafting.study_draft import draft_study

    with speaking(lang, json) as console:
        questions = questions_for(console, answer)
        path = draft_study(folder, lang, questions, partial(_show, console))
    read_out(path, console)
    console.say(msg("Next: zilzal check {path}", path=path))
    console.finish(status="ok", study=str(path.absolute()))


def _show(console: Terminal, listing: "Listing") -> None:
    header, *rows = ([*map(console.translate, row)] for row in (listing.header, *listing.rows))
    if rows:
        console.table(header, rows)


def read_out(path: Path, console: Terminal) -> None:
    """The lines of a draft that its reader must not miss."""
    from zilzal.drafting.study_lines import ASSUMED
    from zilzal.study.load import PLACEHOLDER

    lines = path.read_text(encoding="utf-8").splitlines()
    console.say(msg("Wrote {path}.", path=path))
    to_fill = rf"{PLACEHOLDER}|^# (QUESTION|\(\d+\) )"
    for mark, heading in ((ASSUMED, msg("It assumes:")), (to_fill, msg("Fill in:"))):
        if marked := [line for line in lines[1:] if re.search(mark, line)]:
            console.say(heading)
            console.write("\n".join(f"  {shorten(line, 240)}" for line in marked[:24]))


def example(name: Annotated[str, typer.Argument(metavar="NAME")], folder: Folder) -> None:
    """Copy a bundled study, or the blank survey_sheets, to DIR."""
    with speaking() as console:
        names = sorted(path.name for path in LAYERS.iterdir() if path.is_dir())
        if name not in names:
            remedy = msg("Choose one of: {names}.", names=", ".join(names))
            raise refusal(Kind.STUDY, msg("there is no such example"), remedy, value=name)
        targets = [folder / path.name for path in (LAYERS / name).iterdir()]
        for path in (path for path in [*targets, folder] if path.is_file()):
            message = msg("is there already")
            raise refusal(Kind.OUTPUT, message, msg("Choose a new folder."), file=path)
        shutil.copytree(LAYERS / name, folder, dirs_exist_ok=True, copy_function=shutil.copyfile)
    study = folder / "study.toml"
    next_step = msg("Next: zilzal run {study}", study=study) if study.exists() else ""
    console.say(joined([msg("Copied to {folder}.", folder=folder), next_step]))


def import_openquake(
    job: Annotated[Path, typer.Argument(metavar="JOB.ini")], folder: Folder
) -> None:
    """Turn an OpenQuake job of damage or classical hazard into a study in DIR."""
    from zilzal.drafting.openquake import import_job
    from zilzal.messages.problems import Problems

    problems = Problems()
    with speaking() as console:
        path = import_job(job, folder, problems)
    console.problems(problems)
    console.say(msg("Wrote {path}. Next: zilzal check {path}", path=path))

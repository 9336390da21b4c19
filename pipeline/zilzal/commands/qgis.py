"""`zilzal qgis-plugin`, and the private `qgis-form` that the plugin calls."""

from pathlib import Path
from typing import Annotated, Any

import typer

from zilzal.commands.draft import read_out
from zilzal.commands.events import Events
from zilzal.commands.shared import Json, Lang, speaking
from zilzal.messages.message import msg


def _listing(metavar: str, what: str) -> Any:
    return typer.Option(metavar=metavar, help=f"{what}, for the QGIS plugin directory.")


def qgis_plugin(
    file: Annotated[Path, typer.Argument(metavar="FILE.zip")],
    homepage: Annotated[str | None, _listing("URL", "The plugin's home page")] = None,
    repository: Annotated[str | None, _listing("URL", "Where its source is")] = None,
    tracker: Annotated[str | None, _listing("URL", "Where its faults are reported")] = None,
    email: Annotated[str | None, _listing("ADDRESS", "Its publisher's email")] = None,
) -> None:
    """Write the QGIS plugin, set to call this installation."""
    from zilzal.commands.plugin_zip import write_plugin

    addresses = {"homepage": homepage, "repository": repository, "tracker": tracker, "email": email}
    given = {name: address for name, address in addresses.items() if address is not None}
    with speaking() as console:
        write_plugin(file, **given)
    console.say(msg("Wrote {file}.", file=file))
    console.say(msg("In QGIS: Plugins > Manage and Install Plugins > Install from ZIP."))
    if missing := " ".join(f"--{name}" for name in addresses if name not in given):
        console.say(
            msg("Only to publish it in QGIS's plugin directory, add: {options}", options=missing)
        )


def qgis_form(
    answers: Path, folder: Path | None = None, lang: Lang = "en", json: Json = False
) -> None:
    """For the plugin: write the study of its form to a folder or, with none, tell our guesses."""
    from zilzal.drafting.form.answers import read_answers
    from zilzal.drafting.form.guesses import guesses
    from zilzal.drafting.form.study_folder import write_study

    with speaking(lang, json) as console:
        form = read_answers(answers)
        if folder is None:
            console.finish(status="ok", **guesses(form, lang))
            return
        questions = form.questions()
        try:
            path, doubts = write_study(form, folder.absolute(), lang, questions)
        finally:
            if isinstance(console, Events):
                for question in questions.raised.values():
                    console.question(question)
    read_out(path, console)
    console.warnings(doubts)
    console.finish(status="ok", study=str(path))

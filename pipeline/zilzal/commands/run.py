"""`zilzal run` and `zilzal check`."""

import typer

from zilzal import api
from zilzal.commands.shared import (
    Basemap,
    Force,
    Jobs,
    Json,
    Lang,
    NoMaps,
    Out,
    Scheduler,
    Study,
    speaking,
)
from zilzal.commands.terminal import Terminal
from zilzal.engine import run as engine
from zilzal.engine.request import Request, make_request
from zilzal.messages.errors import causes
from zilzal.messages.message import msg


def run(
    study: Study,
    out: Out = None,
    no_maps: NoMaps = False,
    lang: Lang = "en",
    basemap: Basemap = None,
    force: Force = False,
    jobs: Jobs = None,
    scheduler: Scheduler = None,
    json: Json = False,
) -> None:
    """Compute a study and write its outputs. Only what changed is done again."""
    options = {"lang": lang, "basemap": basemap, "force": force, "scheduler": scheduler}
    with speaking(lang, json) as console:
        run_and_report(console, make_request(study, out, jobs, maps=not no_maps, **options))


def run_and_report(console: Terminal, request: Request) -> None:
    with console.progress() as progress:
        out, outcome = request.out, engine.run(request, progress)
    if outcome.ran:
        console.results(outcome.summary, outcome.warnings)
        if outcome.changes:
            console.changes(outcome.changes)
        files = outcome.summary["provenance"]["outputs"]
        console.say(msg("Wrote {count} files to {out}", count=len(files), out=out))
    else:
        console.say(msg("Nothing changed: {out} is up to date.", out=out))
    console.finish(status="ok", out=str(out), ran=outcome.ran)


def check(study: Study, lang: Lang = "en", json: Json = False) -> None:
    """List every problem in a study's inputs. Nothing is computed or written."""
    with speaking(lang, json) as console, console.progress() as progress:
        problems, understood = api.check_with(progress, study)
    if understood:
        console.understood(understood)
    console.problems(problems)
    errors, warnings = (
        sum(cause[0].severity == severity for cause in causes(problems))
        for severity in ("error", "warning")
    )
    verdict = msg("The study cannot run yet") if errors else msg("The study is ready to run")
    console.say(
        msg(
            "{verdict}. Errors: {errors:,}. Warnings: {warnings:,}.",
            verdict=verdict,
            errors=errors,
            warnings=warnings,
        )
    )
    console.finish(status="bad_input" if errors else "ok")
    raise typer.Exit(2 if errors else 0)

"""`zilzal quake`: from a real earthquake's announcement to its study and its bulletin."""

import os
import shlex
import subprocess
from pathlib import Path
from typing import TYPE_CHECKING, Annotated

import typer

from zilzal.commands.questions import Answer, questions_for
from zilzal.commands.run import run_and_report
from zilzal.commands.shared import (
    Basemap,
    Folder,
    Force,
    Jobs,
    Json,
    Lang,
    NoMaps,
    Out,
    Scheduler,
    speaking,
)
from zilzal.drafting.questions import Question, Questions, Reading
from zilzal.engine.request import Request, make_request
from zilzal.messages.errors import Kind, refusal
from zilzal.messages.message import joined, msg

if TYPE_CHECKING:
    from zilzal.inputs.events.event import Event

_MOST_LISTED = 20


def quake(
    folder: Folder,
    mw: Annotated[float | None, typer.Option(metavar="M", help="The magnitude.")] = None,
    lon: Annotated[float | None, typer.Option(metavar="X", help="Degrees east.")] = None,
    lat: Annotated[float | None, typer.Option(metavar="Y", help="Degrees north.")] = None,
    place: Annotated[
        str | None, typer.Option(metavar="TEXT", help='A commune, or "15 km NE of Bejaia".')
    ] = None,
    depth_km: Annotated[float | None, typer.Option(metavar="D", show_default="10")] = None,
    time: Annotated[
        str | None,
        typer.Option(metavar="WHEN", help="Local, as 2003-05-21T19:44.", show_default="now"),
    ] = None,
    event: Annotated[
        str | None, typer.Option(metavar="FILE_OR_URL", help="QuakeML, FDSN text or USGS GeoJSON.")
    ] = None,
    answer: Answer = None,
    out: Out = None,
    no_maps: NoMaps = False,
    lang: Lang = "en",
    basemap: Basemap = None,
    force: Force = False,
    jobs: Jobs = None,
    scheduler: Scheduler = None,
    json: Json = False,
) -> None:
    """Estimate a real earthquake's toll in Algeria: write DIR/study.toml, and run it."""
    from zilzal.drafting.quake.folder import STUDY, write_quake_study
    from zilzal.inputs.events.flags import events_from_flags

    options = {"lang": lang, "basemap": basemap, "force": force, "scheduler": scheduler}
    with speaking(lang, json) as console:
        request = make_request(folder / STUDY, out, jobs, maps=not no_maps, **options)
        questions = questions_for(console, answer)
        candidates = events_from_flags(
            mw=mw, lon=lon, lat=lat, place=place, depth_km=depth_km, time=time, event=event
        )
        chosen = _chosen(candidates, questions, "place" if place else "event")
        questions.refuse_idle_answers()
        console.say(msg("The earthquake: {event}", event=chosen.label))
        for note in chosen.notes:
            console.say(note)
        study = write_quake_study(folder, chosen, lang, console.say)
        console.say(msg("Wrote {path}.", path=study))
        console.has_written = True
        run_and_report(console, request)
    if json:  # Its last event is the run's.
        return
    if (sheet := request.out / "bulletin.pdf").exists():
        console.say(msg("The sheet: {path}", path=sheet))
    console.say(msg("After editing {path}, type: {line}", path=study, line=_make_line(request)))


def _chosen(candidates: "list[Event]", questions: Questions, key: str) -> "Event":
    if len(candidates) == 1:
        return candidates[0]
    by_label = {each.label: each for each in candidates}
    text = msg("Which place is meant?") if key == "place" else msg("Which earthquake is meant?")
    question = Question(key, text, [Reading(label, "") for label in by_label])
    if reading := questions.choose(question):
        return by_label[reading.name]
    listed = question.choices()[:_MOST_LISTED]
    if more := len(by_label) - len(listed):
        listed.append(msg("and {count:,} more", count=more))
    remedy = msg(
        "Add `--answer {key}=N`, with its number: {choices}", key=key, choices=joined(listed, ";")
    )
    raise refusal(Kind.STUDY, text, remedy)


def _make_line(request: Request) -> str:
    """What reruns the study into the same folder, from the folder that holds the Makefile."""
    study, out = request.study, request.out
    is_here = Path("Makefile").exists()
    if is_here:
        study, out = (
            path.relative_to(Path.cwd()) if path.is_relative_to(Path.cwd()) else path
            for path in (study, out)
        )
    words = ["make", f"STUDY={study}"]
    if not is_here or request.out != make_request(request.study, None, 1).out:
        words.append(f"OUT={out}")
    if request.lang != "en":
        words.append(f"ARGS=--lang {request.lang}")
    return subprocess.list2cmdline(words) if os.name == "nt" else shlex.join(words)

"""The `zilzal` command. Each command imports what it needs, so that `--help` is quick."""

import os
import signal
import sys
from typing import Annotated

import typer

from zilzal.commands import compare, draft, models, qgis, quake, run, sample
from zilzal.commands.encoding import make_legible
from zilzal.version import __version__

app = typer.Typer(add_completion=False, no_args_is_help=True, pretty_exceptions_enable=False)


def main() -> None:
    # The engine has its own threads; a second pool inside each would only fight them.
    os.environ.setdefault("OPENBLAS_NUM_THREADS", "1")
    # With one allocator, NumPy can use the memory that Arrow has freed, and all can be handed back.
    os.environ.setdefault("ARROW_DEFAULT_MEMORY_POOL", "system")
    signal.signal(signal.SIGTERM, signal.default_int_handler)
    for stream in (sys.stdout, sys.stderr):
        make_legible(stream)
    app()


def _show_version(wanted: bool) -> None:
    if wanted:
        typer.echo(f"zilzal {__version__}")
        raise typer.Exit


@app.callback()
def zilzal(
    version: Annotated[
        bool, typer.Option("--version", callback=_show_version, help="Print the version.")
    ] = False,
) -> None:
    """Earthquake damage and casualty maps from a town's layers and a scenario."""


# In the order of `--help`.
app.command()(run.run)
app.command()(run.check)
app.command()(compare.compare)
app.command()(quake.quake)
app.command()(draft.init)
app.command()(qgis.qgis_plugin)
app.command(hidden=True)(qgis.qgis_form)
app.command()(draft.example)
app.command()(models.curves)
app.command()(sample.sample)
app.command()(models.models)
app.command()(draft.import_openquake)

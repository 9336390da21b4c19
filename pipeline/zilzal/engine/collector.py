"""Python's garbage collector, in the processes that are Zilzal's own."""

import atexit
import gc
import os
import sys
from collections.abc import Iterator
from contextlib import contextmanager, suppress

_NEW_OBJECTS = 50_000
"""Between collections. At Python's 700, a tenth of a short run goes on searching its libraries."""


def collect_seldom() -> None:
    gc.set_threshold(_NEW_OBJECTS, 2)


@contextmanager
def loading_libraries() -> Iterator[None]:
    """What they make lives as long as the process, so it is not searched, now or later."""
    if gc.get_threshold()[0] != _NEW_OBJECTS:  # The process is another program's.
        yield
        return
    gc.disable()
    try:
        yield
    finally:
        gc.freeze()
        gc.enable()


@contextmanager
def left_to_the_system() -> Iterator[None]:
    """For a whole command. Once its exit handlers have run, nothing is freed piece by piece."""
    codes: list[int] = []

    def leave() -> None:
        if codes:
            with suppress(OSError, AttributeError):
                sys.stdout.flush()
                sys.stderr.flush()
                os._exit(codes[0])

    atexit.register(leave)  # The first to be registered is the last to run.
    try:
        yield
    except SystemExit as end:
        if isinstance(end.code, int):
            codes.append(end.code)
        raise

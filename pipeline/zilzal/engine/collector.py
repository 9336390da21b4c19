"""Python's garbage collector, in the processes that are Zilzal's own."""

import gc
from collections.abc import Iterator
from contextlib import contextmanager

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


def leave_to_the_system() -> None:
    """For a process that is ending: what it holds is not searched for cycles and freed in turn."""
    gc.freeze()

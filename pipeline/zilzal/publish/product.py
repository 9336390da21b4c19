"""One unit of publishing, which can be made in any process."""

from collections.abc import Callable, Sequence
from dataclasses import dataclass
from pathlib import Path

from zilzal.messages.errors import Problem

Rest = Callable[[], object]
"""What is left of a product once it needs no Python, and so can be done beside the next."""


@dataclass(frozen=True)
class Product:
    """Some output files, and how to write them."""

    name: str
    write: Callable[[Path], Sequence[Problem] | Rest | None]
    """Writes under the folder that it is given, and returns any warnings. It can be pickled."""
    seconds: float = 0.5
    """A rough cost, so that the longest are started first."""

"""How a run tells its caller where it is."""

from collections.abc import Iterable, Iterator
from pathlib import Path
from typing import TypeVar

T = TypeVar("T")


class Progress:
    """Reports nothing. The command line has a subclass that prints."""

    def step(self, stage: str, done: int, total: int | None) -> None:
        """`done` of `total` steps of a stage are finished."""

    def counted(self, stage: str, results: Iterable[T], total: int) -> Iterator[T]:
        """The `total` results, each of which is a step of the stage."""
        self.step(stage, 0, total)
        for done, result in enumerate(results, 1):
            self.step(stage, done, total)
            yield result

    def say(self, text: str) -> None:
        """What was reused, or why a stage runs."""

    def bulletin(self, path: Path, number: int) -> None:
        """The bulletin is in the output folder. The other outputs may be yet to come."""

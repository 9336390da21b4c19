"""Which products there are, and which are taken or done, in a folder that every process sees."""

import pickle
from collections.abc import Iterator, Sequence
from dataclasses import dataclass
from pathlib import Path

from zilzal.publish.product import Product


@dataclass(frozen=True)
class Board:
    """A process takes its next product itself, and so never waits for one that is busy.

    The folder holds a pickle, so it must be this user's alone.
    """

    folder: Path

    @classmethod
    def make(cls, folder: Path) -> "Board":
        for state in ("listed", "taken", "done"):
            (folder / state).mkdir(parents=True)
        return cls(folder)

    def post(self, products: Sequence[Product], *, for_others: bool = False) -> None:
        """With `for_others`, a process that does not have the products can `fetch` them."""
        if for_others:
            (self.folder / "products").write_bytes(pickle.dumps(products, pickle.HIGHEST_PROTOCOL))
        for number in range(len(products)):
            (self.folder / "listed" / str(number)).touch()
        (self.folder / "posted").touch()

    def fetch(self) -> list[Product]:
        return list(pickle.loads((self.folder / "products").read_bytes()))

    def take(self, products: Sequence[Product]) -> Iterator[Product]:
        """Those that no one else takes first. One is done when the next is asked for."""
        for number, product in enumerate(products):
            if (self.folder / "closed").exists():
                return
            try:
                (self.folder / "taken" / str(number)).touch(exist_ok=False)
            except FileExistsError:
                continue
            yield product
            (self.folder / "done" / str(number)).touch()

    def close(self) -> None:
        (self.folder / "closed").touch()

    def count(self, state: str) -> int:
        return len(list((self.folder / state).iterdir()))

    @property
    def is_posted(self) -> bool:
        return (self.folder / "posted").exists()

    @property
    def waiting(self) -> int:
        return self.count("listed") - self.count("taken")

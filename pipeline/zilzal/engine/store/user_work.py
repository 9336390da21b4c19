"""Moving new outputs into a folder without losing anything that the user made there."""

import filecmp
import shutil
from collections.abc import Callable, Collection, Iterator
from datetime import date
from itertools import count
from pathlib import Path

from zilzal.engine.store import geopackage_edits as edits
from zilzal.engine.store import output_folder
from zilzal.engine.store.fingerprints import Fingerprints
from zilzal.engine.store.ledger import GEOPACKAGE, LEDGER, Ledger
from zilzal.engine.store.manifest import MANIFEST, Manifest


def staged_layers(staged: Path) -> dict[str, str]:
    """The digests of the new GeoPackage's layers, by which a later run tells an edit."""
    return edits.layer_digests(staged / GEOPACKAGE, edits.styled_layers(staged / GEOPACKAGE))


def last_outputs(out: Path) -> list[str]:
    return output_folder.earlier_outputs(out, Manifest.read(out).outputs | Ledger.read(out).files)


class Handover:
    """The passage from the outputs in `out` to those in `staged`."""

    def __init__(
        self,
        out: Path,
        staged: Path,
        inputs: Collection[Path],
        layers: dict[str, str] | None = None,
    ) -> None:
        """`layers` are the `staged_layers`, where a GeoPackage is staged."""
        self._out, self._staged, self._inputs = out, staged, inputs
        self._manifest, self._ledger = Manifest.read(out), Ledger.read(out)
        self._fingerprints = Fingerprints(self._manifest.files)
        self._old = last_outputs(out)
        self._layers = layers or {}
        self.carried: list[str] = []
        """The user's layers and tables, now in the staged GeoPackage too."""
        self.kept: dict[str, str] = {}
        """Each file that holds other work of the user's, and the name of its copy."""

    def rescue(self, to_come: Collection[str] = ()) -> None:
        """Find the user's work where the staged files, and those yet `to_come`, will go."""
        staged = (path for path in self._staged.rglob("*") if path.is_file())
        new = [path.relative_to(self._staged).as_posix() for path in staged]
        read = {path.resolve() for path in self._inputs}
        names = {*new, *to_come, *self._old}
        names = {name for name in names if (self._out / name).resolve() not in read}
        output_folder.require_closed(self._out, names)
        for name in sorted(names):
            if (self._out / name).is_file() and not self._may_go(name):
                self.kept[name] = self._name_of_copy(name)

    def _may_go(self, name: str) -> bool:
        old, new = self._out / name, self._staged / name
        written = {self._manifest.outputs.get(name, ""), self._ledger.files.get(name, "")}
        untouched = self._fingerprints.file(old) in written
        if name != GEOPACKAGE or not new.is_file():
            return untouched or (new.is_file() and filecmp.cmp(old, new, shallow=False))
        ours = list(self._ledger.layers) or edits.styled_layers(old)
        carried = edits.carry_over(old, new, ours) if ours else None
        if carried is None:
            return False
        self.carried = carried
        if untouched:
            return True
        if edits.layer_digests(old, ours).items() <= (self._ledger.layers or self._layers).items():
            return True
        return not self._ledger.layers and edits.was_only_opened(old, written)

    def _name_of_copy(self, name: str) -> str:
        """Beside the file, so that a project still finds its layers. An equal copy serves again."""
        path = self._out / name
        start = f"{path.stem}.kept-"
        copies = (other for other in path.parent.iterdir() if other.name.startswith(start))
        equal = [c for c in copies if not c.samefile(path) and filecmp.cmp(path, c, shallow=False)]
        endings = ("" if number == 1 else f"-{number}" for number in count(1))
        names = (path.with_name(f"{start}{date.today()}{end}{path.suffix}") for end in endings)
        copy = equal[0] if equal else next(other for other in names if not other.exists())
        return copy.relative_to(self._out).as_posix()

    def finish(self, outputs: dict[str, str], say: Callable[[str], None]) -> None:
        """Swap in `outputs`, given with their digests, the staged manifest and the copies."""
        copies = {name: copy for name, copy in self.kept.items() if not (self._out / copy).exists()}
        for name, copy in copies.items():
            (self._staged / copy).parent.mkdir(parents=True, exist_ok=True)
            shutil.copy2(self._out / name, self._staged / copy)
        Ledger(outputs, self._layers).write(self._staged)
        # A file that comes out the same stays, with its date, and a backup passes over it.
        same = {name for name in self._old if self._digest_in_place(name) == outputs.get(name)}
        new = [*copies.values(), *(name for name in outputs if name not in same), LEDGER, MANIFEST]
        old = [name for name in self._old if name not in same]
        output_folder.swap(self._out, self._staged, new, old, self._inputs)
        for line in self._report(outputs):
            say(line)

    def _digest_in_place(self, name: str) -> str:
        """Of an old output, if `rescue` read it."""
        return self._fingerprints.seen.get(str(self._out / name), ["", "unread"])[1]

    def _report(self, outputs: Collection[str]) -> Iterator[str]:
        if removed := len({*self._old} - {*outputs, *self.kept}):
            yield f"removed {removed} outputs of the last run that no longer apply"
        if self.carried:
            yield f"carried over into the new {GEOPACKAGE}: {', '.join(self.carried)}"
        for name, copy in self.kept.items():
            yield f"{name} may hold work of yours: kept as {self._out / copy}"

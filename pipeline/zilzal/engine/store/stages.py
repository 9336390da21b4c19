"""One study's stages: what each depends on, and which of them the cache holds."""

from collections.abc import Iterable, Iterator
from dataclasses import replace
from pathlib import Path

from zilzal.engine.store.cache import Cache, Entry
from zilzal.engine.store.dependencies import (
    Dependencies,
    Parts,
    key_of,
    relative_name,
    what_changed,
)
from zilzal.engine.store.fingerprints import Fingerprints, with_side_files
from zilzal.messages.errors import InputError, Kind, Problem
from zilzal.study.model import Study
from zilzal.study.shaking import Scenario

INVENTORY = "inventory"


def stage_of(scenario: Scenario) -> str:
    return f"scenario {scenario.id}"


class Stages:
    """The inventory, then each scenario. `done` holds those that are stored."""

    def __init__(self, study: Study, path: Path, cache: Cache, fingerprints: Fingerprints) -> None:
        self._folder = path.parent
        self._cache = cache
        self._fingerprints = fingerprints
        self.dependencies = Dependencies(study, path, fingerprints)
        self.parts: dict[str, Parts] = {INVENTORY: self.dependencies.inventory()} | {
            stage_of(scenario): self.dependencies.scenario(scenario) for scenario in study.scenarios
        }
        self.done: dict[str, Entry] = {}

    def reuse(self, earlier: dict[str, Parts], force: bool) -> Iterator[str]:
        """Take what the cache holds. Yields why each stage runs, from the last run's `parts`."""
        for stage, parts in self.parts.items():
            if not force and (entry := self._cache.find(key_of(parts))):
                self.done[stage] = entry
                yield f"{stage}: reused"
            else:
                lost = "its stored copy is missing or damaged"
                why = "forced" if force else what_changed(parts, earlier.get(stage), lost)
                yield f"{stage}: to compute ({why})"

    def draft(self, stage: str) -> Entry:
        return self._cache.draft(key_of(self.parts[stage]))

    def keep(self, stage: str, draft: Entry) -> None:
        self.done[stage] = self._cache.keep(draft)

    def prune(self) -> None:
        """Discard the entries of every other stage."""
        self._cache.prune([key_of(parts) for parts in self.parts.values()])

    def require_unchanged(self) -> None:
        """A file saved while it was being read would be cached under the wrong digest."""
        message, remedy = "changed while it was being read", "Run again once it is saved."
        if changed := self._fingerprints.changed_since_read():
            raise InputError(Problem("error", Kind.FILE, message, remedy, str(f)) for f in changed)

    def portable(self, problems: Iterable[Problem]) -> list[Problem]:
        """The problems with their files named as the study names them."""
        listed = list(problems)
        names = {file: relative_name(file, self._folder) for file in {item.file for item in listed}}
        return [replace(problem, file=names[problem.file]) for problem in listed]

    def inputs(self) -> list[dict[str, str]]:
        """Each file that was read, with its digest."""
        files = [item for path in self.dependencies.files for item in with_side_files(path)]
        return [
            {"file": relative_name(path, self._folder), "sha256": self._fingerprints.file(path)}
            for path in dict.fromkeys(files)
        ]

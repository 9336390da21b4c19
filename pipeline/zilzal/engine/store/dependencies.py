"""What each stage depends on, and so why it has to run again."""

import os
from collections.abc import Iterator, Mapping
from pathlib import Path
from typing import Any

from zilzal.engine.store.fingerprints import Fingerprints, computing_digest, digest_of
from zilzal.study.model import Study
from zilzal.study.shaking import Scenario

Parts = dict[str, str]
"""Digests, each under the name that the user is told when it changes."""

_INVENTORY_SECTIONS = ("geounits", "buildings", "site", "damage", "tables")


def relative_name(path: Path | str, folder: Path) -> str:
    """A file as the study names it, so that no output holds a path of the user's machine."""
    try:
        return (
            Path(os.path.relpath(path, folder)).as_posix()
            if Path(path).is_absolute()
            else str(path)
        )
    except ValueError:  # Another drive, on Windows.
        return str(path)


def key_of(parts: Parts) -> str:
    return digest_of(parts)[:32]


def what_changed(now: Parts, before: Parts | None, otherwise: str) -> str:
    if before is None:
        return "new"
    changed = [name for name in now | before if now.get(name) != before.get(name)]
    return f"{', '.join(changed)} changed" if changed else otherwise


class Dependencies:
    """The stages' dependencies in one study."""

    def __init__(self, study: Study, path: Path, fingerprints: Fingerprints) -> None:
        self._study = study
        self._folder = path.parent
        self._fingerprints = fingerprints
        self._settings = study.model_dump()
        self.files = list(dict.fromkeys(_paths(self._settings)))
        """Every file that the study names."""

    def inventory(self) -> Parts:
        sections = {f"[{name}]": self._settings[name] for name in _INVENTORY_SECTIONS}
        sections["accept_implausible"] = self._study.accept_implausible
        return {"Zilzal or its model tables": computing_digest(), **self._parts(sections)}

    def scenario(self, scenario: Scenario) -> Parts:
        sections = {
            "the calibration": self._study.is_calibrated,
            "[ground_motion]": self._settings["ground_motion"],
            "[consequences]": self._settings["consequences"],
            "[[retrofits]]": [item.model_dump(exclude={"name"}) for item in self._study.retrofits],
            f"scenario {scenario.id}": scenario.model_dump(exclude={"name"}),
        }
        return self.inventory() | self._parts(sections)

    def shaking(self, scenario: Scenario) -> Parts:
        """With the ground and the town's bounds, this is all that a scenario's shaking rests on."""
        names = ("site", "damage", "tables", "ground_motion", "accept_implausible")
        sections = {name: self._settings[name] for name in names}
        earthquake = scenario.model_dump(exclude={"time"})
        sections |= {"calibrated": self._study.is_calibrated, "scenario": earthquake}
        return {"code": computing_digest(), **self._parts(sections)}

    def outputs(self) -> Parts:
        figures = [key_of(self.scenario(scenario)) for scenario in self._study.scenarios]
        names = [item["name"] for key in ("scenarios", "retrofits") for item in self._settings[key]]
        sections = {
            "the figures": figures,
            "a name or the note": [self._study.name, self._study.note, names],
            "the format": [self._study.format, self._study.calibrated],
            "[[context]]": self._settings["context"],
            "[outputs]": self._settings["outputs"],
        }
        return self._parts(sections)

    def _parts(self, sections: Mapping[str, Any]) -> Parts:
        parts = {name: digest_of(self._portable(value)) for name, value in sections.items()}
        for path in _paths(sections):
            parts[relative_name(path, self._folder)] = self._fingerprints.source(path)
        return parts

    def _portable(self, value: Any) -> Any:
        if isinstance(value, Mapping):
            return [(key, self._portable(item)) for key, item in value.items()]
        if isinstance(value, list | tuple):
            return [self._portable(item) for item in value]
        return relative_name(value, self._folder) if isinstance(value, Path) else value


def _paths(value: Any) -> Iterator[Path]:
    if isinstance(value, Path):
        yield value
    elif isinstance(value, Mapping | list | tuple):
        for item in value.values() if isinstance(value, Mapping) else value:
            yield from _paths(item)

"""The cache key: a digest of the code, of each section of the study and of each input file.

The outputs depend on all of it. A stage depends on all but the parts that are excluded here, so a
new setting or file counts without being listed.
"""

import hashlib
import os
from collections.abc import Iterable, Mapping
from contextlib import suppress
from dataclasses import replace
from pathlib import Path
from typing import Any

from pydantic import BaseModel

from zilzal.engine.store.fingerprints import Fingerprints, computing_digest, digest_of
from zilzal.files.companions import dataset_files
from zilzal.inputs.inventory.town_bounds import near_ruptures
from zilzal.messages.errors import Problem
from zilzal.messages.message import msg
from zilzal.study.model import Study

Parts = dict[str, str]
"""Digests, each under the name that the user is told when it changes."""

INVENTORY = msg("inventory")
ANNUAL = msg("annual risk")
_ONLY_PUBLISHED = ("name", "note", "outputs", "bulletin", "context", "response", "scenarios")
_ONLY_IN_SCENARIOS = ("ground_motion", "consequences", "retrofits")
_EMPTY_FILE = hashlib.sha256().hexdigest()


def stage_of(scenario_id: str) -> str:
    return msg("scenario {id}", id=scenario_id)


class Key:
    """The key of one study. `path` is its file, whose folder anchors the names of its inputs."""

    def __init__(self, study: Study, path: Path, fingerprints: Fingerprints) -> None:
        self.fingerprints, self._folder = fingerprints, path.parent
        self._datasets: dict[Path, dict[Path, str]] = {}
        settings = dict(study) | {"scenarios": [(each.id, each.name) for each in study.scenarios]}
        sections = {name: self._parts(f"`{name}`", value) for name, value in settings.items()}
        code: Parts = {msg("Zilzal or its model tables"): computing_digest()}

        def all_but(*excluded: str) -> Parts:
            return _merged([code, *(v for name, v in sections.items() if name not in excluded)])

        # The ruptures' place only checks the CRS of the inventory, and changes none of its rows.
        place = self._parts(msg("the place of the ruptures"), near_ruptures(study))
        # The residents are checked against the communes' people of that year.
        year = study.bulletin.people_year if study.bulletin else None
        sections["people_year"] = self._parts("`people_year`", year)
        self.stages: dict[str, Parts] = {
            INVENTORY: all_but(*_ONLY_PUBLISHED, *_ONLY_IN_SCENARIOS, "annual") | place
        }
        of_rated: list[Parts] = []
        for scenario in study.scenarios:
            stage = stage_of(scenario.id)
            own = self._parts(stage, scenario.model_copy(update={"name": "", "annual_rate": None}))
            self.stages[stage] = all_but(*_ONLY_PUBLISHED, "annual") | own
            of_rated += [own] if scenario.annual_rate else []
        if study.annual_settings:
            rates = [(each.id, each.annual_rate) for each in study.rated_scenarios]
            own = self._parts("`annual_rate`", rates) | {ANNUAL: ""}
            self.stages[ANNUAL] = _merged([all_but(*_ONLY_PUBLISHED), *of_rated, own])
        self.whole = _merged([all_but(), *self.stages.values()])

    def _parts(self, name: str, setting: Any) -> Parts:
        """The digest of a setting, and of each dataset that it names."""
        datasets: Parts = {}

        def plain(value: Any) -> Any:
            if isinstance(value, BaseModel):  # A key that is written out can be an error.
                return [plain(dict(value)), sorted(value.model_fields_set)]
            if isinstance(value, Mapping):
                return [(key, plain(item)) for key, item in value.items()]
            if isinstance(value, list | tuple):
                return [plain(item) for item in value]
            if isinstance(value, Path):
                files = self._datasets[value] = self._datasets.get(value) or self.dataset(value)
                named = [(self.relative(file), digest) for file, digest in files.items()]
                datasets[self.relative(value)] = digest_of(named)
                return self.relative(value)
            return value

        return {name: digest_of(plain(setting))} | datasets

    def dataset(self, path: Path) -> dict[Path, str]:
        """The digest of each file of a dataset. An empty one is only a program's journal."""
        files = dataset_files(path)
        for folder in {path, path.parent, *(file.parent for file in files)}:
            self.fingerprints.input(folder)  # So that the next run notices a new file there.
        digests = {file: self.fingerprints.input(file) for file in files}
        return {file: digest for file, digest in digests.items() if digest != _EMPTY_FILE}

    def inputs(self) -> list[dict[str, str]]:
        """Each file of the study's datasets, with its digest."""
        files = {file: each[file] for each in self._datasets.values() for file in each}
        return [{"file": self.relative(file), "sha256": files[file]} for file in files]

    def files_of(self, stage: str) -> list[str]:
        """The files on which a stage depends."""
        read = (path for path in self._datasets if self.relative(path) in self.stages[stage])
        return [self.relative(file) for path in read for file in self._datasets[path]]

    def portable(self, problems: Iterable[Problem]) -> list[Problem]:
        """The problems with their files named as the study names them."""
        listed = list(problems)
        names = {file: self.relative(file) for file in {problem.file for problem in listed}}
        return [replace(problem, file=names[problem.file]) for problem in listed]

    def relative(self, path: Path | str) -> str:
        """A file as the study names it, so that no output holds a path of the user's machine."""
        with suppress(ValueError):  # Another drive, on Windows.
            if Path(path).is_absolute():
                return Path(os.path.relpath(path, self._folder)).as_posix()
        return str(path)


def _merged(several: Iterable[Parts]) -> Parts:
    return {name: digest for parts in several for name, digest in parts.items()}

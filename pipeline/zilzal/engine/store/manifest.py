"""What a run was asked for, and the record that it leaves for the next one."""

import json
import os
from dataclasses import asdict, dataclass, field
from pathlib import Path
from typing import Any, Self

from zilzal.base.resources import LANGUAGES
from zilzal.engine.store.fingerprints import (
    ALWAYS_READ_BYTES,
    Fingerprints,
    computing_digest,
    digest_of,
    drawing_digest,
)
from zilzal.engine.store.held_files import move
from zilzal.engine.store.ledger import GEOPACKAGE, Ledger
from zilzal.messages.errors import Kind, refusal

PRIVATE = ".zilzal"
"""The folder, inside the output folder, of the cache and of work in progress."""
MANIFEST = f"{PRIVATE}/manifest.json"


@dataclass(frozen=True)
class Request:
    """The arguments of a run."""

    study: Path
    out: Path
    maps: bool = True
    lang: str = "en"
    basemap: str | None = None
    force: bool = False
    jobs: int = 1
    scheduler: str | None = None

    def appearance(self, fingerprints: Fingerprints) -> dict[str, str]:
        """What changes the outputs and no figure, each under the name that the user is told."""
        basemap = self.basemap or ""
        if "://" not in basemap and Path(basemap).is_file():
            basemap = fingerprints.source(Path(basemap).absolute())
        return {
            "the language": self.lang,
            # A tile address can hold a key, so it is not stored.
            "the basemap": digest_of(basemap),
            "the styles or drawing code": drawing_digest(),
        }


def make_request(
    study: str | os.PathLike[str],
    out: str | os.PathLike[str] | None,
    jobs: int | None,
    **options: Any,
) -> Request:
    """`out` defaults to `outputs/<the study's folder>`, with `-<name>` unless it is study.toml."""
    path = Path(study).absolute()
    path = path / "study.toml" if path.is_dir() else path
    town = path.resolve().parent.name
    default = Path("outputs", town if path.stem == "study" else f"{town}-{path.stem}")
    cores = len(os.sched_getaffinity(0)) if hasattr(os, "sched_getaffinity") else os.cpu_count()
    jobs = (cores or 1) if jobs is None else jobs
    request = Request(path, Path(out or default).absolute(), jobs=jobs, **options)
    require_language(request.lang)
    if jobs < 1:
        raise refusal(Kind.STUDY, "too few jobs", "Give 1 or more.", value=jobs)
    return request


def require_language(lang: str) -> None:
    if lang not in LANGUAGES:
        remedy = f"Choose one of: {', '.join(LANGUAGES)}."
        raise refusal(Kind.STUDY, "unknown language", remedy, value=lang)


@dataclass(frozen=True)
class Manifest:
    """The last complete run into a folder. An empty one stands for none."""

    study: str = ""
    code: str = ""
    maps: bool = False
    complete: bool = False
    """False if something asked for could not be had, such as a basemap."""
    sources: dict[str, str] = field(default_factory=dict)
    """The digest of the study file and of each file that it names."""
    stages: dict[str, dict[str, str]] = field(default_factory=dict)
    """For each stage, the digest of each thing that it depends on."""
    outputs: dict[str, str] = field(default_factory=dict)
    files: dict[str, list[str]] = field(default_factory=dict)
    """`Fingerprints.seen`."""

    @classmethod
    def read(cls, out: Path) -> Self:
        """The folder's manifest, or an empty one if it is absent or damaged."""
        try:
            stored = json.loads((out / MANIFEST).read_bytes())
            if stored["digest"] == digest_of(stored["run"]):
                return cls(**stored["run"])
        except (OSError, ValueError, TypeError, KeyError):
            pass
        return cls()

    def write(self, out: Path) -> None:
        run, path = asdict(self), out / MANIFEST
        draft = path.with_suffix(".new")
        draft.write_text(json.dumps({"digest": digest_of(run), "run": run}), encoding="utf-8")
        move(draft, path)

    def outputs_serve(
        self, request: Request, fingerprints: Fingerprints, quickly: bool = False
    ) -> bool:
        """Whether the outputs are as written, and look as the request asks.

        The GeoPackage may have been opened or added to. `quickly` does not look into a large one.
        """

        def is_intact(name: str) -> bool:
            path = request.out / name
            return fingerprints.file(path) == self.outputs[name] or (
                name == GEOPACKAGE
                and path.is_file()
                and not (quickly and path.stat().st_size > ALWAYS_READ_BYTES // 4)
                and Ledger.read(request.out).layers_are_intact(request.out)
            )

        return (
            self.complete
            and not request.force
            and (self.maps or not request.maps)
            and request.appearance(fingerprints).items() <= self.stages["outputs"].items()
            and all(map(is_intact, self.outputs))
        )

    def is_current(self, request: Request) -> bool:
        """Whether a run would write just what is there already."""
        fingerprints = Fingerprints(self.files)
        return (
            self.study == str(request.study)
            and self.code == computing_digest()
            and all(fingerprints.source(Path(path)) == was for path, was in self.sources.items())
            and self.outputs_serve(request, fingerprints, quickly=True)
        )

"""All that a folder holds: its layers, its rasters, its note, and the files that cannot be read."""

import re
import zipfile
from collections.abc import Iterator, Sequence
from dataclasses import replace
from pathlib import Path

from zilzal.base.matching import fold, listing
from zilzal.drafting.folder_scan import Layer, files_in, layers_in
from zilzal.drafting.questions import Question, Reading
from zilzal.drafting.roles.account import UNUSED, Row
from zilzal.drafting.roles.evidence import Role
from zilzal.files.downloads import cut_short
from zilzal.files.encoding import find_encoding
from zilzal.files.rasters.bands import is_raster
from zilzal.files.sources import FORMATS, OPENSTREETMAP, PARQUET, VECTORS
from zilzal.messages.errors import InputError, Kind, Problem, refusal
from zilzal.messages.message import joined, msg, verbatim
from zilzal.messages.problems import Problems
from zilzal.study.load import NOTE_FILE
from zilzal.study.sections import Source

_RASTER_NAMES = {
    Role.VS30: r"vs ?30",
    Role.ELEVATION: r"\b(dem|dtm|mnt|srtm\w*|elevation|altitude|relief|topo\w*)\b|ارتفاع",
}
_NEVER_RASTERS = (".png", ".jpg", ".jpeg", ".pdf", ".xml", ".ovr", ".hdr", ".prj", ".dbf", ".toml")
_ONLY_LAYERS = {*VECTORS, *OPENSTREETMAP, *PARQUET, ".kmz", ".gz"} - {".json"}
"""A file of these kinds that cannot be read is a broken layer, not a document of another sort."""
_UNFINISHED = (".crdownload", ".part", ".partial")
_ZIPPED = (".zip", ".xlsx", ".xlsm", ".ods")
_CUT_SHORT = verbatim(cut_short("").problems[0].message)


class Folder:
    def __init__(self, path: Path) -> None:
        self.path = path
        self.layers: list[Layer] = []
        self.rasters: list[Path] = []
        self.unread: list[Problem] = []
        self.note = ""
        for file in files_in(path):
            if self._relative(file).lower() == NOTE_FILE:
                self.note = _read_note(file)
                continue
            if file.suffix.lower() not in _NEVER_RASTERS and is_raster(Source(path=file)):
                self.rasters.append(file)
                continue
            for item in layers_in(file):
                if isinstance(item, Layer):
                    item.label = self._relative(file)
                    self.layers.append(item)
                else:
                    self.unread.append(replace(item.problems[0], file=self._relative(file)))
        if not self.layers:
            remedy = msg("Put the inventory there, as one of: {formats}.", formats=listing(FORMATS))
            nothing = refusal(Kind.FILE, msg("holds no layer with rows"), remedy, file=path)
            raise InputError([*nothing.problems, *self.unread])

    def _relative(self, file: Path) -> str:
        return file.relative_to(self.path).as_posix()

    def broken_question(self) -> Question | None:
        """Whether to go on without the broken layers, which may hold a part of the town."""
        broken = [problem for problem in self.unread if self._is_broken(problem)]
        if not broken:
            return None
        reasons = (
            joined([each.file, each.message], "" if _is_cut_short(each) else ":") for each in broken
        )
        text = msg(
            "{broken}. Some of the town may be missing: get a whole copy, and draft again. Or "
            "should the study go on without it?",
            broken=joined(reasons, ";"),
        )
        return Question("unread", text, [Reading("without", msg("the study leaves it out"))])

    def _is_broken(self, problem: Problem) -> bool:
        path = self.path / problem.file
        suffix = path.suffix.lower()
        return problem.kind != Kind.MISSING and (
            suffix in (*_ONLY_LAYERS, *_UNFINISHED)
            or (suffix in _ZIPPED and not zipfile.is_zipfile(path))
            or _is_cut_short(problem)
        )

    def other_rows(self, has_vs30: bool) -> Iterator[Row]:
        """The note, the rasters and the unread files, for the table of roles."""
        if self.note:
            yield NOTE_FILE, "note", msg("printed on every map")
        roles = raster_roles(self.rasters)
        for path in self.rasters:
            role = roles.get(path)
            if role is None or (role is Role.VS30 and has_vs30):
                yield self._relative(path), UNUSED, msg("a raster")
            else:
                yield (
                    self._relative(path),
                    role.value,
                    joined([msg("a raster"), msg("its name")], ";"),
                )
        for problem in self.unread:
            yield problem.file, msg("not read"), problem.message


def _read_note(path: Path) -> str:
    """Its words on one line."""
    try:
        text = path.read_text(find_encoding(path, None, str(path), Problems()))
    except OSError as error:
        message = msg("cannot be read: {reason}", reason=error.strerror)
        remedy = msg("Check the path, and close any program that holds the file.")
        raise refusal(Kind.FILE, message, remedy, file=path) from None
    return " ".join(text.split())


def _is_cut_short(problem: Problem) -> bool:
    return verbatim(problem.message).template == _CUT_SHORT.template


def raster_roles(paths: Sequence[Path]) -> dict[Path, Role]:
    """The first raster that is named as Vs30, and the first as elevation."""
    found: dict[Path, Role] = {}
    for role, words in _RASTER_NAMES.items():
        named = (path for path in paths if re.search(words, fold(path.stem).replace("-", " ")))
        if first := next((path for path in named if path not in found), None):
            found[first] = role
    return found

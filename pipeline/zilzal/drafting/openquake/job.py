"""A job's parameters, from one INI file or from a hazard and a risk file side by side."""

import ast
import configparser
import math
import re
from pathlib import Path
from typing import Any

from zilzal.drafting.openquake.refusals import refusal
from zilzal.messages.errors import InputError, Kind

_MAX_BYTES = 5_000_000
_SOURCES = {
    "fields": ("gmfs_file",),
    "shakemap": ("shakemap_uri", "shakemap_id", "shakemap_file"),
    "rupture": ("rupture_model_file", "rupture_dict"),
}
_HAZARD_KEYS = re.compile(
    "gsim|truncation_level|maximum_distance|minimum_intensity|intensity_measure_types|reference_"
    "|ground_motion_correlation|number_of_ground_motion_fields|ses_seed|random_seed"
    "|width_of_mfd_bin|area_source_discretization|rupture_mesh_spacing|pointsource_distance"
)
"""Keys that are ignored in a risk file, since its hazard file has computed the shaking."""
DAMAGE_MODE = {"scenario": "scenario_damage", "classical": "classical_damage"}
"""The calculator of hazard, and that of damage which follows it."""
_SOURCE_MODEL = ("source_model_logic_tree_file", "source_model_file")


class Job:
    """The parameters that are set, whatever their section. It remembers which were read.

    A key that names a file may end in `_file`, `_csv` or `_hdf5`. Here it ends in `_file`.
    """

    def __init__(self, path: Path) -> None:
        own = _read_ini(path)
        halves = {path: own} | _other_half(path, own)
        self.files = sorted(
            halves, key=lambda file: halves[file].get("calculation_mode") in DAMAGE_MODE.values()
        )
        """The hazard file first, since the risk file's values prevail."""
        hazard = halves[self.files[0]]
        self._values: dict[str, str] = {}
        self._origin: dict[str, Path] = {}
        self._spelling: dict[str, str] = {}
        for file in self.files:
            late = file != self.files[0] and _shaking(hazard) is not None
            for written, value in halves[file].items():
                if not (late and _HAZARD_KEYS.match(written)):
                    key = _canonical(written)
                    self._values[key], self._origin[key], self._spelling[key] = value, file, written
        self._unread = dict(self._values)
        self.shaking = _shaking(self._values)
        """The source of the shaking: `fields`, `shakemap`, `rupture`, `sources`, or None."""
        self.is_classical = _is_classical(self._values)
        self.hazard_has_fragility = _has_fragility(hazard)

    def spelling(self, key: str) -> str:
        """The key as the job writes it."""
        return self._spelling.get(key, key)

    def __contains__(self, key: str) -> bool:
        return key in self._values

    def origin(self, key: str) -> Path:
        return self._origin.get(key, self.files[-1])

    def text(self, key: str) -> str | None:
        self._unread.pop(key, None)
        return self._values.get(key)

    def number(self, key: str, default: float) -> float:
        """A number that is not negative."""
        try:
            number = float(self.text(key) or default)
        except ValueError:
            raise self.invalid(key, "a number") from None
        if not 0 <= number < math.inf:
            raise self.invalid(key, "a number from zero up")
        return number

    def table(self, key: str) -> dict[Any, Any]:
        """A parameter written as a Python dictionary; empty if it is not set.

        `logscale(a, b, n)` becomes `("logscale", a, b, n)`, and `linscale` likewise.
        """
        text = re.sub(r"\b(logscale|linscale)\s*\(", r'("\1", ', self.text(key) or "{}")
        try:
            value = ast.literal_eval(text)
        except (ValueError, SyntaxError, TypeError, RecursionError, MemoryError):
            value = None
        if not isinstance(value, dict):
            raise self.invalid(key, "a dictionary")
        return value

    def numbers_by_name(self, key: str) -> dict[str, float]:
        """A dictionary of numbers, or one number as its `default`; empty if it is not set."""
        if not (self.text(key) or "{").startswith("{"):
            return {"default": self.number(key, 0)}
        table = self.table(key)
        if not all(isinstance(n, int | float) and 0 <= n < math.inf for n in table.values()):
            raise self.invalid(key, "a dictionary of numbers from zero up")
        return {str(name): float(number) for name, number in table.items()}

    def paths(self, key: str) -> list[Path]:
        """The files that a parameter names."""
        return files_named(self.text(key) or "", self.origin(key))

    def path(self, key: str) -> Path:
        paths = self.paths(key)
        if len(paths) != 1:
            raise self.invalid(key, "one file")
        return paths[0]

    def unread(self) -> dict[str, str]:
        return dict(self._unread)

    def invalid(self, key: str, expected: str) -> InputError:
        message, value = f"`{self.spelling(key)}` must be {expected}", self._values.get(key)
        return refusal(Kind.VALUE, message, "Correct the job.", file=self.origin(key), value=value)


def files_named(names: str, by: Path) -> list[Path]:
    """The files in a list that `by` holds, or the one file whose name has spaces."""
    names = names.strip().replace("\\", "/")
    if _is_file(by.parent / names):
        return [by.parent / names]
    for name in names.split():
        if not _is_file(by.parent / name):
            message, remedy = "names a file that is not there", "Put it beside the job."
            raise refusal(Kind.FILE, message, remedy, file=by, value=name)
    return [by.parent / name for name in names.split()]


def _is_file(path: Path) -> bool:
    try:
        return path.is_file()
    except OSError:  # A long list of names is too long to be one.
        return False


def _read_ini(path: Path) -> dict[str, str]:
    parser = configparser.ConfigParser(interpolation=None, strict=False)
    remedy = "Give the path of an OpenQuake job.ini."
    if path.suffix.lower() == ".zip":
        raise refusal(Kind.FILE, "is an archive", f"Unzip it. {remedy}", file=path)
    try:
        if path.stat().st_size > _MAX_BYTES:
            raise refusal(Kind.LIMIT, f"is over {_MAX_BYTES:,} bytes", remedy, file=path)
        raw = path.read_bytes()
        parser.read_string(raw.decode("utf-16" if b"\0" in raw[:4] else "utf-8-sig"), path.name)
    except OSError as error:
        raise refusal(Kind.FILE, f"cannot be read: {error.strerror}", remedy, file=path) from None
    except UnicodeDecodeError:
        raise refusal(Kind.ENCODING, "is not UTF-8 text", "Save it as UTF-8.", file=path) from None
    except configparser.Error as error:
        message = f"is not an INI file: {str(error).splitlines()[0]}"
        raise refusal(Kind.FILE, message, remedy, file=path) from None
    items = (item for section in parser.values() for item in section.items())
    return {key: value.strip() for key, value in items if value.strip()}


def _canonical(key: str) -> str:
    return re.sub("_(csv|hdf5)$", "_file", key)


def _is_classical(values: dict[str, str]) -> bool:
    return values.get("calculation_mode") in ("classical", "classical_damage")


def _shaking(values: dict[str, str]) -> str | None:
    keys = set(map(_canonical, values))
    if _is_classical(values):
        return "sources" if keys.intersection(_SOURCE_MODEL) else None
    return next((kind for kind, sources in _SOURCES.items() if keys.intersection(sources)), None)


def _has_fragility(values: dict[str, str]) -> bool:
    return any(_canonical(key).endswith("fragility_file") for key in values)


def _is_whole(values: dict[str, str]) -> bool:
    return _shaking(values) is not None and _has_fragility(values)


def _are_halves(hazard: dict[str, str], risk: dict[str, str]) -> bool:
    modes = (hazard.get("calculation_mode", "scenario"), risk.get("calculation_mode"))
    return modes in DAMAGE_MODE.items() and not _is_whole(risk) and _is_whole(hazard | risk)


def _other_half(path: Path, own: dict[str, str]) -> dict[Path, dict[str, str]]:
    """The file beside `path` that holds the half, hazard or risk, which `path` lacks."""
    halves = {}
    for other in sorted(path.parent.glob("*.ini")):
        try:
            values = _read_ini(other)
        except InputError:
            continue
        if _are_halves(own, values) or _are_halves(values, own):
            halves[other] = values
    for pair in (("hazard", "risk"), ("haz", "risk"), ("_h.", "_r.")):
        for words in (pair, pair[::-1]):
            if (twin := path.with_name(path.name.replace(*words))) in halves:
                return {twin: halves[twin]}
    if len(halves) > 1:
        message = f"is half of a job, and the other could be {' or '.join(p.name for p in halves)}"
        raise refusal(Kind.FILE, message, "Leave only the right one beside it.", file=path)
    return halves

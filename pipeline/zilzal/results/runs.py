"""What is kept of a run, so that it can be compared with another. Null is None throughout."""

from dataclasses import dataclass, field
from typing import Any

Figures = dict[str, float | None]

TOLLS = (
    "deaths_night",
    "deaths_day",
    "deaths_commute",
    "homeless",
    "collapsed",
    "unusable",
    "severe",
    "mdr_pct",
    "loss",
)
STOCK = ("buildings", "buildings_unassessed", "residents")
COMPARED = (*TOLLS, *STOCK, "cut_off_pct")
ANNUAL_TOLLS = ("annual_deaths", "annual_homeless", "annual_collapsed", "annual_loss")
ANNUAL_COMPARED = (*ANNUAL_TOLLS, *STOCK)
UNRATED = "none"


@dataclass(frozen=True)
class Run:
    """Two runs are equal if their inputs and figures are, whatever their language and date.

    It is stored in the output folder, so a new field needs a default.
    """

    name: str
    note: str
    format: int
    version: str
    headline: str | None
    totals: dict[str, Figures]
    """By scenario."""
    alerts: dict[str, str | None]
    """By scenario: a level or `UNRATED`. None where the release gave no alert."""
    leading_times: dict[str, str]
    geounits: list[dict[str, str | None]]
    """The `id` of each, and its names."""
    by_geounit: dict[str, dict[str, list[float | None]]]
    """By scenario and column, row for row with `geounits`."""
    files: dict[str, str]
    """The digest of each input file."""
    tables: dict[str, str]
    """The citation of each model table in use."""
    scenario_names: dict[str, str] = field(default_factory=dict, compare=False)
    annual: Figures | None = None
    """The town's average year, if the study has annual risk."""
    annual_by_geounit: dict[str, list[float | None]] = field(default_factory=dict)
    annual_basis: str | None = None

    # Earlier releases kept none of the following.
    settings: dict[str, Any] | None = None
    """The keys of the study file, as they were written."""
    code: str | None = None
    """The digest of all that computes a figure."""
    table_digests: dict[str, str] | None = None
    damage_files: dict[str, list[str]] | None = None
    """By scenario, the files on which its damage and casualties depend."""
    lang: str = field(default="en", compare=False)
    date: str | None = field(default=None, compare=False)
    """When these figures were first written, in local time."""

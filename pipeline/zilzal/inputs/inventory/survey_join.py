"""A survey table joined to footprints on a key."""

from collections.abc import Collection, Sequence

import numpy as np
import pandas as pd

from zilzal.base.arrays import Bools
from zilzal.base.matching import Keys, listing
from zilzal.files.sources import Opened
from zilzal.files.tables.table import Table, as_text
from zilzal.inputs.inventory.attributes import AMOUNTS, POSITIONS, Attributes
from zilzal.messages.errors import InputError, Kind, Problem
from zilzal.messages.message import msg
from zilzal.study.inventory import Buildings, Survey


class SurveyJoin:
    """Holds the survey whole. Its values win over the footprints' own, which fill its blanks."""

    def __init__(
        self,
        settings: Survey,
        first: Table,
        labels: Sequence[str],
        selected_on: Collection[str],
        buildings: Buildings,
    ) -> None:
        """`first` is a batch of the footprints. Its `columns` may name the survey's too."""
        self._problems = first.problems
        opened = Opened(settings, first.problems)
        table = opened.whole(geometry=False)
        self.file = table.file
        theirs = {
            role: name
            for role, name in first.roles.items()
            if role not in POSITIONS and table.find(name)
        }
        table.roles = theirs | dict(settings.columns)
        self.footprint_roles = {
            role: name
            for role, name in first.roles.items()
            if role not in theirs or first.find(name)
        }
        key = table.named(settings.key, "`survey.key`")
        self.footprint_key = first.named(
            settings.footprint_key or settings.key, "`survey.footprint_key`"
        )
        self._codes = as_text(table.frame[key])
        repeated = (self._codes.duplicated(keep=False) & self._codes.notna()).to_numpy()
        remedy = msg("Keep one row for each building.")
        message = msg("the key is on several rows")
        table.report("error", Kind.DUPLICATE, message, remedy, repeated, key)
        usable = self._codes.drop_duplicates().dropna()
        self._keys = Keys(usable)
        self._positions = np.append(self._codes.index.get_indexer(usable.index), -1)
        self.attributes = Attributes(opened, table, labels, selected_on, [key], buildings)
        self.table, self._rows = table, self.attributes.read(table)
        self._matches = np.zeros(len(table), dtype=np.intp)
        self._example_keys: list[str] = []

    def covers(self, footprints: Table) -> Bools:
        """Which footprints have a row in the survey."""
        return self._keys.find(as_text(footprints.frame[self.footprint_key])) >= 0

    def join(self, frame: pd.DataFrame, footprints: Table) -> pd.DataFrame:
        """`frame`, which was read from `footprints`, with the survey's columns."""
        codes = as_text(footprints.frame[self.footprint_key])
        self._example_keys = self._example_keys or codes.dropna().head(3).tolist()
        found = self._positions[self._keys.find(codes)]
        self._matches += np.bincount(found[found >= 0], minlength=len(self._matches))
        self.table.problems.account.use(self._rows.index[found[found >= 0]])
        message = msg("the footprint has no row in the survey")
        remedy = msg("Check its key, or survey it.")
        plain = msg("Some buildings are not in the survey.")
        problem = Problem(
            "warning", Kind.UNMATCHED_KEY, message, remedy, footprints.file, plain=plain
        )
        self._problems.add_rows(problem, frame[found < 0], codes[found < 0])
        joined = self._rows.reset_index(drop=True).reindex(found).set_axis(frame.index)
        for name, column in joined.items():
            if name not in frame:
                frame[name] = column
            elif name.startswith("+"):
                frame[f"{name}_survey"] = column
            else:
                frame[name] = column.fillna(frame[name])
        if "id" not in frame:
            frame["id"] = codes
        return frame

    def without_footprint(self, like: pd.DataFrame) -> pd.DataFrame:
        """The surveyed buildings that no footprint took, with the columns of `like`."""
        if len(self._matches) and not self._matches.any():
            message = msg(
                "no key matches a footprint: the survey has {names}, and the footprints "
                "{example_keys}",
                names=listing(self._codes.head(3)),
                example_keys=listing(self._example_keys),
            )
            remedy = msg("Check `key` and `footprint_key`.")
            raise InputError([Problem("error", Kind.UNMATCHED_KEY, message, remedy, self.file)])
        shared = self._matches > 1
        if len(self._rows.columns.intersection([*AMOUNTS, "count"])):
            message = msg(
                "the key is on several footprints, so its amounts would count several times"
            )
            remedy = msg("Merge those footprints.")
            problem = Problem("error", Kind.DUPLICATE, message, remedy, self.file)
            self._problems.add_rows(problem, self._rows[shared], self._codes[shared])
        left, codes = self._rows[self._matches == 0], self._codes[self._matches == 0]
        message = msg("the surveyed building has no footprint, and is counted with no position")
        problem = Problem("warning", Kind.UNMATCHED_KEY, message, msg("Check its key."), self.file)
        self._problems.add_rows(problem, left, codes)
        self.table.problems.account.use(left.index)
        left = left.rename(columns=lambda n: f"{n}_survey" if f"{n}_survey" in like else n)
        rows = like.iloc[:0].reindex(left.index)
        for name in left:
            rows[name] = left[name]
        return rows.assign(id=rows["id"].fillna(codes))

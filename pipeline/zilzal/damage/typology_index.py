"""The RISK-UE index: V = V* of the typology + a regional term + the behaviour modifiers."""

from collections.abc import Sequence
from dataclasses import dataclass

import numpy as np
import pandas as pd

from zilzal.base.arrays import Bools, Floats, Ints
from zilzal.damage.columns import numbers, positions
from zilzal.damage.macroseismic import Rating
from zilzal.damage.survey import Blanks, Question, settle_blanks
from zilzal.messages.errors import Kind, Problem
from zilzal.messages.message import msg
from zilzal.messages.problems import Problems

MATERIALS = ("other", "masonry", "rc")
CODE_LEVELS = ("low", "medium", "high")
"""Modifiers are scored for each material and code level: the group is 3 x material + level."""

CODE_LEVEL = Question(
    "code_level",
    {level: np.array([float(number)]) for number, level in enumerate(CODE_LEVELS)},
    "seismic code level of a concrete building; where blank, it follows from `year`",
)


@dataclass(frozen=True)
class TypologyIndex:
    """The index by typology. Its bounds are the typology's V- and V+, plus the same terms."""

    typologies: tuple[str, ...]
    indices: Floats
    """V-, V* and V+ with the regional term: (3, typologies)."""
    material: Ints
    modifiers: Sequence[Question]
    code_scores: Floats
    """The modifier for the code level itself, by group."""
    code_years: tuple[float, float]
    """The first years of the medium and the high code."""
    blanks: Blanks

    @property
    def questions(self) -> Sequence[Question]:
        return (CODE_LEVEL, *self.modifiers)

    def rate(self, rows: pd.DataFrame, needed: Bools, file: str, problems: Problems) -> Rating:
        typology = positions(rows["typology"], self.typologies)
        needed = needed & (typology >= 0)
        material = self.material[typology]
        level = self._code_level(rows, file, problems)
        undated = np.isnan(level) & (material == MATERIALS.index("rc"))
        assumed = CODE_LEVELS.index("low" if self.blanks == "worst" else "medium")
        group = len(CODE_LEVELS) * material + np.nan_to_num(level, nan=assumed).astype(np.intp)

        terms = {CODE_LEVEL.column: np.nan_to_num(self.code_scores[group])}
        blank = {"code_level or year": undated & needed}
        for question in self.modifiers:
            answer = self._answer(question, rows, group, file, problems)
            if answer is None:
                continue
            scores, gaps = answer
            worst = question.worst[group]
            # The warning names the column that the user has, where `storeys` stands for `floors`.
            column = question.column if question.column in rows else "storeys"
            blank[column] = gaps & needed & ~np.isnan(worst)
            self._warn_unscored(question, rows, needed & ~gaps & np.isnan(scores), file, problems)
            scores = np.where(gaps & (self.blanks == "worst"), worst, scores)
            terms[question.column] = np.nan_to_num(scores)
        assessed = settle_blanks(blank, self.blanks, rows, file, problems) & needed
        low, likeliest, high = self.indices[:, typology]
        index = np.where(assessed, likeliest + sum(terms.values()), np.nan)
        return Rating(
            index, likeliest - low, high - likeliest, terms={"typology": likeliest} | terms
        )

    def _code_level(self, rows: pd.DataFrame, file: str, problems: Problems) -> Floats:
        stated, blank = CODE_LEVEL.scores(rows, np.zeros(len(rows), np.intp), file, problems)
        year = numbers(rows, "year")
        dated = np.where(year > 0, np.searchsorted(self.code_years, year, side="right"), np.nan)
        return np.where(blank, dated, stated)

    @staticmethod
    def _answer(
        question: Question, rows: pd.DataFrame, group: Ints, file: str, problems: Problems
    ) -> tuple[Floats, Bools] | None:
        """A factor's scores and blanks, or None if not surveyed. `storeys` fills in `floors`."""
        counted = question.column == "floors" and "storeys" in rows
        if question.column not in rows and not counted:
            return None
        scores, gaps = question.scores(rows, group, file, problems)
        if counted:
            storeys = numbers(rows, "storeys")
            floors = pd.DataFrame({"floors": np.where(storeys > 0, np.ceil(storeys), np.nan)})
            own, unknown = question.scores(floors.set_axis(rows.index), group, file, problems)
            return np.where(gaps, own, scores), gaps & unknown
        return scores, gaps

    @staticmethod
    def _warn_unscored(
        question: Question, rows: pd.DataFrame, unscored: Bools, file: str, problems: Problems
    ) -> None:
        """Warn of answers that score for another material but are ignored for this one."""
        if question.column not in rows or not unscored.any():
            return
        rows = rows.loc[unscored & rows[question.column].notna().to_numpy()]
        elsewhere = Question(
            question.column,
            {option: np.fmax.reduce(np.abs(s))[None] for option, s in question.options.items()},
        )
        counts = elsewhere.scores(rows, np.zeros(len(rows), np.intp), file, Problems())[0] > 0
        message = msg(
            "RISK-UE has no score for this `{column}` in this typology", column=question.column
        )
        remedy = msg(
            "It is left out. To count it, give the building its own `vulnerability_index`."
        )
        problem = Problem("warning", Kind.SURVEY, message, remedy, file)
        problems.add_rows(problem, rows[counts], rows[question.column][counts])

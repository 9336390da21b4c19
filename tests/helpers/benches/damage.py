"""Loads a damage method from settings, and runs it on a few buildings."""

from dataclasses import dataclass

import numpy as np
import pandas as pd
import pytest

from zilzal.inputs.methods.registry import load_consequences, load_method
from zilzal.inputs.model_tables import ModelTables
from zilzal.messages.errors import InputError
from zilzal.messages.problems import Problems
from zilzal.study.model import Study


class Bench:
    def __init__(self, consequences=None, tables=None, retrofits=(), **damage):
        self.study = Study.model_validate(
            {
                "buildings": {"path": "survey.csv"},
                "scenarios": [{"id": "IX", "intensity": 9}],
                "damage": damage,
                "consequences": consequences or {},
                "tables": tables or {},
                "retrofits": list(retrofits),
            }
        )
        self.problems = Problems()
        self.tables = ModelTables(self.study.tables, self.problems)
        self.method = load_method(self.study, self.tables, self.problems)

    def rates(self):
        return load_consequences(self.study, self.method, self.tables, self.problems)

    def survey(self, **columns):
        """Rows numbered from 2, as in a file. A single value holds for every row."""
        size = max((len(v) for v in columns.values() if np.ndim(v)), default=1)
        defaults = {"typology": None, "count": 1.0, "lon": 3.0, "lat": 36.0, "vs30": np.nan}
        rows = pd.DataFrame(defaults | columns, index=range(2, size + 2))
        texts = rows.columns.intersection(["typology", *self.method.survey_columns])
        rows = rows.astype(dict.fromkeys(texts, "str"))
        return Surveyed(self, rows, self.method.stock(rows, "survey.csv", self.problems))

    def said(self, severity):
        return [problem for problem in self.problems if problem.severity == severity]


@dataclass
class Surveyed:
    bench: Bench
    rows: pd.DataFrame
    stock: object

    @property
    def index(self):
        return self.stock.columns["vulnerability_index"]

    def damage(self, branch=None, magnitude=None, **motion):
        method = self.bench.method
        motion = {name: np.zeros(len(self.rows)) + value for name, value in motion.items()}
        return method.damage(self.stock, motion, branch or next(iter(method.branches)), magnitude)

    def figures(self, probabilities):
        rates, found = self.bench.rates(), {}
        amounts, structure = rates.amounts(self.rows), self.stock.structure
        each = np.broadcast_to(probabilities, (len(structure), np.shape(probabilities)[-1]))
        outcomes = rates.collapse.outcomes(each, structure)
        for term in rates.terms:
            part = amounts[term.amount] * (term.rates[structure] * outcomes).sum(axis=1)
            found[term.figure] = found.get(term.figure, 0) + part
        found["mdr_pct"] = 100 * (rates.damage_ratio[structure] * probabilities).sum(axis=1)
        return found


def refusal_of(**settings):
    """What the user is told when the method or its rates cannot be loaded."""
    with pytest.raises(InputError) as caught:
        Bench(**settings).rates()
    return str(caught.value)


def written(folder, name, text):
    path = folder / name
    path.write_text("\n".join(line.strip() for line in text.strip().splitlines()), "utf-8")
    return str(path)


def exceedance(probabilities):
    return probabilities[:, :0:-1].cumsum(axis=1)[:, ::-1]

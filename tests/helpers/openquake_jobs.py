"""Importing a copy of the reference job, with some of it changed."""

import tomllib
from pathlib import Path

import pandas as pd
import pyarrow as pa

from helpers.computed import compute
from zilzal.drafting.openquake import import_job
from zilzal.messages.problems import Problems

REFERENCE = Path(__file__).parents[1] / "drafting/openquake/reference_job"
ANNUAL = REFERENCE.with_name("annual_job")
STATES = ["p_none", "p_slight", "p_moderate", "p_extensive", "p_complete"]
TREE = "gsim_logic_tree_file = gsim_logic_tree.xml"


class Imported:
    def __init__(self, ini, folder):
        self.problems = Problems()
        self.study = import_job(ini, folder, self.problems)
        self.text = self.study.read_text(encoding="utf-8")
        self.settings = tomllib.loads(self.text)
        assets = folder / "buildings.csv"
        self.assets = pd.read_csv(assets, index_col="id") if assets.exists() else None

    def names(self, *words):
        """Whether each word is both in a warning and in the study's comments."""
        warned = " ".join(p.message for p in self.problems if p.severity == "warning")
        comments = " ".join(line[2:] for line in self.text.splitlines() if line.startswith("# "))
        return all(word in warned and word in comments for word in words)

    def run(self):
        (scenario,) = compute(self.study, self.study.with_name("cache")).scenarios
        return scenario, pa.concat_tables(scenario.buildings()).to_pandas().set_index("id")


def imported(job, *lines, ini="job.ini"):
    """`lines` are added to the job's parameters, and override them."""
    with (job / ini).open("a", encoding="utf-8") as stream:
        stream.write("\n".join(["", *lines]))
    return Imported(job / ini, job.with_name("study"))

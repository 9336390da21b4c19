"""The algorithms "Run a study" and "Check a study", and the parts that the form shares."""

from __future__ import annotations

import json
from pathlib import Path
from typing import Any, Callable

from qgis.core import (
    QgsProcessingAlgorithm,
    QgsProcessingException,
    QgsProcessingOutputFile,
    QgsProcessingOutputHtml,
    QgsProcessingOutputNumber,
    QgsProcessingOutputVectorLayer,
    QgsProcessingParameterBoolean,
    QgsProcessingParameterEnum,
    QgsProcessingParameterFile,
    QgsProcessingParameterFolderDestination,
    QgsProcessingParameterMatrix,
    QgsProcessingParameters,
)
from qgis.PyQt.QtGui import QIcon

from . import main_thread, window
from .command import Outcome, call
from .held_layers import HeldLayers
from .installation import ICON, INSTALLATION, LANGUAGE, text
from .problem_layer import show_problems
from .result_layers import TOWN, ResultLayers

QUESTIONS, FAILURE = "zilzal_questions", "zilzal_failure"
"""Properties of a run's feedback, for its dialog: a run that fails returns nothing."""


def enum_parameter(name: str, description: str, options: Any, default: str | None = None) -> Any:
    """A choice stored by key, not position, so a saved model means the same after an upgrade."""
    return QgsProcessingParameterEnum(
        name, description, list(options), False, default, default is None, usesStaticStrings=True
    )


def answers_parameter() -> Any:
    headers = [text("Question"), text("Answer")]
    return QgsProcessingParameterMatrix("ANSWERS", text("Questions"), 1, False, headers, None, True)


class Algorithm(QgsProcessingAlgorithm):
    page_values: Callable[[], dict[str, Any]] = dict
    """Set by a dialog of ours, whose page holds values that Processing's widgets do not."""

    def preprocessParameters(self, parameters: Any) -> dict[str, Any]:
        """Every version of Processing calls this on the values that it takes from a dialog."""
        return {**super().preprocessParameters(parameters), **self.page_values()}

    def createInstance(self) -> Algorithm:
        return type(self)()

    def icon(self) -> Any:
        return QIcon(ICON)

    def add_study(self) -> None:
        files = f"{text('Study file')} (*.toml)"
        self.addParameter(QgsProcessingParameterFile("STUDY", text("Study file"), fileFilter=files))

    def add_options(self, runs: bool) -> None:
        language = text("Language of the report") if runs else text("Language")
        self.addParameter(enum_parameter("LANGUAGE", language, INSTALLATION["languages"], LANGUAGE))
        boolean = QgsProcessingParameterBoolean
        if runs:
            self.addParameter(boolean("MAPS", text("Draw the maps and the report"), True))
        self.addParameter(boolean("LOAD", text("Add the layers to the project"), True))

    def add_results(self) -> None:
        self.addOutput(QgsProcessingOutputFile("BULLETIN", text("Bulletin")))
        self.addOutput(QgsProcessingOutputFile("REPORT", text("Report")))
        self.addOutput(QgsProcessingOutputHtml("WEB_MAP", text("Web map")))
        self.addOutput(QgsProcessingOutputVectorLayer("DISTRICT_DAMAGE", text("By district")))
        self.addOutput(QgsProcessingOutputVectorLayer("BUILDING_DAMAGE", text("By building")))

    def study(self, parameters: Any, context: Any) -> Path:
        path = Path(self.parameterAsFile(parameters, "STUDY", context)).absolute()
        return path / "study.toml" if path.is_dir() else path


class Job:
    """One execution of an algorithm."""

    def __init__(self, algorithm: Any, parameters: Any, context: Any, feedback: Any) -> None:
        self._feedback, self._project = feedback, context.project()
        self._language = algorithm.parameterAsEnumString(parameters, "LANGUAGE", context)
        self._loads = algorithm.parameterAsBoolean(parameters, "LOAD", context)
        maps = algorithm.parameterDefinition("MAPS")
        self._maps = maps and QgsProcessingParameters.parameterAsBoolean(maps, parameters, context)
        self._questions: list[dict[str, Any]] = []

    def call(self, *arguments: object) -> Outcome:
        outcome = call(list(arguments), self._language, self._feedback)
        self._questions += outcome.questions
        if outcome.done:
            self._feedback.setProperty(QUESTIONS, json.dumps(self._questions))
            self._feedback.setProperty(FAILURE, "" if outcome.ok else outcome.failure())
        return outcome

    def _in_project(self, work: Callable[[], None]) -> None:
        """Do `work` on the main thread, unless there is no project."""
        if self._project is not None:
            main_thread.call(work, self._feedback)

    def conclude(self, outcome: Outcome, study: Path, show_warnings: bool) -> None:
        """Add the problems as a layer on failure, or with `show_warnings`. Raise on failure."""
        if outcome.done and self._loads:
            problems = outcome.problems if show_warnings or not outcome.ok else []
            self._in_project(lambda: show_problems(self._project, study, problems))
        if not outcome.ok:
            raise QgsProcessingException(outcome.failure())

    def run(self, study: Path, out: Path) -> dict[str, str]:
        outcome = self.compute(out, "run", study)
        self.conclude(outcome, study, show_warnings=False)
        return self.results(outcome, out)

    def compute(self, out: Path, *arguments: object) -> Outcome:
        """Call a command that writes to `out`, with the project's layers on it closed meanwhile."""
        layers = HeldLayers(self._project, out)
        self._in_project(layers.release)
        try:
            return self.call(*arguments, "--out", out, *([] if self._maps else ["--no-maps"]))
        finally:
            self._in_project(layers.restore)

    def results(self, outcome: Outcome, out: Path) -> dict[str, str]:
        """Show what a run wrote, and return the algorithm's outputs."""
        self._in_project(lambda: self._show(out, outcome.done["ran"]))
        headline = json.loads((out / "summary.json").read_bytes())["headline"]
        files = {"BULLETIN": "bulletin.pdf", "REPORT": "report.pdf", "WEB_MAP": "index.html"}
        results = {name: str(out / file) for name, file in files.items() if (out / file).exists()}
        if "REPORT" in results:
            self._feedback.pushInfo(f"{text('Report')}: {results['REPORT']}")
        buildings, districts = (
            f"{kind}_{headline}" if headline else f"annual_{kind}"
            for kind in ("buildings", "geounits")
        )
        table, parquet = f"{out / 'results.gpkg'}|layername=", out / f"{buildings}.parquet"
        by_building = str(parquet) if parquet.exists() else table + buildings
        return {**results, "DISTRICT_DAMAGE": table + districts, "BUILDING_DAMAGE": by_building}

    def _show(self, out: Path, changed: bool) -> None:
        if Path(self._project.fileName()) == out / "project.qgz":
            if changed:
                self._feedback.pushWarning(
                    text("This project was written anew. Choose Project > Revert for its legends.")
                )
        elif self._loads:
            was_empty, layers = not self._project.count(), ResultLayers(self._project, out)
            layers.load()
            if (problems := layers.first("problems")) is not None:
                window.go_to_selected(problems)
            if (town := layers.first(*TOWN)) is not None:
                window.bring_into_view(town, always=was_empty)
        window.offer_results(out)


class Check(Algorithm):
    def name(self) -> str:
        return "check"

    def displayName(self) -> str:
        return text("Check a study")

    def shortHelpString(self) -> str:
        return text(
            "Lists every problem in a study's inputs, with its remedy, and writes nothing. "
            "The problems are added as a layer. It fails if the study cannot run."
        )

    def initAlgorithm(self, _: Any = None) -> None:
        self.add_study()
        self.add_options(runs=False)
        self.addOutput(QgsProcessingOutputNumber("WARNINGS", text("Warnings")))

    def processAlgorithm(self, parameters: Any, context: Any, feedback: Any) -> dict[str, Any]:
        job, study = Job(self, parameters, context, feedback), self.study(parameters, context)
        outcome = job.call("check", study)
        job.conclude(outcome, study, show_warnings=True)
        return {"WARNINGS": sum(each["severity"] == "warning" for each in outcome.problems)}


class Run(Algorithm):
    def name(self) -> str:
        return "run"

    def displayName(self) -> str:
        return text("Run a study")

    def shortHelpString(self) -> str:
        return text(
            "Computes a study file, and adds its results to the project. Only what has changed is "
            "done again. With no folder given, it writes to `outputs` beside the study."
        )

    def initAlgorithm(self, _: Any = None) -> None:
        self.add_study()
        self.add_options(runs=True)
        folder = QgsProcessingParameterFolderDestination(
            "OUTPUT", text("Folder of the results"), optional=True, createByDefault=False
        )
        self.addParameter(folder)
        self.add_results()

    def processAlgorithm(self, parameters: Any, context: Any, feedback: Any) -> dict[str, Any]:
        study = self.study(parameters, context)
        given = parameters.get("OUTPUT") and self.parameterAsString(parameters, "OUTPUT", context)
        beside = "outputs" if study.stem == "study" else f"outputs-{study.stem}"
        out = Path(given).absolute() if given else study.parent / beside
        return {"OUTPUT": str(out), **Job(self, parameters, context, feedback).run(study, out)}

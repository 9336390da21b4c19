"""What our dialogs add to Processing's own: questions, notices, and a new folder for each study."""

from __future__ import annotations

import json
from itertools import count
from pathlib import Path
from typing import Any

from qgis.core import Qgis
from qgis.PyQt.QtCore import QStandardPaths, QTimer

from . import window
from .algorithms import QUESTIONS
from .command import BAR
from .installation import text
from .processing_dialog import ProcessingDialog, ProcessingPanel
from .question_box import QuestionBox

_ANSWER_FIRST = text("Answer the questions at the top of the form, then run.")


class AskingDialog(ProcessingDialog):
    """Its panel is a `PagePanel`, and its algorithm's `OUTPUT` is a study's folder."""

    def __init__(self, algorithm: Any, parent: Any = None) -> None:
        super().__init__(algorithm, parent=parent)
        algorithm.page_values = self.mainWidget().own_values
        self.algorithmFinished.connect(self._finished)

    def runAlgorithm(self) -> None:
        window.withdraw_notice(self.messageBar())
        if missing := self.mainWidget().missing():
            window.notify(missing, Qgis.MessageLevel.Warning, bar=self.messageBar())
        else:
            self.mainWidget().starting()
            super().runAlgorithm()

    def createFeedback(self) -> Any:
        self._last_feedback = super().createFeedback()
        self._last_feedback.setProperty(BAR, self.messageBar())
        return self._last_feedback

    def _finished(self, ok: bool, results: dict[str, Any], *_: Any) -> None:
        self.mainWidget().ended(ok, self._last_feedback)
        if ok:
            window.offer_results(Path(results["OUTPUT"], "outputs"), self.messageBar())
        elif self.mainWidget().questions.has_open():
            self.return_to_form()
            window.notify(_ANSWER_FIRST, Qgis.MessageLevel.Warning, bar=self.messageBar())

    def return_to_form(self) -> None:
        QTimer.singleShot(0, self.showParameters)  # Once Processing has shown its log.


class PagePanel(ProcessingPanel):
    """Takes Processing's widgets, by name, for a page of our own to lay out."""

    def __init__(self, dialog: Any) -> None:
        super().__init__(dialog)
        self._dialog = dialog
        self._widgets = {name: each.wrappedWidget() for name, each in self.wrapper_of.items()}
        for wrapper in self.wrapper_of.values():
            if (label := wrapper.wrappedLabel()) is not None:
                self._put_away(label)
        self.questions = QuestionBox()

    def _put_away(self, widget: Any) -> None:
        """Hiding is not enough: the advanced box shows all that it holds when it is opened."""
        widget.setParent(self)
        widget.hide()

    def _place(self, widget: Any, like: str, stretch: int = 0) -> None:
        """Add a widget where the parameter `like` belongs: on the page, or among the advanced."""
        self.addParameterWidget(self.algorithm().parameterDefinition(like), widget, stretch)

    def _set(self, name: str, value: Any) -> None:
        self.wrapper_of[name].setParameterValue(value, self.context)

    def _value(self, name: str) -> Any:
        return self.wrapper_of[name].parameterValue()

    def _still_to_choose(self, name: str) -> str:
        title = self.algorithm().parameterDefinition(name).description()
        return text("Still to choose: {what}", what=title)

    def missing(self) -> str:
        """A message naming what the user must still choose, or "" if it can run."""
        raise NotImplementedError

    def own_values(self) -> dict[str, Any]:
        """The values that replace those of Processing's widgets."""
        raise NotImplementedError

    def starting(self) -> None:
        """Called before a run."""

    def ended(self, ok: bool, feedback: Any) -> None:
        """Show the questions that the run raised."""
        if asked := feedback.property(QUESTIONS):
            self.questions.ask(json.loads(asked))


def new_folder(project: Any, name: str) -> Path:
    """An unused folder beside the project, or else among the user's documents."""
    documents = QStandardPaths.writableLocation(QStandardPaths.StandardLocation.DocumentsLocation)
    parent = Path(project.homePath() or documents, "Zilzal")
    folders = (parent / f"{name} {number}" for number in count(1))
    return next(folder for folder in folders if not folder.exists())

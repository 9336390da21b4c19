"""The first hour's dialog: one short page, on which only the magnitude is left to type."""

from __future__ import annotations

import json
from pathlib import Path
from typing import Any

from qgis.core import QgsDistanceArea, QgsPointXY, QgsProject
from qgis.PyQt.QtCore import Qt
from qgis.PyQt.QtWidgets import QButtonGroup, QGridLayout, QLabel, QRadioButton, QWidget

from ..algorithms import FAILURE
from ..dialog_base import AskingDialog, PagePanel, new_folder
from ..form.page import KindSelector
from ..installation import INSTALLATION, LANGUAGE, LANGUAGE_NAMES, directed, text
from ..parameter_values import Values
from ..question_box import wrapped_label

_TYPED = ["MAGNITUDE", "DEPTH", "TIME"]
_SOURCES = {
    text("From the name of a place"): ["PLACE", *_TYPED],
    text("At a point clicked on the map"): ["EPICENTRE", *_TYPED],
    text("From an agency's event file"): ["EVENT"],
}
_ROWS = ("PLACE", "EPICENTRE", "EVENT", *_TYPED, "LANGUAGE", "OUTPUT")
_TIME_EXAMPLE = "\u202a2003-05-21T19:44\u202c"
"""Marked as left-to-right, or an Arabic line would show its parts in reverse."""
_ANOTHER_BEYOND_M = 100_000
"""Nearer than this, a click may be a better epicentre or an aftershock: only the user knows."""
_PROJECT_ENTRY = ("zilzal", "quake")
"""Where the project keeps its last earthquake."""


class Dialog(AskingDialog):
    size_in_lines = (38, 32)

    def __init__(self, algorithm: Any, parent: Any = None) -> None:
        super().__init__(algorithm, parent=parent)
        self.runAsBatchButton.hide()

    def make_panel(self) -> Panel:
        return Panel(self)


class Panel(PagePanel):
    def __init__(self, dialog: Any) -> None:
        super().__init__(dialog)
        self.source, self.failure = KindSelector(_SOURCES), wrapped_label("")
        self.new, self.same = QRadioButton(directed(text("A new earthquake"))), QRadioButton()
        self._which = QButtonGroup(self)
        self._labels: dict[str, Any] = {}
        self._started: dict[str, Any] = {}
        self._lay_out()
        self._describe_widgets()
        self._last: dict[str, Any] = json.loads(
            QgsProject.instance().readEntry(*_PROJECT_ENTRY)[0] or "{}"
        )
        for button, fill in ((self.new, self._fill_new), (self.same, self._fill_same)):
            self._which.addButton(button)
            button.clicked.connect(fill)
        self.source.currentIndexChanged.connect(self._show_source)
        for name in ("PLACE", "EVENT", *_TYPED):  # An answer names a whole earthquake.
            self.wrapper_of[name].widgetValueHasChanged.connect(lambda *_: self.questions.ask([]))
        self._fill_new()
        self._offer_last()
        self._show_source()

    def _lay_out(self) -> None:
        for name in self._widgets.keys() - set(_ROWS):
            self._put_away(self._widgets[name])
        grid = QGridLayout(page := QWidget())
        grid.setContentsMargins(0, 0, 0, 0)
        for widget in (self.failure, self.questions, self.new, self.same, self.source):
            grid.addWidget(widget, grid.rowCount(), 0, 1, 2)
        for row, name in enumerate(_ROWS, grid.rowCount()):
            title = self.algorithm().parameterDefinition(name).description()
            self._labels[name] = QLabel(directed(title))
            self._labels[name].setBuddy(self._widgets[name])
            grid.addWidget(self._labels[name], row, 0)
            grid.addWidget(self._widgets[name], row, 1)
        grid.setColumnStretch(1, 1)
        grid.setRowStretch(grid.rowCount(), 1)
        if LANGUAGE == "ar":
            page.setLayoutDirection(Qt.LayoutDirection.RightToLeft)
        self._place(page, like="PLACE", stretch=100)

    def _describe_widgets(self) -> None:
        self.failure.setStyleSheet("color: #d7191c; font-weight: bold;")
        self.failure.hide()
        self._labels["MAGNITUDE"].setStyleSheet("font-weight: bold;")
        for name, words in {
            "PLACE": text("Such as: 15 km NE of Béjaïa"),
            "MAGNITUDE": text("As announced, Mw if known"),
            "DEPTH": text("{value}, assumed", value=INSTALLATION["assumed"]["depth_km"]),
            "TIME": text("Just now. Or type it as {example}", example=_TIME_EXAMPLE),
        }.items():
            self._widgets[name].setPlaceholderText(directed(words))
        languages = self._widgets["LANGUAGE"]
        for position in range(languages.count()):
            languages.setItemText(position, LANGUAGE_NAMES[languages.itemData(position)])

    def _show_source(self, *_: Any) -> None:
        for name in (*self.source.used, *self.source.unused):
            for widget in (self._widgets[name], self._labels[name]):
                widget.setVisible(name in self.source.used)
        self.questions.ask([])
        if empty := self._empty():
            self._widgets[empty[0]].setFocus()

    def _empty(self) -> list[str]:
        """The parameters that are needed and not given."""
        needed = (name for name in self.source.used if name not in ("DEPTH", "TIME"))
        return [name for name in (*needed, "OUTPUT") if not self._value(name)]

    def _offer_last(self) -> None:
        """Ask whether this is the project's last earthquake, if it has one."""
        name = Path(self._last.get("OUTPUT", "")).name
        words = text("The earthquake of “{folder}”, better known", folder=name)
        self.same.setText(directed(words.replace("&", "&&")))
        for button in (self.new, self.same):
            button.setVisible(bool(self._last))

    def _fill_new(self, *_: Any) -> None:
        """Take a new folder, and drop what is left of the last earthquake."""
        for name in _TYPED:
            if self._value(name) == self._last.get(name):
                self._set(name, "")
        self._set("OUTPUT", str(new_folder(QgsProject.instance(), text("Earthquake"))))

    def _fill_same(self, *_: Any) -> None:
        """Take the last run's folder and language, and its other values where none was typed."""
        located = bool(self._value(self.source.used[0]))
        for name, value in self._last.items():
            if name in ("OUTPUT", "LANGUAGE") or not self._value(name):
                self._set(name, value)
        if not located:
            self.source.follow(self._last)

    def setParameters(self, parameters: dict[str, Any]) -> None:
        super().setParameters({key: parameters[key] for key in parameters.keys() - {"ANSWERS"}})
        self.source.follow(parameters)
        both = [
            Values(self.algorithm(), values, self.context).epicentre()
            for values in (parameters, self._last)
        ]
        points = [QgsPointXY(*each) for each in both if each]
        ruler = QgsDistanceArea()
        ruler.setEllipsoid("WGS84")
        if len(points) == len(both) and ruler.measureLine(*points) > _ANOTHER_BEYOND_M:
            self.new.setChecked(True)

    def missing(self) -> str:
        if self._last and not self._which.checkedButton():
            return text("Choose whether this is a new earthquake or the last one.")
        return self._still_to_choose(empty[0]) if (empty := self._empty()) else ""

    def own_values(self) -> dict[str, Any]:
        return {**dict.fromkeys(self.source.unused), "ANSWERS": self.questions.cells() or None}

    def starting(self) -> None:
        self.failure.hide()
        used = (name for name in _ROWS if name not in self.source.unused)
        self._started = {name: self._value(name) or "" for name in used}

    def ended(self, ok: bool, feedback: Any) -> None:
        """The command repeats no question that was answered, so a good run leaves the answers."""
        if not ok:
            super().ended(ok, feedback)
        if feedback.property(FAILURE) and not self.questions.has_open():
            self.failure.setText(directed(feedback.property(FAILURE)))
            self.failure.show()
            self._dialog.return_to_form()
        elif Path(self._started["OUTPUT"], "study.toml").exists():
            self._last = self._started
            QgsProject.instance().writeEntry(*_PROJECT_ENTRY, json.dumps(self._last))
            self._offer_last()
            self.same.setChecked(True)

"""Run inside QGIS: what a user does there, and the playing of a list of scenes."""

import csv
import faulthandler
import json
import os
import sys
import time
import traceback
from pathlib import Path

from qgis import core
from qgis.PyQt.QtCore import QEventLoop, QTimer
from qgis.PyQt.QtWidgets import QPushButton, QTextEdit

project = core.QgsProject.instance()


def play(*scenes):
    """Each scene's findings, or its traceback, go to seen.json. Then QGIS ends."""
    seen = {"uncaught": []}

    def go():
        faulthandler.enable(sys.__stderr__)  # A crash of QGIS then names its line.
        sys.excepthook = lambda *error: seen["uncaught"].append(traceback.format_exception(*error))
        for scene in scenes:
            try:
                seen[scene.__name__] = scene()
            except Exception:
                seen[scene.__name__] = {"traceback": traceback.format_exc()}
        Path("seen.json").write_text(json.dumps(seen, default=str), encoding="utf-8")
        core.QgsSettings().sync()
        os._exit(0)

    QTimer.singleShot(0, go)


def until(condition, most_s=240):
    loop, end = QEventLoop(), time.monotonic() + most_s
    while not condition():
        assert time.monotonic() < end, "it never happened"
        QTimer.singleShot(20, loop.quit)
        loop.exec()


def install():
    import pyplugin_installer

    pyplugin_installer.instance().installFromZipFile(str(Path("zilzal.zip").absolute()))
    provider = core.QgsApplication.processingRegistry().providerById("zilzal")
    return {"names": {each.id(): each.displayName() for each in provider.algorithms()}}


def memory_layer(name, kind, **types):
    """From `<name>.csv`, whose `wkt` is the geometry. Its other columns are text unless typed."""
    with Path(f"{name}.csv").open(encoding="utf-8") as file:
        rows = list(csv.DictReader(file))
    names = [column for column in rows[0] if column != "wkt"]
    fields = "".join(f"&field={column}:{types.get(column, 'string')}" for column in names)
    layer, features = core.QgsVectorLayer(kind + fields, name, "memory"), []
    for row in rows:
        features.append(feature := core.QgsFeature(layer.fields()))
        feature.setAttributes([row[column] or None for column in names])
        feature.setGeometry(core.QgsGeometry.fromWkt(row["wkt"]))
    assert layer.dataProvider().addFeatures(features)[0]
    layer.updateExtents()
    return project.addMapLayer(layer)


class Form:
    """The dialog of `zilzal:scenario`."""

    def __init__(self):
        import processing

        self.dialog = processing.createAlgorithmDialog("zilzal:scenario")
        self.panel = self.dialog.mainWidget()
        self.dialog.show()
        self.choose()

    def choose(self, **values):
        for name, value in values.items():
            self.panel.wrapper_of[name].setParameterValue(value, self.panel.context)
        until(lambda: not self.panel.is_guessing)

    def pick(self, label, words):
        row = [row[0] for row in self.labels()].index(label)
        choices = self.panel.table.cellWidget(row, 2)
        (position,) = (n for n in range(choices.count()) if words in choices.itemText(n))
        choices.setCurrentIndex(position)
        choices.activated.emit(position)

    def labels(self):
        table = self.panel.table
        return [
            [table.item(n, 0).text(), table.cellWidget(n, 2).currentText(), table.item(n, 3).text()]
            for n in range(table.rowCount())
        ]

    def log(self):
        return self.dialog.findChild(QTextEdit, "txtLog").toPlainText()

    def run(self):
        ended = []
        self.dialog.algorithmFinished.connect(lambda *outcome: ended.append(outcome))
        self.dialog.runButton().click()
        until(lambda: ended)
        return ended[0]


def buttons(bar):
    (notice,) = (item for item in bar.items() if item.title() == "Zilzal")
    return [button.text() for button in notice.findChildren(QPushButton)]


class Feedback(core.QgsProcessingFeedback):
    def __init__(self):
        super().__init__(False)
        self.errors = []

    def reportError(self, error, fatalError=False):
        self.errors.append(error)


def in_background(algorithm, parameters, meanwhile=lambda feedback: None):
    """As the toolbox runs it. `meanwhile` is called on the main thread until it ends."""
    if isinstance(algorithm, str):
        algorithm = core.QgsApplication.processingRegistry().algorithmById(algorithm)
    context, feedback, ended = core.QgsProcessingContext(), Feedback(), []
    context.setProject(project)
    task = core.QgsProcessingAlgRunnerTask(algorithm, parameters, context, feedback)
    task.executed.connect(lambda *outcome: ended.append(outcome))
    core.QgsApplication.taskManager().addTask(task)
    until(lambda: ended or (meanwhile(feedback) and False))
    return {"ok": ended[0][0], "results": ended[0][1], "errors": "\n".join(feedback.errors)}

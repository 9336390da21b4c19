"""Run inside QGIS: the first hour. test_first_hour_in_qgis.py judges what each scene saw."""

from pathlib import Path

from qgis import core
from qgis.PyQt.QtCore import QPoint, Qt
from qgis.PyQt.QtTest import QTest
from qgis.PyQt.QtWidgets import QApplication, QRadioButton
from qgis.utils import iface
from qgis_probe import colours_drawn
from qgis_user import Form, buttons, install, play, project, until

canvas = iface.mapCanvas()


class FirstHour(Form):
    """The dialog that the toolbar's button opens, after a click on the map if a point is given."""

    def __init__(self, *lon_lat):
        (action,) = (a for a in iface.pluginToolBar().actions() if "First hour" in a.text())
        action.trigger()
        if lon_lat:
            wgs84 = core.QgsCoordinateReferenceSystem("EPSG:4326")
            to_map = core.QgsCoordinateTransform(wgs84, project.crs(), project)
            point = to_map.transform(*lon_lat)
            canvas.setExtent(core.QgsRectangle.fromCenterAndSize(point, 20_000, 20_000))
            at = canvas.getCoordinateTransform().transform(point)
            pixel = QPoint(round(at.x()), round(at.y()))
            QTest.mouseClick(canvas.viewport(), Qt.MouseButton.LeftButton, pos=pixel)
        shown = (each for each in QApplication.topLevelWidgets() if each.isVisible())
        (self.dialog,) = (each for each in shown if hasattr(each, "runButton"))
        self.panel = self.dialog.mainWidget()

    def values(self):
        return self.dialog.createProcessingParameters()

    def type(self, name, words):
        self.panel.wrapper_of[name].wrappedWidget().setText(words)

    def notice(self):
        return self.dialog.messageBar().currentItem().text()


def study(folder):
    return Path(folder, "study.toml").read_text(encoding="utf-8")


def communes():
    layers = project.mapLayers().values()
    return [layer for layer in layers if "layername=geounits_quake" in layer.source()]


def by_place_in_an_empty_project():
    project.setPresetHomePath(str(Path.cwd()))
    form = FirstHour()
    form.panel.wrapper_of["MAPS"].setParameterValue(False, form.panel.context)
    form.type("PLACE", "Sidi Lakhdar")
    form.dialog.runButton().click()
    seen = {"stopped": form.notice()}
    form.type("MAGNITUDE", "5,5")
    seen["unanswered"] = form.run()[0]
    until(form.panel.questions.isVisible, 20)
    readings = form.panel.questions.findChildren(QRadioButton)
    seen["checked"] = [button.isChecked() for button in readings]
    readings[0].click()
    ok, outputs = form.run()
    assert ok, form.log()
    form.dialog.close()
    return seen | {"folder": outputs["OUTPUT"], "study": study(outputs["OUTPUT"])}


def by_a_click():
    project.setCrs(core.QgsCoordinateReferenceSystem("EPSG:32631"))
    iface.actionPan().trigger()
    until(canvas.layerCount)
    tool, form = canvas.mapTool(), FirstHour(3.65, 36.83)
    seen = {"tool_is_back": canvas.mapTool() == tool}
    QTest.keyClicks(form.dialog.focusWidget(), "68")
    form.panel.new.click()
    seen["refused"] = not form.run()[0]
    until(form.panel.failure.isVisible, 20)
    seen["failure"] = form.panel.failure.text()
    form.type("MAGNITUDE", "6.8")
    form.type("TIME", "2003-05-21T19:44")
    offers, bar, out = [], form.dialog.messageBar(), Path(form.values()["OUTPUT"], "outputs")

    def note_the_files(_):
        offers.append([buttons(bar), [path.name for path in out.glob("*.pdf")]])

    bar.widgetAdded.connect(note_the_files)
    ok, outputs = form.run()
    assert ok, form.log()
    form.dialog.close()
    (own,) = (layer for layer in communes() if str(out) in layer.source())
    colours = len(set(colours_drawn(own).values()))
    return seen | {"offers": offers, "colours": colours, "study": study(out.parent), **outputs}


def again_with_a_better_epicentre():
    form = FirstHour(3.6, 36.9)
    form.panel.wrapper_of["MAPS"].setParameterValue(False, form.panel.context)
    form.type("MAGNITUDE", "6.9")
    form.dialog.runButton().click()
    stopped = form.notice()
    form.panel.same.click()
    ok, outputs = form.run()
    assert ok, form.log()
    form.dialog.close()
    far = FirstHour(-0.6, 35.7)
    seen = {"far_is_new": far.panel.new.isChecked(), "far_folder": far.values()["OUTPUT"]}
    valid = [layer.isValid() for layer in communes()]
    return seen | {"stopped": stopped, "valid": valid, "study": study(outputs["OUTPUT"]), **outputs}


play(install, by_place_in_an_empty_project, by_a_click, again_with_a_better_epicentre)

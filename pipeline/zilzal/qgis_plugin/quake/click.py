"""Takes the epicentre from a click on the map, and opens the first hour's dialog on it."""

from __future__ import annotations

from typing import Any

from qgis.core import (
    Qgis,
    QgsCoordinateReferenceSystem,
    QgsCoordinateTransform,
    QgsCsException,
    QgsProject,
)
from qgis.gui import QgsMapToolEmitPoint
from qgis.PyQt.QtCore import Qt

from .. import window
from ..installation import text


class EpicentreClick(QgsMapToolEmitPoint):
    def __init__(self, iface: Any) -> None:
        super().__init__(iface.mapCanvas())
        self._bar = iface.messageBar()
        self._earlier_tool: Any = None
        self.deactivated.connect(lambda: window.withdraw_notice(self._bar))

    def begin(self) -> None:
        """Wait for the click, unless there is no map to click on."""
        canvas = self.canvas()
        if not (canvas.layerCount() and canvas.mapSettings().destinationCrs().isValid()):
            self._open({})
            return
        if canvas.mapTool() is not self:
            self._earlier_tool = canvas.mapTool()
            canvas.setMapTool(self)
        self._prompt(text("Click the epicentre on the map."), Qgis.MessageLevel.Info)

    def _prompt(self, message: str, level: Any) -> None:
        window.notify(
            message, level, {text("Give a place or a file instead"): lambda: self._open({})}
        )

    def end(self) -> None:
        """Give the map back the tool that it had."""
        if self.canvas().mapTool() is self:
            self.canvas().unsetMapTool(self)
            if self._earlier_tool is not None:
                self.canvas().setMapTool(self._earlier_tool)

    def keyPressEvent(self, event: Any) -> None:
        if event.key() == Qt.Key.Key_Escape:
            self.end()

    def canvasReleaseEvent(self, event: Any) -> None:
        if event.button() != Qt.MouseButton.LeftButton:
            self.end()
            return
        crs, wgs84 = self.canvas().mapSettings().destinationCrs(), "EPSG:4326"
        to_degrees = QgsCoordinateTransform(
            crs, QgsCoordinateReferenceSystem(wgs84), QgsProject.instance()
        )
        try:
            point = to_degrees.transform(event.mapPoint())
        except QgsCsException:
            self._prompt(
                text("That point is off the Earth. Click again."), Qgis.MessageLevel.Warning
            )
        else:
            self._open({"EPICENTRE": f"{point.x():.4f},{point.y():.4f} [{wgs84}]"})

    def _open(self, parameters: dict[str, str]) -> None:
        self.end()
        window.open_dialog("zilzal:quake", parameters)

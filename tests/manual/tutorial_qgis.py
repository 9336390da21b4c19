"""Run inside QGIS: opens the tutorial's project, and saves a picture of the window."""

import os
from pathlib import Path

from qgis.PyQt.QtCore import Qt, QTimer
from qgis.PyQt.QtWidgets import QDockWidget
from qgis.utils import iface


def open_project():
    window = iface.mainWindow()
    window.setGeometry(0, 0, 1280, 768)
    for panel in window.findChildren(QDockWidget):
        panel.setVisible(panel.objectName() == "Layers")
    window.resizeDocks([window.findChild(QDockWidget, "Layers")], [420], Qt.Orientation.Horizontal)
    iface.addProject(str(Path("outputs/my_town/project.qgz").absolute()))
    QTimer.singleShot(3000, save_picture)


def save_picture():
    iface.messageBar().clearWidgets()
    iface.mapCanvas().waitWhileRendering()
    iface.mainWindow().grab().save("qgis.png")
    Path("seen.json").write_text('"drawn"')
    os._exit(0)


QTimer.singleShot(0, open_project)

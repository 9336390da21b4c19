"""Dialogs, notices and map moves in QGIS's window. `qgis_process` has none, and skips them."""

from __future__ import annotations

from functools import partial
from pathlib import Path
from typing import Any, Callable

import qgis.utils
from qgis.core import Qgis, QgsProject
from qgis.PyQt import sip
from qgis.PyQt.QtCore import QTimer, QUrl
from qgis.PyQt.QtGui import QDesktopServices
from qgis.PyQt.QtWidgets import QPushButton

from .installation import text

_BUILDING_SCALE = 1500
_FOLLOWED = "zilzal_followed"
_notices: dict[Any, Any] = {}
"""Our last notice in each message bar."""
_dialogs: list[Any] = []
"""Those that we opened. From QGIS 4.2, one to which Python has no reference is destroyed."""


def open_dialog(algorithm_id: str, parameters: dict[str, Any]) -> None:
    """Not `execAlgorithmDialog`, which in QGIS 4.2 can fail on a dialog that closing deleted."""
    from processing import createAlgorithmDialog

    dialog = createAlgorithmDialog(algorithm_id, parameters)
    _dialogs[:] = [*(each for each in _dialogs if not sip.isdeleted(each)), dialog]
    dialog.show()


def stop_drawing() -> None:
    for canvas in qgis.utils.iface.mapCanvases() if qgis.utils.iface else ():
        canvas.stopRendering()


def offer_results(out: Path, bar: Any = None) -> None:
    files = {
        text("Open the bulletin"): out / "bulletin.pdf",
        text("Open the report"): out / "report.pdf",
        text("Web map"): out / "index.html",
        text("Folder"): out,
    }
    buttons = {label: partial(_open, path) for label, path in files.items() if path.exists()}
    notify(text("The results are ready."), Qgis.MessageLevel.Success, buttons, bar)


def offer_bulletin(path: Path, dialog_bar: Any) -> None:
    """In the window and in the dialog, which may hide it, while the run goes on."""
    buttons = {text("Open the bulletin"): partial(_open, path)}
    for bar in {None, dialog_bar}:
        notify(text("The bulletin is ready."), Qgis.MessageLevel.Success, buttons, bar)


def _open(path: Path) -> None:
    QDesktopServices.openUrl(QUrl.fromLocalFile(str(path)))


def offer_problems(layer: Any, refused: bool) -> None:
    key = layer.id()

    def show() -> None:
        if (found := QgsProject.instance().mapLayer(key)) is not None:
            qgis.utils.iface.showAttributeTable(found)

    message = text("Click a problem's row number in the table to go to its building.")
    level = Qgis.MessageLevel.Critical if refused else Qgis.MessageLevel.Warning
    notify(message, level, {text("Show the problems"): show})


def notify(message: str, level: Any, buttons: Any = (), bar: Any = None) -> None:
    """Show a notice in a message bar. It replaces our last one, so that a batch leaves only one."""
    if bar is None:
        if not qgis.utils.iface:
            return
        bar = qgis.utils.iface.messageBar()
    withdraw_notice(bar)
    notice = _notices[bar] = bar.createMessage("Zilzal", message)
    for label in buttons:
        notice.layout().addWidget(_button(label, buttons[label]))
    bar.pushWidget(notice, level, 0)


def withdraw_notice(bar: Any) -> None:
    earlier = _notices.pop(bar, None)
    if earlier is not None and not sip.isdeleted(earlier) and earlier in bar.items():
        bar.popWidget(earlier)


def _button(label: str, action: Callable[[], None]) -> Any:
    button = QPushButton(label)
    button.setAutoDefault(False)
    button.clicked.connect(lambda: action())
    return button


def go_to_selected(layer: Any) -> None:
    """From now on, selecting a row of the layer brings the map to it."""
    if not qgis.utils.iface or layer.property(_FOLLOWED):
        return
    canvas, key = qgis.utils.iface.mapCanvas(), layer.id()

    def go() -> None:
        problems = QgsProject.instance().mapLayer(key)
        if problems is not None and any(row.hasGeometry() for row in problems.selectedFeatures()):
            canvas.zoomToSelected(problems)
            if problems.selectedFeatureCount() == 1:
                canvas.zoomScale(min(canvas.scale(), _BUILDING_SCALE))
                canvas.flashFeatureIds(problems, problems.selectedFeatureIds())

    layer.setProperty(_FOLLOWED, True)
    layer.selectionChanged.connect(go)


def bring_into_view(layer: Any, always: bool) -> None:
    """Zoom to the layer after a delay, since an empty project first sets its own view."""
    key = layer.id()

    def zoom() -> None:
        canvas, found = qgis.utils.iface.mapCanvas(), QgsProject.instance().mapLayer(key)
        if found is not None:
            extent = canvas.mapSettings().layerExtentToOutputExtent(found, found.extent())
            if always or not canvas.extent().intersects(extent):
                canvas.zoomToFeatureExtent(extent)

    if qgis.utils.iface:
        QTimer.singleShot(200, zoom)

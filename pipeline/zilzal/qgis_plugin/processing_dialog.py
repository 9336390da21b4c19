"""Processing's dialog and its panel of parameters, made alike across the versions of QGIS.

Up to QGIS 4.0 the dialog is a `QDialog`. From 4.2 it is a widget, which QGIS puts in a window or a
dock. From 4.4 the panel is written in C++, and calls no method that Python overrides.
"""

from __future__ import annotations

from typing import Any

from processing.tools.dataobjects import createContext
from qgis.gui import QgsProcessingParametersWidget
from qgis.PyQt.QtCore import QSize
from qgis.PyQt.QtWidgets import QDialog, QGroupBox, QTextBrowser

try:
    from processing.gui.algorithm_widget import AlgorithmWidget as QgisDialog
except ImportError:
    from processing.gui.AlgorithmDialog import AlgorithmDialog as QgisDialog

_PANEL_IS_NATIVE = hasattr(QgsProcessingParametersWidget, "wrappers")
if _PANEL_IS_NATIVE:
    from qgis.gui import QgsProcessingParametersWidget as QgisPanel
else:
    from processing.gui.ParametersPanel import ParametersPanel as QgisPanel


class ProcessingDialog(QgisDialog):
    size_in_lines: tuple[int, int]
    """The width and height that the page needs, in heights of a line of text."""

    def __init__(self, algorithm: Any, parent: Any = None) -> None:
        super().__init__(algorithm, parent=parent)
        self.findChild(QTextBrowser, "textShortHelp").hide()
        self._fit_window(QSize())

    def make_panel(self) -> ProcessingPanel:
        raise NotImplementedError

    def getParametersPanel(self, *_: Any) -> ProcessingPanel:
        """Called up to QGIS 4.2."""
        return self.make_panel()

    def createParametersPanel(self, *_: Any) -> ProcessingPanel:
        """Called from QGIS 4.4."""
        return self.make_panel()

    def setParameters(self, parameters: dict[str, Any]) -> None:
        self.mainWidget().setParameters(parameters)

    def showEvent(self, event: Any) -> None:
        """QGIS may have just given the window the size of another algorithm's."""
        super().showEvent(event)
        if not event.spontaneous():
            self._fit_window(self.window().size())

    def _fit_window(self, at_least: Any) -> None:
        if not isinstance(self.window(), QDialog):  # In a dock, the window is QGIS's own.
            return
        line, screen = self.fontMetrics().height(), self.screen().availableSize()
        needed = (QSize(*self.size_in_lines) * line).boundedTo(screen - QSize(0, 3 * line))
        self.window().resize(needed.expandedTo(at_least))


class ProcessingPanel(QgisPanel):
    """`wrapper_of` has Processing's wrapper for each parameter, and `context` is theirs."""

    def __init__(self, dialog: Any) -> None:
        if _PANEL_IS_NATIVE:
            super().__init__(dialog.algorithm(), False, None, dialog.messageBar(), dialog)
            if not self.wrappers():  # Some of 4.4's sources build them at once, and some do not.
                self.registerProcessingContextGenerator(dialog)
                self.initWidgets()
            wrappers, self.context = self.wrappers(), createContext()
            if (outputs := self.findChild(QGroupBox, "grpOutputs")) is not None:
                outputs.hide()  # Our pages take its only widget.
        else:
            super().__init__(dialog, dialog.algorithm())
            wrappers, self.context = self.wrappers.values(), self.processing_context
        self.wrapper_of = {each.parameterDefinition().name(): each for each in wrappers}

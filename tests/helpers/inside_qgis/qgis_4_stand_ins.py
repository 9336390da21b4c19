"""Run inside QGIS 3: its own dialog and panel, behind the names and calls of QGIS 4.

These are no QGIS 4. They follow a reading of its source, and run the plugin's branches for it.
"""

import sys
from contextlib import ExitStack, contextmanager
from types import SimpleNamespace
from unittest.mock import patch

import qgis.gui
from processing.gui.AlgorithmDialog import AlgorithmDialog
from processing.gui.ParametersPanel import ParametersPanel

DIALOG_MODULES = ("processing_dialog", "dialog_base", "form.dialog", "quake.dialog")


class Widget42(AlgorithmDialog):
    @property
    def rejected(self):
        raise AttributeError("a widget has no such signal")


class Widget44(Widget42):
    def __init__(self, alg, parent=None):
        self.getParametersPanel = lambda *_: self.createParametersPanel(False, None, None)
        super().__init__(alg, parent=parent)


class Wrappers(dict):
    """A method to the plugin, and still a dictionary to the panel of QGIS 3."""

    def __call__(self):
        return list(self.values())


class Panel44(ParametersPanel):
    wrappers = Wrappers()

    def __init__(self, algorithm, in_place, active_layer, message_bar, parent):
        with patch.object(ParametersPanel, "initWidgets", lambda _: None):
            super().__init__(parent, algorithm)
        self.wrappers = Wrappers()

    def registerProcessingContextGenerator(self, generator):
        assert isinstance(generator, Widget44)


def _forget_our_dialogs():
    for name in DIALOG_MODULES:
        sys.modules.pop(f"zilzal_qgis.{name}", None)


@contextmanager
def as_in(version):
    """Gives the class from which the plugin's dialogs must then derive."""
    widget = {"4.2": Widget42, "4.4": Widget44}[version]
    modules = {
        "processing.gui.algorithm_widget": SimpleNamespace(AlgorithmWidget=widget),
        "processing.gui.AlgorithmDialog": None,
    }
    with ExitStack() as stack:
        if version == "4.4":
            modules["processing.gui.ParametersPanel"] = None
            stack.enter_context(patch.object(qgis.gui, "QgsProcessingParametersWidget", Panel44))
        stack.enter_context(patch.dict(sys.modules, modules))
        _forget_our_dialogs()
        yield widget

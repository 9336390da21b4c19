"""Each Qt name that the plugin uses in QGIS 3's PyQt5 is also in QGIS 4's PyQt6."""

import json
import shutil
import subprocess
from pathlib import Path

import pytest

from zilzal.base.resources import PACKAGE

PROBE = Path(__file__).parents[1] / "helpers/inside_qgis/qt_names.py"
PYTHON = [shutil.which("python3", path="/usr/bin"), "-I"]
QT5_ONLY = """
from qgis.PyQt.QtCore import QRegExp, Qt, QVariant
from qgis.PyQt.QtWidgets import QDialog
dialog.exec_(Qt.AlignRight, Qt.AlignmentFlag.AlignLeft, QVariant.Int)
"""


@pytest.fixture(autouse=True, scope="module")
def both_bindings():
    if not PYTHON[0] or subprocess.run([*PYTHON, "-c", "import PyQt5.sip, PyQt6.sip"]).returncode:
        pytest.skip("PyQt is not installed (Debian: python3-pyqt5 and python3-pyqt6)")


def lost_in_qt6(*files):
    old, new = (
        set(json.loads(subprocess.check_output([*PYTHON, PROBE, binding, *files])))
        for binding in ("PyQt5", "PyQt6")
    )
    return old - new


def test_the_plugin_uses_no_name_that_qt6_lost():
    # The plugin takes these of points and layers, not of events.
    namesakes = {"QMouseEvent.x", "QMouseEvent.y", "QMouseEvent.source"}
    assert lost_in_qt6(*(PACKAGE / "qgis_plugin").rglob("*.py")) - namesakes == set()


def test_lost_classes_methods_and_unscoped_enums_would_be_found(tmp_path):
    (path := tmp_path / "old.py").write_text(QT5_ONLY)
    assert lost_in_qt6(path) == {"QRegExp", "QDialog.exec_", "Qt.AlignRight", "QVariant.Int"}

"""Run in QGIS's Python as `qt_names.py PyQt6 FILE...`: prints the Qt names that a binding has.

It tries each class that the files import, each dotted name that begins with one, and, as a value's
type is unknown, each of the files' attributes on each class.
"""

import ast
import json
import sys
from contextlib import suppress
from operator import attrgetter
from pathlib import Path
from types import SimpleNamespace

NOT_IMPORTED = "from qgis.PyQt.QtGui import QFontMetrics, QKeyEvent, QMouseEvent, QScreen"
"""The classes whose values Qt gives to the plugin."""

binding, *files = sys.argv[1:]
sources = [NOT_IMPORTED, *(Path(file).read_bytes() for file in files)]
nodes = [node for source in sources for node in ast.walk(ast.parse(source))]
classes = {}
for node in nodes:
    if isinstance(node, ast.ImportFrom) and (node.module or "").startswith("qgis.PyQt"):
        for name in (alias.name for alias in node.names):
            module = node.module.replace("qgis.PyQt", binding)
            if (module, name) == ("PyQt6.QtWidgets", "QAction"):  # qgis.PyQt keeps its old place.
                module = "PyQt6.QtGui"
            with suppress(AttributeError):
                classes[name] = getattr(__import__(module, fromlist=[name]), name)

tried, found = set(classes), []
for node in nodes:
    if isinstance(node, ast.Attribute):
        dotted = ast.unparse(node)
        tried |= {dotted} if dotted.partition(".")[0] in classes else set()
        # In Qt 5, a scoped enum's member is also its class's.
        if not node.attr[0].isupper():
            tried |= {f"{name}.{node.attr}" for name in classes}
for name in sorted(tried):
    with suppress(AttributeError):
        attrgetter(name)(SimpleNamespace(**classes))
        found.append(name)
print(json.dumps(found))

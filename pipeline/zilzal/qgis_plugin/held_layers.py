"""Closes the project's result layers while a run replaces their files, and reopens them after."""

from __future__ import annotations

import os
from pathlib import Path
from typing import Any

from qgis.core import (
    QgsDataProvider,
    QgsMapLayerStyle,
    QgsProcessingException,
    QgsProviderRegistry,
    QgsReadWriteContext,
)
from qgis.PyQt.QtXml import QDomDocument

from . import window
from .installation import text


def is_output(layer: Any, out: Path) -> bool:
    """Whether the layer reads a file that a run writes. Other files in `out` may be the user's."""
    if layer.providerType() not in ("ogr", "gdal"):
        return False
    parts = QgsProviderRegistry.instance().decodeUri(layer.providerType(), layer.source())
    path, folder = (Path(os.path.realpath(each)) for each in (parts.get("path") or "", out))
    if path.parent == folder:
        return (
            path.stem == "results"
            or path.match("buildings_*.parquet")
            or path.name == "annual_buildings.parquet"
        )
    return path.parent in (folder / "rasters", folder / "maps")


def close_spare_connections(layer: Any) -> None:
    """Close pooled OGR connections, which QGIS otherwise keeps open until it is next idle."""
    if layer.providerType() == "ogr":
        layer.dataProvider().reloadData()


class HeldLayers:
    """The layers open on an output folder. Each keeps its id, and so its layouts and joins."""

    def __init__(self, project: Any, out: Path) -> None:
        self._project, self._out = project, out
        self._released: dict[str, tuple[str, Any]] = {}

    def release(self) -> None:
        layers = [each for each in self._project.mapLayers().values() if is_output(each, self._out)]
        for layer in layers:
            if layer.isEditable():
                message = text("Stop editing {layer}, and run again.", layer=layer.name())
                raise QgsProcessingException(message)
        window.stop_drawing()
        for layer in layers:
            style = QgsMapLayerStyle()
            style.readFromLayer(layer)
            self._released[layer.id()] = (layer.source(), style)
            if layer.isValid():
                self._remember(layer)
                close_spare_connections(layer)
        for layer in layers:
            _point_at(layer, str(self._out / ".being-computed"))

    def _remember(self, layer: Any) -> None:
        """Store the layer's XML, so that a project saved during the run keeps the real source."""
        document, context = QDomDocument(), QgsReadWriteContext()
        context.setPathResolver(self._project.pathResolver())
        element = document.createElement("maplayer")
        layer.writeLayerXml(element, document, context)
        document.appendChild(element)
        layer.setOriginalXmlProperties(document.toString())

    def restore(self) -> None:
        found = ((self._project.mapLayer(key), *was) for key, was in self._released.items())
        layers = [each for each in found if each[0] is not None]
        for layer, source, _ in layers:
            _point_at(layer, source)
        for layer, _, style in layers:
            if layer.isValid():
                style.writeToLayer(layer)
                layer.triggerRepaint()
        self._released.clear()


def _point_at(layer: Any, source: str) -> None:
    options = QgsDataProvider.ProviderOptions()
    layer.setDataSource(source, layer.name(), layer.providerType(), options, False)

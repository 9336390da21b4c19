"""The results in the layer panel: a study's group, with one for each scenario and annual risk."""

from __future__ import annotations

import hashlib
import json
import os
from collections.abc import Iterator
from dataclasses import dataclass, replace
from pathlib import Path
from typing import Any

from qgis.core import Qgis, QgsProviderRegistry, QgsVectorLayer

from .held_layers import close_spare_connections
from .installation import text

OWNER = "zilzal/owner"
"""The property by which our layers and groups name their output folder, or their study."""
TOWN = ("geounits", "buildings", "annual_geounits", "annual_buildings")
"""How the names of the layers that show the town begin."""
_KEY, _STYLE = "zilzal/key", "zilzal/style"
_MOST_BUILDINGS_SHOWN = 100_000


@dataclass
class _LayerSpec:
    key: str
    name: str
    source: str
    on: bool = True


def owner_name(path: Path) -> str:
    return os.path.normcase(os.path.realpath(path))


class ResultLayers:
    """Adds a run's layers. A rerun keeps those that are there, and any style that the user set."""

    def __init__(self, project: Any, out: Path) -> None:
        self._project, self._owner = project, owner_name(out)
        self.summary = json.loads((out / "summary.json").read_bytes())
        registry = QgsProviderRegistry.instance().providerMetadata("ogr")
        flags = Qgis.SublayerQueryFlags(Qgis.SublayerQueryFlag.ResolveGeometryType)
        self._parts = registry.querySublayers(str(out / "results.gpkg"), flags)
        self._earlier = {
            layer.customProperty(_KEY): layer
            for layer in project.mapLayers().values()
            if layer.customProperty(OWNER) == self._owner
        }
        self._to_expand: list[Any] = []
        self.shown: dict[str, Any] = {}

    def load(self) -> None:
        summary, root = self.summary, self._project.layerTreeRoot()
        top = self._group(root, "", f"Zilzal — {summary['name']}", at=0)
        for spec in self._tables("problems", text("Problems"), where="lon IS NOT NULL"):
            self._place(spec, top, 0)
        for scenario, caption in summary["captions"].items():
            group = self._group(top, scenario, caption, on=scenario == summary["headline"])
            for position, spec in enumerate(self._of_scenario(scenario)):
                self._place(spec, group, position)
        if annual := summary.get("annual"):
            name = " — ".join(filter(None, [text("Annual risk"), annual["caveat"]]))
            group = self._group(top, "(annual)", name, on=not summary["scenarios"])
            for position, spec in enumerate(self._of_a_year()):
                self._place(spec, group, position)
        for group in self._to_expand:  # The panel would ignore it while they are empty.
            group.setExpanded(True)
        stale = [layer.id() for key, layer in self._earlier.items() if key not in self.shown]
        self._project.removeMapLayers(stale)
        for group in top.findGroups():
            if group.customProperty(OWNER) == self._owner and not group.children():
                top.removeChildNode(group)

    def _of_scenario(self, scenario: str) -> Iterator[_LayerSpec]:
        own = f"scenario = '{scenario}'"
        yield from self._tables("epicentres", text("Epicentre"), own)
        yield from self._tables("ruptures", text("Rupture, seen from above"), own)
        yield from self._tables(f"facilities_{scenario}", text("Facilities"))
        ranking = text("Streets: chance of being blocked, % (a ranking)")
        yield from self._tables(f"streets_{scenario}", ranking, on=False)
        totals, name = self.summary["scenarios"][scenario], text("Damage ratio by building, %")
        yield from self._buildings(f"buildings_{scenario}", name, totals)
        for table in ("open_space_points", "open_spaces"):
            for spec in self._tables(table, text("Open spaces")):
                yield replace(spec, key=f"{spec.key}|{scenario}")  # Each scenario has a copy.
        yield from self._tables(f"geounits_{scenario}", text("Damage ratio by district, %"))

    def _of_a_year(self) -> Iterator[_LayerSpec]:
        """A district's default style shows the deaths or, with no people, the collapses."""
        totals = self.summary["annual"]
        yield from self._tables("facilities", text("Facilities"))
        name = text("Yearly chance of the worst damage, by building")
        yield from self._buildings("annual_buildings", name, totals)
        name = text("Deaths a year, by district")
        name = text("Collapses a year, by district") if totals["annual_deaths"] is None else name
        yield from self._tables("annual_geounits", name)

    def _buildings(self, table: str, name: str, totals: dict[str, Any]) -> Iterator[_LayerSpec]:
        spread, few = self.summary["spread"], totals["buildings"] <= _MOST_BUILDINGS_SHOWN
        name = text("Spread counts, not real buildings") if spread else name
        return self._tables(table, name, on=few and not spread)

    def _tables(
        self, table: str, name: str, where: str = "", on: bool = True
    ) -> Iterator[_LayerSpec]:
        """A table of both points and footprints is two layers in QGIS."""
        for number, part in enumerate(part for part in self._parts if part.name() == table):
            source = part.uri() + (f"|subset={where}" if where else "")
            yield _LayerSpec(f"{table}|{number}|{where}|{name}", name, source, on)

    def _group(self, parent: Any, key: str, name: str, on: bool = True, at: int = -1) -> Any:
        for group in self._project.layerTreeRoot().findGroups(recursive=True):
            ours = group.customProperty(OWNER) == self._owner
            if ours and group.customProperty(_KEY) == f"/{key}":
                group.setName(name)
                return group
        group = parent.insertGroup(at, name)
        group.setCustomProperty(OWNER, self._owner)
        group.setCustomProperty(_KEY, f"/{key}")
        group.setItemVisibilityChecked(on)
        group.setExpanded(False)
        if on:
            self._to_expand.append(group)
        return group

    def _place(self, spec: _LayerSpec, group: Any, position: int) -> None:
        fresh = QgsVectorLayer(spec.source, spec.name, "ogr")
        if not (fresh.isValid() and _has_shapes(fresh)):
            return
        layer = self._earlier.get(spec.key)
        if layer is None or not layer.isValid():
            self._project.removeMapLayers([layer.id()] if layer is not None else [])
            layer = self._project.addMapLayer(fresh, False)
            node = group.insertLayer(min(position, len(group.children())), layer)
            node.setItemVisibilityChecked(spec.on)
            node.setExpanded(spec.key.startswith(TOWN) and spec.on)
            self._mark(layer, spec.key)
        elif layer.customProperty(_STYLE) == _style_digest(layer):
            layer.loadDefaultStyle()  # The classes follow the figures.
            layer.triggerRepaint()
            self._mark(layer, spec.key)
        self.shown[spec.key] = layer

    def _mark(self, layer: Any, key: str) -> None:
        layer.setCustomProperty(OWNER, self._owner)
        layer.setCustomProperty(_KEY, key)
        layer.setCustomProperty(_STYLE, _style_digest(layer))

    def first(self, *starts: str) -> Any:
        """The first layer whose table's name has one of these prefixes, or None."""
        found = (layer for s in starts for key, layer in self.shown.items() if key.startswith(s))
        return next(found, None)


def _has_shapes(layer: Any) -> bool:
    rows = layer.getFeatures()
    found = any(row.hasGeometry() for row in rows)
    rows.close()
    close_spare_connections(layer)
    return found


def _style_digest(layer: Any) -> str:
    drawn = layer.renderer().dump() if layer.renderer() else ""
    return hashlib.sha256(drawn.encode()).hexdigest()

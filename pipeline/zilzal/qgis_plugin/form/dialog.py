"""The form's dialog: Processing's own, with guessed fields filled in as layers are chosen."""

from __future__ import annotations

import json
from functools import partial
from typing import Any

from qgis.core import (
    Qgis,
    QgsProcessingException,
    QgsProcessingFeatureSourceDefinition,
    QgsProcessingUtils,
    QgsProject,
    QgsVectorLayer,
)
from qgis.PyQt.QtCore import QTimer
from qgis.PyQt.QtWidgets import QLabel, QSizePolicy

from .. import window
from ..dialog_base import AskingDialog, PagePanel, new_folder
from ..installation import directed, text
from ..result_layers import OWNER
from .guessing import GuessTask
from .label_table import LabelTable
from .page import FormPage
from .parameters import FIELDS, LAYERS

_GUESSED = ("BUILDINGS", "GEOUNITS", "VS30_LAYER")
_ADVANCED = ("MIX", "ROUGH_DATUM", "MAPS", "LOAD")
_OWN_VALUES = ("GUESS", "LABELS", "ANSWERS")
"""The parameters whose own widgets are hidden."""
_PROJECT_ENTRY = ("zilzal", "form")
"""Where the project keeps the form as it was last run."""


class Dialog(AskingDialog):
    size_in_lines = (66, 42)

    def __init__(self, algorithm: Any, parent: Any = None) -> None:
        super().__init__(algorithm, parent=parent)
        self.mainWidget().begin()

    def make_panel(self) -> Panel:
        return Panel(self)


class Panel(PagePanel):
    def __init__(self, dialog: Any) -> None:
        super().__init__(dialog)
        self.table = LabelTable()
        self._lay_out()
        self._guesses: dict[str, Any] = {}
        self._guessing: GuessTask | None = None
        self._guessed_town: str | None = None
        self._chosen = dict.fromkeys(LAYERS, "")
        self._to_fill: set[str] = set()
        """The layers whose fields wait for our guesses."""
        self._guess_timer = QTimer(self)
        self._guess_timer.setSingleShot(True)
        self._guess_timer.timeout.connect(self._guess)
        for name in LAYERS:
            self.wrapper_of[name].widgetValueHasChanged.connect(partial(self._layer_chosen, name))
        self.wrapper_of["TYPOLOGY"].widgetValueHasChanged.connect(self._label_field_chosen)
        self.wrapper_of["LIBRARY"].widgetValueHasChanged.connect(self._fill_table)

    def _lay_out(self) -> None:
        """`FormPage` takes all but the advanced parameters."""
        parameters = self.algorithm().parameterDefinitions()
        titles = {each.name(): each.description() for each in parameters}
        self.page = FormPage(self._widgets, titles, self.table, self.questions)
        self.page.setSizePolicy(QSizePolicy.Policy.Preferred, QSizePolicy.Policy.Expanding)
        self._place(self.page, like="BUILDINGS", stretch=100)
        self._place(QLabel(directed(titles["MIX"])), like="MIX")
        for name in _ADVANCED:
            self._place(self._widgets[name], like="MIX")
        for name in _OWN_VALUES:
            self._put_away(self._widgets[name])

    def _layer(self, name: str) -> Any:
        value = self._value(name)
        if isinstance(value, QgsProcessingFeatureSourceDefinition):
            value = value.source.staticValue()
        if not isinstance(value, str):
            return value if isinstance(value, QgsVectorLayer) else None
        return QgsProcessingUtils.mapLayerFromString(value, self.context)

    def begin(self) -> None:
        """Restore the project's last form, or else take its largest layer as the buildings."""
        project = QgsProject.instance()
        last = json.loads(project.readEntry(*_PROJECT_ENTRY)[0] or "{}")
        if last and all(project.mapLayer(last[name]) for name in LAYERS if last.get(name)):
            self.setParameters(last)
            self._take_selected_fault()
            return
        vectors = (
            each for each in project.mapLayers().values() if isinstance(each, QgsVectorLayer)
        )
        if own := [each for each in vectors if each.isSpatial() and not each.customProperty(OWNER)]:
            self._set("BUILDINGS", max(own, key=lambda layer: layer.featureCount()).id())
        for name in LAYERS:
            self._layer_chosen(name)
        self._set("OUTPUT", str(new_folder(project, text("Scenario"))))

    def _layer_chosen(self, name: str, *_: Any) -> None:
        layer = self._layer(name)
        key = layer.id() if layer is not None else ""
        if key == self._chosen[name]:
            return
        self._chosen[name] = key
        if name == "FAULT":
            if layer is not None:
                layer.selectionChanged.connect(self._take_selected_fault)
            self._take_selected_fault()
            return
        if name == "BUILDINGS":
            self._guesses, self.table.picked = {}, {}
        for field in (field for field in FIELDS if FIELDS[field][0] == name):
            self._set(field, None)
        self.questions.ask([])
        self._to_fill.add(name)
        self._guess_soon()

    def _take_selected_fault(self, *_: Any) -> None:
        if (layer := self._layer("FAULT")) is not None and layer.selectedFeatureCount():
            self._set("FAULT", QgsProcessingFeatureSourceDefinition(layer.id(), True))

    def _guess_soon(self) -> None:
        self._stop_guessing()
        self._guess_timer.start(150)

    def _stop_guessing(self) -> None:
        self._guess_timer.stop()
        if self._guessing is not None:
            self._guessing.abandon()
        self._guessing = None

    @property
    def is_guessing(self) -> bool:
        return self._guess_timer.isActive() or self._guessing is not None

    def _guess(self) -> None:
        chosen = {LAYERS[name]: self._layer(name) for name in _GUESSED}
        if chosen["buildings"] is None:
            self._fill_table()
            return
        try:
            layers = {key: layer for key, layer in chosen.items() if layer is not None}
            self._guessing = GuessTask(layers, self._guessed)
        except QgsProcessingException as error:
            self._guessed({}, str(error))
            return
        self.destroyed.connect(self._guessing.abandon)
        self._guessing.start()
        self._fill_table()

    def _guessed(self, guesses: dict[str, Any], failure: str) -> None:
        self._guessing, self._guesses = None, guesses
        if failure:
            window.notify(failure, Qgis.MessageLevel.Critical, bar=self._dialog.messageBar())
        else:
            window.withdraw_notice(self._dialog.messageBar())
            for field, (layer, role, _) in FIELDS.items():
                if layer in self._to_fill and not self._value(field):
                    self._set(field, guesses["columns"][LAYERS[layer]].get(role))
            if "BUILDINGS" in self._to_fill and not self._value("LIBRARY"):
                self._label_field_chosen()
            if self._to_fill and (self._value("TITLE") or None) in (None, self._guessed_town):
                self._guessed_town = guesses["town"]
                self._set("TITLE", self._guessed_town)
            self._to_fill.clear()
        self.page.show_zone(guesses.get("zone"))
        self._fill_table()

    def _labels(self) -> Any:
        return self._guesses.get("labels", {}).get(self._value("TYPOLOGY") or "")

    def _label_field_chosen(self, *_: Any) -> None:
        if self._guesses:
            usual = self._guesses["library"]
            self._set("LIBRARY", labels["library"] if (labels := self._labels()) else usual)
        self._fill_table()

    def _fill_table(self, *_: Any) -> None:
        labels = self._labels()
        self.table.fill(labels["rows"] if labels else [], self._value("LIBRARY"))
        self.page.status.setText(self._status())

    def _status(self) -> str:
        if self.is_guessing:
            return text("Reading the layers") + "…"
        if not self._guesses:
            return ""
        if not self._value("TYPOLOGY"):
            if self._guesses["in_algeria"]:
                return text("With no field of typologies, Algeria's mix of buildings is assumed.")
            return text("Choose the field of typologies, or a mix in the advanced parameters.")
        if not self._labels():
            return text("This field has too many labels to list.")
        if not self._value("LIBRARY"):
            return text("Choose the library: two of them read these labels differently.")
        return text("These are guesses: check each field, and each typology.")

    def missing(self) -> str:
        if self.is_guessing:
            return text("The layers are still being read. Check the guesses, then run.")
        if self._labels() and not self._value("LIBRARY"):
            return self._status()
        # The table lists the labels of the whole layer, and a selection may not hold them all.
        selection = getattr(self._value("BUILDINGS"), "selectedFeaturesOnly", False)
        if not selection and (labels := self.table.without_typology()):
            return text("Choose a typology for the label {label}.", label=labels[0])
        for needed in (self.page.ground.used[0], self.page.earthquake.used[0]):
            if needed not in ("VS30", "ZONE") and not self._value(needed):
                return self._still_to_choose(needed)
        return ""

    def own_values(self) -> dict[str, Any]:
        """The values that no widget holds. `GUESS` goes off once the guesses are filled in."""
        unused = dict.fromkeys(self.page.ground.unused | self.page.earthquake.unused)
        kept = [cell for pair in self.table.picked.items() for cell in pair]
        labels = self.table.cells() if self._labels() else kept
        tables = {"LABELS": labels or None, "ANSWERS": self.questions.cells() or None}
        return {**unused, **tables, "GUESS": bool(self._to_fill)}

    def setParameters(self, parameters: dict[str, Any]) -> None:
        if not parameters:
            return
        self._guesses = {}
        super().setParameters(
            {key: parameters[key] for key in parameters.keys() - {"LABELS", "ANSWERS"}}
        )
        self.questions.ask([])
        for name in LAYERS:
            layer = self._layer(name)
            self._chosen[name] = layer.id() if layer is not None else ""
        cells = parameters.get("LABELS") or []
        self.table.picked = dict(zip(cells[::2], cells[1::2]))
        self._to_fill = set(_GUESSED) if parameters.get("GUESS", True) else set()
        self.page.ground.follow(parameters)
        self.page.earthquake.follow(parameters)
        self._guess_soon()

    def starting(self) -> None:
        """Keep the form in the project."""
        values = {name: self._value(name) for name in self.wrapper_of}
        values.update({name: self._chosen[name] or None for name in LAYERS})
        values.update(self.own_values())
        plain = (str, float, int, list)
        kept = {name: value for name, value in values.items() if isinstance(value, plain)}
        QgsProject.instance().writeEntry(*_PROJECT_ENTRY, json.dumps(kept))

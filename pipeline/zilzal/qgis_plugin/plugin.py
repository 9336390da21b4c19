"""The Processing provider, its setting, and the buttons for the form and for the first hour."""

from __future__ import annotations

from typing import Any, Callable

from qgis.core import QgsApplication, QgsProcessingProvider
from qgis.PyQt.QtGui import QIcon

from . import window
from .algorithms import Check, Run
from .command import SETTING
from .form.algorithm import Scenario
from .installation import ICON, INSTALLATION, text
from .quake.algorithm import Quake

_MENU = "&Zilzal"
_ON_TOOLBAR = 2


class Provider(QgsProcessingProvider):
    def id(self) -> str:
        return "zilzal"

    def name(self) -> str:
        return "Zilzal"

    def icon(self) -> Any:
        return QIcon(ICON)

    def svgIconPath(self) -> str:
        return ICON

    def versionInfo(self) -> str:
        return str(INSTALLATION["version"])

    def loadAlgorithms(self) -> None:
        for algorithm in (Scenario, Quake, Run, Check):
            self.addAlgorithm(algorithm())


class Plugin:
    def __init__(self, iface: Any) -> None:
        self._iface = iface
        self._provider: Provider | None = None
        self._actions: list[Any] = []

    def initProcessing(self) -> None:
        if self._provider is None:
            self._provider = Provider()
            QgsApplication.processingRegistry().addProvider(self._provider)

    def initGui(self) -> None:
        from processing.core.ProcessingConfig import ProcessingConfig, Setting

        from .quake.click import EpicentreClick

        self.initProcessing()
        title = text("The `zilzal` command, if not the one that wrote this plugin")
        setting = Setting("Zilzal", SETTING, title, "", valuetype=Setting.FILE)
        setting.read()
        ProcessingConfig.settingIcons["Zilzal"] = QIcon(ICON)
        ProcessingConfig.addSetting(setting)
        self._click = EpicentreClick(self._iface)
        self._actions = [
            self._action(Scenario()),
            self._action(Quake(), self._click.begin),
            self._action(Run()),
            self._action(Check()),
        ]
        for action in self._actions:
            self._iface.addPluginToMenu(_MENU, action)
        for action in self._actions[:_ON_TOOLBAR]:
            self._iface.addToolBarIcon(action)

    def _action(self, algorithm: Any, begin: Callable[[], None] | None = None) -> Any:
        """It calls `begin`, or else opens the algorithm's dialog."""
        from qgis.PyQt.QtWidgets import QAction

        key = f"zilzal:{algorithm.name()}"
        action = QAction(algorithm.icon(), f"{algorithm.displayName()}…", self._iface.mainWindow())
        action.triggered.connect(lambda: begin() if begin else window.open_dialog(key, {}))
        return action

    def unload(self) -> None:
        if self._actions:
            from processing.core.ProcessingConfig import ProcessingConfig

            ProcessingConfig.settings.pop(SETTING, None)
            self._click.end()
        for action in self._actions[:_ON_TOOLBAR]:
            self._iface.removeToolBarIcon(action)
        for action in self._actions:
            self._iface.removePluginMenu(_MENU, action)
        if self._provider is not None:
            QgsApplication.processingRegistry().removeProvider(self._provider)

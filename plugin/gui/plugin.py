"""What QGIS loads: a toolbar button, the dock and the Processing provider."""

from __future__ import annotations

import os
from typing import TYPE_CHECKING

from qgis.core import QgsApplication
from qgis.PyQt.QtCore import Qt

from ..contract.language import LANGUAGE_VARIABLE, tr
from ..gis.processing.provider import Provider

if TYPE_CHECKING:
    from qgis.gui import QgisInterface

_MENU = "&LoggerPlan"


class LoggerPlanPlugin:
    def __init__(self, iface: QgisInterface | None) -> None:
        self.iface = iface
        self.provider: Provider | None = None
        self._has_gui = False
        os.environ[LANGUAGE_VARIABLE] = QgsApplication.locale()

    def initProcessing(self) -> None:
        if self.provider is None:
            self.provider = Provider()
            QgsApplication.processingRegistry().addProvider(self.provider)

    def initGui(self) -> None:
        # qgis_process has no use for widgets, so they are imported only here.
        from qgis.PyQt.QtGui import QIcon
        from qgis.PyQt.QtWidgets import QAction

        from .dialogs.opening import ModelDropHandler
        from .dock import ICON, Dock
        from .workspace import Workspace

        if (iface := self.iface) is None:
            return
        self.initProcessing()
        self.workspace = Workspace(iface)
        self.dock = Dock(self.workspace)
        # As a tab, since it has no height to share with another panel on a laptop.
        iface.addTabifiedDockWidget(Qt.DockWidgetArea.RightDockWidgetArea, self.dock)
        self.dock.hide()

        self.action = QAction(QIcon(ICON), "LoggerPlan", iface.mainWindow())
        self.action.setObjectName("mActionLoggerPlan")
        self.action.setToolTip(tr("LoggerPlan: where to put pressure loggers"))
        self.dock.setToggleVisibilityAction(self.action)
        iface.addToolBarIcon(self.action)
        self._menu = (
            self.action,
            self.dock.open_action,
            self.dock.example_action,
            self.dock.help_action,
            self.dock.doctor_action,
        )
        for action in self._menu:
            iface.addPluginToMenu(_MENU, action)
        self.drop_handler = ModelDropHandler(self.workspace.open_model)
        iface.registerCustomDropHandler(self.drop_handler)
        self._has_gui = True
        self.workspace.restore()

    def open_example(self) -> None:
        self.workspace.open_example()

    def unload(self) -> None:
        if self._has_gui and self.iface is not None:
            self._has_gui = False
            self.workspace.shut_down()
            self.iface.unregisterCustomDropHandler(self.drop_handler)
            for action in self._menu:
                self.iface.removePluginMenu(_MENU, action)
            self.iface.removeToolBarIcon(self.action)
            self.iface.removeDockWidget(self.dock)
            self.action.deleteLater()
            self.dock.deleteLater()
        if self.provider is not None:
            QgsApplication.processingRegistry().removeProvider(self.provider)
            self.provider = None

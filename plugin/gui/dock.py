"""The dock: a welcome, or the study of the chosen network."""

from __future__ import annotations

from qgis.gui import QgsDockWidget
from qgis.PyQt.QtCore import Qt
from qgis.PyQt.QtGui import QIcon, QKeyEvent, QKeySequence
from qgis.PyQt.QtWidgets import QAction, QMenu, QToolBar, QToolButton, QWidget

from ..contract.language import tr
from .dialogs.doctor import show_doctor
from .dialogs.manual import show_manual
from .dialogs.opening import ask_for_model, zoom_to
from .state.session import Session
from .study_view import StudyView
from .widgets.messages import tooltip
from .widgets.parts import ROOT, load_form, narrow_combo, theme_icon
from .widgets.undo import QUndoGroup
from .workspace import Workspace

ICON = str(ROOT / "resources" / "icons" / "loggerplan.svg")
_LEAST_WIDTH_PX = 390


class Dock(QgsDockWidget):
    def __init__(self, workspace: Workspace) -> None:
        super().__init__("LoggerPlan", workspace.iface.mainWindow())
        self.setObjectName("LoggerPlanDock")
        self.workspace = workspace
        self.body = body = QWidget()
        load_form("dock", body)
        body.setMinimumWidth(max(_LEAST_WIDTH_PX, 55 * self.fontMetrics().averageCharWidth()))
        body.logo.setPixmap(QIcon(ICON).pixmap(64, 64))
        font = body.question.font()
        font.setPointSizeF(1.25 * font.pointSizeF())
        body.question.setFont(font)
        body.open_button.setIcon(theme_icon("mActionFileOpen"))
        self.setWidget(body)
        self._views: list[StudyView] = []
        self._undo = QUndoGroup(self)
        self.network_box = narrow_combo()
        self.network_box.setAccessibleName(tr("Network"))
        self.toolbar = QToolBar()
        self._fill_toolbar()
        body.toolbar_slot.addWidget(self.toolbar)

        body.open_button.clicked.connect(self.open_action.trigger)
        body.example_button.clicked.connect(self.example_action.trigger)
        self.network_box.currentIndexChanged.connect(self._show_current)
        self.network_box.activated.connect(lambda index: zoom_to(self._views[index].session))
        workspace.opened.connect(self._add)
        workspace.closed.connect(self._remove)
        workspace.wanted.connect(self._turn_to)
        workspace.openingChanged.connect(self._show_opening)
        self._show_opening("")
        self._show_current()

    @property
    def view(self) -> StudyView | None:
        """The study on show."""
        index = self.network_box.currentIndex()
        return self._views[index] if 0 <= index < len(self._views) else None

    def _fill_toolbar(self) -> None:
        def action(text: str, icon: str) -> QAction:
            return QAction(theme_icon(icon), text, self)

        self.open_action = action(tr("Open a model…"), "mActionFileOpen")
        self.example_action = QAction(QIcon(ICON), tr("Open the example"), self)
        self.close_action = action(tr("Close this network"), "mActionRemoveLayer")
        self.help_action = action(tr("Help"), "mActionHelpContents")
        self.doctor_action = action(tr("Check this computer"), "mIconInfo")
        self.undo_action = self._undo.createUndoAction(self, tr("Undo"))
        self.redo_action = self._undo.createRedoAction(self, tr("Redo"))
        self.undo_action.setIcon(theme_icon("mActionUndo"))
        self.redo_action.setIcon(theme_icon("mActionRedo"))
        self.open_action.triggered.connect(self._open)
        self.example_action.triggered.connect(self.workspace.open_example)
        self.close_action.triggered.connect(self._close_network)
        self.help_action.triggered.connect(lambda: show_manual(self.window()))
        self.doctor_action.triggered.connect(lambda: show_doctor(self.workspace.iface.mainWindow()))

        self.toolbar.setIconSize(self.workspace.iface.iconSize(True))
        self._add_menu(self.open_action, self.example_action, self.close_action)
        self.toolbar.addWidget(self.network_box)
        self.toolbar.addActions([self.undo_action, self.redo_action])
        self._add_menu(self.help_action, self.doctor_action)

    def _add_menu(self, *actions: QAction) -> None:
        """A button for the first action, with a menu of them all."""
        button = QToolButton()
        button.setDefaultAction(actions[0])
        menu = QMenu(button)
        menu.addActions(actions)
        button.setMenu(menu)
        button.setPopupMode(QToolButton.ToolButtonPopupMode.MenuButtonPopup)
        self.toolbar.addWidget(button)

    def keyPressEvent(self, event: QKeyEvent) -> None:
        """These are no shortcuts, which would clash with QGIS's own undo."""
        if event.matches(QKeySequence.StandardKey.Undo):
            self._undo.undo()
        elif event.matches(QKeySequence.StandardKey.Redo):
            self._undo.redo()
        else:
            super().keyPressEvent(event)

    def _open(self) -> None:
        if path := ask_for_model(self.window()):
            self.workspace.open_model(path)

    def _close_network(self) -> None:
        if self.view is not None:
            self.workspace.discard(self.view.session)

    def _add(self, session: Session) -> None:
        self._views.append(view := StudyView(session))
        self.body.pages.addWidget(view)
        self._undo.addStack(session.undo)
        self.network_box.addItem(session.map.name)
        tip = tooltip(str(session.model))
        self.network_box.setItemData(len(self._views) - 1, tip, Qt.ItemDataRole.ToolTipRole)
        self._turn_to(session)

    def _turn_to(self, session: Session) -> None:
        self.network_box.setCurrentIndex(self._index_of(session))
        self.setUserVisible(True)

    def _remove(self, session: Session) -> None:
        index = self._index_of(session)
        view = self._views.pop(index)
        self._undo.removeStack(session.undo)
        self.network_box.removeItem(index)
        self.body.pages.removeWidget(view)
        view.deleteLater()
        self._show_current()

    def _index_of(self, session: Session) -> int:
        return [view.session for view in self._views].index(session)

    def _show_current(self) -> None:
        view = self.view
        self.body.pages.setCurrentWidget(self.body.welcome if view is None else view)
        self._undo.setActiveStack(None if view is None else view.session.undo)
        self.close_action.setEnabled(view is not None)
        self.network_box.setEnabled(view is not None)

    def _show_opening(self, name: str) -> None:
        self.body.opening_row.setVisible(bool(name))
        self.body.opening.setText(tr("Opening {}…").format(name))

"""Buttons that pick nodes or links: by click, box, lasso, QGIS's selection or an expression."""

from __future__ import annotations

from collections.abc import Callable

from qgis.core import QgsExpression, QgsFeatureRequest, QgsVectorLayer
from qgis.gui import QgsExpressionBuilderDialog, QgsMapTool
from qgis.PyQt.QtCore import Qt, QTimer, pyqtSignal
from qgis.PyQt.QtGui import QHideEvent
from qgis.PyQt.QtWidgets import QHBoxLayout, QSizePolicy, QToolButton, QWidget

from ...contract.language import tr
from ...gis.drawing import JUNCTIONS
from ...gis.map_tools import ElementTool, PickTool, Source
from ...gis.network_layers import PARTS
from ..state.session import Session
from ..widgets import messages
from ..widgets.parts import column, hint_label, theme_icon

TOGGLE, ADD, REMOVE = "toggle", "add", "remove"


def source_of(session: Session, target: str) -> Source:
    return lambda: (session.drawing.elements(target), session.map.crs)


def site_source(session: Session, hydrants_only: Callable[[], bool] = lambda: True) -> Source:
    """The sites that a crew can visit."""
    return lambda: (session.setting_out.pickable(hydrants_only()), session.map.crs)


def tool_button(text: str, icon: str, tip: str, button: QToolButton | None = None) -> QToolButton:
    """A button with its name under a theme icon. Several in a row share its width."""
    button = QToolButton() if button is None else button
    button.setText(text)
    button.setIcon(theme_icon(icon))
    button.setToolTip(messages.tooltip(tip))
    button.setToolButtonStyle(Qt.ToolButtonStyle.ToolButtonTextUnderIcon)
    button.setSizePolicy(QSizePolicy.Policy.Expanding, QSizePolicy.Policy.Fixed)
    return button


class MapToolButton(QToolButton):
    """Holds a map tool while it is down. Hiding the button puts the tool away."""

    def __init__(self, session: Session, tool: QgsMapTool, text: str, icon: str, tip: str) -> None:
        super().__init__()
        self._session = session
        self.tool = tool
        self.hint = tip
        tool_button(text, icon, tip, self)
        self.setCheckable(True)
        session.tools.append(tool)
        self.clicked.connect(self.hold)
        tool.deactivated.connect(self._released)
        if isinstance(tool, ElementTool):
            tool.undoWanted.connect(session.undo.undo)
            tool.redoWanted.connect(session.undo.redo)

    def hold(self, held: bool = True) -> None:
        canvas = self._session.iface.mapCanvas()
        if held:
            canvas.setMapTool(self.tool)
            canvas.setFocus()
        else:
            canvas.unsetMapTool(self.tool)
        self.setChecked(held)

    def _released(self) -> None:
        self.setChecked(False)
        iface = self._session.iface
        QTimer.singleShot(0, lambda: iface.mapCanvas().mapTool() or iface.actionPan().trigger())

    def hideEvent(self, event: QHideEvent) -> None:
        if self.isChecked() and not event.spontaneous():
            self.hold(False)


def held_hint(parent: QWidget) -> str:
    """How to use the one of `parent`'s map tools that is in hand, or nothing."""
    return next((each.hint for each in parent.findChildren(MapToolButton) if each.isChecked()), "")


class PickBar(QWidget):
    """Emits `picked(ids, how)`: TOGGLE for a click, ADD for many, REMOVE while Ctrl is held.

    Without `bulk` there is only the tool that clicks. Add further buttons to `row`.
    """

    picked = pyqtSignal(list, str)

    def __init__(
        self,
        session: Session,
        target: str = "nodes",
        kinds: tuple[str, ...] = JUNCTIONS,
        bulk: bool = True,
        source: Source | None = None,
    ) -> None:
        super().__init__()
        self._session, self._target, self._kinds = session, target, kinds
        self._source = source or source_of(session, target)
        self._expression = ""
        self.row = QHBoxLayout()
        self.row.setSpacing(2)
        self.hint = hint_label()
        layout = column(self)
        layout.addLayout(self.row)
        layout.addWidget(self.hint)
        self.hint.hide()

        tip = tr("Click on the map, or drag a box. Click again, or hold Ctrl, to take marks away.")
        name = tr("Click or box") if bulk else tr("Pick on map")
        self.click_button = self._add_tool(name, "mActionSelectRectangle", tip, lasso=False)
        if not bulk:
            self.click_button.setToolButtonStyle(Qt.ToolButtonStyle.ToolButtonTextBesideIcon)
            self.click_button.setSizePolicy(QSizePolicy.Policy.Fixed, QSizePolicy.Policy.Fixed)
            return
        tip = tr("Hold the mouse button and draw around them. Hold Ctrl to take marks away.")
        self.lasso_button = self._add_tool(tr("Lasso"), "mActionSelectFreehand", tip, lasso=True)
        tip = tr("Take what is selected in this network's layers.")
        self.selection_button = tool_button(tr("Selection"), "mIconSelected", tip)
        self.selection_button.clicked.connect(self._pick_selection)
        tip = tr("Take all that match an expression, such as: elevation > 40")
        self.expression_button = tool_button(tr("Expression"), "mIconExpressionSelect", tip)
        self.expression_button.clicked.connect(self._ask_expression)
        self.row.addWidget(self.selection_button)
        self.row.addWidget(self.expression_button)

    def _add_tool(self, text: str, icon: str, tip: str, lasso: bool) -> MapToolButton:
        session = self._session
        tool = PickTool(session.iface.mapCanvas(), self._source, self._kinds, lasso)
        tool.clicked.connect(
            lambda name, ctrl: self.picked.emit([name], REMOVE if ctrl else TOGGLE)
        )
        tool.enclosed.connect(lambda ids, ctrl: self.picked.emit(ids, REMOVE if ctrl else ADD))
        button = MapToolButton(session, tool, text, icon, tip)
        button.toggled.connect(self._show_hint)
        self.row.addWidget(button)
        return button

    def _show_hint(self) -> None:
        self.hint.setText(held_hint(self))
        self.hint.setVisible(bool(self.hint.text()))

    def _eligible(self, ids: list[str]) -> list[str]:
        elements = self._source()[0]
        known = (elements[name] for name in dict.fromkeys(ids) if elements.offers(name))
        return [element.id for element in known if not self._kinds or element.kind in self._kinds]

    def _pick_selection(self) -> None:
        layers = self._session.map.layers_of(self._target)
        ids = self._eligible([f["id"] for layer in layers for f in layer.selectedFeatures()])
        if not ids:
            text = tr("Nothing here is selected. Select some in the layer {} first.")
            self._session.tell(text.format(self._part()[1]), messages.WARNING)
            return
        for layer in layers:
            layer.removeSelection()  # its yellow would hide the marks
        self.picked.emit(ids, ADD)

    def _part(self) -> tuple[str, str]:
        """The key and title of the lowest layer that holds such elements."""
        part = next(
            part
            for part in reversed(PARTS)
            if part.target == self._target and set(self._kinds or part.kinds) & set(part.kinds)
        )
        return part.key, tr(part.title)

    def _ask_expression(self) -> None:
        if self._session.map.lacks_layers():
            self._session.draw()
        if (layer := self._session.map.layer(self._part()[0])) is None:
            self._session.tell(tr("The model has no {}.").format(self._part()[1].lower()))
            return
        context = layer.createExpressionContext()
        dialog = QgsExpressionBuilderDialog(layer, self._expression, self, "loggerplan", context)
        if dialog.exec():
            self._expression = dialog.expressionText()
            self._pick_matching(layer)
        dialog.deleteLater()

    def _pick_matching(self, layer: QgsVectorLayer) -> None:
        request = QgsFeatureRequest(
            QgsExpression(self._expression), layer.createExpressionContext()
        )
        if ids := self._eligible([feature["id"] for feature in layer.getFeatures(request)]):
            self.picked.emit(ids, ADD)
        else:
            self._session.tell(tr("Nothing matches {}").format(self._expression), messages.WARNING)

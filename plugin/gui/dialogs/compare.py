"""Two layouts side by side: their maps, which pan and zoom together, and their scores."""

from __future__ import annotations

from dataclasses import replace

from qgis.core import QgsVectorLayer
from qgis.gui import QgsMapCanvas, QgsMapToolPan
from qgis.PyQt.QtCore import Qt, QTimer
from qgis.PyQt.QtWidgets import QComboBox, QDialog

from ...contract.display import MapView
from ...contract.language import tr
from ...contract.result import Result
from ...gis.legend import Entry, legend_of, legend_title
from ...gis.network_map import overlay_layer
from ...gis.overlays import loggers_overlay, view_overlay
from ..state.scores import figures_of, ids_of, loggers_text, maps_of, side_by_side
from ..state.session import Session
from ..widgets.legend import Legend
from ..widgets.parts import load_form
from ..widgets.tables import TableWidget


class Side:
    def __init__(self, box: QComboBox, session: Session) -> None:
        self.box = box
        self.score: Result | None = None
        self.canvas = QgsMapCanvas()
        self.canvas.setCanvasColor(session.iface.mapCanvas().canvasColor())
        self.canvas.enableAntiAliasing(True)
        self.canvas.setDestinationCrs(session.crs)
        self._pan = QgsMapToolPan(self.canvas)
        self.canvas.setMapTool(self._pan)
        self._layers: list[QgsVectorLayer] = []

    def draw(self, session: Session, view: MapView | None, legend: list[Entry]) -> None:
        drawing, nodes = session.drawing, self.box.currentData()
        overlays = [loggers_overlay(nodes, (), drawing)]
        if view is not None and self.score is not None:
            ids, elements = ids_of(view, self.score), drawing.elements(view.target)
            overlays.append(view_overlay(view, ids, legend, elements, session.units, scale=0.7))
        own = [overlay_layer(overlay, session.crs) for overlay in overlays]
        roles = "marks/existing", "points/existing", "tanks", "reservoirs"
        above = [session.map.layer(role) for role in roles]
        layers = [own[0], *above, *own[1:], session.map.layer("pipes")]
        self.canvas.stopRendering()
        self.canvas.setLayers([layer for layer in layers if layer is not None])
        self._layers = own
        self.canvas.refresh()


class CompareDialog(QDialog):
    def __init__(self, session: Session) -> None:
        super().__init__(session.iface.mainWindow())
        load_form("compare", self)
        self.setAttribute(Qt.WidgetAttribute.WA_DeleteOnClose)
        self._session, self._result, self._open = session, session.outcome.result, True
        self.sides = [Side(self.left_box, session), Side(self.right_box, session)]
        self.table, self.legend = TableWidget(), Legend()
        self.left_slot.addWidget(self.sides[0].canvas)
        self.right_slot.addWidget(self.sides[1].canvas)
        self.table_slot.addWidget(self.table)
        self.legend_slot.addWidget(self.legend)
        self._list_layouts()

        for side, other in (self.sides, self.sides[::-1]):
            side.box.activated.connect(lambda _index, side=side: self._score(side))
            side.canvas.extentsChanged.connect(lambda a=side, b=other: _follow(a.canvas, b.canvas))
            self._score(side)
        self.map_box.activated.connect(self._draw)
        self.buttons.rejected.connect(self.reject)
        session.closing.connect(self.reject)
        session.outcome.changed.connect(self._close_if_outdated)
        QTimer.singleShot(0, self._zoom)

    def _list_layouts(self) -> None:
        outcome = self._session.outcome
        if outcome.result is None or outcome.layout is None:
            return
        choices = [
            (tr("Computed: {}").format(loggers_text(layout.count)), layout.nodes)
            for layout in outcome.result.layouts
        ]
        chosen = [layout.count for layout in outcome.result.layouts].index(outcome.layout.count)
        other = chosen + 1 if chosen + 1 < len(choices) else max(chosen - 1, 0)
        for title, nodes in (
            (tr("Earlier run: {}"), outcome.earlier),
            (tr("Your pinned loggers: {}"), self._session.ids("pinned")),
            *((tr("Your earlier layout: {}"), edit) for edit in reversed(outcome.restorable())),
            (tr("Your own: {}"), outcome.kept.own),
        ):
            if nodes:
                other = len(choices) if nodes in (outcome.kept.own, *outcome.edits) else other
                choices.append((title.format(loggers_text(len(nodes))), nodes))
        for side, index in zip(self.sides, (chosen, other)):
            for title, nodes in choices:
                side.box.addItem(title, nodes)
            side.box.setCurrentIndex(index)

    def _score(self, side: Side) -> None:
        nodes = side.box.currentData()

        def scored(score: Result) -> None:
            if self._open and side.box.currentData() == nodes:
                side.score = score
                self._draw()

        side.score = None
        side.draw(self._session, None, [])
        self._session.outcome.with_score(nodes, scored)

    def _draw(self) -> None:
        scores = [side.score for side in self.sides if side.score is not None]
        if len(scores) < len(self.sides):
            return
        units, names = self._session.units, [side.box.currentText() for side in self.sides]
        self.table.show_table(side_by_side(names, [figures_of(s) for s in scores], units), units)
        if not self.map_box.count():
            for view in maps_of(scores[0]).values():
                self.map_box.addItem(legend_title(view, units), view.key)
        views = [maps_of(score).get(self.map_box.currentData()) for score in scores]
        both = [view for view in views if view is not None]
        values = [value for view in both for value in view.values]
        legend = legend_of(replace(both[0], values=values), units) if both else []
        self.legend.show_entries(legend)
        for side, shown in zip(self.sides, views):
            side.draw(self._session, shown, legend)

    def _zoom(self) -> None:
        self.sides[0].canvas.setExtent(self._session.drawing.extent().scaled(1.15))
        self.sides[0].canvas.refresh()

    def _close_if_outdated(self) -> None:
        if self._session.outcome.result is not self._result:
            self.reject()

    def done(self, code: int) -> None:
        self._open = False
        for side in self.sides:
            side.canvas.stopRendering()
            side.canvas.setLayers([])
        super().done(code)


def _follow(leader: QgsMapCanvas, follower: QgsMapCanvas) -> None:
    follower.blockSignals(True)
    follower.setExtent(leader.extent())
    follower.blockSignals(False)
    follower.refresh()

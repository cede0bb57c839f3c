"""Draws any Result: its charts, its maps with a legend, its notes and its tables."""

from __future__ import annotations

from qgis.PyQt.QtCore import Qt, pyqtSignal
from qgis.PyQt.QtGui import QShowEvent
from qgis.PyQt.QtWidgets import QHBoxLayout, QLabel, QWidget

from ...contract.display import MapView
from ...contract.language import tr
from ...contract.result import Layout, Result
from ...gis.drawing import JUNCTIONS
from ...gis.legend import legend_of, legend_title
from ...gis.map_tools import PickTool
from ..state.scores import ids_of, maps_of
from ..state.session import Session
from ..widgets.chart import ChartWidget
from ..widgets.legend import Legend
from ..widgets.parts import Notes, Notice, column, narrow_combo
from ..widgets.tables import TablesView
from .picking import MapToolButton, source_of


class ResultView(QWidget):
    """Its chosen map colours the network when a result is shown, and when it comes into view."""

    picked = pyqtSignal(object)  # a chart's Point
    viewChosen = pyqtSignal(str)

    def __init__(self, session: Session, tables: bool = True) -> None:
        super().__init__()
        self._session = session
        self._result: Result | None = None
        self._layout: Layout | None = None
        self._score: Result | None = None
        self._units = session.units
        self._views: dict[str, tuple[MapView, Result]] = {}
        self.view_key: str | None = None  # "" for no colours; None for the first map
        self.warnings = Notice()
        self.chart_box, self.map_box = narrow_combo(), narrow_combo()
        self.chart = ChartWidget()
        self.legend = Legend()
        self.notes = Notes()
        self.tables = TablesView() if tables else None
        tool = PickTool(session.iface.mapCanvas(), source_of(session, "nodes"), JUNCTIONS)
        tip = tr("Click a junction to see the chart of its group.")
        self.group_button = MapToolButton(
            session, tool, tr("Click a group"), "mActionIdentify", tip
        )
        self.group_button.setToolButtonStyle(Qt.ToolButtonStyle.ToolButtonTextBesideIcon)
        self._map_label = QLabel(tr("Map shows"))
        self._arrange()

        tool.clicked.connect(self._show_chart_of)
        self.chart.picked.connect(self.picked)
        self.chart_box.activated.connect(self._draw_chart)
        self.map_box.activated.connect(self._choose_view)
        session.changed.connect(self._follow_units)
        self.hide()

    def _arrange(self) -> None:
        charts, maps = QHBoxLayout(), QHBoxLayout()
        charts.addWidget(self.chart_box, 1)
        charts.addWidget(self.group_button)
        maps.addWidget(self._map_label)
        maps.addWidget(self.map_box, 1)
        layout = column(self)
        layout.setSpacing(4)
        layout.addLayout(charts)
        layout.addWidget(self.chart)
        layout.addLayout(maps)
        for widget in (self.legend, self.notes, self.warnings, self.tables):
            if widget is not None:
                layout.addWidget(widget)

    def show_result(
        self, result: Result | None, layout: Layout | None = None, score: Result | None = None
    ) -> None:
        """`layout` adds its own maps. `score`, of the user's own layout, replaces those."""
        self._result, self._layout, self._score = result, layout, score
        self._units = self._session.units
        if result is None:
            self.hide()
            return
        self._list_charts(result)
        self._list_views(result)
        # What the Sites step has pointed out already need not stand out again.
        matching = self._session.setting_out
        seen = matching.result.warnings if matching.result and matching.matches() else []
        self.warnings.say_some([text for text in result.warnings if text not in seen], shown=1)
        self.notes.show_notes([*result.notes, *(text for text in result.warnings if text in seen)])
        if self.tables is not None:
            tables = [*result.tables, *(layout.tables if layout else [])]
            self.tables.show_tables(tables, self._units, unfold_first=True)
        self._draw_chart()
        self._draw_view()
        self.setVisible(True)

    def _list_charts(self, result: Result) -> None:
        key = self.chart_box.currentData()
        self.chart_box.clear()
        for chart in result.charts:
            self.chart_box.addItem(tr(chart.title), chart.key)
        self.chart_box.setCurrentIndex(max(self.chart_box.findData(key), 0))
        self.chart_box.setVisible(len(result.charts) > 1)
        self.chart.setVisible(bool(result.charts))
        self.group_button.setVisible(any(chart.category for chart in result.charts))

    def _list_views(self, result: Result) -> None:
        self._views = (
            {view.key: (view, result) for view in self._layout.maps} if self._layout else {}
        )
        if self._score is not None:
            self._views = {key: (view, self._score) for key, view in maps_of(self._score).items()}
        for view in result.maps:
            self._views.setdefault(view.key, (view, result))
        self.map_box.clear()
        self.map_box.addItem(tr("Chosen locations") if result.layouts else tr("The network"), "")
        for view, _owner in self._views.values():
            self.map_box.addItem(legend_title(view, self._units), view.key)
        index = -1 if self.view_key is None else self.map_box.findData(self.view_key)
        # A map of sizes marks a few sites, and says less at first sight than one of every node.
        full = [n for n, (view, _) in enumerate(self._views.values(), 1) if view.kind != "size"]
        self.map_box.setCurrentIndex(index if index >= 0 else (*full, len(self._views))[0])
        for widget in (self._map_label, self.map_box):
            widget.setVisible(bool(self._views))

    def _draw_chart(self) -> None:
        if self._result is not None and self._result.charts:
            chart = self._result.charts[self.chart_box.currentIndex()]
            chosen = self._layout.count if self._layout and self._score is None else None
            self.chart.show_chart(chart, self._units, chosen, self._result.recommended)

    def _choose_view(self) -> None:
        self.view_key = self.map_box.currentData()
        self._draw_view()
        self.viewChosen.emit(self.view_key)

    def _draw_view(self) -> None:
        if (shown := self._views.get(self.map_box.currentData())) is None:
            self.legend.show_entries([])
            self._session.hide_view()
            return
        view, owner = shown
        legend = legend_of(self._yardstick(view), self._units)
        self.legend.show_entries(legend)
        self._session.show_view(view, ids_of(view, owner), legend)

    def _yardstick(self, view: MapView) -> MapView:
        """All layouts share the recommended one's classes, so that a colour keeps its meaning."""
        assert self._result is not None
        usual = [each for each in self._result.layouts if each.count == self._result.recommended]
        alike = (other for layout in usual for other in layout.maps if other.key == view.key)
        return next(alike, view) if view.kind == "graduated" else view

    def _show_chart_of(self, node: str) -> None:
        """Shows the chart of the category that a junction is in, on the shown map or another."""
        assert self._result is not None
        categories = [chart.category for chart in self._result.charts]
        shown_first = sorted(self._views, key=lambda key: key != self.map_box.currentData())
        for view, owner in (self._views[key] for key in shown_first):
            category = str(dict(zip(ids_of(view, owner), view.values)).get(node))
            if view.kind == "categories" and category in categories:
                self.chart_box.setCurrentIndex(categories.index(category))
                self._draw_chart()
                return

    def _follow_units(self) -> None:
        if self._result is not None and self._units != self._session.units:
            self.show_result(self._result, self._layout, self._score)

    def showEvent(self, event: QShowEvent) -> None:
        if self._views and not event.spontaneous():
            self._draw_view()

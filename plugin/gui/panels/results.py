"""The second step: which sites, what they buy and what was assumed; then the map and the chart."""

from __future__ import annotations

from qgis.PyQt.QtCore import Qt

from ...contract.display import Chart
from ...contract.language import tr
from ...contract.result import Result
from ...gis.drawing import JUNCTIONS
from ...gis.map_tools import LoggerTool, PickTool
from ...gis.site_marks import EXISTING, LOGGERS, NEW_METERS, PLANNED_TESTS
from ..dialogs.exporting import export_layout
from ..dialogs.stale import when_current
from ..editors.answers import Answers
from ..editors.picking import MapToolButton, source_of
from ..editors.result_charts import ResultCharts
from ..editors.result_map import ResultMap
from ..state.pages import Page, Step
from ..state.result_studies import staleness
from ..state.scores import headline_of, loggers_text, main_chart_of, says_something
from ..state.session import Session
from ..widgets.chart import Point
from ..widgets.parts import Notice, column, load_form, main_button, scroll_to, text_label
from .panel import Panel

_PLOT_PX = 64


class CautionPanel(Panel):
    """Why the result on show is not the last word."""

    page = Page.RESULT
    pinned = True

    def __init__(self, session: Session) -> None:
        super().__init__(session)
        self.notice = Notice(tr("Run again"))
        column(self).addWidget(self.notice)
        self.notice.button.clicked.connect(lambda: session.run())
        session.worker.busyChanged.connect(self.notice.button.setDisabled)

    def wanted(self) -> bool:
        return bool(self._caution())

    def refresh(self) -> None:
        self.notice.say(self._caution())
        self.notice.button.setVisible(not self.session.outcome.is_partial)

    def _caution(self) -> str:
        outcome = self.session.outcome
        if outcome.is_partial:
            return tr("This is the best so far. The search goes on.")
        stopped = tr("You stopped the search. This is the best that it had found.")
        return staleness(self.session) or (
            stopped if outcome.result and outcome.result.stopped else ""
        )


class ResultsPanel(Panel):
    page = Page.RESULT
    order = 0

    def __init__(self, session: Session) -> None:
        super().__init__(session)
        load_form("results", self)
        self.answers = Answers(session, (LOGGERS, EXISTING, PLANNED_TESTS, NEW_METERS))
        self.answers_slot.addWidget(self.answers)
        tip = tr("Write the sites as a shapefile, GeoPackage, table or GPS file")
        self.export_button = main_button(tr("Export…"), tip)
        self.buttons = [self.export_button]
        self._seen: Result | None = None
        self.layout_box.activated.connect(self._choose_layout)
        self.export_button.clicked.connect(
            lambda: when_current(session, lambda: export_layout(session))
        )

    def wanted(self) -> bool:
        return True

    def refresh(self) -> None:
        outcome, result = self.session.outcome, self.session.outcome.result
        self.nothing_yet.setVisible(result is None)
        self.answers.setVisible(result is not None)
        self.export_button.setEnabled(result is not None and not outcome.is_partial)
        self._list_layouts()
        if result is None:
            return
        if result is not self._seen and not outcome.is_partial:
            self._seen = result
            scroll_to(self)  # wherever the last result was left
        headline = headline_of(result, outcome.layout)
        if (score := outcome.score) is not None:
            headline = headline_of(score, next(iter(score.layouts), None))
        self.answers.show_result(result, headline)
        for kind, ids in (
            (LOGGERS, outcome.nodes),
            (EXISTING, result.existing),
            (PLANNED_TESTS, outcome.flow_tests),
            (NEW_METERS, outcome.meters),
        ):
            self.answers.show_sites(kind, ids)

    def _list_layouts(self) -> None:
        """An item holds a count of the result's, or the sites of a layout of the user's."""
        outcome, box = self.session.outcome, self.layout_box
        layouts = outcome.result.layouts if outcome.result else []
        box.setVisible(bool(layouts))
        box.clear()
        for layout in layouts:
            text = loggers_text(layout.count)
            if outcome.result and layout.count == outcome.result.advised:
                text = tr("{loggers} ★ recommended").format(loggers=text)
            box.addItem(text, layout.count)
        for edit in outcome.restorable():
            box.addItem(
                tr("Your earlier layout: {loggers}").format(loggers=loggers_text(len(edit))), edit
            )
        if outcome.is_own:
            box.addItem(tr("Your own: {loggers}").format(loggers=loggers_text(len(outcome.nodes))))
            box.setCurrentIndex(box.count() - 1)
        elif outcome.layout is not None:
            box.setCurrentIndex(box.findData(outcome.layout.count))

    def _choose_layout(self) -> None:
        if isinstance(choice := self.layout_box.currentData(), list):
            self.session.outcome.bring_back(choice)
        elif choice is not None:
            self.session.outcome.choose(choice)


class MapPanel(Panel):
    """The result's colours, and the chart of what each further logger buys."""

    page = Page.RESULT
    order = 20

    def __init__(self, session: Session) -> None:
        super().__init__(session)
        self.map, self.charts = ResultMap(session, Step.INSTALL), ResultCharts(session, _PLOT_PX)
        self.reason = text_label()
        canvas = session.iface.mapCanvas()
        tool = PickTool(canvas, source_of(session, "nodes"), JUNCTIONS)
        tip = tr("Click a junction to see the chart of its group.")
        self.group_button = MapToolButton(
            session, tool, tr("Click a group"), "mActionIdentify", tip
        )
        self.group_button.setToolButtonStyle(Qt.ToolButtonStyle.ToolButtonTextBesideIcon)
        self.charts.row.addWidget(self.group_button)
        layout = column(self)
        layout.setSpacing(3)
        for widget in (self.map, self.charts, self.reason):
            layout.addWidget(widget)
        self._shown: tuple[object, ...] = ()

        tool.clicked.connect(lambda node: self.charts.show_category(*self.map.categories_of(node)))
        self.charts.chart.picked.connect(
            lambda point: pick(session, self.charts.chart.chart, point)
        )
        self.map.viewChosen.connect(self._note_view)
        session.pageChanged.connect(self._clear_the_view)
        canvas.mapToolSet.connect(self._clear_the_view)

    def wanted(self) -> bool:
        return True  # it takes a result's colours away, too

    def refresh(self) -> None:
        session, outcome, result = self.session, self.session.outcome, self.session.outcome.result
        shown = (result, outcome.layout, outcome.score, session.drawing)
        if [*map(id, shown), session.units] == [*map(id, self._shown[:-1]), *self._shown[-1:]]:
            return
        self._shown = (*shown, session.units)
        self.map.view_key = outcome.view_key
        self.map.show_result(result, outcome.layout, outcome.score)
        charts = _charts_in_sight(result) if result else []
        chosen = outcome.layout.count if outcome.layout and not outcome.is_own else None
        self.charts.show_charts(charts, "", chosen, result.advised if result else None)
        self.group_button.setVisible(any(chart.category for chart in charts))
        self.reason.setText(result.count_reason if result else "")
        self.reason.setVisible(bool(self.reason.text()))
        self._clear_the_view()

    def _note_view(self, key: str) -> None:
        self.session.outcome.view_key = key
        self.session.map.project.setDirty(True)
        self._clear_the_view()

    def _clear_the_view(self) -> None:
        """Candidates would drown a result's colours, and a layout shows its own pins."""
        session, step = self.session, self.session.page.step
        if session.closed:
            return
        is_moving = isinstance(session.iface.mapCanvas().mapTool(), LoggerTool)
        is_plain = step is Step.INSTALL and (is_moving or not self.map.legend.entries)
        for role in ("marks/candidates", "points/candidates"):
            session.map.set_visible(role, step is Step.PLAN or is_plain)
        session.map.set_visible("marks/pinned", step is Step.PLAN or not session.outcome.nodes)


def _charts_in_sight(result: Result) -> list[Chart]:
    """The chart of one group brings the other groups' with it."""
    if (main := main_chart_of(result)) is None or not says_something(main):
        return []
    return [chart for chart in result.charts if chart.category] if main.category else [main]


def pick(session: Session, chart: Chart, point: Point) -> None:
    """Shows the layout behind a chart's point."""
    outcome = session.outcome
    counts = [layout.count for layout in outcome.result.layouts] if outcome.result else []
    if point.nodes is not None:
        outcome.bring_back(point.nodes, point.series.name)
    elif chart.by_count and point.x in counts:
        outcome.choose(int(point.x))


PANELS = (CautionPanel, ResultsPanel, MapPanel)

"""The third step's answer: is the model right, where not, and what to do next."""

from __future__ import annotations

from pathlib import Path

from qgis.PyQt.QtCore import Qt
from qgis.PyQt.QtWidgets import QPushButton

from ...contract.language import tr
from ...contract.result import Result
from ...gis.drawing import Elements
from ...gis.map_tools import PickTool
from ...gis.network_map import only_looking
from ...gis.sensors import postings_of, sensor_points, sensors_overlay
from ..dialogs.reporting import save_fitted_model, save_report
from ..editors.answers import Answers
from ..editors.picking import MapToolButton
from ..editors.result_charts import ResultCharts
from ..editors.result_map import ResultMap
from ..state.comparison import (
    CALIBRATE,
    CHECK,
    compare,
    comparison_of,
    is_fitted_model_open,
    outdated,
)
from ..state.pages import Page, Step
from ..state.session import Session
from ..widgets.messages import without_flags
from ..widgets.parts import Notice, column, main_button, scroll_to, text_label
from .panel import Panel

_PLOT_PX, _ROWS_IN_VIEW = 70, 4
_OF_THE_PLAN = ("loggers", "flow_tests", "meters", "marks/existing", "marks/flow_tests")


class OutdatedPanel(Panel):
    page = Page.CHECK
    pinned = True

    def __init__(self, session: Session) -> None:
        super().__init__(session)
        self.notice = Notice()
        column(self).addWidget(self.notice)

    def wanted(self) -> bool:
        result = comparison_of(self.session)
        return bool(result and result["sensors"] and outdated(self.session))

    def refresh(self) -> None:
        self.notice.say(outdated(self.session))


class NextStepPanel(Panel):
    """Only buttons. An outdated result offers nothing but to run again, so it cannot leave."""

    page = Page.CHECK
    order = 100

    def __init__(self, session: Session) -> None:
        super().__init__(session)
        self.report_button = QPushButton(tr("Report…"))
        self.check_button = main_button(tr("Check"), tr("Compare the model with the readings"))
        self.calibrate_button = main_button(
            tr("Calibrate"), tr("Fit a copy of the model to the readings, and look for shut valves")
        )
        self.save_button = main_button(tr("Save model…"), tr("Your own file stays as it is"))
        self.plan_button = main_button(
            tr("Plan again"), tr("Open the fitted model, and plan for what is still unknown")
        )
        self.buttons = [self.report_button, self.check_button, self.calibrate_button]
        self.buttons += [self.save_button, self.plan_button]
        self._saved: tuple[Result, Path] | None = None

        self.report_button.clicked.connect(lambda: save_report(session))
        self.check_button.clicked.connect(lambda: compare(session, CHECK))
        self.calibrate_button.clicked.connect(lambda: compare(session, CALIBRATE))
        self.save_button.clicked.connect(lambda: save_fitted_model(session, self._note_saved))
        self.plan_button.clicked.connect(self._plan_again)

    def wanted(self) -> bool:
        return True

    def refresh(self) -> None:
        session, result = self.session, comparison_of(self.session)
        is_current = bool(result and result["sensors"] and not outdated(session))
        if result is None or result.study.command == CHECK:
            offered = self.calibrate_button if is_current else self.check_button
        elif is_current:
            offered = self.plan_button if self._fitted_model(result) else self.save_button
        else:
            offered = self.calibrate_button
        for button in self.buttons:
            button.setVisible(button is offered or (is_current and button is self.report_button))
        self.check_button.setEnabled(bool(session.get("readings")))

    def _fitted_model(self, result: Result) -> Path | None:
        if is_fitted_model_open(self.session, result):
            return self.session.model
        return self._saved[1] if self._saved and self._saved[0] is result else None

    def _note_saved(self, result: Result, path: Path) -> None:
        self._saved = result, path
        self.refresh()

    def _plan_again(self) -> None:
        session = self.session
        if (result := comparison_of(session)) and (model := self._fitted_model(result)):
            session.watch.read(model, lambda: session.hand_over("field-test"))


class VerdictPanel(Panel):
    page = Page.CHECK
    order = 10

    def __init__(self, session: Session) -> None:
        super().__init__(session)
        self.answers = Answers(session, rows_in_view=_ROWS_IN_VIEW)
        self.map, self.charts = ResultMap(session, Step.CHECK), ResultCharts(session, _PLOT_PX)
        self.notes = text_label()
        self.notes.setTextInteractionFlags(Qt.TextInteractionFlag.TextSelectableByMouse)
        self._shown: tuple[object, ...] = (None, session.drawing, session.units)
        self._sensors, self._sites = Elements(()), dict[str, str]()
        tool = PickTool(session.iface.mapCanvas(), lambda: (self._sensors, session.map.crs), ())
        tip = tr("Click a logger to see its readings against the model.")
        self.pick_button = MapToolButton(
            session, tool, tr("Click a logger"), "mActionIdentify", tip
        )
        self.pick_button.setToolButtonStyle(Qt.ToolButtonStyle.ToolButtonTextBesideIcon)
        self.charts.row.addWidget(self.pick_button)
        layout = column(self)
        layout.setSpacing(4)
        for widget in (self.answers, self.map, self.charts, self.notes):
            layout.addWidget(widget)
            widget.hide()

        tool.clicked.connect(self._show_sensor)
        self.answers.table.pointedAt.connect(lambda sites, _: self.charts.show_category(*sites))
        session.pageChanged.connect(self._clear_the_view)

    def wanted(self) -> bool:
        return True  # it takes a result's colours away, too

    def refresh(self) -> None:
        session, result = self.session, comparison_of(self.session)
        result = result if result and result["sensors"] else None
        before, drawing, units = self._shown
        if before is result and drawing is session.drawing and units == session.units:
            return
        self._shown = (result, session.drawing, session.units)
        postings = postings_of(result) if result else []
        self._sensors = sensor_points(postings, session.drawing)
        self._sites = {name: site for name, site, _target in postings}
        with only_looking():
            session.map.draw("sensors", sensors_overlay(tr("Sensors"), postings, session.drawing))
        if before is not result:
            self.map.view_key = None
        self.map.show_result(result)
        self.charts.show_charts(
            result.charts if result else [], result.main_chart if result else ""
        )
        self.notes.setText(without_flags("\n\n".join(result.notes if result else ())))
        for widget in (self.answers, self.notes):
            widget.setVisible(result is not None)
        if result is not None:
            self.answers.show_result(result, result.headline)
        if result is not None and self.pick_button.isVisible() and not result["unmatched"]:
            self.pick_button.hold()
        self._clear_the_view()

    def _show_sensor(self, name: str) -> None:
        self.charts.show_category(self._sites[name])
        scroll_to(self.charts)

    def _clear_the_view(self) -> None:
        """The planned sites would cover the sensors' colours."""
        session = self.session
        if not session.closed:
            is_shown = session.page.step is Step.CHECK and bool(self._sensors)
            for role in ("sensors", *_OF_THE_PLAN):
                session.map.set_visible(role, is_shown == (role == "sensors"))


PANELS = (OutdatedPanel, VerdictPanel, NextStepPanel)

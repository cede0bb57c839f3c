"""The three steps of one network's study, above the buttons that lead on."""

from __future__ import annotations

from functools import partial
from typing import TypeVar

from qgis.gui import QgsScrollArea
from qgis.PyQt.QtCore import Qt
from qgis.PyQt.QtWidgets import (
    QFrame,
    QHBoxLayout,
    QPushButton,
    QTabBar,
    QToolButton,
    QVBoxLayout,
    QWidget,
)

from ..contract.language import tr, translatable
from .panels.panel import Panel, panel_classes
from .state.pages import Page, Step
from .state.session import Session
from .widgets.parts import Notice, entitle, folding_box, load_form, scroll_to, theme_icon

# Each step's title, and that of its lower page.
_TITLES = {
    Step.PLAN: (translatable("Plan"), translatable("More settings")),
    Step.INSTALL: (translatable("Install"), translatable("Details")),
    Step.CHECK: (translatable("Check and calibrate"), translatable("Details")),
}
_LEAST_BUTTON_PX = 40
AnyPanel = TypeVar("AnyPanel", bound=Panel)


class StudyView(QWidget):
    def __init__(self, session: Session) -> None:
        super().__init__()
        load_form("study", self)
        self.session = session
        self.tabs = QTabBar(usesScrollButtons=False, elideMode=Qt.TextElideMode.ElideRight)
        self.tabs_slot.addWidget(self.tabs)
        for step, (title, _lower) in _TITLES.items():
            self.tabs.addTab(f"{step + 1}  {tr(title)}")
        self.removed = Notice(tr("Bring back"))
        self.notice_slot.addWidget(self.removed)
        self._frames: dict[Panel, QWidget] = {}
        self._feet: dict[Panel, QWidget] = {}
        self._folded: dict[Panel, bool] = {}
        classes = panel_classes()
        for page in Page:
            self.pages.addWidget(
                self._page([each(session) for each in classes if each.page is page])
            )
        self.stop_button.setIcon(theme_icon("mActionStop"))
        self.cancel_button.setIcon(theme_icon("mTaskCancel"))
        # A long translation then narrows its row's buttons, and does not widen the dock.
        for button in self.findChildren((QPushButton, QToolButton)):
            if button.text() and not button.minimumWidth():
                button.setMinimumWidth(_LEAST_BUTTON_PX)
        self._connect()
        self._refresh(*Step)
        self._follow_worker()

    def _page(self, panels: list[Panel]) -> QWidget:
        content = QWidget()
        layout = QVBoxLayout(content)
        layout.setContentsMargins(6, 6, 6, 2)
        layout.setSpacing(9 if panels and panels[0].page is Page.PLAN else 6)
        for panel in panels:
            frame = folding_box(tr(panel.title), panel, panel.collapsed) if panel.title else panel
            self._frames[panel] = frame
            (self.notice_slot if panel.pinned else layout).addWidget(frame)
            if panel.title:
                frame.collapsedStateChanged.connect(partial(self._follow_folding, panel))
                panel.statusChanged.connect(partial(self._entitle, panel))
            panel.attentionWanted.connect(partial(self.reveal, panel))
            if panel.buttons:
                self._add_foot(panel)
        layout.addStretch(1)
        page = QgsScrollArea()
        page.setFrameShape(QFrame.Shape.NoFrame)
        page.setWidgetResizable(True)
        page.setWidget(content)
        return page

    def _add_foot(self, panel: Panel) -> None:
        """The first panel's buttons stand at the right, where the eye looks for the next action."""
        foot = self._feet[panel] = QWidget()
        row = QHBoxLayout(foot)
        row.setContentsMargins(0, 0, 0, 0)
        for button in panel.buttons:
            row.addWidget(button)
        self.buttons_slot.insertWidget(0, foot)

    def _follow_folding(self, panel: Panel, folded: bool) -> None:
        # A box also signals when it is first shown.
        was_folded = self._folded.get(panel, panel.collapsed)
        self._folded[panel] = folded
        if was_folded and not folded:
            for other, frame in self._frames.items():
                if panel.rivals and other.rivals == panel.rivals and other is not panel:
                    frame.setCollapsed(True)
            scroll_to(self._frames[panel])

    def _entitle(self, panel: Panel) -> None:
        title = f"{tr(panel.title)}: {status}" if (status := panel.status()) else tr(panel.title)
        entitle(self._frames[panel], title)

    def _connect(self) -> None:
        session = self.session
        session.changed.connect(self._follow_study)
        session.outcome.changed.connect(self._follow_outcome)
        session.findingsChanged.connect(self._follow_findings)
        session.pageChanged.connect(self._follow_page)
        session.progressed.connect(self._show_progress)
        session.worker.busyChanged.connect(self._follow_worker)
        session.map.project.layersRemoved.connect(self._follow_layers)
        self.tabs.tabBarClicked.connect(self._turn_to_step)
        self.tabs.currentChanged.connect(self._turn_to_step)  # by the keyboard
        self.level_button.clicked.connect(self._change_level)
        self.stop_button.clicked.connect(self._stop)
        self.cancel_button.clicked.connect(lambda: session.worker.cancel())
        self.removed.button.clicked.connect(self._bring_back)

    def panel(self, kind: type[AnyPanel] | str) -> AnyPanel:
        """The panel of a class, or of a class's name."""
        name = kind if isinstance(kind, str) else kind.__name__
        return next(panel for panel in self._frames if type(panel).__name__ == name)  # type: ignore[return-value]

    def reveal(self, panel: Panel) -> None:
        """Turns to a panel's page, unfolds it and scrolls to it."""
        self.session.turn_to(panel.page)
        if panel.title:
            self._frames[panel].setCollapsed(False)
        scroll_to(self._frames[panel])

    def _refresh(self, *steps: Step) -> None:
        for panel, frame in self._frames.items():
            # Long tables would slow each drag of a logger, so they wait until they are looked at.
            waits = panel.page is Page.DETAILS and self.session.page is not Page.DETAILS
            if panel.page.step in steps and not waits:
                if wanted := panel.wanted():
                    panel.refresh()
                if wanted and panel.title:
                    self._entitle(panel)
                if not panel.pinned:
                    frame.setVisible(wanted)
        self._frame_step()

    def _frame_step(self) -> None:
        """What stands above and below the pages."""
        step, is_main = (
            self.session.page.step,
            self.session.page is self.session.page.step.main_page,
        )
        for panel, widget in (*self._feet.items(), *((p, p) for p in self._frames if p.pinned)):
            widget.setVisible(panel.page.step is step and panel.wanted())
        lower = (panel for panel in self._frames if panel.page is step.lower_page)
        self.level_button.setVisible(not is_main or any(panel.wanted() for panel in lower))
        self.level_button.setText(f"{tr(_TITLES[step][1])} ›" if is_main else f"‹ {tr('Back')}")

    def _turn_to_step(self, index: int) -> None:
        if index >= 0:
            self.session.turn_to(Step(index).main_page)

    def _change_level(self) -> None:
        page = self.session.page
        self.session.turn_to(
            page.step.lower_page if page is page.step.main_page else page.step.main_page
        )

    def _follow_page(self) -> None:
        page = self.session.page
        self.tabs.blockSignals(True)
        self.tabs.setCurrentIndex(page.step)
        self.tabs.blockSignals(False)
        self._refresh(*([page.step] if page is Page.DETAILS else []))
        self.pages.setCurrentIndex(page)

    def _follow_study(self) -> None:
        self._refresh(*Step)

    def _follow_outcome(self) -> None:
        self._refresh(Step.INSTALL)

    def _follow_findings(self) -> None:
        self._refresh(Step.CHECK)

    def _follow_layers(self) -> None:
        lacking = not self.session.closed and self.session.map.lacks_layers()
        self.removed.say(tr("Some of the network's layers were removed.") if lacking else "")

    def _bring_back(self) -> None:
        self.session.draw()
        self.session.outcome.redraw()
        self.session.setting_out.draw()
        self.session.pageChanged.emit()  # the step on show draws its map again
        self._follow_layers()

    def _stop(self) -> None:
        self.session.worker.stop()
        self.stop_button.setEnabled(False)

    def _follow_worker(self) -> None:
        busy = self.session.worker.busy
        self.idle_row.setVisible(not busy)
        self.busy_row.setVisible(busy)
        self.stop_button.setVisible(self.session.running)
        self.stop_button.setEnabled(True)
        self.progress.setRange(0, 0)
        self.doing.setText(tr("Working…"))

    def _show_progress(self, share: float, doing: str) -> None:
        self.stop_button.setVisible(self.session.running)
        self.progress.setRange(0, 100)
        self.progress.setValue(round(100 * share))
        self.doing.setText(doing)

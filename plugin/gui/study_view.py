"""The steps of one network's study, above the buttons that run it."""

from __future__ import annotations

from functools import partial
from typing import TypeVar

from qgis.gui import QgsScrollArea
from qgis.PyQt.QtCore import Qt
from qgis.PyQt.QtWidgets import QFrame, QVBoxLayout, QWidget

from ..contract.language import tr, translatable
from .dialogs.exporting import export_layout
from .panels.panel import Panel, panel_classes
from .state.pages import Page
from .state.session import Session
from .widgets.parts import Notice, folding_box, load_form, scroll_to, theme_icon

_TITLES = {
    Page.NETWORK: translatable("Network"),
    Page.SITES: translatable("Sites"),
    Page.PURPOSE: translatable("Purpose"),
    Page.RESULTS: translatable("Results"),
}
AnyPanel = TypeVar("AnyPanel", bound=Panel)


class StudyView(QWidget):
    def __init__(self, session: Session) -> None:
        super().__init__()
        load_form("study", self)
        self.session = session
        self.removed = Notice(tr("Bring back"))
        self.notice_slot.addWidget(self.removed)
        self._frames: dict[Panel, QWidget] = {}
        self._folded: dict[Panel, bool] = {}
        classes = panel_classes()
        for step, title in _TITLES.items():
            panels = [panel(session) for panel in classes if panel.page is step]
            self.tabs.addTab(self._page(panels), f"{step + 1}  {tr(title)}")
        for button, icon in (
            (self.run_button, "mActionStart"),
            (self.stop_button, "mActionStop"),
            (self.cancel_button, "mTaskCancel"),
            (self.export_button, "mActionFileSave"),
        ):
            button.setIcon(theme_icon(icon))
        self._connect()
        self._refresh(*Page)
        self._follow_worker()

    def _page(self, panels: list[Panel]) -> QWidget:
        content = QWidget()
        layout = QVBoxLayout(content)
        layout.setContentsMargins(8, 8, 8, 8)
        layout.setSpacing(8)
        for panel in panels:
            frame = folding_box(tr(panel.title), panel, panel.collapsed) if panel.title else panel
            self._frames[panel] = frame
            layout.addWidget(frame)
            if panel.title:
                frame.collapsedStateChanged.connect(partial(self._follow_folding, panel))
                panel.statusChanged.connect(partial(self._entitle, panel))
        layout.addStretch(1)
        page = QgsScrollArea()
        page.setFrameShape(QFrame.Shape.NoFrame)
        page.setWidgetResizable(True)
        page.setWidget(content)
        return page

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
        status = self.fontMetrics().elidedText(panel.status(), Qt.TextElideMode.ElideRight, 190)
        title = f"{tr(panel.title)}: {status}" if status else tr(panel.title)
        self._frames[panel].setTitle(title.replace("&", "&&"))

    def _connect(self) -> None:
        session = self.session
        session.changed.connect(self._follow_study)
        session.outcome.changed.connect(self._follow_outcome)
        session.pageWanted.connect(self.tabs.setCurrentIndex)
        session.progressed.connect(self._show_progress)
        session.worker.busyChanged.connect(self._follow_worker)
        session.map.project.layersRemoved.connect(self._follow_layers)
        self.tabs.currentChanged.connect(self._offer_next)
        self.next_button.clicked.connect(
            lambda: self.tabs.setCurrentIndex(self.tabs.currentIndex() + 1)
        )
        self.run_button.clicked.connect(self._run)
        self.stop_button.clicked.connect(self._stop)
        self.cancel_button.clicked.connect(lambda: session.worker.cancel())
        self.export_button.clicked.connect(lambda: export_layout(session))
        self.removed.button.clicked.connect(self._bring_back)

    def panel(self, kind: type[AnyPanel] | str) -> AnyPanel:
        """The panel of a class, or of a class's name."""
        name = kind if isinstance(kind, str) else kind.__name__
        return next(panel for panel in self._frames if type(panel).__name__ == name)  # type: ignore[return-value]

    def reveal(self, panel: Panel) -> None:
        """Turns to a panel's step, unfolds it and scrolls to it."""
        self.tabs.setCurrentIndex(panel.page)
        if panel.title:
            self._frames[panel].setCollapsed(False)
        self.tabs.currentWidget().ensureWidgetVisible(self._frames[panel])

    def _refresh(self, *steps: Page) -> None:
        for panel, frame in self._frames.items():
            if panel.page in steps:
                if wanted := panel.wanted():
                    panel.refresh()
                if wanted and panel.title:
                    self._entitle(panel)
                frame.setVisible(wanted)
        self._offer_next()

    def _follow_study(self) -> None:
        self._refresh(*Page)

    def _follow_outcome(self) -> None:
        self._refresh(Page.RESULTS)

    def _follow_layers(self) -> None:
        lacking = not self.session.closed and self.session.map.lacks_layers()
        self.removed.say(tr("Some of the network's layers were removed.") if lacking else "")

    def _bring_back(self) -> None:
        self.session.draw()
        self.session.outcome.redraw()
        self.session.setting_out.draw()
        self._follow_layers()

    def _offer_next(self) -> None:
        step, outcome = Page(self.tabs.currentIndex()), self.session.outcome
        self.next_button.setVisible(step < Page.PURPOSE)
        if step < Page.PURPOSE:
            self.next_button.setText(tr("Next: {}").format(tr(_TITLES[Page(step + 1)])))
        finished = outcome.result is not None and not outcome.is_partial
        self.export_button.setVisible(step is Page.RESULTS and finished)

    def _run(self) -> None:
        self.run_button.setFocus()  # so that a number that is being typed is stored first
        self.session.run()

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
        self.doing.setText(tr(doing))

"""The last step: choosing a layout, and seeing what it does."""

from __future__ import annotations

from qgis.PyQt.QtGui import QHideEvent, QShowEvent

from ...contract.display import Table
from ...contract.language import tr
from ..editors.result_view import ResultView
from ..state.pages import Page
from ..state.scores import figures_of, headline, loggers_text
from ..state.session import Session
from ..widgets.chart import Point
from ..widgets.parts import Notice, column, load_form
from ..widgets.tables import TablesView
from ..widgets.tiles import Tiles
from .panel import Panel


class ResultsPanel(Panel):
    page = Page.RESULTS
    order = 0

    def __init__(self, session: Session) -> None:
        super().__init__(session)
        load_form("results", self)
        self.notice, self.headline = Notice(), Tiles()
        self.layout_row.layout().addWidget(self.headline)
        self.view = ResultView(session, tables=False)
        self.notice_slot.addWidget(self.notice)
        self.view_slot.addWidget(self.view)
        self._shown: tuple[object, ...] = ()
        self.layout_box.activated.connect(self._choose_layout)
        self.view.picked.connect(self._pick)
        self.view.viewChosen.connect(self._note_view)

    def wanted(self) -> bool:
        return True

    def refresh(self) -> None:
        outcome = self.session.outcome
        self.nothing_yet.setVisible(outcome.result is None)
        self.notice.say(self._caution())
        self._list_layouts()
        self.headline.show_figures(self._headline())
        shown = (outcome.result, outcome.layout, outcome.score, self.session.drawing)
        if [*map(id, shown)] != [*map(id, self._shown)]:
            if outcome.result is None and self._shown and self._shown[0] is not None:
                self.session.hide_view()
            self._shown = shown
            self.view.view_key = outcome.view_key
            self.view.show_result(outcome.result, outcome.layout, outcome.score)
            self._clear_the_view()

    def _note_view(self, key: str) -> None:
        self.session.outcome.view_key = key
        self.session.map.project.setDirty(True)
        self._clear_the_view()

    def _clear_the_view(self) -> None:
        """Candidates would drown a result's colours, and a layout shows its own pins."""
        coloured = self.isVisible() and bool(self.view.legend.entries)
        if not self.session.closed:
            for role in ("marks/candidates", "points/candidates"):
                self.session.map.set_visible(role, not coloured)
            self.session.map.set_visible(
                "marks/pinned", not (self.isVisible() and self.session.outcome.nodes)
            )

    def showEvent(self, event: QShowEvent) -> None:
        self._clear_the_view()

    def hideEvent(self, event: QHideEvent) -> None:
        self._clear_the_view()

    def _headline(self) -> list[tuple[str, str]]:
        outcome = self.session.outcome
        source = outcome.score if outcome.is_own else outcome.result
        count = outcome.layout.count if outcome.layout and not outcome.is_own else None
        return headline(figures_of(source, count), self.session.units) if source else []

    def _caution(self) -> str:
        outcome = self.session.outcome
        if outcome.is_partial:
            return tr("This is the best so far. The search goes on.")
        if outcome.model_changed():
            return tr("The model has changed since this result. Run again.")
        if outcome.settings_changed():
            return tr("You have changed the study since this result. Run again to follow it.")
        if outcome.result is not None and outcome.result.stopped:
            return tr("You stopped the search. This is the best that it had found.")
        return ""

    def _list_layouts(self) -> None:
        outcome, box = self.session.outcome, self.layout_box
        layouts = outcome.result.layouts if outcome.result else []
        self.layout_row.setVisible(bool(layouts))
        box.clear()
        for layout in layouts:
            text = loggers_text(layout.count)
            if outcome.result and layout.count == outcome.result.recommended:
                text = tr("{} ★ recommended").format(text)
            box.addItem(text, layout.count)
        if outcome.is_own:
            box.addItem(tr("Your own: {}").format(loggers_text(len(outcome.nodes))), None)
            box.setCurrentIndex(box.count() - 1)
        elif outcome.layout is not None:
            box.setCurrentIndex(box.findData(outcome.layout.count))

    def _choose_layout(self) -> None:
        if (count := self.layout_box.currentData()) is not None:
            self.session.outcome.choose(count)

    def _pick(self, point: Point) -> None:
        outcome = self.session.outcome
        counts = [layout.count for layout in outcome.result.layouts] if outcome.result else []
        if point.nodes is not None:
            outcome.edit(point.nodes, tr(point.series.name))
        elif self.view.chart.chart.by_count and point.x in counts:
            outcome.choose(int(point.x))


class TablesPanel(Panel):
    page = Page.RESULTS
    order = 90

    def __init__(self, session: Session) -> None:
        super().__init__(session)
        self.view = TablesView()
        column(self).addWidget(self.view)

    def refresh(self) -> None:
        outcome = self.session.outcome
        assert outcome.result is not None
        own: list[Table] = outcome.layout.tables if outcome.layout and not outcome.is_own else []
        tables = [*outcome.result.tables, *own]
        self.view.show_tables(tables, self.session.units, unfold_first=not outcome.result.layouts)


PANELS = (ResultsPanel, TablesPanel)

"""What the layout on show does for every purpose, beside layouts placed for each of them."""

from __future__ import annotations

from dataclasses import replace

from qgis.PyQt.QtWidgets import QPushButton

from ...contract.display import Table
from ...contract.language import tr, translatable
from ...contract.result import Result
from ..state.pages import Page
from ..state.result_studies import scoring_study
from ..state.session import Session
from ..widgets.parts import Notice, column, hint_label, scroll_to
from ..widgets.tables import TableWidget
from .panel import Panel


class OtherPurposesPanel(Panel):
    page = Page.DETAILS
    order = 15
    title = translatable("Other purposes")
    settings = ("all_purposes",)  # it takes seconds, so here it is asked for and not set

    def __init__(self, session: Session) -> None:
        super().__init__(session)
        about = tr("What this layout gives up, against as many loggers placed for each purpose.")
        self.score_button = QPushButton(tr("Score for every purpose"))
        self.table, self.warnings = TableWidget(), Notice()
        self._scored: tuple[Result, list[str], Result] | None = None
        layout = column(self)
        for widget in (hint_label(about), self.score_button, self.table, self.warnings):
            layout.addWidget(widget)
        self.score_button.clicked.connect(self._score)
        session.worker.busyChanged.connect(self._follow_worker)

    def wanted(self) -> bool:
        return bool(self.session.outcome.nodes) and not self.session.outcome.is_partial

    def refresh(self) -> None:
        outcome, score = self.session.outcome, None
        result, nodes, scored = self._scored or (None, [], None)
        if result is outcome.result and nodes == outcome.nodes:
            score = scored
        self.score_button.setVisible(score is None)
        self.table.setVisible(score is not None)
        known = result.warnings if result else []
        self.warnings.say_some([x for x in score.warnings if x not in known] if score else [])
        if score is not None:
            self.table.show_table(_comparison(score), self.session.units)

    def _follow_worker(self) -> None:
        self.score_button.setEnabled(not self.session.worker.busy)

    def _score(self) -> None:
        session, outcome = self.session, self.session.outcome
        result, nodes = outcome.result, outcome.nodes
        if result is None:
            return
        study = scoring_study(session, nodes).changed(
            all_purposes=True, errors=result.study["errors"]
        )

        def done(score: Result) -> None:
            self._scored = result, nodes, score
            self.refresh()
            scroll_to(self)

        session.when_ready(
            lambda: session.worker.run(study, done, session.fail, progress=session.progressed.emit)
        )


def _comparison(score: Result) -> Table:
    table = next(table for table in score.tables if table.key == "placed_for")
    return replace(table, rows=[[tr(name), *rest] for name, *rest in table.rows], marked_row=0)


PANELS = (OtherPurposesPanel,)

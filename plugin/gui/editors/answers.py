"""What any result says at first sight: what it buys, which sites, and what was assumed."""

from __future__ import annotations

from collections.abc import Sequence
from functools import partial
from html import escape

from qgis.PyQt.QtWidgets import QWidget

from ...contract.display import Statement
from ...contract.language import tr
from ...contract.result import Result
from ...gis.overlays import Marks
from ..dialogs.opening import look_at_ids
from ..state.session import Session
from ..widgets.parts import Notice, column
from ..widgets.sentences import Headline, SiteLine, rich_label
from ..widgets.tables import TableWidget


class Answers(QWidget):
    """`kinds` are the kinds of site that it may list. A result with none has its main table."""

    def __init__(
        self, session: Session, kinds: Sequence[Marks] = (), rows_in_view: int = 6
    ) -> None:
        super().__init__()
        self._session = session
        self.headline, self.table = Headline(), TableWidget(rows_in_view)
        self.lines = {kind: SiteLine(tr(kind.title), kind.badge()) for kind in kinds}
        self.assumed, self.warnings = rich_label(), Notice()
        layout = column(self)
        layout.setSpacing(4)
        for widget in (
            self.headline,
            *self.lines.values(),
            self.table,
            self.assumed,
            self.warnings,
        ):
            layout.addWidget(widget)
        for kind, line in self.lines.items():
            line.clicked.connect(lambda site, on=kind.target: look_at_ids(session, [site], on))
        self.table.pointedAt.connect(partial(look_at_ids, session))
        self.warnings.button.clicked.connect(self.warnings.show_all)

    def show_result(self, result: Result, headline: Statement | None) -> None:
        session, units = self._session, self._session.units
        self.headline.show_statement(headline, units)
        table = next((each for each in result.tables if each.key == result.main_table), None)
        self.table.setVisible(table is not None)
        if table is not None:
            self.table.show_table(table, units)
        assumed = " ".join(each.say(units) for each in result.assumed)
        self.assumed.setText(f"<b>{escape(tr('Assumed'))}:</b> {escape(assumed)}")
        self.assumed.setVisible(bool(assumed))
        # What Plan has pointed out already need not stand out again.
        matching = session.setting_out.result if session.setting_out.matches() else None
        seen = {*session.drawing.warnings, *(matching.warnings if matching else ())}
        self.warnings.say_briefly([text for text in result.warnings if text not in seen])

    def show_sites(self, kind: Marks, ids: Sequence[str]) -> None:
        names = [self._session.drawing.name_of(each, kind.target) for each in ids]
        self.lines[kind].show_sites(ids, names)

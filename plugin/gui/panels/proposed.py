"""Why each proposed site is pinned."""

from __future__ import annotations

from functools import partial
from typing import Any

from ...contract.display import Column, Table
from ...contract.language import tr, translatable
from ..dialogs.opening import look_at_ids
from ..state.pages import Page
from ..state.session import Session
from ..widgets.parts import (
    column,
    scroll_to,
)
from ..widgets.tables import TableWidget
from .panel import Panel

_POINTS = {
    "inlet": translatable("inlet"),
    "critical point": translatable("critical point"),
    "average pressure": translatable("average pressure"),
}


class ProposedPanel(Panel):
    page = Page.PLAN
    order = 42
    title = translatable("Proposed sites")
    collapsed = False

    def __init__(self, session: Session) -> None:
        super().__init__(session)
        self.table = TableWidget()
        column(self).addWidget(self.table)
        self._listed: list[dict[str, Any]] = []
        self.table.pointedAt.connect(partial(look_at_ids, session))

    def _still_pinned(self) -> list[dict[str, Any]]:
        return [
            each for each in self.session.proposed if each["node"] in self.session.ids("pinned")
        ]

    def wanted(self) -> bool:
        return bool(self._still_pinned())

    def refresh(self) -> None:
        if not self._listed:
            scroll_to(self)
        self._listed = self._still_pinned()
        columns = [
            *map(Column, (tr("Site"), tr("Zone"), tr("Point"))),
            Column(tr("Lowest"), "pressure"),
        ]
        rows = [
            [s["hydrant"] or s["node"], s["zone"], tr(_POINTS[s["kind"]]), s["pressure_min_m"]]
            for s in self._listed
        ]
        ids = [[site["node"]] for site in self._listed]
        self.table.show_table(Table("proposed", "", columns, rows, ids=ids), self.session.units)


PANELS = (ProposedPanel,)

"""The third step, one level down: faulty readings, every table, and the settings."""

from __future__ import annotations

from functools import partial
from typing import Any

from qgis.PyQt.QtWidgets import QHBoxLayout, QPushButton

from ...contract.language import tr, translatable
from ...contract.study import OUTPUTS, settings_of
from ..dialogs.opening import look_at_ids
from ..editors.forms import SettingsForm
from ..state.comparison import CALIBRATE, CHECK, compare, comparison_of
from ..state.pages import Page
from ..state.session import Session
from ..widgets.messages import without_flags
from ..widgets.parts import column, text_label
from ..widgets.tables import TablesView, TableWidget
from .panel import Panel
from .pipe_groups import PipeGroupsPanel

_SCREENING = "screening"
# Each setting that overrules the screening, and its button. With neither, the screening decides.
_RULINGS = {
    "": translatable("As advised"),
    "keep": translatable("Use as recorded"),
    "correct": translatable("Correct and use"),
}
_ASKED_ELSEWHERE = {"readings", "sensors", "assign", "crs", *_RULINGS, *OUTPUTS}


class ScreeningPanel(Panel):
    page = Page.CHECK_DETAILS
    order = 0
    title = translatable("Faulty readings")
    collapsed = False

    def __init__(self, session: Session) -> None:
        super().__init__(session)
        self.table, self.reason = TableWidget(6), text_label()
        self.rulings = {name: QPushButton(tr(text)) for name, text in _RULINGS.items()}
        row, layout = QHBoxLayout(), column(self)
        layout.addWidget(self.table)
        layout.addWidget(self.reason)
        layout.addLayout(row)
        for name, button in self.rulings.items():
            row.addWidget(button)
            button.clicked.connect(partial(self._rule, name))
        self.table.itemSelectionChanged.connect(self._follow_selection)

    def _findings(self) -> list[dict[str, Any]]:
        result = comparison_of(self.session)
        return result[_SCREENING] if result else []

    def wanted(self) -> bool:
        return bool(self._findings())

    def status(self) -> str:
        return str(len(self._findings()))

    def refresh(self) -> None:
        result, row = comparison_of(self.session), self.table.currentRow()
        for table in result.tables if result else ():
            if table.key == _SCREENING:
                self.table.show_table(table, self.session.units)
        self.table.selectRow(min(max(row, 0), self.table.rowCount() - 1))
        self._follow_selection()

    def _chosen(self) -> dict[str, Any] | None:
        findings, row = self._findings(), self.table.currentRow()
        return findings[row] if 0 <= row < len(findings) else None

    def _follow_selection(self) -> None:
        if finding := self._chosen():
            self.reason.setText(without_flags(f"{finding['sensor']}: {finding['reason']}"))
            ruled = next(
                (n for n in ("keep", "correct") if finding["id"] in self.session.get(n)), ""
            )
            for name, button in self.rulings.items():
                button.setEnabled(name != ruled and (name != "correct" or finding["correctable"]))

    def _rule(self, ruling: str, _checked: bool = False) -> None:
        session, result = self.session, comparison_of(self.session)
        if result and (finding := self._chosen()):
            own = [finding["id"]]
            lists = {
                n: [each for each in session.get(n) if each not in own] for n in ("keep", "correct")
            }
            values = {name: others + own * (name == ruling) for name, others in lists.items()}
            session.set_many(values, tr(_RULINGS[ruling]))
            compare(session, result.study.command)


class FindingsPanel(Panel):
    page = Page.CHECK_DETAILS
    order = 10

    def __init__(self, session: Session) -> None:
        super().__init__(session)
        self.view = TablesView()
        column(self).addWidget(self.view)
        self.view.pointedAt.connect(partial(look_at_ids, session))

    def wanted(self) -> bool:
        return comparison_of(self.session) is not None

    def refresh(self) -> None:
        if result := comparison_of(self.session):
            tables = [table for table in result.tables if table.key != _SCREENING]
            self.view.show_tables(tables, self.session.units)


class CheckSettingsPanel(Panel):
    page = Page.CHECK_DETAILS
    order = 20
    title = translatable("Dates, criteria and units")

    def __init__(self, session: Session) -> None:
        super().__init__(session)
        self.form = SettingsForm(session, self.names())
        column(self).addWidget(self.form)

    def names(self) -> list[str]:
        return [name for name in settings_of(CHECK) if name not in _ASKED_ELSEWHERE]

    def wanted(self) -> bool:
        return True


class CalibrationSettingsPanel(CheckSettingsPanel):
    order = 30
    title = translatable("What a calibration may change")

    def names(self) -> list[str]:
        """What the user trusts comes first, and the sizes of errors last."""
        own = settings_of(CALIBRATE)
        elsewhere = {*settings_of(CHECK), *_ASKED_ELSEWHERE, *PipeGroupsPanel.settings}
        names = [name for name in own if name not in elsewhere]
        return sorted(names, key=lambda name: (not name.startswith("trust"), own[name].advanced))


class FittedGroupsPanel(PipeGroupsPanel):
    page = Page.CHECK_DETAILS
    order = 40
    title = translatable("Your pipe groups")
    purposes = ()
    settings = ()

    def wanted(self) -> bool:
        return True


PANELS = (
    ScreeningPanel,
    FindingsPanel,
    CheckSettingsPanel,
    CalibrationSettingsPanel,
    FittedGroupsPanel,
)

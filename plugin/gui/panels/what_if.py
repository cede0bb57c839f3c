"""Trying changes to a layout: moving, adding, removing and pinning loggers."""

from __future__ import annotations

from collections.abc import Callable

from qgis.PyQt.QtCore import Qt
from qgis.PyQt.QtWidgets import QToolButton

from ...contract.language import tr
from ...contract.result import Result
from ...gis.map_tools import LoggerTool, Source
from ...gis.overlays import sight_line_overlay
from ...gis.site_marks import PINNED
from ..dialogs.compare import CompareDialog
from ..editors.marking import mark
from ..editors.picking import TOGGLE, MapToolButton, held_hint, site_source, source_of, tool_button
from ..state.pages import Page
from ..state.scores import figures_of, side_by_side
from ..state.session import Session
from ..widgets import messages
from ..widgets.parts import Notice, link_button, load_form, scroll_to, symbol_icon
from ..widgets.tables import TableWidget
from .panel import Panel


class WhatIfPanel(Panel):
    page = Page.RESULT
    order = 10

    def __init__(self, session: Session) -> None:
        super().__init__(session)
        load_form("what_if", self)
        sites, junctions = site_source(session), source_of(session, "nodes")
        tip = tr("Drag a logger to move it. Click a site to add one, or a logger to remove it.")
        self.move_button = self._add_tool(
            tr("Move"), "mActionMoveFeaturePoint", tip, self._toggle, sites
        )
        self.move_button.tool.moved.connect(self._move)
        tip = tr("Click the loggers that you want to keep, then place the rest again.")
        self.pin_button = self._add_tool(tr("Pin"), "mActionPinLabels", tip, self._pin, sites)
        self.pin_button.setIcon(symbol_icon(PINNED.badge()))
        tip = tr("Click a junction to see which logger would notice a leak there.")
        self.probe_button = self._add_tool(
            tr("Who notices?"), "mActionIdentify", tip, self._probe, junctions
        )
        self.compare_button = tool_button(
            tr("Compare"), "mActionNewMap", tr("See two layouts side by side.")
        )
        self.tool_row.addWidget(self.compare_button)
        for button in self.findChildren(QToolButton):
            button.setToolButtonStyle(Qt.ToolButtonStyle.ToolButtonTextBesideIcon)
        self.restore_button = link_button(tr("Your edited layout is kept. Restore it"))
        self.table_slot.addWidget(self.restore_button, 0, Qt.AlignmentFlag.AlignLeft)
        self.table, self.warnings = TableWidget(), Notice()
        self.table_slot.addWidget(self.table)
        self.table_slot.addWidget(self.warnings)
        self._probed: list[str] = []
        self.hint.hide()

        self.compare_button.clicked.connect(lambda: CompareDialog(session).show())
        self.restore_button.clicked.connect(
            lambda: session.outcome.bring_back(session.outcome.restorable()[0])
        )
        self.replace_button.clicked.connect(self._place_the_rest)
        self.reset_button.clicked.connect(
            lambda: session.outcome.choose(session.outcome.kept.count)
        )

    def _add_tool(
        self, text: str, icon: str, tip: str, clicked: Callable[[str], None], source: Source
    ) -> MapToolButton:
        session = self.session
        tool = LoggerTool(session.iface.mapCanvas(), source, lambda: session.outcome.nodes)
        tool.clicked.connect(clicked)
        button = MapToolButton(session, tool, text, icon, tip)
        button.toggled.connect(lambda held: self._follow_tool(button, held))
        self.tool_row.addWidget(button)
        return button

    def wanted(self) -> bool:
        outcome = self.session.outcome
        return outcome.layout is not None and not outcome.is_partial

    def refresh(self) -> None:
        outcome, score = self.session.outcome, self.session.outcome.score
        if outcome.result is None:
            return
        self.restore_button.setVisible(not outcome.is_own and bool(outcome.restorable()))
        self.reset_button.setVisible(outcome.is_own)
        self.replace_button.setVisible(bool(self.session.ids("pinned")))
        self.table.setVisible(score is not None)
        new = (
            [text for text in score.warnings if text not in outcome.result.warnings]
            if score
            else []
        )
        self.warnings.say("\n".join(new))
        if score is not None:
            layouts = [figures_of(outcome.result, outcome.kept.count), figures_of(score)]
            table = side_by_side([tr("Computed"), tr("Yours")], layouts, self.session.units)
            self.table.show_table(table, self.session.units)
        if self.move_button.isChecked():
            scroll_to(self)
        if self._probed and self._probed != outcome.nodes:
            self._forget_probe()
            self.hint.setText(self.probe_button.hint)

    def _follow_tool(self, button: MapToolButton, held: bool) -> None:
        self.hint.setText(held_hint(self))
        self.hint.setVisible(bool(self.hint.text()))
        self._forget_probe()
        if held:
            scroll_to(self)
        # The worker gets ready while the user aims, so that the first answer is quick too.
        outcome = self.session.outcome
        if held and button is self.move_button:
            outcome.with_score(outcome.nodes, lambda _score: None)
        elif held and button is self.probe_button:
            outcome.with_detection(lambda _score: None)

    def _is_free(self, node: str) -> bool:
        """Whether a logger can go at a junction. If not, the user hears why."""
        session, name = self.session, self.session.drawing.name_of(node)
        if node in session.setting_out.sites("forbidden"):
            session.tell(tr("You marked {site} as forbidden.").format(site=name), messages.WARNING)
        elif node in (*session.outcome.nodes, *session.setting_out.sites("existing")):
            session.tell(tr("{site} has a logger already.").format(site=name), messages.WARNING)
        else:
            candidates = session.setting_out.sites("candidates")
            if candidates and node not in (*candidates, *session.ids("pinned")):
                session.tell(tr("{site} is not one of your candidates.").format(site=name))
            return True
        return False

    def _toggle(self, node: str) -> None:
        nodes = self.session.outcome.nodes
        if nodes == [node]:
            self.session.tell(tr("A layout needs a logger. Drag this one to move it."))
        elif node in nodes:
            self._substitute(node, [], tr("Remove a logger"))
        elif self._is_free(node):
            self.session.outcome.edit([*nodes, node], tr("Add a logger"))

    def _move(self, old: str, new: str) -> None:
        if self._is_free(new):
            self._substitute(old, [new], tr("Move a logger"))

    def _substitute(self, old: str, new: list[str], text: str) -> None:
        """A logger's pin goes with it."""

        def changed(nodes: list[str]) -> list[str]:
            return [kept for node in nodes for kept in (new if node == old else [node])]

        session = self.session
        session.undo.beginMacro(text)
        session.outcome.edit(changed(session.outcome.nodes), text)
        session.set("pinned", changed(session.ids("pinned")))
        session.undo.endMacro()

    def _pin(self, node: str) -> None:
        if node in (*self.session.outcome.nodes, *self.session.ids("pinned")):
            mark(self.session, PINNED, [node], TOGGLE)
        else:
            text = tr("{site} has no logger to pin. Add one there first.")
            self.session.tell(text.format(site=self.session.drawing.name_of(node)))

    def _place_the_rest(self) -> None:
        session = self.session
        count = max(len(session.outcome.nodes), len(session.ids("pinned")))
        session.set_many({"loggers": count}, purpose=session.outcome.purpose)
        session.run()

    def _probe(self, node: str) -> None:
        self.session.outcome.with_detection(lambda score: self._answer(node, score))

    def _answer(self, node: str, score: Result) -> None:
        if not self.probe_button.isChecked():
            return
        units, logger = self.session.units, score["noticed_by"].get(node)
        text = tr("{node} is left out of the study, so no leak was tried there.")
        if logger is not None:
            text = tr("A leak of {flow} at {node}: the logger at {logger} notices, by {change}.")
        elif node in score["dp_m"]:
            text = tr(
                "A leak of {flow} at {node}: no logger notices. The largest change is {change}."
            )
        flow = units.show(score.figures.get("delta_d_lps") or 0.0, "flow")
        change = units.show(score["dp_m"].get(node) or 0.0, "pressure")
        name = self.session.drawing.name_of(logger or "")
        self.hint.setText(text.format(flow=flow, node=node, logger=name, change=change))
        scroll_to(self)
        self._probed = self.session.outcome.nodes
        self.session.map.draw("probe", sight_line_overlay(node, logger, self.session.drawing))

    def _forget_probe(self) -> None:
        self._probed = []
        if not self.session.closed:
            self.session.map.erase("probe")


PANELS = (WhatIfPanel,)

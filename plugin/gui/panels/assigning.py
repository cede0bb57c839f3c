"""Giving a site, by a click on the map, to each file that has none."""

from __future__ import annotations

from typing import Any

from qgis.PyQt.QtCore import Qt
from qgis.PyQt.QtWidgets import QHBoxLayout

from ...contract.language import tr, tr_count
from ...gis.drawing import Element, Elements
from ...gis.map_tools import PickTool
from ...gis.sensors import sensors_overlay
from ..editors.picking import MapToolButton
from ..state.comparison import CHECK, compare, comparison_of
from ..state.pages import Page
from ..state.session import Session
from ..widgets.parts import column, heading_label, hint_label, narrow_combo
from .panel import Panel


class AssignPanel(Panel):
    page = Page.CHECK
    order = 5

    def __init__(self, session: Session) -> None:
        super().__init__(session)
        self.heading, self.box = heading_label(""), narrow_combo()
        self.box.setAccessibleName(tr("Readings with no site"))
        tip = tr("Click where this logger was. The list then turns to the next.")
        tool = PickTool(session.iface.mapCanvas(), lambda: (self._sites(), session.map.crs), ())
        self.button = MapToolButton(session, tool, tr("Click its site"), "mActionCapturePoint", tip)
        self.button.setToolButtonStyle(Qt.ToolButtonStyle.ToolButtonTextBesideIcon)
        self.hint = hint_label(tip)
        row, layout = QHBoxLayout(), column(self)
        row.addWidget(self.box, 3)
        row.addWidget(self.button, 2)
        layout.addWidget(self.heading)
        layout.addLayout(row)
        layout.addWidget(self.hint)
        self.hint.hide()
        self._pickable: dict[str, Elements] = {}

        self.button.toggled.connect(self.hint.setVisible)
        tool.clicked.connect(self._assign)
        for signal in (session.changed, session.findingsChanged):
            signal.connect(self._draw)

    def _files(self) -> dict[str, dict[str, Any]]:
        result = comparison_of(self.session)
        return {each["name"]: each for each in result["unmatched"]} if result else {}

    def _assigned(self) -> dict[str, str]:
        given = self.session.get("assign")
        return given if isinstance(given, dict) else {}

    def _target(self, name: str) -> str:
        return "links" if self._files()[name]["kind"] == "flow" else "nodes"

    def wanted(self) -> bool:
        return bool(self._files())

    def refresh(self) -> None:
        chosen, assigned, drawing = self.box.currentData(), self._assigned(), self.session.drawing
        count = len(self._files())
        text = tr_count("{count} logger has no site yet", "{count} loggers have no site yet", count)
        self.heading.setText(text.format(count=count))
        self.box.clear()
        for name in self._files():
            site = name in assigned and drawing.name_of(assigned[name], self._target(name))
            self.box.addItem(f"{name} → {site}" if site else name, name)
        self.box.setCurrentIndex(max(self.box.findData(chosen), 0))
        self._pickable.clear()

    def _sites(self) -> Elements:
        """The model's own elements, each where the crew went: at its hydrant, if it has one."""
        target, drawing = self._target(self.box.currentData()), self.session.drawing
        if target not in self._pickable:
            own = (each for each in drawing.elements(target).values() if each.row is not None)
            self._pickable[target] = Elements(
                Element(each.id, each.kind, drawing.place_of(each.id, target), None) for each in own
            )
        return self._pickable[target]

    def _assign(self, site: str) -> None:
        self.session.set("assign", self._assigned() | {self.box.currentData(): site})
        if left := [name for name in self._files() if name not in self._assigned()]:
            self.box.setCurrentIndex(self.box.findData(left[0]))
        else:
            self.button.hold(False)
            compare(self.session, CHECK)

    def _draw(self) -> None:
        """Until the next check, after which they are among its sensors."""
        files, drawing = self._files(), self.session.drawing
        sites = [(n, site, self._target(n)) for n, site in self._assigned().items() if n in files]
        self.session.map.draw(
            "assigned", sensors_overlay(tr("Sites assigned by hand"), sites, drawing)
        )


PANELS = (AssignPanel,)

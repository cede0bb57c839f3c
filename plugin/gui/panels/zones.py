"""What the panels for PRV splits and for DMAs share: zones on the map, and a choice of one."""

from __future__ import annotations

from typing import Any

from qgis.PyQt.QtGui import QHideEvent, QShowEvent
from qgis.PyQt.QtWidgets import QHBoxLayout, QLabel, QWidget

from ...contract.display import Table
from ...contract.language import tr
from ...gis.legend import Entry, category_legend
from ...gis.network_map import only_looking
from ...gis.overlays import Marks, marks_overlay
from ...gis.setup_overlays import zones_overlay
from ...gis.symbols import marker, tint
from ..state.preview import Preview
from ..state.session import Session
from ..widgets.chart import ChartWidget
from ..widgets.parts import Notice, column, narrow_combo, scroll_to, symbol_icon
from ..widgets.tables import TableWidget
from .panel import Panel


class ZonePanel(Panel):
    """A subclass lays out `problem`, `found` and `warnings` among its own widgets."""

    rivals = "map"
    zones_key = ""  # the preview's list of zones, and the role of their layer
    zones_title = ""
    limit = ""  # the setting that limits the study to one zone
    unlimited = ""  # the choice that does not
    hints: Marks  # how `hinted_links` are drawn

    def __init__(self, session: Session, preview: Preview) -> None:
        super().__init__(session)
        self.preview = preview
        self.problem, self.warnings = Notice(tr("Try again")), Notice()
        self.table, self.chart, self.limit_box = TableWidget(), ChartWidget(), narrow_combo()
        self.found, self.limit_row = QWidget(), QWidget()
        row = QHBoxLayout(self.limit_row)
        row.setContentsMargins(0, 0, 0, 0)
        row.addWidget(QLabel(tr("Place loggers in")))
        row.addWidget(self.limit_box, 1)
        column(self.found).addWidget(self.table)
        self._drawn: tuple[Any, ...] = ()

        self.problem.button.clicked.connect(preview.retry)
        self.limit_box.activated.connect(
            lambda: session.set(self.limit, self.limit_box.currentData())
        )
        preview.changed.connect(self._follow_preview)

    def zones(self) -> list[dict[str, Any]]:
        return self.preview.figure(self.zones_key)

    def zone_table(self) -> Table:
        """A row for each zone, which starts with its name."""
        raise NotImplementedError

    def hinted_links(self) -> list[str]:
        """The links to point out while the panel is open."""
        raise NotImplementedError

    def wanted(self) -> bool:
        return self.session.uses(self.limit)

    def status(self) -> str:
        if chosen := self.session.get(self.limit):
            return tr("only {}").format(chosen)
        return str(len(self.zones()) or "")

    def refresh(self) -> None:
        result, zones, chosen = self.preview.result, self.zones(), self.session.get(self.limit)
        self.problem.say(self.preview.problem)
        model_own = self.session.drawing.warnings
        warnings = [text for text in result.warnings if text not in model_own] if result else []
        self.warnings.say_some(warnings, shown=1)
        self.found.setVisible(bool(zones))
        self.limit_row.setVisible(bool(zones or chosen))
        self.limit_box.clear()
        self.limit_box.addItem(tr(self.unlimited), None)
        names = [zone["name"] for zone in zones]
        for name in names:
            self.limit_box.addItem(name, name)
        if chosen and chosen not in names:
            self.limit_box.addItem(tr("{} (no longer there)").format(chosen), chosen)
        self.limit_box.setCurrentIndex(max(self.limit_box.findData(chosen), 0))
        if self.isVisible():
            self._draw()

    def _follow_preview(self) -> None:
        if zones := self.zones():
            self.table.show_table(self.zone_table(), self.session.units)
            colours = {entry.category: tint(entry.colour) for entry in self._legend()}
            for row, zone in enumerate(zones):
                swatch = marker("circle", colours[zone["name"]], 3.6)
                self.table.item(row, 0).setIcon(symbol_icon(swatch))
            self.table.fit_contents()
        self.refresh()
        self.statusChanged.emit()
        if self.isVisible():
            scroll_to(self.parentWidget())

    def _legend(self) -> list[Entry]:
        return category_legend(zone["name"] for zone in self.zones())

    def _draw(self) -> None:
        session, hinted = self.session, self.hinted_links()
        state = id(self.preview.result), id(session.drawing), hinted
        if session.closed or state == self._drawn:
            return
        self._drawn = state
        zone_of = {node: zone["name"] for zone in self.zones() for node in zone["nodes"]}
        overlay = zones_overlay(tr(self.zones_title), zone_of, self._legend(), session.drawing)
        with only_looking():
            session.map.draw(self.zones_key, overlay)
            hints = marks_overlay(self.hints, hinted, session.drawing)
            session.map.draw(f"hints/{self.zones_key}", hints)

    def showEvent(self, event: QShowEvent) -> None:
        self.preview.update()  # a file may have been mended meanwhile
        if not self.parentWidget().isCollapsed():  # a box folds only once it is shown
            self._draw()

    def hideEvent(self, event: QHideEvent) -> None:
        if not event.spontaneous() and not self.session.closed:
            self._drawn = ()
            with only_looking():
                for role in (self.zones_key, f"hints/{self.zones_key}"):
                    self.session.map.erase(role)

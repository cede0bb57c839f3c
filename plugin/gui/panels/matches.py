"""How the points of the user's layers match the model, and those that need a look."""

from __future__ import annotations

from collections import Counter
from typing import Any

from qgis.core import QgsGeometry, QgsPointXY

from ...contract.display import Column, Table
from ...contract.language import tr, translatable
from ...gis.setup_overlays import TO_CHECK, match_symbol
from ..dialogs.opening import look_at
from ..editors.forms import SettingsForm
from ..editors.marking import SourceRow
from ..state.pages import Page
from ..state.session import Session
from ..state.setting_out import POINT_LAYERS
from ..widgets.parts import Notice, column, folding_box, symbol_icon
from ..widgets.tables import TableWidget
from ..widgets.tiles import Tiles
from .panel import Panel

_LAYERS = tuple(setting for setting, _role in POINT_LAYERS.values())
_RULES = ("sure_matches_only", "match_distance", "match_limit")
# The dialog that takes a layer asks for these.
_FIELDS = ("hydrant_id_field", "hydrant_address_field", "hydrant_elevation_field")


class MatchesPanel(Panel):
    page = Page.PLAN
    order = 44
    title = translatable("Matched points")
    rivals = "map"
    settings = (*_LAYERS, *_RULES, *_FIELDS)

    def __init__(self, session: Session) -> None:
        super().__init__(session)
        self.sources = {setting: SourceRow(session, setting) for setting in _LAYERS}
        self.problem, self.tiles, self.table = Notice(tr("Try again")), Tiles(), TableWidget()
        self.form = SettingsForm(session, _RULES)
        rules = folding_box(tr("How points are matched"), self.form, collapsed=True)
        layout = column(self)
        layout.setSpacing(4)
        for widget in (*self.sources.values(), self.problem, self.tiles, self.table, rules):
            layout.addWidget(widget)
        self._to_check: list[dict[str, Any]] = []

        self.problem.button.clicked.connect(session.setting_out.retry)
        self.table.cellClicked.connect(self._look_at)
        session.setting_out.changed.connect(self._list_matches)
        self._list_matches()

    def wanted(self) -> bool:
        return any(map(self.session.get, _LAYERS))

    def status(self) -> str:
        if self.session.setting_out.problem:
            return tr("failed")
        count = len(self._to_check)
        return tr("{count} to check").format(count=count) if count else ""

    def _list_matches(self) -> None:
        matches = self.session.setting_out.matches()
        counts = Counter(match["status"] for match in matches)
        sure = counts["matched"] + counts["shared"]
        figures = zip(
            (tr("Matched"), tr("Doubtful"), tr("No match")),
            (f"{count:,}" for count in (sure, counts["doubtful"], counts["failed"])),
        )
        self.tiles.show_figures(list(figures) if matches else [])
        self.problem.say(self.session.setting_out.problem)
        self._to_check = [m for status in TO_CHECK for m in matches if m["status"] == status]
        rows = [[match["id"], match["reason"]] for match in self._to_check]
        table = Table("matches", "", [Column(tr("To check")), Column(tr("Why"))], rows)
        self.table.show_table(table, self.session.units)
        icons = {status: symbol_icon(match_symbol(status)) for status in TO_CHECK}
        for row, match in enumerate(self._to_check):
            self.table.item(row, 0).setIcon(icons[match["status"]])
        self.table.fit_contents()
        self.table.setVisible(bool(rows))
        self.statusChanged.emit()

    def _look_at(self, row: int) -> None:
        match, nodes = self._to_check[row], self.session.drawing.nodes
        shapes = [nodes[match["node"]].geometry] if match["node"] in nodes else []
        if match["x"] is not None:
            shapes.append(QgsGeometry.fromPointXY(QgsPointXY(match["x"], match["y"])))
        look_at(self.session, shapes)


PANELS = (MatchesPanel,)

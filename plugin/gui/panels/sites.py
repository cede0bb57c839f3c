"""The second step: marking where loggers may go, may not go, or already are."""

from __future__ import annotations

from pathlib import Path
from typing import Any

from qgis.PyQt.QtWidgets import QButtonGroup, QHBoxLayout, QLabel, QPushButton, QRadioButton

from ...contract.display import Column, Table
from ...contract.example import EXAMPLE_FOLDER
from ...contract.language import tr, translatable
from ...contract.result import Result
from ...contract.study import SETTINGS
from ...gis.site_marks import CANDIDATES, EXISTING, FORBIDDEN, PINNED
from ..dialogs.layer import POINT_PROPERTIES, ask_for_layer
from ..dialogs.opening import look_at
from ..editors.marking import clear, clear_button, mark
from ..editors.picking import ADD, PickBar
from ..state.pages import Page
from ..state.session import Session
from ..state.setting_out import POINT_LAYERS
from ..widgets import messages
from ..widgets.parts import column, link_button, load_form, scroll_to, symbol_icon, theme_icon
from ..widgets.tables import TableWidget
from .panel import Panel

_ROLES = (CANDIDATES, FORBIDDEN, EXISTING, PINNED)
_POINTS = {
    "inlet": translatable("inlet"),
    "critical point": translatable("critical point"),
    "average pressure": translatable("average pressure"),
}


class SitesPanel(Panel):
    page = Page.SITES
    order = 0
    settings = tuple(marks.setting for marks in _ROLES)

    def __init__(self, session: Session) -> None:
        super().__init__(session)
        load_form("sites", self)
        self._group = QButtonGroup(self)
        self.roles, self.counts, self.clear_buttons = {}, {}, {}
        for row, marks in enumerate(_ROLES):
            name = marks.setting
            self.roles[name] = radio = QRadioButton(tr(marks.title))
            radio.setIcon(symbol_icon(marks.badge()))
            radio.setToolTip(messages.tooltip(tr(SETTINGS[name].help)))
            radio.clicked.connect(self.refresh)
            self._group.addButton(radio, row)
            self.counts[name] = QLabel()
            self.clear_buttons[name] = button = clear_button(tr("Clear these marks"))
            button.clicked.connect(lambda _checked, name=name: clear(session, *_settings_of(name)))
            for place, widget in enumerate((radio, self.counts[name], button)):
                self.role_grid.addWidget(widget, row, place)
            session.show_marks(marks)
        self.role_grid.setColumnStretch(0, 1)
        self.roles["candidates"].setChecked(True)
        self.bar = PickBar(session)
        self.bar.picked.connect(
            lambda ids, how: mark(session, _ROLES[self._group.checkedId()], ids, how)
        )
        self.bar_slot.addWidget(self.bar)
        self._add_sources()
        session.setting_out.changed.connect(self.refresh)

    def _add_sources(self) -> None:
        self.layer_button = QPushButton(theme_icon("mIconPointLayer"), tr("From a point layer…"))
        self.layer_button.setToolTip(
            messages.tooltip(tr("Your own points, such as hydrants, in any CRS."))
        )
        self.propose_button = QPushButton(symbol_icon(PINNED.badge()), tr("Propose sites"))
        self.propose_button.setToolTip(
            messages.tooltip(tr("Pin each zone's inlet, critical point and average point."))
        )
        self.example_button = link_button(tr("Use the example town's hydrants"))
        row = QHBoxLayout()
        row.addWidget(self.layer_button)
        row.addWidget(self.propose_button)
        self.bar_slot.addLayout(row)
        self.bar_slot.addWidget(self.example_button)
        self.layer_button.clicked.connect(self._take_layer)
        self.propose_button.clicked.connect(self._propose)
        self.example_button.clicked.connect(
            lambda: self.session.set("hydrants", str(EXAMPLE_FOLDER / "hydrants.geojson"))
        )

    def _role(self) -> str:
        return _ROLES[self._group.checkedId()].setting

    def refresh(self) -> None:
        session = self.session
        for name, label in self.counts.items():
            value, count = session.get(name), len(session.setting_out.sites(name))
            label.setText(tr("from a file") if isinstance(value, str) else f"{count:,}")
            label.setToolTip(messages.tooltip(Path(value).name if isinstance(value, str) else ""))
            self.clear_buttons[name].setEnabled(any(map(session.get, _settings_of(name))))
        if not any(map(session.get, _settings_of("candidates"))):
            self.counts["candidates"].setText(tr("all"))
        self.layer_button.setEnabled(self._role() in POINT_LAYERS and not session.drawing.schematic)
        self.example_button.setVisible(session.is_example and not session.get("hydrants"))
        self.summary.setText(self._summary())

    def _summary(self) -> str:
        session, sites = self.session, self.session.setting_out.sites
        if not session.uses("candidates"):
            return tr("The purpose that you chose places no loggers, so it uses no sites.")
        if any(isinstance(session.get(name), str) for name in self.settings):
            return ""  # only a run can count these
        scope = session.setting_out.scope()
        limited = any(map(session.get, _settings_of("candidates")))
        free = ((sites("candidates") if limited else scope) | sites("pinned")) & scope
        free -= sites("forbidden") | sites("existing")
        text = tr("A new logger may go at {free:,} of {all:,} junctions.")
        return text.format(free=len(free), all=len(scope))

    def _take_layer(self) -> None:
        setting = POINT_LAYERS[self._role()][0]
        title = tr(SETTINGS[setting].label)
        if taken := ask_for_layer(self.session, title, False, POINT_PROPERTIES):
            self.session.set(setting, taken)

    def _propose(self) -> None:
        self.session.run_command("sites", self._pin, propose=True, out=None)

    def _pin(self, result: Result) -> None:
        self.session.proposed = proposed = result["proposed"]
        new = [each["node"] for each in proposed if not each["existing"]]
        mark(self.session, PINNED, new, ADD)
        if not new:
            text = tr("There is nothing to propose: no zone has a free candidate that it lacks.")
            self.session.tell(text, messages.WARNING, "\n\n".join(result.warnings))


def _settings_of(name: str) -> list[str]:
    """A kind of mark's own setting, and that of its layer."""
    return [name, *POINT_LAYERS.get(name, ())[:1]]


class ProposedPanel(Panel):
    """Why each proposed site is pinned."""

    page = Page.SITES
    order = 20
    title = translatable("Proposed sites")
    collapsed = False

    def __init__(self, session: Session) -> None:
        super().__init__(session)
        self.table = TableWidget()
        self.table.setToolTip(tr("Click a site to see it on the map"))
        column(self).addWidget(self.table)
        self._listed: list[dict[str, Any]] = []
        self.table.cellClicked.connect(self._look_at)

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
        columns = [Column("Site"), Column("Zone"), Column("Point"), Column("Lowest", "pressure")]
        rows = [
            [s["hydrant"] or s["node"], s["zone"], tr(_POINTS[s["kind"]]), s["pressure_min_m"]]
            for s in self._listed
        ]
        self.table.show_table(Table("proposed", self.title, columns, rows), self.session.units)

    def _look_at(self, row: int) -> None:
        if (site := self.session.drawing.nodes.get(self._listed[row]["node"])) is not None:
            look_at(self.session, [site.geometry])


PANELS = (SitesPanel, ProposedPanel)

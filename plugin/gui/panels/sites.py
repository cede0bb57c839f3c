"""Where loggers may go, may not go, or already are."""

from __future__ import annotations

from pathlib import Path

from qgis.PyQt.QtCore import Qt
from qgis.PyQt.QtWidgets import (
    QButtonGroup,
    QGridLayout,
    QHBoxLayout,
    QLabel,
    QPushButton,
    QRadioButton,
)

from ...contract.errors import without_flags
from ...contract.example import EXAMPLE_FOLDER
from ...contract.language import tr, translatable
from ...contract.result import Result
from ...contract.study import SETTINGS
from ...gis.site_marks import CANDIDATES, EXISTING, FORBIDDEN, PINNED
from ..dialogs.layer import POINT_PROPERTIES, ask_for_layer, hydrant_layer
from ..editors.marking import clear, clear_button, mark
from ..editors.picking import ADD, PickBar, site_source
from ..state.pages import Page
from ..state.session import Session
from ..state.setting_out import POINT_LAYERS
from ..widgets import messages
from ..widgets.parts import (
    Notice,
    heading_label,
    link_button,
    load_form,
    symbol_icon,
    text_label,
    theme_icon,
)
from .panel import Panel

_ROLES = (CANDIDATES, FORBIDDEN, EXISTING, PINNED)


class HydrantsPanel(Panel):
    """How many sites are open to a new logger, and the short way to a layer of hydrants."""

    page = Page.PLAN
    order = 20

    def __init__(self, session: Session) -> None:
        super().__init__(session)
        self.summary = text_label()
        self.button = QPushButton(theme_icon("mIconPointLayer"), tr("Hydrants…"))
        self.button.setToolTip(tr("Put loggers only on your hydrants, from a layer or a file"))
        self.example_button = link_button(tr("Use the example town's hydrants"))
        self.offer = Notice(tr("Use it"))
        grid = QGridLayout(self)
        grid.setContentsMargins(0, 0, 0, 0)
        grid.setVerticalSpacing(1)
        grid.setColumnStretch(0, 1)
        grid.addWidget(heading_label(tr("Where can they go?")), 0, 0)
        grid.addWidget(self.summary, 1, 0)
        grid.addWidget(self.button, 0, 1, 2, 1)
        grid.addWidget(self.example_button, 2, 0, 1, 2, Qt.AlignmentFlag.AlignLeft)
        grid.addWidget(self.offer, 3, 0, 1, 2)
        self.offer.button.clicked.connect(lambda: _take_layer(session, "candidates", offered=True))
        session.map.project.layersAdded.connect(self._offer_layer)
        session.map.project.layersRemoved.connect(self._offer_layer)
        self.button.clicked.connect(lambda: _take_layer(session, "candidates"))
        self.example_button.clicked.connect(
            lambda: session.set("hydrants", str(EXAMPLE_FOLDER / "hydrants.geojson"))
        )
        session.setting_out.changed.connect(self.refresh)

    def wanted(self) -> bool:
        return self.session.uses("candidates")

    def refresh(self) -> None:
        session = self.session
        self.button.setEnabled(not session.drawing.schematic)
        self.example_button.setVisible(session.is_example and not session.get("hydrants"))
        self.summary.setText(self._summary())
        self._offer_layer()

    def _offer_layer(self) -> None:
        is_open = not (self.session.get("hydrants") or self.session.drawing.schematic)
        layer = hydrant_layer(self.session) if is_open else None
        text = tr("The layer {name} is not used yet.")
        self.offer.say("" if layer is None else text.format(name=layer.name()))

    def _summary(self) -> str:
        session, sites = self.session, self.session.setting_out.sites
        if session.setting_out.problem:
            return without_flags(session.setting_out.problem)
        if any(isinstance(session.get(marks.setting), str) for marks in _ROLES):
            return tr("At the sites in your files.")  # only a run can count these
        scope = session.setting_out.scope()
        limited = any(map(session.get, _settings_of("candidates")))
        free = ((sites("candidates") if limited else scope) | sites("pinned")) & scope
        free -= sites("forbidden") | sites("existing")
        if not (hydrants := [match["node"] for match in session.setting_out.hydrants()]):
            text = tr("At {free:,} of {all:,} junctions.")
            return text.format(free=len(free), all=len(scope))
        text = tr("At {free:,} of {all:,} hydrants.")
        if others := free - set(hydrants):
            text = tr("At {free:,} of {all:,} hydrants, and {others:,} other sites.")
        open_ones = sum(node in free for node in hydrants)
        return text.format(free=open_ones, all=len(hydrants), others=len(others))


def _take_layer(session: Session, role: str, offered: bool = False) -> None:
    setting = POINT_LAYERS[role][0]
    if taken := ask_for_layer(
        session, tr(SETTINGS[setting].label), False, POINT_PROPERTIES, offered
    ):
        session.set(setting, taken)


class SitesPanel(Panel):
    page = Page.PLAN
    order = 40
    title = translatable("Mark candidates and other sites")
    rivals = "map"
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
        self._had_hydrants = False
        source = site_source(session, lambda: _ROLES[self._group.checkedId()].hydrants_only)
        self.bar = PickBar(session, source=source)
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
        row = QHBoxLayout()
        row.addWidget(self.layer_button)
        row.addWidget(self.propose_button)
        self.bar_slot.addLayout(row)
        self.layer_button.clicked.connect(lambda: _take_layer(self.session, self._role()))
        self.propose_button.clicked.connect(self._propose)

    def wanted(self) -> bool:
        return self.session.uses("candidates")

    def _role(self) -> str:
        return _ROLES[self._group.checkedId()].setting

    def refresh(self) -> None:
        session = self.session
        if (has_hydrants := bool(session.get("hydrants"))) and not self._had_hydrants:
            self.roles["forbidden"].setChecked(True)  # they are all candidates already
        self._had_hydrants = has_hydrants
        for name, label in self.counts.items():
            value, count = session.get(name), len(session.setting_out.sites(name))
            label.setText(tr("from a file") if isinstance(value, str) else f"{count:,}")
            label.setToolTip(messages.tooltip(Path(value).name if isinstance(value, str) else ""))
            self.clear_buttons[name].setEnabled(any(map(session.get, _settings_of(name))))
        if not any(map(session.get, _settings_of("candidates"))):
            self.counts["candidates"].setText(tr("all"))
        self.layer_button.setEnabled(self._role() in POINT_LAYERS and not session.drawing.schematic)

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


PANELS = (HydrantsPanel, SitesPanel)

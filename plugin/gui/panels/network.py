"""The model: what is amiss with it, what it holds, where it lies, and the units to show."""

from __future__ import annotations

from collections import Counter

from qgis.PyQt.QtWidgets import QPushButton

from ...contract.language import tr, translatable
from ...contract.units import FLOW_UNITS, LENGTH_UNITS, PRESSURE_UNITS
from ...gis.crs import misfit
from ..dialogs.crs import ask_for_crs, crs_name
from ..dialogs.opening import ask_for_model, zoom_to
from ..state.pages import Page
from ..state.session import Session
from ..widgets import messages
from ..widgets.parts import Notice, column, load_form, theme_icon
from ..widgets.tiles import Tiles
from .panel import Panel

_UNITS = {"pressure": PRESSURE_UNITS, "flow": FLOW_UNITS, "length": LENGTH_UNITS}


class ModelNoticesPanel(Panel):
    page = Page.PLAN
    order = -10

    def __init__(self, session: Session) -> None:
        super().__init__(session)
        self.missing, self.lost = Notice(tr("Locate…")), Notice()
        self.warnings, self.doubt = Notice(), Notice(tr("Choose…"))
        layout = column(self)
        layout.setSpacing(2)
        for notice in (self.missing, self.lost, self.warnings, self.doubt):
            layout.addWidget(notice)
        self.missing.button.clicked.connect(self._locate)
        self.warnings.button.clicked.connect(self.warnings.show_all)
        self.doubt.button.clicked.connect(lambda: _choose_crs(session))

    def refresh(self) -> None:
        session, drawing = self.session, self.session.drawing
        lacking = tr("The model is not at {path}.").format(path=session.model)
        self.missing.say("" if session.model.is_file() else lacking)
        self.lost.say(session.watch.describe_lost(limit=20))
        self.warnings.say_briefly(drawing.warnings)
        known = session.crs.isValid() and not drawing.schematic
        self.doubt.say(misfit(drawing, session.crs) if known else "")

    def _locate(self) -> None:
        if path := ask_for_model(self.window()):
            self.session.when_installed(lambda: self.session.watch.read(path))


def _choose_crs(session: Session) -> None:
    window, known = session.iface.mainWindow(), session.get("crs") or ""
    if (crs := ask_for_crs(window, session.model.name, session.drawing, known)) is not None:
        session.set("crs", crs or None)
        if not session.map.project.crs().isValid():
            session.map.project.setCrs(session.crs)
        zoom_to(session)


class NetworkPanel(Panel):
    order = 90
    title = translatable("Model, CRS and units")
    settings = ("crs", "pressure_unit", "flow_unit", "length_unit")

    def __init__(self, session: Session) -> None:
        super().__init__(session)
        load_form("network", self)
        self.census = Tiles()
        self.crs_button = QPushButton(theme_icon("mActionSetProjection"), "", minimumWidth=60)
        self.notices.addWidget(self.census)
        self.crs_slot.addWidget(self.crs_button)
        self.zoom_button.setIcon(theme_icon("mActionZoomToLayer"))
        self.reload_button.setIcon(theme_icon("mActionRefresh"))

        self.crs_button.clicked.connect(lambda: _choose_crs(session))
        self.zoom_button.clicked.connect(lambda: zoom_to(session))
        self.reload_button.clicked.connect(self._reload)
        for quantity, symbols in _UNITS.items():
            box = getattr(self, f"{quantity}_box")
            box.addItems(symbols)
            box.textActivated.connect(lambda unit, q=quantity: session.set(f"{q}_unit", unit))

    def refresh(self) -> None:
        session, drawing = self.session, self.session.drawing
        self.name.setText(session.model.name)
        self.name.setToolTip(messages.tooltip(str(session.model)))
        self.description.setText(drawing.title[:200])
        self.description.setVisible(bool(drawing.title))
        self.census.show_figures(self._census())
        unset = tr("None: the drawing is a schematic") if drawing.schematic else tr("Choose…")
        self.crs_button.setText(crs_name(session.crs) if session.crs.isValid() else unset)
        self.crs_button.setEnabled(not drawing.schematic)
        for quantity in _UNITS:
            getattr(self, f"{quantity}_box").setCurrentText(session.units.symbol(quantity))

    def _census(self) -> list[tuple[str, str]]:
        reply = self.session.drawing.reply
        kinds = Counter([*reply["nodes"]["kind"], *reply["links"]["kind"]])
        unit, size_m = ("mi", 1609.344) if self.session.units.length == "ft" else ("km", 1000)
        length = sum(reply["links"]["length_m"]) / size_m
        return [
            (tr("Junctions"), f"{kinds['junction']:,}"),
            (tr("Pipes"), f"{length:,.{int(length < 10)}f} {unit}"),
            (tr("Tank") if kinds["tank"] == 1 else tr("Tanks"), f"{kinds['tank']:,}"),
            (tr("PRV") if kinds["prv"] == 1 else tr("PRVs"), f"{kinds['prv']:,}"),
        ]

    def _reload(self) -> None:
        before = self.session.drawing

        def read() -> None:
            if self.session.drawing is before:
                self.session.tell(tr("The map already shows the model as it is saved."))

        self.session.when_ready(read)


PANELS = (ModelNoticesPanel, NetworkPanel)

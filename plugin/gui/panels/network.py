"""The first step: what the model holds, where it lies, and the units to show."""

from __future__ import annotations

from collections import Counter

from ...contract.language import tr
from ...contract.units import FLOW_UNITS, LENGTH_UNITS, PRESSURE_UNITS
from ...gis.snapshots import crs_text
from ..dialogs.crs import crs_chooser, crs_doubt
from ..dialogs.opening import ask_for_model, zoom_to
from ..state.pages import Page
from ..state.session import Session
from ..widgets import messages
from ..widgets.parts import Notice, load_form, theme_icon
from ..widgets.tiles import Tiles
from .panel import Panel

_UNITS = {"pressure": PRESSURE_UNITS, "flow": FLOW_UNITS, "length": LENGTH_UNITS}


class NetworkPanel(Panel):
    page = Page.NETWORK
    order = 0
    settings = ("crs", "pressure_unit", "flow_unit", "length_unit")

    def __init__(self, session: Session) -> None:
        super().__init__(session)
        load_form("network", self)
        self.chooser, self.census = crs_chooser(), Tiles()
        self.notices.addWidget(self.census)
        self.missing, self.lost = Notice(tr("Locate…")), Notice()
        self.warnings, self.doubt = Notice(tr("Show")), Notice()
        for notice in (self.missing, self.lost, self.warnings):
            self.notices.addWidget(notice)
        self.crs_slot.addWidget(self.chooser)
        self.crs_slot.addWidget(self.doubt)
        self.zoom_button.setIcon(theme_icon("mActionZoomToLayer"))
        self.reload_button.setIcon(theme_icon("mActionRefresh"))

        self.chooser.crsChanged.connect(self._set_crs)
        self.zoom_button.clicked.connect(lambda: zoom_to(session))
        self.reload_button.clicked.connect(self._reload)
        self.missing.button.clicked.connect(self._locate)
        self.warnings.button.clicked.connect(
            lambda: messages.show_text(self.window(), "\n\n".join(session.drawing.warnings))
        )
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
        found = session.model.is_file()
        self.missing.say("" if found else tr("The model is not at {}.").format(session.model))
        self.lost.say(session.watch.describe_lost(limit=20))
        warned = tr("Warnings from reading the model: {}").format(len(drawing.warnings))
        self.warnings.say(warned if drawing.warnings else "")
        self.chooser.blockSignals(True)
        self.chooser.setCrs(session.crs)
        self.chooser.blockSignals(False)
        self.chooser.setEnabled(not drawing.schematic)
        self.doubt.say(crs_doubt(drawing, session.crs))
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

    def _set_crs(self) -> None:
        self.session.set("crs", crs_text(self.chooser.crs()))
        zoom_to(self.session)

    def _reload(self) -> None:
        before = self.session.drawing

        def read() -> None:
            if self.session.drawing is before:
                self.session.tell(tr("The map already shows the model as it is saved."))

        self.session.when_ready(read)

    def _locate(self) -> None:
        if path := ask_for_model(self.window()):
            self.session.when_installed(lambda: self.session.watch.read(path))


PANELS = (NetworkPanel,)

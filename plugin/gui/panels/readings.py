"""The third step's questions: what the loggers recorded, and which was where."""

from __future__ import annotations

from pathlib import Path
from typing import Any

from qgis.PyQt.QtWidgets import QHBoxLayout, QPushButton, QWidget

from ...contract.example import EXAMPLE_READINGS
from ...contract.language import tr
from ..dialogs.files import ask_for_folder, ask_to_open, file_kinds
from ..editors.marking import clear_button
from ..state.comparison import CHECK, compare, comparison_of, sensors_beside
from ..state.pages import Page
from ..state.session import Session
from ..widgets.parts import (
    column,
    heading_label,
    hint_label,
    link_button,
    text_label,
    theme_icon,
)
from .panel import Panel

_OF_A_CAMPAIGN = ("sensors", "assign", "keep", "correct", "leave_out", "start", "from", "until")


class ReadingsPanel(Panel):
    """Once there is a verdict, it shrinks to a line."""

    page = Page.CHECK
    order = 0

    def __init__(self, session: Session) -> None:
        super().__init__(session)
        self.folder_button = QPushButton(theme_icon("mIconFolderOpen"), tr("A folder of files…"))
        self.file_button = QPushButton(theme_icon("mActionOpenTable"), tr("One table…"))
        self.example_button = link_button(tr("Try the example's simulated readings"))
        self.sensors_button = QPushButton(
            theme_icon("mActionFileOpen"), tr("A table or a field pack…")
        )
        self.clear_button = clear_button(tr("Stop using this"))
        self.readings_label, self.sensors_label, self.summary = (
            hint_label(),
            hint_label(),
            text_label(),
        )
        self.change_button = link_button(tr("Other files…"))
        self.questions, self.line = QWidget(), _row(self.summary, self.change_button)
        asked = column(self.questions)
        for widget in (
            heading_label(tr("What did the loggers record?")),
            _row(self.folder_button, self.file_button, stretching=2),
            self.readings_label,
            _row(self.example_button, QWidget(), stretching=0),
            heading_label(tr("Which logger was where?")),
            _row(self.sensors_button, self.clear_button),
            self.sensors_label,
        ):
            asked.addWidget(widget)
        layout = column(self)
        layout.addWidget(self.questions)
        layout.addWidget(self.line)
        self._changing = False

        title = tr("The loggers' files")
        kinds = file_kinds(tr("Readings"), "csv", "txt", "xlsx", "prn", "sli", "json", "dat")
        self.folder_button.clicked.connect(lambda: self._take(ask_for_folder(session, title)))
        self.file_button.clicked.connect(lambda: self._take(ask_to_open(session, title, kinds)))
        self.example_button.clicked.connect(lambda: self._take(EXAMPLE_READINGS))
        self.sensors_button.clicked.connect(self._ask_for_sensors)
        self.clear_button.clicked.connect(lambda: session.set("sensors", None))
        self.change_button.clicked.connect(lambda: self._unfold(True))
        session.findingsChanged.connect(lambda: self._unfold(False))

    def refresh(self) -> None:
        session, result = self.session, comparison_of(self.session)
        readings, sensors = (Path(session.get(name) or "").name for name in ("readings", "sensors"))
        is_asking = self._changing or result is None or not result["sensors"]
        self.questions.setVisible(is_asking)
        self.line.setVisible(not is_asking)
        self.summary.setText(" · ".join(filter(None, (readings, sensors))))
        self.readings_label.setText(
            (readings and str(Path("…", *Path(session.get("readings")).parts[-2:])))
            or tr("As the loggers or the telemetry wrote them: CSV, xlsx, prn, sli or JSON.")
        )
        self.sensors_label.setText(
            sensors
            or tr("Or leave this empty, and click each logger's site on the map afterwards.")
        )
        self.clear_button.setVisible(bool(sensors))
        self.example_button.parentWidget().setVisible(session.is_example and not readings)

    def _unfold(self, changing: bool) -> None:
        self._changing = changing
        self.refresh()

    def _take(self, readings: Path | None) -> None:
        """What was said of another campaign's loggers does not hold for these."""
        if readings is None:
            return
        session, values = self.session, dict[str, Any](readings=str(readings))
        if session.get("readings") not in (None, values["readings"]):
            values |= dict.fromkeys(_OF_A_CAMPAIGN)
        if not values.get("sensors", session.get("sensors")):
            values["sensors"] = sensors_beside(readings)
        session.set_many(values, tr("Readings"))
        compare(session, CHECK)

    def _ask_for_sensors(self) -> None:
        kinds = file_kinds(tr("Tables and layers"), "csv", "txt", "xlsx", "gpkg", "shp")
        if path := ask_to_open(self.session, tr("Which logger was where?"), kinds):
            self.session.set("sensors", path)
            if self.session.get("readings"):
                compare(self.session, CHECK)


def _row(*widgets: QWidget, stretching: int = 1) -> QWidget:
    """The first `stretching` widgets share the spare width."""
    row = QHBoxLayout(holder := QWidget())
    row.setContentsMargins(0, 0, 0, 0)
    for place, widget in enumerate(widgets):
        row.addWidget(widget, int(place < stretching))
    return holder


PANELS = (ReadingsPanel,)

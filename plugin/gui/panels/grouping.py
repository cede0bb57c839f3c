"""Estimating demands from flow meters: the meters, real readings, and what to do with groups."""

from __future__ import annotations

import re
from pathlib import Path

from qgis.core import QgsProcessingUtils, QgsProject, QgsVectorFileWriter, QgsVectorLayer
from qgis.PyQt.QtWidgets import QHBoxLayout, QMenu, QPushButton

from ...contract.errors import OutputError
from ...contract.example import EXAMPLE_FOLDER, example_model
from ...contract.language import tr, translatable
from ...contract.result import Result
from ...gis.overlays import Marks
from ...gis.symbols import INK
from ..dialogs.files import ask_to_open, table_kinds
from ..editors.forms import SettingsForm
from ..editors.marking import MarkEditor
from ..state.pages import Page
from ..state.session import Session
from ..widgets import messages
from ..widgets.parts import column, heading_label, text_label, theme_icon
from .panel import Panel

_METERS = Marks("meters", translatable("Flow meters"), "links", (), INK, "diamond", 4.2)
_READINGS = ("readings", "demand_drift", "estimates_out", "estimated_model")
# The least work in which `group` reads a table of meters and checks them against the model.
_CHECK_ONLY = {
    "groups": 1,
    "trial_step": 60,
    **dict.fromkeys((*_READINGS, "trial_hours", "demand_groups", "out")),
}


class MetersPanel(Panel):
    page = Page.PLAN
    order = 20
    purposes = ("meters",)
    settings = ("meters",)

    def __init__(self, session: Session) -> None:
        super().__init__(session)
        self.editor = MarkEditor(session, _METERS, bulk=False)
        self.table_button = QPushButton(theme_icon("mActionOpenTable"), tr("From a table…"))
        self.table_button.setToolTip(tr("A table with a column headed 'link'"))
        self.layer_button = QPushButton(theme_icon("mActionAddLayer"), tr("From a layer"))
        self.layer_button.setToolTip(tr("A layer of meters: by its link field, or by position"))
        self.layer_menu = QMenu(self)
        self.layer_button.setMenu(self.layer_menu)
        self.example_button = QPushButton(tr("Use the example town's meters"))
        sources = QHBoxLayout()
        sources.addWidget(self.table_button)
        sources.addWidget(self.layer_button)
        layout = column(self)
        layout.addWidget(heading_label(tr("Where are your flow meters?")))
        layout.addWidget(self.editor)
        layout.addLayout(sources)
        layout.addWidget(self.example_button)

        self.table_button.clicked.connect(self._choose_table)
        self.layer_menu.aboutToShow.connect(self._list_layers)
        self.example_button.clicked.connect(lambda: self._read(str(EXAMPLE_FOLDER / "meters.csv")))

    def refresh(self) -> None:
        is_example = self.session.model.resolve() == example_model()
        self.example_button.setVisible(is_example and not self.session.get("meters"))

    def _choose_table(self) -> None:
        if path := ask_to_open(self.session, tr("Flow meters"), table_kinds()):
            self._read(str(path))

    def _read(self, path: str) -> None:
        """The ids replace the file, so that they show on the map and can be corrected there."""
        session = self.session

        def show(read: Result) -> None:
            session.set("meters", read["meters"])
            if said := [warning for warning in read.warnings if Path(path).name in warning]:
                session.tell(" ".join(said), messages.WARNING)

        session.run_command("group", show, meters=path, **_CHECK_ONLY)

    def _list_layers(self) -> None:
        self.layer_menu.clear()
        for layer in QgsProject.instance().mapLayers().values():
            if isinstance(layer, QgsVectorLayer) and not self.session.map.owns(layer):
                action = self.layer_menu.addAction(layer.name().replace("&", "&&"))
                action.triggered.connect(lambda _=False, layer=layer: self._take(layer))
        if self.layer_menu.isEmpty():
            self.layer_menu.addAction(tr("Add your layer of meters to QGIS first")).setEnabled(
                False
            )

    def _take(self, layer: QgsVectorLayer) -> None:
        """As a copy, so that it is just this layer, with its filter and its edits."""
        name = re.sub(r"\W+", "_", layer.name())
        path = QgsProcessingUtils.generateTempFilename(f"{name}.gpkg")
        options = QgsVectorFileWriter.SaveVectorOptions()
        options.layerName, options.layerOptions = "meters", ["FID=loggerplan_row"]
        context = QgsProject.instance().transformContext()
        failed, cause, *_ = QgsVectorFileWriter.writeAsVectorFormatV3(layer, path, context, options)
        if failed:
            self.session.fail(OutputError(tr("QGIS cannot copy this layer."), cause))
        else:
            self._read(path)


class MeterReadingsPanel(Panel):
    order = 65
    title = translatable("Real meter readings")
    purposes = ("meters",)
    settings = _READINGS

    def __init__(self, session: Session) -> None:
        super().__init__(session)
        self.form = SettingsForm(session, _READINGS)
        layout = column(self)
        text = tr(
            "Run also estimates each group's demand, given a table with a time column and "
            "a column for each metered link."
        )
        layout.addWidget(text_label(text))
        layout.addWidget(self.form)


class UseGroupsPanel(Panel):
    page = Page.RESULT
    order = 30
    purposes = ("meters",)

    def __init__(self, session: Session) -> None:
        super().__init__(session)
        self.place_button = QPushButton(tr("Place loggers"))
        self.place_button.setToolTip(
            tr("Place pressure loggers to calibrate these groups' demands")
        )
        self.design_button = QPushButton(tr("Design a calibration"))
        self.design_button.setToolTip(tr("Calibrate these groups' demands along with roughness"))
        buttons = QHBoxLayout()
        buttons.addWidget(self.place_button)
        buttons.addWidget(self.design_button)
        layout = column(self)
        layout.addWidget(text_label(tr("With these groups:")))
        layout.addLayout(buttons)
        self.place_button.clicked.connect(lambda: self._hand_over("demands"))
        self.design_button.clicked.connect(lambda: self._hand_over("roughness"))

    def wanted(self) -> bool:
        return super().wanted() and not self.session.outcome.is_partial

    def _hand_over(self, purpose: str) -> None:
        if result := self.session.outcome.result:
            self.session.hand_over(purpose, demand_groups=_named_groups(result))


def _named_groups(result: Result) -> dict[str, str]:
    names = {each["group"]: each["name"] for each in result["by_group"]}
    return {node: names[number] for node, number in result["groups"].items()}


PANELS = (MetersPanel, MeterReadingsPanel, UseGroupsPanel)

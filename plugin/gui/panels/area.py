"""Limiting the study to an area that is drawn, or taken from a layer."""

from __future__ import annotations

from qgis.core import QgsGeometry
from qgis.PyQt.QtCore import Qt
from qgis.PyQt.QtWidgets import QHBoxLayout, QPushButton

from ...contract.language import tr, translatable
from ...gis.drawing import JUNCTIONS
from ...gis.map_tools import PickTool
from ...gis.snapshots import collection
from ..dialogs.layer import ask_for_layer
from ..editors.marking import SourceRow
from ..editors.picking import MapToolButton, source_of
from ..state.session import Session
from ..widgets import messages
from ..widgets.parts import Notice, column, hint_label, theme_icon
from .panel import Panel


class AreaPanel(Panel):
    order = 82
    title = translatable("Limit to an area")
    rivals = "map"
    settings = ("area",)

    def __init__(self, session: Session) -> None:
        super().__init__(session)
        tool = PickTool(session.iface.mapCanvas(), source_of(session, "nodes"), JUNCTIONS, True)
        tip = tr("Hold the mouse button and draw around the area.")
        self.draw_button = MapToolButton(session, tool, tr("Draw it"), "mActionSelectFreehand", tip)
        self.draw_button.setToolButtonStyle(Qt.ToolButtonStyle.ToolButtonTextBesideIcon)
        self.layer_button = QPushButton(theme_icon("mIconPolygonLayer"), tr("Polygons…"))
        self.source, self.problem = SourceRow(session, "area"), Notice()
        buttons, layout = QHBoxLayout(), column(self)
        buttons.addWidget(self.draw_button, 1)
        buttons.addWidget(self.layer_button, 1)
        text = tr("Loggers go inside, and are scored there. The whole model is still solved.")
        layout.addWidget(hint_label(text))
        layout.addLayout(buttons)
        layout.addWidget(self.source)
        layout.addWidget(self.problem)

        tool.outlined.connect(self._take_outline)
        self.layer_button.clicked.connect(self._choose_polygons)
        session.setting_out.changed.connect(self.refresh)
        session.setting_out.changed.connect(self.statusChanged)

    def wanted(self) -> bool:
        return self.session.uses("area") and not self.session.drawing.schematic

    def status(self) -> str:
        inside = self.session.setting_out.figure("scope") if self.session.get("area") else []
        return tr("{:,} junctions").format(len(inside)) if inside else ""

    def refresh(self) -> None:
        self.problem.say(self.session.setting_out.problem if self.session.get("area") else "")

    def _take_outline(self, outline: QgsGeometry) -> None:
        session = self.session
        if not session.drawing.nodes.within(outline, JUNCTIONS):
            session.tell(tr("No junction lies inside that outline."), messages.WARNING)
            return
        session.set("area", collection(tr("drawn on the map"), [(outline, {})], session.crs))
        self.draw_button.hold(False)

    def _choose_polygons(self) -> None:
        if taken := ask_for_layer(self.session, tr("Only this area"), True):
            self.session.set("area", taken)


PANELS = (AreaPanel,)

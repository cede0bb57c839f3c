"""The dialog that takes a value for each node or link from a field, or from polygons."""

from __future__ import annotations

from typing import Any

from qgis.core import QgsMapLayerProxyModel
from qgis.PyQt.QtWidgets import QDialog, QDialogButtonBox

from ...contract.language import tr
from ...gis.layer_matching import is_polygons, values_by_id, values_by_polygon
from ..state.session import Session
from ..widgets.parts import load_form


class LayerValuesDialog(QDialog):
    def __init__(self, session: Session, target: str, kinds: tuple[str, ...]) -> None:
        super().__init__(session.iface.mainWindow())
        load_form("layer_values", self)
        self._session, self._kinds = session, kinds
        self._elements = session.drawing.elements(target)
        self.values: dict[str, Any] = {}
        self.layer_box.setFilters(QgsMapLayerProxyModel.Filter.VectorLayer)
        self.layer_box.setLayer(session.map.layer("junctions" if target == "nodes" else "pipes"))
        self.layer_box.layerChanged.connect(self._follow_layer)
        self.field_box.fieldChanged.connect(self._match)
        self.buttons.accepted.connect(self.accept)
        self.buttons.rejected.connect(self.reject)
        self._follow_layer()

    def _follow_layer(self) -> None:
        layer = self.layer_box.currentLayer()
        self.field_box.setLayer(layer)
        names = layer.fields().names() if layer is not None else []
        likely = [name for name in names if name.lower() in ("group", "name", "zone", "tag")]
        self.field_box.setField(next(iter(likely or names), ""))
        self._match()

    def _match(self) -> None:
        layer, field = self.layer_box.currentLayer(), self.field_box.currentField()
        self.values, how = {}, ""
        if layer is not None and is_polygons(layer):
            crs = self._session.crs
            self.values = values_by_polygon(layer, field, self._elements, self._kinds, crs)
            how = tr("Matched by the polygon that each lies in.")
        elif layer is not None and field:
            self.values = values_by_id(layer, field, self._elements, self._kinds)
            how = tr("Matched by the model's ids.")
        text = tr("{matched:,} of {all:,} get a value. Different values: {distinct:,}.").format(
            matched=len(self.values),
            all=len(self._elements.of_kinds(self._kinds)),
            distinct=len(set(self.values.values())),
        )
        self.preview.setText(f"{how} {text}".strip())
        self.buttons.button(QDialogButtonBox.StandardButton.Ok).setEnabled(bool(self.values))


def ask_layer_values(session: Session, target: str, kinds: tuple[str, ...]) -> dict[str, Any]:
    """Values by id, or none if the user thinks better of it."""
    dialog = LayerValuesDialog(session, target, kinds)
    values = dialog.values if dialog.exec() else {}
    dialog.deleteLater()
    return values

"""The dialog that takes points or polygons into the study from a layer of the user's own."""

from __future__ import annotations

import re
from pathlib import Path
from typing import Any

from qgis.core import QgsMapLayerProxyModel, QgsProject, QgsVectorLayer, QgsWkbTypes
from qgis.gui import QgsFieldComboBox
from qgis.PyQt.QtWidgets import QDialog, QDialogButtonBox, QHBoxLayout

from ...contract.language import tr, translatable
from ...contract.settings.sites import ADDRESS_FIELDS, ELEVATION_FIELDS, ID_FIELDS
from ...contract.settings.zones import NAME_FIELDS
from ...contract.units import LENGTH_UNITS
from ...gis.snapshots import snapshot
from ..state.session import Session
from ..widgets.parts import load_form, narrow_combo, theme_icon
from .files import ask_to_open, file_kinds

# What to take of each feature: the property, its label, and the names that its field may have.
Property = tuple[str, str, str]
POINT_PROPERTIES = (
    ("id", translatable("Id"), ID_FIELDS),
    ("address", translatable("Address"), ADDRESS_FIELDS),
    ("elevation", translatable("Surveyed elevation"), ELEVATION_FIELDS),
)
ZONE_PROPERTIES = (("name", translatable("Name"), NAME_FIELDS),)
_HYDRANT = re.compile("h[yi]drant", re.IGNORECASE)


class LayerDialog(QDialog):
    def __init__(
        self, session: Session, title: str, polygons: bool, properties: tuple[Property, ...]
    ) -> None:
        super().__init__(session.iface.mainWindow())
        load_form("layer", self)
        self.setWindowTitle(title)
        self._session, self._properties = session, properties
        self.taken: dict[str, Any] = {}
        filters = QgsMapLayerProxyModel.Filter
        self.layer_box.setFilters(filters.PolygonLayer if polygons else filters.PointLayer)
        layers = QgsProject.instance().mapLayers().values()
        self.layer_box.setExceptedLayerList([each for each in layers if session.map.owns(each)])
        if not polygons and (hydrants := hydrant_layer(session)) is not None:
            self.layer_box.setLayer(hydrants)
        self.file_button.setIcon(theme_icon("mActionFileOpen"))
        self.unit_box = narrow_combo()
        self.unit_box.addItems(LENGTH_UNITS)
        self.field_boxes = {name: self._add_field(name, label) for name, label, _ in properties}

        self.layer_box.layerChanged.connect(self._follow_layer)
        self.file_button.clicked.connect(self.open_file)
        self.selected_box.clicked.connect(self._take)
        self.unit_box.activated.connect(self._take)
        self.buttons.accepted.connect(self.accept)
        self.buttons.rejected.connect(self.reject)
        self._follow_layer()

    def _add_field(self, name: str, label: str) -> QgsFieldComboBox:
        box, row = QgsFieldComboBox(), QHBoxLayout()
        box.setAllowEmptyFieldName(True)
        box.activated.connect(self._take)
        row.addWidget(box, 3)
        if name == "elevation":
            row.addWidget(self.unit_box, 1)
        self.form.addRow(tr(label), row)
        return box

    def open_file(self) -> None:
        kinds = file_kinds(tr("Layers"), "shp", "gpkg", "geojson", "kml", "gpx", "tab", "fgb")
        if not (path := ask_to_open(self._session, self.windowTitle(), kinds)):
            return
        before = self.layer_box.count()
        self._session.iface.addVectorLayer(str(path), path.stem, "ogr")
        added = self._session.iface.activeLayer()
        if self.layer_box.count() > before and isinstance(added, QgsVectorLayer):
            self.layer_box.setLayer(added)

    def _follow_layer(self) -> None:
        layer = self.layer_box.currentLayer()
        names = [] if layer is None else layer.fields().names()
        for name, _label, likely in self._properties:
            self.field_boxes[name].setLayer(layer)
            self.field_boxes[name].setField(likely_field(names, likely))
        height = self.field_boxes.get("elevation")
        written = _words(height.currentField())[-1:] if height is not None else []
        own = self._session.drawing.units.length
        self.unit_box.setCurrentText(next((u for u in written if u in LENGTH_UNITS), own))
        self.selected_box.setChecked(False)
        self.selected_box.setEnabled(layer is not None and layer.selectedFeatureCount() > 0)
        self._take()

    def _take(self) -> None:
        session, layer = self._session, self.layer_box.currentLayer()
        self.taken, text = {}, tr("The project has no such layer. Open one with the folder button.")
        if layer is not None:
            fields = {name: box.currentField() for name, box in self.field_boxes.items()}
            fields[f"elevation_{self.unit_box.currentText()}"] = fields.pop("elevation", "")
            fields = {name: field for name, field in fields.items() if field}
            some = self.selected_box.isChecked()
            found = snapshot(layer, fields, session.drawing.extent(), session.crs, some)
            total = layer.selectedFeatureCount() if some else layer.featureCount()
            text = tr("{near:,} of {all:,} features lie around this network, and will be copied.")
            text = text.format(near=len(found["features"]), all=total)
            if found["features"]:
                self.taken = found
            else:
                text = tr("Nothing in it lies around this network. Check the CRS of both.")
        self.verdict.setText(text)
        self.buttons.button(QDialogButtonBox.StandardButton.Ok).setEnabled(bool(self.taken))


def hydrant_layer(session: Session) -> QgsVectorLayer | None:
    """The first of the user's point layers that is called like one of hydrants."""
    for layer in QgsProject.instance().mapLayers().values():
        is_theirs = isinstance(layer, QgsVectorLayer) and not session.map.owns(layer)
        is_points = is_theirs and layer.geometryType() == QgsWkbTypes.GeometryType.PointGeometry
        if is_points and _HYDRANT.search(layer.name()):
            return layer
    return None


def _words(name: str) -> list[str]:
    return re.findall(r"[^\W_]+", name.casefold())


def likely_field(names: list[str], likely: str) -> str:
    """The first field that is called like one of the `likely` words: ELEV_FT, or FACILITYID."""
    for word in likely.split():
        for name in names:
            words = [each for each in _words(name) if each not in LENGTH_UNITS]
            if "".join(words) in (word, f"{word}id", f"{word}name", f"id{word}"):
                return name
    return ""


def ask_for_layer(
    session: Session,
    title: str,
    polygons: bool,
    properties: tuple[Property, ...] = (),
    offered: bool = False,
) -> dict[str, Any]:
    """The features as GeoJSON, or nothing if the user thinks better of it.

    A layer that was `offered` by name, or a file that is the only choice, needs no more questions
    where its ids are clear.
    """
    dialog = LayerDialog(session, title, polygons, properties)
    if needs_file := not (polygons or dialog.layer_box.count()):
        dialog.open_file()
    is_settled = (
        (offered or needs_file) and dialog.taken and dialog.field_boxes["id"].currentField()
    )
    is_given_up = needs_file and not dialog.layer_box.count()
    agreed = is_settled or (not is_given_up and dialog.exec())
    taken = dialog.taken if agreed else {}
    if taken and not polygons:  # the study draws its own copy, whose marks the layer would cover
        root = QgsProject.instance().layerTreeRoot()
        if (node := root.findLayer(dialog.layer_box.currentLayer().id())) is not None:
            node.setItemVisibilityChecked(False)
    dialog.deleteLater()
    return taken


def name_of(source: Any) -> str:
    """Of the layer or the file that a setting holds."""
    return Path(source).name if isinstance(source, str) else str(source.get("name", ""))

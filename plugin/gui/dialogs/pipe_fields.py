"""The dialog that groups pipes by fields: the model's own, and those of a layer or table."""

from __future__ import annotations

import re
from collections import Counter
from pathlib import Path
from typing import Any

from qgis.core import QgsMapLayerProxyModel, QgsProject, QgsVectorLayer
from qgis.gui import QgsMapLayerComboBox
from qgis.PyQt.QtCore import Qt
from qgis.PyQt.QtWidgets import (
    QDialog,
    QDialogButtonBox,
    QFormLayout,
    QHBoxLayout,
    QListWidget,
    QListWidgetItem,
    QPushButton,
    QSpinBox,
)

from ...contract.classes import ranges
from ...contract.errors import some_of
from ...contract.language import tr, translatable
from ...gis.drawing import PIPES
from ...gis.layer_matching import is_polygons, values_by_id, values_by_polygon
from ..state.session import Session
from ..widgets.parts import text_label, theme_icon
from .files import ask_to_open, table_kinds

_MODEL_FIELDS = {
    "tag": translatable("Material (the model's tags)"),
    "diameter_m": translatable("Diameter"),
    "roughness": translatable("Roughness in the model"),
}
_FIELD = Qt.ItemDataRole.UserRole
_MANY_GROUPS = 15
_NUMBER = re.compile(r"-?\d+([.,]\d+)?(e[-+]\d\d?)?")


class PipeFieldsDialog(QDialog):
    """`groups` follows the choices. Pipes that agree on every ticked field are one group."""

    def __init__(self, session: Session) -> None:
        super().__init__(session.iface.mainWindow())
        self.setWindowTitle(tr("Group pipes by fields"))
        self._session = session
        self._pipes = [pipe.id for pipe in session.drawing.links.of_kinds(PIPES)]
        self.groups: dict[str, str] = {}
        self.layer_box = QgsMapLayerComboBox()
        self.layer_box.setFilters(QgsMapLayerProxyModel.Filter.VectorLayer)
        self.layer_box.setExceptedLayerList(list(session.map.layers().values()))
        self.layer_box.setAllowEmptyLayer(True)
        self.layer_box.setLayer(None)
        self.layer_box.setToolTip(tr("Polygons, or any layer or table that holds the pipes' ids"))
        self.table_button = QPushButton(theme_icon("mActionOpenTable"), tr("Open a table…"))
        self.field_list = QListWidget()
        self.classes_box = QSpinBox(minimum=1, maximum=100, value=session.get("field_classes"))
        self.classes_box.setToolTip(tr("A number such as the year laid is cut into ranges"))
        self.preview = text_label()
        standard = QDialogButtonBox.StandardButton
        self.buttons = QDialogButtonBox(standard.Ok | standard.Cancel)
        self._arrange()

        self.layer_box.layerChanged.connect(self._list_fields)
        self.table_button.clicked.connect(self._open_table)
        self.field_list.itemChanged.connect(self._regroup)
        self.classes_box.valueChanged.connect(self._regroup)
        self.buttons.accepted.connect(self.accept)
        self.buttons.rejected.connect(self.reject)
        self._list_fields()

    def _arrange(self) -> None:
        source = QHBoxLayout()
        source.addWidget(self.layer_box, 1)
        source.addWidget(self.table_button)
        form = QFormLayout(self)
        form.addRow(text_label(tr("Tick the fields that pipes of one roughness have in common.")))
        form.addRow(self.field_list)
        form.addRow(tr("More fields from"), source)
        form.addRow(tr("Most classes of a number"), self.classes_box)
        form.addRow(self.preview)
        form.addRow(self.buttons)
        self.resize(520, 380)

    def _open_table(self) -> None:
        if not (path := ask_to_open(self._session, tr("Pipe records"), table_kinds())):
            return
        layer = QgsVectorLayer(str(path), path.stem, "ogr")
        if layer.isValid():
            project = QgsProject.instance()
            project.addMapLayer(layer, False)  # or it would land among the network's own layers
            project.layerTreeRoot().addLayer(layer)
            self.layer_box.setLayer(layer)
        else:
            self.preview.setText(tr("QGIS cannot read {} as a table.").format(Path(path).name))

    def _ticked(self) -> list[tuple[bool, str]]:
        """Of each field, whether it is the model's, and its name."""
        items = map(self.field_list.item, range(self.field_list.count()))
        return [tuple(x.data(_FIELD)) for x in items if x.checkState() == Qt.CheckState.Checked]

    def _list_fields(self) -> None:
        layer, ticked = self.layer_box.currentLayer(), self._ticked()
        titles = {
            (True, name): tr(title) for name, title in _MODEL_FIELDS.items() if self._own(name)
        }
        if layer is not None:
            titles |= {(False, name): f"{layer.name()}: {name}" for name in layer.fields().names()}
        self.field_list.clear()
        for field, title in titles.items():
            item = QListWidgetItem(title)
            item.setData(_FIELD, field)
            item.setCheckState(
                Qt.CheckState.Checked if field in ticked else Qt.CheckState.Unchecked
            )
            self.field_list.addItem(item)
        self._regroup()

    def _own(self, name: str) -> dict[str, Any]:
        values = self._session.drawing.column("links", name)
        return {pipe: values[pipe] for pipe in self._pipes if values.get(pipe)}

    def _labels(self, of_model: bool, name: str) -> dict[str, str]:
        session, layer, unit = self._session, self.layer_box.currentLayer(), ""
        if of_model:
            values = self._own(name)
            if name == "diameter_m":
                size, unit = session.units.size("diameter"), session.units.symbol("diameter")
                values = {pipe: value / size for pipe, value in values.items()}
        elif is_polygons(layer):
            values = values_by_polygon(layer, name, session.drawing.links, PIPES, session.crs)
        else:
            values = values_by_id(layer, name, session.drawing.links, PIPES)
        labels = _classed(list(values.values()), self.classes_box.value())
        return {pipe: f"{label} {unit}".strip() for pipe, label in zip(values, labels)}

    def _regroup(self) -> None:
        columns = [self._labels(*field) for field in self._ticked()]
        self.groups = {
            pipe: " ".join(column[pipe] for column in columns)
            for pipe in self._pipes
            if columns and all(column.get(pipe) for column in columns)
        }
        self.preview.setText(self._describe() if columns else "")
        self.buttons.button(QDialogButtonBox.StandardButton.Ok).setEnabled(bool(self.groups))

    def _describe(self) -> str:
        if not self.groups:
            return tr("No pipe has a value in every ticked field. Does the table hold their ids?")
        largest = [name for name, _ in Counter(self.groups.values()).most_common()]
        text = tr("Groups: {count} ({names}). Pipes in none: {rest:,}.").format(
            count=len(largest), names=some_of(largest, 4), rest=len(self._pipes) - len(self.groups)
        )
        if len(largest) > _MANY_GROUPS:
            text += " " + tr("A few loggers will hardly tell so many apart.")
        return text


def _classed(values: list[Any], classes: int) -> list[str]:
    """Numbers, which QGIS may have read as text, are cut into ranges. A word is its own class."""
    texts = [str(value).strip() for value in values]
    if len(set(texts)) <= classes and not any(isinstance(value, float) for value in values):
        return texts
    numbers = {at: float(x.replace(",", ".")) for at, x in enumerate(texts) if _NUMBER.fullmatch(x)}
    cut = dict(zip(numbers, ranges(numbers.values(), classes)))
    return [cut.get(at, text) for at, text in enumerate(texts)]


def ask_pipe_groups(session: Session) -> dict[str, str]:
    """Each pipe's group, or nothing if the user thinks better of it."""
    dialog = PipeFieldsDialog(session)
    groups = dialog.groups if dialog.exec() else {}
    dialog.deleteLater()
    return groups

"""An input for each kind of setting. Each shows the user's units and stores metric ones."""

from __future__ import annotations

import re
from pathlib import Path
from typing import Any

from qgis.gui import QgsFileWidget, QgsFilterLineEdit
from qgis.PyQt.QtCore import QLocale
from qgis.PyQt.QtWidgets import QCheckBox, QHBoxLayout, QLabel, QToolButton, QWidget

from ...contract.language import tr
from ...contract.settings.declare import PATH_KINDS, Kind
from ...contract.study import SETTINGS
from ...gis.drawing import JUNCTIONS, PIPES
from ...gis.overlays import Marks
from ...gis.symbols import GREEN, PINK
from ..dialogs.files import start_folder
from ..dialogs.layer_values import ask_layer_values
from ..state.model_watch import target_of
from ..state.session import Session
from ..widgets.messages import tooltip
from ..widgets.parts import narrow_combo, theme_icon
from .marking import MarkEditor


class Field(QWidget):
    """`editor` is the widget that the user works. `refresh` shows the setting's value."""

    labelled = True  # False where the field shows its own name

    def __init__(self, session: Session, name: str) -> None:
        super().__init__()
        self.session, self.name, self.declared = session, name, SETTINGS[name]
        self.row = QHBoxLayout(self)
        self.row.setContentsMargins(0, 0, 0, 0)
        self.editor = self.build()
        self.editor.setAccessibleName(tr(self.declared.label))
        self.row.insertWidget(0, self.editor, 1)
        self.setToolTip(tooltip(tr(self.declared.help)))
        self.setFocusProxy(self.editor)

    def build(self) -> QWidget:
        raise NotImplementedError

    def refresh(self) -> None:
        pass

    def store(self, value: Any) -> None:
        self.session.set(self.name, None if value == self.session.default(self.name) else value)


class FlagField(Field):
    labelled = False

    def build(self) -> QWidget:
        box = QCheckBox(tr(self.declared.label))
        box.clicked.connect(self.store)
        return box

    def refresh(self) -> None:
        self.editor.setChecked(bool(self.session.get(self.name)))


class ChoiceField(Field):
    def build(self) -> QWidget:
        combo = narrow_combo()
        combo.activated.connect(lambda index: self.store(combo.itemData(index)))
        return combo

    def refresh(self) -> None:
        self.editor.clear()
        if self.session.default(self.name) is None:
            self.editor.addItem(tr("automatic"), None)
        for choice in self.session.purpose.choices.get(self.name, self.declared.choices):
            self.editor.addItem(tr(choice), choice)
        self.editor.setCurrentIndex(max(self.editor.findData(self.session.get(self.name)), 0))


class TextField(Field):
    """Numbers, times and lists. While it is empty, it shows the default in grey."""

    def build(self) -> QWidget:
        self.unit = QLabel()
        self.row.addWidget(self.unit)
        edit = QgsFilterLineEdit()
        edit.setMinimumWidth(70)
        edit.editingFinished.connect(self._read)
        edit.cleared.connect(lambda: self.session.set(self.name, None))
        return edit

    def refresh(self) -> None:
        default = self._text(self.session.default(self.name))
        worked_out = "Default" in self.declared.help
        self.editor.setPlaceholderText(
            default or (tr("automatic") if worked_out else tr("not set"))
        )
        self.editor.setText(self._text(self.session.given.get(self.name)))
        self.unit.setText(self.session.units.symbol(self.declared.quantity))
        self.unit.setVisible(bool(self.declared.quantity))

    def _text(self, value: Any) -> str:
        if isinstance(value, list):
            return "; ".join(self._text(item) for item in value)
        if isinstance(value, float):
            shown = f"{value / self.session.units.size(self.declared.quantity):.6g}"
            return shown.replace(".", QLocale().decimalPoint())
        return "" if value is None else str(value)

    def _read(self) -> None:
        if not self.editor.isModified():
            return
        self.editor.setModified(False)
        text, kind = self.editor.text().strip(), self.declared.kind
        value: Any = text
        if kind is Kind.NUMBER:
            value = self._metric(text)
        elif kind is Kind.TEXTS:
            value = [item.strip() for item in text.split(";") if item.strip()]
        elif kind in (Kind.NUMBERS, Kind.TIMES):
            gaps = r"[;\s]+" if QLocale().decimalPoint() == "," else r"[;,\s]+"
            items = [item.rstrip(",") for item in re.split(gaps, text) if item]
            value = [self._metric(item) for item in items] if kind is Kind.NUMBERS else items
        self.session.set(self.name, value if text else None)

    def _metric(self, text: str) -> float | str:
        """Text that is no number is passed on, for the setting to refuse in its own words."""
        grouped = QLocale().decimalPoint() == "." and re.fullmatch(r"[1-9]\d{0,2}(,\d{3})+", text)
        try:
            number = float(text.replace(",", "" if grouped else "."))
        except ValueError:
            return text
        return number * self.session.units.size(self.declared.quantity)


class FileField(Field):
    """A file; for a table of nodes or links, also a layer's field."""

    def build(self) -> QWidget:
        chooser = QgsFileWidget()
        chooser.setDialogTitle(tr(self.declared.label))
        if self.declared.kind is Kind.OUTPUT:
            chooser.setStorageMode(QgsFileWidget.StorageMode.SaveFile)
        chooser.fileChanged.connect(self._read)
        if target_of(self.name):
            self.layer_button = QToolButton()
            self.layer_button.setIcon(theme_icon("mActionAddLayer"))
            self.layer_button.setToolTip(tr("Take the values from a field, or from polygons"))
            self.layer_button.clicked.connect(self._take_from_layer)
            self.row.addWidget(self.layer_button)
        return chooser

    def refresh(self) -> None:
        value = self.session.get(self.name)
        held = tr("{:,} from the map").format(len(value)) if isinstance(value, dict) else ""
        writing = self.declared.kind is Kind.OUTPUT
        self.editor.setDefaultRoot(str(start_folder(self.session, writing)))
        self.editor.blockSignals(True)
        self.editor.setFilePath(value if isinstance(value, str) else "")
        self.editor.blockSignals(False)
        self.editor.lineEdit().setPlaceholderText(held or tr("not set"))

    def _read(self, path: str) -> None:
        writing = self.declared.kind is Kind.OUTPUT
        if not path or Path(path).is_file() or (writing and Path(path).is_absolute()):
            self.session.last_folder = Path(path).parent if path else self.session.last_folder
            self.session.set(self.name, path or None)

    def _take_from_layer(self) -> None:
        target = target_of(self.name) or "nodes"
        if values := ask_layer_values(
            self.session, target, JUNCTIONS if target == "nodes" else PIPES
        ):
            self.session.set(self.name, values)


class MarksField(Field):
    labelled = False

    def build(self) -> QWidget:
        if target_of(self.name) == "nodes":
            marks = Marks(self.name, self.declared.label, colour=GREEN, shape="diamond")
        else:
            marks = Marks(self.name, self.declared.label, "links", (), PINK, "diamond", 3.8)
        return MarkEditor(self.session, marks, bulk=False)


def field_class(name: str) -> type[Field]:
    kind = SETTINGS[name].kind
    if kind in (Kind.NODES, Kind.LINKS) or name == "split":
        return MarksField
    if kind in PATH_KINDS:
        return FileField
    return {Kind.FLAG: FlagField, Kind.CHOICE: ChoiceField}.get(kind, TextField)

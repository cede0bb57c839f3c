"""Forms made from the settings' declarations."""

from __future__ import annotations

from collections.abc import Iterable

from qgis.PyQt.QtWidgets import QGridLayout, QLabel, QWidget

from ...contract.language import tr
from ...contract.study import SETTINGS
from ..state.session import Session
from ..widgets.parts import text_label
from .fields import Field, field_class


class SettingsForm(QWidget):
    """A row for each named setting that applies now. It keeps itself up to date."""

    def __init__(self, session: Session, names: Iterable[str] = ()) -> None:
        super().__init__()
        self._session = session
        self._names: list[str] = []
        self._rows: dict[str, int] = {}
        self._labels: dict[str, QLabel] = {}
        self.fields: dict[str, Field] = {}
        self._grid = QGridLayout(self)
        self._grid.setContentsMargins(0, 0, 0, 0)
        self._grid.setVerticalSpacing(4)
        self._grid.setColumnStretch(0, 1)
        self._grid.setColumnStretch(1, 1)
        session.changed.connect(self._refresh)
        self.show_settings(names)

    def show_settings(self, names: Iterable[str]) -> None:
        if (names := list(names)) == self._names:
            return
        self._names = names
        for name in self._names:
            self._rows.setdefault(name, len(self._rows))
        self._refresh()

    def _refresh(self) -> None:
        shown = [name for name in self._names if self._session.applies(name)]
        for name in shown:
            if name not in self.fields:
                self._add(name)
            self.fields[name].refresh()
        for name, widget in (*self.fields.items(), *self._labels.items()):
            widget.setVisible(name in shown)

    def _add(self, name: str) -> None:
        row = self._rows[name]
        field = self.fields[name] = field_class(name)(self._session, name)
        if field.labelled:
            label = self._labels[name] = text_label(tr(SETTINGS[name].label))
            label.setToolTip(field.toolTip())
            self._grid.addWidget(label, row, 0)
            self._grid.addWidget(field, row, 1)
        else:
            self._grid.addWidget(field, row, 0, 1, 2)

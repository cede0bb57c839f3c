"""A map's legend, in a few rows."""

from __future__ import annotations

from qgis.PyQt.QtWidgets import QGridLayout, QLabel, QWidget

from ...contract.language import tr
from ...gis.legend import Entry
from ...gis.symbols import marker
from .parts import empty, symbol_icon, text_label

_SHORT_LABEL = 13  # three fit in a row
_LEGEND_ENTRIES = 15


class Legend(QWidget):
    def __init__(self) -> None:
        super().__init__()
        self._grid = QGridLayout(self)
        self._grid.setContentsMargins(0, 0, 0, 0)
        self._grid.setHorizontalSpacing(3)
        self._grid.setVerticalSpacing(0)
        self.entries: list[Entry] = []

    def show_entries(self, entries: list[Entry]) -> None:
        if entries == self.entries:
            return
        self.entries = entries
        sized = len({entry.size_mm for entry in entries}) > 1
        columns = 3 if all(len(entry.label) <= _SHORT_LABEL for entry in entries) else 2
        empty(self._grid)
        self._grid.setColumnStretch(5, 0)
        for number, entry in enumerate(entries[:_LEGEND_ENTRIES]):
            swatch = QLabel()
            symbol = marker(entry.shape, entry.colour, 0.33 * entry.size_mm if sized else 3.4)
            swatch.setPixmap(symbol_icon(symbol).pixmap(18, 18))
            row, place = divmod(number, columns)
            self._grid.addWidget(swatch, row, 2 * place)
            self._grid.addWidget(text_label(entry.label), row, 2 * place + 1)
            self._grid.setColumnStretch(2 * place + 1, 1)
        if len(entries) > _LEGEND_ENTRIES:
            rest = tr("and {count} more in the Layers panel").format(
                count=len(entries) - _LEGEND_ENTRIES
            )
            self._grid.addWidget(text_label(rest), _LEGEND_ENTRIES, 0, 1, 2 * columns)

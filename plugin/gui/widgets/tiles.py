"""A few figures side by side, each large above its name."""

from __future__ import annotations

from collections.abc import Sequence

from qgis.PyQt.QtCore import Qt
from qgis.PyQt.QtWidgets import QFrame, QHBoxLayout, QLabel, QVBoxLayout, QWidget

from .parts import text_label

_LARGER = 1.3


class _Tile(QFrame):
    def __init__(self) -> None:
        super().__init__()
        self.value, self.name = QLabel(), text_label()
        self.value.setTextFormat(Qt.TextFormat.PlainText)
        font = self.value.font()
        font.setBold(True)
        font.setPointSizeF(font.pointSizeF() * _LARGER)
        self.value.setFont(font)
        layout = QVBoxLayout(self)
        layout.setContentsMargins(3, 3, 3, 3)
        layout.setSpacing(0)
        for label in (self.value, self.name):
            label.setMinimumWidth(30)
            label.setAlignment(Qt.AlignmentFlag.AlignHCenter | Qt.AlignmentFlag.AlignTop)
            layout.addWidget(label, int(label is self.name))


class Tiles(QWidget):
    def __init__(self) -> None:
        super().__init__()
        # A see-through tint suits light and dark themes alike.
        self.setStyleSheet(
            "_Tile { background: rgba(0, 114, 178, 28); border-radius: 4px; }"
            "QLabel { background: transparent; }"
        )
        self._row = QHBoxLayout(self)
        self._row.setContentsMargins(0, 0, 0, 0)
        self._row.setSpacing(4)
        self._tiles: list[_Tile] = []
        self._figures: Sequence[tuple[str, str]] = ()

    def show_figures(self, figures: Sequence[tuple[str, str]]) -> None:
        """Each is a name and a value."""
        self._figures = figures
        while len(self._tiles) < len(figures):
            self._tiles.append(_Tile())
            self._row.addWidget(self._tiles[-1], 1)
        for place, tile in enumerate(self._tiles):
            tile.setVisible(place < len(figures))
        for tile, (name, value) in zip(self._tiles, figures):
            tile.name.setText(name)
            tile.value.setText(value)
        self.setAccessibleName(self.text())

    def text(self) -> str:
        return " · ".join(f"{name} {value}" for name, value in self._figures)

"""Shows any Table in the user's units."""

from __future__ import annotations

from collections.abc import Sequence

from qgis.PyQt.QtCore import Qt, pyqtSignal
from qgis.PyQt.QtGui import QKeyEvent, QKeySequence, QResizeEvent
from qgis.PyQt.QtWidgets import (
    QAbstractItemView,
    QApplication,
    QTableWidget,
    QTableWidgetItem,
    QWidget,
)

from ...contract.display import Table
from ...contract.language import tr
from ...contract.units import Units
from .parts import column, empty, folding_box

_HEADING_LETTERS = 12
_RIGHT = Qt.AlignmentFlag.AlignRight | Qt.AlignmentFlag.AlignVCenter


class TableWidget(QTableWidget):
    """As tall as its rows, up to a limit. Ctrl+C copies the selected rows for a spreadsheet."""

    pointedAt = pyqtSignal(list, str)  # a clicked row's ids, and whether they are nodes or links

    def __init__(self, rows_in_view: int = 12) -> None:
        super().__init__()
        self._rows_in_view, self._table = rows_in_view, Table("", "", [])
        self.cellClicked.connect(self._point)
        self.setEditTriggers(QAbstractItemView.EditTrigger.NoEditTriggers)
        self.setSelectionBehavior(QAbstractItemView.SelectionBehavior.SelectRows)
        self.setHorizontalScrollMode(QAbstractItemView.ScrollMode.ScrollPerPixel)
        self.setWordWrap(False)
        self.setShowGrid(False)
        self.setAlternatingRowColors(True)
        self.horizontalHeader().setHighlightSections(False)
        self.verticalHeader().hide()
        self.verticalHeader().setMinimumSectionSize(1)
        self.verticalHeader().setDefaultSectionSize(self.fontMetrics().height() + 6)
        self._least_widths: list[int] = []

    def show_table(self, table: Table, units: Units) -> None:
        headings = [units.label(tr(each.label), each.quantity) for each in table.columns]
        self._table = table
        self.setToolTip(tr("Click a row to see it on the map") if table.ids else "")
        self.clear()
        self.setColumnCount(len(headings))
        self.setRowCount(len(table.rows))
        self.setHorizontalHeaderLabels([_broken(heading) for heading in headings])
        for row, texts in enumerate(table.texts(units)):
            for place, text in enumerate(texts):
                item = QTableWidgetItem(text)
                if _is_number(text):
                    item.setTextAlignment(_RIGHT)
                if row == table.marked_row:
                    font = item.font()
                    font.setBold(True)
                    item.setFont(font)
                self.setItem(row, place, item)
        self.fit_contents()

    def _point(self, row: int) -> None:
        if self._table.ids:
            self.pointedAt.emit(self._table.ids[row], self._table.target)

    def fit_contents(self) -> None:
        self.resizeColumnsToContents()
        self._least_widths = [self.columnWidth(place) for place in range(self.columnCount())]
        self._fit()

    def resizeEvent(self, event: QResizeEvent) -> None:
        super().resizeEvent(event)
        self._fit()

    def _fit(self) -> None:
        """The columns share any spare width. If there is none, a scroll bar needs room."""
        spare = self.viewport().width() - sum(self._least_widths)
        for place, width in enumerate(self._least_widths):
            self.setColumnWidth(place, width + max(spare, 0) // len(self._least_widths))
        rows = min(self.rowCount(), self._rows_in_view) * self.verticalHeader().defaultSectionSize()
        bar = self.horizontalScrollBar().sizeHint().height() if spare < 0 else 0
        heading = self.horizontalHeader().sizeHint().height()
        self.setFixedHeight(heading + rows + bar + 2 * self.frameWidth() + 2)

    def keyPressEvent(self, event: QKeyEvent) -> None:
        if not event.matches(QKeySequence.StandardKey.Copy):
            super().keyPressEvent(event)
            return
        places = range(self.columnCount())
        rows = sorted({index.row() for index in self.selectedIndexes()})
        lines = [[self.horizontalHeaderItem(place).text() for place in places]]
        lines += [[self.item(row, place).text() for place in places] for row in rows]
        QApplication.clipboard().setText("\n".join("\t".join(map(_inert, line)) for line in lines))


class TablesView(QWidget):
    """Each table in a box that folds, and stays as the user left it."""

    pointedAt = pyqtSignal(list, str)

    def __init__(self) -> None:
        super().__init__()
        self._layout = column(self)
        self.tables: dict[str, TableWidget] = {}
        self._titles: list[tuple[str, str]] = []
        self._shown: list[tuple[Table, Units]] = []

    def show_tables(
        self, tables: Sequence[Table], units: Units, unfold_first: bool = False
    ) -> None:
        titles = [(table.key, tr(table.title)) for table in tables]
        if titles != self._titles:
            empty(self._layout)
            self._titles, self._shown = titles, []
            self.tables = {table.key: TableWidget() for table in tables}
            for place, (key, title) in enumerate(titles):
                self.tables[key].pointedAt.connect(self.pointedAt)
                collapsed = place > 0 or not unfold_first
                self._layout.addWidget(folding_box(title, self.tables[key], collapsed))
        for table in tables:
            if (table, units) not in self._shown:
                self.tables[table.key].show_table(table, units)
        self._shown = [(table, units) for table in tables]


def _broken(heading: str) -> str:
    """A long heading on two lines, so that its column stays narrow."""
    gaps = [place for place, letter in enumerate(heading) if letter == " "]
    if len(heading) <= _HEADING_LETTERS or not gaps:
        return heading
    gap = min(gaps, key=lambda place: abs(place - len(heading) / 2))
    return f"{heading[:gap]}\n{heading[gap + 1 :]}"


def _is_number(text: str) -> bool:
    return text.removeprefix("-").replace(",", "").replace(".", "", 1).isdigit()


def _inert(text: str) -> str:
    """A cell that no spreadsheet will take for a formula."""
    text = " ".join(text.split())
    return f"'{text}" if text.startswith(("=", "+", "-", "@")) and not _is_number(text) else text

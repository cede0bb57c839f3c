"""A result in words: its headline, and its sites by name."""

from __future__ import annotations

from collections.abc import Sequence
from html import escape

from qgis.core import QgsSymbol
from qgis.PyQt.QtCore import Qt, pyqtSignal
from qgis.PyQt.QtWidgets import QHBoxLayout, QLabel, QWidget

from ...contract.display import Statement
from ...contract.language import tr
from ...contract.units import Units
from .parts import symbol_icon, text_label

_MOST_NAMES = 24


def rich_label() -> QLabel:
    """Escape whatever the user wrote before it goes in."""
    label = text_label()
    label.setTextFormat(Qt.TextFormat.RichText)
    return label


class Headline(QLabel):
    """One sentence, whose first figure stands out."""

    def __init__(self) -> None:
        super().__init__(wordWrap=True, minimumWidth=60, margin=5)
        self.setTextFormat(Qt.TextFormat.RichText)
        # A see-through tint suits light and dark themes alike.
        self.setStyleSheet("Headline { background: rgba(0, 114, 178, 40); border-radius: 4px; }")
        self.sentence = ""

    def show_statement(self, statement: Statement | None, units: Units) -> None:
        self.setVisible(statement is not None)
        self.sentence = statement.say(units) if statement else ""
        if statement is not None:
            figures = {name: escape(text) for name, text in statement.shown(units).items()}
            for name in list(figures)[:1]:
                figures[name] = f"<nobr><big><b>{figures[name]}</b></big></nobr>"
            text = escape(statement.text, quote=False)
            self.setText(text.format(**figures) if figures else text)


class SiteLine(QWidget):
    """A kind of site with its symbol, and each site's name, which can be clicked."""

    clicked = pyqtSignal(str)  # the site's id

    def __init__(self, title: str, symbol: QgsSymbol) -> None:
        super().__init__()
        self._title, self.label = title, rich_label()
        self.label.setToolTip(tr("Click a site to see it on the map"))
        self.ids: list[str] = []
        self.names: list[str] = []
        badge = QLabel()
        badge.setPixmap(symbol_icon(symbol).pixmap(18, 18))
        row = QHBoxLayout(self)
        row.setContentsMargins(0, 0, 0, 0)
        row.setSpacing(4)
        row.addWidget(badge, 0, Qt.AlignmentFlag.AlignTop)
        row.addWidget(self.label, 1)
        self.label.linkActivated.connect(lambda place: self.clicked.emit(self.ids[int(place)]))

    def show_sites(self, ids: Sequence[str], names: Sequence[str]) -> None:
        self.ids, self.names = list(ids), list(names)
        self.setVisible(bool(ids))
        self.label.ensurePolished()
        ink = self.label.palette().color(self.label.foregroundRole()).name()
        look = f"color: {ink}"
        links = [
            f'<a href="{place}" style="{look}">{_unbroken(name)}</a>'
            for place, name in enumerate(names[:_MOST_NAMES])
        ]
        if rest := names[_MOST_NAMES:]:
            links.append(escape(tr("and {count} more under Details").format(count=len(rest))))
        self.label.setText(f"<b>{escape(self._title)}:</b> {', '.join(links)}")


def _unbroken(name: str) -> str:
    """Qt would break a line inside FH-302."""
    return escape(name).replace("-", "-&#8288;").replace(" ", "&nbsp;")

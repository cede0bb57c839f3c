"""Small parts that every panel uses."""

from __future__ import annotations

import re
from collections.abc import Sequence
from html import escape, unescape
from io import BytesIO
from pathlib import Path
from textwrap import shorten

from qgis.core import QgsApplication, QgsSymbol, QgsSymbolLayerUtils
from qgis.gui import QgsCollapsibleGroupBoxBasic
from qgis.PyQt import uic
from qgis.PyQt.QtCore import QPoint, QSize, Qt, QTimer
from qgis.PyQt.QtGui import QFontMetrics, QIcon
from qgis.PyQt.QtWidgets import (
    QComboBox,
    QFrame,
    QGraphicsOpacityEffect,
    QHBoxLayout,
    QLabel,
    QLayout,
    QPushButton,
    QScrollArea,
    QSizePolicy,
    QToolButton,
    QVBoxLayout,
    QWidget,
)

from ...contract.errors import without_flags
from ...contract.language import tr
from ...gis.symbols import BLUE, CLEAR, WHITE, marker
from .messages import show_text, tooltip

ROOT = Path(__file__).resolve().parents[3]
_TITLE_PX = 315
_BRIEF = 75
_FORM_TEXT = re.compile("(?<=<string>)[^<]+")


def load_form(name: str, widget: QWidget) -> None:
    """Builds ui/`name`.ui inside `widget`, whose attributes its named children become."""
    form = (ROOT / "ui" / f"{name}.ui").read_text("utf-8")
    form = _FORM_TEXT.sub(lambda text: escape(tr(unescape(text[0]))), form)
    uic.loadUi(BytesIO(form.encode()), widget)


def theme_icon(name: str) -> QIcon:
    return QgsApplication.getThemeIcon(f"/{name}.svg")


def symbol_icon(symbol: QgsSymbol) -> QIcon:
    """A marker on a patch of map, so that a dark one shows in a dark theme too."""
    symbol = symbol.clone()
    symbol.setSize(min(symbol.size(), 3.6))
    patch = marker("circle", WHITE, 4.7, CLEAR, 0)
    symbol.insertSymbolLayer(0, patch.symbolLayer(0).clone())
    return QgsSymbolLayerUtils.symbolPreviewIcon(symbol, QSize(18, 18))


def text_label(text: str = "") -> QLabel:
    """A label that wraps, and shows ids and titles as they were written."""
    label = QLabel(text)
    label.setTextFormat(Qt.TextFormat.PlainText)
    label.setWordWrap(True)
    label.setMinimumWidth(60)  # or one long path would widen the whole dock
    return label


def hint_label(text: str = "") -> QLabel:
    """A label that explains, and is a little fainter than what it explains, in any theme."""
    label = text_label(text)
    label.setGraphicsEffect(QGraphicsOpacityEffect(label, opacity=0.8))
    return label


def heading_label(text: str) -> QLabel:
    label = text_label(text)
    label.setStyleSheet("font-weight: bold")
    return label


def main_button(text: str, tip: str = "") -> QPushButton:
    """A step's one obvious next action."""
    button = QPushButton(text)
    button.setToolTip(tip)
    button.setStyleSheet(
        f"QPushButton {{ background: {BLUE}; color: white; font-weight: bold; border: none;"
        "  border-radius: 3px; padding: 5px 12px; min-width: 70px; }"
        "QPushButton:hover, QPushButton:focus { background: #0a86cc; }"
        "QPushButton:disabled { background: rgba(128, 128, 128, 110); }"
    )
    return button


def link_button(text: str) -> QToolButton:
    """A button that looks like a link, for a side road."""
    button = QToolButton(text=text, autoRaise=True)
    button.setCursor(Qt.CursorShape.PointingHandCursor)
    button.setStyleSheet("border: none; background: none; text-decoration: underline")
    return button


def narrow_combo() -> QComboBox:
    """A combo box whose longest item does not widen the dock."""
    combo = QComboBox()
    combo.setSizeAdjustPolicy(QComboBox.SizeAdjustPolicy.AdjustToMinimumContentsLengthWithIcon)
    combo.setMinimumContentsLength(6)
    combo.setSizePolicy(QSizePolicy.Policy.Expanding, QSizePolicy.Policy.Fixed)
    return combo


def column(widget: QWidget) -> QVBoxLayout:
    """Gives `widget` a vertical layout with no margins."""
    layout = QVBoxLayout(widget)
    layout.setContentsMargins(0, 0, 0, 0)
    return layout


def scroll_to(widget: QWidget) -> None:
    """Brings a widget into view, once the layouts have settled. Of a tall one, it is the top."""
    page = widget.parentWidget()
    while page is not None and not isinstance(page, QScrollArea):
        page = page.parentWidget()
    if page is not None:
        timer = QTimer(widget, singleShot=True)  # it goes with the widget
        timer.timeout.connect(lambda: _bring_into_view(page, widget))
        timer.timeout.connect(timer.deleteLater)
        timer.start(30)


def _bring_into_view(page: QScrollArea, widget: QWidget) -> None:
    top = widget.mapTo(page.widget(), QPoint()).y()
    for edge in (top + widget.height(), top):
        page.ensureVisible(0, edge, 0, 4)


def empty(layout: QLayout) -> None:
    while (item := layout.takeAt(0)) is not None:
        if (widget := item.widget()) is not None:
            widget.hide()
            widget.deleteLater()


def entitle(box: QgsCollapsibleGroupBoxBasic, title: str) -> None:
    """A title cannot wrap, so one that would widen the dock is cut short."""
    font = box.font()
    font.setBold(True)
    metrics = QFontMetrics(font)
    shown = metrics.elidedText(title, Qt.TextElideMode.ElideRight, _TITLE_PX)
    box.setTitle(shown.replace("&", "&&"))
    box.setToolTip("" if shown == title else tooltip(title))


def folding_box(title: str, content: QWidget, collapsed: bool) -> QgsCollapsibleGroupBoxBasic:
    box = QgsCollapsibleGroupBoxBasic()
    entitle(box, title)
    layout = QVBoxLayout(box)
    layout.setContentsMargins(6, 6, 6, 6)
    layout.addWidget(content)
    box.setCollapsed(collapsed)
    return box


class Notice(QFrame):
    """A tinted strip with a warning and, if there is a way out, a button. Hidden while empty."""

    def __init__(self, action: str = "") -> None:
        super().__init__()
        # A see-through tint suits light and dark themes alike.
        self.setStyleSheet(
            "Notice { background: rgba(230, 159, 0, 48); border-radius: 3px; }"
            "QLabel { background: transparent; }"
        )
        self.label = text_label()
        self.button = QPushButton(action)
        self.more = link_button("")
        self._texts: Sequence[str] = ()
        self.more.clicked.connect(self.show_all)
        words = QVBoxLayout()
        words.setSpacing(0)
        words.addWidget(self.label)
        words.addWidget(self.more, 0, Qt.AlignmentFlag.AlignLeft)
        icon = QLabel()
        icon.setPixmap(theme_icon("mIconWarning").pixmap(16, 16))
        layout = QHBoxLayout(self)
        layout.setContentsMargins(6, 4, 6, 4)
        layout.addWidget(icon, 0, Qt.AlignmentFlag.AlignTop)
        layout.addLayout(words, 1)
        layout.addWidget(self.button)
        self.button.setVisible(bool(action))
        self.hide()

    def say(self, text: str) -> None:
        self.label.setText(without_flags(text))
        self.more.hide()
        self.setVisible(bool(text))

    def say_some(self, texts: Sequence[str], shown: int = 2) -> None:
        """The first few, and a link to all of them."""
        self._texts = texts
        self.say("\n".join(texts[:shown]))
        self.more.setText(tr("and {count} more").format(count=len(texts) - shown))
        self.more.setVisible(len(texts) > shown)

    def say_briefly(self, texts: Sequence[str]) -> None:
        """The start of the first, beside a button that shows them all."""
        self._texts = texts
        self.say(shorten(without_flags(texts[0]), _BRIEF, placeholder="…") if texts else "")
        self.button.setText(tr("All {count}").format(count=len(texts)) if texts[1:] else tr("More"))
        self.button.setVisible(bool(texts[1:]) or self.label.text().endswith("…"))

    def show_all(self) -> None:
        show_text(self.window(), "\n\n".join(self._texts))

"""Speaking to the user through the message bar. Their own text is never read as HTML."""

from __future__ import annotations

from html import escape

from qgis.core import Qgis
from qgis.gui import QgisInterface, QgsMessageViewer
from qgis.PyQt.QtWidgets import QPushButton, QWidget

from ...contract.errors import without_flags
from ...contract.language import tr

INFO = Qgis.MessageLevel.Info
SUCCESS = Qgis.MessageLevel.Success
WARNING = Qgis.MessageLevel.Warning
CRITICAL = Qgis.MessageLevel.Critical
_SECONDS = {INFO: 6, SUCCESS: 8, WARNING: 15, CRITICAL: 0}
_ONE_LINE = 110


def tell(iface: QgisInterface, text: str, level: Qgis.MessageLevel, details: str = "") -> None:
    bar, text = iface.messageBar(), without_flags(text)
    item = bar.createMessage("LoggerPlan", escape(text, quote=False))
    if details or len(text) > _ONE_LINE or "\n" in text:
        more = QPushButton(tr("More info"), item)
        more.clicked.connect(lambda: show_text(iface.mainWindow(), f"{text}\n\n{details}".strip()))
        item.layout().addWidget(more)
    bar.pushWidget(item, level, _SECONDS[level])


def show_text(parent: QWidget, text: str) -> None:
    viewer = QgsMessageViewer(parent)
    viewer.setWindowTitle("LoggerPlan")
    viewer.setMessageAsPlainText(without_flags(text))
    viewer.show()


def tooltip(text: str) -> str:
    """Plain text as a tooltip that wraps."""
    return "<p>" + escape(text).replace("\n", "<br>") + "</p>" if text else ""

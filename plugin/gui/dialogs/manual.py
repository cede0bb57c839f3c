"""The manual, read from the plugin's own folder, so that it needs no connection."""

from __future__ import annotations

import re
from pathlib import Path

from qgis.PyQt.QtCore import Qt, QUrl
from qgis.PyQt.QtGui import QDesktopServices, QImage, QTextDocument, QTextTable
from qgis.PyQt.QtWidgets import QDialog, QTextBrowser, QWidget

from ..widgets.parts import ROOT, load_form, theme_icon

_PICTURE_PX = 760


class Manual(QDialog):
    def __init__(self, parent: QWidget) -> None:
        super().__init__(parent)
        load_form("manual", self)
        self.setAttribute(Qt.WidgetAttribute.WA_DeleteOnClose)
        self.browser.setOpenLinks(False)
        self.browser.setSearchPaths([str(ROOT / "docs"), str(ROOT)])
        self.back_button.setIcon(theme_icon("mActionArrowLeft"))
        self.browser.anchorClicked.connect(self._follow)
        self.browser.sourceChanged.connect(lambda page: _dress(self.browser, page))
        self.browser.backwardAvailable.connect(self.back_button.setEnabled)
        self.back_button.clicked.connect(self.browser.backward)
        self.contents_button.clicked.connect(lambda: self.turn_to("README.md"))
        self.buttons.rejected.connect(self.reject)

    def turn_to(self, page: str) -> None:
        self.browser.setSource(QUrl.fromLocalFile(str(ROOT / page)))

    def _follow(self, link: QUrl) -> None:
        target = self.browser.source().resolved(link)
        if target.isLocalFile() and target.path().endswith(".md"):
            self.browser.setSource(target)
        else:
            QDesktopServices.openUrl(target)


def show_manual(parent: QWidget, page: str = "docs/walkthrough.md") -> None:
    manual = parent.findChild(Manual) or Manual(parent)
    manual.turn_to(page)
    manual.show()
    manual.raise_()


def _dress(browser: QTextBrowser, source: QUrl) -> None:
    """Qt's Markdown neither fits a picture to the page, nor pads a table, nor finds a heading."""
    document = browser.document()
    for name in re.findall(r"!\[.*?\]\((.*?)\)", Path(source.toLocalFile()).read_text("utf-8")):
        picture = QImage(source.resolved(QUrl(name)).toLocalFile())
        if picture.width() > _PICTURE_PX:
            fitted = picture.scaledToWidth(_PICTURE_PX, Qt.TransformationMode.SmoothTransformation)
            key = document.baseUrl().resolved(QUrl(name))
            document.addResource(QTextDocument.ResourceType.ImageResource, key, fitted)
    for table in document.findChildren(QTextTable):
        look = table.format()
        look.setCellPadding(4)
        look.setCellSpacing(0)
        table.setFormat(look)
    document.markContentsDirty(0, document.characterCount())
    for block in map(document.findBlockByNumber, range(document.blockCount())):
        anchor = re.sub(r"[^\w -]", "", block.text().lower()).replace(" ", "-")
        if block.blockFormat().headingLevel() and anchor == source.fragment():
            top = document.documentLayout().blockBoundingRect(block).top()
            browser.verticalScrollBar().setValue(int(top))

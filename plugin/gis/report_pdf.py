"""A report that the worker wrote as HTML, printed to a PDF."""

from __future__ import annotations

from pathlib import Path

from qgis.PyQt.QtCore import QMarginsF, QSizeF
from qgis.PyQt.QtGui import QPageLayout, QPageSize, QPdfWriter, QTextDocument

from ..contract.errors import OutputError
from ..contract.files import staged
from ..contract.language import tr

_DPI = 96  # at which a pixel of the report is one of the page
_MARGIN_MM = 18.0


def print_report(html: str, path: Path) -> None:
    with staged(path) as draft:
        _print(html, draft)
        if not draft.is_file() or not draft.read_bytes().rstrip().endswith(b"%%EOF"):
            raise OutputError(
                tr("{file} could not be written. Is the disk full?").format(file=path)
            )


def _print(html: str, path: Path) -> None:
    writer, document = QPdfWriter(str(path)), QTextDocument()
    writer.setResolution(_DPI)
    writer.setPageSize(QPageSize(QPageSize.PageSizeId.A4))
    writer.setPageMargins(QMarginsF(*[_MARGIN_MM] * 4), QPageLayout.Unit.Millimeter)
    document.documentLayout().setPaintDevice(writer)
    document.setHtml(html)
    document.setPageSize(QSizeF(writer.width(), writer.height()))
    writer.setTitle(document.metaInformation(QTextDocument.MetaInformation.DocumentTitle))
    document.print(writer)

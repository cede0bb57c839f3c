"""Choosing a model, by dialog or by dropping it on QGIS, and showing where it is."""

from __future__ import annotations

from collections.abc import Callable, Iterable
from pathlib import Path

from qgis.core import (
    QgsCoordinateTransform,
    QgsCsException,
    QgsGeometry,
    QgsProject,
    QgsRectangle,
    QgsSettings,
)
from qgis.gui import QgsCustomDropHandler
from qgis.PyQt.QtWidgets import QFileDialog, QWidget

from ...contract.language import tr
from ..state.session import Session
from .files import file_kinds

_LAST_FOLDER = "loggerplan/modelFolder"


def ask_for_model(parent: QWidget) -> Path | None:
    kinds = file_kinds(tr("EPANET models"), "inp", "INP")
    folder = QgsSettings().value(_LAST_FOLDER, QgsProject.instance().homePath())
    name, _kind = QFileDialog.getOpenFileName(parent, tr("Open an EPANET model"), folder, kinds)
    if not name:
        return None
    QgsSettings().setValue(_LAST_FOLDER, str(Path(name).parent))
    return Path(name)


class ModelDropHandler(QgsCustomDropHandler):
    def __init__(self, open_model: Callable[[Path], None]) -> None:
        super().__init__()
        self._open_model = open_model

    def handleFileDrop(self, file: str) -> bool:
        if Path(file).suffix.lower() != ".inp":
            return False
        self._open_model(Path(file))
        return True


def zoom_to(session: Session) -> None:
    _show(session, session.drawing.extent().scaled(1.16))


def look_at(session: Session, shapes: list[QgsGeometry]) -> None:
    """Zooms to a few shapes in the model's coordinates, with their streets, and flashes them."""
    if shapes:
        town, box = session.drawing.extent(), QgsGeometry.collectGeometry(shapes).boundingBox()
        size = max(town.width(), town.height())
        _show(session, box.buffered(2.5 * size / len(session.drawing.nodes) ** 0.5))
        session.iface.mapCanvas().flashGeometries(shapes, session.crs)


def look_at_ids(session: Session, ids: Iterable[str], target: str = "nodes") -> None:
    drawing = session.drawing
    known = [name for name in ids if name in drawing.elements(target)]
    look_at(session, [drawing.place_of(name, target) for name in known])


def _show(session: Session, box: QgsRectangle) -> None:
    canvas = session.iface.mapCanvas()
    shown_in = canvas.mapSettings().destinationCrs()
    try:
        transform = QgsCoordinateTransform(session.crs, shown_in, QgsProject.instance())
        canvas.setExtent(transform.transformBoundingBox(box))
    except QgsCsException:  # a wrong CRS, of which the first step warns
        return
    canvas.refresh()

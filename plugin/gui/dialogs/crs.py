"""Asking for a model's CRS, which its file never names."""

from __future__ import annotations

from qgis.core import (
    QgsCoordinateReferenceSystem,
    QgsCoordinateTransform,
    QgsCsException,
    QgsProject,
)
from qgis.gui import QgsProjectionSelectionWidget
from qgis.PyQt.QtWidgets import QDialog, QWidget

from ...contract.language import tr
from ...gis.drawing import Drawing
from ..widgets.parts import Notice, load_form


def crs_chooser() -> QgsProjectionSelectionWidget:
    chooser = QgsProjectionSelectionWidget()
    chooser.setOptionVisible(QgsProjectionSelectionWidget.CrsOption.CrsNotSet, True)
    chooser.setNotSetText(tr("I don't know"))
    chooser.setCrs(QgsCoordinateReferenceSystem())
    return chooser


def crs_doubt(drawing: Drawing, crs: QgsCoordinateReferenceSystem) -> str:
    """Why the user may want to think again, or nothing."""
    if drawing.schematic:
        return tr("The model has no coordinates, so this drawing is a schematic.")
    if not crs.isValid():
        return tr(
            "With no CRS you can still plan, but the network will not line up with other maps."
        )
    degrees = QgsCoordinateReferenceSystem("EPSG:4326")
    try:
        middle = QgsCoordinateTransform(crs, degrees, QgsProject.instance()).transform(
            drawing.extent().center()
        )
        fits = crs.bounds().isEmpty() or crs.bounds().buffered(3).contains(middle)
    except QgsCsException:
        fits = False
    return (
        "" if fits else tr("The model's coordinates lie outside the area where this CRS is used.")
    )


class CrsDialog(QDialog):
    def __init__(self, parent: QWidget, file_name: str, drawing: Drawing) -> None:
        super().__init__(parent)
        load_form("crs", self)
        box = drawing.extent()
        ends = (box.xMinimum(), box.xMaximum(), box.yMinimum(), box.yMaximum())
        text = tr(
            "An EPANET file does not say which coordinate system (CRS) it uses. "
            "In {}, x runs from {} to {} and y from {} to {}."
        )
        self.explanation.setText(text.format(file_name, *(f"{end:,.7g}" for end in ends)))
        self.chooser, notice = crs_chooser(), Notice()
        self.slot.addWidget(self.chooser)
        self.slot.addWidget(notice)
        self.chooser.crsChanged.connect(lambda crs: notice.say(crs_doubt(drawing, crs)))
        self.buttons.accepted.connect(self.accept)
        self.buttons.rejected.connect(self.reject)
        notice.say(crs_doubt(drawing, self.chooser.crs()))

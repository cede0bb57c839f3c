"""Asking for a model's CRS, which its file never names."""

from __future__ import annotations

from qgis.core import QgsCoordinateReferenceSystem, QgsProject
from qgis.gui import QgsProjectionSelectionTreeWidget
from qgis.PyQt.QtWidgets import (
    QDialog,
    QDialogButtonBox,
    QLineEdit,
    QRadioButton,
    QSplitter,
    QTextEdit,
    QWidget,
)

from ...contract.language import tr
from ...gis.crs import likely_crss, misfit
from ...gis.drawing import Drawing
from ...gis.snapshots import crs_text
from ..widgets.parts import Notice, load_form

_MOST_OFFERED = 4


def crs_name(crs: QgsCoordinateReferenceSystem) -> str:
    """For a button, where a lone & would vanish."""
    return f"{crs.authid()} {crs.description()}".strip().replace("&", "&&")


class CrsDialog(QDialog):
    def __init__(self, parent: QWidget, file_name: str, drawing: Drawing, known: str = "") -> None:
        super().__init__(parent)
        load_form("crs", self)
        self._drawing, self.crs = drawing, QgsCoordinateReferenceSystem()
        box = drawing.extent()
        x, y = (
            " – ".join(f"{end:,.7g}" if abs(end) < 1000 else f"{end:,.0f}" for end in ends)
            for ends in ((box.xMinimum(), box.xMaximum()), (box.yMinimum(), box.yMaximum()))
        )
        text = tr(
            "{file} does not say which coordinate system (CRS) it uses. Its x is {x}, its y {y}."
        )
        self.explanation.setText(text.format(file=file_name, x=x, y=y))
        self.list, self.notice = QgsProjectionSelectionTreeWidget(), Notice()
        self.list.setShowBoundsMap(False)
        for definition in self.list.findChildren(QTextEdit):  # the list needs the room
            definition.hide()
        for splitter in self.list.findChildren(QSplitter):
            splitter.setSizes([80, 400, 0][: splitter.count()])
        self.list_slot.addWidget(self.list)
        self.notice_slot.addWidget(self.notice)
        self.likely = [
            (self._offer(crs, layer), crs)
            for crs, layer in likely_crss(drawing, QgsProject.instance())[:_MOST_OFFERED]
        ]
        self.other_button = QRadioButton(tr("Another, from this list:"))
        self.likely_slot.addWidget(self.other_button)
        self.other_button.setVisible(bool(self.likely))
        role = QDialogButtonBox.ButtonRole.ResetRole
        self.unknown_button = self.buttons.addButton(tr("I don't know"), role)
        self.unknown_button.setToolTip(tr("You can still plan, but not line up with other maps."))

        self.list.crsSelected.connect(self._take_listed)
        self.list.projectionDoubleClicked.connect(self.accept)
        self.other_button.clicked.connect(self._take_listed)
        self.unknown_button.clicked.connect(self._do_without)
        self.buttons.accepted.connect(self.accept)
        self.buttons.rejected.connect(self.reject)
        self._take(self.crs)
        if known:
            self.list.setCrs(QgsCoordinateReferenceSystem(known))
            self._take(QgsCoordinateReferenceSystem(known))
        elif self.likely:
            self.likely[0][0].click()
        self.search = self.list.findChild(QLineEdit)
        self.search.setFocus()

    def _offer(self, crs: QgsCoordinateReferenceSystem, layer: str) -> QRadioButton:
        text = tr("{crs}, as the layer {layer}") if layer else tr("{crs}, as the project")
        button = QRadioButton(text.format(crs=crs_name(crs), layer=layer[:30].replace("&", "&&")))
        button.clicked.connect(lambda: self._take(crs))
        self.likely_slot.addWidget(button)
        return button

    def _take_listed(self) -> None:
        if self.list.crs().isValid() or self.other_button.isChecked():
            self.other_button.setChecked(True)
            self._take(self.list.crs())

    def _take(self, crs: QgsCoordinateReferenceSystem) -> None:
        self.crs = crs
        self.notice.say(misfit(self._drawing, crs) if crs.isValid() else "")
        self.buttons.button(QDialogButtonBox.StandardButton.Ok).setEnabled(crs.isValid())

    def _do_without(self) -> None:
        self.crs = QgsCoordinateReferenceSystem()
        self.accept()


def ask_for_crs(parent: QWidget, file_name: str, drawing: Drawing, known: str = "") -> str | None:
    """The CRS as a study holds it: empty if the user does not know it, and None if they cancel."""
    dialog = CrsDialog(parent, file_name, drawing, known)
    agreed = dialog.exec()
    dialog.deleteLater()
    return crs_text(dialog.crs) or "" if agreed else None

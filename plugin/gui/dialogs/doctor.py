"""Whether this computer can run LoggerPlan, in a form to paste into a bug report."""

from __future__ import annotations

import platform
from typing import Any

from qgis.core import Qgis
from qgis.PyQt import sip
from qgis.PyQt.QtCore import QT_VERSION_STR
from qgis.PyQt.QtGui import QFontDatabase
from qgis.PyQt.QtWidgets import (
    QApplication,
    QDialog,
    QDialogButtonBox,
    QPlainTextEdit,
    QProgressBar,
    QVBoxLayout,
    QWidget,
)

from ...contract.errors import LoggerPlanError
from ...contract.language import tr
from ...contract.privacy import without_home
from ...gis.worker.examination import doctors_report
from ...gis.worker.packages import private_folder, worker_python
from ...gis.worker.qgis_network import qgis_proxy
from ...gis.worker.task import Task
from .install import offer_install


def show_doctor(parent: QWidget) -> DoctorDialog:
    dialog = parent.findChild(DoctorDialog) or DoctorDialog(parent)
    dialog.examine()
    dialog.raise_()
    return dialog


class DoctorDialog(QDialog):
    def __init__(self, parent: QWidget) -> None:
        super().__init__(parent)
        self.setWindowTitle(tr("Check this computer"))
        self.resize(760, 420)
        self.report = QPlainTextEdit(readOnly=True)
        self.report.setFont(QFontDatabase.systemFont(QFontDatabase.SystemFont.FixedFont))
        self.progress = QProgressBar(maximum=0)
        buttons = QDialogButtonBox(QDialogButtonBox.StandardButton.Close)
        self.copy = buttons.addButton(tr("Copy"), QDialogButtonBox.ButtonRole.ActionRole)
        self.repair = buttons.addButton(tr("Repair…"), QDialogButtonBox.ButtonRole.ActionRole)
        self.repair.setToolTip(tr("Install the packages again."))
        self.copy.clicked.connect(self._copy)
        self.repair.clicked.connect(lambda: offer_install(parent, self.examine))
        buttons.rejected.connect(self.reject)
        layout = QVBoxLayout(self)
        for widget in (self.report, self.progress, buttons):
            layout.addWidget(widget)

    def examine(self) -> None:
        self._show(tr("Checking…"), running=True)
        self.show()
        Task(self.windowTitle(), lambda _: doctors_report(worker_python()), self._finish).start()

    def _finish(self, outcome: Any) -> None:
        if sip.isdeleted(self):
            return
        if isinstance(outcome, LoggerPlanError):
            outcome = f"[FAIL] {outcome.message}\n{outcome.details}"
        self._show(str(outcome), running=False)

    def _show(self, text: str, running: bool) -> None:
        lines = (
            f"QGIS {Qgis.version()}, Qt {QT_VERSION_STR}, Python {platform.python_version()}",
            tr("Private folder: {folder}").format(folder=private_folder()),
            tr("QGIS uses a proxy.") if qgis_proxy().variables else tr("QGIS uses no proxy."),
        )
        self.report.setPlainText(without_home("\n".join([*lines, "", text])))
        self.progress.setVisible(running)
        self.copy.setEnabled(not running)

    def _copy(self) -> None:
        QApplication.clipboard().setText(self.report.toPlainText())

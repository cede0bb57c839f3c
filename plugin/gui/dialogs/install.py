"""Asking, once, to install the worker's packages."""

from __future__ import annotations

from collections.abc import Callable
from pathlib import Path
from typing import Any

from qgis.core import QgsFeedback
from qgis.gui import QgsFileWidget
from qgis.PyQt import sip
from qgis.PyQt.QtCore import Qt, pyqtSignal
from qgis.PyQt.QtGui import QTextCursor
from qgis.PyQt.QtWidgets import (
    QComboBox,
    QDialog,
    QDialogButtonBox,
    QFormLayout,
    QLabel,
    QPlainTextEdit,
    QProgressBar,
    QRadioButton,
    QVBoxLayout,
    QWidget,
)

from ...contract.errors import LoggerPlanError
from ...contract.language import tr
from ...gis.worker.discovery import find_pythons, named_python, no_python
from ...gis.worker.installer import FETCHED_VERSION, Installer
from ...gis.worker.packages import ready_python
from ...gis.worker.qgis_network import qgis_proxy
from ...gis.worker.task import Task


def ensure_worker(parent: QWidget, then: Callable[[], Any]) -> None:
    """Calls `then` once the worker can run: at once, after an install, or never if declined."""
    if ready_python():
        then()
    else:
        offer_install(parent, then)


def offer_install(parent: QWidget, then: Callable[[], Any]) -> None:
    dialog = parent.findChild(InstallDialog) or InstallDialog(parent)
    dialog.then = then  # of several wishes made while waiting, the last
    dialog.show()
    dialog.raise_()


class InstallDialog(QDialog):
    """It is not modal, and closing it lets a running install go on."""

    _stepped = pyqtSignal(str)

    def __init__(self, parent: QWidget) -> None:
        super().__init__(parent)
        self.setWindowTitle(tr("Set up LoggerPlan"))
        self.setMinimumWidth(520)
        self.then: Callable[[], Any] = lambda: None
        self._task: Task | None = None
        self._pythons = find_pythons()

        self.download = QRadioButton(tr("Download them, with QGIS's proxy settings"), checked=True)
        self.from_folder = QRadioButton(tr("From the offline bundle"))
        self.folder = QgsFileWidget(enabled=False)
        self.folder.setStorageMode(QgsFileWidget.StorageMode.GetDirectory)
        self.from_folder.toggled.connect(self.folder.setEnabled)
        self.python = self._python_choices()
        self._choices = QWidget()
        form = QFormLayout(self._choices)
        form.setContentsMargins(0, 6, 0, 6)
        form.addRow(self.download)
        form.addRow(self.from_folder, self.folder)
        form.addRow(tr("Run them with"), self.python)

        self.progress = QProgressBar(visible=False)
        self.status = _paragraph("")
        self._stepped.connect(self.status.setText)
        self.details = QPlainTextEdit(readOnly=True, visible=False)
        buttons = QDialogButtonBox()
        self.install = buttons.addButton(tr("Install them"), QDialogButtonBox.ButtonRole.AcceptRole)
        self.cancel = buttons.addButton(QDialogButtonBox.StandardButton.Cancel)
        self.install.clicked.connect(self._start)
        self.cancel.clicked.connect(self._give_up)

        layout = QVBoxLayout(self)
        layout.addWidget(_paragraph(self._explanation()))
        for widget in (self._choices, self.progress, self.status, self.details, buttons):
            layout.addWidget(widget)
        if not self.python.count():
            self.install.setEnabled(False)
            self.status.setText(no_python().message)

    def _explanation(self) -> str:
        return tr(
            "LoggerPlan computes with EPANET and some Python packages, which it installs once. "
            "That is a download of about 150 MB, and takes a few minutes. You can work meanwhile."
            "\n\nThey go into a private folder on this computer. That needs no administrator "
            "rights, and QGIS's own packages are left alone."
        )

    def _python_choices(self) -> QComboBox:
        choices = QComboBox()
        choices.setSizeAdjustPolicy(
            QComboBox.SizeAdjustPolicy.AdjustToMinimumContentsLengthWithIcon
        )
        for python in (python for python in self._pythons if python.suitable):
            choices.addItem(f"{python.name} ({python.interpreter.executable})", python)
        if self._pythons and not named_python():
            choices.addItem(
                tr("Python {version}, downloaded with uv").format(version=FETCHED_VERSION)
            )
        return choices

    def _start(self) -> None:
        wheels = Path(self.folder.filePath()) if self.from_folder.isChecked() else None
        chosen = self.python.currentData()
        installer = Installer(chosen or self._pythons[0], not chosen, wheels, qgis_proxy())
        feedback = QgsFeedback()
        self._task = task = Task(
            tr("Installing LoggerPlan's packages"),
            lambda _: installer.install(feedback, self._stepped.emit),
            self._finish,
            feedback,
        )
        self.destroyed.connect(feedback.cancel)
        task.progressChanged.connect(self._show_progress)
        self._show_running(True)
        task.start()

    def _show_progress(self, percent: float) -> None:
        self.progress.setValue(round(percent))

    def _show_running(self, running: bool) -> None:
        self._choices.setEnabled(not running)
        self.install.setEnabled(not running)
        self.progress.setVisible(running)
        self.progress.setValue(0)
        self.details.hide()
        self.status.clear()

    def _give_up(self) -> None:
        if self._task:
            self._task.cancel()
        self.reject()

    def _finish(self, outcome: Any) -> None:
        if sip.isdeleted(self):
            return
        self._task = None
        self._show_running(False)
        if isinstance(outcome, LoggerPlanError):
            self.status.setText(outcome.message)
            self.details.setPlainText(outcome.details)
            self.details.setVisible(bool(outcome.details))
            self.details.moveCursor(QTextCursor.MoveOperation.End)
            self.show()
            self.resize(self.width(), self.layout().totalHeightForWidth(self.width()))
        elif outcome is None:
            self.accept()
            self.deleteLater()
            self.then()


def _paragraph(text: str) -> QLabel:
    label = QLabel(text, wordWrap=True)
    label.setTextFormat(Qt.TextFormat.PlainText)
    return label

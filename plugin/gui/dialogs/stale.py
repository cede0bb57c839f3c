"""Asking before a result leaves that no longer answers the study."""

from __future__ import annotations

from collections.abc import Callable

from qgis.PyQt.QtWidgets import QMessageBox

from ...contract.language import tr
from ..state.result_studies import staleness
from ..state.session import Session


def when_current(session: Session, then: Callable[[], None]) -> None:
    """Calls `then` if the result is up to date, or if the user wants it as it is."""

    def ask() -> None:
        if not (reason := staleness(session)):
            then()
            return
        window, roles = session.iface.mainWindow(), QMessageBox.ButtonRole
        box = QMessageBox(QMessageBox.Icon.Warning, "LoggerPlan", reason, parent=window)
        box.setInformativeText(tr("The crew would get sites that do not follow that change."))
        again = box.addButton(tr("Run again"), roles.AcceptRole)
        anyway = box.addButton(tr("Use the old result"), roles.DestructiveRole)
        box.addButton(QMessageBox.StandardButton.Cancel)
        box.setDefaultButton(again)
        box.exec()
        box.deleteLater()
        if box.clickedButton() is again:
            session.run()
        elif box.clickedButton() is anyway:
            then()

    # The model may have been saved again meanwhile. One that is gone need not stop an export.
    (session.when_ready if session.model.is_file() else session.when_installed)(ask)

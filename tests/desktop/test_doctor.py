from pathlib import Path

from qgis.PyQt.QtWidgets import QApplication

from loggerplan.plugin.gui.dialogs.doctor import DoctorDialog
from loggerplan.plugin.gui.dialogs.install import InstallDialog


def examined(desktop):
    desktop.plugin.dock.doctor_action.trigger()
    dialog = desktop.window.findChild(DoctorDialog)
    desktop.wait_until(dialog.copy.isEnabled, 120)
    return dialog


def test_the_report_can_be_pasted_and_does_not_name_the_user(desktop):
    dialog = examined(desktop)
    desktop.screenshot("doctor", dialog)
    desktop.click(dialog.copy)
    report = QApplication.clipboard().text()
    assert report.startswith("QGIS ") and report.endswith("All is well.")
    assert f"{Path.home()}/" not in report
    dialog.close()


def test_a_fault_comes_with_what_to_do_and_a_way_to_repair(desktop, monkeypatch):
    monkeypatch.setenv("LOGGERPLAN_EPANET", "absent-library")
    dialog = examined(desktop)
    desktop.screenshot("doctor-fault", dialog)
    assert "What to do: If LOGGERPLAN_EPANET" in dialog.report.toPlainText()
    desktop.click(dialog.repair)
    install = desktop.wait_until(lambda: desktop.window.findChild(InstallDialog))
    desktop.screenshot("doctor-repair", install)
    install.close()
    dialog.close()

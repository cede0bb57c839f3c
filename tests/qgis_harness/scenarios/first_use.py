"""A newcomer's first minutes, with no package installed. tests/release runs it."""

import os
import subprocess
import sys
from pathlib import Path

from qgis.core import QgsApplication, QgsVectorLayer
from qgis.PyQt import sip
from qgis.PyQt.QtWidgets import QLineEdit

from loggerplan.plugin.gui.dialogs.install import InstallDialog
from qgis_harness.wheel_proxy import forget_pip_settings, wheel_proxy

WHEELS = Path(os.environ["SCENARIO_WHEELS"])


def qgis_numpy():
    where = "import numpy; print(numpy.__version__, numpy.__file__)"
    return subprocess.check_output(
        [Path(os.environ["QGIS_PREFIX_PATH"], "bin/python3"), "-c", where]
    )


def install_and_run(desktop, tmp_path, choose):
    before = qgis_numpy()
    desktop.click(desktop.plugin.action)
    desktop.plugin.dock.example_action.trigger()
    dialog = desktop.wait_until(lambda: desktop.window.findChild(InstallDialog))
    choose(dialog)
    desktop.screenshot("install")
    desktop.click(dialog.install)
    desktop.screenshot("installing")
    sessions = desktop.plugin.workspace.sessions
    failed = lambda: not sip.isdeleted(dialog) and dialog.isVisible() and dialog.install.isEnabled()  # noqa: E731
    desktop.wait_until(lambda: sessions or failed(), 600)
    assert sessions, dialog.status.text() + dialog.details.toPlainText()

    (session,) = sessions
    session.run()
    result = desktop.wait_until(lambda: not session.running and session.outcome.result)
    ends = []
    session.worker.export(result, tmp_path / "crew.shp", 5, ends.append, ends.append)
    assert desktop.wait_until(lambda: ends)[0][0] == tmp_path / "crew.shp"
    assert QgsVectorLayer(str(tmp_path / "crew.shp")).featureCount() == 5

    profile = QgsApplication.qgisSettingsDirPath()
    if sys.platform == "linux":
        loaded = Path(f"/proc/{session.worker.process.pid}/maps").read_text().splitlines()
        numpy = [line for line in loaded if "_multiarray_umath" in line]
        assert numpy and all(profile in line for line in numpy)
    assert qgis_numpy() == before
    assert not any(Path(profile, "loggerplan") in Path(entry).parents for entry in sys.path)
    assert not {"wntr", "pymoo", "epyt"} & sys.modules.keys()


def test_from_a_folder(desktop, tmp_path, monkeypatch):
    def choose(dialog):
        desktop.click(dialog.from_folder)
        desktop.type(dialog.folder.findChild(QLineEdit), str(WHEELS))

    forget_pip_settings(monkeypatch)
    install_and_run(desktop, tmp_path, choose)


def test_through_a_proxy(desktop, tmp_path, monkeypatch):
    with wheel_proxy(WHEELS, tmp_path, monkeypatch) as proxy:
        proxy.set_in_qgis()
        install_and_run(desktop, tmp_path, lambda _: None)
    assert any(name.startswith("numpy") for name in proxy.served)

"""The install, with the real pip and one tiny package. tests/release installs the real ones."""

import json
import os
import shutil
import subprocess
import sys
from dataclasses import replace
from pathlib import Path

import pytest
from qgis.core import QgsFeedback
from qgis.PyQt.QtWidgets import QWidget

from loggerplan.plugin.contract import requirements
from loggerplan.plugin.contract.errors import WorkerError
from loggerplan.plugin.gis.worker import discovery, installer, packages
from loggerplan.plugin.gis.worker.attempts import new_attempt
from loggerplan.plugin.gis.worker.installer import Installer
from loggerplan.plugin.gis.worker.interpreter import Interpreter
from loggerplan.plugin.gis.worker.process import Cancelled
from loggerplan.plugin.gis.worker.qgis_network import qgis_proxy
from loggerplan.plugin.gui.dialogs.install import InstallDialog, ensure_worker
from qgis_harness.wheel_proxy import PASSWORD, folder_with_a_wheel, forget_pip_settings, wheel_proxy

WHAT_IT_SEES = """
import importlib.util, json
print(json.dumps([bool(importlib.util.find_spec(name)) for name in ("gauge", "numpy", "qgis")]))
"""


@pytest.fixture
def wheels(tmp_path):
    return folder_with_a_wheel(tmp_path / "rodes d'aigua")


@pytest.fixture(autouse=True)
def needs(tmp_path, monkeypatch):
    """The worker needs only `gauge`, which LOGGERPLAN_PYTHON lacks."""
    (listed := tmp_path / "requirements.txt").write_text("gauge\n")
    monkeypatch.setattr(requirements, "LIST", listed)
    monkeypatch.setattr(installer, "_TRIAL", ("-c", "import gauge"))
    forget_pip_settings(monkeypatch)
    packages._has_packages.cache_clear()
    yield listed
    packages._has_packages.cache_clear()
    shutil.rmtree(packages.private_folder(), ignore_errors=True)


def install(on_step=lambda feedback, doing: None, **choices):
    feedback = QgsFeedback()
    python = discovery.find_pythons()[0]
    Installer(python, **choices).install(feedback, lambda doing: on_step(feedback, doing))


def attempts():
    return [folder for folder in packages.private_folder().iterdir() if folder.is_dir()]


def test_the_dialog_asks_once_and_the_worker_sees_only_its_own_packages(wheels, wait_until):
    parent, calls = QWidget(), []
    ensure_worker(parent, lambda: calls.append("first"))
    dialog = parent.findChild(InstallDialog)
    dialog.from_folder.click()
    dialog.folder.setFilePath(str(wheels.parent))
    dialog.install.click()
    wait_until(dialog.install.isEnabled)
    assert "holds no wheels" in dialog.status.text() and not calls
    dialog.folder.setFilePath(str(wheels))
    dialog.install.click()
    wait_until(lambda: calls or dialog.install.isEnabled())
    ensure_worker(parent, lambda: calls.append("second"))
    assert calls == ["first", "second"]
    assert packages.worker_python().ask(WHAT_IT_SEES) == [True, False, False]


def test_an_install_cut_short_leaves_the_earlier_one_working(wheels, needs):
    (packages.private_folder() / "left-by-a-crash" / "packages").mkdir(parents=True)
    assert packages.ready_python() is None
    install(wheels=wheels)
    earlier = packages.worker_python()
    with pytest.raises(Cancelled):
        install(lambda feedback, doing: feedback.cancel(), wheels=wheels)
    assert packages.worker_python() == earlier
    assert attempts() == [Path(earlier.packages).parent]

    record = packages.private_folder() / "installed.json"
    whole = record.read_text()
    for changed in ({"wheels": "cpython-39"}, {"requirements": []}, {"version": 2}, {"python": 5}):
        record.write_text(json.dumps(json.loads(whole) | changed))
        assert packages.ready_python() is None
    record.write_text(whole[:40])
    assert packages.ready_python() is None


def test_the_proxy_gets_its_password_and_nobody_else_does(wheels, tmp_path, monkeypatch):
    commands, start = [], subprocess.Popen
    monkeypatch.setattr(subprocess, "Popen", lambda c, **k: commands.append(c) or start(c, **k))
    with wheel_proxy(wheels, tmp_path, monkeypatch) as proxy:
        proxy.set_in_qgis("letmein")
        with pytest.raises(WorkerError, match="proxy refused") as refusal:
            install(proxy=qgis_proxy(proxy.url))
        assert "letmein" not in refusal.value.message + refusal.value.details
        assert not attempts()
        proxy.set_in_qgis()
        install(proxy=(settings := qgis_proxy(proxy.url)))
    assert proxy.served == ["gauge-1.0-py3-none-any.whl"]
    assert "ord" not in settings.hide_in(f"{PASSWORD} {settings.variables}")
    assert not any(secret in f"{commands} {settings}" for secret in settings.secrets)


def test_a_missing_wheel_is_named(wheels, needs):
    needs.write_text("gauge\nvalve\n")
    with pytest.raises(WorkerError, match="no wheel") as raised:
        install(wheels=wheels)
    assert "valve" in raised.value.details and packages.ready_python() is None


def test_two_windows_do_not_install_at_once(wheels):
    with new_attempt(), pytest.raises(WorkerError, match="Another QGIS"):
        install(wheels=wheels)


def test_the_offline_bundle_is_taken_as_extracted_and_trimmed(tmp_path):
    folder_with_a_wheel(tmp_path / "wheels")
    install(wheels=tmp_path)
    installed = Path(packages.worker_python().packages, "gauge")
    assert {path.name for path in installed.iterdir()} - {"__pycache__"} == {"__init__.py"}


def test_packages_that_do_not_run_are_not_recorded(wheels, monkeypatch):
    monkeypatch.setattr(installer, "_TRIAL", (str(installer.LAUNCHER), "doctor"))
    with pytest.raises(WorkerError, match="do not run") as raised:
        install(wheels=wheels)
    assert "numpy" in raised.value.details and packages.ready_python() is None


def test_qgiss_own_python_comes_first_and_qgis_itself_is_never_run(tmp_path, monkeypatch):
    (qgis := tmp_path / "QGIS").write_text(f"#!/bin/sh\ntouch '{tmp_path}/started'\n")
    qgis.chmod(0o755)
    monkeypatch.setattr(sys, "executable", str(qgis))
    monkeypatch.delenv("LOGGERPLAN_PYTHON")
    assert discovery.find_pythons()[0].prefix == os.path.realpath(sys.base_prefix)
    assert not (tmp_path / "started").exists()


def test_a_python_that_needs_its_home_gets_it(tmp_path, monkeypatch):
    """As in OSGeo4W, whose bin/python3.exe is far from its library."""
    (python := tmp_path / "python3").write_text(
        f'#!/bin/sh\n[ "$PYTHONHOME" ] && exec "{sys.executable}" "$@"\n'
    )
    python.chmod(0o755)
    monkeypatch.setattr(sys, "executable", str(tmp_path / "QGIS"))
    monkeypatch.setattr(sys, "base_exec_prefix", str(tmp_path / "elsewhere"))
    monkeypatch.delenv("LOGGERPLAN_PYTHON")
    assert discovery.find_pythons()[0].interpreter == Interpreter(str(python), sys.base_prefix)


def test_where_python_is_too_old_the_dialog_offers_to_fetch_one(monkeypatch):
    old = replace(discovery.find_pythons()[0], version=(3, 9))
    monkeypatch.delenv("LOGGERPLAN_PYTHON")
    monkeypatch.setattr("loggerplan.plugin.gui.dialogs.install.find_pythons", lambda: [old])
    dialog = InstallDialog(None)
    assert (dialog.python.count(), dialog.python.currentText()) == (
        1,
        "Python 3.12, downloaded with uv",
    )


def test_on_a_mac_an_intel_python_suits_only_with_the_users_own_epanet(monkeypatch):
    python = discovery.find_pythons()[0]
    intel, arm = (replace(python, machine=machine) for machine in ("x86_64", "arm64"))
    monkeypatch.setattr(sys, "platform", "darwin")
    assert arm.suitable and not intel.suitable
    monkeypatch.setenv("LOGGERPLAN_EPANET", "libepanet2.dylib")
    assert intel.suitable

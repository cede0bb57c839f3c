import json
import os
import sys
from dataclasses import dataclass
from pathlib import Path

import pytest

from loggerplan.plugin.contract import requirements
from loggerplan.plugin.contract.errors import WorkerError
from loggerplan.plugin.gis.worker import installer, packages
from loggerplan.plugin.gis.worker.attempts import new_attempt
from loggerplan.plugin.gis.worker.discovery import find_pythons
from loggerplan.plugin.gis.worker.installer import Installer
from loggerplan.plugin.gis.worker.process import Cancelled
from loggerplan.plugin.gis.worker.proxy import Proxy
from qgis_harness.wheel_proxy import PASSWORD, USER, folder_with_a_wheel, wheel_proxy

WHAT_IT_SEES = """
import importlib.util, json
print(json.dumps([bool(importlib.util.find_spec(name)) for name in ("gauge", "pytest")]))
"""
LARGEST_INSTALL_MB = 500


@dataclass
class Feedback:
    """What the installer needs of a QgsFeedback."""

    cancel_from: float = float("inf")
    percent: float = 0

    def progress(self):
        return self.percent

    def setProgress(self, percent):
        self.percent = percent

    def isCanceled(self):
        return self.percent >= self.cancel_from


@pytest.fixture(autouse=True)
def inside_qgis(tmp_path, monkeypatch):
    monkeypatch.setattr(sys, "executable", str(Path(sys.prefix).parents[1] / "bin/qgis-bin.exe"))
    monkeypatch.setenv("LOCALAPPDATA", str(tmp_path / "José María" / "Local"))


@pytest.fixture
def wheels(folder, monkeypatch):
    """The worker needs only this folder's one package."""
    (listed := folder / "requirements.txt").write_text("gauge\n")
    monkeypatch.setattr(requirements, "LIST", listed)
    monkeypatch.setattr(installer, "_TRIAL", ("-c", "import gauge"))
    return folder_with_a_wheel(folder / "wheels")


def install(feedback=None, **choices):
    Installer(find_pythons()[0], **choices).install(feedback or Feedback(), lambda _: None)
    return packages.worker_python()


def test_an_install_is_local_private_and_outlives_a_cancel_and_an_update_of_qgis(wheels):
    python = install(wheels=wheels)
    assert Path(python.executable) == Path(sys.prefix, "python.exe")
    assert Path(python.packages).is_relative_to(os.environ["LOCALAPPDATA"])
    assert python.ask(WHAT_IT_SEES) == [True, False]

    with pytest.raises(Cancelled):
        install(Feedback(cancel_from=10), wheels=wheels)
    assert [*packages.private_folder().glob("*/packages")] == [Path(python.packages)]
    with new_attempt(), pytest.raises(WorkerError, match="Another QGIS"):
        install(wheels=wheels)

    record = packages.private_folder() / "installed.json"
    gone = {"python": r"C:\Program Files\QGIS 3.40.5\apps\Python312\python.exe"}
    record.write_text(json.dumps(json.loads(record.read_bytes()) | gone))
    assert packages.worker_python() == python


@pytest.mark.slow
def test_through_a_proxy_with_a_password(wheels, tmp_path, monkeypatch):
    with wheel_proxy(wheels, tmp_path, monkeypatch) as server:
        # Under Wine 8, pip's check of a certificate through Windows' own store fails.
        monkeypatch.setenv("PIP_USE_DEPRECATED", "legacy-certs")
        install(proxy=Proxy.at("http", f"127.0.0.1:{server.server_port}", USER, PASSWORD))
    assert server.served == ["gauge-1.0-py3-none-any.whl"]


@pytest.mark.slow
def test_the_offline_bundle_holds_all_that_windows_needs():
    """The install ends with the doctor's checks."""
    python = install(wheels=Path(os.environ["OFFLINE_BUNDLE"]))
    size_mb = sum(path.stat().st_size for path in Path(python.packages).rglob("*")) / 1e6
    print(f"The install takes {size_mb:.0f} MB.")
    assert size_mb < LARGEST_INSTALL_MB

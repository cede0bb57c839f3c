"""QGIS 4 has Qt 6. mypy looks up each Qt name that we use, methods too, in PyQt6's own types.

It does so for PyQt5 as well. What it says of both is not about the difference between them.
"""

import os
import re
import subprocess
import sys
from pathlib import Path

import pytest

from qgis_harness import BUILD, ROOT

QT_6 = "PyQt6==6.8.1"
# The second declares QGIS's classes, through which Qt's events and widgets reach our code.
FOR_THEIR_TYPES = ("PyQt5==5.15.11", "qgis-stubs==0.5.0")
QT_MODULES = ("QtCore", "QtGui", "QtWidgets", "QtNetwork", "QtXml", "QtPrintSupport", "QtSvg")
# What qgis.PyQt adds to PyQt in QGIS 4, as far as we may use it.
BRIDGES = {
    "QtWidgets": "from PyQt6.QtGui import QAction as QAction, QShortcut as QShortcut",
    "QtCore": "import typing\nQVariant: typing.Any\nNULL: typing.Any",
}
FIT_FOR_QT_5_ALONE = """
from qgis.gui import QgsMapMouseEvent
from qgis.PyQt.QtCore import Qt
from qgis.PyQt.QtWidgets import QDialog, QUndoStack

def click(event: QgsMapMouseEvent) -> None:
    print(Qt.LeftButton)
    QDialog().exec_()
    event.globalPos()
"""
# PyQt5's types lack its unscoped enums too, though it has them when it runs.
_NOT_IN_A_QT_CLASS = re.compile(r'"type\[(Qt|Q[A-Z]\w+)\]" has no attribute')
_IMPORTS_FROM_EITHER = "gui/widgets/undo.py"


@pytest.fixture(scope="module")
def packages():
    folder = BUILD / "qt6" / "-".join([QT_6, *FOR_THEIR_TYPES])
    if not (folder / "qgis-stubs").is_dir():
        pip = [sys.executable, "-m", "pip", "install", "-q", "--no-compile", "--upgrade"]
        subprocess.run([*pip, "--target", folder, QT_6], check=True)
        subprocess.run([*pip, "--target", folder, "--no-deps", *FOR_THEIR_TYPES], check=True)
    return folder


def declare_qgis(folder: Path, packages: Path, pyqt: str):
    (bridge := folder / "qgis" / "PyQt").mkdir(parents=True)
    (folder / pyqt).mkdir()
    for declarations in (packages / pyqt).glob("*.pyi"):
        # A slip in PyQt5's types, which would give every widget every name.
        declared = declarations.read_text("utf-8").replace(".sipsimple", ".sip.simple")
        (folder / pyqt / declarations.name).write_text(declared, "utf-8")
    for package in ("qgis", pyqt):
        (folder / package / "__init__.pyi").touch()
    (bridge / "__init__.pyi").write_text(f"from {pyqt} import sip as sip, uic as uic")
    for name in QT_MODULES:
        own = BRIDGES.get(name, "") if pyqt == "PyQt6" else ""
        (bridge / f"{name}.pyi").write_text(f"{own}\nfrom {pyqt}.{name} import *")
    for name in ("core", "gui"):
        declared = (packages / "qgis-stubs" / f"_{name}.pyi").read_text("utf-8")
        if pyqt == "PyQt6":
            declared = re.sub(r"QtWidgets(?=\.Q(Action|Undo|Shortcut))", "QtGui", declared)
        (folder / "qgis" / f"_{name}.pyi").write_text(declared.replace("PyQt5", pyqt), "utf-8")
        (folder / "qgis" / f"{name}.pyi").write_text(f"from qgis._{name} import *")


def missing_names(folder: Path, packages: Path, pyqt: str, *modules: str):
    """mypy's message for each, by its place and name."""
    declare_qgis(folder / pyqt, packages, pyqt)
    wanted = ["-ploggerplan.plugin.gis", "-ploggerplan.plugin.gui", "-mold", *modules]
    options = ["--no-site-packages", "--ignore-missing-imports", "--no-strict-optional"]
    mypy = [sys.executable, "-m", "mypy", "--check-untyped-defs", f"--cache-dir={os.devnull}"]
    variables = os.environ | {"MYPYPATH": str(folder / pyqt)}
    run = subprocess.run([*mypy, *options, *wanted], cwd=folder, env=variables, capture_output=True)
    assert run.returncode == 1, (run.stdout + run.stderr).decode()[-2000:]
    pattern = r'^(?!PyQt)(\S+): error: .* has no attribute "(\w+)".*'
    return {found.groups(): found[0] for found in re.finditer(pattern, run.stdout.decode(), re.M)}


@pytest.fixture(scope="module")
def dropped(packages, tmp_path_factory):
    folder, forms = tmp_path_factory.mktemp("qt6"), []
    (folder / "loggerplan").symlink_to(ROOT)
    (folder / "old.py").write_text(FIT_FOR_QT_5_ALONE)
    for form in (ROOT / "ui").glob("*.ui"):
        pyuic = [sys.executable, "-m", "PyQt6.uic.pyuic", form, "-o", folder / f"ui_{form.stem}.py"]
        subprocess.run(pyuic, env=os.environ | {"PYTHONPATH": str(packages)}, check=True)
        forms.append(f"-mui_{form.stem}")
    in_qt_5 = missing_names(folder, packages, "PyQt5")
    return [
        message
        for key, message in missing_names(folder, packages, "PyQt6", *forms).items()
        if key not in in_qt_5 or _NOT_IN_A_QT_CLASS.search(message)
    ]


def test_the_check_sees_what_qt_6_has_dropped(dropped):
    found = "\n".join(line for line in dropped if line.startswith("old.py"))
    assert all(name in found for name in ("QUndoStack", "LeftButton", "exec_", "globalPos"))


def test_every_name_that_we_use_is_in_qt_6(dropped):
    ours = [line for line in dropped if not line.startswith("old.py")]
    as_a_fallback = re.compile(rf'{_IMPORTS_FROM_EITHER}.*"qgis.PyQt.QtWidgets"')
    faults = [line for line in ours if not as_a_fallback.search(line)]
    assert not faults, "\n".join(faults)

"""Every text can be translated: those of the forms, the code and the declared settings."""

import ast
import runpy
import shutil
import subprocess
import sys
from pathlib import Path
from xml.etree import ElementTree

import pytest
from qgis.PyQt.QtCore import QCoreApplication
from qgis.PyQt.QtWidgets import QWidget

from loggerplan.plugin.contract.study import SETTINGS
from loggerplan.plugin.gis.translation import FOLDER, load_translator, tr
from loggerplan.plugin.gui.widgets.parts import ROOT, load_form

SHOWING = {"QLabel", "QPushButton", "QCheckBox", "QRadioButton", "QAction", "Notice", "text_label"}
SHOWING |= {
    "setText",
    "setToolTip",
    "setPlaceholderText",
    "setWindowTitle",
    "addItem",
    "tell",
    "say",
}


@pytest.fixture(scope="module")
def script():
    return runpy.run_path(str(FOLDER / "update.py"))


@pytest.fixture(scope="module")
def texts(script):
    return script["collect"]()


def test_every_declared_setting_is_collected(texts):
    declared = {text for setting in SETTINGS.values() for text in (setting.label, setting.help)}
    assert declared - texts.keys() == set()


def test_no_widget_is_given_a_text_that_bypasses_translation():
    bare = [
        (path.name, text.value)
        for path in ROOT.glob("plugin/gui/**/*.py")
        for call in ast.walk(ast.parse(path.read_text("utf-8")))
        if isinstance(call, ast.Call)
        and (getattr(call.func, "id", None) or getattr(call.func, "attr", "")) in SHOWING
        for text in call.args[:1]
        if isinstance(text, ast.Constant) and str(text.value) not in ("", "LoggerPlan")
    ]
    assert bare == []


def test_a_translation_reaches_forms_and_settings_and_survives_an_update(script, texts, tmp_path):
    lrelease = shutil.which("lrelease", path=str(Path(sys.executable).parent)) or shutil.which(
        "lrelease"
    )
    if not lrelease or subprocess.run([lrelease, "-version"], capture_output=True).returncode:
        pytest.skip("Qt's lrelease is not installed")
    catalogue = tmp_path / "loggerplan_ca.ts"
    script["update"](catalogue, texts)
    tree = ElementTree.parse(catalogue)
    for message in tree.iter("message"):
        message.find("translation").attrib.clear()
        message.find("translation").text = f"«{message.findtext('source')}»"
    tree.write(catalogue, "utf-8")
    script["update"](catalogue, texts)
    subprocess.run([lrelease, "-silent", str(catalogue)], check=True)

    translator, form = load_translator("ca_ES", tmp_path), QWidget()
    QCoreApplication.installTranslator(translator)
    try:
        load_form("study", form)
        assert form.run_button.text() == "«Run»"
        assert tr(SETTINGS["delta_d"].label) == "«Smallest flow to notice (Δd)»"
    finally:
        QCoreApplication.removeTranslator(translator)

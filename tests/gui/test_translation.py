"""QGIS's language reaches the forms, the code and the worker, through one catalogue."""

import ast
import json

import pytest
from qgis.core import QgsApplication
from qgis.PyQt.QtWidgets import QWidget

from loggerplan.plugin.contract import language
from loggerplan.plugin.gis.worker.interpreter import Interpreter
from loggerplan.plugin.gui.plugin import LoggerPlanPlugin
from loggerplan.plugin.gui.widgets.parts import ROOT, Notice, load_form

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


@pytest.fixture
def catalan(tmp_path, monkeypatch):
    texts = {"Open the example": "Obre l'exemple <&>", "and {count} more": "i {count} més"}
    (tmp_path / "ca.json").write_text(json.dumps({"texts": texts}))
    monkeypatch.setattr(language, "CATALOGUES", tmp_path)
    monkeypatch.setenv(language.LANGUAGE_VARIABLE, "")
    monkeypatch.setattr(QgsApplication, "locale", lambda: "ca_AD")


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


def test_the_language_of_qgis_reaches_forms_code_and_the_worker(catalan):
    LoggerPlanPlugin(None)
    load_form("dock", form := QWidget())
    assert form.example_button.text() == "Obre l'exemple <&>"
    assert form.open_button.text() == "Open a model…"  # it has no translation
    notice = Notice()
    notice.say_some(["a", "b", "c"])
    assert notice.more.text() == "i 1 més"
    assert Interpreter("python").environment()[language.LANGUAGE_VARIABLE] == "ca_AD"

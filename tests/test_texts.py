"""Every text that a user may read has a translation that can stand in for it."""

import ast
import json
import re
import runpy
from collections import Counter
from pathlib import Path
from string import Formatter

import pytest

from loggerplan.plugin.cli.main import main
from loggerplan.plugin.contract import errors
from loggerplan.plugin.contract.language import CATALOGUES, LANGUAGE_VARIABLE, languages

ROOT = Path(__file__).resolve().parents[1]
SHIPPED = ["de", "es", "fr", "pt"]
SAID_TO_THE_USER = {"warn", "progress", "statement", "Column"}
SAID_TO_THE_USER |= {name for name in dir(errors) if name.endswith("Error")}


@pytest.fixture(scope="module")
def texts():
    return runpy.run_path(str(ROOT / ".ci" / "update_texts.py"))["collect"]()


def catalogue(code):
    return json.loads((CATALOGUES / f"{code}.json").read_bytes())


def kept_as_written(text):
    """Placeholders with their formats, flags and markup."""
    placeholders = [field[1:] for field in Formatter().parse(text) if field[1] is not None]
    return Counter([*placeholders, *re.findall(r"(?<![\w-])--[a-z][a-z-]*[a-z]|</?\w+", text)])


def test_the_four_languages_are_marked_as_model_translated():
    assert languages() == ["en", *SHIPPED]
    assert all("model" in catalogue(code)["translated"] for code in SHIPPED)


@pytest.mark.parametrize("code", SHIPPED)
def test_a_catalogue_has_every_text_and_no_other(code, texts):
    translations = catalogue(code)["texts"]
    assert translations.keys() == set(texts), "Run `make texts`."
    assert [text for text in texts if not translations[text]] == []


@pytest.mark.parametrize("code", SHIPPED)
def test_a_translation_keeps_placeholders_flags_and_markup(code):
    pairs = catalogue(code)["texts"].items()
    assert [ours for text, ours in pairs if kept_as_written(text) != kept_as_written(ours)] == []


def words_in(node):
    if isinstance(node, ast.JoinedStr):
        return any(map(words_in, node.values))
    return isinstance(node, ast.Constant) and re.search(r"[A-Za-z]{3} [a-z]{2}", str(node.value))


def test_no_error_or_warning_bypasses_the_translation():
    bypassing = [
        f"{path.relative_to(ROOT)}:{call.lineno}"
        for path in ROOT.glob("plugin/**/*.py")
        for call in ast.walk(ast.parse(path.read_bytes()))
        if isinstance(call, ast.Call)
        and getattr(call.func, "id", getattr(call.func, "attr", "")) in SAID_TO_THE_USER
        and any(map(words_in, call.args))
    ]
    assert not bypassing, bypassing


@pytest.mark.parametrize("code", SHIPPED)
def test_a_language_changes_the_words_and_no_figure(code, capsys, monkeypatch):
    monkeypatch.setenv(LANGUAGE_VARIABLE, "en")

    def placed(*flags):
        assert main(["place", "example", "--working-points", "1", "--json", *flags]) == 0
        result = json.loads(capsys.readouterr().out)
        return result["layouts"], {*result["summary"], *result["notes"]}

    (layouts, english), (again, translated) = placed(), placed("--language", code)
    assert layouts == again
    assert len(translated) == len(english) > 1 and not translated & english

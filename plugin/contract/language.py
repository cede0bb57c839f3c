"""The user's language, for the dock and the calculations alike.

A catalogue in resources/i18n gives each English text its translation. `make texts` updates them.
"""

from __future__ import annotations

import json
import os
import re
from functools import cache
from pathlib import Path

CATALOGUES = Path(__file__).resolve().parents[2] / "resources" / "i18n"
# In the environment, so that the worker inherits it.
LANGUAGE_VARIABLE = "LOGGERPLAN_LANGUAGE"


def tr(text: str) -> str:
    """`text` in the user's language. Fill in its {placeholders} afterwards, with `format`."""
    return _catalogue(language()).get(text) or text


def tr_count(one: str, many: str, count: float) -> str:
    return tr(one if count == 1 else many)


def translatable(text: str) -> str:
    """Marks a constant's text for the translators. It goes through `tr` when it is shown."""
    return text


def language() -> str:
    """'pt', also for a locale such as pt_BR. English where there is no translation."""
    return _language_of(os.environ.get(LANGUAGE_VARIABLE, ""))


def languages() -> list[str]:
    return ["en", *sorted(path.stem for path in CATALOGUES.glob("*.json"))]


@cache
def _language_of(locale: str) -> str:
    code = re.split(r"[-_.@]", locale.lower())[0]
    return code if code in languages() else "en"


@cache
def _catalogue(code: str) -> dict[str, str]:
    return {} if code == "en" else json.loads((CATALOGUES / f"{code}.json").read_bytes())["texts"]

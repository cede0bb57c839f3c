"""`make texts` gives each catalogue in resources/i18n every text that a user may read.

Translations are kept, and a new text gets an empty one, which shows as English.
`python .ci/update_texts.py ca` starts a catalogue.
"""

from __future__ import annotations

import ast
import html
import json
import re
import sys
from collections.abc import Iterator
from pathlib import Path

from loggerplan.plugin.contract.commands import COMMANDS
from loggerplan.plugin.contract.language import CATALOGUES, languages
from loggerplan.plugin.contract.study import SETTINGS
from loggerplan.plugin.contract.templates import TEMPLATES, texts_in

ROOT = Path(__file__).resolve().parents[1]
# How many of each function's first arguments are texts.
MARKS = {"tr": 1, "translatable": 1, "tr_count": 2}


def collect() -> list[str]:
    """In the order of the source, which gives a translator their context."""
    texts = [text for each in COMMANDS.values() for text in (each.title, each.summary)]
    texts += [text for each in SETTINGS.values() for text in (each.label, each.help)]
    for path in sorted(ROOT.glob("plugin/**/*.py")):
        texts += _in_code(path.read_text("utf-8"))
    for path in sorted(ROOT.glob("ui/*.ui")):
        texts += map(html.unescape, re.findall("<string>([^<]*)</string>", path.read_text("utf-8")))
    for path in sorted(TEMPLATES.iterdir()):
        texts += texts_in(path.read_text("utf-8"))
    return [text for text in dict.fromkeys(texts) if any(map(str.isalpha, text))]


def _in_code(source: str) -> Iterator[str]:
    calls = [node for node in ast.walk(ast.parse(source)) if isinstance(node, ast.Call)]
    for call in sorted(calls, key=lambda call: call.lineno):
        for argument in call.args[: MARKS.get(getattr(call.func, "id", ""), 0)]:
            yield from _literals(argument)


def _literals(node: ast.expr) -> Iterator[str]:
    if isinstance(node, ast.Constant) and isinstance(node.value, str):
        yield node.value
    elif isinstance(node, ast.IfExp):
        yield from (*_literals(node.body), *_literals(node.orelse))


def update(path: Path, texts: list[str]) -> int:
    """Returns how many texts have no translation."""
    content = json.loads(path.read_bytes()) if path.exists() else {"translated": "", "texts": {}}
    content["texts"] = {text: content["texts"].get(text, "") for text in texts}
    path.write_text(json.dumps(content, ensure_ascii=False, indent=0) + "\n", "utf-8", newline="\n")
    return list(content["texts"].values()).count("")


if __name__ == "__main__":
    found = collect()
    for code in sorted({*languages(), *sys.argv[1:]} - {"en"}):
        missing = update(CATALOGUES / f"{code}.json", found)
        print(f"{code}: {missing} of {len(found)} texts have no translation")

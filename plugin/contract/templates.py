"""The fixed texts of the print template and the layer styles, in the user's language."""

from __future__ import annotations

import html
import re
from pathlib import Path

from .language import tr

TEMPLATES = Path(__file__).resolve().parents[2] / "resources" / "templates"
# A label, a column's heading, a legend entry, a field's alias or a status, up to any unit.
_TEXT = re.compile(
    r'( (?:labelText|heading|label)="(?:\W  )?|<alias field="\w+" name="|<Option name="(?=[^"]+" '
    r'type="QString" value="(?:planned|spare|installed|not accessible)"))'
    r'([A-Z][^"\[{]+?)(?="| \([\[{])'
)


def texts_in(xml: str) -> list[str]:
    return [html.unescape(text) for _, text in _TEXT.findall(xml)]


def translated(xml: str) -> str:
    return _TEXT.sub(lambda found: found[1] + html.escape(tr(html.unescape(found[2]))), xml)

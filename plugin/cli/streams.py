"""Standard output and error that read rightly where UTF-8 cannot be counted on."""

from __future__ import annotations

import io
from dataclasses import dataclass
from typing import Any, TextIO

_SYMBOLS = {"±": "+/-", "²": "2", "³": "3", "×": "x", "≤": "<=", "≥": ">=", "·": "*", "…": "..."}
_SYMBOLS |= {"−": "-", "–": "-", "—": "-", "’": "'", "★": "*", "✓": "yes", "√": "sqrt", "→": "->"}
_SYMBOLS |= dict.fromkeys("\xa0\u2009\u202f", " ") | dict.fromkeys("“”„«»", '"')
_GREEK = {"Δ": "d", "σ": "sigma", "μ": "mu", "θ": "theta", "η": "eta", "ε": "epsilon", "δ": "delta"}


@dataclass
class _Spelling:
    stream: TextIO

    def write(self, text: str) -> int:
        has_greek = "Δ".encode(self.stream.encoding, "ignore")  # and then names are written in it
        spellings = _SYMBOLS if has_greek else _SYMBOLS | _GREEK
        return self.stream.write(text.translate(str.maketrans(spellings)))

    def __getattr__(self, name: str) -> Any:
        return getattr(self.stream, name)


def readable(stream: TextIO) -> Any:
    """A stream to use in this one's place. Without UTF-8, it spells our symbols in ASCII.

    That goes for those in the code page too: what reads a pipe on Windows assumes another.
    """
    if not isinstance(stream, io.TextIOWrapper):
        return stream
    stream.reconfigure(errors="backslashreplace")
    return stream if stream.encoding.lower().startswith("utf") else _Spelling(stream)

"""Standard output and error that read rightly where UTF-8 cannot be counted on."""

from __future__ import annotations

import io
from dataclasses import dataclass
from typing import Any, TextIO

_SPELLINGS = str.maketrans(
    {"Δ": "d", "±": "+/-", "²": "2", "³": "3", "×": "x", "≤": "<=", "≥": ">=", "·": "*", "…": "..."}
    | {"−": "-", "–": "-", "—": "-", "’": "'", "★": "*", "✓": "yes", "√": "sqrt", "→": "->"}
    | {"σ": "sigma", "μ": "mu", "θ": "theta", "η": "eta", "ε": "epsilon", "δ": "delta"}
)


@dataclass
class _Spelling:
    stream: TextIO

    def write(self, text: str) -> int:
        return self.stream.write(text.translate(_SPELLINGS))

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

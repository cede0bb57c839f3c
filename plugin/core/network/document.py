"""An EPANET file as rows of words, each row knowing its line in the user's file."""

from __future__ import annotations

import re
from dataclasses import dataclass, field, replace
from typing import NamedTuple

from ...contract.times import parse_time

# In an order that EPANET can read: it knows an id only after the row that defines it.
HYDRAULIC_SECTIONS = (
    *("JUNCTIONS", "RESERVOIRS", "TANKS", "PIPES", "PUMPS", "VALVES", "DEMANDS", "EMITTERS"),
    *("LEAKAGE", "STATUS", "PATTERNS", "CURVES", "CONTROLS", "RULES", "TIMES", "OPTIONS"),
)
SECTIONS = (
    *("TITLE", *HYDRAULIC_SECTIONS, "ENERGY", "QUALITY", "SOURCES", "REACTIONS", "MIXING"),
    *("REPORT", "TAGS", "COORDINATES", "VERTICES", "LABELS", "BACKDROP"),
)
NODE_SECTIONS = ("JUNCTIONS", "RESERVOIRS", "TANKS")
LINK_SECTIONS = ("PIPES", "PUMPS", "VALVES")
FREE_TEXT_SECTIONS = ("TITLE", "LABELS")  # a row is one word: its whole line
_NEEDS_QUOTES = re.compile(r'^["\[]|[ \t;]|^$')


@dataclass(slots=True)
class Row:
    words: list[str]
    line: int = 0  # 0 for a row that we added
    comment: str = ""


class Original(NamedTuple):
    """The user's file, which `write_model` patches."""

    content: bytes = b""
    text: str = ""  # as it was parsed: every word is on the same line, at the same place


@dataclass
class Document:
    """Sections by their upper-case name without brackets. Ids and units are the user's own."""

    name: str
    sections: dict[str, list[Row]] = field(default_factory=dict)
    warnings: list[str] = field(default_factory=list)
    schematic: bool = False  # the coordinates are ours
    ended: bool = True  # the file had its [END]
    original: Original = field(default_factory=Original, repr=False)

    def rows(self, section: str) -> list[Row]:
        """The section's own list, to read or to change."""
        return self.sections.setdefault(section, [])

    def ids(self, *sections: str) -> list[str]:
        return [row.words[0] for section in sections for row in self.rows(section)]

    def option(self, *name: str) -> str:
        """The value of a mended option, such as ('DEMAND', 'MODEL'), or ''."""
        rows = [row.words for row in self.rows("OPTIONS") if row.words[:-1] == list(name)]
        return rows[-1][-1] if rows else ""

    def copy(self, renamed: dict[str, str] | None = None) -> Document:
        """With rows of its own, in which each word that is a key of `renamed` is replaced."""
        new = renamed or {}
        sections = {
            section: [Row(list(map(new.get, r.words, r.words)), r.line, r.comment) for r in rows]
            for section, rows in self.sections.items()
        }
        return replace(self, sections=sections, warnings=list(self.warnings))

    def to_text(self, without: tuple[str, ...] = ()) -> str:
        """Text that `parse_document` reads back as it is. For EPANET, see `write_model`."""
        lines = []
        for section in SECTIONS:
            if section not in without and (rows := self.sections.get(section)):
                lines.append(f"[{section}]")
                lines += (_line(row, section in FREE_TEXT_SECTIONS) for row in rows)
                lines.append("")
        return "\n".join([*lines, "[END]", ""])


def time_option(document: Document, name: str, default: int = 0) -> int:
    """Seconds, for a row of [TIMES] such as 'PATTERN TIMESTEP'."""
    rows = [row.words for row in document.rows("TIMES") if row.words[:-1] == name.split()]
    return (parse_time(rows[-1][-1]) if rows else 0) or default


def quoted(word: str) -> str:
    return '"' + word.replace('"', '""') + '"' if _NEEDS_QUOTES.search(word) else word


def _line(row: Row, is_free_text: bool) -> str:
    text = " ".join(row.words)
    is_plain = text.count(" ") < len(row.words) and not any(mark in text for mark in '"[;\t')
    if not is_free_text and not is_plain:
        text = " ".join(map(quoted, row.words))
    return f"{text} ;{row.comment}" if row.comment.strip() else text

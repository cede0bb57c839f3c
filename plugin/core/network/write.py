"""Saves a model so that EPANET opens it."""

from __future__ import annotations

import os
from pathlib import Path

from ...contract.errors import ModelError
from ...contract.files import staged
from .aliases import aliases_for
from .document import HYDRAULIC_SECTIONS, LINK_SECTIONS, NODE_SECTIONS, Document, quoted
from .epanet import Project
from .mend import mend
from .mend.options import QUALITY_OPTIONS
from .parse import ALIAS_NOTE

_LONGEST_TEXT = 250  # characters of a comment or a title; EPANET reads 1,024 bytes a line


def write_model(document: Document, path: str | os.PathLike[str]) -> dict[str, str]:
    """Writes the user's own ids, and returns the stand-ins of those that EPANET cannot read.

    A note in the file gives those back to `read_network`. Rows about water quality, energy or
    the map whose elements are gone are left out.
    """
    document = document.copy()
    mend(document)
    aliases = aliases_for(document, ascii_only=False)
    document = document.copy(aliases)
    _drop_orphans(document)
    _shorten(document)
    _drop_what_epanet_refuses(document)
    notes = [f"{ALIAS_NOTE} {alias} {quoted(name)}\n" for name, alias in aliases.items()]
    with staged(Path(path)) as draft:
        draft.write_text(document.to_text() + "".join(notes), "utf-8", "replace")
    return aliases


def _drop_orphans(document: Document) -> None:
    nodes, links = set(document.ids(*NODE_SECTIONS)), set(document.ids(*LINK_SECTIONS))
    rows = document.rows
    for section, known in (("COORDINATES", nodes), ("VERTICES", links)):
        rows(section)[:] = [row for row in rows(section) if row.words[0] in known]
        for row in rows(section):
            row.words[1:] = [word.replace(",", ".") for word in row.words[1:3]]
    tagged = {"NODE": nodes, "LINK": links}
    rows("TAGS")[:] = [
        row
        for row in rows("TAGS")
        if row.words[2:] and row.words[1] in tagged.get(row.words[0].upper(), ())
    ]


def _shorten(document: Document) -> None:
    for rows in document.sections.values():
        for row in rows:
            row.comment = row.comment[: _LONGEST_TEXT if len(row.words) < 10 else 50]
    for row in document.rows("TITLE"):
        title = " ".join(row.words)[:_LONGEST_TEXT]
        row.words = [f"Title: {title}" if title.lstrip('"').startswith("[") else title]


def _drop_what_epanet_refuses(document: Document) -> None:
    """The sections that we do not read are unchecked. EPANET's report echoes their bad rows."""
    try:
        Project(_as_bytes(document.to_text())).close()
    except ModelError as error:
        echoed = {" ".join(line.partition(";")[0].split()) for line in error.details.split("\n")}
        for section, rows in document.sections.items():
            rows[:] = [
                row
                for row in rows
                if (section in HYDRAULIC_SECTIONS and row.words[0] not in QUALITY_OPTIONS)
                or " ".join(_as_bytes(" ".join(map(quoted, row.words))).split()) not in echoed
            ]
        Project(_as_bytes(document.to_text())).close()


def _as_bytes(text: str) -> str:
    """A character for each byte of the file, which is how Project takes them."""
    return text.encode("utf-8", "replace").decode("latin-1")

"""Saves an edited model as the user's own file, with only what was edited changed."""

from __future__ import annotations

import os
from collections.abc import Iterator
from itertools import takewhile
from pathlib import Path

from ...contract.files import staged
from .changes import Pair, paired
from .document import (
    FREE_TEXT_SECTIONS,
    LINK_SECTIONS,
    NODE_SECTIONS,
    SECTIONS,
    Document,
    Row,
    quoted,
)
from .lines import Lines
from .mend import mend
from .parse import parse_document, section_starts

# The rows that go with a node or a link: the section, how the row opens, and where the id is.
_ABOUT_NODES = (
    *((name, "", 0) for name in (*NODE_SECTIONS, "DEMANDS", "EMITTERS", "COORDINATES")),
    *((name, "", 0) for name in ("QUALITY", "SOURCES", "MIXING")),
    *(("TAGS", "NODE", 1), ("REACTIONS", "TANK", 1), ("OPTIONS", "QUAL", 2)),
)
_ABOUT_LINKS = (
    *((name, "", 0) for name in (*LINK_SECTIONS, "STATUS", "LEAKAGE", "VERTICES")),
    *(("TAGS", "LINK", 1), ("REACTIONS", "BULK", 1), ("REACTIONS", "WALL", 1)),
    *(("ENERGY", "PUMP", 1), ("CONTROLS", "", 1)),
)


def write_model(document: Document, path: str | os.PathLike[str]) -> None:
    """Comments, order, spacing, line ends, encoding, ids and other programs' sections stay."""
    content = model_bytes(document)
    with staged(Path(path)) as draft:
        draft.write_bytes(content)


def model_bytes(document: Document) -> bytes:
    written = parse_document(document.original.text, document.name)
    before, after = written.copy(), document.copy()
    mend(before)
    mend(after)
    # Only new nodes get a position: those that we guessed are not the user's.
    placed = set((after if after.schematic else before).ids(*NODE_SECTIONS))
    after.rows("COORDINATES")[:] = [
        r for r in after.rows("COORDINATES") if r.words[0] not in placed
    ]
    before.rows("COORDINATES").clear()
    patch = _Patch(Lines(document.original), written)
    pairs = {name: paired(name, before.rows(name), after.rows(name)) for name in SECTIONS}
    patch.apply(pairs)
    elements = (*NODE_SECTIONS, *LINK_SECTIONS)
    if any(new is None for name in elements for _, new in pairs[name]):
        patch.drop_orphans(after)
    return patch.lines.to_bytes()


class _Patch:
    def __init__(self, lines: Lines, written: Document) -> None:
        """`written` has the rows as they stand in the file, before any mending."""
        self.lines, self._written = lines, written
        self._words = {row.line: row.words for rows in written.sections.values() for row in rows}
        self._ends = _section_ends(lines.parsed, written)
        self._touched: set[int] = set()

    def apply(self, pairs: dict[str, list[Pair]]) -> None:
        # Mending makes several rows of some lines, such as a range in [STATUS].
        by_line: dict[int, list[tuple[str, Row, Row | None]]] = {}
        for section, each in pairs.items():
            for old, new in each:
                if old:
                    by_line.setdefault(old.line, []).append((section, old, new))
        anew = set()
        for line, rows in by_line.items():
            if all(new and new.words == old.words for _, old, new in rows):
                continue
            self._touched.add(line)
            section, old, new = rows[0]
            if new and len(rows) == 1 and self._is_plain(section, old):
                self.lines.rewrite(line, _merged(self._words[line], old.words, new.words))
            else:
                self.lines.remove(line)
                anew.add(line)
        for section, each in pairs.items():
            self._add(section, each, anew)

    def drop_orphans(self, after: Document) -> None:
        """Rows that we do not use may name what is gone, and EPANET would refuse them."""
        for sections, about, listed in (
            (NODE_SECTIONS, _ABOUT_NODES, "NODE"),
            (LINK_SECTIONS, _ABOUT_LINKS, "LINK"),
        ):
            gone = set(self._written.ids(*sections)) - set(after.ids(*sections))
            for section, opening, at in about:
                for row in self._untouched(section, opening):
                    if not gone.isdisjoint(row.words[at : at + 1]):
                        self.lines.remove(row.line)
            for row in self._untouched("REPORT", listed):
                if not gone.isdisjoint(row.words[1:]):
                    left = [word for word in row.words[1:] if word not in gone]
                    self.lines.rewrite(row.line, [None, *(left or ["NONE"])])

    def _untouched(self, section: str, opening: str) -> Iterator[Row]:
        for row in self._written.rows(section):
            if row.line not in self._touched and row.words[0].upper().startswith(opening):
                yield row

    def _is_plain(self, section: str, row: Row) -> bool:
        """Whether its line holds words of its own section."""
        is_moved = section == "OPTIONS" and not self._stands_in(section, row)
        return section not in FREE_TEXT_SECTIONS and not is_moved

    def _stands_in(self, section: str, row: Row) -> bool:
        can_move = section in ("OPTIONS", "CURVES")  # from [DEMANDS] and [PUMPS], in old files
        return not can_move or any(row.line == own.line for own in self._written.rows(section))

    def _add(self, section: str, pairs: list[Pair], anew: set[int]) -> None:
        """Each new row goes below the row before it."""
        if all(old and old.line not in anew for old, new in pairs if new):
            return
        rows = self._written.rows(section)
        like = rows[-1].line if rows else 0
        after = rows[0].line - 1 if rows and any(old for old, _ in pairs) else self._opened(section)
        for old, new in pairs:
            if old and new and self._stands_in(section, old):
                after = like = old.line
            if new and (not old or old.line in anew):
                words = new.words if section in FREE_TEXT_SECTIONS else map(quoted, new.words)
                self.lines.add(after, list(words), new.comment, like)

    def _opened(self, section: str) -> int:
        """The last line of a section. A new one goes below those that it may refer to."""
        if section not in self._ends:
            earlier = SECTIONS[: SECTIONS.index(section)]
            self._ends[section] = end = max([0, *(self._ends.get(name, 0) for name in earlier)])
            for line in ("", f"[{section}]")[end == 0 :]:
                self.lines.add(end, [line])
        return self._ends[section]


def _section_ends(lines: list[str], written: Document) -> dict[str, int]:
    """The last line of each section that has a row, or else its heading and the comments there."""
    ends = {}
    for section, start in section_starts(lines):
        comments = takewhile(lambda line: line.lstrip().startswith(";"), lines[start:])
        last_row = [row.line for row in written.rows(section)[-1:]]
        ends[section] = max([start + len(list(comments)), *last_row])
    return ends


def _merged(written: list[str], old: list[str], new: list[str]) -> list[str | None]:
    """The words of an edited row: None for each that may stay as it was written."""
    alike = [a.upper().replace(",", ".") == b.upper() for a, b in zip(written, old)]
    same = [a == b for a, b in zip(old, new)]
    aligned = len(old) if len(written) == len(old) and all(alike[3:-1]) else [*alike, 0].index(0)
    words = [None if at < aligned and all(same[at : at + 1]) else w for at, w in enumerate(new)]
    if old[aligned:] == new[aligned:] and len(old) == len(new):
        return [*words[:aligned], *[None] * (len(written) - aligned)]
    if aligned == len(written) and len(old) == len(new):  # what mending filled in may stay out
        return words[: max(at for at, is_same in enumerate(same) if not is_same) + 1]
    return words

"""From a model's text to its sections and rows."""

from __future__ import annotations

import re
from difflib import get_close_matches
from itertools import takewhile

from ...contract.errors import some_of
from ...contract.language import tr
from ..support.watch import still_working
from .document import FREE_TEXT_SECTIONS, SECTIONS, Document, Row

# In copies that the first release saved. A short id follows, and then the user's own.
_ALIAS_NOTE = ";Full id of"
_HEADER = re.compile(r"[\s\0]*\[\s*([^\W\d][\w .\-/&]*?)\s*(?:\]([^;]*))?(?:;.*)?")
_WORD = re.compile(r'"((?:[^"]|"")*)"(?![^ \t;])|;(.*)|([^ \t;]+)')
_PADDING = re.compile(r"[\0\x0b\x0c\x1a\x1c-\x1f]")
_UNUSED_SECTIONS = ("ROUGHNESS",)  # which EPANET itself skips


def parse_document(text: str, name: str) -> Document:
    if any(mark in text for mark in "\0\x0b\x0c\x1a\x1c\x1d\x1e\x1f"):
        text = _PADDING.sub(" ", text)
    document, lines = Document(name, ended=False), text.split("\n")
    headers = _headers(lines)
    skipped = []
    for (start, written), (end, _) in zip(headers, [*headers[1:], (len(lines), "")]):
        still_working(tr("Reading the model"), start / len(lines))
        section = _section_named(written)
        rows = _rows(lines, start + 1, end, section in FREE_TEXT_SECTIONS)
        if section == "END":
            document.ended = True
        elif section and not document.ended:
            document.rows(section).extend(rows)
            if not section.startswith(written) and rows:
                document.warnings.append(
                    tr("{name}, line {line}: [{written}] was read as [{section}].").format(
                        name=name, line=start + 1, written=written, section=section
                    )
                )
        elif rows and written not in _UNUSED_SECTIONS:
            where = tr("[{section}] on line {line}")
            if document.ended:
                where = tr("[{section}] on line {line} (after [END])")
            skipped.append(where.format(section=written, line=start + 1))
    if skipped:
        document.warnings.append(
            tr("{name}: as in EPANET, no use is made of {names}.").format(
                name=name, names=some_of(skipped)
            )
        )
    if _ALIAS_NOTE in text:
        notes = (split_line(s[len(_ALIAS_NOTE) :])[0] for s in lines if s.startswith(_ALIAS_NOTE))
        return document.copy({words[0]: words[1] for words in notes if len(words) == 2})
    return document


def section_starts(lines: list[str]) -> list[tuple[str, int]]:
    """EPANET's sections before [END], each with the number of the line that opens it."""
    named = ((_section_named(written), index + 1) for index, written in _headers(lines))
    return [each for each in takewhile(lambda each: each[0] != "END", named) if each[0]]


def word_spans(line: str) -> list[tuple[int, int]]:
    return [match.span() for match in _WORD.finditer(_PADDING.sub(" ", line)) if match[2] is None]


def _headers(lines: list[str]) -> list[tuple[int, str]]:
    """The index and the upper-case name of each line that opens a section."""
    headers = []
    for index in [index for index, line in enumerate(lines) if "[" in line]:
        if header := _HEADER.fullmatch(lines[index][:200].rstrip()):
            name, rest = header[1].upper(), header[2]
            if _section_named(name) or (rest is not None and not rest.strip(" \t,")):
                headers.append((index, name))
    return headers


def _section_named(written: str) -> str:
    """EPANET 2.0 read four letters, so old files hold [PIPE], [COORDS] and slips of the pen."""
    if written == "END":
        return written
    for section in SECTIONS:
        if len(written) >= 4 and section.startswith(written):
            return section
    if written == "COORDS":
        return "COORDINATES"
    similar = [s for s in SECTIONS if s[0] == written[0] and abs(len(s) - len(written)) <= 1]
    return "".join(get_close_matches(written, similar, n=1, cutoff=0.82))


def _rows(lines: list[str], start: int, end: int, is_free_text: bool) -> list[Row]:
    numbered = enumerate(lines[start:end], start + 1)
    if is_free_text:
        return [Row([text], n) for n, line in numbered if (text := line.strip())[:1] not in ";"]
    rows = []
    for number, line in numbered:
        data, _, comment = line.partition(";")
        if '"' in data or not data.isascii():  # str.split would cut an id at a no-break space
            words, comment = split_line(line)
        else:
            words = data.split()
        if words:
            rows.append(Row(words, number, comment))
    return rows


def split_line(line: str) -> tuple[list[str], str]:
    """The words, of which those in quotation marks may hold spaces, and the comment."""
    words, comment = [], ""
    for match in _WORD.finditer(line):
        if match[2] is not None:
            comment = match[2]
        else:
            words.append(match[3] or match[1].replace('""', '"'))
    while words and not words[-1].strip():
        words.pop()
    return words, comment

"""Which row of an edited model stands for which row of the model as it was read."""

from __future__ import annotations

from collections import Counter
from difflib import SequenceMatcher
from itertools import zip_longest

from .document import HYDRAULIC_SECTIONS, Row
from .edit import FACTORS_PER_ROW

Pair = tuple[Row | None, Row | None]  # before and after; None where it is added or removed
_BY_ID = {*HYDRAULIC_SECTIONS, "COORDINATES", "VERTICES"} - {"CONTROLS", "RULES"}


def paired(section: str, before: list[Row], after: list[Row]) -> list[Pair]:
    """In the order of `after`."""
    if section == "PATTERNS":
        before = _by_line(before)
        after = _laid_out_like(after, before)
    if section not in _BY_ID:
        return _in_sequence(before, after)
    old, new = (_by_key(section, rows) for rows in (before, after))
    kept: list[Pair] = [(old.pop(key, None), row) for key, row in new.items()]
    return kept + [(row, None) for row in old.values()]


def _by_key(section: str, rows: list[Row]) -> dict[tuple[str, int], Row]:
    seen, keyed = Counter[str](), {}
    for row in rows:
        name = " ".join(row.words[:-1]) if section in ("TIMES", "OPTIONS") else row.words[0]
        seen[name] += 1
        keyed[name, seen[name]] = row
    return keyed


def _in_sequence(before: list[Row], after: list[Row]) -> list[Pair]:
    old, new = ([tuple(row.words) for row in rows] for rows in (before, after))
    pairs: list[Pair] = []
    for _, start, end, first, last in SequenceMatcher(None, old, new).get_opcodes():
        pairs += zip_longest(before[start:end], after[first:last])
    return pairs


def _by_line(patterns: list[Row]) -> list[Row]:
    """Mending breaks up long rows."""
    lines: dict[int, Row] = {}
    for row in patterns:
        lines.setdefault(row.line, Row(row.words[:1], row.line)).words += row.words[1:]
    return list(lines.values())


def _laid_out_like(patterns: list[Row], before: list[Row]) -> list[Row]:
    """Each pattern with as many factors to a row as the user gave it."""
    factors: dict[str, list[str]] = {}
    widths: dict[str, list[int]] = {}
    for row in patterns:
        factors.setdefault(row.words[0], []).extend(row.words[1:])
    for row in before:
        widths.setdefault(row.words[0], []).append(len(row.words) - 1)
    rows = []
    for name, values in factors.items():
        at, own = 0, iter(widths.get(name, ()))
        while at < len(values):
            width = next(own, FACTORS_PER_ROW)
            rows.append(Row([name, *values[at : at + width]]))
            at += width
    return rows

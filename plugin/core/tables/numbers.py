"""Numbers with either decimal mark, read a column at a time."""

from __future__ import annotations

import math
import re
import unicodedata
from collections.abc import Callable, Iterable, Sequence
from itertools import islice

import numpy as np

from ...contract.errors import InputError
from ...contract.language import tr
from ..support.arrays import FloatArray
from .cells import Stored

MISSING = {"", "-", "--", "–", "—", "?", "na", "n/a", "#n/a", "nan", "null", "none", "missing"}
_DECORATION = str.maketrans({"−": "-", "–": "-", **dict.fromkeys("€$£¥ \xa0\u202f\u2009'’")})
_WRITTEN_WITH = {
    ".": re.compile(r"[+-]?(\d+|[1-9]\d{0,2}(,\d{2,3})*,\d{3}|(?=\.\d))(\.\d*)?([eE][+-]?\d+)?"),
    ",": re.compile(r"[+-]?(\d+|[1-9]\d{0,2}(\.\d{3})+|(?=,\d))(,\d*)?([eE][+-]?\d+)?"),
}
_EITHER_WAY = re.compile(r"-?[1-9]\d{0,2}[.,]\d{3}")
_LONG_COLUMN, _SAMPLE = 20, 200


def parse_number(cell: str, mark: str) -> float | None:
    """The value if `mark` is the decimal mark, or None if the cell is then no number."""
    if isinstance(cell, Stored):
        return float(cell) if math.isfinite(float(cell)) else None
    text = unicodedata.normalize("NFKC", cell).translate(_DECORATION)
    if text.endswith(("-", ")")):  # as accountants write negative numbers
        text = re.sub(r"^\((.*)\)$|^(.*)-$", r"-\1\2", text)
    if not _WRITTEN_WITH[mark].fullmatch(text) or re.search(r"\d (?!\d{3}(\D|$))\d", cell):
        return None
    value = float(text.replace("," if mark == "." else ".", "").replace(",", "."))
    return value if math.isfinite(value) else None


def is_number(cell: str) -> bool:
    return parse_number(cell, ".") is not None or parse_number(cell, ",") is not None


def marks_shown(cells: Iterable[str]) -> set[str]:
    """The decimal marks of the cells that can be read in only one way."""
    shown: set[str] = set()
    for cell in cells:
        if ("." in cell or "," in cell) and not _EITHER_WAY.fullmatch(cell):
            marks = [mark for mark in ".," if parse_number(cell, mark) is not None]
            shown.update(marks if len(marks) == 1 else ())
    return shown


class NumberColumn:
    """Reads a column, in as many pieces as it comes, and remembers its decimal mark."""

    def __init__(self, separator: str, neighbours: Callable[[], set[str]] = set) -> None:
        """`neighbours` gives the marks that the table's other cells show, to settle 1,234."""
        self._usual, self._neighbours = "," if separator == ";" else ".", neighbours
        self._mark = ""

    def read(
        self, cells: Sequence[str], place: Callable[[int], str]
    ) -> tuple[FloatArray, list[int]]:
        """The values, NaN where there is none, and the rows that hold some other text."""
        self._mark = self._mark or self._mark_of(cells)
        values = self._plain(cells)
        unread = []
        for row in np.flatnonzero(~np.isfinite(values)).tolist():
            if (cell := cells[row]).strip().lower() in MISSING:
                values[row] = np.nan
            elif (value := self._decorated(cell, place(row))) is not None:
                values[row] = value
            else:
                values[row] = np.nan
                unread.append(row)
        return values, unread

    def _mark_of(self, cells: Sequence[str]) -> str:
        marked = list(islice((cell for cell in cells if "." in cell or "," in cell), _SAMPLE))
        numbers = list(filter(is_number, marked))
        if not numbers:
            return ""
        if shown := marks_shown(numbers) or self._neighbours():
            return next(iter(shown)) if len(shown) == 1 else ""
        mark = "." if "." in numbers[0] else ","
        # Thousands would not stay between 1,000 and 999,999 all down a long column.
        is_everywhere = len(numbers) > _LONG_COLUMN and all(
            mark in cell for cell in cells[:_SAMPLE] if is_number(cell)
        )
        return mark if mark == self._usual or is_everywhere else ""

    def _plain(self, cells: Sequence[str]) -> FloatArray:
        """NaN for every cell that needs a closer look."""
        text = "".join(cells)
        if self._mark == ",":
            cells = [cell.replace(".", "?").replace(",", ".") for cell in cells]
        elif not self._mark and "." in text:
            cells = [cell.replace(".", "?") for cell in cells]
        if "_" in text:  # which Python would read past
            cells = [cell.replace("_", "?") for cell in cells]
        try:
            return np.fromiter(map(float, cells), float, len(cells))
        except ValueError:
            return np.fromiter(map(_float_or_nan, cells), float, len(cells))

    def _decorated(self, cell: str, place: str) -> float | None:
        readings = {m: value for m in ".," if (value := parse_number(cell, m)) is not None}
        if len(set(readings.values())) < 2:
            return next(iter(readings.values()), None)
        if self._mark:
            return readings[self._mark]
        mark = "." if "." in cell else ","
        problem = tr(
            "{place}: {cell} could be {decimal:g} or {whole}. "
            "Write it without a thousands separator, or as {cell}0."
        )
        meanings = {"decimal": readings[mark], "whole": cell.replace(mark, "")}
        raise InputError(problem.format(place=place, cell=cell, **meanings))


def _float_or_nan(cell: str) -> float:
    try:
        return float(cell or "nan")
    except ValueError:
        return math.nan

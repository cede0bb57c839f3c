"""Numbers with either decimal mark, read a column at a time."""

from __future__ import annotations

import math
import re
import unicodedata
from collections.abc import Callable, Iterable

import numpy as np

from ...contract.errors import InputError
from ..support.arrays import FloatArray
from .cells import Stored

MISSING = {"", "-", "--", "–", "—", "?", "na", "n/a", "#n/a", "nan", "null", "none", "missing"}
_DECORATION = str.maketrans({"−": "-", "–": "-", **dict.fromkeys("€$£¥ \xa0\u202f\u2009'’")})
_WRITTEN_WITH = {
    ".": re.compile(r"[+-]?(\d+|[1-9]\d{0,2}(,\d{2,3})*,\d{3}|(?=\.\d))(\.\d*)?([eE][+-]?\d+)?"),
    ",": re.compile(r"[+-]?(\d+|[1-9]\d{0,2}(\.\d{3})+|(?=,\d))(,\d*)?([eE][+-]?\d+)?"),
}
_LONG_COLUMN = 20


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


def _marks_shown(cells: Iterable[str]) -> set[str]:
    """The decimal marks of the cells that can be read in only one way."""
    shown: set[str] = set()
    for cell in cells:
        if "." in cell or "," in cell:
            marks = [mark for mark in ".," if parse_number(cell, mark) is not None]
            shown.update(marks if len(marks) == 1 else ())
    return shown


def parse_column(
    cells: list[str], neighbours: Iterable[str], separator: str, place: Callable[[int], str]
) -> FloatArray:
    """NaN where a value is missing. `neighbours`, the table's other cells, may settle 1,234."""
    usual = "," if separator == ";" else "."
    shown = _marks_shown(set(cells))
    values = np.full(len(cells), np.nan)
    for row, cell in enumerate(cells):
        if cell.lower() in MISSING:
            continue
        readings = {m: value for m in ".," if (value := parse_number(cell, m)) is not None}
        if not readings:
            raise InputError(f"{place(row)}: {cell} is not a number.")
        if len(set(readings.values())) == 1:
            values[row] = readings.popitem()[1]
            continue
        mark = "." if "." in cell else ","
        shown = shown or _marks_shown(neighbours)
        # Thousands would not stay between 1,000 and 999,999 all down a long column.
        if not shown and (
            mark == usual or sum(mark in c for c in cells) == len(cells) > _LONG_COLUMN
        ):
            shown = {mark}
        if len(shown) != 1:
            raise InputError(
                f"{place(row)}: {cell} could be {readings[mark]:g} or {cell.replace(mark, '')}. "
                f"Write it without a thousands separator, or as {cell}0."
            )
        values[row] = readings[next(iter(shown))]
    return values

"""Lists of ids, and tables that give each id a label or a number."""

from __future__ import annotations

import math
import unicodedata
from collections import Counter
from typing import Any, TypeVar

from ...contract.errors import InputError
from ...contract.language import tr
from .headings import find_column
from .table import Table, missing_column, read_table, search_table, table_under

_Value = TypeVar("_Value")


def read_ids(source: str | list[str], element: str) -> list[str]:
    """Distinct ids in their order. `element` is the column: 'node', 'link' or 'pipe'."""
    if not isinstance(source, str):
        return list(dict.fromkeys(source))
    table, grids = search_table(source, [element])
    if table is not None:
        ids = table.texts(element)
    elif grids[0].row_word == "feature":
        raise missing_column(grids, [element])
    else:
        rows = [[cell for cell in row if cell] for row in grids[0].rows]
        if len(rows) > 1 and any(len(row) > 1 for row in rows):
            raise missing_column(grids, [element])
        ids = [cell for row in rows for cell in row]
    if not any(ids):
        raise _none_in(grids[-1].name, element)
    return [str(name) for name in dict.fromkeys(ids) if name]


def read_labels(
    source: str | dict[str, Any], element: str, column: str, allow_missing: bool = False
) -> dict[str, str]:
    """A text for each id, such as its group. A missing one, if allowed, is empty."""
    if not isinstance(source, str):
        return {name: str(value) for name, value in source.items()}
    table = _pairs(source, element, column)
    labels = [str(label) for label in table.texts(column)]
    if "" in labels and not allow_missing:
        raise table.lacking(labels.index(""), column)
    return _by_id(table, element, column, _one_spelling(labels))


def _one_spelling(labels: list[str]) -> list[str]:
    """'PVC', 'pvc' and 'PVC.' are one label, in its most frequent spelling."""
    counts = Counter(labels)
    plain = {x: " ".join(unicodedata.normalize("NFKC", x).split()).rstrip(".") for x in counts}
    usual: dict[str, str] = {}
    spelling = {}
    for label in sorted(counts, key=lambda label: (-counts[label], label != plain[label])):
        key = plain[label].casefold() if len(plain[label]) > 1 else label
        spelling[label] = usual.setdefault(key, unicodedata.normalize("NFC", label))
    return [spelling[label] for label in labels]


def read_numbers(
    source: str | dict[str, Any], element: str, column: str, allow_missing: bool = False
) -> dict[str, float]:
    """A number for each id, such as its cost. An id with none, if allowed, is left out."""
    if not isinstance(source, str):
        return {
            name: _number(value, column, name)
            for name, value in source.items()
            if not (allow_missing and value in (None, ""))
        }
    table = _pairs(source, element, column)
    numbers = [None if math.isnan(n) else n for n in table.numbers(column, allow_missing).tolist()]
    found = _by_id(table, element, column, numbers)
    return {name: number for name, number in found.items() if number is not None}


def _number(value: Any, column: str, name: str) -> float:
    try:
        if math.isfinite(number := float(value)):
            return number
    except (TypeError, ValueError, OverflowError):
        pass
    problem = tr("The {column} of {name} is {value!r}, which is not a number.")
    raise InputError(problem.format(column=column, name=name, value=value))


def _none_in(name: str, element: str) -> InputError:
    return InputError(tr("{name} lists no {column}.").format(name=name, column=element))


def _pairs(path: str, element: str, column: str) -> Table:
    """The table with both columns, or a file of two columns that has no header."""
    table, grids = search_table(path, [element, column])
    if table is None:
        rows = grids[0].rows
        has_header = any(find_column(rows[0], name) for name in (element, column))
        if has_header or grids[0].row_word == "feature" or any(len(row) != 2 for row in rows):
            return read_table(path, element, column)
        table = table_under(grids[0], -1, [element, column])
    if not table.rows:
        raise _none_in(table.name, element)
    return table


def _by_id(table: Table, element: str, column: str, values: list[_Value]) -> dict[str, _Value]:
    first_row: dict[str, int] = {}
    for row, name in enumerate(table.texts(element)):
        if not name:
            raise table.lacking(row, element)
        first = first_row.setdefault(str(name), row)
        if values[first] != values[row]:
            problem = tr(
                "{place}: the {column} of {name} is {value} here, but {other_value} in {other}. "
                "Keep one of them."
            )
            here = {"place": table.place(row), "value": values[row]}
            there = {"other": table.place(first), "other_value": values[first]}
            raise InputError(problem.format(column=column, name=name, **here, **there))
    return {name: values[row] for name, row in first_row.items()}

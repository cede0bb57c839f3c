"""A table whose header is found under any title rows, and whose columns go by any name."""

from __future__ import annotations

import os
import re
from collections.abc import Iterable
from dataclasses import dataclass
from functools import cached_property
from itertools import islice
from pathlib import Path

import numpy as np

from ...contract.errors import InputError, some_of
from ...contract.language import tr, translatable
from ..support.arrays import FloatArray
from .cells import Grid, read_grids
from .headings import find_column, folded, is_unit, split_unit
from .numbers import NumberColumn, is_number, marks_shown

TITLE_ROWS = 50
_SAMPLE_CELLS = 5000
_PLACES = {
    "line": translatable("{name}, line {number}"),
    "row": translatable("{name}, row {number}"),
    "feature": translatable("{name}, feature {number}"),
}
_TOTALS = {"total", "totals", "grandtotal", "sum", "average", "mean"}


@dataclass
class Table:
    """A column is given by its position, or by a name in any case or spelling."""

    name: str
    header: list[str]
    rows: list[list[str]]  # each as long as the header
    lines: list[int]
    separator: str = ""
    row_word: str = "line"

    def place(self, row: int) -> str:
        """'costs.csv, line 7', to open a message."""
        return self.at_line(self.lines[row])

    def at_line(self, line: int) -> str:
        return tr(_PLACES[self.row_word]).format(name=self.name, number=line)

    def has(self, name: str) -> bool:
        return bool(find_column(self.header, name))

    def column(self, name: str | int) -> int:
        if isinstance(name, int):
            return name
        if not (found := find_column(self.header, name)):
            raise _no_column(self.name, name, self.header)
        if any(row[other] != row[found[0]] for other in found[1:] for row in self.rows):
            headings = some_of([self.header[column] for column in found])
            raise InputError(
                tr("{name} has more than one {column} column: {headings}. Keep one.").format(
                    name=self.name, column=name, headings=headings
                )
            )
        return found[0]

    def unit(self, name: str | int) -> str:
        """The unit in the column's heading, or ''."""
        return split_unit(self.header[self.column(name)])[1]

    def texts(self, name: str | int) -> list[str]:
        column = self.column(name)
        return [row[column] for row in self.rows]

    def numbers(self, name: str | int, allow_missing: bool = False) -> FloatArray:
        column = self.column(name)
        values, unread = self.number_column().read(self.texts(column), self.place)
        for row in unread:
            problem = tr("{place}: {cell} is not a number.")
            raise InputError(problem.format(place=self.place(row), cell=self.rows[row][column]))
        if not allow_missing and np.isnan(values).any():
            raise self.lacking(int(np.isnan(values).argmax()), self.header[column])
        return values

    def number_column(self) -> NumberColumn:
        return NumberColumn(self.separator, lambda: self._marks)

    def lacking(self, row: int, heading: str) -> InputError:
        problem = tr("{place}: the {heading} is missing.")
        return InputError(problem.format(place=self.place(row), heading=heading))

    @cached_property
    def _marks(self) -> set[str]:
        # The first column holds ids or times, whose points say nothing of the decimal mark.
        return marks_shown(islice((cell for row in self.rows for cell in row[1:]), _SAMPLE_CELLS))


def read_table(path: str | os.PathLike[str], *required: str) -> Table:
    """The first table in a CSV file, workbook or GIS file that has the `required` columns."""
    table, grids = search_table(path, required)
    if table is None:
        raise missing_column(grids, required)
    return table


def read_tables(path: str | os.PathLike[str], *required: str) -> list[Table]:
    """Every sheet or layer that has the `required` columns: at least one."""
    tables: dict[str, Table] = {}
    for grid in read_grids(path):
        if grid.name not in tables and (top := _header_row(grid, list(required))) is not None:
            tables[grid.name] = table_under(grid, top)
    return list(tables.values()) or [read_table(path, *required)]


def search_table(
    path: str | os.PathLike[str], required: Iterable[str]
) -> tuple[Table | None, list[Grid]]:
    """The table, if there is one, and the grids that were tried: at least one."""
    grids = []
    for grid in read_grids(path):
        if not grid.rows:
            continue
        grids.append(grid)
        if (top := _header_row(grid, list(required))) is not None:
            return table_under(grid, top), grids
    if not grids:
        raise InputError(tr("{name} is empty.").format(name=Path(path).name))
    return None, grids


def _header_row(grid: Grid, required: list[str]) -> int | None:
    """Of the rows that name the columns, the first that is as wide as the rows below it."""
    start = grid.rows[: 1 if grid.row_word == "feature" else TITLE_ROWS]
    widths = [sum(map(bool, row)) for row in start]
    named = [
        top
        for top, row in enumerate(start)
        if all(found := [tuple(find_column(row, name)) for name in required])
        and len(set(found)) == len(required)
    ]
    fitting = [top for top in named if widths[top] >= max(widths[top : top + 4])]
    if grid.separator == " ":  # any sentence splits at spaces, so the fit must be exact
        return next(
            (top for top in fitting if len(set(widths[top:])) == 1 and widths[top + 1 :]), None
        )
    return next(iter(fitting + named), None)


def table_under(grid: Grid, top: int, header: list[str] | None = None) -> Table:
    """The rows below row `top`, which is the header unless one is given."""
    header = grid.rows[top] if header is None else header
    table = Table(grid.name, header, [], [], grid.separator, grid.row_word)
    width = len(header)
    for row, line in zip(grid.rows[top + 1 :], grid.lines[top + 1 :]):
        if row == header or (not row[0].strip("-=") and re.fullmatch("[-=]{3,}", "".join(row))):
            continue
        table.rows.append(row[:width] + [""] * (width - len(row)))
        table.lines.append(line)
        if grid.separator and any(row[width:]):
            raise InputError(
                tr(
                    "{place}: there are {count} values under {width} headings. Put "
                    "quotation marks round a value that holds '{separator}', or add a "
                    "heading."
                ).format(
                    place=table.place(-1), count=len(row), width=width, separator=grid.separator
                )
            )
    if top >= 0 and table.rows and _is_units_row(table.rows[0]):
        units = [cell.strip("()[]-") for cell in table.rows.pop(0)]
        table.header = [f"{name} ({unit})" if unit else name for name, unit in zip(header, units)]
        del table.lines[0]
    if table.rows[1:] and folded(table.rows[-1][0]) in _TOTALS:
        del table.rows[-1], table.lines[-1]
    return table


def _is_units_row(row: list[str]) -> bool:
    """It has no id or time of its own, and no number."""
    if len(row) < 2 or any(map(is_number, row)):
        return False
    has_unit = any(is_unit(cell) or cell in tuple("$€£%") for cell in row[1:])
    in_brackets = all(re.fullmatch(r"(\(.*\)|\[.*\]|-)?", cell) for cell in row)
    opening = re.fullmatch(r"[-hmsdyHMSDY:/. ]*|\(.*\)|\[.*\]", row[0]) or is_unit(row[0])
    return in_brackets or bool(has_unit and opening)


def missing_column(grids: list[Grid], required: Iterable[str]) -> InputError:
    names = list(required)
    header = max(
        grids[0].rows[:TITLE_ROWS],
        key=lambda row: (sum(bool(find_column(row, name)) for name in names), sum(map(bool, row))),
    )
    absent = next((name for name in names if not find_column(header, name)), names[-1])
    return _no_column(grids[0].name, absent, header)


def _no_column(file: str, name: str, header: list[str]) -> InputError:
    headings = some_of([cell[:40] for cell in header if cell], 12)
    return InputError(
        tr("{file} has no column headed '{name}'. Its headings are: {headings}.").format(
            file=file, name=name, headings=headings
        )
    )

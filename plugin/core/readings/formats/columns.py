"""Where a table of readings has its headings, and what each of its columns holds."""

from __future__ import annotations

from dataclasses import dataclass

from ...tables.cells import Grid
from ...tables.headings import find_column, folded, is_unit, split_unit
from ...tables.moments import parse_moment
from ...tables.numbers import MISSING, is_number
from ...tables.table import TITLE_ROWS, Table, table_under
from ..quantities import is_bare_quantity, quantity_named

_COUNTERS = {"", "no", "nr", "n", "index", "record", "row", "scan", "unnamed0"}
_SAMPLE_ROWS = 200


@dataclass
class Columns:
    table: Table
    titles: list[list[str]]  # the rows above the headings
    clock: list[int]  # the time, or the date and the time
    values: list[int]
    # In the long form: what tells one instrument's rows from another's.
    instrument: int | None
    parameter: int | None
    unit: int | None
    quality: int | None


def columns_in(grid: Grid) -> Columns | None:
    """None if the grid is no table of readings."""
    if (top := _header_row(grid)) is None:
        return None
    table = table_under(grid, top, None if top >= 0 else ["time", "value"])
    clock = _clock(table)
    free = [column for column in range(len(table.header)) if column not in clock]

    def take(name: str, may_be_numbers: bool = False) -> int | None:
        among = [column for column in free if may_be_numbers or not _holds_numbers(table, column)]
        found = [among[at] for at in find_column([table.header[column] for column in among], name)]
        if found:
            free.remove(found[0])
        return next(iter(found), None)

    numeric = [
        column for column in free if _holds_numbers(table, column) and _filled(table, column)
    ]
    named = [column for column in numeric if _names_a_quantity(table.header[column])]
    # A wide table may have a column headed Pump too, with its flow or with ON and OFF.
    is_bare = any(is_bare_quantity(table.header[column]) for column in named)
    instrument = take("instrument") if is_bare or named == numeric or not numeric[1:] else None
    if instrument is None and is_bare and _has_numbers_for_ids(table, free):
        instrument = take("instrument", may_be_numbers=True)
    parameter, unit, quality = take("parameter"), take("unit"), take("quality")
    if instrument is not None and named:
        free = [column for column in free if _names_a_quantity(table.header[column])]
    values = [column for column in free if _may_be_readings(table, column)]
    return Columns(
        table, grid.rows[: max(top, 0)], clock, values, instrument, parameter, unit, quality
    )


def _header_row(grid: Grid) -> int | None:
    """The last row that names a time column, or else the row above the first dated one.

    -1 where times and values stand under no headings.
    """
    named = None
    for top, row in enumerate(grid.rows[:TITLE_ROWS]):
        if len(row) < 2:
            continue
        is_timed = any(_time_columns(row)) and not any(map(parse_moment, filter(None, row)))
        if is_timed and sum(map(bool, row)) > 1:
            named = top
        elif any(map(is_number, row[1:])) and (
            named is not None or any(map(parse_moment, row[:2]))
        ):
            if named is not None:
                return named
            if top and len(grid.rows[top - 1]) == len(row):
                return top - 1
            if len(row) == 2 and parse_moment(row[0]):
                return -1 if not top else None
    return named


def _time_columns(header: list[str]) -> tuple[list[int], list[int]]:
    """Of dates and of times. What follows a comma names a zone: 'Date Time, GMT+01:00'."""
    header = [heading.partition(", ")[0] for heading in header]
    return find_column(header, "date")[:1], find_column(header, "time")[:1]


def _clock(table: Table) -> list[int]:
    sample = table.rows[len(table.rows) // 2] if table.rows else table.header
    moments = {
        column: moment for column, cell in enumerate(sample) if (moment := parse_moment(cell))
    }
    date, time = _time_columns(table.header)
    if time and time[0] in moments and moments[time[0]].days:
        return time
    if not (date and time) and (spelt := [c for c in moments if not is_number(sample[c])]):
        dated = [column for column in spelt if moments[column].days][:1]
        if dated and moments[dated[0]].clock_s:
            return dated
        return dated + (time or [column for column in spelt if not moments[column].days][:1])
    return date + time or [0]


def _filled(table: Table, column: int) -> list[str]:
    cells = (row[column] for row in table.rows[:_SAMPLE_ROWS])
    return [cell for cell in cells if cell.lower() not in MISSING]


def _holds_numbers(table: Table, column: int) -> bool:
    """An empty column does, and so does one with some error cells."""
    cells = _filled(table, column)
    return (
        not cells
        or any(is_number(cell) and not cell.isdecimal() for cell in cells)
        or (2 * sum(map(is_number, cells)) >= len(cells))
    )


def _has_numbers_for_ids(table: Table, free: list[int]) -> bool:
    """Whether a column of numbers, headed like ids, is no counter and no reading."""
    found = find_column([table.header[column] for column in free], "instrument")
    cells = _filled(table, free[found[0]]) if found else []
    return bool(cells) and not _counts_rows(cells)


def _counts_rows(cells: list[str]) -> bool:
    is_whole = len(cells) > _SAMPLE_ROWS // 2 and all(map(str.isdecimal, cells))
    return is_whole and all(int(b) - int(a) == 1 for a, b in zip(cells, cells[1:]))


def _names_a_quantity(heading: str) -> bool:
    return bool(find_column([heading], "value") or quantity_named(heading) or is_unit(heading))


def _may_be_readings(table: Table, column: int) -> bool:
    heading, cells = table.header[column], _filled(table, column)
    if not heading or (
        folded(split_unit(heading)[0]) in _COUNTERS and all(map(str.isdecimal, cells))
    ):
        return False
    return not _counts_rows(cells)

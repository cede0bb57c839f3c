"""The time of each row of a table of readings."""

from __future__ import annotations

import datetime as dt
from dataclasses import dataclass, field
from itertools import pairwise

import numpy as np

from ...contract.errors import InputError
from .headings import folded
from .moments import (
    DAY_S,
    HOUR_S,
    Moment,
    choose_dates,
    moment_of_serial,
    parse_moment,
)
from .numbers import is_number
from .table import Table
from .zones import undo_clock_changes

_SECONDS_IN = {"s": 1, "second": 1, "min": 60, "minute": 60, "h": HOUR_S, "d": DAY_S, "day": DAY_S}
_LONGEST_S = 100 * 366 * DAY_S


@dataclass
class Timeline:
    times_s: list[int]  # [row]
    first_day: dt.date | None = None
    warnings: list[str] = field(default_factory=list)


def read_timeline(table: Table, columns: list[int], instruments: list[list[int]]) -> Timeline:
    """`columns` hold the time, or the date and the time. `instruments` lists each one's rows."""
    cells = [
        " ".join(row[column] for column in columns) for row in _without_midnights(table, columns)
    ]
    if len(columns) == 1 and all(is_number(c) and not _is_compact_date(c) for c in cells):
        numbers = table.numbers(columns[0])
        if not _are_serial_dates(numbers.min(), numbers.max(), table.unit(columns[0])):
            return _elapsed(table, columns[0])
        moments = [moment_of_serial(number) for number in numbers]
    else:
        moments = _moments(table, cells)
    if any(moment.days for moment in moments):
        return _dated(table, cells, moments, instruments)
    timeline = Timeline([moment.clock_s for moment in moments])
    for rows in instruments:
        _carry_past_midnight(timeline.times_s, rows)
    return timeline


def _without_midnights(table: Table, columns: list[int]) -> list[list[str]]:
    """Beside a time column, a date may carry a spreadsheet's 00:00:00, or be written only once."""
    if len(columns) == 1:
        return table.rows
    rows, date = [list(row) for row in table.rows], ""
    for row in rows:
        date = row[columns[0]] = row[columns[0]].removesuffix(" 00:00:00") or date
        row[columns[1]] += ":00" * row[columns[1]].isdecimal()
    return rows


def _is_compact_date(cell: str) -> bool:
    return cell.isdecimal() and len(cell) in (8, 12, 14) and parse_moment(cell) is not None


def _are_serial_dates(lowest: float, highest: float, unit: str) -> bool:
    days = not unit and 30_000 < lowest <= highest < 70_000 and highest - lowest < 2_000
    return days or 5e8 < lowest <= highest < 4e9 or 5e11 < lowest <= highest < 4e12


def _elapsed(table: Table, column: int) -> Timeline:
    unit = table.unit(column) or folded(table.header[column]).removesuffix("s")
    seconds = table.numbers(column).clip(-1, _LONGEST_S) * _SECONDS_IN.get(unit, HOUR_S)
    for row in np.flatnonzero((seconds < 0) | (seconds >= _LONGEST_S)).tolist():
        raise InputError(f"{table.place(row)}: {table.rows[row][column]} is not a time.")
    steps = np.diff(np.unique(seconds))
    if (
        unit not in _SECONDS_IN
        and not unit.startswith("hour")
        and steps.size
        and steps.min() > DAY_S
    ):
        raise InputError(
            f"{table.name}: the times are {steps.min() / HOUR_S:g} apart, which is too long for "
            "hours. Head the column 'time (s)', 'time (min)' or 'time (h)'."
        )
    # Hours to two decimals, such as 0.33, stand for whole minutes.
    rounded = np.round(seconds / 60) * 60
    is_rounded = _SECONDS_IN.get(unit, HOUR_S) >= HOUR_S and (steps >= 240).all()
    times = rounded if is_rounded and np.abs(rounded - seconds).max() <= 18 else np.round(seconds)
    return Timeline([int(time) for time in times])


def _moments(table: Table, cells: list[str]) -> list[Moment]:
    known = {cell: parse_moment(cell) for cell in set(cells)}
    moments = []
    for row, cell in enumerate(cells):
        if (moment := known[cell]) is None:
            problem = f"{cell} is not a time" if cell.strip() else "the time is missing"
            raise InputError(f"{table.place(row)}: {problem}. Write 8:30, or 2024-03-31 08:30.")
        moments.append(moment)
    return moments


def _carry_past_midnight(times_s: list[int], rows: list[int]) -> None:
    """A clock that only runs forward, but for falling back at midnight, has gone into a new day."""
    clock = [times_s[row] for row in rows]
    steps = [after - before for before, after in pairwise(clock)]
    falls = [step for step in steps if step < 0]
    if max(clock) > DAY_S or not falls or max(falls) > -DAY_S / 2 or 2 * len(falls) > len(steps):
        return
    days = 0
    for row, step in zip(rows[1:], steps):
        days += step < 0
        times_s[row] += days * DAY_S


def _dated(
    table: Table, cells: list[str], moments: list[Moment], instruments: list[list[int]]
) -> Timeline:
    warnings: list[str] = []
    days = choose_dates(moments, cells, table.place, warnings)
    first_day = min(days)
    local = [(day - first_day).days * DAY_S + m.clock_s for day, m in zip(days, moments)]
    if max(local) >= _LONGEST_S:
        row = local.index(max(local))
        raise InputError(f"{table.place(row)}: {cells[row]} is a century after the first date.")
    times = list(local)
    if all(moment.ahead_s is not None for moment in moments):
        first = moments[local.index(min(local))].ahead_s or 0
        times = [time + first - (m.ahead_s or 0) for time, m in zip(local, moments)]
    elif first_day.year < dt.MAXYEAR - 100:
        for rows in instruments:
            for row, time in zip(rows, undo_clock_changes([local[r] for r in rows], first_day)):
                times[row] = time
    if moved := [row for row, time in enumerate(times) if time != local[row]]:
        row = min(moved, key=times.__getitem__)
        warnings.append(
            f"{table.place(row)}: the clocks changed at {cells[row]}. "
            "Later readings keep to the time of the first one."
        )
    return Timeline(times, first_day, warnings)

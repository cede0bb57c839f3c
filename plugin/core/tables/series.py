"""Readings over time, with a column for each instrument or a row for each reading."""

from __future__ import annotations

import datetime as dt
import os
import re
import unicodedata
from collections.abc import Callable
from dataclasses import dataclass, field
from pathlib import Path

import numpy as np

from ...contract.errors import InputError, did_you_mean, some_of
from ...contract.units import Units
from ..support.arrays import FloatArray, IndexArray
from .cells import Grid, read_grids
from .headings import UNIT_SIZES, find_column, split_unit, unit_named
from .moments import parse_moment
from .numbers import MISSING, is_number
from .table import TITLE_ROWS, Table, table_under
from .timeline import read_timeline

_QUANTITY = {"flow": "flow", "head": "length", "level": "length", "pressure": "pressure"}


@dataclass
class Channel:
    heading: str  # as written; in the long form, the instrument's id
    measure: str  # in the long form: flow, head, pressure or level, if its column says so
    unit: str  # a symbol of contract.units, another text as written, or ''
    values: FloatArray  # [time], as written; NaN where a reading is missing

    @property
    def name(self) -> str:
        return split_unit(self.heading)[0]


@dataclass
class Series:
    name: str
    times_s: IndexArray  # rising, since midnight of the first day
    channels: list[Channel]
    first_day: dt.date | None = None
    warnings: list[str] = field(default_factory=list)

    def find(self, element: str, measure: str) -> Channel | None:
        """The flow, head, pressure or level of an id: headed 'V1 flow', 'flow_V1' or 'V1'."""
        for spelt in (str, _without_case):
            matches = [(_fit(c, spelt(element), measure, spelt), c) for c in self.channels]
            if best := max(fit for fit, _ in matches):
                break
        found = [channel for fit, channel in matches if fit == best > 0]
        if len(found) > 1:
            raise InputError(f"{self.name} gives the {measure} of {element} twice. Keep one.")
        return found[0] if found else None

    def readings(self, element: str, measure: str, units: Units) -> FloatArray:
        """[time] in L/s or metres. `units` apply where the file names none."""
        if (channel := self.find(element, measure)) is None:
            names = list(dict.fromkeys(channel.name for channel in self.channels))
            hint = did_you_mean(element, names) or f" It has {some_of(names)}."
            raise InputError(f"{self.name} has no {measure} for {element}.{hint}")
        sizes = UNIT_SIZES[_QUANTITY[measure]]
        ends_like_unit = split_unit(element)[1] == channel.unit  # an id such as 'Box (2)'
        if not channel.unit or (channel.heading == element and ends_like_unit):
            return channel.values * units.size(_QUANTITY[measure])
        if channel.unit not in sizes:
            raise InputError(
                f"{self.name}: the {measure} of {element} is in {channel.unit}. "
                f"Give it in one of: {', '.join(sizes)}."
            )
        return channel.values * sizes[channel.unit]


def _without_case(text: str) -> str:
    return unicodedata.normalize("NFKC", text).casefold()


def _fit(channel: Channel, element: str, measure: str, spelt: Callable[[str], str]) -> int:
    """2 if the channel names the element and the measure, 1 if it could be meant, else 0."""
    headings = spelt(channel.name), spelt(channel.heading)
    if element in headings:
        if channel.measure:
            return 2 * (channel.measure == measure)
        is_known = any(channel.unit in sizes for sizes in UNIT_SIZES.values())
        return int(not is_known or channel.unit in UNIT_SIZES[_QUANTITY[measure]])
    name = re.escape(element)
    for heading in headings:
        words = re.fullmatch(rf"{name}[ _.:-]+(.+)|(.+?)[ _.:-]+{name}", heading)
        if words and find_column([words[1] or words[2]], measure):
            return 2
    return 0


def read_series(path: str | os.PathLike[str]) -> Series:
    table, clock = _timed_table(path)
    if not table.rows:
        raise InputError(f"{table.name} has no readings.")
    others = [column for column in range(len(table.header)) if column not in clock]
    instruments, id_column = _instruments(table, others)
    timeline = read_timeline(table, clock, list(instruments.values()))
    times_s, slots = np.unique(timeline.times_s, return_inverse=True)
    series = Series(table.name, times_s, [], timeline.first_day, timeline.warnings)
    unit_cells = table.texts("unit") if table.has("unit") else [""] * len(table.rows)
    for column in _value_columns(table, [column for column in others if column != id_column]):
        values, heading = table.numbers(column, allow_missing=True), table.header[column]
        measure = next((name for name in _QUANTITY if find_column([heading], name)), "")
        for instrument, rows in instruments.items():
            written = {unit_named(unit_cells[row]) for row in rows} - {""}
            if len(written) > 1:
                units_used = some_of(sorted(written))
                raise InputError(
                    f"{table.name}: {instrument or heading} is in {units_used}. Use one."
                )
            unit = table.unit(column) or next(iter(written), "")
            placed = _by_time(table, column, values, rows, slots)
            series.channels.append(
                Channel(instrument or heading, measure if instrument else "", unit, placed)
            )
    return series


def _timed_table(path: str | os.PathLike[str]) -> tuple[Table, list[int]]:
    """The table, and its columns of dates and times."""
    for grid in read_grids(path):
        if (top := _header_row(grid)) is not None:
            table = table_under(grid, top)
            date, time = (find_column(table.header, name)[:1] for name in ("date", "time"))
            sample = table.rows[-1] if table.rows else table.header
            moment = parse_moment(sample[time[0]]) if time else None
            return table, time if moment and moment.days else date + time or [0]
    raise InputError(
        f"{Path(path).name} has no readings under a row of headings. It needs a column headed "
        "'time', and then a column for each instrument, headed by its id."
    )


def _header_row(grid: Grid) -> int | None:
    """The last row that names a time column; or else the row above the first dated one."""
    named = None
    for top, row in enumerate(grid.rows[:TITLE_ROWS]):
        if len(row) < 2:
            continue
        is_timed = find_column(row, "time") or find_column(row, "date")
        if is_timed and not any(parse_moment(cell) for cell in row if cell):
            named = top if sum(map(bool, row)) > 1 else named
        elif any(map(is_number, row[1:])) and (parse_moment(row[0]) or named is not None):
            if named is not None:
                return named
            return top - 1 if top and len(grid.rows[top - 1]) == len(row) else None
    return named


def _instruments(table: Table, others: list[int]) -> tuple[dict[str, list[int]], int | None]:
    """The rows of each id in the long form. The wide form has one nameless instrument."""
    header = [table.header[column] for column in others]
    named = find_column(header, "channel")
    has_values = any(find_column(header, name) for name in ("value", *_QUANTITY))
    if not named or not (has_values or not all(map(_is_reading, table.texts(others[named[0]])))):
        return {"": list(range(len(table.rows)))}, None
    rows: dict[str, list[int]] = {}
    for row, name in enumerate(table.texts(others[named[0]])):
        if not name:
            raise InputError(f"{table.place(row)}: the {header[named[0]]} is missing.")
        rows.setdefault(str(name), []).append(row)
    return rows, others[named[0]]


def _is_reading(cell: str) -> bool:
    return cell.lower() in MISSING or is_number(cell)


def _value_columns(table: Table, columns: list[int]) -> list[int]:
    """Leaves out columns without a heading, and those of remarks or flags."""
    found = []
    for column in columns:
        cells = [cell for cell in table.texts(column) if cell.lower() not in MISSING]
        if table.header[column] and (not cells or any(map(is_number, cells))):
            found.append(column)
    if not found:
        raise InputError(f"{table.name} has times, but no column of readings.")
    return found


def _by_time(
    table: Table, column: int, values: FloatArray, rows: list[int], slots: IndexArray
) -> FloatArray:
    given = np.array(rows)[~np.isnan(values[rows])]
    placed = np.full(slots.max() + 1, np.nan)
    placed[slots[given]] = values[given]
    for row in given[placed[slots[given]] != values[given]]:
        twin = given[slots[given] == slots[row]][-1]
        raise InputError(
            f"{table.place(twin)}: the time is that of {table.row_word} {table.lines[row]}, but "
            f"the {table.header[column]} differs. Remove one of them or, if the clocks went "
            "back, write each time with its offset, as in 02:30+01:00."
        )
    return placed

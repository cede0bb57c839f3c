"""A table with a column for each instrument, or a row for each reading."""

from __future__ import annotations

import re
from array import array
from collections import defaultdict
from collections.abc import Iterator, Sequence
from dataclasses import dataclass, field
from itertools import count
from pathlib import Path

import numpy as np

from ....contract.errors import InputError, some_of
from ....contract.language import tr
from ...support.arrays import BoolArray, IndexArray
from ...support.monitor import Monitor
from ...tables.blocks import Block, TableFile
from ...tables.calendars import Calendar
from ...tables.cells import cleaned
from ...tables.headings import folded, split_unit, unit_named
from ...tables.timeline import timeline_of
from ..channel import Channel, Log, in_order
from ..gaps import Dropped, no_readings
from ..limits import Allowance
from .columns import Columns, columns_in

_BAD_QUALITY = re.compile(r"bad|invalid|err|fail|fault|missing|nodata|comm")
_SUMMARIES = {"total", "sum", "average", "mean", "min", "max", "minimum", "maximum", "count"}
_NAMES_A_LOGGER = re.compile(
    r"(?:logger|sensor|serial|s/n|device|site|station|location|name|title)[^:=]*[:=]+\s*([^,:()]+)",
    re.IGNORECASE,
)


def read_table_logs(
    path: Path, calendar: Calendar, allowance: Allowance, monitor: Monitor
) -> list[Log]:
    """One for each sheet that holds readings."""
    file, logs = TableFile(path), []
    for grid in file.grids():
        if (columns := columns_in(grid)) and columns.table.rows and columns.values:
            reader = _Reader(columns, calendar)
            for block in file.blocks(columns.table):
                allowance.take(len(block.lines) * len(columns.values))
                reader.add(block)
                monitor.progress(block.done, tr("Reading {path}").format(path=path.name))
            if channels := list(reader.channels()):
                devices = [*_devices(columns), *filter(None, [grid.sheet])]
                logs.append(Log(grid.name, channels, devices, reader.warnings()))
            if grid.separator:
                break
    return logs


def _devices(columns: Columns) -> list[str]:
    """From title rows such as 'Serial number: 2041', and headings that hold the like."""
    texts = [":".join(filter(None, row)) for row in columns.titles] + columns.table.header
    return [name.strip() for text in texts for name in _NAMES_A_LOGGER.findall(text)]


@dataclass
class _Rows:
    """One instrument's. An array grows in place, where a list of pieces would need a copy."""

    stamps: array[float] = field(default_factory=lambda: array("d"))
    lines: array[int] = field(default_factory=lambda: array("I"))
    values: dict[int, array[float]] = field(default_factory=lambda: defaultdict(lambda: array("d")))
    units: set[str] = field(default_factory=set)


class _Reader:
    def __init__(self, columns: Columns, calendar: Calendar) -> None:
        self._columns, self._table, self._zone = columns, columns.table, calendar.zone
        self._timeline = timeline_of(self._table, columns.clock, calendar)
        self._numbers = {column: self._table.number_column() for column in columns.values}
        self._rows: dict[tuple[str, str], _Rows] = defaultdict(_Rows)
        self._dropped = Dropped()
        self._is_read = dict.fromkeys(columns.values, False)  # else it is a column of remarks

    def add(self, block: Block) -> None:
        def place(row: int) -> str:
            return self._table.at_line(block.lines[row])

        stamps = self._timeline.stamps(block)
        read = {c: reader.read(block.columns[c], place) for c, reader in self._numbers.items()}
        has_value = np.any([~np.isnan(values) for values, _ in read.values()], axis=0)
        for row in np.flatnonzero(np.isnan(stamps) & has_value).tolist():
            self._refuse_time(block, row)
        is_timed, is_bad = ~np.isnan(stamps), self._flagged(block)
        for column, (values, unread) in read.items():
            values[is_bad] = np.nan
            if not np.isnan(values).all():
                self._is_read[column] = True
            if self._is_read[column]:
                self._drop(block, column, [row for row in unread if is_timed[row]])
        for (name, parameter, unit), rows in self._instruments(block, is_timed, has_value):
            own = self._rows[name, parameter]
            own.stamps.frombytes(stamps[rows].tobytes())
            own.lines.frombytes(block.lines[rows].astype(np.uintc).tobytes())
            own.units |= {unit_named(unit)} - {""}
            for column, (values, _) in read.items():
                codes = rows[no_readings(values[rows])]
                self._drop(block, column, codes.tolist())
                values[codes] = np.nan
                own.values[column].frombytes(values[rows].tobytes())

    def _drop(self, block: Block, column: int, rows: list[int]) -> None:
        cells, place = block.columns[column], self._table.at_line
        self._dropped.add(rows, lambda row: (cells[row], place(block.lines[row])))

    def _refuse_time(self, block: Block, row: int) -> None:
        column = self._columns.clock[-1]
        text = " ".join(block.columns[each][row] for each in self._columns.clock).strip()
        if folded(text) in _SUMMARIES:
            return
        if "#" in text or _BAD_QUALITY.match(folded(text)):
            self._drop(block, column, [row])
            return
        problem = (
            tr("{place}: {text} is not a time. Write 8:30, or 2024-03-31 08:30.")
            if text
            else tr("{place}: the time is missing.")
        )
        raise InputError(problem.format(place=self._table.at_line(block.lines[row]), text=text))

    def _flagged(self, block: Block) -> BoolArray:
        if (column := self._columns.quality) is None:
            return np.zeros(len(block.lines), dtype=bool)
        words, codes = _coded(block.columns[column])
        is_bad = np.array([bool(_BAD_QUALITY.match(folded(word))) for word in words], bool)[codes]
        self._drop(block, column, np.flatnonzero(is_bad).tolist())
        return is_bad

    def _instruments(
        self, block: Block, is_timed: BoolArray, has_value: BoolArray
    ) -> Iterator[tuple[list[str], IndexArray]]:
        """The id, parameter and unit of each, and its rows. The wide form has one, nameless."""
        key, labels = np.zeros(len(is_timed), np.intp), []
        for column in (self._columns.instrument, self._columns.parameter, self._columns.unit):
            words, codes = ([""], key * 0) if column is None else _coded(block.columns[column])
            key = key * len(words) + codes
            labels.append((words, codes))
        order = np.flatnonzero(is_timed)[np.argsort(key[is_timed], kind="stable")]
        for rows in filter(len, np.split(order, np.flatnonzero(np.diff(key[order])) + 1)):
            names = [words[codes[rows[0]]] for words, codes in labels]
            if names[0] or (column := self._columns.instrument) is None:
                yield names, rows
            elif has_value[rows].any():
                place = self._table.at_line(block.lines[rows[has_value[rows]][0]])
                problem = tr("{place}: the {heading} is missing.")
                raise InputError(problem.format(place=place, heading=self._table.header[column]))

    def channels(self) -> Iterator[Channel]:
        table, columns = self._table, [column for column, read in self._is_read.items() if read]
        for name, parameter in list(self._rows) if columns else ():
            own = self._rows.pop((name, parameter))
            if len(own.units) > 1:
                problem = tr("{name}: {instrument} is in {units}. Use one.")
                units = some_of(sorted(own.units))
                raise InputError(problem.format(name=table.name, instrument=name, units=units))
            when, values = in_order(
                self._timeline.times(np.frombuffer(own.stamps)),
                self._zone,
                [np.frombuffer(own.values[column]) for column in columns],
                lambda row, lines=own.lines: table.at_line(lines[row]),  # type: ignore[misc]
            )
            for column, each in zip(columns, values):
                heading = table.header[column]
                unit = split_unit(heading)[1] or next(iter(own.units), "")
                quantity = parameter or (heading if name else "")
                yield Channel(name or heading, quantity, unit, when, each)

    def warnings(self) -> list[str]:
        return self._timeline.warnings + self._dropped.warnings()


def _coded(cells: Sequence[str]) -> tuple[list[str], IndexArray]:
    """The distinct texts, and which of them each cell is."""
    known: dict[str, int] = defaultdict(count().__next__)
    codes = np.fromiter(map(known.__getitem__, cells), np.intp, len(cells))
    return list(map(cleaned, known)), codes

"""The time of each row of a table of readings."""

from __future__ import annotations

from collections.abc import Callable, Iterator, Sequence
from dataclasses import dataclass
from enum import Enum
from functools import cached_property
from itertools import chain, repeat

import numpy as np

from ...contract.errors import InputError
from ...contract.language import tr
from ..support.arrays import FloatArray, IndexArray
from .blocks import Block
from .calendars import Calendar
from .headings import folded
from .moments import DAY_S, HOUR_S, Moment, offset_in, parse_moment
from .numbers import is_number
from .table import Table

_SECONDS_IN = {"s": 1, "second": 1, "min": 60, "minute": 60, "h": HOUR_S, "d": DAY_S, "day": DAY_S}
_LONGEST_S = 100 * 366 * DAY_S
_SPREADSHEET_DAY_OF_1970 = 25_569
_ENDINGS = 2**24  # a stamp is its beginning's code times this, plus its ending's


class Clock(Enum):
    """What times count from."""

    DATED = "1970"
    OF_DAY = "the first midnight"
    ELAPSED = "the start"


@dataclass
class Times:
    clock: Clock
    written_s: IndexArray
    ahead_s: FloatArray | None = None  # of UTC, where every time says so


def timeline_of(table: Table, columns: list[int], calendar: Calendar) -> Numbered | Spelt:
    """`columns` hold the time, or the date and the time.

    Either kind gives a block's rows `stamps`, NaN where there is no time, and once all blocks
    are read, turns stamps into `times`.
    """
    cells = table.texts(columns[0])
    numbers = sum(is_number(cell) and not _is_compact_date(cell) for cell in cells[:20])
    if len(columns) == 1 and 2 * numbers > len(cells[:20]):
        return Numbered(table, columns[0])
    return Spelt(table, columns, calendar)


def _is_compact_date(cell: str) -> bool:
    return cell.isdecimal() and len(cell) in (8, 12, 14) and parse_moment(cell) is not None


class Numbered:
    """Hours or the like from the start, a spreadsheet's days, or Unix's seconds."""

    def __init__(self, table: Table, column: int) -> None:
        self.warnings: list[str] = []
        self._table, self._column, self._numbers = table, column, table.number_column()

    def stamps(self, block: Block) -> FloatArray:
        cells = block.columns[self._column]
        stamps, _ = self._numbers.read(cells, lambda row: self._table.at_line(block.lines[row]))
        return np.where((stamps >= 0) & (stamps < 4e12), stamps, np.nan)

    def times(self, stamps: FloatArray) -> Times:
        low, high, unit = stamps.min(), stamps.max(), self._table.unit(self._column)
        if unit not in _SECONDS_IN and 30_000 < low <= high < min(70_000, low + 2_000):
            return Times(Clock.DATED, _whole((stamps - _SPREADSHEET_DAY_OF_1970) * DAY_S))
        if 5e8 < low <= high < 4e9 or low > 5e11:
            seconds = _whole(stamps / (1000 if low > 5e11 else 1))
            return Times(Clock.DATED, seconds, np.zeros(len(stamps)))
        unit = unit or folded(self._table.header[self._column]).removesuffix("s")
        size = _SECONDS_IN.get(unit, HOUR_S)
        steps = np.diff(np.unique(stamps * size))
        is_named = unit in _SECONDS_IN or unit.startswith("hour")
        if high * size > _LONGEST_S or (not is_named and steps.size and steps.min() > DAY_S):
            problem = tr(
                "{name}: the times run to {last:g}, which is too long for hours. "
                "Head the column 'time (s)', 'time (min)' or 'time (h)'."
            )
            raise InputError(problem.format(name=self._table.name, last=high))
        return Times(Clock.ELAPSED, elapsed_s(stamps, size))


def elapsed_s(numbers: FloatArray, unit_s: int = HOUR_S) -> IndexArray:
    """Hours to two decimals, such as 0.33, stand for whole minutes."""
    seconds = numbers * unit_s
    minutes = np.round(seconds / 60) * 60
    is_rounded = unit_s >= HOUR_S and np.abs(minutes - seconds).max() <= 18.001
    is_rounded = is_rounded and len(np.unique(minutes)) == len(np.unique(seconds))
    return _whole(minutes if is_rounded else seconds)


def _whole(seconds: FloatArray) -> IndexArray:
    return np.round(seconds).astype(np.intp)


class _Pieces(dict[str, float]):
    """Codes for the distinct pieces of times, each parsed once. NaN for what is none."""

    def __init__(self, parse: Callable[[str], Moment | None]) -> None:
        self._parse = parse
        self.moments: list[Moment] = []
        self.sources: list[tuple[int, str]] = []  # the line and the cell where each first stood

    def __missing__(self, piece: str) -> float:
        self[piece] = np.nan
        if moment := self._parse(piece):
            self[piece] = len(self.moments)
            self.moments.append(moment)
        return self[piece]

    def codes(
        self, pieces: Sequence[str], rows: IndexArray, cells: Sequence[str], lines: IndexArray
    ) -> FloatArray:
        """`rows` says in which of the cells each piece stands."""
        codes = np.fromiter(map(self.__getitem__, pieces), float, len(pieces))
        highest = np.fmax.accumulate(np.append(len(self.sources) - 1, codes))
        self.sources += [(int(lines[row]), cells[row]) for row in rows[np.diff(highest) > 0]]
        return codes


def _cut(cells: Sequence[str]) -> Iterator[tuple[list[str], IndexArray, IndexArray]]:
    """For beginnings, then endings: their texts, a row that has each, and which each row has."""
    text = "\n".join(cells) + "\n"
    colon, width = text.find(":"), text.find("\n") + 1
    is_aligned = 0 < colon < width - 2 and text.isascii() and len(text) == width * len(cells)
    if is_aligned and text[colon::width] + text[width - 1 :: width] == ":" * len(
        cells
    ) + "\n" * len(cells):
        letters = np.frombuffer(text.encode(), np.uint8).reshape(-1, width)
        for part in (letters[:, :colon], letters[:, colon + 1 : -1]):
            keys = np.ascontiguousarray(part).view(f"S{part.shape[1]}").ravel()
            is_new = np.append(True, keys[1:] != keys[:-1])
            texts, first, places = np.unique(keys[is_new], return_index=True, return_inverse=True)
            yield (
                texts.astype(str).tolist(),
                np.flatnonzero(is_new)[first],
                places[is_new.cumsum() - 1],
            )
    else:
        pieces, every = (
            list(chain.from_iterable(map(str.partition, cells, repeat(":")))),
            np.arange(len(cells)),
        )
        yield pieces[::3], every, every
        yield pieces[2::3], every, every


class Spelt:
    """Cut at its first colon, a year of minutes has only 8,760 beginnings and 60 endings."""

    def __init__(self, table: Table, columns: list[int], calendar: Calendar) -> None:
        self.warnings: list[str] = []
        self._table, self._columns, self._calendar, self._date = table, columns, calendar, ""
        self._beginnings = _Pieces(lambda text: parse_moment(f"{text}:00") or parse_moment(text))
        self._endings = _Pieces(lambda text: parse_moment(f"0:{text or '00'}"))

    def stamps(self, block: Block) -> FloatArray:
        cells = self._joined(*(block.columns[column] for column in self._columns))
        beginnings, endings = (
            pieces.codes(texts, rows, cells, block.lines)[places]
            for pieces, (texts, rows, places) in zip((self._beginnings, self._endings), _cut(cells))
        )
        return beginnings * _ENDINGS + endings

    def _joined(self, dates: Sequence[str], times: Sequence[str] | None = None) -> Sequence[str]:
        """Beside a time, a date may carry a spreadsheet's 00:00:00, or be written only once."""
        if times is None:
            return dates
        cells = []
        for date, time in zip(dates, times):
            self._date = date.removesuffix(" 00:00:00") or self._date
            cells.append(f"{self._date} {time}:00" if time.isdecimal() else f"{self._date} {time}")
        return cells

    def times(self, stamps: FloatArray) -> Times:
        first, last = np.divmod(stamps.astype(np.intp), _ENDINGS)
        (days, hours, ahead, _), (late_days, rest, late_ahead, twelve_hour) = self._meanings
        hours, rest = hours[first], rest[last]
        if twelve_hour.any():  # the ending has the 12 hours of PM
            hours = np.where(twelve_hour[last], hours % (DAY_S // 2), hours)
        day = np.fmax(days[first], late_days[last])
        if np.isnan(day).all():
            return Times(Clock.OF_DAY, _past_midnight(_whole(hours + rest)))
        offsets = np.fmax(ahead[first], late_ahead[last])
        headings = " ".join(self._table.header[column] for column in self._columns)
        if (in_heading := offset_in(headings)) is not None:
            offsets[np.isnan(offsets)] = in_heading
        written = _whole(day * DAY_S + hours + rest)
        return Times(Clock.DATED, written, None if np.isnan(offsets).any() else offsets)

    @cached_property
    def _meanings(self) -> list[FloatArray]:
        """For beginnings and endings, [code] the day, clock, offset, and whether AM or PM."""
        both, order = (self._beginnings, self._endings), ""
        if dated := next((each for each in both if any(m.days for m in each.moments)), None):
            moments, sources = zip(
                *sorted(zip(dated.moments, dated.sources), key=lambda pair: pair[1])
            )
            order = self._calendar.order_of(
                moments,
                lambda at: (self._table.at_line(sources[at][0]), sources[at][1]),
                self.warnings,
            )
        return [
            np.array(
                [
                    (m.days.get(order), m.clock_s or 0, m.ahead_s, m.twelve_hour)
                    for m in each.moments
                ],
                dtype=float,
            ).T
            for each in both
        ]


def _past_midnight(clock_s: IndexArray) -> IndexArray:
    """A clock that only runs forward, but for falling back at midnight, has gone into a new day."""
    steps = np.diff(clock_s)
    falls = steps[steps < 0]
    if clock_s.max() > DAY_S or (falls > -DAY_S / 2).any() or 2 * len(falls) > len(steps):
        return clock_s
    return clock_s + DAY_S * np.cumsum(np.append(False, steps < 0))

"""The .prn and .sli files of pressure and flow loggers: a start, a step, and bare values."""

from __future__ import annotations

import csv
import re
from collections.abc import Callable, Iterator
from functools import partial
from pathlib import Path

import numpy as np

from ....contract.errors import InputError
from ....contract.language import tr
from ...support.arrays import FloatArray, IndexArray
from ...tables.calendars import Calendar
from ...tables.headings import unit_named
from ...tables.moments import DAY_S, HOUR_S, parse_moment
from ...tables.numbers import NumberColumn, parse_number
from ...tables.timeline import Clock, Times
from ..channel import Channel, Log, in_order
from ..gaps import Dropped, no_readings

_KEYWORD = re.compile(r"""\n *+(['"])(text|ch|time|site|title)\1.*""", re.IGNORECASE)
_SECONDS_IN = {"s": 1, "m": 60, "h": HOUR_S, "d": DAY_S}

_Run = tuple[IndexArray, IndexArray, FloatArray]  # times, lines, and [channel, row] values


def is_prn(start: str) -> bool:
    return {"ch", "time"} <= {found[2].lower() for found in _KEYWORD.finditer("\n" + start)}


def read_prn(text: str, path: Path, calendar: Calendar) -> Log:
    """A 'time' line opens each run of values, which have a column for each 'ch' line above."""
    log, dropped = Log(path.name, []), Dropped()
    named: tuple[tuple[str, str], ...] = ()
    runs: dict[tuple[tuple[str, str], ...], list[_Run]] = {}
    for keyword, words, line, body in _sections(text):
        if keyword == "ch":
            named = (*(() if named in runs else named), (words[1], words[2]))
        elif keyword == "time":
            rows, lines = _rows(body, line, words[4], log)
            start_s, step_s = _start_and_step(words, _place(log, line), calendar, log.warnings)
            times = start_s + np.round(step_s * np.arange(len(rows))).astype(np.intp)
            values = _values(rows, len(named) or 1, partial(_place_of_row, log, lines), dropped)
            runs.setdefault(named, []).append((times, lines, values))
        elif words[0]:
            log.devices.append(words[0])
    for named, parts in runs.items():
        times, lines, values = (np.concatenate(each, axis=-1) for each in zip(*parts))
        place = partial(_place_of_row, log, lines)
        when, columns = in_order(Times(Clock.DATED, times), None, list(values), place)
        for (quantity, unit), column in zip(named, columns):
            log.channels.append(Channel(quantity, "", unit_named(unit), when, column))
    log.warnings += dropped.warnings()
    return log


def _sections(text: str) -> Iterator[tuple[str, list[str], int, str]]:
    """Each keyword, its words, its line, and the text up to the next."""
    text = "\n" + text
    keywords, line, position = list(_KEYWORD.finditer(text)), 1, 0
    for found, end in zip(keywords, [*(each.start() for each in keywords[1:]), len(text)]):
        line, position = line + text.count("\n", position, found.start()), found.start()
        row = next(csv.reader([found[0].strip()], quotechar=found[1], skipinitialspace=True))
        words = [word.strip() for word in row[1:]] + [""] * 5
        yield found[2].lower(), words, line, text[found.end() + 1 : end].rstrip()


def _rows(body: str, line: int, stated: str, log: Log) -> tuple[list[str], IndexArray]:
    """A blank line is a gap only where the stated count needs it."""
    rows = body.split("\n")
    lines = line + 1 + np.arange(len(rows))
    if stated != str(len(rows)):
        lines, rows = lines[[bool(row.strip()) for row in rows]], list(filter(str.strip, rows))
    if stated.isdecimal() and int(stated) != len(rows):
        doubt = tr("{place} announces {stated} readings, and {count} follow.")
        log.warnings.append(doubt.format(place=_place(log, line), stated=stated, count=len(rows)))
    return rows, lines


def _place(log: Log, line: int) -> str:
    return tr("{name}, line {number}").format(name=log.name, number=line)


def _place_of_row(log: Log, lines: IndexArray, row: int) -> str:
    return _place(log, lines[row])


def _start_and_step(
    words: list[str], place: str, calendar: Calendar, warnings: list[str]
) -> tuple[int, float]:
    start = parse_moment(f"{words[0]} {words[1]}")
    step = (parse_number(words[2], ".") or 0) * _SECONDS_IN.get(words[3][:1].lower(), 0)
    if not (start and start.days and 1 <= step <= DAY_S):
        problem = tr("{place}: this is no start and step, such as 'time',30/01/18,00:00,15,'min'.")
        raise InputError(problem.format(place=place))
    order = calendar.order_of([start], lambda _: (place, words[0]), warnings, usual="day-first")
    return start.days[order] * DAY_S + (start.clock_s or 0), step


def _values(
    rows: list[str], width: int, place: Callable[[int], str], dropped: Dropped
) -> FloatArray:
    """[channel, row]"""
    split = (
        [[*re.split(r"\s*[,;]\s*|\s+", row.strip()), *[""] * width] for row in rows]
        if width > 1
        else []
    )
    columns = []
    for channel in range(width):
        cells = [row[channel] for row in split] if width > 1 else rows
        values, unread = NumberColumn("").read(cells, place)
        gaps = [*unread, *no_readings(values).tolist()]
        dropped.add(gaps, lambda row: (rows[row], place(row)))
        values[gaps] = np.nan
        columns.append(values)
    return np.array(columns)

"""EPANET's calibration file: a site, the time since the start, and a value."""

from __future__ import annotations

import re
from pathlib import Path

import numpy as np

from ....contract.errors import InputError
from ....contract.language import tr
from ....contract.times import parse_time
from ...support.arrays import FloatArray
from ...tables.headings import is_unit, unit_named
from ...tables.moments import parse_moment
from ...tables.numbers import NumberColumn, is_number
from ...tables.timeline import Clock, Times, elapsed_s
from ..channel import Channel, LocalTimes, Log, in_order
from ..gaps import Dropped, no_readings
from ..quantities import quantity_named

_TIME = r"\d{1,6}(?:[.,]\d*)?|\d{1,6}:[0-5]\d(?::[0-5]\d)?"
_ROW = re.compile(rf"""\s*(?:("[^"]+"|\S+)\s+)?({_TIME})\s+(\S+)\s*""")


def is_calibration_file(start: str) -> bool:
    rows = [_ROW.fullmatch(row) for row in _rows(start.rpartition("\n")[0] or start).values()]
    if not (rows and rows[0] and rows[0][1] and is_number(rows[0][3])):
        return False
    return 2 * sum(map(bool, rows)) > len(rows) and not parse_moment(rows[0][1])


def _rows(text: str) -> dict[int, str]:
    rows = (row.partition(";")[0] for row in text.split("\n"))
    return {line: row for line, row in enumerate(rows, start=1) if row.strip()}


def read_calibration_file(text: str, path: Path) -> Log:
    """A row without a site is of the site above it. A comment may say the quantity and unit."""
    log, dropped, site = Log(path.name, []), Dropped(), ""
    by_site: dict[str, list[tuple[int, str, str]]] = {}
    for line, row in _rows(text).items():
        if not (found := _ROW.fullmatch(row)):
            problem = tr("{place}: this is not a site, a time and a value.")
            raise InputError(problem.format(place=_place(path, line)))
        site = (found[1] or site).strip('"')
        by_site.setdefault(site, []).append((line, found[2], found[3]))
    comments = " ".join(re.findall(r"(?m)^\s*;(.*)", text[:2000]))
    quantity = next(filter(quantity_named, re.findall(r"\w+", comments)), "")
    unit = next(filter(is_unit, re.findall(r"[(\[]([^()\[\]]{1,9})[)\]]", comments)[::-1]), "")
    unit = unit_named(unit) if unit_named(unit) not in ("h", "s", "min", "d") else ""
    for site, rows in by_site.items():
        log.channels.append(
            Channel(site, quantity or "value", unit, *_readings(rows, path, dropped))
        )
    log.warnings = dropped.warnings()
    return log


def _readings(
    rows: list[tuple[int, str, str]], path: Path, dropped: Dropped
) -> tuple[LocalTimes, FloatArray]:
    def place(row: int) -> str:
        return _place(path, rows[row][0])

    hours = np.array([parse_time(time.replace(",", ".")) / 3600 for _, time, _ in rows])
    values, unread = NumberColumn("").read([cell for *_, cell in rows], place)
    gaps = [*unread, *no_readings(values).tolist()]
    dropped.add(gaps, lambda row: (rows[row][2], place(row)))
    values[gaps] = np.nan
    when, (values,) = in_order(Times(Clock.ELAPSED, elapsed_s(hours)), None, [values], place)
    return when, values


def _place(path: Path, line: int) -> str:
    return tr("{name}, line {number}").format(name=path.name, number=line)

"""A file of readings, or a folder of them, in whatever format each one is."""

from __future__ import annotations

import os
from dataclasses import dataclass, field, replace
from itertools import combinations
from pathlib import Path

import numpy as np

from ...contract.errors import InputError, some_of
from ...contract.language import tr
from ...contract.settings.pack import PACK_NAME
from ..support.monitor import Monitor
from ..tables.calendars import Calendar, UndecidedError
from ..tables.decoding import decode, is_binary, read_bytes, reading, whole_lines
from ..tables.timeline import Clock
from ..tables.zones import ignores
from .channel import LocalTimes, Log
from .formats.bare_values import is_prn, read_prn
from .formats.epanet import is_calibration_file, read_calibration_file
from .formats.keller import is_keller, read_keller
from .formats.table import read_table_logs
from .limits import Allowance, require_room_for

# It opens our calibration files and ends our workbooks, which may be saved among the readings.
OUR_MARK = b";Written by LoggerPlan"
_WORKBOOKS = {".xlsx", ".xlsm", ".xls", ".ods"}
_TEXTS = {".csv", ".tsv", ".txt", ".prn", ".sli", ".json", ".dat", ""}
_START_BYTES = 8192
_MOST_FILES = 20_000


@dataclass
class Logs:
    name: str
    by_file: dict[Path, list[Log]] = field(default_factory=dict)
    warnings: list[str] = field(default_factory=list)

    def each(self) -> list[Log]:
        return [log for logs in self.by_file.values() for log in logs]


def read_logs(
    source: str | os.PathLike[str],
    calendar: Calendar,
    monitor: Monitor | None = None,
    others: tuple[str, ...] = (),
) -> Logs:
    """`others` are files of the study that may lie in the folder, and hold no readings."""
    source, monitor = Path(source), monitor or Monitor()
    paths = _files_in(source, others) if source.is_dir() else [source]
    with reading(source):
        sizes = np.array([0, *(Path(str(path).partition("|")[0]).stat().st_size for path in paths)])
    require_room_for(int(sizes.sum()), source.name)
    ends = np.cumsum(sizes) / max(sizes.sum(), 1)
    logs, allowance, shared = Logs(source.name, dict.fromkeys(paths, [])), Allowance(), _Shared()
    waiting = list(range(len(paths)))
    for calendar.may_wait in (len(paths) > 1, False):
        turn, waiting = waiting, []
        for at in turn:
            step = monitor.stretch(*ends[at : at + 2]) if calendar.may_wait or not at else Monitor()
            try:
                logs.by_file[paths[at]] = shared.thinned(
                    _read(paths[at], calendar, allowance, step)
                )
            except UndecidedError:
                waiting.append(at)
    if not logs.each():
        problem = tr(
            "{name} has no readings. A table needs a column headed 'time', and then a column "
            "for each instrument, headed by its id."
        )
        raise InputError(problem.format(name=source.name))
    logs.warnings = [warning for log in logs.each() for warning in log.warnings]
    if empty := [path.name for path, found in logs.by_file.items() if not found]:
        logs.warnings.append(tr("No readings were found in {files}.").format(files=some_of(empty)))
    logs.warnings += _about_offsets(logs.each()) + _about_summer_time(logs.each(), calendar)
    return logs


def _files_in(folder: Path, others: tuple[str, ...]) -> list[Path]:
    skipped, paths = {Path(other).resolve() for other in others}, []
    for parent, folders, names in os.walk(folder):
        folders[:] = [name for name in folders if not name.startswith((".", "__"))]
        found = (Path(parent, name) for name in names if not name.startswith((".", "~$")))
        paths += [path for path in found if _may_hold_readings(path)]
        if len(paths) > _MOST_FILES:
            problem = tr("{name} has more than {limit:,} files. Choose the loggers' own folder.")
            raise InputError(problem.format(name=folder, limit=_MOST_FILES))
    return sorted(path for path in paths if path.resolve() not in skipped)


def _may_hold_readings(path: Path) -> bool:
    """Not a logger's own binary dump, nor a field pack or a report of ours."""
    if path.stem.startswith(PACK_NAME):
        return False
    if path.suffix.lower() not in _WORKBOOKS | _TEXTS or not path.is_file():
        return False
    with reading(path), path.open("rb") as file:
        if path.suffix.lower() in _TEXTS:
            start = _start_of(path)
            return not (is_binary(start) or start.startswith(OUR_MARK.decode()))
        file.seek(max(path.stat().st_size - len(OUR_MARK), 0))
        return file.read() != OUR_MARK


def _start_of(path: Path) -> str:
    with reading(path), path.open("rb") as file:
        return decode(whole_lines(file.read(_START_BYTES)))


def _read(path: Path, calendar: Calendar, allowance: Allowance, monitor: Monitor) -> list[Log]:
    start = _start_of(path) if path.is_file() else ""
    monitor.progress(0, tr("Reading {path}").format(path=path.name))
    if is_prn(start):
        log = read_prn(decode(read_bytes(path)), path, calendar)
    elif is_keller(start):
        log = read_keller(decode(read_bytes(path)), path, calendar)
    elif is_calibration_file(start):
        log = read_calibration_file(decode(read_bytes(path)), path)
    elif path.suffix.lower() == ".json":
        return []
    else:
        return read_table_logs(path, calendar, allowance, monitor)
    allowance.take(sum(len(channel.values) for channel in log.channels))
    log.channels = [channel for channel in log.channels if not np.isnan(channel.values).all()]
    return [log] if log.channels else []


class _Shared:
    """Loggers that were started together have the same times, which are then kept once."""

    def __init__(self) -> None:
        self._known: dict[tuple[int, ...], LocalTimes] = {}

    def thinned(self, logs: list[Log]) -> list[Log]:
        for channel in (channel for log in logs for channel in log.channels):
            times = channel.when.times_s
            twin = self._known.setdefault((len(times), times[0], times[-1]), channel.when)
            if twin.times_s is not times and np.array_equal(twin.times_s, times):
                channel.when = replace(channel.when, times_s=twin.times_s)
        return logs


def _about_offsets(logs: list[Log]) -> list[str]:
    """With no time zone, times are taken as written, which needs their offsets to agree."""
    kinds = {c.when.offsets_s: (log.name, c.when.times_s) for log in logs for c in log.channels}
    kinds.pop(frozenset(), None)
    for (own, (name, times)), (other, (other_name, other_times)) in combinations(kinds.items(), 2):
        if not own & other and times[0] <= other_times[-1] and other_times[0] <= times[-1]:
            problem = tr(
                "The times in {files} have different offsets from UTC. "
                "Give the model's time zone (--time-zone)."
            )
            raise InputError(problem.format(files=some_of(sorted({name, other_name}))))
    if in_utc := kinds.get(frozenset([0])):
        doubt = tr(
            "The times in {name} are in UTC, and were taken for local time. "
            "If that differs, give the time zone (--time-zone)."
        )
        return [doubt.format(name=in_utc[0])]
    return []


def _about_summer_time(logs: list[Log], calendar: Calendar) -> list[str]:
    names = []
    for log in logs:
        when = log.channels[0].when
        if calendar.zone and when.clock is Clock.DATED and ignores(calendar.zone, when.times_s):
            names.append(log.name)
    doubt = tr(
        "The clocks changed during {files}, but the times there run on, and are taken as written. "
        "On one side of that night they are an hour out: choose the other with --from or --until."
    )
    return [doubt.format(files=some_of(names))] if names else []

"""One instrument's readings of one quantity, as its file gives them."""

from __future__ import annotations

import datetime as dt
from collections.abc import Callable, Sequence
from dataclasses import dataclass, field

import numpy as np

from ...contract.errors import InputError
from ...contract.language import tr
from ..support.arrays import FloatArray, IndexArray
from ..tables.headings import split_unit
from ..tables.moments import HOUR_S
from ..tables.timeline import Clock, Times
from ..tables.zones import clocks_moved, on_clocks_of


@dataclass(frozen=True, eq=False)
class LocalTimes:
    """As clocks on the wall read. They rise, but for the hour that is repeated in autumn."""

    clock: Clock
    times_s: IndexArray
    offsets_s: frozenset[int] = frozenset()  # from UTC, where no time zone was known to use them


@dataclass(eq=False)
class Channel:
    heading: str  # as written; in the long form, the instrument's id
    quantity: str  # what the file calls what was measured, unless that is the heading
    unit: str  # a symbol of contract.units, another text as written, or ''
    when: LocalTimes
    values: FloatArray  # [time], as written; NaN where a reading is missing

    @property
    def name(self) -> str:
        return split_unit(self.heading)[0]


@dataclass
class Log:
    """A file, or a sheet of one."""

    name: str
    channels: list[Channel]
    devices: list[str] = field(default_factory=list)  # what it may call its logger, likeliest first
    warnings: list[str] = field(default_factory=list)


def in_order(
    times: Times,
    zone: dt.tzinfo | None,
    columns: Sequence[FloatArray],
    place: Callable[[int], str],
) -> tuple[LocalTimes, list[FloatArray]]:
    """One instrument's rows as they happened, each time once. `place` names a row."""
    ahead, written = times.ahead_s, times.written_s
    elapsed = written if ahead is None else written - ahead.astype(np.intp)
    if (np.diff(elapsed) <= 0).any():
        may_repeat = ahead is None and times.clock is Clock.DATED
        rows, columns = _sorted(elapsed, columns, may_repeat, place)
        written, elapsed = written[rows], elapsed[rows]
    if ahead is None:
        return LocalTimes(times.clock, written), list(columns)
    if zone:
        return LocalTimes(times.clock, on_clocks_of(zone, elapsed)), list(columns)
    offsets = frozenset(np.unique(written - elapsed).tolist())
    return LocalTimes(times.clock, written, offsets), list(columns)


def _sorted(
    times: IndexArray, columns: Sequence[FloatArray], may_repeat: bool, place: Callable[[int], str]
) -> tuple[IndexArray, list[FloatArray]]:
    """A row for each time, and the columns at those times."""
    rows = np.arange(len(times))[:: -1 if 2 * (np.diff(times) < 0).sum() > len(times) else 1]
    rank = _rank(times[rows], [column[rows] for column in columns]) if may_repeat else times[rows]
    _, first, slots = np.unique(rank, return_index=True, return_inverse=True)
    merged = []
    for column in columns:
        given = np.flatnonzero(~np.isnan(values := column[rows]))
        placed = np.full(len(first), np.nan)
        placed[slots[given]] = values[given]
        for at in given[placed[slots[given]] != values[given]]:
            twin = given[slots[given] == slots[at]][-1]
            problem = tr(
                "{place}: the time is that of {other}, but the reading differs. Remove one of "
                "them or, if the clocks went back, write each time with its offset, as in "
                "02:30+01:00."
            )
            raise InputError(problem.format(place=place(rows[twin]), other=place(rows[at])))
        merged.append(placed)
    return rows[first], merged


def _rank(times: IndexArray, columns: Sequence[FloatArray]) -> IndexArray:
    """The times, but later by an hour from each second pass through an hour that was repeated."""
    order = np.argsort(times, kind="stable")
    twins = np.flatnonzero(np.diff(times[order]) == 0)
    first, second = order[twins], order[twins + 1]
    differ = np.any([np.abs(column[first] - column[second]) > 0 for column in columns], axis=0)
    rank = times.copy()
    for hour in (np.unique(times[second[differ]] // HOUR_S) * HOUR_S).tolist():
        if not clocks_moved(hour, hour, -HOUR_S):
            break
        rank[times >= hour + HOUR_S] += HOUR_S
        rank[second[times[second] // HOUR_S == hour // HOUR_S]] += HOUR_S
    return rank

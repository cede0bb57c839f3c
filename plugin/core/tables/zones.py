"""Time zones, and the nights on which their clocks change. Times are seconds since 1970."""

from __future__ import annotations

import datetime as dt
import re
from functools import cache
from zoneinfo import ZoneInfo, available_timezones

import numpy as np

from ...contract.display import clock_moment
from ...contract.errors import InputError, did_you_mean
from ...contract.language import tr
from ..support.arrays import IndexArray
from .moments import DAY_S, HOUR_S, offset_in

_HALF_HOUR_S = 1800  # clocks change on one


def zone_named(name: str | None) -> dt.tzinfo | None:
    """From 'Europe/Madrid', 'UTC' or '+01:00'."""
    if not name:
        return None
    written = re.fullmatch(r"(?:utc|gmt)? ?([+-]\d\d?(?::?\d\d)?)|utc|z", name.strip().lower())
    if written and abs(ahead := offset_in(f"utc{written[1] or ''}") or 0) < DAY_S:
        return dt.timezone(dt.timedelta(seconds=ahead))
    if known := _zone_names().get(name.strip().replace(" ", "_").casefold()):
        return ZoneInfo(known)
    problem = tr("There is no time zone {name}. Write it like Europe/Madrid or +01:00.{hint}")
    raise InputError(problem.format(name=name, hint=did_you_mean(name, _zone_names().values())))


@cache
def _zone_names() -> dict[str, str]:
    return {name.casefold(): name for name in available_timezones()}


@cache
def _all_zones() -> list[ZoneInfo]:
    return [ZoneInfo(name) for name in _zone_names().values()]


def on_clocks_of(zone: dt.tzinfo, utc_s: IndexArray) -> IndexArray:
    halves, places = np.unique(utc_s // _HALF_HOUR_S, return_inverse=True)
    ahead = [dt.datetime.fromtimestamp(half * _HALF_HOUR_S, zone) for half in halves.tolist()]
    return utc_s + np.array([_ahead_s(moment) for moment in ahead], dtype=np.intp)[places]


def _ahead_s(moment: dt.datetime) -> int:
    return int((moment.utcoffset() or dt.timedelta()).total_seconds())


def clocks_moved(before_s: int, after_s: int, by_s: int) -> bool:
    """Whether they moved by so much between these two local times, anywhere."""
    before, after = clock_moment(before_s), clock_moment(after_s).replace(fold=1)
    return any(
        _ahead_s(after.replace(tzinfo=zone)) - _ahead_s(before.replace(tzinfo=zone)) == by_s
        for zone in _all_zones()
    )


def undo_clock_changes(local_s: IndexArray) -> IndexArray:
    """One instrument's times, in the order recorded, on a clock that keeps to the first."""
    steps, steady, changed_on = np.diff(local_s), local_s.copy(), None
    step = int(np.median(steps)) if len(steps) else 0
    if not 0 < step <= HOUR_S:
        return steady
    for at in np.flatnonzero((np.abs(steps - step) == HOUR_S) | (steps <= 0)).tolist():
        before, after = local_s[at : at + 2].tolist()
        jump = HOUR_S if after > before else -HOUR_S
        if jump < 0 or (after // DAY_S != changed_on and clocks_moved(before, after, jump)):
            steady[at + 1 :] -= jump
            changed_on = after // DAY_S
    return steady


def ignores(zone: dt.tzinfo, local_s: IndexArray) -> bool:
    """Whether these times run evenly through a night on which the zone's clocks changed."""
    ends = local_s[[0, -1]]
    has_change = np.ptp(on_clocks_of(zone, ends) - ends) > 0
    return bool(has_change and np.ptp(steps := np.diff(local_s)) == 0 and steps[0] <= HOUR_S)

"""Time zones, and the nights on which their clocks change."""

from __future__ import annotations

import datetime as dt
from functools import cache
from itertools import pairwise
from zoneinfo import ZoneInfo, available_timezones

from .moments import HOUR_S


@cache
def _all_zones() -> list[ZoneInfo]:
    return [ZoneInfo(name) for name in available_timezones()]


def _clocks_moved(before: dt.datetime, after: dt.datetime, by_s: int) -> bool:
    """Whether they moved by so much between these two local times, anywhere."""
    after, by = after.replace(fold=1), dt.timedelta(seconds=by_s)
    return any(zone.utcoffset(after) - zone.utcoffset(before) == by for zone in _all_zones())


def undo_clock_changes(times_s: list[int], first_day: dt.date) -> list[int]:
    """One instrument's local times as elapsed time, where the clocks went back or forward."""
    if times_s[0] > times_s[-1]:
        return undo_clock_changes(times_s[::-1], first_day)[::-1]
    steps = sorted(b - a for a, b in pairwise(times_s))
    step = steps[len(steps) // 2] if steps else 0
    midnight = dt.datetime.combine(first_day, dt.time())
    shift, elapsed, changed_on = 0, times_s[:1], None
    for before, after in pairwise(times_s):
        if 0 < step <= HOUR_S == abs(jump := after - before - step):
            earlier, later = (midnight + dt.timedelta(seconds=time) for time in (before, after))
            if later.date() != changed_on and _clocks_moved(earlier, later, jump):
                shift, changed_on = shift - jump, later.date()
        elapsed.append(after + shift)
    return elapsed

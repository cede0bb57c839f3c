"""The one rule by which the times of a file become times of the simulation."""

from __future__ import annotations

import datetime as dt

import numpy as np

from ...contract.errors import InputError
from ...contract.language import tr
from ..network.document import Document, time_option
from ..support.arrays import IndexArray
from ..tables.calendars import Calendar
from ..tables.moments import DAY_S, parse_moment
from ..tables.zones import on_clocks_of


def simulation_start_s(document: Document, first_s: int) -> int:
    """When the file's clock last showed the model's starting time, at its first reading.

    Both times count from midnight of the file's first day, so the start may be negative.
    """
    clock_s = time_option(document, "START CLOCKTIME") % DAY_S
    return clock_s - DAY_S * (first_s < clock_s)


def usual_step(times_s: IndexArray) -> int:
    return int(np.median(np.diff(times_s))) if len(times_s) > 1 else 0


def local_time(first_day: dt.date, time_s: int) -> dt.datetime:
    return dt.datetime.combine(first_day, dt.time()) + dt.timedelta(seconds=time_s)


def moment_s(
    text: str, place: str, calendar: Calendar, near_s: int | None = None
) -> tuple[int, int]:
    """The first and last second that a typed date means, since 1970 on the local clock.

    Of a date that reads in several orders, the one nearest to `near_s` is meant.
    """
    if (moment := parse_moment(text)) is None or not moment.days:
        problem = tr("{place}: {text} is not a date. Write it like 2024-03-31 08:30.")
        raise InputError(problem.format(place=place, text=text))
    days = [day for order, day in moment.days.items() if order == calendar.order]
    days = days or list(set(moment.days.values()))
    if near_s is None and len(days) > 1:
        problem = tr(
            "{place}: {text} can be read in more than one order. Write it like 2024-03-31."
        )
        raise InputError(problem.format(place=place, text=text))
    midnight = DAY_S * min(days, key=lambda day: abs(day * DAY_S - (near_s or 0)))
    if moment.clock_s is None:
        return midnight, midnight + DAY_S - 1
    time_s = midnight + moment.clock_s
    if calendar.zone and moment.ahead_s is not None:
        time_s = int(on_clocks_of(calendar.zone, np.array([time_s - moment.ahead_s]))[0])
    return time_s, time_s

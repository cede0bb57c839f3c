"""The one rule by which the times of a file become times of the simulation."""

from __future__ import annotations

import datetime as dt

import numpy as np

from ..network.document import Document, time_option
from ..support.arrays import IndexArray
from ..tables.moments import DAY_S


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

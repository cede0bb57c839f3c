"""The loads of normal operation, and the times at which flow tests are run."""

from __future__ import annotations

from dataclasses import replace

import numpy as np

from ....contract.errors import LimitError
from ....contract.language import tr
from ....contract.times import format_time, parse_time
from ...hydraulics.conditions import DAY_S, Conditions
from ...jobs.job import Job
from ...network.document import time_option
from ...network.read import document_of
from .experiment import Load

MAX_LOADS = 300
_ACROSS_THE_DAY = 6
_WORKING_HOURS = range(9, 17)
_MOSTLY_WET = 0.5


def normal_loads(job: Job) -> list[Load]:
    """Each time with each factor."""
    factors = list(dict.fromkeys(job.study.loads.demand_factors)) or [1.0]
    if (count := len(factors) * max(len(job.study.loads.load_times), 1)) > MAX_LOADS:
        message = tr("The times and demand factors make {count:,} loads, and the limit is {limit}.")
        raise LimitError(message.format(count=count, limit=MAX_LOADS))
    return [
        Load(_name(moment, factor), replace(moment, demand_lps=moment.demand_lps * factor))
        for moment in _moments(job)
        for factor in factors
    ]


def testing_times(job: Job) -> list[int]:
    """Those at which flow tests take turns. The quieter the hour, the more a test may draw."""
    if asked := job.study.loads.test_times:
        return [*dict.fromkeys(map(parse_time, asked))]
    if job.study.accuracy.errors == "paper" or job.study.general.at is not None:
        return [job.reference.time_s]
    start_s = start_clock_s(job)
    moments = [_nearest(job, 3600 * hour - start_s) for hour in _WORKING_HOURS]
    moments.sort(key=lambda each: round(each.total_demand_lps, 6))
    return list(dict.fromkeys(moment.time_s for moment in moments))


def conditions_at(job: Job, time_s: int) -> Conditions:
    """Without simulating again, where the time is one of the day's."""
    if time_s == job.reference.time_s:
        return job.reference.conditions
    return next((x for x in job.day if x.time_s == time_s), None) or job.conditions([time_s])[0]


def start_clock_s(job: Job) -> int:
    """The time of day at which the simulation starts."""
    return job.remember(
        ("start clock",), lambda: time_option(document_of(job.network), "START CLOCKTIME")
    )


def _name(moment: Conditions, factor: float) -> str:
    time = format_time(moment.time_s)
    return (
        time if factor == 1 else tr("{time}, demand × {factor:g}").format(time=time, factor=factor)
    )


def _moments(job: Job) -> list[Conditions]:
    study, reference = job.study, job.reference.conditions
    if study.loads.load_times:
        return job.conditions([parse_time(time) for time in dict.fromkeys(study.loads.load_times)])
    if study.general.at is not None or study.loads.demand_factors:
        return [reference]
    if study.accuracy.errors == "field":
        steps = range(0, DAY_S, DAY_S // _ACROSS_THE_DAY)
        moments = [_nearest(job, reference.time_s + step) for step in steps]
        return sorted({x.time_s: x for x in moments}.values(), key=lambda each: each.time_s)
    # Kapelan's three: the hours of the highest, the mean and the lowest demand.
    totals = np.round([moment.total_demand_lps for moment in job.day], 6)
    moments = [reference]
    for index in (np.abs(totals - totals.mean()).argmin(), totals.argmin()):
        if not any(job.day[index].same_as(moment) for moment in moments):
            moments.append(job.day[index])
    return moments


def _nearest(job: Job, time_s: int) -> Conditions:
    """Round the clock, of the day's moments at which the network has pressure."""
    usable = job.reference.usable
    wet = (x for x in job.day if (x.simulated_pressure_m[usable] >= 0).mean() > _MOSTLY_WET)
    return min(
        wet,
        key=lambda each: abs((each.time_s - time_s + DAY_S // 2) % DAY_S - DAY_S // 2),
        default=job.reference.conditions,
    )

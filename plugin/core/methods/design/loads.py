"""The loads of normal operation: times of day and demand factors."""

from __future__ import annotations

from dataclasses import replace

import numpy as np

from ....contract.errors import LimitError
from ....contract.times import format_time, parse_time
from ...hydraulics.conditions import Conditions
from ...jobs.job import Job
from .experiment import Load

MAX_LOADS = 300


def normal_loads(job: Job) -> list[Load]:
    """Each time with each factor."""
    factors = list(dict.fromkeys(job.study.loads.demand_factors)) or [1.0]
    if (count := len(factors) * max(len(job.study.loads.load_times), 1)) > MAX_LOADS:
        raise LimitError(
            f"The times and demand factors make {count:,} loads, and the limit is {MAX_LOADS}."
        )
    return [
        Load(
            format_time(moment.time_s) + (f", demand × {factor:g}" if factor != 1 else ""),
            replace(moment, demand_lps=moment.demand_lps * factor),
        )
        for moment in _moments(job)
        for factor in factors
    ]


def _moments(job: Job) -> list[Conditions]:
    study, reference = job.study, job.reference.conditions
    if study.loads.load_times:
        return job.conditions([parse_time(time) for time in dict.fromkeys(study.loads.load_times)])
    if study.general.at is not None or study.loads.demand_factors:
        return [reference]
    # Kapelan's three: the hours of the highest, the mean and the lowest demand.
    totals = np.round([moment.total_demand_lps for moment in job.day], 6)
    moments = [reference]
    for index in (np.abs(totals - totals.mean()).argmin(), totals.argmin()):
        if not any(job.day[index].same_as(moment) for moment in moments):
            moments.append(job.day[index])
    return moments

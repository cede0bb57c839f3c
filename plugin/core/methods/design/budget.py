"""What the money buys."""

from __future__ import annotations

from math import floor

from ....contract.errors import InputError
from ....contract.language import tr
from ....contract.study import Study
from ...jobs.job import Job
from ...support.limits import MAX_LOGGERS

ROUNDING = 1e-9
# With a budget and no count, the front goes this far at most.
_MOST_BY_BUDGET = 60


def logger_counts(job: Job, free_sites: int) -> range:
    """The counts of new loggers, pinned ones included."""
    asked, counts = job.study.how_many, job.counts()
    available = free_sites + len(job.setup.pinned)
    if asked.budget:
        if not asked.cost:
            raise InputError(tr("To keep to a budget, give the cost of a logger (--cost)."))
        if job.study.design.flow_meters and not job.study.design.meter_cost:
            raise InputError(
                tr("To keep to a budget, give the cost of a flow meter (--meter-cost).")
            )
        affordable = floor(min(asked.budget / asked.cost + ROUNDING, MAX_LOGGERS))
        if affordable < counts[0]:
            message = tr(
                "A budget of {budget:,.10g} does not buy {count} at {cost:,.10g} a logger."
            )
            raise InputError(message.format(budget=asked.budget, count=counts[0], cost=asked.cost))
        if asked.loggers is None:
            counts = range(counts[0], max(min(affordable, _MOST_BY_BUDGET), counts[-1]) + 1)
            if counts[-1] < min(affordable, available):
                message = tr("The budget buys more than the {count} loggers tried (--loggers).")
                job.warn(message.format(count=counts[-1]))
    if asked.loggers is None and available >= counts[0]:
        return range(counts[0], min(counts[-1], available) + 1)
    if counts[-1] > available:
        message = tr(
            "Cannot place {count:,} loggers on the {sites:,} candidates that no flow test opens. "
            "Ask for fewer loggers or tests, or add candidates."
        )
        raise InputError(message.format(count=counts[-1], sites=available))
    return counts


def meter_counts(study: Study, loggers: int) -> int:
    """As many flow meters as were asked for, or as the rest of the budget buys."""
    if not (study.how_many.budget and study.how_many.cost and study.design.meter_cost):
        return study.design.flow_meters
    left = (study.how_many.budget - loggers * study.how_many.cost) / study.design.meter_cost
    return floor(min(max(left + ROUNDING, 0), study.design.flow_meters))


def cost_of(study: Study, loggers: int, meters: int) -> float | None:
    if not study.how_many.cost or (meters and not study.design.meter_cost):
        return None
    return loggers * study.how_many.cost + meters * (study.design.meter_cost or 0.0)

"""What the money buys, and which count to recommend."""

from __future__ import annotations

from dataclasses import astuple
from math import floor

import numpy as np

from ....contract.errors import InputError
from ....contract.result import Layout
from ....contract.study import Study
from ...jobs.job import Job
from ...layouts.count import by_knee
from ...layouts.front import Space
from ...support.limits import MAX_LOGGERS
from .genetic.tuning import Tuning

_ROUNDING = 1e-9
# With a budget and no count, the front goes this far at most.
_MOST_BY_BUDGET = 60


def logger_counts(job: Job, free_sites: int) -> range:
    """The counts of new loggers, pinned ones included."""
    study, counts = job.study, job.counts()
    available = free_sites + len(job.setup.pinned)
    if study.how_many.budget:
        if not study.how_many.cost or (study.design.flow_meters and not study.design.meter_cost):
            what = "a logger (--cost)" if not study.how_many.cost else "a flow meter (--meter-cost)"
            raise InputError(f"To keep to a budget, give the cost of {what}.")
        affordable = floor(
            min(study.how_many.budget / study.how_many.cost + _ROUNDING, MAX_LOGGERS)
        )
        if affordable < counts[0]:
            raise InputError(
                f"A budget of {study.how_many.budget:,.10g} does not buy {counts[0]} at "
                f"{study.how_many.cost:,.10g} a logger."
            )
        if study.how_many.loggers is None:
            counts = range(counts[0], max(min(affordable, _MOST_BY_BUDGET), counts[-1]) + 1)
            if counts[-1] < min(affordable, available):
                job.warn(f"The budget buys more than the {counts[-1]} loggers tried (--loggers).")
    if study.how_many.loggers is None and available >= counts[0]:
        return range(counts[0], min(counts[-1], available) + 1)
    if counts[-1] > available:
        raise InputError(
            f"Cannot place {counts[-1]:,} loggers on the {available:,} candidates that no flow "
            "test opens. Ask for fewer loggers or tests, or add candidates."
        )
    return counts


def meter_counts(study: Study, loggers: int) -> int:
    """As many flow meters as were asked for, or as the rest of the budget buys."""
    if not (study.how_many.budget and study.how_many.cost and study.design.meter_cost):
        return study.design.flow_meters
    left = (study.how_many.budget - loggers * study.how_many.cost) / study.design.meter_cost
    return floor(min(max(left + _ROUNDING, 0), study.design.flow_meters))


def cost_of(study: Study, loggers: int, meters: int) -> float | None:
    if not study.how_many.cost or (meters and not study.design.meter_cost):
        return None
    return loggers * study.how_many.cost + meters * (study.design.meter_cost or 0.0)


def recommend(job: Job, layouts: list[Layout], space: Space, warn: bool) -> tuple[int, str, str]:
    """The count, the rule that chose it, and the reason in words."""
    study = job.study
    if study.how_many.budget:
        layouts = [
            each for each in layouts if each.cost <= study.how_many.budget * (1 + _ROUNDING)
        ] or layouts[:1]
    if study.design.target_accuracy or study.design.target_uncertainty:
        if enough := [each for each in layouts if _meets_targets(study, each)]:
            cheapest = min(enough, key=lambda each: (each.cost or 0, each.count))
            return cheapest.count, "target", "the least that meets the target"
        if warn:
            job.warn("No layout meets the target. Allow more loggers, add tests, or merge groups.")
        return _best(layouts).count, "target", "the nearest to the target"
    if study.how_many.budget:
        return _best(layouts).count, "budget", "the best that the budget buys"
    if len(layouts) == 1:
        return layouts[0].count, "count", "as asked"
    sound = [each for each in layouts if each.accuracy > 0] or layouts
    counts, scores = [each.count for each in sound], [_score(each) for each in sound]
    if study.design.search == "soga":
        return _by_weights(job, sound, space), "weights", "the best by the weights"
    return astuple(by_knee(counts, scores if any(scores) else counts))


def _meets_targets(study: Study, layout: Layout) -> bool:
    sure = (layout.uncertainty_m or np.inf) <= (study.design.target_uncertainty or np.inf)
    return sure and layout.accuracy >= (study.design.target_accuracy or 0) * (1 - _ROUNDING)


def _score(layout: Layout) -> float:
    """Where no layout identifies every group, the pressures may still be predicted."""
    return layout.accuracy or 1e-30 / (layout.uncertainty_m or np.inf)


def _best(layouts: list[Layout]) -> Layout:
    return max(layouts, key=lambda each: (_score(each), each.count))


def _by_weights(job: Job, layouts: list[Layout], space: Space) -> int:
    from .genetic.single import weighted_objective

    tuning = Tuning.of(job.study)
    paid = np.array([each.count - len(job.setup.pinned) for each in layouts])
    accuracy = np.array([each.accuracy for each in layouts])
    return layouts[int(weighted_objective(accuracy, paid, space, tuning).argmax())].count

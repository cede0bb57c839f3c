"""How many loggers to buy: one set of rules for every method."""

from __future__ import annotations

from collections.abc import Sequence
from dataclasses import dataclass

import numpy as np

from ...contract.errors import InputError
from ...contract.result import Layout
from ...contract.study import Study


@dataclass(frozen=True)
class Advice:
    count: int
    rule: str  # the result's `recommended_by`
    reason: str

    @property
    def note(self) -> str:
        return f"Recommended count: {self.count} ({self.reason})."


def check_cost_rule(study: Study) -> None:
    if (study.how_many.cost is None) != (study.how_many.weight is None):
        raise InputError(
            "To weigh a logger's worth against its cost, give both the cost (--cost) and the "
            "worth of a metre of mean Δp (--weight)."
        )


def in_range(study: Study, layouts: Sequence[Layout]) -> Sequence[Layout]:
    """A single count is the top of a range that starts at one."""
    least = study.counts[0] if len(study.counts) > 1 else 0
    return [each for each in layouts if each.count >= least] or layouts


def by_cost(study: Study, layouts: Sequence[Layout]) -> Advice | None:
    """Equation 5 of Van Eeckhout 2022, where the study gives a cost and a weight."""
    cost, weight = study.how_many.cost, study.how_many.weight
    if not (cost and weight):
        return None
    counts, means = [each.count for each in layouts], [each.capped_mean_dp_m for each in layouts]
    count = worth_its_cost(counts, means, cost, weight)
    return _advice(counts, count, "cost", "one more would be worth less than it costs")


def by_budget(counts: Sequence[int], scores: Sequence[float]) -> Advice:
    return Advice(counts[int(np.argmax(scores))], "budget", "the best that the budget buys")


def by_knee(counts: Sequence[int], scores: Sequence[float]) -> Advice:
    reason = "the knee of the curve, after which each logger adds less"
    return _advice(counts, knee(counts, scores), "knee", reason)


def _advice(counts: Sequence[int], count: int, rule: str, reason: str) -> Advice:
    at_top = count == counts[-1]
    return Advice(count, rule, "the most that were tried; more may still pay" if at_top else reason)


def worth_its_cost(
    counts: Sequence[int], mean_dp_m: Sequence[float], cost: float, weight: float
) -> int:
    """Equation 5: the first count after which one more logger is worth less than it costs."""
    gains = weight * np.diff(mean_dp_m)
    return next((count for count, gain in zip(counts, gains) if gain < cost), counts[-1])


def knee(counts: Sequence[int], scores: Sequence[float]) -> int:
    """The count whose score stands highest above the curve's chord. Higher scores are better.

    A curve that never flattens has no knee, and gives the first count that reaches its top.
    """
    best = np.maximum.accumulate(np.asarray(scores, dtype=float))
    above = best - np.interp(counts, [counts[0], counts[-1]], [best[0], best[-1]])
    if above.max() <= 1e-9 * abs(best[-1]):
        return counts[int(best.argmax())]
    return counts[int(above.argmax())]

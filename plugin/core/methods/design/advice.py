"""Which count to recommend."""

from __future__ import annotations

from collections.abc import Mapping
from dataclasses import replace
from typing import Any

import numpy as np

from ....contract.language import tr
from ....contract.result import Layout
from ....contract.study import Study
from ...layouts.count import Advice, Curve, by_gain
from ...support.arrays import IndexArray
from .budget import ROUNDING
from .field.plan import FieldPlan
from .plan import Plan

# Where loggers everywhere would remove less than this share of the uncertainty, a logger is still
# held to a share of this much. Else many would be bought for a gain of millimetres.
_LEAST_SPAN = 0.4


def advise(
    plan: Plan, layouts: list[Layout], ladder: Mapping[int, IndexArray], warn: bool
) -> tuple[int, str, dict[str, Any]]:
    """The count, the reason in words, and the figures of the rule that chose it."""
    job = plan.job
    if not isinstance(plan, FieldPlan):
        advice = _by_request(plan, layouts, warn) or _by_knee(layouts)
        return advice.count, advice.reason * (len(layouts) > 1), {"recommended_by": advice.rule}
    placed = [plan.placed(sites) for sites in ladder.values()]
    figures = {len(each[0]): plan.figures(*each) for each in placed}
    advice = _by_request(plan, layouts, warn) or _by_gain(plan, layouts, figures)
    left_m = {count: each["uncertainty_m"] for count, each in figures.items()}
    shown = {each.count: each.uncertainty_m for each in layouts}
    if advice.count + 1 in shown:  # which another search, or the samples, may have changed
        left_m |= shown
    step = tr("One more would cut the uncertainty from {before} to {after}.")
    curve = Curve(left_m, plan.before_m, plan.least_m, "pressure", step)
    return advice.count, advice.explained(job, curve), advice.figures(job, curve)


def _by_gain(plan: FieldPlan, layouts: list[Layout], figures: Mapping[int, Any]) -> Advice:
    """On the criterion, as a share of what it is with no logger."""
    job, least = plan.job, plan.accuracy_before
    left = {count: least / each["accuracy"] for count, each in figures.items()}
    curve = Curve(left, 1.0, min(least, 1 - _LEAST_SPAN), "share", "")
    advice = by_gain(job, curve, range(layouts[0].count, layouts[-1].count + 1))
    if least > 1 - _LEAST_SPAN and advice.count == curve.enough(job.study.how_many.least_gain):
        reason = tr("Past {count}, each logger cuts the uncertainty by under {gain}.")
        if plan.criterion == "suspects":
            reason = tr(
                "Past {count}, a logger says little of pressures or of the suspected valves."
            )
        gain = f"{100 * job.study.how_many.least_gain * _LEAST_SPAN:.2g}%"
        advice = replace(advice, reason=reason.format(count=advice.count, gain=gain))
    return advice if len(layouts) > 1 else replace(advice, rule="count")


def _by_request(plan: Plan, layouts: list[Layout], warn: bool) -> Advice | None:
    """Where the study has a target, a budget or weights."""
    job, study = plan.job, plan.job.study
    if budget := study.how_many.budget:
        layouts = [x for x in layouts if x.cost <= budget * (1 + ROUNDING)] or layouts[:1]
    if study.design.target_accuracy or study.design.target_uncertainty:
        if enough := [each for each in layouts if _meets_targets(study, each)]:
            cheapest = min(enough, key=lambda each: (each.cost or 0, each.count))
            return _said(
                cheapest.count, "target", tr("{count} is the least that meets the target.")
            )
        if warn:
            job.warn(tr("No layout meets the target. Allow more loggers, or add flow tests."))
        return _said(_best(layouts), "target", tr("{count} comes nearest to the target."))
    if budget:
        return _said(_best(layouts), "budget", tr("{count} is the best that the budget buys."))
    if study.design.search == "soga" and len(layouts) > 1:
        count = _by_weights(plan, _sound(layouts))
        return _said(count, "weights", tr("{count} is the best by the weights."))
    return None


def _sound(layouts: list[Layout]) -> list[Layout]:
    return [each for each in layouts if each.accuracy > 0] or layouts


def _said(count: int, rule: str, reason: str) -> Advice:
    return Advice(count, rule, reason.format(count=count))


def _meets_targets(study: Study, layout: Layout) -> bool:
    sure = (layout.uncertainty_m or np.inf) <= (study.design.target_uncertainty or np.inf)
    return sure and layout.accuracy >= (study.design.target_accuracy or 0) * (1 - ROUNDING)


def _score(layout: Layout) -> float:
    """Where no layout identifies every group, the pressures may still be predicted."""
    return layout.accuracy or 1e-30 / (layout.uncertainty_m or np.inf)


def _best(layouts: list[Layout]) -> int:
    return max(layouts, key=lambda each: (_score(each), each.count)).count


def _by_knee(layouts: list[Layout]) -> Advice:
    """The count whose score stands highest above the curve's chord, or else first at its top."""
    if len(layouts) == 1:
        return Advice(layouts[0].count, "count", "")
    counts, scores = zip(*((each.count, _score(each)) for each in _sound(layouts)))
    best = np.maximum.accumulate(np.array(scores if any(scores) else counts, dtype=float))
    above = best - np.interp(counts, [counts[0], counts[-1]], [best[0], best[-1]])
    count = counts[int((best if above.max() <= ROUNDING * best[-1] else above).argmax())]
    return _said(count, "knee", tr("{count} is the knee of the curve of accuracy."))


def _by_weights(plan: Plan, layouts: list[Layout]) -> int:
    from .genetic.single import weighted_objective

    paid = np.array([each.count - len(plan.pinned) for each in layouts])
    accuracy = np.array([each.accuracy for each in layouts])
    return layouts[int(weighted_objective(accuracy, paid, plan.space, plan.tuning).argmax())].count

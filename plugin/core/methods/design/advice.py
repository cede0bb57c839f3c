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


def curve_of(plan: Plan, best: Mapping[int, IndexArray]) -> Curve | None:
    """The uncertainty left by each count's sites. The papers' has no start, as it has no prior."""
    if not isinstance(plan, FieldPlan) or not best:
        return None
    placed = [plan.placed(sites) for sites in best.values()]
    values = {len(each[0]): plan.figures(*each)["uncertainty_m"] for each in placed}
    step = tr("One more would cut the uncertainty from {before} to {after}.")
    return Curve(values, plan.before_m, plan.least_m, "pressure", step)


def advise(
    plan: Plan, layouts: list[Layout], curve: Curve | None, warn: bool
) -> tuple[int, str, dict[str, Any]]:
    """The count, the reason in words, and the figures of the rule that chose it."""
    job, advice = plan.job, _advice(plan, layouts, curve, warn)
    if curve is None:
        reason = advice.reason if len(layouts) > 1 else ""
        return advice.count, reason, {"recommended_by": advice.rule}
    shown = {each.count: each.uncertainty_m for each in layouts}
    if advice.count + 1 in shown:  # which another search, or the samples, may have changed
        curve = replace(curve, values={**curve.values, **shown})
    return advice.count, advice.explained(job, curve), advice.figures(job, curve)


def _advice(plan: Plan, layouts: list[Layout], curve: Curve | None, warn: bool) -> Advice:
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
    sound = [each for each in layouts if each.accuracy > 0] or layouts
    if study.design.search == "soga" and len(layouts) > 1:
        return _said(_by_weights(plan, sound), "weights", tr("{count} is the best by the weights."))
    if curve is not None:
        advice = by_gain(job, curve, range(layouts[0].count, layouts[-1].count + 1))
        return advice if len(layouts) > 1 else replace(advice, rule="count")
    if len(layouts) == 1:
        return Advice(layouts[0].count, "count", "")
    return _said(_knee(sound), "knee", tr("{count} is the knee of the curve of accuracy."))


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


def _knee(layouts: list[Layout]) -> int:
    """The count whose score stands highest above the curve's chord, or else first at its top."""
    counts, scores = [each.count for each in layouts], [_score(each) for each in layouts]
    best = np.maximum.accumulate(np.array(scores if any(scores) else counts, dtype=float))
    above = best - np.interp(counts, [counts[0], counts[-1]], [best[0], best[-1]])
    return counts[int((best if above.max() <= ROUNDING * best[-1] else above).argmax())]


def _by_weights(plan: Plan, layouts: list[Layout]) -> int:
    from .genetic.single import weighted_objective

    paid = np.array([each.count - len(plan.pinned) for each in layouts])
    accuracy = np.array([each.accuracy for each in layouts])
    return layouts[int(weighted_objective(accuracy, paid, plan.space, plan.tuning).argmax())].count

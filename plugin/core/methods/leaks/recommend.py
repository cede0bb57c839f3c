"""Which count to recommend, and why."""

from __future__ import annotations

from collections.abc import Sequence

from ....contract.result import Layout
from ...layouts.count import knee, worth_its_cost
from ...support.arrays import IndexArray
from .scores import Scorer

_ROUND_OFF = 1e-9


def reaches_target(scorer: Scorer, loggers: IndexArray) -> bool:
    return (
        scorer.objective(loggers, "coverage")
        >= (scorer.job.study.leaks.target_share or 0) - _ROUND_OFF
    )


def recommend(scorer: Scorer, layouts: Sequence[Layout], fewest: int) -> tuple[int, str, str]:
    """The count, its rule's name and the reason. The constraints allow no count below `fewest`."""
    study = scorer.job.study
    if study.leaks.phases:
        return layouts[-1].count, "phases", "all the phases together"
    if study.leaks.target_share:
        return _for_target(scorer, layouts, fewest)
    if len(study.counts) > 1:
        layouts = [each for each in layouts if each.count >= study.counts[0]] or layouts
    if study.leaks.survive_failure and not len(scorer.job.setup.existing):
        # A lone logger leaves nothing when it fails, which would always put the knee at two.
        layouts = [each for each in layouts if each.count > 1] or layouts
    counts = [layout.count for layout in layouts]
    scores = [-each.objective if scorer.method == "locate" else each.objective for each in layouts]
    if study.how_many.cost and study.how_many.weight:
        means = [layout.capped_mean_dp_m for layout in layouts]
        count, rule = (
            worth_its_cost(counts, means, study.how_many.cost, study.how_many.weight),
            "cost",
        )
        why = "one more would be worth less than it costs"
    elif study.how_many.budget:
        return counts[scores.index(max(scores))], "budget", "the best that the budget buys"
    else:
        count, rule = knee(counts, scores), "knee"
        why = "the knee of the curve, after which each logger adds less"
    if (
        scorer.method == "coverage"
        and scores[counts.index(count)] >= scorer.reachable_share - _ROUND_OFF > 0
    ):
        why = "more would notice no more leaks, but could help to locate them"
    elif count == counts[-1]:
        why = "the most that were tried; more may still pay"
    return count, rule, why


def _for_target(scorer: Scorer, layouts: Sequence[Layout], fewest: int) -> tuple[int, str, str]:
    job = scorer.job
    target, network = job.study.leaks.target_share or 0, job.network
    share = f"{job.units.show(target, 'share')} of leaks"
    if reaches_target(scorer, job.setup.existing[:0]):
        job.warn(f"The existing loggers already notice {share}, so no new one is needed.")
    for index, layout in enumerate(layouts):
        if reaches_target(scorer, network.junctions_named(layout.nodes, "Layout")):
            bounds = [
                each.bound if scorer.method == "coverage" else None for each in layouts[:index]
            ]
            proven = layout.count == fewest or (
                not scorer.searched.tried.sample
                and all(bound is not None and bound < target - _ROUND_OFF for bound in bounds)
            )
            how = "proven to be the fewest" if proven else "the fewest found"
            return layout.count, "target", f"{how} that notice {share}"
    job.warn(f"No layout of up to {layouts[-1].count} loggers was found that notices {share}.")
    return layouts[-1].count, "target", f"the most that were tried, and short of {share}"

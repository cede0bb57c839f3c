"""Which count to recommend, and why."""

from __future__ import annotations

from collections.abc import Sequence
from dataclasses import replace

from ....contract.result import Layout
from ...layouts.knee import Advice, by_budget, by_cost, by_knee, in_range
from ...support.arrays import IndexArray
from .scores import Scorer

_ROUND_OFF = 1e-9


def reaches_target(scorer: Scorer, loggers: IndexArray) -> bool:
    return (
        scorer.objective(loggers, "coverage")
        >= (scorer.job.study.leaks.target_share or 0) - _ROUND_OFF
    )


def recommend(scorer: Scorer, layouts: Sequence[Layout], fewest: int) -> Advice:
    """The constraints allow no count below `fewest`."""
    study = scorer.job.study
    if study.leaks.phases:
        return Advice(layouts[-1].count, "phases", "all the phases together")
    if study.leaks.target_share:
        return _for_target(scorer, layouts, fewest)
    layouts = in_range(study, layouts)
    if study.leaks.survive_failure and not len(scorer.job.setup.existing):
        # A lone logger leaves nothing when it fails, which would always put the knee at two.
        layouts = [each for each in layouts if each.count > 1] or layouts
    counts = [layout.count for layout in layouts]
    scores = [-each.objective if scorer.method == "locate" else each.objective for each in layouts]
    advice = by_cost(study, layouts)
    if not advice and study.how_many.budget:
        return by_budget(counts, scores)
    advice = advice or by_knee(counts, scores)
    reached = scores[counts.index(advice.count)]
    if scorer.method == "coverage" and reached >= scorer.reachable_share - _ROUND_OFF > 0:
        why = "more would notice no more leaks, but could help to locate them"
        return replace(advice, reason=why)
    return advice


def _for_target(scorer: Scorer, layouts: Sequence[Layout], fewest: int) -> Advice:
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
            return Advice(layout.count, "target", f"{how} that notice {share}")
    job.warn(f"No layout of up to {layouts[-1].count} loggers was found that notices {share}.")
    return Advice(layouts[-1].count, "target", f"the most that were tried, and short of {share}")

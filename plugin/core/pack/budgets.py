"""The layouts that a smaller or a larger order would buy, placed for the plan's own purpose."""

from __future__ import annotations

from contextlib import suppress
from copy import copy
from math import ceil
from typing import Any

import numpy as np

from ...contract.errors import InputError
from ...contract.language import tr
from ...contract.study import Study, settings_about
from ..jobs.job import Job
from ..methods.design.diagnosis import check_enough_loggers
from ..methods.design.paper import PaperPlan
from ..methods.design.planning import make_plan
from ..methods.design.searches import by_exchange, exchange_front, watching
from ..methods.leaks.planning import best_layouts
from ..methods.leaks.scores import Scorer
from ..methods.leaks.weights import site_costs
from ..methods.svd import command as svd
from ..purposes.judge import Judge
from ..support.arrays import FloatArray, IndexArray
from ..support.limits import MAX_LOGGERS
from .measure import Measure, purpose_of

_MOST_BUDGETS = 3
_COUNTS_PER_BUDGET = 4
_PROOF_SECONDS = 2.0  # the options are for comparison, so nearly the best will do
# Settings that would ask the other commands for more than a quick layout of a given count.
_UNWANTED = (
    *settings_about("leaks"),
    *("demand_error", "logger_noise", "inlet_meter_error", "budget"),
    *("method", "nodes", "cost", "weight", "search", "uncertain", "flow_meters"),
    *("own_layout", "own_meters", "target_accuracy", "target_uncertainty"),
)


def check_budgets(study: Study) -> None:
    if len(study.pack.case_budgets) > _MOST_BUDGETS:
        problem = tr("Give at most {most} budgets to compare (--case-budgets).")
        raise InputError(problem.format(most=_MOST_BUDGETS))
    if study.pack.case_budgets and not (study.how_many.cost or study.leaks.site_costs):
        raise InputError(
            tr("Budgets to compare (--case-budgets) need the cost of a logger (--cost).")
        )


def other_orders(
    judge: Judge, loggers: IndexArray, measure: Measure
) -> list[tuple[str, IndexArray]]:
    """Each with its label: the study's budgets, or else half and half as many again."""
    job, costs = judge.job, site_costs(judge.job)
    if not job.study.pack.case_budgets or costs is None:
        count = len(loggers)
        counts = [count // 2, count + ceil(count / 2)] if count > 1 else [2, 3]
        return [
            (tr("Smaller budget") if len(layout) < count else tr("Larger budget"), layout)
            for layout in _placed(judge, counts, None)
        ]
    orders = []
    for budget in sorted(set(job.study.pack.case_budgets)):
        limit = budget * (1 + 1e-9)
        layouts = _placed(judge, _counts_for(costs[job.candidates], limit), budget)
        if layouts := [each for each in layouts if not costs[each].sum() > limit]:
            best = measure.losses(measure.score(layouts), 0.0).argmin()
            orders.append((tr("Budget of {sum:,.0f}").format(sum=budget), layouts[best]))
        else:
            job.warn(tr("A budget of {sum:,.0f} buys no layout.").format(sum=budget))
    return orders


def _counts_for(costs: FloatArray, budget: float) -> list[int]:
    """Where sites differ in cost, fewer loggers at dearer sites may do better."""
    most = min(int((np.cumsum(np.sort(costs)) <= budget).sum()), MAX_LOGGERS)
    fewest = min(most, int(budget // np.nanmax(costs, initial=1e-9)))
    return sorted(set(np.linspace(fewest, most, _COUNTS_PER_BUDGET).round().astype(int).tolist()))


def _placed(judge: Judge, counts: list[int], budget: float | None) -> list[IndexArray]:
    """A count that no layout can have, under the study's constraints, is left out."""
    job = judge.job
    counts = [count for count in counts if 1 <= count <= min(len(job.candidates), MAX_LOGGERS)]
    purpose, layouts = purpose_of(job.study), []
    # The papers' pipe groups depend on the count.
    is_apart = purpose == "roughness" and job.study.accuracy.errors == "paper"
    for batch in [[count] for count in counts] if is_apart else filter(None, [counts]):
        with suppress(InputError):
            if purpose == "leaks":
                layouts += _for_leaks(judge.leaks, batch, budget)
            else:
                layouts += (_for_roughness if purpose == "roughness" else _for_demands)(
                    judge, batch
                )
    return sorted((layout for layout in layouts if len(layout) in counts), key=len)


def _for_leaks(scorer: Scorer, counts: list[int], budget: float | None) -> list[IndexArray]:
    limited = copy(scorer)
    limited.job = _asking(
        scorer.job, budget=budget, target_share=None, phases=[], proof_seconds=_PROOF_SECONDS
    )
    return list(best_layouts(limited, counts).values())


def _for_demands(judge: Judge, counts: list[int]) -> list[IndexArray]:
    job = _plainly(judge.job, "place", counts, delta_d=judge.demands.delta_d_lps)
    return [job.setup.junctions(layout.nodes, tr("Layout")) for layout in svd.run(job).layouts]


def _for_roughness(judge: Judge, counts: list[int]) -> list[IndexArray]:
    """The search alone, without a design's bounds, maps and comparisons."""
    plan = make_plan(job := _plainly(judge.job, "design", counts))
    if isinstance(plan, PaperPlan):
        check_enough_loggers(plan)
    front = exchange_front(plan)
    by_exchange(plan, front, watching(job.monitor, tr("Trying other numbers of loggers")))
    layouts = (plan.job.network.names(plan.placed(sites)[0]) for sites in front.best.values())
    return [job.setup.junctions(nodes, tr("Layout")) for nodes in layouts]


def _plainly(job: Job, command: str, counts: list[int], **changes: Any) -> Job:
    defaults = Study()
    changes = {name: defaults[name] for name in _UNWANTED} | changes
    return _asking(job, command=command, loggers=f"{counts[0]}-{counts[-1]}", **changes)


def _asking(job: Job, **changes: Any) -> Job:
    """The same working copy and hydraulics, with another question."""
    other = job.variant(**changes)
    other.runner = other.runner.stretch(0.6, 0.8)
    other.monitor = other.runner.monitor
    return other

"""Runs the search that the study names."""

from __future__ import annotations

import time
from collections.abc import Callable

from ....contract.result import Result
from ...layouts.enumeration import enumerate_layouts, layout_count
from ...layouts.front import Front, Watch
from ...support.monitor import Monitor
from .exchange import climb, exchange
from .field.plan import FieldPlan
from .paper import PaperPlan
from .plan import Plan

_SECONDS_BETWEEN_FRONTS = 0.5
_MOST_TIME_ON_FRONTS = 0.15


def exchange_front(plan: Plan) -> Front:
    """Under the error model it has every count that the count rule needs."""
    return Front(plan.ladder if isinstance(plan, FieldPlan) else plan.space, plan.problem.merit)


def by_exchange(plan: Plan, front: Front, watch: Watch) -> dict[int, float | None]:
    starts, seed = plan.job.study.design.exchange_starts, plan.job.study.general.seed
    if isinstance(plan, PaperPlan):
        return exchange(plan.problem, front, starts, seed, watch)
    return climb(plan.problem, front, starts, seed, watch)


def fill_front(plan: Plan, front: Front, watch: Watch) -> dict[int, float | None]:
    """Returns the bounds on accuracy that the search found on its way."""
    study, problem = plan.job.study, plan.problem
    if study.design.search == "enumerate" or layout_count(front.space) == len(front.space.counts):
        proven = enumerate_layouts(front, watch)
        bounds = {n: problem.proven_bound(sites) for n, sites in front.best.items() if proven}
        return {} if None in bounds.values() else bounds
    if study.design.search == "exchange":
        return by_exchange(plan, front, watch)
    from .genetic import moga, nsga2, single

    searches = {"moga": moga.moga, "nsga2": nsga2.nsga2, "soga": single.soga, "ga": single.banovec}
    searches[study.design.search](front, plan.tuning, watch)
    return {}


def watching(
    monitor: Monitor,
    doing: str,
    best_so_far: Callable[[], Result] | None = None,
    some_found: Callable[[], bool] = lambda: True,
) -> Watch:
    """Reports progress, and now and then the best so far, without slowing the search much."""
    due = time.monotonic() + _SECONDS_BETWEEN_FRONTS

    def watch(share: float) -> bool:
        nonlocal due
        monitor.progress(share, doing)
        if best_so_far and some_found() and (start := time.monotonic()) >= due:
            monitor.partial(best_so_far)
            took = time.monotonic() - start
            due = start + max(_SECONDS_BETWEEN_FRONTS, took / _MOST_TIME_ON_FRONTS)
        return monitor.stopping

    return watch

"""The `design` command: loggers that calibrate pipe roughness, and demands with it."""

from __future__ import annotations

from ....contract.errors import InputError
from ....contract.language import tr
from ....contract.result import Result
from ....contract.settings.uncertainty import STOCHASTIC_SEARCHES
from ...jobs.job import Job
from ...layouts.front import Front
from .diagnosis import check_enough_loggers
from .exchange import never_falling
from .field.plan import FieldPlan
from .paper import PaperPlan
from .plan import Plan
from .planning import make_plan
from .report import design_layouts, design_result, own_layout
from .searches import by_exchange, exchange_front, fill_front, watching


def run(job: Job) -> Result:
    asked = job.study.design
    if asked.search == "none" and asked.own_layout is None and asked.own_meters is None:
        raise InputError(tr("With no search, give a layout of your own to score (--own-layout)."))
    plan = make_plan(job)
    if asked.search != "none" and isinstance(plan, PaperPlan):
        check_enough_loggers(plan)
    if job.study.uncertainty.uncertain or asked.search in STOCHASTIC_SEARCHES:
        from .uncertainty import command

        return plan.lifted(command.run(plan))
    if asked.search == "none":
        return plan.lifted(design_result(plan, [own_layout(plan)], evaluations=1, ladder={}))
    return plan.lifted(_searched(plan))


def _searched(plan: Plan) -> Result:
    monitor, doing = plan.job.monitor, tr("Searching for layouts")
    ours = plan.job.study.design.search == "exchange"
    ladder = exchange_front(plan)
    front = ladder if ours else Front(plan.space, plan.problem.merit)

    def best_so_far() -> Result:
        layouts = design_layouts(plan, front.best)
        return plan.lifted(
            design_result(plan, layouts, front.evaluations, ladder.best, final=False)
        )

    def some_found() -> bool:
        return any(count in front.best for count in plan.space.counts)

    rival = isinstance(plan, FieldPlan) and not ours
    if rival:  # the count is the same whichever search finds its layout
        by_exchange(plan, ladder, watching(monitor.stretch(0.15, 0.3), doing))
    watch = watching(monitor.stretch(0.3 if rival else 0.15, 0.9), doing, best_so_far, some_found)
    bounds = fill_front(plan, front, watch)
    if rival:
        never_falling(plan.problem, front)
    monitor.progress(0.9, tr("Comparing with other methods"))
    if not monitor.stopping and any(bounds.get(count) is None for count in plan.space.counts):
        proven = {count: bound for count, bound in bounds.items() if bound is not None}
        bounds = plan.relaxed_bounds() | proven
    layouts = design_layouts(plan, front.best, bounds)
    return design_result(plan, layouts, front.evaluations, ladder.best)

"""The `design` command: loggers that calibrate pipe roughness, and demands with it."""

from __future__ import annotations

from ....contract.errors import InputError
from ....contract.result import Result
from ....contract.settings.uncertainty import STOCHASTIC_SEARCHES
from ...jobs.job import Job
from ...layouts.front import Front
from .diagnosis import check_enough_loggers
from .plan import Plan, make_plan
from .report import design_layouts, design_result, own_layout
from .searches import fill_front, relaxed_bounds, watching


def run(job: Job) -> Result:
    study = job.study
    if (
        study.design.search == "none"
        and study.design.own_layout is None
        and study.design.own_meters is None
    ):
        raise InputError("With no search, give a layout of your own to score (--own-layout).")
    plan = make_plan(job)
    if study.design.search != "none":
        check_enough_loggers(plan)
    if study.uncertainty.uncertain or study.design.search in STOCHASTIC_SEARCHES:
        from .uncertainty import command

        return plan.lifted(command.run(plan))
    if study.design.search == "none":
        return plan.lifted(design_result(plan, [own_layout(plan)], evaluations=1))
    return plan.lifted(_searched(plan))


def _searched(plan: Plan) -> Result:
    front, monitor = Front(plan.space, plan.problem.merit), plan.job.monitor

    def best_so_far() -> Result:
        layouts = design_layouts(plan, front.best)
        return plan.lifted(design_result(plan, layouts, front.evaluations, final=False))

    watch = watching(monitor.stretch(0.15, 0.9), "Searching for layouts", best_so_far)
    bounds = fill_front(plan, front, watch)
    monitor.progress(0.9, "Comparing with other methods")
    if not (bounds or monitor.stopping):
        bounds = relaxed_bounds(plan)
    return design_result(plan, design_layouts(plan, front.best, bounds), front.evaluations)

"""The figures of any layout on the study's criterion."""

from __future__ import annotations

from collections.abc import Callable
from typing import Any

from ...jobs.job import Job
from ...support.arrays import IndexArray
from .planning import make_plan


def layout_scorer(job: Job, most: int) -> Callable[[IndexArray], dict[str, Any]]:
    """`accuracy` and `uncertainty_m` of any layout of new loggers.

    Under the papers' errors, the pipe groups are those that `most` loggers can identify.
    """
    plan = make_plan(job, None if job.study.command == "design" else range(most, most + 1))

    def figures(layout: IndexArray) -> dict[str, Any]:
        return plan.figures(plan.skeleton.stands_for[layout] if plan.skeleton else layout)

    return figures

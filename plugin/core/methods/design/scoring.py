"""The figures of any layout on the study's criterion."""

from __future__ import annotations

from collections.abc import Callable
from typing import Any

import numpy as np

from ...jobs.job import Job
from ...support.arrays import IndexArray
from .plan import Plan, make_plan
from .problem import Assessment


def layout_scorer(job: Job, most: int) -> Callable[[IndexArray], dict[str, Any]]:
    """The headline of any layout of new loggers. The pipe groups are those of `most` loggers."""
    plan = make_plan(job, None if job.study.command == "design" else range(most, most + 1))

    def figures(layout: IndexArray) -> dict[str, Any]:
        sites = plan.skeleton.stands_for[layout] if plan.skeleton else layout
        return headline(plan, plan.assess(sites))

    return figures


def headline(plan: Plan, assessment: Assessment) -> dict[str, Any]:
    """Kapelan's table 5. A figure that the layout leaves unbounded is None."""
    sd = assessment.prediction_sd(plan.problem.predictions)
    figures = {
        "uncertainty_m": sd.mean(),
        "largest_uncertainty_m": sd.max(),
        "mean_variance_m2": np.mean(sd**2),
        "largest_variance_m2": sd.max() ** 2,
        "total_variance_m2": np.sum(sd**2),
    }
    return {"accuracy": assessment.accuracy} | {k: bounded(v) for k, v in figures.items()}


def bounded(value: float) -> float | None:
    return float(value) if np.isfinite(value) else None

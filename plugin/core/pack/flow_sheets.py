"""The study's flow tests, with what each logger should show."""

from __future__ import annotations

from dataclasses import replace

import numpy as np

from ..hydraulics.frozen import FrozenModel
from ..jobs.job import Job
from ..support.arrays import IndexArray
from .plan import FlowSheet


def flow_sheets(job: Job, loggers: IndexArray) -> list[FlowSheet]:
    if not (job.study.loads.flow_tests or job.study.loads.auto_flow_tests):
        return []
    from ..methods.design.flow_tests import planned_tests

    rest, sheets = job.reference, []
    watching = np.concatenate([loggers, job.setup.existing])
    with FrozenModel(job.network) as model:
        for test in planned_tests(job, layout=loggers):
            demand = rest.demand_lps.copy()
            demand[test.hydrant] += test.flow_lps
            model.forget()
            opened = model.solve(replace(rest.conditions, demand_lps=demand))
            drop = rest.pressure_m - opened.pressure_m
            sheets.append(
                FlowSheet(
                    test,
                    {
                        site: (float(rest.pressure_m[site]), float(drop[site]))
                        for site in watching[rest.usable[watching]].tolist()
                    },
                )
            )
    return sheets

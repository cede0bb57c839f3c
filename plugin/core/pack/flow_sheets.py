"""The study's flow tests, with what each logger should show."""

from __future__ import annotations

from dataclasses import replace

import numpy as np

from ..export.points import when_tested
from ..hydraulics.frozen import FrozenModel
from ..jobs.job import Job
from ..methods.design.flow_tests import planned_tests
from ..methods.design.loads import conditions_at
from ..support.arrays import IndexArray
from .plan import FlowSheet


def flow_sheets(job: Job, loggers: IndexArray) -> list[FlowSheet]:
    if not (job.study.loads.flow_tests or job.study.loads.auto_flow_tests):
        return []
    sheets = []
    watching = np.concatenate([loggers, job.setup.existing])
    with FrozenModel(job.network) as model:
        for test in planned_tests(job, layout=loggers):
            model.forget()
            rest = model.solve(conditions_at(job, test.numbers["time_s"]))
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
    return sorted(sheets, key=lambda sheet: when_tested(sheet.test.numbers))

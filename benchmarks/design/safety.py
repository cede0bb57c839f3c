"""Flow tests, run in EPANET on networks that are wrong as the error model says."""

from __future__ import annotations

from collections.abc import Iterator
from dataclasses import replace
from pathlib import Path
from typing import Any

import numpy as np

import loggerplan
from loggerplan.plugin.core.hydraulics.frozen import FrozenModel
from loggerplan.plugin.core.jobs.job import Job
from loggerplan.plugin.core.methods.design.flow_tests import planned_tests
from loggerplan.plugin.core.methods.design.hydrants import ALLOWED_FALL_M
from loggerplan.plugin.core.methods.design.programme import FlowTest
from loggerplan.plugin.core.parameters.unknowns import unknowns_of
from loggerplan.plugin.core.run.session import Session
from loggerplan.plugin.core.support.arrays import FloatArray

from ..measure import Finding

_NETWORKS = 200
_MOST = 0.05


def run(name: str, model: Path, **settings: Any) -> Iterator[Finding]:
    study = loggerplan.Study.build("design", model, {"preset": "field-test", **settings})
    job, on_paper = (Session().job(study.changed(errors=each)) for each in ("field", "paper"))
    tests = planned_tests(job)
    ours, theirs = trial(job, tests, _NETWORKS), trial(job, planned_tests(on_paper), _NETWORKS)
    for column, what in enumerate(("a customer falls under the limit", "the crew must stop")):
        share = ours[:, column].max()
        yield Finding(
            f"{name}, the worst of {len(tests)} flow tests: {what}",
            f"{share:.1%} of wrong networks (sized on paper: {theirs[:, column].max():.0%})",
            f"at most {_MOST:.0%}",
            bool(share <= _MOST),
        )


def trial(job: Job, tests: list[FlowTest], networks: int) -> FloatArray:
    """[test, 2] the shares of wrong networks in which it breaks the limit, and reaches its stop.

    A customer who is under the limit with no hydrant open may lose a little.
    """
    unknowns, rng = unknowns_of(job), np.random.default_rng(1)
    errors, limit_m = unknowns.errors, job.study.loads.min_pressure
    customers = job.usable & (job.network.base_demand_lps > 0)
    outcomes = np.zeros((len(tests), 2))
    with FrozenModel(job.network) as model:
        for outcome, test in zip(outcomes, tests):
            load = test.load(job)
            lost_m = unknowns.at(load.solve(model)).lost_m[test.gauge]
            for _ in range(networks):
                wrong = unknowns.draw(rng)
                (conditions,) = wrong.conditions([load.conditions])
                rest = model.solve(conditions, wrong.roughness).pressure_m
                opened = replace(load, conditions=conditions).solve(model, wrong.roughness)
                under = opened.pressure_m < np.minimum(limit_m, rest - ALLOWED_FALL_M)
                misread = errors.draw_site_errors(rng, np.array([[lost_m]]), [0]).item()
                gauge_m = opened.pressure_m[test.gauge] + misread
                outcome += under[customers].any(), gauge_m < test.numbers["stop_pressure_m"]
    return outcomes / networks

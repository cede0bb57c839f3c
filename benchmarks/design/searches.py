"""`exchange` against the papers' searches and baselines, at the size of Kapelan's real case."""

from __future__ import annotations

from collections.abc import Callable, Iterator, Mapping
from functools import partial
from typing import Any

import numpy as np
from threadpoolctl import threadpool_limits

import loggerplan
from loggerplan.plugin.core.layouts.front import Front
from loggerplan.plugin.core.methods.design.baselines import baseline_layouts
from loggerplan.plugin.core.methods.design.exchange import exchange
from loggerplan.plugin.core.methods.design.genetic.moga import moga
from loggerplan.plugin.core.methods.design.genetic.nsga2 import nsga2
from loggerplan.plugin.core.methods.design.genetic.single import banovec, soga
from loggerplan.plugin.core.methods.design.genetic.tuning import Tuning
from loggerplan.plugin.core.methods.design.plan import Plan
from loggerplan.plugin.core.methods.design.planning import make_plan
from loggerplan.plugin.core.network.model import Network
from loggerplan.plugin.core.run.session import Session
from loggerplan.plugin.core.support.arrays import FloatArray, IndexArray

from .measure import Finding, network_file, run_command, timed

_CANDIDATES, _GROUPS, _COUNTS = 451, 14, "10-30"
_TOLERANCE = 0.001
_NSGA2 = "NSGA-II (100 x 2,000)"
_GENETIC: dict[str, Callable[[Front], None]] = {
    _NSGA2: partial(nsga2, tuning=Tuning(population=100, generations=2000)),
    "MOGA": partial(moga, tuning=Tuning()),
    "SOGA": partial(soga, tuning=Tuning()),
    "steady-state GA": partial(banovec, tuning=Tuning()),
    "simple GA": partial(banovec, tuning=Tuning(ga_scheme="simple")),
}


def run() -> Iterator[Finding]:
    study = kapelan_sized_study()
    with threadpool_limits(1):
        for criterion in ("prediction", "d"):
            yield from _race(make_plan(Session().job(study.changed(criterion=criterion))))
    for name in ("ky4.inp", "Net6.inp"):
        for label, flags in (("defaults", []), ("field test", ["--preset", "field-test"])):
            whole = run_command(["design", network_file(name), "--json", *flags])
            measured = f"{whole.seconds:.1f} s, {whole.peak_gb:.2f} GB"
            yield Finding(f"{name[:-4]}, the whole `design` process, {label}", measured)


def kapelan_sized_study() -> loggerplan.Study:
    """On ky4, as Kapelan's network is not public."""
    model = str(network_file("ky4.inp"))
    job = Session().job(loggerplan.Study("design", model, at="0"))
    candidates = np.random.default_rng(0).choice(job.candidates, _CANDIDATES, replace=False)
    settings: dict[str, Any] = {
        "candidates": job.network.names(candidates),
        "pipe_groups": _by_diameter_and_side(job.network),
        "demand_factors": [0.6, 1, 1.4],
    }
    return job.study.changed(loggers=_COUNTS, **settings)


def _by_diameter_and_side(network: Network) -> dict[str, str]:
    """Each of the seven diameters, in its western and its eastern half."""
    pipes = np.flatnonzero(network.is_pipe)
    east = network.xy[network.link_nodes[pipes], 0].mean(axis=1)
    sizes = network.diameter_m[pipes].round(3)
    return {
        network.link_ids[pipe]: f"{size} {'east' if x > np.median(east[sizes == size]) else 'west'}"
        for pipe, size, x in zip(pipes, sizes, east)
    }


def _race(plan: Plan) -> Iterator[Finding]:
    problem, counts = plan.problem, plan.space.counts
    assert problem.rows.shape == (_CANDIDATES, 3, _GROUPS)
    case = f"`{problem.criterion}`, exchange against"

    def accuracies(layouts: Mapping[int, IndexArray]) -> FloatArray:
        return np.array([problem.assess(layouts[count]).accuracy for count in counts])

    front = Front(plan.space, problem.merit)
    bounds, our_seconds = timed(partial(exchange, problem, front))
    ours = accuracies(front.best)
    for name, search in _GENETIC.items():
        rival = Front(plan.space, problem.merit)
        seconds = timed(partial(search, rival))[1]
        yield _no_worse(f"{case} {name}", accuracies(rival.best) / ours, f", in {seconds:.1f} s")
        if name == _NSGA2:
            share = our_seconds / seconds
            measured = f"{share:.2f} of its time ({our_seconds:.1f} s against {seconds:.1f} s)"
            yield Finding(f"{case} {name}: time", measured, "at most a third", share <= 1 / 3)
    sensitivity = np.abs(plan.jacobians.pressure[plan.instruments.junctions]).sum(axis=1)
    for name, layouts in baseline_layouts(sensitivity, sensitivity[:0], counts).items():
        yield _no_worse(f"{case} {name}", accuracies(layouts) / ours)
    gaps = 1 - ours / np.array([bounds[count] for count in counts])
    measured = f"within {gaps[0]:.1%} at 10 loggers, and {gaps[5:].max():.1%} from 15 up"
    yield Finding(f"{case} its bound", measured)


def _no_worse(case: str, ratios: FloatArray, more: str = "") -> Finding:
    measured = f"it reaches {ratios.min():.2%} to {ratios.max():.2%} of exchange's accuracy{more}"
    met = bool(ratios.max() <= 1 + _TOLERANCE)
    return Finding(case, measured, f"at most {1 + _TOLERANCE:.1%} at every count", met)

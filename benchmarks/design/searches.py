"""`exchange` against the papers' searches and baselines, and what the error model costs."""

from __future__ import annotations

from collections.abc import Callable, Iterator, Mapping
from functools import partial
from typing import Any

import numpy as np
from threadpoolctl import threadpool_limits

import loggerplan
from loggerplan.plugin.core.layouts.front import Front, unwatched
from loggerplan.plugin.core.methods.design.baselines import baseline_layouts
from loggerplan.plugin.core.methods.design.genetic.moga import moga
from loggerplan.plugin.core.methods.design.genetic.nsga2 import nsga2
from loggerplan.plugin.core.methods.design.genetic.tuning import Tuning
from loggerplan.plugin.core.methods.design.planning import make_plan
from loggerplan.plugin.core.methods.design.searches import by_exchange, exchange_front
from loggerplan.plugin.core.network.model import Network
from loggerplan.plugin.core.run.session import Session
from loggerplan.plugin.core.support.arrays import FloatArray, IndexArray

from ..measure import Finding, network_file, run_command, timed

_CANDIDATES, _GROUPS, _COUNTS = 451, 14, "10-30"
_TOLERANCE = 0.001
_NSGA2 = "NSGA-II"
_GENETIC: dict[str, Callable[[Front], None]] = {
    _NSGA2: partial(nsga2, tuning=Tuning(generations=500)),
    "MOGA": partial(moga, tuning=Tuning()),
}


def run() -> Iterator[Finding]:
    with threadpool_limits(1):
        yield from _race("Kapelan's size", kapelan_sized_study(), _GENETIC)
        defaults = loggerplan.Study("design", network_file("ky4.inp"))
        yield from _race("ky4, defaults", defaults, {_NSGA2: partial(nsga2, tuning=Tuning())})
    ours, papers = (
        run_command(["design", network_file("Net6.inp"), "--json", "--errors", errors])
        for errors in ("field", "paper")
    )
    yield Finding(
        "Net6, the whole `design` process, against `--errors paper`",
        f"{ours.seconds / papers.seconds:.1f} times its time ({ours.seconds:.1f} s against "
        f"{papers.seconds:.1f} s), {ours.peak_gb:.2f} GB",
        "at most 3 times",
        ours.seconds <= 3 * papers.seconds,
    )


def kapelan_sized_study() -> loggerplan.Study:
    """On ky4, as Kapelan's network is not public."""
    model = str(network_file("ky4.inp"))
    job = Session().job(loggerplan.Study("design", model, at="0", errors="paper"))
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


def _race(
    name: str, study: loggerplan.Study, rivals: Mapping[str, Callable[[Front], None]]
) -> Iterator[Finding]:
    plan = make_plan(Session().job(study))
    counts, case = plan.space.counts, f"{name}: exchange against"

    def accuracies(layouts: Mapping[int, IndexArray]) -> FloatArray:
        return np.array([plan.figures(*plan.placed(layouts[n]))["accuracy"] for n in counts])

    front = exchange_front(plan)
    our_seconds = timed(partial(by_exchange, plan, front, unwatched))[1]
    ours = accuracies(front.best)
    for rival, search in rivals.items():
        theirs = Front(plan.space, plan.problem.merit)
        ratio = timed(partial(search, theirs))[1] / our_seconds
        more = f", in {ratio:.1f} times its time"
        yield _no_worse(f"{case} {rival}", accuracies(theirs.best) / ours, more)
    sensitivity = np.abs(plan.jacobians.pressure[plan.instruments.junctions]).sum(axis=1)
    baselines = baseline_layouts(sensitivity, sensitivity[:0], counts).values()
    best = np.max([accuracies(layouts) for layouts in baselines], axis=0)
    yield _no_worse(f"{case} the best of the five baselines", best / ours)
    bounds = plan.relaxed_bounds()
    gaps = 1 - ours / np.array([bounds[count] for count in counts])
    measured = f"within {gaps[0]:.1%} at {counts[0]}, and {gaps[-1]:.1%} at {counts[-1]} loggers"
    yield Finding(f"{case} its bound", measured)


def _no_worse(case: str, ratios: FloatArray, more: str = "") -> Finding:
    measured = f"it reaches {ratios.min():.2%} to {ratios.max():.2%} of exchange's accuracy{more}"
    met = bool(ratios.max() <= 1 + _TOLERANCE)
    return Finding(case, measured, f"at most {1 + _TOLERANCE:.1%} at every count", met)

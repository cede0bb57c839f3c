"""The usual way to calibrate: a genetic algorithm that runs EPANET for every candidate."""

from __future__ import annotations

import time
from collections.abc import Iterator
from dataclasses import replace
from pathlib import Path

import numpy as np
from pymoo.algorithms.soo.nonconvex.ga import GA
from pymoo.core.problem import Problem

from loggerplan import Study
from loggerplan.plugin.core.calibrate.fit.calibration import quick_fit
from loggerplan.plugin.core.calibrate.fit.patching import patched
from loggerplan.plugin.core.hydraulics.conditions import DAY_S
from loggerplan.plugin.core.network.epanet import Link, Node, Project
from loggerplan.plugin.core.network.read import document_of
from loggerplan.plugin.core.network.write import write_model
from loggerplan.plugin.core.readings.assembly import read_campaign
from loggerplan.plugin.core.support.arrays import FloatArray

from ..measure import Finding
from .exning import DAY, District, rms

_TIMES_AS_LONG, _POPULATION = 100, 100


def run(folder: Path) -> Iterator[Finding]:
    """Both fit roughness and offsets to the first day. Times are the processor's."""
    district = District()
    network, study = district.network, Study("calibrate", district.model, **district.first_day)
    campaign = read_campaign(study, network)
    campaign = replace(campaign, records=[x.part(x.times_s < DAY_S) for x in campaign.records])
    start = time.process_time()
    fitted = quick_fit(network, campaign, [each.used for each in campaign.records])
    seconds = time.process_time() - start
    write_model(patched(document_of(network), network, fitted.changes), folder / "quick.inp")
    ours = district.later_error_m(folder / "quick.inp", fitted.offsets_m)
    theirs, spent, runs = _evolved(district, ours, _TIMES_AS_LONG * seconds)
    yield Finding(
        "Exning: the fit alone against pymoo's GA on every pipe's C, by RMSE on days 2 to 4",
        f"{ours:.3f} m in {seconds:.2f} s; the GA {theirs:.3f} m after {spent / seconds:.0f}x "
        f"as long ({runs:,} runs)",
        f"{_TIMES_AS_LONG}x, at no greater error",
        spent >= _TIMES_AS_LONG * seconds,
    )


def _evolved(district: District, goal_m: float, seconds: float) -> tuple[float, float, int]:
    """Until it meets the goal or runs out of time: its best later error, its time and its runs."""
    pipes = np.flatnonzero(district.network.is_pipe)
    problem = Problem(n_var=len(pipes), n_obj=1, xl=30.0, xu=160.0)
    search = GA(pop_size=_POPULATION).setup(problem, seed=0, termination=("n_gen", 10**9))
    best, spent, runs = np.inf, 0.0, 0
    with Project(district.network.text) as project:
        project.open_solver()

        def errors(roughness: FloatArray, hours: int) -> FloatArray:
            """Less each logger's offset, which is its mean error on the first day."""
            project.set_link_values(Link.ROUGHNESS, pipes, roughness)
            project.call("initH", 0)
            found = district.head_m[:hours].copy()
            for hour in range(hours):
                project.call(
                    "setnodevalue", district.inlet + 1, Node.ELEVATION, district.inlet_m[hour]
                )
                project.seconds("runH")
                found[hour] -= project.node_values(Node.HEAD)[district.nodes]
                project.seconds("nextH")
            return found - found[:DAY].mean(axis=0)

        while spent < seconds and best > goal_m:
            start, population = time.process_time(), search.ask()
            population.set("F", np.array([[rms(errors(x, DAY))] for x in population.get("X")]))
            search.tell(infills=population)
            spent, runs = spent + time.process_time() - start, runs + len(population)
            best = min(best, rms(errors(search.opt[0].X, len(district.head_m))[DAY:]))
    return best, spent, runs

"""Leaks to be located: EPANET solves each at a random size, with an error in every demand."""

from __future__ import annotations

from dataclasses import dataclass, replace
from math import ceil

import numpy as np

from ....contract.errors import SolveError
from ...hydraulics.frozen import FrozenModel
from ...hydraulics.point import WorkingPoint
from ...hydraulics.probe import Probe
from ...network.model import Network
from ...support.arrays import BoolArray, FloatArray, IndexArray
from ...support.parallel import Runner

_LEAST_TRIALS = 900
_MOST_REPEATS = 20
# Setting every demand costs more than a solve, so several leaks share one set of errors.
_DEMAND_DRAWS = 48
_TASKS = 4


@dataclass(frozen=True)
class TrialPlan:
    junctions: IndexArray
    sites: IndexArray  # ascending
    sizes: tuple[float, float]  # flows, or emitters' flows at 1 m
    emitter: bool
    demand_error: float
    seed: int


@dataclass(frozen=True)
class Trials:
    rows: IndexArray  # [trial] its leak, as a position in the plan's junctions
    change_m: FloatArray  # [time, trial, site] against the model's own pressures
    failed: int


def run_trials(
    network: Network, points: list[WorkingPoint], plan: TrialPlan, runner: Runner
) -> Trials:
    rng, count = np.random.default_rng([plan.seed, 1]), len(plan.junctions)
    rows = rng.permutation(
        np.tile(np.arange(count), min(ceil(_LEAST_TRIALS / count), _MOST_REPEATS))
    )
    sizes = rng.uniform(*plan.sizes, len(rows))
    batches = np.array_split(np.arange(len(rows)), _TASKS)
    tasks = [(network, points, plan, rows[each], sizes[each], n) for n, each in enumerate(batches)]
    changes, solved = zip(*runner.map(_solve_in_turn, tasks, "Trying leaks to locate"))
    kept = np.concatenate(solved)
    if not kept.any():
        raise SolveError(
            f"{network.name} does not solve with any of the leaks to locate. "
            "Choose smaller ones (--leak-min and --leak-max)."
        )
    return Trials(rows[kept], np.concatenate(changes, axis=1)[:, kept], int((~kept).sum()))


def _solve_in_turn(
    network: Network,
    points: list[WorkingPoint],
    plan: TrialPlan,
    rows: IndexArray,
    sizes: FloatArray,
    task: int,
) -> tuple[FloatArray, BoolArray]:
    rng = np.random.default_rng([plan.seed, 2, task])
    change = np.zeros((len(points), len(rows), len(plan.sites)), np.float32)
    solved = np.zeros((len(points), len(rows)), dtype=bool)
    with FrozenModel(network) as model:
        for time, point in enumerate(points):
            for trials in np.array_split(np.arange(len(rows)), _DEMAND_DRAWS // _TASKS):
                factors = rng.normal(1.0, plan.demand_error, network.junction_count).clip(min=0)
                demands = point.demand_lps * np.where(point.demand_lps > 0, factors, 1.0)
                try:
                    real = model.solve(replace(point.conditions, demand_lps=demands))
                    probe = Probe(model, real)
                except SolveError:
                    continue
                drift, seeing = real.pressure_m - point.pressure_m, point.usable & real.usable
                for trial in trials.tolist():
                    junction = int(plan.junctions[rows[trial]])
                    leak = float(sizes[trial]) * seeing[junction]
                    if (found := probe.change(junction, leak, plan.emitter)) is not None:
                        change[time, trial] = ((found + drift) * seeing)[plan.sites]
                        solved[time, trial] = True
    return change, np.logical_and.reduce(solved)

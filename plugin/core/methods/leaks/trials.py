"""Leaks to be located: EPANET solves each at a random size, in a network unlike the model."""

from __future__ import annotations

from dataclasses import dataclass, replace
from math import ceil
from typing import NamedTuple

import numpy as np

from ....contract.errors import SolveError
from ....contract.language import tr
from ...hydraulics.conditions import Conditions
from ...hydraulics.frozen import FrozenModel
from ...hydraulics.point import WorkingPoint
from ...hydraulics.probe import Probe
from ...network.model import Network
from ...parameters.departures import departed
from ...parameters.unknowns import Unknowns
from ...support.arrays import BoolArray, FloatArray, IndexArray
from ...support.parallel import Runner

_LEAST_TRIALS = 900
_MOST_REPEATS = 20
# Setting every demand costs more than a solve, so several leaks share one set of errors.
_DRAWS = 48
_TASKS = 4


@dataclass(frozen=True)
class TrialPlan:
    junctions: IndexArray
    sites: IndexArray  # ascending
    sizes: tuple[float, float]  # flows, or emitters' flows at 1 m
    emitter: bool
    demand_error: float
    seed: int
    against_history: bool = False


@dataclass(frozen=True)
class Trials:
    rows: IndexArray  # [trial] its leak, as a position in the plan's junctions
    change_m: FloatArray  # [time, trial, site] against the model's pressures, or the usual ones
    failed: int


class Reality(NamedTuple):
    """One real network at one time."""

    conditions: Conditions
    roughness: FloatArray | None = None
    usual: Conditions | None = None  # what its readings are compared with, unless the model


def run_trials(
    network: Network,
    points: list[WorkingPoint],
    plan: TrialPlan,
    runner: Runner,
    unknowns: Unknowns | None = None,
) -> Trials:
    """With `unknowns` the whole error model is drawn, and else only the plan's error in demands."""
    rng, count = np.random.default_rng([plan.seed, 1]), len(plan.junctions)
    rows = rng.permutation(
        np.tile(np.arange(count), min(ceil(_LEAST_TRIALS / count), _MOST_REPEATS))
    )
    sizes = rng.uniform(*plan.sizes, len(rows))
    batches = np.array_split(np.arange(len(rows)), _TASKS)
    tasks = [
        (network, points, plan, unknowns, rows[each], sizes[each], n)
        for n, each in enumerate(batches)
    ]
    changes, solved = zip(*runner.map(_solve_in_turn, tasks, tr("Trying leaks to locate")))
    kept = np.concatenate(solved)
    if not kept.any():
        raise SolveError(
            tr(
                "{model} does not solve with any of the leaks to locate. "
                "Choose smaller ones (--leak-min and --leak-max)."
            ).format(model=network.name)
        )
    return Trials(rows[kept], np.concatenate(changes, axis=1)[:, kept], int((~kept).sum()))


def _solve_in_turn(
    network: Network,
    points: list[WorkingPoint],
    plan: TrialPlan,
    unknowns: Unknowns | None,
    rows: IndexArray,
    sizes: FloatArray,
    task: int,
) -> tuple[FloatArray, BoolArray]:
    rng = np.random.default_rng([plan.seed, 2, task])
    change = np.zeros((len(points), len(rows), len(plan.sites)), np.float32)
    solved = np.zeros((len(points), len(rows)), dtype=bool)
    draws = np.array_split(np.arange(len(rows)), _DRAWS // _TASKS)
    if unknowns:
        days = [_wrong_day(unknowns, points, plan.against_history, rng) for _ in draws]
        by_time = [list(each) for each in zip(*days)]
    else:
        by_time = [[_wrong_demands(at, plan.demand_error, rng) for _ in draws] for at in points]
    with FrozenModel(network) as model:
        for time, (point, realities) in enumerate(zip(points, by_time)):
            for trials, (conditions, roughness, usual) in zip(draws, realities):
                try:
                    expected = model.solve(usual, roughness) if usual else point
                    real = model.solve(conditions, roughness)
                    probe = Probe(model, real)
                except SolveError:
                    continue
                drift = real.pressure_m - expected.pressure_m
                seeing = point.usable & real.usable & expected.usable
                for trial in trials.tolist():
                    junction = int(plan.junctions[rows[trial]])
                    leak = float(sizes[trial]) * seeing[junction]
                    if (found := probe.change(junction, leak, plan.emitter)) is not None:
                        change[time, trial] = ((found + drift) * seeing)[plan.sites]
                        solved[time, trial] = True
    return change, np.logical_and.reduce(solved)


def _wrong_demands(point: WorkingPoint, error: float, rng: np.random.Generator) -> Reality:
    factors = rng.normal(1.0, error, len(point.demand_lps)).clip(min=0)
    demands = point.demand_lps * np.where(point.demand_lps > 0, factors, 1.0)
    return Reality(replace(point.conditions, demand_lps=demands))


def _wrong_day(
    unknowns: Unknowns, points: list[WorkingPoint], against_history: bool, rng: np.random.Generator
) -> list[Reality]:
    wrong, modelled = unknowns.draw(rng), [point.conditions for point in points]
    return [
        Reality(
            today,
            wrong.roughness,
            departed(unknowns.network, each, wrong.departures) if against_history else None,
        )
        for each, today in zip(modelled, wrong.conditions(modelled))
    ]

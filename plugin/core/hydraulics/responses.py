"""What an extra flow at one junction does to every pressure, by nonlinear solves.

Most are solved in batches. EPANET solves those that may switch a pump or valve, and all of them
where the model is small, has outflows that depend on pressure, or fails a spot check.
"""

from __future__ import annotations

from contextlib import suppress
from dataclasses import dataclass
from weakref import WeakKeyDictionary

import numpy as np

from ...contract.language import tr
from ..network.model import Network
from ..support.arrays import BoolArray, FloatArray, IndexArray
from ..support.limits import require_memory
from ..support.parallel import Runner
from .batch import BatchSolver
from .elimination import TooMeshed
from .frozen import FrozenModel
from .point import WorkingPoint
from .probe import Probe

_BATCHES_FROM_JUNCTIONS = 200
_CASES_AT_ONCE = 192
_ENTRIES_AT_ONCE = 16_000_000
_SPOT_CHECKS = 3
_SPOT_FLOW_LPS = 0.5
_BATCHES_PER_TASK = 3  # where they are small: a task may have to open the model
_MOST_TASKS = 64


@dataclass(frozen=True, repr=False)
class Responses:
    """A row for each junction in `sources`, a column for each in `sites`. Both ascend."""

    sources: IndexArray
    sites: IndexArray
    change_m: FloatArray  # [source, site], signed, float32
    largest_m: FloatArray  # [source] Δp_meas*: the largest change at any usable junction
    unstable: BoolArray  # [source]: no trustworthy solve; its row and Δp_meas* are 0

    def at(self, sites: IndexArray) -> FloatArray:
        """[source, site] signed changes at these junctions."""
        return self.change_m[:, np.searchsorted(self.sites, sites)]


def respond(
    network: Network,
    point: WorkingPoint,
    size: float,
    sources: IndexArray,
    sites: IndexArray,
    runner: Runner | None = None,
    emitter: bool = False,
) -> Responses:
    """`size` is a flow in L/s, or an emitter's flow at 1 m of pressure."""
    shape = len(sources), len(sites)
    require_memory(
        4.0 * shape[0] * shape[1],
        tr("Trying a flow at {junctions:,} junctions for {sites:,} sites").format(
            junctions=shape[0], sites=shape[1]
        ),
        tr("Choose fewer candidates, or limit the study to one DMA."),
    )
    change, largest = np.zeros(shape, np.float32), np.zeros(len(sources))
    solver, per_task = batch_solver(network, point), _CASES_AT_ONCE
    if solver:
        per_task = min(per_task, _BATCHES_PER_TASK * _at_once(solver))
    task_count = min(len(sources) // per_task + 1, _MOST_TASKS)
    order = np.argsort(solver.root[sources] if solver else sources, kind="stable")
    batches = np.array_split(order, task_count)
    tasks = [(network, point, solver, size, emitter, sources[rows], sites) for rows in batches]
    outcomes = (runner or Runner()).map(
        _respond_in_turn, tasks, tr("Trying a flow at each junction")
    )
    for rows, outcome in zip(batches, outcomes):
        change[rows], largest[rows] = outcome
    unstable = np.isnan(largest)
    return Responses(sources, sites, change, np.where(unstable, 0.0, largest), unstable)


def _at_once(solver: BatchSolver) -> int:
    return max(min(_CASES_AT_ONCE, _ENTRIES_AT_ONCE // solver.entries_per_case), 8)


def _respond_in_turn(
    network: Network,
    point: WorkingPoint,
    solver: BatchSolver | None,
    size: float,
    emitter: bool,
    sources: IndexArray,
    sites: IndexArray,
) -> tuple[FloatArray, FloatArray]:
    change = np.zeros((len(sources), len(sites)), np.float32)
    largest = np.full(len(sources), np.nan)
    if solver:
        for rows in np.array_split(np.arange(len(sources)), len(sources) // _at_once(solver) + 1):
            found, trusted = solver.solve(sources[rows], size, emitter)
            rows, found = rows[trusted], found[trusted]
            change[rows], largest[rows] = found.take(sites, 1), np.abs(found).max(axis=1)
    if len(left := np.flatnonzero(np.isnan(largest))):
        with FrozenModel(network) as model:
            probe = Probe(model, point)
            for row in left:
                if (one := probe.change(int(sources[row]), size, emitter)) is not None:
                    change[row], largest[row] = one[sites], np.abs(one).max()
    return change, largest


_SOLVERS: WeakKeyDictionary[WorkingPoint, BatchSolver | None] = WeakKeyDictionary()


def batch_solver(network: Network, point: WorkingPoint) -> BatchSolver | None:
    """None where EPANET must solve every case."""
    if point not in _SOLVERS:
        _SOLVERS[point] = None
        if network.junction_count >= _BATCHES_FROM_JUNCTIONS and point.usable.any():
            with FrozenModel(network) as model, suppress(TooMeshed):
                if not model.outflows.depend_on_pressure:
                    solver = BatchSolver(model, point)
                    _SOLVERS[point] = (
                        solver if _agrees(solver, Probe(model, point), point) else None
                    )
    return _SOLVERS[point]


def _agrees(solver: BatchSolver, probe: Probe, point: WorkingPoint) -> bool:
    """With EPANET, at a few junctions. Its own round-off reaches 0.3 mm on some models."""
    sources = np.random.default_rng(0).choice(np.flatnonzero(point.usable), _SPOT_CHECKS)
    found, trusted = solver.solve(sources, _SPOT_FLOW_LPS, emitter=False)
    for source, ours in zip(sources[trusted].tolist(), found[trusted]):
        theirs = probe.change(source, _SPOT_FLOW_LPS)
        if theirs is not None and (abs(ours - theirs) > np.maximum(abs(theirs) / 100, 5e-4)).any():
            return False
    return True

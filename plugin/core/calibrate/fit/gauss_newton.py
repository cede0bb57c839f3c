"""The most probable unknowns, by Gauss-Newton in the space of the readings."""

from __future__ import annotations

from dataclasses import dataclass

import numpy as np
from scipy.linalg import cho_solve

from ...hydraulics.frozen import FrozenModel
from ...support.arrays import FloatArray
from ...support.monitor import Monitor
from .linear import Linear, Sizes, factor
from .priors import Kind
from .steady import Solved, solve

_MOST_ITERATIONS = 12
_RESIZINGS = 3  # in each iteration
_LONGEST_STEP = 1.5  # of any pipe's log resistance
_HALVINGS = 5
_SETTLED = 0.5  # of log evidence


@dataclass(frozen=True, eq=False, repr=False)
class Fit:
    solved: Solved
    sizes: Sizes
    linear: Linear  # about the estimate before the last step, which was small
    log_evidence: float  # by Laplace's approximation, less a constant


def fit(
    model: FrozenModel, solved: Solved, sizes: Sizes, monitor: Monitor, resize: bool = True
) -> Fit:
    """From `solved`. With `resize`, the sizes of the errors are fitted too."""
    best: Fit | None = None
    for _ in range(_MOST_ITERATIONS):
        linear = Linear(solved)
        for _ in range(_RESIZINGS * resize):
            sizes = linear.resized(sizes)
        root, variance = linear.root(sizes), sizes.of(solved.estimate)
        variance[solved.estimate.kind == Kind.UNWRITTEN] = 0
        aim = variance * (cho_solve((root, True), linear.unexplained) @ linear.rows)
        cost = _Cost(factor(linear.nuisance(sizes)), variance)
        before, solved = solved, _towards(aim, model, solved, cost)
        evidence = -cost(solved) / 2 - np.log(np.diag(root)).sum()
        evidence += sizes.log_prior(solved.estimate)
        moved = (cost(before) - cost(solved)) / 2
        if best and resize:
            moved = max(moved, abs(evidence - best.log_evidence))
        best = Fit(solved, sizes, linear, float(evidence))
        if moved < _SETTLED or monitor.stopping:
            break
    return Fit(solved, sizes, linear, float(evidence))


@dataclass(frozen=True)
class _Cost:
    """Twice the negative log posterior."""

    root: FloatArray
    variance: FloatArray

    def __call__(self, solved: Solved) -> float:
        misfit, free = solved.misfit, self.variance > 0
        prior = (solved.estimate.values[free] ** 2 / self.variance[free]).sum()
        return float(misfit @ cho_solve((self.root, True), misfit, check_finite=False) + prior)


def _towards(aim: FloatArray, model: FrozenModel, start: Solved, cost: _Cost) -> Solved:
    """As far as lowers the cost."""
    estimate, network = start.estimate, model.network
    change = (estimate.with_values(aim).unbounded - estimate.unbounded)[: len(network.link_ids)]
    share = _LONGEST_STEP / np.abs(change[network.is_pipe]).max(initial=_LONGEST_STEP)
    least = cost(start)
    for _ in range(_HALVINGS):
        trial = estimate.with_values(estimate.values + share * (aim - estimate.values))
        if (solved := solve(model, trial, start.observations)) and cost(solved) < least:
            return solved
        share /= 2
    return start

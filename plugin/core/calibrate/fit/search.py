"""The most probable unknowns, by Gauss-Newton with a cap on each step and a line search."""

from __future__ import annotations

from collections.abc import Sequence
from contextlib import suppress
from dataclasses import dataclass

import numpy as np
from scipy.linalg import cholesky, solve_triangular

from ....contract.errors import SolveError
from ...support.arrays import BoolArray, FloatArray, IndexArray
from ...support.monitor import Monitor
from .evidence import Linear, Sizes
from .forward import Forward, Slopes, Trial
from .noise import noise_of
from .space import Defect, Role

_MOST_STEPS = 15
_LONGEST_STEP = 1.5  # in the log of any resistance
_SHORTENINGS = (1.0, 0.4, 0.15, 0.05)
_SETTLED = 1.0  # the gain in twice the log of the probability
_NEAR = 30.0
_RESIZINGS = 4


@dataclass(frozen=True, eq=False, repr=False)
class Estimate:
    trial: Trial
    linear: Linear  # at the trial, or one short step before it
    by_loss: FloatArray  # [row, link]
    log_evidence: float


@dataclass(eq=False, repr=False)
class Search:
    forward: Forward
    targets: FloatArray  # [sensor, load] what the trials' readings should be
    rows: BoolArray  # [sensor, load] those that count
    tanks: IndexArray  # the nodes of those that were not measured
    monitor: Monitor

    def fit(
        self,
        unknowns: FloatArray,
        defects: Sequence[Defect],
        sizes: Sizes,
        strict: bool = False,
        steps: int = _MOST_STEPS,
    ) -> Estimate:
        """From these unknowns. If `strict`, a misfit that lasts is not put down to noise."""
        trial = self.forward.trial(unknowns, defects)
        gain = np.inf
        for _ in range(steps):
            slopes = self.forward.slopes(trial)
            linear = self.linearised(trial, slopes, sizes, strict)
            # Far from the answer, what the linear model cannot reach would pass for noise.
            is_near = gain < _NEAR
            linear.resize(_RESIZINGS * is_near)
            sizes = linear.sizes
            trial, cost, gain = self._step(trial, linear)
            if (is_near and gain < _SETTLED) or self.monitor.stopping:
                break
        return Estimate(trial, linear, slopes.by_loss[self.rows], linear.log_volume - cost / 2)

    def linearised(
        self, trial: Trial, slopes: Slopes, sizes: Sizes, strict: bool = False, every: bool = False
    ) -> Linear:
        """In the unknowns that a model can hold, or in `every` one."""
        rows = self.rows
        steady = slopes.steady[rows] * (self.forward.space.saved | every)
        innovation = self.misfit(trial) + steady @ trial.unknowns
        noise = noise_of(self.forward, trial, slopes, rows, self.tanks)
        if strict:
            noise = noise.without_excuses(np.nonzero(rows)[0] < len(self.forward.loads.junctions))
        return Linear(steady, innovation, noise, self.forward.space, np.nonzero(rows)[0], sizes)

    def misfit(self, trial: Trial) -> FloatArray:
        return (self.targets - trial.readings)[self.rows]

    def _step(self, trial: Trial, linear: Linear) -> tuple[Trial, float, float]:
        """A better trial if there is one, its cost, and how much lower that is."""
        root = cholesky(linear.covariance, lower=True, check_finite=False)

        def cost_of(each: Trial) -> float:
            white = solve_triangular(root, self.misfit(each), lower=True, check_finite=False)
            return float(white @ white + (each.unknowns**2 / linear.variances).sum())

        space, before = self.forward.space, cost_of(trial)
        step = linear.unknowns - trial.unknowns
        hoped = linear.weights @ linear.covariance @ linear.weights
        if before - hoped - (linear.unknowns**2 / linear.variances).sum() < _SETTLED:
            return trial, before, 0.0
        resisting = np.isin(space.role, (Role.GROUP, Role.PIPE, Role.THROTTLE))
        step /= max(np.abs(space.matrix @ (step * resisting)).max() / _LONGEST_STEP, 1.0)
        for share in _SHORTENINGS:
            with suppress(SolveError):
                tried = self.forward.trial(trial.unknowns + share * step, trial.defects)
                if (cost := cost_of(tried)) < before + _SETTLED / 10:
                    return tried, cost, before - cost
        return trial, before, 0.0

"""What the readings left unknown: of each parameter, and of the pressure at every junction."""

from __future__ import annotations

from functools import cached_property
from typing import NamedTuple

import numpy as np
from scipy.linalg import cholesky, solve_triangular
from scipy.sparse import csr_array

from ...parameters.errors import ErrorModel
from ...parameters.unknowns import Unknowns
from ...support.arrays import BoolArray, FloatArray
from .calibration import Calibration, Fitted
from .evidence import Family, Sizes
from .noise import unmeasured_level_m
from .search import Estimate

NINETY = 1.645  # standard deviations either side, that hold 90%
_INFORMED = 0.9  # of the prior's standard deviation, at most, is left
_SAMPLES, _RESIZINGS = 600, 10
_ROWS_AT_ONCE = 4000
_MOST_AVERAGING = 4.0


class Spread(NamedTuple):
    """Standard deviations."""

    before: FloatArray
    after: FloatArray

    @property
    def informed(self) -> BoolArray:
        return self.after < _INFORMED * self.before


class Posterior:
    """At the saved fit, with every unknown free again: demands that stayed are still in doubt."""

    def __init__(self, work: Calibration, estimate: Estimate, sizes: Sizes, fitted: Fitted) -> None:
        self._work, self.trial, self._fitted = work, estimate.trial, fitted
        linear = work.search.linearised(
            self.trial, work.forward.slopes(self.trial), sizes, every=True
        )
        linear.resize(_RESIZINGS)
        self._linear, self._deviations = linear, np.sqrt(linear.variances)
        self._white = solve_triangular(linear.root, linear.slopes * self._deviations, lower=True)

    def spread(self, rows: csr_array) -> Spread:
        """Of each of these [value, unknown] sums of the unknowns."""
        rows = csr_array(rows * self._deviations)
        before, learnt = (rows * rows).sum(axis=1), np.zeros(rows.shape[0])
        for start in range(0, len(before), _ROWS_AT_ONCE):
            some = slice(start, start + _ROWS_AT_ONCE)
            learnt[some] = ((rows[some] @ self._white.T) ** 2).sum(axis=1)
        return Spread(np.sqrt(before), np.sqrt(np.maximum(before - learnt, 0)))

    @cached_property
    def errors(self) -> ErrorModel:
        """As the readings show them. Passing errors are those of one reading, not of a mean."""
        size, single = np.sqrt(self._linear.sizes.family), self._averaging()
        return (
            self._work.space.unknowns.errors.scaled(
                size[Family.MODEL], "group_resistance", "pipe_resistance"
            )
            .scaled(size[Family.DEMAND] * single, "passing_group_demand", "passing_junction_demand")
            .scaled(size[Family.LEVEL], "level_m")
            .scaled(size[Family.OFFSET], "offset_m")
            .scaled(size[Family.NOISE] * single, "noise_m")
            .scaled(size[Family.STRUCTURE], "structure_share")
        )

    def pressure_deviation_m(self, load: int) -> FloatArray:
        """[junction], by sampling: the exact one would take a solve for each junction."""
        work, rng, errors = self._work, np.random.default_rng(0), self.errors
        space, network, linear = work.space, work.network, self._linear
        links, count = len(network.link_ids), network.junction_count
        drawn = rng.standard_normal((len(self._deviations), _SAMPLES))
        noise = cholesky(linear.covariance, lower=True) @ rng.standard_normal(
            (len(self._white), _SAMPLES)
        )
        seen = self._white @ drawn + solve_triangular(linear.root, noise, lower=True)
        drawn = (drawn - self._white.T @ seen) * self._deviations[:, None]
        departures, _, daily, throttles = space.values(drawn)
        departures[links : links + count] += daily[
            space.unknowns.demand_group, work.loads.slots[load]
        ]
        passing = Unknowns.of(network, errors, demand_group=space.unknowns.demand_group).passing
        departures += passing @ rng.standard_normal((passing.shape[1], _SAMPLES))
        tanks, size = work.search.tanks, np.sqrt(linear.sizes.family[Family.OPERATION])
        level = size * unmeasured_level_m(self.trial, tanks)
        departures[links + tanks] += level[:, None] * rng.standard_normal((len(tanks), _SAMPLES))
        losses = np.zeros((links, _SAMPLES))
        for at, (link, loss_m) in enumerate(work.forward.throttle_losses(self.trial, load)):
            losses[link], departures[link] = loss_m * throttles[at], 0.0
        sensitivity = work.forward.sensitivity(self.trial, load)
        heads = sensitivity.response(departures)[0]
        heads += sensitivity.linear.respond(np.zeros((count, _SAMPLES)), losses)[0]
        return np.hypot(np.sqrt(np.mean(heads**2, axis=1)), errors.structure_m(sensitivity.lost_m))

    def _averaging(self) -> float:
        """How much wider single readings scatter than the fit's noise, which is that of means."""
        loads, search = self._work.loads, self._work.search
        variance, loggers = np.zeros(search.rows.shape), len(loads.junctions)
        variance[search.rows] = np.diag(self._linear.covariance)
        if not (expected := (variance * loads.counts)[:loggers].sum()):
            return 1.0
        ratio = self._work.mean_square(self._fitted) * loads.counts[:loggers].sum() / expected
        return float(np.clip(np.sqrt(ratio), 1, _MOST_AVERAGING))

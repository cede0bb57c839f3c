"""The fit made linear, in the space of the readings, with the errors' sizes that they suggest.

The sizes are those of the greatest evidence (the marginal likelihood), held near the error
model's by a prior of their own. Offsets, devices and each sensor's noise have a size each, which
gives them heavy tails: one logger on the wrong level bends no roughness.
"""

from __future__ import annotations

from dataclasses import dataclass, replace
from enum import IntEnum

import numpy as np
from scipy.linalg import cho_solve, cholesky
from scipy.linalg.lapack import dpotri

from ...support.arrays import BoolArray, FloatArray, IndexArray
from .bounds import BoundedFit
from .noise import Noise
from .space import Role, Space

_DOUBT = 2.0  # the scale of a Cauchy prior on the log of a family's variance
_LEAST, _LEAST_OPTIONAL, _MOST = 0.01, 1e-4, 25.0
_SETTLED = 0.1
_TAIL = 3.0  # degrees of freedom


class Family(IntEnum):
    """Errors whose size is estimated together."""

    MODEL = 0  # roughness
    OFFSET = 1
    DAILY = 2
    NOISE = 3
    STRUCTURE = 4
    DEMAND = 5  # passing
    OPERATION = 6
    LEVEL = 7


@dataclass(frozen=True, eq=False, repr=False)
class Sizes:
    """Multipliers on the error model's variances."""

    family: FloatArray
    unknown: FloatArray
    sensor: FloatArray
    given: BoolArray  # [family] the user's own figure, which stays

    def variances(self, role: IndexArray) -> FloatArray:
        """[unknown]."""
        by_role = np.ones(len(Role))
        by_role[[Role.GROUP, Role.PIPE]] = self.family[Family.MODEL]
        # Good roughness speaks for good demands. Bad roughness does not free them.
        by_role[[Role.JUNCTION, Role.ZONE]] = min(self.family[Family.MODEL], 1.0)
        by_role[[Role.OFFSET, Role.DAILY]] = self.family[[Family.OFFSET, Family.DAILY]]
        return by_role[role] * self.unknown

    @property
    def log_prior(self) -> float:
        own = np.concatenate([self.unknown, self.sensor])
        tails = _TAIL * (np.log(own) + 1 / own - 1).sum()
        return -float(np.log1p((np.log(self.family) / _DOUBT) ** 2).sum() + tails / 2)


class Linear:
    """innovation = slopes @ unknowns + noise, where the unknowns' prior mean is 0."""

    def __init__(
        self,
        slopes: FloatArray,
        innovation: FloatArray,
        noise: Noise,
        space: Space,
        sensor: IndexArray,
        sizes: Sizes,
    ) -> None:
        """`slopes` is [row, unknown], and `sensor` is [row]."""
        self.slopes, self.innovation, self.sensor = slopes, innovation, sensor
        self._noise, self._role, self._bounds = noise, space.role, space.bounds
        self.weights: FloatArray = np.zeros(len(innovation))
        self._few = np.flatnonzero((space.role > Role.ZONE) & slopes.any(axis=0))
        by_pipes = slopes[:, space.role <= Role.PIPE]
        by_demand = slopes[:, ~space.saved & slopes.any(axis=0)]
        self._model, self._demands = by_pipes @ by_pipes.T, by_demand @ by_demand.T
        self._take(sizes)

    def solve(self, rows: FloatArray) -> FloatArray:
        """The inverse of the innovation's covariance, times [row, ...]."""
        return cho_solve((self.root, True), rows, check_finite=False)

    @property
    def log_volume(self) -> float:
        """The part of the log of the evidence that does not depend on how well the fit meets."""
        return self.sizes.log_prior - float(np.log(np.diag(self.root)).sum())

    def inverse(self) -> FloatArray:
        lower = dpotri(self.root, lower=True)[0]
        return lower + np.tril(lower, -1).T

    def resize(self, most: int) -> None:
        """Until the sizes settle, in at most so many updates."""
        for _ in range(most):
            if self._update() < _SETTLED:
                break

    def _update(self) -> float:
        """One of MacKay's updates of the sizes. Returns the largest change of a family's log."""
        sizes, few, inverse = self.sizes, self._few, self.inverse()
        weights = self.weights
        squares = self.unknowns**2 / self.variances
        # Of each part: the squared size that the fit gives it, and how many values it determines.
        square, count = np.zeros((2, len(Family)))
        for family, part in self._parts.items():
            square[family], count[family] = weights @ part @ weights, np.vdot(inverse, part)
        square[Family.MODEL] = squares[self._role <= Role.PIPE].sum()
        count[Family.MODEL] = np.vdot(inverse, self._model) * sizes.family[Family.MODEL]
        columns, variance, own_square = self.slopes[:, few], self.variances[few], squares[few]
        own_count = variance * ((inverse @ columns) * columns).sum(axis=0)
        for family, role in ((Family.OFFSET, Role.OFFSET), (Family.DAILY, Role.DAILY)):
            members = self._role[few] == role
            square[family], count[family] = own_square[members].sum(), own_count[members].sum()
        found = np.where(sizes.given, sizes.family, _family_sizes(sizes.family, square, count))
        unknown, tailed = sizes.unknown.copy(), self._role[few] <= Role.OFFSET
        unknown[few[tailed]] = _tailed(unknown[few], own_square, own_count)[tailed]
        by_sensor = (
            np.bincount(self.sensor, each, len(sizes.sensor)).astype(float)
            for each in (weights * (self._own @ weights), (inverse * self._own).sum(axis=1))
        )
        sensor = _tailed(sizes.sensor, *by_sensor)
        self._take(replace(sizes, family=found, unknown=unknown, sensor=sensor))
        return float(np.abs(np.log(found / sizes.family)).max())

    def _take(self, sizes: Sizes) -> None:
        noise, family, own = self._noise, sizes.family, sizes.sensor[self.sensor, None]
        self.sizes, self.variances = sizes, sizes.variances(self._role)
        loggers = noise.loggers * (own * family[Family.NOISE])
        structure = (noise.passing_structure + noise.steady_structure) * family[Family.STRUCTURE]
        meters = noise.meters * own
        self._own = loggers + meters
        self._parts = {
            Family.NOISE: loggers,
            Family.STRUCTURE: structure,
            Family.DEMAND: noise.demand * family[Family.DEMAND],
            Family.LEVEL: noise.levels * family[Family.LEVEL],
            Family.OPERATION: noise.operation * family[Family.OPERATION],
        }
        self.covariance = sum(self._parts.values(), meters)  # of the noise alone
        columns = self.slopes[:, self._few] * np.sqrt(self.variances[self._few])
        whole = self.covariance + self._model * family[Family.MODEL] + columns @ columns.T
        whole += self._demands * min(family[Family.MODEL], 1.0)
        self.root = cholesky(whole, lower=True, check_finite=False)
        fit = BoundedFit(
            self._bounds, self.slopes, self.innovation, self.variances, self.covariance, whole
        )
        self.weights, self.unknowns, *_ = fit.solve(self.weights)


def _family_sizes(now: FloatArray, square: FloatArray, count: FloatArray) -> FloatArray:
    """Where square × now / size = count + the prior's pull, by Newton's method."""
    log = np.log(now)
    for _ in range(8):
        left, stiffness = square * now * np.exp(-log), 4 / (_DOUBT**2 + log**2)
        log += np.clip((left - count - stiffness * log) / (left + stiffness), -1, 1)
    # Every network has roughness, offsets and noise. The other errors may be absent.
    least = np.where(np.arange(len(Family)) > Family.NOISE, _LEAST_OPTIONAL, _LEAST)
    return np.exp(log).clip(least, _MOST)


def _tailed(now: FloatArray, square: FloatArray, count: FloatArray) -> FloatArray:
    return (square * now + _TAIL) / (np.maximum(count, 0) + _TAIL)

"""The readings as a linear function of the unknowns, and how large their errors turn out to be.

There are more unknowns than readings, so all the algebra is on [reading, reading] covariances.
"""

from __future__ import annotations

from dataclasses import dataclass, field, replace

import numpy as np
from scipy.linalg import cholesky, lapack

from ...support.arrays import FloatArray
from .estimate import Estimate
from .priors import Kind
from .steady import Solved

# The error model's sizes count as this many observations against the campaign's own. For an
# unknown that has a size to itself, that makes its prior Student's t, whose tails are heavy.
_CONFIDENCE = 3.0
_LEAST_NOISE = 1e-3  # of its variance
_ALONE = (Kind.SETTING, Kind.OFFSET, Kind.THROTTLE, Kind.ZONE)
PIPES, UNWRITTEN, PASSING, STRUCTURE, PASSING_STRUCTURE = range(5)


@dataclass(frozen=True, eq=False, repr=False)
class Sizes:
    """Variances, as multiples of the error model's."""

    unknowns: FloatArray  # [unknown]; those of the pipes and the unwritten ones are in `shared`
    noise: FloatArray  # [sensor]
    shared: FloatArray = field(default_factory=lambda: np.ones(5))

    @classmethod
    def assumed(cls, estimate: Estimate, sensors: int) -> Sizes:
        return cls(np.ones(len(estimate.values)), np.ones(sensors))

    def of(self, estimate: Estimate) -> FloatArray:
        """[unknown], with any throttle that is new."""
        sizes = np.append(self.unknowns, np.ones(len(estimate.values) - len(self.unknowns)))
        sizes[estimate.kind == Kind.PIPE] = self.shared[PIPES]
        sizes[estimate.kind == Kind.UNWRITTEN] = self.shared[UNWRITTEN]
        return sizes

    def log_prior(self, estimate: Estimate) -> float:
        sizes, kind = self.of(estimate), estimate.kind
        families = [sizes[kind == each][:1] for each in (Kind.GROUP, Kind.HOUR)]
        every = np.concatenate([sizes[np.isin(kind, _ALONE)], *families, self.noise, self.shared])
        every = every[every > 0]
        return float(-_CONFIDENCE / 2 * (np.log(every) + 1 / every - 1).sum())


class Linear:
    def __init__(self, solved: Solved, bounded: bool = True) -> None:
        self.solved = solved
        estimate, observations = solved.estimate, solved.observations
        sensors, errors, kind = observations.sensors, estimate.priors.errors, estimate.kind
        known, loggers = np.isfinite(observations.target), len(sensors.junctions)
        self.sensor, load = np.nonzero(known)
        self.rows = np.empty((len(load), len(kind)))
        self.by_loss = np.empty((len(load), len(estimate.added_loss)))
        passing = np.empty((len(load), estimate.priors.passing.shape[1]))
        self.lost_m = np.zeros(known.shape)
        for each in range(known.shape[1]):
            sensitivity = solved.sensitivity(each)
            rows = solved.rows(each, sensitivity, sensors.junctions, sensors.links, bounded)
            for whole, part in zip((self.rows, passing, self.by_loss), rows):
                whole[load == each] = part[known[:, each]]
            self.lost_m[:loggers, each] = sensitivity.lost_m[sensors.junctions]
        is_head = self.sensor < loggers
        offsets = np.flatnonzero(kind == Kind.OFFSET)[self.sensor[is_head]]
        self.rows[is_head, offsets] = estimate.priors.freedom.offset_m[self.sensor[is_head]]

        pipes, self._first = np.searchsorted(kind, [Kind.UNWRITTEN, Kind.GROUP])
        own_site = self.sensor[:, None] == self.sensor
        fading = observations.correlation[np.ix_(load, load)]
        flow = np.where(is_head, 0.0, solved.values[known])
        growing = errors.structure_m(self.lost_m[known]) + errors.meter_share * flow
        half = np.outer(growing, growing / 2) * own_site
        noise = np.where(is_head, errors.noise_m, errors.meter_lps)
        self._noise = np.outer(noise, noise) * own_site * fading
        self._shared = np.array(
            [
                _gram(self.rows[:, :pipes]),
                _gram(self.rows[:, pipes : self._first]),
                _gram(passing) * fading,
                half,
                half * fading,
            ]
        )

    @property
    def unexplained(self) -> FloatArray:
        """[reading] the misfit that there would be, to first order, with every unknown at 0."""
        return self.solved.misfit + self.rows @ self.solved.estimate.values

    def nuisance(self, sizes: Sizes) -> FloatArray:
        """The covariance of all that the fitted model will not hold."""
        shared = np.tensordot(sizes.shared[1:], self._shared[1:], 1)
        return shared + self._noise * sizes.noise[self.sensor]

    def written(self, sizes: Sizes) -> FloatArray:
        few = self.rows[:, self._first :] * np.sqrt(sizes.of(self.solved.estimate)[self._first :])
        return sizes.shared[PIPES] * self._shared[PIPES] + _gram(few)

    def root(self, sizes: Sizes) -> FloatArray:
        """The lower Cholesky factor of the readings' whole covariance."""
        return factor(self.nuisance(sizes) + self.written(sizes))

    def resized(self, sizes: Sizes) -> Sizes:
        """One step towards the sizes that make the readings most probable (MacKay 1992)."""
        estimate, precision = self.solved.estimate, inverse(self.root(sizes))
        weights = precision @ self.unexplained
        seen = np.outer(weights, weights)
        flat = self._shared.reshape(len(self._shared), -1)
        shared = _resized(sizes.shared, flat @ seen.ravel(), flat @ precision.ravel())
        by_sensor = (
            np.bincount(self.sensor, (self._noise * each).sum(axis=1), len(sizes.noise))
            for each in (seen, precision)
        )
        noise = np.maximum(_resized(sizes.noise, *by_sensor), _LEAST_NOISE)
        few, kind = self.rows[:, self._first :], estimate.kind[self._first :]
        family = np.where(np.isin(kind, _ALONE), len(Kind) + np.arange(len(kind)), kind)
        by_family = (
            np.bincount(family, each)[family]
            for each in ((weights @ few) ** 2, (precision @ few * few).sum(axis=0))
        )
        unknowns = sizes.of(estimate)
        unknowns[self._first :] = _resized(unknowns[self._first :], *by_family)
        return replace(sizes, unknowns=unknowns, noise=noise, shared=shared)


def factor(covariance: FloatArray) -> FloatArray:
    """Changes `covariance` by a hair, against round-off."""
    covariance[np.diag_indices_from(covariance)] *= 1 + 1e-10
    return cholesky(covariance, lower=True, check_finite=False)


def inverse(root: FloatArray) -> FloatArray:
    lower = lapack.dpotri(root, lower=True)[0]
    return lower + np.tril(lower, -1).T


def _gram(rows: FloatArray) -> FloatArray:
    return rows @ rows.T


def _resized(size: FloatArray, seen: FloatArray, expected: FloatArray) -> FloatArray:
    return (size**2 * seen + _CONFIDENCE) / (size * expected + _CONFIDENCE)

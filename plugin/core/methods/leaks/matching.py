"""Which junction's signature matches a set of readings best."""

from __future__ import annotations

from collections.abc import Iterator

import numpy as np
from scipy.linalg import solve_triangular

from ...support.arrays import FloatArray, IndexArray

_CELLS_AT_ONCE = 50_000
_NEGLIGIBLE = 30.0


def whitened(changes: FloatArray, covariances: list[FloatArray]) -> FloatArray:
    """[row, reading] of unit, independent noise, from [channel, row, logger] changes."""
    channels = [
        solve_triangular(np.linalg.cholesky(covariance), change.T.astype(float), lower=True).T
        for change, covariance in zip(changes, covariances)
    ]
    return np.hstack(channels)


def fits(readings: FloatArray, smallest: FloatArray, largest: FloatArray) -> Iterator[FloatArray]:
    """In batches, [reading, suspect] the logarithm of how much likelier its leak is than none.

    All are whitened changes. A leak's size is unknown, so a suspect's signature is the nearest
    point of the line from its `smallest` leak's changes to its `largest`.
    """
    span = largest - smallest
    length = np.maximum(np.linalg.norm(span, axis=1), 1e-12)
    direction = span / length[:, None]
    start_along, half_square = (smallest * direction).sum(axis=1), (smallest**2).sum(axis=1) / 2
    step = max(_CELLS_AT_ONCE // len(smallest), 16)
    for first in range(0, len(readings), step):
        batch = readings[first : first + step]
        along = batch @ direction.T - start_along
        reach = np.clip(along, 0, length)
        yield batch @ smallest.T - half_square + reach * (along - reach / 2)


def best_match(readings: FloatArray, smallest: FloatArray, largest: FloatArray) -> IndexArray:
    """[reading] the most likely suspect."""
    return np.concatenate([fit.argmax(axis=1) for fit in fits(readings, smallest, largest)])


def likelihoods(fit: FloatArray, weights: FloatArray) -> FloatArray:
    """[reading, suspect] in proportion to the chance that the leak is there."""
    relative = np.maximum(fit - fit.max(axis=1, keepdims=True), -_NEGLIGIBLE)
    return np.exp(relative, dtype=np.float32) * weights.astype(np.float32)

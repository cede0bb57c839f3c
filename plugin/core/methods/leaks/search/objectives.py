"""What a search maximises."""

from __future__ import annotations

from collections.abc import Callable
from typing import Any, Protocol

import numpy as np
from numpy.typing import NDArray

from ....support.arrays import BoolArray, FloatArray, IndexArray

# What a site is worth for a leak: true or false, a chance, or a Δp.
Values = NDArray[Any]
_CELLS_AT_ONCE = 100_000
# Of two layouts that are as good after a failure, the better one without it wins.
_INTACT_SHARE = 1e-7


class Objective(Protocol):
    def value(self, layout: IndexArray) -> float: ...

    def with_each(self, layout: IndexArray, sites: IndexArray) -> FloatArray:
        """[site] the value of `layout` with that one site more."""

    def shortlist(self, layout: IndexArray, allowed: BoolArray) -> IndexArray:
        """Those of the allowed sites that are worth a call of `with_each`."""


def gains_over(values: Values, weights: FloatArray, levels: FloatArray) -> FloatArray:
    """[site] Σ weight × max(value − level, 0) over the rows of [leak, site] values."""
    gains, step = np.zeros(values.shape[1]), max(_CELLS_AT_ONCE // max(values.shape[1], 1), 1)
    weights, levels = weights.astype(np.float32), levels.astype(np.float32)
    if values.dtype == bool:  # a leak is then worth the same to every site that notices it
        counting = np.flatnonzero(levels < 1)
        for first in range(0, len(counting), step):
            some = counting[first : first + step]
            gains += (weights[some] * (1 - levels[some])) @ values[some].astype(np.float32)
        return gains
    for first in range(0, len(values), step):
        rows = slice(first, first + step)
        above = values[rows] - levels[rows, None]
        gains += weights[rows] @ np.maximum(above, 0, out=above)
    return gains


def after_each_failure(values: Values, weights: FloatArray) -> FloatArray:
    """[logger] Σ weight × the best of the other loggers' [leak, logger] values."""
    padded = np.column_stack([values, np.zeros(len(values))])
    second, first = np.partition(padded, -2, axis=1)[:, -2:].T
    losses = np.bincount(values.argmax(axis=1), weights * (first - second), values.shape[1])
    return np.maximum(weights @ first - losses, 0)


class BestResponse:
    """Σ weight × the best value that any logger has for each leak.

    `values` is [leak, site].
    """

    def __init__(self, values: Values, weights: FloatArray) -> None:
        self.values, self.weights = values, weights
        self._best = np.zeros(len(values), values.dtype)
        self._gains = gains_over(values, weights, self._best)

    def best(self, layout: IndexArray) -> FloatArray:
        return self.values[:, layout].max(axis=1, initial=0)

    def value(self, layout: IndexArray) -> float:
        return float(self.weights @ self.best(layout))

    def with_each(self, layout: IndexArray, sites: IndexArray) -> FloatArray:
        # One layout differs little from the last, so only the leaks that changed are summed again.
        best = self.best(layout)
        rows = np.flatnonzero(best != self._best)
        if 2 * len(rows) > len(best):
            self._gains = gains_over(self.values, self.weights, best)
        else:
            values, weights = self.values[rows], self.weights[rows]
            self._gains += gains_over(values, weights, best[rows])
            self._gains -= gains_over(values, weights, self._best[rows])
        self._best = best
        return self.weights @ best + self._gains[sites]

    def shortlist(self, layout: IndexArray, allowed: BoolArray) -> IndexArray:
        return np.flatnonzero(allowed)


class BySize:
    """An objective that is worked out more finely for a larger layout."""

    def __init__(self, for_size: Callable[[int], Objective]) -> None:
        self._for_size = for_size

    def value(self, layout: IndexArray) -> float:
        return self._for_size(len(layout)).value(layout)

    def with_each(self, layout: IndexArray, sites: IndexArray) -> FloatArray:
        return self._for_size(len(layout) + 1).with_each(layout, sites)

    def shortlist(self, layout: IndexArray, allowed: BoolArray) -> IndexArray:
        return self._for_size(len(layout) + 1).shortlist(layout, allowed)


class WorstFailure:
    """What is left of an objective when the logger that can least be spared fails.

    `with_each` looks only at the `most` worst failures, so it may promise too much.
    """

    def __init__(self, intact: Objective, most: int) -> None:
        self.intact, self._most = intact, most

    def value(self, layout: IndexArray) -> float:
        whole = self.intact.value(layout)
        return min(self._after_each(layout), default=whole) + _INTACT_SHARE * whole

    def with_each(self, layout: IndexArray, sites: IndexArray) -> FloatArray:
        worst = np.full(len(sites), self.intact.value(layout))  # the new logger itself fails
        failures = np.arange(len(layout))
        if len(layout) > self._most:
            failures = np.argsort(self._after_each(layout), kind="stable")[: self._most]
        for lost in failures:
            worst = np.minimum(worst, self.intact.with_each(np.delete(layout, lost), sites))
        return worst.round(7) + _INTACT_SHARE * self.intact.with_each(layout, sites)

    def shortlist(self, layout: IndexArray, allowed: BoolArray) -> IndexArray:
        if len(layout):
            layout = np.delete(layout, np.argmin(self._after_each(layout)))
        return self.intact.shortlist(layout, allowed)

    def _after_each(self, layout: IndexArray) -> list[float]:
        if isinstance(self.intact, BestResponse) and len(layout):
            return after_each_failure(self.intact.values[:, layout], self.intact.weights).tolist()
        return [self.intact.value(np.delete(layout, lost)) for lost in range(len(layout))]

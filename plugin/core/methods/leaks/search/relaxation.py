"""A bound by Lagrangian relaxation (Cornuéjols, Fisher and Nemhauser 1977).

For any level θ of each leak, no layout of n sites is worth more than Σ weight × θ plus the n
largest gains over θ. Subgradient steps lower that sum, and every step's bound is valid.
"""

from __future__ import annotations

from collections.abc import Callable
from dataclasses import dataclass

import numpy as np

from ....support.arrays import FloatArray, IndexArray
from .objectives import Values, gains_over
from .rules import Quotas, Rules

_STEPS = 400
_PATIENCE = 8
_SMALLEST_PACE = 0.004
_MOMENTUM = 0.5
# Times all that leaks are worth. A runaway price would lose the bound in round-off.
_DEAREST_PRICE = 100.0


@dataclass
class Relaxed:
    bound: float
    levels: FloatArray  # [leak] θ
    sites: IndexArray  # those that a layout worth more than the target could use
    layout: IndexArray  # the sites with the largest gains: a good start for swaps


def relax(
    values: Values,
    weights: FloatArray,
    rules: Rules,
    count: int,
    levels: FloatArray,
    known: float,
    target: float,
    stopping: Callable[[], bool],
    summed: FloatArray | float = 1.0,
) -> Relaxed:
    """`known` is the best value so far. Layouts that cannot reach `target` are ruled out.

    A leak is worth the sum of its best `summed` values, which may differ from leak to leak.
    """
    sites, ceiling = np.arange(values.shape[1]), values.max(axis=1).astype(float)
    rows, limits = rules.totals()
    prices, levels = np.zeros(len(limits)), levels.astype(float)
    best = Relaxed(np.inf, levels, sites, sites[:count])
    possible, metric = np.ones(len(sites), bool), np.append(weights, prices + weights.sum() / count)
    dearest = _DEAREST_PRICE * weights @ ceiling
    pace, stalled, direction = 1.5, 0, np.zeros(len(metric))
    for _ in range(_STEPS):
        gains = gains_over(values, weights, levels) - prices @ rows
        top = np.argpartition(-gains, count - 1)[:count]
        bound = float(weights @ (summed * levels) + prices @ limits + gains[top].sum())
        possible &= bound + np.minimum(gains - gains[top].min(), 0) >= target
        stalled += 1
        if bound < best.bound:
            stalled *= bound > best.bound - 0.01 * (bound - known)
            best.bound, best.levels, best.layout = bound, levels, sites[top]
        if stalled >= _PATIENCE:
            pace, stalled = pace / 2, 0
        if possible.sum() < count:
            best.bound = known
            break
        if pace < _SMALLEST_PACE or stopping():
            break
        excess = np.append(
            (values[:, top] > levels[:, None]).sum(axis=1) - summed,
            rows[:, top].sum(axis=1) - limits,
        )
        both, highest = np.append(levels, prices), np.append(ceiling, prices + np.inf)
        direction = excess + _MOMENTUM * direction
        direction[((both <= 0) & (direction < 0)) | ((both >= highest) & (direction > 0))] = 0
        if not direction.any():
            break
        step = pace * (bound - known) / (metric @ direction**2)
        levels = np.clip(levels + step * direction[: len(levels)], 0, ceiling)
        prices = np.clip(prices + step * (metric * direction)[len(levels) :], 0, dearest)
        if possible.mean() < 0.8:
            values, rows, sites = values[:, possible], rows[:, possible], sites[possible]
            possible = possible[possible]
    best.sites = sites[possible]
    return best


def failure_bound(
    values: Values,
    weights: FloatArray,
    layout: IndexArray,
    fixed: IndexArray,
    known: float,
    stopping: Callable[[], bool],
) -> float:
    """The most that `fixed` and any layout of this size are worth after their worst failure.

    That is at most the mean over all n failures, in which a leak is worth (n − 2)/n of its best
    value and 1/n of the sum of its best two.
    """
    loggers, size = np.concatenate([layout, fixed]), values.shape[1]
    if (count := len(loggers)) < 3:
        return np.inf
    keep_fixed = Quotas(np.isin(np.arange(size), fixed).astype(np.intp), np.array([0, len(fixed)]))
    second, first = np.sort(values[:, loggers], axis=1)[:, -2:].T
    relaxed = relax(
        np.vstack([values, values]),
        np.concatenate([(count - 2) * weights, weights]) / count,
        Rules(size, quotas=keep_fixed),
        count,
        np.concatenate([first, second]),
        known,
        known,
        stopping,
        np.repeat([1.0, 2.0], len(weights)),
    )
    return relaxed.bound

"""How many loggers to buy."""

from __future__ import annotations

from collections.abc import Sequence

import numpy as np


def worth_its_cost(
    counts: Sequence[int], mean_dp_m: Sequence[float], cost: float, weight: float
) -> int:
    """Equation 5: the first count after which one more logger is worth less than it costs."""
    gains = weight * np.diff(mean_dp_m)
    return next((count for count, gain in zip(counts, gains) if gain < cost), counts[-1])


def knee(counts: Sequence[int], scores: Sequence[float]) -> int:
    """The count whose score stands highest above the curve's chord. Higher scores are better.

    A curve that never flattens has no knee, and gives the first count that reaches its top.
    """
    best = np.maximum.accumulate(np.asarray(scores, dtype=float))
    above = best - np.interp(counts, [counts[0], counts[-1]], [best[0], best[-1]])
    if above.max() <= 1e-9 * abs(best[-1]):
        return counts[int(best.argmax())]
    return counts[int(above.argmax())]

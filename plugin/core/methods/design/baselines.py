"""Our reading of the methods with which Kapelan, Savic and Walters (2005) compare theirs.

Each ranks sites by [site, parameter] absolute sensitivities, summed over the loads. `kept` is
[logger, parameter], of the loggers that are already there.
"""

from __future__ import annotations

from collections.abc import Callable

import numpy as np

from ...layouts.front import beats, first_best
from ...support.arrays import FloatArray, IndexArray

_TINY = 1e-12


def max_sum(sensitivity: FloatArray, kept: FloatArray, count: int) -> IndexArray:
    """After Bush and Uber: the largest sums over the parameters."""
    return _in_turn(sensitivity, kept, count, np.ones_like)


def max_min(sensitivity: FloatArray, kept: FloatArray, count: int) -> IndexArray:
    """After Bush and Uber: next, the site most sensitive to the parameter seen least so far.

    Each parameter goes by its largest sensitivity, or the faintest would take every logger.
    """
    largest = sensitivity.max(axis=0, initial=0.0)
    can_see, scale = largest > _TINY, largest + _TINY

    def weights(seen: FloatArray) -> FloatArray:
        return 1.0 * can_see * (seen == seen[can_see].min(initial=np.inf))

    return _in_turn(sensitivity / scale, kept / scale, count, weights)


def weighted_sum(sensitivity: FloatArray, kept: FloatArray, count: int) -> IndexArray:
    """After Bush and Uber: as max-sum, weighing each parameter by how little is seen of it."""
    return _in_turn(sensitivity, kept, count, lambda seen: 1 / (seen + 1e-3 * seen.max() + _TINY))


def ferreri(sensitivity: FloatArray, kept: FloatArray, count: int) -> IndexArray:
    """After Ferreri, Napoli and Tumbiolo: as max-sum, relative to each parameter's largest."""
    return max_sum(sensitivity / (sensitivity.max(axis=0, initial=0.0) + _TINY), kept, count)


def entropy(sensitivity: FloatArray, kept: FloatArray, count: int) -> IndexArray:
    """After de Schaetzen, Walters and Savic: see much of every parameter, and all evenly.

    Only the best logger for each parameter counts, so sites beyond those go by max-sum.
    """
    largest = sensitivity.max(axis=0, initial=0.0).sum() + _TINY

    def with_each_site(others: list[int]) -> FloatArray:
        seen = np.vstack([kept, sensitivity[others]]).max(axis=0, initial=0.0)
        best = np.maximum(sensitivity, seen) + _TINY
        total = best.sum(axis=1)
        shares = best / total[:, None]
        evenness = -(shares * np.log(shares)).sum(axis=1) / np.log(max(len(seen), 2))
        closeness = -np.hypot(1 - np.minimum(total / largest, 1), 1 - evenness)
        closeness[others] = -np.inf
        return closeness

    chosen: list[int] = []
    while len(chosen) < min(count, sensitivity.shape[1]):
        chosen.append(first_best(with_each_site(chosen)))
    unchanged = 0
    while unchanged < len(chosen):
        site, *others = chosen
        closeness = with_each_site(others)
        better = beats(closeness.max(), closeness[site])
        chosen = [*others, first_best(closeness) if better else site]
        unchanged = 0 if better else unchanged + 1
    rest = max_sum(sensitivity, kept, count)
    return np.array([*chosen, *rest[~np.isin(rest, chosen)]][:count], dtype=np.intp)


def _in_turn(
    sensitivity: FloatArray,
    kept: FloatArray,
    count: int,
    weights: Callable[[FloatArray], FloatArray],
) -> IndexArray:
    chosen, seen = np.empty(count, dtype=np.intp), kept.sum(axis=0)
    for turn in range(count):
        scores = sensitivity @ weights(seen)
        scores[chosen[:turn]] = -np.inf
        chosen[turn] = first_best(scores)
        seen = seen + sensitivity[chosen[turn]]
    return chosen


_RANKINGS = {
    "max-sum": max_sum,
    "max-min": max_min,
    "weighted-sum": weighted_sum,
    "ferreri": ferreri,
}


def baseline_layouts(
    sensitivity: FloatArray, kept: FloatArray, counts: range
) -> dict[str, dict[int, IndexArray]]:
    """The sites of each count, by the name of the method."""
    layouts = {}
    for name, rank in _RANKINGS.items():
        ranking = rank(sensitivity, kept, counts[-1])
        layouts[name] = {count: ranking[:count] for count in counts}
    size = sensitivity.shape[1]
    full = entropy(sensitivity, kept, counts[-1])
    layouts["entropy"] = {
        count: full[:count] if count >= size else entropy(sensitivity, kept, count)
        for count in counts
    }
    return layouts

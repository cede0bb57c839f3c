"""Makes a covering problem smaller without changing its optimum."""

from __future__ import annotations

import numpy as np

from ....support.arrays import BoolArray, FloatArray, IndexArray
from .objectives import Values
from .rules import Rules

_SITES_AT_ONCE = 256


def merged(values: Values, weights: FloatArray) -> tuple[Values, FloatArray]:
    """Drops the leaks that count for nothing, and joins those that the same sites notice."""
    counting = values.any(axis=1) & (weights > 0)
    if not counting.all():
        values, weights = values[counting], weights[counting]
    if values.dtype != bool or not values.size:
        return values, weights
    packed = np.ascontiguousarray(np.packbits(values, axis=1))
    rows = packed.view(np.dtype((np.void, packed.shape[1]))).ravel()
    _, first, group = np.unique(rows, return_index=True, return_inverse=True)
    return values[first], np.bincount(group, weights).astype(float)


def rivals(noticed: BoolArray, rules: Rules, enough: int) -> IndexArray:
    """[site] how many others notice all that it does, as cheaply and in the same zone.

    Counting stops near `enough`. Of two equal sites, the earlier is the later one's rival.
    """
    sizes = noticed.sum(axis=0)
    order, counts = np.argsort(-sizes, kind="stable"), np.zeros(len(sizes), dtype=np.intp)
    kept, kept_columns = order[:0], np.zeros((0, len(noticed)), np.float32)
    for first in range(0, len(order), _SITES_AT_ONCE):
        batch = order[first : first + _SITES_AT_ONCE]
        columns = noticed[:, batch].T.astype(np.float32)
        others, other_columns = np.concatenate([kept, batch]), np.vstack([kept_columns, columns])
        beaten = columns @ other_columns.T == sizes[batch, None]
        beaten[:, len(kept) :] &= np.tri(len(batch), k=-1, dtype=bool)
        if rules.budget:
            beaten &= rules.budget.costs[others] <= rules.budget.costs[batch, None]
        if rules.quotas:
            beaten &= rules.quotas.zones[others] == rules.quotas.zones[batch, None]
        counts[batch] = beaten.sum(axis=1)
        staying = counts[others] < enough
        kept, kept_columns = others[staying], other_columns[staying]
    return counts

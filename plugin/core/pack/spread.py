"""Loggers spread evenly over the network, as someone would do it on a map."""

from __future__ import annotations

import numpy as np
from scipy.spatial import KDTree

from ..support.arrays import FloatArray, IndexArray

_ROUNDS = 30


def even_spread(points: FloatArray, sites: FloatArray, fixed: FloatArray, count: int) -> IndexArray:
    """The `sites` nearest to the k-means centres of `points`, with centres at `fixed` besides.

    All are [n, 2]. The centres start far apart, so nothing is random.
    """
    count = min(count, len(sites))
    centres = np.vstack([fixed, _far_apart(points, fixed, count)])
    for _ in range(_ROUNDS):
        nearest = _nearest(points, centres)
        for centre in np.unique(nearest[nearest >= len(fixed)]):
            centres[centre] = points[nearest == centre].mean(axis=0)
    chosen: list[int] = []
    for centre in centres[len(fixed) :]:
        distance = np.hypot(*(sites - centre).T)
        distance[chosen] = np.inf
        chosen.append(int(distance.argmin()))
    return np.array(chosen, dtype=np.intp)


def _far_apart(points: FloatArray, fixed: FloatArray, count: int) -> FloatArray:
    others = fixed if len(fixed) else points.mean(axis=0, keepdims=True)
    gap, chosen = np.hypot(*(points - others[_nearest(points, others)]).T), []
    for _ in range(count):
        chosen.append(int(gap.argmax()))
        gap = np.minimum(gap, np.hypot(*(points - points[chosen[-1]]).T))
    return points[chosen]


def _nearest(points: FloatArray, centres: FloatArray) -> IndexArray:
    return KDTree(centres).query(points)[1]

"""From the loggers of many working points to one layout (Van Eeckhout 2022, section 4.2)."""

from __future__ import annotations

from collections import Counter
from collections.abc import Iterable
from typing import NamedTuple

import numpy as np

from ...support.arrays import FloatArray, IndexArray

_SAME_PLACE_M = 1e-3


class Tally(NamedTuple):
    """Sites, and how often the working points chose each."""

    sites: IndexArray
    repetitions: IndexArray

    @classmethod
    def of(cls, choices: Iterable[IndexArray]) -> Tally:
        """The most repeated first."""
        counted = Counter(site for choice in choices for site in choice.tolist()).most_common()
        return cls(*np.array(counted, dtype=np.intp).reshape(-1, 2).T)


def site_weights(distances_m: FloatArray, repetitions: IndexArray) -> FloatArray:
    """Equation 11, for the sites of one set. A lone site weighs its repetitions."""
    farthest = distances_m.max(axis=1, keepdims=True)
    return (repetitions / 10 ** (distances_m / np.where(farthest > 0, farthest, 1))).sum(axis=1)


def consolidate(
    distances_m: FloatArray, repetitions: IndexArray, count: int, merge_distance_m: float
) -> tuple[IndexArray, IndexArray]:
    """The chosen sites, and the repetitions that each gathers from its set.

    `distances_m` is [site, site] along the pipes. The merge distance halves until `count` sets
    exist. Ties go to the earlier site.
    """
    while True:
        chosen, gathered = _gather(distances_m, repetitions, count, merge_distance_m)
        if len(chosen) == count or merge_distance_m < _SAME_PLACE_M:
            return np.array(chosen, dtype=np.intp), np.array(gathered, dtype=np.intp)
        merge_distance_m /= 2


def _gather(
    distances_m: FloatArray, repetitions: IndexArray, count: int, merge_distance_m: float
) -> tuple[list[int], list[int]]:
    near, left = distances_m <= merge_distance_m, repetitions.copy()
    chosen: list[int] = []
    gathered: list[int] = []
    while len(chosen) < count and left.any():
        centre = np.argmax((near @ left) * (left > 0))
        members = np.flatnonzero(near[centre] & (left > 0))
        weights = site_weights(distances_m[np.ix_(members, members)], left[members])
        chosen.append(members[np.argmax(weights.round(9))])
        gathered.append(left[members].sum())
        left[members] = 0
    return chosen, gathered

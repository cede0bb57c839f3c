"""Sums over each group's junctions, for many groupings that differ little."""

from __future__ import annotations

import numpy as np
from scipy.sparse import csr_array

from ...support.arrays import FloatArray, IndexArray


class GroupSums:
    """Of [junction, term] terms, dense or sparse."""

    def __init__(self, terms: FloatArray | csr_array, groups: int) -> None:
        self._terms, self._groups = terms, groups
        self._anchor: IndexArray = np.zeros(terms.shape[0], dtype=np.intp)
        self._anchor_sums: FloatArray = np.eye(groups, 1) * terms.sum(axis=0)

    def anchor(self, labels: IndexArray) -> None:
        """Groupings near this one are summed by their differences from it."""
        self._anchor, self._anchor_sums = labels.copy(), self(labels[None])[0]

    def __call__(self, groupings: IndexArray) -> FloatArray:
        """[grouping, group, term] from [grouping, junction]."""
        which, moved = np.nonzero(groupings != self._anchor)
        rows = np.concatenate([groupings[which, moved], self._anchor[moved]])
        places = rows + np.tile(which, 2) * self._groups, np.tile(moved, 2)
        shape = len(groupings) * self._groups, len(self._anchor)
        changes = csr_array((np.repeat([1.0, -1.0], len(moved)), places), shape) @ self._terms
        dense = changes.toarray() if isinstance(changes, csr_array) else changes
        return dense.reshape(len(groupings), self._groups, -1) + self._anchor_sums

"""Small patches of neighbouring junctions, which a search on a large network moves whole."""

from __future__ import annotations

from dataclasses import dataclass

import numpy as np
from scipy.sparse import csr_array

from ...support.arrays import IndexArray
from .kalman import members
from .territory import Territory

_ABOVE_JUNCTIONS = 2000
_CENTRES = 1000


@dataclass(frozen=True, eq=False)
class Blocks:
    of_junction: IndexArray
    territory: Territory  # of the blocks

    @classmethod
    def single(cls, territory: Territory) -> Blocks:
        return cls(np.arange(len(territory.demand_lps)), territory)

    @classmethod
    def within(cls, territory: Territory, groupings: list[IndexArray]) -> Blocks:
        """None lies across a border of the `groupings`."""
        if (count := len(territory.demand_lps)) <= _ABOVE_JUNCTIONS:
            return cls.single(territory)
        patches = territory.around(np.random.default_rng(0).permutation(count)[:_CENTRES])
        cells = np.unique([patches, *groupings], axis=1, return_inverse=True)[1]
        block = territory.pieces(cells.ravel()).astype(np.intp)
        ends = block[territory.borders]
        apart = ends[:, 0] != ends[:, 1]
        borders, first = np.unique(ends[apart], axis=0, return_index=True)
        demand = np.bincount(block, territory.demand_lps).astype(float)
        return cls(block, Territory(borders, territory.length_m[apart][first], demand))

    @property
    def summing(self) -> csr_array:
        """[block, junction]"""
        return csr_array(members(self.of_junction).T)

    def coarse(self, labels: IndexArray) -> IndexArray:
        """[block] from [junction]."""
        return labels[np.unique(self.of_junction, return_index=True)[1]]

    def fine(self, labels: IndexArray) -> IndexArray:
        """[junction] from [block]."""
        return labels[self.of_junction]

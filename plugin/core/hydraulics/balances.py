"""The balance of flows at each junction, made linear, for many cases at once."""

from __future__ import annotations

import numpy as np
from scipy.sparse import csr_array

from ..network.model import Network, incidence_of
from ..support.arrays import BoolArray, FloatArray, IndexArray
from .elimination import Elimination, times
from .roles import Roles

_MOST_PRODUCTS_PER_LINK = 60


class Balances:
    """Of `links`, in their order, and the junctions on them. Those `joining` may conduct.

    Heads have a row for each unknown, then one of zeros for every other node. Balances have those
    rows, then one for each junction whose head a valve holds.
    """

    def __init__(
        self, network: Network, roles: Roles, links: IndexArray, joining: BoolArray
    ) -> None:
        ends = network.link_nodes[links]
        # One more node, past the last, stands for none.
        free = np.zeros(len(network.node_ids) + 1, dtype=bool)
        free[np.intersect1d(np.flatnonzero(roles.free), ends)] = True
        size = int(free.sum())
        number = np.where(free, np.cumsum(free) - 1, size)
        joined = np.where(joining[:, None], number[ends], size)
        self.elimination = Elimination(joined, size, _MOST_PRODUCTS_PER_LINK * len(ends))
        self.head_row = self.elimination.position[number]  # [node]
        self.held = slice(size + 1, size + 1 + len(roles.held))
        self.row = self.head_row.copy()  # [node]
        self.row[roles.held] = np.arange(self.held.start, self.held.stop)
        self.drop = incidence_of(self.head_row[ends], size + 1)  # [link, head]
        self.inflow = csr_array(-incidence_of(self.row[ends], self.held.stop).T)  # [balance, link]
        self.valves = np.searchsorted(links, roles.valves)
        self.into_held = self.inflow[self.held]
        self._beside_held = np.flatnonzero(np.isin(ends, roles.held).any(axis=1))

    def take_up(
        self, conductance: FloatArray, surplus: FloatArray
    ) -> tuple[FloatArray, FloatArray]:
        """The heads and valve flows that take up a [balance, column, case] surplus."""
        valves, near = len(self.valves), self._beside_held
        if not valves:
            return self.elimination.solve(conductance, surplus), surplus[:0]
        # A further column for a unit flow through each valve; their mix balances the held nodes.
        units = self.inflow[:, self.valves].toarray()[:, :, None]
        surplus = np.hstack([surplus, np.repeat(units, surplus.shape[2], axis=2)])
        heads = self.elimination.solve(conductance, surplus)
        flows = times(self.drop[near], heads) * conductance[near, None]
        left = surplus[self.held] + times(self.into_held[:, near], flows)
        left = np.nan_to_num(left.transpose(2, 0, 1), posinf=0, neginf=0)
        mix = -(np.linalg.pinv(left[:, :, -valves:]) @ left[:, :, :-valves]).transpose(1, 2, 0)
        return heads[:, :-valves] + np.einsum("nvs,vcs->ncs", heads[:, -valves:], mix), mix

    def flows(self, conductance: FloatArray, heads: FloatArray, valves: FloatArray) -> FloatArray:
        """[link, column, case], from what `take_up` gives."""
        flows = times(self.drop, heads)
        flows *= conductance[:, None]
        flows[self.valves] = valves
        return flows

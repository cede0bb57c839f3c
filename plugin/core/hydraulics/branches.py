"""The dead-end branches of a network, which need no iteration.

An extra flow on a branch is the same to the rest of the network as one at the branch's root. On
the branch itself it adds only the loss along the one route from there.
"""

from __future__ import annotations

import numpy as np
from scipy.sparse import csr_array

from ..network.model import LinkKind, Network
from ..support.arrays import BoolArray, FloatArray, IndexArray
from .headloss import head_loss_of
from .point import WorkingPoint
from .roles import link_roles

_DEEPEST = 16  # bounds the size of the table of routes


class Branches:
    def __init__(self, network: Network, point: WorkingPoint) -> None:
        ends, count = network.link_nodes, network.junction_count
        plain = (network.link_kind == LinkKind.PIPE) & (ends < count).all(axis=1)
        plain &= link_roles(network, point).conducting
        feed = _feeding_links(ends, plain, count)
        tips = np.flatnonzero(feed >= 0)
        self.links = feed[tips]
        self.root = np.arange(count)  # [junction] itself, unless it is on a branch
        parent, column = self.root.copy(), np.cumsum(feed >= 0) - 1
        parent[tips] = ends[self.links].sum(axis=1) - tips
        steps = [np.empty((2, 0), np.intp)]
        while len(climbing := np.flatnonzero(feed[self.root] >= 0)):
            steps.append(np.array([climbing, column[self.root[climbing]]]))
            self.root = parent[self.root]
        places = np.hstack(steps).astype(np.int32)
        ones = np.ones(places.shape[1], np.float32)
        self._routes = csr_array((ones, tuple(places)), shape=(count, len(tips)))
        self._laws = head_loss_of(network).laws(point).of(self.links)
        outward = np.where(ends[self.links, 1] == tips, 1, -1)
        self._outward_lps = (outward * point.flow_lps[self.links])[:, None]

    def losses(self, sources: IndexArray, drawn_lps: FloatArray) -> csr_array:
        """[case, junction] head lost on the way from its root, for a flow drawn at each source."""
        routes = self._routes[sources]
        laws, before = self._laws.of(routes.indices), self._outward_lps[routes.indices]
        after = before + np.repeat(drawn_lps, np.diff(routes.indptr))[:, None]
        routes.data[:] = (laws.loss_and_slope(after)[0] - laws.loss_and_slope(before)[0])[:, 0]
        return routes @ self._routes.T


def _feeding_links(ends: IndexArray, plain: BoolArray, count: int) -> IndexArray:
    """[junction] the link by which it hangs on the rest, or -1. Peels the tips, round by round."""
    feed, left = np.full(count, -1), np.ones(len(ends), dtype=bool)
    for _ in range(_DEEPEST):
        is_tip = np.bincount(ends[left].ravel(), minlength=ends.max() + 1)[ends] == 1
        links, side = np.nonzero(is_tip & (left & plain & ~is_tip.all(axis=1))[:, None])
        if not len(links):
            break
        feed[ends[links, side]], left[links] = links, False
    return feed

"""Which links carry water, and which junctions have a head that means something."""

from __future__ import annotations

import numpy as np

from ..network.epanet import State
from ..network.model import LinkKind, Network
from ..support.arrays import BoolArray, FloatArray, IndexArray

_NO_FLOW_LPS = 0.005


def carrying_links(network: Network, state: IndexArray, flow_lps: FloatArray) -> BoolArray:
    """Links that are neither closed nor a pump with no flow."""
    idle_pump = (network.link_kind == LinkKind.PUMP) & (flow_lps < _NO_FLOW_LPS)
    return (state > State.CLOSED) & ~idle_pump


def regulating_links(network: Network, state: IndexArray) -> BoolArray:
    """Valves whose flow does not follow from their head loss."""
    kind = network.link_kind
    regulator = (kind == LinkKind.PRV) | (kind == LinkKind.PSV) | (kind == LinkKind.FCV)
    return regulator & (state == State.ACTIVE)


def held_nodes(network: Network, regulating: BoolArray) -> tuple[IndexArray, IndexArray]:
    """The active PRVs and PSVs, and the node whose head each one holds."""
    valves = np.flatnonzero(regulating & (network.link_kind != LinkKind.FCV))
    end = (network.link_kind[valves] == LinkKind.PRV).astype(int)
    return valves, network.link_nodes[valves, end]


def _supplied_junctions(
    network: Network, carrying: BoolArray, regulating: BoolArray, yielding: BoolArray
) -> BoolArray:
    """Junctions that water reaches, and whose head something fixes.

    `yielding` marks junctions whose outflow depends on pressure, which fixes a head too.
    """
    count = network.junction_count
    sources = np.arange(count, len(network.node_ids))
    # A valve passes water one way, so a zone is fed only from a zone that is.
    zone = network.parts(carrying & ~regulating)
    fed = np.zeros(zone.max() + 1, dtype=bool)
    fed[zone[sources]] = True
    inlet, outlet = zone[network.link_nodes[regulating]].T
    while (newly := fed[inlet] & ~fed[outlet]).any():
        fed[outlet[newly]] = True
    fixed = np.zeros_like(fed)
    anchors = [sources, held_nodes(network, regulating)[1], np.flatnonzero(yielding)]
    fixed[zone[np.concatenate(anchors)]] = True
    return (fed & fixed)[zone[:count]]


class Supply:
    """Finds the supplied junctions of one solution after another, which seldom differ."""

    def __init__(self, network: Network) -> None:
        self._network = network
        self._last: tuple[bytes, BoolArray] | None = None

    def junctions(self, state: IndexArray, flow_lps: FloatArray, yielding: BoolArray) -> BoolArray:
        network = self._network
        masks = carrying_links(network, state, flow_lps), regulating_links(network, state), yielding
        key = b"".join(mask.tobytes() for mask in masks)
        if self._last is None or key != self._last[0]:
            self._last = key, _supplied_junctions(network, *masks)
        return self._last[1]

    def wet_nodes(self, state: IndexArray, flow_lps: FloatArray) -> BoolArray:
        """[node]: water reaches it."""
        wet, count = np.ones(len(self._network.node_ids), dtype=bool), self._network.junction_count
        wet[:count] = self.junctions(state, flow_lps, yielding=wet[:count])
        return wet

    def unsteady_links(self, state: IndexArray, flow_lps: FloatArray) -> BoolArray:
        """Links that carry nothing, and that a re-solve could open at random.

        They are those beside cut-off junctions, whose heads mean nothing, and stalled pumps.
        """
        network = self._network
        beside_dry = ~self.wet_nodes(state, flow_lps)[network.link_nodes].all(axis=1)
        return ~carrying_links(network, state, flow_lps) & (beside_dry | (state > State.CLOSED))

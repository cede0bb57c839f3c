"""Which links carry water, and which junctions have a head that means something."""

from __future__ import annotations

from collections.abc import Callable

import numpy as np

from ..network.epanet import State
from ..network.model import LinkKind, Network
from ..support.arrays import BoolArray, FloatArray, IndexArray
from .friction import minor_resistance, power_law

_NO_FLOW_LPS = 0.005
# A link that would lose this much head to pass a trickle is as good as shut.
_TRICKLE_LPS, _CHOKING_LOSS_M = 0.1, 50.0
_FRICTION_FACTOR = 0.04
_ONE_WAY = (LinkKind.CHECK_VALVE, LinkKind.PRV, LinkKind.PSV)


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


def _reached(network: Network, two_way: BoolArray, one_way: BoolArray) -> BoolArray:
    """[junction]: water can get there from a source."""
    zone = network.parts(two_way)
    fed = np.zeros(zone.max() + 1, dtype=bool)
    fed[zone[network.junction_count :]] = True
    inlet, outlet = zone[network.link_nodes[one_way]].T
    while (newly := fed[inlet] & ~fed[outlet]).any():
        fed[outlet[newly]] = True
    return fed[zone[: network.junction_count]]


def _anchored(
    network: Network, carrying: BoolArray, regulating: BoolArray, yielding: BoolArray
) -> BoolArray:
    """[junction]: a source, a valve's setting or an outflow that yields fixes its head."""
    zone, count = network.parts(carrying & ~regulating), network.junction_count
    anchors = [zone[count:], zone[held_nodes(network, regulating)[1]], zone[:count][yielding]]
    return np.isin(zone[:count], np.concatenate(anchors))


def _narrow_pipes(network: Network) -> BoolArray:
    """[link]. Modellers shut a pipe by giving it next to no bore."""
    pipes, narrow = network.is_pipe, np.zeros(len(network.link_ids), dtype=bool)
    length, bore = network.length_m[pipes], network.diameter_m[pipes]
    if network.headloss == "D-W":
        friction, exponent = minor_resistance(_FRICTION_FACTOR * length / bore, bore), 2.0
    else:
        friction, exponent = power_law(network.headloss, length, bore, network.roughness[pipes])
    fittings = minor_resistance(network.minor_loss[pipes], bore)
    narrow[pipes] = friction * _TRICKLE_LPS**exponent + fittings * _TRICKLE_LPS**2 > _CHOKING_LOSS_M
    return narrow


class Supply:
    """Finds the supplied junctions of one solution after another, which seldom differ."""

    def __init__(self, network: Network) -> None:
        self._network, self._narrow = network, _narrow_pipes(network)
        self._one_way = np.isin(network.link_kind, _ONE_WAY)
        self._valves = np.flatnonzero(network.link_kind > LinkKind.PUMP)
        self._known: dict[str, tuple[bytes, BoolArray]] = {}

    def junctions(self, state: IndexArray, flow_lps: FloatArray, yielding: BoolArray) -> BoolArray:
        """Those that water reaches, and whose head something fixes.

        `yielding` marks junctions whose outflow depends on pressure, which fixes a head too.
        """
        masks = self._carrying_and_regulating(state, flow_lps)
        anchored = self._found(_anchored, "anchored", *masks, yielding)
        return anchored & self.wet_nodes(state, flow_lps)[: len(anchored)]

    def wet_nodes(self, state: IndexArray, flow_lps: FloatArray) -> BoolArray:
        """[node]: water reaches it."""
        carrying, regulating = self._carrying_and_regulating(state, flow_lps)
        wet = self._found(_reached, "wet", carrying & ~regulating, regulating)
        return np.append(wet, np.ones(len(self._network.node_ids) - len(wet), dtype=bool))

    def drawable(self, state: IndexArray, flow_lps: FloatArray, setting: FloatArray) -> BoolArray:
        """[junction]: a tap there would run. Elsewhere a head is only that of a neighbour."""
        carrying, regulating = self._carrying_and_regulating(state, flow_lps)
        carrying &= ~self._narrow
        carrying[self._choked_valves(state, setting)] = False
        is_fixed = setting == 0  # a valve that is fixed open works both ways
        one_way = regulating | (self._one_way & ~is_fixed & (flow_lps < _NO_FLOW_LPS))
        return self._found(_reached, "drawable", carrying & ~one_way, carrying & one_way)

    def _choked_valves(self, state: IndexArray, setting: FloatArray) -> IndexArray:
        network, valves = self._network, self._valves
        kind, setting = network.link_kind[valves], setting[valves]
        is_set = (setting > 0) | (state[valves] == State.ACTIVE)
        shut = (kind == LinkKind.PCV) | (kind == LinkKind.FCV)
        coefficient = np.where(is_set & (kind == LinkKind.TCV), setting, network.minor_loss[valves])
        loss = minor_resistance(coefficient, network.diameter_m[valves]) * _TRICKLE_LPS**2
        return valves[(shut & is_set & (setting == 0)) | (loss > _CHOKING_LOSS_M)]

    def _carrying_and_regulating(
        self, state: IndexArray, flow_lps: FloatArray
    ) -> tuple[BoolArray, BoolArray]:
        network = self._network
        return carrying_links(network, state, flow_lps), regulating_links(network, state)

    def _found(self, search: Callable[..., BoolArray], name: str, *masks: BoolArray) -> BoolArray:
        key = b"".join(mask.tobytes() for mask in masks)
        if name not in self._known or self._known[name][0] != key:
            self._known[name] = key, search(self._network, *masks)
        return self._known[name][1]

    def unsteady_links(self, state: IndexArray, flow_lps: FloatArray) -> BoolArray:
        """Links that carry nothing, and that a re-solve could open at random.

        They are those beside cut-off junctions, whose heads mean nothing, and stalled pumps.
        """
        network = self._network
        beside_dry = ~self.wet_nodes(state, flow_lps)[network.link_nodes].all(axis=1)
        return ~carrying_links(network, state, flow_lps) & (beside_dry | (state > State.CLOSED))

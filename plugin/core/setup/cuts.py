"""Which PRVs must be cut together, and the parts that they leave."""

from __future__ import annotations

from dataclasses import dataclass

import numpy as np
from scipy.sparse import csr_array
from scipy.sparse.csgraph import breadth_first_order

from ...contract.errors import InputError, some_of
from ...contract.language import tr, tr_count
from ..network.model import LinkKind, Network
from ..support.arrays import BoolArray, IndexArray
from .zones import Zones, in_order_of_appearance, way_round


@dataclass(frozen=True)
class Cut:
    """What keeps some valves from separating the network. Nothing does, if `problem` is empty."""

    other_valves: list[str]  # with these as well, it separates
    bypass: list[str]  # a route round a valve that passes no PRV
    problem: str


def valves_named(network: Network, ids: list[str]) -> IndexArray:
    is_prv = network.link_kind == LinkKind.PRV
    prvs = [network.link_ids[link] for link in np.flatnonzero(is_prv)]
    if not prvs:
        raise InputError(
            tr("{name} has no pressure-reducing valve to split at.").format(name=network.name)
        )
    valves = network.links_named(dict.fromkeys(ids), tr("Split at PRV"))
    for link in valves[~is_prv[valves]]:
        message = tr("{link} is not a pressure-reducing valve. {model} has {valves}.")
        link_id, listed = network.link_ids[link], some_of(prvs, 10)
        raise InputError(message.format(link=link_id, model=network.name, valves=listed))
    return valves


class PressureZones:
    """The network between its PRVs, as a small graph with a PRV for each edge."""

    def __init__(self, network: Network, is_open: BoolArray) -> None:
        self._network, self._is_open = network, is_open
        self._within = is_open & (network.link_kind != LinkKind.PRV)
        zone = network.parts(self._within)
        self._count = int(zone.max()) + 1
        self._above, self._below = zone[network.link_nodes].T
        self._between = is_open & (self._above != self._below)

    def cut(self, valves: IndexArray) -> Cut:
        ids = self._network.link_ids
        for valve in valves[self._above[valves] == self._below[valves]]:
            route = way_round(self._network, valve, self._within)
            problem = tr(
                "{valve} does not separate the network: water also gets round it "
                "through {route}, and no PRV cuts that route. If it is shut in the "
                "street, mark it as a closed valve (--closed-valves)."
            ).format(valve=ids[valve], route=some_of(route))
            return Cut([], route, problem)
        uncut = self._between.copy()
        uncut[valves] = False
        waiting, others, lacking = valves.tolist(), [], []
        for valve in waiting:  # which grows, as each new valve must separate too
            if len(found := self._companions(valve, uncut)):
                uncut[found] = False
                waiting += found.tolist()
                others += [ids[link] for link in found]
                lacking += [ids[valve]] * (valve in valves)
        if not others:
            return Cut([], [], "")
        problem = tr_count(
            "{valves} does not separate the network: the zone below is also joined to the rest by "
            "{others}. Split there as well.",
            "{valves} do not separate the network: the zone below is also joined to the rest by "
            "{others}. Split there as well.",
            len(lacking),
        ).format(valves=some_of(lacking), others=some_of(others, 20))
        return Cut(others, [], problem)

    def _companions(self, valve: int, uncut: BoolArray) -> IndexArray:
        """The other inlets of the valve's zone, and the PRVs by which it still meets the rest."""
        above, below = self._above, self._below
        inlets = uncut & (below == below[valve])
        uncut = uncut & ~inlets
        fed = self._reached(below[valve], uncut & (below != above[valve]), directed=True)
        rest = self._reached(above[valve], uncut & ~fed[above] & ~fed[below], directed=False)
        crossing = (fed[above] & rest[below]) | (fed[below] & rest[above])
        return np.flatnonzero(inlets | (uncut & crossing))

    def _reached(self, zone: int, valves: BoolArray, directed: bool) -> BoolArray:
        ends = self._above[valves], self._below[valves]
        graph = csr_array((np.ones(len(ends[0])), ends), shape=(self._count, self._count))
        reached = breadth_first_order(graph, zone, directed, return_predecessors=False)
        return np.isin(np.arange(self._count), reached)

    def parts(self, valves: IndexArray) -> Zones:
        """Those that no cut valve feeds come first."""
        network, joining = self._network, self._is_open.copy()
        joining[valves] = False
        piece = network.parts(joining)
        above, below = piece[network.link_nodes[valves]].T
        tops = above[~np.isin(above, below)]
        part = in_order_of_appearance(piece, np.concatenate([tops, below]))
        # What lies behind shut links goes with a part that it touches.
        ends = network.link_nodes[~self._is_open]
        ends = np.concatenate([ends, ends[:, ::-1]])
        while len(reaching := ends[(part[ends[:, 0]] >= 0) & (part[ends[:, 1]] < 0)]):
            part[piece == piece[reaching[0, 1]]] = part[reaching[0, 0]]
        part[part < 0] = 0
        above, below = part[network.link_nodes[valves]].T
        names = []
        for number in range(part.max() + 1):
            side, own = ("Below", below) if number in below else ("Above", above)
            ids = [network.link_ids[valve] for valve in valves[own == number]]
            names.append(f"{side} {some_of(ids, 3)}")  # studies store it, so it is not translated
        return Zones.from_labels(network, part, names)

"""Named sets of nodes, such as DMAs or the parts of a split, and the links between them."""

from __future__ import annotations

from collections.abc import Mapping
from dataclasses import dataclass

import numpy as np
from scipy.sparse.csgraph import dijkstra

from ...contract.errors import InputError, did_you_mean, some_of
from ...contract.language import tr
from ..network.document import Document
from ..network.graph import pipe_graph
from ..network.model import Network
from ..support.arrays import BoolArray, IndexArray
from .controls import links_that_may_open


@dataclass(frozen=True)
class Zones:
    """Kept by id, as every edit of the model renumbers its nodes."""

    names: list[str]
    of_node: dict[str, int]

    @classmethod
    def from_labels(cls, network: Network, labels: IndexArray, names: list[str]) -> Zones:
        pairs = zip(network.node_ids, labels.tolist())
        return cls(names, {node: label for node, label in pairs if label >= 0})

    def labels(self, network: Network, beside: Mapping[str, str] | None = None) -> IndexArray:
        """[node] a zone, or -1. `beside` gives each added node the one whose zone it shares."""
        beside = beside or {}
        return np.array([self.of_node.get(beside.get(n, n), -1) for n in network.node_ids])

    def find(self, wanted: str) -> int:
        """By its name, its number, or the id of a node in it."""
        numbers = [str(number + 1) for number in range(len(self.names))]
        for names in (self.names, [name.casefold() for name in self.names], numbers):
            for spelling in (wanted, wanted.strip().casefold()):
                if spelling in names:
                    return names.index(spelling)
        if wanted in self.of_node:
            return self.of_node[wanted]
        listed = some_of([f"{n} ({name})" for n, name in zip(numbers, self.names)], 12)
        hint = did_you_mean(wanted, self.names)
        message = tr("There is no part or DMA {wanted}. They are: {names}.")
        raise InputError(message.format(wanted=wanted, names=listed) + hint)


def in_order_of_appearance(labels: IndexArray, wanted: IndexArray) -> IndexArray:
    """Renumbers the labels in `wanted` from 0, by their first place in it. Others become -1."""
    distinct = list(dict.fromkeys(wanted.tolist()))
    numbers = np.full(labels.max() + 1, -1)
    numbers[distinct] = np.arange(len(distinct))
    return numbers[labels]


def open_links(network: Network, document: Document) -> BoolArray:
    """[link]: open at the start, or opened later by a control."""
    is_open = ~network.starts_closed
    is_open[network.links_named(links_that_may_open(document), tr("Controls"))] = True
    return is_open


def way_round(network: Network, link: int, links: BoolArray) -> list[str]:
    """The shortest route over `links` from one end of `link` to the other, valves first."""
    start, node = network.link_nodes[link].tolist()
    before = dijkstra(pipe_graph(network, links), indices=start, return_predecessors=True)[1]
    usable = np.flatnonzero(links)
    joining = dict(zip(map(frozenset, network.link_nodes[usable].tolist()), usable.tolist()))
    route = []
    while before[node] >= 0:
        route.append(joining[frozenset((node, int(before[node])))])
        node = int(before[node])
    route.sort(key=lambda each: network.length_m[each] > 0)
    return [network.link_ids[each] for each in route]

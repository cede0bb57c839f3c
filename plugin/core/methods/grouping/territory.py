"""Groupings as areas of the network: who neighbours whom, and how to keep a group in one piece."""

from __future__ import annotations

from collections.abc import Sequence
from dataclasses import dataclass
from functools import cached_property

import numpy as np
from scipy.sparse import csr_array
from scipy.sparse.csgraph import connected_components, dijkstra

from ...support.arrays import FloatArray, IndexArray


@dataclass(frozen=True, eq=False)
class Territory:
    """The junctions to be grouped. A node without demand belongs to the nearest of them."""

    borders: IndexArray  # [pair, 2] of neighbours, both ways round, sorted
    length_m: FloatArray  # [pair]
    demand_lps: FloatArray  # [junction]

    @classmethod
    def of(cls, pipes: csr_array, junctions: IndexArray, demand_lps: FloatArray) -> Territory:
        """`pipes` holds symmetric [node, node] lengths."""
        distance, owner = _nearest(pipes, junctions)
        links = pipes.tocoo()
        ends = owner[np.c_[links.row, links.col]]
        length = distance[links.row] + links.data + distance[links.col]
        order = np.argsort(length, kind="stable")
        order = order[ends[order, 0] != ends[order, 1]]
        borders, shortest = np.unique(ends[order], axis=0, return_index=True)
        return cls(borders, length[order][shortest], demand_lps)

    @cached_property
    def graph(self) -> csr_array:
        return self._graph_of(np.arange(len(self.borders)))

    @cached_property
    def neighbours(self) -> list[list[int]]:
        return [each.tolist() for each in np.split(self.graph.indices, self.graph.indptr[1:-1])]

    def around(self, centres: IndexArray) -> IndexArray:
        """Each junction's nearest centre along the pipes; the first where none can be reached."""
        return np.maximum(_nearest(self.graph, centres)[1], 0)

    def filled(self, labels: IndexArray) -> IndexArray:
        """Junctions labelled -1 join the nearest group."""
        known = np.flatnonzero(labels >= 0)
        return labels[known][self.around(known)]

    def pieces(self, labels: IndexArray) -> IndexArray:
        """A number for each junction, equal within one piece of one group."""
        return connected_components(self._inside(labels), connection="strong")[1]

    def joined_up(self, labels: IndexArray) -> IndexArray:
        """Each group keeps the piece with most demand, and its neighbours take the others."""
        pieces = self.pieces(labels)
        demand = np.bincount(pieces, self.demand_lps)
        group_of = np.empty(len(demand), dtype=np.intp)
        group_of[pieces] = labels
        main = {group_of[piece]: piece for piece in np.argsort(demand, kind="stable")}
        if len(main) == len(demand):
            return labels
        kept = np.flatnonzero(np.isin(pieces, list(main.values())))
        owner = _nearest(self.graph, kept)[1]
        return np.where(owner >= 0, labels[kept[owner]], labels)

    def resized(self, labels: IndexArray, groups: int) -> IndexArray:
        """Exactly `groups` groups: the smallest are merged into neighbours, or the largest cut."""
        labels = in_order(labels)
        while labels.max() + 1 > groups:
            labels = in_order(self._merge_smallest(labels))
        while labels.max() + 1 < groups:
            labels = self._halve_largest(labels)
        return in_order(labels)

    def patch(self, labels: Sequence[int], start: int, size: int) -> list[int]:
        """Up to `size` junctions of one group, spreading from `start`."""
        patch, seen, group, neighbours = [start], {start}, labels[start], self.neighbours
        for junction in patch:
            if len(patch) >= size:
                break
            for other in neighbours[junction]:
                if other not in seen and labels[other] == group:
                    seen.add(other)
                    patch.append(other)
        return patch[:size]

    def _merge_smallest(self, labels: IndexArray) -> IndexArray:
        demand = np.bincount(labels, self.demand_lps)
        smallest, *others = np.argsort(demand, kind="stable")
        sides = labels[self.borders]
        beside = set(sides[sides[:, 0] == smallest, 1].tolist())
        into = next((group for group in others if group in beside), others[0])
        return np.where(labels == smallest, into, labels)

    def _halve_largest(self, labels: IndexArray) -> IndexArray:
        """Between its two ends, so that both halves are in one piece if it was."""
        largest = np.argmax(np.bincount(labels, self.demand_lps) * (np.bincount(labels) > 1))
        members, inside = np.flatnonzero(labels == largest), self._inside(labels)
        ends = [members[0]]
        for _ in range(2):
            ends.append(members[dijkstra(inside, indices=ends[-1])[members].argmax()])
        return np.where(_nearest(inside, np.array(ends[1:]))[1] == 1, labels.max() + 1, labels)

    def _inside(self, labels: IndexArray) -> csr_array:
        sides = labels[self.borders]
        return self._graph_of(np.flatnonzero(sides[:, 0] == sides[:, 1]))

    def _graph_of(self, pairs: IndexArray) -> csr_array:
        count, (start, end) = len(self.demand_lps), self.borders[pairs].T.astype(np.int32)
        first = np.searchsorted(start, np.arange(count + 1)).astype(np.int32)
        return csr_array((self.length_m[pairs], end.copy(), first), shape=(count, count))


def in_order(labels: IndexArray) -> IndexArray:
    """The same grouping, numbered from 0 in the order of each group's first junction."""
    _, first, compact = np.unique(labels, return_index=True, return_inverse=True)
    return np.argsort(np.argsort(first))[compact]


def nearest_meter(pipes: csr_array, ends: IndexArray, length_m: FloatArray) -> IndexArray:
    """Each node's nearest meter along the pipes, or -1. A meter is halfway along its link."""
    distance = dijkstra(pipes, indices=ends.ravel()).reshape(len(ends), 2, -1).min(axis=1)
    distance += length_m[:, None] / 2
    return np.where(np.isfinite(distance.min(axis=0)), distance.argmin(axis=0), -1)


def _nearest(graph: csr_array, sources: IndexArray) -> tuple[FloatArray, IndexArray]:
    """The distance to each node's nearest source, and its place in `sources` or -1."""
    distance, _, source = dijkstra(graph, indices=sources, min_only=True, return_predecessors=True)
    place = np.full(graph.shape[0] + 1, -1)
    place[sources] = np.arange(len(sources))
    return distance, place[np.maximum(source, -1)]

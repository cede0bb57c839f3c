"""Solves many networks of one shape at once, each with its own conductances.

This is sparse Gaussian elimination of the network's Laplacian. Its order is planned once, in
rounds of nodes that do not touch, so that each round is a few operations on [entry, case] arrays.
A pivot is the sum of its node's conductances, never a difference, so single precision is enough.
In a large network the last nodes all touch one another, and LAPACK solves those as a dense core.
"""

from __future__ import annotations

from dataclasses import dataclass
from math import prod

import numpy as np
from scipy.sparse import csr_array

from ..support.arrays import FloatArray, IndexArray

Stars = dict[int, set[int]]  # the neighbours of some nodes
# The nodes left are a dense core once each touches this share of them, if they are enough.
_DENSE_SHARE = 0.25
_LEAST_CORE = 64
_LAPACK_SPEED_UP = 8


@dataclass(frozen=True)
class _Round:
    """Some nodes, and the edges that they have when their turn comes."""

    nodes: slice
    owner: IndexArray  # [edge] its node, within this round
    other: IndexArray  # [edge] the node at its far end
    conductance_of: csr_array  # [edge, term]: sums links and earlier rounds' products
    load_of: csr_array  # [node, term]: sums the node's load and those passed to it
    by_node: csr_array  # [node, edge]
    pairs: IndexArray  # [2, product]: edges of one node, whose far ends it joins as it leaves
    products: slice
    passed: slice


class TooMeshed(Exception):
    """Elimination would fill in more than is worth keeping for many cases at once."""


class Elimination:
    """`ends` is [link, 2] over `size` nodes; the index `size` stands for any fixed head."""

    def __init__(self, ends: IndexArray, size: int, most_products: int) -> None:
        sparse, core = _plan(ends, size, most_products)
        rounds = [*sparse, core] if core else sparse
        order = [node for nodes in rounds for node in nodes]
        self.position = np.empty(size + 1, dtype=np.intp)  # of each node, in loads and heads
        self.position[[*order, size]] = np.arange(size + 1)
        self._size, self._links = size, len(ends)

        stars = [star for nodes in rounds for star in nodes.values()]
        degree = np.array([len(star) for star in stars])
        first_edge = np.concatenate([[0], np.cumsum(degree)])
        owner = np.repeat(np.arange(size), degree)
        other = self.position[[node for star in stars for node in star]]
        other = other[np.lexsort((other, owner))]
        sparse_edges = first_edge[: size - len(core) + 1]
        pairs = _pairs_within(sparse_edges)
        first_pair = np.searchsorted(pairs[0], first_edge)

        joined = np.sort(np.vstack([self.position[ends], other[pairs].T]), axis=1)
        terms = np.flatnonzero(joined[:, 0] != joined[:, 1])
        key = np.array([size + 1, 1], dtype=np.int64)
        edge_of_term = np.searchsorted(np.column_stack([owner, other]) @ key, joined[terms] @ key)
        conductance_of = _summing(edge_of_term, terms, (len(owner), len(joined)))
        receiver = np.concatenate([np.arange(size), other[: sparse_edges[-1]]])
        load_of = _summing(receiver, np.arange(len(receiver)), (size + 1, len(receiver)))
        self._term_count, self._load_count = len(joined), len(receiver)
        self.entries_per_case = len(joined) + 2 * len(core) ** 2

        self._rounds, start = [], 0
        for nodes in rounds:
            stop = start + len(nodes)
            edges = slice(first_edge[start], first_edge[stop])
            own = owner[edges] - start
            products = slice(first_pair[start], first_pair[stop])
            self._rounds.append(
                _Round(
                    slice(start, stop),
                    own,
                    other[edges],
                    conductance_of[edges],
                    load_of[start:stop],
                    _summing(own, np.arange(len(own)), (len(nodes), len(own))),
                    pairs[:, products] - edges.start,
                    slice(len(ends) + products.start, len(ends) + products.stop),
                    slice(size + edges.start, size + edges.stop),
                )
            )
            start = stop
        self._core = self._rounds.pop() if core else None

    def solve(self, conductance: FloatArray, load: FloatArray) -> FloatArray:
        """Heads for [link, case] conductances and [position, case] inflows, in their precision.

        One case of conductances serves all. Inflows may also be [position, column, case].
        """
        terms = np.empty((self._term_count, conductance.shape[1]), load.dtype)
        loads = np.empty((self._load_count, *load.shape[1:]), load.dtype)
        heads = np.empty((self._size + 1, *load.shape[1:]), load.dtype)
        terms[: self._links], loads[: self._size], heads[-1] = conductance, load[: self._size], 0
        each_column, shares = np.s_[:, None] if load.ndim == 3 else np.s_[:, :], []
        for each in self._rounds:
            edge, node_load = each.conductance_of @ terms, times(each.load_of, loads)
            pivot = each.by_node @ edge
            share = edge / pivot.take(each.owner, 0)
            first, second = share.take(each.pairs[0], 0), edge.take(each.pairs[1], 0)
            np.multiply(first, second, out=terms[each.products])
            np.multiply(share[each_column], node_load.take(each.owner, 0), out=loads[each.passed])
            np.divide(node_load, pivot[each_column], out=heads[each.nodes])
            shares.append(share[each_column])
        if core := self._core:
            edge, node_load = core.conductance_of @ terms, times(core.load_of, loads)
            heads[core.nodes] = _dense_heads(core, edge, node_load)
        for each, share in zip(reversed(self._rounds), reversed(shares)):
            beyond = heads.take(each.other, 0)
            beyond *= share
            heads[each.nodes] += times(each.by_node, beyond)
        return heads


def times(matrix: csr_array, stack: FloatArray) -> FloatArray:
    """The product along the first axis of `stack`."""
    rest = stack.shape[1:]
    return (matrix @ stack.reshape(len(stack), prod(rest))).reshape(matrix.shape[0], *rest)


def _dense_heads(core: _Round, edge: FloatArray, load: FloatArray) -> FloatArray:
    """In double precision, as these pivots are differences."""
    size, cases, other = len(load), edge.shape[1], core.other - core.nodes.start
    matrices = np.zeros((cases, size + 1, size + 1))  # the last node is any fixed head
    matrices[:, core.owner, other] = matrices[:, other, core.owner] = -edge.T
    diagonal = np.arange(size + 1)
    matrices[:, diagonal, diagonal] = -matrices.sum(axis=2)
    columns = np.moveaxis(load.reshape(size, -1, cases), 2, 0)
    try:
        heads = np.linalg.solve(matrices[:, :size, :size], columns)
    except np.linalg.LinAlgError:
        return np.full(load.shape, np.nan)
    return np.moveaxis(heads, 0, 2).reshape(load.shape)


def _plan(ends: IndexArray, size: int, most_products: int) -> tuple[list[Stars], Stars]:
    """Rounds of nodes with few neighbours, and the core. A star holds only nodes that go later."""
    neighbours: list[set[int]] = [set() for _ in range(size + 1)]
    for start, end in ends[ends[:, 0] != ends[:, 1]].tolist():
        neighbours[start].add(end)
        neighbours[end].add(start)
    left, rounds, products = list(range(size)), [], 0
    while left:
        left.sort(key=lambda node: len(neighbours[node]))
        if _LEAST_CORE <= len(left) <= len(neighbours[left[0]]) / _DENSE_SHARE:
            break
        # Taking the lowest fifth, not just the least, keeps the rounds few for a little more fill.
        most = len(neighbours[left[len(left) // 5]]) + 1
        chosen: Stars = {}
        touched: set[int] = set()
        for node in left:
            if node in touched:
                continue
            if len(star := neighbours[node]) > most:
                break
            chosen[node] = star
            touched |= star
            products += len(star) * (len(star) - 1) // 2
            for neighbour in star:
                theirs = neighbours[neighbour]
                theirs |= star
                theirs -= {node, neighbour}
        if products > most_products:
            raise TooMeshed
        rounds.append(chosen)
        left = [node for node in left if node not in chosen]
    if products + len(left) ** 3 / 6 / _LAPACK_SPEED_UP > most_products:
        raise TooMeshed
    core = {node: {other for other in neighbours[node] if other > node} for node in sorted(left)}
    return rounds, core


def _pairs_within(starts: IndexArray) -> IndexArray:
    """[2, pair]: every two indices that lie between the same two `starts`."""
    count = starts[-1]
    later = np.repeat(starts[1:], np.diff(starts)) - np.arange(count) - 1
    first = np.repeat(np.arange(count), later)
    offset = np.arange(len(first)) - np.repeat(np.cumsum(later) - later, later)
    return np.array([first, first + 1 + offset])


def _summing(rows: IndexArray, columns: IndexArray, shape: tuple[int, int]) -> csr_array:
    places = rows.astype(np.int32), columns.astype(np.int32)
    return csr_array((np.ones(len(rows), np.float32), places), shape=shape)

"""Distances along the pipes."""

from __future__ import annotations

import numpy as np
from scipy.sparse import csr_array
from scipy.sparse.csgraph import connected_components, depth_first_order, dijkstra

from ..support.arrays import BoolArray, FloatArray, IndexArray
from .model import Network

_PUMP_OR_VALVE_LENGTH_M = 0.01
_SOURCES_AT_ONCE = 100


def pipe_graph(network: Network, links: BoolArray | None = None) -> csr_array:
    """Symmetric [node, node] lengths of `links` (default all). Of parallel links, the shortest."""
    chosen = np.flatnonzero(np.ones(len(network.link_ids)) if links is None else links)
    chosen = chosen[np.argsort(network.length_m[chosen], kind="stable")]
    size = len(network.node_ids)
    ends = np.sort(network.link_nodes[chosen], axis=1)
    _, first = np.unique(ends[:, 0].astype(np.int64) * size + ends[:, 1], return_index=True)
    length = np.maximum(network.length_m[chosen[first]], _PUMP_OR_VALVE_LENGTH_M)
    upper = csr_array((length, tuple(ends[first].T.astype(np.int32))), shape=(size, size))
    return upper + upper.T


def distances_from(graph: csr_array, sources: IndexArray) -> FloatArray:
    """[source, node] metres along the pipes; infinite where there is no route."""
    return dijkstra(graph, indices=sources)


def distances_between(graph: csr_array, nodes: IndexArray, within_m: float = np.inf) -> FloatArray:
    """[node, node] metres along the pipes; infinite past `within_m`."""
    batches = np.array_split(nodes, len(nodes) // _SOURCES_AT_ONCE + 1)
    return np.vstack([dijkstra(graph, indices=at, limit=within_m)[:, nodes] for at in batches])


def distance_to_nearest(graph: csr_array, sources: IndexArray) -> FloatArray:
    """[node] metres along the pipes to the nearest of `sources`."""
    return dijkstra(graph, indices=sources, min_only=True)


def longest_route(graph: csr_array) -> float:
    """The longest shortest path, by bounding each node's eccentricity (Takes and Kosters 2011)."""
    size = graph.shape[0]
    lower, upper, longest = np.zeros(size), np.full(size, np.inf), 0.0
    undecided = np.arange(size)
    for turn in range(size):
        # Far nodes raise the answer, and central ones rule the others out.
        source = undecided[np.argmin(lower[undecided]) if turn % 2 else np.argmax(upper[undecided])]
        distance = dijkstra(graph, indices=source)
        reached = np.isfinite(distance)
        distance = distance[reached]
        farthest = distance.max()
        longest = max(longest, farthest)
        lower[reached] = np.maximum(lower[reached], np.maximum(distance, farthest - distance))
        upper[reached] = np.minimum(upper[reached], farthest + distance)
        undecided = np.flatnonzero(upper > longest * (1 + 1e-9))
        if not len(undecided):
            break
    return float(longest)


def depth_first(network: Network) -> IndexArray:
    """Every node, in an order that keeps neighbours along the pipes together."""
    graph = pipe_graph(network)
    _, roots = np.unique(connected_components(graph, directed=False)[1], return_index=True)
    return np.concatenate([depth_first_order(graph, root)[0] for root in roots])


def evenly_along(network: Network, nodes: IndexArray, most: int) -> IndexArray:
    """The ascending places in `nodes` of at most so many, spread evenly along the pipes."""
    if len(nodes) <= most:
        return np.arange(len(nodes))
    order = np.argsort(np.argsort(depth_first(network))[nodes], kind="stable")
    return np.sort(order[np.arange(most) * len(order) // most])

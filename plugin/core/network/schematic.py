"""Positions for nodes that have none, at distances like those along the pipes.

Pivot MDS (Brandes and Pich 2007) gives the outline, and a few rounds of stress majorisation
over near pairs and the pivots open up the branches. Time grows in step with the network.
"""

from __future__ import annotations

import numpy as np
from scipy.sparse import csr_array, diags_array, eye_array
from scipy.sparse.csgraph import connected_components, dijkstra, laplacian
from scipy.sparse.linalg import splu

from ..support.arrays import BoolArray, FloatArray, IndexArray

_PIVOTS = 24
_ROUNDS = 60
_MOST_NODE_ROUNDS = 600_000
_MOST_BRANCHES = 12  # the pairs round a node grow with the square of its links


def lay_out(size: int, ends: IndexArray, length_m: FloatArray) -> FloatArray:
    """[node, 2], in about metres."""
    typical = float(np.median(length_m[length_m > 0])) if (length_m > 0).any() else 1.0
    graph = _connected(_graph(size, ends, (length_m / typical).clip(0.5, 3)))
    pivots, distances = _far_apart(graph)
    squares = distances.T**2
    centred = squares - squares.mean(axis=0) - squares.mean(axis=1)[:, None] + squares.mean()
    xy = centred @ np.linalg.eigh(centred.T @ centred)[1][:, -2:]
    points = xy[:, 1] + 1j * xy[:, 0]
    points *= distances[0].mean() / max(np.abs(points - points[pivots[0]]).mean(), 1e-12)
    points += 0.3 * np.exp(2.399963j * np.arange(size))  # the golden angle parts twins
    points = _relax(points, graph, pivots, distances) * typical
    xy = np.column_stack([points.real, points.imag])
    return (xy - xy.min(axis=0)).round(2)


def fill_in(
    xy: FloatArray, missing: BoolArray, ends: IndexArray, length_m: FloatArray
) -> FloatArray:
    """Lays out the parts that are `missing`, and bends them to meet the known nodes."""
    touching = missing[ends].any(axis=1)
    nodes = np.union1d(ends[touching], np.flatnonzero(missing))
    local, free = np.searchsorted(nodes, ends[touching]), missing[nodes]
    drawn = np.hypot(*(xy[ends[~touching, 0]] - xy[ends[~touching, 1]]).T).sum()
    span = np.ptp(xy[~missing], axis=0).max() / np.sqrt(len(xy)) / max(length_m.mean(), 1e-9)
    scale = drawn / length_m[~touching].sum() if drawn and length_m[~touching].any() else span
    sketch = lay_out(len(nodes), local, length_m[touching]) * scale
    sketch += xy[~missing].mean(axis=0) - sketch.mean(axis=0)
    springs = laplacian(_graph(len(nodes), local, np.ones(len(local)))).tocsr()[free]
    # The slight pull to the sketch holds the parts that touch no known node.
    system = springs[:, free] + 1e-9 * eye_array(int(free.sum()))
    shift = splu(system.tocsc()).solve(-springs[:, ~free] @ (xy[nodes] - sketch)[~free])
    filled = xy.copy()
    filled[nodes[free]] = sketch[free] + shift
    return filled


def _graph(size: int, ends: IndexArray, lengths: FloatArray) -> csr_array:
    pairs, first = np.unique(np.sort(ends, axis=1), axis=0, return_index=True)
    upper = csr_array((lengths[first], tuple(pairs.T.astype(np.int32))), shape=(size, size))
    return upper + upper.T


def _connected(graph: csr_array) -> csr_array:
    """Separate systems are strung together, so that they are drawn side by side."""
    firsts = np.unique(connected_components(graph, directed=False)[1], return_index=True)[1]
    strings = np.column_stack([firsts[:-1], firsts[1:]])
    return graph + _graph(graph.shape[0], strings, np.full(len(strings), 5.0))


def _far_apart(graph: csr_array) -> tuple[IndexArray, FloatArray]:
    """The pivots, and [pivot, node] distances."""
    pivots, rows, nearest = [], [], np.full(graph.shape[0], np.inf)
    for _ in range(max(2, min(_PIVOTS, graph.shape[0]))):
        pivots.append(int(nearest.argmax()))
        rows.append(dijkstra(graph, indices=pivots[-1]))
        nearest = np.minimum(nearest, rows[-1])
    return np.array(pivots), np.array(rows)


def _relax(points: FloatArray, graph: csr_array, pivots: IndexArray, far: FloatArray) -> FloatArray:
    """Points are complex numbers. Each moves to the mean of where its pairs would have it."""
    size = len(points)
    through = diags_array((np.diff(graph.indptr) <= _MOST_BRANCHES).astype(float))
    linked = graph.sign()
    routes = linked @ through @ linked
    two_steps = (graph @ through @ linked + linked @ through @ graph).multiply(routes.power(-1))
    pairs = (graph + two_steps - two_steps.multiply(linked)).tocoo()
    keep = (pairs.row != pairs.col) & (pairs.data > 0)
    node, other, wanted = pairs.row[keep], pairs.col[keep], pairs.data[keep]
    near_pull = csr_array((wanted**-2, (node, np.arange(len(node)))), shape=(size, len(node)))
    far_pull = np.where(far > 0, size / len(pivots) / (far + 3) ** 2 / 4, 0)
    total = np.maximum(near_pull.sum(axis=1) + far_pull.sum(axis=0), 1e-12)
    for _ in range(max(3, min(_ROUNDS, _MOST_NODE_ROUNDS // size))):
        near = _at_distance(points[node], points[other], wanted)
        distant = _at_distance(points, points[pivots, None], far)
        target = (near_pull @ near + (far_pull * distant).sum(axis=0)) / total
        points = points + 0.8 * (target - points)
    return points


def _at_distance(points: FloatArray, anchors: FloatArray, distance: FloatArray) -> FloatArray:
    apart = points - anchors
    return anchors + apart * (distance / (np.abs(apart) + 1e-9))

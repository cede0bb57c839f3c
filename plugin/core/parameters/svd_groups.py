"""Groups of demands that move pressures alike (Van Eeckhout 2022, equations 7 and 8)."""

from __future__ import annotations

from collections.abc import Callable, Sequence
from math import sqrt

import numpy as np
from scipy.sparse.linalg import LinearOperator, eigsh

from ..hydraulics.point import WorkingPoint
from ..hydraulics.sensitivity import Linearisation
from ..support.arrays import BoolArray, FloatArray, IndexArray

Product = Callable[[FloatArray], FloatArray]
NEGLIGIBLE = 1e-7  # of the largest singular value
# Entries this close, as a share, are a tie. A dead end ties with the junction that it hangs on.
_TIE = 1e-7
_DENSE_UP_TO = 60


def demand_nodes(point: WorkingPoint, scope: BoolArray) -> IndexArray:
    return np.flatnonzero(point.usable & scope & (point.demand_lps > 0))


def demand_vectors(linear: Linearisation, scope: BoolArray, count: int) -> FloatArray:
    """V, [demand node, at most `count`]. S has a row for each usable junction in `scope`."""
    if not len(nodes := demand_nodes(linear.point, scope)):
        return np.empty((0, 0))
    whole = linear.block(np.flatnonzero(linear.point.usable & scope), nodes)
    return leading_right_vectors(whole.times, whole.gram_times, len(nodes), count)


def strongest_groups(linear: Linearisation, scope: BoolArray, count: int) -> IndexArray:
    """[junction] the group of its largest membership, or -1 where none reaches it."""
    nodes, groups = demand_nodes(linear.point, scope), np.full(len(scope), -1)
    shares = memberships(demand_vectors(linear, scope, count), np.zeros(len(nodes)))
    if (reached := shares.any(axis=1)).any():
        groups[nodes[reached]] = shares[reached].argmax(axis=1)
    return groups


def leading_right_vectors(
    times: Product, gram_times: Product, columns: int, count: int
) -> FloatArray:
    """[column, at most `count`] of S, the leading first. Only products by S and SᵀS are used."""
    if columns <= max(_DENSE_UP_TO, 3 * count):
        _, values, rows = np.linalg.svd(times(np.eye(columns)), full_matrices=False)
        return rows[:count][values[:count] > NEGLIGIBLE * values[0]].T
    gram = LinearOperator((columns, columns), gram_times, dtype=float)
    start = gram @ np.random.default_rng(0).uniform(0.5, 1.5, columns)
    if not start.any():
        return np.empty((columns, 0))
    squares, vectors = eigsh(gram, count, v0=start, tol=1e-8)
    return vectors[:, squares > NEGLIGIBLE**2 * squares[-1]][:, ::-1]


def delta_vectors(
    basis: FloatArray, preference: FloatArray, first: Sequence[int] = ()
) -> tuple[list[int], FloatArray]:
    """The delta vector process on R = basis basisᵀ, without forming R.

    Returns the pivot rows, and their vectors as [row, pivot]. The rows in `first` are the first
    pivots, but for any that adds nothing. A tie goes to the row with the highest `preference`.
    """
    rank, basis = basis.shape[1], np.asfortranarray(basis)
    diagonal = np.einsum("ij,ij->i", basis, basis)
    vectors, remaining, waiting = np.empty((rank, len(basis))), np.eye(rank), list(first)
    pivots: list[int] = []
    while len(pivots) < rank:
        pivot = waiting.pop(0) if waiting else best_row(diagonal, preference)
        if (left := diagonal.item(pivot)) < 1e-13:
            continue
        # R[:, pivot], less the earlier vectors' part of it, is basis times this direction.
        direction = remaining @ basis[pivot] / sqrt(left)
        remaining -= direction[:, None] * direction
        diagonal -= basis.dot(direction, out=vectors[len(pivots)]) ** 2
        pivots.append(pivot)
    return pivots, vectors.T


def best_row(scores: FloatArray, preference: FloatArray) -> int:
    best = scores.item(scores.argmax())
    tied = (scores >= best - _TIE * abs(best)).nonzero()[0]
    return tied.item(preference[tied].argmax())


def memberships(right_vectors: FloatArray, preference: FloatArray) -> FloatArray:
    """M, [demand node, group]. A row sums to 1, or to 0 where no group reaches the node."""
    sizes = np.abs(delta_vectors(right_vectors, preference)[1])
    totals = sizes.sum(axis=1, keepdims=True)
    # Scaling up round-off would share out, at random, a zone that the groups do not touch.
    return sizes / np.where(totals > NEGLIGIBLE * totals.max(initial=0), totals, np.inf)

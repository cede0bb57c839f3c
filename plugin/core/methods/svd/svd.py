"""Demand groups and loggers at one working point (Van Eeckhout 2022, equations 7 to 10)."""

from __future__ import annotations

from collections.abc import Callable, Sequence
from math import sqrt

import numpy as np
from scipy.sparse.linalg import LinearOperator, eigsh

from ...support.arrays import FloatArray, IndexArray

Product = Callable[[FloatArray], FloatArray]
# Entries this close, as a share, are a tie. A dead end ties with the junction that it hangs on.
_TIE = 1e-7
_NEGLIGIBLE = 1e-7
_UNSEEN = 1e-9
_DENSE_UP_TO = 60
_WELL_CONDITIONED = 1e-7  # the Gram matrix, which is quicker, then loses too little to matter


def leading_right_vectors(
    times: Product, gram_times: Product, columns: int, count: int
) -> FloatArray:
    """[column, at most `count`] of S, the leading first. Only products by S and SᵀS are used."""
    if columns <= max(_DENSE_UP_TO, 3 * count):
        _, values, rows = np.linalg.svd(times(np.eye(columns)), full_matrices=False)
        return rows[:count][values[:count] > _NEGLIGIBLE * values[0]].T
    gram = LinearOperator((columns, columns), gram_times, dtype=float)
    start = gram @ np.random.default_rng(0).uniform(0.5, 1.5, columns)
    if not start.any():
        return np.empty((columns, 0))
    squares, vectors = eigsh(gram, count, v0=start, tol=1e-8)
    return vectors[:, squares > _NEGLIGIBLE**2 * squares[-1]][:, ::-1]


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
    return sizes / np.where(totals > _NEGLIGIBLE * totals.max(initial=0), totals, np.inf)


def choose_rows(
    by_group: FloatArray, preference: FloatArray, first: Sequence[int], count: int
) -> IndexArray:
    """`count` rows of S′ [site, group] besides those in `first`, the most informative first."""
    basis = _left_vectors(by_group)
    chosen = [*first]
    chosen += [row for row in delta_vectors(basis, preference, first)[0] if row not in first]
    while len(chosen) < len(first) + count:
        # Adding a row multiplies det(S′ᵀS′) by one plus its leverage.
        triangle = np.asarray(np.linalg.qr(basis[chosen], mode="r"))
        leverage = (np.linalg.solve(triangle.T, basis.T) ** 2).sum(axis=0)
        leverage[chosen] = -1.0
        chosen.append(best_row(leverage, preference))
    return np.array(chosen[len(first) : len(first) + count], dtype=np.intp)


def _left_vectors(matrix: FloatArray) -> FloatArray:
    gram = matrix.T @ matrix
    sizes = np.sqrt(gram.diagonal())
    # A group that no site sees leaves round-off, which must not choose a logger.
    sizes[sizes < _UNSEEN * sizes.max(initial=1.0)] = 0.0
    if not sizes.any():
        return matrix[:, :0]
    # Only their span matters, and unit columns keep a small group from passing for round-off.
    scale = 1 / np.where(sizes > 0, sizes, np.inf)[:, None]
    squares, right = np.linalg.eigh(scale * gram * scale.T)
    if squares[0] > _WELL_CONDITIONED * squares[-1]:
        return ((scale * right / np.sqrt(squares)).T @ matrix.T).T
    vectors, values, _ = np.linalg.svd(matrix * scale.T, full_matrices=False)
    return vectors[:, values > _NEGLIGIBLE * values[0]]

"""The loggers of one working point (Van Eeckhout 2022, equations 9 and 10)."""

from __future__ import annotations

from collections.abc import Sequence

import numpy as np

from ...parameters.svd_groups import NEGLIGIBLE, best_row, delta_vectors
from ...support.arrays import FloatArray, IndexArray

_UNSEEN = 1e-9
_WELL_CONDITIONED = 1e-7  # the Gram matrix, which is quicker, then loses too little to matter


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
    return vectors[:, values > NEGLIGIBLE * values[0]]

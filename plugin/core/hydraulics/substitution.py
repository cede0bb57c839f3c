"""Forward and back substitution in place: far quicker than SuperLU's on a network's factors.

SuperLU calls BLAS for each little block of its factors, and takes one column at a time. Here a
triangle is a list of steps `x[target] += weight * x[source]`. SciPy's sparse product runs just
such a list, if it is given one array as both its input and its output. Those kernels are not
public, so they are tried first on a known case, and `SuperLU.solve` stands in if they fail it.
"""

from __future__ import annotations

from functools import cache, cached_property
from importlib import import_module
from typing import Any, NamedTuple

import numpy as np
from scipy.sparse import csc_array
from scipy.sparse.linalg import SuperLU

from ..support.arrays import FloatArray, IndexArray


class _Steps(NamedTuple):
    target: IndexArray
    source: IndexArray
    weight: FloatArray

    def backwards(self) -> _Steps:
        return _Steps(self.target[::-1].copy(), self.source[::-1].copy(), self.weight[::-1].copy())

    def transposed(self) -> _Steps:
        return _Steps(self.source, self.target, self.weight).backwards()

    def run(self, kernels: Any, values: FloatArray) -> None:
        flat = values.reshape(-1)
        if len(flat) == len(values):
            kernels.coo_matvec(len(self.weight), *self, flat, flat)
        else:
            kernels.coo_matmat_dense(len(self.weight), values.shape[1], *self, flat, flat)


class Substitution:
    """Pays for itself after some twenty solves. Arrays are [row] or [row, column]."""

    def __init__(self, lu: SuperLU) -> None:
        self._lu, self._kernels = lu, _trusted_kernels()
        # SuperLU may have pivoted on other rows than the diagonal's, or moved columns.
        unmoved = np.arange(lu.shape[0])
        self._moved = not (
            np.array_equal(lu.perm_r, unmoved) and np.array_equal(lu.perm_c, unmoved)
        )

    def solve(self, loads: FloatArray, transposed: bool = False) -> FloatArray:
        """May overwrite `loads`."""
        lu = self._lu
        if self._kernels is None:
            return lu.solve(loads, "T" if transposed else "N")
        values = np.ascontiguousarray(loads, float)
        entering, leaving = (lu.perm_c, lu.perm_r) if transposed else (lu.perm_r, lu.perm_c)
        if self._moved:
            values[entering] = values.copy()
        forward, scale, back = self._transposed if transposed else self._plain
        forward.run(self._kernels, values)
        values *= scale if values.ndim == 1 else scale[:, None]
        back.run(self._kernels, values)
        return values.take(leaving, 0) if self._moved else values

    @cached_property
    def _plain(self) -> tuple[_Steps, FloatArray, _Steps]:
        upper = self._lu.U
        scale, back = 1 / upper.diagonal(), _off_diagonal(upper).backwards()
        back.weight[:] *= scale.take(back.target)
        return _off_diagonal(self._lu.L), scale, back

    @cached_property
    def _transposed(self) -> tuple[_Steps, FloatArray, _Steps]:
        forward, scale, back = self._plain
        return back.transposed(), scale, forward.transposed()


def _off_diagonal(triangle: csc_array) -> _Steps:
    """Column by column, each entry as a step that subtracts it."""
    rows = triangle.indices
    columns = np.repeat(np.arange(triangle.shape[1], dtype=rows.dtype), np.diff(triangle.indptr))
    kept = np.flatnonzero(rows != columns)
    return _Steps(rows.take(kept), columns.take(kept), -triangle.data.take(kept))


@cache
def _trusted_kernels() -> Any:
    """None unless each step sees what the steps before it wrote."""
    chain = np.arange(9, dtype=np.int32)
    doubling = _Steps(chain[1:], chain[:-1], np.full(8, 2.0))
    try:
        kernels = import_module("scipy.sparse._sparsetools")
        for columns in (1, 11):
            values = np.zeros((len(chain), columns))
            values[0] = first = np.arange(1.0, columns + 1)
            doubling.run(kernels, values)
            if not np.array_equal(values, np.outer(2.0**chain, first)):
                return None
    except (ImportError, AttributeError, TypeError, ValueError):
        return None
    return kernels

"""What hangs together."""

from __future__ import annotations

import numpy as np
from scipy.sparse import coo_array
from scipy.sparse.csgraph import connected_components

from ..support.arrays import IndexArray


def parts_of(ends: IndexArray, size: int) -> IndexArray:
    """[node] a label that is equal for nodes which the [link, 2] `ends` join."""
    graph = coo_array((np.ones(len(ends)), tuple(ends.T.astype(np.int32))), shape=(size, size))
    return connected_components(graph, directed=False)[1].astype(np.intp)

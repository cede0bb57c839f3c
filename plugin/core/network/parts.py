"""What hangs together. Without SciPy, so that a model is read and running before SciPy loads."""

from __future__ import annotations

import numpy as np

from ..support.arrays import IndexArray


def parts_of(ends: IndexArray, size: int) -> IndexArray:
    """[node] a label that is equal for nodes which the [link, 2] `ends` join.

    Labels count from 0, in the order of each part's first node.
    """
    nodes, (start, end) = np.arange(size), ends.T
    first = nodes.copy()
    while len(start):
        # Each part hooks on to its lowest neighbour, and then every node skips to the chain's head.
        np.minimum.at(first, np.maximum(start, end), np.minimum(start, end))
        while not np.array_equal(further := first[first], first):
            first = further
        start, end = first[start], first[end]
        apart = start != end
        start, end = start[apart], end[apart]
    return (np.cumsum(first == nodes) - 1)[first]

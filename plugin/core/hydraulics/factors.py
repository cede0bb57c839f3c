"""The sparse LU factors of a matrix that has the pattern of a network's links."""

from __future__ import annotations

from typing import Literal
from weakref import WeakKeyDictionary

import numpy as np
from scipy.sparse import csc_array, eye_array
from scipy.sparse.linalg import SuperLU, splu

from ..network.model import Network
from ..support.arrays import FloatArray, IndexArray

_PLACES: WeakKeyDictionary[Network, IndexArray] = WeakKeyDictionary()


class Factors:
    """Of the [junction, junction] sum of `values`. Raises RuntimeError if it is singular."""

    def __init__(
        self, network: Network, values: FloatArray, rows: IndexArray, columns: IndexArray
    ) -> None:
        self._place = place = _places(network)  # [junction] its turn to be eliminated
        self._order = np.empty_like(place)
        self._order[place] = np.arange(len(place))
        entries = place[rows].astype(np.int32), place[columns].astype(np.int32)
        self._lu = _factorise(csc_array((values, entries), shape=(len(place),) * 2), "NATURAL")

    def solve(self, loads: FloatArray, how: Literal["N", "T"] = "N") -> FloatArray:
        """For [junction] or [junction, column] loads. "T" solves with the transpose."""
        return self._lu.solve(loads.T.take(self._order, -1).T, how).T.take(self._place, -1).T


def _places(network: Network) -> IndexArray:
    """Finding an order that fills little is half of a factorisation, and one serves them all."""
    if network not in _PLACES:
        incidence = network.incidence
        pattern = csc_array(incidence.T @ incidence + eye_array(incidence.shape[1]))
        _PLACES[network] = _factorise(pattern, "MMD_AT_PLUS_A").perm_c.astype(np.intp)
    return _PLACES[network]


def _factorise(matrix: csc_array, ordering: str) -> SuperLU:
    options = {"SymmetricMode": True}
    return splu(matrix, ordering, diag_pivot_thresh=0.01, relax=1, panel_size=1, options=options)

"""An extra flow at each of many junctions in turn, solved together."""

from __future__ import annotations

import numpy as np

from ..support.arrays import BoolArray, FloatArray, IndexArray
from .branches import Branches
from .frozen import FrozenModel
from .newton import SINGLE, Newton
from .point import WorkingPoint


class BatchSolver:
    """Raises TooMeshed where it would not pay. Holds arrays alone, so it can be pickled."""

    def __init__(self, model: FrozenModel, point: WorkingPoint) -> None:
        self._branches = Branches(model.network, point)
        self._newton = Newton(model, point, SINGLE, left_out=self._branches.links)
        self.root = self._branches.root  # [junction] sources that share one are solved as one
        self.entries_per_case = self._newton.balances.elimination.entries_per_case
        self._row = self._newton.balances.head_row[self.root]
        self._unusable = np.flatnonzero(~point.usable)
        self._pressure_m, self._emitter_exponent = point.pressure_m, model.outflows.emitter_exponent

    @np.errstate(all="ignore")
    def solve(
        self, sources: IndexArray, size: float, emitter: bool
    ) -> tuple[FloatArray, BoolArray]:
        """[source, junction] changes of pressure, 0 where unusable; and the rows to trust."""

        def emitted(cases: IndexArray, head: FloatArray, drawn: FloatArray) -> FloatArray:
            at, columns = sources[cases], np.arange(len(cases))
            change = head[self._row[at], columns] - self._branches.losses(at, drawn[0])[columns, at]
            return size * (self._pressure_m[at] + change)[None] ** self._emitter_exponent

        roots, which = self.root[sources], np.arange(len(sources))
        if not emitter:
            roots, which = np.unique(roots, return_inverse=True)
        drawn = np.full((1, len(roots)), 0.0 if emitter else size)
        redraw = emitted if emitter else None
        found = self._newton.solve(roots[None], drawn, redraw=redraw, flows=False)
        change = found.head_m[which].take(self._row, 1)
        lost = self._branches.losses(sources, found.extra_lps[0, which]).tocoo()
        change[lost.coords] -= lost.data
        change[:, self._unusable] = 0
        return change, found.trusted[which]

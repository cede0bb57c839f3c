"""An extra flow at one junction after another, each solved by EPANET."""

from __future__ import annotations

import numpy as np

from ..network.epanet import Link, Node
from ..support.arrays import FloatArray
from .frozen import FrozenModel
from .point import WorkingPoint

_RETURNS_WITHIN_M = 0.001


class Probe:
    """Leaves the working point as it was, rebuilding it if it must."""

    def __init__(self, model: FrozenModel, point: WorkingPoint) -> None:
        self._model, self._project, self._point = model, model.project, point
        self._count = model.network.junction_count
        self._metres = point.usable * self._project.units.size("length")
        self._flow_size = self._project.units.size("flow")
        self._rebuild()

    def change(self, junction: int, size: float, emitter: bool = False) -> FloatArray | None:
        """[junction] metres, 0 where unusable. None if it fails, or switches a link for good."""
        outflows, project = self._model.outflows, self._project
        if emitter:
            what, before = Node.EMITTER, outflows.emitters[junction]
            extra = outflows.emitter_setting(size)
        else:
            what, before = Node.BASE_DEMAND, self._point.demand_lps[junction] / self._flow_size
            extra = size / self._flow_size
        project.call("setnodevalue", junction + 1, what, float(before + extra))
        converged = self._model.converge()
        change = self._change()
        switched = not np.array_equal(project.link_values(Link.STATE), self._state)
        project.call("setnodevalue", junction + 1, what, float(before))
        if converged and (not switched or self._returns()):
            return change
        self._rebuild()
        return None

    def _change(self) -> FloatArray:
        return (self._project.node_values(Node.HEAD)[: self._count] - self._head) * self._metres

    def _returns(self) -> bool:
        return self._model.converge() and np.abs(self._change()).max() < _RETURNS_WITHIN_M

    def _rebuild(self) -> None:
        self._model.forget()
        self._model.solve(self._point.conditions, self._point.roughness)
        self._head = self._project.node_values(Node.HEAD)[: self._count]
        self._state = self._project.link_values(Link.STATE)

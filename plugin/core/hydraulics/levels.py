"""Puts reservoirs and tanks at given heads."""

from __future__ import annotations

import numpy as np

from ..network.epanet import Node, Project, State
from ..network.model import Network, NodeKind
from ..support.arrays import FloatArray, IndexArray

_HAIR = 1e-7


class Levels:
    """EPANET takes a tank for full or empty only at exactly its limit, and refuses a level that
    round-off has put past it. So the limits move in by a hair, and the level meets them.
    """

    def __init__(self, project: Project, network: Network) -> None:
        self._project, self._network, self._size = project, network, project.units.size("length")
        self._reservoirs = np.flatnonzero(network.node_kind == NodeKind.RESERVOIR)
        # A tank with no diameter is a reservoir that stands its level above its elevation.
        self._depths = project.node_values(Node.TANK_LEVEL)[self._reservoirs]
        self._tanks = tanks = np.flatnonzero(network.node_kind == NodeKind.TANK)
        low, high = (project.node_values(what)[tanks] for what in (Node.MIN_LEVEL, Node.MAX_LEVEL))
        self._limits = low + _HAIR, high - _HAIR
        self._moves = moves = high - low > 4 * _HAIR
        project.set_node_values(Node.TANK_LEVEL, tanks[moves], (low + high)[moves] / 2)
        for what, limit in zip((Node.MIN_LEVEL, Node.MAX_LEVEL), self._limits):
            project.set_node_values(what, tanks[moves], limit[moves])

    def set(self, source_head_m: FloatArray, state: IndexArray) -> None:
        """Of the nodes after the junctions. A tank is at a limit only if that has shut a link."""
        count, project = self._network.junction_count, self._project
        heads = source_head_m[self._reservoirs - count] / self._size
        project.set_node_values(Node.ELEVATION, self._reservoirs, heads - self._depths)
        shutting = np.isin(self._tanks, self._network.link_nodes[state == State.TANK_CLOSED])
        (low, high), inset = self._limits, np.where(shutting, 0.0, _HAIR)
        levels = np.clip(self._of(source_head_m[self._tanks - count]), low + inset, high - inset)
        project.set_node_values(Node.TANK_LEVEL, self._tanks[self._moves], levels[self._moves])

    def tanks_at_limit(self, head_m: FloatArray) -> IndexArray:
        """The tanks that are full or empty at these [node] heads."""
        gaps = np.abs(self._of(head_m[self._tanks]) - np.array(self._limits))
        return self._tanks[(gaps < 100 * _HAIR).any(axis=0)]

    def _of(self, tank_head_m: FloatArray) -> FloatArray:
        return (tank_head_m - self._network.elevation_m[self._tanks]) / self._size

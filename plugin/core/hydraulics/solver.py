"""EPANET's solver, kept from the answers that mean nothing."""

from __future__ import annotations

from ctypes import byref, c_double, c_int

import numpy as np

from ..network.epanet import Link, Node, Project, State
from ..network.model import LinkKind, Network
from ..support.arrays import BoolArray, FloatArray, IndexArray

# EPANET forces a demand through a link that cannot pass it: this drop stands for 0.001 L/s.
_ABSURD_DROP_M = 1000.0
_CONTROL_COUNT = 5


class Solver(Project):
    """A PSV or FCV that alone feeds more demand than it may pass is opened for that solve.

    EPANET 2.3 would give heads of minus millions of metres behind it. 2.2 opens such a PSV too.
    """

    def __init__(self, network: Network, text: str = "") -> None:
        super().__init__(text or network.text)
        self._network, kind = network, network.link_kind
        self._limiters = np.flatnonzero((kind == LinkKind.PSV) | (kind == LinkKind.FCV))
        self._positioned = np.flatnonzero(kind == LinkKind.PCV)
        self.forced_open: dict[int, float] = {}  # by the last solve, each with its own setting

    def __enter__(self) -> Solver:
        return self

    def solve(self) -> bool:
        if forced := dict(self.forced_open):
            unchanged = np.array([link for link in forced if self._is_fixed_open(link)], np.intp)
            self.set_link_values(Link.SETTING, unchanged, np.array([*map(forced.get, unchanged)]))
            self.forced_open.clear()
        converged = self._solve_with_true_positions()
        while len(valves := self._overwhelmed(converged)):
            settings = self.link_values(Link.SETTING)[valves]
            self.set_link_values(Link.STATUS, valves, np.ones(len(valves)))
            self.forced_open.update(zip(valves.tolist(), settings.tolist()))
            converged = self._solve_without_their_controls()
        return converged

    def set_link_values(self, what: Link, links: IndexArray, values: FloatArray) -> None:
        for link in links.tolist() if self.forced_open else ():
            self.forced_open.pop(link, None)
        super().set_link_values(what, links, values)

    def _is_fixed_open(self, link: int) -> bool:
        """A rule may have changed it since."""
        status, setting = (
            self.number("getlinkvalue", link + 1, what) for what in (Link.STATUS, Link.SETTING)
        )
        return status > 0 and setting == 0

    def _solve_with_true_positions(self) -> bool:
        """When a junction's pressure moves a PCV, EPANET 2.3 keeps the old position's loss."""
        if not len(valves := self._positioned):
            return super().solve()
        before, converged = self.link_values(Link.SETTING)[valves], super().solve()
        after = self.link_values(Link.SETTING)[valves]
        is_set = (after > 0) | (self.link_values(Link.STATE)[valves] == State.ACTIVE)
        if not (moved := (after != before) & is_set).any():
            return converged
        self.set_link_values(Link.SETTING, valves[moved], after[moved])
        return super().solve()

    def _overwhelmed(self, converged: bool) -> IndexArray:
        if not len(valves := self._limiters):
            return valves
        ends = self._network.link_nodes[valves]
        heads = self.node_values(Node.HEAD)[ends] * self.units.size("length")
        inlet, outlet = (heads - self._network.elevation_m[ends] < -_ABSURD_DROP_M).T
        if not converged:  # such a valve can also keep switching
            outlet |= self._feed_alone(valves)
        if len(valves := valves[outlet & ~inlet]):
            is_set = self.link_values(Link.SETTING)[valves] > 0  # else it is meant to be shut
            valves = valves[is_set & ~np.isin(valves, list(self.forced_open))]
        return valves

    def _feed_alone(self, valves: IndexArray) -> BoolArray:
        network, joining = self._network, self.link_values(Link.STATE) > State.CLOSED
        joining[valves] = False
        zone = network.parts(joining)
        inlet, outlet = np.isin(zone[network.link_nodes[valves]], zone[network.junction_count :]).T
        return inlet & ~outlet

    def _solve_without_their_controls(self) -> bool:
        """Solving an instant again also runs its controls again."""
        paused = []
        for index in range(1, self.integer("getcount", _CONTROL_COUNT) + 1):
            parts = c_int(), c_int(), c_double(), c_int(), c_double()
            self.call("getcontrol", index, *map(byref, parts))
            kind, link, *rest = (part.value for part in parts)
            if link - 1 in self.forced_open:
                paused.append((index, self.integer("getcontrolenabled", index), kind, link, *rest))
                self.call("setcontrol", index, kind, 0, *rest)  # pressures ignore "disabled"
        converged = super().solve()
        for index, enabled, *control in paused:
            self.call("setcontrol", index, *control)
            self.call("setcontrolenabled", index, enabled)
        return converged

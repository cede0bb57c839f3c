"""EPANET's solver, kept from the answers that mean nothing."""

from __future__ import annotations

from ctypes import byref, c_double, c_int
from typing import Any

import numpy as np

from ..network.epanet import Link, Node, Project, State
from ..network.model import LinkKind, Network
from ..support.arrays import BoolArray, FloatArray, IndexArray

# EPANET forces a demand through a link that cannot pass it: this drop stands for 0.001 L/s.
_ABSURD_DROP_M = 1000.0
_CONTROL_COUNT = 5


class Solver(Project):
    """A PSV or FCV that alone feeds more demand than it may pass is opened, while it is alone.

    EPANET 2.3 would give heads of minus millions of metres behind it. 2.2 opens such a PSV too.
    """

    def __init__(self, network: Network, text: str = "") -> None:
        super().__init__(text or network.text)
        self._network, kind = network, network.link_kind
        self._limiters = np.flatnonzero((kind == LinkKind.PSV) | (kind == LinkKind.FCV))
        self._positioned = np.flatnonzero(kind == LinkKind.PCV)
        self.forced_open: dict[int, float] = {}  # each with its own setting
        self._joining = self._fed = np.zeros(0, dtype=bool)  # links, and the nodes that they feed

    def __enter__(self) -> Solver:
        return self

    def solve(self) -> bool:
        converged = self._solve_with_true_positions()
        if self.forced_open and self._release():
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

    def _release(self) -> bool:
        """Gives their settings back to valves that no longer feed alone. Whether any does not."""
        state = self.link_values(Link.STATE)
        setting = self.link_values(Link.SETTING)
        self.forced_open = {  # a control or a rule may have set one since
            link: own
            for link, own in self.forced_open.items()
            if state[link] > State.CLOSED and setting[link] == 0
        }
        valves = np.array(list(self.forced_open), np.intp)
        valves = valves[~self._feed_alone(valves)]
        self.set_link_values(Link.SETTING, valves, np.array([*map(self.forced_open.get, valves)]))
        return bool(len(valves))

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
        if not np.array_equal(joining, self._joining):
            zone = network.parts(joining)
            self._joining, self._fed = joining, np.isin(zone, zone[network.junction_count :])
        return ~self._fed[network.link_nodes[valves, 1]]

    def _solve_without_their_controls(self) -> bool:
        """Solving an instant again also runs its controls again."""
        paused: list[tuple[Any, ...]] = []
        for index in range(1, self.integer("getcount", _CONTROL_COUNT) + 1):
            parts: list[Any] = [c_int(), c_int(), c_double(), c_int(), c_double()]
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

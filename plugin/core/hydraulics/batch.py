"""Newton's method on EPANET's own equations, for many extra flows at once.

It solves for the changes from a working point, with every link in the state that it has there.
A case that would switch a link, or does not settle, is left for EPANET.
"""

from __future__ import annotations

import numpy as np
from scipy.sparse import csr_array

from ..network.model import LinkKind, incidence_of
from ..support.arrays import BoolArray, FloatArray, IndexArray
from .branches import Branches
from .elimination import Elimination
from .frozen import FrozenModel
from .headloss import head_loss_of
from .point import WorkingPoint
from .supply import carrying_links, held_nodes, regulating_links
from .switches import Switches

_MOST_ITERATIONS = 20
_MOST_PRODUCTS_PER_LINK = 60
_LEAST_SLOPE = np.float32(1e-6)
# Newton's error after a step is far below the step.
_SETTLED_M = 5e-5
_SETTLED_SHARE = 3e-3
# The first step takes slopes at no less than this share of the extra flow. At a still pipe's own
# slope, which is zero, it would overshoot.
_STIRRED_SHARE = 0.1


class BatchSolver:
    """Raises TooMeshed where it would not pay. Holds arrays alone, so it can be pickled."""

    def __init__(self, model: FrozenModel, point: WorkingPoint) -> None:
        network = model.network
        count, ends = network.junction_count, network.link_nodes
        laws = head_loss_of(network).laws(point)
        self._switches = Switches(model, point, laws)
        supplied = np.append(point.supplied, np.ones(len(point.head_m) - count, dtype=bool))
        carrying = carrying_links(network, point.state, point.flow_lps) & supplied[ends].all(axis=1)
        self._branches = Branches(network, carrying, laws, point.flow_lps)
        self.root = self._branches.root  # [junction] sources that share one are solved as one
        # From here on, links are those off the branches.
        links = np.setdiff1d(np.arange(len(ends)), self._branches.links)
        regulating = regulating_links(network, point.state) & carrying
        valves, held = held_nodes(network, regulating)
        conducting, ends = (carrying & ~regulating)[links], ends[links]
        self._idle = np.flatnonzero(~conducting)
        self._valves = np.searchsorted(links, valves)
        self._watched = np.searchsorted(links, self._switches.links)
        self._laws = laws.of(links).in_single_precision()

        # One more node, past the last, stands for none.
        free = np.zeros(len(point.head_m) + 1, dtype=bool)
        free[:count] = point.supplied & (self.root == np.arange(count))
        free[held] = False
        size = int(free.sum())
        number = np.where(free, np.cumsum(free) - 1, size)
        joining = np.where(conducting[:, None], number[ends], size)
        self._elimination = Elimination(joining, size, _MOST_PRODUCTS_PER_LINK * len(ends))
        self._row = self._elimination.position[number]  # of each node, in a solution
        self._unusable = np.flatnonzero(~point.usable)
        self._drop = incidence_of(self._row[ends], size + 1)
        self._inflow = csr_array(-self._drop.T)
        # A held node passes whatever it is short of to its valve.
        self._held = held[:, None]
        self._held_outflow = csr_array(incidence_of(ends, len(free)).T)[held]
        self._valve_sign = np.where(network.link_kind[valves, None] == LinkKind.PRV, 1, -1)

        self._flow = point.flow_lps[links].astype(np.float32)[:, None]
        self._loss = self._laws.loss_and_slope(self._flow)[0]
        self._pressure_m, self._emitter_exponent = point.pressure_m, model.outflows.emitter_exponent

    @property
    def entries_per_case(self) -> int:
        return self._elimination.entries_per_case

    def solve(
        self, sources: IndexArray, size: float, emitter: bool
    ) -> tuple[FloatArray, BoolArray]:
        """[source, junction] changes of pressure, 0 where unusable; and the rows to trust."""
        with np.errstate(all="ignore"):
            if emitter:
                heads, drawn, trusted = self._iterate(sources, size, emitter)
            else:
                roots, which = np.unique(self.root[sources], return_inverse=True)
                heads, drawn, trusted = self._iterate(roots, size, emitter)
                heads, drawn, trusted = heads[which], drawn[which], trusted[which]
            change = heads.take(self._row[self.root], 1)
            lost = self._branches.losses(sources, drawn).tocoo()
            change[lost.coords] -= lost.data
        change[:, self._unusable] = 0
        return change, trusted

    def _iterate(
        self, sources: IndexArray, size: float, emitter: bool
    ) -> tuple[FloatArray, FloatArray, BoolArray]:
        """For each source: the changes of head off the branches, its flow, and whether to trust."""
        count, cases = len(sources), np.arange(len(sources))
        heads = np.zeros((count, self._drop.shape[1]), np.float32)
        drawn, trusted = np.full(count, 0.0 if emitter else size), np.zeros(count, dtype=bool)
        flow, head = np.zeros((len(self._flow), count), np.float32), heads.T.copy()
        for iteration in range(_MOST_ITERATIONS):
            if not len(at := sources[cases]):
                break
            before = drawn[cases]
            if emitter:
                drawn[cases] = self._emitted(at, head, before, size)
            settled = self._step(flow, head, self.root[at], drawn[cases], first=iteration == 0)
            settled &= np.abs(drawn[cases] - before) <= _SETTLED_SHARE / 3 * before
            if iteration == 0 or not settled.any():
                continue
            heads[cases[settled]] = head.T[settled]
            at_gaps = head[self._row[self._switches.nodes]]
            switching = self._switches.may_switch(flow[self._watched], at_gaps)
            trusted[cases[settled]] = ~switching[settled]
            cases = cases[~settled]
            flow, head = flow.compress(~settled, 1), head.compress(~settled, 1)
        return heads, drawn, trusted

    def _emitted(
        self, sources: IndexArray, head: FloatArray, drawn: FloatArray, coefficient: float
    ) -> FloatArray:
        cases = np.arange(len(sources))
        change = head[self._row[self.root[sources]], cases]
        change -= self._branches.losses(sources, drawn)[cases, sources]
        return coefficient * (self._pressure_m[sources] + change) ** self._emitter_exponent

    def _step(
        self,
        flow: FloatArray,
        head: FloatArray,
        sources: IndexArray,
        drawn: FloatArray,
        first: bool,
    ) -> BoolArray:
        """Updates the changes of `flow` and `head` in place. Returns the cases that settled."""
        if first:
            stirred = np.maximum(np.abs(self._flow), np.float32(_STIRRED_SHARE * drawn[0]))
            conductance = self._conductance(self._laws.loss_and_slope(stirred)[1])
        else:
            loss, slope = self._laws.loss_and_slope(flow + self._flow)
            conductance = self._conductance(slope)
            loss -= self._loss
            loss -= self._drop @ head
            loss *= conductance
            flow -= loss
        surplus = self._inflow @ flow
        surplus[self._row[sources], np.arange(len(sources))] -= drawn
        step = self._elimination.solve(conductance, surplus)
        head += step
        moved = self._drop @ step
        moved *= conductance
        flow += moved
        short = self._held_outflow @ flow + (self._held == sources) * drawn
        flow[self._valves] += self._valve_sign * short

        excess, allowed = np.abs(step, out=step), np.abs(head, out=surplus)
        allowed *= _SETTLED_SHARE
        excess -= allowed
        passed_on = (np.abs(short) <= _SETTLED_SHARE / 10 * drawn).all(axis=0)
        return (excess.max(axis=0) < _SETTLED_M) & passed_on

    def _conductance(self, slope: FloatArray) -> FloatArray:
        slope[self._idle] = np.inf
        return np.reciprocal(np.maximum(slope, _LEAST_SLOPE, out=slope), out=slope)

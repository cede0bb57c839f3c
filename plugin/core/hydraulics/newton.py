"""Newton's method on EPANET's own equations, for many cases at once.

It solves for the changes from a working point, with every link that a case does not toggle in the
state that it has there. A case that would switch a link, or does not settle, is left for EPANET.
"""

from __future__ import annotations

from collections.abc import Callable
from typing import NamedTuple

import numpy as np

from ..network.epanet import State
from ..network.model import LinkKind
from ..support.arrays import BoolArray, FloatArray, IndexArray
from .balances import Balances
from .frozen import FrozenModel
from .headloss import Laws, head_loss_of
from .point import WorkingPoint
from .roles import link_roles
from .switches import Switches

_MOST_ITERATIONS = 25
# The first step takes slopes at no less than this share of the extra flow. At a still pipe's own
# slope, which is zero, it would overshoot.
_STIRRED_SHARE = 0.1
_SHUT_SLOPE = 1e12  # finite, so that a case which cuts junctions off fails alone
# From the cases that are left, their heads and their last extra flows, their next ones.
Redraw = Callable[[IndexArray, FloatArray, FloatArray], FloatArray]


class Precision(NamedTuple):
    """A case has settled once a step is within these. Newton's error is then far below them."""

    dtype: type[np.floating]
    least_slope: float
    settled_m: float
    settled_share: float  # of the change


SINGLE = Precision(np.float32, 1e-6, 5e-5, 3e-3)
DOUBLE = Precision(np.float64, 1e-9, 1e-5, 1e-4)


class Changes(NamedTuple):
    head_m: FloatArray  # [case, head row]
    flow_lps: FloatArray  # [case, link], if asked for
    extra_lps: FloatArray  # [site, case]
    trusted: BoolArray  # [case]


class Newton:
    """Raises TooMeshed where it would not pay. Holds arrays alone, so it can be pickled.

    The dead-end links `left_out` take no part, and have no row in any array.
    """

    def __init__(
        self,
        model: FrozenModel,
        point: WorkingPoint,
        precision: Precision = DOUBLE,
        left_out: IndexArray | tuple[()] = (),
    ) -> None:
        network, self._precision = model.network, precision
        laws, roles = head_loss_of(network).laws(point), link_roles(network, point)
        kind, links = network.link_kind, np.setdiff1d(np.arange(len(network.link_ids)), left_out)
        self._switches = Switches(model, point, laws)
        self._watched = np.searchsorted(links, self._switches.links)
        plain = ~np.isin(kind, (LinkKind.CHECK_VALVE, LinkKind.PUMP, LinkKind.GPV))
        openable = (roles.wet & plain & (point.state == State.CLOSED))[links]
        self._idle = ~roles.conducting[links]
        self._can_toggle = ~self._idle | openable
        self.balances = Balances(network, roles, links, self._can_toggle)
        self._valve_sign = np.where(kind[roles.valves, None] == LinkKind.PRV, 1, -1)
        self.laws = laws.of(links).in_precision(precision.dtype)
        self.flow_lps = point.flow_lps[links, None].astype(precision.dtype)
        self._loss = self.laws.loss_and_slope(self.flow_lps)[0]
        self._loss[openable, 0] = point.head_m[network.link_nodes[links[openable]]] @ [1, -1]
        # No rule says when EPANET starts a pump that it had stalled at no flow.
        stopped = np.isin(point.state, (State.CLOSED, State.CANNOT_LIFT))
        self.predictable = not (~roles.conducting & ~stopped & (kind == LinkKind.PUMP)).any()

    @np.errstate(all="ignore")
    def solve(
        self,
        sites: IndexArray,
        extra_lps: FloatArray,
        laws: Laws | None = None,
        toggled: BoolArray | None = None,
        redraw: Redraw | None = None,
        flows: bool = True,
    ) -> Changes:
        """For [site, case] extra flows at distinct junctions, which may differ by case.

        `laws` may have a column for each case. `toggled` is [link, case].
        """
        dtype, share = self._precision.dtype, self._precision.settled_share
        balances, count = self.balances, extra_lps.shape[1]
        rows, cases = np.broadcast_to(balances.row[sites], extra_lps.shape), np.arange(count)
        flow, head = (np.zeros((size, count), dtype) for size in balances.drop.shape)
        kept = slice(None if flows else 0)
        found = Changes(head.T.copy(), flow[kept].T.copy(), extra_lps.copy(), np.zeros(count, bool))
        for iteration in range(_MOST_ITERATIONS):
            extra = before = found.extra_lps[:, cases]
            if redraw:
                found.extra_lps[:, cases] = extra = redraw(cases, head, before)
            if iteration == 0 and laws is None and toggled is None:
                least = dtype(_STIRRED_SHARE * np.abs(extra[:, :1]).max(initial=0))
                stirred = np.maximum(np.abs(self.flow_lps), least)
                conductance = self.conductance(self.laws.loss_and_slope(stirred)[1])
            else:
                left = laws.in_cases(cases) if laws else self.laws
                flipped = None if toggled is None else toggled[:, cases]
                conductance = self._follow_laws(flow, head, left, flipped)
            settled = self._balance(flow, head, conductance, rows[:, cases], extra)
            settled &= (np.abs(extra - before) <= share / 3 * np.abs(before)).all(axis=0)
            if iteration == 0 or not settled.any():
                continue
            done, at_gaps = cases[settled], head[balances.head_row[self._switches.nodes]]
            found.head_m[done], found.flow_lps[done] = head.T[settled], flow[kept].T[settled]
            found.trusted[done] = ~self._switches.may_switch(flow[self._watched], at_gaps)[settled]
            if not len(cases := cases[~settled]):
                break
            flow, head = flow.compress(~settled, 1), head.compress(~settled, 1)
        if toggled is not None:
            found.trusted[toggled[~self._can_toggle].any(axis=0)] = False
        return found

    def conductance(self, slope: FloatArray, toggled: BoolArray | None = None) -> FloatArray:
        """[link, case] ∂flow/∂(head loss), in place of `slope`."""
        if toggled is None:
            slope[self._idle] = np.inf
        else:
            slope[toggled != self._idle[:, None]] = _SHUT_SLOPE
            slope[~self._can_toggle] = np.inf
        return np.reciprocal(np.maximum(slope, self._precision.least_slope, out=slope), out=slope)

    def _follow_laws(
        self, flow: FloatArray, head: FloatArray, laws: Laws, toggled: BoolArray | None
    ) -> FloatArray:
        """Moves each flow to what its law gives at these heads. Returns the conductances."""
        loss, slope = laws.loss_and_slope(flow + self.flow_lps)
        conductance = self.conductance(slope, toggled)
        loss -= self._loss
        loss -= self.balances.drop @ head
        loss *= conductance
        flow -= loss
        if toggled is not None:
            np.copyto(flow, -self.flow_lps, where=toggled & ~self._idle[:, None])
        return conductance

    def _balance(
        self,
        flow: FloatArray,
        head: FloatArray,
        conductance: FloatArray,
        rows: IndexArray,
        extra: FloatArray,
    ) -> BoolArray:
        """Moves heads and flows until the junctions balance. Returns the cases that settled."""
        balances, share = self.balances, self._precision.settled_share
        surplus = balances.inflow @ flow
        surplus[rows, np.arange(rows.shape[1])] -= extra
        step = balances.elimination.solve(conductance, surplus)
        head += step
        moved = balances.drop @ step
        moved *= conductance
        flow += moved
        # As in EPANET, a held junction passes whatever it is short of to its valve.
        short = -surplus[balances.held] - balances.into_held @ moved
        flow[balances.valves] += self._valve_sign * short
        stirred = np.maximum(np.abs(extra).sum(axis=0), np.abs(flow[balances.valves]))
        passed_on = (np.abs(short) <= share / 10 * stirred + 1e-6).all(axis=0)

        excess, allowed = np.abs(step, out=step), np.abs(head, out=surplus[: len(head)])
        allowed *= share
        excess -= allowed
        return (excess.max(axis=0) < self._precision.settled_m) & passed_on

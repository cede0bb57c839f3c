"""How far flows and heads can move before a pump, valve or tank may change its state."""

from __future__ import annotations

import numpy as np

from ..network.epanet import State
from ..network.model import LinkKind
from ..support.arrays import BoolArray, FloatArray
from .frozen import FrozenModel
from .headloss import Laws, head_loss_of
from .point import WorkingPoint

_ONE_WAY = (LinkKind.CHECK_VALVE, LinkKind.PUMP, LinkKind.PRV, LinkKind.PSV, LinkKind.FCV)
# EPANET's own tolerances are 0.15 mm and 0.003 L/s. Within these, it decides.
_NEAR_M = 0.001
_BACKFLOW_LPS = 0.001


class Switches:
    """Errs towards saying that something switches, which only costs a solve by EPANET."""

    def __init__(self, model: FrozenModel, point: WorkingPoint, laws: Laws) -> None:
        network, flow = model.network, point.flow_lps
        kind, ends, setting = network.link_kind, network.link_nodes, point.conditions.setting
        is_open = point.state > State.CLOSED
        at_limit = np.isin(ends, model.levels.tanks_at_limit(point.head_m)).any(axis=1)
        one_way = np.isin(kind, _ONE_WAY) | at_limit
        least, most = laws.least_flow_lps[:, 0].copy(), laws.most_flow_lps[:, 0].copy()
        backward = at_limit & (flow < _BACKFLOW_LPS)
        forward = one_way & (flow > -_BACKFLOW_LPS)
        least[forward] = np.maximum(least[forward], -_BACKFLOW_LPS)
        most[backward] = np.minimum(most[backward], _BACKFLOW_LPS)
        starved = (kind == LinkKind.FCV) & (point.state != State.ACTIVE) & (setting > 0)
        most[starved] = setting[starved] * network.units.size("flow")
        # An active valve opens fully once its minor loss takes its whole drop.
        # The flow may use up half of what is spare, and the heads the other half.
        drop, minor = point.head_m[ends] @ [1, -1], laws.minor[:, 0]
        throttling = (point.state == State.ACTIVE) & np.isin(kind, _ONE_WAY) & (minor > 0)
        open_loss = np.where(throttling, np.abs(drop + minor * flow**2) / 2, 0.0)
        most[throttling] = np.sqrt(open_loss[throttling] / minor[throttling])
        self.links = links = np.flatnonzero(is_open & np.isfinite([least, most]).any(axis=0))
        self._least, self._most = (least - flow)[links, None], (most - flow)[links, None]

        # Each gap is one head less another, less a constant. The last node stands for none.
        nothing, gaps = len(point.head_m), []
        free = ~point.conditions.held_shut & (one_way | (point.state == State.TANK_CLOSED))
        for link in np.flatnonzero(free).tolist():
            (start, end), state = ends[link], point.state[link]
            if kind[link] == LinkKind.PUMP:
                if state == State.CANNOT_LIFT:
                    lift = head_loss_of(network).shut_off_gain(link, setting[link])
                    gaps.append((end, start, lift))
            elif not is_open[link] or (state == State.ACTIVE and kind[link] in _ONE_WAY):
                gaps.append((start, end, open_loss[link]))
            if kind[link] in (LinkKind.PRV, LinkKind.PSV) and state != State.ACTIVE:
                held = end if kind[link] == LinkKind.PRV else start
                target = network.elevation_m[held] + model.outflows.head_of(setting[link])
                gaps += [(start, nothing, target), (end, nothing, target)]
        first, second, constant = np.array(gaps).reshape(-1, 3).T
        self.nodes = np.array([first, second], dtype=np.intp)
        heads = np.append(point.head_m, 0.0)[self.nodes]
        self._gap_m = (heads[0] - heads[1] - constant)[:, None]

    def may_switch(self, moved: FloatArray, head_change: FloatArray) -> BoolArray:
        """[case], from changes of flow in `links` and of head at `nodes` [2, gap, case]."""
        past = ((moved < self._least) | (moved > self._most)) & (np.abs(moved) > 1e-5)
        shift = head_change[0] - head_change[1]
        closing = (self._gap_m + shift) * np.sign(self._gap_m) < _NEAR_M
        return past.any(axis=0) | (closing & (np.abs(shift) > 1e-6)).any(axis=0)

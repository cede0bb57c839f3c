"""The ways in which a real network departs from its model, and what each does to the readings.

A vector of *departures* has an entry for each link, and then one for each node:
- a pipe: the change of its log resistance;
- a PRV or PSV: metres on the head that it holds;
- a pump, a TCV or an FCV: the change of the log of its speed or setting;
- a junction: the change of its demand, as a share of it;
- a reservoir or tank: metres on its head.
"""

from __future__ import annotations

from dataclasses import replace
from functools import cached_property

import numpy as np
from numpy.typing import ArrayLike

from ..hydraulics.conditions import Conditions
from ..hydraulics.friction import minor_resistance
from ..hydraulics.headloss import head_loss_of
from ..hydraulics.point import WorkingPoint
from ..hydraulics.sensitivity import Linearisation
from ..hydraulics.supply import held_nodes, regulating_links
from ..network.epanet import State
from ..network.model import LinkKind, Network
from ..support.arrays import BoolArray, FloatArray
from .roughness import RoughnessScale


def holds_a_head(network: Network) -> BoolArray:
    return np.isin(network.link_kind, (LinkKind.PRV, LinkKind.PSV))


def departed_settings(network: Network, setting: FloatArray, by_link: FloatArray) -> FloatArray:
    """[link] in the model's units. A setting of 0 stands for a link that is fixed, and stays."""
    scaled = np.isin(network.link_kind, (LinkKind.PUMP, LinkKind.TCV, LinkKind.FCV))
    raised = np.maximum(setting + by_link / network.units.size("pressure"), setting / 100)
    found = np.where(holds_a_head(network) & (setting > 0), raised, setting)
    return found * np.exp(by_link * scaled)


def departed(network: Network, conditions: Conditions, departures: FloatArray) -> Conditions:
    """All but the roughness, which is no part of the conditions."""
    links, junctions = len(network.link_ids), network.junction_count
    by_link, by_junction, by_source = np.split(departures, [links, links + junctions])
    # A tank that is full or empty stays so: a hair off its limit, its pipes would open.
    at_limit = network.link_nodes[conditions.state == State.TANK_CLOSED]
    by_source = by_source * ~np.isin(np.arange(junctions, len(network.node_ids)), at_limit)
    return replace(
        conditions,
        demand_lps=conditions.demand_lps * np.maximum(1 + by_junction, 0),
        source_head_m=conditions.source_head_m + by_source,
        setting=departed_settings(network, conditions.setting, by_link),
    )


class Sensitivity:
    """Exact derivatives of heads and flows by the departures, at one working point.

    `demand_lps` is the part of the point's demand that may be wrong: not a hydrant's metered flow.
    """

    def __init__(
        self,
        network: Network,
        point: WorkingPoint,
        scale: RoughnessScale,
        demand_lps: FloatArray | None = None,
    ) -> None:
        self._network, self._point = network, point
        self.linear = Linearisation(network, point)
        links, count = len(network.link_ids), network.junction_count
        regulating = regulating_links(network, point.state)
        valves, self._held = held_nodes(network, regulating)
        sources = np.arange(count, len(network.node_ids))
        # Each departure acts as a rise of a fixed head, a loss in a link, or an outflow.
        self._raising, raised = np.append(valves, links + sources), np.append(self._held, sources)
        self._beside = np.flatnonzero(np.isin(network.link_nodes, raised).any(axis=1))
        ends = network.link_nodes[self._beside]
        self._loss_by_rise = (ends[:, 1:] == raised) * 1.0 - (ends[:, :1] == raised)
        self._own_loss_m = self._losses(scale)
        self._demand_lps = point.demand_lps if demand_lps is None else demand_lps
        limited = np.flatnonzero(regulating & (network.link_kind == LinkKind.FCV))
        self._limited, self._drawing = limited, np.append(valves, limited)
        self._drawn = np.zeros((len(network.node_ids), len(self._drawing)))
        self._drawn[self._held, np.arange(len(valves))] = point.outflow_slope[self._held]
        for sign, nodes in zip((1, -1), network.link_nodes[limited].T):
            self._drawn[nodes, len(valves) + np.arange(len(limited))] = (
                sign * point.flow_lps[limited]
            )
        self._drawn = self._drawn[:count] / np.maximum(point.delivered_share, 1e-9)[:, None]

    def rows(self, junctions: ArrayLike, links: ArrayLike = ()) -> FloatArray:
        """[sensor, departure] of heads and then of flows, at one back-substitution each."""
        return self.rows_and_causes(junctions, links)[0]

    def rows_and_causes(
        self, junctions: ArrayLike, links: ArrayLike = ()
    ) -> tuple[FloatArray, FloatArray, FloatArray]:
        """Also [sensor, junction] by a further L/s, and [sensor, link] by a metre of head loss."""
        junctions, links = np.asarray(junctions, np.intp), np.asarray(links, np.intp)
        by_demand, by_loss = self.linear.adjoint(junctions, links)
        by_source = np.zeros((len(by_loss), len(self._raising) - len(self._held)))
        rows = np.hstack([by_loss * self._own_loss_m, by_demand * self._demand_lps, by_source])
        rows[:, self._raising] += by_loss[:, self._beside] @ self._loss_by_rise
        rows[:, self._drawing] += by_demand @ self._drawn
        rows[: len(junctions), self._raising[: len(self._held)]] += junctions[:, None] == self._held
        forced = (links[:, None] == self._limited) * self._point.flow_lps[self._limited]
        rows[len(junctions) :, self._limited] += forced
        return rows, by_demand, by_loss

    def response(self, departures: FloatArray) -> tuple[FloatArray, FloatArray]:
        """Changes of head [junction, column] and flow [link, column]."""
        links, limited = len(self._own_loss_m), self._limited
        by_link, by_junction, _ = np.split(departures, [links, links + len(self._demand_lps)])
        rises = departures[self._raising]
        losses, demands = (by_link.T * self._own_loss_m).T, (by_junction.T * self._demand_lps).T
        losses[self._beside] += self._loss_by_rise @ rises
        if self._drawn.any():
            demands += self._drawn @ by_link[self._drawing]
        heads, flows = self.linear.respond(demands, losses)
        heads[self._held] += rises[: len(self._held)]
        flows[limited] += (by_link[limited].T * self._point.flow_lps[limited]).T
        return heads, flows

    @property
    def drops_m(self) -> FloatArray:
        """[link] the head lost in each pipe and throttle, from its start to its end."""
        network = self._network
        losing = network.is_pipe | (network.link_kind == LinkKind.TCV)
        return -np.diff(self._point.head_m[network.link_nodes])[:, 0] * losing

    @cached_property
    def lost_m(self) -> FloatArray:
        """[junction] the head lost in pipes and throttles since the last fixed head."""
        nothing = np.zeros(self._network.junction_count)
        return np.abs(self.linear.respond(nothing, self.drops_m)[0])

    def _losses(self, scale: RoughnessScale) -> FloatArray:
        """[link] the head that a unit departure of each link would cost at its present flow."""
        network, point = self._network, self._point
        law, flow, kind = head_loss_of(network), point.flow_lps, network.link_kind
        loss = law.by_roughness(point) * scale.slope(point.roughness)
        throttles = np.flatnonzero(kind == LinkKind.TCV)
        setting, diameter = point.conditions.setting[throttles], network.diameter_m[throttles]
        loss[throttles] = minor_resistance(setting, diameter) * (flow * np.abs(flow))[throttles]
        if len(pumps := np.flatnonzero(kind == LinkKind.PUMP)):
            # By the affinity laws, gain = speed² × curve(flow / speed).
            gain = np.diff(point.head_m[network.link_nodes[pumps]], axis=1)[:, 0]
            loss[pumps] = -2 * gain - (law.by_flow(point) * flow)[pumps]
        return loss

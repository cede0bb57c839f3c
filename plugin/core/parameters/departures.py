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
from scipy.sparse import csr_array, diags_array

from ..hydraulics.conditions import Conditions
from ..hydraulics.friction import minor_resistance
from ..hydraulics.headloss import head_loss_of
from ..hydraulics.point import WorkingPoint
from ..hydraulics.sensitivity import Linearisation
from ..hydraulics.supply import held_nodes, regulating_links
from ..network.model import LinkKind, Network, incidence_of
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
        links, nodes = len(network.link_ids), len(network.node_ids)
        count, size = network.junction_count, links + nodes
        regulating = regulating_links(network, point.state)
        valves, held = held_nodes(network, regulating)
        sources = np.arange(count, nodes)
        # Each departure acts as a rise of a fixed head, a loss in a link, or an outflow.
        raised = np.concatenate([held, sources]), np.concatenate([valves, links + sources])
        rise = csr_array((np.ones(len(raised[0])), raised), shape=(nodes, size))
        self._rise = rise[:count]
        self._own_loss_m = self._losses(scale)
        self._loss = diags_array(self._own_loss_m, shape=(links, size)).tocsr()
        self._loss -= incidence_of(network.link_nodes, nodes) @ rise
        limited = regulating & (network.link_kind == LinkKind.FCV)
        self._forced = diags_array(limited * point.flow_lps, shape=(links, size)).tocsr()
        demand = point.demand_lps if demand_lps is None else demand_lps
        self._demand = diags_array(demand, offsets=links, shape=(count, size)).tocsr()
        if limited.any() or point.outflow_slope[held].any():
            other = network.incidence.T @ self._forced + self._rise * point.outflow_slope[:, None]
            self._demand += other * (1 / np.maximum(point.delivered_share, 1e-9))[:, None]

    def rows(self, junctions: ArrayLike, links: ArrayLike = ()) -> FloatArray:
        """[sensor, departure] of heads and then of flows, at one back-substitution each."""
        return self.rows_and_losses(junctions, links)[0]

    def rows_and_losses(
        self, junctions: ArrayLike, links: ArrayLike = ()
    ) -> tuple[FloatArray, FloatArray]:
        """Also [sensor, link], by a further metre of head loss from the link's start to its end."""
        junctions, links = np.asarray(junctions, np.intp), np.asarray(links, np.intp)
        by_demand, by_loss = self.linear.adjoint(junctions, links)
        rows = by_demand @ self._demand + by_loss @ self._loss
        for direct, first in ((self._rise[junctions], 0), (self._forced[links], len(junctions))):
            entries = direct.tocoo()
            rows[first + entries.row, entries.col] += entries.data
        return rows, by_loss

    def response(self, departures: FloatArray) -> tuple[FloatArray, FloatArray]:
        """Changes of head [junction, column] and flow [link, column]."""
        heads, flows = self.linear.respond(self._demand @ departures, self._loss @ departures)
        return heads + self._rise @ departures, flows + self._forced @ departures

    @cached_property
    def lost_m(self) -> FloatArray:
        """[junction] the head lost in pipes and throttles since the last fixed head."""
        network = self._network
        losing = network.is_pipe | (network.link_kind == LinkKind.TCV)
        drop = -np.diff(self._point.head_m[network.link_nodes], axis=1) * losing[:, None]
        return np.abs(self.linear.respond(np.zeros((network.junction_count, 1)), drop)[0][:, 0])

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

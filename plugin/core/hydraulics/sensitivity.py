"""Derivatives of pressures and flows, from one sparse factorisation per working point."""

from __future__ import annotations

from dataclasses import dataclass
from functools import cached_property

import numpy as np
from scipy.sparse import csr_array

from ...contract.errors import SolveError
from ...contract.language import tr
from ...contract.times import format_time
from ..network.model import Network
from ..support.arrays import FloatArray, IndexArray
from .factors import Factors
from .headloss import head_loss_of
from .point import WorkingPoint
from .roles import link_roles


class Linearisation:
    """The network's equations, linear around one working point. Metres and L/s.

    The unknowns are the junctions' heads. Where an active PRV or PSV holds a head, the valve's
    flow is the unknown instead. Junctions that are not supplied neither respond nor cause a
    response.
    """

    def __init__(self, network: Network, point: WorkingPoint) -> None:
        self.network, self.point = network, point
        roles, self._law = link_roles(network, point), head_loss_of(network)
        self._conductance = np.where(roles.conducting, 1 / self._law.by_flow(point), 0.0)
        self._valves, self._held, self._free = roles.valves, roles.held, roles.free.astype(float)
        self._drawn = -(point.supplied * point.delivered_share)
        try:
            self._factors = Factors(network, *self._entries())
        except RuntimeError as error:
            raise SolveError(
                tr(
                    "{name}: at {time} its valves leave the flows undetermined. Look "
                    "for a loop that only regulating valves feed."
                ).format(name=network.name, time=format_time(point.time_s))
            ) from error

    def pressure_by_demand(self, demands: FloatArray) -> FloatArray:
        """S @ demands: the change of pressure for each column of [junction, column] demands."""
        return _rows_times(self._factors.solve(_rows_times(demands, self._drawn)), self._free)

    def block(self, rows: IndexArray, columns: IndexArray) -> Block:
        """S[rows, columns], of distinct junctions."""
        return Block(self, rows, columns)

    def transposed(self, weights: FloatArray) -> FloatArray:
        """Sᵀ @ weights. A unit column gives that junction's row of S."""
        solved = self._factors.solve(_rows_times(weights, self._free), "T")
        return _rows_times(solved, self._drawn)

    def respond(self, demands: FloatArray, losses: FloatArray) -> tuple[FloatArray, FloatArray]:
        """Changes of pressure [junction, column] and of flow [link, column].

        `losses` are further [link, column] losses of head, from each link's start to its end.
        """
        held_back = _rows_times(losses, self._conductance)
        surplus = _rows_times(demands, self._drawn) + self.network.incidence.T @ held_back
        unknowns = self._factors.solve(surplus)
        return _rows_times(unknowns, self._free), self._flows @ unknowns - held_back

    def adjoint(self, junctions: IndexArray, links: IndexArray) -> tuple[FloatArray, FloatArray]:
        """Rows of `respond`, pressures and then flows, at one solve each.

        They are [row, junction] by demand, and [row, link] by loss.
        """
        picked = np.zeros((len(self._free), len(junctions) + len(links)), order="F")
        picked[junctions, np.arange(len(junctions))] = self._free[junctions]
        if len(links):
            picked[:, len(junctions) :] = self._flows[links].toarray().T
        solved = self._factors.solve(picked, "T")
        by_loss = (self.network.incidence @ solved).T
        by_loss[len(junctions) + np.arange(len(links)), links] -= 1
        return solved.T * self._drawn, by_loss * self._conductance

    def by_demand(self, demands: FloatArray) -> tuple[FloatArray, FloatArray]:
        """As `respond`, to demands alone."""
        return self.respond(demands, np.zeros((len(self._conductance), *demands.shape[1:])))

    def by_roughness(self, groups: FloatArray) -> tuple[FloatArray, FloatArray]:
        """As `respond`, to a multiplier on the roughness of each [link, group] column of 1s."""
        losses = _rows_times(groups, self._law.by_roughness(self.point))
        return self.respond(np.zeros((len(self._free), *groups.shape[1:])), losses)

    def flow_rows(self, links: IndexArray) -> FloatArray:
        """[link, junction] ∂flow/∂demand of a few links."""
        return self.adjoint(links[:0], links)[0]

    @cached_property
    def _flows(self) -> csr_array:
        """[link, unknown]: how flows follow from the unknowns."""
        by_head = self.network.incidence * self._conductance[:, None] * self._free
        entries = np.ones(len(self._valves)), (self._valves, self._held)
        return csr_array(by_head + csr_array(entries, shape=by_head.shape))

    def _entries(self) -> tuple[FloatArray, IndexArray, IndexArray]:
        """Values, junctions and unknowns: the change of each junction's outflow."""
        count, nodes = len(self._free), self.network.link_nodes
        (start, end), conductance = nodes.T, self._conductance
        free = np.zeros(len(self.point.head_m))
        free[:count] = self._free
        from_start, from_end = conductance * free[start], conductance * free[end]
        diagonal = self.point.outflow_slope * self._free + ~self.point.supplied
        junctions, ones = np.arange(count), np.ones(len(self._valves))
        rows = np.concatenate([start, end, end, start, junctions, *nodes[self._valves].T])
        columns = np.concatenate([start, start, end, end, junctions, self._held, self._held])
        values = np.concatenate(
            [from_start, -from_start, from_end, -from_end, diagonal, ones, -ones]
        )
        kept = (rows < count) & (values != 0)
        return values[kept], rows[kept], columns[kept]


@dataclass(frozen=True)
class Block:
    """Some rows and columns of S, known by its products."""

    linear: Linearisation
    rows: IndexArray
    columns: IndexArray

    def times(self, demands: FloatArray) -> FloatArray:
        return self.linear.pressure_by_demand(self._spread(demands, self.columns))[self.rows]

    def gram_times(self, demands: FloatArray) -> FloatArray:
        """The block's transpose, times the block, times a vector."""
        return self.linear.transposed(self._spread(self.times(demands), self.rows))[self.columns]

    def _spread(self, values: FloatArray, junctions: IndexArray) -> FloatArray:
        spread = np.zeros((self.linear.network.junction_count, *values.shape[1:]), order="F")
        spread[junctions] = values
        return spread


def _rows_times(matrix: FloatArray, factors: FloatArray) -> FloatArray:
    return (matrix.T * factors).T

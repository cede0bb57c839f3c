"""Newton's method on EPANET's own equations, and the Jacobians, for many samples at once.

It solves for the changes from the model's own solution, with every link in the state that it has
there. A sample that would switch a link, or does not settle, is left for EPANET.
"""

from __future__ import annotations

from dataclasses import dataclass, replace

import numpy as np
from scipy.sparse import csr_array

from ....hydraulics.elimination import Elimination, times
from ....hydraulics.friction import power_law
from ....hydraulics.frozen import FrozenModel
from ....hydraulics.headloss import Laws, head_loss_of
from ....hydraulics.supply import carrying_links, held_nodes, regulating_links
from ....hydraulics.switches import Switches
from ....network.epanet import State
from ....network.model import LinkKind, incidence_of
from ....support.arrays import BoolArray, FloatArray, IndexArray
from ..experiment import Load, Parameters

_MOST_ITERATIONS = 15
_MOST_PRODUCTS_PER_LINK = 60
_LEAST_SLOPE = 1e-9  # about EPANET's
# Of the summed flows, as EPANET's accuracy is. Newton's error after a step is far below the step.
_SETTLED_SHARE = 1e-4
_NUDGE = 1e-5


@dataclass(frozen=True, eq=False, repr=False)
class Solutions:
    """Of one load. The last axis of each array is the sample."""

    trusted: BoolArray
    pressure_m: FloatArray  # [junction]
    usable: BoolArray  # [junction]
    flow_lps: FloatArray  # [link]
    demand_lps: FloatArray  # [junction], without a hydrant's
    conductance: FloatArray  # [link] ∂flow/∂(head loss)
    pushed_lps: FloatArray  # [link] ∂flow/∂(a multiplier on its roughness), with the heads held


class LoadBatch:
    """Raises TooMeshed where it would not pay. Holds arrays alone, so it can be pickled."""

    def __init__(self, model: FrozenModel, load: Load, parameters: Parameters) -> None:
        model.forget()
        network, point = model.network, load.solve(model)
        count, ends = network.junction_count, network.link_nodes
        self._point, self._formula = point, network.headloss
        self._laws = head_loss_of(network).laws(point)
        self._switches = Switches(model, point, self._laws)
        self._flow = point.flow_lps[:, None]
        self._loss = self._laws.loss_and_slope(self._flow)[0]
        self._demand = (load.conditions.demand_lps * point.supplied)[:, None]
        supplied = np.append(point.supplied, np.ones(len(point.head_m) - count, dtype=bool))
        carrying = carrying_links(network, point.state, point.flow_lps) & supplied[ends].all(axis=1)
        regulating = regulating_links(network, point.state) & carrying
        self._valves, held = held_nodes(network, regulating)
        self._idle = np.flatnonzero(~carrying | regulating)
        # No rule says when EPANET starts a pump that it had stalled at no flow.
        stalled = ~carrying & ~np.isin(point.state, (State.CLOSED, State.CANNOT_LIFT))
        self.predictable = not (stalled & (network.link_kind == LinkKind.PUMP)).any()

        # One more node, past the last, stands for none.
        unknown = np.zeros(len(supplied) + 1, dtype=bool)
        unknown[np.setdiff1d(np.flatnonzero(point.supplied), held)] = True
        self._size = size = int(unknown.sum())
        number = np.where(unknown, np.cumsum(unknown) - 1, size)
        joining = np.where((carrying & ~regulating)[:, None], number[ends], size)
        self._elimination = Elimination(joining, size, _MOST_PRODUCTS_PER_LINK * len(ends))
        self._row = self._elimination.position[number]  # of each node's head
        self._drop = incidence_of(self._row[ends], size + 1).astype(float)
        # A node whose head a valve holds still has a balance. Those follow the heads' rows.
        balance, rows = self._row.copy(), size + 1 + len(held)
        balance[held] = np.arange(size + 1, rows)
        self._inflow = csr_array(-incidence_of(balance[ends], rows).T, dtype=float)
        self._drawn = -csr_array((np.ones(count), (balance[:count], range(count))), (rows, count))
        self._beside_held = np.flatnonzero(np.isin(ends, held).any(axis=1))

        self._pipe_group = np.where(network.is_pipe & carrying, parameters.pipe_group, -1)
        self._columns = len(parameters.names)
        self._by_roughness = _by_column(self._inflow, self._pipe_group, self._columns)
        group = parameters.demand_group
        group = np.where(group >= 0, group + len(parameters.pipe_names), -1)
        self._by_demand = _by_column(self._drawn, group, self._columns)

    @property
    def numbers_per_sample(self) -> int:
        """About the size of the largest array, for each column."""
        return self._elimination.entries_per_case * (1 + len(self._valves))

    def solve(self, roughness: FloatArray, demand: FloatArray) -> Solutions:
        """For [pipe group, sample] and [junction, sample] multipliers."""
        switches, demand = self._switches, self._demand * demand
        with np.errstate(all="ignore"):
            laws = self._laws_with(roughness)
            flow, head, settled = self._settle(laws, demand - self._demand)
            switching = switches.may_switch(flow[switches.links], head[self._row[switches.nodes]])
            flow += self._flow
            conductance = self._conductance(laws.loss_and_slope(flow)[1])
            more, less = (
                self._laws_with(roughness * (1 + nudge)).loss_and_slope(flow)[0]
                for nudge in (_NUDGE, -_NUDGE)
            )
            pushed = (less - more) * (conductance / (2 * _NUDGE))
        pressure = self._point.pressure_m[:, None] + head[self._row[: len(demand)]]
        usable = self._point.supplied[:, None] & (pressure >= 0)
        return Solutions(settled & ~switching, pressure, usable, flow, demand, conductance, pushed)

    def sensitivities(
        self, solutions: Solutions, samples: IndexArray, flows: bool
    ) -> tuple[FloatArray, FloatArray]:
        """[junction, parameter, sample] of pressure, and the same of each link's flow if asked."""
        conductance, pushed = solutions.conductance[:, samples], solutions.pushed_lps[:, samples]
        surplus = self._by_roughness @ pushed
        if self._by_demand.nnz:
            surplus += self._by_demand @ solutions.demand_lps[:, samples]
        head, valves = self._balanced(conductance, surplus.reshape(-1, self._columns, len(samples)))
        flow = head[:0]
        if flows:
            flow = self._flows(conductance, head, valves)
            pipes = np.flatnonzero(self._pipe_group >= 0)
            flow[pipes, self._pipe_group[pipes]] += pushed[pipes]
        return head.take(self._row[: len(self._demand)], 0), flow

    def _settle(
        self, laws: Laws, more_demand: FloatArray
    ) -> tuple[FloatArray, FloatArray, BoolArray]:
        """The changes of flow and of head, and the samples in which they settled."""
        drawn, samples = self._drawn @ more_demand, more_demand.shape[1]
        flow, head = np.zeros((len(self._flow), samples)), np.zeros((self._size + 1, samples))
        enough = _SETTLED_SHARE * np.abs(self._flow).sum()
        for _ in range(_MOST_ITERATIONS):
            loss, slope = laws.loss_and_slope(flow + self._flow)
            conductance = self._conductance(slope)
            change = (self._loss - loss + self._drop @ head) * conductance
            surplus = self._inflow @ (flow + change) + drawn
            rise, through_valves = self._balanced(conductance, surplus[:, None])
            change += self._flows(conductance, rise, through_valves)[:, 0]
            flow += change
            head += rise[:, 0]
            if not ((moved := np.abs(change).sum(axis=0)) > enough).any():
                break
        return flow, head, moved <= enough

    def _balanced(
        self, conductance: FloatArray, surplus: FloatArray
    ) -> tuple[FloatArray, FloatArray]:
        """The heads and valve flows that take up a [balance, column, sample] surplus."""
        valves, near, first_held = len(self._valves), self._beside_held, self._size + 1
        if not valves:
            return self._elimination.solve(conductance, surplus), surplus[:0]
        # A further column for a unit flow through each valve; their mix balances the held nodes.
        units = self._inflow[:, self._valves].toarray()[:, :, None]
        surplus = np.hstack([surplus, np.repeat(units, surplus.shape[2], axis=2)])
        heads = self._elimination.solve(conductance, surplus)
        flows = times(self._drop[near], heads) * conductance[near, None]
        left = surplus[first_held:] + times(self._inflow[first_held:][:, near], flows)
        left = np.nan_to_num(left.transpose(2, 0, 1), posinf=0, neginf=0)
        mix = -(np.linalg.pinv(left[:, :, -valves:]) @ left[:, :, :-valves]).transpose(1, 2, 0)
        return heads[:, :-valves] + np.einsum("nvs,vcs->ncs", heads[:, -valves:], mix), mix

    def _flows(self, conductance: FloatArray, heads: FloatArray, valves: FloatArray) -> FloatArray:
        flows = times(self._drop, heads)
        flows *= conductance[:, None]
        flows[self._valves] = valves
        return flows

    def _conductance(self, slope: FloatArray) -> FloatArray:
        slope[self._idle] = np.inf
        return np.reciprocal(np.maximum(slope, _LEAST_SLOPE, out=slope), out=slope)

    def _laws_with(self, roughness: FloatArray) -> Laws:
        laws, one = self._laws, np.ones((1, roughness.shape[1]))
        by_group = np.vstack([roughness, one])
        if laws.darcy:
            relative = laws.darcy.relative_roughness * by_group[self._pipe_group[laws.pipes]]
            return replace(laws, darcy=replace(laws.darcy, relative_roughness=relative))
        resistance = power_law(self._formula, one, one, by_group)[0]
        return replace(
            laws, resistance=laws.resistance * (resistance / resistance[-1])[self._pipe_group]
        )


def _by_column(matrix: csr_array, column: IndexArray, columns: int) -> csr_array:
    """[row × column, element]: each element acts in its own column alone, or in none at -1."""
    entries = matrix.tocoo()
    kept = column[entries.col] >= 0
    rows, elements = entries.row[kept], entries.col[kept]
    shape = matrix.shape[0] * columns, matrix.shape[1]
    return csr_array((entries.data[kept], (rows * columns + column[elements], elements)), shape)

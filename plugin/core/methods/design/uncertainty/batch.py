"""The solutions of one load, and their Jacobians, for many samples at once."""

from __future__ import annotations

from dataclasses import dataclass

import numpy as np
from scipy.sparse import csr_array

from ....hydraulics.frozen import FrozenModel
from ....hydraulics.newton import Newton
from ....support.arrays import BoolArray, FloatArray, IndexArray
from ..experiment import Load, Parameters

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
        self._point = point = load.solve(model)
        self._newton = newton = Newton(model, point)
        self.predictable, balances = newton.predictable, newton.balances
        # About the size of the largest array, for each column.
        self.numbers_per_sample = balances.elimination.entries_per_case * (1 + len(balances.valves))
        self._demand = (load.conditions.demand_lps * point.supplied)[:, None]
        self._junctions = junctions = np.arange(len(self._demand))
        self._pipe_group = np.where(model.network.is_pipe, parameters.pipe_group, -1)
        self._columns = len(parameters.names)
        self._by_roughness = _by_column(balances.inflow, self._pipe_group, self._columns)
        group = parameters.demand_group
        group = np.where(group >= 0, group + len(parameters.pipe_names), -1)
        entries = -np.ones(len(junctions)), (balances.row[junctions], junctions)
        drawn = csr_array(entries, (balances.held.stop, len(junctions)))
        self._by_demand = _by_column(drawn, group, self._columns)

    @np.errstate(all="ignore")
    def solve(self, roughness: FloatArray, demand: FloatArray) -> Solutions:
        """For [pipe group, sample] and [junction, sample] multipliers."""
        newton, point, demand = self._newton, self._point, self._demand * demand
        by_link = np.vstack([roughness, np.ones(roughness.shape[1])])[self._pipe_group]
        laws = newton.laws.roughened(by_link)
        found = newton.solve(self._junctions[:, None], demand - self._demand, laws)
        flow = newton.flow_lps + found.flow_lps.T
        conductance = newton.conductance(laws.loss_and_slope(flow)[1])
        more, less = (
            laws.roughened(np.full((len(flow), 1), 1 + nudge)).loss_and_slope(flow)[0]
            for nudge in (_NUDGE, -_NUDGE)
        )
        pushed = (less - more) * (conductance / (2 * _NUDGE))
        change = found.head_m.T[newton.balances.head_row[self._junctions]]
        pressure = point.pressure_m[:, None] + change
        usable = point.supplied[:, None] & (pressure >= 0)
        return Solutions(found.trusted, pressure, usable, flow, demand, conductance, pushed)

    def sensitivities(
        self, solutions: Solutions, samples: IndexArray, flows: bool
    ) -> tuple[FloatArray, FloatArray]:
        """[junction, parameter, sample] of pressure, and the same of each link's flow if asked."""
        balances = self._newton.balances
        conductance, pushed = solutions.conductance[:, samples], solutions.pushed_lps[:, samples]
        surplus = self._by_roughness @ pushed
        if self._by_demand.nnz:
            surplus += self._by_demand @ solutions.demand_lps[:, samples]
        surplus = surplus.reshape(-1, self._columns, len(samples))
        head, valves = balances.take_up(conductance, surplus)
        flow = head[:0]
        if flows:
            flow = balances.flows(conductance, head, valves)
            pipes = np.flatnonzero(self._pipe_group >= 0)
            flow[pipes, self._pipe_group[pipes]] += pushed[pipes]
        return head.take(balances.head_row[self._junctions], 0), flow


def _by_column(matrix: csr_array, column: IndexArray, columns: int) -> csr_array:
    """[row × column, element]: each element acts in its own column alone, or in none at -1."""
    entries = matrix.tocoo()
    kept = column[entries.col] >= 0
    rows, elements = entries.row[kept], entries.col[kept]
    shape = matrix.shape[0] * columns, matrix.shape[1]
    return csr_array((entries.data[kept], (rows * columns + column[elements], elements)), shape)

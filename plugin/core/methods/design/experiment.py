"""The parameters to calibrate, the loads under which they are observed, and their Jacobians."""

from __future__ import annotations

from dataclasses import dataclass, field, replace

import numpy as np

from ....contract.errors import SolveError
from ....contract.language import tr
from ...hydraulics.conditions import Conditions
from ...hydraulics.frozen import FrozenModel
from ...hydraulics.point import WorkingPoint
from ...hydraulics.sensitivity import Linearisation
from ...network.model import Network
from ...support.arrays import BoolArray, FloatArray, IndexArray


@dataclass(frozen=True, eq=False)
class Parameters:
    """A multiplier on the roughness of each pipe group, then on the demand of each node group."""

    pipe_names: list[str]
    pipe_group: IndexArray = field(repr=False)  # [link], -1 for one in no group
    demand_names: list[str]
    demand_group: IndexArray = field(repr=False)  # [junction], -1 for one in no group
    # [demand group] L/s, where their sum is taken as known.
    fixed_total_lps: FloatArray | None = None

    @property
    def names(self) -> list[str]:
        demand_of = tr("demand of {group}")
        return [*self.pipe_names, *(demand_of.format(group=x) for x in self.demand_names)]

    @property
    def freedom(self) -> FloatArray:
        """[parameter, unknown]: orthonormal directions in which the multipliers may move."""
        size, pipes = len(self.names), len(self.pipe_names)
        if self.fixed_total_lps is None:
            return np.eye(size)
        basis = np.eye(size, size - 1)
        basis[pipes:, pipes:] = np.linalg.svd(self.fixed_total_lps[None])[2][1:].T
        return basis

    def spread(self, multipliers: FloatArray) -> tuple[FloatArray, FloatArray]:
        """The multiplier of each link, and of each junction."""
        roughness, demand = np.split(multipliers, [len(self.pipe_names)])
        return np.append(roughness, 1)[self.pipe_group], np.append(demand, 1)[self.demand_group]


@dataclass(frozen=True, eq=False)
class Load:
    """A steady state. A hydrant's flow is measured, so no multiplier scales it."""

    name: str
    conditions: Conditions
    hydrant: int | None = None
    hydrant_lps: float = 0.0

    def customers_lps(self, point: WorkingPoint) -> FloatArray:
        """[junction] the demand of its solution, without the hydrant's."""
        demand = point.demand_lps.copy()
        if self.hydrant is not None:
            demand[self.hydrant] -= self.hydrant_lps
        return demand

    def solve(
        self,
        model: FrozenModel,
        roughness: FloatArray | None = None,
        demand_factors: FloatArray | float = 1.0,
    ) -> WorkingPoint:
        demand = self.conditions.demand_lps * demand_factors
        if self.hydrant is not None:
            demand[self.hydrant] += self.hydrant_lps
        try:
            return model.solve(replace(self.conditions, demand_lps=demand), roughness)
        except SolveError as error:
            message = tr('The load "{load}" does not solve. {cause}')
            raise SolveError(message.format(load=self.name, cause=error)) from error


@dataclass(frozen=True, eq=False, repr=False)
class Jacobians:
    """Derivatives by a relative change of each parameter."""

    pressure: FloatArray  # [junction, load, parameter] m; 0 where the junction is not usable
    flow: FloatArray  # [link, load, parameter] L/s
    usable: BoolArray  # [junction, load]
    flow_lps: FloatArray  # [link, load]


@dataclass(frozen=True, eq=False)
class Experiment:
    """Can be pickled, so any executor can find the Jacobians of any multipliers."""

    network: Network
    parameters: Parameters
    loads: list[Load]

    def points(
        self, model: FrozenModel, multipliers: FloatArray | None = None
    ) -> list[WorkingPoint]:
        if multipliers is None:
            return [load.solve(model) for load in self.loads]
        by_link, by_junction = self.parameters.spread(multipliers)
        roughness = self.network.roughness * by_link
        return [load.solve(model, roughness, by_junction) for load in self.loads]

    def jacobians(self, points: list[WorkingPoint], flows: bool = True) -> Jacobians:
        """From one factorisation per load. Without `flows`, those of no link are kept."""
        parameters = self.parameters
        pipes = _members(parameters.pipe_group, len(parameters.pipe_names))
        junctions = _members(parameters.demand_group, len(parameters.demand_names))
        pressures, changes = [], []
        for load, point in zip(self.loads, points):
            linear = Linearisation(self.network, point)
            parts = [linear.by_roughness(pipes)]
            if parameters.demand_names:
                parts.append(linear.by_demand(junctions * load.customers_lps(point)[:, None]))
            pressures.append(np.hstack([pressure for pressure, _ in parts]) * point.usable[:, None])
            changes.append(np.hstack([flow if flows else flow[:0] for _, flow in parts]))
        return Jacobians(
            np.stack(pressures, axis=1),
            np.stack(changes, axis=1),
            np.stack([point.usable for point in points], axis=1),
            np.stack([point.flow_lps for point in points], axis=1),
        )


def _members(group: IndexArray, count: int) -> FloatArray:
    return (group[:, None] == np.arange(count)).astype(float)

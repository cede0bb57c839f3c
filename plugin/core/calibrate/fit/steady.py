"""An estimate's readings under the observed loads, and their derivatives."""

from __future__ import annotations

from dataclasses import dataclass
from typing import NamedTuple

import numpy as np

from ....contract.errors import SolveError
from ...hydraulics.friction import minor_resistance
from ...hydraulics.frozen import FrozenModel
from ...hydraulics.point import WorkingPoint
from ...parameters.departures import Sensitivity
from ...support.arrays import FloatArray, IndexArray
from .estimate import Estimate
from .observations import Observations
from .priors import HOURLY_DEMAND, Kind


class Rows(NamedTuple):
    """Derivatives of some heads, and then of some flows, under one load."""

    steady: FloatArray  # [sensor, unknown]; 0 for the offsets
    passing: FloatArray  # [sensor, passing unknown]
    by_loss: FloatArray  # [sensor, link] by a unit of loss coefficient


@dataclass(frozen=True, eq=False, repr=False)
class Solved:
    estimate: Estimate
    observations: Observations
    points: list[WorkingPoint]
    values: FloatArray  # [sensor, load] without the offsets; NaN where cut off

    @property
    def misfit(self) -> FloatArray:
        """[reading]: those that have a target, sensor by sensor."""
        misfit, offsets = self.observations.target - self.values, self.estimate.offsets_m
        misfit[: len(offsets)] -= offsets[:, None]
        return misfit[np.isfinite(self.observations.target)]

    def sensitivity(self, load: int) -> Sensitivity:
        demand, priors = self.observations.conditions[load].demand_lps.copy(), self.estimate.priors
        demand[self.observations.sensors.drawing] = 0
        return Sensitivity(priors.network, self.points[load], priors.scale, demand)

    def rows(
        self,
        load: int,
        sensitivity: Sensitivity,
        junctions: IndexArray,
        links: IndexArray,
        bounded: bool = True,
    ) -> Rows:
        """Unless `bounded`, a pipe at a bound counts as free to move."""
        estimate, priors = self.estimate, self.estimate.priors
        rows, by_loss = sensitivity.rows_and_losses(junctions, links)
        flow, diameter = self.points[load].flow_lps, priors.network.diameter_m
        unit = minor_resistance(np.ones(len(flow)), np.where(diameter > 0, diameter, np.inf))
        by_loss *= unit * flow * np.abs(flow)
        for fault in estimate.throttles:  # its setting's own unknown does not scale the throttle
            rows[:, fault.link] *= priors.network.is_pipe[fault.link]
        steady = np.zeros((len(rows), len(estimate.values)))
        steady[:, : priors.steady.shape[1]] = (
            rows * estimate.slope if bounded else rows
        ) @ priors.steady
        if len(hours := np.flatnonzero(estimate.kind == Kind.HOUR)):
            hours = hours[self.observations.slot[load] :: priors.slots.count]
            steady[:, hours] = rows @ priors.zones * HOURLY_DEMAND
        for column, fault in enumerate(estimate.throttles, len(priors.kind)):
            steady[:, column] = by_loss[:, fault.link] * fault.size
        return Rows(steady, rows @ priors.passing, by_loss)


def solve_load(
    model: FrozenModel, estimate: Estimate, observations: Observations, load: int
) -> WorkingPoint | None:
    conditions = estimate.conditions(
        observations.conditions[load], observations.slot[load], observations.sensors.drawing
    )
    try:
        return model.solve(
            conditions, estimate.roughness, model.network.minor_loss + estimate.added_loss
        )
    except SolveError:
        return None


def solve(model: FrozenModel, estimate: Estimate, observations: Observations) -> Solved | None:
    """None if a load does not converge, or if a logger that read a pressure is cut off."""
    points, values, sensors = [], [], observations.sensors
    for load in range(len(observations.conditions)):
        if not (point := solve_load(model, estimate, observations, load)):
            return None
        heads = np.where(point.supplied[sensors.junctions], point.head_m[sensors.junctions], np.nan)
        points.append(point)
        values.append(np.append(heads, point.flow_lps[sensors.links]))
    solved = Solved(estimate, observations, points, np.transpose(values))
    return solved if np.isfinite(solved.misfit).all() else None

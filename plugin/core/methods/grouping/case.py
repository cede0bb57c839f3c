"""Turns a model and its meters into the arrays that the searches and the filter work on."""

from __future__ import annotations

from contextlib import suppress
from dataclasses import dataclass, replace

import numpy as np

from ....contract.errors import InputError, SolveError, some_of
from ....contract.study import Study
from ...hydraulics.conditions import Conditions, simulate
from ...hydraulics.frozen import FrozenModel
from ...hydraulics.point import WorkingPoint
from ...network.epanet import State
from ...network.graph import pipe_graph
from ...network.model import LinkKind, Network
from ...support.arrays import BoolArray, FloatArray, IndexArray
from ...support.limits import require_memory
from .metering import Metering, meter_deviation
from .screening import LinearModel
from .territory import Territory, nearest_meter

SCREENING_POINTS = 13  # odd, so that the second day is met at other hours than the first
_METER_DETOUR_M = 1e5  # a meter is a natural border, so an area grows past one last
_BYTES_PER_JUNCTION_STEP = 100


@dataclass(frozen=True, eq=False)
class Case:
    metering: Metering
    linear: LinearModel
    territory: Territory
    nearest_meter: IndexArray  # [junction to be grouped]
    busiest: WorkingPoint  # of those behind `linear`

    def by_nearest_meter(self, groups: int) -> IndexArray:
        """The baseline: what an engineer would draw."""
        return self.territory.resized(self.nearest_meter, groups)


def build_case(network: Network, meters: IndexArray, scope: BoolArray, study: Study) -> Case:
    times_s = range(0, 3600 * study.grouping.trial_hours, 60 * study.grouping.trial_step)
    if len(times_s) < 2:
        raise InputError("The trial has one reading only. Simulate more hours (--trial-hours).")
    conditions = conditions_at(network, list(times_s), "Simulate fewer hours, or longer steps.")
    _refuse_closed(network, meters, conditions)
    draws = np.any([each.demand_lps > 0 for each in conditions], axis=0)
    if not (junctions := np.flatnonzero(draws & scope)).size:
        raise InputError(f"{network.name} has no junction with a demand, so nothing to group.")
    metering = Metering(network, meters, junctions, conditions)
    routes = _routes(network, conditions)
    length = network.length_m.copy()
    length[meters] += _METER_DETOUR_M
    barred = pipe_graph(replace(network, length_m=length), routes)
    territory = Territory.of(barred, junctions, metering.mean_lps.mean(axis=0))
    pipes = pipe_graph(network, routes)
    nearest = nearest_meter(pipes, network.link_nodes[meters], network.length_m[meters])[junctions]
    linear, points = _linearised(
        metering, study.grouping.demand_scatter, study.grouping.meter_noise
    )
    busiest = max(points, key=lambda point: point.conditions.total_demand_lps)
    return Case(metering, linear, territory, np.maximum(nearest, 0), busiest)


def conditions_at(network: Network, times_s: list[int], remedy: str) -> list[Conditions]:
    needed = _BYTES_PER_JUNCTION_STEP * len(times_s) * network.junction_count
    require_memory(needed, f"Following {network.name} through {len(times_s):,} steps", remedy)
    return simulate(network, times_s).conditions


def _refuse_closed(network: Network, meters: IndexArray, conditions: list[Conditions]) -> None:
    shut = np.all([each.state[meters] == State.CLOSED for each in conditions], axis=0)
    may_open = np.isin(network.link_kind[meters], (LinkKind.PUMP, LinkKind.CHECK_VALVE))
    is_valve = network.link_kind[meters] > LinkKind.PUMP
    shut &= ~may_open & (network.starts_closed[meters] | ~is_valve)
    if names := [network.link_ids[link] for link in meters[shut]]:
        verb, them = ("is", "it") if len(names) == 1 else ("are", "them")
        raise InputError(
            f"Flow meters: {some_of(names)} {verb} closed all the time in {network.name}, and a "
            f"meter there reads nothing. Leave {them} out, or open {them} in the model."
        )


def _routes(network: Network, conditions: list[Conditions]) -> BoolArray:
    """The links that water can pass, and closed ones where there is no other way."""
    ever_open = np.any([each.state > State.CLOSED for each in conditions], axis=0)
    parts = network.parts(ever_open)[network.link_nodes]
    return ever_open | (parts[:, 0] != parts[:, 1])


def _linearised(
    metering: Metering, demand_noise: float, meter_noise: float
) -> tuple[LinearModel, list[WorkingPoint]]:
    steps, points, sensitivities = [], [], []
    with FrozenModel(metering.network) as solver:
        for step in _typical_steps(metering.mean_lps.sum(axis=1)):
            with suppress(SolveError):
                point = solver.solve(metering.conditions[step])
                sensitivities.append(metering.sensitivities(point))
                steps.append(step)
                points.append(point)
    if not points:
        raise SolveError(f"{metering.network.name} does not converge. Run it in EPANET first.")
    flows = np.array([point.flow_lps[metering.meters] for point in points])
    deviation, mean = meter_deviation(flows, meter_noise), metering.mean_lps
    return LinearModel(
        np.array(sensitivities), mean[steps], deviation, demand_noise, len(mean)
    ), points


def _typical_steps(total_lps: FloatArray) -> IndexArray:
    """Spread through the trial. Should none of them draw any water, the peak instead."""
    middles = (np.arange(SCREENING_POINTS) + 0.5) * len(total_lps) / SCREENING_POINTS
    steps = np.unique(middles.astype(int))
    return steps if total_lps[steps].any() else np.array([total_lps.argmax()])

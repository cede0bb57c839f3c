"""Turns a model and its meters into the arrays that the searches and the filter work on."""

from __future__ import annotations

from contextlib import suppress
from dataclasses import dataclass, replace
from math import ceil

import numpy as np

from ....contract.errors import InputError, SolveError, some_of
from ....contract.language import tr, tr_count
from ....contract.study import Study
from ...hydraulics.conditions import Conditions, simulate
from ...hydraulics.frozen import FrozenModel
from ...hydraulics.point import WorkingPoint
from ...network.epanet import State
from ...network.graph import pipe_graph
from ...network.model import LinkKind, Network
from ...support.arrays import BoolArray, FloatArray, IndexArray
from ...support.limits import require_memory
from ...support.monitor import Monitor
from .metering import Metering, meter_deviation
from .screening import LinearModel
from .territory import Territory, nearest_meter

SCREENING_POINTS = 13  # odd, so that the second day is met at other hours than the first
_METER_DETOUR_M = 1e5  # a meter is a natural border, so an area grows past one last
_BYTES_PER_JUNCTION_STEP = 100
_PAPERS_SCATTER = 0.1
_PAPERS_METER_NOISE = 0.0306  # of a meter that stays within 10%
_HOURLY_UP_TO_JUNCTIONS = 3500
_LONGEST_STEP_HOURS = 4


@dataclass(frozen=True, eq=False)
class Case:
    metering: Metering
    linear: LinearModel
    territory: Territory
    nearest_meter: IndexArray  # [junction to be grouped]
    points: list[WorkingPoint]  # those behind `linear`

    @property
    def busiest(self) -> WorkingPoint:
        return max(self.points, key=lambda point: point.conditions.total_demand_lps)

    def by_nearest_meter(self, groups: int) -> IndexArray:
        """The baseline: what an engineer would draw."""
        return self.territory.resized(self.nearest_meter, groups)


def build_case(
    network: Network, meters: IndexArray, scope: BoolArray, study: Study, monitor: Monitor
) -> Case:
    settings, (hours, step) = study.grouping, _usual_trial(network, study)
    times_s = range(0, 3600 * (settings.trial_hours or hours), 60 * (settings.trial_step or step))
    if len(times_s) < 2:
        raise InputError(tr("The trial has one reading only. Simulate more hours (--trial-hours)."))
    remedy = tr("Simulate fewer hours, or longer steps.")
    conditions = conditions_at(network, list(times_s), remedy, monitor.stretch(0, 0.6))
    _refuse_closed(network, meters, conditions)
    draws = np.any([each.demand_lps > 0 for each in conditions], axis=0)
    if not (junctions := np.flatnonzero(draws & scope)).size:
        problem = tr("{model} has no junction with a demand, so nothing to group.")
        raise InputError(problem.format(model=network.name))
    metering = Metering(network, meters, junctions, conditions)
    routes = _routes(network, conditions)
    length = network.length_m.copy()
    length[meters] += _METER_DETOUR_M
    barred = pipe_graph(replace(network, length_m=length), routes)
    territory = Territory.of(barred, junctions, metering.mean_lps.mean(axis=0))
    pipes = pipe_graph(network, routes)
    nearest = nearest_meter(pipes, network.link_nodes[meters], network.length_m[meters])[junctions]
    scatter = _PAPERS_SCATTER if settings.demand_scatter is None else settings.demand_scatter
    noise = _PAPERS_METER_NOISE if settings.meter_noise is None else settings.meter_noise
    linear, points = _linearised(metering, scatter, noise, monitor.stretch(0.6, 1))
    return Case(metering, linear, territory, np.maximum(nearest, 0), points)


def _usual_trial(network: Network, study: Study) -> tuple[int, int]:
    """Its hours, and its step in minutes. Of wrong networks, more tell more than finer steps."""
    if study.accuracy.errors == "paper":
        return 48, 5
    if study.grouping.trial_hours:
        return study.grouping.trial_hours, 60
    return 24, 60 * min(ceil(network.junction_count / _HOURLY_UP_TO_JUNCTIONS), _LONGEST_STEP_HOURS)


def conditions_at(
    network: Network, times_s: list[int], remedy: str, monitor: Monitor
) -> list[Conditions]:
    needed = _BYTES_PER_JUNCTION_STEP * len(times_s) * network.junction_count
    doing = tr("Following {model} through {count:,} steps")
    require_memory(needed, doing.format(model=network.name, count=len(times_s)), remedy)
    return simulate(network, times_s, monitor).conditions


def _refuse_closed(network: Network, meters: IndexArray, conditions: list[Conditions]) -> None:
    shut = np.all([each.state[meters] == State.CLOSED for each in conditions], axis=0)
    may_open = np.isin(network.link_kind[meters], (LinkKind.PUMP, LinkKind.CHECK_VALVE))
    is_valve = network.link_kind[meters] > LinkKind.PUMP
    shut &= ~may_open & (network.starts_closed[meters] | ~is_valve)
    if names := [network.link_ids[link] for link in meters[shut]]:
        problem = tr_count(
            "Flow meters: {links} is closed all the time in {model}, and a meter there reads "
            "nothing. Leave it out, or open it in the model.",
            "Flow meters: {links} are closed all the time in {model}, and a meter there reads "
            "nothing. Leave them out, or open them in the model.",
            len(names),
        )
        raise InputError(problem.format(links=some_of(names), model=network.name))


def _routes(network: Network, conditions: list[Conditions]) -> BoolArray:
    """The links that water can pass, and closed ones where there is no other way."""
    ever_open = np.any([each.state > State.CLOSED for each in conditions], axis=0)
    parts = network.parts(ever_open)[network.link_nodes]
    return ever_open | (parts[:, 0] != parts[:, 1])


def _linearised(
    metering: Metering, demand_noise: float, meter_noise: float, monitor: Monitor
) -> tuple[LinearModel, list[WorkingPoint]]:
    steps, points, sensitivities = [], [], []
    with FrozenModel(metering.network) as solver:
        for step in _typical_steps(metering.mean_lps.sum(axis=1)):
            monitor.progress(step / len(metering.conditions), tr("Finding what each meter sees"))
            with suppress(SolveError):
                point = solver.solve(metering.conditions[step])
                sensitivities.append(metering.sensitivities(point))
                steps.append(step)
                points.append(point)
    if not points:
        problem = tr("{model} does not converge. Run it in EPANET first.")
        raise SolveError(problem.format(model=metering.network.name))
    flows = np.array([point.flow_lps[metering.meters] for point in points])
    deviation, mean = meter_deviation(flows, meter_noise), metering.mean_lps
    noises = demand_noise, meter_noise
    return LinearModel(np.array(sensitivities), mean[steps], deviation, *noises, len(mean)), points


def _typical_steps(total_lps: FloatArray) -> IndexArray:
    """Spread through the trial. Should none of them draw any water, the peak instead."""
    middles = (np.arange(SCREENING_POINTS) + 0.5) * len(total_lps) / SCREENING_POINTS
    steps = np.unique(middles.astype(int))
    return steps if total_lps[steps].any() else np.array([total_lps.argmax()])

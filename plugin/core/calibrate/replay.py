"""The model run over the readings' own dates, driven by what was measured at its boundaries."""

from __future__ import annotations

from collections.abc import Iterable, Iterator
from dataclasses import dataclass
from functools import cached_property

import numpy as np

from ...contract.errors import SolveError, some_of
from ...contract.language import tr
from ...contract.times import format_time
from ..hydraulics.conditions import Conditions, conditions_within
from ..hydraulics.solver import Solver
from ..hydraulics.stepping import Step, solve_step, start_run
from ..hydraulics.supply import Supply
from ..network.epanet import Link, Node, Project, Time
from ..network.model import Network
from ..readings.campaign import Campaign, Measure
from ..support.arrays import FloatArray, IndexArray
from ..support.monitor import Monitor
from .boundaries import Boundaries, drives

_RUN_ON_S = 3600  # so that a clock that is an hour out can be tried
# Beyond the model's own steps, EPANET stops at this many readings' times, or more in a small model.
_STOPS, _MOST_STOPS, _STOPS_TIMES_LINKS = 1500, 21_000, 4_000_000
_ROUND_STEPS_S = (60, 120, 300, 600, 900, 1800, 3600)
_STEPS_PER_REPORT = 50


@dataclass(frozen=True, eq=False, repr=False)
class Replay:
    network: Network
    campaign: Campaign
    steps_s: IndexArray  # when each of EPANET's steps began, and when the last one ended
    series: FloatArray  # [step, record] head or flow; NaN where cut off or not known
    warnings: list[str]
    _kept: dict[int, Step]

    @cached_property
    def driven(self) -> list[bool]:
        """[record]: it drove the model, and so is not compared with it."""
        return [drives(self.network, record) for record in self.campaign.records]

    @cached_property
    def values(self) -> list[FloatArray]:
        """[record] the model's values at all its times."""
        return [self.at(index, each.times_s) for index, each in enumerate(self.campaign.records)]

    def at(self, record: int, times_s: IndexArray) -> FloatArray:
        """EPANET holds each state until its next step."""
        step = np.searchsorted(self.steps_s, times_s, side="right") - 1
        return np.append(self.series[:, record], np.nan)[step]

    @property
    def kept_s(self) -> list[int]:
        return sorted(self._kept)

    def conditions(self, time_s: int) -> Conditions:
        """At one of the times that the replay was asked to keep."""
        step = self._kept[time_s]._replace(times_s=[time_s])
        return next(conditions_within(step, self.network, self._supply))

    @cached_property
    def _supply(self) -> Supply:
        return Supply(self.network)


def replay(
    network: Network, campaign: Campaign, monitor: Monitor | None = None, keep_s: Iterable[int] = ()
) -> Replay:
    """`keep_s` are the times whose conditions will be wanted."""
    records, count, monitor = campaign.records, network.junction_count, monitor or Monitor()
    is_flow = np.array([record.sensor.kind is Measure.FLOW for record in records], dtype=bool)
    is_flow &= [not record.sensor.boundary for record in records]
    sites = np.array([record.sensor.element for record in records], dtype=np.intp)
    links, nodes = sites[is_flow], sites[~is_flow]
    stops, waiting = _stops(network, campaign), sorted(set(keep_s), reverse=True)
    starts, rows, unbalanced, supply = [], [], [], Supply(network)
    kept: dict[int, Step] = {}
    with Solver(network) as project:
        flow_size, length_size = project.units.size("flow"), project.units.size("length")
        boundaries = Boundaries(project, network, records, stops)
        for now, converged, next_s in _steps(project, network, stops, boundaries):
            state, flow = project.link_values(Link.STATE), project.link_values(Link.FLOW)
            head, row = project.node_values(Node.HEAD), np.full(len(records), np.nan)
            if converged:
                wet = supply.wet_nodes(state.astype(np.int8), flow * flow_size)
                row[~is_flow] = np.where(wet[nodes], head[nodes] * length_size, np.nan)
                row[is_flow] = flow[links] * flow_size
            else:
                unbalanced.append(now)
            if waiting and waiting[-1] < next_s:
                setting = project.link_values(Link.SETTING)
                demand = project.node_values(Node.FULL_DEMAND)[:count]
                step = Step(state, flow, setting, head, demand, head, project.units, now, 1, [], [])
                kept |= {time: step for time in waiting if now <= time < next_s}
                waiting = [time for time in waiting if time > now]
            starts.append(now)
            rows.append(row)
            if len(rows) % _STEPS_PER_REPORT == 0:
                monitor.progress(now / stops[-1], tr("Running the model over the readings' dates"))
    steps_s, series, warnings = np.array([*starts, stops[-1] + 1]), np.array(rows), []
    if unbalanced:
        message = tr("EPANET did not converge at {times}, so nothing is compared then.")
        warnings.append(message.format(times=some_of(list(map(format_time, unbalanced)), 3)))
    part = network.parts(np.ones(len(network.link_ids), dtype=bool))
    parts = part[np.where(is_flow, network.link_nodes[sites * is_flow, 0], sites)]
    for reservoir, unmeasured in boundaries.unmeasured.items():
        unknown = unmeasured[np.searchsorted(stops, steps_s[:-1], side="right") - 1]
        series[np.ix_(unknown, parts == part[reservoir])] = np.nan
        if unmeasured[1:-1].any():
            message = tr("The head at {reservoir} has gaps, in which nothing is compared.")
            warnings.append(message.format(reservoir=network.node_ids[reservoir]))
    return Replay(network, campaign, steps_s, series, warnings, kept)


def _stops(network: Network, campaign: Campaign) -> IndexArray:
    """From 0: the readings' times, or a round step that covers them where they are too many."""
    is_read = np.zeros(1 + max(record.times_s[-1] for record in campaign.records), dtype=bool)
    is_read[0] = True
    for record in campaign.records:
        is_read[record.times_s] = True
    times = np.flatnonzero(is_read)
    most = np.clip(_STOPS_TIMES_LINKS // len(network.link_ids), _STOPS, _MOST_STOPS)
    stops = times
    for step in _ROUND_STEPS_S:
        if len(stops) > most:
            stops = np.unique(times // step * step)
    return np.append(stops, times[-1] + _RUN_ON_S).astype(np.intp)


def _steps(
    project: Project, network: Network, stops: IndexArray, boundaries: Boundaries
) -> Iterator[tuple[int, bool, int]]:
    """Each solved step: its time, whether it converged, and a time that it will not outlast."""
    own_step, now, next_stop = start_run(project, int(stops[-1])), 0, 0
    while True:
        if now >= stops[next_stop]:
            boundaries.impose(next_stop)
            next_stop += 1
        converged = solve_step(project, network, now)
        if next_stop == len(stops):
            yield now, converged, now + 1
            return
        longest = min(own_step, int(stops[next_stop]) - now)
        yield now, converged, now + longest
        project.set_time(Time.HYDRAULIC_STEP, longest)
        if not (length := project.seconds("nextH")):
            message = tr("{model}: EPANET halts at {time}.")
            raise SolveError(message.format(model=network.name, time=format_time(now)))
        now += length

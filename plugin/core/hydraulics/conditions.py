"""What drives the network at each moment: demands, water levels, and how links are set."""

from __future__ import annotations

from collections.abc import Iterator, Sequence
from contextlib import closing
from dataclasses import dataclass, field, replace
from operator import is_
from typing import Any

import numpy as np

from ...contract.language import tr
from ..network.epanet import State
from ..network.model import LinkKind, Network, NodeKind
from ..support.arrays import BoolArray, FloatArray, IndexArray
from ..support.monitor import Monitor
from .friction import minor_resistance
from .stepping import Step, steps_at
from .supply import Supply

DAY_S = 86_400
DAY_POINTS = 96
_SAME_LOSS_M = 1e-4


@dataclass(frozen=True, eq=False)
class Conditions:
    """All that a steady solve needs. `dataclasses.replace` makes another load from it."""

    time_s: int
    demand_lps: FloatArray = field(repr=False)  # [junction], as requested
    source_head_m: FloatArray = field(repr=False)  # of the nodes after the junctions
    state: IndexArray = field(repr=False)  # [link], epanet.State as the simulation left it
    setting: FloatArray = field(repr=False)  # [link] speed or valve setting, in model units
    held_shut: BoolArray = field(repr=False)  # [link] see Supply.unsteady_links
    # [junction] at the model's own last step, at its own accuracy; NaN where cut off.
    simulated_pressure_m: FloatArray = field(repr=False)
    step_head_m: FloatArray = field(repr=False)  # `source_head_m` at that step
    as_simulated: tuple[FloatArray, ...] = field(repr=False)  # `drivers`, before any `replace`
    forced_open: tuple[int, ...]  # valves; see Solver
    empty_tanks: tuple[int, ...]  # nodes that would give water if they had any

    @property
    def drivers(self) -> tuple[Any, ...]:
        return self.source_head_m, self.demand_lps, self.state, self.setting

    @property
    def is_simulated(self) -> bool:
        return bool(self.as_simulated) and all(map(is_, self.drivers, self.as_simulated))

    def at_its_step(self) -> Conditions:
        """With the tanks as they were when the simulation last solved the network."""
        drivers = self.step_head_m, *self.drivers[1:]
        return replace(self, source_head_m=self.step_head_m, as_simulated=drivers)

    @property
    def total_demand_lps(self) -> float:
        return float(np.maximum(self.demand_lps, 0).sum())

    def same_as(self, other: Conditions) -> bool:
        return all(map(np.array_equal, self.drivers, other.drivers))


@dataclass(frozen=True)
class Simulation:
    conditions: list[Conditions]
    unbalanced_s: list[int]  # steps at which EPANET did not converge


def day_times(count: int) -> list[int]:
    return [DAY_S * step // count for step in range(count)]


def simulate(
    network: Network, times_s: Sequence[int], monitor: Monitor | None = None
) -> Simulation:
    """The conditions at each time."""
    supply, found, unbalanced = Supply(network), {}, []
    with closing(steps_at(network, times_s)) as steps:
        for step in steps:
            found.update({each.time_s: each for each in conditions_within(step, network, supply)})
            unbalanced += step.unbalanced_s
            if monitor:
                monitor.progress(len(found) / len(times_s), tr("Simulating the model"))
    return Simulation([found[time] for time in times_s], unbalanced)


def conditions_within(step: Step, network: Network, supply: Supply) -> Iterator[Conditions]:
    """Between two steps only tank levels move, and they move at a steady rate."""
    count = network.junction_count
    is_tank = network.node_kind[count:] == NodeKind.TANK
    flow_size, length_size = map(step.units.size, ("flow", "length"))
    flow_lps, head_m = step.flow * flow_size, step.head * length_size
    state, demand_lps = _states(step, network, flow_lps, head_m), step.demand[:count] * flow_size
    drawable = supply.drawable(state, flow_lps, step.setting)
    first = Conditions(
        step.start_s,
        demand_lps,
        head_m[count:].copy(),
        state,
        step.setting,
        held_shut=supply.unsteady_links(state, flow_lps),
        simulated_pressure_m=np.where(drawable, (head_m - network.elevation_m)[:count], np.nan),
        step_head_m=head_m[count:].copy(),
        as_simulated=(),
        forced_open=step.forced_open,
        empty_tanks=_empty_tanks(network, state, head_m),
    )
    moved = step.later_head[count:] * length_size - head_m[count:]
    rise = np.where(is_tank, moved, 0.0) / step.length_s
    for time in step.times_s:
        heads = head_m[count:] + rise * (time - step.start_s)
        drivers = () if step.start_s in step.unbalanced_s else (heads, *first.drivers[1:])
        yield replace(first, time_s=time, source_head_m=heads, as_simulated=drivers)


def _states(step: Step, network: Network, flow_lps: FloatArray, head_m: FloatArray) -> IndexArray:
    """EPANET gives 0 both as a setting of 0, and for a valve that is fixed open and has none."""
    kind, state = network.link_kind, step.state.astype(np.int8)
    state[(kind == LinkKind.PUMP) & (step.setting == 0)] = State.CLOSED
    throttles = (kind == LinkKind.TCV) | (kind == LinkKind.PCV)
    valves = np.flatnonzero(throttles & (step.setting == 0) & (state == State.OPEN))
    drop = np.abs(head_m[network.link_nodes[valves]] @ [1, -1])
    when_open = minor_resistance(network.minor_loss[valves], network.diameter_m[valves])
    when_open *= flow_lps[valves] ** 2
    is_set = np.where(kind[valves] == LinkKind.PCV, drop > 10 * when_open, drop < when_open / 10)
    state[valves[is_set & (np.abs(drop - when_open) > _SAME_LOSS_M)]] = State.ACTIVE
    return state


def _empty_tanks(network: Network, state: IndexArray, head_m: FloatArray) -> tuple[int, ...]:
    links = np.flatnonzero(state == State.TANK_CLOSED)
    start, end = network.link_nodes[links].T
    forward = (network.link_kind[links] == LinkKind.PUMP) | (head_m[start] > head_m[end])
    giver, taker = np.where(forward, [start, end], [end, start])
    is_empty = (network.node_kind[giver] == NodeKind.TANK) & (taker < network.junction_count)
    return tuple(np.unique(giver[is_empty]).tolist())

"""What drives the network at each moment: demands, water levels, and how links are set."""

from __future__ import annotations

from collections.abc import Iterator, Sequence
from contextlib import closing
from dataclasses import dataclass, field

import numpy as np

from ..network.model import Network, NodeKind
from ..support.arrays import BoolArray, FloatArray, IndexArray
from ..support.monitor import Monitor
from .stepping import Step, steps_at
from .supply import Supply

DAY_S = 86_400
DAY_POINTS = 96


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

    @property
    def total_demand_lps(self) -> float:
        return float(np.maximum(self.demand_lps, 0).sum())

    def same_as(self, other: Conditions) -> bool:
        names = ("source_head_m", "demand_lps", "state", "setting")
        return all(np.array_equal(getattr(self, name), getattr(other, name)) for name in names)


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
                monitor.progress(len(found) / len(times_s), "Simulating the model")
    return Simulation([found[time] for time in times_s], unbalanced)


def conditions_within(step: Step, network: Network, supply: Supply) -> Iterator[Conditions]:
    """Between two steps only tank levels move, and they move at a steady rate."""
    count = network.junction_count
    is_tank = network.node_kind[count:] == NodeKind.TANK
    flow_size, length_size = map(step.units.size, ("flow", "length"))
    state, flow_lps = step.state.astype(np.int8), step.flow * flow_size
    head_m, demand_lps = step.head * length_size, step.demand[:count] * flow_size
    wet, held_shut = supply.wet_nodes(state, flow_lps), supply.unsteady_links(state, flow_lps)
    pressure = np.where(wet, head_m - network.elevation_m, np.nan)[:count]
    moved = step.later_head[count:] * length_size - head_m[count:]
    rise = np.where(is_tank, moved, 0.0) / step.length_s
    for time in step.times_s:
        heads = head_m[count:] + rise * (time - step.start_s)
        yield Conditions(time, demand_lps, heads, state, step.setting, held_shut, pressure)

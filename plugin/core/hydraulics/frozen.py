"""Steady EPANET solves, with time, tank levels and controls frozen."""

from __future__ import annotations

import re
from collections.abc import Iterator
from ctypes import c_double, pointer

import numpy as np

from ...contract.errors import SolveError
from ...contract.times import format_time
from ..network.epanet import Link, Node, Option, Project, State
from ..network.model import LinkKind, Network, NodeKind
from ..support.arrays import BoolArray, FloatArray, IndexArray
from .conditions import Conditions
from .headloss import head_loss_of
from .outflows import Outflows
from .point import WorkingPoint
from .supply import Supply, carrying_links

# A centimetre is below EPANET's default convergence, and round-off keeps some models from the
# tighter values. Each solve takes the first that converges.
ACCURACIES = (1e-7, 1e-6, 1e-5, 1e-4, 1e-3)
_TRIALS = (40.0, 40.0, 60.0, 200.0, 200.0)
_SCHEDULES = re.compile(r"^\[(?:CONTROLS|RULES|DEMANDS)\]\n(?:[^\[].*\n)*", re.MULTILINE)
_PATTERN_COUNT = 3
_FRESH_FLOWS = 10
_HAIR = 1e-7
GOOD_FOR_CHOOSING = ACCURACIES.index(1e-5)


class FrozenModel:
    """Solves one network under any Conditions, each time from the last solution.

    No pattern or multiplier scales a demand here. Use it in a `with`, in one thread.
    """

    def __init__(self, network: Network) -> None:
        self.network = network
        self.project = project = Project(_SCHEDULES.sub("", network.text))
        count = network.junction_count
        self._flow_size, self._length_size = map(project.units.size, ("flow", "length"))
        self._tanks = np.flatnonzero(network.node_kind == NodeKind.TANK)
        self._reservoirs = np.flatnonzero(network.node_kind == NodeKind.RESERVOIR)
        self._limits = self._tighten_limits()
        self._demand_lps = project.node_values(Node.BASE_DEMAND)[:count] * self._flow_size
        self._roughness = network.roughness
        self._supply = Supply(network)
        self._warm = False
        self._last: Conditions | None = None  # what `follow` can go on from
        self.accuracy = 0  # an index into ACCURACIES: the tightest worth trying
        self.outflows = Outflows(project, network)
        self._drop_patterns()
        project.call("setoption", Option.UNBALANCED, 0.0)
        project.open_solver()
        head_loss_of(network, project)

    def __enter__(self) -> FrozenModel:
        return self

    def __exit__(self, *_: object) -> None:
        self.project.close()

    def solve(self, conditions: Conditions, roughness: FloatArray | None = None) -> WorkingPoint:
        """`roughness` is [link], in the model's units. Raises SolveError unless it converges."""
        self._set_demands(conditions.demand_lps)
        self._set_roughness(self.network.roughness if roughness is None else roughness)
        self._set_levels(conditions.source_head_m)
        self._last = None
        shut = conditions.state == State.CLOSED
        unlike_start = ~self.network.is_pipe | (shut != self.network.starts_closed)
        for held_shut in self._ways_to_start(conditions):
            self.project.call("initH", 0 if self._warm else _FRESH_FLOWS)
            self._set_links(conditions, unlike_start)
            self.hold_shut(np.flatnonzero(held_shut))
            point = self._read(conditions) if self.converge() else None
            if point and not (self._warm and self._stalled(point)):
                self._warm = True
                return point
            self._warm = False
        raise SolveError(
            f"{self.network.name} does not converge at {format_time(conditions.time_s)}. "
            "Run it in EPANET: its status report names the valves or pumps that keep switching."
        )

    def follow(self, conditions: Conditions) -> WorkingPoint:
        """As `solve`, but links keep their state unless the simulation changed it: far quicker."""
        if self._warm and (last := self._last) is not None:
            changed = (conditions.state != last.state) | (conditions.setting != last.setting)
            self._set_demands(conditions.demand_lps)
            self._set_levels(conditions.source_head_m)
            self._set_links(conditions, changed | (conditions.held_shut != last.held_shut))
            self.hold_shut(np.flatnonzero(conditions.held_shut))
            # Some networks have two steady states, so trust only the simulation's own.
            point = self._read(conditions) if self.converge() else None
            if point and np.array_equal(point.state, conditions.state) and not self._stalled(point):
                self._last = conditions
                return point
        point = self.solve(conditions)
        self._last = conditions if np.array_equal(point.state, conditions.state) else None
        return point

    def forget(self) -> None:
        """Makes the next solve independent of the earlier ones."""
        self._warm, self.accuracy = False, 0

    def converge(self) -> bool:
        """Solves as the project now stands, as tightly as round-off allows."""
        for step in range(self.accuracy, len(ACCURACIES)):
            self.project.call("setoption", Option.ACCURACY, ACCURACIES[step])
            self.project.call("setoption", Option.TRIALS, _TRIALS[step])
            try:
                if self.project.solve():
                    self.accuracy = min(step, GOOD_FOR_CHOOSING)
                    return True
            except SolveError:
                break
        return False

    def hold_shut(self, links: IndexArray) -> None:
        """Keeps links closed until the next `solve`. EPANET has no way to hold a check valve."""
        links = links[self.network.link_kind[links] != LinkKind.CHECK_VALVE]
        self.project.set_link_values(Link.STATUS, links, np.zeros(len(links)))

    def tanks_at_limit(self, point: WorkingPoint) -> IndexArray:
        """The tanks that are full or empty."""
        levels = (point.head_m - self.network.elevation_m)[self._tanks] / self._length_size
        return self._tanks[(np.abs(levels - np.array(self._limits)) < 100 * _HAIR).any(axis=0)]

    def _ways_to_start(self, conditions: Conditions) -> Iterator[BoolArray]:
        """Warm, then cold, then with the links that the simulation found shut held so."""
        if self._warm:
            yield conditions.held_shut
        yield conditions.held_shut
        yield conditions.held_shut | (conditions.state <= State.CLOSED)

    def _stalled(self, point: WorkingPoint) -> bool:
        """A warm start can leave a constant-power pump stuck at no flow."""
        conditions, network = point.conditions, self.network
        running = (conditions.state > State.CLOSED) & ~conditions.held_shut
        idle = ~carrying_links(network, point.state, point.flow_lps)
        return bool((running & idle & (network.link_kind == LinkKind.PUMP)).any())

    def _drop_patterns(self) -> None:
        project = self.project
        for pattern in range(project.integer("getcount", _PATTERN_COUNT)):
            project.call("setpattern", pattern + 1, pointer(c_double(1.0)), 1)
        pumps = np.flatnonzero(self.network.link_kind == LinkKind.PUMP)
        project.set_link_values(Link.PATTERN, pumps, np.zeros(len(pumps)))
        project.call("setoption", Option.DEMAND_MULTIPLIER, 1.0)

    def _set_demands(self, demand_lps: FloatArray) -> None:
        changed = np.flatnonzero(demand_lps != self._demand_lps)
        values = demand_lps[changed] / self._flow_size
        self.project.set_node_values(Node.BASE_DEMAND, changed, values)
        self._demand_lps = demand_lps.copy()

    def _set_roughness(self, roughness: FloatArray) -> None:
        changed = np.flatnonzero((roughness != self._roughness) & self.network.is_pipe)
        if len(changed):
            self.project.set_link_values(Link.ROUGHNESS, changed, roughness[changed])
            self._roughness = roughness.copy()

    def _set_levels(self, source_head_m: FloatArray) -> None:
        count, size = self.network.junction_count, self._length_size
        heads = source_head_m[self._reservoirs - count] / size
        self.project.set_node_values(Node.ELEVATION, self._reservoirs, heads)
        levels = (source_head_m[self._tanks - count] - self.network.elevation_m[self._tanks]) / size
        # EPANET takes a tank for full or empty only at exactly its limit, and refuses a level that
        # round-off has put past it. So the limits move in by a hair, and the level meets them.
        self.project.set_node_values(Node.TANK_LEVEL, self._tanks, np.clip(levels, *self._limits))

    def _tighten_limits(self) -> tuple[FloatArray, FloatArray]:
        project, tanks = self.project, self._tanks
        low, high = (project.node_values(what)[tanks] for what in (Node.MIN_LEVEL, Node.MAX_LEVEL))
        project.set_node_values(Node.TANK_LEVEL, tanks, (low + high) / 2)
        hair = np.minimum(_HAIR, (high - low) / 4)
        project.set_node_values(Node.MIN_LEVEL, tanks, low + hair)
        project.set_node_values(Node.MAX_LEVEL, tanks, high - hair)
        return low + hair, high - hair

    def _set_links(self, conditions: Conditions, links: BoolArray) -> None:
        project, network, state = self.project, self.network, conditions.state
        kind, shut = network.link_kind, state == State.CLOSED
        pipes = np.flatnonzero((kind == LinkKind.PIPE) & links)
        project.set_link_values(Link.STATUS, pipes, 1.0 - shut[pipes])
        devices = np.flatnonzero(~network.is_pipe & links)
        setting, kind, state = conditions.setting[devices], kind[devices], state[devices]
        # EPANET gives 0 as the setting of a valve that is fixed open or closed.
        fixed = (setting == 0) & (state != State.ACTIVE) & (state <= State.OPEN)
        fixed |= (kind == LinkKind.GPV) | ((kind == LinkKind.PUMP) & shut[devices])
        project.set_link_values(Link.STATUS, devices[fixed], 1.0 - shut[devices[fixed]])
        project.set_link_values(Link.SETTING, devices[~fixed], setting[~fixed])

    def _read(self, conditions: Conditions) -> WorkingPoint:
        network, project = self.network, self.project
        head = project.node_values(Node.HEAD) * self._length_size
        pressure = (head - network.elevation_m)[: network.junction_count]
        flow = project.link_values(Link.FLOW) * self._flow_size
        state = project.link_values(Link.STATE).astype(np.int8)
        slope, share = self.outflows.read(pressure, conditions.demand_lps)
        supplied = self._supply.junctions(state, flow, yielding=slope > 0)
        return WorkingPoint(
            conditions, head, pressure, flow, state, self._roughness, slope, share, supplied
        )

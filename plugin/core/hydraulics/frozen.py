"""Steady EPANET solves, with time, tank levels and controls frozen."""

from __future__ import annotations

import re
from collections.abc import Iterator
from ctypes import c_double, pointer
from dataclasses import replace

import numpy as np

from ...contract.errors import SolveError
from ...contract.language import tr
from ...contract.times import format_time
from ..network.epanet import Link, Node, Option, State
from ..network.model import LinkKind, Network
from ..support.arrays import BoolArray, FloatArray, IndexArray
from ..support.watch import still_working
from .conditions import Conditions
from .headloss import head_loss_of
from .levels import Levels
from .outflows import Outflows
from .point import WorkingPoint
from .solver import Solver
from .supply import Supply, carrying_links

# A centimetre is below EPANET's default convergence, and round-off keeps some models from the
# tighter values. Each solve takes the first that converges.
ACCURACIES = (1e-7, 1e-6, 1e-5, 1e-4, 1e-3)
_TRIALS = (40.0, 40.0, 60.0, 200.0, 200.0)
_SCHEDULES = re.compile(r"^\[(?:CONTROLS|RULES|DEMANDS)\]\n(?:[^\[].*\n)*", re.MULTILINE)
_PATTERN_COUNT = 3
_FRESH_FLOWS = 10
# A run at EPANET's default accuracy is itself some millimetres out.
_SAME_PRESSURE_M, _LOOSE_RUN_M = 0.01, 0.1
GOOD_FOR_CHOOSING = ACCURACIES.index(1e-5)


class FrozenModel:
    """Solves one network under any Conditions, each time from the last solution.

    No pattern or multiplier scales a demand here. Use it in a `with`, in one thread.
    """

    def __init__(self, network: Network) -> None:
        self.network = network
        still_working(tr("Solving the network"), 0.0)
        self.project = project = Solver(network, _SCHEDULES.sub("", network.text))
        count = network.junction_count
        self._flow_size, self._length_size = map(project.units.size, ("flow", "length"))
        self.levels = Levels(project, network)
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
        """`roughness` is [link], in the model's units. Raises SolveError unless it converges.

        Some networks have several steady states. At a simulated instant it is the simulation's.
        """
        self._set_demands(conditions.demand_lps)
        self._set_roughness(self.network.roughness if roughness is None else roughness)
        self.levels.set(conditions.source_head_m, conditions.state)
        self._last, found = None, []
        for start in self._ways_to_start(conditions):
            point = self._solve_from(start, self._warm)
            if point and self._stalled(point):  # start that pump again, among settled flows
                point = self._solve_from(start, warm=True) or point
            if point and not (self._warm and self._stalled(point)):
                if self._agrees(point):
                    self._warm = True
                    return point
                found.append(point)
            self._warm = False
        if found:
            return self._nearest(found, conditions)
        message = tr(
            "{model} has no steady solution at {time}. Run it in EPANET: its status report "
            "names the valves or pumps that keep switching."
        )
        raise SolveError(
            message.format(model=self.network.name, time=format_time(conditions.time_s))
        )

    def follow(self, conditions: Conditions) -> WorkingPoint:
        """As `solve`, but links keep their state unless the simulation changed it: far quicker."""
        if self._warm and (last := self._last) is not None:
            changed = (conditions.state != last.state) | (conditions.setting != last.setting)
            self._set_demands(conditions.demand_lps)
            self.levels.set(conditions.source_head_m, conditions.state)
            self._set_links(conditions, changed | (conditions.held_shut != last.held_shut))
            self.hold_shut(np.flatnonzero(conditions.held_shut))
            point = self._read(conditions) if self.converge() else None
            if point and _same_states(point) and not self._stalled(point) and self._agrees(point):
                self._last = conditions
                return point
        point = self.solve(conditions)
        self._last = point.conditions if _same_states(point) else None
        return point

    def forget(self) -> None:
        """Makes the next solve independent of the earlier ones."""
        self._warm, self.accuracy = False, 0

    def converge(self) -> bool:
        """Solves as the project now stands, as tightly as round-off allows."""
        for step in range(self.accuracy, len(ACCURACIES)):
            still_working(tr("Solving the network"), (step + 1) / (len(ACCURACIES) + 1))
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

    def _ways_to_start(self, conditions: Conditions) -> Iterator[Conditions]:
        """Warm, then cold, then with the links that the simulation found shut held so."""
        if self._warm:
            yield conditions
        yield conditions
        shut = conditions.held_shut | (conditions.state <= State.CLOSED)
        yield replace(conditions, held_shut=shut)

    def _solve_from(self, conditions: Conditions, warm: bool) -> WorkingPoint | None:
        shut, network = conditions.state == State.CLOSED, self.network
        self.project.call("initH", 0 if warm else _FRESH_FLOWS)
        self._set_links(conditions, ~network.is_pipe | (shut != network.starts_closed))
        self.hold_shut(np.flatnonzero(conditions.held_shut))
        return self._read(conditions) if self.converge() else None

    def _agrees(self, point: WorkingPoint) -> bool:
        return self._gaps_m(point).max() <= _SAME_PRESSURE_M

    def _gaps_m(self, point: WorkingPoint) -> FloatArray:
        """[junction] from the simulation, if that solved the same network, beyond tanks' moves."""
        conditions, simulated = point.conditions, point.conditions.simulated_pressure_m
        if not (
            conditions.is_simulated and np.array_equal(point.roughness, self.network.roughness)
        ):
            return np.zeros(len(simulated))
        moved = np.abs(conditions.source_head_m - conditions.step_head_m).max()
        gaps = np.abs(np.maximum(point.pressure_m, 0) - np.maximum(simulated, 0))
        return np.nan_to_num(gaps - moved)

    def _nearest(self, found: list[WorkingPoint], conditions: Conditions) -> WorkingPoint:
        """None agrees with the simulation. Junctions that still differ are left out."""
        if np.array_equal(conditions.source_head_m, conditions.step_head_m):
            best = min(found, key=lambda point: self._gaps_m(point).sum())
        else:  # a valve can magnify the tanks' moves, so compare at the step itself
            best = self.solve(conditions.at_its_step())
        simulated = best.conditions.simulated_pressure_m.copy()
        simulated[self._gaps_m(best) > _LOOSE_RUN_M] = np.nan
        settled = replace(conditions, simulated_pressure_m=simulated, as_simulated=())
        self._warm = False
        return self.solve(replace(settled, held_shut=best.conditions.held_shut))

    def _stalled(self, point: WorkingPoint) -> bool:
        """A start can leave a constant-power pump stuck at no flow."""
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


def _same_states(point: WorkingPoint) -> bool:
    return np.array_equal(point.state, point.conditions.state)

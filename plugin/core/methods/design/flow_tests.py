"""The study's hydrant flow tests: the user's own, then those chosen for them."""

from __future__ import annotations

from dataclasses import dataclass
from typing import Any

import numpy as np

from ....contract.errors import InputError, LimitError, some_of
from ....contract.times import format_time
from ....contract.units import FLOW_UNITS
from ...hydraulics.frozen import FrozenModel
from ...jobs.job import Job
from ...network.graph import distances_from, pipe_graph
from ...network.model import Network
from ...parameters.pipe_groups import PipeGroups, first_groups
from ...support.arrays import FloatArray, IndexArray
from ...tables.table import search_table
from .experiment import Load
from .hydrants import ALLOWED_FALL_M, Hydrants, Opening
from .loads import MAX_LOADS

# The pressure at which to stop is sought up to this many times a test's flow.
_OVERDRAW = 3.0
_AS_GOOD_A_GAUGE = 0.95


@dataclass(frozen=True)
class FlowTest:
    hydrant: int
    gauge: int  # where the crew reads the pressure
    critical: int  # the junction that comes nearest to the limit
    numbers: dict[str, Any]  # the rest of its JSON

    @property
    def flow_lps(self) -> float:
        return self.numbers["flow_lps"]

    def figures(self, network: Network) -> dict[str, Any]:
        nodes = network.names([self.hydrant, self.gauge, self.critical])
        return dict(zip(("node", "gauge", "critical_node"), nodes)) | self.numbers

    def load(self, job: Job) -> Load:
        name = f"flow test at {crews_name(job, self.hydrant)}"
        return Load(name, job.reference.conditions, self.hydrant, self.flow_lps)


def crews_name(job: Job, junction: int) -> str:
    """Its hydrant's, if it has one."""
    site = job.setup.hydrants.get(junction)
    return (site.hydrant if site else None) or job.network.node_ids[junction]


def planned_tests(
    job: Job, groups: PipeGroups | None = None, layout: IndexArray | None = None
) -> list[FlowTest]:
    """All at the reference time.

    For a `layout` that is placed already, by default the one that is being packed, they are the
    tests of its design unless one would open at a logger.
    """
    study, setup = job.study, job.setup
    if not study.loads.flow_tests and not study.loads.auto_flow_tests:
        return []
    if layout is None:
        layout = setup.junctions(study.general.nodes if study.command == "pack" else None, "Layout")
    own = _own_flows(job, layout)
    weights = pipe_weights(job.network, (groups or first_groups(job)).group)
    spare = len(np.setdiff1d(job.candidates, list(own))) - _loggers_to_place(job)
    among, count = _may_open(job, np.array(list(own), dtype=np.intp)), study.loads.auto_flow_tests
    if spare <= 0:  # the loggers come first
        among = np.setdiff1d(among, job.candidates)
    elif np.isin(among, job.candidates).sum() > spare:
        count = min(count, spare)
    tests = _tests(job, own, among, count, weights)
    if any(test.hydrant in layout for test in tests):
        tests = _tests(job, own, np.setdiff1d(among, layout), count, weights)
    _warn_of(job, tests, len(own) + study.loads.auto_flow_tests)
    return tests


def proposed_tests(
    job: Job, weights: FloatArray, count: int, planned: list[FlowTest], loggers: IndexArray
) -> list[FlowTest]:
    """Further tests for the [link] weighted pipes, at no logger's hydrant."""
    flows = {test.hydrant: test.flow_lps for test in planned}
    among = _may_open(job, np.array([*flows, *loggers], dtype=np.intp))
    return _tests(job, flows, among, count, weights)[len(planned) :]


def pipe_weights(network: Network, group: IndexArray) -> FloatArray:
    """[link] by length, but so that a large group does not take every test."""
    length = np.where(group >= 0, network.length_m, 0.0)
    totals = np.bincount(group + 1, length)
    return length / np.sqrt(np.maximum(totals[group + 1], 1.0))


def _own_flows(job: Job, layout: IndexArray) -> dict[int, float]:
    """The flow asked of each of the user's own tests, by junction."""
    study, setup = job.study, job.setup
    hydrants = setup.junctions(study.loads.flow_tests, "Flow tests")
    if len(hydrants) > MAX_LOADS:
        raise LimitError(f"There are {len(hydrants):,} flow tests, and the limit is {MAX_LOADS}.")
    loggers = np.concatenate([setup.existing, setup.pinned, layout])
    if taken := job.network.names(np.intersect1d(hydrants, loggers)):
        raise InputError(
            f"Flow tests: a logger is on {some_of(taken)}, so no test can open there. "
            "Choose a hydrant next to it."
        )
    flows = dict.fromkeys(hydrants.tolist(), study.loads.test_flow)
    if isinstance(study.loads.flow_tests, str):
        flows |= _listed_flows(job, study.loads.flow_tests)
    return flows


def _listed_flows(job: Job, path: str) -> dict[int, float]:
    table = search_table(path, ["node", "flow"])[0]
    if table is None:
        return {}
    if (unit := table.unit("flow") or "L/s") not in FLOW_UNITS:
        raise InputError(f"{table.name}: {unit} is not a unit of flow.")
    flows = {}
    rows = zip(table.texts("node"), table.numbers("flow", allow_missing=True).tolist())
    for row, (node, flow) in enumerate(rows):
        if flow <= 0:
            raise InputError(f"{table.place(row)}: the flow of a test must be more than 0.")
        if node and not np.isnan(flow):
            flows[int(job.setup.junctions([node], "Flow tests")[0])] = flow * FLOW_UNITS[unit]
    return flows


def _loggers_to_place(job: Job) -> int:
    return job.study.counts[-1] - len(job.setup.pinned) if job.study.how_many.loggers else 1


def _reachable(job: Job) -> IndexArray:
    if job.study.loads.test_hydrants is None:
        return job.candidates
    hydrants = job.setup.junctions(job.study.loads.test_hydrants, "Hydrants that may be opened")
    return hydrants[job.usable[hydrants]]


def _may_open(job: Job, taken: IndexArray) -> IndexArray:
    free = np.setdiff1d(_reachable(job), [*taken, *job.setup.existing, *job.setup.pinned])
    return free[job.reference.pressure_m[free] > job.study.loads.min_pressure]


def _tests(
    job: Job, flows: dict[int, float], among: IndexArray, count: int, weights: FloatArray
) -> list[FlowTest]:
    study, setup, rest = job.study, job.setup, job.reference
    gauges = np.union1d(_reachable(job), [*job.candidates, *setup.existing, *setup.pinned])

    def plan() -> list[FlowTest]:
        with FrozenModel(job.network) as model:
            hydrants = Hydrants(model, rest, study.loads.min_pressure, gauges)
            openings = [_own_opening(job, hydrants, *each) for each in flows.items()]
            if count:
                openings += hydrants.choose(among, count, study.loads.test_flow, weights, openings)
            return [_described(job, hydrants, each, flows) for each in openings]

    asked = (
        list(flows.items()),
        among,
        count,
        weights,
        gauges,
        study.loads.test_flow,
        study.loads.min_pressure,
    )
    return job.remember(("flow tests", rest.time_s, *asked), plan)


def _own_opening(job: Job, hydrants: Hydrants, hydrant: int, flow_lps: float) -> Opening:
    rest, limit = job.reference, job.study.loads.min_pressure
    can_open = rest.usable[hydrant] and rest.pressure_m[hydrant] > limit
    if can_open and (opening := hydrants.open(hydrant, flow_lps)).flow_lps:
        return opening
    raise InputError(
        f"Flow tests: at {format_time(rest.time_s)}, {crews_name(job, hydrant)} can give no "
        f"water with every pressure held above {job.units.show(limit, 'pressure')}. "
        "Choose another hydrant or time, or lower the limit (--min-pressure)."
    )


def _described(job: Job, hydrants: Hydrants, opening: Opening, flows: dict[int, float]) -> FlowTest:
    hydrant, pressure, static = opening.hydrant, opening.point.pressure_m, hydrants.rest.pressure_m
    gauge = _gauge(
        job.network, hydrant, static - pressure, np.setdiff1d(hydrants.gauges, [hydrant])
    )
    throttled = opening.flow_lps < flows.get(hydrant, job.study.loads.test_flow)
    utmost = opening if throttled else hydrants.open(hydrant, _OVERDRAW * opening.flow_lps)
    above = np.flatnonzero(hydrants.floor_m == job.study.loads.min_pressure)
    above = above[(static - pressure)[above] >= 0.01 * (static - pressure)[hydrant]]
    critical = int(above[pressure[above].argmin()]) if len(above) else hydrant
    numbers = {
        "flow_lps": opening.flow_lps,
        "time_s": hydrants.rest.time_s,
        "static_pressure_m": float(static[gauge]),
        "expected_drop_m": float(static[gauge] - pressure[gauge]),
        "stop_pressure_m": float(min(utmost.point.pressure_m[gauge], pressure[gauge])),
        "hydrant_pressure_m": float(pressure[hydrant]),
        "lowest_pressure_m": float(pressure[critical]),
        "throttled": throttled,
        "chosen": hydrant not in flows,
    }
    return FlowTest(hydrant, gauge, critical, numbers)


def _gauge(network: Network, hydrant: int, drop_m: FloatArray, sites: IndexArray) -> int:
    """Of the sites that see nearly the largest drop, the nearest."""
    if not len(sites):
        return hydrant
    largest = drop_m[sites].max()
    sites = sites[drop_m[sites] >= min(_AS_GOOD_A_GAUGE * largest, largest)]
    return int(sites[distances_from(pipe_graph(network), np.array([hydrant]))[0, sites].argmin()])


def _warn_of(job: Job, tests: list[FlowTest], wanted: int) -> None:
    network, rest, show = job.network, job.reference, job.units.show
    limit = show(job.study.loads.min_pressure, "pressure")
    held_back = [
        f"{crews_name(job, test.hydrant)} to {show(test.flow_lps, 'flow')}"
        for test in tests
        if test.numbers["throttled"] and not test.numbers["chosen"]
    ]
    if held_back:
        job.warn(f"To hold pressures above {limit}, tests are throttled: {some_of(held_back)}.")
    if len(tests) < wanted:
        above = rest.usable & (rest.pressure_m >= job.study.loads.min_pressure)
        tightest = np.where(above, rest.pressure_m, np.inf).argmin()
        quietest = min(job.day, key=lambda moment: round(moment.total_demand_lps, 6))
        quieter = quietest.total_demand_lps < 0.99 * rest.conditions.total_demand_lps
        when = f"a quieter time (--at {format_time(quietest.time_s)}), " * quieter
        job.warn(
            f"{len(tests)} of {wanted} flow tests are planned. No further hydrant is free of "
            f"loggers and speeds up a pipe with pressures held above {limit}. With none open, "
            f"{network.node_ids[tightest]} has {show(rest.pressure_m[tightest], 'pressure')}. Try "
            f"{when}a lower limit (--min-pressure) or tests of your own."
        )
    low = job.usable & (rest.demand_lps > 0) & (rest.pressure_m < job.study.loads.min_pressure)
    if tests and low.any():
        job.warn(
            f"With no hydrant open, pressure is already under {limit} at "
            f"{some_of(network.names(np.flatnonzero(low)))}. No test lowers it there by more "
            f"than {show(ALLOWED_FALL_M, 'pressure')}."
        )

"""The study's hydrant flow tests: the user's own, then those chosen for them."""

from __future__ import annotations

import numpy as np

from ....contract.errors import InputError, LimitError, some_of
from ....contract.language import tr
from ....contract.times import format_time
from ....contract.units import FLOW_UNITS
from ...hydraulics.frozen import FrozenModel
from ...jobs.job import Job
from ...network.model import Network
from ...parameters.errors import errors_of
from ...parameters.findings import findings_of
from ...parameters.pipe_groups import PipeGroups
from ...support.arrays import FloatArray, IndexArray
from ...tables.table import search_table
from .field.aims import serving
from .hydrants import ALLOWED_FALL_M
from .loads import MAX_LOADS, testing_times
from .parameters import pipe_groups_of
from .programme import FlowTest as FlowTest
from .programme import Programme, crews_name


def planned_tests(
    job: Job, groups: PipeGroups | None = None, layout: IndexArray | None = None
) -> list[FlowTest]:
    """Each at its own time.

    For a `layout` that is placed already, by default the one that is being packed, they are the
    tests of its design unless one would open at a logger.
    """
    study, setup = job.study, job.setup
    if not study.loads.flow_tests and not study.loads.auto_flow_tests:
        return []
    if layout is None:
        layout = setup.junctions(
            study.general.nodes if study.command == "pack" else None, tr("Layout")
        )
    own = _own_flows(job, layout)
    weights = pipe_weights(job.network, (groups or pipe_groups_of(job)).group)
    sites = job.candidates
    if study.accuracy.errors == "field":
        sites = sites[serving(job.network)[sites]]
    spare = len(np.setdiff1d(sites, list(own))) - _loggers_to_place(job)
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
    hydrants = setup.junctions(study.loads.flow_tests, tr("Flow tests"))
    if len(hydrants) > MAX_LOADS:
        message = tr("There are {count:,} flow tests, and the limit is {limit}.")
        raise LimitError(message.format(count=len(hydrants), limit=MAX_LOADS))
    loggers = np.concatenate([setup.existing, setup.pinned, layout])
    if taken := job.network.names(np.intersect1d(hydrants, loggers)):
        message = tr(
            "Flow tests: a logger is on {sites}, so no test can open there. "
            "Choose a hydrant next to it."
        )
        raise InputError(message.format(sites=some_of(taken)))
    flows = dict.fromkeys(hydrants.tolist(), study.loads.test_flow)
    if isinstance(study.loads.flow_tests, str):
        flows |= _listed_flows(job, study.loads.flow_tests)
    return flows


def _listed_flows(job: Job, path: str) -> dict[int, float]:
    table = search_table(path, ["node", "flow"])[0]
    if table is None:
        return {}
    if (unit := table.unit("flow") or "L/s") not in FLOW_UNITS:
        message = tr("{file}: {unit} is not a unit of flow.")
        raise InputError(message.format(file=table.name, unit=unit))
    flows = {}
    rows = zip(table.texts("node"), table.numbers("flow", allow_missing=True).tolist())
    for row, (node, flow) in enumerate(rows):
        if flow <= 0:
            message = tr("{place}: the flow of a test must be more than 0.")
            raise InputError(message.format(place=table.place(row)))
        if node and not np.isnan(flow):
            flows[int(job.setup.junctions([node], tr("Flow tests"))[0])] = flow * FLOW_UNITS[unit]
    return flows


def _loggers_to_place(job: Job) -> int:
    return job.study.counts[-1] - len(job.setup.pinned) if job.study.how_many.loggers else 1


def _reachable(job: Job) -> IndexArray:
    if job.study.loads.test_hydrants is None:
        return job.candidates
    hydrants = job.setup.junctions(job.study.loads.test_hydrants, tr("Hydrants that may be opened"))
    return hydrants[job.usable[hydrants]]


def _may_open(job: Job, taken: IndexArray) -> IndexArray:
    free = np.setdiff1d(_reachable(job), [*taken, *job.setup.existing, *job.setup.pinned])
    return free[job.reference.pressure_m[free] > job.study.loads.min_pressure]


def _tests(
    job: Job, flows: dict[int, float], among: IndexArray, count: int, weights: FloatArray
) -> list[FlowTest]:
    setup, loads = job.setup, job.study.loads
    gauges = np.union1d(_reachable(job), [*job.candidates, *setup.existing, *setup.pinned])

    def plan() -> list[FlowTest]:
        with FrozenModel(job.network) as model:
            programme = Programme(job, model, gauges)
            for hydrant, flow_lps in flows.items():
                programme.add_own(hydrant, flow_lps)
            if count:
                programme.add_chosen(among, count, weights)
            return programme.tests

    asked = list(flows.items()), among, count, weights, gauges, loads.test_flow, loads.min_pressure
    known = repr((errors_of(job), findings_of(job)))
    return job.remember(("flow tests", testing_times(job), known, *asked), plan)


def _warn_of(job: Job, tests: list[FlowTest], wanted: int) -> None:
    network, rest, show = job.network, job.reference, job.units.show
    limit = show(job.study.loads.min_pressure, "pressure")
    held_back = [
        f"{crews_name(job, test.hydrant)} ({show(test.flow_lps, 'flow')})"
        for test in tests
        if test.numbers["throttled"] and not test.numbers["chosen"]
    ]
    if held_back:
        message = tr("To hold pressures above {limit}, tests are throttled: {tests}.")
        job.warn(message.format(limit=limit, tests=some_of(held_back)))
    if len(tests) < wanted:
        above = rest.usable & (rest.pressure_m >= job.study.loads.min_pressure)
        tightest = np.where(above, rest.pressure_m, np.inf).argmin()
        quietest = min(job.day, key=lambda moment: round(moment.total_demand_lps, 6))
        message = tr(
            "{count} of {wanted} flow tests are planned. No further hydrant is free of loggers and "
            "speeds up a pipe with pressures held above {limit}. With none open, {node} has "
            "{pressure}. Try the quietest time (--test-times {time}), a lower limit "
            "(--min-pressure) or tests of your own."
        )
        job.warn(
            message.format(
                count=len(tests),
                wanted=wanted,
                limit=limit,
                node=network.node_ids[tightest],
                pressure=show(rest.pressure_m[tightest], "pressure"),
                time=format_time(quietest.time_s),
            )
        )
    low = job.usable & (rest.demand_lps > 0) & (rest.pressure_m < job.study.loads.min_pressure)
    if tests and low.any():
        message = tr(
            "With no hydrant open, pressure is already under {limit} at {nodes}. "
            "No test lowers it there by more than {fall}."
        )
        nodes, fall = some_of(network.names(np.flatnonzero(low))), show(ALLOWED_FALL_M, "pressure")
        job.warn(message.format(limit=limit, nodes=nodes, fall=fall))

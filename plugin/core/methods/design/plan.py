"""Turns a study into a design problem."""

from __future__ import annotations

from dataclasses import dataclass
from functools import partial
from typing import TYPE_CHECKING

import numpy as np

from ....contract.errors import InputError, some_of
from ....contract.result import Result
from ....contract.units import PRESSURE_UNITS
from ...jobs.job import Job
from ...layouts.enumeration import check_enumerable
from ...layouts.front import Space
from ...parameters.pipe_groups import PipeGroups, first_groups
from ...support.arrays import FloatArray, IndexArray
from ...support.limits import require_memory
from ...tables import read_ids, read_numbers
from ...tables.table import search_table
from .budget import logger_counts, meter_counts
from .experiment import Experiment, Jacobians, Load
from .flow_tests import FlowTest, crews_name, planned_tests
from .genetic.tuning import Tuning
from .instruments import Instruments
from .loads import normal_loads
from .parameters import jacobians_of, parameters_of
from .problem import PART_OF_A_MISS, Assessment, DesignProblem

if TYPE_CHECKING:
    from .skeleton import Skeleton

_BYTES_PER_MAP_VALUE = 60


@dataclass(frozen=True, eq=False, repr=False)
class Plan:
    job: Job  # the skeleton's, where the study asks for one
    experiment: Experiment
    tests: list[FlowTest]
    instruments: Instruments
    jacobians: Jacobians
    problem: DesignProblem
    space: Space  # its counts leave out the pinned loggers
    skeleton: Skeleton | None

    @property
    def pinned(self) -> IndexArray:
        return self.job.setup.pinned

    @property
    def tuning(self) -> Tuning:
        return Tuning.of(self.job.study)

    @property
    def unskeletonised(self) -> tuple[Job, list[FlowTest]]:
        """The job and the tests on the user's own network."""
        skeleton = self.skeleton
        return (skeleton.whole, skeleton.whole_tests) if skeleton else (self.job, self.tests)

    def crews_name(self, node: str) -> str:
        job = self.unskeletonised[0]
        return crews_name(job, job.network.node_index[node])

    def lifted(self, result: Result) -> Result:
        """On the user's own network, if the design was on a skeleton."""
        return self.skeleton.lifted(result) if self.skeleton else result

    def assess(self, junctions: IndexArray, links: IndexArray | None = None) -> Assessment:
        """New loggers and flow meters anywhere, with the existing ones. Pins do not count."""
        links = self.instruments.kept_links if links is None else links
        everything = (
            np.union1d(junctions, self.job.setup.existing).astype(np.intp),
            np.union1d(links, self.instruments.kept_links),
        )
        return self.problem.assess_readings(self.instruments.readings(self.jacobians, *everything))

    def placed(self, sites: IndexArray) -> tuple[IndexArray, IndexArray]:
        """The new loggers of a search's layout, the pinned ones first, and its new flow meters."""
        junctions, links = self.instruments.placed(sites)
        return np.concatenate([self.pinned, junctions]), links


def make_plan(job: Job, counts: range | None = None) -> Plan:
    """`counts` of new loggers stand in for the study's."""
    job.require_usable()
    job.monitor.progress(0.02, "Planning the loads")
    groups, skeleton = first_groups(job), None
    tests = planned_tests(job, groups)
    if job.study.parameters.skeleton_diameter:
        from .skeleton import Skeleton

        skeleton = Skeleton(job, tests)
        job, tests, groups = skeleton.job, skeleton.tests, skeleton.groups(groups)
    loads = [*normal_loads(job), *(test.load(job) for test in tests)]
    instruments = _instruments(job, tests)
    space = _space(job, instruments, counts or logger_counts(job, len(instruments.junctions)))
    if job.study.design.search == "enumerate" and not counts:
        check_enumerable(space)
    require_memory(
        _BYTES_PER_MAP_VALUE * len(space.counts) * len(job.model.node_ids + job.model.link_ids),
        f"Mapping {len(space.counts)} layouts",
        "Ask for a narrower range of counts (--loggers).",
    )
    job.monitor.progress(0.1, "Finding the sensitivities")
    experiment, jacobians, problem = _posed(job, groups, loads, instruments, space)
    _check_loads(job, experiment, jacobians, instruments.predicted)
    if not problem.size:
        raise InputError(
            f"No pressure at the candidates depends on {some_of(experiment.parameters.names)}, so "
            "there is nothing to learn. Check that water flows there, or add a flow test."
        )
    return Plan(job, experiment, tests, instruments, jacobians, problem, space, skeleton)


def _posed(
    job: Job, groups: PipeGroups, loads: list[Load], instruments: Instruments, space: Space
) -> tuple[Experiment, Jacobians, DesignProblem]:
    meters = len(instruments.kept_links) + max(space.meter_counts.values())
    most = len(instruments.kept_junctions) + space.counts[-1] + meters
    measured = bool(meters) or any(load.hydrant is not None for load in loads)
    readable = np.union1d(instruments.junctions, instruments.kept_junctions)
    for demands in range(job.study.parameters.auto_demand_groups, -1, -1):
        parameters = parameters_of(job, groups, loads, readable, most, measured, demands)
        experiment = Experiment(job.network, parameters, loads)
        jacobians = job.remember(
            ("jacobians", parameters, loads), partial(jacobians_of, job, experiment, flows=True)
        )
        problem = instruments.problem(jacobians, job.study.design.criterion, parameters.freedom)
        # Demand groups that are ours to make get fewer, until the readings tell them apart.
        unseen = problem.unseen[len(parameters.pipe_names) :]
        if job.study.parameters.demand_groups or np.linalg.norm(unseen) < PART_OF_A_MISS:
            break
    made, asked = len(parameters.demand_names), job.study.parameters.auto_demand_groups
    if made < asked and not job.study.parameters.demand_groups:
        job.warn(f"The readings can tell only {made} of the {asked} demand groups apart.")
    return experiment, jacobians, problem


def links_of(job: Job, source: str | list[str] | None, role: str) -> IndexArray:
    return job.network.links_named(read_ids(source or [], "link"), role)


def _instruments(job: Job, tests: list[FlowTest]) -> Instruments:
    study, setup = job.study, job.setup
    kept = np.concatenate([setup.existing, setup.pinned])
    kept_links = links_of(job, study.design.existing_meters, "Existing flow meters")
    links: IndexArray = np.flatnonzero(job.network.is_pipe & setup.link_scope)
    if study.design.meter_candidates is not None:
        links = links_of(job, study.design.meter_candidates, "Sites for flow meters")
    return Instruments(
        junctions=np.setdiff1d(job.candidates, np.array([t.hydrant for t in tests], dtype=np.intp)),
        links=np.setdiff1d(links, kept_links) if study.design.flow_meters else links[:0],
        kept_junctions=kept,
        kept_links=kept_links,
        predicted=np.union1d(job.candidates, kept),
        logger_sd_m=_logger_accuracies(job),
        elevation_sd_m=study.accuracy.elevation_error,
        meter_sd_lps=study.accuracy.meter_accuracy,
        meter_sd_share=study.accuracy.meter_accuracy_share,
    )


def _logger_accuracies(job: Job) -> FloatArray:
    accuracies = np.full(job.network.junction_count, job.study.accuracy.logger_accuracy)
    own = read_numbers(job.study.accuracy.logger_accuracies or {}, "node", "accuracy")
    unit_m = _accuracy_unit_m(job.study.accuracy.logger_accuracies)
    for node, accuracy in own.items():
        if accuracy <= 0:
            raise InputError(f"Accuracy by site: that of {node} must be more than 0.")
        accuracies[job.setup.junctions([node], "Accuracy by site")] = accuracy * unit_m
    return accuracies


def _accuracy_unit_m(source: str | dict[str, float] | None) -> float:
    table = search_table(source, ["node", "accuracy"])[0] if isinstance(source, str) else None
    if (unit := (table and table.unit("accuracy")) or "m") not in PRESSURE_UNITS:
        raise InputError(f"Accuracy by site: give it in {some_of([*PRESSURE_UNITS])}, not {unit}.")
    return PRESSURE_UNITS[unit]


def _space(job: Job, instruments: Instruments, counts: range) -> Space:
    pinned, sites, links = len(job.setup.pinned), len(instruments.junctions), len(instruments.links)
    if job.study.design.flow_meters > links:
        raise InputError(
            f"Cannot place {job.study.design.flow_meters} flow meters on {links:,} links. "
            "Ask for fewer, or add sites for them."
        )
    free = range(max(counts[0] - pinned, 0), max(counts[-1] - pinned, 0) + 1)
    return Space(sites, free, links, {n: meter_counts(job.study, n + pinned) for n in free})


def _check_loads(job: Job, experiment: Experiment, jacobians: Jacobians, sites: IndexArray) -> None:
    sites = sites[job.usable[sites]]
    dry, names = ~jacobians.usable[sites], np.array([f'"{x.name}"' for x in experiment.loads])
    if len(sites) and (useless := names[dry.all(axis=0)].tolist()):
        raise InputError(
            f"Under the load {some_of(useless)} every candidate is cut off or has negative "
            "pressure. Leave that load out."
        )
    if dry.any():
        job.warn(
            f"Under the load {some_of(names[dry.any(axis=0)].tolist())}, no reading counts from "
            f"{some_of(job.network.names(sites[dry.any(axis=1)]))}: cut off, or negative pressure."
        )

"""Turns a study into a plan."""

from __future__ import annotations

import numpy as np

from ....contract.errors import InputError, some_of
from ....contract.language import tr
from ...jobs.job import Job
from ...layouts.enumeration import check_enumerable
from ...layouts.front import Space
from ...support.arrays import IndexArray
from ...support.limits import require_memory
from .budget import logger_counts, meter_counts
from .experiment import Experiment, Jacobians
from .field.plan import FieldPlan, field_model
from .flow_tests import planned_tests
from .instruments import Instruments, instruments_of
from .loads import normal_loads
from .paper import PaperPlan, identifiable_experiment
from .parameters import field_parameters, jacobians_of, pipe_groups_of
from .plan import Plan

_BYTES_PER_MAP_VALUE = 60


def make_plan(job: Job, counts: range | None = None) -> Plan:
    """`counts` of new loggers stand in for the study's."""
    job.require_usable()
    job.monitor.progress(0.02, tr("Planning the loads"))
    groups, skeleton = pipe_groups_of(job), None
    tests = planned_tests(job, groups)
    if job.study.parameters.skeleton_diameter:
        from .skeleton import Skeleton

        skeleton = Skeleton(job, tests)
        job, tests, groups = skeleton.job, skeleton.tests, skeleton.groups(groups)
    loads = [*normal_loads(job), *(test.load(job) for test in tests)]
    instruments = instruments_of(job, np.array([test.hydrant for test in tests], dtype=np.intp))
    space = _space(job, instruments, counts or logger_counts(job, len(instruments.junctions)))
    if job.study.design.search == "enumerate" and not counts:
        check_enumerable(space)
    require_memory(
        _BYTES_PER_MAP_VALUE * len(space.counts) * len(job.model.node_ids + job.model.link_ids),
        tr("Mapping {count} layouts").format(count=len(space.counts)),
        tr("Ask for a narrower range of counts (--loggers)."),
    )
    job.monitor.progress(0.1, tr("Finding the sensitivities"))
    if job.study.accuracy.errors == "field":
        experiment = Experiment(job.network, field_parameters(job, groups), loads)
        jacobians = jacobians_of(job, experiment, flows=False)
        _check_loads(job, experiment, jacobians, instruments.predicted)
        model = field_model(job, experiment, instruments)
        return FieldPlan(
            job, experiment, tests, instruments, jacobians, space, skeleton, model
        ).thinned()
    experiment, jacobians = identifiable_experiment(job, groups, loads, instruments, space)
    _check_loads(job, experiment, jacobians, instruments.predicted)
    plan = PaperPlan(job, experiment, tests, instruments, jacobians, space, skeleton)
    if not plan.problem.size:
        message = tr(
            "No pressure at the candidates depends on {groups}, so there is nothing to learn. "
            "Check that water flows there, or add a flow test."
        )
        raise InputError(message.format(groups=some_of(experiment.parameters.names)))
    return plan


def _space(job: Job, instruments: Instruments, counts: range) -> Space:
    pinned, sites, links = len(job.setup.pinned), len(instruments.junctions), len(instruments.links)
    if job.study.design.flow_meters > links:
        message = tr(
            "Cannot place {meters} flow meters on {links:,} links. "
            "Ask for fewer, or add sites for them."
        )
        raise InputError(message.format(meters=job.study.design.flow_meters, links=links))
    free = range(max(counts[0] - pinned, 0), max(counts[-1] - pinned, 0) + 1)
    return Space(sites, free, links, {n: meter_counts(job.study, n + pinned) for n in free})


def _check_loads(job: Job, experiment: Experiment, jacobians: Jacobians, sites: IndexArray) -> None:
    sites = sites[job.usable[sites]]
    dry, names = ~jacobians.usable[sites], np.array([f'"{x.name}"' for x in experiment.loads])
    if len(sites) and (useless := names[dry.all(axis=0)].tolist()):
        message = tr(
            "Under the load {loads} every candidate is cut off or has negative pressure. "
            "Leave that load out."
        )
        raise InputError(message.format(loads=some_of(useless)))
    if dry.any():
        message = tr(
            "Under the load {loads}, no reading counts from {sites}: cut off, or negative pressure."
        )
        loads, nodes = names[dry.any(axis=0)].tolist(), job.network.names(sites[dry.any(axis=1)])
        job.warn(message.format(loads=some_of(loads), sites=some_of(nodes)))

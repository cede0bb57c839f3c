"""The study's parameters: its pipe groups and its demand groups."""

from __future__ import annotations

from dataclasses import replace

import numpy as np

from ....contract.errors import InputError, LimitError, some_of
from ....contract.language import tr
from ...hydraulics.frozen import FrozenModel
from ...hydraulics.point import WorkingPoint
from ...hydraulics.sensitivity import Linearisation
from ...jobs.job import Job
from ...parameters.demand_groups import own_demand_groups
from ...parameters.pipe_groups import PipeGroups, first_groups
from ...parameters.svd_groups import demand_nodes, strongest_groups
from ...support.arrays import IndexArray
from ...support.limits import require_memory
from .experiment import Experiment, Jacobians, Load, Parameters
from .field.groups import with_the_rest
from .merging import merged

MAX_PARAMETERS = 150
_ALL_OF_THE_DEMAND = 0.99


def pipe_groups_of(job: Job) -> PipeGroups:
    """Under the error model, every pipe of the study that the user left out is in one of ours."""
    groups = first_groups(job)
    if job.study.accuracy.errors == "paper":
        return groups
    own = PipeGroups([], np.full(len(groups.group), -1)) if groups.kinds else groups
    _check_count(len(own.names))
    return with_the_rest(job.network, own, job.setup.link_scope, job.units)


def field_parameters(job: Job, groups: PipeGroups) -> Parameters:
    demand_group, demand_names = _demand_groups(job, job.study.parameters.auto_demand_groups)
    _check_count(len(demand_names))
    return Parameters(groups.names, groups.group, demand_names, demand_group)


def parameters_of(
    job: Job,
    groups: PipeGroups,
    loads: list[Load],
    sites: IndexArray,
    instruments: int,
    flow_measured: bool,
    most_demand_groups: int,
) -> Parameters:
    """The papers': no more automatic groups than so many instruments among `sites` identify."""
    # Times of day differ too little to count on, but each flow test asks a new question.
    unknowns = instruments * (1 + sum(load.hydrant is not None for load in loads))
    demand_group, demand_names = _demand_groups(job, min(most_demand_groups, unknowns // 2))
    if groups.kinds:
        fine = Parameters(groups.names, groups.group, [], np.full(len(demand_group), -1))
        most = max(1, min(job.study.parameters.max_pipe_groups, unknowns - len(demand_names)))
        groups = job.remember(
            ("merged groups", groups, loads, sites, most, job.units),
            lambda: _merged(job, groups, Experiment(job.network, fine, loads), sites, most),
        )
    parameters = Parameters(groups.names, groups.group, demand_names, demand_group)
    _check_count(len(parameters.names))
    demand = np.maximum(job.reference.demand_lps, 0) * job.usable
    totals = np.bincount(demand_group + 1, demand, len(demand_names) + 1)[1:]
    if demand_names and not flow_measured and totals.sum() >= _ALL_OF_THE_DEMAND * demand.sum():
        # More demand through smoother pipes would give the same pressures.
        return replace(parameters, fixed_total_lps=totals.astype(float))
    return parameters


def jacobians_of(job: Job, experiment: Experiment, flows: bool) -> Jacobians:
    network, loads, count = job.network, experiment.loads, len(experiment.parameters.names)
    link_copies = 8 if job.study.design.flow_meters else 2
    check_room(
        experiment, count * (8 * network.junction_count + link_copies * len(network.link_ids))
    )
    return job.remember(
        ("jacobians", experiment.parameters, loads, flows),
        lambda: experiment.jacobians(load_points(job, loads), flows),
    )


def check_room(experiment: Experiment, numbers_per_load: int) -> None:
    groups, loads = len(experiment.parameters.names), len(experiment.loads)
    require_memory(
        8 * loads * numbers_per_load,
        tr("A design with {groups} groups and {loads} loads").format(groups=groups, loads=loads),
        tr("Use fewer groups or loads, or skeletonise the model."),
    )


def load_points(job: Job, loads: list[Load]) -> list[WorkingPoint]:
    def solve() -> list[WorkingPoint]:
        with FrozenModel(job.network) as model:
            return [_solved_afresh(load, model) for load in loads]

    return job.remember(("load points", loads), solve)


def _check_count(count: int) -> None:
    if count > MAX_PARAMETERS:
        message = tr(
            "There are {count:,} groups to calibrate, and the limit is {limit}. "
            "Pressures can tell few apart, so merge them."
        )
        raise LimitError(message.format(count=count, limit=MAX_PARAMETERS))


def _solved_afresh(load: Load, model: FrozenModel) -> WorkingPoint:
    """A warm start could leave a pump or valve as the last load had it."""
    model.forget()
    return load.solve(model)


def _merged(
    job: Job, groups: PipeGroups, fine: Experiment, sites: IndexArray, most: int
) -> PipeGroups:
    rows = jacobians_of(job, fine, flows=False).pressure[sites].reshape(-1, len(groups.names))
    return merged(job.network, groups, rows, most, job.units)


def _demand_groups(job: Job, count: int) -> tuple[IndexArray, list[str]]:
    if own := own_demand_groups(job):
        return _checked(job, *own)
    point = job.reference
    group = np.full(job.network.junction_count, -1)
    if not count or not (job.usable & (point.demand_lps > 0)).any():
        return group, []

    def by_svd() -> IndexArray:
        strongest = strongest_groups(Linearisation(job.network, point), job.setup.scope, count)
        nodes = demand_nodes(point, job.setup.scope)
        group[nodes] = np.unique(strongest[nodes].clip(min=0), return_inverse=True)[1]
        return group

    group = job.remember(("design demand groups", point.time_s, count, job.setup.scope), by_svd)
    return group, [tr("group {number}").format(number=n + 1) for n in range(group.max() + 1)]


def _checked(job: Job, group: IndexArray, names: list[str]) -> tuple[IndexArray, list[str]]:
    """Without the groups that lie outside the study."""
    group = np.where(job.setup.scope, group, -1)
    inside = np.unique(group[group >= 0])
    draws = (job.network.base_demand_lps != 0) | (job.reference.demand_lps != 0)
    if empty := [names[number] for number in np.setdiff1d(inside, group[draws])]:
        message = tr("Demand groups: {groups} would be empty, as no junction there has a demand.")
        raise InputError(message.format(groups=some_of(empty)))
    renumbered = np.where(group >= 0, np.searchsorted(inside, group), -1)
    return renumbered, [names[number] for number in inside]

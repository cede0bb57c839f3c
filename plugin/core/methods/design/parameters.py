"""The study's parameters: its pipe groups and its demand groups."""

from __future__ import annotations

from dataclasses import replace

import numpy as np

from ....contract.errors import InputError, LimitError, some_of
from ...hydraulics.frozen import FrozenModel
from ...hydraulics.point import WorkingPoint
from ...hydraulics.sensitivity import Linearisation
from ...jobs.job import Job
from ...parameters.demand_groups import own_demand_groups
from ...parameters.pipe_groups import PipeGroups
from ...parameters.svd_groups import demand_nodes, strongest_groups
from ...support.arrays import IndexArray
from ...support.limits import require_memory
from .experiment import Experiment, Jacobians, Load, Parameters
from .merging import merged

MAX_PARAMETERS = 150
_ALL_OF_THE_DEMAND = 0.99


def parameters_of(
    job: Job,
    groups: PipeGroups,
    loads: list[Load],
    sites: IndexArray,
    instruments: int,
    flow_measured: bool,
    most_demand_groups: int,
) -> Parameters:
    """Automatic groups are no more than so many instruments among `sites` can identify."""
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
    if (count := len(parameters.names)) > MAX_PARAMETERS:
        raise LimitError(
            f"There are {count:,} groups to calibrate, and the limit is {MAX_PARAMETERS}. "
            "Pressures can tell few apart, so merge them."
        )
    demand = np.maximum(job.reference.demand_lps, 0) * job.usable
    totals = np.bincount(demand_group + 1, demand, len(demand_names) + 1)[1:]
    if demand_names and not flow_measured and totals.sum() >= _ALL_OF_THE_DEMAND * demand.sum():
        # More demand through smoother pipes would give the same pressures.
        return replace(parameters, fixed_total_lps=totals.astype(float))
    return parameters


def jacobians_of(job: Job, experiment: Experiment, flows: bool) -> Jacobians:
    network, loads, count = job.network, experiment.loads, len(experiment.parameters.names)
    link_copies = 8 if job.study.design.flow_meters else 2
    require_memory(
        8 * len(loads) * count * (8 * network.junction_count + link_copies * len(network.link_ids)),
        f"A design with {count} groups and {len(loads)} loads",
        "Use fewer groups or loads, or skeletonise the model.",
    )

    def solve() -> list[WorkingPoint]:
        with FrozenModel(network) as model:
            return [_solved_afresh(load, model) for load in loads]

    return experiment.jacobians(job.remember(("load points", loads), solve), flows)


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
    return group, [f"group {number + 1}" for number in range(group.max() + 1)]


def _checked(job: Job, group: IndexArray, names: list[str]) -> tuple[IndexArray, list[str]]:
    """Without the groups that lie outside the study."""
    group = np.where(job.setup.scope, group, -1)
    inside = np.unique(group[group >= 0])
    draws = (job.network.base_demand_lps != 0) | (job.reference.demand_lps != 0)
    if empty := [names[number] for number in np.setdiff1d(inside, group[draws])]:
        raise InputError(
            f"Demand groups: {some_of(empty)} would be empty, as no junction there has a demand."
        )
    renumbered = np.where(group >= 0, np.searchsorted(inside, group), -1)
    return renumbered, [names[number] for number in inside]

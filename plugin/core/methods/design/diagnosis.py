"""What the readings cannot tell, and what to do about it."""

from __future__ import annotations

from typing import Any

import numpy as np
from scipy.sparse.csgraph import connected_components

from ....contract.errors import InputError, some_of
from ....contract.result import Layout
from ...support.arrays import FloatArray, IndexArray
from .flow_tests import pipe_weights, proposed_tests
from .plan import Plan

_ENTANGLED = 1e-3
# A multiplier's standard deviation that leaves about a fifth of the head loss unknown.
_TOO_UNSURE = {"H-W": 0.1, "C-M": 0.1, "D-W": 0.7}
_MOST_PROPOSED = 3
_CLEAR_DROP_M = 1.0


def confounded_groups(blind: FloatArray) -> list[IndexArray]:
    """Sets of parameters that trade off unseen, from [parameter, direction] orthonormal changes."""
    linked = np.abs(blind @ blind.T) > _ENTANGLED**2
    involved = np.linalg.norm(blind, axis=1) > _ENTANGLED
    labels = connected_components(linked & involved & involved[:, None], directed=False)[1]
    return [np.flatnonzero(labels == label) for label in np.unique(labels[involved])]


def warn_of_confounded(plan: Plan) -> list[list[str]]:
    """Names the groups that not even an instrument at every site could tell apart."""
    names = plan.experiment.parameters.names
    sets = [[names[each] for each in group] for group in confounded_groups(plan.problem.unseen)]
    if alone := [group[0] for group in sets if len(group) == 1]:
        plan.job.warn(
            f"No layout can identify {_groups(alone)}, on which no reading depends, so every "
            "accuracy is 0. Merge with a neighbouring group, or add a flow test that draws water "
            "through those pipes."
        )
    for group in (group for group in sets if len(group) > 1):
        plan.job.warn(
            f"No layout can tell {_groups(group)} apart, so every accuracy is 0. Merge them, add "
            "a candidate between them, or add a load that changes their flows unequally, such as "
            "a flow test."
        )
    return sets


def check_enough_loggers(plan: Plan) -> None:
    instruments, space, experiment = plan.instruments, plan.space, plan.experiment
    kept = len(instruments.kept_junctions) + len(instruments.kept_links)
    most = kept + max(count + space.meters_with(count) for count in space.counts)
    loads, unknowns = len(experiment.loads), experiment.parameters.freedom.shape[1]
    if most * loads < unknowns:
        needed = -(-unknowns // loads) - most + space.counts[-1] + len(plan.pinned)
        raise InputError(
            f"Too few loggers for {_groups(experiment.parameters.names)}: that is {unknowns} "
            f"parameters, and the readings number only {most * loads} (instruments: {most}, "
            f"loads: {loads}). Allow at least {needed} new loggers, add loads, or merge groups."
        )


def too_few_loggers(plan: Plan, layouts: list[Layout]) -> str | None:
    """Says which layouts leave groups unidentified that more loggers would identify."""
    hopeless = _hopeless(plan)
    if short := [each for each in layouts if set(each.unidentified) - hopeless]:
        counts = some_of([str(each.count) for each in short], 8)
        return (
            f"Too few loggers to identify every group, so accuracy is 0, at a count of {counts}. "
            f"With {short[-1].count}, the cause is {_groups(short[-1].unidentified)}."
        )
    return None


def propose_tests(plan: Plan, layout: Layout, layouts: list[Layout]) -> list[dict[str, Any]]:
    """Warns where the layout would see too little head loss, and finds tests that raise it."""
    job, names = plan.job, plan.experiment.parameters.pipe_names
    limit = _TOO_UNSURE[job.network.headloss]
    # A group that more loggers would identify lacks those, and not head loss.
    lacking = set(layout.unidentified) - _hopeless(plan)
    weak = [name for name in _unsure(layout, names, limit) if name not in lacking]
    if not weak:
        return []
    tests = _tests_for(plan, weak, layout)
    show = job.units.show
    openings = [f"{plan.crews_name(x['node'])} ({show(x['flow_lps'], 'flow')})" for x in tests]
    remedy = "No further hydrant would help within the pressure limit, so merge groups."
    if tests:
        remedy = f"Add a flow test at {some_of(openings)}"
        remedy += "." if plan.tests else ", or use the field test preset."
        if max(each["expected_drop_m"] for each in tests) < _CLEAR_DROP_M:
            remedy += " These mains need a larger flow than that to lose head (--test-flow)."
    more = (each for each in layouts if each.count > layout.count)
    if enough := next((each for each in more if not _unsure(each, names, limit)), None):
        remedy += f" Failing that, {enough.count} loggers would do."
    job.warn(
        f"Head loss is too small to learn from in {_groups(weak)}: with {layout.count} loggers, "
        f"roughness stays less sure than ± {limit:.0%}. {remedy}"
    )
    return tests


def _unsure(layout: Layout, names: list[str], limit: float) -> list[str]:
    return [name for name in names if (sd := layout.parameter_sd[name]) is None or sd > limit]


def _tests_for(plan: Plan, weak: list[str], layout: Layout) -> list[dict[str, Any]]:
    (job, planned), parameters = plan.unskeletonised, plan.experiment.parameters
    weights = pipe_weights(plan.job.network, parameters.pipe_group)
    weights *= np.isin(parameters.pipe_group, [*map(parameters.pipe_names.index, weak)])
    if plan.skeleton:
        weights = plan.skeleton.on_whole_links(weights)
    loggers = job.network.junctions_named(layout.nodes, "Layout")
    tests = proposed_tests(job, weights, min(len(weak), _MOST_PROPOSED), planned, loggers)
    return [test.figures(job.network) for test in tests]


def _hopeless(plan: Plan) -> set[str]:
    names = plan.experiment.parameters.names
    return {names[each] for group in confounded_groups(plan.problem.unseen) for each in group}


def _groups(names: list[str]) -> str:
    quoted = some_of([f'"{name}"' for name in names], 12)
    return f"the group {quoted}" if len(names) == 1 else f"the groups {quoted}"

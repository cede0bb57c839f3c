"""What the readings cannot tell, and what to do about it."""

from __future__ import annotations

from typing import Any

import numpy as np
from scipy.sparse.csgraph import connected_components

from ....contract.errors import InputError, some_of
from ....contract.language import tr
from ....contract.result import Layout
from ...support.arrays import FloatArray, IndexArray
from .field.plan import FieldPlan
from .flow_tests import pipe_weights, proposed_tests
from .paper import PaperPlan
from .plan import Plan

_ENTANGLED = 1e-3
# A multiplier's standard deviation that leaves about a fifth of the head loss unknown.
_TOO_UNSURE = {"H-W": 0.1, "C-M": 0.1, "D-W": 0.7}
_MOST_PROPOSED = 3
_CLEAR_DROP_M = 1.0
_LITTLE_GAINED = 0.8  # of the uncertainty, that loggers everywhere would leave


def diagnose(plan: Plan, layout: Layout, layouts: list[Layout]) -> dict[str, Any]:
    """Warns, and gives the figures `confounded` and `proposed_tests`."""
    job, searched = plan.job, plan.job.study.design.search != "none"
    confounded, tests = [], []
    if isinstance(plan, PaperPlan):
        confounded = _warn_of_confounded(plan)
        hopeless = {name for names in confounded for name in names}
        tests = _for_weak_groups(plan, layout, layouts, hopeless) if searched else []
        # The default range starts at one logger, which is no cause for alarm.
        _warn_of_too_few(plan, layouts if job.study.how_many.loggers else [layout], hopeless)
    elif isinstance(plan, FieldPlan) and searched and not plan.tests:
        tests = _for_the_field(plan, layout)
    return {"confounded": confounded, "proposed_tests": tests}


def confounded_groups(blind: FloatArray) -> list[IndexArray]:
    """Sets of parameters that trade off unseen, from [parameter, direction] orthonormal changes."""
    linked = np.abs(blind @ blind.T) > _ENTANGLED**2
    involved = np.linalg.norm(blind, axis=1) > _ENTANGLED
    labels = connected_components(linked & involved & involved[:, None], directed=False)[1]
    return [np.flatnonzero(labels == label) for label in np.unique(labels[involved])]


def check_enough_loggers(plan: PaperPlan) -> None:
    instruments, space, experiment = plan.instruments, plan.space, plan.experiment
    kept = len(instruments.kept_junctions) + len(instruments.kept_links)
    most = kept + max(count + space.meters_with(count) for count in space.counts)
    loads, unknowns = len(experiment.loads), experiment.parameters.freedom.shape[1]
    if most * loads < unknowns:
        needed = -(-unknowns // loads) - most + space.counts[-1] + len(plan.pinned)
        message = tr(
            "Too few loggers for {groups}: that is {unknowns} parameters, and the readings number "
            "only {readings}. Allow at least {needed} new loggers, add loads, or merge groups."
        )
        groups = _quoted(experiment.parameters.names)
        raise InputError(
            message.format(groups=groups, unknowns=unknowns, readings=most * loads, needed=needed)
        )


def _warn_of_confounded(plan: PaperPlan) -> list[list[str]]:
    """Names the groups that not even an instrument at every site could tell apart."""
    names = plan.experiment.parameters.names
    sets = [[names[each] for each in group] for group in confounded_groups(plan.problem.unseen)]
    if alone := [group[0] for group in sets if len(group) == 1]:
        message = tr(
            "No layout can identify {groups}, on which no reading depends, so every accuracy is 0. "
            "Merge with a neighbouring group, or add a flow test that draws water through those "
            "pipes."
        )
        plan.job.warn(message.format(groups=_quoted(alone)))
    for group in (group for group in sets if len(group) > 1):
        message = tr(
            "No layout can tell {groups} apart, so every accuracy is 0. Merge them, add a "
            "candidate between them, or add a flow test."
        )
        plan.job.warn(message.format(groups=_quoted(group)))
    return sets


def _warn_of_too_few(plan: Plan, layouts: list[Layout], hopeless: set[str]) -> None:
    """Says which layouts leave groups unidentified that more loggers would identify."""
    if short := [each for each in layouts if set(each.unidentified) - hopeless]:
        message = tr(
            "Too few loggers to identify every group, so accuracy is 0, at a count of {counts}. "
            "With {count}, the cause is {groups}."
        )
        counts, last = some_of([str(each.count) for each in short], 8), short[-1]
        groups = _quoted(last.unidentified)
        plan.job.warn(message.format(counts=counts, count=last.count, groups=groups))


def _for_weak_groups(
    plan: Plan, layout: Layout, layouts: list[Layout], hopeless: set[str]
) -> list[dict[str, Any]]:
    """Warns where the layout would see too little head loss, and finds tests that raise it."""
    job, names = plan.job, plan.experiment.parameters.pipe_names
    limit = _TOO_UNSURE[job.network.headloss]

    def unsure(each: Layout) -> list[str]:
        return [name for name in names if (sd := each.parameter_sd[name]) is None or sd > limit]

    # A group that more loggers would identify lacks those, and not head loss.
    lacking = set(layout.unidentified) - hopeless
    if not (weak := [name for name in unsure(layout) if name not in lacking]):
        return []
    tests = _tests_for(plan, weak, min(len(weak), _MOST_PROPOSED), layout)
    message = tr(
        "Head loss is too small to learn from in {groups}: with {count} loggers, roughness stays "
        "less sure than ± {limit:.0%}."
    )
    said = [message.format(groups=_quoted(weak), count=layout.count, limit=limit)]
    said += _remedy(plan, tests)
    if enough := next((x for x in layouts if x.count > layout.count and not unsure(x)), None):
        said.append(tr("Failing that, {count} loggers would do.").format(count=enough.count))
    job.warn(" ".join(said))
    return tests


def _for_the_field(plan: FieldPlan, layout: Layout) -> list[dict[str, Any]]:
    """Where loggers alone would teach little, or leave suspected valves in doubt."""
    if layout.figures.get("suspects_settled", 1.0) < _LITTLE_GAINED:
        cause = tr("Loggers alone leave the suspected valves in doubt.")
    elif plan.least_m > _LITTLE_GAINED * plan.before_m:
        cause = tr("On an ordinary day, loggers would teach this model little more.")
    else:
        return []
    tests = _tests_for(plan, plan.experiment.parameters.pipe_names, _MOST_PROPOSED, layout)
    plan.job.warn(" ".join([cause, *_remedy(plan, tests)]))
    return tests


def _remedy(plan: Plan, tests: list[dict[str, Any]]) -> list[str]:
    if not tests:
        return [tr("No further hydrant would help within the pressure limit.")]
    show = plan.job.units.show
    openings = [f"{plan.crews_name(x['node'])} ({show(x['flow_lps'], 'flow')})" for x in tests]
    said = [tr("Add a flow test at {hydrants}.").format(hydrants=some_of(openings))]
    if max(each["expected_drop_m"] for each in tests) < _CLEAR_DROP_M and not any(
        each["throttled"] for each in tests
    ):
        said.append(tr("These mains need a larger flow than that to lose head (--test-flow)."))
    return said


def _tests_for(plan: Plan, weak: list[str], count: int, layout: Layout) -> list[dict[str, Any]]:
    (job, planned), parameters = plan.unskeletonised, plan.experiment.parameters
    weights = pipe_weights(plan.job.network, parameters.pipe_group)
    weights *= np.isin(parameters.pipe_group, [*map(parameters.pipe_names.index, weak)])
    if plan.skeleton:
        weights = plan.skeleton.on_whole_links(weights)
    loggers = job.network.junctions_named(layout.nodes, tr("Layout"))
    tests = proposed_tests(job, weights, count, planned, loggers)
    return [test.figures(job.network) for test in tests]


def _quoted(names: list[str]) -> str:
    return some_of([f'"{name}"' for name in names], 12)

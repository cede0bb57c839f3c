"""`place --method svd`: Van Eeckhout's method from end to end."""

from __future__ import annotations

import numpy as np
from scipy.sparse import csr_array

from ....contract.errors import InputError, some_of
from ....contract.language import tr
from ....contract.result import Result
from ....contract.times import format_time
from ...indicator.indicator import Indicator
from ...indicator.requests import refuse_leak_settings
from ...jobs.job import Job
from ...layouts.count import check_cost_rule, counts_to_try
from ...network.graph import distance_to_nearest, distances_between, longest_route, pipe_graph
from ...parameters.demand_groups import own_demand_groups
from ...parameters.svd_groups import demand_nodes
from ...support.arrays import IndexArray
from .consolidation import Tally, consolidate
from .moments import Brief, Choice, Moment, choose_through_day
from .report import group_map, logger_table, repetition_map, repetition_note, svd_result

_MERGE_SHARE = 0.05
_NEVER_FALLING = ("detectable_share", "capped_mean_dp_m", "mean_dp_m")


def run(job: Job) -> Result:
    refuse_leak_settings(job)
    check_cost_rule(job.study)
    network, pinned = job.network, job.setup.pinned
    if job.study.general.working_points > 1:
        job.simulator.solved_day(job.runner.stretch(0.0, 0.2))
    asked = job.counts()
    counts = counts_to_try(asked, max(len(pinned), 1), len(job.candidates) + len(pinned))
    graph = pipe_graph(network)
    groups, group_names = own_demand_groups(job) or (None, None)
    sources = np.arange(network.junction_count, len(network.node_ids))
    brief = Brief(
        counts=tuple(count - len(pinned) for count in counts),
        placed=np.concatenate([job.setup.existing, pinned]),
        candidates=job.candidates,
        scope=job.setup.scope,
        # Of junctions that tie, the one farthest from a source also sees the pipe between them.
        preference=distance_to_nearest(graph, sources),
        groups=groups,
    )
    _require_demand(job)
    reference = Moment(network, job.reference, brief)
    choices = _choices(job, brief, reference)
    merge_distance = job.study.placement.merge_distance
    if merge_distance is None:
        merge_distance = _MERGE_SHARE * job.remember(("route",), lambda: longest_route(graph))
    tallies = [Tally.of(by_moment) for by_moment in zip(*choices)]
    chosen = _consolidated(graph, tallies, brief, merge_distance)
    in_use = np.concatenate([pinned, *(tally.sites for tally in tallies)])
    indicator = Indicator(job, in_use, job.runner.stretch(0.6, 1.0))
    if job.study.accuracy.errors != "paper":
        chosen = _never_falling(job, indicator, chosen, tallies)
    layouts = []
    for count, tally, (loggers, gathered) in zip(brief.counts, tallies, chosen):
        repetitions = [None] * len(pinned) + gathered.tolist()
        layout = indicator.layout(np.concatenate([pinned, loggers]), repetitions=repetitions)
        layout.maps.insert(1, repetition_map(job, tally, len(choices)))
        layout.maps.append(group_map(job, reference, count, group_names))
        layout.tables.append(logger_table(layout))
        layouts.append(layout)
    result = svd_result(job, indicator, layouts, asked[-1])
    result.figures |= {"working_points": len(choices), "merge_distance_m": merge_distance}
    if len(choices) > 1:
        result.notes.append(repetition_note(len(choices)))
    return result


def _require_demand(job: Job) -> None:
    if len(demand_nodes(job.reference, job.setup.scope)):
        return
    text = tr(
        "{model} has no demand at a junction with pressure, so there are no demands to "
        "calibrate. Add demands, or place loggers to find leaks (--method coverage)."
    )
    if job.study.general.at is not None:
        text = tr(
            "{model} has no demand at {time} at a junction with pressure, so there are no demands "
            "to calibrate. Choose another time, or place loggers to find leaks (--method coverage)."
        )
    raise InputError(text.format(model=job.network.name, time=job.study.general.at))


def _choices(job: Job, brief: Brief, reference: Moment) -> list[Choice]:
    def at_reference() -> list[Choice]:
        return [[reference.loggers(count) for count in brief.counts]]

    if job.study.general.working_points == 1 or all(each.same_as(job.day[0]) for each in job.day):
        return at_reference()
    found = job.remember(
        ("choices", job.study.general.working_points, brief),
        lambda: choose_through_day(job, brief, job.runner.stretch(0.2, 0.6)),
        lasting=True,
    )
    if failed := [format_time(at.time_s) for at, choice in zip(job.day, found) if choice is None]:
        text = tr("These working points do not converge, and are not used: {times}.")
        job.warn(text.format(times=some_of(failed)))
    choices = [choice for choice in found if choice is not None]
    if not any(len(choice[-1]) == brief.counts[-1] for choice in choices):
        choices += at_reference()
    return choices


def _consolidated(
    graph: csr_array, tallies: list[Tally], brief: Brief, merge_distance_m: float
) -> list[Tally]:
    """For each count: its loggers, and the repetitions that each gathers."""
    sites = np.unique(np.concatenate([tally.sites for tally in tallies]))
    distances, layouts = distances_between(graph, sites, within_m=2 * merge_distance_m), []
    for tally, count in zip(tallies, brief.counts):
        rows = np.searchsorted(sites, tally.sites)
        among = distances[np.ix_(rows, rows)]
        chosen, gathered = consolidate(among, tally.repetitions, count, merge_distance_m)
        layouts.append(Tally(tally.sites[chosen], gathered))
    return layouts


def _never_falling(
    job: Job, indicator: Indicator, chosen: list[Tally], tallies: list[Tally]
) -> list[Tally]:
    """The paper chooses each count afresh. One that sees less than the last gives way to the last
    and one more: the best of the sites that the working points chose for this count.
    """

    def scores(*loggers: IndexArray) -> list[float]:
        found = indicator.scores(np.concatenate([job.setup.pinned, *loggers]))
        return [found[key] for key in _NEVER_FALLING]

    kept = chosen[:1]
    for layout, tally in zip(chosen[1:], tallies[1:]):
        last = kept[-1]
        if np.less(scores(layout.sites), scores(last.sites)).any():
            free = np.flatnonzero(~np.isin(tally.sites, last.sites)).tolist()
            best = max(free, key=lambda row: scores(last.sites, tally.sites[[row]]))
            layout = Tally(*(np.append(old, new[best]) for old, new in zip(last, tally)))
        kept.append(layout)
    return kept

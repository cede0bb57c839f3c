"""`place --method svd`: Van Eeckhout's method from end to end."""

from __future__ import annotations

from collections import Counter
from dataclasses import dataclass

import numpy as np

from ....contract.display import Column, MapView, Table
from ....contract.errors import InputError, some_of
from ....contract.result import Layout, Result
from ....contract.times import format_time
from ...indicator.indicator import Indicator
from ...indicator.report import place_result
from ...indicator.requests import refuse_leak_settings
from ...jobs.job import Job
from ...layouts.count import check_cost_rule
from ...network.graph import distance_to_nearest, distances_between, longest_route, pipe_graph
from ...parameters.demand_groups import own_demand_groups
from ...parameters.svd_groups import demand_nodes
from ...support.arrays import FloatArray, IndexArray
from .consolidation import consolidate
from .moments import Brief, Choice, Moment, choose_through_day

_MERGE_SHARE = 0.05
_WORTH_A_NOTE = 0.1


@dataclass(frozen=True)
class _Tally:
    """How often the working points chose each site, for one count."""

    sites: IndexArray  # the most repeated first
    repetitions: IndexArray


def run(job: Job) -> Result:
    refuse_leak_settings(job)
    check_cost_rule(job.study)
    network, pinned = job.network, job.setup.pinned
    if job.study.general.working_points > 1:
        job.simulator.solved_day(job.runner.stretch(0.0, 0.2))
    counts = range(max(len(pinned), 1), job.counts()[-1] + 1)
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
    if not len(demand_nodes(job.reference, brief.scope)):
        when, remedy = ("", "Add demands")
        if job.study.general.at is not None:
            when, remedy = f" at {job.study.general.at}", "Choose another time"
        raise InputError(
            f"{network.name} has no demand{when} at a junction with pressure, so there are no "
            f"demands to calibrate. {remedy}, or place loggers to find leaks (--method coverage)."
        )
    reference = Moment(network, job.reference, brief)
    choices = _choices(job, brief, reference)
    merge_distance = job.study.placement.merge_distance
    if merge_distance is None:
        merge_distance = _MERGE_SHARE * job.remember(("route",), lambda: longest_route(graph))
    tallies = [_tally(choices, index) for index in range(len(counts))]
    sites = np.unique(np.concatenate([tally.sites for tally in tallies]))
    distances = distances_between(graph, sites, within_m=2 * merge_distance)
    chosen = [
        _consolidated(tally, count, sites, distances, merge_distance)
        for tally, count in zip(tallies, brief.counts)
    ]
    in_use = np.concatenate([pinned, *(loggers for loggers, _ in chosen)])
    indicator = Indicator(job, in_use, job.runner.stretch(0.6, 1.0))
    layouts = []
    for count, tally, (loggers, gathered) in zip(brief.counts, tallies, chosen):
        repetitions = [None] * len(pinned) + gathered.tolist()
        layout = indicator.layout(np.concatenate([pinned, loggers]), repetitions=repetitions)
        layout.maps.insert(0, _repetition_map(job, tally))
        layout.maps.append(_group_map(job, reference, count, group_names))
        layout.tables.append(_logger_table(layout))
        layouts.append(layout)
    result = place_result(job, indicator, layouts)
    result.figures |= {"working_points": len(choices), "merge_distance_m": merge_distance}
    result.notes += _notes_on_leaks(job, result)
    return result


def _notes_on_leaks(job: Job, result: Result) -> list[str]:
    """The count follows the mean, so say where the detectable share tells another story."""
    chosen = result.layout("recommended")
    best = max(result.layouts, key=lambda layout: layout.detectable_share)
    if best.detectable_share < chosen.detectable_share + _WORTH_A_NOTE:
        return []
    less, more = (job.units.show(each.detectable_share, "share") for each in (chosen, best))
    return [
        f"{best.count} loggers would notice Δd at {more} of junctions, against {less}. These "
        "layouts are for calibrating demands, each count chosen afresh, so that share can dip. "
        "To raise it with fewer loggers, place them for finding leaks (--method coverage)."
    ]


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
        job.warn(f"These working points do not converge, and are not used: {some_of(failed)}.")
    choices = [choice for choice in found if choice is not None]
    if not any(len(choice[-1]) == brief.counts[-1] for choice in choices):
        choices += at_reference()
    return choices


def _tally(choices: list[Choice], index: int) -> _Tally:
    counted = Counter(site for choice in choices for site in choice[index].tolist()).most_common()
    return _Tally(*np.array(counted, dtype=np.intp).reshape(-1, 2).T)


def _consolidated(
    tally: _Tally, count: int, sites: IndexArray, distances_m: FloatArray, merge_distance_m: float
) -> tuple[IndexArray, IndexArray]:
    rows = np.searchsorted(sites, tally.sites)
    among = distances_m[np.ix_(rows, rows)]
    chosen, gathered = consolidate(among, tally.repetitions, count, merge_distance_m)
    return tally.sites[chosen], gathered


def _repetition_map(job: Job, tally: _Tally) -> MapView:
    return job.node_map("repetitions", "Repetitions", tally.sites, tally.repetitions, kind="size")


def _group_map(job: Job, reference: Moment, count: int, names: list[str] | None) -> MapView:
    shares = reference.memberships(count)
    grouped = shares.any(axis=1)
    nodes, shares = reference.demand_nodes[grouped], shares[grouped]
    names = names or [str(number + 1) for number in range(shares.shape[1])]
    labels = np.array(names, dtype=object)[shares.argmax(axis=1)] if len(nodes) else []
    strength = job.by_node(nodes, shares.max(axis=1, initial=0).round(3))
    return job.node_map(
        "demand_group", "Demand group", nodes, labels, kind="categories", strength=strength
    )


def _logger_table(layout: Layout) -> Table:
    ranked = enumerate(zip(layout.nodes, layout.repetitions), start=1)
    rows = [[rank, node, repetitions] for rank, (node, repetitions) in ranked]
    columns = [Column("Rank"), Column("Junction"), Column("Repetitions")]
    return Table("loggers", "Loggers", columns, rows)

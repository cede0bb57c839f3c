"""Runs the SVD method at each working point of the day."""

from __future__ import annotations

from dataclasses import dataclass, replace

import numpy as np

from ....contract.errors import SolveError
from ....contract.language import tr
from ...hydraulics.point import WorkingPoint
from ...hydraulics.sensitivity import Linearisation
from ...jobs.job import Job
from ...network.model import Network
from ...parameters.svd_groups import demand_nodes, demand_vectors, memberships
from ...support.arrays import BoolArray, FloatArray, IndexArray
from ...support.parallel import Runner
from .svd import choose_rows

_WORTH_SPREADING = 2_000  # junctions. On smaller arrays, threads only queue for the GIL.


@dataclass(frozen=True)
class Brief:
    """What is asked at every working point. Indices are junctions."""

    counts: tuple[int, ...]  # loggers to choose, besides `placed`
    placed: IndexArray  # existing and pinned loggers
    candidates: IndexArray
    scope: BoolArray
    preference: FloatArray  # [junction] breaks ties
    groups: IndexArray | None  # [junction] the user's demand groups; -1 for none


class Moment:
    """S at one working point: a row per usable junction, a column per one with a demand."""

    def __init__(self, network: Network, point: WorkingPoint, brief: Brief) -> None:
        linear, self._brief = Linearisation(network, point), brief
        usable = point.usable & brief.scope
        self.demand_nodes = demand_nodes(point, brief.scope)
        self._demand_lps = point.demand_lps[self.demand_nodes]
        placed, free = (sites[usable[sites]] for sites in (brief.placed, brief.candidates))
        self._sites, self._placed = np.concatenate([placed, free]), range(len(placed))
        self._site_preference = brief.preference[self._sites]
        self._at_sites = linear.block(self._sites, self.demand_nodes)
        rank = max(brief.counts) + len(brief.placed)
        if brief.groups is None:
            self._right_vectors = demand_vectors(linear, brief.scope, rank)

    def memberships(self, count: int) -> FloatArray:
        """M, [demand node, group], for `count` more loggers."""
        brief, nodes = self._brief, self.demand_nodes
        if brief.groups is not None:
            return (brief.groups[nodes, None] == np.arange(brief.groups.max() + 1)).astype(float)
        vectors = self._right_vectors[:, : count + len(brief.placed)]
        return memberships(vectors, brief.preference[nodes])

    def loggers(self, count: int) -> IndexArray:
        """As many of `count` as this working point has usable candidates for."""
        sites, possible = self._sites, min(count, len(self._sites) - len(self._placed))
        if not (possible and len(self.demand_nodes)):
            return sites[:0]
        by_group = self._at_sites.times(self._demand_lps[:, None] * self.memberships(count))
        return sites[choose_rows(by_group, self._site_preference, self._placed, possible)]


Choice = list[IndexArray]  # one working point's loggers, for each of the brief's counts


def choose_through_day(job: Job, brief: Brief, runner: Runner) -> list[Choice | None]:
    """A choice per working point, or None where it does not solve."""
    solved = job.simulator.solved_day(runner)
    if job.network.junction_count < _WORTH_SPREADING:
        runner = replace(runner, executor=None)
    tasks = [(job.network, point, brief) for point in solved.values()]
    choices = list(runner.map(_choose, tasks, tr("Placing loggers through the day")))
    stands_for = np.cumsum([each.time_s in solved for each in job.day]) - 1
    return [choices[index] for index in stands_for]


def _choose(network: Network, point: WorkingPoint | None, brief: Brief) -> Choice | None:
    if point is None:
        return None
    try:
        moment = Moment(network, point, brief)
    except SolveError:
        return None
    return [moment.loggers(count) for count in brief.counts]

"""Runs a network through time, once for each set of times that a job asks for."""

from __future__ import annotations

from itertools import pairwise

from ...contract.language import tr
from ..hydraulics.conditions import DAY_POINTS, Conditions, Simulation, day_times, simulate
from ..hydraulics.point import WorkingPoint
from ..hydraulics.series import solve_for_choosing
from ..network.model import Network
from ..support.cache import Cache
from ..support.limits import require_memory
from ..support.monitor import Monitor
from ..support.parallel import Runner
from .soundness import sound_part

_BYTES_PER_LINK_AND_POINT = 60  # of a Conditions and its WorkingPoint
# By time, the day's points that differ from the one before; None where one does not solve.
SolvedDay = dict[int, WorkingPoint | None]


class Simulator:
    def __init__(self, network: Network, cache: Cache, working_points: int) -> None:
        self._network, self._cache = network, cache
        # A study of one working point still needs the day, to find its peak.
        self.day_times = day_times(working_points if working_points > 1 else DAY_POINTS)

    def at(self, times_s: list[int], monitor: Monitor | None = None) -> Simulation:
        network = self._network
        require_memory(
            _BYTES_PER_LINK_AND_POINT * len(network.link_ids) * len(times_s),
            tr("Solving {junctions:,} junctions at {count:,} times").format(
                junctions=network.junction_count, count=len(times_s)
            ),
            tr("Choose fewer working points (--working-points)."),
        )
        key = network.fingerprint, "conditions", times_s
        return self._cache.get(key, lambda: simulate(network, times_s, monitor), lasting=True)

    def day(self, monitor: Monitor | None = None) -> list[Conditions]:
        return sound_part(self.at(self.day_times, monitor).conditions)

    def solved_day(self, runner: Runner) -> SolvedDay:
        day = self.day(runner.monitor.stretch(0.0, 0.5))
        distinct = [day[0], *(now for before, now in pairwise(day) if not now.same_as(before))]
        points = self._cache.get(
            (self._network.fingerprint, "solved day", self.day_times),
            lambda: solve_for_choosing(self._network, distinct, runner.stretch(0.5, 1.0)),
            lasting=True,
        )
        return {each.time_s: point for each, point in zip(distinct, points)}

"""Runs a network through time, once for each set of times that a job asks for."""

from __future__ import annotations

from collections.abc import Callable, Iterator
from contextlib import contextmanager
from typing import Any

from .cache import Cache
from .hydraulics.conditions import Conditions, Simulation, day_times, simulate, unfold
from .hydraulics.point import WorkingPoint
from .hydraulics.series import solve_for_choosing
from .hydraulics.stepping import Step, steps_at
from .limits import require_memory
from .network.model import Network
from .parallel import Runner

DAY_POINTS = 96
_BYTES_PER_LINK_AND_POINT = 60  # of a Conditions and its WorkingPoint
# By time, the day's points that differ from the one before; None where one does not solve.
SolvedDay = dict[int, WorkingPoint | None]


class Simulator:
    def __init__(self, network: Network, cache: Cache, working_points: int) -> None:
        self._network, self._cache = network, cache
        self.day_times = day_times(working_points if working_points > 1 else DAY_POINTS)
        self._solved_key = network.fingerprint, "solved day", self.day_times
        self._started_day: Iterator[Step] | None = None

    @contextmanager
    def head_start(self, runner: Runner) -> Iterator[None]:
        """EPANET begins the first day on a spare core, in the time that SciPy takes to load."""
        if self._cache.has(self._solved_key) or self._cache.has(self._key(self.day_times)):
            yield
            return
        self._require_memory_for(self.day_times)
        with runner.ahead(steps_at(self._network, self.day_times)) as self._started_day:
            try:
                yield
            finally:
                self._started_day = None

    def at(self, times_s: list[int]) -> Simulation:
        self._require_memory_for(times_s)
        return self._cache.get(
            self._key(times_s),
            lambda: simulate(self._network, times_s, self._steps(times_s)),
            lasting=True,
        )

    def solved_day(self, runner: Runner, meanwhile: Callable[[], object]) -> SolvedDay:
        """The points are solved while the simulation goes on.

        `meanwhile` may be called once the simulation has ended, if a core is idle.
        """
        times = self.day_times
        self._require_memory_for(times)

        def solve() -> tuple[Simulation, SolvedDay]:
            run, distinct = Simulation([], []), []

            def changes() -> Iterator[Conditions]:
                for each in unfold(self._network, self._steps(times), run.unbalanced_s):
                    if not (run.conditions and each.same_as(run.conditions[-1])):
                        distinct.append(each.time_s)
                        yield each
                    run.conditions.append(each)
                self._cache.get(self._key(times), lambda: run)

            points = solve_for_choosing(self._network, changes(), runner, meanwhile)
            return run, dict(zip(distinct, points))

        run, points = self._cache.get(self._solved_key, solve, lasting=True)
        self._cache.get(self._key(times), lambda: run)
        return points

    def _key(self, times_s: list[int]) -> tuple[Any, ...]:
        return self._network.fingerprint, "conditions", times_s

    def _steps(self, times_s: list[int]) -> Iterator[Step]:
        if times_s == self.day_times and (started := self._started_day):
            self._started_day = None
            return started
        return steps_at(self._network, times_s)

    def _require_memory_for(self, times_s: list[int]) -> None:
        network = self._network
        require_memory(
            _BYTES_PER_LINK_AND_POINT * len(network.link_ids) * len(times_s),
            f"Solving {network.junction_count:,} junctions at {len(times_s):,} times",
            "Choose fewer working points (--working-points).",
        )

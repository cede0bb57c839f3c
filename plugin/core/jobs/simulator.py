"""Runs a network through time, once for each set of times that a job asks for."""

from __future__ import annotations

from collections.abc import Callable, Iterator
from contextlib import ExitStack, contextmanager
from typing import Any

from ..hydraulics.conditions import Conditions, Simulation, first_day, simulate, unfold
from ..hydraulics.point import WorkingPoint
from ..hydraulics.series import solve_for_choosing
from ..network.model import Network
from ..support.cache import Cache
from ..support.limits import require_memory
from ..support.parallel import Runner
from .forerunner import Forerunner

_BYTES_PER_LINK_AND_POINT = 60  # of a Conditions and its WorkingPoint
# By time, the day's points that differ from the one before; None where one does not solve.
SolvedDay = dict[int, WorkingPoint | None]


class Simulator:
    def __init__(self, network: Network, cache: Cache, working_points: int) -> None:
        self._network, self._cache = network, cache
        self.day_times = first_day(working_points)
        self._solved_key = network.fingerprint, "solved day", self.day_times
        self._started_day: Iterator[Simulation] | None = None

    @contextmanager
    def head_start(self, runner: Runner, forerunner: Forerunner | None = None) -> Iterator[None]:
        """EPANET begins the first day on a spare core, unless the forerunner has begun it."""
        network, times = self._network, self.day_times
        is_known = self._cache.has(self._solved_key) or self._cache.has(self._key(times))
        # It has simulated the user's model, which the study may have edited.
        if forerunner and (is_known or forerunner.model.fingerprint != network.fingerprint):
            forerunner.dismiss()
            forerunner = None
        with ExitStack() as stack:
            if not is_known:
                self._require_memory_for(times)
                if forerunner:
                    self._started_day = forerunner.day()
                else:
                    self._started_day = stack.enter_context(runner.ahead(unfold(network, times)))
            try:
                yield
            finally:
                self._started_day = None

    def at(self, times_s: list[int]) -> Simulation:
        self._require_memory_for(times_s)
        return self._cache.get(
            self._key(times_s),
            lambda: simulate(self._network, times_s, self._pieces(times_s)),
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
                for piece in self._pieces(times):
                    run.unbalanced_s.extend(piece.unbalanced_s)
                    for each in piece.conditions:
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

    def _pieces(self, times_s: list[int]) -> Iterator[Simulation]:
        if times_s == self.day_times and (started := self._started_day):
            self._started_day = None
            return started
        return unfold(self._network, times_s)

    def _require_memory_for(self, times_s: list[int]) -> None:
        network = self._network
        require_memory(
            _BYTES_PER_LINK_AND_POINT * len(network.link_ids) * len(times_s),
            f"Solving {network.junction_count:,} junctions at {len(times_s):,} times",
            "Choose fewer working points (--working-points).",
        )

"""When the loggers watch, and what a leak does at those times."""

from __future__ import annotations

from collections import Counter
from collections.abc import Iterable, Iterator
from dataclasses import dataclass
from functools import cached_property
from typing import cast

import numpy as np

from ....contract.times import format_time, parse_time
from ...hydraulics.conditions import DAY_S
from ...hydraulics.point import WorkingPoint
from ...hydraulics.sensitivity import Linearisation
from ...jobs.job import Job
from ...network.epanet import Option, Project
from ...support.arrays import BoolArray, FloatArray, IndexArray
from ...support.parallel import Runner

_HOUR_S = 3600
_USUAL_NIGHT_S = 3 * _HOUR_S
_ALIKE_FLOWS = 0.15  # of the flow in all links


@dataclass(frozen=True)
class Sweep:
    """What one size of leak at each junction does, in each of the watch's channels."""

    sites: IndexArray  # ascending
    changes_m: list[FloatArray]  # by channel, [junction, site], signed
    solved: BoolArray  # [channel, junction] whether the solve means something
    largest_m: FloatArray  # [junction] at any junction and time

    def by_channel(self, sites: IndexArray) -> Iterator[FloatArray]:
        """[junction, site] signed changes in metres."""
        columns = np.searchsorted(self.sites, sites)
        return (each[:, columns] * ok[:, None] for each, ok in zip(self.changes_m, self.solved))


class Watch:
    """In the field its one *channel* is the mean over the times. On paper each time is one."""

    def __init__(self, job: Job) -> None:
        self._job, study = job, job.study
        self._averaged = study.accuracy.errors == "field"
        times = sorted({parse_time(time) for time in study.leaks.leak_times})
        if not times and (study.leaks.night or self._averaged) and study.general.at is None:
            times = _night(job)
        self.points: list[WorkingPoint] = job.points(times) if times else [job.reference]
        self.times = [format_time(point.time_s) for point in self.points]

    @cached_property
    def linear(self) -> list[Linearisation]:
        return [Linearisation(self._job.network, point) for point in self.points]

    @cached_property
    def emitter_per_lps(self) -> float | None:
        """The emitter that leaks 1 L/s at the median pressure, or None if leaks are flows."""
        job = self._job
        if job.study.leaks.leak_kind != "emitter":
            return None

        def exponent() -> float:
            with Project(job.network.text) as project:
                return project.number("getoption", Option.EMITTER_EXPONENT)

        median_m = np.median([point.pressure_m[job.usable] for point in self.points])
        return float(max(median_m, 1.0) ** -job.remember(("emitter exponent",), exponent))

    def channels(self, by_time: Iterable[FloatArray]) -> Iterable[FloatArray]:
        return [np.asarray(sum(by_time)) / len(self.points)] if self._averaged else by_time

    def sweep(
        self,
        flow_lps: float,
        junctions: IndexArray,
        sites: IndexArray,
        runner: Runner,
        as_flow: bool = False,
    ) -> Sweep:
        """Tries the study's kind of leak, or a plain flow, at each of `junctions`."""
        emitter = None if as_flow else self.emitter_per_lps
        size, points = flow_lps * (emitter or 1.0), self._points_to_solve()

        def sweep_at(turn: int) -> Sweep:
            point, part = (
                points[turn][0],
                runner.stretch(turn / len(points), (turn + 1) / len(points)),
            )
            found = self._job.responses(size, sites, junctions, point, emitter is not None, part)
            solved = point.usable[junctions] & ~found.unstable
            return Sweep(found.sites, [found.change_m], solved[None], found.largest_m * solved)

        sweeps = map(sweep_at, range(len(points)))
        if self._averaged and len(points) > 1:
            return _mean(sweeps, [share for _, share in points])
        apart = list(sweeps)
        return Sweep(
            apart[0].sites,
            [each.changes_m[0] for each in apart],
            np.vstack([each.solved for each in apart]),
            np.max([each.largest_m for each in apart], axis=0),
        )

    def _points_to_solve(self) -> list[tuple[WorkingPoint, float]]:
        """With their shares of the times. In a mean, one stands for others with like flows."""
        points, middle = self.points, len(self.points) // 2
        if not self._averaged:
            return [(point, 1 / len(points)) for point in points]
        stands_for: Counter[int] = Counter()
        for time in sorted(range(len(points)), key=lambda time: abs(time - middle)):
            stands_for[next((n for n in stands_for if _alike(points[n], points[time])), time)] += 1
        return [(points[time], times / len(points)) for time, times in stands_for.items()]


def _alike(one: WorkingPoint, other: WorkingPoint) -> bool:
    apart = np.abs(one.flow_lps - other.flow_lps).sum()
    return bool(apart <= _ALIKE_FLOWS * np.abs(one.flow_lps).sum())


def _mean(sweeps: Iterator[Sweep], shares: list[float]) -> Sweep:
    """One at a time, as each may be large."""
    total = None
    for sweep, share in zip(sweeps, shares):
        change = sweep.changes_m[0] * (sweep.solved.T * np.float32(share))
        solved, largest = sweep.solved, share * sweep.largest_m
        if total:
            change += total.changes_m[0]
            solved, largest = solved | total.solved, largest + total.largest_m
        total = Sweep(sweep.sites, [change], solved, largest)
    return cast(Sweep, total)


def _night(job: Job) -> list[int]:
    """The start, middle and end of the two quietest hours. A model's clock is often not set."""
    day = job.day
    times = np.array([each.time_s for each in day])
    demands = np.array([each.total_demand_lps for each in day])
    hours = np.arange(0, DAY_S, _HOUR_S)
    hourly = np.interp(hours, times, demands, period=DAY_S)
    around = (np.roll(hourly, 1) + hourly + np.roll(hourly, -1)).round(6)
    middle = int(hours[np.lexsort((np.abs(hours - _USUAL_NIGHT_S), around))[0]])
    if all(each.same_as(day[0]) for each in day):
        return [middle]
    return sorted((middle + step) % DAY_S for step in (-_HOUR_S, 0, _HOUR_S))

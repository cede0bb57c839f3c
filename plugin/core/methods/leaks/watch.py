"""When the loggers watch, and how large a change they need in order to notice a leak."""

from __future__ import annotations

from dataclasses import dataclass
from functools import cached_property

import numpy as np

from ....contract.times import parse_time
from ...hydraulics.conditions import DAY_S
from ...hydraulics.point import WorkingPoint
from ...hydraulics.responses import Responses
from ...hydraulics.sensitivity import Linearisation
from ...jobs.job import Job
from ...network.epanet import Option, Project
from ...support.arrays import FloatArray, IndexArray
from ...support.parallel import Runner

ALARM_DEVIATIONS = 3.0
_HOUR_S = 3600
_USUAL_NIGHT_S = 3 * _HOUR_S
_WANDER_DRAWS = 512


@dataclass(frozen=True)
class Sweep:
    """What one size of leak at each junction does, at each watched time."""

    responses: list[Responses]
    valid: FloatArray  # [time, junction] 1 where the solve means something, else 0

    def at(self, sites: IndexArray, time: int) -> FloatArray:
        """[junction, site] signed changes in metres."""
        return self.responses[time].at(sites) * self.valid[time, :, None]


class Watch:
    def __init__(self, job: Job) -> None:
        self._job, study = job, job.study
        times = sorted({parse_time(time) for time in study.leaks.leak_times})
        if not times and study.leaks.night and study.general.at is None:
            times = _night(job)
        self.points: list[WorkingPoint] = job.points(times) if times else [job.reference]

    @cached_property
    def linear(self) -> list[Linearisation]:
        return [Linearisation(self._job.network, point) for point in self.points]

    @cached_property
    def thresholds_m(self) -> FloatArray:
        """[time, junction] the change that a logger there must see."""
        study = self._job.study
        spread = np.zeros((len(self.points), self._job.network.junction_count))
        if study.leaks.site_thresholds:
            spread = np.array([np.linalg.norm(each, axis=1) for each in self.wander_m])
        return np.hypot(study.accuracy.logger_accuracy, ALARM_DEVIATIONS * spread)

    @cached_property
    def wander_m(self) -> list[FloatArray]:
        """By time, F [junction, draw]: F Fᵀ is the covariance of pressures under demand error."""
        error = self._job.study.accuracy.demand_error
        return [
            self._job.remember(
                ("wander", point.conditions, error),
                lambda time=time: _wander(self.linear[time], error),  # type: ignore[misc]
            )
            for time, point in enumerate(self.points)
        ]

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
        size, count = flow_lps * (emitter or 1.0), len(self.points)
        responses = [
            self._job.responses(
                size,
                sites,
                junctions,
                point,
                emitter is not None,
                runner.stretch(time / count, (time + 1) / count),
            )
            for time, point in enumerate(self.points)
        ]
        valid = [p.usable[junctions] & ~r.unstable for p, r in zip(self.points, responses)]
        return Sweep(responses, np.array(valid, dtype=np.float32))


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


def _wander(linear: Linearisation, error: float) -> FloatArray:
    """Exact for a few hundred demands. For more, random signs give each σ to about 3%."""
    point = linear.point
    drawing = np.flatnonzero(point.demand_lps > 0)
    if len(drawing) <= _WANDER_DRAWS:
        mixing = np.eye(len(drawing), max(len(drawing), 1))
    else:
        signs = np.random.default_rng(0).choice([-1.0, 1.0], (len(drawing), _WANDER_DRAWS))
        mixing = signs / np.sqrt(_WANDER_DRAWS)
    errors = np.zeros((len(point.usable), mixing.shape[1]), order="F")
    errors[drawing] = mixing * (error * point.demand_lps[drawing, None])
    return (linear.pressure_by_demand(errors) * point.usable[:, None]).astype(np.float32)

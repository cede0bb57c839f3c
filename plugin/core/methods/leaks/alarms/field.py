"""An alarm that the errors of a real network raise only at a stated rate.

Once a day, a logger's mean over the watched times is compared with its own earlier days, or with
the model. It raises an alarm if it is too low.
"""

from __future__ import annotations

from abc import abstractmethod
from functools import cached_property
from typing import NamedTuple

import numpy as np
from scipy.special import ndtr, ndtri

from .....contract.display import Statement, statement
from .....contract.errors import some_of
from .....contract.language import tr
from ....jobs.job import Job
from ....parameters.unknowns import unknowns_of
from ....support.arrays import FloatArray, IndexArray
from ..watch import Watch
from .alarm import Alarm
from .gain import measure_gain
from .wander import by_passing_errors, by_steady_errors

# Chances are tabled by the signal, and by the share of a site's variance that grows with the gain.
SHARES = np.linspace(0, 0.99, 12)
_SIGNALS = np.arange(0, 16, 1 / 128)
_ROUGHNESS = ndtri((np.arange(48) + 0.5) / 48)
_NEGLIGIBLE_CHANCE = 0.002  # taken as none, which keeps the integer programs sparse
_TYPICAL_LEAK_LPS = 2.0


class DailyErrors(NamedTuple):
    """What the error model does to each junction's daily mean."""

    wander_m: FloatArray  # [junction, draw]
    own_m2: FloatArray  # [junction]
    of_pipes_m2: FloatArray  # [junction] the part of the wander's variance that is from roughness


class FieldAlarm(Alarm):
    steady: bool  # whether errors that last get into the comparison
    brief: str  # the assumption in sight, with the {days} between false alarms
    rule: str  # a sentence on when a leak is noticed, with the watched {times}

    def __init__(self, job: Job, watch: Watch) -> None:
        super().__init__(job, watch)
        self.unknowns, self.rate = unknowns_of(job), 1 / job.study.leaks.false_alarm_days
        self.deviations = float(-ndtri(self.rate))
        points, usable = watch.points, np.flatnonzero(job.usable)
        self.key = [each.conditions for each in points], repr(self.errors), self.unknowns.learnt
        middle = points[len(points) // 2]
        self.gain = job.remember(
            ("leak gain", self.key, usable),
            lambda: measure_gain(self.unknowns, middle, usable, _TYPICAL_LEAK_LPS),
        )
        self.daily = job.remember(("daily errors", self.key, self.steady), self._daily_errors)
        self.variance_m2 = np.linalg.norm(self.daily.wander_m, axis=1) ** 2 + self.daily.own_m2

    @property
    @abstractmethod
    def growing_share(self) -> FloatArray:
        """[junction] the share of its variance that is larger where pipes are rougher."""

    @abstractmethod
    def limits(self, rate: float, share: FloatArray) -> FloatArray:
        """The thresholds for that rate of false alarms, in standard deviations of the model's."""

    @abstractmethod
    def drop(
        self, signal: FloatArray, roughness: FloatArray, share: FloatArray
    ) -> tuple[FloatArray, FloatArray | float]:
        """The mean and the standard deviation of the drop that is read, in thresholds.

        `roughness` is how much rougher the real network is than its model, as a normal deviate.
        """

    def thresholds_at(self, rate: float, sites: IndexArray) -> FloatArray:
        return self.limits(rate, self.growing_share[sites]) * np.sqrt(self.variance_m2[sites])

    @cached_property
    def thresholds_m(self) -> FloatArray:
        return self.thresholds_at(self.rate, np.arange(len(self.variance_m2)))[None]

    @property
    def wander_m(self) -> list[FloatArray]:
        return [self.daily.wander_m]

    @cached_property
    def noise_m(self) -> FloatArray:
        return np.sqrt(self.daily.own_m2)

    def size_of(self, change_m: FloatArray) -> FloatArray:
        return np.maximum(-change_m, 0)

    def chance(self, signal: FloatArray, sites: IndexArray) -> FloatArray:
        steps = np.minimum(signal / float(_SIGNALS[1]) + 0.5, len(_SIGNALS) - 1).astype(np.int32)
        return self._table.take(steps + self._rows[sites] * len(_SIGNALS))

    def assumed(self) -> Statement:
        return statement(tr(self.brief), days=self.job.study.leaks.false_alarm_days)

    def note(self, sites: IndexArray) -> str:
        limits, show = self.thresholds_m[0, sites], self.job.units.show
        size = tr(
            "That takes a drop of {lowest} to {highest}, by the site, for one false alarm from "
            "each logger in {days} days."
        ).format(
            lowest=show(limits.min(), "pressure"),
            highest=show(limits.max(), "pressure"),
            days=self.job.study.leaks.false_alarm_days,
        )
        return f"{tr(self.rule).format(times=some_of(self.watch.times, 6))} {size}"

    @cached_property
    def _rows(self) -> IndexArray:
        return np.abs(self.growing_share[:, None] - SHARES).argmin(axis=1).astype(np.int32)

    @cached_property
    def _table(self) -> FloatArray:
        """[share, signal], less the alarms that would have come with no leak."""
        drops = (self.drop(_SIGNALS[:, None], _ROUGHNESS, share) for share in SHARES)
        table = np.array([ndtr((mean - 1) / spread).mean(axis=1) for mean, spread in drops])
        table = (table - table[:, :1]) / (1 - table[:, :1])
        return np.where(table < _NEGLIGIBLE_CHANCE, 0, table.round(3)).astype(np.float32)

    def _daily_errors(self) -> DailyErrors:
        times = [point.time_s for point in self.watch.points]
        effects = [self.unknowns.at(point) for point in self.watch.points]
        lost = np.column_stack([each.lost_m for each in effects])
        own = self.errors.site_covariance(lost, times, self.steady).mean(axis=(1, 2))
        wander = by_passing_errors(effects, self.errors.correlation(times))
        if not self.steady:
            return DailyErrors(wander, own, np.zeros(len(own)))
        steady, of_pipes = by_steady_errors(effects)
        return DailyErrors(np.hstack([wander, steady]), own, (of_pipes**2).sum(axis=1))

"""What every alarm can say, and the papers' own.

A *signal* is a leak's change in one of the watch's channels, as a multiple of the site's threshold.
"""

from __future__ import annotations

from abc import ABC, abstractmethod
from collections.abc import Iterable, Iterator
from functools import cached_property

import numpy as np

from .....contract.display import Statement, statement
from .....contract.errors import some_of
from .....contract.language import tr
from ....jobs.job import Job
from ....parameters.errors import errors_of
from ....support.arrays import FloatArray, IndexArray
from ..search.objectives import Values
from ..watch import Watch
from .gain import Gain
from .wander import by_demand_error

ALARM_DEVIATIONS = 3.0


class Alarm(ABC):
    gain = Gain()
    deviations = ALARM_DEVIATIONS  # a threshold, in standard deviations of a Gaussian error
    accuracy_m: float | None = None  # the threshold, if it is the same everywhere

    def __init__(self, job: Job, watch: Watch) -> None:
        self.job, self.watch, self.errors = job, watch, errors_of(job)

    @property
    @abstractmethod
    def thresholds_m(self) -> FloatArray:
        """[channel, junction]"""

    @property
    @abstractmethod
    def wander_m(self) -> list[FloatArray]:
        """By channel, [junction, draw]: a factor of the errors that sites share."""

    @property
    @abstractmethod
    def noise_m(self) -> FloatArray:
        """[junction] the standard deviation of the error that each has to itself."""

    @abstractmethod
    def size_of(self, change_m: FloatArray) -> FloatArray:
        """How much of a signed change counts."""

    @abstractmethod
    def chance(self, signal: FloatArray, sites: IndexArray) -> Values:
        """[leak, site] that the leak raises an alarm there."""

    @abstractmethod
    def demand_errors(self) -> tuple[float, float]:
        """In one reading, as shares: of all demands together, and of each on its own."""

    @abstractmethod
    def assumed(self) -> Statement: ...

    @abstractmethod
    def note(self, sites: IndexArray) -> str: ...

    def signals(self, channels: Iterable[FloatArray], sites: IndexArray) -> Iterator[FloatArray]:
        """By channel, from its [leak, site] signed changes."""
        for change, limits in zip(channels, self.thresholds_m):
            yield self.size_of(change) / limits[sites]


class PaperAlarm(Alarm):
    """The model is true, and any change past a threshold at any watched time is seen."""

    def __init__(self, job: Job, watch: Watch) -> None:
        super().__init__(job, watch)
        if not job.study.leaks.site_thresholds:
            self.accuracy_m = job.study.accuracy.logger_accuracy

    @cached_property
    def thresholds_m(self) -> FloatArray:
        spread = np.zeros((len(self.watch.points), self.job.network.junction_count))
        if self.accuracy_m is None:
            spread = np.array([np.linalg.norm(each, axis=1) for each in self.wander_m])
        return np.hypot(self.job.study.accuracy.logger_accuracy, self.deviations * spread)

    @cached_property
    def wander_m(self) -> list[FloatArray]:
        watch, error = self.watch, self.errors.passing_junction_demand
        return self.job.remember(
            ("wander", [point.conditions for point in watch.points], error),
            lambda: [by_demand_error(linear, error) for linear in watch.linear],
        )

    @cached_property
    def noise_m(self) -> FloatArray:
        return np.full(self.job.network.junction_count, self.errors.noise_m)

    def size_of(self, change_m: FloatArray) -> FloatArray:
        return np.abs(change_m)

    def chance(self, signal: FloatArray, sites: IndexArray) -> Values:
        return signal > 1

    def demand_errors(self) -> tuple[float, float]:
        return 0.0, self.errors.passing_junction_demand

    def assumed(self) -> Statement:
        return statement(
            tr("The model is taken as true, and loggers read to {accuracy}."),
            accuracy=(self.job.study.accuracy.logger_accuracy, "pressure"),
        )

    def note(self, sites: IndexArray) -> str:
        show, accuracy = self.job.units.show, self.job.study.accuracy.logger_accuracy
        text = tr(
            "A leak is noticed if it changes a logger's pressure by more than {accuracy} at a "
            "watched time ({times}), with the model taken as true."
        )
        if self.accuracy_m is None:
            text = tr(
                "A leak is noticed if it changes a logger's pressure by more than its site's "
                "threshold at a watched time ({times}). That is from {accuracy} to {highest}, for "
                "an error of {error} in each demand, with the model taken as true."
            )
        return text.format(
            times=some_of(self.watch.times, 6),
            accuracy=show(accuracy, "pressure"),
            highest=show(self.thresholds_m[:, sites].max(initial=accuracy), "pressure"),
            error=show(self.errors.passing_junction_demand, "share"),
        )

"""Student's test against the logger's own earlier days, which holds whatever the model."""

from __future__ import annotations

from functools import cached_property
from math import sqrt

import numpy as np
from scipy.special import stdtrit

from .....contract.language import translatable
from ....support.arrays import FloatArray
from .field import FieldAlarm

_DAYS = 28


class HistoryAlarm(FieldAlarm):
    steady = False
    brief = translatable(
        "Each logger is compared with its own past, at one false alarm in {days} days at most."
    )
    rule = translatable(
        "A leak is noticed if, on its first day, a logger's mean at the watched times ({times}) "
        "stands out below its own last four weeks."
    )

    @cached_property
    def growing_share(self) -> FloatArray:
        times = [point.time_s for point in self.watch.points]
        fixed = self.errors.noise_m**2 + self.errors.level_m**2
        return np.maximum(1 - fixed * self.errors.correlation(times).mean() / self.variance_m2, 0)

    def limits(self, rate: float, share: FloatArray) -> FloatArray:
        return np.full_like(share, _student(rate) * sqrt(1 + 1 / _DAYS))

    def drop(
        self, signal: FloatArray, roughness: FloatArray, share: FloatArray
    ) -> tuple[FloatArray, float]:
        """The logger learns its threshold in the real network. A normal stands for Student's t."""
        gain = self.gain.at(roughness)
        spread = sqrt(1 / _student(self.rate) ** 2 + 1 / (2 * _DAYS - 2))
        return signal * gain / np.sqrt(1 - share + share * gain**2), spread

    def demand_errors(self) -> tuple[float, float]:
        return self.errors.passing_group_demand, self.errors.passing_junction_demand


def _student(rate: float) -> float:
    return float(-stdtrit(_DAYS - 1, rate))

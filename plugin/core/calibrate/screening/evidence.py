"""What the model and the other loggers say that a logger should have read."""

from __future__ import annotations

from dataclasses import dataclass
from functools import cached_property

import numpy as np

from ...readings.campaign import Measure, Sensor
from ...support.arrays import BoolArray, FloatArray, IndexArray
from ..daily import Daily
from ..hourly import Hourly
from ..replay import Replay
from .findings import Action

_NEIGHBOURS = 3  # so that one of them may be faulty
_FAR_OUT_M = 5.0


@dataclass(frozen=True, eq=False)
class Evidence:
    run: Replay
    hours: Hourly
    day: Daily

    @cached_property
    def sensors(self) -> list[Sensor]:
        return [record.sensor for record in self.run.campaign.records]

    @cached_property
    def is_head(self) -> BoolArray:
        """[record] a pressure or head that has readings. One that drives the model is a witness."""
        has_readings = np.isfinite(self.hours.measured).sum(axis=1) > 0
        return has_readings & np.array([sensor.kind is not Measure.FLOW for sensor in self.sensors])

    @cached_property
    def loggers(self) -> list[int]:
        return np.flatnonzero(self.is_head & ~np.array(self.run.driven)).tolist()

    @cached_property
    def night_error(self) -> FloatArray:
        return self.hours.median(self.hours.errors, self.day.quiet)

    def at_rest(self, values: FloatArray) -> FloatArray:
        """[record] in the quiet hours, or at any if it has none of those."""
        night = self.hours.median(values, self.day.quiet)
        return np.where(np.isnan(night), self.hours.median(values), night)

    @cached_property
    def night_loss(self) -> FloatArray:
        """[record, record] the model's, between two heads."""
        nodes = np.array([sensor.element for sensor in self.sensors]) * self.is_head
        return self.day.night_loss_between(nodes)

    def witnesses(self, record: int) -> IndexArray:
        """The other heads of its zone that were read at night, the nearest by loss first."""
        is_witness = self.is_head & np.isfinite(self.night_error + self.night_loss[record])
        order = np.argsort(self.night_loss[record], kind="stable")
        return order[is_witness[order] & (order != record)]

    @cached_property
    def expected(self) -> FloatArray:
        """[record, hour] the model's heads, moved by the error that the nearest loggers show."""
        heads, errors = self.hours.modelled.copy(), self.hours.errors
        for record in self.loggers:
            if len(near := self.witnesses(record)[:_NEIGHBOURS]) == _NEIGHBOURS:
                heads[record] += np.nan_to_num(np.median(errors[near], axis=0))
        return heads

    def action(self, *accused: int) -> Action:
        """A model that is far out at most other loggers too cannot convict one."""
        others = [each for each in self.loggers if each not in accused]
        is_lost = bool(others) and np.median(rms(self.hours.errors[others])) > _FAR_OUT_M
        return Action.SUSPECTED if is_lost else Action.SET_ASIDE

    def scatter(self, record: int, heads: FloatArray) -> float:
        """Of these [hour] heads about the model's or the expected ones, whichever is less."""
        return min(
            float(np.nanstd(heads - each[record])) for each in (self.hours.modelled, self.expected)
        )


def rms(errors: FloatArray) -> FloatArray:
    count = np.isfinite(errors).sum(axis=1)
    return np.sqrt(np.nansum(errors**2, axis=1) / np.where(count, count, np.nan))

"""When the loggers go in and come out, and how they are set."""

from __future__ import annotations

import datetime as dt
from dataclasses import dataclass

import numpy as np

from ...contract.errors import InputError
from ...contract.language import tr
from ...contract.settings.pack import PackSettings

_LAST_YEAR = 2999
_USUAL_MINUTES = 15.0
_MINUTES_FOR_TESTS = 1.0  # a hydrant is open for only five minutes or so


@dataclass(frozen=True)
class Schedule:
    fit_on: dt.date
    collect_on: dt.date
    interval_min: float
    stay: bool  # the loggers are only read on that day, and go on watching for leaks

    @classmethod
    def of(cls, settings: PackSettings, test_days: int, stay: bool) -> Schedule:
        first = fitting_day(settings)
        last = _working_day(first + dt.timedelta(settings.logging_days - 1), 1)
        usual = _MINUTES_FOR_TESTS if test_days else _USUAL_MINUTES
        last = max(last, _working_day(first, test_days + 1))
        return cls(first, last, settings.logging_interval or usual, stay)

    def test_date(self, day: int) -> dt.date:
        """The tests begin once every logger is in. Their days count from 1."""
        return _working_day(self.fit_on, day)

    def facts(self) -> dict[str, tuple[str, str]]:
        """Each with its heading."""
        interval = f"{self.interval_min:g} min"
        if self.interval_min < 1:
            interval = f"{60 * self.interval_min:.0f} s"
        last = tr("First download on") if self.stay else tr("Collect on")
        return {
            "fit": (tr("Fit on"), self.fit_on.isoformat()),
            "interval": (tr("Log every"), interval),
            "collect": (last, self.collect_on.isoformat()),
        }

    def instructions(self) -> list[str]:
        return [
            tr("Before fitting, set every logger's clock to local time, by one phone."),
            tr("When you download a logger, check its clock again and write down how fast it is."),
            tr("Name each logger's file by its serial number, or by its site."),
        ]


def fitting_day(settings: PackSettings) -> dt.date:
    if not settings.fit_on:
        today = dt.date.today()
        return today + dt.timedelta(7 - today.weekday())
    try:
        day = dt.date.fromisoformat(settings.fit_on.strip())
    except ValueError:
        day = dt.date.max
    if day.year > _LAST_YEAR:
        problem = tr("The day of fitting (--fit-on) is '{text}'. Write it as year-month-day.")
        raise InputError(problem.format(text=settings.fit_on))
    return day


def _working_day(day: dt.date, later: int) -> dt.date:
    return dt.date.fromisoformat(str(np.busday_offset(day, later, roll="backward")))
